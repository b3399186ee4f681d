"""What the name of an attribute means."""

import difflib
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

from gasblend.case.findings import show
from gasblend.case.schema import Field, edge_tables, fields, flat_fields, table_names, trader_tables
from gasblend.convert.graphs.network import (
    METADATA_PREFIX,
    ORDER,
    RESULT_PREFIX,
    result_column,
    setting_tables,
    slot_prefix,
)
from gasblend.units.reading import UnitError, conversion

Role = Literal["field", "id", "order", "metadata", "result", "foreign", "mistyped"]
_SLOT = re.compile(r"([a-z_]+)\.(?:([0-9]{1,9})\.)?(.+)", re.IGNORECASE | re.DOTALL)
_UNIT = re.compile(r"(.+?)\s*[\[(](.+)[\])]\s*")
_CLOSE = 0.82
"""How alike a name and a field must be to count as a typo: lenght is, height and v_max are not."""


@dataclass(frozen=True, slots=True)
class Column:
    role: Role
    name: str
    """The field, by its dotted path among the settings, or else the key in metadata."""
    field: Field | None = None
    slot: tuple[str, int] | None = None
    """For a receipt or the like: its table, and its number at the junction."""
    unit: str | None = None
    advice: str = ""
    is_plain_number: bool = False


def fold(name: Any) -> str:
    return re.sub(r"[\s-]+", "_", str(name).strip().lower())


def misspelt(name: str, known: Iterable[str]) -> str | None:
    """The known name that ``name`` is so close to that it can hardly be someone's own."""
    candidates = list(known)
    matches = difflib.get_close_matches(name[:100], candidates, n=1, cutoff=_CLOSE)
    matches += [other for other in candidates if len(name) > 3 and sorted(other) == sorted(name)]
    return matches[0] if matches else None


def column_of(table: str | None, attribute: str, *, has_result: bool) -> Column:
    """The meaning of an attribute of a node ("junction"), an edge, or the graph (None)."""
    name = attribute.strip()
    if table is None and has_result and name.startswith(RESULT_PREFIX):
        return Column("result", attribute)
    if table in edge_tables() and fold(name) == ORDER:
        return Column("order", ORDER)
    match = _SLOT.fullmatch(name) if table == "junction" else None
    if match is None or match[1].lower() not in trader_tables():
        return _column(table, attribute, "", has_result)
    slot = (match[1].lower(), int(match[2] or 1))
    if fold(match[3]) in ("id", "order"):
        return Column("id" if fold(match[3]) == "id" else "order", fold(match[3]), slot=slot)
    return replace(_column(slot[0], match[3], slot_prefix(*slot), has_result), slot=slot)


def _column(table: str | None, attribute: str, prefix: str, has_result: bool) -> Column:
    known, name = _fields(table), fold(attribute)
    if name in known:
        return Column("field", name, known[name], is_plain_number=known[name].type == "number")
    if name.startswith(METADATA_PREFIX):
        return Column("metadata", attribute.strip()[len(METADATA_PREFIX) :])
    stem = name.partition(".")[0]
    if has_result and stem in _result_columns(table):
        return Column("result", attribute)
    if table is None and stem in setting_tables():  # The whole table is one attribute.
        return Column("mistyped", attribute, advice=stem)
    if with_unit := _with_unit(attribute.strip(), known):
        return with_unit
    bare = fold(match[1]) if (match := _UNIT.fullmatch(attribute[:200])) else name
    elsewhere = _elsewhere(table)
    owners = [path for path in elsewhere if path.endswith(f".{bare}")]
    if owners and not prefix:
        return Column("foreign", attribute, advice=f"Did you mean {show(owners[0])}?")
    if table in edge_tables() and (others := [t for t in edge_tables() if bare in fields(t)]):
        return Column("foreign", attribute, advice=f"It is a field of a {others[0]}.")
    near = misspelt(re.sub(r"\.[0-9]+\.", ".", bare), [*known, *elsewhere])
    if near is not None and near != bare:
        return Column("mistyped", attribute, known.get(near), advice=prefix + near)
    return Column("foreign", attribute)


def _with_unit(attribute: str, known: dict[str, Field]) -> Column | None:
    """``length [km]`` always names a unit; ``length_km`` does if there is such a unit."""
    numbers = {name: field for name, field in known.items() if field.type == "number"}
    if (match := _UNIT.fullmatch(attribute[:200])) and (name := fold(match[1])) in numbers:
        return Column("field", name, numbers[name], unit=match[2])
    for name, field in numbers.items():
        if fold(attribute).startswith(f"{name}_"):
            unit = fold(attribute)[len(name) + 1 :].replace("_", " ")
            if unit.strip() and not unit.isdigit():
                with suppress(UnitError):
                    conversion(unit, field)
                    return Column("field", name, field, unit=unit)
    return None


@cache
def _fields(table: str | None) -> dict[str, Field]:
    if table is not None:
        return fields(table)
    free = fields(None)["metadata"]
    return flat_fields(None) | {name: replace(free, name=name) for name in setting_tables()}


@cache
def _elsewhere(table: str | None) -> list[str]:
    """The dotted names that may stand beside a table's own fields."""
    if table is None:
        return [path for path in _fields(None) if "." in path]
    if table != "junction":
        return []
    shared = fields("junction")
    return [f"{t}.{name}" for t in trader_tables() for name in fields(t) if name not in shared]


@cache
def _result_columns(table: str | None) -> set[str]:
    if table not in table_names("result") or table is None:
        return set()
    return {result_column(table, name) for name in fields(table, "result")}
