"""Pressure falls along a pipe. What follows for pipes side by side, and for those in a loop."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import islice

import networkx as nx

from gasblend.model.components.pipe import Weymouth
from gasblend.model.modes import Key
from gasblend.model.network import Arc

LONGEST_ROUND = 15
"""A mesh has countless longer ones, and ruling those out says little."""


def find_leads(arcs: Iterable[Arc], optional: Container[Key]) -> dict[Key, Key]:
    """For each pipe whose flow is a fixed multiple of that in an existing one beside it, that one.

    On a slope there is no such ratio, since the two may hold different blends.
    """
    leads: dict[Key, Key] = {}
    first: dict[frozenset[int], list[Arc]] = {}
    for modes in sorted(_level_pipes(arcs), key=lambda each: each[0].key in optional):
        arc, law = modes[0], modes[0].law
        if not isinstance(law, Weymouth) or law.laminar or law.colebrook:
            continue
        if lead := first.get(frozenset(arc.ends)):
            if {each.tail for each in lead} & {each.tail for each in modes}:
                leads[arc.key] = lead[0].key
        elif arc.key not in optional:
            first[frozenset(arc.ends)] = modes
    return leads


def rounds(arcs: Iterable[Arc], leads: Mapping[Key, Key]) -> Iterator[list[Arc]]:
    """Ways round a loop of two-way pipes, none of which has to be taken all the way.

    Gas cannot circle in them, and those at rest can be turned at will.
    """
    pipes = _level_pipes(arcs)
    held = {leads.get(modes[0].key) for modes in pipes if len(modes) == 1}
    free = [modes for modes in pipes if len(modes) == 2 and modes[0].key not in held]
    steps = {arc.ends: arc for modes in free if modes[0].key not in leads for arc in modes}
    for cycle in islice(nx.simple_cycles(nx.Graph(list(steps)), LONGEST_ROUND), len(steps)):
        for nodes in (cycle, cycle[::-1]):
            yield [steps[ends] for ends in zip(nodes, [*nodes[1:], nodes[0]], strict=True)]


def _level_pipes(arcs: Iterable[Arc]) -> list[list[Arc]]:
    """Each in its one or two directions."""
    found = defaultdict(list)
    for arc in arcs:
        if isinstance(arc.law, Weymouth) and arc.law.lift is None and arc.law.typical_resistance:
            found[arc.key].append(arc)
    return list(found.values())
