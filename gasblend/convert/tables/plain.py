"""Writing any table of values as one CSV file or one sheet."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from gasblend.case.files import StrPath, atomic_path
from gasblend.case.findings import Finding, UsageError
from gasblend.convert.tables.csvfile import csv_bytes
from gasblend.convert.tables.table import Column, Table

__all__ = ["TABLE_SUFFIXES", "write_table"]

TABLE_SUFFIXES = (".csv", ".xlsx")


def write_table(
    path: StrPath, header: Sequence[str], rows: Iterable[Sequence[Any]], *, sheet: str = "table"
) -> list[Finding]:
    """Write .csv or .xlsx, whole or not at all; return what did not fit.

    Floats keep every digit, None and NaN are blank, and text never becomes a formula.
    """
    target = Path(path)
    if target.suffix.lower() not in TABLE_SUFFIXES:
        raise UsageError(f"Cannot write a table as {target.name!r}. Use .csv or .xlsx.")
    table = Table(sheet, list(map(Column, header)), [list(map(_plain, row)) for row in rows])
    if target.suffix.lower() == ".xlsx":
        from gasblend.convert.tables.workbook import write_workbook

        return write_workbook(target, [table])
    with atomic_path(target) as scratch:
        scratch.write_bytes(csv_bytes(table))
    return []


def _plain(value: Any) -> Any:
    if hasattr(value, "item"):  # A NumPy scalar.
        value = value.item()
    return None if value == "" or (isinstance(value, float) and math.isnan(value)) else value
