"""The tables that a result is written as, whatever the file format."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from gasblend.case.display import path_keys
from gasblend.case.findings import CaseError, error
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import Field, field_at, fields, flat_fields, table_names
from gasblend.convert.tables.headers import heading
from gasblend.convert.tables.layout import stated_at, unit_of, version_table
from gasblend.convert.tables.series_layout import timed_table
from gasblend.convert.tables.table import Column, Table

_LISTS = ("binding", "violations", "relaxations")
_WHEN = "start", "duration"
_REPLAY = "replay"
_NOT_IN_SUMMARY = (*_LISTS, "format", "version", "replay.violations")
_ORIGIN = "origin"
"""It has a table of its own, since a column for each of hundreds of suppliers would be unwieldy."""


def result_sheet_names() -> tuple[str, ...]:
    return ("summary", "version", *table_names("result"), _ORIGIN, *_LISTS, _REPLAY)


def result_tables(result: Result, case: Case) -> list[Table]:
    """The summary, the tables that have rows, and the version."""
    data = replace(result, series={}, interior={}).to_dict()
    tables = [_summary(data)]
    if result.series:
        groups = _series_fields(result).items()
        tables += (timed_table(name, result.time, result.series, each) for name, each in groups)
    else:
        tables += (_state(table, data.get(table, {}), case) for table in table_names("result"))
        tables.append(_origins(data.get("delivery", {})))
    tables += (_limits(name, data) for name in _LISTS)
    tables.append(_limits(_REPLAY, {_REPLAY: result.replay.get("violations", [])}))
    return [*(table for table in tables if table.rows), version_table(data, "")]


def wide_result(result: Result) -> Table:
    """All values over time as one table."""
    known = {path: f for each in _series_fields(result).values() for path, f in each.items()}
    return timed_table("result", result.time, result.series, known)


def _series_fields(result: Result) -> dict[str, dict[str, Field | None]]:
    """By table, the field of each path. An id, and a key such as a gas type, may hold dots."""
    found: dict[str, dict[str, Field | None]] = {t: {} for t in (*table_names("result"), _ORIGIN)}
    for path in result.series:
        table, *parts = path.split(".")
        if table not in table_names("result"):
            raise CaseError(error("unknown-path", ("series", path), "A result has no such table."))
        known, ids = fields(table, "result"), result.state.get(table, {})
        ends = (k for k in range(len(parts) - 1, 0, -1) if ".".join(parts[:k]) in ids)
        field = next((known[parts[k]] for k in ends if parts[k] in known), None)
        found[_ORIGIN if field and field.name == _ORIGIN else table][path] = field
    return {table: paths for table, paths in found.items() if paths}


def long_result(result: Result) -> Table:
    """A whole result as one table, with a row for each value."""
    data = result.to_dict()
    rows = [["summary", None, *row[:3]] for row in _summary(data).rows]
    for table in table_names("result"):
        known = fields(table, "result")
        for name, state in data.get(table, {}).items():
            rows += [
                [table, name, path, value, unit_of(known[key])]
                for key in state
                for path, value in _spread(key, state[key]).items()
            ]
    for name in _LISTS:
        for way, limit in _ways(name, data):
            table, unit = ".".join(map(str, [name, *way])), _limit_unit(limit)
            rows += [[table, limit["path"], key, limit[key], unit] for key in ("limit", "value")]
            rows += [[table, limit["path"], k, limit[k], "s"] for k in _WHEN if k in limit]
            if name == "binding":
                price = limit.get("shadow_price"), _price_unit(limit, data)
                rows.append([table, limit["path"], "shadow_price", *price])
    return Table("result", _plain_columns("table", "id", "field", "value", "unit"), rows)


def _plain_columns(*headers: str) -> list[Column]:
    return [Column(header) for header in headers]


def _spread(path: str, value: Any) -> dict[str, Any]:
    if isinstance(value, dict):
        return {f"{path}.{key}": item for key, item in value.items()}
    return {path: value}


def _objective_unit(data: Mapping[str, Any]) -> str:
    return "kg/s" if data["problem"] == "load-shedding" else "$/s"


def _summary(data: Mapping[str, Any]) -> Table:
    rows: list[list[Any]] = []
    for path, field in flat_fields(None, "result").items():
        value = stated_at(data, path)
        unit = _objective_unit(data) if path in ("objective", "bound") else unit_of(field)
        is_shown = value not in (None, []) or field.required
        if is_shown and path not in _NOT_IN_SUMMARY:
            rows += [[*each, unit, field.description] for each in _spread(path, value).items()]
    known = fields("provenance", "result")
    rows += [
        [f"provenance.{k}", v, None, None] for k, v in data["provenance"].items() if k not in known
    ]
    return Table("summary", _plain_columns("field", "value", "unit", "description"), rows)


def _state(table: str, states: Mapping[str, Mapping[str, Any]], case: Case) -> Table:
    """The ends and names from the case stand beside the values, so that a row reads alone."""
    records, own = getattr(case, table), fields(table)
    context = [name for name in own if own[name].definition.get("references") == "junction"]
    if any(record.name for record in records.values()):
        context.append("name")
    columns = [Column("id", is_text=True)]
    columns += [Column(name, note=own[name].description, is_text=True) for name in context]
    rows = [[name, *(getattr(records.get(name), key, None) for key in context)] for name in states]
    for name, field in fields(table, "result").items():
        values = [state.get(name) for state in states.values()]
        if (table, name) == ("receipt", "power") and values.count(None) == len(values):
            continue  # Only an electrolyser has it.
        if field.type != "object":
            found = {heading(field): values}
        else:
            parts = [each or {} for each in values] if name != _ORIGIN else []
            keys = dict.fromkeys(key for each in parts for key in each)
            found = {f"{name}.{k} [{field.unit}]": [each.get(k) for each in parts] for k in keys}
        for header, cells in found.items():
            columns.append(Column(header, note=field.description))
            for row, cell in zip(rows, cells, strict=True):
                row.append(cell)
    return Table(table, columns, rows)


def _origins(deliveries: Mapping[str, Mapping[str, Any]]) -> Table:
    columns = [
        Column("id", note="The delivery.", is_text=True),
        Column("supplier", is_text=True),
        Column("share [kg/kg]", note="Of the delivery's gas, by mass, that came from there."),
    ]
    rows = [
        [name, *share]
        for name, state in deliveries.items()
        for share in (state.get(_ORIGIN) or {}).items()
    ]
    return Table(_ORIGIN, columns, rows)


def _ways(name: str, data: Mapping[str, Any]) -> Iterator[tuple[list[int], dict[str, Any]]]:
    """Each limit of a list, after the number of its way if it is one of the relaxations."""
    if name != "relaxations":
        return (([], limit) for limit in data[name])
    return (([number], limit) for number, way in enumerate(data[name], 1) for limit in way)


def _limit_unit(limit: Mapping[str, Any]) -> str | None:
    field = field_at(path_keys(limit["path"]))
    return unit_of(field) if field else None


def _price_unit(limit: Mapping[str, Any], data: Mapping[str, Any]) -> str:
    return " per ".join(filter(None, (_objective_unit(data), _limit_unit(limit))))


def _limits(name: str, data: Mapping[str, Any]) -> Table:
    known, plain = fields("limit", "result"), ("path", "limit", "value")
    columns = [Column(key, note=known[key].description) for key in plain]
    columns.append(Column("unit", note="Of the limit and the value."))
    if name == "relaxations":
        columns.insert(0, Column("way", note="The limits of one way move together."))
    rows = [[*way, *map(each.get, plain), _limit_unit(each)] for way, each in _ways(name, data)]
    if name == "binding":
        columns.append(Column("shadow_price", note=known["shadow_price"].description))
        columns.append(Column("shadow_price_unit"))
        for row, limit in zip(rows, data[name], strict=True):
            row += limit.get("shadow_price"), _price_unit(limit, data)
    limits = [each for _, each in _ways(name, data)]
    for key in _WHEN if any("start" in each for each in limits) else ():
        columns.append(Column(heading(known[key]), note=known[key].description))
        for row, limit in zip(rows, limits, strict=True):
            row.append(limit.get(key))
    return Table(name, columns, rows)
