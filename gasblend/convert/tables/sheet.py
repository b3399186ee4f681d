"""A grid of cells, whichever kind of file it was read from."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any

from gasblend.case.findings import CaseError, Finding, Keys, error, list_some, note

MAX_CELLS = 50_000_000
MAX_ROWS = 5_000_000
HEADER_ROWS = 100
"""How far down a sheet its header is looked for."""
_NOTHING = re.compile(r"[-‐‑‒–—−]{0,3}|n[./]?\s?a\.?|k\.\s?a\.|null", re.I)


class Percent(float):
    """A number that the sheet shows as a percentage: 0.05 for 5 %."""


@dataclass(frozen=True)
class Broken:
    """A cell that has no value, though it is not blank."""

    code: str
    message: str

    @classmethod
    def showing(cls, text: str) -> Broken:
        return cls("error-cell", f"The cell shows the error {text}. Mend it or clear it.")


UNCALCULATED = Broken(
    "formula-without-value",
    "The file stores no value for this formula. Recalculate and save it in Excel or "
    "LibreOffice, or type the value.",
)


class CellError(ValueError):
    """A cell cannot be read as its field. The caller knows where it is."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


@dataclass
class Sheet:
    """Rows from the first, of text, numbers, booleans, dates or Broken. A blank cell is ""."""

    label: str
    """As in ``sheet pipe`` or ``pipe.csv``."""
    rows: list[list[Any]]
    separator: str | None = None
    """Only CSV files have one."""
    merged: list[tuple[range, range]] = field(default_factory=list)
    """The rows and the columns of each merged cell. Only the first of them holds its value."""
    findings: list[Finding] = field(default_factory=list)
    is_turned: bool = False
    """Its rows are the file's columns."""

    def place(self, row: int, column: int | None = None) -> str:
        return place(self.label, row, column, self.is_turned)

    def implies_unit(self, header: Any, name: str) -> bool:
        """Whether it goes without saying that this bare header is in its field's own unit."""
        return False

    def cell(self, row: int, column: int | None) -> Any:
        is_there = column is not None and row < len(self.rows) and column < len(self.rows[row])
        return self.rows[row][column or 0] if is_there else ""

    def spread(self, rows: range, columns: Iterable[int], value: Any) -> None:
        """Write the value of a merged cell into some of those that it spans."""
        columns = list(columns)
        for row in self.rows[rows.start : rows.stop] if columns and value != "" else ():
            row.extend([""] * (columns[-1] + 1 - len(row)))
            for column in columns:
                row[column] = value

    def note_hidden(self, is_hidden: bool, rows: Sequence[range], columns: Sequence[range]) -> None:
        """What is hidden is read, which may surprise whoever hid it. Blank parts do not matter."""
        width = max(map(len, self.rows), default=0) if columns else 0
        down = [r for run in rows for r in range(run.start, min(run.stop, len(self.rows)))]
        across = [c for run in columns for c in range(run.start, min(run.stop, width))]
        parts = {
            "rows": [str(r + 1) for r in sorted(down) if not all(map(is_blank, self.rows[r]))],
            "columns": [
                column_letters(c)
                for c in sorted(across)
                if any(c < len(row) and not is_blank(row[c]) for row in self.rows)
            ],
        }
        messages = ["The sheet is hidden, and is read all the same."] * is_hidden + [
            f"Hidden {kind} are read like the others: {list_some(names)}."
            for kind, names in parts.items()
            if names
        ]
        self.findings += (note("hidden-cells", (), each, self.label) for each in messages)


@dataclass(frozen=True)
class Page:
    """A sheet that has not been loaded yet."""

    name: str
    label: str
    load: Callable[[], Sheet]


@dataclass(frozen=True)
class TablePlaces:
    """Where a table's components are; it outlives the sheet."""

    label: str
    place: Callable[[int, int | None], str]
    rows: dict[str, int] = field(default_factory=dict)
    columns: dict[str, int] = field(default_factory=dict)

    def locate(self, keys: Keys) -> str:
        row = self.rows.get(str(keys[0])) if keys else None
        if row is None:
            return self.label
        columns = (self.columns[key] for key in map(str, keys[1:3]) if key in self.columns)
        return self.place(row, next(columns, None))


def place(label: str, row: int, column: int | None = None, is_turned: bool = False) -> str:
    start = f"{label}, " if label else ""
    if column is None:
        return f"{start}column {column_letters(row)}" if is_turned else f"{start}row {row + 1}"
    if is_turned:
        row, column = column, row
    return f"{start}cell {column_letters(column)}{row + 1}"


def column_letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def date_cell(moment: datetime) -> date:
    return moment.date() if moment.time() == time() else moment


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def says_nothing(cell: Any) -> bool:
    """Blank, or a dash or ``n/a`` in its place."""
    return isinstance(cell, str) and bool(_NOTHING.fullmatch(cell.strip()))


def check_size(label: str, rows: int, columns: int) -> None:
    """Refuse a sheet before room is made for it."""
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        message = (
            f"The table spans {rows:,} rows and {columns:,} columns; the limit is {MAX_ROWS:,} "
            f"rows and {MAX_CELLS:,} cells. Delete any stray cells far from the rest."
        )
        raise CaseError(error("too-large", (), message, label))
