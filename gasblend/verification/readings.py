"""The limits that a state meets or breaks."""

from typing import NamedTuple

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.records import Case
from gasblend.case.result import Limit
from gasblend.case.schema import fields
from gasblend.units.display import display_of
from gasblend.verification.check import Check, Comparison

TOLERANCE = 1e-6


class Reading(NamedTuple):
    keys: tuple[str, str, str]
    limit: float
    value: float
    excess: float
    """By how much the limit is broken, relative; negative where there is room."""
    is_binding: bool
    start: float | None = None
    duration: float | None = None
    """Over time, as for a ``Limit``."""

    def words(self, case: Case) -> str:
        display = display_of(case)
        unit = display.unless_si(display.at(self.keys, is_alone=True))
        return f"The value is {unit.text(self.value, 9)}, against {unit.text(self.limit, 9)}."

    def as_limit(self) -> Limit:
        return Limit(".".join(self.keys), self.limit, self.value, None, self.start, self.duration)


def binding_limits(readings: list[Reading]) -> tuple[Limit, ...]:
    """The inequalities that the state meets exactly."""
    return tuple(reading.as_limit() for reading in readings if reading.is_binding)


def broken_limits(readings: list[Reading]) -> tuple[Limit, ...]:
    return tuple(reading.as_limit() for reading in readings if reading.excess > TOLERANCE)


def excess_of(check: Check, comparison: Comparison) -> Vector:
    field, limit, value, side, _ = comparison
    floor = check.floors().get(fields(check.table.name)[field].unit or "1", 1.0)
    difference = (value - limit) / np.maximum(abs(limit), floor)
    return side * difference if side else abs(difference)


def read_limits(check: Check) -> list[Reading]:
    """The limits of one table that bind, or that are broken however slightly."""
    table = check.table.name
    found: list[tuple[int, Reading]] = []
    for comparison in check.comparisons():
        (field, limit, value, _, is_telling), excess = comparison, excess_of(check, comparison)
        is_binding = (excess > -TOLERANCE) & is_telling
        if len(at := np.flatnonzero(is_binding | (excess > 0))):
            columns = (column[at].tolist() for column in (limit, value, excess, is_binding))
            rows = zip(at.tolist(), *columns, strict=True)
            found += [(i, Reading((table, check.ids[i], field), *rest)) for i, *rest in rows]
    return [reading for _, reading in sorted(found, key=lambda pair: pair[0])]
