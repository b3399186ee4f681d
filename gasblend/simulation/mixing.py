"""The hydrogen fractions that given flows lead to."""

from typing import NamedTuple

import numpy as np

from gasblend.arrays import Vector
from gasblend.simulation.grid import Grid
from gasblend.simulation.linear import Block, LinearSystem


class Streams(NamedTuple):
    """What each edge carries forward and backward. The difference is its flow."""

    forward: Vector
    backward: Vector
    slope: Vector
    """Of ``forward`` by the flow."""


def streams_of(flow: Vector, band: Vector) -> Streams:
    """Gas goes with the flow, but a flow within ``band`` of zero is a small exchange both ways.

    That gives still gas the blend around it. It also makes the weight of the gas in a sloping pipe
    change smoothly as the flow turns, so that light gas above heavy gas can bring it to rest.
    """
    forward, backward, slope = np.maximum(flow, 0), np.maximum(-flow, 0), (flow > 0).astype(float)
    slow = np.flatnonzero(np.abs(flow) < band)
    slope[slow] = (1 + flow[slow] / band[slow]) / 2
    forward[slow] = band[slow] * slope[slow] ** 2
    backward[slow] = band[slow] * (1 - slope[slow]) ** 2
    return Streams(forward, backward, slope)


class Mixing:
    """At each junction, the sum over all that enters of flow·(γ − γ_entering) is zero."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        is_supplier = grid.mass < 0
        self.places = np.append(grid.place[is_supplier], grid.head[grid.feeds])
        self.supplies = -grid.mass[is_supplier]
        self.supplied = np.append(grid.supplied_fraction[is_supplier], grid.feed_fraction)
        self.leanest, self.richest = self.supplied.min(), self.supplied.max()
        self.is_uniform = self.leanest == self.richest
        self.inner = np.arange(len(grid.tail) - len(grid.feeds))
        self.tail, self.head = grid.tail[self.inner], grid.head[self.inner]

    def fractions(self, streams: Streams) -> Vector:
        if self.is_uniform:
            return np.full(self.grid.size, self.leanest)
        blocks, inflow, hydrogen = self._system(streams)
        found = LinearSystem(self.grid.size).factorise(blocks)(hydrogen / inflow)
        return np.clip(found, self.leanest, self.richest)

    def derivatives(self, streams: Streams, fractions: Vector) -> tuple[list[Block], list[Block]]:
        """Of the junctions' equations, by the fractions and by the flows."""
        blocks, inflow, _ = self._system(streams)
        tail, head, slope = self.tail, self.head, streams.slope[self.inner]
        contrast, feeds = fractions[head] - fractions[tail], self.grid.feeds
        fed = self.grid.head[feeds]
        by_feed = streams.slope[feeds] * (fractions[fed] - self.grid.feed_fraction)
        return blocks, [
            (head, self.inner, slope * contrast / inflow[head]),
            (tail, self.inner, (1 - slope) * contrast / inflow[tail]),
            (fed, feeds, by_feed / inflow[fed]),
        ]

    def _system(self, streams: Streams) -> tuple[list[Block], Vector, Vector]:
        grid, size = self.grid, self.grid.size
        sources, targets = np.append(self.tail, self.head), np.append(self.head, self.tail)
        amounts = np.append(streams.forward[self.inner], streams.backward[self.inner])
        supplies = np.append(self.supplies, streams.forward[grid.feeds])
        inflow: Vector = np.zeros(size)
        inflow += np.bincount(targets, amounts, size) + np.bincount(self.places, supplies, size)
        # Gas that only stands or circles has no source, and is taken as the leanest.
        background = 1e-14 * inflow + 1e-30
        inflow = inflow + background
        hydrogen = np.bincount(self.places, supplies * self.supplied, size)
        nodes, weights = np.arange(size), -amounts / inflow[targets]
        blocks: list[Block] = [(nodes, nodes, 1.0), (targets, sources, weights)]
        return blocks, inflow, hydrogen + background * self.leanest
