"""A result over time as a short account of its horizon."""

from collections.abc import Iterator, Sequence

import numpy as np

from gasblend.case.records import Case
from gasblend.case.result import Limit, Result
from gasblend.case.schema import edge_tables, fields, table_names
from gasblend.cli.output import format_table
from gasblend.report import horizon
from gasblend.report.wording import decimals
from gasblend.units.display import Display, Unit, display_of

_FIELDS = {
    "junction": ("pressure", "h2_fraction", "energy_price"),
    "pipe": ("flow", "linepack"),
    "compressor": ("flow", "c_ratio", "power"),
    "receipt": ("injection",),
    "delivery": ("energy", "h2_mole_fraction", "wobbe_index"),
    "storage": ("withdrawal", "inventory"),
}


def by_mass(label: str) -> str:
    """Tables spell out what a bare percentage is of."""
    return "mass %" if label == "%" else label


def describe_horizon(case: Case, result: Result, most_rows: int | None) -> Iterator[str]:
    display = display_of(case)
    for table in table_names("result"):
        usual = ("flow",) if table in edge_tables() else ("withdrawal",)
        if lines := list(_spreads(display, result, table, _FIELDS.get(table, usual), most_rows)):
            yield format_table([table, "", "least", "mean", "most"], lines, 2)
    for title, limits, has_worst in (
        ("binding limit", result.binding, False),
        ("broken limit", result.violations, True),
        ("broken in the replay", horizon.replay_limits(result), True),
    ):
        if limits:
            rest = f"\n... of {len(limits):,}; see --all or -o"
            text = _limits(display, horizon.clock_of(result), title, limits[:most_rows], has_worst)
            yield text + rest * (len(limits[:most_rows]) < len(limits))
    yield "\n".join(horizon.account(case, result))


def _spreads(
    display: Display, result: Result, table: str, names: Sequence[str], most_rows: int | None
) -> Iterator[list[str]]:
    """A line for each field of each row. A long table has one for all its rows together."""
    for field, unit in _units(display, table, names):
        paths = ((name, f"{table}.{name}.{field}") for name in result.state.get(table, {}))
        rows = {
            name: np.array(display.series(result, path, unit)[1], float)
            for name, path in paths
            if any(value is not None for value in result.series.get(path, ()))
        }
        if not rows or (field.startswith("h2_") and not any(map(np.nanmax, rows.values()))):
            continue
        if most_rows and len(rows) > most_rows:
            rows = {f"all {len(rows):,} (see --all)": np.concatenate(list(rows.values()))}
        spreads = {n: [np.nanmin(v), np.nanmean(v), np.nanmax(v)] for n, v in rows.items()}
        places = decimals([max(abs(v) for each in spreads.values() for v in each)], 4)
        heading = field + f" [{by_mass(unit.label)}]" * bool(unit.label)
        for name, spread in spreads.items():
            yield [heading, name, *(f"{value:z.{places}f}" for value in spread)]
            heading = ""


def _units(display: Display, table: str, names: Sequence[str]) -> Iterator[tuple[str, Unit]]:
    for name in names:
        unit = display.unit(table, name, "result")
        yield (
            name,
            display.labelled("t", fields(table, "result")[name]) if unit.label == "kg" else unit,
        )
        if second := display.second(table, name, "result"):
            yield name, second


def _limits(
    display: Display, clock: horizon.Clock, title: str, limits: Sequence[Limit], has_worst: bool
) -> str:
    lines = [
        [
            limit.path,
            *(display.text(limit.path, x) for x in (limit.limit, limit.value) if has_worst),
            *horizon.timing(clock, limit),
        ]
        for limit in limits
    ]
    return format_table([title, *["limit", "worst"] * has_worst, "first at", "in all"], lines)
