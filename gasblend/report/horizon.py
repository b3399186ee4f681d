"""A result over time: its clock, its series by field, and each step as a steady result."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from gasblend.case.display import display_unit, path_keys
from gasblend.case.findings import UsageError
from gasblend.case.limits import LIMIT_TYPES
from gasblend.case.records import Case
from gasblend.case.result import Limit, Result, Row
from gasblend.case.schema import fields
from gasblend.case.series import case_at
from gasblend.case.states import states_of
from gasblend.report.wording import counted, figure, span

Step = tuple[Case, Result]
HELD = ("linepack", "inventory")


class Clock(NamedTuple):
    steps: int
    step: float
    start: datetime | None

    @property
    def duration(self) -> float:
        return self.steps * self.step

    def when(self, seconds: float) -> str:
        if self.start is None:
            return f"{seconds / 3600:,.6g} h" if self.step >= 60 else f"{seconds:,.6g} s"
        moment = self.start + timedelta(seconds=round(seconds))
        return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00")

    def between(self, begin: float, end: float) -> str:
        zone = f" {self.start.tzname()}" if self.start and self.start.tzinfo else ""
        return f"{self.when(begin)} to {self.when(end)}{zone}"

    def label(self, step: int) -> str:
        return f"Step {step}: {self.between((step - 1) * self.step, step * self.step)}"

    def __str__(self) -> str:
        steps = f"{counted(self.steps, 'step')} of {span(self.step)}"
        return f"{steps}, from {self.between(0, self.duration)}"


def clock_of(result: Result) -> Clock:
    start = datetime.fromisoformat(result.time["start"]) if result.time.get("start") else None
    return Clock(len(next(iter(result.series.values()))), result.time["step"], start)


def shown_unit(table: str, field: str) -> tuple[str, float]:
    return ("t", 1e-3) if field in HELD else display_unit(fields(table, "result")[field])


def values_of(result: Result, table: str, field: str) -> dict[str, Any]:
    """An array for each id that ever has a value, in the shown unit, with NaN where it has none."""
    paths = {name: f"{table}.{name}.{field}" for name in result.state.get(table, {})}
    found = {n: np.array(result.series[p], float) for n, p in paths.items() if p in result.series}
    return {n: v * shown_unit(table, field)[1] for n, v in found.items() if not np.isnan(v).all()}


def total_of(result: Result, table: str, field: str) -> Any:
    """In each step, or None if no row has the field."""
    rows = list(values_of(result, table, field).values())
    return np.nansum(rows, axis=0) if rows else None


def account(result: Result) -> Iterator[str]:
    """Sentences on the horizon as a whole."""
    clock = clock_of(result)
    yield f"{clock}."
    sums = [
        f"{words} {figure(total.sum() * clock.step / per)} {unit}"
        for words, table, field, per, unit in (
            ("receipts give", "receipt", "injection", 1e3, "t"),
            ("deliveries take", "delivery", "energy", 3600, "MWh"),
            ("compressors use", "compressor", "power", 3600, "MWh"),
        )
        if (total := total_of(result, table, field)) is not None
    ]
    if sums:
        yield f"In all, {', '.join(sums)}."
    for words, table, field in (("Linepack", "pipe", HELD[0]), ("Inventory", "storage", HELD[1])):
        if (held := total_of(result, table, field)) is None:
            continue
        if np.ptp(held) <= 1e-7 * held.max():
            yield f"{words} stays at {figure(held[0])} t."
            continue
        low, high = (
            f"{figure(held[k])} t ({clock.when((k + 1) * clock.step)})"
            for k in (int(held.argmin()), int(held.argmax()))
        )
        yield f"{words} swings by {figure(np.ptp(held))} t: {low} to {high}."


def replay_limits(result: Result) -> list[Limit]:
    return [Limit(**each) for each in result.replay.get("violations", ())]


def replay_text(result: Result) -> str | None:
    if not result.replay:
        return None
    if (excess := result.replay.get("excess")) is None:
        return "The replay in a finer simulation found no state."
    count = len(replay_limits(result))
    found = f"{counted(count, 'limit')}, by up to {100 * excess:.3g} %" if count else "no limit"
    return f"The replay in a finer simulation breaks {found}."


def timing(clock: Clock, limit: Limit) -> tuple[str, str]:
    """When a limit is first reached or broken, and for how long in all."""
    return clock.when(limit.start or 0.0), span(limit.duration or 0.0)


def check_step(step: int, steps: int) -> None:
    if not isinstance(step, Integral) or not 1 <= step <= steps:
        raise UsageError(f"There is no step {step!r}: the steps are 1 to {steps}.")


def at_step(case: Case, result: Result, step: int) -> Step:
    """The steady case and result of a step, from 1. Its limits are those that the map rings."""
    clock = clock_of(result)
    check_step(step, clock.steps)
    own = case_at(case, step - 1)
    (state,) = states_of({path: [v[step - 1]] for path, v in result.series.items()}, result.state)

    def excess(limit: Limit) -> float:
        table, *place = path_keys(limit.path)
        if table != "junction" or place[-1] not in LIMIT_TYPES:
            return math.nan
        return _excess(own.junction.get(place[0]), state[table].get(place[0], {}), place[-1])

    def is_broken(limit: Limit) -> bool:
        # A peak can pass within a step, and then only its start tells of it.
        begins_here = (limit.start or 0.0) // clock.step == step - 1
        return begins_here or excess(limit) * np.sign(limit.value - limit.limit) > 1e-6

    binding = tuple(limit for limit in result.binding if abs(excess(limit)) <= 1e-5)
    broken = tuple(filter(is_broken, result.violations))
    return own, replace(result, state=state, series={}, binding=binding, violations=broken)


def _excess(junction: Any, row: Row, field: str) -> float:
    """Of the value over the limit, relative; NaN without either."""
    bound, value = getattr(junction, field, None), row.get(LIMIT_TYPES[field].quantity)
    return math.nan if bound is None or value is None else (value - bound) / max(abs(bound), 1.0)
