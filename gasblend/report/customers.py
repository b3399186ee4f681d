"""The quality of the gas that customers get, against the limits at their junctions."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gasblend.case.findings import list_some
from gasblend.case.limits import UPPER, LimitType, limits_of
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import fields
from gasblend.gas.quality import QUALITIES
from gasblend.report.horizon import clock_of, replay_limits, stated, stored
from gasblend.report.sections import Section
from gasblend.report.tables import Column, Table, text_column
from gasblend.report.wording import counted, figures, limit_name, limit_text, quality_title
from gasblend.units.display import Display, display_of

AT_LIMIT = 1e-5
"""As a part of the quality's usual size."""


class Margin(NamedTuple):
    """How near a customer's gas comes to one limit, in its worst step."""

    room: float
    """As a part of the limit: 0 at it, and negative beyond."""
    customer: str
    limit: LimitType
    path: str
    value: float
    bound: float
    step: int


def quality_section(case: Case, result: Result) -> Section:
    display, title = display_of(case), "Gas at customers"
    taking = {
        name: is_taking
        for name in result.state.get("delivery", {})
        if (is_taking := stored(result, "delivery", name, "withdrawal") > 0).any()
    }
    if not taking:
        return Section("quality", title, ["No customer takes gas."], [])
    margins = sorted(_margins(case, result, taking), key=lambda margin: margin.room)
    worst = {margin.limit: margin for margin in reversed(margins)}
    lead = [_verdict(margins, len(taking))]
    for quantity in ("h2_mole_fraction", "wobbe_index", "calorific_value", "relative_density"):
        own = (quantity, "h2_fraction") if quantity == "h2_mole_fraction" else (quantity,)
        nearest = next((m for m in margins if m.limit.quantity in own), None)
        if (text := _range(display, result, taking, quantity)) and nearest:
            lead.append(f"{text} {_against(display, result, nearest)}")
        elif text and quantity != "relative_density":
            lead.append(text)
    paths = {margin.path for margin in margins}
    if missed := [limit_name(x.path) for x in replay_limits(result) if x.path in paths]:
        lead.insert(1, f"The replay in a finer simulation breaks {list_some(missed, 3)}.")
    rows = sorted(worst.values(), key=lambda margin: margin.room)
    return Section("quality", title, lead, [_table(display, rows)] if rows else [])


def _margins(case: Case, result: Result, taking: dict[str, Any]) -> Iterator[Margin]:
    limits = [limit for limit in limits_of("junction") if limit.quantity in QUALITIES]
    peaks = {broken.path: broken for broken in result.violations}
    for name, is_taking in taking.items():
        place = case.delivery[name].junction_id
        for limit in limits:
            bounds = stated(case, "junction", place, limit.field)
            if (np.isnan(bounds) | (bounds == fields("junction")[limit.field].default)).all():
                continue
            values = np.where(is_taking, stored(result, "junction", place, limit.quantity), np.nan)
            if np.isnan(gaps := limit.side * (bounds - values)).all():
                continue
            step, path = int(np.nanargmin(gaps.round(7))), f"junction.{place}.{limit.field}"
            value, bound = values[step], bounds[min(step, len(bounds) - 1)]
            if peak := peaks.get(path):  # It may pass within a step, whose mean hides it.
                value, bound = peak.value, peak.limit
            gap, noise = limit.side * (bound - value), AT_LIMIT * QUALITIES[limit.quantity].usual
            room = gap / max(abs(bound), noise) if peak or abs(gap) > noise else 0.0
            yield Margin(room, name, limit, path, value, bound, step)


def _verdict(margins: list[Margin], count: int) -> str:
    everyone = {1: "the one customer", 2: "both customers"}.get(count, f"all {count:,} customers")
    if not margins:
        return "No customer's junction has a limit on quality."
    if beyond := list(dict.fromkeys(m.customer for m in margins if m.room < 0)):
        share = f"{len(beyond):,} of {counted(count, 'customer')}"
        return f"Beyond a limit at {share}: {list_some(beyond, 3)}."
    at = dict.fromkeys(margin.customer for margin in margins if margin.room == 0)
    return f"Within the limits at {everyone}." + f" At a limit: {list_some(at, 3)}." * bool(at)


def _range(display: Display, result: Result, taking: dict[str, Any], quantity: str) -> str:
    names, unit = list(taking), display.unit("junction", quantity, "result")
    places = (display.case.delivery[name].junction_id for name in names)
    values = np.array([stored(result, "junction", place, quantity) for place in places])
    values = np.where(list(taking.values()), values, np.nan)
    if np.isnan(values).all():
        return ""
    ends = np.nanmin(values, axis=None), np.nanmax(values, axis=None)
    low, high = figures(unit.numbers(ends), 3 if quantity == "h2_mole_fraction" else 4)
    spread = low if low == high else f"{low} to {high}"
    text = f"{quality_title(quantity, unit.label)}: {spread} {unit.label}".rstrip()
    if low != high and names[1:]:
        is_high = quantity == "h2_mole_fraction"
        holder = names[int((values == ends[is_high]).any(axis=1).argmax())]
        text += f", {'highest' if is_high else 'lowest'} at {holder}"
    return text + "."


def _texts(display: Display, margin: Margin) -> list[str]:
    return [limit_text(display, margin.path, x) for x in (margin.value, margin.bound)]


def _against(display: Display, result: Result, margin: Margin) -> str:
    value, bound = _texts(display, margin)
    kind = "maximum" if margin.limit.side == UPPER else "minimum"
    if result.series:
        clock = clock_of(result)
        bound += f" ({clock.when(margin.step * clock.step)})"
    if margin.room == 0:
        return f"{margin.customer} is at its {kind} of {bound}."
    opening = "The worst" if margin.room < 0 else "Nearest a limit"
    return f"{opening} is {margin.customer}, with {value} against a {kind} of {bound}."


def _table(display: Display, rows: list[Margin]) -> Table:
    values, bounds = zip(*(_texts(display, margin) for margin in rows), strict=True)
    verdicts = ["beyond" if m.room < 0 else "within" if m.room else "at the limit" for m in rows]
    columns = [
        text_column("customer", [margin.customer for margin in rows]),
        text_column("limit", [margin.limit.words for margin in rows]),
        Column("Gets", list(values), ""),
        Column("Set at", list(bounds), ""),
        text_column("verdict", verdicts),
    ]
    keys = [("delivery", margin.customer) for margin in rows]
    return Table("margins", "The worst customer for each limit", columns, keys)
