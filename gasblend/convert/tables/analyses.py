"""Reading the sheet of gas types, which may be a laboratory's analysis as it was pasted."""

import re
from collections.abc import Mapping
from typing import Any

from gasblend.case.composition import components, in_per_cent, unknown_component
from gasblend.case.findings import note, show
from gasblend.case.schema import fields
from gasblend.convert.tables.components import TOTAL, TableReader
from gasblend.convert.tables.headers import closest, plain_name, split_unit
from gasblend.convert.tables.numerals import Numerals
from gasblend.convert.tables.sheet import Sheet
from gasblend.convert.tables.species import (
    ID_WORDS,
    analysis_names,
    common_unit,
    has_number,
    species_in,
    unit_in,
)
from gasblend.convert.tables.turning import upright
from gasblend.gas.gases import Gases

TABLE = "gas_type"
_UNDETECTED = re.compile(r"\s*(<\s*[0-9.,]+.*|n\.?\s?d\.?|[-–—]+|traces?)\s*", re.I)


class AnalysisReader(TableReader):
    """Each component is a column, or a row where the gases stand side by side."""

    def __init__(self, sheet: Sheet) -> None:
        sheet, findings = upright(sheet)
        super().__init__(sheet, TABLE, analysis_names())
        self.findings += findings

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
            is_id = label in ID_WORDS and self.places.columns.setdefault("id", column) == column
            if is_id or TOTAL.fullmatch(label):
                self._strangers.remove(column)

    def _read_units_above(self) -> None:
        """One unit, stated in a title or for another component, holds for those without."""
        super()._read_units_above()
        titles = (cell for row in self.sheet.rows[: self._top] for cell in row)
        stated = [unit_in(cell)[1] for cell in titles]
        stated += [self._units.get(key, "") for key in ("id", *self._components())]
        unit = common_unit(each for each in stated if "ppm" not in each.lower())
        for key in self._components():
            self._units[key] = self._units[key] or unit

    def _read_ids(self, defaults: Mapping[str, Any]) -> None:
        if self.sheet.is_turned:
            self._first = 0  # Gases may stand on either side of the names.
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
        has_numbers = has_number(row[column] for row in self._body())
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

    def _check_surroundings(self) -> None:
        if not self.sheet.is_turned:
            super()._check_surroundings()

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
