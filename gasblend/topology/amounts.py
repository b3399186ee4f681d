"""Amounts that must be traded, against all that could be, if pipes had no limit.

Mass, energy, hydrogen and the rest of the gas are conserved, so each gives a transport problem
that any solution of the case also solves. Pressures and flow limits are left to the solver.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf
from typing import NamedTuple

from gasblend.case.findings import Finding, error
from gasblend.gas.quality import energy_of
from gasblend.topology.graphs import Adjacency, reach
from gasblend.topology.network import Network
from gasblend.topology.traders import Trader, name_traders
from gasblend.units.display import Unit, display_of

# Published nominations balance only to their printed digits.
_TOLERANCE = 1e-5
_STEPS = 10**12

Amounts = list[tuple[Trader, float]]


class _Kilogram(NamedTuple):
    hydrogen: float
    energy: float


_CONTENTS: dict[str, Callable[[_Kilogram], float]] = {
    "MJ/s": lambda gas: gas.energy,
    "kg/s": lambda gas: 1.0,
    "kg/s of natural gas": lambda gas: 1 - gas.hydrogen,
    "kg/s of hydrogen": lambda gas: gas.hydrogen,
}


def check_amounts(network: Network) -> Iterator[Finding]:
    blends = map(network.blend_of, network.suppliers)
    supplied = [_Kilogram(blend[0], energy_of(network.gases, blend)) for blend in blends]
    supplies = list(zip(network.suppliers, supplied, strict=True))
    yield from _demand(network, supplies)
    yield from _supply(network, supplies)


def _supply(network: Network, supplies: list[tuple[Trader, _Kilogram]]) -> Iterator[Finding]:
    forced = [(p, gas) for p, gas in supplies if p.least and network.drained[p.node]]
    if not forced:
        return
    energies = [gas.energy for _, gas in supplies]
    poorest, richest = min(energies), max(energies)
    takers = [*network.consumers, *network.burners]
    # An inert gas adds nothing to a consumer's energy, so that does not limit it.
    rooms = {"kg/s": [min(p.most, p.most_energy / poorest) if poorest else p.most for p in takers]}
    if poorest < richest:
        rooms["MJ/s"] = [min(p.most * richest, p.most_energy) for p in takers]
    for unit, room in rooms.items():
        needs = [(p, need) for p, gas in forced if (need := p.least * _CONTENTS[unit](gas))]
        offers = list(zip(takers, room, strict=True))
        if found := list(_shortfalls(network.before, network.after, needs, offers)):
            yield from (_supply_finding(network, *shortfall, unit) for shortfall in found)
            return


def _supply_finding(network: Network, needs: Amounts, offers: Amounts, unit: str) -> Finding:
    first, shown = needs[0][0], _shown(network, unit)
    message = (
        f"At least {shown.text(_total(needs))} must enter by {_names(needs)}, but the consumers "
        f"within reach ({_names(offers)}) take at most {shown.text(_total(offers))}. "
        "Relax the one or raise the other."
    )
    return error("supply-above-demand", (first.table, first.name, first.least_field), message)


def _demand(network: Network, supplies: list[tuple[Trader, _Kilogram]]) -> Iterator[Finding]:
    if _is_plentiful(network, supplies):
        return
    obliged = [trader for trader in network.obliged_consumers if network.fed[trader.node]]
    if not obliged:
        return
    offered = {gas for p, gas in supplies if p.may_trade} or {gas for _, gas in supplies}
    junctions = network.tables["junction"].rows
    limits = [(junctions[p.node].h2_min, junctions[p.node].h2_max) for p in obliged]
    corners = _corners(network, offered, set(limits))
    units = ["MJ/s"] * any(trader.least_energy for trader in obliged) + ["kg/s"]
    if len({gas.hydrogen for gas in offered}) > 1:
        units += ["kg/s of natural gas", "kg/s of hydrogen"]
    for unit in units:
        content = _CONTENTS[unit]
        # Both ratios are monotonic along any line, so they are least at a corner.
        rates = {
            ends: (
                min(map(content, own)),
                min((content(gas) / gas.energy for gas in own if gas.energy), default=1.0),
            )
            for ends, own in corners.items()
        }
        needs = [
            (trader, need)
            for trader, (per_kg, per_mj) in zip(
                obliged, map(rates.__getitem__, limits), strict=True
            )
            if (need := max(trader.least * per_kg, trader.least_energy * per_mj))
        ]
        offers = [(p, p.most * share) for p, gas in supplies if (share := content(gas))]
        if found := list(_shortfalls(network.after, network.before, needs, offers)):
            yield from (_demand_finding(network, *shortfall, unit) for shortfall in found)
            return


def _corners(
    network: Network, offered: set[_Kilogram], limits: set[tuple[float, float]]
) -> dict[tuple[float, float], list[_Kilogram]]:
    """By limits on hydrogen, four gases that enclose every mix within them."""
    light = energy_of(network.gases, network.gases.with_hydrogen(1.0))
    fractions = [gas.hydrogen for gas in offered]
    leanest, richest = min(fractions), max(fractions)
    rests = [max(energy - y * light, 0) / (1 - y) for y, energy in offered if y < 1] or [light]
    ends = min(rests), max(rests)
    return {
        (low, high): [
            _Kilogram(y, y * light + (1 - y) * rest)
            for y in (max(low, leanest), min(high, richest))
            for rest in ends
        ]
        for low, high in limits
    }


def _is_plentiful(network: Network, supplies: list[tuple[Trader, _Kilogram]]) -> bool:
    """Whether natural gas without limit reaches everywhere, and nobody insists on hydrogen."""
    endless = (p.node for p, gas in supplies if p.most == inf and gas.energy and not gas.hydrogen)
    floors = network.tables["junction"].values("h2_min")
    return not any(floors) and 0 not in network.downstream(endless)


def _demand_finding(network: Network, needs: Amounts, offers: Amounts, unit: str) -> Finding:
    first, shown = needs[0][0], _shown(network, unit)
    by_blend = " of " in unit
    message = (
        f"At least {shown.text(_total(needs))} must go to {_names(needs)}"
        f"{', within the limits on the blend' if by_blend else ''}, but all the supply within "
        f"reach ({_names(offers) or 'none'}) gives at most {shown.text(_total(offers))}. "
        f"Raise the supply, or lower the demand{' or widen those limits' if by_blend else ''}."
    )
    return error("demand-above-supply", (first.table, first.name, first.least_field), message)


def _shown(network: Network, unit: str) -> Unit:
    display, (own, of, gas) = display_of(network.case).for_files, unit.partition(" of ")
    if not gas:
        return display.mass_flow if own == "kg/s" else display.loose(own)
    shown = display.loose(own).of(network.gases.with_hydrogen(float(gas == "hydrogen")))
    return replace(shown, label=shown.label + of + gas)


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
