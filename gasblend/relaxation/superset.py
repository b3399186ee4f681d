"""Every way to operate a network, and the blends that can then be at each junction."""

from collections.abc import Collection
from typing import NamedTuple

from gasblend.case.directions import flow_range
from gasblend.case.kinds import station_tables
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.gas.admissible import Range
from gasblend.model.modes import Key, Mode, allowed_modes, choices
from gasblend.model.network import Consumer, Network, Supply
from gasblend.model.prepare import list_components
from gasblend.model.presolve import arriving_ranges, within_limits
from gasblend.model.scaled_gas import Scales
from gasblend.topology.graphs import between, label_parts


class Superset(NamedTuple):
    network: Network
    """With an arc for each mode of an edge, and both sides of each transfer and store."""
    modes: dict[Key, tuple[Mode, ...]]
    """Of the components that have a choice."""
    supplied: list[Range | None]
    """By node, the fractions of hydrogen that gas from the supplies can have there."""
    possible: list[Range | None]
    """The same, with gas that only circles in a loop, which may be any blend."""


def superset(case: Case, scales: Scales, optional: Collection[Key] = ()) -> Superset:
    """The ``optional`` components may be absent."""
    modes = choices(case) | _unit_modes(case)
    turns = [
        list_components(case, scales, {key: each[turn % len(each)] for key, each in modes.items()})
        for turn in range(max(map(len, modes.values()), default=1))
    ]
    network = turns[-1]._replace(
        arcs=list({(arc.key, arc.mode): arc for turn in turns for arc in turn.arcs}.values()),
        supplies=list({each.key: each for turn in turns for each in turn.supplies}.values()),
        consumers=list({each.key: each for turn in turns for each in turn.consumers}.values()),
    )
    arriving = arriving_ranges(network, network.arcs, network.supplies)
    allowed = (within_limits(network, node, each) for node, each in enumerate(arriving))
    supplied = [(each.low, each.high) if each else None for each in allowed]
    possible = list(supplied)
    for node in _circling(network, {*modes, *optional}):
        possible[node] = network.nodes[node].h2_min, network.nodes[node].h2_max
    return Superset(network, modes, supplied, possible)


def _unit_modes(case: Case) -> dict[Key, tuple[Mode, ...]]:
    """A two-way unit with a flow limit of 0 may still stand as if turned that way."""
    found = {}
    for table in station_tables():
        for name, row in in_service(case, table):
            if row.is_bidirectional and 0 in flow_range(row):
                found[table, name] = allowed_modes(row.replace(flow_min=None, flow_max=None))
    return {key: modes for key, modes in found.items() if len(modes) > 1}


def _circling(network: Network, unsure: set[Key]) -> set[int]:
    """The nodes of loops round which gas can be driven while none enters or leaves."""
    traders: list[Supply | Consumer] = [*network.supplies, *network.consumers]
    exchanging = {each.node for each in traders if each.key not in unsure and each.is_obliged}
    found: set[int] = set()
    arcs = [arc for arc in network.arcs if arc.flow_max != 0]
    loop = label_parts(len(network.nodes), [arc.ends for arc in arcs], "strong")
    for arc in arcs:
        if (arc.law.raises_pressure or arc.flow_min > 0) and loop[arc.tail] == loop[arc.head]:
            others = [each.ends for each in arcs if each.key != arc.key]
            found |= between(len(network.nodes), others, [arc.head], [arc.tail], exchanging)
    return found
