"""The tables of the page, as text in bar, % and MW."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gasblend.case.display import display_unit, path_keys, show_quantity
from gasblend.case.result import Limit, Result
from gasblend.case.schema import Field, field_at, fields, network_tables
from gasblend.gas.quality import CONTENT_FIELDS
from gasblend.report.columns import Key
from gasblend.report.horizon import Clock, Step, timing
from gasblend.report.settlement import CONSUMER_COLUMNS, SUPPLIER_COLUMNS, Settlement
from gasblend.report.wording import (
    DELIVERED,
    MISSING,
    decimals,
    figures,
    legible,
    shadow_price,
    spoken,
)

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
_SHOWN = {"MJ/s": ("MW", 1.0), "kg/kg": ("%", 100.0)}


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


def text_column(name: str, values: Sequence[str | None]) -> Column:
    return Column(_heading(name), [MISSING if v is None else legible(v) for v in values])


def number_column(
    name: str, values: Sequence[float | None], unit: str, factor: float = 1
) -> Column:
    scaled = [None if v is None or math.isnan(v) else v * factor for v in values]
    return Column(_heading(name), figures(scaled), unit)


def field_column(field: Field, values: Sequence[Any]) -> Column:
    if field.type != "number":
        return text_column(field.name, values)
    unit, factor = ("km", 1e-3) if field.name == "length" else display_unit(field)
    return replace(number_column(field.name, values, unit, factor), meaning=field.description)


def component_tables(steps: Sequence[Step]) -> Iterator[Table]:
    """A row for every component, in the order of the case. A column has each step in turn."""
    for table in network_tables():
        if not (records := getattr(steps[0][0], table)):
            continue
        given = [record for case, _ in steps for record in getattr(case, table).values()]
        rows = [own.state.get(table, {}).get(name, {}) for _, own in steps for name in records]
        known = fields(table)
        texts: list[Column] = [text_column("id", list(records))]
        solved: list[Column] = []
        stated: list[Column] = []
        for field in (known[name] for name in _STATED if name in known):
            values = [getattr(record, field.name) for record in given]
            if any(values):
                (stated if field.type == "number" else texts).append(field_column(field, values))
        if not all(record.is_in_service for record in records.values()):
            texts.append(text_column("in_service", list(map(_service, records.values()))))
        for field in fields(table, "result").values():
            values = [row.get(field.name) for row in rows]
            is_idle = field.name == "fuel" and not any(values)
            if is_idle or field.name in _ELSEWHERE.get(table, ()):
                continue
            if any(value is not None for value in values):
                solved.append(field_column(field, values))
        title = {"delivery": "Deliveries", "storage": "Stores"}.get(table, f"{_heading(table)}s")
        yield Table(table, title, texts + solved + stated, [(table, name) for name in records])


def _service(record: Any) -> str:
    return "yes" if record.is_in_service else "not built" if record.status else "no"


def settlement_tables(settlement: Settlement) -> Iterator[Table]:
    for name, frame, units in (
        ("consumers", settlement.consumers, CONSUMER_COLUMNS),
        ("suppliers", settlement.suppliers, SUPPLIER_COLUMNS),
    ):
        keys = frame.index.tolist()
        columns = [text_column("id", [key[1] for key in keys])]
        if any(key[0] in ("transfer", "storage") for key in keys):
            columns.append(text_column("kind", [key[0] for key in keys]))
        money = frame[[column for column, unit in units.items() if unit == "$/s"]]
        places = decimals(money.abs().max(axis=1).tolist(), 5)
        for column, unit in units.items():
            values = frame[column].tolist()
            if unit == "$/s":
                columns.append(
                    Column(_heading(column), [f"{v:z,.{places}f}" for v in values], unit)
                )
            elif unit:
                columns.append(number_column(column, values, *_SHOWN.get(unit, (unit, 1.0))))
            elif set(values) - {None, "locational" if column == "basis" else None}:
                columns.append(text_column(column, values))
        if keys:
            yield Table(name, name.capitalize(), columns, keys)


def limit_kind(limit: Limit) -> str:
    """As in ``junction p_min``."""
    keys = path_keys(limit.path)
    return legible(f"{spoken(keys[0])} {keys[-1]}")


def value_column(heading: str, limits: Sequence[Limit]) -> Column:
    return Column(heading, [show_quantity(limit.path, limit.value) for limit in limits], "")


def shadow_column(result: Result) -> Column | None:
    prices = [shadow_price(result, limit) for limit in result.binding]
    if all(price is None for price, _ in prices):
        return None
    cells = [MISSING if price is None else f"{price:z.4g} {unit}" for price, unit in prices]
    return Column("Shadow price", cells, "", "What the objective gains as the limit rises.")


def limit_table(
    name: str, title: str, limits: Sequence[Limit], more: Column | None, clock: Clock | None = None
) -> Table:
    """``more`` stands after the limits' own values."""
    paths = [path_keys(limit.path) for limit in limits]
    specs = [field_at(keys) for keys in paths]
    columns = [
        text_column("id", [keys[1] if len(keys) == 3 else None for keys in paths]),
        text_column("limit", [limit_kind(limit) for limit in limits]),
        Column("Set at", [show_quantity(limit.path, limit.limit) for limit in limits], ""),
    ]
    if more:
        columns.append(more)
    if clock:
        hours = [(limit.duration or 0.0) / 3600 for limit in limits]
        columns.append(text_column("first_at", [timing(clock, limit)[0] for limit in limits]))
        columns.append(number_column("in_all", hours, "h"))
    columns.append(
        text_column(
            "meaning",
            [spec.description.split(". ")[0].rstrip(".") if spec else None for spec in specs],
        )
    )
    return Table(name, title, columns, [(k[0], k[1]) if len(k) == 3 else None for k in paths])
