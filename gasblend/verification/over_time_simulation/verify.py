"""The check of a simulation over time against its case."""

from collections.abc import Iterator

import numpy as np

from gasblend.case.findings import Finding, error, list_some
from gasblend.case.memory import paused_gc
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import trader_tables
from gasblend.case.segments import segment_count
from gasblend.case.series import step_count
from gasblend.verification.check import SMALLEST_FLOW_SCALE
from gasblend.verification.over_time_simulation.cells import Cells
from gasblend.verification.over_time_simulation.equations import Steps, held_at_start
from gasblend.verification.over_time_simulation.stored import AT_ONCE, Stored, Unfit
from gasblend.verification.over_time_simulation.timeline import Timeline


@paused_gc()
def verify_simulation(
    case: Case, result: Result, tolerance: float
) -> tuple[list[Finding], float | None]:
    """The findings, one for each equation that fails in a component, and the largest error."""
    steps = step_count(case)
    lengths = set(map(len, result.series.values()))
    if lengths != {steps} or result.time.get("step") != case.time.step:
        ours = f"{steps:,} steps of {case.time.step:g} s" if steps else "no series"
        message = f"The case has {ours}, which the series of the result do not match."
        return [error("result-mismatch", ("series",), message)], None
    timeline = Timeline(case)
    if findings := list(_mismatches(timeline, result)):
        return findings, None
    try:
        with np.errstate(all="ignore"):
            return _verify_steps(case, timeline, result, tolerance)
    except Unfit as problem:
        message = "It is missing, or does not fit the case."
        return [error("result-mismatch", problem.args[0], message)], None


def _verify_steps(
    case: Case, timeline: Timeline, result: Result, tolerance: float
) -> tuple[list[Finding], float]:
    cells = _cells(timeline, result) if case.time.has_linepack else None
    before = held_at_start(Stored(timeline, result, range(0)), cells)
    scale, largest = _flow_scale(timeline, result), 0.0
    findings: dict[object, Finding] = {}
    width = len(result.series) // 4 + (len(cells.pipe) if cells else 0)
    for first in range(0, timeline.steps, count := AT_ONCE // (width + 1) + 1):
        stored = Stored(timeline, result, range(first, min(first + count, timeline.steps)))
        for table, equation, sizes in Steps(stored, cells, scale, before).errors():
            sizes = np.nan_to_num(sizes, nan=np.inf, posinf=np.inf)
            largest, is_off = max(largest, float(sizes.max(initial=0.0))), sizes > tolerance
            for at in np.flatnonzero(is_off.any(axis=0)).tolist():
                step = int(is_off[:, at].argmax())
                keys = (table, timeline.tables[table].ids[at]) if table else ("interior",)
                size = sizes[step, at]
                fault = f"off by {size:.2g}, relative" if size < np.inf else "undefined"
                message = f"In step {first + step + 1}, the {equation} is {fault}."
                findings.setdefault((keys, equation), error("equation-broken", keys, message))
    return list(findings.values()), largest


def _cells(timeline: Timeline, result: Result) -> Cells:
    """The length is checked against what is stored, before any pipe is cut by it."""
    length, rows = (result.interior.get(name) for name in ("segment_length", "segment.pressure"))
    if not (isinstance(length, int | float) and length >= 1):
        raise Unfit(("interior", "segment_length"))
    count = sum(segment_count(pipe, length) for pipe in timeline.tables["pipe"].rows)
    if not (isinstance(rows, list) and rows and isinstance(rows[0], list)) or len(rows[0]) != count:
        raise Unfit(("interior", "segment.pressure"))
    return Cells(timeline.first, length)


def _flow_scale(timeline: Timeline, result: Result) -> float:
    """The mean withdrawal."""
    stored, total, count = Stored(timeline, result, range(timeline.steps)), 0.0, 0
    for table in (each for each in trader_tables() if each != "receipt"):
        taken = stored.column(table, "withdrawal")
        total, count = total + taken[taken > 0].sum(), count + int((taken > 0).sum())
    return max(total / max(count, 1), SMALLEST_FLOW_SCALE)


def _mismatches(timeline: Timeline, result: Result) -> Iterator[Finding]:
    """The state must have the case's components, and be the last step of the series."""
    last: dict[str, object] = {}
    for table in timeline.tables.values():
        rows = result.state.get(table.name, {})
        if odd := sorted(rows.keys() ^ table.ids):
            message = f"The result and the case differ in whether they have {list_some(odd)}."
            yield error("result-mismatch", (table.name,), message)
        last |= {f"{table.name}.{n}.{k}": v for n, row in rows.items() for k, v in row.items()}
    ends = {path: values[-1] for path, values in result.series.items()}
    if ends != last:
        odd = [path for path in ends | last if ends.get(path, ...) != last.get(path, ...)]
        message = f"The tables are not the last step of the series, in {list_some(odd, 5)}."
        yield error("result-mismatch", ("series",), message)
