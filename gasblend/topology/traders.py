"""Receipts, deliveries, transfers and stores, seen as those who supply and those who consume."""

from collections.abc import Iterable, Iterator, Mapping
from math import inf
from typing import Any, NamedTuple

from gasblend.case.directions import flow_range
from gasblend.case.kinds import two_way_tables
from gasblend.case.tables import Tables, name_components
from gasblend.gas.electrolysis import most_injection
from gasblend.gas.gases import Gases


class Trader(NamedTuple):
    """One component in one role; a transfer or a store may have both."""

    table: str
    name: str
    row: Any
    node: int
    least: float
    most: float
    """Mass flows in kg/s, not negative in either role."""
    least_field: str
    """The field that obliges it to trade, if anything does."""
    least_energy: float = 0.0
    most_energy: float = inf

    @property
    def must_trade(self) -> bool:
        return self.least > 0 or self.least_energy > 0

    @property
    def may_trade(self) -> bool:
        return self.most > 0 and self.most_energy > 0


def suppliers(tables: Tables, nodes: Mapping[str, int], gases: Gases) -> Iterator[Trader]:
    for name, row, node in _placed(tables, "receipt", nodes):
        most = inf if (limit := most_injection(gases, row)) is None else limit
        yield Trader("receipt", name, row, node, row.injection_min, most, "injection_min")
    for table in two_way_tables():
        for name, row, node in _placed(tables, table, nodes):
            low, high = flow_range(row)
            if low < 0:
                yield Trader(table, name, row, node, max(-high, 0), -low, "withdrawal_max")


def deliveries(tables: Tables, nodes: Mapping[str, int]) -> Iterator[Trader]:
    for name, row, node in _placed(tables, "delivery", nodes):
        least, mass, energy = row.withdrawal_min, row.withdrawal_fixed, row.energy_fixed
        if mass is not None:
            yield Trader("delivery", name, row, node, mass, mass, "withdrawal_fixed")
        elif energy is not None:
            yield Trader("delivery", name, row, node, least, inf, "energy_fixed", energy, energy)
        elif row.energy_max is not None:
            most = row.energy_max
            yield Trader("delivery", name, row, node, least, inf, "withdrawal_min", 0, most)
        else:
            yield Trader("delivery", name, row, node, least, row.withdrawal_max, "withdrawal_min")


def other_consumers(tables: Tables, nodes: Mapping[str, int]) -> Iterator[Trader]:
    for table in two_way_tables():
        for name, row, node in _placed(tables, table, nodes):
            if row.withdrawal_max > 0:
                least = max(getattr(row, "withdrawal_min", 0), 0)
                yield Trader(table, name, row, node, least, row.withdrawal_max, "withdrawal_min")


def name_traders(traders: Iterable[Trader]) -> str:
    return name_components((trader.table, trader.name) for trader in traders)


def _placed(tables: Tables, table: str, nodes: Mapping[str, int]) -> Iterator[tuple[str, Any, int]]:
    for name, row in zip(tables[table].ids, tables[table].rows, strict=True):
        if (node := nodes.get(row.junction_id)) is not None:
            yield name, row, node
