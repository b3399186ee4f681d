"""The tables that a case is written as, whatever the file format."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from gasblend.case.members import members
from gasblend.case.records import Case
from gasblend.case.schema import Field, alternatives, fields, supplier_tables, table_names
from gasblend.convert.tables.cells import looks_like_json
from gasblend.convert.tables.figures import described, rounded, typed
from gasblend.convert.tables.scenario_layout import scenario_table
from gasblend.convert.tables.series_layout import series_table
from gasblend.convert.tables.settings import STATED_EMPTY, setting_sheets
from gasblend.convert.tables.table import Column, Table, Verbatim
from gasblend.convert.tables.text import to_cell, to_json
from gasblend.units.display import Display, Unit, display_of
from gasblend.units.reading import Conversion


def case_tables(case: Case) -> list[Table]:
    """Every table, even those without rows, and then the settings."""
    data, display = case.to_dict(), display_of(case).for_files
    tables = [_components(t, data.get(t, {}), display) for t in table_names() if t != "scenario"]
    tables.append(scenario_table(data.get("scenario", {}), display))
    tables.append(series_table(data, display))
    for name, known in setting_sheets().items():
        if name == "metadata":
            rows = [[key, _own_value(value)] for key, value in data.get(name, {}).items()]
            note = "Text, or JSON for numbers, lists and objects."
            tables.append(
                Table(name, [Column("key", is_text=True), Column("value", note=note)], rows)
            )
        elif name == "version":
            tables.append(version_table(data, " ".join(_empty_parts(data))))
        else:
            tables.append(_settings(name, known, data, display))
    return tables


def _column(field: Field, unit: Unit, rivals: Sequence[str]) -> Column:
    note = described(field, unit)
    if field.name in rivals:
        note += f"\nFill in exactly one of {', '.join(rivals)}."
    elif field.default is not None:
        default = str(field.default).upper() if field.type == "boolean" else field.default
        default = default if unit.conversion == Conversion() else unit.figure(field.default)
        note += f"\nBlank means {default}."
    if field.type == "object":
        note += '\nWrite it as JSON, as in {"owner": "North"}.'
    is_text = field.type in ("string", "object", "array")
    return Column(
        unit.heading(field.name), field, note, field.required or field.name in rivals, is_text
    )


def _components(table: str, records: Mapping[str, Mapping[str, Any]], display: Display) -> Table:
    known, rivals = fields(table), alternatives(table)
    note = f"Any text, unique among the rows of {table}.\nThe dark columns are required."
    columns = [Column("id", note=note, required=True, is_text=True)]
    values: list[Iterable[Any]] = [records]
    for name, field in known.items():
        cells = [row.get(name) for row in records.values()]
        if field.type == "array" and cells.count(None) == len(cells):
            continue  # Nobody types a geometry.
        unit = display.unit(table, name)
        if unit.needs_blend and table in supplier_tables():
            pairs = zip(records, cells, strict=True)
            cells = [typed(display.at((table, key, name)), [cell])[0] for key, cell in pairs]
        else:
            cells = typed(unit, cells)
        for column, own in _shares(table, field, cells) or [(_column(field, unit, rivals), cells)]:
            columns.append(column)
            values.append(own)
    return Table(table, columns, list(zip(*values, strict=True)))


def _shares(table: str, field: Field, wholes: list[Any]) -> list[tuple[Column, list[Any]]]:
    """A column for each component of a composition, in mol % unless that would lose a digit."""
    parts = members(table, field.name)
    stated = {x for whole in wholes for x in (whole or {}).values()} if parts else set()
    percent = {x: float(100 * Decimal(repr(x))) for x in stated}
    is_exact = all(float(Decimal(repr(each)) / 100) == x for x, each in percent.items())
    unit, shown = ("mol %", percent) if is_exact else ("mol/mol", {x: x for x in stated})
    note = (
        "Its share of the gas. Blank means none.\nFill in the components, which must add up, or "
        "else gross_calorific_value and relative_density."
    )
    return [
        (Column(f"{key} [{unit}]", part, note), [shown.get((w or {}).get(key)) for w in wholes])
        for key, part in parts.items()
    ]


def stated_at(data: Mapping[str, Any], path: str) -> Any:
    *sections, name = path.split(".")
    for section in sections:
        data = data.get(section, {})
    return data.get(name)


def _settings(
    name: str, known: Mapping[str, Field], data: Mapping[str, Any], display: Display
) -> Table:
    has_units = "units" in data or "currency" in data
    unasked = {"$schema"} if has_units else {"$schema", "units", "currency"}
    shown = {path: field for path, field in known.items() if path in data or path not in unasked}
    rows = []
    for path, field in shown.items():
        whole = path if name == "case" else f"{name}.{path}"
        unit = display.at(whole)
        value, default = typed(unit, [stated_at(data, whole), field.default])
        # Unlike those of JSON, the numbers of a sheet are in the units that it states.
        words = field.description.partition(" The numbers of this file")[0]
        rows.append([path, value, unit.label or None, *rounded(display, [default]), words])
    columns = [
        Column("field"),
        Column("value", note="Blank means the default.", required=True),
        Column("unit", note="The unit of the value. Others are converted."),
        Column("default", note="For information, in the unit that was written here."),
        Column("description"),
    ]
    return Table(name, columns, rows, list(shown.values()))


def version_table(data: Mapping[str, Any], empty_parts: str) -> Table:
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
