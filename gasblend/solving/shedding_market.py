"""The least shedding, posed as a market in which each fixed demand bids its priority."""

from collections.abc import Mapping
from typing import Any

from gasblend.case.posing import without_prices
from gasblend.case.records import Case, Delivery, Receipt
from gasblend.case.result import State
from gasblend.case.schema import trader_tables
from gasblend.gas.electrolysis import most_injection
from gasblend.gas.gases import gases_of
from gasblend.topology.isolation import Demand, Place, demands, least_trades

SECONDARY = 1e-3
"""The weight of what only breaks ties, relative to the lowest priority."""
Rows = dict[str, dict[str, Any]]


class SheddingMarket:
    """``case`` has no obligations and no other prices, so its optimum serves the most.

    Where only a part of a trade is obligatory, that part is a row of its own.
    """

    def __init__(self, source: Case) -> None:
        self._source, self._heating = source, gases_of(source).calorific_value.natural_gas
        self._parts: dict[tuple[str, str], tuple[str, str]] = {}
        unpriced = without_prices(source)
        self._rows: Rows = {table: dict(getattr(unpriced, table)) for table in trader_tables()}
        needs = demands(source)
        weights = self._weights(needs)
        for name, demand in needs.items():
            self._bid_for(name, demand, weights[name])
        for place, amount in least_trades(source).items():
            self._reward(place, amount, SECONDARY * min(weights.values(), default=1.0))
        self.case = unpriced.replace(**self._rows)

    def dispatch(self, state: State) -> State:
        """A state of the market, with the amounts of the parts added to their traders' own."""
        merged = state | {t: dict(state[t]) for t in trader_tables() if t in state}
        for (table, name), (kind, part) in self._parts.items():
            own, more = merged[table][name], merged[kind].pop(part)
            if table != kind == "receipt":
                more = {"withdrawal": -more["injection"]}
            shared = own.keys() & more.keys() & {"injection", "withdrawal", "energy"}
            merged[table][name] = own | {key: own[key] + more[key] for key in shared}
        return merged

    def _weights(self, needs: Mapping[str, Demand]) -> dict[str, float]:
        """A priority of 0 is served last, and of equal priorities the higher bid first."""
        rows = {name: self._source.delivery[name] for name in needs}
        lowest = min((row.priority for row in rows.values() if row.priority), default=1.0)
        bids = {n: row.mass_bid_price + row.bid_price * self._heating for n, row in rows.items()}
        least = min(bids.values(), default=0.0)
        spread = max(bids.values(), default=0.0) - least or 1.0
        return {
            name: (row.priority / lowest or SECONDARY)
            * (1 + SECONDARY * (bids[name] - least) / spread)
            for name, row in rows.items()
        }

    def _bid_for(self, name: str, demand: Demand, weight: float) -> None:
        row = self._rows["delivery"][name]
        terms: dict[str, Any] = {"withdrawal_max": demand.amount, "mass_bid_price": weight}
        if demand.quantity == "energy":
            terms = {"energy_max": demand.amount, "bid_price": weight / self._heating}
        firm = Delivery(junction_id=row.junction_id, **terms)
        if demand.field != "withdrawal_min":
            self._rows["delivery"][name] = firm
            return
        field, unit = ("energy_max", self._heating) if row.energy_max else ("withdrawal_max", 1.0)
        rest = {field: max(getattr(row, field) - unit * demand.amount, 0.0)}
        self._split("delivery", name, rest | {"withdrawal_min": None}, "delivery", firm)

    def _reward(self, place: Place, amount: float, weight: float) -> None:
        table, name, field = place
        row, gases = getattr(self._source, table)[name], gases_of(self._source)
        rest: dict[str, float | None] = {field: 0.0}
        if table == "receipt":
            most = most_injection(gases, row)
            rest |= {"power_max": None, "injection_max": most and max(most - amount, 0.0)}
        else:
            rest = {end: getattr(row, end) - amount for end in ("withdrawal_min", "withdrawal_max")}
        if field == "withdrawal_min":
            taker = Delivery(
                junction_id=row.junction_id, withdrawal_max=amount, mass_bid_price=weight
            )
            self._split(table, name, rest, "delivery", taker)
        else:
            gas = {key: getattr(row, key) for key in ("junction_id", "h2_fraction", "gas_type")}
            giver = Receipt(injection_max=abs(amount), offer_price=-weight, **gas)
            self._split(table, name, rest, "receipt", giver)

    def _split(self, table: str, name: str, rest: Mapping[str, Any], kind: str, part: Any) -> None:
        label = f"{name} (obligatory)"
        while label in self._rows[kind]:
            label += "'"
        self._rows[table][name] = self._rows[table][name].replace(**rest)
        self._rows[kind][label], self._parts[table, name] = part, (kind, label)
