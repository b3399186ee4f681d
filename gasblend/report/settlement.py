"""Who pays and who earns what at the locational prices."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from gasblend.case.cards import Card, Summarised
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.series import steady_cases
from gasblend.case.states import states_of
from gasblend.gas.electrolysis import most_injection, supply_price
from gasblend.gas.gases import Gases, gases_of
from gasblend.gas.quality import blend_at
from gasblend.verification.accounts import market_parts
from gasblend.verification.check import flow_scale
from gasblend.verification.readings import TOLERANCE
from gasblend.views.frames import with_units
from gasblend.views.summaries import settlement_card

CONSUMER_COLUMNS = {
    "junction": None,
    "withdrawal": "kg/s",
    "energy": "MJ/s",
    "price": "$/kg",
    "basis": None,
    "value": "$/s",
    "payment": "$/s",
    "carbon_payment": "$/s",
    "surplus": "$/s",
    "co2_avoided": "kg/s",
}
SUPPLIER_COLUMNS = {
    "junction": None,
    "injection": "kg/s",
    "h2_fraction": "kg/kg",
    "offer_price": "$/kg",
    "price": "$/kg",
    "basis": None,
    "cost": "$/s",
    "earnings": "$/s",
    "surplus": "$/s",
    "gas_type": None,
}
Row = dict[str, Any]


@dataclass(frozen=True, repr=False)
class Settlement(Summarised):
    """What ``settle`` found. The two tables are indexed by table and id, and carry their units.

    In ``totals``, money is in the case's currency per second, and CO2 in kg/s.
    """

    consumers: pd.DataFrame
    suppliers: pd.DataFrame
    totals: dict[str, float]
    duration: float | None = None
    """Over time, the horizon in seconds. The rates are then means, and prices are by mass."""
    case: Case | None = None

    def _card(self, is_brief: bool = False) -> Card:
        parties = len(self.consumers), len(self.suppliers)
        return settlement_card(self.case, self.totals, *parties, self.duration is not None)


def why_unsettled(result: Result) -> str | None:
    """The reason that a result has no settlement, if it has none."""
    if not result.solved:
        return "There is no solution, and so nothing to settle."
    if result.problem != "market":
        return "Only the market problem has prices, so there is nothing to settle."
    states = states_of(result.series, result.state) if result.series else [result.state]
    junctions = (row for state in states for row in state.get("junction", {}).values())
    flowing = [row for row in junctions if row["h2_fraction"] is not None]
    if flowing and all(row.get("blend_price") is None for row in flowing):
        return "The result has no prices, so there is nothing to settle."
    return None


def settlement_of(case: Case, result: Result) -> Settlement:
    """Over time, each step is settled at its own prices."""
    steps = [(case, result)]
    if result.series:
        states = zip(steady_cases(case), states_of(result.series, result.state), strict=True)
        steps = [(each, replace(result, state=state)) for each, state in states]
    consumers = _means([dict(_consumers(*each)) for each in steps], CONSUMER_COLUMNS)
    suppliers = _means([dict(_suppliers(*each)) for each in steps], SUPPLIER_COLUMNS)
    payments, earnings = consumers["payment"].sum(), suppliers["earnings"].sum()
    compression = fmean(market_parts(each, own.state)["compression_cost"] for each, own in steps)
    totals = {
        "payments": payments,
        "carbon_payments": consumers["carbon_payment"].sum(),
        "earnings": earnings,
        "compression_cost": compression,
        "congestion_rent": payments - earnings - compression,
        "consumer_surplus": consumers["surplus"].sum(),
        "supplier_surplus": suppliers["surplus"].sum(),
        "co2_avoided": consumers["co2_avoided"].sum(),
        "fuel_cost": fmean(_fuel_cost(*each) for each in steps),
    }
    duration = len(steps) * case.time.step if result.series else None
    tables = (
        with_units(consumers, CONSUMER_COLUMNS, case),
        with_units(suppliers, SUPPLIER_COLUMNS, case),
    )
    return Settlement(*tables, {k: float(v) for k, v in totals.items()}, duration, case)


def _means(steps: list[dict[tuple[str, str], Row]], columns: dict[str, str | None]) -> pd.DataFrame:
    """A store that both takes and gives is among the consumers and among the suppliers."""
    amount, rows = "injection" if "injection" in columns else "withdrawal", {}
    for key in dict.fromkeys(key for step in steps for key in step):
        own = [step[key] for step in steps if key in step]
        trading = [row for row in own if row[amount]] or own
        rows[key] = dict(next((r for r in trading if r["basis"] != "locational"), trading[0]))
        for name, unit in columns.items() if len(steps) > 1 else ():
            if unit in ("$/kg", "kg/kg"):
                known = [
                    (row[name], row[amount] or 1.0) for row in trading if row[name] is not None
                ]
                rows[key][name] = fmean(*zip(*known, strict=True)) if known else None
            elif unit:
                rows[key][name] = sum(row[name] for row in own) / len(steps)
    return _frame(rows, columns)


def _frame(rows: dict[tuple[str, str], Row], columns: dict[str, str | None]) -> pd.DataFrame:
    index = pd.MultiIndex.from_arrays(
        [pd.Index([key[level] for key in rows], dtype=object) for level in (0, 1)],
        names=["table", "id"],
    )
    frame = pd.DataFrame(list(rows.values()), index=index, columns=list(columns), dtype=object)
    return frame.astype({name: float for name, unit in columns.items() if unit})


def _consumers(case: Case, result: Result) -> Iterator[tuple[tuple[str, str], Row]]:
    gases = gases_of(case)
    for table in ("delivery", "transfer", "storage"):
        for name, unit in in_service(case, table):
            row, place = result.state[table][name], result.state["junction"][unit.junction_id]
            amount, avoided = row["withdrawal"], row.get("co2_avoided", 0.0)
            if table == "delivery":
                energy, carbon = row["energy"], unit.carbon_price * avoided
                value = unit.bid_price * energy + unit.mass_bid_price * amount + carbon
            elif amount >= 0:
                energy = amount * gases.calorific_value.at(blend_at(gases, place))
                carbon, value = 0.0, unit.mass_bid_price * amount
            else:
                continue
            price = place.get("blend_price")
            basis = None if price is None else "locational"
            if price is None and amount:
                price, basis = value / amount, "bid"
            payment = amount * (price or 0.0)
            cells = (unit.junction_id, amount, energy, price, basis, value, payment, carbon)
            yield (
                (table, name),
                dict(zip(CONSUMER_COLUMNS, (*cells, value - payment, avoided), strict=True)),
            )


def _suppliers(case: Case, result: Result) -> Iterator[tuple[tuple[str, str], Row]]:
    gases, slack = gases_of(case), TOLERANCE * flow_scale(result.state)
    for table in ("receipt", "transfer", "storage"):
        for name, unit in in_service(case, table):
            row, place = result.state[table][name], result.state["junction"][unit.junction_id]
            amount = row["injection"] if table == "receipt" else -row["withdrawal"]
            if table != "receipt" and amount <= 0:
                continue
            price, basis = _posted_price(case, unit, place), "locational"
            if price is None and amount:
                least, most = _injection_range(gases, table, unit)
                price, basis = _price_at_kink(
                    gases, unit, place, amount > least + slack, amount < most - slack
                )
            offer = supply_price(gases, unit)
            cost, earnings = amount * offer, amount * (price or 0.0)
            yield (
                (table, name),
                {
                    "junction": unit.junction_id,
                    "injection": amount,
                    "h2_fraction": gases.supplied_by(unit)[0],
                    "offer_price": offer,
                    "price": price,
                    "basis": None if price is None else basis,
                    "cost": cost,
                    "earnings": earnings,
                    "surplus": earnings - cost,
                    "gas_type": _gas_type(case, unit),
                },
            )


def _injection_range(gases: Gases, table: str, unit: Any) -> tuple[float, float]:
    if table == "transfer":
        return max(-unit.withdrawal_max, 0.0), -unit.withdrawal_min
    if table == "storage":
        return 0.0, unit.injection_max
    most = most_injection(gases, unit)
    return unit.injection_min, math.inf if most is None else most


def _fuel_cost(case: Case, result: Result) -> float:
    """At the price of the gas where it leaves the line. Suppliers are paid it from the rent."""
    cost = 0.0
    for name, unit in in_service(case, "compressor"):
        row = result.state["compressor"][name]
        inlet = result.state["junction"][unit.to_junction if row["flow"] < 0 else unit.fr_junction]
        cost += row.get("fuel", 0.0) * (inlet.get("blend_price") or 0.0)
    return cost


def _gas_type(case: Case, unit: Any) -> str | None:
    return (unit.gas_type or case.gas.default_type) if unit.h2_fraction < 1 else None


def _posted_price(case: Case, unit: Any, place: Row) -> float | None:
    """What the junction's prices make of a kilogram of the supplier's own gas."""
    gases, name = gases_of(case), _gas_type(case, unit)
    own = place.get("gas_price", {}).get(name) if name else place.get("ng_price")
    shares = [(1 - unit.h2_fraction, own), (unit.h2_fraction, place.get("h2_price"))]
    if all(price is not None for share, price in shares if share):
        return sum(share * price for share, price in shares if share)
    apart = math.dist(blend_at(gases, place), gases.supplied_by(unit))
    return place.get("blend_price") if apart < 1e-9 else None


def _price_at_kink(
    gases: Gases, unit: Any, place: Row, can_fall: bool, can_rise: bool
) -> tuple[float, str]:
    """A price for a gas that has none, at which its supplier would choose this dispatch."""
    priced = [
        (blend_at(gases, place), place.get("blend_price")),
        (gases.with_hydrogen(0.0), place.get("ng_price")),
        (gases.with_hydrogen(1.0), place.get("h2_price")),
        *((blend, place.get("gas_price", {}).get(name)) for name, blend in gases.types.items()),
    ]
    if known := [(1.0, *blend, price) for blend, price in priced if price is not None]:
        # A price is linear in the blend, so a mix of gases with prices has that mix of theirs.
        *contents, prices = np.transpose(known)
        wanted = (1.0, *gases.supplied_by(unit))
        parts = np.linalg.lstsq(np.array(contents), wanted, rcond=TOLERANCE)[0]
        implied = float(parts @ prices)
        is_mix = math.dist(contents @ parts, wanted) < TOLERANCE
        if is_mix and not (can_rise if implied > supply_price(gases, unit) else can_fall):
            return implied, "implied"
    return supply_price(gases, unit), "offer"
