"""Reading the sheet of scenarios: a row for each path, and a column for each scenario.

It may also be turned, or have a row for each change. A change is kept as it is written, since its
units may depend on the changes before it, and since only a command that uses it need understand it.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any, NamedTuple

from gasblend.case.findings import Finding, Keys, error, show, warning
from gasblend.case.members import leaf_at, path_keys
from gasblend.case.schema import fields, table_names
from gasblend.convert.tables.cells import read_id, read_object, read_text
from gasblend.convert.tables.headers import is_skipped, one_unit, plain_name, split_unit
from gasblend.convert.tables.numerals import Numerals
from gasblend.convert.tables.scenario_cells import leaves_alone, literal, price_unit, read_change
from gasblend.convert.tables.sheet import (
    HEADER_ROWS,
    CellError,
    Sheet,
    check_size,
    is_blank,
    says_nothing,
)

TABLE = "scenario"
_ROLES = {
    **dict.fromkeys(("path", "field", "parameter", "setting", "change"), "path"),
    **dict.fromkeys(("scenario", "id"), "scenario"),
    **dict.fromkeys(("unit", "units"), "unit"),
    **dict.fromkeys(("note", "notes", "comment", "comments", "remark", "remarks"), "remark"),
    "description": "remark",
    "value": "value",
}
_LAYOUT = (
    "The scenarios have a row for each change and a column for each scenario, under a header such "
    "as: path, unit, summer, winter. `gasblend template` writes a starter."
)
Cell = tuple[int, int]


class _Entry(NamedTuple):
    """Where a change's parts are."""

    scenario: Cell
    path: Cell
    value: Cell


def role_of(heading: Any) -> str | None:
    """None for the id of a scenario."""
    if not isinstance(heading, str) or literal(heading) is not None:
        return None
    return "remark" if is_skipped(heading) else _ROLES.get(plain_name(heading))


def read_label(cell: Any) -> tuple[Keys, str]:
    """The keys within a scenario that a row is for, and the unit beside its path. () is a note."""
    if (path := literal(cell)) is not None:
        return ("set", path), ""
    text = read_text(cell)
    if text.lower() in fields(TABLE):
        return (text.lower(),), ""
    path, unit = split_unit(text)
    if not leaf_at(path_keys(path)):
        path, unit = text, ""
    return (() if is_skipped(text) else ("set", path)), unit


def is_path(cell: Any) -> bool:
    start, dot, _ = cell.strip().partition(".") if isinstance(cell, str) else ("", "", "")
    return bool(dot) and (start in table_names() or start in fields(None))


class ScenarioReader:
    def __init__(self, sheet: Sheet) -> None:
        self.findings: list[Finding] = []
        self.places: dict[Keys, str] = {(TABLE,): sheet.label}
        self.prices: dict[str, str] = {}
        self.sheet = _upright(sheet)
        self._top = _find_header(self.sheet)
        self._columns: dict[str, int] = {}
        self._heads: list[Cell] = []
        self._entries = [] if self._top is None else list(self._find_entries(self._top))

    def number_cells(self) -> Iterator[Any]:
        for entry in self._entries:
            label = self.sheet.cell(*entry.path)
            keys = read_label(label)[0] if isinstance(label, str) else ()
            if keys[1:] and (field := leaf_at(path_keys(str(keys[1])))) and field.type == "number":
                yield self.sheet.cell(*entry.value)

    def read(self, numerals: Numerals) -> dict[str, dict[str, Any]]:
        scenarios: dict[str, dict[str, Any]] = {}
        if self._top is None and any(_filled(row) for row in self.sheet.rows):
            message = f'No column is headed "path". {_LAYOUT}'
            self.findings.append(error("missing-column", (TABLE,), message, self.sheet.label))
        for at in self._heads:
            if (name := self._id(at)) is not None:
                self._claim((TABLE, name), at)
                scenarios[name] = {}
        for entry in self._entries:
            if (name := self._id(entry.scenario)) is not None:
                self.places.setdefault((TABLE, name), self.sheet.place(*entry.scenario))
                self._read_entry(entry, name, scenarios.setdefault(name, {}), numerals)
        # With a row for each change, a slip in one id would split a scenario in two.
        first: dict[str, str] = {}
        for name in () if self._heads else scenarios:
            if (other := first.setdefault(plain_name(name), name)) != name:
                message = (
                    f"{show(name)} and {show(other)} are two scenarios. If not, spell them alike."
                )
                where = self.places[TABLE, name]
                self.findings.append(warning("similar-id", (TABLE, name), message, where))
        self.findings = list(dict.fromkeys(self.findings))
        return scenarios

    def _find_entries(self, top: int) -> Iterator[_Entry]:
        sheet, columns = self.sheet, self._columns
        width = max(map(len, sheet.rows))
        check_size(sheet.label, len(sheet.rows), width)
        roles = [role_of(sheet.cell(top, column)) for column in range(width)]
        for column, role in enumerate(roles):
            if role and role != "remark" and columns.setdefault(role, column) != column:
                message = f"The {role} is at {sheet.place(top, columns[role])} too. Keep one."
                self._error("duplicate-column", (TABLE,), message, (top, column))
        is_long = {"scenario", "path", "value"} <= columns.keys()
        body = [r for r in range(top + 1, len(sheet.rows)) if sheet.rows[r] != sheet.rows[top]]
        paths = (c for r in body for c, cell in enumerate(sheet.rows[r]) if is_path(cell))
        label = columns.get("path", columns.get("scenario"))
        label = next(paths, 0) if label is None else label
        for rows, spanned in sheet.merged:
            if rows[0] > top and label not in spanned:
                sheet.spread(rows, spanned, sheet.cell(rows[0], spanned[0]))
        values = [c for c, role in enumerate(roles) if role in (None, "value") and c != label]
        if not is_long:
            self._heads = [(top, c) for c in values if not is_blank(sheet.cell(top, c))]
        for row in (r for r in body if not all(map(says_nothing, sheet.rows[r]))):
            for column in (c for c in values if not is_blank(sheet.cell(row, c))):
                if not is_long:
                    yield _Entry((top, column), (row, label), (row, column))
                elif column == columns["value"]:
                    yield _Entry((row, columns["scenario"]), (row, label), (row, column))
                else:
                    message = "Beside scenario, path, value and unit, this column is left out."
                    where = sheet.place(top, column)
                    self.findings.append(warning("ignored-column", (TABLE,), message, where))

    def _id(self, at: Cell) -> str | None:
        cell = self.sheet.cell(*at)
        try:
            if is_blank(cell):
                raise CellError("empty-id", "Values stand here without a scenario. Give its id.")
            return read_id(cell) if (name := literal(cell)) is None else name
        except CellError as problem:
            self._error(problem.code, (TABLE,), str(problem), at)
            return None

    def _read_entry(
        self, entry: _Entry, name: str, scenario: dict[str, Any], numerals: Numerals
    ) -> None:
        keys: Keys = (TABLE, name)
        at, cell = entry.path, self.sheet.cell(*entry.value)
        try:
            if is_blank(self.sheet.cell(*at)):
                raise CellError("empty-id", "Values stand here without a path. Give it.")
            own, unit = read_label(self.sheet.cell(*at))
            if not own or (own[1:] and leaves_alone(cell, str(own[1]))):
                return
            beside = read_text(self.sheet.cell(at[0], self._columns.get("unit")))
            unit = one_unit(unit, beside, "the unit column")
            keys, at = (*keys, *own), entry.value
            self._claim(keys, at)
            if own == ("name",):
                scenario["name"] = read_text(cell)
            elif len(own) == 1:
                scenario.setdefault(str(own[0]), {}).update(read_object(cell))
            else:
                value = read_change(cell, str(own[1]), unit, numerals)
                scenario.setdefault("set", {})[own[1]] = value
                if price := price_unit(value, str(own[1]), unit):
                    self.prices.setdefault(price, self.sheet.place(*at))
        except CellError as problem:
            self._error(problem.code, keys, str(problem), at)

    def _claim(self, keys: Keys, at: Cell) -> None:
        place = self.sheet.place(*at)
        if self.places.setdefault(keys, place) != place:
            message = f"{show(keys[-1])} is given at {self.places[keys]} too. Keep one."
            self._error("duplicate-id", keys, message, at)

    def _error(self, code: str, keys: Keys, message: str, at: Cell) -> None:
        self.findings.append(error(code, keys, message, self.sheet.place(*at)))


def _filled(row: list[Any]) -> int:
    return sum(not is_blank(cell) for cell in row)


def _find_header(sheet: Sheet) -> int | None:
    """The row that names the column of paths, or else the one above the first path."""
    rows = sheet.rows[:HEADER_ROWS]
    first = next((i for i, row in enumerate(rows) if any(map(is_path, row))), None)
    above = [i for i in range(len(rows) if first is None else first) if _filled(rows[i])]
    headers = [i for i in above if {"path", "scenario"} & set(map(role_of, rows[i]))]
    if first is not None and not any(_filled(rows[i]) > 1 for i in headers):
        headers += above[-1:]
    return max(headers, key=lambda i: (_filled(rows[i]), i), default=None)


def _upright(sheet: Sheet) -> Sheet:
    """With a row for each scenario, as the other tables have, the paths are in the header."""
    for row in sheet.rows[:HEADER_ROWS]:
        roles = set(map(role_of, row))
        if "path" in roles:
            break
        if any(map(is_path, row)) or ("scenario" in roles and "set" in row):
            if "scenario" not in roles and sum(map(is_path, row)) < 2:
                break
            check_size(sheet.label, len(sheet.rows), max(map(len, sheet.rows)))
            top = sheet.rows.index(row)
            rows: list[list[Any]] = [[]] * top + sheet.rows[top:]
            turned = [list(column) for column in zip_longest(*rows, fillvalue="")]
            merged = [(across, down) for down, across in sheet.merged if down[0] > top]
            return replace(sheet, rows=turned, merged=merged, is_turned=True)
    return sheet
