"""The columns of a sweep in the units of its case, for its figure."""

import math
from collections import defaultdict
from functools import cached_property

from gasblend.case.edit import with_wildcards
from gasblend.case.members import path_keys
from gasblend.case.records import Case
from gasblend.case.result import Limit, Result, State
from gasblend.case.schema import field_at
from gasblend.gas.gases import gases_of
from gasblend.gas.quality import CONTENT_FIELDS
from gasblend.study.axes import is_factor, value_at
from gasblend.study.columns import SHADOW_PRICE
from gasblend.study.curves import Tabulated, display_for, number
from gasblend.units.display import display_of, result_keys


class Shown:
    """A mass stays a mass where the table does not tell which gas it is of."""

    def __init__(self, sweep: Tabulated) -> None:
        self.sweep, self.case = sweep, sweep.case or Case()
        self.problem = sweep.provenance.get("problem", "market")
        self.positions = {name: position for position, name in enumerate(sweep.columns)}

    def column(self, name: str) -> tuple[str, list[float]]:
        """The label of its unit, and each row's value or NaN."""
        values = [number(row[self.positions[name]]) for row in self.sweep.rows]
        if (path := name.removeprefix(f"{SHADOW_PRICE}.")) != name:
            label, values = self._shadow_prices(path, values)
        elif len(keys := result_keys(name.removesuffix(" (result)"))) > 2 and field_at(
            keys[:3], "result"
        ):
            label, values = self._results(keys, values)
        else:
            display, spec = display_of(self.case), field_at(keys, "result")
            unit = display.loose((spec and spec.unit) or "1")
            unit = display.objective(self.problem) if name == "objective" else unit
            label, values = unit.label, unit.numbers(values)
        return label, [math.nan if value is None else value for value in values]

    def _results(
        self, keys: tuple[str, ...], values: list[float | None]
    ) -> tuple[str, list[float | None]]:
        display = display_of(self.case)
        if not (unit := display.unit(keys[0], keys[2], "result")).needs_blend:
            return unit.label, unit.numbers(values)
        if not self._tells_gases(keys):
            unit = display_of(self.case.replace(units="si")).unit(keys[0], keys[2], "result")
            return unit.label, unit.numbers(values)
        own = (display.flowing(state, keys) for state in self._states)
        return unit.label, [
            u.number(v) if u.is_sound else None for u, v in zip(own, values, strict=True)
        ]

    def _tells_gases(self, keys: tuple[str, ...]) -> bool:
        if not self.sweep.keeps_its_gases:
            return False
        if keys[0] == "receipt" or keys[2] in ("ng_price", "h2_price", "gas_price"):
            return True
        told = (*CONTENT_FIELDS, "net_calorific_value") * (gases_of(self.case).size > 1)
        live = (name for name, row in self.case.junction.items() if row.is_in_service)
        return all(
            f"junction.{n}.{f}" in self.positions for n in live for f in ("h2_fraction", *told)
        )

    @cached_property
    def _states(self) -> list[State]:
        found = ((result_keys(name), position) for name, position in self.positions.items())
        columns = [(keys, position) for keys, position in found if len(keys) == 3]
        states: list[State] = [defaultdict(lambda: defaultdict(dict)) for _ in self.sweep.rows]
        for state, row in zip(states, self.sweep.rows, strict=True):
            for (table, name, field), position in columns:
                state[table][name][field] = number(row[position])
        return states

    def _shadow_prices(
        self, path: str, prices: list[float | None]
    ) -> tuple[str, list[float | None]]:
        """What a step in vol % is by mass depends on where the limit stands."""
        display, keys = display_for(self.sweep, path), path_keys(path)
        is_known = keys[1] in getattr(self.case, keys[0], ())
        limits = [(value_at(self.case, keys) if is_known else None) or 0.0] * len(prices)
        for name in self.sweep.varied:
            pattern = name[:-1] if is_factor(name) else name
            if pattern == path or ("*" in pattern and with_wildcards(pattern, [path])):
                cells = [number(cell) or 0.0 for cell in self.sweep.column(name)]
                limits = [limits[0] * cell for cell in cells] if is_factor(name) else cells
        solved = Result(status="feasible", problem=self.problem, objective=0.0)
        shown = [
            display.shadow_price(solved, Limit(path, limit, limit, price))
            for limit, price in zip(limits, prices, strict=True)
        ]
        return shown[0][1], [price for price, _ in shown]
