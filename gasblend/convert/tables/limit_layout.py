"""The limits that a result reaches, breaks or would move, as tables that are to be written."""

from collections.abc import Iterator
from typing import Any

from gasblend.case.result import Limit, Result
from gasblend.case.schema import fields
from gasblend.convert.tables.figures import rounded, shown
from gasblend.convert.tables.table import Column, Table
from gasblend.units.display import Display

_WHEN = "start", "duration"
_NOTES = {"way": "The limits of one way move together.", "unit": "Of the limit and the value."}


def limit_table(name: str, result: Result, display: Display) -> Table:
    """For ``binding``, ``violations``, ``relaxations`` or ``replay``."""
    limits, known = list(_cells(name, result, display)), fields("limit", "result")
    keys = list(dict.fromkeys(key for cells in limits for key in cells))
    columns = [
        Column(
            display.loose("s").heading(key) if key in _WHEN else key,
            note=known[key].description if key in known else _NOTES.get(key, ""),
        )
        for key in keys
    ]
    return Table(name, columns, [list(map(cells.get, keys)) for cells in limits])


def limit_rows(name: str, result: Result, display: Display) -> Iterator[list[Any]]:
    """The same with a row for each value: its table, path, field, value and unit."""
    for cells in _cells(name, result, display):
        table = f"{name}.{cells['way']}" if "way" in cells else name
        units = dict.fromkeys(("limit", "value"), cells["unit"])
        units |= dict.fromkeys(_WHEN, display.loose("s").label)
        units["shadow_price"] = cells.get("shadow_price_unit")
        yield from ([table, cells["path"], k, cells[k], u] for k, u in units.items() if k in cells)


def _cells(name: str, result: Result, display: Display) -> Iterator[dict[str, Any]]:
    if name == "replay":
        ways = [[Limit(**each) for each in result.replay.get("violations", [])]]
    else:
        ways = getattr(result, name) if name == "relaxations" else [getattr(result, name)]
    time = display.loose("s")
    for number, way in enumerate(ways, 1):
        for limit in way:
            unit = display.at(limit.path)
            cells: dict[str, Any] = {"way": number} if name == "relaxations" else {}
            cells["path"] = limit.path
            cells["limit"], cells["value"] = shown(display, unit, [limit.limit, limit.value])
            cells["unit"] = unit.label or None
            if name == "binding":
                cells["shadow_price"], cells["shadow_price_unit"] = _price(limit, result, display)
            if limit.start is not None:
                when = shown(display, time, [limit.start, limit.duration])
                cells |= zip(_WHEN, when, strict=True)
            yield cells


def _price(limit: Limit, result: Result, display: Display) -> tuple[float | None, str]:
    if display.system == "si":
        labels = display.objective(result.problem).label, display.at(limit.path).label
        return limit.shadow_price, " per ".join(filter(None, labels))
    price, label = display.shadow_price(result, limit, is_alone=False)
    return rounded(display, [price])[0], label
