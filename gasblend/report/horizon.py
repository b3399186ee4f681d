"""A result over time: its clock, its series by field, and each step as a steady result."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from gasblend.case.findings import UsageError
from gasblend.case.limits import LIMIT_TYPES
from gasblend.case.members import path_keys
from gasblend.case.records import Case
from gasblend.case.result import Limit, Result, Row
from gasblend.case.series import case_at, series_by_field
from gasblend.case.states import states_of
from gasblend.report.wording import counted, figure, span, told
from gasblend.units.display import Display, display_of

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


def stored(result: Result, table: str, name: str, field: str) -> Any:
    """A result's value in each step, of which a steady one has one. NaN where it has none."""
    if result.series:
        absent = [None] * len(next(iter(result.series.values())))
        return np.array(result.series.get(f"{table}.{name}.{field}", absent), float)
    return np.array([result.state.get(table, {}).get(name, {}).get(field)], float)


def stated(case: Case, table: str, name: str, field: str) -> Any:
    """A case's value in each step, or the one that holds in all."""
    steady = [getattr(getattr(case, table)[name], field)]
    return np.array(series_by_field(case).get((table, name, field), steady), float)


def shown_unit(case: Case, table: str, field: str) -> str:
    label = display_of(case).unit(table, field, "result").label
    return "t" if label == "kg" else label


def shown_series(case: Case, result: Result, path: str) -> Any:
    """In ``shown_unit``, with NaN where there is no value."""
    unit, values = display_of(case).series(result, path)
    return np.array(values, float) * (1e-3 if unit.label == "kg" else 1.0)


def values_of(case: Case, result: Result, table: str, field: str) -> dict[str, Any]:
    """The shown series of each id that ever has a value."""
    paths = {name: f"{table}.{name}.{field}" for name in result.state.get(table, {})}
    found = {n: shown_series(case, result, p) for n, p in paths.items() if p in result.series}
    return {name: values for name, values in found.items() if not np.isnan(values).all()}


def total_of(case: Case, result: Result, table: str, field: str) -> Any:
    """In each step, or None if no row has the field."""
    rows = list(values_of(case, result, table, field).values())
    return np.nansum(rows, axis=0) if rows else None


def mean_of(result: Result, table: str, field: str) -> float:
    """Of the table's total, in the format's unit."""
    rows = (stored(result, table, name, field) for name in result.state.get(table, {}))
    return sum(float(np.nan_to_num(row).mean()) for row in rows)


def energy_text(display: Display, energy: float) -> str:
    """Of so many MJ. Where rates are in MW, it is in MWh."""
    if display.loose("MJ/s").label == "MW":
        return f"{figure(energy / 3600)} MWh"
    return told(display.loose("MJ"), energy, 4)


def account(case: Case, result: Result) -> Iterator[str]:
    """Sentences on the horizon as a whole."""
    clock, display, sums = clock_of(result), display_of(case), []
    yield f"{clock}."
    if (given := total_of(case, result, "receipt", "injection")) is not None:
        # The shown flows are each for their own gas, so only the unit of time is left to change.
        mass, unit = display.loose("kg"), shown_unit(case, "pipe", "linepack")
        factor = mass.number(1e-3 if unit == "t" else 1.0) / display.loose("kg/s").number(1.0)
        sums.append(f"receipts give {figure(given.sum() * clock.step * factor)} {unit}")
    if result.state.get("delivery"):
        taken = mean_of(result, "delivery", "energy") * clock.duration
        sums.append(f"deliveries take {energy_text(display, taken)}")
    if result.state.get("compressor"):
        used = mean_of(result, "compressor", "power") * clock.duration
        sums.append(f"compressors use {figure(used / 3.6e9)} MWh")
    if sums:
        yield f"In all, {', '.join(sums)}."
    for words, table, field in (("Linepack", "pipe", HELD[0]), ("Inventory", "storage", HELD[1])):
        if (held := total_of(case, result, table, field)) is None:
            continue
        unit = shown_unit(case, table, field)
        if np.ptp(held) <= 1e-7 * held.max():
            yield f"{words} stays at {figure(held[0])} {unit}."
            continue
        low, high = (
            f"{figure(held[k])} {unit} ({clock.when((k + 1) * clock.step)})"
            for k in (int(held.argmin()), int(held.argmax()))
        )
        yield f"{words} swings by {figure(np.ptp(held))} {unit}: {low} to {high}."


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
