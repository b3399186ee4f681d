"""A result over time as panels against time."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from gasblend.case.edit import with_wildcards
from gasblend.case.findings import UsageError, did_you_mean
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import fields, network_tables
from gasblend.figures import Picture, own_style
from gasblend.report.horizon import (
    HELD,
    Clock,
    clock_of,
    shown_series,
    shown_unit,
    total_of,
    values_of,
)
from gasblend.report.quantities import Quantities
from gasblend.report.symbols import INKS
from gasblend.report.tiers import tiers_of
from gasblend.report.wording import counted, outcome, quality_title, shortened, spoken, title_of
from gasblend.units.display import result_keys

MOST_LINES, MOST_PANELS = 10, 16
_AT_END = ("pressure", *HELD)
"""These are values at the end of a step. The others are drawn as holding throughout it."""
_TRADES = (
    ("receipt", "injection", "gives"),
    *((table, "withdrawal", "takes") for table in ("delivery", "transfer", "storage")),
)


class Panel(NamedTuple):
    title: str
    unit: str
    lines: dict[str, Any]
    is_at_end: bool = False


def draw_panels(
    case: Case, result: Result, paths: Sequence[str] = (), stack: Sequence[Axes] = ()
) -> Sequence[Axes]:
    """On a new figure, unless a ``stack`` of axes is given."""
    panels = [
        p for p in (_chosen(case, result, paths) if paths else _usual(case, result)) if p.lines
    ]
    if not 0 < len(panels) <= MOST_PANELS:
        raise UsageError(
            f"A picture holds 1 to {MOST_PANELS} panels, one for each field with numbers, "
            f"and these paths give {len(panels)}."
        )
    if stack and len(stack) != len(panels):
        raise UsageError(
            f"This makes {counted(len(panels), 'panel')}, and ax holds {len(stack)}. Give axes for "
            'each, or choose panels, as with columns="junction.*.pressure".'
        )
    clock, is_own = clock_of(result), not stack
    with own_style():
        if is_own:
            size = 9.5, 1.1 + 1.65 * len(panels)
            figure = Picture(figsize=size, layout="constrained", facecolor="white")
            stack = list(figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0])
            heading = f"{shortened(title_of(case), 70)}\n{outcome(result)}. {clock}."
            figure.suptitle(heading, x=0.01, ha="left", size=11)
        for axes, panel in zip(stack, panels, strict=True):
            _draw(axes, panel, _time_axis(axes, clock))
            if is_own:
                axes.label_outer()
    return stack


def _usual(case: Case, result: Result) -> Iterator[Panel]:
    def panel(title: str, table: str, field: str) -> Panel:
        lines = values_of(case, result, table, field)
        return Panel(title, shown_unit(case, table, field), lines, field in _AT_END)

    yield panel("Energy price", "junction", "energy_price")
    trades = [(t, verb, values_of(case, result, t, field)) for t, field, verb in _TRADES]
    flows = {f"{t} {n} {verb}": v for t, verb, rows in trades for n, v in rows.items()}
    if len(flows) > MOST_LINES:
        flows = {
            f"{t} total ({len(rows):,}) {verb}": np.nansum(list(rows.values()), axis=0)
            for t, verb, rows in trades
            if rows
        }
    yield Panel("Supply and demand", shown_unit(case, "receipt", "injection"), flows)
    if (linepack := total_of(case, result, "pipe", "linepack")) is not None:
        yield Panel(
            "Linepack",
            shown_unit(case, "pipe", "linepack"),
            {"all pipes": linepack},
            is_at_end=True,
        )
    yield panel("Inventories", "storage", "inventory")
    served = {delivery.junction_id for delivery in case.delivery.values()}
    basis = ", by mass" * (shown_unit(case, "junction", "h2_fraction") == "%")
    hydrogen = panel(f"Hydrogen at customers{basis}", "junction", "h2_fraction")
    lines = {name: values for name, values in hydrogen.lines.items() if name in served}
    if any(map(np.nanmax, lines.values())):
        yield hydrogen._replace(lines=lines)
    title = quality_title("pressure", shown_unit(case, "junction", "pressure"))
    pressure, tier_of = panel(title, "junction", "pressure"), tiers_of(case, result)
    for tier in (tiers := sorted({*tier_of.values()})):
        lines = {n: values for n, values in pressure.lines.items() if tier_of.get(n, 0) == tier}
        title = pressure.title + f", tier {tier + 1}" * (len(tiers) > 1)
        yield pressure._replace(title=title, lines=lines)


def check_paths(case: Case, patterns: Sequence[str]) -> None:
    """Refuse what no result of the case could hold, before one is solved for."""
    members, known = Quantities(case, None).members, []
    for table in network_tables():
        ends = [
            end
            for name in fields(table, "result")
            for end in ([f"{name}.{m}" for m in members[name]] if name in members else [name])
        ]
        known += [f"{table}.{name}.{end}" for name in getattr(case, table) for end in ends]
    for pattern in patterns:
        if pattern not in known and not ("*" in pattern and with_wildcards(pattern, known)):
            raise UsageError(f"The result has no series {pattern!r}.{did_you_mean(pattern, known)}")


def _chosen(case: Case, result: Result, paths: Sequence[str]) -> Iterator[Panel]:
    """A panel for each field of a table."""
    panels: dict[tuple[str, str], Panel] = {}
    for pattern in paths:
        is_drawn = False
        for path in result.over_time(pattern):
            table, name, field, *member = result_keys(str(path))
            if fields(table, "result")[field].type == "string":
                continue
            unit = shown_unit(case, table, field)
            empty = Panel(f"{spoken(table).capitalize()} {field}", unit, {}, field in _AT_END)
            values = shown_series(case, result, str(path))
            if not np.isnan(values).all():
                panels.setdefault((table, field), empty).lines[" ".join([name, *member])] = values
                is_drawn = True
        if not is_drawn:
            raise UsageError(f"The result has no numbers to draw for {pattern!r}.")
    yield from panels.values()


def _time_axis(axes: Axes, clock: Clock) -> Any:
    """Label the axis, and return the places on it at which the steps begin and end."""
    seconds = np.arange(clock.steps + 1) * clock.step
    if clock.start is None:
        is_long, is_short = clock.duration > 10 * 86400, clock.duration < 7200
        unit, length = ("days", 86400) if is_long else ("min", 60) if is_short else ("h", 3600)
        times = seconds / length
        axes.xaxis.set_major_locator(MaxNLocator(steps=[1, 2, 3, 6, 10]))
        axes.set_xlabel(f"Time since the start [{unit}]")
    else:
        times = dates.date2num(clock.start.replace(tzinfo=None)) + seconds / 86400
        locator = dates.AutoDateLocator(tz="UTC")
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(
            dates.ConciseDateFormatter(locator, "UTC", show_offset=False)
        )
        axes.set_xlabel(clock.start.tzname() or "")
    axes.set_xlim(times[0], times[-1])
    return times


def _draw(axes: Axes, panel: Panel, times: Any) -> None:
    def placed(values: Any) -> tuple[Any, Any]:
        if panel.is_at_end:
            return times[1:], values
        return np.repeat(times, 2)[1:-1], np.repeat(values, 2)

    lines, drawn = panel.lines, []
    labels = [shortened(name, 32) for name in lines]
    table = np.ma.masked_invalid(list(lines.values()))
    if len(lines) > MOST_LINES:
        (x, low), (_, high) = (placed(end.filled(np.nan)) for end in (table.min(0), table.max(0)))
        drawn.append(axes.fill_between(x, low, high, alpha=0.25, linewidth=0))
        labels = [f"range of {counted(len(lines), 'value')}", "mean"]
        lines = {"mean": table.mean(0).filled(np.nan)}
    marker = "." if panel.is_at_end and len(times) <= 50 else ""
    curves = [axes.plot(*placed(v), linewidth=1.3, marker=marker, ms=4)[0] for v in lines.values()]
    middle = float(table.mean())
    if table.max() - table.min() < 1e-5 * abs(middle):  # Do not magnify a solver's noise.
        axes.set_ylim(middle - 0.05 * abs(middle), middle + 0.05 * abs(middle))
    axes.legend(
        [*drawn, *curves],
        labels,
        loc="upper left",
        bbox_to_anchor=(1, 1.08),
        frameon=False,
        fontsize=8,
        labelspacing=0.15,
    )
    axes.set_title(panel.title + f" [{panel.unit}]" * bool(panel.unit), loc="left", size=10)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.tick_params(labelsize=8)
    axes.grid(color=INKS["faint"], alpha=0.35, linewidth=0.5)
    axes.spines[["top", "right"]].set_visible(False)
