"""What changes do to a case's series."""

from collections.abc import Collection, Iterator
from contextlib import suppress

from gasblend.case.edit import SERIES, expand_path
from gasblend.case.findings import CaseError, Finding, list_some, note, warning
from gasblend.case.records import Case
from gasblend.case.series import step_count


def check_series_changes(before: Case, after: Case, paths: Collection[str]) -> Iterator[Finding]:
    if not before.series:
        return
    asked = (path.removeprefix(SERIES) for path in paths if path.startswith(SERIES))
    if "series" not in paths and (was := _by_field(before)) != (now := _by_field(after)):
        meant = {keys for path in asked for keys in _fields(before, path)}
        if lost := [keys for keys in was if keys not in meant and was[keys] != now.get(keys)]:
            message = (
                f"The change takes the place of the series of {list_some(map('.'.join, lost), 5)}, "
                f"in every step. To give a series instead, set {SERIES}{'.'.join(lost[0])}."
            )
            yield warning("series-replaced", lost[0], message)
    if after.series and after.time.step != before.time.step:
        hours = step_count(after) * after.time.step / 3600
        message = f"The series keep their values, which now span {hours:.6g} h."
        yield note("series-stretched", ("time", "step"), message)


def _by_field(case: Case) -> dict[tuple[str, ...], list[float]]:
    return {keys: values for path, values in case.series.items() for keys in _fields(case, path)}


def _fields(case: Case, path: str) -> list[tuple[str, ...]]:
    with suppress(CaseError):  # The checks report it.
        return expand_path(case, path)
    return []
