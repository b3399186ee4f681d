"""The tables of the page, as text in the case's units."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from gasblend.case.limits import LIMIT_TYPES
from gasblend.case.members import path_keys
from gasblend.case.result import Limit, Result
from gasblend.case.schema import Field, field_at, fields, network_tables
from gasblend.gas.quality import CONTENT_FIELDS
from gasblend.report.columns import Key
from gasblend.report.horizon import Clock, Step, timing
from gasblend.report.wording import (
    DELIVERED,
    MISSING,
    figure,
    figures,
    legible,
    spoken,
)
from gasblend.units.blends import stated_blend
from gasblend.units.display import Display, Unit, display_of

_STATED = (
    *("name", "fr_junction", "to_junction", "junction_id", "gas_type"),
    *("p_min", "p_max", "length", "diameter", "h2_fraction", "offer_price", "bid_price"),
    *("mass_bid_price", "carbon_price", "injection_max", "energy_max", "energy_fixed"),
    *("withdrawal_max", "withdrawal_fixed", "velocity_max", "head_max", "build_cost"),
)
"""The fields of the case that stand beside a result: first the texts, and the numbers last."""
_HEADINGS = {
    "fr_junction": "From",
    "to_junction": "To",
    "junction_id": "Junction",
    "p_min": "Pressure min",
    "p_max": "Pressure max",
    "h2_fraction": "Hydrogen",
    "h2_mole_fraction": "Hydrogen by mole",
    "ng_price": "Gas price",
    "h2_price": "Hydrogen price",
    "c_ratio": "Ratio",
    "co2_avoided": "CO₂ avoided",
    "co2_emitted": "CO₂ emitted",
    "co2_factor": "CO₂ factor",
    "carbon_payment": "Of which carbon",
}
_ELSEWHERE = {"junction": {*CONTENT_FIELDS, "gas_price"}, "delivery": set(DELIVERED)}
"""These stand in the tables of the gases, or serve only to verify a result."""


@dataclass(frozen=True)
class Column:
    heading: str
    cells: list[str]
    unit: str | None = None
    """None for text, and empty for a number without a unit."""
    meaning: str = ""


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: list[Column]
    keys: Sequence[Key | None]
    """The component that each row is about."""

    def rows(self) -> Iterator[tuple[Key | None, tuple[str, ...]]]:
        return zip(self.keys, zip(*(c.cells for c in self.columns), strict=True), strict=True)


def _heading(name: str) -> str:
    return _HEADINGS.get(name, spoken(name).capitalize())


def _meaning(display: Display, field: Field) -> str:
    """The schema speaks of absolute pressures and of masses, which other units do not show."""
    if display.system == "si" or field.unit not in ("Pa", "kg/kg"):
        return field.description
    words = LIMIT_TYPES[field.name].words if field.name in LIMIT_TYPES else ""
    return words.capitalize()


def text_column(name: str, values: Sequence[str | None]) -> Column:
    return Column(_heading(name), [MISSING if v is None else legible(v) for v in values])


def number_column(name: str, values: Sequence[float | None], unit: Unit) -> Column:
    """Of values in the format's unit."""
    return shown_column(name, unit.numbers(values), unit.label)


def shown_column(
    name: str, values: Sequence[float | None], label: str, meaning: str = ""
) -> Column:
    known = [None if v is None or math.isnan(v) else v for v in values]
    return Column(_heading(name), figures(known), label, meaning)


def result_columns(
    steps: Sequence[Step], table: str, field: Field, names: Sequence[str]
) -> Iterator[Column]:
    """A result's field, if it has a value, and again where people want a second unit."""
    values = [
        own.state.get(table, {}).get(n, {}).get(field.name) for _, own in steps for n in names
    ]
    if all(value is None for value in values):
        return
    if field.type != "number":
        yield text_column(field.name, values)
        return
    display = display_of(steps[0][0])
    for unit in (f(table, field.name, "result") for f in (display.unit, display.second)):
        if unit:
            shown = (
                display_of(c).column(own.state, table, field.name, unit)[1] for c, own in steps
            )
            values = [step.get(name) for step in shown for name in names]
            yield shown_column(field.name, values, unit.label, _meaning(display, field))


def _stated_column(steps: Sequence[Step], table: str, field: Field) -> Column:
    display = display_of(steps[0][0])
    unit = display.unit(table, field.name)
    if (field.name, unit.label) == ("length", "m"):
        unit = display.labelled("km", field)
    values = []
    for case, _ in steps:
        for name, record in getattr(case, table).items():
            own = (
                unit.of(stated_blend(case, (table, name, field.name))) if unit.needs_blend else unit
            )
            values.append(own.number(getattr(record, field.name)) if own.is_sound else None)
    return shown_column(field.name, values, unit.label, _meaning(display, field))


def component_tables(steps: Sequence[Step]) -> Iterator[Table]:
    """A row for every component, in the order of the case. A column has each step in turn."""
    repeated = display_of(steps[0][0]).repeated
    for table in network_tables():
        if not (records := getattr(steps[0][0], table)):
            continue
        given = [record for case, _ in steps for record in getattr(case, table).values()]
        rows = [row for _, own in steps for row in own.state.get(table, {}).values()]
        known = fields(table)
        texts: list[Column] = [text_column("id", list(records))]
        solved: list[Column] = []
        stated: list[Column] = []
        for field in (known[name] for name in _STATED if name in known):
            if not any(values := [getattr(record, field.name) for record in given]):
                continue
            if field.type == "number":
                stated.append(_stated_column(steps, table, field))
            else:
                texts.append(text_column(field.name, values))
        if not all(record.is_in_service for record in records.values()):
            texts.append(text_column("in_service", list(map(_service, records.values()))))
        left_out = {*_ELSEWHERE.get(table, ()), *(repeated if table == "junction" else ())}
        for field in fields(table, "result").values():
            is_idle = field.name == "fuel" and not any(row.get("fuel") for row in rows)
            if not is_idle and field.name not in left_out:
                solved += result_columns(steps, table, field, list(records))
        title = {"delivery": "Deliveries", "storage": "Stores"}.get(table, f"{_heading(table)}s")
        yield Table(table, title, texts + solved + stated, [(table, name) for name in records])


def _service(record: Any) -> str:
    return "yes" if record.is_in_service else "not built" if record.status else "no"


def limit_kind(limit: Limit) -> str:
    """As in ``junction p_min``."""
    keys = path_keys(limit.path)
    return legible(f"{spoken(keys[0])} {keys[-1]}")


def value_column(display: Display, heading: str, limits: Sequence[Limit]) -> Column:
    return Column(heading, [display.text(limit.path, limit.value) for limit in limits], "")


def shadow_column(display: Display, result: Result) -> Column | None:
    prices = [display.shadow_price(result, limit) for limit in result.binding]
    if all(price is None for price, _ in prices):
        return None
    cells = [MISSING if price is None else f"{figure(price)} {unit}" for price, unit in prices]
    return Column("Shadow price", cells, "", "What the objective gains as the limit rises.")


def limit_table(
    display: Display,
    name: str,
    title: str,
    limits: Sequence[Limit],
    more: Column | None,
    clock: Clock | None = None,
) -> Table:
    """``more`` stands after the limits' own values."""
    paths = [path_keys(limit.path) for limit in limits]
    specs = [field_at(keys) for keys in paths]
    columns = [
        text_column("id", [keys[1] if len(keys) == 3 else None for keys in paths]),
        text_column("limit", [limit_kind(limit) for limit in limits]),
        Column("Set at", [display.text(limit.path, limit.limit) for limit in limits], ""),
    ]
    if more:
        columns.append(more)
    if clock:
        hours = [(limit.duration or 0.0) / 3600 for limit in limits]
        columns.append(text_column("first_at", [timing(clock, limit)[0] for limit in limits]))
        columns.append(number_column("in_all", hours, Unit("h")))
    columns.append(
        text_column(
            "meaning",
            [
                _meaning(display, spec).split(". ")[0].rstrip(".") if spec else None
                for spec in specs
            ],
        )
    )
    return Table(name, title, columns, [(k[0], k[1]) if len(k) == 3 else None for k in paths])
