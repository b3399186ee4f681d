"""A result over time as a short account of its horizon."""

from collections.abc import Iterator, Sequence

import numpy as np

from gasblend.case.display import show_quantity
from gasblend.case.result import Limit, Result
from gasblend.case.schema import edge_tables, table_names
from gasblend.cli.output import format_table
from gasblend.report import horizon
from gasblend.report.wording import decimals

_FIELDS = {
    "junction": ("pressure", "h2_fraction", "energy_price"),
    "pipe": ("flow", "linepack"),
    "compressor": ("flow", "c_ratio", "power"),
    "receipt": ("injection",),
    "delivery": ("energy", "h2_mole_fraction"),
    "storage": ("withdrawal", "inventory"),
}


def describe_horizon(result: Result, most_rows: int | None) -> Iterator[str]:
    for table in table_names("result"):
        usual = ("flow",) if table in edge_tables() else ("withdrawal",)
        if lines := list(_spreads(result, table, _FIELDS.get(table, usual), most_rows)):
            yield format_table([table, "", "least", "mean", "most"], lines, 2)
    for title, limits, has_worst in (
        ("binding limit", result.binding, False),
        ("broken limit", result.violations, True),
        ("broken in the replay", horizon.replay_limits(result), True),
    ):
        if limits:
            rest = f"\n... of {len(limits):,}; see --all or -o"
            text = _limits(horizon.clock_of(result), title, limits[:most_rows], has_worst)
            yield text + rest * (len(limits[:most_rows]) < len(limits))
    yield "\n".join([*horizon.account(result), *filter(None, [horizon.replay_text(result)])])


def _spreads(
    result: Result, table: str, names: Sequence[str], most_rows: int | None
) -> Iterator[list[str]]:
    """A line for each field of each row. A long table has one for all its rows together."""
    for field in names:
        rows = horizon.values_of(result, table, field)
        if not rows or (field.startswith("h2_") and not any(map(np.nanmax, rows.values()))):
            continue
        if most_rows and len(rows) > most_rows:
            rows = {f"all {len(rows):,} (see --all)": np.concatenate(list(rows.values()))}
        spreads = {n: [np.nanmin(v), np.nanmean(v), np.nanmax(v)] for n, v in rows.items()}
        places = decimals([max(abs(v) for each in spreads.values() for v in each)], 4)
        unit = horizon.shown_unit(table, field)[0]
        heading = field + f" [{'mass %' if unit == '%' else unit}]" * bool(unit)
        for name, spread in spreads.items():
            yield [heading, name, *(f"{value:z.{places}f}" for value in spread)]
            heading = ""


def _limits(clock: horizon.Clock, title: str, limits: Sequence[Limit], has_worst: bool) -> str:
    lines = [
        [
            limit.path,
            *(show_quantity(limit.path, x) for x in (limit.limit, limit.value) if has_worst),
            *horizon.timing(clock, limit),
        ]
        for limit in limits
    ]
    return format_table([title, *["limit", "worst"] * has_worst, "first at", "in all"], lines)
