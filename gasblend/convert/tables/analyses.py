"""Reading the sheet of gas types, which may be a laboratory's analysis as it was pasted."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from typing import Any

from gasblend.case.composition import components, in_per_cent, unknown_component
from gasblend.case.findings import note, show
from gasblend.case.members import members
from gasblend.case.schema import fields
from gasblend.convert.tables.components import TOTAL, TableReader
from gasblend.convert.tables.headers import Names, closest, plain_name, split_unit
from gasblend.convert.tables.numerals import Numerals
from gasblend.convert.tables.sheet import HEADER_ROWS, Sheet, check_size, is_blank
from gasblend.convert.tables.species import AnalysisNames, species_in, unit_in
from gasblend.gas.gases import Gases

TABLE = "gas_type"
_ID_WORDS = ("id", "gas", "gastype", "sample")
_NUMBER = re.compile(r"\s*[0-9]*[.,]?[0-9]+(e[+-]?[0-9]+)?[\s\w]{0,5}%?\s*", re.I)
_UNDETECTED = re.compile(r"\s*(<\s*[0-9.,]+.*|n\.?\s?d\.?|[-–—]+|traces?)\s*", re.I)


@cache
def analysis_names() -> Names:
    return AnalysisNames({"id": None, **fields(TABLE), **members(TABLE, "composition")})


class AnalysisReader(TableReader):
    """Each component is a column, or a row where the gases stand side by side."""

    def __init__(self, sheet: Sheet) -> None:
        super().__init__(_upright(sheet), TABLE, analysis_names())

    def read(
        self, gases: Gases, numerals: Numerals, defaults: Mapping[str, Any]
    ) -> dict[str, dict[str, Any]]:
        records = super().read(gases, numerals, defaults)
        for name, record in records.items():
            shares = {key: record.pop(key) for key in self._components() if key in record}
            if shares:
                self._check_shares(name, shares, record)
                record["composition"] = shares
        for key, column in self._components().items():
            if (species := species_in(self._header[column])) and species.is_group:
                self._note(f"{show(self._header[column])} is counted as {key}.", self._top, column)
        return records

    def _components(self) -> dict[str, int]:
        return {key: at for key, at in self.places.columns.items() if key in components()}

    def _note(self, message: str, row: int, column: int) -> None:
        where = self.sheet.place(row, column)
        self.findings.append(note("component-assumed", (TABLE,), message, where))

    def _read_header(self) -> None:
        super()._read_header()
        for column in list(self._strangers):
            label = plain_name(unit_in(self._header[column])[0])
            is_id = label in _ID_WORDS and self.places.columns.setdefault("id", column) == column
            if is_id or TOTAL.fullmatch(label):
                self._strangers.remove(column)

    def _read_units_above(self) -> None:
        """One unit, stated in a title or for another component, holds for those without."""
        super()._read_units_above()
        titles = (cell for row in self.sheet.rows[: self._top] for cell in row)
        stated = [unit_in(cell)[1] for cell in titles]
        stated += [self._units.get(key, "") for key in ("id", *self._components())]
        unit = _common(each for each in stated if "ppm" not in each.lower())
        for key in self._components():
            self._units[key] = self._units[key] or unit

    def _read_ids(self, defaults: Mapping[str, Any]) -> None:
        super()._read_ids(defaults)
        for key, column in self._components().items():
            for index in self.places.rows.values():
                cell = self.sheet.rows[index][column]
                if isinstance(cell, str) and _UNDETECTED.fullmatch(cell):
                    self._note(f"{show(cell)} is counted as no {key}.", index, column)
                    self.sheet.rows[index][column] = ""

    def _judge_stranger(self, text: str, column: int) -> None:
        """Numbers that were left out could be a part of the gas."""
        label = split_unit(unit_in(text)[0])[0]
        has_numbers = any(_NUMBER.fullmatch(str(row[column])) for row in self._body())
        if not has_numbers or closest(label, fields(TABLE), 0.7):
            return super()._judge_stranger(text, column)
        problem = unknown_component((), label).message if text else "These numbers have no heading."
        keep = f"If it is no part of the gas, head it {show('# ' + text)} to skip it."
        return self._error("unknown-component", f"{problem} {keep}", self._top, column)

    def _explain_missing_header(self) -> None:
        if not self.sheet.is_turned:
            return super()._explain_missing_header()
        message = 'Head the column of each gas with its id, as in "North [mol %]".'
        return self._error("missing-column", message, self._top + 1, 0)

    def _check_required(self, defaults: Mapping[str, Any]) -> None:
        if not self._components():
            super()._check_required(defaults)

    def _expected(self) -> str:
        return f"A {TABLE} table is headed, for example: id, methane [mol %], ethane [mol %]."

    def _check_shares(self, name: str, shares: dict[str, float], record: dict[str, Any]) -> None:
        row, largest = self.places.rows[name], max(shares, key=shares.__getitem__)
        if "composition" in record:
            message = "The components have cells of their own too. Keep one."
            self._error("conflicting-fields", message, row, self.places.columns["composition"])
        elif in_per_cent((), shares):
            message = (
                f"{shares[largest]:g} is read as a fraction, but the components add up to "
                f"{sum(shares.values()):g}, so they look like per cent. Put the unit in their "
                f'headings, as in "{largest} [mol %]".'
            )
            self._error("composition-sum", message, row, self.places.columns[largest], name)


def _upright(sheet: Sheet) -> Sheet:
    """The sheet with a row for each gas."""
    rows = [row[:200] for row in sheet.rows[:HEADER_ROWS]]
    columns = list(zip_longest(*rows, fillvalue=""))
    # A gas may be called methane, so a header with an id settles it.
    if any(_describing(row) and "id" in map(_word, row) for row in rows):
        return sheet
    counts = [len(_describing(column)) for column in columns]
    if not any(counts) or max(counts) < max(len(_describing(row)) for row in rows):
        return sheet
    check_size(sheet.label, len(sheet.rows), max(map(len, sheet.rows)))
    turned = [list(column) for column in zip_longest(*sheet.rows, fillvalue="")]
    _head_the_gases(turned, counts.index(max(counts)))
    merged = [(across, down) for down, across in sheet.merged]
    return replace(sheet, rows=turned, merged=merged, is_turned=True)


def _head_the_gases(rows: list[list[Any]], top: int) -> None:
    """Whatever the corner says, the ids are the last headings before the first field."""
    header, gases = rows[top], rows[top + 1 :]
    fielded = (i for i, cell in enumerate(header) if _word(cell) != "id" and _field(cell))
    first = next(fielded)
    headed = [i for i in range(first) if any(_label(row[i]) for row in gases)]
    if not headed:
        return
    at = next((i for i in headed if _word(header[i]) in _ID_WORDS), headed[-1])
    units = [unit for row in rows[top:] for cell in row[:first] if (unit := unit_in(cell)[1])]
    for row in rows[top:]:
        label = row[at] if row is header or not unit_in(row[at])[1] else unit_in(row[at])[0]
        row[:first] = [""] * first
        row[at] = "" if _word(label) in ("unit", "units") else label
        if row is not header and _describing(row[first:]):
            row[:] = [""] * len(row)  # Formulas beside the names.
    header[at] = f"id [{_common(units)}]"


def _common(units: Iterable[str]) -> str:
    """Units that disagree are joined, which no component takes. A bare % agrees with any."""
    spelt = {plain_name(unit): unit for unit in units if unit.strip("-1 ")}
    return " or ".join(unit for key, unit in spelt.items() if key or len(spelt) == 1)


def _label(cell: Any) -> bool:
    return not is_blank(unit_in(cell)[0] if isinstance(cell, str) else cell)


def _word(cell: Any) -> str:
    return plain_name(cell) if isinstance(cell, str) else ""


def _field(cell: Any) -> str | None:
    found = analysis_names().find(cell)
    return found[0] if found else None


def _describing(cells: Sequence[Any]) -> set[str | None]:
    """The fields among these cells that say what a gas is."""
    return set(map(_field, cells)) - {None, "id", "name", "metadata"}
