"""The tables that a case or a result is written as, whatever the file format."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import Field, alternatives, fields, flat_fields, table_names
from gasblend.convert.tables.cells import looks_like_json
from gasblend.convert.tables.headers import heading
from gasblend.convert.tables.settings import STATED_EMPTY, setting_sheets
from gasblend.convert.tables.text import to_cell, to_json

RESULT_LISTS = ("binding", "violations", "relaxations")


class Verbatim(str):
    """Text that is in the form for a cell already."""


@dataclass(frozen=True)
class Column:
    header: str
    field: Field | None = None
    note: str = ""
    required: bool = False
    is_text: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of None, booleans, numbers, text and JSON data."""

    name: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    row_fields: Sequence[Field] = ()
    """Where each row holds one field, those fields."""


def cell_text(value: Any) -> str:
    """Of anything but a number, a boolean or None."""
    if isinstance(value, str):
        return value if type(value) is Verbatim else to_cell(value)
    return to_json(value)


def case_tables(case: Case) -> list[Table]:
    """Every table, even those without rows, and then the settings."""
    data = case.to_dict()
    tables = [_components(table, data.get(table, {})) for table in table_names()]
    for name, known in setting_sheets().items():
        if name == "metadata":
            rows = [[key, _own_value(value)] for key, value in data.get(name, {}).items()]
            note = "Text, or JSON for numbers, lists and objects."
            tables.append(
                Table(name, [Column("key", is_text=True), Column("value", note=note)], rows)
            )
        elif name == "version":
            tables.append(_version(data, " ".join(_empty_parts(data))))
        else:
            tables.append(_settings(name, known, data if name == "case" else data.get(name, {})))
    return tables


def result_tables(result: Result, case: Case) -> list[Table]:
    """The summary, the tables that have rows, and the version."""
    data = result.to_dict()
    tables = [_summary(data)]
    tables += [_state(t, data[t], case) for t in table_names("result") if data.get(t)]
    tables += [_limits(name, data[name]) for name in RESULT_LISTS if data[name]]
    return [*tables, _version(data, "")]


def long_result(result: Result) -> Table:
    """A whole result as one table, with a row for each value."""
    data = result.to_dict()
    rows = [["summary", None, *row[:3]] for row in _summary(data).rows]
    for table in table_names("result"):
        known = fields(table, "result")
        for name, state in data.get(table, {}).items():
            rows += [[table, name, key, value, _unit(known[key])] for key, value in state.items()]
    for name in RESULT_LISTS:
        for *way, path, limit, value in _limits(name, data[name]).rows:
            table = ".".join(map(str, [name, *way]))
            rows += [[table, path, "limit", limit, None], [table, path, "value", value, None]]
    return Table("result", _plain_columns("table", "id", "field", "value", "unit"), rows)


def _plain_columns(*headers: str) -> list[Column]:
    return [Column(header) for header in headers]


def _unit(field: Field) -> str | None:
    return None if field.unit == "1" else field.unit


def _column(field: Field, rivals: Sequence[str] = ()) -> Column:
    note = field.description
    if field.name in rivals:
        note += f"\nFill in exactly one of {', '.join(rivals)}."
    elif field.default is not None:
        default = str(field.default).upper() if field.type == "boolean" else field.default
        note += f"\nBlank means {default}."
    if field.type == "object":
        note += '\nWrite it as JSON, as in {"owner": "North"}.'
    is_text = field.type in ("string", "object")
    return Column(heading(field), field, note, field.required or field.name in rivals, is_text)


def _components(table: str, records: Mapping[str, Mapping[str, Any]]) -> Table:
    known = fields(table)
    note = f"Any text, unique among the rows of {table}.\nThe dark columns are required."
    columns = [Column("id", note=note, required=True, is_text=True)]
    columns += [_column(field, alternatives(table)) for field in known.values()]
    return Table(table, columns, [[name, *map(row.get, known)] for name, row in records.items()])


def _at(data: Mapping[str, Any], path: str) -> Any:
    *sections, name = path.split(".")
    for section in sections:
        data = data.get(section, {})
    return data.get(name)


def _settings(name: str, known: Mapping[str, Field], data: Mapping[str, Any]) -> Table:
    shown = {path: field for path, field in known.items() if path in data or path != "$schema"}
    rows = [[p, _at(data, p), _unit(f), f.default, f.description] for p, f in shown.items()]
    columns = [
        Column("field"),
        Column("value", note="Blank means the default.", required=True),
        Column("unit", note="The unit of the value. Others are converted."),
        Column("default", note="For information, in the unit that was written here."),
        Column("description"),
    ]
    return Table(name, columns, rows, list(shown.values()))


def _version(data: Mapping[str, Any], empty_parts: str) -> Table:
    rows = [["format", data["format"]], ["version", data["version"]]]
    if empty_parts:
        rows.append([STATED_EMPTY, empty_parts])
    return Table("version", [Column("field"), Column("value", is_text=True)], rows)


def _empty_parts(data: Mapping[str, Any], section: str | None = None) -> Iterator[str]:
    for name, value in data.items():
        field = fields(section).get(name)
        if value == {}:
            yield name
        elif field is not None and field.section:
            yield from (f"{name}.{path}" for path in _empty_parts(value, field.section))


def _own_value(value: Any) -> Verbatim:
    is_plain = isinstance(value, str) and to_cell(value) == value and not looks_like_json(value)
    return Verbatim(value if is_plain else to_json(value))


def _summary(data: Mapping[str, Any]) -> Table:
    rows: list[list[Any]] = []
    for path, field in flat_fields(None, "result").items():
        value, unit = _at(data, path), _unit(field)
        if path in ("objective", "bound") and data["problem"] == "load-shedding":
            unit = "kg/s"
        if path in (*RESULT_LISTS, "format", "version"):
            continue
        if isinstance(value, dict):
            rows += [[f"{path}.{k}", item, unit, field.description] for k, item in value.items()]
        elif value not in (None, []) or field.required:
            rows.append([path, value, unit, field.description])
    known = fields("provenance", "result")
    rows += [
        [f"provenance.{k}", v, None, None] for k, v in data["provenance"].items() if k not in known
    ]
    return Table("summary", _plain_columns("field", "value", "unit", "description"), rows)


def _state(table: str, states: Mapping[str, Mapping[str, Any]], case: Case) -> Table:
    """The ends and names from the case stand beside the values, so that a row reads alone."""
    records, known = getattr(case, table), fields(table, "result")
    context = [f.name for f in fields(table).values() if "references" in f.definition]
    if any(record.name for record in records.values()):
        context.append("name")
    columns = [Column("id", is_text=True)]
    columns += [
        Column(name, note=fields(table)[name].description, is_text=True) for name in context
    ]
    columns += [Column(heading(field), note=field.description) for field in known.values()]
    rows = [
        [name, *(getattr(records.get(name), key, None) for key in context), *map(state.get, known)]
        for name, state in states.items()
    ]
    return Table(table, columns, rows)


def _limits(name: str, limits: Iterable[Any]) -> Table:
    known = fields("limit", "result")
    columns = [Column(field.name, note=field.description) for field in known.values()]
    if name != "relaxations":
        return Table(name, columns, [list(map(limit.get, known)) for limit in limits])
    rows = [[n, *map(limit.get, known)] for n, way in enumerate(limits, 1) for limit in way]
    return Table(name, [Column("way", note="The limits of one way move together."), *columns], rows)
