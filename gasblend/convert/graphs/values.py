"""An attribute's value, of whatever type a program gave it, as the value of a field."""

import math
import re
from collections.abc import Mapping
from typing import Any

from gasblend.case.findings import CaseError, error, show
from gasblend.case.jsontext import MAX_DEPTH, parse_json
from gasblend.case.schema import Field
from gasblend.convert.scalars import to_boolean, to_id, to_number

_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+([eE][+-]?[0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def field_value(value: Any, field: Field, decimal: str | None) -> Any:
    """None for a blank. What does not fit is passed on, for the schema to explain."""
    if not isinstance(value, str):
        value = plain(value, keep_nan=True)
    if field.type == "string" and not field.choices:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        as_text = to_id if "references" in field.definition else str
        return (as_text(value) if value == value else None) if is_number else value
    if is_blank(value) or (field.type in ("object", "array") and value != value):
        return None
    if field.type == "boolean":
        return to_boolean(value, value)
    if not isinstance(value, str):
        return value
    if field.type == "array":
        return parse_json(value)
    if field.choices:
        return value.strip().lower() if value.strip().lower() in field.choices else value
    return _number(value, decimal) if field.type == "number" else json_object(value)


def is_list(value: Any) -> bool:
    return str(plain(value)).lstrip().startswith("[")


def json_object(text: str) -> dict[str, Any]:
    try:
        value = parse_json(text)
    except CaseError as problem:
        if problem.findings[0].code != "syntax":
            raise
        value = None
    if not isinstance(value, dict):
        message = f'{show(text)} must be a JSON object, as in {{"name": ...}}.'
        raise CaseError(error("wrong-type", (), message))
    return value


def plain(value: Any, depth: int = 0, *, keep_nan: bool = False) -> Any:
    """Any Python value as JSON data. What JSON has no type for becomes text."""
    if depth > MAX_DEPTH:
        message = f"The data is nested past the limit of {MAX_DEPTH} levels."
        raise CaseError(error("too-deep", (), message))
    if hasattr(value, "tolist"):  # NumPy's scalars and arrays.
        value = value.tolist()
    if isinstance(value, float) and not (keep_nan or math.isfinite(value)):
        return None if math.isnan(value) else str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item, depth + 1, keep_nan=keep_nan) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, depth + 1, keep_nan=keep_nan) for item in value]
    return str(value)


def _number(text: str, decimal: str | None) -> Any:
    digits = text.strip().replace("−", "-")
    if _THOUSANDS.fullmatch(digits) and decimal != ",":
        if decimal is None:
            message = (
                f"{show(text)} could be {digits.replace(',', '')} or {digits.replace(',', '.')}. "
                "Write it without the comma, or name the decimal mark with --decimal."
            )
            raise CaseError(error("ambiguous-number", (), message))
        digits = digits.replace(",", "")
    elif _DECIMAL_COMMA.fullmatch(digits) and decimal != ".":
        digits = digits.replace(",", ".")
    return to_number(digits, text)
