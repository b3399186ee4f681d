"""GasModels' time series: a row for each time and parameter, linear between the rows."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from gasblend.case.findings import (
    CaseError,
    Keys,
    did_you_mean,
    error,
    list_some,
    note,
    show,
    warning,
)
from gasblend.case.schema import fields, network_tables
from gasblend.convert.format import ReadOptions
from gasblend.convert.imports.sampling import step_count
from gasblend.convert.tables.cells import FieldReader, read_text
from gasblend.convert.tables.headers import plain_name
from gasblend.convert.tables.series import Series, filled_rows, numerals_of, read_value
from gasblend.convert.tables.sheet import HEADER_ROWS, CellError, Sheet
from gasblend.convert.tables.timeline import MOST_TOLD, TimeColumns, Timeline, span

_COLUMNS = "timestamp", "componenttype", "componentid", "parameter", "value"
_RENAMED = {"bid_price": "mass_bid_price", "p_nominal": "slack_pressure"}
_RENAMED |= {
    "flow_injection_rate_max": "injection_max",
    "flow_withdrawal_rate_max": "withdrawal_max",
}
_OPERATING = ("_min", "_max", "_nominal", "_price", "_pressure")


def header_row(sheet: Sheet) -> int | None:
    words = ({plain_name(str(cell)) for cell in row[:50]} for row in sheet.rows[:HEADER_ROWS])
    return next((top for top, row in enumerate(words) if row.issuperset(_COLUMNS[1:4])), None)


def read(
    sheet: Sheet, data: Mapping[str, Any], settings: Mapping[str, Any], options: ReadOptions
) -> Series:
    """Step k has the values of its start, as GasModels' time point k does."""
    top = header_row(sheet) or 0
    names, rows = [plain_name(str(cell)) for cell in sheet.rows[top]], filled_rows(sheet, top)
    if not rows or not set(names).issuperset(_COLUMNS):
        message = (
            "It needs rows under timestamp, component_type, component_id, parameter and value."
        )
        raise CaseError(error("missing-column", (), message, sheet.place(top)))
    time, *columns = map(names.index, _COLUMNS)
    numerals = numerals_of(sheet, rows, columns[-1], options.decimal)
    clock = TimeColumns(sheet, top, rows, [time], numerals, settings, options.timezone)
    moments = clock.stamps()
    if not isinstance(moments[0], datetime):
        raise CaseError(
            error("bad-time", (), "A timestamp needs a date.", sheet.place(rows[0], time))
        )
    reader = FieldReader(fields("junction")["x"], "", None, numerals)
    groups: dict[tuple[str, ...], dict[int, tuple[datetime, float]]] = defaultdict(dict)
    faults = []
    for row, moment in zip(rows, moments, strict=True):
        try:
            *cells, value = (sheet.cell(row, column) for column in columns)
            table, name, parameter = map(read_text, cells)
            if not (table and name and parameter):
                raise CellError("blank-cell", "The row lacks its component or its parameter.")
            known = data.get(table.lower(), {})
            if table.lower() in network_tables() and name not in known:
                message = f"The case has no {table} {show(name)}.{did_you_mean(name, known)}"
                raise CellError("unknown-component", message)
            groups[table.lower(), name, parameter.lower()][row] = (
                moment,
                read_value(reader, value, {}),
            )
        except CellError as problem:
            faults.append(error(problem.code, (), str(problem), sheet.place(row)))
    curves: dict[tuple[str, ...], dict[datetime, float]] = {}
    for keys, points in groups.items():
        local = clock.in_zone([moment for moment, _ in points.values()], list(points))
        curve = curves[keys] = {}
        for moment, (row, (_, value)) in zip(local, points.items(), strict=True):
            if curve.setdefault(moment, value) != value:
                message = f"{'.'.join(keys)} has another value at this time. Keep one of the rows."
                faults.append(error("uneven-steps", (), message, sheet.place(row)))
    if faults:
        raise CaseError(faults[:MOST_TOLD])
    clock.in_zone(moments)  # Parameters must not differ in whether they have an offset.
    start, end = min(map(min, curves.values())), max(map(max, curves.values()))
    step = settings.get("step", fields("time")["step"].default)
    count, findings = step_count((end - start).total_seconds(), step, len(curves))
    values: dict[str, list[float]] = {}
    places: dict[Keys, str] = {("series",): sheet.label}
    unread, short = [], []
    for keys, curve in curves.items():
        times = sorted(curve)
        seconds = [(moment - start).total_seconds() for moment in times]
        sampled = np.interp(step * np.arange(count), seconds, [curve[t] for t in times]).tolist()
        paths = [".".join((*keys[:2], name)) for name in _fields_for(keys, data, curves)]
        values |= dict.fromkeys(paths, sampled)
        places |= {("series", path): sheet.place(min(groups[keys])) for path in paths}
        unread += [] if paths else [".".join(keys)]
        short += paths[:1] if (times[0], times[-1]) != (start, end) else []
    unread += [
        f"the column {c}" for c in sheet.rows[top] if plain_name(str(c)) not in ("", *_COLUMNS)
    ]
    if not values:
        message = f"Nothing in it can change in this case: {list_some(unread)}."
        raise CaseError(error("missing-column", (), message, sheet.label))
    for message, items in (
        ("These have no effect or no counterpart here, and were not read", unread),
        ("These keep their first or last value where they have no rows", short),
    ):
        if items:
            findings.append(warning("import-differs", (), f"{message}: {list_some(items)}."))
    message = (
        f"The values are read in SI units, linear between their rows, at the start of each of "
        f"{count:,} steps of {span(step)}. For others, give --set time.step=SECONDS."
    )
    findings += [*clock.findings, note("import-assumed", (), message)]
    return Series(values, Timeline(step, start), findings, places)


def _fields_for(
    keys: tuple[str, ...], data: Mapping[str, Any], given: Mapping[tuple[str, ...], Any]
) -> list[str]:
    """An amount that is not dispatchable is its nominal value, and its limits are void."""
    table, name, parameter = keys
    field = _RENAMED.get(parameter, parameter)
    if (
        table not in network_tables()
        or field not in fields(table)
        or not field.endswith(_OPERATING)
    ):
        return []
    row, (stem, _, end) = data[table][name], field.rpartition("_")
    if field == "slack_pressure" and field not in row:
        return []
    if "withdrawal_fixed" in row:
        return ["withdrawal_fixed", field] if end == "nominal" else []
    limits = [f"{stem}_min", f"{stem}_max"]
    is_fixed = end == "nominal" and all(
        limit in row and row[limit] == row.get(field) and (table, name, limit) not in given
        for limit in limits
    )
    return [*limits, field] if is_fixed else [field]
