"""The blends that given flows lead to, as an array with a column for each junction."""

from collections.abc import Iterator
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
    """At each junction, the sum over all that enters of flow·(blend − its blend) is zero."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.equations = grid, LinearSystem(grid.size)
        is_supplier = grid.mass < 0
        self.places = np.append(grid.place[is_supplier], grid.head[grid.feeds])
        self.supplies = -grid.mass[is_supplier]
        self.supplied = np.vstack([grid.supplied[is_supplier], grid.fed])
        self.least, self.most = self.supplied.min(axis=0), self.supplied.max(axis=0)
        self.varying = np.flatnonzero(self.least != self.most).tolist()
        """The parts of a blend in which the supplies differ."""
        self.is_uniform = not self.varying
        self.leanest = np.array(min(self.supplied.tolist()))[:, None]
        self.inner = np.arange(len(grid.tail) - len(grid.feeds))
        self.tail, self.head = grid.tail[self.inner], grid.head[self.inner]

    def blends(self, streams: Streams) -> Vector:
        if self.is_uniform:
            return self.leanest.repeat(self.grid.size, axis=1)
        blocks, inflow, sources = self._system(streams)
        found = self.equations.factorise(blocks)((sources / inflow).T)
        return np.clip(found, self.least, self.most).T

    def derivatives(
        self, streams: Streams, blends: Vector
    ) -> Iterator[tuple[list[Block], list[Block]]]:
        """Of the equations for each part that varies: by that part, and by the flows."""
        blocks, inflow, _ = self._system(streams)
        tail, head, slope = self.tail, self.head, streams.slope[self.inner]
        feeds, fed = self.grid.feeds, self.grid.head[self.grid.feeds]
        for place in self.varying:
            contrast = blends[place, head] - blends[place, tail]
            by_feed = streams.slope[feeds] * (blends[place, fed] - self.grid.fed[:, place])
            by_flow: list[Block] = [
                (head, self.inner, slope * contrast / inflow[head]),
                (tail, self.inner, (1 - slope) * contrast / inflow[tail]),
                (fed, feeds, by_feed / inflow[fed]),
            ]
            yield blocks, by_flow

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
        parts = [np.bincount(self.places, supplies * each, size) for each in self.supplied.T]
        nodes, weights = np.arange(size), -amounts / inflow[targets]
        blocks: list[Block] = [(nodes, nodes, 1.0), (targets, sources, weights)]
        return blocks, inflow, parts + background * self.leanest
