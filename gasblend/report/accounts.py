"""The settlement as a page shows it, in the case's units and currency."""

from collections.abc import Iterator

import numpy as np

from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.gas.gases import FixedBlend, gases_of
from gasblend.gas.quality import blend_in
from gasblend.report.columns import Key
from gasblend.report.horizon import stored
from gasblend.report.settlement import CONSUMER_COLUMNS, SUPPLIER_COLUMNS, Settlement
from gasblend.report.tables import Table, shown_column, text_column
from gasblend.report.wording import decimals
from gasblend.units.display import Display, display_of


def totals_of(display: Display, settlement: Settlement) -> dict[str, str]:
    """With the same decimals, so that they can be added by eye."""
    unit = display.loose("$/s")
    money = {name: unit.number(x) for name, x in settlement.totals.items() if name != "co2_avoided"}
    shares = ("consumer_surplus", "supplier_surplus", "congestion_rent")
    money["objective"] = sum(money[name] for name in shares)
    places = decimals([max(map(abs, money.values()))], 6)
    return {name: f"{total:z,.{places}f}" for name, total in money.items()}


def settlement_tables(case: Case, result: Result, settlement: Settlement) -> Iterator[Table]:
    display = display_of(case)
    for name, frame, units in (
        ("consumers", settlement.consumers, CONSUMER_COLUMNS),
        ("suppliers", settlement.suppliers, SUPPLIER_COLUMNS),
    ):
        if not (keys := frame.index.tolist()):
            continue
        if name == "consumers":
            blends = [_taken(case, result, key) for key in keys]
        else:
            blends = [
                _given(case, key, x) for key, x in zip(keys, frame["h2_fraction"], strict=True)
            ]
        columns = [text_column("id", [key[1] for key in keys])]
        if any(key[0] in ("transfer", "storage") for key in keys):
            columns.append(text_column("kind", [key[0] for key in keys]))
        money = frame[[column for column, unit in units.items() if unit == "$/s"]]
        places = decimals(display.loose("$/s").numbers(money.abs().max(axis=1)), 5)
        for column, unit in units.items():
            values = frame[column].tolist()
            if unit is None:
                if set(values) - {None, "locational" if column == "basis" else None}:
                    columns.append(text_column(column, values))
                continue
            shown = display.loose(unit, column)
            if column == "h2_fraction":  # It is a share of the supplier's own gas type.
                own = [shown.of(_given(case, key, 0.0)) for key in keys]
            else:
                own = list(map(shown.of, blends))
            numbers = [
                u.number(v) if u.is_sound else None for u, v in zip(own, values, strict=True)
            ]
            columns.append(shown_column(column, numbers, shown.label))
            if unit == "$/s":
                columns[-1].cells[:] = [f"{number:z,.{places}f}" for number in numbers]
        yield Table(name, name.capitalize(), columns, keys)


def _given(case: Case, key: Key, hydrogen: float) -> FixedBlend:
    """A supplier's gas type, with as much added as brings it to that share of hydrogen."""
    gases, gas_type = gases_of(case), getattr(case, key[0])[key[1]].gas_type
    held = gases.blend(gas_type)[0]
    return gases.blend(gas_type, max(hydrogen - held, 0.0) / (1 - held) if held < 1 else 0.0)


def _taken(case: Case, result: Result, key: Key) -> FixedBlend | None:
    """The mean by mass of a consumer's gas; None if its junction never has any."""
    place = getattr(case, key[0])[key[1]].junction_id
    parts = np.array(blend_in(gases_of(case), lambda f: stored(result, "junction", place, f)))
    if not (is_known := ~np.isnan(parts).any(axis=0)).any():
        return None
    masses = stored(result, *key, "withdrawal")[is_known].clip(0)
    mean = np.average(parts[:, is_known], axis=1, weights=masses if masses.any() else None)
    return tuple(mean.tolist())
