"""The table of a sweep, and its files."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gasblend.case.cards import Card, Summarised
from gasblend.case.files import StrPath, detect_encoding, read_bytes, writable_now, write_text
from gasblend.case.findings import CaseError, Finding, UsageError, error
from gasblend.case.jsontext import format_json, read_json
from gasblend.convert.archives import open_zip
from gasblend.convert.loading import Origin
from gasblend.convert.tables.csvfile import read_csv
from gasblend.convert.tables.plain import TABLE_SUFFIXES, write_table
from gasblend.convert.tables.sheet import HEADER_ROWS
from gasblend.study.choices import is_choice
from gasblend.study.curves import Tabulated
from gasblend.study.panels import plot_sweep
from gasblend.study.summary import column_units, sweep_card

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT = "gasblend-sweep"
LAST_COLUMNS = ("max_residual", "binding", "breakpoints", "message")
_HEADER = re.compile(r'[,;\t|][ "]*status[ "]*[,;\t|][ "]*objective\b', re.I)


@dataclass(frozen=True, repr=False)
class Sweep(Summarised, Tabulated):
    """What ``sweep`` found: a row for each point, and the ``breakpoints`` between them."""

    @property
    def has_solutions(self) -> bool:
        """Whether any point has one."""
        return any(objective is not None for objective in self.column("objective"))

    @property
    def table(self) -> pd.DataFrame:
        """The rows, in the format's units, which ``attrs["units"]`` names."""
        import pandas as pd

        from gasblend.views.frames import with_units

        frame = pd.DataFrame(self.rows, columns=list(self.columns))
        texts = ("status", "cut_off", "state", "state (result)", *LAST_COLUMNS[1:])
        numbers = (c for c in self.columns if c.rpartition(".")[2] not in texts)
        frame = frame.astype({c: float for c in numbers if not is_choice(c)})
        return with_units(frame, column_units(self), self.case)

    def _card(self, is_brief: bool = False) -> Card:
        return sweep_card(self)

    def save(self, path: StrPath) -> list[Finding]:
        """Write .csv, .xlsx or .json; return what did not fit."""
        return save_rows(path, FORMAT, self.columns, self.rows, self._extras())

    def to_dict(self) -> dict[str, Any]:
        """The JSON document."""
        return table_document(FORMAT, self.columns, self.rows, self._extras())

    def _extras(self) -> dict[str, Any]:
        return {"provenance": self.provenance, "breakpoints": list(map(asdict, self.breakpoints))}

    def plot(self, path: StrPath | None = None, columns: Sequence[str] | None = None) -> Figure:
        """Draw a panel for each of ``columns``, which may hold ``*``; save it if given a path."""
        return plot_sweep(self, path, columns)


def check_table_path(path: StrPath, other: str = "") -> None:
    if Path(path).suffix.lower() not in (*TABLE_SUFFIXES, ".json"):
        advice = "Use .csv, .xlsx or .json" + f", or write {other}" * bool(other)
        raise UsageError(f"Cannot write a table as {Path(path).name!r}. {advice}.")
    writable_now(path)
    if Path(path).is_dir():
        raise CaseError(error("unwritable-file", (), f"Cannot write {path}: it is a folder."))


def save_rows(
    path: StrPath,
    kind: str,
    columns: Sequence[str],
    rows: Sequence[Sequence[Any]],
    extras: dict[str, Any] | None = None,
) -> list[Finding]:
    """Only JSON holds the ``extras``."""
    check_table_path(path)
    if Path(path).suffix.lower() != ".json":
        return write_table(path, columns, rows, sheet=kind.removeprefix("gasblend-"))
    write_text(path, format_json(table_document(kind, columns, rows, extras or {})))
    return []


def table_document(
    kind: str, columns: Sequence[str], rows: Sequence[Sequence[Any]], extras: dict[str, Any]
) -> dict[str, Any]:
    records = [dict(zip(columns, row, strict=True)) for row in rows]
    return {"format": kind, "version": "1.0", **extras, "rows": records}


def is_sweep_table(path: StrPath) -> bool:
    """Whether a file is the table of a sweep, rather than a case or a result."""
    source = Path(path)
    try:
        if source.suffix.lower() == ".xlsx":
            return bool(_from_header(_sheet_rows(source, most=HEADER_ROWS)))
        with source.open("rb") as file:
            head = file.read(65_536)
    except (CaseError, OSError, ValueError):
        return False
    text = head.decode(detect_encoding(head), errors="ignore").lstrip("\ufeff")
    if text.lstrip().startswith("{"):
        return re.search(rf'"format"\s*:\s*"{FORMAT}"', text) is not None
    return _HEADER.search(text) is not None


def read_sweep(path: StrPath) -> Sweep:
    """The cells of a saved table, as they are stored."""
    source = Path(path)
    with Origin(str(path)).marking():
        rows: list[list[Any]] = []
        if source.suffix.lower() == ".json":
            document = read_json(source)[0]
            records = document.get("rows") if isinstance(document, dict) else None
            if isinstance(records, list) and records and all(type(r) is dict for r in records):
                rows = [list(records[0]), *([r.get(c) for c in records[0]] for r in records)]
        else:
            is_book = source.suffix.lower() == ".xlsx"
            rows = _sheet_rows(source) if is_book else read_csv(source).rows
        rows = _from_header(rows)
        body = [row for row in rows[1:] if any(cell not in ("", None) for cell in row)]
        if not body:
            message = (
                "The table of a sweep has columns for the varied fields, then status and "
                "objective, and at least one row."
            )
            raise CaseError(error("wrong-format", (), message))
    width = len(rows[0])
    return Sweep(tuple(rows[0]), [(row + [None] * width)[:width] for row in body])


def _from_header(rows: list[list[Any]]) -> list[list[Any]]:
    """The rows from the header on, which may have got a title above it, or capitals."""
    own = ("status", "objective", *LAST_COLUMNS)
    for index, row in enumerate(rows[:HEADER_ROWS]):
        names = (str(cell).strip() for cell in row)
        header = [name.lower() if name.lower() in own else name for name in names]
        if ("status", "objective") in pairwise(header[1:]):
            return [header, *rows[index + 1 :]]
    return []


def _sheet_rows(path: Path, most: int | None = None) -> list[list[Any]]:
    import python_calamine

    with open_zip(path):  # Refuses an archive that unpacks to gigabytes.
        try:
            book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path)))
            if "sweep" not in book.sheet_names:
                return []
            return book.get_sheet_by_name("sweep").to_python(nrows=most)
        except python_calamine.CalamineError:
            return []
