"""The limits of a case that can be moved to make it solve, and how far."""

from itertools import product
from typing import NamedTuple

from gasblend.case.edit import edit
from gasblend.case.limits import EQUAL, LOWER, UPPER, LimitType, limits_of
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.schema import fields, network_tables
from gasblend.model.law import UNLIMITED

LOWEST_PRESSURE = 1e5
FURTHEST = 3.0
"""Pressures, ratios and demands may rise to this multiple; capacities much further."""
ROOMY = "velocity", "head"
"""Their limits count as capacities."""
COMPRESSION, ELECTROLYSIS = 1e5, 2e8
"""About the work that each takes, in J/kg."""
SMALLEST_FRACTION = 0.05
"""A change to a limit on hydrogen counts relative to this, or to the limit if that is larger."""


class Relaxable(NamedTuple):
    table: str
    name: str
    kind: LimitType
    limit: float
    low: float
    high: float
    """The range in which the limit may move."""
    size: float
    """What a change is measured against."""

    @property
    def path(self) -> str:
        return f"{self.table}.{self.name}.{self.kind.field}"

    def released(self) -> dict[str, float | None]:
        """The change to the case that lets the quantity take the whole range."""
        if self.kind.field == "slack_pressure":
            return {self.path: None}
        if self.kind.side == EQUAL:
            return {self.path.removesuffix("fixed") + "max": self.high}
        return {self.path: self.low if self.kind.side == LOWER else self.high}


def relaxable_limits(case: Case, flow: float) -> list[Relaxable]:
    """``flow`` is a typical mass flow."""
    found = []
    for table in network_tables():
        for (name, row), kind in product(in_service(case, table), limits_of(table)):
            limit = getattr(row, kind.field)
            if limit is not None and abs(limit) < UNLIMITED:
                *reach, size = _reach(table, kind, limit, flow)
                low, high = min(limit, *reach), max(limit, *reach)
                if low < high:
                    found.append(Relaxable(table, name, kind, float(limit), low, high, size))
    return found


def release(case: Case, chosen: list[Relaxable]) -> Case:
    return edit(case, {path: value for each in chosen for path, value in each.released().items()})


def _reach(table: str, kind: LimitType, limit: float, flow: float) -> tuple[float, ...]:
    """The values that a limit may reach, and last the size that a change is measured against."""
    field, side = fields(table)[kind.field], kind.side
    if field.definition.get("maximum") == 1:
        return float(side == UPPER), max(limit, SMALLEST_FRACTION)
    if field.unit == "W":
        usual = flow * (ELECTROLYSIS if table == "receipt" else COMPRESSION)
        return 100 * limit + 10 * usual, limit or usual
    if field.unit == "kg/s" and table != "delivery":
        # No limit crosses 0, which would change the directions that are allowed.
        is_capacity = limit >= 0 if side == UPPER else limit < 0
        return side * 100 * max(abs(limit), flow) if is_capacity else 0.0, abs(limit) or flow
    least = (
        min(limit, LOWEST_PRESSURE) if field.unit == "Pa" else field.definition.get("minimum", 0)
    )
    most = min((100 if kind.quantity in ROOMY else FURTHEST) * limit, field.definition["maximum"])
    return limit if side == UPPER else least, limit if side == LOWER else most, limit
