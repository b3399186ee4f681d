"""Python's, NumPy's and pandas' values as JSON data. Neither library is imported for it."""

import math
import re
import sys
from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from gasblend.case.findings import CaseError, Finding, Keys, error, show
from gasblend.case.frozen import Record
from gasblend.case.jsontext import MAX_DEPTH
from gasblend.case.schema import Field, fields
from gasblend.convert.scalars import to_id

_SCALARS = {str, int, float, bool, type(None)}


def is_pandas(value: Any, kind: str) -> bool:
    """Whether it is a ``DataFrame`` or a ``Series``."""
    return isinstance(value, getattr(sys.modules.get("pandas"), kind, ()))


def is_timed(value: Any) -> bool:
    """Whether values over time are a Series whose index holds their times, perhaps as text."""
    kinds = "date", "timedelta", "period", "string"
    return is_pandas(value, "Series") and value.index.inferred_type.startswith(kinds)


def joined(series: Mapping[str, Any]) -> Any:
    """One DataFrame of the values by path, of which some have times."""
    first, timed = next((path, each) for path, each in series.items() if is_timed(each))
    frame = timed.to_frame().iloc[:, :0]
    for path, each in series.items():
        is_alike = each.index.equals(timed.index) if is_timed(each) else hasattr(each, "__len__")
        if not is_alike or len(each) != len(timed):
            message = f"Its steps differ from those of {first}. Give all series the same index."
            raise CaseError(error("time-mismatch", ("series", path), message))
    units = {path: unit_of(each) for path, each in series.items() if is_pandas(each, "Series")}
    columns = {f"{p} [{units[p]}]" if units.get(p) else p: list(v) for p, v in series.items()}
    return type(frame)(columns, timed.index)


def converted_units(data: Any) -> Mapping[str, str]:
    """By column, where ``units=`` made the frame. Other labels may have outlived arithmetic."""
    return data.attrs.get("units", {}) if data.attrs.get("unit_system") else {}


def unit_of(series: Any) -> str:
    """That in its name, as in ``diameter [mm]``, or that of the converted frame that it is from."""
    if bracketed := re.fullmatch(r".*\[(.+)\]\s*", str(series.name)):
        return bracketed[1]
    if not (units := converted_units(series)) or series.name in units:
        return units.get(series.name, "")
    message = (
        f"This Series was made from a frame in {series.attrs['unit_system']} units, but its name "
        'does not tell its unit. State it, as in .rename("diameter [mm]").'
    )
    raise CaseError(error("unknown-unit", (), message))


def native(value: Any, depth: int = 0) -> Any:
    """A copy in Python's own types, with None for NA and NaT. The schema refuses what is left."""
    if type(value) in _SCALARS or depth > MAX_DEPTH:
        return value
    if type(value) is dict and _SCALARS.issuperset(map(type, value.values())):
        return dict(value)  # Most rows are such, and tables are long.
    is_named = is_pandas(value, "Series") and value.index.inferred_type == "string"
    if is_named or isinstance(value, Mapping | Record):
        items = (vars(value) if isinstance(value, Record) else value).items()
        return {_scalar(key): native(item, depth + 1) for key, item in items}
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) == 1:
        return [native(item, depth + 1) for item in value]
    return native(value.tolist(), depth) if _is_grid(value) else _scalar(value)


def _is_grid(value: Any) -> bool:
    return getattr(value, "ndim", 0) > 1 and hasattr(value, "tolist")


def _scalar(value: Any) -> Any:
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if (dtype := getattr(value, "dtype", None)) is None or getattr(value, "ndim", None) != 0:
        return value
    if dtype.kind in "mM":  # In nanoseconds, these would turn into integers.
        value = value.astype(f"{dtype.kind}8[us]")
    # As float32, 0.1 is still 0.1 and not 0.10000000149.
    return float(str(value)) if dtype.kind == "f" else value.item()


def as_float(value: Any) -> Any:
    """A database gives its numbers as Decimal."""
    return float(value) if isinstance(value, Decimal) and not value.is_snan() else value


def as_id(value: Any) -> Any:
    """Text in place of a number. 7.0 is 7, since a gap makes a column of integers float."""
    return to_id(value) if type(value) in (int, float) and abs(value) < 1e20 else value


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def is_no_limit(value: Any, field: Field) -> bool:
    """Whether it is an infinity that says the same as leaving the field out."""
    if not isinstance(value, float) or not math.isinf(value) or field.required:
        return False
    side, bound = ("max", "maximum") if value > 0 else ("min", "minimum")
    return field.name.endswith(f"_{side}") and field.default in (None, field.definition.get(bound))


def not_finite(value: float, field: Field) -> str:
    return f'{value} cannot stand for "no limit" in {field.name}. Give a finite number.'


def field_value(value: Any, field: Field | None) -> Any:
    """A native value in its field's type, where there is no doubt what it means."""
    if field is None:
        return value
    if "references" in field.definition:
        return as_id(value)
    if isinstance(value, timedelta) and field.unit == "s":
        return value.total_seconds()
    if isinstance(value, date) and field.name == "start":
        return value.isoformat()
    return value


def stated_value(value: Any, field: Field | None, keys: Keys, findings: list[Finding]) -> Any:
    """The same as in a table, where a gap is absent: None."""
    if is_missing(value := as_float(value)) or (field and is_no_limit(value, field)):
        return None
    if field and isinstance(value, float) and math.isinf(value):
        findings.append(error("not-finite", keys, not_finite(value, field)))
    if field and field.type == "object" and isinstance(value, dict) and field.name != "set":
        # The user's own data may hold null.
        items = {key: None if is_missing(item) else as_float(item) for key, item in value.items()}
        return {k: v for k, v in items.items() if v is not None or field.name == "metadata"}
    return field_value(value, field)


def stated_fields(row: Any, section: str | None, keys: Keys, findings: list[Finding]) -> Any:
    """A row or a section of settings without its gaps."""
    row = native(row)
    if not isinstance(row, dict):
        return row
    known, stated = fields(section), {}
    for name, value in row.items():
        field = known.get(name)
        if field and field.section:
            value = stated_fields(value, field.section, (*keys, name), findings)
        if (value := stated_value(value, field, (*keys, name), findings)) is not None:
            stated[name] = value
    return stated


def by_id(rows: Any, table: str, findings: list[Finding]) -> dict[Any, Any]:
    """The items of a mapping or a Series, with numbers as ids turned into text."""
    found: dict[Any, Any] = {}
    for key, row in rows.items():
        if (name := key if type(key) is str else as_id(_scalar(key))) in found:
            message = f"{show(name)} is the id of more than one row. Keep one."
            findings.append(error("duplicate-id", (table, name), message))
        found[name] = row
    return found
