"""From a point of the smooth model to a dispatch, and to a configuration of the exact model."""

import math
from collections import deque
from collections.abc import Mapping

import networkx as nx

from gasblend.case.kinds import kind_of, two_way_tables
from gasblend.case.parser import in_service
from gasblend.case.result import State
from gasblend.case.schema import edge_tables, trader_tables
from gasblend.model.algebra import Guess
from gasblend.model.components.pipe import Weymouth
from gasblend.model.components.regulator import StationLaw
from gasblend.model.modes import Key, Mode, allowed_modes
from gasblend.model.network import Arc, Consumer, Supply
from gasblend.model.readout import NO_FLOW, edge_row
from gasblend.model.smooth import SmoothModel

TRICKLE = 1e-3
"""What the barrier leaves of a trade that does not pay, as a share of a typical delivery."""


def dispatch_at(model: SmoothModel, point: Guess, modes: Mapping[Key, Mode]) -> State:
    """As much of a result's state as a simulation needs."""
    network, (pressure, unit) = model.network, model.network.scales
    pressures = [pressure * math.sqrt(square) for square in point.pressures_squared]
    state: State = {table: {} for table in (*edge_tables(), *trader_tables())}
    state["junction"] = {
        n.id: {"pressure": p} for n, p in zip(network.nodes, pressures, strict=True)
    }
    for table in edge_tables():
        for name, _ in in_service(model.case, table):
            key, flow = (table, name), point.flows.get((table, name), 0.0)
            if (arc := _open_arc(model, key, modes)) is None:
                state[table][name] = edge_row(table, Mode.CLOSED, 0.0, 0.0)
                continue
            if kind_of(table).is_station and abs(flow) < TRICKLE * model.flow_sizes[arc.tail]:
                flow = 0.0
            row = state[table][name] = edge_row(table, arc.mode, arc.mode.sign * unit * flow, 0.0)
            if isinstance(arc.law, StationLaw):
                square = point.pressures_squared[arc.head] / point.pressures_squared[arc.tail]
                square = min(max(square, arc.law.ratio_min), arc.law.ratio_max)
                row[str(kind_of(table).ratio)] = math.sqrt(square)
    traders: list[Supply | Consumer] = [*network.supplies, *network.consumers]
    for trader in traders:
        amount = point.flows.get(trader.key, 0.0)
        cap = trader.flow_max or trader.energy_max or math.inf
        is_trickle = abs(amount) < TRICKLE * min(cap, model.flow_sizes[trader.node])
        field = "injection" if trader.key[0] == "receipt" else "withdrawal"
        row = state[trader.key[0]][trader.key[1]] = {field: 0.0 if is_trickle else unit * amount}
        if trader.energy_max:
            row["energy"] = row[field] * network.gases.calorific_value.at(point.blends[trader.node])
    return state


def round_to_configuration(
    model: SmoothModel, flows: Mapping[Key, float], modes: Mapping[Key, Mode]
) -> dict[Key, Mode]:
    """Each edge points the way of its signed flow."""
    configuration = dict.fromkeys(model.withheld, Mode.CLOSED)
    for trader in model.network.consumers:
        if trader.key[0] in two_way_tables():
            allowed = allowed_modes(getattr(model.case, trader.key[0])[trader.key[1]])
            configuration[trader.key] = modes.get(trader.key, allowed[0])
    moving: list[Arc] = []
    standing: list[list[Arc]] = []
    for key, passage in model.passages.items():
        if (arc := _open_arc(model, key, modes)) is None:
            configuration[key] = Mode.CLOSED
            continue
        flow, ways = flows.get(key, 0.0), passage.ways(arc)
        if modes.get(key) is Mode.AT_REST:
            configuration[key] = Mode.AT_REST
        elif abs(flow) > NO_FLOW:
            moving.append(max(ways, key=lambda way: way.mode.sign * flow))
        else:
            standing.append(ways)
    configuration |= {arc.key: arc.mode for arc in moving}
    configuration |= _outwards(model, moving, standing)
    return configuration | dict.fromkeys(_sloping_in_loops(moving, standing), Mode.AT_REST)


def _open_arc(model: SmoothModel, key: Key, modes: Mapping[Key, Mode]) -> Arc | None:
    passage, mode = model.passages.get(key), modes.get(key)
    if passage is None or mode is Mode.CLOSED or (passage.may_close and mode is None):
        return None
    return next((arc for arc in passage.arcs if arc.mode is mode), passage.arcs[0])


def _outwards(model: SmoothModel, moving: list[Arc], standing: list[list[Arc]]) -> dict[Key, Mode]:
    """Still edges point away from where gas flows, so that their consumers can be reached."""
    leaving: dict[int, list[Arc]] = {}
    for arc in (arc for ways in standing for arc in ways):
        leaving.setdefault(arc.tail, []).append(arc)
    flowing = dict.fromkeys(end for arc in moving for end in arc.ends)
    modes: dict[Key, Mode] = {}
    for roots in (flowing, [supply.node for supply in model.network.supplies], leaving):
        pending = deque(roots)
        while pending:
            for arc in leaving.get(pending.popleft(), ()):
                if arc.key not in modes:
                    modes[arc.key] = arc.mode
                    pending.append(arc.head)
    return modes


def _sloping_in_loops(moving: list[Arc], standing: list[list[Arc]]) -> list[Key]:
    """The still pipes whose gas must have just the weight that the pressures round them leave."""
    still = [ways[0] for ways in standing]
    sloping = [a for a in still if isinstance(a.law, Weymouth) and a.law.lift and not a.flow_min]
    if not sloping:
        return []
    # All that moves counts as one place, as its pressures have other demands to meet.
    flowing = {end for arc in moving for end in arc.ends}
    ends = {a.key: [-1 if end in flowing else end for end in a.ends] for a in still}
    bridges = set(map(frozenset, nx.bridges(nx.MultiGraph(list(ends.values())))))
    return [arc.key for arc in sloping if frozenset(ends[arc.key]) not in bridges]
