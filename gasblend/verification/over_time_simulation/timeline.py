"""A case over time as arrays, with a row for each step and a column for each component."""

from collections import defaultdict

import numpy as np

from gasblend.arrays import Indices, Vector
from gasblend.case.records import Case
from gasblend.case.series import case_at, series_by_field, step_count
from gasblend.case.tables import live_tables
from gasblend.gas.gases import gases_of


class Timeline:
    def __init__(self, case: Case) -> None:
        self.first, self.steps, self.step = case_at(case, 0), step_count(case), case.time.step
        self.tables, self.gases = live_tables(self.first), gases_of(self.first)
        lists: dict[tuple[str, str], dict[int, list[float]]] = defaultdict(dict)
        for (table, name, *rest), values in series_by_field(case).items():
            if table in self.tables and name in self.tables[table].positions:
                lists[table, rest[0]][self.tables[table].positions[name]] = values
        self.series = {
            key: (list(rows), np.array(list(rows.values()), dtype=float).T)
            for key, rows in lists.items()
        }
        """By table and field, the positions that have a series, and their values."""
        self._unblended: dict[str, Vector] = {}

    def numbers(self, table: str, field: str, steps: Indices) -> Vector:
        """NaN is for what is absent."""
        values = np.tile(self.tables[table].numbers(field), (len(steps), 1))
        if (table, field) in self.series:
            positions, series = self.series[table, field]
            values[:, positions] = series[steps]
        return values

    def supplied(self, table: str, steps: Indices) -> Vector:
        """The blend that each trader would inject, by part, step and trader."""
        if table not in self._unblended:
            rows = self.tables[table].rows
            blends = [self.gases.blend(getattr(row, "gas_type", None)) for row in rows]
            self._unblended[table] = np.array(blends).reshape(-1, self.gases.size).T[:, None]
        if table == "delivery":
            return self._unblended[table].repeat(len(steps), axis=1)
        added = self.numbers(table, "h2_fraction", steps)
        blend = (1 - added) * self._unblended[table]
        blend[0] += added
        return blend

    def initial_inventory(self) -> Vector:
        """Of each store; NaN where it has none."""
        stores = self.tables["storage"]
        high, stated = stores.numbers("inventory_max"), stores.numbers("inventory_initial")
        middle = (np.nan_to_num(stores.numbers("inventory_min")) + high) / 2
        return np.where(np.isnan(stated + high), middle, stated)
