"""An edge without a loss."""

from gasblend.arrays import Vector
from gasblend.verification.check import EdgeCheck


class ShortPipeCheck(EdgeCheck):
    def pressure_error(self) -> Vector:
        return abs(self.end.pressure - self.start.pressure) / self.highest
