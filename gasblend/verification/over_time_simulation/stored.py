"""The series and the interior of a simulation, read back as arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gasblend.arrays import Vector
from gasblend.case.result import Result
from gasblend.case.schema import fields
from gasblend.verification.over_time_simulation.timeline import Timeline

RATES = frozenset(
    ("flow", "inflow", "outflow", "injection", "withdrawal", "power", "fuel", "energy")
)
"""The series of these fields are means over a step. The others are states at its end."""
AT_ONCE = 200_000
"""About so many values are worked on together, which keeps the memory small."""


class Unfit(Exception):
    """The result lacks something, or holds it in another shape. The argument says where."""


class Stored:
    """Arrays have a row for each of these steps, and NaN for null."""

    def __init__(self, timeline: Timeline, result: Result, steps: range) -> None:
        self.timeline, self.result, self.steps = timeline, result, steps

    def table(self, table: str) -> dict[str, NDArray[Any]]:
        """Each field that the result has for the table, or must have."""
        stated = set().union(*self.result.state[table].values())
        known = fields(table, "result").items()
        names = (k for k, spec in known if spec.required or (k in stated and spec.type != "object"))
        return {name: self.column(table, name) for name in names}

    def column(self, table: str, field: str) -> NDArray[Any]:
        spec, blank = fields(table, "result")[field], [None] * len(self.steps)
        paths = [f"{table}.{name}.{field}" for name in self.timeline.tables[table].ids]
        lists = list(map(self.result.series.get, paths))
        if spec.required and None in lists:
            raise Unfit(("series", paths[lists.index(None)]))
        rows = [each[self.steps.start : self.steps.stop] if each else blank for each in lists]
        kind, shape = float if spec.type == "number" else object, (len(rows), len(blank))
        return _array(rows or np.zeros(shape), kind, shape, ("series", f"{table}.*.{field}")).T

    def inside(self, name: str, *shape: int) -> Vector:
        """With the steps along the last axis but one."""
        rows = self.result.interior.get(name)
        if not isinstance(rows, list) or len(rows) != self.timeline.steps:
            raise Unfit(("interior", name))
        rows = rows[self.steps.start : self.steps.stop]
        values = _array(rows, float, (len(rows), *shape), ("interior", name))
        return values.swapaxes(0, 1) if len(shape) == 2 else values

    def initial(self, table: str, names: Sequence[str], field: str) -> Vector:
        values, keys = self.result.interior.get("initial"), ("interior", "initial")
        paths = [f"{table}.{name}.{field}" for name in names]
        if not isinstance(values, dict):
            raise Unfit(keys)
        return _array([values.get(path) for path in paths], float, (len(paths),), keys)


def _array(rows: Any, kind: type, shape: tuple[int, ...], keys: tuple[str, ...]) -> NDArray[Any]:
    try:
        values: NDArray[Any] = np.array(rows, dtype=kind)
    except (TypeError, ValueError, OverflowError):
        raise Unfit(keys) from None
    if values.shape != shape:
        raise Unfit(keys)
    return values
