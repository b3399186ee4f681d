"""A supplier."""

from gasblend.arrays import Vector
from gasblend.verification.check import TraderCheck


class ReceiptCheck(TraderCheck):
    def injected(self) -> Vector:
        return self.found("injection")
