"""A valve that sets the ratio of its pressures, or is bypassed."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from gasblend.arrays import Mask, Vector
from gasblend.verification.check import Columns
from gasblend.verification.components.valve import ValveCheck


class RegulatorCheck(ValveCheck):
    ratio_field = "reduction_factor"

    @cached_property
    def ratio(self) -> Vector:
        return np.where(self.is_closed, 1.0, self.found(self.ratio_field))

    @cached_property
    def is_reversible(self) -> Mask:
        """Whether it works on backward flow too."""
        return np.zeros(len(self.ids), dtype=bool)

    def inlet_and_outlet(self) -> tuple[Vector, Vector]:
        start, end = self.start.pressure, self.end.pressure
        is_backward = (self.flow < 0) | (self.flow == 0) & (start > end)
        is_turned = self.is_reversible & (self.given("is_bidirectional") == 1) & is_backward
        return np.where(is_turned, end, start), np.where(is_turned, start, end)

    def undefined(self) -> Iterator[tuple[str, Mask]]:
        yield from super().undefined()
        yield self.ratio_field, ~(self.ratio > 0)

    def pressure_error(self) -> Vector:
        inlet, outlet = self.inlet_and_outlet()
        bypassed = np.maximum(super().pressure_error(), abs(self.ratio - 1))
        working = abs(outlet - self.ratio * inlet) / self.highest
        return np.where(self.is_in_state("bypass"), bypassed, working)

    def quantities(self) -> Columns:
        is_idle = self.is_closed | self.is_in_state("bypass") | np.isnan(self.highest)
        working = {k: np.where(is_idle, np.nan, v) for k, v in self.working_quantities().items()}
        return super().quantities() | working

    def working_quantities(self) -> Columns:
        inlet, outlet = self.inlet_and_outlet()
        return {"inlet_pressure": inlet, "outlet_pressure": outlet, "ratio": self.ratio}

    def may_operate(self, at: int, operated: str) -> bool:
        station, flow, is_reversible = self.table.rows[at], self.flow[at], self.is_reversible[at]
        if operated == "open":
            return bool(station.state != "bypass" and (flow >= 0 or is_reversible))
        passes_back = station.is_bidirectional and flow <= 0 and not is_reversible
        return bool(station.state == "bypass" or station.has_bypass or passes_back)
