"""The state in which a simulation begins."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.result import Result, State
from gasblend.case.schema import edge_tables
from gasblend.gas.quality import blend_at, describe
from gasblend.simulation.grid import Grid
from gasblend.simulation.operation import Operation
from gasblend.simulation.over_time.course import Course
from gasblend.simulation.state import book_slacks
from gasblend.verification.over_time_simulation.cells import Cells


class Start(NamedTuple):
    """By node, with the outside last. A pressure that nothing determines is NaN."""

    pressure: Vector
    blends: Vector
    flow: Vector
    """By edge, without the feeds. It is only a first guess."""

    def by_path(self, cells: Cells) -> dict[str, Any]:
        columns = {"pressure": self.pressure, **describe(cells.gases, self.blends)}
        return {
            f"junction.{name}.{field}": None if math.isnan(pressure) else value
            for field, column in columns.items()
            for name, pressure, value in zip(
                cells.tables["junction"].ids, self.pressure.tolist(), column.tolist(), strict=False
            )
        }


def steady_start(course: Course, cells: Cells) -> Start:
    """The steady state of the first values, on the segments, so that it stays as it is."""
    plan = course.plan(0)
    if plan.dispatch is not None:
        plan = replace(plan, dispatch=_on_segments(course, cells, plan.dispatch))
    grid = Grid(cells.case, cells.tables, plan)
    pressure, flow, blends = Operation(grid).run()
    book_slacks(grid, flow, grid.withdrawals(blends))
    feeds = (grid.controls[edge] for edge in grid.feeds.tolist())
    course.anchors = {feed.name: feed.aim.value for feed in feeds}
    return Start(np.where(grid.is_floating, np.nan, pressure), blends, flow[: -len(grid.feeds)])


def planned_start(course: Course, cells: Cells, plan: Result, coarse: Cells) -> Start:
    """The state that a plan begins in, on other segments than its own."""
    rows: dict[str, dict[str, Any]] = defaultdict(dict)
    for path, value in plan.interior["initial"].items():
        name, _, field = path.rpartition(".")
        rows[name][field] = value
    stated = [rows[f"junction.{name}"] for name in coarse.tables["junction"].ids]
    pressure = np.array([row.get("pressure") for row in stated], dtype=float)
    blends = np.array([blend_at(cells.gases, row) for row in stated]).T
    within = coarse.first[cells.pipe] + (_places(cells) * coarse.counts[cells.pipe]).astype(np.intp)
    inner = _between(course, cells, pressure, coarse)
    blend = blends[:, coarse.nodes[within]]
    # Each pipe keeps its mean pressure, and so its linepack.
    planned = coarse.by_pipe(coarse.volume * pressure[coarse.nodes])
    inner *= (planned / cells.by_pipe(cells.volume * inner))[cells.pipe]
    first = course.plan(0)
    assert first.dispatch is not None
    state = _on_segments(course, cells, first.dispatch)
    tables = sorted(edge_tables(), key=lambda table: table != "pipe")
    flow = [state[table][name]["flow"] for table in tables for name in cells.tables[table].ids]
    return Start(
        np.concatenate([pressure[: cells.drawn], inner, [np.nan]]),
        np.hstack([blends[:, : cells.drawn], blend, blends[:, :1]]),
        np.array(flow, dtype=float),
    )


def _places(cells: Cells) -> Vector:
    """Of the cells' middles, as shares of their pipes."""
    return (np.arange(len(cells.pipe)) - cells.first[cells.pipe] + 0.5) / cells.counts[cells.pipe]


def _between(course: Course, cells: Cells, pressure: Vector, known: Cells | None = None) -> Vector:
    """The cells' pressures, from those at the ends of the pipes and in any ``known`` cells."""
    pipes, junctions = (course.timeline.tables[name] for name in ("pipe", "junction"))
    starts = 2.0 * np.arange(len(pipes.ids))
    at = [starts, starts + 1]
    nodes = [pipes.places(end, junctions) for end in ("fr_junction", "to_junction")]
    if known is not None:
        at.append(2 * known.pipe + _places(known))
        nodes.append(known.nodes)
    places, squares = np.concatenate(at), pressure[np.concatenate(nodes)] ** 2
    order, wanted = np.argsort(places), 2 * cells.pipe + _places(cells)
    return np.sqrt(np.interp(wanted, places[order], squares[order])) if len(wanted) else wanted


def _on_segments(course: Course, cells: Cells, state: State) -> State:
    tables = course.timeline.tables
    stated = [state["junction"][name]["pressure"] for name in tables["junction"].ids]
    inner = np.nan_to_num(_between(course, cells, np.array(stated, dtype=float))).tolist()
    flows = np.repeat([state["pipe"][n]["flow"] for n in tables["pipe"].ids], cells.counts + 1)
    pressures = zip(cells.tables["junction"].ids, [*stated, *inner], strict=True)
    links = zip(cells.tables["pipe"].ids, flows.tolist(), strict=True)
    return state | {
        "junction": {name: {"pressure": pressure} for name, pressure in pressures},
        "pipe": {name: {"flow": flow} for name, flow in links},
    }
