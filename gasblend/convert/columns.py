"""Changes whose values are Python's or pandas' own: rows, columns by id, and values by time."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

from gasblend.case.edit import SERIES, with_wildcards
from gasblend.case.findings import CaseError, Finding, UsageError, error, refuse_errors, show
from gasblend.case.frozen import Record
from gasblend.case.members import leaf_at, path_keys
from gasblend.case.records import Case
from gasblend.case.schema import Field, table_names
from gasblend.convert.objects import (
    by_id,
    converted_units,
    field_value,
    is_pandas,
    is_timed,
    joined,
    native,
    stated_fields,
    stated_value,
    unit_of,
)


def stages(case: Case, changes: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], Any]]:
    """In turn, either changes as JSON data, or a DataFrame of series with their times."""
    if not isinstance(changes, Mapping) or not all(isinstance(path, str) for path in changes):
        raise UsageError('Changes are a dict by path, as in {"pipe.P1.length": "5 km"}.')
    findings: list[Finding] = []
    pairs = [
        pair for path, value in changes.items() for pair in _spelt(case, path, value, findings)
    ]
    refuse_errors(findings)
    for has_times, run in groupby(pairs, lambda pair: is_timed(pair[1])):
        stage: dict[str, Any] = {}
        for path, value in run:
            stage.pop(path, None)  # The later one is applied later.
            stage[path] = value
        by_field = {path.removeprefix(SERIES): value for path, value in stage.items()}
        yield ({}, joined(by_field)) if has_times else (stage, None)


def _spelt(case: Case, path: str, value: Any, findings: list[Finding]) -> list[tuple[str, Any]]:
    table, _, rest = path.partition(".")
    if is_pandas(value, "DataFrame"):
        return _series_by_column(path, value, findings)
    if table == "series":
        return [(path, _series(value))]
    if is_timed(value):
        message = f"The Series has times, not ids. For values over time, set {SERIES}{path}."
        raise CaseError(error("wrong-type", (path,), message))
    is_series, keys = is_pandas(value, "Series"), path_keys(path)
    if table not in table_names() or not (is_series or isinstance(value, Mapping | Record)):
        return [(path, field_value(native(value), leaf_at(keys)))]
    if rest not in getattr(case, table) and (
        field := leaf_at(own := (table, "*", *rest.split(".")))
    ):
        return list(_column(own, field, value, findings))
    if (field := leaf_at(keys)) is None:
        return [(path, stated_fields(_with_units(value), table, (table, rest), findings))]
    if "*" in keys[1] and (is_series or field.type != "object"):
        return list(_column(keys, field, value, findings))
    return [(path, native(dict(value) if is_series else value))]


def _column(
    keys: tuple[str, ...], field: Field, values: Any, findings: list[Finding]
) -> Iterator[tuple[str, Any]]:
    """A change for each id. The edit reports those that the case lacks by then."""
    table, pattern, *names = keys
    unit = unit_of(values) if is_pandas(values, "Series") and field.unit not in (None, "1") else ""
    rows = by_id(values, table, findings)
    fitting = set(with_wildcards(pattern, (name for name in rows if isinstance(name, str))))
    for name, value in rows.items():
        own = (table, name, *names)
        if name not in fitting:
            message = f"{show(name)} is no id that fits {show(pattern)}."
            findings.append(error("unknown-path", keys, message))
            continue
        value = _in_unit(stated_value(native(value), field, own, findings), unit)
        yield ".".join(own), value


def _in_unit(value: Any, unit: str | None) -> Any:
    is_figure = type(value) in (int, float) and abs(value) < 1e300
    return f"{value!r} {unit}" if unit and is_figure else value


def _with_units(row: Any) -> Any:
    if not is_pandas(row, "Series"):
        return row
    units = converted_units(row)
    return {name: _in_unit(native(value), units.get(name)) for name, value in row.items()}


def _series(value: Any) -> Any:
    if is_timed(value):
        return value
    unit = unit_of(value) if is_pandas(value, "Series") else ""
    return f"{native(value)} {unit}" if unit else native(value)


def _series_by_column(path: str, frame: Any, findings: list[Finding]) -> list[tuple[str, Any]]:
    """Under ``series.delivery.*.energy_max``, each column is named by an id."""
    table, *keys = path_keys(path.removeprefix(SERIES))
    is_by_id = table in table_names() and keys and keys[:-1] in ([], ["*"])
    if not (path.startswith(SERIES) and is_by_id):
        message = (
            "A DataFrame gives series, with a column for each id, to a path such as "
            f"{SERIES}delivery.*.energy_max. Set a field from one column, and load whole tables."
        )
        raise CaseError(error("wrong-type", (path,), message))
    return [
        (f"{SERIES}{table}.{name}.{keys[-1]}", _series(column))
        for name, column in by_id(frame, table, findings).items()
    ]
