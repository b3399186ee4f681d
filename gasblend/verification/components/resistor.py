"""A loss that grows with the square of the flow."""

import numpy as np

from gasblend.arrays import Vector
from gasblend.gas.constants import GRAVITY
from gasblend.gas.two_gases import mean_pressure, pressure_per_density
from gasblend.verification.check import EdgeCheck


class ResistorCheck(EdgeCheck):
    def pressure_error(self) -> Vector:
        return weymouth_error(self, self.given("drag"), self.given("diameter"))


def weymouth_error(
    edge: EdgeCheck, drag: Vector, diameter: Vector, rise: Vector | float = 0.0
) -> Vector:
    pull = drag * edge.flow * abs(edge.flow) / (np.pi * diameter**2 / 4) ** 2
    first, second = edge.start.pressure, edge.end.pressure
    mean = mean_pressure(first, second)

    def error(fraction: Vector) -> Vector:
        volume = pressure_per_density(edge.gas, mean, fraction)
        s = (
            2 * GRAVITY * rise / volume + 1e-300
        )  # So that a level pipe needs no formula of its own.
        growth = np.expm1(s)
        return (
            first**2 - (1 + growth) * second**2 - pull * volume * (growth / s)
        ) / edge.highest**2

    if edge.flow.all():
        return abs(error(edge.fraction))
    # Still gas may be any blend, and on a slope its weight depends on which.
    light, heavy = (error(np.where(edge.flow == 0, still, edge.fraction)) for still in (1.0, 0.0))
    return np.where(light * heavy < 0, 0.0, np.minimum(abs(light), abs(heavy)))
