"""A case over time, as a steady case for each step."""

from collections.abc import Iterator
from typing import Any

from gasblend.case.edit import expand_path
from gasblend.case.frozen import Record, remembered
from gasblend.case.records import Case
from gasblend.case.schema import table_names

Keys = tuple[str, ...]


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
    changed: dict[str, Any] = {}
    for (part, *rest), values in series_by_field(case).items():
        if part in table_names():
            if part not in changed:
                changed[part] = dict(getattr(case, part))
            changed[part][rest[0]] = _with_value(changed[part][rest[0]], rest[1:], values[step])
        else:
            changed[part] = _with_value(changed.get(part, getattr(case, part)), rest, values[step])
    return case.replace(series=None, **changed)


def _with_value(record: Record, keys: list[str], value: float) -> Record:
    name, *rest = keys
    return record.replace(
        **{name: _with_value(getattr(record, name), rest, value) if rest else value}
    )
