"""What a case with series, and a plan for it, must pass before they are simulated."""

import math
from collections.abc import Iterator
from numbers import Real

from gasblend.case.findings import Finding, UsageError, error, list_some
from gasblend.case.kinds import kind_of
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.segments import segment_count, with_segments
from gasblend.case.series import step_count
from gasblend.case.tables import live_tables
from gasblend.policy import POLICY
from gasblend.simulation.over_time.course import read_fields
from gasblend.simulation.preconditions import check_dispatch


def checked_length(case: Case, step: float | None, length: float | None) -> float:
    """The length of the segments, if what was asked for makes sense."""
    for name, value, least in (("step", step, 1e-3), ("segment_length", length, 1.0)):
        if value is None:
            continue
        if not (case.series and case.time.has_linepack):
            raise UsageError(f"{name} is only for a case with series and linepack. Leave it out.")
        if isinstance(value, bool) or not isinstance(value, Real) or not least <= value < math.inf:
            raise UsageError(f"{name} must be a number of at least {least:g}, not {value!r}.")
    return float(length or case.time.segment_length)


def check_size(case: Case, step: float | None, length: float) -> Iterator[Finding]:
    """Junctions count as segments, since they take as much room in the result."""
    steps = step_count(case) * max(math.ceil(case.time.step / (step or math.inf) - 1e-9), 1)
    pipes = (pipe for _, pipe in in_service(case, "pipe"))
    counts = (segment_count(pipe, length) if case.time.has_linepack else 1 for pipe in pipes)
    segments = sum(counts) + len(case.junction)
    if steps * segments > POLICY.simulated_size or segments > POLICY.simulated_segments:
        message = (
            f"{steps:,} steps of {segments:,} segments and junctions are too many to simulate. The "
            f"limit is {POLICY.simulated_size:,} for their product, and "
            f"{POLICY.simulated_segments:,} in one step. Use fewer steps or longer segments."
        )
        yield error("too-large", ("series",), message)


def check_plan(case: Case, plan: Result) -> Iterator[Finding]:
    """A steady dispatch may serve any case. One over time needs a case with the same steps."""
    tables = live_tables(case)
    if not (plan.solved and plan.series):
        yield from check_dispatch(tables, plan)
        return
    steps, own = step_count(case), len(next(iter(plan.series.values())))
    if own != steps or plan.time.get("step") != case.time.step:
        ours = f"{steps:,} of {case.time.step:g} s" if steps else "no series"
        message = f"The dispatch has {own:,} steps of {plan.time.get('step', 0):g} s, but the case "
        yield error("result-mismatch", ("series",), f"{message}has {ours}. Is it its result?")
        return
    unfit = [
        f"{table.name}.{name}.{field}"
        for table in tables.values()
        for field in read_fields(table.name)
        for name in table.ids
        if not _is_fit(plan, f"{table.name}.{name}", field, steps)
    ]
    if unfit:
        message = f"The dispatch lacks values for {list_some(unfit, 5)}. Is it of this case?"
        yield error("result-mismatch", ("series",), message)
    elif case.time.has_linepack:
        yield from _check_start(case, plan)


def _is_fit(plan: Result, component: str, field: str, steps: int) -> bool:
    values = plan.series.get(f"{component}.{field}")
    if values is None or len(values) != steps:
        return values is None and field == "state"
    if field == "state":
        return True
    if field == kind_of(component.partition(".")[0]).ratio:
        pairs = zip(values, plan.series.get(f"{component}.flow", ()), strict=False)
        return all(not flow if ratio is None else _is_positive(ratio) for ratio, flow in pairs)
    if field == "pressure":
        return all(each is None or _is_positive(each) for each in values)
    return all(isinstance(each, int | float) and math.isfinite(each) for each in values)


def _is_positive(value: object) -> bool:
    return isinstance(value, int | float) and 0 < value < math.inf


def _check_start(case: Case, plan: Result) -> Iterator[Finding]:
    initial = plan.interior.get("initial")
    length = plan.interior.get("segment_length", case.time.segment_length)
    is_sound = _is_positive(length) and not any(check_size(case, None, max(length, 1)))
    if isinstance(initial, dict) and is_sound and length >= 1:
        names = live_tables(with_segments(case, length)[0])["junction"].ids
        pressures = (initial.get(f"junction.{name}.pressure", 0) for name in names)
        is_numbers = all(each is None or isinstance(each, int | float) for each in initial.values())
        if is_numbers and all(each is None or _is_positive(each) for each in pressures):
            return
    message = (
        "The dispatch lacks the state of the pipes at its start. Was it made for this case, with "
        "linepack and the same time.segment_length?"
    )
    yield error("result-mismatch", ("interior", "initial"), message)
