"""DataFrames as the sheets of a workbook, so that one reader serves both."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from functools import partial
from typing import Any

import pandas as pd

from gasblend.case.findings import CaseError, Finding, error, refuse_errors, show
from gasblend.case.schema import Field, blank_case, table_names
from gasblend.convert.format import Document, ReadOptions
from gasblend.convert.objects import (
    as_float,
    by_id,
    converted_units,
    is_missing,
    is_no_limit,
    native,
    not_finite,
    stated_fields,
    stated_value,
)
from gasblend.convert.tables.headers import column_names, plain_name, split_unit
from gasblend.convert.tables.reading import read_pages, sheets_meant
from gasblend.convert.tables.sheet import Broken, Page, Sheet
from gasblend.convert.tables.species import ID_WORDS, analysis_names
from gasblend.convert.tables.text import to_cell

_CELLS = (str, int, float, date, time, timedelta)
_SERIES = "the DataFrame"
Columns = list[tuple[str, Any]]
"""Each heading, with its values as a Series or an Index."""


@dataclass
class _Frame(Sheet):
    """A DataFrame has no cells to name, but labels."""

    index: Any = None
    names: Sequence[str] = ()

    def place(self, row: int, column: int | None = None) -> str:
        at, across = (column or 0, row) if self.is_turned else (row, column)
        parts = [] if self.label == _SERIES else [self.label]
        if 0 < at <= len(self.index):
            label = f"row {self.index[at - 1]}"
            parts.append(label if self.index.is_unique else f"{label} at position {at - 1}")
        if across is not None and across < len(self.names):
            name = self.names[across]
            is_repeated = self.names.count(name) > 1
            parts.append(
                f"column {name}" + f" (no. {self.names[: across + 1].count(name)})" * is_repeated
            )
        return ", ".join(parts)

    def implies_unit(self, header: Any, name: str) -> bool:
        """Under its own name, a field is in the format's unit, as it is in JSON."""
        return header in (name, f"composition.{name}")


def read_frames(
    frames: Mapping[Any, pd.DataFrame], stated: dict[str, Any], options: ReadOptions
) -> Document:
    """The case that has these frames, and the other parts that are ``stated`` as JSON data."""
    findings: list[Finding] = []
    pages, titles = [], list(map(str, frames))
    parts = sheets_meant(titles)
    for title, part, frame in zip(titles, parts, frames.values(), strict=True):
        label = f"DataFrame {title}"
        if part in stated:
            findings.append(
                error("duplicate-sheet", (), f"{part} is given twice. Keep one.", label)
            )
        elif part == "scenario" and "set" in frame.columns:
            stated[part] = _scenarios(frame, findings)
        else:
            pages.append(Page(title, label, partial(_sheet, frame, part, label)))
    refuse_errors(findings)
    document = read_pages(pages, options, stated if "version" in parts else blank_case() | stated)
    # Nobody prints the notes of a call, and a frame is not passed by accident.
    document.findings = [
        replace(f, severity="warning") if f.code == "ignored-sheet" else f
        for f in document.findings
    ]
    return document


def _scenarios(frame: pd.DataFrame, findings: list[Finding]) -> dict[str, Any]:
    """As ``Case.table`` gives them. A sheet has a cell for each change instead."""
    rows = frame.set_index("id") if "id" in frame.columns else frame
    rows = pd.Series([row for _, row in rows.iterrows()], rows.index, dtype=object)
    return {
        name: stated_fields(row, "scenario", ("scenario", name), findings)
        for name, row in by_id(rows, "scenario", findings).items()
    }


def _sheet(frame: pd.DataFrame, part: str | None, label: str) -> Sheet:
    columns = _columns(frame)
    if part not in table_names() or part == "scenario":
        is_numbered = frame.index.names == [None] and frame.index.dtype.kind in "iu"
        columns = columns if is_numbered else _levels(frame, "field") + columns
        return _assemble(frame, label, columns, [_cells(values) for _, values in columns])
    names = analysis_names() if part == "gas_type" else column_names(part)
    columns = _with_ids(frame, columns, part)
    headers = names.match([heading for heading, _ in columns])
    cells = [
        _of_field(_cells(values), names.known[found.name])
        if found
        else _of_own(_cells(values), heading)
        for (heading, values), found in zip(columns, headers, strict=True)
    ]
    return _assemble(frame, label, columns, cells)


def series_sheet(frame: Any) -> Sheet:
    """A row for each time, which is in the index or else in the first column."""
    frame = frame.to_frame() if isinstance(frame, pd.Series) else frame
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"Series are a path or a DataFrame, not {type(frame).__name__}.")
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    columns = _columns(frame)
    if not (isinstance(frame.index, pd.RangeIndex) and columns and "." not in columns[0][0]):
        columns = _levels(frame, "step") + columns
    return _assemble(frame, _SERIES, columns, [_cells(values) for _, values in columns])


def _columns(frame: pd.DataFrame) -> Columns:
    units, columns = converted_units(frame), []
    for k, name in enumerate(frame.columns):
        heading = ".".join(map(str, name)) if isinstance(name, tuple) else str(name)
        if units.get(heading) and not split_unit(heading)[1]:
            heading = f"{heading} [{units[heading]}]"
        columns.append((heading, frame.iloc[:, k]))
    return columns


def _levels(frame: pd.DataFrame, unnamed: str) -> Columns:
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    return [(unnamed if level.name is None else str(level.name), level) for level in levels]


def _with_ids(frame: pd.DataFrame, columns: Columns, table: str) -> Columns:
    """The index holds the ids unless a column does. A named one is then a column like any other."""
    named = [
        (heading, level)
        for heading, level in _levels(frame, "")
        if heading and not any(heading == h and level.equals(pd.Index(v)) for h, v in columns)
    ]
    headings = [heading for heading, _ in named + columns]
    has_id = any(found and found.name == "id" for found in column_names(table).match(headings))
    if has_id or (table == "gas_type" and any(plain_name(h) in ID_WORDS for h in headings)):
        return named + columns
    if frame.index.nlevels > 1:
        message = 'The index has several levels. Name one of them "id", or add such a column.'
        raise CaseError(error("missing-column", (table,), message))
    return [("id", frame.index), *columns]


def _assemble(frame: pd.DataFrame, label: str, columns: Columns, cells: list[list[Any]]) -> Sheet:
    names = [heading for heading, _ in columns]
    rows = [list(names), *([_cell(cell) for cell in row] for row in zip(*cells, strict=True))]
    return _Frame(label, rows, index=frame.index, names=names)


def _cells(column: Any) -> list[Any]:
    """In Python's own types, with None for a gap."""
    is_short = column.dtype.kind == "f" and column.dtype.itemsize < 8
    values = column.array if is_short else column.tolist()
    return [
        None if gap else as_float(native(v)) for v, gap in zip(values, pd.isna(column), strict=True)
    ]


def _of_field(values: list[Any], field: Field | None) -> list[Any]:
    """Unlike a typed cell, a string is exact: an id keeps its spaces."""
    if field and field.type == "number":
        return [_limit(v, field) if type(v) is float and math.isinf(v) else v for v in values]
    if field and field.type == "object":
        return [stated_value(v, field, (), []) if isinstance(v, dict) else v for v in values]
    if field and field.name == "name":
        return [to_cell(v) if isinstance(v, str) else v for v in values]
    if field is None or "references" in field.definition:
        return [to_cell(v) if v and isinstance(v, str) else v for v in values]
    return values


def _limit(value: float, field: Field) -> Broken | None:
    return None if is_no_limit(value, field) else Broken("not-finite", not_finite(value, field))


def _of_own(values: list[Any], heading: str) -> list[Any]:
    """As JSON, the text 007 stays text."""
    is_kept = plain_name(heading).startswith("metadata")
    return [json.dumps(v) if is_kept and v and isinstance(v, str) else v for v in values]


def _cell(value: Any) -> Any:
    if type(value) is float or type(value) is str:
        return value
    if is_missing(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return value.to_pydatetime(warn=False)
    if isinstance(value, pd.Timedelta):
        return value.to_pytimedelta()
    if isinstance(value, dict | list):
        try:
            return json.dumps(value, allow_nan=False)
        except (TypeError, ValueError):
            return Broken("wrong-type", f"{show(value)} cannot be stored as JSON.")
    return value if isinstance(value, (*_CELLS, Broken)) else str(value)
