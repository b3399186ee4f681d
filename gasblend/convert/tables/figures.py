"""Numbers and their descriptions as a sheet shows them, in the units of the case."""

import math
from collections.abc import Iterable
from functools import cache, partial
from typing import Any

from gasblend.case.members import leaf_at, path_keys
from gasblend.case.schema import Field, supplier_tables
from gasblend.changes.values import SUPPLY
from gasblend.units.display import Display, Unit
from gasblend.units.reading import Conversion, is_of_supply
from gasblend.units.scales import ATMOSPHERE

RESULT_DIGITS = 7
"""Fewer than a solver gets right, so that a value at a limit of 20 is 20."""
_GENERAL = {
    "absolute pressure": "pressure",
    "Mass fraction": "Share",
    "mass fraction": "share",
    "mass flow": "flow",
    "Mass flow": "Flow",
    "for each kilogram of CO2": "for CO2",
    "for each kilogram that": "for the gas that",
    " mass it ": " gas it ",
    " in $,": ",",
}


def unit_for(display: Display, path: str, changed: Iterable[str]) -> Unit:
    """For a series or a scenario's value, beside changes to other paths.

    It is the format's own where the gas that a volume or an energy would be of is open.
    """
    keys, unit = path_keys(path), display.at(path)
    if not unit.needs_blend or (field := leaf_at(keys)) is None:
        return unit
    is_supply = keys[0] in supplier_tables() and is_of_supply(field.name)
    is_open = is_supply and keys[1] not in getattr(display.case, keys[0])
    for other in (path_keys(each.removesuffix("*")) for each in changed):
        is_of_row = other[0] == keys[0] and (other[-1] in SUPPLY or len(other) == 2)
        is_open |= other[0] in ("gas", "gas_type") or other[-1] == "gas_type"
        is_open |= is_supply and is_of_row and (other[1] == keys[1] or "*" in other[1])
    return display.labelled(field.unit or "", field) if is_open else unit


def typed(unit: Unit, values: Iterable[Any]) -> list[Any]:
    """For a case, which is read again. Columns repeat their values, and converting is slow."""
    if unit.conversion == Conversion():
        return list(values)
    convert = cache(partial(_typed, unit))
    return [convert(value) if type(value) in (int, float) else value for value in values]


def _typed(unit: Unit, value: float) -> float | str:
    number, convert = unit.typed(value), unit.conversion
    # A gauge pressure has too few digits for a vacuum, which could come back negative.
    is_lost = convert.offset == ATMOSPHERE and not math.isclose(
        convert(number), value, rel_tol=1e-13
    )
    return f"{value!r} Pa" if is_lost else number


def rounded(display: Display, values: Iterable[Any]) -> list[Any]:
    """The converted values of a result. In ``si`` they keep every digit."""
    if display.system == "si":
        return list(values)
    return [float(f"{v:z.{RESULT_DIGITS}g}") if isinstance(v, float) else v for v in values]


def shown(display: Display, unit: Unit, values: Iterable[Any]) -> list[Any]:
    """Values of a result, converted and rounded. What needs no converting stays as it is."""
    return rounded(display, values if unit.conversion == Conversion() else unit.numbers(values))


def described(field: Field, unit: Unit) -> str:
    """The format speaks of absolute pressures and of masses, which barg and Nm³ are not."""
    text = field.description
    for own, general in _GENERAL.items() if unit.conversion != Conversion() else ():
        text = text.replace(own, general)
    return text
