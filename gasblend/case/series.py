"""A case over time, as a steady case for each step."""

from collections.abc import Iterator, Mapping
from functools import cache
from statistics import fmean
from typing import Any

from gasblend.case.edit import expand_path
from gasblend.case.findings import UsageError
from gasblend.case.frozen import Record, remembered
from gasblend.case.records import Case
from gasblend.case.schema import alternatives, table_names, trader_tables
from gasblend.case.tables import live_tables

Keys = tuple[str, ...]
_LINKS = "ramp_max", "inventory_max"


def step_count(case: Case) -> int:
    """0 for a steady case."""
    return min(map(len, case.series.values()), default=0)


@remembered
def series_by_field(case: Case) -> dict[Keys, list[float]]:
    """With wildcards spelt out. Of two series for one field, the later holds."""
    return {
        keys: values for path, values in case.series.items() for keys in expand_path(case, path)
    }


def steady_cases(case: Case) -> Iterator[Case]:
    return (case_at(case, step) for step in range(step_count(case)))


def case_at(case: Case, step: int) -> Case:
    """The steady case with the values of one step. It shares the tables that do not change."""
    return case_with(case, {keys: values[step] for keys, values in series_by_field(case).items()})


def case_with(case: Case, values: Mapping[Keys, float]) -> Case:
    """A steady case. As with ``--set``, one of several alternatives replaces the others."""
    changed: dict[str, Any] = {}
    for (part, *rest), value in values.items():
        if part in table_names():
            if part not in changed:
                changed[part] = dict(getattr(case, part))
            rivals = _rivals(part, rest[1])
            changed[part][rest[0]] = changed[part][rest[0]].replace(**rivals, **{rest[1]: value})
        else:
            changed[part] = _with_value(changed.get(part, getattr(case, part)), rest, value)
    return case.replace(series=None, **changed)


def mean_case(case: Case) -> Case:
    return case_with(case, {keys: fmean(values) for keys, values in series_by_field(case).items()})


def time_of(case: Case) -> dict[str, Any]:
    """A result's ``time``."""
    return {"step": case.time.step} | ({"start": case.time.start} if case.time.start else {})


def require_steady(case: Case) -> None:
    if case.series:
        raise UsageError(
            "This needs a steady case, but the case has series. `solve`, `simulate` and `verify` "
            "work over time, though without shedding or expansion. To use the case's own values, "
            "remove the series: --set series=null."
        )


@remembered
def is_linked(case: Case) -> bool:
    """Whether linepack, a ramp or an inventory ties the steps to each other."""
    tables = live_tables(case_at(case, 0))
    links = (tables[t].values(field) for t in trader_tables() for field in _LINKS)
    return case.time.has_linepack or any(links)


@cache
def _rivals(table: str, field: str) -> dict[str, None]:
    known = alternatives(table)
    return dict.fromkeys(each for each in known if field in known and each != field)


def _with_value(record: Record, keys: list[str], value: float) -> Record:
    name, *rest = keys
    return record.replace(
        **{name: _with_value(getattr(record, name), rest, value) if rest else value}
    )
