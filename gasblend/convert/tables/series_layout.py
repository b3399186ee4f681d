"""Values over time as a table that is to be written."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any

from gasblend.case.display import path_keys
from gasblend.case.findings import CaseError, error
from gasblend.case.members import leaf_at
from gasblend.case.schema import Field, fields
from gasblend.convert.tables.table import Column, Table
from gasblend.convert.tables.timeline import start_of

_WHEN = "When the step begins."
_HOW = (
    "Dates and times, times of day, durations or step numbers, evenly spaced.\nHead each other "
    "column with a path, as in delivery.D1.energy_max [MW]."
)


def series_table(data: Mapping[str, Any]) -> Table:
    """Of a case's document."""
    series = data.get("series")
    if not series:
        return Table("series", [Column("time", note=f"{_WHEN} {_HOW}")], [])
    known = {path: leaf_at(path_keys(path)) for path in series}
    return timed_table("series", data.get("time", {}), series, known)


def timed_table(
    name: str,
    time: Mapping[str, Any],
    series: Mapping[str, Sequence[Any]],
    known: Mapping[str, Field | None],
) -> Table:
    """With a column for each path in ``known``."""
    lists = [series[path] for path in known]
    for path, values in zip(known, lists, strict=True):
        if len(values) != len(lists[0]):
            message = (
                f"It has {len(values):,} values, but {next(iter(known))} has {len(lists[0]):,}, "
                "so they make no table. Give each step one."
            )
            raise CaseError(error("series-length", ("series", path), message))
    units = (field.unit if field else None for field in known.values())
    headers = (p if u in (None, "1") else f"{p} [{u}]" for p, u in zip(known, units, strict=True))
    header, times = _times(time, len(lists[0]))
    columns = [Column(header, note=_WHEN), *map(Column, headers)]
    return Table(name, columns, list(zip(times, *lists, strict=True)))


def _times(time: Mapping[str, Any], count: int) -> tuple[str, Sequence[Any]]:
    """Dates where there is a start, else durations, as far as they read back exactly."""
    step, start = time.get("step", fields("time")["step"].default), start_of(time)
    if start and start.year > 1900 and step % 1 == 0 == start.microsecond:
        with suppress(OverflowError):
            return "time", [start + timedelta(seconds=k * step) for k in range(count)]
    for unit, size in (("h", 3600), ("min", 60), ("s", 1)):
        if step % size == 0:
            return f"time [{unit}]", [k * int(step // size) for k in range(count)]
    return "step", range(1, count + 1)
