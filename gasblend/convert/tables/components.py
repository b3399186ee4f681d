"""Reading the sheet of one component table."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from gasblend.case.findings import Finding, error, list_some, note, show, warning
from gasblend.case.schema import CURRENT_VERSION, alternatives
from gasblend.changes.values import SUPPLY
from gasblend.convert.tables.cells import (
    FieldReader,
    OwnKeyReader,
    as_natural_gas,
    read_id,
    read_text,
)
from gasblend.convert.tables.headers import (
    Names,
    column_names,
    fits,
    heading,
    is_skipped,
    one_unit,
    split_unit,
    taken_for,
    units_in,
)
from gasblend.convert.tables.numerals import Numerals
from gasblend.convert.tables.sheet import (
    HEADER_ROWS,
    Broken,
    CellError,
    Sheet,
    TablePlaces,
    check_size,
    is_blank,
)
from gasblend.gas.gases import Gases

_OWN_KEY = re.compile(r"\s*metadata\s*[.:](.+)", re.I | re.S)
_NUMBER_START = re.compile(r"\s*[+-]?[.,]?\d")
TOTAL = re.compile(r"(grand )?totals?:?|sum(me)?:?", re.I)
NEEDS_NEWER = f"To use it, state the version {CURRENT_VERSION['case']} on the sheet named version."


def find_header(sheet: Sheet, names: Names) -> tuple[int, set[str]]:
    """The first row that names most columns, and those columns. Titles may stand above it."""
    best: tuple[int, set[str]] = (0, set())
    for index, row in enumerate(sheet.rows[:HEADER_ROWS]):
        named = {found.name for found in names.match(row[:200]) if found}
        if len(named) > len(best[1]):
            best = index, named
        elif "id" in best[1] and len(best[1]) > 3:
            break
    return best


class TableReader:
    """Finds the header when it is made, and reads the rows on request."""

    def __init__(self, sheet: Sheet, table: str, names: Names, system: Any = None) -> None:
        self.sheet, self.table, self.names, self.system = sheet, table, names, system
        self.known = {name: field for name, field in names.known.items() if field}
        self.findings: list[Finding] = []
        self.places = TablePlaces(sheet.label, replace(sheet, rows=[]).place)
        self.prices: dict[str, str] = {}
        """Each unit that a price was read in, and where it first stands."""
        self._units: dict[str, str] = {}
        self._own_keys: dict[str, int] = {}
        self._strangers: list[int] = []
        self._plain: dict[str, str] = {}
        for rows, columns in sheet.merged:
            sheet.spread(rows, columns[:1], sheet.cell(rows[0], columns[0]))
        self._top, _ = find_header(sheet, names)
        self._header = sheet.rows[self._top] if sheet.rows else []
        self._first = self._top + 1
        self._read_header()

    def number_cells(self, only: str | None = None) -> Iterator[Any]:
        for name, column in self.places.columns.items():
            if name != "id" and self.known[name].type == "number" and only in (None, name):
                yield from (row[column] for row in self._body() if column < len(row))

    def read(
        self, gases: Gases, numerals: Numerals, defaults: Mapping[str, Any]
    ) -> dict[str, dict[str, Any]]:
        """The components by id. ``defaults`` has what the user gives for a blank, by field."""
        if "id" not in (columns := self.places.columns) and "name" in columns:
            self._plain.pop("name", None)
            columns["id"] = columns.pop("name")
            self._plain["id"] = self._header[columns["id"]]
        if "id" not in columns:
            self._explain_missing_header()
            return {}
        if self._plain:
            message = taken_for((cell, name) for name, cell in self._plain.items())
            where = self.sheet.place(self._top)
            self.findings.append(note("name-assumed", (self.table,), message, where))
        self._square_up()
        self._spread_across()
        self._read_units_row()
        self._read_units_above()
        self._read_ids(defaults)
        self._check_strangers()
        self._check_surroundings()
        records: dict[str, dict[str, Any]] = {name: {} for name in self.places.rows}
        for record in records.values() if "gas_type" in defaults else ():
            record["gas_type"] = defaults["gas_type"]
        readers = []
        for name, field in self.known.items():
            if name in self.places.columns:
                try:
                    own = numerals.for_column(partial(self.number_cells, name))
                    readers.append(FieldReader(field, self._units[name], gases, own))
                except CellError as problem:
                    self._error(problem.code, str(problem), self._top, self.places.columns[name])
        # The blend comes first, since volumes and energies are converted by it.
        ranks = {name: rank for rank, name in enumerate(SUPPLY)}
        for reader in sorted(readers, key=lambda reader: ranks.get(reader.field.name, len(ranks))):
            self._read_column(records, columns[reader.field.name], reader)
        for key, column in self._own_keys.items():
            self._read_column(records, column, OwnKeyReader(key))
        if records:
            self._check_required(defaults)
            self._check_total(records)
            self._report_assumptions(readers)
        return records

    def _body(self) -> list[list[Any]]:
        return self.sheet.rows[self._first :]

    def _error(self, code: str, message: str, row: int, column: int | None, *keys: str) -> None:
        self.findings.append(
            error(code, (self.table, *keys), message, self.sheet.place(row, column))
        )

    def _warn(self, code: str, message: str, row: int, column: int | None = None) -> None:
        self.findings.append(warning(code, (self.table,), message, self.sheet.place(row, column)))

    def _read_header(self) -> None:
        columns, headers = self.places.columns, self.names.match(self._header)
        for column, (cell, found) in enumerate(zip(self._header, headers, strict=True)):
            if isinstance(cell, str) and (own := _OWN_KEY.fullmatch(cell)):
                name, first = cell, self._own_keys.setdefault(read_text(own[1]), column)
            elif found:
                name, first = found.name, columns.setdefault(found.name, column)
                self._units.setdefault(name, found.unit)
                self._plain |= {name: cell} if found.is_plain else {}
            else:
                self._strangers.append(column)
                continue
            if first != column:
                message = f"{name} is at {self.sheet.place(self._top, first)} too. Keep one."
                self._error("duplicate-column", message, self._top, column)

    def _expected(self) -> str:
        known, rivals = self.known, alternatives(self.table)
        needed = ["id", *(heading(f) for f in known.values() if f.required or f.name in rivals[:1])]
        return f"A {self.table} table is headed, for example: {', '.join(needed)}."

    def _explain_missing_header(self) -> None:
        filled = (i for i, row in enumerate(self.sheet.rows) if not all(map(is_blank, row)))
        first = next(filled, None)
        if first is None:
            message = "It is empty, without even a header, so the table has no rows."
            self.findings.append(warning("empty-sheet", (self.table,), message, self.sheet.label))
            return
        row = self._top if self.places.columns else first
        found = list_some(show(cell, 30) for cell in self.sheet.rows[row] if not is_blank(cell))
        message = f'No column is headed "id"; this row has {found}. {self._expected()}'
        self._error("missing-column", f"{message} `gasblend template` writes a starter.", row, None)

    def _square_up(self) -> None:
        """Give every row the header's length."""
        rows, width = self.sheet.rows, len(self._header)
        check_size(self.sheet.label, len(rows), width)
        lengths = {len(row) for row in self._body() if any(row)}
        for index, row in enumerate(self._body(), self._first):
            if len(row) < width:
                row.extend([""] * (width - len(row)))
            # An unquoted separator shifts the cells after it, unless every row just ends in one.
            is_long = len(row) > width and self.sheet.separator and any(row)
            if is_long and (len(lengths) > 1 or not all(map(is_blank, row[width:]))):
                message = (
                    f"The row has {len(row)} cells and the header has {width}. Put a value "
                    f"that holds {show(self.sheet.separator)} in double quotes."
                )
                self._error("syntax", message, index, None)

    def _spread_across(self) -> None:
        """A merged cell counts for each field that it spans, unless it is a header or a note."""
        fielded = sorted(self.places.columns.values())
        for rows, columns in self.sheet.merged:
            is_note = rows[0] > self._top and self.places.columns["id"] in columns
            if self._top not in rows and not is_note:
                spanned = (column for column in fielded if column in columns)
                self.sheet.spread(rows, spanned, self.sheet.cell(rows[0], columns[0]))

    def _read_units_above(self) -> None:
        """A column without a unit takes that of a heading above it, as in Pressure [bar]."""
        for name, field in self.known.items():
            if self._units.get(name) == "" and field.unit not in (None, "1"):
                rows = reversed(range(max(self._top - 2, 0), self._top))
                cells = (self.sheet.cell(row, self.places.columns[name]) for row in rows)
                units = (unit for cell in cells for unit in units_in(cell) if fits(unit, field))
                self._units[name] = next(units, "")

    def _read_units_row(self) -> None:
        """A row right below the header may give the units."""
        if self._first == len(self.sheet.rows):
            return
        below, known = self.sheet.rows[self._first], self.known
        # A header that is merged with the cell below it is no unit.
        row = ["" if a == b else a for a, b in zip(below, self._header, strict=False)]
        units = {}
        for name, column in self.places.columns.items():
            if name == "id" or known[name].type != "number":
                continue
            if not isinstance(row[column], str):
                return
            unit = split_unit(row[column])[1] or row[column].strip()
            if _NUMBER_START.match(row[column]) and not fits(unit, known[name]):
                return
            if unit not in ("", "-", "1"):
                units[name] = unit
        has_id = not is_blank(row[self.places.columns["id"]])
        if has_id and not any(fits(unit, known[name]) for name, unit in units.items()):
            return
        if not units and any(str(cell).strip(" -[]") for cell in row):
            return
        for name, unit in units.items():
            try:
                self._units[name] = one_unit(unit, self._units[name], "the header")
            except CellError as problem:
                self._error(problem.code, str(problem), self._first, self.places.columns[name])
        self._first += 1

    def _read_ids(self, defaults: Mapping[str, Any]) -> None:
        column, rows = self.places.columns["id"], self.places.rows
        others = [
            c for c in (*self.places.columns.values(), *self._own_keys.values()) if c != column
        ]
        needs_more = any(f.required and f.name not in defaults for f in self.known.values())
        for index, row in enumerate(self._body(), self._first):
            cell = row[column]
            is_alone = all(is_blank(row[other]) for other in others)
            is_comment = type(cell) is str and cell.lstrip()[:1] in ("", "#")
            if (is_alone and is_comment) or row == self._header:
                continue
            if is_blank(cell):
                self._error("empty-id", "The row has no id. Give it one.", index, column)
                continue
            if is_alone and others and needs_more:
                message = f"The row holds only {show(cell)}. Fill it in, or start a note with #."
                self._error("missing-field", message, index, column)
                continue
            try:
                name = read_id(cell)
            except CellError as problem:
                self._error(problem.code, str(problem), index, column)
                continue
            if rows.setdefault(name, index) != index:
                message = (
                    f"{show(name)} is the id at {self.sheet.place(rows[name])} too. Rename one."
                )
                self._error("duplicate-id", message, index, column, name)

    def _read_column(
        self, records: dict[str, dict[str, Any]], column: int, reader: FieldReader | OwnKeyReader
    ) -> None:
        rows, place = self.sheet.rows, self.sheet.place
        field = reader.field.name if isinstance(reader, FieldReader) else "metadata"
        for (name, index), record in zip(self.places.rows.items(), records.values(), strict=True):
            cell = rows[index][column]
            if cell == "" or (type(cell) is str and reader.is_absent(cell)):
                continue
            try:
                record[field] = reader.read(cell, record)
            except CellError as problem:
                self._error(problem.code, str(problem), index, column, name, field)
                continue
            if isinstance(reader, FieldReader) and reader.is_price:
                at = place(self._top, column), place(index, column)
                self.prices.setdefault(*reader.last_unit(*at))

    def _check_strangers(self) -> None:
        for column in self._strangers:
            cell = self._header[column]
            if isinstance(cell, Broken):
                self._error(cell.code, cell.message, self._top, column)
            elif not is_skipped(text := read_text(cell)):
                self._judge_stranger(text, column)

    def _judge_stranger(self, text: str, column: int) -> None:
        """A header that may mean a field is an error; any other column is left out."""
        is_filled = any(not is_blank(row[column]) for row in self._body())
        hint = self.names.advice(text, self.places.columns) if text else None
        advice = f"head it {show('metadata.' + text)} to keep it, or {show('# ' + text)} to skip it"
        if column_names(self.table).find(text):
            message = f"{show(text)} is left out. {NEEDS_NEWER} If it is your own, {advice}."
        elif hint is not None:
            own = f"If the column is your own, {advice}."
            message = f"A {self.table} has no field {show(text)}.{hint} {own}"
        elif text:
            message = f"{show(text)} is no field, so it is left out; {advice}."
        else:
            message = "This column has no header, so it is left out."
        if hint is not None:
            self._error("unknown-field", message, self._top, column)
        elif is_filled:
            self._warn("ignored-column", message, self._top, column)

    def _check_surroundings(self) -> None:
        """Sorting a sheet with its header can leave components above it."""
        known, columns = self.known, self.places.columns
        needed = [c for name, c in columns.items() if name == "id" or known[name].required]
        for index, row in enumerate(self.sheet.rows[: self._top]):
            cells = [row[c] for c in columns.values() if c < len(row)]
            is_full = all(c < len(row) and not is_blank(row[c]) for c in needed)
            if is_full and sum(bool(re.search(r"\d", str(cell))) for cell in cells) > 1:
                message = f"This row is above the header. If it is a {self.table}, move it below."
                self._warn("ignored-row", message, index)

    def _check_required(self, defaults: Mapping[str, Any]) -> None:
        known, rivals = self.known, alternatives(self.table)
        given = {*defaults, *self.places.columns}
        missing = [name for name in known if known[name].required and name not in given]
        if rivals and given.isdisjoint(rivals):
            missing.append(" or ".join(rivals))
        for name in missing:
            message = f"There is no column for {name}. {self._expected()}"
            self._error("missing-column", message, self._top, None)

    def _check_total(self, records: dict[str, dict[str, Any]]) -> None:
        name = next(reversed(records))
        last, known = records[name], self.known
        if not TOTAL.fullmatch(name) or any("references" in known[f].definition for f in last):
            return
        for field, value in last.items():
            if known[field].type == "number" and value and len(records) > 2:
                total = sum(float(record.get(field, 0)) for record in records.values())
                if math.isclose(total, 2 * value):
                    message = f"This row adds up the others; it is no {self.table}. Remove it."
                    self._error("total-row", message, self.places.rows[name], None, name)
                    return

    def _report_assumptions(self, readers: list[FieldReader]) -> None:
        bare = [r.field for r in readers if r.used_default_unit and r.field.unit != "1"]
        headers = {name: self._header[column] for name, column in self.places.columns.items()}
        bare = [f for f in bare if not self.sheet.implies_unit(headers[f.name], f.name)]
        if bare:
            message = (
                f"Headers without a unit were read as {', '.join(map(heading, bare))}. "
                "Add each unit in square brackets, whether these or others."
            )
            self._warn("unit-assumed", message, self._top, self.places.columns[bare[0].name])
        for reader in (reader for reader in readers if reader.assumed_natural_gas):
            where = self.sheet.place(self._top, self.places.columns[reader.field.name])
            self.findings.append(as_natural_gas(reader.field, (self.table,), where, self.system))
