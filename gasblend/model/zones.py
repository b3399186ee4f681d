"""What the topology says before any direction is known: where gas can go, and in which blends."""

from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx

from gasblend.gas.admissible import Limits, QualityLimit, mixes_of
from gasblend.model.network import Network, Supply
from gasblend.topology.graphs import Link, between, dead_ends


class Zone(NamedTuple):
    """Junctions that have one blend, since all their gas has come through the first of them."""

    root: int
    h2_min: float | None
    h2_max: float | None
    """None where nothing that can arrive would break the limit."""
    quality: Limits
    """Those of the first junction's limits that something which can arrive would break."""


def live_nodes(size: int, steps: Sequence[Link], sources: list[int], sinks: list[int]) -> set[int]:
    """The nodes that gas can pass on its way, by these steps, from a source to a sink."""
    live = between(size, steps, sources, sinks)
    return live - dead_ends(size, (s for s in steps if live.issuperset(s)), {*sources, *sinks})


def blend_zones(
    network: Network, steps: Sequence[Link], supplies: Sequence[Supply]
) -> dict[int, Zone]:
    """The zone of each node that the steps lead to from the supplies.

    A blend is a mean of those that enter, so a limit that the neighbours keep holds by itself.
    Stating it again would give the solver thousands of limits that all bind at once.
    """
    outside, nodes = -1, network.nodes
    graph = nx.DiGraph([*((outside, each.node) for each in supplies), *steps])
    above = nx.immediate_dominators(graph, outside)
    leanest, richest = min(s.fraction for s in supplies), max(s.fraction for s in supplies)
    limits = [(max(node.h2_min, leanest), min(node.h2_max, richest)) for node in nodes]
    mixes = mixes_of(network.gases, frozenset(each.blend for each in supplies))
    quality = [mixes.breakable(node.quality) for node in nodes]
    root: dict[int, int] = {}
    for _, node in nx.bfs_edges(graph, outside):
        shared = root.get(above[node], node)
        is_kept = all(each.is_implied_by(quality[shared]) for each in quality[node])
        root[node] = shared if is_kept and _within(limits[shared], limits[node]) else node
    offered: dict[int, list[Supply]] = {}
    for supply in supplies:
        offered.setdefault(supply.node, []).append(supply)
    zones = {}
    for node in set(root.values()):
        near = [root[other] for other in graph.predecessors(node) if other in root]
        own, (low, high) = offered.get(node, []), limits[node]
        arriving = [limits[other] for other in near] + [(s.fraction, s.fraction) for s in own]
        kept = [quality[other] for other in near] + [_met(network, s, quality[node]) for s in own]
        zones[node] = Zone(
            node,
            low if any(each[0] < low for each in arriving) else None,
            high if any(each[1] > high for each in arriving) else None,
            tuple(each for each in quality[node] if not all(map(each.is_implied_by, kept))),
        )
    return {node: zones[first] for node, first in root.items()}


def _met(network: Network, supply: Supply, limits: Limits) -> list[QualityLimit]:
    return [each for each in limits if each.margin(network.gases, supply.blend) >= 0]


def _within(inner: tuple[float, float], outer: tuple[float, float]) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]
