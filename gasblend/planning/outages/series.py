"""Components in series: the same gas passes them all, so an outage of one idles the others."""

from collections import defaultdict

from gasblend.case.records import Case
from gasblend.case.tables import live_tables
from gasblend.model.modes import Key
from gasblend.topology.graphs import Groups, dead_ends
from gasblend.topology.network import Network


def series_of(case: Case) -> Groups[Key]:
    """Dead ends carry nothing, and so do not part a series. A trader may be at its end."""
    network, groups = Network(case, live_tables(case)), Groups[Key]()
    joined: dict[int, list[Key]] = defaultdict(list)
    for trader in (*network.suppliers, *network.consumers, *network.burners):
        if trader.may_trade:
            joined[trader.node].append((trader.table, trader.name))
    slacks = {
        network.nodes[name] for name, _ in network.tables["junction"].having("slack_pressure")
    }
    idle = dead_ends(len(network.ids), network.links(), joined.keys() | slacks)
    for edge in network.edges:
        if idle.isdisjoint((edge.tail, edge.head)):
            joined[edge.tail].append((edge.table, edge.name))
            joined[edge.head].append((edge.table, edge.name))
    for node, keys in joined.items():
        if len(keys) == 2 and node not in slacks:
            groups.join(*keys)
    return groups
