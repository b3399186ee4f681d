"""Junctions that no gas can pass, and who suffers by that."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from typing import TypeVar

from gasblend.case.tables import name_components
from gasblend.topology.graphs import reach
from gasblend.topology.network import Edge, Network
from gasblend.topology.traders import Trader

Cause = TypeVar("Cause", bound=Hashable)


def blockages(
    network: Network, causes: Mapping[int, Cause]
) -> Iterator[tuple[Cause, list[int], str]]:
    """The blocked nodes by cause, each group with a sentence on the gas that must pass, if any."""
    if not causes:
        return
    sources = [trader.node for trader in network.suppliers if trader.may_trade]
    reached, fed = network.downstream(sources), reach(network.after, sources, causes)
    starved = [p for p in network.obliged_consumers if reached[p.node] and not fed[p.node]]
    stranded = network.stranded(reach(network.before, network.sinks, causes))
    forced = [
        edge
        for edge in network.forced_edges
        if (edge.tail in causes or edge.head in causes) and not network.is_on_cycle(edge)
    ]
    upstream = reach(network.before, (trader.node for trader in starved))
    downstream = reach(network.after, (trader.node for trader in stranded))
    ends = {node for edge in forced for node in (edge.tail, edge.head)}
    groups = defaultdict(list)
    for node in sorted(causes):
        groups[causes[node], upstream[node], downstream[node], node in ends].append(node)
    for (cause, starves, strands, forces), nodes in groups.items():
        parties: list[Trader | Edge] = [*starved * starves, *stranded * strands, *forced * forces]
        victims = name_components((each.table, each.name) for each in parties)
        yield cause, nodes, f" Yet gas must flow for {victims}." * bool(victims)
