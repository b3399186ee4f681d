"""Limits on the hydrogen fraction that no gas able to arrive can meet.

Mixing gives nothing richer than the richest stream, nor leaner than the leanest, and what leaves
a junction is within that junction's limits.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence

from gasblend.case.findings import Finding, error, note, warning
from gasblend.topology.blockages import blockages
from gasblend.topology.graphs import dead_ends
from gasblend.topology.network import Network
from gasblend.topology.traders import Trader
from gasblend.units.display import display_of

_TOLERANCE = 1e-9

Best = dict[int, tuple[float, int | None]]
"""By node, the best value that can arrive, and the junction whose limit holds it down, if any."""


def check_hydrogen(network: Network) -> Iterator[Finding]:
    junctions = network.tables["junction"]
    supplies = [(p.node, network.blend_of(p)[0]) for p in network.suppliers if p.may_trade]
    floor = max(junctions.values("h2_min"), default=0)
    ceiling = min(junctions.values("h2_max"), default=1)
    if floor > 0:
        yield from _too_lean(network, _widest(network, supplies, junctions.column("h2_max")))
    is_limited = any(fraction > ceiling for _, fraction in supplies)
    if is_limited or "h2_mole_max" in junctions.stated:
        yield from _undiluted(network)
    if is_limited:
        lean = (node for node, fraction in supplies if fraction <= ceiling)
        if floor > ceiling or network.downstream(lean) != network.fed:
            # With the signs changed, the leanest gas is the richest.
            negated = [(node, -fraction) for node, fraction in supplies]
            caps = [-limit for limit in junctions.column("h2_min")]
            yield from _too_rich(network, _widest(network, negated, caps))


def _undiluted(network: Network) -> Iterator[Finding]:
    """Sources in a two-way dead end, where no other gas passes that could keep the blend limit."""
    suppliers = [trader for trader in network.suppliers if trader.may_trade]
    rich = [(trader, field) for trader in suppliers if (field := broken_limit(network, trader))]
    if not rich:
        return
    lean = {trader.node for trader in suppliers if not broken_limit(network, trader)}
    busy = lean | {trader.node for trader in network.consumers if trader.may_trade}
    idle = dead_ends(len(network.ids), network.links(), busy)
    for trader, field in rich:
        if trader.node in idle and network.before[trader.node]:
            message = (
                f"No other gas passes {network.ids[trader.node]}, a dead end, so nothing dilutes "
                f"this supply to the {field} there and {trader.name} can inject nothing."
            )
            yield note("undiluted-hydrogen", (trader.table, trader.name, "junction_id"), message)


def broken_limit(network: Network, supplier: Trader) -> str | None:
    junction, blend = network.tables["junction"].rows[supplier.node], network.blend_of(supplier)
    if blend[0] > junction.h2_max + _TOLERANCE:
        return "h2_max"
    if junction.h2_mole_max is None:
        return None
    is_rich = network.gases.mole_fraction(blend) > junction.h2_mole_max + _TOLERANCE
    return "h2_mole_max" if is_rich else None


def _widest(network: Network, supplies: list[tuple[int, float]], caps: Sequence[float]) -> Best:
    best: Best = {}
    heap = [(-value, -1, node) for node, value in supplies]
    heapq.heapify(heap)
    while heap:
        negated, limiter, start = heapq.heappop(heap)
        value, queue = -negated, [start]
        arrival = (value, limiter if limiter >= 0 else None)
        for node in queue:
            if node in best:
                continue
            best[node] = arrival
            if caps[node] >= value:
                queue += network.after[node]
            else:
                for other in network.after[node]:
                    heapq.heappush(heap, (-caps[node], node, other))
    return best


def _share(network: Network, fraction: float) -> str:
    return display_of(network.case).stated("junction.*.h2_max", fraction)


def _too_lean(network: Network, richest: Best) -> Iterator[Finding]:
    floors = network.tables["junction"].column("h2_min")
    groups = defaultdict(list)
    for node, floor in enumerate(floors):
        if floor and node in richest and richest[node][0] < floor - _TOLERANCE:
            groups[richest[node]].append(node)
    for (fraction, limiter), nodes in groups.items():
        names = network.name_nodes(nodes)
        message = f"h2_min is {_share(network, floors[nodes[0]])}, but "
        if fraction:
            share = _share(network, fraction)
            message += f"the richest gas that can reach {names} has {share} of hydrogen."
        else:
            message += f"no hydrogen can reach {names}."
        if limiter is None:
            message += (
                " Lower h2_min, or add a hydrogen receipt upstream with injection_max above 0."
            )
        else:
            message += f" Lower h2_min, or raise h2_max at {network.ids[limiter]}, on the way."
        yield error("hydrogen-unreachable", ("junction", network.ids[nodes[0]], "h2_min"), message)


def _too_rich(network: Network, leanest: Best) -> Iterator[Finding]:
    ceilings = network.tables["junction"].column("h2_max")
    blocked = {n: best for n, best in leanest.items() if -best[0] > ceilings[n] + _TOLERANCE}
    for (negated, limiter), nodes, must_pass in blockages(network, blocked):
        keys = ("junction", network.ids[nodes[0]], "h2_max")
        message = (
            f"h2_max is {_share(network, ceilings[nodes[0]])}, but the leanest gas that can reach "
            f"{network.name_nodes(nodes)} has {_share(network, -negated)} of hydrogen, so none "
            "can pass."
        )
        advice = " Raise h2_max, or supply natural gas there."
        if limiter is not None:
            advice = f" Raise h2_max, or lower h2_min at {network.ids[limiter]}, on the way."
        if must_pass:
            yield error("blend-too-rich", keys, message + must_pass + advice)
        else:
            yield warning("blend-too-rich", keys, message + advice)
