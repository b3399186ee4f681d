"""A loss that grows with the square of the flow."""

import numpy as np

from gasblend.arrays import Vector
from gasblend.gas.compressibility import mean_pressure
from gasblend.gas.constants import GRAVITY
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

    def error(blend: Vector) -> Vector:
        volume = edge.gases.pressure_per_density(mean, blend)
        s = 2 * GRAVITY * rise / volume + 1e-300  # So a level pipe needs no formula of its own.
        growth = np.expm1(s)
        return (
            first**2 - (1 + growth) * second**2 - pull * volume * (growth / s)
        ) / edge.highest**2

    if edge.flow.all():
        return abs(error(edge.blend))
    # Still gas may be any blend, and on a slope its weight depends on which.
    stills = np.array(edge.gases.pure)[..., None]
    errors = np.array([error(np.where(edge.flow == 0, still, edge.blend)) for still in stills])
    return np.maximum(np.maximum(errors.min(axis=0), -errors.max(axis=0)), 0.0)
