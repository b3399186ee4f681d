"""A table with a row for each time and a column for each path."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from typing import Any

from gasblend.case.edit import expand_path
from gasblend.case.findings import (
    CaseError,
    Finding,
    Keys,
    error,
    note,
    refuse_errors,
    show,
    warning,
)
from gasblend.case.frozen import FrozenDict
from gasblend.case.members import leaf_at
from gasblend.case.schema import Field, fields, flat_fields, table_names
from gasblend.convert.tables.cells import FieldReader, as_natural_gas, read_text
from gasblend.convert.tables.headers import Names, is_skipped, one_unit, plain_name, split_unit
from gasblend.convert.tables.numerals import LEAVE_BLANK, Numerals
from gasblend.convert.tables.sheet import (
    HEADER_ROWS,
    Broken,
    CellError,
    Sheet,
    is_blank,
    says_nothing,
)
from gasblend.convert.tables.timeline import MOST_TOLD, TimeColumns, Timeline
from gasblend.gas.gases import Gases
from gasblend.units.reading import Conversion, UnitError, conversion, is_of_supply

_TIME_WORDS = re.compile(
    r"(?:local|start|gas|utc)?[\W_]*(?:date|time|day|hour|minute|second|datum|zeit|uhrzeit|stunde)"
    r"(?:s|time|stamp|punkt|stempel)?(?![a-z])[^.]*|t(?![a-z])[^.]*",
    re.I,
)
_COUNTER_WORDS = re.compile(r"|(time)?steps?|period|index|no|nr|k|unnamed\d+")
_PLAIN = {
    mark: re.compile(rf"(?:-?[0-9]++(?:\{mark}[0-9]++)?+(?:[eE][-+]?[0-9]{{1,2}}+)?+\n)*+")
    for mark in ".,"
}
_DOUBTFUL = re.compile(r"^-?[1-9][0-9]{0,2}[.,][0-9]{3}$", re.M)
_SAMPLE_ROWS = 200
"""Enough to show how a table writes its numbers."""


@dataclass(frozen=True)
class Series:
    values: dict[str, list[float]]
    timeline: Timeline
    findings: list[Finding]
    places: dict[Keys, str]
    prices: Mapping[str, str] = FrozenDict()
    """Each unit that a price was read in, and where it first stands."""


@dataclass(frozen=True)
class _Column:
    index: int
    path: str
    field: Field
    unit: str


def header_row(sheet: Sheet) -> int | None:
    """The first row that names a field by its path, or else the first that names a time."""
    rows = list(enumerate(sheet.rows[:HEADER_ROWS]))
    named = (k for k, row in rows if any(map(_named, row[:50])) and not is_skipped(str(row[0])))
    timed = (k for k, row in rows if any(map(_names_time, row[:50])))
    return next(named, next(timed, None))


def looks_like_series(sheet: Sheet) -> bool:
    top = header_row(sheet)
    cells = [] if top is None else sheet.rows[top][:50]
    return any(map(_named, cells)) and any(map(_names_time, cells))


def filled_rows(sheet: Sheet, top: int) -> list[int]:
    """Below the header, without blank rows, comments and the header again."""
    return [
        index
        for index, row in enumerate(sheet.rows[top + 1 :], top + 1)
        if not all(map(is_blank, row)) and row != sheet.rows[top]
        if not (isinstance(row[0], str) and is_skipped(row[0]))
    ]


def numerals_of(sheet: Sheet, rows: Sequence[int], first: int, decimal: str | None) -> Numerals:
    """By the columns from ``first`` on, since a date such as 15.01.2030 is no number."""

    def cells() -> Iterator[Any]:
        return (cell for row in rows[:_SAMPLE_ROWS] for cell in sheet.rows[row][first:])

    return Numerals(decimal, sheet.separator, cells, set)


def read_value(reader: FieldReader, cell: Any, record: dict[str, Any]) -> float:
    """Unlike a component's cell, that of a step has no default."""
    if says_nothing(cell):
        raise CellError("blank-cell", "The cell is blank. Give each step a value.")
    try:
        return reader.read(cell, record)
    except CellError as problem:
        raise CellError(problem.code, str(problem).removesuffix(f" {LEAVE_BLANK}")) from None


class SeriesReader:
    """``data`` is the case that the paths point into; it need not have been checked."""

    def __init__(
        self, sheet: Sheet, data: Mapping[str, Any], gases: Gases, decimal: str | None
    ) -> None:
        self.sheet, self.data, self.gases, self.decimal = sheet, data, gases, decimal
        self.findings: list[Finding] = []
        self.places: dict[Keys, str] = {("series",): sheet.label}
        self._prices: dict[str, str] = {}
        self._blends: dict[Keys, list[float]] = {}

    def read(self, settings: Mapping[str, Any], timezone: str | None) -> Series | None:
        """Nothing for a table without values. CaseError holds all that is wrong with it."""
        sheet, top = self.sheet, header_row(self.sheet)
        if top is None:
            if sum(not all(map(is_blank, row)) for row in sheet.rows) < 2:
                return None
            message = (
                "No row names the columns. Head the first one time, and each other with a path, "
                "as in delivery.D1.energy_max [MW]."
            )
            raise CaseError(error("missing-column", (), message, sheet.label))
        rows = filled_rows(sheet, top)
        units = rows.pop(0) if rows and _is_of_units(sheet.rows[rows[0]]) else None
        times, columns = self._columns(top, units, rows)
        if not columns or not rows:
            refuse_errors([replace(each, severity="error") for each in self.findings])
            return None
        self._check_widths(top, rows)
        numerals = numerals_of(sheet, rows, 0, self.decimal)
        timeline = Timeline()
        try:
            if times:
                timeline = TimeColumns(
                    sheet, top, rows, times, numerals, settings, timezone
                ).timeline()
            else:  # Only its place tells a row's step, so a blank one is not passed over.
                blank = (k for k in range(rows[0], rows[-1]) if all(map(is_blank, sheet.rows[k])))
                rows = sorted({*rows, *blank})
        except CaseError as problem:
            self.findings += problem.findings
        read: dict[int, dict[str, list[float]]] = {}
        # What a supply in MW or m3 weighs depends on its hydrogen in that step.
        for column in sorted(columns, key=lambda column: column.field.name != "h2_fraction"):
            read[column.index] = self._values(column, rows, numerals)
        refuse_errors(self.findings)
        values = {path: each for index in sorted(read) for path, each in read[index].items()}
        return Series(
            values, timeline, self.findings + timeline.findings, self.places, self._prices
        )

    def _columns(
        self, top: int, units: int | None, rows: list[int]
    ) -> tuple[list[int], list[_Column]]:
        times, counters, columns = [], [], []
        for index, cell in enumerate(self.sheet.rows[top]):
            text, where = _text(cell), self.sheet.place(top, index)
            if is_skipped(text) or not (text or any(self._is_filled(r, index) for r in rows)):
                continue
            if _TIME_WORDS.fullmatch(text) and not _COUNTER_WORDS.fullmatch(plain_name(text)):
                times.append(index)
            elif index == 0 and not _named(text) and text.count(".") < 2:
                counters.append(index)
            elif "." not in split_unit(text)[0]:
                message = (
                    f"{show(text)} is no path, so the column is left out. Head it as in "
                    "delivery.D1.energy_max [MW], or start its name with #."
                )
                self.findings.append(warning("ignored-column", (), message, where))
            else:
                unit = "" if units is None else _text(self.sheet.cell(units, index))
                try:
                    columns.append(self._column(index, cell, unit.strip("[]()-"), where))
                except CaseError as problem:
                    self.findings += (error(f.code, (), f.message, where) for f in problem.findings)
        if counters and times:
            message = "The times are taken from the other columns, and this one is left out."
            self.findings.append(note("ignored-column", (), message, self.sheet.place(top, 0)))
        for index in times[2:]:
            message = "There are two time columns already. To leave one out, start its name with #."
            self.findings.append(error("bad-time", (), message, self.sheet.place(top, index)))
        return times[:2] or counters, columns

    def _is_filled(self, row: int, column: int) -> bool:
        return not is_blank(self.sheet.cell(row, column))

    def _column(self, index: int, cell: Any, unit_below: str, where: str) -> _Column:
        keys, unit = _named(cell) or ((split_unit(_text(cell))[0],), "")
        if len(keys) == 3 and keys[0] in table_names():
            ids = self.data.get(keys[0], {})
            alike = [] if keys[1] in ids else [k for k in ids if k.casefold() == keys[1].casefold()]
            keys = (keys[0], alike[0], keys[2]) if len(alike) == 1 else keys
        path = ".".join(keys)
        field = leaf_at(expand_path(self.data, path)[0])
        if field is None or field.type != "number":
            message = f"{path} is not a number, and only numbers can have a series."
            raise CaseError(error("wrong-type", (), message))
        if self.places.setdefault(("series", path), where) != where:
            message = f"{path} is at {self.places['series', path]} too. Keep one."
            raise CaseError(error("duplicate-column", (), message))
        try:
            unit = one_unit(unit, unit_below, "the row below")
            conversion(unit, field, self.gases)
        except (CellError, UnitError) as problem:
            raise CaseError(error("unknown-unit", (), str(problem))) from None
        return _Column(index, path, field, unit)

    def _check_widths(self, top: int, rows: list[int]) -> None:
        width = len(self.sheet.rows[top])
        message = "The row has more cells than the header. Head each column, or quote the value."
        wide = (row for row in rows if not all(map(is_blank, self.sheet.rows[row][width:])))
        self.findings += (
            error("syntax", (), message, self.sheet.place(r)) for r in islice(wide, 3)
        )

    def _values(
        self, column: _Column, rows: list[int], numerals: Numerals
    ) -> dict[str, list[float]]:
        """A pattern is spelt out where its suppliers' gases make its values differ."""
        at, grid = column.index, self.sheet.rows
        cells = [grid[row][at] if at < len(grid[row]) else "" for row in rows]
        numerals = numerals.for_column(lambda: cells)
        numbers = self._plain_numbers(cells, numerals)
        convert = conversion(column.unit, column.field, self.gases)
        targets = expand_path(self.data, column.path)
        self._prices.setdefault(column.unit, self.places["series", column.path])
        if numbers is not None and not convert.needs_blend:
            found = {
                targets[0]: numbers if convert == Conversion() else list(map(convert, numbers))
            }
        else:
            reader = FieldReader(column.field, column.unit, self.gases, numerals)
            found = {}
            for keys in targets if is_of_supply(column.field.name) else targets[:1]:
                found[keys] = self._each(reader, keys, column, rows, numbers or cells)
            if reader.assumed_natural_gas:
                where = self.places["series", column.path]
                self.findings.append(
                    as_natural_gas(column.field, (), where, self.data.get("units"))
                )
        first = found[targets[0]]
        if column.field.name == "h2_fraction":
            self._blends |= {keys[:2]: found.get(keys, first) for keys in targets}
        if all(values == first for values in found.values()):
            return {column.path: first}
        return {".".join(keys): values for keys, values in found.items()}

    def _plain_numbers(self, cells: list[Any], numerals: Numerals) -> list[float] | None:
        """A whole column at once, if it holds only numbers that are written alike."""
        types = set(map(type, cells))
        if types <= {float, int}:
            return cells if all(map(math.isfinite, cells)) else None
        text = "\n".join(cells) + "\n" if types == {str} else "?"
        mark = "," if "," in text else "."
        if not _PLAIN[mark].fullmatch(text) or text.count("\n") != len(cells):
            return None
        if max(map(len, cells)) > 15 and re.search(r"^-?[0-9]{16,}$", text, re.M):
            return None  # A float would lose digits of it.
        try:
            doubtful = _DOUBTFUL.search(text)
            if doubtful and numerals.read(doubtful[0])[0] != float(doubtful[0].replace(",", ".")):
                return None
        except CellError:
            return None
        return list(map(float, text.replace(",", ".").split()))

    def _each(
        self, reader: FieldReader, keys: Keys, column: _Column, rows: list[int], cells: list[Any]
    ) -> list[float]:
        record = dict(self.data[str(keys[0])][keys[1]]) if keys[0] in table_names() else {}
        shares = self._blends.get(keys[:2])
        values: list[float] = []
        faults = []
        for step, (row, cell) in enumerate(zip(rows, cells, strict=True)):
            if shares:
                record["h2_fraction"] = shares[step]
            try:
                values.append(read_value(reader, cell, record))
                if reader.is_price and type(cell) is str:
                    self._prices.setdefault(
                        *reader.last_unit("", self.sheet.place(row, column.index))
                    )
            except CellError as problem:
                values.append(0.0)
                where = self.sheet.place(row, column.index)
                faults.append(error(problem.code, ("series", column.path), str(problem), where))
        self.findings += (fault for fault in faults[:MOST_TOLD] if fault not in self.findings)
        return values


def _text(cell: Any) -> str:
    return "" if isinstance(cell, Broken) else read_text(cell)


def _names_time(cell: Any) -> bool:
    return bool(_TIME_WORDS.fullmatch(_text(cell))) or plain_name(_text(cell)) == "step"


@cache
def _names(table: str | None) -> Names:
    return Names(fields(table) if table else flat_fields(None))


def _named(cell: Any) -> tuple[tuple[str, ...], str] | None:
    """The keys and the unit in a heading. Both an id and a unit may hold dots."""
    first, dot, rest = _text(cell).partition(".")
    if is_skipped(first):
        return None
    table = next((name for name in table_names() if plain_name(name) == plain_name(first)), None)
    if table is None:
        found = _names(None).find(_text(cell)) if dot else None
        return (tuple(found[0].split(".")), found[1]) if found and "." in found[0] else None
    for end in (k for k in range(len(rest) - 1, 0, -1) if rest[k] == "."):
        if found := _names(table).find(rest[end + 1 :]):
            return (table, rest[:end], found[0]), found[1]
    return None


def _is_of_units(row: list[Any]) -> bool:
    return all(isinstance(cell, str) and not re.match(r"\s*[-+.,]?\d", cell) for cell in row)
