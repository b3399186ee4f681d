"""The state at the end of an internal step, and many of them as the columns of tables."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gasblend.arrays import Indices, Vector
from gasblend.case.result import Limit, Row
from gasblend.case.schema import edge_tables
from gasblend.gas.rows import velocity
from gasblend.simulation.control import Control
from gasblend.simulation.grid import TRADER_TABLES
from gasblend.simulation.operation import Operation
from gasblend.simulation.over_time.transport import Moved
from gasblend.simulation.state import book_slacks
from gasblend.verification.over_time_simulation.cells import Cells
from gasblend.verification.over_time_simulation.stack import Found
from gasblend.verification.over_time_simulation.timeline import Timeline

ROUNDING = 1e-10
"""Flows below this share of the mean withdrawal count as none."""


class Moment(NamedTuple):
    step: int
    start: float
    span: float
    pressure: Vector
    """By node; NaN where nothing determines it."""
    blends: Vector
    slices: Vector
    """The junctions' blends, by part, slice of time and junction."""
    has_flow: Vector
    flow: Vector
    """By edge, without the feeds."""
    carried: Vector
    taken: Vector
    """By trader."""
    mass: Vector
    """By cell."""
    units: dict[str, list[Row]]
    """By table, the fields beside the flow."""
    burnt: Vector
    """Each part of the blend in all fuel, in kg/s."""
    missed: list[Limit]


def moment_of(
    operation: Operation,
    step: int,
    start: float,
    span: float,
    pressure: Vector,
    flow: Vector,
    blends: Vector,
    held: tuple[Moved, Vector, dict[int, float]] | None = None,
) -> Moment:
    """With linepack, ``held`` has the gas, what the traders take, and the fuel by edge."""
    grid, edges = operation.grid, slice(len(flow) - len(operation.grid.feeds))
    flow = np.where(abs(flow) > ROUNDING * grid.flow_scale, flow, 0.0)
    moved, taken, fuel = held or (None, grid.withdrawals(blends), {})
    taken = book_slacks(grid, flow, taken)
    flow, tail, head = flow[edges], grid.tail[edges], grid.head[edges]
    is_moving, has_flow = flow != 0, np.zeros(grid.size, dtype=bool)
    has_flow[tail[is_moving]] = has_flow[head[is_moving]] = True
    has_flow[grid.place[taken != 0]] = True
    sources = np.where(flow >= 0, tail, head)
    carried, slices = blends[:, sources], moved.slices if moved else blends[:, None, :-1]
    if moved:
        carried[:, : grid.pipes] = moved.crossing
    known = np.where(grid.is_floating, 0.0, pressure)
    units, burnt = defaultdict(list), np.zeros(len(blends))
    missed: list[Limit] = []
    flows, starts, ends = flow.tolist(), known[tail].tolist(), known[head].tolist()
    for edge, control in enumerate(grid.plan.controls, grid.pipes):
        if type(control).operation is Control.operation:
            continue
        row, sides = {"flow": flows[edge]}, (starts[edge], ends[edge])
        row |= control.operation(row, operation.settings[edge], sides)
        row |= control.consumption(grid.case, row, sides, carried[:, edge])
        missed += control.missed(row, sides, grid.plan.dispatch is not None)
        if burning := row["flow"] and fuel.get(edge, row.get("fuel")):
            row["fuel"] = burning
            burnt += burning * slices[:, :, sources[edge]].mean(axis=1)
        del row["flow"]
        units[control.table].append(row)
    pressure, mass = np.where(known > 0, known, np.nan), moved.mass if moved else np.zeros(0)
    gas = pressure, blends, slices, has_flow, flow, carried, taken, mass
    return Moment(step, start, span, *gas, units, burnt, missed)


def stacked(moments: Sequence[Moment], field: str) -> Any:
    """With the moments along the last axis but one."""
    return np.stack([getattr(each, field) for each in moments], axis=-2)


def found_in(timeline: Timeline, cells: Cells | None, moments: Sequence[Moment]) -> Found:
    """What the checks of limits read."""
    tables, gases = timeline.tables, timeline.gases
    steps = np.array([each.step for each in moments])
    size = len(tables["junction"].ids)
    pressure, blends = stacked(moments, "pressure"), stacked(moments, "blends")
    blend = np.where(stacked(moments, "has_flow"), blends, np.nan)[..., :size]
    found: Found = {"junction": {"pressure": pressure[:, :size], "blend": blend}}
    flow, carried = stacked(moments, "flow"), stacked(moments, "carried")
    for table, edges in _edges(timeline, cells).items():
        hydrogen = np.where(flow[:, edges] != 0, carried[0][:, edges], np.nan)
        found[table] = {"flow": flow[:, edges], "h2_fraction": hydrogen}
        for field, sample in next(iter(moments[0].units.get(table, ())), {}).items():
            rows = [[row[field] for row in each.units[table]] for each in moments]
            found[table][field] = np.array(rows, object if isinstance(sample, str) else float)
    pipes, content = found["pipe"], carried[..., : len(tables["pipe"].ids)]
    if cells is not None:
        mass = np.where(np.isnan(pressure[:, cells.nodes]), np.nan, stacked(moments, "mass"))
        pipes["linepack"] = cells.by_pipe(mass)
        content = cells.by_pipe(mass * blends[..., cells.nodes]) / pipes["linepack"]
        pipes["blend"], pipes["h2_fraction"] = content, content[0]
        for name, links in (("inflow", cells.inlet), ("outflow", cells.outlet)):
            pipes[name], pipes[f"{name}_blend"] = flow[:, links], carried[..., links]
        pipes["flow"] = (pipes["inflow"] + pipes["outflow"]) / 2
    ends = [pressure[:, _places(timeline, "pipe", end)] for end in ("fr_junction", "to_junction")]
    speed = velocity(gases, pipes["flow"], tables["pipe"].numbers("diameter"), ends, content)
    pipes["velocity"] = np.nan_to_num(speed)
    taken = stacked(moments, "taken")
    served = np.stack([each.slices.mean(axis=1) for each in moments], axis=1)
    for table, traders in _ranges(timeline, TRADER_TABLES).items():
        local = served[..., _places(timeline, table, "junction_id")]
        found[table] = {"withdrawal": taken[:, traders], "served": local}
    receipts, deliveries = found["receipt"], found["delivery"]
    receipts["injection"] = 0.0 - receipts["withdrawal"]
    if not np.isnan(efficiency := timeline.numbers("receipt", "efficiency", steps)).all():
        heating = 1e6 * gases.calorific_value.at(gases.with_hydrogen(1.0))
        receipts["power"] = receipts["injection"] * heating / efficiency
    deliveries["energy"] = deliveries["withdrawal"] * gases.calorific_value.at(deliveries["served"])
    return found


def _edges(timeline: Timeline, cells: Cells | None) -> dict[str, Any]:
    """By table, its edges. Those of pipes with linepack are their first links."""
    tables = sorted(edge_tables(), key=lambda table: table != "pipe")
    ranges = _ranges(timeline, tables)
    if cells is None:
        return ranges
    return {table: each + len(cells.pipe) for table, each in ranges.items()} | {"pipe": cells.inlet}


def _ranges(timeline: Timeline, tables: Sequence[str]) -> dict[str, Indices]:
    sizes = [len(timeline.tables[table].ids) for table in tables]
    return dict(zip(tables, np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1]), strict=True))


def _places(timeline: Timeline, table: str, field: str) -> Indices:
    return timeline.tables[table].places(field, timeline.tables["junction"])
