"""What the fixed directions keep gas from doing: reaching a consumer, or leaving a supplier."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from gasblend.case.findings import Finding, Keys, error, list_some, note, warning
from gasblend.case.kinds import kind_of
from gasblend.topology.network import Edge, Network, unmarked
from gasblend.topology.traders import Trader, name_traders
from gasblend.units.display import display_of

_MOST_DEAD_ENDS = 10
_ROOT = -1


class _Mend(NamedTuple):
    keys: Keys
    text: str
    is_turn: bool


def check_directions(network: Network) -> Iterator[Finding]:
    explained: set[int] = set()
    if 0 in network.fed:
        starved = network.starved(network.fed)
        planned = _fed_once_built(network) if starved else network.fed
        if waiting := [p for p in starved if planned[p.node] and not p.must_trade]:
            message = f"No gas reaches {name_traders(waiting)} until candidates are built."
            yield note("unreachable-delivery", _keys(waiting, []), message)
        cut_off = [p for p in starved if p.must_trade or not planned[p.node]]
        for group, mends in _by_mend(network, cut_off, network.fed, upstream=False):
            message = f"No receipt reaches {name_traders(group)}{_at(network, group)}."
            advice = _advice(mends) or " Add a receipt there, or an edge that leads to it."
            yield error("unreachable-delivery", _keys(group, mends), message + advice)
        explained.update(trader.node for trader in starved)
    stranded = [p for p in network.suppliers if p.must_trade and not network.drained[p.node]]
    for group, mends in _by_mend(network, stranded, network.drained, upstream=True):
        message = (
            f"Gas must enter by {name_traders(group)}{_at(network, group)}, but can reach no "
            f"consumer.{_advice(mends)} {'Or set' if mends else 'Set'} {group[0].least_field} to 0."
        )
        keys = _keys(group, mends, group[0].least_field)
        yield error("stranded-receipt", keys, message)
    explained.update(trader.node for trader in stranded)
    if 0 in network.fed or 0 in network.drained:
        yield from _forced_flows(network)
        yield from _dead_ends(network, explained)


def _fed_once_built(network: Network) -> bytearray:
    planned = (r for r in network.case.receipt.values() if r.status and not r.is_in_service)
    inlets = [network.nodes[r.junction_id] for r in planned if r.junction_id in network.nodes]
    inlets += [node for node, is_fed in enumerate(network.fed) if is_fed]
    return network.reach_once_built(network.after, inlets)


def _at(network: Network, group: list[Trader]) -> str:
    return f" (at {network.name_nodes({trader.node for trader in group})})"


def _keys(group: list[Trader], mends: list[_Mend], field: str = "junction_id") -> Keys:
    return mends[0].keys if mends else (group[0].table, group[0].name, field)


def _advice(mends: list[_Mend]) -> str:
    turns = list_some(mend.text for mend in mends if mend.is_turn)
    links = list_some(mend.text for mend in mends if not mend.is_turn)
    advice = f" The way is cut, since {links}: restore it." if links else ""
    if turns:
        advice += f" Turn round {turns}, by swapping the ends, or allow both directions there."
    return advice


def _by_mend(
    network: Network, traders: list[Trader], served: bytearray, upstream: bool
) -> Iterator[tuple[list[Trader], list[_Mend]]]:
    """Parties outside ``served``, grouped by where they join it, with the changes to make."""
    if not traders:
        return
    steps = _cheapest_steps(network, served, upstream)
    groups: dict[int, tuple[list[Trader], list[_Mend]]] = defaultdict(lambda: ([], []))
    entry_of: dict[int, int] = {}
    for trader in traders:
        path, node = [], trader.node
        while node in steps and node not in entry_of:
            path.append(node)
            node = steps[node][0]
        entry = entry_of.get(node, path[-1] if path else _ROOT)
        entry_of.update(dict.fromkeys(path, entry))
        members, mends = groups[entry]
        members.append(trader)
        mends.extend(mend for step in reversed(path) if (mend := steps[step][1]))
    yield from groups.values()


def _cheapest_steps(
    network: Network, served: bytearray, upstream: bool
) -> dict[int, tuple[int, _Mend | None]]:
    """By node, the one before it on the way from ``served``, and what that step needs changed."""
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_node(_ROOT)

    def offer(start: int, end: int, cost: int, mend: _Mend | None) -> None:
        if upstream:
            start, end = end, start
        start = _ROOT if served[start] else start
        if not served[end] and cost < graph.get_edge_data(start, end, {"weight": 1e9})["weight"]:
            graph.add_edge(start, end, weight=cost, mend=mend)

    # A step that changes nothing still costs 1, which keeps the search from going in circles.
    change = len(served)
    for edge in network.edges:
        if not (served[edge.tail] and served[edge.head]):
            offer(edge.tail, edge.head, 1, None)
            if edge.one_way:
                # A station's direction is seldom a slip of the pen.
                cost = change * (3 if kind_of(edge.table).is_station else 2)
                offer(edge.head, edge.tail, cost, _Mend(edge.direction_keys, edge.label, True))
            else:
                offer(edge.head, edge.tail, 1, None)
    for (start, end), keys, reason in network.cuts:
        if start is not None and end is not None:
            offer(start, end, change, _Mend(keys, reason, False))
            offer(end, start, change, _Mend(keys, reason, False))
    before, _ = nx.dijkstra_predecessor_and_distance(graph, _ROOT)
    return {node: (by[0], graph[by[0]][node]["mend"]) for node, by in before.items() if by}


def _forced_flows(network: Network) -> Iterator[Finding]:
    fed, drained = network.fed, network.drained
    for edge in network.forced_edges:
        if not (fed[edge.tail] and drained[edge.head]) and not network.is_on_cycle(edge):
            lack = "it leads to no consumer" if fed[edge.tail] else "no receipt reaches it"
            field = "flow_min" if (edge.row.flow_min or 0) > 0 else "flow_max"
            flow = display_of(network.case).stated((edge.table, edge.name, field), edge.least_flow)
            message = (
                f"The edge must carry {flow}, but {lack}. "
                f"Remove {field}, or check the directions around it."
            )
            yield error("forced-flow", (edge.table, edge.name, field), message)


def _dead_ends(network: Network, explained: set[int]) -> Iterator[Finding]:
    if not network.outlets:
        if network.tails or network.suppliers:
            message = "No consumer is in service, so no gas flows. Add a delivery."
            yield warning("no-demand", ("delivery",), message)
        return
    fed = network.fed
    dead = {*unmarked(fed), *unmarked(network.drained)}
    if explained:
        # One edge the wrong way round leaves both its sides idle, and its error says it all.
        dead = {n for nodes in network.groups(dead) if explained.isdisjoint(nodes) for n in nodes}
    groups = network.groups(n for n in dead if fed[n])
    groups += network.groups(n for n in dead if not fed[n])
    group_of = {node: number for number, nodes in enumerate(groups) for node in nodes}
    borders: dict[int, list[Edge]] = defaultdict(list)
    for edge in network.edges:
        inside = edge.head if fed[edge.tail] else edge.tail
        if inside in group_of and group_of.get(edge.tail) != group_of.get(edge.head):
            borders[group_of[inside]].append(edge)
    idle: dict[int, list[Trader]] = defaultdict(list)
    for trader in network.suppliers:
        if trader.node in group_of and trader.may_trade:
            idle[group_of[trader.node]].append(trader)
    numbers = sorted(borders if explained else {*borders, *idle})
    for number in numbers[:_MOST_DEAD_ENDS]:
        yield _dead_end(network, groups[number], borders[number], idle[number])
    if rest := [node for number in numbers[_MOST_DEAD_ENDS:] for node in groups[number]]:
        message = f"No gas can pass through {network.name_nodes(rest)} either."
        yield warning("dead-end", ("junction", network.ids[rest[0]]), message)


def _dead_end(network: Network, nodes: list[int], edges: list[Edge], idle: list[Trader]) -> Finding:
    cause = (
        "no consumer lies beyond"
        if any(network.fed[n] for n in nodes)
        else "no receipt leads there"
    )
    message = f"No gas can pass through {network.name_nodes(nodes)}: {cause}."
    if idle:
        message += f" That leaves {name_traders(idle)} idle."
    if not edges:
        message += " If that is not meant, add the missing edge."
        return warning("dead-end", ("junction", network.ids[nodes[0]]), message)
    message += f" If that is not meant, turn round {list_some(edge.label for edge in edges)}."
    return warning("dead-end", edges[0].direction_keys, message)
