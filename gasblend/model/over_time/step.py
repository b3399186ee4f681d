"""The plain, scaled numbers of each step of a horizon."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from gasblend.case.kinds import two_way_tables
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.schema import edge_tables, trader_tables
from gasblend.case.segments import Segments
from gasblend.model.components.transfer import trade
from gasblend.model.law import UNLIMITED, Site
from gasblend.model.modes import Configuration, Key, Mode, allowed_modes
from gasblend.model.network import Arc, Network, Supply
from gasblend.model.open_network import Trader, signed_range
from gasblend.model.prepare import edge_arc, list_components
from gasblend.model.scaled_gas import Scales
from gasblend.model.zones import live_nodes


class Cell(NamedTuple):
    """The gas of one segment."""

    node: int
    capacity: float
    """The flow that fills it in one step with ideal natural gas, to a pressure of 1."""


class Inventory(NamedTuple):
    """In units of what a unit flow brings in one step."""

    key: Key
    low: float
    high: float


class Step(NamedTuple):
    network: Network
    """A trader that can go either way is both a supply and a consumer."""
    two_way: tuple[Key, ...]
    """The arcs whose flow has a sign."""
    cells: list[Cell]
    inventories: list[Inventory]
    ramps: list[tuple[Key, float]]
    """The most by which a trader's flow may differ from that of the step before."""
    stored_energy: tuple[float, ...] | None = None
    """In the last step of an open horizon, the relative calorific value of each inventory."""


def step_of(
    case: Case, chains: Mapping[str, Segments], scales: Scales, modes: Configuration
) -> Step:
    """Of a steady case with segments. Of ``modes``, only those count that no flow's sign tells."""
    chosen = {key: _mode(case, key, modes.get(key)) for key in _keys(case, edge_tables())}
    network, length = list_components(case, scales, chosen), case.time.step
    index = {node.id: place for place, node in enumerate(network.nodes)}
    arcs = [_both_ways(Site(case, scales, arc.mode), index, arc) for arc in network.arcs]
    two_way = tuple(arc.key for arc in arcs if arc.flow_min < 0)
    unit = scales.pressure / (network.gases.sound_speed_squared.natural_gas * scales.flow * length)
    cells = [Cell(index[j], each.volume * unit) for each in chains.values() for j in each.junctions]
    supplies, inventories, ramps = list(network.supplies), [], []
    for key in _keys(case, trader_tables()):
        row = getattr(case, key[0])[key[1]]
        if key[0] in two_way_tables() and len(allowed_modes(row)) > 1:
            supply = trade(row, Site(case, scales, Mode.REVERSE), key, index[row.junction_id])
            assert isinstance(supply, Supply)
            supplies.append(supply)
        if row.ramp_max is not None:
            ramps.append((key, min(row.ramp_max, UNLIMITED) * length / scales.flow))
        if getattr(row, "inventory_max", None) is not None:
            ends = row.inventory_min or 0.0, row.inventory_max
            inventories.append(Inventory(key, *(end / (scales.flow * length) for end in ends)))
    network = network._replace(arcs=arcs, supplies=supplies)
    return Step(_with_idle_marked(network, cells), two_way, cells, inventories, ramps)


def ways(arcs: Sequence[Arc]) -> list[tuple[int, int]]:
    """Each way that gas can take."""
    moving = [arc for arc in arcs if not arc.is_idle]
    forward = [arc.ends for arc in moving if arc.flow_max != 0]
    return forward + [(arc.head, arc.tail) for arc in moving if arc.flow_min < 0]


def _keys(case: Case, tables: Sequence[str]) -> Iterator[Key]:
    return ((table, name) for table in tables for name, _ in in_service(case, table))


def _mode(case: Case, key: Key, wanted: Mode | None) -> Mode:
    allowed = allowed_modes(getattr(case, key[0])[key[1]])
    may_rest = wanted is Mode.AT_REST and key[0] == "loss_resistor"
    return wanted if wanted is not None and (wanted in allowed or may_rest) else allowed[0]


def _both_ways(site: Site, index: dict[str, int], arc: Arc) -> Arc:
    """With a signed flow, if its law is the same either way."""
    modes = allowed_modes(getattr(site.case, arc.key[0])[arc.key[1]])
    if not arc.law.is_passive or len(modes) == 1:
        return arc
    others = (
        edge_arc(site._replace(mode=m), index, arc.key) for m in modes if m is not Mode.CLOSED
    )
    alike = [each for each in others if each.law.is_passive]
    if len(alike) < 2:
        return arc
    low, high = signed_range(alike)
    return alike[0]._replace(flow_min=low, flow_max=None if high == math.inf else high)


def _with_idle_marked(network: Network, cells: list[Cell]) -> Network:
    """A flow that can only be zero would leave the solver no interior."""
    holders = [cell.node for cell in cells]
    sources, sinks = (
        holders + [each.node for each in traders if each.flow_max != 0 and each.energy_max != 0]
        for traders in (network.supplies, network.consumers)
    )
    live = live_nodes(len(network.nodes), ways(network.arcs), sources, sinks)

    def marked(each: Trader) -> Trader:
        is_shut = each.flow_max == 0 or each.energy_max == 0
        return each._replace(is_idle=is_shut or each.node not in live)

    return network._replace(
        arcs=[
            a._replace(is_idle=not (ways([a]) and live.issuperset(a.ends))) for a in network.arcs
        ],
        supplies=list(map(marked, network.supplies)),
        consumers=list(map(marked, network.consumers)),
    )
