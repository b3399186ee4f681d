"""The part of a network that outages leave working, and the limits that shedding may give up."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from gasblend.case.parser import in_service
from gasblend.case.records import Case, Delivery
from gasblend.case.schema import supplier_tables
from gasblend.case.tables import live_tables
from gasblend.gas.gases import gases_of
from gasblend.topology.graphs import reach
from gasblend.topology.hydrogen import broken_limit
from gasblend.topology.network import Network
from gasblend.topology.references import reference_fields
from gasblend.topology.traders import suppliers

Place = tuple[str, str, str]
"""A table, an id and a field."""


class Demand(NamedTuple):
    """What a delivery must get."""

    field: str
    amount: float
    worth: float
    """The MJ in each unit of the amount. A kilogram counts as one of the default natural gas."""

    @property
    def quantity(self) -> str:
        return self.field.partition("_")[0]

    def lack(self, row: Mapping[str, Any]) -> float:
        """In MJ/s, by its row in a result."""
        return max(self.amount - row[self.quantity], 0.0) * self.worth


def demands(case: Case) -> dict[str, Demand]:
    found: dict[str, Demand] = {}
    heating = gases_of(case).calorific_value.natural_gas
    worths = {"energy_fixed": 1.0, "withdrawal_fixed": heating, "withdrawal_min": heating}
    for name, row in in_service(case, "delivery"):
        for field, worth in worths.items():
            if amount := getattr(row, field):
                found.setdefault(name, Demand(field, amount, worth))
    return found


def least_trades(case: Case) -> dict[Place, float]:
    """What obliges a receipt or a transfer to trade."""
    found = {}
    for table, field, side in (
        ("receipt", "injection_min", 1),
        ("transfer", "withdrawal_min", 1),
        ("transfer", "withdrawal_max", -1),
    ):
        for name, row in in_service(case, table):
            if side * getattr(row, field) > 0:
                found[table, name, field] = getattr(row, field)
    return found


def cut_off(case: Case, live: Collection[str]) -> list[str]:
    """The deliveries that would take gas, but not at one of the ``live`` junctions."""
    rows = in_service(case, "delivery")
    return [name for name, row in rows if row.junction_id not in live and _wants_gas(row)]


def _wants_gas(row: Delivery) -> bool:
    return any((row.energy_fixed, row.energy_max, row.withdrawal_fixed, row.withdrawal_max))


def live_junctions(case: Case) -> set[str]:
    """Those that gas can pass on its way from a supplier to a consumer.

    Hydrogen that needs other gas to dilute it feeds nothing by itself.
    """
    network = Network(case, live_tables(case))
    alone = (p for p in network.suppliers if p.may_trade and not broken_limit(network, p))
    fed = network.downstream(trader.node for trader in alone)
    drained = reach(network.before, (each.node for each in network.consumers if each.may_trade))
    return {name for node, name in enumerate(network.ids) if fed[node] and drained[node]}


def lost_slacks(case: Case) -> list[str]:
    """A slack holds its pressure by the gas of its suppliers, so not when all of them are out."""
    tables = live_tables(case)
    rows = (row for table in supplier_tables() for row in getattr(case, table).values())
    failed = {row.junction_id for row in rows if not row.status}
    working = suppliers(tables, tables["junction"].positions, gases_of(case))
    failed -= {trader.row.junction_id for trader in working if trader.may_trade}
    return [name for name, _ in tables["junction"].having("slack_pressure") if name in failed]


def isolated(case: Case, live: Collection[str]) -> Case:
    """The case with the other junctions out of service, and all that is joined to them."""
    out = {name for name in case.junction if name not in live}
    changes: dict[Place, Any] = {("junction", name, "status"): False for name in out}
    for table, end in reference_fields() if out else ():
        rows = in_service(case, table)
        changes |= {(table, n, "status"): False for n, row in rows if getattr(row, end) in out}
    return with_values(case, changes)


def working_part(case: Case) -> Case:
    """Where no slack is left, the limits alone hold the pressure."""
    released = {("junction", name, "slack_pressure"): None for name in lost_slacks(case)}
    return with_values(isolated(case, live_junctions(case)), released).replace(requires_slack=False)


def with_values(case: Case, values: Mapping[Place, Any]) -> Case:
    """Unchecked, and so much quicker than an edit."""
    tables: dict[str, dict[str, Any]] = {}
    for (table, name, field), value in values.items():
        if table not in tables:
            tables[table] = dict(getattr(case, table))
        tables[table][name] = tables[table][name].replace(**{field: value})
    return case.replace(**tables) if tables else case


def with_less_demand(case: Case, unserved: Mapping[str, float]) -> Case:
    """Each delivery's demand is lower by so many MJ/s."""
    values: dict[Place, Any] = {}
    for name, (field, amount, worth) in demands(case).items():
        if lack := unserved.get(name):
            values["delivery", name, "withdrawal_min"] = None
            is_all = lack >= amount * worth
            values["delivery", name, field] = 0.0 if is_all else amount - lack / worth
    return with_values(case, values)
