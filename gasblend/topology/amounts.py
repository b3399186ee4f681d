"""Amounts that must be traded, against all that could be, if pipes had no limit.

Mass, energy and each of the two gases are conserved, so each gives a transport problem that any
solution of the case also solves. Pressures and flow limits are left to the solver.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from math import inf

from gasblend.case.findings import Finding, error
from gasblend.topology.graphs import Adjacency, reach
from gasblend.topology.network import Network
from gasblend.topology.traders import Trader, calorific_value, name_traders

# Published nominations balance only to their printed digits.
_TOLERANCE = 1e-5
_STEPS = 10**12

Amounts = list[tuple[Trader, float]]


def check_amounts(network: Network) -> Iterator[Finding]:
    yield from _demand(network)
    forced = [(p, p.least) for p in network.suppliers if p.least and network.drained[p.node]]
    if not forced:
        return
    poorest = min(calorific_value(network.case, 0), calorific_value(network.case, 1))
    room = [(p, min(p.most, p.most_energy / poorest)) for p in network.consumers]
    for needs, offers in _shortfalls(network.before, network.after, forced, room):
        first = needs[0][0]
        message = (
            f"At least {_total(needs):.6g} kg/s must enter by {_names(needs)}, but the consumers "
            f"within reach ({_names(offers)}) take at most {_total(offers):.6g} kg/s. "
            "Relax the one or raise the other."
        )
        yield error("supply-above-demand", (first.table, first.name, first.least_field), message)


def _demand(network: Network) -> Iterator[Finding]:
    if _is_plentiful(network):
        return
    obliged = [trader for trader in network.obliged_consumers if network.fed[trader.node]]
    if not obliged:
        return
    heat = partial(calorific_value, network.case)
    fractions = [p.row.h2_fraction for p in network.suppliers if p.may_trade] or [0]
    leanest, richest = min(fractions), max(fractions)
    junctions = network.tables["junction"].rows
    blends = [
        (max(junctions[p.node].h2_min, leanest), min(junctions[p.node].h2_max, richest))
        for p in obliged
    ]
    contents: list[tuple[str, Callable[[float], float]]] = [("kg/s", lambda fraction: 1.0)]
    if any(trader.least_energy for trader in obliged):
        contents.insert(0, ("MJ/s", heat))
    if leanest < richest:
        contents.append(("kg/s of natural gas", lambda fraction: 1 - fraction))
        contents.append(("kg/s of hydrogen", lambda fraction: fraction))
    for unit, content in contents:
        # Both ratios are monotonic in the fraction, so they are least at an end of its range.
        rates = {
            ends: (min(map(content, ends)), min(content(end) / heat(end) for end in ends))
            for ends in set(blends)
        }
        needs = [
            (trader, need)
            for trader, (per_kg, per_mj) in zip(
                obliged, map(rates.__getitem__, blends), strict=True
            )
            if (need := max(trader.least * per_kg, trader.least_energy * per_mj))
        ]
        shares = [(trader, content(trader.row.h2_fraction)) for trader in network.suppliers]
        offers = [(trader, trader.most * share) for trader, share in shares if share]
        if found := list(_shortfalls(network.after, network.before, needs, offers)):
            yield from (_demand_finding(*shortfall, unit) for shortfall in found)
            return


def _is_plentiful(network: Network) -> bool:
    """Whether natural gas without limit reaches everywhere, and nobody insists on hydrogen."""
    endless = (p.node for p in network.suppliers if p.most == inf and not p.row.h2_fraction)
    floors = network.tables["junction"].values("h2_min")
    return not any(floors) and 0 not in network.downstream(endless)


def _demand_finding(needs: Amounts, offers: Amounts, unit: str) -> Finding:
    first = needs[0][0]
    by_blend = " of " in unit
    message = (
        f"At least {_total(needs):.6g} {unit} must go to {_names(needs)}"
        f"{', within the limits on the blend' if by_blend else ''}, but all the supply within "
        f"reach ({_names(offers) or 'none'}) gives at most {_total(offers):.6g} {unit}. "
        f"Raise the supply, or lower the demand{' or widen those limits' if by_blend else ''}."
    )
    return error("demand-above-supply", (first.table, first.name, first.least_field), message)


def _total(amounts: Amounts) -> float:
    return sum(value for _, value in amounts)


def _names(amounts: Amounts) -> str:
    return name_traders(trader for trader, _ in amounts)


def _shortfalls(
    onward: Adjacency, back: Adjacency, needs: Amounts, offers: Amounts
) -> Iterator[tuple[Amounts, Amounts]]:
    """Sets of needs that exceed all the offers that reach them, each with those offers."""
    total = _total(needs)
    if ample := [trader.node for trader, value in offers if value >= total]:
        covered = reach(onward, ample) if needs else bytearray()
        needs = [need for need in needs if not covered[need[0].node]]
    if not needs:
        return
    if offers:
        # Most often, what can be gathered at the largest offer reaches every need, and is enough.
        hub = max(offers, key=lambda offer: offer[1])[0].node
        behind, beyond = reach(back, [hub]), reach(onward, [hub])
        gathered = sum(value for trader, value in offers if behind[trader.node])
        if gathered * (1 + _TOLERANCE) >= _total(needs) and all(beyond[p.node] for p, _ in needs):
            return
    region = reach(back, (trader.node for trader, _ in needs))
    yield from _minimum_cut(onward, region, needs, [o for o in offers if region[o[0].node]])


def _minimum_cut(
    onward: Adjacency, region: bytearray, needs: Amounts, offers: Amounts
) -> Iterator[tuple[Amounts, Amounts]]:
    import networkx as nx

    zone_of, links = _zones(onward, region, {trader.node for trader, _ in offers})
    # Whole numbers keep the flow algorithm exact; the rounding favours the case.
    total = _total(needs)
    capacity: dict[tuple[object, object], int] = defaultdict(int)
    for trader, value in offers:
        share = min(value / total, 1) * (1 + _TOLERANCE)
        capacity["supply", zone_of[trader.node]] += int(share * _STEPS) + (value > 0)
    for trader, value in needs:
        capacity[zone_of[trader.node], "demand"] += int(value / total * _STEPS)
    graph = nx.DiGraph()
    graph.add_edges_from(links)
    graph.add_node("supply")
    graph.add_edges_from((*ends, {"capacity": value}) for ends, value in capacity.items())
    _, (_, short) = nx.minimum_cut(graph, "supply", "demand")
    parts = nx.weakly_connected_components(graph.subgraph(short - {"demand"}))
    part_of = {zone: number for number, part in enumerate(parts) for zone in part}
    found: dict[int, tuple[Amounts, Amounts]] = defaultdict(lambda: ([], []))
    for side, amounts in enumerate((needs, offers)):
        for entry in amounts:
            if (zone := zone_of[entry[0].node]) in part_of:
                found[part_of[zone]][side].append(entry)
    yield from (pair for pair in found.values() if _total(pair[0]) > _total(pair[1]))


def _zones(
    onward: Adjacency, region: bytearray, sources: set[int]
) -> tuple[dict[int, int], list[tuple[int, int]]]:
    """Merge the nodes that the same sources reach: each node's zone, and the zones' links."""
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_nodes_from(node for node, inside in enumerate(region) if inside)
    graph.add_edges_from([(n, m) for n in graph for m in onward[n] if region[m]])
    acyclic = nx.condensation(graph)
    part_of = acyclic.graph["mapping"]
    reached_by = dict.fromkeys(acyclic, 0)
    for bit, source in enumerate(sorted(sources)):
        reached_by[part_of[source]] |= 1 << bit
    for part in nx.topological_sort(acyclic):
        for other in acyclic[part]:
            reached_by[other] |= reached_by[part]
    numbers: dict[int, int] = {}
    zone = {part: numbers.setdefault(bits, len(numbers)) for part, bits in reached_by.items()}
    links = {(zone[start], zone[end]) for start, end in acyclic.edges if zone[start] != zone[end]}
    return {node: zone[part] for node, part in part_of.items()}, sorted(links)
