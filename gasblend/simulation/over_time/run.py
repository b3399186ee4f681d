"""From a case with series to a result over time."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.findings import CaseError, refuse_errors
from gasblend.case.memory import paused_gc
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import edge_tables
from gasblend.simulation.newton import NO_FLOW
from gasblend.simulation.operation import NoSolution
from gasblend.simulation.over_time.course import Course
from gasblend.simulation.over_time.moments import Moment
from gasblend.simulation.over_time.preconditions import check_plan, check_size, checked_length
from gasblend.simulation.over_time.record import Record
from gasblend.simulation.over_time.start import planned_start, steady_start
from gasblend.simulation.over_time.stepping import Steady, Stepper
from gasblend.simulation.over_time.watch import Watch
from gasblend.simulation.provenance import provenance
from gasblend.verification.over_time_simulation.cells import Cells
from gasblend.verification.over_time_simulation.timeline import Timeline


def replay(
    case: Case, plan: Result, step: float | None = None, segment_length: float | None = None
) -> Result:
    """Follow a plan from its own first state, unverified.

    The result's ``interior["excess"]`` is the most by which any limit is broken, relative.
    """
    return simulate_over_time(case, plan, step, segment_length)


@paused_gc()
def simulate_over_time(
    case: Case,
    dispatch: Result | None = None,
    step: float | None = None,
    segment_length: float | None = None,
) -> Result:
    """``step`` sets the internal one. The case must have passed its checks."""
    length = checked_length(case, step, segment_length)
    refuse_errors(list(check_size(case, step, length)))
    if dispatch is not None:
        refuse_errors(list(check_plan(case, dispatch)))
    timeline = Timeline(case)
    course = Course(timeline, dispatch)
    result = Result(status="feasible", problem="simulation", provenance=provenance(case, dispatch))
    watch = Watch(timeline, course.flow_scale, result)
    cells = Cells(timeline.first, length) if case.time.has_linepack else None
    inventory, defaults = _first_inventory(course), course.first.describe_defaults()
    stores = zip(timeline.tables["storage"].ids, inventory.tolist(), strict=True)
    initial = {f"storage.{name}.inventory": x for name, x in stores if not math.isnan(x)}
    record = Record(timeline, cells, watch, inventory)
    interior: dict[str, Any] = {"initial": initial}
    stepper: Steady | Stepper | None = None
    with np.errstate(all="ignore"):  # What overflows fails to converge, and is reported then.
        try:
            if cells is None:
                stepper = Steady(course)
            else:
                if dispatch is not None and course.is_replay:
                    own = dispatch.interior.get("segment_length", case.time.segment_length)
                    coarse = cells if own == length else Cells(timeline.first, own)
                    start = planned_start(course, cells, dispatch, coarse)
                else:
                    start = steady_start(course, cells)
                interior = {"segment_length": length, "initial": start.by_path(cells) | initial}
                stepper = Stepper(course, cells, start, step)
            for number in range(timeline.steps):
                record.add(list(_moments(stepper, number)))
        except NoSolution as problem:
            when = _when(stepper.time, timeline) if stepper else "In the steady state at the start"
            message = " ".join(filter(None, (f"{when}: {problem}", defaults)))
            return replace(result, status="no_solution", message=message)
        series, state, inside = record.finish()
    backward = (
        f"{table}.{name}"
        for table in edge_tables()
        for name in timeline.tables[table].ids
        if min(series[f"{table}.{name}.flow"]) < -NO_FLOW * watch.flow_scale
    )
    return replace(
        result,
        message=defaults,
        violations=watch.violations,
        reversed=tuple(backward),
        provenance=result.provenance | {"iterations": stepper.iterations},
        time={"step": case.time.step} | ({"start": case.time.start} if case.time.start else {}),
        series=series,
        interior=interior | {"excess": watch.excess} | inside,
        state=state,
    )


def _moments(stepper: Steady | Stepper, step: int) -> Iterator[Moment]:
    try:
        yield from stepper.moments(step)
    except CaseError as problem:
        named = (replace(f, message=f"In step {step + 1}: {f.message}") for f in problem.findings)
        raise CaseError(list(named)) from None


def _when(time: float, timeline: Timeline) -> str:
    return f"In step {int(time / timeline.step + 1e-9) + 1}, {time:,.0f} s after the start"


def _first_inventory(course: Course) -> Vector:
    """A plan may have chosen its own."""
    timeline = course.timeline
    inventory = timeline.initial_inventory()
    series = course.dispatch.series if course.dispatch else {}
    for at, name in enumerate(timeline.tables["storage"].ids):
        after = series.get(f"storage.{name}.inventory", [None])[0]
        if after is not None and not math.isnan(inventory[at]):
            inventory[at] = after - timeline.step * course.amounts["storage"][0, at]
    return inventory
