"""The tables that a result is written as, whatever the file format."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

from gasblend.case.findings import CaseError, error
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import fields, flat_fields, table_names
from gasblend.convert.tables.figures import described, rounded, shown
from gasblend.convert.tables.layout import stated_at, version_table
from gasblend.convert.tables.limit_layout import limit_rows, limit_table
from gasblend.convert.tables.series_layout import timed_table
from gasblend.convert.tables.table import Column, Table
from gasblend.units.display import Display, Unit, display_of, result_keys

_LISTS = ("binding", "violations", "relaxations")
_REPLAY = "replay"
_NOT_IN_SUMMARY = (*_LISTS, "format", "version", "replay.violations")
_ORIGIN = "origin"
"""It has a table of its own, since a column for each of hundreds of suppliers would be unwieldy."""


def result_sheet_names() -> tuple[str, ...]:
    return ("summary", "version", *table_names("result"), _ORIGIN, *_LISTS, _REPLAY)


def result_tables(result: Result, case: Case) -> list[Table]:
    """The summary, the tables that have rows, and the version."""
    data, display = replace(result, series={}, interior={}).to_dict(), display_of(case).for_files
    tables = [_summary(data, display)]
    if result.series:
        groups = _series_columns(result, display).items()
        tables += (timed_table(name, result.time, columns) for name, columns in groups)
    else:
        tables += (_state(table, data, display) for table in table_names("result"))
        tables.append(_origins(data, display))
    tables += (limit_table(name, result, display) for name in (*_LISTS, _REPLAY))
    return [*(table for table in tables if table.rows), version_table(data, "")]


def wide_result(result: Result, case: Case) -> Table:
    """All values over time as one table."""
    groups = _series_columns(result, display_of(case).for_files).values()
    return timed_table("result", result.time, {k: v for each in groups for k, v in each.items()})


def _series_columns(result: Result, display: Display) -> dict[str, dict[str, list[Any]]]:
    """By table and heading."""
    found: dict[str, dict[str, list[Any]]] = {t: {} for t in (*table_names("result"), _ORIGIN)}
    for path in result.series:
        table, *keys = result_keys(path)
        if table not in table_names("result"):
            raise CaseError(error("unknown-path", ("series", path), "A result has no such table."))
        name = keys[1] if keys[1:] and keys[1] in fields(table, "result") else None
        for each in _units(table, name, display) if name else [Unit("")]:
            unit, values = display.series(result, path, each)
            found[_ORIGIN if name == _ORIGIN else table][unit.heading(path)] = rounded(
                display, values
            )
    return {table: columns for table, columns in found.items() if columns}


def _units(table: str, name: str, display: Display) -> list[Unit]:
    """Those of a field's columns. A supply has two, and what another field says too has none."""
    if table == "junction" and name in display.repeated:
        return []
    second = display.second(table, name, "result")
    return [display.unit(table, name, "result"), *([second] if second else [])]


def _values(
    table: str, name: str, data: dict[str, Any], display: Display
) -> Iterator[tuple[str, Unit, list[Any]]]:
    """The columns of a field, each with its path in a row, its unit and its values."""
    field, values = fields(table, "result")[name], [r.get(name) for r in data[table].values()]
    paths = [name]
    if field.type == "object":
        paths = list(dict.fromkeys(f"{name}.{key}" for each in values for key in each or ()))
    for unit in _units(table, name, display):
        for path in paths:
            if field.type == "object" or unit.label:
                values = list(display.column(data, table, path, unit)[1].values())
            yield path, unit, rounded(display, values)


def long_result(result: Result, case: Case) -> Table:
    """A whole result as one table, with a row for each value."""
    data, display = result.to_dict(), display_of(case).for_files
    rows = [["summary", None, *row[:3]] for row in _summary(data, display).rows]
    for table in table_names("result"):
        for key, state in data.get(table, {}).items():
            rows += ([table, key, *cells] for cells in _row(table, key, state, data, display))
    for name in _LISTS:
        rows += limit_rows(name, result, display)
    return Table("result", _plain_columns("table", "id", "field", "value", "unit"), rows)


def _row(
    table: str, key: str, state: Mapping[str, Any], data: dict[str, Any], display: Display
) -> Iterator[tuple[str, Any, str | None]]:
    """Each value of one component, with its path and its unit."""
    for name, whole in state.items():
        for unit, (path, value) in product(
            _units(table, name, display), _spread(name, whole).items()
        ):
            if unit.needs_blend:
                unit = unit.of(display.flowing(data, (table, key, *path.split(".", 1))).blend)
            yield (
                path,
                shown(display, unit, [value if unit.is_sound else None])[0],
                unit.label or None,
            )


def _plain_columns(*headers: str) -> list[Column]:
    return [Column(header) for header in headers]


def _spread(path: str, value: Any) -> dict[str, Any]:
    if isinstance(value, dict):
        return {f"{path}.{key}": item for key, item in value.items()}
    return {path: value}


def _summary(data: Mapping[str, Any], display: Display) -> Table:
    rows: list[list[Any]] = []
    for path, field in flat_fields(None, "result").items():
        value, unit = stated_at(data, path), display.loose(field.unit or "1")
        if path in ("objective", "bound"):
            unit = display.objective(data["problem"])
        if (value not in (None, []) or field.required) and path not in _NOT_IN_SUMMARY:
            value = shown(display, unit, [value])[0]
            cells = unit.label or None, described(field, unit)
            rows += [[*each, *cells] for each in _spread(path, value).items()]
    known = fields("provenance", "result")
    rows += [
        [f"provenance.{k}", v, None, None] for k, v in data["provenance"].items() if k not in known
    ]
    return Table("summary", _plain_columns("field", "value", "unit", "description"), rows)


def _state(table: str, data: dict[str, Any], display: Display) -> Table:
    """The ends and names from the case stand beside the values, so that a row reads alone."""
    records, own, states = getattr(display.case, table), fields(table), data.get(table, {})
    context = [name for name in own if own[name].definition.get("references") == "junction"]
    if any(record.name for record in records.values()):
        context.append("name")
    columns = [Column("id", is_text=True)]
    columns += [Column(name, note=own[name].description, is_text=True) for name in context]
    rows = [[name, *(getattr(records.get(name), key, None) for key in context)] for name in states]
    for name, field in fields(table, "result").items() if states else ():
        is_blank = all(state.get(name) is None for state in states.values())
        if name == _ORIGIN or ((table, name) == ("receipt", "power") and is_blank):
            continue  # Only an electrolyser has a power.
        for path, unit, cells in _values(table, name, data, display):
            columns.append(Column(unit.heading(path), note=described(field, unit)))
            for row, cell in zip(rows, cells, strict=True):
                row.append(cell)
    return Table(table, columns, rows)


def _origins(data: Mapping[str, Any], display: Display) -> Table:
    unit = display.unit("delivery", _ORIGIN, "result")
    columns = [
        Column("id", note="The delivery.", is_text=True),
        Column("supplier", is_text=True),
        Column(unit.heading("share"), note="Of the delivery's gas, by mass, that came from there."),
    ]
    rows = [
        [name, supplier, *shown(display, unit, [share])]
        for name, state in data.get("delivery", {}).items()
        for supplier, share in (state.get(_ORIGIN) or {}).items()
    ]
    return Table(_ORIGIN, columns, rows)
