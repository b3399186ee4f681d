"""What changes do to a case's series."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from gasblend.case.edit import SERIES, expand_path
from gasblend.case.findings import CaseError, Finding, list_some, note, warning
from gasblend.case.records import Case
from gasblend.case.schema import table_names
from gasblend.case.series import step_count
from gasblend.changes.factors import factor_in, target_of


def check_series_changes(
    before: Case, after: Case, changes: Mapping[str, Any]
) -> Iterator[Finding]:
    if not before.series:
        return
    asked = (
        target_of(path, value).removeprefix(SERIES)
        for path, value in changes.items()
        if path.startswith(SERIES) or factor_in(path, value)
    )
    if "series" not in changes and (was := _by_field(before)) != (now := _by_field(after)):
        meant = {keys for path in asked for keys in _fields(before, path)}
        lost = [keys for keys in was if keys not in meant and was[keys] != now.get(keys)]
        if lost and not after.series and not any(_is_there(after, keys) for keys in lost):
            message = "The last series went with this component, so the case is now a steady one."
            yield warning("series-replaced", lost[0][:2], message)
        elif lost := [keys for keys in lost if _is_there(after, keys)]:
            message = (
                f"The change takes the place of the series of {list_some(map('.'.join, lost), 5)}, "
                f"in every step. To give a series instead, set {SERIES}{'.'.join(lost[0])}."
            )
            yield warning("series-replaced", lost[0], message)
    if after.series and after.time.step != before.time.step:
        hours = step_count(after) * after.time.step / 3600
        message = f"The series keep their values, which now span {hours:.6g} h."
        yield note("series-stretched", ("time", "step"), message)


def _is_there(case: Case, keys: tuple[str, ...]) -> bool:
    return keys[0] not in table_names() or keys[1] in getattr(case, keys[0])


def _by_field(case: Case) -> dict[tuple[str, ...], list[float]]:
    return {keys: values for path, values in case.series.items() for keys in _fields(case, path)}


def _fields(case: Case, path: str) -> list[tuple[str, ...]]:
    with suppress(CaseError):  # The checks report it.
        return expand_path(case, path)
    return []
