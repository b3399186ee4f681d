"""Values over time as a table that is to be written."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any

from gasblend.case.findings import CaseError, error
from gasblend.case.schema import fields
from gasblend.convert.tables.figures import typed, unit_for
from gasblend.convert.tables.table import Column, Table
from gasblend.convert.tables.timeline import start_of
from gasblend.units.display import Display

_WHEN = "When the step begins."
_HOW = (
    "Dates and times, times of day, durations or step numbers, evenly spaced.\nHead each other "
    "column with a path, as in delivery.D1.energy_max [MW]."
)


def series_table(data: Mapping[str, Any], display: Display) -> Table:
    """Of a case's document."""
    series = data.get("series")
    if not series:
        return Table("series", [Column("time", note=f"{_WHEN} {_HOW}")], [])
    first = next(iter(series))
    for path, values in series.items():
        if len(values) != len(series[first]):
            message = (
                f"It has {len(values):,} values, but {first} has {len(series[first]):,}, "
                "so they make no table. Give each step one."
            )
            raise CaseError(error("series-length", ("series", path), message))
    mixed = [path for path in series if path.endswith(".h2_fraction")]
    units = {p: unit_for(display, p, [each for each in mixed if each != p]) for p in series}
    columns = {unit.heading(path): typed(unit, series[path]) for path, unit in units.items()}
    return timed_table("series", data.get("time", {}), columns)


def timed_table(name: str, time: Mapping[str, Any], columns: Mapping[str, Sequence[Any]]) -> Table:
    """The times, and then these values by their headings."""
    header, times = _times(time, len(next(iter(columns.values()))))
    heads = [Column(header, note=_WHEN), *map(Column, columns)]
    return Table(name, heads, list(zip(times, *columns.values(), strict=True)))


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
