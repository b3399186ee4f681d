"""From a cell of the sheet of scenarios to the value of a change."""

import json
import math
import re
from contextlib import suppress
from typing import Any

from gasblend.case.edit import SERIES
from gasblend.case.members import leaf_at, path_keys
from gasblend.case.schema import Field
from gasblend.convert.scalars import to_boolean
from gasblend.convert.tables.cells import read_anything, read_id, read_object, read_text
from gasblend.convert.tables.numerals import Numerals
from gasblend.convert.tables.sheet import CellError, Percent, says_nothing
from gasblend.units.reading import Conversion, UnitError, conversion, split_quantity

_PLAIN_START = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")


def literal(cell: Any) -> str | None:
    """Text in double quotes stands for itself, whatever else it could be taken for."""
    if isinstance(cell, str) and cell.strip().startswith('"'):
        with suppress(ValueError):
            return json.loads(cell.strip())
    return None


def leaves_alone(cell: Any, path: str) -> bool:
    """A dash or n/a is a blank, unless it could be an id or a name. Null is a change."""
    field = leaf_at(path_keys(path))
    is_text = field is None or (field.type == "string" and not field.choices)
    return says_nothing(cell) and not is_text and cell.strip().lower() != "null"


def read_change(cell: Any, path: str, unit: str, numerals: Numerals) -> Any:
    """What does not read as the field's type stays text, to be explained when it is applied."""
    if (text := literal(cell)) is not None:
        return text
    field, text = leaf_at(path_keys(path)), read_text(cell)
    if text.lower() == "null":
        return None
    if path.startswith(SERIES):
        return text
    if field is None and path.endswith("*") and isinstance(cell, str):
        with suppress(CellError):  # A factor, which may have a decimal comma.
            factor, rest = numerals.read(text, is_share=True)
            return text if rest else factor
    if field is None:
        return text == "TRUE" if text in ("TRUE", "FALSE") else read_anything(cell)
    if field.type == "boolean":
        return to_boolean(text, text)
    if field.type == "object":
        return read_object(cell) if text.startswith("{") else text
    if field.type == "array":
        return read_anything(cell)
    if field.type == "string":
        return text.lower() if text.lower() in field.choices else read_id(cell)
    try:
        return _quantity(cell, text, field, unit, numerals)
    except CellError as problem:
        if problem.code == "ambiguous-number":
            raise
        return text


def price_unit(value: Any, path: str, unit: str) -> str:
    """Of a change that was read in a row with this unit; nothing unless it is a price."""
    field = leaf_at(path_keys(path))
    if field is None or value is None or not (field.unit or "").startswith("$"):
        return ""
    with suppress(UnitError):
        return split_quantity(value)[1] if isinstance(value, str) else unit
    return ""


def _quantity(cell: Any, text: str, field: Field, unit: str, numerals: Numerals) -> Any:
    """A number in the field's own unit, or else text as for --set."""
    own = ""
    if isinstance(cell, str | Percent):
        value, own = numerals.read(text, field.unit == "mol/mol" and "ppm" not in unit.lower())
    elif type(cell) in (int, float):
        value = cell
    else:
        return text
    convert = None
    with suppress(UnitError):
        convert = conversion(unit, field)
    if not math.isfinite(value):
        return text
    if own == "%" and unit and convert and field.unit in ("kg/kg", "mol/mol"):
        # The unit says a percentage of what, as a header does.
        value, own = (value if convert.is_percent else value / 100), ""
    if not own and convert == Conversion():
        return value
    start = _PLAIN_START.match(text)
    if own and start and float(start[0]) == value and text[start.end() :].strip() == own:
        return text
    return f"{str(value).removesuffix('.0')} {own or unit}"
