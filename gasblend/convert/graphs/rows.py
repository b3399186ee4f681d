"""The attributes of one node or edge as rows of a case, with a tally of those that are not ours."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from gasblend.case.findings import CaseError, Finding, error, list_some, note, show, warning
from gasblend.case.schema import alternatives
from gasblend.convert.graphs.columns import Column, column_of, fold
from gasblend.convert.graphs.measures import Measure
from gasblend.convert.graphs.network import TABLE, Attributes, Placed
from gasblend.convert.graphs.values import field_value, is_blank, is_list, plain
from gasblend.gas.gases import Gases
from gasblend.units.currency import Currencies
from gasblend.units.reading import Conversion, UnitError, conversion, read_quantity, split_quantity

_WITH_UNIT = re.compile(r"\s*[+-]?[0-9.]+(?:[eE][+-]?[0-9]+)?\s*[^\d\s.,_]")

Row = dict[str, Any]
Slots = dict[tuple[str, int], Row]
Item = Placed | None
"""None is the graph itself."""


@dataclass
class _Sighting:
    column: Column
    first: Item
    count: int = 0


@dataclass
class RowReader:
    """Rows hold "id" and the order beside their fields, until they are put in a table."""

    findings: list[Finding]
    decimal: str | None
    has_result: bool
    gases: Gases | None = None
    unreadable: set[tuple[str | None, str]] = field(default_factory=set)
    """The tables and fields in which a value was refused, so that it is not missed as well."""
    currencies: Currencies = field(default_factory=Currencies)
    _conversions: dict[tuple[str | None, str], Conversion | None] = field(default_factory=dict)
    """None where the unit was refused."""
    columns: defaultdict[str | None, dict[str, Column]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    """By table, what each attribute means. Any other is looked up when it is first seen."""
    _seen: dict[tuple[str | None, str], _Sighting] = field(default_factory=dict)

    def another(self) -> "RowReader":
        """For attributes whose names may mean something else, in the same case."""
        shared = self.findings, self.decimal, self.has_result, self.gases, self.unreadable
        return RowReader(*shared, self.currencies)

    def read(
        self, table: str | None, item: Item, attributes: Attributes, defaults: Attributes
    ) -> tuple[Row, Slots]:
        row: Row = {}
        slots: Slots = {}
        columns = self.columns[table]
        later = []
        for name, value in attributes.items():
            column = columns.get(name) or self._column(table, name)
            target = row if column.slot is None else slots.setdefault(column.slot, {})
            if column.is_plain_number and type(value) in (float, int) and column.name not in target:
                target[column.name] = value
            elif column.role == "mistyped" or column.unit is not None:
                later.append((name, column, target, value))
            else:
                self._put(table, item, name, column, target, value)
        for name, column, target, value in later:
            is_stated = column.field is not None and column.field.name in target
            if is_stated and column.role == "mistyped" and column.advice in fold(name):
                # length2 beside length is no typo.
                column = replace(column, role="foreign", advice="")
            self._put(table, item, name, column, target, value)
        if slots:
            slots = {slot: own for slot, own in slots.items() if _is_stated(own)}
        for name, value in defaults.items():
            if name not in attributes:
                self._fill(table, item, name, value, row, slots)
        return row, slots

    def _column(self, table: str | None, name: str) -> Column:
        columns = self.columns[table]
        if name not in columns:
            columns[name] = column_of(table, str(name), has_result=self.has_result)
        return columns[name]

    def _fill(
        self, table: str | None, item: Item, name: str, value: Any, row: Row, slots: Slots
    ) -> None:
        """A column's default holds only where its field applies, and never makes a component."""
        column = self._column(table, name)
        target = row if column.slot is None else slots.get(column.slot)
        if target is None or is_blank(value) or (column.role == "foreign" and column.advice):
            return
        if column.role == "field" and column.field and column.field.default is value is True:
            return  # Our own files declare that status is true unless it is stated.
        section = column.slot[0] if column.slot else table
        rivals = alternatives(section) if section else ()
        is_open = target.keys().isdisjoint(rivals if column.name in rivals else (column.name,))
        if is_open and name != TABLE:
            self._put(table, item, name, column, target, value)

    def _put(
        self, table: str | None, item: Item, name: str, column: Column, row: Row, value: Any
    ) -> None:
        try:
            if column.field and column.field.type == "array" and not is_list(value):
                # OSMnx and GeoPandas keep their own kind of geometry under this name.
                column = Column("foreign", name)
            if column.role == "field":
                self._put_field(table, item, name, column, row, value)
            elif column.role in ("id", "order"):
                if (value := plain(value)) not in (None, ""):
                    row[column.name] = value
            elif value is False and column.role == "foreign" and column.advice:
                pass  # The switch of another table, in a program that has no empty cells.
            elif not is_blank(value := plain(value)):
                if column.role in ("metadata", "foreign"):
                    metadata = row.setdefault("metadata", {})
                    if isinstance(metadata, dict):
                        metadata[column.name] = value
                if column.role != "metadata":
                    self._seen.setdefault((table, name), _Sighting(column, item)).count += 1
        except CaseError as problem:
            self.unreadable.add((column.slot[0] if column.slot else table, column.name))
            place = f"{_place(item)}, attribute {show(name)}"
            self.findings += [replace(f, keys=(), place=place) for f in problem.findings]

    def _put_field(
        self, table: str | None, item: Item, name: str, column: Column, row: Row, value: Any
    ) -> None:
        assert column.field is not None
        value = field_value(value, column.field, self.decimal)
        if value is None:
            return
        try:
            value = self._in_own_unit(table, item, name, column, value)
        except UnitError as problem:
            raise CaseError(error("unknown-unit", (), str(problem))) from None
        earlier = row.get(column.name, value)
        if isinstance(value, dict) and isinstance(earlier, dict):
            value = value | earlier
        elif earlier is not value and earlier != value:
            message = (
                f"This gives {column.name} as {show(value)}, but another attribute gives "
                f"{show(earlier)}. Keep one."
            )
            raise CaseError(error("conflicting-fields", (), message))
        row[column.name] = value

    def _in_own_unit(
        self, table: str | None, item: Item, name: str, column: Column, value: Any
    ) -> Any:
        assert column.field is not None
        if column.field.type == "number" and isinstance(value, str) and _WITH_UNIT.match(value):
            number, unit = split_quantity(value)
            self._add_currency(item, name, column, unit)
            if item and conversion(unit, column.field, self.gases).needs_blend:
                return Measure(number, unit, column.field, name, item.place)
            return read_quantity(value, column.field, self.gases)
        if column.unit is None or type(value) not in (float, int) or not abs(value) < 1e300:
            return value
        if (table, name) not in self._conversions:
            self._conversions[table, name] = None  # So that a bad unit is reported once.
            self._conversions[table, name] = conversion(column.unit, column.field, self.gases)
            self._add_currency(item, name, column, column.unit)
        convert = self._conversions[table, name]
        if convert is None:
            return value
        if item and convert.needs_blend:
            return Measure(value, column.unit, column.field, name, item.place)
        return convert(value)

    def _add_currency(self, item: Item, name: str, column: Column, unit: str) -> None:
        if column.field and str(column.field.unit).startswith("$"):
            self.currencies.add(unit, f"{_place(item)}, attribute {show(name)}")

    def report(self, place_of_all: str | None = None) -> list[Finding]:
        """A finding for each attribute that needs mending, and one for those merely kept."""
        findings = []
        kept: defaultdict[str | None, list[str]] = defaultdict(list)
        for (table, name), seen in self._seen.items():
            column, place = seen.column, _place(seen.first)
            if seen.count > 1:
                place += f" and {seen.count - 1:,} more"
            owner = f"A {column.slot[0] if column.slot else table or 'case'}"
            if column.role == "mistyped":
                message = (
                    f"{owner} has no field {show(name)}. Did you mean {show(column.advice)}? "
                    f"If it is data of your own, call it {show(_as_metadata(name, column))}."
                )
                findings.append(error("unknown-field", (), message, place))
            elif column.role == "foreign" and (column.advice or column.slot):
                message = f"{owner} has no field {show(name)}, so it is kept in metadata only. "
                findings.append(
                    warning("foreign-attribute", (), (message + column.advice).strip(), place)
                )
            elif column.role == "foreign":
                kept[table].append(show(name))
        if kept:
            lists = "; ".join(f"{t or 'graph'}: {list_some(names)}" for t, names in kept.items())
            message = f"Attributes that are no fields are kept in metadata ({lists})."
            findings.append(note("foreign-attribute", (), message, place_of_all))
        if self.has_result:
            message = "It holds a result too. Only its case is read."
            findings.append(note("result-ignored", (), message))
        return findings


def _is_stated(row: Row) -> bool:
    """Programs that have no empty cells give every node a blank name and a status."""
    return any(value != "" and name != "status" for name, value in row.items())


def _as_metadata(name: str, column: Column) -> str:
    return f"{str(name).removesuffix(column.name)}metadata.{column.name}"


def _place(item: Item) -> str:
    return "graph" if item is None else item.place
