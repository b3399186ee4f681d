"""The settings of ``time`` that follow from a table's times."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from gasblend.case.findings import Finding, note
from gasblend.case.schema import fields
from gasblend.convert.tables.timeline import Timeline, is_same_start, iso, span, start_of


def differences(timeline: Timeline, stated: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each stated setting that the times contradict, with a sentence that says how."""
    step, start = stated.get("step"), start_of(stated)
    if step and timeline.step and abs(step - timeline.step) > 1e-6 * step:
        yield "step", f"The rows are {span(timeline.step)} apart, but time.step is {span(step)}."
    if start and timeline.start is not None and not is_same_start(timeline.start, start):
        yield "start", f"The first row is at {timeline.start}, but time.start is {iso(start)}."


def following(timeline: Timeline, stated: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that the times add. A step that is the default stays unstated."""
    found: dict[str, Any] = {}
    if timeline.step not in (None, fields("time")["step"].default):
        found["step"] = timeline.step
    if isinstance(timeline.start, datetime):
        found["start"] = iso(timeline.start)
    return {name: value for name, value in found.items() if name not in stated}


def unused(timeline: Timeline, stated: Mapping[str, Any], where: str) -> list[Finding]:
    if not timeline.start or isinstance(timeline.start, datetime) or "start" in stated:
        return []
    message = (
        f"The first row is at {timeline.start} of no date, and results count the time from it. "
        "For dates in them, state time.start."
    )
    return [note("time-assumed", (), message, where)]
