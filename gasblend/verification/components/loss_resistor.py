"""A fixed loss along the flow."""

import numpy as np

from gasblend.arrays import Vector
from gasblend.verification.check import EdgeCheck


class LossResistorCheck(EdgeCheck):
    def pressure_error(self) -> Vector:
        drop, loss = self.start.pressure - self.end.pressure, self.given("p_loss")
        at_rest, moving = np.maximum(abs(drop) - loss, 0.0), abs(drop - np.sign(self.flow) * loss)
        return np.where(self.flow == 0, at_rest, moving) / self.highest
