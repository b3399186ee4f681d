"""The tables of cases and results as DataFrames that carry their units."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import pandas as pd

from gasblend.case.edit import with_wildcards
from gasblend.case.findings import UsageError, did_you_mean
from gasblend.case.frozen import thaw
from gasblend.case.members import members
from gasblend.case.parser import parsed
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import DocumentKind, Field, field_at, fields, table_names
from gasblend.units.display import Display, display_of, result_keys
from gasblend.units.systems import SYSTEMS

_DTYPES = {"number": float, "boolean": bool, "object": object, "array": object}


def with_units(
    frame: pd.DataFrame,
    units: Mapping[str, str | None],
    case: Case | None,
    system: str | None = None,
) -> pd.DataFrame:
    """Label the columns that have a dimension. ``system`` is stated where they were converted."""
    currency = display_of(case).currency
    # A bare % would not say that it is by mass.
    frame.attrs["units"] = {
        name: "mass %" if unit == "%" else unit.replace("$", currency)
        for name in frame.columns
        if (unit := units.get(name)) and unit != "1"
    }
    if system is not None:
        frame.attrs["unit_system"] = system
    return frame


def case_table(case: Case, table: str, system: str | None) -> pd.DataFrame:
    _check_table(table, "case")
    case = parsed(case)
    display, rows = _display(case, system), getattr(case, table)
    index, columns, units = pd.Index(list(rows), name="id", dtype=str), {}, {}
    for name, spec in fields(table).items():
        stated = [getattr(row, name) for row in rows.values()]
        for column, field, values in _spread(table, spec, stated):
            units[column] = field.unit
            if display is not None and field.unit:
                units[column], values = _typed(display, table, column, list(rows), values)
            columns[column] = pd.Series(values, index, dtype=_DTYPES.get(field.type, object))
    return with_units(pd.DataFrame(columns, index).infer_objects(), units, case, system)


def _spread(table: str, spec: Field, values: list[Any]) -> list[tuple[str, Field, list[Any]]]:
    """A composition has a column for each component that some gas holds."""
    if known := members(table, spec.name):
        held = [name for name in known if any(name in each for each in values)]
        return [(f"{spec.name}.{m}", known[m], [each.get(m) for each in values]) for m in held]
    if spec.type in ("object", "array"):
        values = [None if each == {} else thaw(each) for each in values]
    return [(spec.name, spec, values)]


def _typed(
    display: Display, table: str, column: str, ids: Sequence[str], values: list[Any]
) -> tuple[str, list[Any]]:
    """Each for the gas that it is read for, so that the frame loads back."""
    name, *member = column.split(".")
    unit = display.at((table, "", name, *member))
    return unit.label, [
        None
        if value is None
        else (display.at((table, key, name)) if unit.needs_blend else unit).typed(value)
        for key, value in zip(ids, values, strict=True)
    ]


def result_table(result: Result, table: str, system: str | None) -> pd.DataFrame:
    _check_table(table, "result")
    display, known = _display(result.case, system), fields(table, "result")
    rows = result.state.get(table, {})
    index = pd.Index(list(rows), name="id")
    frame = pd.DataFrame(list(rows.values()), index=index, columns=list(known))
    frame = frame.astype({key: float for key, spec in known.items() if spec.type == "number"})
    for key in (key for key, spec in known.items() if spec.type == "object"):
        spread = pd.DataFrame([row.get(key) or {} for row in rows.values()], index, dtype=float)
        frame = pd.concat([frame.drop(columns=key), spread.add_prefix(f"{key}.")], axis=1)
    units = {column: known[column.partition(".")[0]].unit for column in frame}
    for column in frame.columns:
        if display is not None and units[column]:
            unit, values = display.column(result.state, table, column)
            units[column], frame[column] = unit.label, pd.Series([*values.values()], index, float)
    return with_units(frame, units, result.case, system)


def over_time(result: Result, paths: Sequence[str], system: str | None) -> pd.DataFrame:
    if not result.series:
        cause = "its case has no series" if result.solved else f"it is {result.status}"
        raise UsageError(f"The result has no values over time, as {cause}.")
    display, columns, units = _display(result.case, system), {}, {}
    for name in (name for path in paths or ("*",) for name in _series_at(result, path)):
        if display is None:
            spec = field_at(result_keys(name)[:3], "result")
            units[name], columns[name] = spec.unit if spec else None, result.series[name]
        else:
            unit, columns[name] = display.series(result, name)
            units[name] = unit.label
    steps = range(len(next(iter(columns.values()))))
    index: pd.Index = pd.to_timedelta([step * result.time["step"] for step in steps], unit="s")
    if start := result.time.get("start"):
        index = index + pd.Timestamp(datetime.fromisoformat(start))
    frame = pd.DataFrame(columns, index=index.rename("time"))
    frame = frame.astype({name: float for name in frame if frame[name].isna().all()})
    return with_units(frame, units, result.case, system)


def _series_at(result: Result, path: str) -> list[str]:
    is_pattern = "*" in path and path not in result.series
    names = with_wildcards(path, result.series) if is_pattern else [path]
    if not names or names[0] not in result.series:
        raise UsageError(f"The result has no series {path!r}.{did_you_mean(path, result.series)}")
    return names


def _check_table(name: str, kind: DocumentKind) -> None:
    if name not in (known := table_names(kind)):
        advice = did_you_mean(str(name), known) or f" Known: {', '.join(known)}."
        raise UsageError(f"A {kind} has no table {name!r}.{advice}")


def _display(case: Case | None, system: str | None) -> Display | None:
    if system is None:
        return None
    if system not in SYSTEMS:
        raise UsageError(f"There are no units {system!r}. Known: {', '.join(SYSTEMS)}.")
    if case is None and system != "si":
        raise UsageError(
            f"Volumes and energies in {system} units depend on the gases of the result's case. "
            "Read it with load_result(path, case=...)."
        )
    return display_of(case and case.replace(units=system))
