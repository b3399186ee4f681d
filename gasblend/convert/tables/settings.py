"""The sheets that hold one value a row: version, case, gas, compression and metadata."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from gasblend.case.findings import Finding, Keys, did_you_mean, error, show
from gasblend.case.schema import Field, fields, flat_fields
from gasblend.convert.tables.cells import FieldReader, read_anything, read_text
from gasblend.convert.tables.headers import Names, is_skipped, one_unit, plain_name
from gasblend.convert.tables.numerals import Numerals
from gasblend.convert.tables.sheet import HEADER_ROWS, CellError, Sheet, is_blank, says_nothing

STATED_EMPTY = "stated_empty"
"""A row of the version sheet. Blank sheets cannot tell an empty part from an absent one."""
_NAME_HEADERS = ("field", "key", "name", "parameter", "setting", "property")


@cache
def setting_sheets() -> dict[str, dict[str, Field]]:
    """By sheet, its fields by row name. The rows of ``metadata`` are the user's own."""
    top = fields(None)
    marks = {name: field for name, field in top.items() if "const" in field.definition}
    plain = {n: f for n, f in top.items() if f.type != "object" and n not in marks}
    sections = {name: flat_fields(field.section) for name, field in top.items() if field.section}
    return {**sections, "case": plain, "metadata": {}, "version": marks}


@cache
def row_names(name: str) -> Names:
    sheets = setting_sheets()
    if name not in ("case", "version"):
        return Names(sheets[name])
    extra = replace(sheets["version"]["format"], name=STATED_EMPTY)
    return Names({**sheets["case"], **sheets["version"], STATED_EMPTY: extra})


def _is_typed(field: Field | None) -> bool:
    """Neither an id nor free text."""
    return field is not None and bool(
        field.type != "string" or field.choices or field.name == "start"
    )


@dataclass(frozen=True)
class Entry:
    name: Any
    value: Any
    unit: Any
    name_place: str
    value_place: str


class SettingsReader:
    """Reads names and values down two columns, or along two rows."""

    def __init__(self, sheet: Sheet, name: str) -> None:
        self.sheet, self.name = sheet, name
        self.findings: list[Finding] = []
        self.places: dict[Keys, str] = {}
        self.prices: dict[str, str] = {}
        self._prefix: Keys = () if name in ("case", "version") else (name,)
        self._names = row_names(name)
        self._entries = list(self._find_entries())

    def number_cells(self) -> Iterator[Any]:
        for entry in self._entries:
            found = self._names.find(entry.name)
            if found and (field := self._names.known[found[0]]) and field.type == "number":
                yield entry.value

    def read(self, numerals: Numerals) -> dict[Keys, Any]:
        """The values that are stated, by their keys in the case."""
        values: dict[Keys, Any] = {}
        for entry in self._entries:
            keys, where = self._prefix, entry.name_place
            try:
                if (named := self._name_of(entry)) is None:
                    continue
                keys, field, unit = named
                if keys in self.places:
                    message = f"{show(keys[-1])} is given at {self.places[keys]} too. Keep one."
                    raise CellError("duplicate-id", message)
                where = self.places[keys] = entry.value_place
                if is_blank(entry.value) or (_is_typed(field) and says_nothing(entry.value)):
                    continue
                if field is None:
                    values[keys] = read_anything(entry.value)
                elif keys == ("version",) and type(entry.value) in (int, float):
                    values[keys] = entry.value
                else:
                    reader = FieldReader(field, unit, None, numerals)
                    values[keys] = reader.read(entry.value, {})
                    self.prices.setdefault(*reader.last_unit(where, where))
            except CellError as problem:
                self.findings.append(error(problem.code, keys, str(problem), where))
        return values

    def _name_of(self, entry: Entry) -> tuple[Keys, Field | None, str] | None:
        """Nothing for a blank row, a subheading or a comment."""
        if is_blank(entry.name):
            if says_nothing(entry.value):
                return None
            raise CellError("empty-id", "The value beside this cell has no name. Give it one.")
        text = read_text(entry.name)
        if self.name == "metadata":
            return (*self._prefix, text), None, ""
        if (found := self._names.find(text)) is None:
            if says_nothing(entry.value) or is_skipped(text):
                return None
            advice = did_you_mean(text, self._names.known)
            advice = advice or f" Known: {', '.join(self._names.known)}."
            raise CellError("unknown-field", f"There is no field {show(text)} here.{advice}")
        path, unit = found[0], one_unit(found[1], read_text(entry.unit), "the unit column")
        return (*self._prefix, *path.split(".")), self._names.known[path], unit

    def _find_entries(self) -> Iterator[Entry]:
        rows = self.sheet.rows
        for top, row in enumerate(rows[:HEADER_ROWS]):
            words = [plain_name(cell) if isinstance(cell, str) else "" for cell in row]
            name = next((words.index(word) for word in _NAME_HEADERS if word in words), None)
            if name is not None and "value" in words:
                unit = next((words.index(w) for w in ("unit", "units") if w in words), None)
                return self._down(top + 1, name, words.index("value"), unit, len(row))
        for top, row in enumerate(rows[:HEADER_ROWS]):
            filled = [column for column, cell in enumerate(row) if not is_blank(cell)]
            named = [column for column in filled if self._names.find(row[column])]
            if len(named) > 1 or (named and len(filled) == 1 and self._is_value(top + 1, named[0])):
                return self._along(top, filled)
            if named:
                return self._down(0, named[0], named[0] + 1, named[0] + 2, None)
        return self._down(0, 0, 1, None, None)

    def _is_value(self, row: int, column: int) -> bool:
        cell = self.sheet.cell(row, column)
        return not is_blank(cell) and not self._names.find(cell)

    def _shown(self, row: int, column: int | None) -> Any:
        """A cell that is merged over several rows counts for each."""
        tops = (r[0] for r, columns in self.sheet.merged if row in r and column == columns[0])
        return self.sheet.cell(next(tops, row), column)

    def _down(
        self, first: int, name: int, value: int, unit: int | None, width: int | None
    ) -> Iterator[Entry]:
        at = self.sheet.place
        for index, row in enumerate(self.sheet.rows[first:], first):
            if width and self.sheet.separator and not all(map(is_blank, row[width:])):
                message = (
                    f"The row has more cells than the header. Put a value that holds "
                    f"{show(self.sheet.separator)} in double quotes."
                )
                self.findings.append(error("syntax", self._prefix, message, at(index)))
            elif any(cell != "" for cell in row):
                label = self.sheet.cell(index, name)
                read = self.sheet.cell if is_blank(label) else self._shown
                cells = read(index, value), read(index, unit)
                yield Entry(label, *cells, at(index, name), at(index, value))

    def _along(self, top: int, columns: list[int]) -> Iterator[Entry]:
        at = self.sheet.place
        for column in columns:
            name, value = self.sheet.cell(top, column), self.sheet.cell(top + 1, column)
            yield Entry(name, value, "", at(top, column), at(top + 1, column))
        for index, row in enumerate(self.sheet.rows[top + 2 :], top + 2):
            if not all(map(is_blank, row)):
                message = "Names along a row take one row of values, right below. Remove this one."
                self.findings.append(error("syntax", self._prefix, message, at(index)))
                return
