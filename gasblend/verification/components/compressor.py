"""A station like a regulator, which raises the pressure, takes power and may burn gas for it."""

from functools import cached_property

import numpy as np

from gasblend.arrays import Mask, Vector
from gasblend.case.tables import Table
from gasblend.gas.compression import fuel, head
from gasblend.verification.check import Columns, Subject, filled
from gasblend.verification.components.regulator import RegulatorCheck


class CompressorCheck(RegulatorCheck):
    ratio_field = "c_ratio"

    def __init__(self, subject: Subject, table: Table) -> None:
        super().__init__(subject, table)
        self.fuel = filled(self.found("fuel"), 0.0)
        subject.enter(self.source, -self.fuel, self.blend)

    @cached_property
    def is_reversible(self) -> Mask:
        return self.given("compresses_reverse") == 1

    def _head(self, ratio: Vector) -> Vector:
        return head(self.subject.case, ratio, filled(self.source.pressure, 0.0), self.blend)

    def errors(self) -> Columns:
        size, power = np.maximum(abs(self.flow), self.subject.flow_scale), self.found("power")
        work, typical = self._head(self.ratio), self._head(np.full(len(size), 2.0))
        burnt = fuel(self.subject.case, power, self.given("driver_efficiency"), self.blend)
        return super().errors() | {
            "power law": abs(power * self.given("efficiency") - abs(self.flow) * work)
            / (size * typical),
            "head": filled(abs(self.found("head") - work * (self.flow != 0)) / typical, 0.0),
            "fuel": abs(self.fuel - self.given("burns_gas") * burnt) / size,
        }

    def working_quantities(self) -> Columns:
        """Without flow there is no gas, whose weight would make a head of the ratio."""
        work = np.where(self.flow == 0, np.nan, self._head(self.ratio))
        return super().working_quantities() | {"power": self.found("power"), "head": work}
