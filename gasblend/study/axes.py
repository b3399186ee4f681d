"""What a sweep varies: from text such as ``delivery.D1.energy_max=100:160:1`` to points."""

import itertools
import math
import numbers
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from gasblend.case.edit import expand_path
from gasblend.case.findings import UsageError, refuse_errors, show
from gasblend.case.members import leaf_at
from gasblend.case.records import Case
from gasblend.case.schema import fields, table_names
from gasblend.gas.gases import gases_of
from gasblend.study.choices import is_choice, read_choices
from gasblend.units.blends import stated_blend
from gasblend.units.currency import Currencies
from gasblend.units.reading import UnitError, conversion

MOST_POINTS = 1_000_000
Vary = str | Iterable[str] | Mapping[Any, Any]
"""``PATH=VALUES`` texts, or values by path. Each entry is one axis of the grid."""
Values = tuple[Any, ...]
"""Numbers; of a field that is a choice, booleans or text."""

_NUMBER = re.compile(r"\s*([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?)(.*)", re.S)


class Variable(NamedTuple):
    name: str
    """A path. With a closing ``*``, the values multiply those of the case."""
    values: Values
    units: tuple[str, ...] = ()
    """Those that the values were written in."""


Axis = tuple[Variable, ...]
"""Variables that move together."""


class Line(NamedTuple):
    """The points that differ only along the longest axis of numbers, in rising order."""

    rows: list[int]
    points: list[Values]


class Grid:
    """Every combination of the axes' values. The first axis changes slowest."""

    def __init__(self, axes: Sequence[Axis], currency: str | None = None) -> None:
        self.axes, self.currency = tuple(axes), currency
        self.names = tuple(variable.name for axis in axes for variable in axis)
        self._steps = [list(zip(*(v.values for v in axis), strict=True)) for axis in axes]
        self.size = math.prod(map(len, self._steps))
        if self.size > MOST_POINTS:
            raise UsageError(f"The grid has {self.size:,} points; the limit is {MOST_POINTS:,}.")
        smooth = [i for i, axis in enumerate(axes) if not any(is_choice(v.name) for v in axis)]
        self._longest = max(smooth, key=lambda i: (len(set(self._steps[i])), i), default=None)
        self.along = sum(map(len, axes[: self._longest or 0]))
        """The position, in a point, of the variable that lines run along."""

    def points(self) -> Iterator[Values]:
        return (sum(steps, ()) for steps in itertools.product(*self._steps))

    def ends(self) -> list[Values]:
        """The first point and the last."""
        return [sum((steps[end] for steps in self._steps), ()) for end in (0, -1)]

    def lines(self) -> list[Line]:
        if self._longest is None:  # Nothing lies between two choices, so each point stands alone.
            return [Line([row], [point]) for row, point in enumerate(self.points())]
        steps, points = self._steps[self._longest], list(self.points())
        stride = math.prod(map(len, self._steps[self._longest + 1 :]))
        order = sorted(range(len(steps)), key=steps.__getitem__)
        firsts = (row for row in range(self.size) if row // stride % len(steps) == 0)
        lines = ([first + stride * step for step in order] for first in firsts)
        return [Line(rows, [points[row] for row in rows]) for rows in lines]


def read_grid(case: Case, vary: Vary) -> Grid:
    """A path that the case lacks raises CaseError; anything else that is wrong, UsageError."""
    if isinstance(vary, Mapping):
        axes = [read_axis(case, _pairs(paths, values)) for paths, values in vary.items()]
    else:
        texts = [vary] if isinstance(vary, str) else vary
        axes = [read_axis(case, map(_assignment, _split(text, ";"))) for text in texts]
    return grid_of(case, axes)


def grid_of(case: Case, axes: Sequence[Axis]) -> Grid:
    if not axes:
        raise UsageError("A sweep needs something to vary, as in delivery.D1.energy_max=100:160:1.")
    varied: set[tuple[str, ...]] = set()
    currencies, named = Currencies(), {"currency": case.currency}
    for variable in itertools.chain(*axes):
        for unit in variable.units:
            currencies.add(unit, f"the varied {variable.name}")
        keys = fields_of(case, variable.name)
        if twice := varied.intersection(keys):
            raise UsageError(f"{'.'.join(min(twice))} is varied twice.")
        varied.update(keys)
    refuse_errors(currencies.settle(named))
    return Grid(axes, named["currency"])


def read_axis(case: Case, assignments: Iterable[tuple[str, Any]]) -> Axis:
    axis = tuple(
        variable
        for names, values in assignments
        for name in _split(names, ",")
        for variable in _variables(case, name, values)
    )
    if len({len(variable.values) for variable in axis}) > 1:
        counts = ", ".join(f"{variable.name} has {len(variable.values)}" for variable in axis)
        raise UsageError(f"Fields that move together need as many values each: {counts}.")
    return axis


def fields_of(case: Case, name: str) -> list[tuple[str, ...]]:
    """The keys of the fields that a variable sets. A factor passes over those without a value."""
    keys = expand_path(case, name.removesuffix("*") if is_factor(name) else name)
    field = leaf_at(keys[0])
    if (field is None or field.type != "number") and not is_choice(name):
        kinds = "a number" if is_factor(name) else "a number, a boolean or a choice"
        raise UsageError(f"{name} is not {kinds}, so it cannot be varied.")
    if is_factor(name):
        keys = [each for each in keys if value_at(case, each) is not None]
        if not keys:
            raise UsageError(f"The case gives {name[:-1]} no value to multiply.")
    return keys


def is_factor(name: str) -> bool:
    return name.endswith("*") and not name.endswith(".*")


def value_at(case: Case, keys: Sequence[str]) -> Any:
    value: Any = case
    for key in keys:
        value = value.get(key) if isinstance(value, Mapping) else getattr(value, key)
    return value


def _pairs(paths: Any, values: Any) -> list[tuple[str, Any]]:
    """A tuple of paths takes the same values, or a tuple of values at each step."""
    if isinstance(values, Iterable) and not isinstance(values, str):
        values = list(values)
    if not isinstance(paths, tuple):
        return [(str(paths), values)]
    if isinstance(values, list) and any(isinstance(step, tuple | list) for step in values):
        if not all(isinstance(s, tuple | list) and len(s) == len(paths) for s in values):
            raise UsageError(f"Each step of {', '.join(paths)} needs {len(paths)} values.")
        return list(zip(paths, zip(*values, strict=True), strict=True))
    return [(path, values) for path in paths]


def _split(text: str, mark: str) -> list[str]:
    """An id may hold the mark too, so it separates only where a path follows a field or value."""
    if not isinstance(text, str):
        raise UsageError(f"{show(text)} must be text, as in delivery.D1.energy_max=100:160:1.")
    parts: list[str] = []
    for part in text.split(mark):
        starts_path = part.strip().partition(".")[0] in (*table_names(), *fields(None))
        if parts and not starts_path and not (mark == ";" and "=" in parts[-1] and "=" in part):
            parts[-1] += mark + part
        else:
            parts.append(part)
    return [part.strip() for part in parts]


def _assignment(text: str) -> tuple[str, str]:
    name, _, values = text.replace("=*=", "*=").rpartition("=")
    if not name.strip():
        raise UsageError(f"{show(text)} must be written PATH=START:STOP:STEP or PATH=A,B,C.")
    return name.strip(), values


def _variables(case: Case, name: str, stated: Any) -> list[Variable]:
    """One, or one for each supplier where the same volume or energy is another mass to each."""
    if isinstance(stated, str) and stated.lstrip().startswith("*="):
        name, stated = f"{name}*", stated.lstrip().removeprefix("*=")
    targets = fields_of(case, name)
    field = leaf_at(targets[0])
    assert field is not None
    if is_choice(name):
        return [Variable(name, read_choices(case, name, field, stated))]
    try:
        quantities = list(_quantities(stated, is_factor(name)))
        units = {unit: conversion(unit, field, gases_of(case)) for _, unit in quantities}
        blends = {name: stated_blend(case, targets[0])}
        if any(convert.needs_blend for convert in units.values()):
            each = {".".join(keys): stated_blend(case, keys) for keys in targets}
            blends = each if len(set(each.values())) > 1 else blends
        found = {
            path: tuple(units[unit](number, blend) + 0.0 for number, unit in quantities)
            for path, blend in blends.items()
        }
    except (UnitError, OverflowError) as problem:
        raise UsageError(f"{name}: {problem}") from None
    if not quantities or not all(math.isfinite(x) for values in found.values() for x in values):
        raise UsageError(f"{name} needs at least one value, and all must be finite.")
    return [Variable(path, values, tuple(units)) for path, values in found.items()]


def _quantities(stated: Any, are_factors: bool) -> Iterator[tuple[float, str]]:
    is_many = isinstance(stated, Iterable) and not isinstance(stated, str)
    for item in stated if is_many else [stated]:
        if isinstance(item, str):
            yield from _from_text(item, are_factors)
        elif isinstance(item, numbers.Real | Decimal) and not isinstance(item, bool):
            yield float(item), ""
        else:
            raise UnitError(f"{show(item)} is not a number.")


def _from_text(text: str, are_factors: bool) -> Iterator[tuple[float, str]]:
    """Numbers and ranges between commas. A unit that is stated once holds for all of them."""
    items = [list(map(_quantity, item.split(":"))) for item in text.split(",")]
    units = {unit for item in items for _, unit in item if unit}
    if len(units) > 1 or (units and are_factors):
        allowed = "no unit, as they are factors" if are_factors else "one unit"
        raise UnitError(f"The values {show(text)} must have {allowed}.")
    for item in items:
        if len(item) not in (1, 3):
            raise UnitError(f"A range is START:STOP:STEP, as in 100:160:1, not {show(text)}.")
        stated = [number for number, _ in item]
        for number in _range(*stated) if len(item) == 3 else stated:
            yield float(number), "".join(units)


def _quantity(text: str) -> tuple[Decimal, str]:
    match = _NUMBER.fullmatch(text.replace("−", "-"))
    if match is None or re.match(r"[.;]", match[2]):
        raise UnitError(f"{show(text)} is not a number.")
    return Decimal(match[1]), match[2].strip()


def _range(start: Decimal, stop: Decimal, step: Decimal) -> list[Decimal]:
    """In decimals, so that 0:0.3:0.1 ends at 0.3. A shorter last step reaches STOP."""
    if start == stop:
        return [start]
    if step == 0 or (step > 0) != (stop > start):
        sign = "above" if stop > start else "below"
        raise UnitError(f"To get from {start} to {stop}, the step must be {sign} 0, not {step}.")
    steps = (stop - start) / step
    if steps >= MOST_POINTS:
        raise UnitError(f"The range has {steps + 1:.3g} points; the limit is {MOST_POINTS:,}.")
    count = max(math.ceil(steps - Decimal("1e-6")), 1)
    return [start + step * index for index in range(count)] + [stop]
