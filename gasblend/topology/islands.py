"""Every connected part needs a slack, or nothing fixes its pressure."""

from collections import defaultdict
from collections.abc import Iterator
from operator import add

from gasblend.case.findings import Finding, Keys, error, list_some
from gasblend.topology.graphs import reach
from gasblend.topology.network import Network, unmarked


def check_islands(network: Network) -> Iterator[Finding]:
    if not network.case.requires_slack:
        return
    slacks = [network.nodes[n] for n, _ in network.tables["junction"].having("slack_pressure")]
    if 0 not in network.downstream(slacks):
        return
    neighbours = list(map(add, network.after, network.before))
    loose = unmarked(reach(neighbours, slacks))
    if not loose:
        return
    islands = network.groups(loose)
    causes = _causes(network, islands) if slacks else {}
    inlets = {trader.node for trader in network.suppliers}
    planned = network.reach_once_built(neighbours, slacks)
    obliged = {p.node for p in (*network.suppliers, *network.consumers) if p.must_trade}
    for number, island in enumerate(islands):
        if planned[island[0]] and obliged.isdisjoint(island):
            continue
        best = next((node for node in island if node in inlets), island[0])
        keys: Keys = ("junction", network.ids[best], "slack_pressure")
        message = f"No slack junction fixes the pressure of {network.name_nodes(island)}"
        if cause := causes.get(number):
            keys = next(iter(cause.values()))
            mend = "Solve with --problem expansion" if planned[island[0]] else "Restore the link"
            message += (
                f", since {list_some(cause)}. {mend}, give one of these junctions a "
                "slack_pressure, or take them out of service too."
            )
        elif slacks:
            message += (
                ": no edge leads there from the rest. Add the missing edge, or give one of "
                "these junctions a slack_pressure."
            )
        else:
            message += (
                '. Give one junction a slack_pressure, or state "requires_slack": false to '
                "leave the pressure to the limits."
            )
        yield error("no-slack", keys, message)


def _causes(network: Network, islands: list[list[int]]) -> dict[int, dict[str, Keys]]:
    """By island, the outages and closures on its border."""
    island_of: dict[int | None, int] = {n: i for i, nodes in enumerate(islands) for n in nodes}
    causes: dict[int, dict[str, Keys]] = defaultdict(dict)
    for cut in network.cuts:
        sides = [island_of.get(end) for end in cut.ends]
        for side in sides:
            if side is not None and sides[0] != sides[1]:
                causes[side][cut.reason] = cut.keys
    return causes
