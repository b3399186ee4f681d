"""Presolve: where gas can go in one configuration, and which blends can arrive there.

Flows that can only be zero and equations that repeat others leave an interior-point solver with
no interior and a singular system, so they are found here, before the model is built.
"""

from collections import deque
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeVar

import networkx as nx

from gasblend.gas.admissible import hydrogen_limits, mixes_of
from gasblend.gas.gases import FixedBlend
from gasblend.model.components.pipe import Content, Weymouth
from gasblend.model.components.regulator import StationLaw
from gasblend.model.components.short_pipe import Lossless
from gasblend.model.modes import Mode
from gasblend.model.network import Arc, Consumer, Mixing, Network, Supply, tracer_ranges
from gasblend.topology.graphs import Groups, adjacency_of, label_parts, reach

Component = TypeVar("Component", Arc, Supply, Consumer)


class Arrival(NamedTuple):
    """The leanest and the richest stream of hydrogen, and the supplies' gases that make them."""

    low: float
    high: float
    sources: frozenset[FixedBlend]

    def joined(self, other: "Arrival") -> "Arrival":
        low, high = min(self.low, other.low), max(self.high, other.high)
        return Arrival(low, high, self.sources | other.sources)


def presolve(network: Network) -> Network:
    """Mark what must be idle, and fill in ``mixing`` and ``order``."""
    arcs = [_idle_if(arc, arc.flow_max == 0) for arc in network.arcs]
    supplies = [_idle_if(each, each.flow_max == 0) for each in network.supplies]
    consumers = [_idle_if(c, c.flow_max == 0 or c.energy_max == 0) for c in network.consumers]
    while True:
        arriving = arriving_ranges(network, arcs, supplies)
        is_live = _draining_nodes(network, arcs, consumers, arriving)
        arcs = [_idle_if(arc, not (is_live[arc.tail] and is_live[arc.head])) for arc in arcs]
        arcs, found_more = _tie_pressures(network, arcs)
        if not found_more:
            break
    network = network._replace(
        arcs=_with_still_gas(network, arcs, [each for each in supplies if not each.is_idle]),
        supplies=[_idle_if(each, not is_live[each.node]) for each in supplies],
        consumers=[_idle_if(each, not is_live[each.node]) for each in consumers],
    )
    feeders = adjacency_of(len(is_live), ((a.head, a.tail) for a in arcs if not a.is_idle))
    order = _feeders_first(feeders, is_live)
    return network._replace(order=order, mixing=_mixing(network, order, feeders, arriving))


def unserved(network: Network) -> list[Arc | Supply | Consumer]:
    """The components that must carry gas but cannot, which makes the configuration infeasible."""
    carriers: list[Arc | Supply | Consumer] = [*network.arcs, *network.supplies, *network.consumers]
    return [each for each in carriers if each.is_idle and each.is_obliged]


def tied_arcs(network: Network) -> list[Arc]:
    """The arcs whose two ends must be at one pressure."""
    level = _equal_pressure_labels(network, network.arcs)
    return [a for a in network.arcs if level[a.tail] == level[a.head] and _can_be_lossless(a)]


def _idle_if(component: Component, condition: bool) -> Component:
    return component._replace(is_idle=True) if condition and not component.is_idle else component


def _may_carry(carrier: Arc | Supply) -> bool:
    return not carrier.is_idle and carrier.flow_max != 0


def within_limits(network: Network, node: int, arriving: Arrival | None) -> Arrival | None:
    if arriving is None:
        return None
    limits = network.nodes[node]
    low, high = max(arriving.low, limits.h2_min), min(arriving.high, limits.h2_max)
    if low > high:
        return None
    if limits.quality:
        mixes = mixes_of(network.gases, arriving.sources)
        if not mixes.admits(limits.quality + hydrogen_limits(low, high)):
            return None
    return arriving if (low, high) == arriving[:2] else Arrival(low, high, arriving.sources)


def arriving_ranges(
    network: Network, arcs: list[Arc], supplies: list[Supply]
) -> list[Arrival | None]:
    """By node, what can enter."""
    heads = adjacency_of(len(network.nodes), (a.ends for a in arcs if _may_carry(a)))
    arriving: list[Arrival | None] = [None] * len(heads)
    pending = deque(
        (s.node, Arrival(s.fraction, s.fraction, frozenset([s.blend])))
        for s in supplies
        if _may_carry(s)
    )
    while pending:
        node, stream = pending.popleft()
        before = arriving[node]
        after = before.joined(stream) if before and before != stream else stream
        if after != before:
            arriving[node] = after
            leaving = within_limits(network, node, after)
            if leaving and leaving != within_limits(network, node, before):
                pending.extend((head, leaving) for head in heads[node])
    return arriving


def _draining_nodes(
    network: Network, arcs: list[Arc], consumers: list[Consumer], arriving: list[Arrival | None]
) -> list[bool]:
    """By node, whether gas can both get there and go on to a consumer."""
    size = len(network.nodes)
    upstream = adjacency_of(size, ((arc.head, arc.tail) for arc in arcs if not arc.is_idle))
    dry = (node for node in range(size) if not within_limits(network, node, arriving[node]))
    return list(map(bool, reach(upstream, (c.node for c in consumers if not c.is_idle), dry)))


def _tie_pressures(network: Network, arcs: list[Arc]) -> tuple[list[Arc], bool]:
    """Make lossless each arc whose ends must be at one pressure, which leaves a pipe idle.

    Pressure cannot rise along a pipe nor fall through a compressor, so it is equal all round any
    loop of such inequalities: a pipe beside a compressor carries nothing.
    """
    level = _equal_pressure_labels(network, arcs)
    groups = Groups[int]()
    first_fixed: dict[int, int] = {}
    for position, node in enumerate(network.nodes):
        if node.pressure_squared_min == node.pressure_squared_max:
            groups.join(first_fixed.setdefault(level[position], position), position)
    arcs, found_more = list(arcs), False
    for position, arc in enumerate(arcs):
        if level[arc.tail] == level[arc.head] and _can_be_lossless(arc):
            stalls = isinstance(arc.law, Weymouth) and not arc.is_idle
            law = Lossless(is_redundant=not groups.join(arc.tail, arc.head))
            arcs[position] = arc._replace(law=law, is_idle=arc.is_idle or stalls)
            found_more |= stalls
    return arcs, found_more


def _with_still_gas(network: Network, arcs: list[Arc], supplies: list[Supply]) -> list[Arc]:
    """A pipe at rest on a slope holds any blend that its ends allow, which gives it some play.

    With only one gas there is none, and the last such pipe of a loop says nothing new.
    """
    offered = [each.blend for each in supplies] or [network.gases.default]
    heavy, light = (pick(offered, key=network.gases.sound_speed_squared.at) for pick in (min, max))
    groups, arcs, span = Groups[int](), list(arcs), light[0] - heavy[0]
    for arc in arcs:
        if isinstance(arc.law, Lossless):
            groups.join(*arc.ends)
    for position, arc in enumerate(arcs):
        if arc.mode is Mode.AT_REST and isinstance(law := arc.law, Weymouth):
            allowed = max(heavy[0], *(network.nodes[end].h2_max for end in arc.ends))
            share = min((allowed - heavy[0]) / span, 1.0) if span > 0 else float(heavy != light)
            is_new = share > 0 or groups.join(*arc.ends)
            content = Content(heavy, light, share)
            kept = replace(law, content=content) if is_new else Lossless(is_redundant=True)
            arcs[position] = arc._replace(law=kept)
    return arcs


def _can_be_lossless(arc: Arc) -> bool:
    if isinstance(arc.law, StationLaw):
        return arc.law.ratio_min <= 1 <= arc.law.ratio_max
    return isinstance(arc.law, Lossless) or (isinstance(arc.law, Weymouth) and not arc.law.lift)


def _equal_pressure_labels(network: Network, arcs: list[Arc]) -> list[int]:
    """The strong components of the graph with an edge wherever one pressure is at least another."""
    at_least = []
    for arc in arcs:
        law = arc.law
        if isinstance(law, StationLaw):
            falls, rises = law.ratio_max <= 1, law.ratio_min >= 1
        else:
            falls = _can_be_lossless(arc)
            rises = falls and (arc.is_idle or isinstance(law, Lossless))
        if falls:
            at_least.append((arc.tail, arc.head))
        if rises:
            at_least.append((arc.head, arc.tail))
    size = len(network.nodes)
    lows = {node.pressure_squared_min for node in network.nodes}
    # A value that is both a lower and an upper limit can close a loop, so it is a node too.
    shared = lows.intersection(node.pressure_squared_max for node in network.nodes)
    number = {value: size + offset for offset, value in enumerate(sorted(shared))}
    for position, node in enumerate(network.nodes):
        if node.pressure_squared_min in number:
            at_least.append((position, number[node.pressure_squared_min]))
        if node.pressure_squared_max in number:
            at_least.append((number[node.pressure_squared_max], position))
    return label_parts(size + len(number), at_least, "strong").tolist()


def _feeders_first(feeders: list[list[int]], is_live: list[bool]) -> list[int]:
    """A depth-first search up the flow, which cuts each directed loop once."""
    graph = nx.DiGraph()
    graph.add_nodes_from(node for node, live in enumerate(is_live) if live)
    graph.add_edges_from((node, each) for node, near in enumerate(feeders) for each in near)
    return list(nx.dfs_postorder_nodes(graph))


def _mixing(
    network: Network, order: list[int], feeders: list[list[int]], arriving: list[Arrival | None]
) -> list[Mixing | None]:
    supplied = {supply.node for supply in network.supplies if not supply.is_idle}
    mixing: list[Mixing | None] = [None] * len(feeders)
    zone, ranges = list(range(len(feeders))), cache(tracer_ranges)
    for node in order:
        offered = arriving[node]
        allowed = within_limits(network, node, offered)
        assert offered is not None
        assert allowed is not None
        sources = {zone[feeder] for feeder in feeders[node]}
        is_settled = all(mixing[feeder] is not None for feeder in feeders[node])
        limits = network.nodes[node].quality
        at_risk = mixes_of(network.gases, offered.sources).breakable(limits) if limits else ()
        if len(sources) == 1 and is_settled and node not in supplied:
            source = sources.pop()
            upstream = network.nodes[source].quality
            at_risk = tuple(each for each in at_risk if not each.is_implied_by(upstream))
            # A tighter limit would, through the zone, hold upstream even with this branch shut.
            zone[node] = source if allowed == offered and not at_risk else node
        mixing[node] = Mixing(
            *allowed[:2],
            allowed.low == offered.low,
            allowed.high == offered.high,
            offered.low == offered.high,
            zone[node],
            ranges(offered.sources),
            tuple(each not in at_risk for each in limits),
        )
    return mixing
