"""Changes whose values are Python's or pandas' own: rows, columns by id, and values by time."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

from gasblend.case.edit import SERIES, with_wildcards
from gasblend.case.findings import (
    CaseError,
    Finding,
    UsageError,
    did_you_mean,
    error,
    list_some,
    refuse_errors,
    show,
)
from gasblend.case.frozen import Record
from gasblend.case.members import leaf_at, members, path_keys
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

Change = tuple[str, Any]


def stages(case: Case, changes: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], Any]]:
    """In turn, either changes as JSON data, or a DataFrame of series with their times."""
    if not isinstance(changes, Mapping) or not all(isinstance(path, str) for path in changes):
        raise UsageError('Changes are a dict by path, as in {"pipe.P1.length": "5 km"}.')
    speller = _Speller(case, changes)
    spelt = [each for path, value in changes.items() for each in speller.spelt(path, value)]
    refuse_errors(speller.findings)
    for has_times, run in groupby(spelt, lambda change: is_timed(change[1])):
        stage: dict[str, Any] = {}
        for path, value in run:
            stage.pop(path, None)  # The later one is applied later.
            stage[path] = value
        if has_times:
            yield {}, joined({path.removeprefix(SERIES): each for path, each in stage.items()})
        else:
            yield stage, None


class _Speller:
    """Turns a change into those of single paths. Only a Series with times stays what it is."""

    def __init__(self, case: Case, changes: Mapping[str, Any]) -> None:
        self.case, self.changes = case, changes
        self.findings: list[Finding] = []

    def spelt(self, path: str, value: Any) -> list[Change]:
        table, _, rest = path.partition(".")
        is_series, keys = is_pandas(value, "Series"), path_keys(path)
        if is_pandas(value, "DataFrame") or (is_series and path == "series"):
            return self._series_by_column(path, value)
        if path.startswith(SERIES):
            return [(path, _over_time(value))]
        if is_timed(value) and value.index.inferred_type != "string":
            message = f"The Series has times, not ids. For values over time, set {SERIES}{path}."
            raise CaseError(error("wrong-type", (path,), message))
        if table not in table_names() or not (is_series or isinstance(value, Mapping | Record)):
            return [(path, field_value(native(value), leaf_at(keys)))]
        own = path.removesuffix("*")  # The star of a factor.
        whole = (table, "*", *own.split(".")[1:])
        if rest not in getattr(self.case, table) and (field := leaf_at(whole)):
            return self._column(whole, field, value, own != path)
        if (field := leaf_at(keys := path_keys(own))) is None:
            row = stated_fields(_with_units(value), table, (table, rest), self.findings)
            return [(path, row), *_members_as_text(path, row)]
        if "*" in keys[1] and (is_series or field.type != "object"):
            return self._column(keys, field, value, own != path)
        return [(path, native(value))]

    def _column(
        self, keys: tuple[str, ...], field: Field, values: Any, is_factor: bool
    ) -> list[Change]:
        table, pattern, *names = keys
        has_unit = is_pandas(values, "Series") and field.unit not in (None, "1") and not is_factor
        unit, rows = unit_of(values) if has_unit else "", by_id(values, table, self.findings)
        known = getattr(self.case, table)
        there = (
            n for n in rows if n in known or (type(n) is str and f"{table}.{n}" in self.changes)
        )
        fitting = set(with_wildcards(pattern, there))
        if unknown := [name for name in rows if name not in fitting]:
            among = f" among {show(pattern)}" * (pattern != "*")
            advice = "" if among else did_you_mean(str(unknown[0]), known)
            message = f"The case has no {table} {list_some(map(show, unknown), 5)}{among}.{advice}"
            self.findings.append(error("unknown-path", keys, message))
            return []
        changes = []
        for name, value in rows.items():
            value = stated_value(native(value), field, (table, name, *names), self.findings)
            if value is not None or not is_factor:
                path = ".".join((table, name, *names)) + "*" * is_factor
                changes.append((path, _in_unit(value, unit)))
        return changes

    def _series_by_column(self, path: str, frame: Any) -> list[Change]:
        """Under ``series.delivery.*.energy_max``, each column is named by an id."""
        table, *keys = path_keys(path.removeprefix(SERIES))
        is_by_id = table in table_names() and keys and keys[:-1] in ([], ["*"])
        if not (path.startswith(SERIES) and is_by_id):
            message = (
                f"Here a DataFrame goes to a path such as {SERIES}delivery.*.energy_max, with a "
                "column for each id. Whole tables, and series headed by paths, go to load()."
            )
            raise CaseError(error("wrong-type", (path,), message))
        return [
            (f"{SERIES}{table}.{name}.{keys[-1]}", _over_time(column))
            for name, column in by_id(frame, table, self.findings).items()
        ]


def _in_unit(value: Any, unit: str | None) -> Any:
    is_figure = type(value) in (int, float) and abs(value) < 1e300
    return f"{value!r} {unit}" if unit and is_figure else value


def _with_units(row: Any) -> Any:
    if not is_pandas(row, "Series"):
        return row
    units = converted_units(row)
    return {name: _in_unit(native(value), units.get(name)) for name, value in row.items()}


def _members_as_text(path: str, row: Any) -> Iterator[Change]:
    """A share such as ``90 mol %`` is read as a change of its own, after its row's."""
    for name, value in row.items() if isinstance(row, dict) else ():
        for member in members(path.partition(".")[0], name) if isinstance(value, dict) else ():
            if isinstance(value.get(member), str):
                yield f"{path}.{name}.{member}", value[member]


def _over_time(values: Any) -> Any:
    if is_timed(values):
        return values
    unit = unit_of(values) if is_pandas(values, "Series") else ""
    return [_in_unit(each, unit) for each in native(values)] if unit else native(values)
