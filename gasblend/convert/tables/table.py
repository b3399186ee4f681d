"""A table that is to be written, whatever the file format."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from gasblend.case.schema import Field
from gasblend.convert.tables.text import to_cell, to_json


class Verbatim(str):
    """Text that is in the form for a cell already."""


@dataclass(frozen=True)
class Column:
    header: str
    field: Field | None = None
    note: str = ""
    required: bool = False
    is_text: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of None, booleans, numbers, text, dates and JSON data."""

    name: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    row_fields: Sequence[Field] = ()
    """Where each row holds one field, those fields."""


def cell_text(value: Any) -> str:
    """Of anything but a number, a boolean or None."""
    if isinstance(value, str):
        return value if type(value) is Verbatim else to_cell(value)
    if isinstance(value, datetime):
        return value.isoformat(" ")
    return to_json(value)
