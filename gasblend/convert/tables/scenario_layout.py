"""The sheet that scenarios are written as, such that each comes back with its order."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from gasblend.case.findings import Keys
from gasblend.case.members import leaf_at, path_keys
from gasblend.convert.tables.figures import typed, unit_for
from gasblend.convert.tables.numerals import Numerals
from gasblend.convert.tables.scenario_cells import leaves_alone, literal, read_change
from gasblend.convert.tables.scenarios import TABLE, is_path, read_label, role_of
from gasblend.convert.tables.sheet import CellError
from gasblend.convert.tables.table import Column, Table, Verbatim
from gasblend.convert.tables.text import to_cell, to_json
from gasblend.units.display import Display

_PATH_NOTE = (
    "A field to change, as in delivery.Homes.energy_fixed; * stands for any text in an id. The "
    "changes are made from the top down.\nTo add a scenario, head a column with its id."
)
_UNIT_NOTE = "Of the row's numbers, unless a cell names its own, as in 35 bar."
_SCENARIO_NOTE = "A scenario. Blank leaves a field as it is, and null restores its default."
_TYPES = {"number": (int, float), "boolean": (bool,), "object": (dict,), "string": ()}
_NUMERALS = Numerals(None, None, tuple, set)
_Row = tuple[Keys, dict[str, Any]]


def scenario_table(scenarios: Mapping[str, Mapping[str, Any]], display: Display) -> Table:
    rows: list[_Row] = []
    for name, scenario in scenarios.items():
        rows = _with_cells(rows, name, dict(_cells(scenario)))
    columns = [
        Column("path", note=_PATH_NOTE, required=True, is_text=True),
        Column("unit", note=_UNIT_NOTE, is_text=True),
        *(Column(_heading(n), note=_SCENARIO_NOTE) for n in scenarios),
    ]
    body = []
    for keys, cells in rows:
        label = None
        if keys[1:]:
            changed = {p for name in cells for p in scenarios[name]["set"]} - {keys[1]}
            label, cells = _in_units(str(keys[1]), cells, changed, display)
        body.append([_label(keys), label, *map(cells.get, scenarios)])
    return Table(TABLE, columns, body)


def _in_units(
    path: str, values: dict[str, Any], changed: set[str], display: Display
) -> tuple[str | None, dict[str, Any]]:
    """The unit of a row, if it has numbers, and its cells."""
    has_numbers = any(type(value) in (int, float) for value in values.values())
    unit = unit_for(display, path, changed) if has_numbers else display.at(path)
    cells = dict(zip(values, typed(unit, values.values()), strict=True))
    for name, value in values.items() if display.system != "si" and unit.label else ():
        # Text such as "16 barg" comes back as that from a number in a row of barg.
        with suppress(AttributeError, ValueError):
            number = float(value.removesuffix(unit.label))
            if read_change(number, path, unit.label, _NUMERALS) == value:
                cells[name], has_numbers = number, True
    label = unit.label if has_numbers else ""
    return label or None, {name: _cell(path, cell, label) for name, cell in cells.items()}


def _with_cells(rows: list[_Row], name: str, cells: dict[Keys, Any]) -> list[_Row]:
    """A path gets a second row where two scenarios make their changes in different orders."""
    merged: list[_Row] = []
    new: list[_Row] = []
    labels, start = [keys for keys, _ in rows], 0
    known = set(labels)
    for keys, cell in cells.items():
        try:
            at = labels.index(keys, start if keys in known else len(labels))
        except ValueError:
            new.append((keys, {name: cell}))
            continue
        rows[at][1][name] = cell
        merged += [*rows[start:at], *new, rows[at]]
        new, start = [], at + 1
    return [*merged, *rows[start:], *new]


def _cells(scenario: Mapping[str, Any]) -> Iterator[tuple[Keys, Any]]:
    yield from (((name,), scenario[name]) for name in ("name", "metadata") if name in scenario)
    changes = scenario.get("set")
    if changes and all(_suits(path, value) for path, value in changes.items()):
        yield from ((("set", path), value) for path, value in changes.items())
    elif changes is not None:
        yield ("set",), changes


def _suits(path: str, value: Any) -> bool:
    """A cell is read as its field's type, so it cannot hold a value of a wrong one."""
    field = leaf_at(path_keys(path))
    return not field or value is None or type(value) in (str, *_TYPES[field.type])


def _cell(path: str, value: Any, label: str) -> Any:
    if not isinstance(value, str):
        return Verbatim("null") if value is None else value
    field = leaf_at(path_keys(path))
    unit = label or (field.unit if field and field.unit else "")
    try:
        read = read_change(value, path, unit, _NUMERALS)
    except CellError:
        return _written(value, False)
    return _written(value, read == value and not leaves_alone(value, path))


def _heading(name: str) -> Verbatim:
    return _written(name, role_of(name) is None and not is_path(name))


def _label(keys: Keys) -> Verbatim:
    text = str(keys[-1])
    return _written(text, read_label(text) == (keys, "") and role_of(text) is None)


def _written(text: str, reads_alike: bool) -> Verbatim:
    is_plain = reads_alike and to_cell(text) == text and literal(text) is None
    return Verbatim(text if is_plain else to_json(text))
