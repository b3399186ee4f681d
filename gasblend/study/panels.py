"""The results of a sweep as panels, with its breakpoints marked."""

from __future__ import annotations

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from gasblend.case.files import StrPath
from gasblend.case.findings import CaseError, UsageError, error
from gasblend.study.axes import is_factor
from gasblend.study.columns import matching, meaning_of
from gasblend.study.curves import Curve, Tabulated, curves_of, number, unit_of
from gasblend.study.shown import Shown
from gasblend.units.shown import Unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Panel = str | Sequence[str]
"""A column, or several that share a panel. In a name, ``*`` stands for any text."""
USUAL_PANELS = (
    "objective",
    "delivery.*.energy",
    "junction.*.h2_fraction",
    "junction.*.pressure",
    "compressor.*.c_ratio",
    "junction.*.energy_price",
)
MOST_PANELS, MOST_SERIES, MOST_LINES, MOST_MARKS, MOST_TICKS = 24, 6, 8, 16, 24
# The palette of Okabe and Ito, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "osD^v<"
DASHES = ("-", "--", "-.", ":")
_TITLES = {
    "h2_fraction": "Hydrogen",
    "h2_mole_fraction": "Hydrogen by mole",
    "c_ratio": "Compressor ratio",
    "energy": "Energy delivered",
    "ng_price": "Natural gas price",
    "h2_price": "Hydrogen price",
    "co2_avoided": "CO2 avoided",
    "co2_emitted": "CO2 emitted",
    "co2_factor": "CO2 factor",
    "origin": "Origin",
}
_STYLE = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
}


def plot_sweep(
    sweep: Tabulated,
    path: StrPath | None,
    columns: Sequence[Panel] | None = None,
    title: str | None = None,
) -> Figure:
    from gasblend.figures import Picture, own_style, save_picture

    panels = _panels(sweep, [columns] if isinstance(columns, str) else columns)
    along, curves = curves_of(sweep)
    unit, shown = unit_of(sweep, along[0]).label, Shown(sweep)
    notes = list(_notes(unit, curves))
    if len(curves) > MOST_LINES:
        notes = [f"{MOST_LINES} of the grid's {len(curves):,} lines are shown."]
        last = len(curves) - 1
        curves = [curves[round(i * last / (MOST_LINES - 1))] for i in range(MOST_LINES)]
    across = len(panels) if len(panels) <= 3 else 2 if len(panels) == 4 else 3
    down, width = math.ceil(len(panels) / across), max(3.7 * across, 6.5)
    notes = [line for note in notes for line in _wrapped(note, width)]
    heights = [3.0 * down + 0.14 * len(curves) + 0.4, 0.16 * len(notes) + 0.05]
    with own_style(_STYLE):
        figure = Picture(figsize=(width, sum(heights)), layout="constrained")
        parts = figure.add_gridspec(2, 1, height_ratios=heights)
        top, bottom = figure.add_subfigure(parts[0]), figure.add_subfigure(parts[1])
        for position, names in enumerate(panels, start=1):
            axes = top.add_subplot(down, across, position)
            _draw(axes, shown, names, curves, has_key=position == 1)
            _mark(axes, curves)
        top.supxlabel("\n".join(_wrapped(_axis_label(along, unit), width)), fontsize=10)
        if title:
            top.suptitle(_printable(title), x=0.01, ha="left", fontsize=12, fontweight="bold")
        bottom.text(0.012, 1, "\n".join(notes), va="top", fontsize=8.5, linespacing=1.3)
    if path is not None:
        save_picture(figure, path, dpi=130)
    return figure


def check_panels(panels: Sequence[Panel], results: Sequence[str]) -> None:
    """Refuse a misspelt column before its sweep is run."""
    for panel in panels:
        _columns(panel, ["objective", *results, "max_residual"])


def _columns(panel: Panel, results: Sequence[str]) -> list[str]:
    patterns = [panel] if isinstance(panel, str) else panel
    return list(dict.fromkeys(name for each in patterns for name in matching(each, results)))


def _panels(sweep: Tabulated, patterns: Sequence[Panel] | None) -> list[list[str]]:
    """The columns of each panel: those of one pattern that share a field."""
    results = sweep.columns[len(sweep.varied) + 1 :]
    found: list[list[str]] = []
    for pattern in patterns or USUAL_PANELS:
        with suppress(*([] if patterns else [UsageError])):
            found += _by_field(sweep, _columns(pattern, results))
    if not patterns and len(found) <= 1:  # The sweep kept columns of its own choice.
        found = _by_field(sweep, [name for name in results if name != "max_residual"])[:6]
    if len(found) > MOST_PANELS:
        raise UsageError(f"That makes {len(found)} panels; a figure holds {MOST_PANELS}.")
    if not found:
        raise CaseError(error("no-state", (), "These columns hold no numbers to draw."))
    return found


def _by_field(sweep: Tabulated, names: Sequence[str]) -> list[list[str]]:
    positions = {name: position for position, name in enumerate(sweep.columns)}
    groups = defaultdict(list)
    for name in names:
        if any(number(row[positions[name]]) is not None for row in sweep.rows):
            meaning = meaning_of(name)
            groups[meaning.table, meaning.field].append(name)
    return list(groups.values())


def _draw(axes: Any, table: Shown, names: list[str], curves: list[Curve], has_key: bool) -> None:
    _, part, field = meaning_of(names[0])
    unit, series = _series(table, names, curves)
    most = MOST_SERIES if len(curves) == 1 else 2
    shown = sorted(series, key=lambda label: -_spread(series[label]))[:most]
    handles, labels = [], []
    for index, label in enumerate(label for label in series if label in shown):
        for line, (curve, values) in enumerate(zip(curves, series[label], strict=True)):
            aside = (line - (len(curves) - 1) / 2) / MOST_LINES if curve.ticks else 0.0
            (handle,) = axes.plot(
                [x + aside for x in curve.x],
                values,
                linestyle="none" if curve.ticks else DASHES[index % len(DASHES)],
                color=COLOURS[index if len(curves) == 1 else line],
                linewidth=1.6,
                marker=MARKERS[index] if curve.ticks else "." if len(values) <= 15 else None,
            )
            words = [label * (line == 0), curve.label * (has_key and index == 0)]
            if any(words):
                handles.append(handle)
                labels.append(_printable(", ".join(filter(None, words))))
    field = part if field == "objective_parts" and len(names) == 1 else field
    title = _TITLES.get(field, field.replace("_", " ").capitalize())
    title += " by mass" * (unit == "%") + f" [{unit}]" * bool(unit)
    if len(series) > len(shown):
        title += f", the {len(shown)} that vary most"
    axes.set_title(_printable(title), loc="left", fontsize=9.5, pad=13)
    axes.grid(axis="y", color="0.92")
    if ticks := [_printable(tick[:24]) for tick in curves[0].ticks]:
        places = range(0, len(ticks), math.ceil(len(ticks) / MOST_TICKS))
        turn = 90 if len(ticks) * max(map(len, ticks)) > 36 else 0
        axes.set_xticks(places, [ticks[place] for place in places], rotation=turn)
        axes.set_xlim(-0.5, len(ticks) - 0.5)
    elif curves[0].x[0] < curves[0].x[-1]:
        axes.set_xlim(curves[0].x[0], curves[0].x[-1])
    low, high = axes.get_ylim()
    if not any(abs(value) > 1e-9 for lines in series.values() for line in lines for value in line):
        axes.set_ylim(-0.05, 1)
    elif high - low < 1e-4 * max(abs(low), abs(high)):  # Do not magnify the solver's last digits.
        axes.set_ylim(low - 0.05 * abs(low), high + 0.05 * abs(high))
    if handles:
        _key_below(axes, handles, labels)


def _key_below(axes: Any, handles: list[Any], labels: list[str]) -> None:
    """Under the ticks, where it hides no line."""
    from matplotlib.transforms import offset_copy

    drop = 72 * axes.xaxis.get_tightbbox().height / axes.figure.dpi + 6
    axes.legend(
        handles,
        [textwrap.fill(label, 48) for label in labels],
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=offset_copy(axes.transAxes, axes.figure.figure, y=-drop, units="points"),
        ncols=max(1, 54 // (11 + max(map(len, labels)))),
        fontsize=7.5,
        frameon=False,
        borderaxespad=0,
        columnspacing=1.2,
        handlelength=3.2,
    )


def _series(
    table: Shown, names: list[str], curves: list[Curve]
) -> tuple[str, dict[str, list[list[float]]]]:
    """The unit, and the values on each curve by label. Columns that coincide share a label."""
    places = {id(row): place for place, row in enumerate(table.sweep.rows)}
    ids, values = defaultdict(list), {}
    for name in names:
        unit, column = table.column(name)
        lines = [[column[places[id(row)]] for row in curve.rows] for curve in curves]
        look = tuple(f"{round(x, 9):z.5g}" for line in lines for x in line)
        ids[look].append(meaning_of(name).label)
        values[look] = lines
    return unit, {
        ", ".join(each[:3]) + f" +{len(each) - 3}" * (len(each) > 3): values[look]
        for look, each in ids.items()
    }


def _spread(lines: list[list[float]]) -> float:
    values = [value for line in lines for value in line if not math.isnan(value)]
    return max(values, default=0.0) - min(values, default=0.0)


def _mark(axes: Any, curves: list[Curve]) -> None:
    """One curve's breakpoints are numbered lines. Those of several are ticks in their colours."""
    if len(curves) > 1:
        height = 0.055 / len(curves)
        for line, curve in enumerate(curves):
            for x, _ in curve.marks:
                ends = 1 + line * height, 1 + (line + 1) * height
                axes.axvline(x, *ends, color=COLOURS[line], linewidth=1.5, clip_on=False)
        return
    marks, (left, right) = curves[0].marks, axes.get_xlim()
    last = -math.inf
    for count, (x, _) in enumerate(marks, start=1):
        is_numbered = len(marks) <= MOST_MARKS
        axes.axvline(x, color="0.5" if is_numbered else "0.8", linewidth=0.7, ls=":", zorder=0)
        if is_numbered:
            last = max(x, last + 0.035 * (right - left))
            place = axes.get_xaxis_transform()
            axes.text(last, 1.01, str(count), transform=place, ha="center", size=7.5, color="0.3")


def _notes(unit: str, curves: list[Curve]) -> Iterator[str]:
    marks = [mark for curve in curves for mark in curve.marks]
    if len(curves) > 1 or len(marks) > MOST_MARKS:
        if marks:
            kind = "Ticks above the panels" if len(curves) > 1 else "Dotted lines"
            yield f"{kind} mark {len(marks)} breakpoints, which the table describes."
        return
    for count, (x, words) in enumerate(marks, start=1):
        yield f"{count}   {Unit(unit).text(x)}".rstrip() + f": {words}"


def _axis_label(names: list[str], unit: str) -> str:
    label = f"factor on {names[0][:-1]}" if is_factor(names[0]) else names[0]
    return label + f" [{unit}]" * bool(unit) + "".join(f", with {name}" for name in names[1:])


def _wrapped(text: str, inches: float) -> list[str]:
    return textwrap.wrap(_printable(text), int(inches * 14.5), subsequent_indent="     ")


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
