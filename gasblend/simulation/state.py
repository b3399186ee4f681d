"""The arrays of a solved network, as the tables of a result."""

from typing import Any

import numpy as np

from gasblend.arrays import Mask, Vector
from gasblend.case.kinds import two_way_tables
from gasblend.case.result import Row, State, blank_state
from gasblend.gas.mixture import co2_avoided, mixed
from gasblend.gas.quality import add_gas_quality
from gasblend.gas.two_gases import mean_pressure, pressure_per_density
from gasblend.simulation.grid import Grid
from gasblend.simulation.operation import NoSolution, Operation
from gasblend.verification.readings import TOLERANCE


def read_state(operation: Operation, pressure: Vector, flow: Vector, fractions: Vector) -> State:
    grid = operation.grid
    taken = _book_slacks(grid, flow, fractions)
    is_moving = flow != 0
    is_moving[grid.feeds] = False
    has_flow = np.zeros(grid.size, dtype=bool)
    has_flow[grid.tail[is_moving]] = has_flow[grid.head[is_moving]] = True
    has_flow[grid.place[taken != 0]] = True
    pressures, flows = _where(~grid.is_floating, pressure), flow.tolist()
    upstream = fractions[np.where(flow >= 0, grid.tail, grid.head)]
    carried, blends = _where(is_moving, upstream), _where(has_flow, fractions)
    # Many junctions share a blend.
    quality: dict[Any, Row] = {blend: {"h2_fraction": blend} for blend in blends}
    add_gas_quality(grid.case, {"junction": quality})
    junctions = zip(grid.ids, pressures, blends, strict=False)
    speeds = _velocities(operation, pressure, flow, upstream).tolist()
    pipes = zip(grid.tables["pipe"].ids, flows, carried, speeds, strict=False)
    state = blank_state() | {
        "junction": {name: {"pressure": p, **quality[blend]} for name, p, blend in junctions},
        "pipe": {name: {"flow": f, "h2_fraction": g, "velocity": v} for name, f, g, v in pipes},
    }
    for edge, control in enumerate(grid.plan.controls, grid.pipes):
        row = {"flow": flows[edge], "h2_fraction": carried[edge]}
        ends = pressures[grid.tail[edge]] or 0.0, pressures[grid.head[edge]] or 0.0
        row |= control.operation(grid.case, row, operation.settings[edge], ends)
        state.setdefault(control.table, {})[control.name] = row
    return state | _trader_tables(grid, taken, fractions)


def _where(is_defined: Mask, values: Vector) -> list[Any]:
    listed = values.tolist()
    for position in np.flatnonzero(~is_defined).tolist():
        listed[position] = None
    return listed


def _velocities(operation: Operation, pressure: Vector, flow: Vector, fraction: Vector) -> Vector:
    friction = operation.friction
    mean = mean_pressure(pressure[friction.tail], pressure[friction.head])
    density = mean / pressure_per_density(friction.gas, mean, fraction[friction.edges])
    return flow[friction.edges] / (density * friction.area)


def _book_slacks(grid: Grid, flow: Vector, fractions: Vector) -> Vector:
    """What each trader withdraws, with those that balance the slacks."""
    taken = grid.withdrawals(fractions)
    for edge, shares in zip(grid.feeds.tolist(), grid.shares, strict=True):
        supply = flow[edge]
        if supply < 0 and (outlet := grid.outlet(edge)) is not None:
            shares = {outlet: 1.0}
        can_supply = any(trader < grid.traders["delivery"].start for trader in shares)
        if can_supply or (shares and supply < 0):
            taken[list(shares)] = 0.0 - supply * np.array(list(shares.values()))
        elif abs(supply) > TOLERANCE / 2 * grid.flow_scale:
            raise NoSolution(
                f"To hold its pressure, {grid.label(edge)} would have to "
                f"{'supply' if supply > 0 else 'take'} {abs(supply):.6g} kg/s, but it has no "
                "receipt. Add one there, move the slack to a junction that has one, or balance "
                "the nominal flows."
            )
    return taken


def _trader_tables(grid: Grid, taken: Vector, fractions: Vector) -> State:
    gas, tables, rows = grid.case.gas, grid.tables, grid.traders["delivery"]
    local = fractions[grid.place[rows]]
    heating, avoided = mixed(gas, "calorific_value", local), co2_avoided(gas, local)
    premiums = tables["delivery"].numbers("carbon_price") * avoided / heating
    mass = taken[rows]
    columns = (column.tolist() for column in (mass, mass * heating, mass * avoided))
    deliveries = zip(tables["delivery"].ids, *columns, _where(mass != 0, premiums), strict=True)
    receipts = zip(tables["receipt"].ids, (0.0 - taken).tolist(), strict=False)
    state: State = {
        "receipt": {name: {"injection": amount} for name, amount in receipts},
        "delivery": {
            name: {"withdrawal": m, "energy": e, "co2_avoided": co2, "carbon_premium": premium}
            for name, m, e, co2, premium in deliveries
        },
    }
    for table in two_way_tables():
        if tables[table].ids:
            amounts = zip(tables[table].ids, taken[grid.traders[table]].tolist(), strict=True)
            state[table] = {name: {"withdrawal": amount} for name, amount in amounts}
    return state
