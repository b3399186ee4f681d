"""Booleans, numbers and ids, of whatever type a person or a program gave them."""

import math
from typing import Any

# Excel saves TRUE and FALSE to CSV in its own language.
_TRUE = ("true", "yes", "y", "on", "1", "1.0", "1,0", "wahr", "vrai", "verdadero", "vero", "waar")
_FALSE = ("false", "no", "n", "off", "0", "0.0", "0,0", "falsch", "faux", "falso", "onwaar")
_TRUTH = dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False)


def to_boolean(value: Any, otherwise: Any = None) -> Any:
    return _TRUTH.get(str(value).strip().lower(), otherwise)


def to_number(value: Any, otherwise: Any = math.nan) -> Any:
    """A number, or the text of one, as a float."""
    # Python alone reads 1_0 as ten.
    if isinstance(value, bool) or not isinstance(value, int | float | str) or "_" in str(value):
        return otherwise
    try:
        return float(value)
    except (ValueError, OverflowError):
        return otherwise


def to_id(value: Any) -> str:
    """A column with gaps turns 7 into 7.0, which is still the id 7."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
