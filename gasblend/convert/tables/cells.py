"""From a cell to the value of a field."""

import datetime
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from gasblend.case.findings import CaseError, Finding, Keys, note, show, warning
from gasblend.case.jsontext import parse_json
from gasblend.case.schema import Field
from gasblend.changes.values import supplied
from gasblend.convert.scalars import to_boolean
from gasblend.convert.tables.numerals import Numerals, not_a_number
from gasblend.convert.tables.sheet import Broken, CellError, Percent, is_blank, says_nothing
from gasblend.convert.tables.text import from_cell, tidy
from gasblend.gas.gases import Gases
from gasblend.units.currency import SIGNS, Currencies, money_in
from gasblend.units.reading import Conversion, UnitError, conversion, is_of_supply

_DATES = (datetime.date, datetime.time, datetime.timedelta)
_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")


def read_text(cell: Any) -> str:
    """A number that was typed as a name reads as the sheet shows it: 7, not 7.0."""
    if type(cell) is str:
        return from_cell(cell)
    refuse_broken(cell)
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, Percent):
        return f"{100 * cell:.15g}%"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def read_id(cell: Any) -> str:
    if type(cell) is str:
        return from_cell(cell)
    advice = "Format the column as text and type the id again."
    if isinstance(cell, _DATES):
        raise CellError("wrong-type", f"The id has been turned into the date {cell}. {advice}")
    if isinstance(cell, float) and not abs(cell) < 1e15:
        message = f"The id has been turned into the number {cell:g}, which loses digits. {advice}"
        raise CellError("wrong-type", message)
    return read_text(cell)


def read_boolean(cell: Any) -> bool:
    word = read_text(cell)
    if (value := to_boolean(word)) is None:
        message = f"{show(word)} must be TRUE or FALSE (or yes, no, 1, 0), or blank."
        raise CellError("wrong-type", message)
    return value


def read_object(cell: Any) -> Any:
    text = read_text(cell)
    if not text.startswith("{"):
        message = (
            f'{show(text)} must be a JSON object, as in {{"owner": "North"}}. '
            "Or give each key a column, headed as in metadata.owner."
        )
        raise CellError("wrong-type", message)
    return _parse(text)


def read_anything(cell: Any) -> Any:
    """A value of the user's own: JSON where it is that, else text."""
    if isinstance(cell, bool | int):
        return cell
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else float(cell)
    if not isinstance(cell, str):
        return read_text(cell)
    text = tidy(cell)
    try:
        return _parse(text) if looks_like_json(text) else text
    except CellError as problem:
        if problem.code != "syntax" or text.startswith('{"'):
            raise
        return text


def looks_like_json(text: str) -> bool:
    number = re.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?", text)
    return bool(number) or text in ("true", "false", "null") or text.startswith(('"', "[", "{"))


def refuse_broken(cell: Any) -> None:
    if isinstance(cell, Broken):
        raise CellError(cell.code, cell.message)


def as_natural_gas(field: Field, keys: Keys, where: str, system: Any) -> Finding:
    """It is no cause for doubt where the case's ``units`` write the field in that way."""
    message = (
        f"{field.name} was converted as natural gas, since the blend here is not known before "
        f"solving. For another blend, give it in {field.unit}."
    )
    return (note if system in ("eu", "us") else warning)("unit-assumed", keys, message, where)


def settle_currency(
    data: dict[str, Any], prices: Iterable[tuple[str, str]], stated_at: str = ""
) -> list[Finding]:
    """Give a case the currency of these units, each with its place. A second one is an error."""
    currencies = Currencies()
    for unit, place in prices:
        currencies.add(unit, place)
    return currencies.settle(data, stated_at)


def _parse(text: str) -> Any:
    try:
        return parse_json(text)
    except CaseError as problem:
        raise CellError(problem.findings[0].code, problem.findings[0].message) from None


@dataclass
class FieldReader:
    """Reads the cells of one field, which are in ``unit`` unless they name their own."""

    field: Field
    unit: str
    gases: Gases | None
    numerals: Numerals

    def __post_init__(self) -> None:
        self.used_default_unit = False
        self.assumed_natural_gas = False
        self.is_price = (self.field.unit or "").startswith("$")
        self._own_unit = ""
        self._conversions: dict[str, Conversion] = {}
        self._is_share = self.field.unit == "mol/mol" and "ppm" not in self.unit.lower()
        self._as_it_is = self.field.type == "number" and self._from(self.unit) == Conversion()

    def is_absent(self, cell: Any) -> bool:
        """A dash or n/a is text like any other in a name, and in an id that could exist."""
        field = self.field
        if field.type != "string" or field.choices:
            return says_nothing(cell)
        if field.name == "gas_type" and self.gases and says_nothing(cell):
            return cell.strip() not in self.gases.types
        return is_blank(cell)

    def read(self, cell: Any, record: dict[str, Any]) -> Any:
        """``record`` holds the row's fields so far, for the blend that it supplies."""
        kind = self.field.type
        if kind == "number":
            return self._number(cell, record)
        if kind == "boolean":
            return read_boolean(cell)
        if kind == "object":
            return read_object(cell)
        if kind == "array":
            return read_anything(cell)
        if "references" in self.field.definition:
            return read_id(cell)
        text = read_text(cell)
        return text.lower() if text.lower() in self.field.choices else text

    def last_unit(self, header: str, cell: str) -> tuple[str, str]:
        """That in which the last cell was read, and which of the two places names it."""
        return (self._own_unit, cell) if self._own_unit else (self.unit, header)

    def _number(self, cell: Any, record: dict[str, Any]) -> float:
        value, unit = (cell, "") if type(cell) is float else self._split(cell)
        if self.is_price and (money := money_in(unit)) and not money.rest:
            # A cell that is formatted as money says 30 €, and leaves the rest to its header.
            unit += "".join(self.unit.partition("/")[1:])
        self._own_unit = unit
        if not unit:
            self.used_default_unit = not self.unit
        if unit == "%" and self.field.unit in ("1", "kg/kg", "mol/mol"):
            # The header says a percentage of what; 5 % is 5 under "mol %", 0.05 under "mol/mol".
            self.used_default_unit = not self.unit
            value, unit = (value if self._from(self.unit).is_percent else value / 100), ""
        if unit or not self._as_it_is:
            value = self._convert(value, self._from(unit or self.unit), record)
        if not math.isfinite(value):
            raise CellError("not-finite", f"{show(cell)} is not a finite number.")
        return value

    def _split(self, cell: Any) -> tuple[float, str]:
        if type(cell) is str:
            if _ERROR.fullmatch(cell):
                refuse_broken(Broken.showing(cell))
            value, unit = self.numerals.read(cell, self._is_share)
            if unit and not (unit[0].isalpha() or unit[0] in f'%°"[({SIGNS}'):
                raise not_a_number(cell)
            return value, unit
        refuse_broken(cell)
        if isinstance(cell, Percent):
            return float(f"{100 * cell:.15g}"), "%"
        if isinstance(cell, _DATES):
            message = f"The cell holds the date {cell}. Format it as a number and type it again."
            raise CellError("wrong-type", message)
        if isinstance(cell, bool):
            raise not_a_number(str(cell).upper())
        return cell, ""

    def _convert(self, value: float, convert: Conversion, record: dict[str, Any]) -> float:
        blend = None
        if self.gases and is_of_supply(self.field.name):
            blend = supplied(self.gases, record, self.field.name)
        elif convert.blend_factor is not None and value:
            self.assumed_natural_gas = True
        try:
            return convert(value, blend)
        except UnitError as problem:
            raise CellError("out-of-range", str(problem)) from None

    def _from(self, unit: str) -> Conversion:
        if unit not in self._conversions:
            try:
                self._conversions[unit] = conversion(unit, self.field, self.gases)
            except UnitError as problem:
                raise CellError("unknown-unit", str(problem)) from None
        return self._conversions[unit]


@dataclass
class OwnKeyReader:
    """Reads the cells of a column such as ``metadata.owner``."""

    key: str
    is_absent = staticmethod(is_blank)

    def read(self, cell: Any, record: dict[str, Any]) -> Any:
        metadata = record.get("metadata", {})
        if self.key in metadata:
            message = f"{show(self.key)} is in the metadata column too. Keep one."
            raise CellError("duplicate-id", message)
        return metadata | {self.key: read_anything(cell)}
