"""Directed loops with no compressor.

Pressure cannot rise along such a loop, so it cannot fall either: its pipes carry no gas.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress
from operator import lt

from gasblend.case.findings import Finding, error, list_some, warning
from gasblend.case.kinds import kind_of
from gasblend.topology.graphs import adjacency_of, label_parts, reach
from gasblend.topology.network import Edge, Network
from gasblend.topology.traders import Trader, name_traders


def check_loops(network: Network) -> Iterator[Finding]:
    loops = _loops(network)
    if not loops:
        return
    stagnant = {edge[:2] for loop in loops for edge in loop if _has_friction(edge)}
    links = [link for edge in network.edges if edge[:2] not in stagnant for link in edge.ways]
    size = len(network.ids)
    fed = reach(adjacency_of(size, links), (trader.node for trader in network.suppliers))
    drained = reach(adjacency_of(size, ((head, tail) for tail, head in links)), network.sinks)
    starved = [trader for trader in network.starved(fed) if network.fed[trader.node]]
    stranded = network.stranded(drained)
    # Each victim is put down to the first loop that is in its way.
    starved_by = _blame(loops, network.after, fed, starved)
    stranded_by = _blame(loops, network.before, drained, stranded)
    for number, loop in enumerate(loops):
        yield _finding(network, loop, fed, starved_by[number] + stranded_by[number])


def _loops(network: Network) -> list[list[Edge]]:
    """The edges of each strongly connected set of edges along which pressure cannot rise."""
    suspects = _behind_cycles(network)
    if not suspects:
        return []
    edges = [e for e in network.edges if e.one_way and e.tail in suspects and _never_raises(e)]
    part_of = label_parts(len(network.ids), [(edge.tail, edge.head) for edge in edges], "strong")
    loops = defaultdict(list)
    for edge in edges:
        if part_of[edge.tail] == part_of[edge.head]:
            loops[part_of[edge.tail]].append(edge)
    return [loop for loop in loops.values() if any(map(_has_friction, loop))]


def _behind_cycles(network: Network) -> set[int]:
    """The nodes that a topological sort of the one-way edges cannot place."""
    tails = list(compress(network.tails, network.one_way))
    heads = list(compress(network.heads, network.one_way))
    if all(map(lt, tails, heads)):
        return set()
    after, waiting = network.after, list(map(len, network.before))
    if len(tails) < len(network.tails):
        after, waiting = [[] for _ in network.ids], [0] * len(network.ids)
        for tail, head in zip(tails, heads, strict=True):
            after[tail].append(head)
            waiting[head] += 1
    ready = [node for node, count in enumerate(waiting) if not count]
    for node in ready:
        for head in after[node]:
            waiting[head] -= 1
            if not waiting[head]:
                ready.append(head)
    return set(compress(range(len(waiting)), waiting))


def _never_raises(edge: Edge) -> bool:
    if kind_of(edge.table).raises_pressure:
        return edge.row.state == "bypass"
    # What may close holds back any difference, and an idle loss resistor holds back its p_loss.
    return getattr(edge.row, "state", None) != "free" and not getattr(edge.row, "p_loss", 0)


def _has_friction(edge: Edge) -> bool:
    return hasattr(edge.row, "diameter") and getattr(edge.row, "drag", 1) > 0


def _blame(
    loops: list[list[Edge]], adjacency: list[list[int]], served: bytearray, victims: list[Trader]
) -> dict[int, list[Trader]]:
    culprit: dict[int, int] = {}
    for number, loop in enumerate(loops if victims else ()):
        queue = [edge.head for edge in loop if not served[edge.head]]
        for node in queue:
            if node not in culprit and not served[node]:
                culprit[node] = number
                queue += adjacency[node]
    blamed = defaultdict(list)
    for trader in victims:
        blamed[culprit[trader.node]].append(trader)
    return blamed


def _finding(network: Network, loop: list[Edge], fed: bytearray, victims: list[Trader]) -> Finding:
    pipes = list(filter(_has_friction, loop))
    # The likely slip is the pipe that leads back to where the gas comes in.
    turn = max(pipes, key=lambda edge: (fed[edge.head] - fed[edge.tail], edge.tail - edge.head))
    message = (
        f"{list_some(edge.label for edge in loop)} form a directed loop through "
        f"{network.name_nodes({edge.tail for edge in loop})} with no compressor, so its pipes "
        "can carry no gas."
    )
    forced = [edge.label for edge in pipes if edge.least_flow]
    if victims:
        message += f" That cuts off {name_traders(victims)}."
    if forced:
        message += f" Yet a flow limit forces gas through {list_some(forced)}."
    message += f" Turn round {turn.label} or another of them, or allow both directions."
    if victims or forced:
        return error("directed-loop", turn.direction_keys, message)
    return warning("directed-loop", turn.direction_keys, message)
