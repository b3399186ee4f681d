"""The arrays of a solved network, as the tables of a result."""

from typing import Any

import numpy as np

from gasblend.arrays import Mask, Vector
from gasblend.case.kinds import two_way_tables
from gasblend.case.result import State, blank_state
from gasblend.gas.electrolysis import receipt_row
from gasblend.gas.rows import delivery_rows, junction_rows, velocity
from gasblend.simulation.grid import Grid
from gasblend.simulation.operation import NoSolution, Operation
from gasblend.units.display import display_of
from gasblend.verification.readings import TOLERANCE


def read_state(operation: Operation, pressure: Vector, flow: Vector, blends: Vector) -> State:
    grid = operation.grid
    taken = book_slacks(grid, flow, grid.withdrawals(blends))
    is_moving = flow != 0
    is_moving[grid.feeds] = False
    has_flow = np.zeros(grid.size, dtype=bool)
    has_flow[grid.tail[is_moving]] = has_flow[grid.head[is_moving]] = True
    has_flow[grid.place[taken != 0]] = True
    pressures, flows = _where(~grid.is_floating, pressure), flow.tolist()
    upstream = blends[:, np.where(flow >= 0, grid.tail, grid.head)]
    carried, pipes = _where(is_moving, upstream[0]), slice(grid.pipes)
    ends, diameter = (
        pressure[[grid.tail[pipes], grid.head[pipes]]],
        grid.tables["pipe"].numbers("diameter"),
    )
    speeds = velocity(grid.gases, flow[pipes], diameter, ends, upstream[:, pipes]).tolist()
    rows = zip(grid.tables["pipe"].ids, flows, carried, speeds, strict=False)
    junctions = junction_rows(grid.gases, pressures, blends, has_flow)
    state = blank_state() | {
        "junction": dict(zip(grid.ids, junctions, strict=False)),
        "pipe": {name: {"flow": f, "h2_fraction": g, "velocity": v} for name, f, g, v in rows},
    }
    passed = upstream[:, grid.pipes :].T.tolist()
    for edge, control in enumerate(grid.plan.controls, grid.pipes):
        row = {"flow": flows[edge], "h2_fraction": carried[edge]}
        sides = pressures[grid.tail[edge]] or 0.0, pressures[grid.head[edge]] or 0.0
        row |= control.operation(row, operation.settings[edge], sides)
        row |= control.consumption(grid.case, row, sides, passed[edge - grid.pipes])
        state.setdefault(control.table, {})[control.name] = row
    return state | _trader_tables(grid, taken, blends)


def _where(is_defined: Mask, values: Vector) -> list[Any]:
    listed = values.tolist()
    for position in np.flatnonzero(~is_defined).tolist():
        listed[position] = None
    return listed


def book_slacks(grid: Grid, flow: Vector, planned: Vector) -> Vector:
    """What each trader withdraws, with those that balance the slacks."""
    taken = planned.copy()
    for edge, shares in zip(grid.feeds.tolist(), grid.shares, strict=True):
        supply = flow[edge]
        if supply < 0 and (outlet := grid.outlet(edge)) is not None:
            shares = {outlet: 1.0}
        can_supply = any(trader < grid.traders["delivery"].start for trader in shares)
        if can_supply or (shares and supply < 0):
            taken[list(shares)] = 0.0 - supply * np.array(list(shares.values()))
        elif abs(supply) > TOLERANCE / 2 * grid.flow_scale:
            amount = display_of(grid.case).mass_flow.text(abs(supply))
            raise NoSolution(
                f"To hold its pressure, {grid.label(edge)} would have to "
                f"{'supply' if supply > 0 else 'take'} {amount}, but it has no "
                "receipt. Add one there, move the slack to a junction that has one, or balance "
                "the nominal flows."
            )
    return taken


def _trader_tables(grid: Grid, taken: Vector, blends: Vector) -> State:
    tables, rows = grid.tables, grid.traders["delivery"]
    prices, local = tables["delivery"].numbers("carbon_price"), blends[:, grid.place[rows]]
    deliveries = delivery_rows(grid.gases, taken[rows], prices, local)
    receipts = zip(
        tables["receipt"].ids, tables["receipt"].rows, (0.0 - taken).tolist(), strict=False
    )
    state: State = {
        "receipt": {name: receipt_row(grid.gases, row, amount) for name, row, amount in receipts},
        "delivery": dict(zip(tables["delivery"].ids, deliveries, strict=True)),
    }
    for table in two_way_tables():
        if tables[table].ids:
            amounts = zip(tables[table].ids, taken[grid.traders[table]].tolist(), strict=True)
            state[table] = {name: {"withdrawal": amount} for name, amount in amounts}
    return state
