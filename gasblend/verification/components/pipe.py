"""Friction along a pipe, and the weight of its gas."""

from typing import assert_never

import numpy as np

from gasblend.arrays import Vector
from gasblend.gas.rows import velocity
from gasblend.verification.check import Columns, EdgeCheck, filled
from gasblend.verification.components.resistor import weymouth_error


class PipeCheck(EdgeCheck):
    def pressure_error(self) -> Vector:
        factor, diameter = self.given("friction_factor"), self.given("diameter")
        if "roughness" in self.table.stated:
            factor = filled(factor, self._friction_factor(diameter))
        drag = factor * self.given("length") / diameter + self.given("loss_coefficient")
        return weymouth_error(self, drag, diameter, self.end.elevation - self.start.elevation)

    def quantities(self) -> Columns:
        ends = self.start.pressure, self.end.pressure
        speed = velocity(self.gases, abs(self.flow), self.given("diameter"), ends, self.blend)
        return super().quantities() | {"velocity": speed}

    def _friction_factor(self, diameter: Vector) -> Vector:
        """Darcy's. Where nothing flows, any value will do."""
        law, relative = self.subject.case.gas.friction_law, self.given("roughness") / diameter
        amount = np.where(self.flow == 0, 1.0, abs(self.flow))
        reynolds = 4 * amount / (np.pi * diameter * self.gases.viscosity.at(self.blend))
        if law == "nikuradse":
            return 1 / (1.138 - 2 * np.log10(relative)) ** 2
        if law == "nikuradse_laminar":
            return 64 / reynolds + 1 / (1.14 - 2 * np.log10(relative)) ** 2
        if law != "colebrook":
            assert_never(law)
        inverse_root, smooth = np.full(len(amount), 6.0), 2.51 / np.hypot(reynolds, 100)
        for _ in range(30):  # Each pass gains at least half a digit.
            inverse_root = -2 * np.log10(smooth * inverse_root + relative / 3.71)
        return inverse_root**-2
