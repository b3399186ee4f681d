"""Functions of one variable that are convex, or concave, wherever they are used."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from types import ModuleType
from typing import ClassVar

import numpy as np

from gasblend.arrays import Vector
from gasblend.model.scaled_gas import Expression


class Curve(ABC):
    """Arguments are arrays, except in ``expression``."""

    curvature: ClassVar[int] = 1
    """1 if convex, -1 if concave."""

    @abstractmethod
    def expression(self, x: Expression, functions: ModuleType) -> Expression:
        """The value, written with the ``exp`` and ``sqrt`` of a module."""

    @abstractmethod
    def slope(self, x: Vector) -> Vector: ...

    def value(self, x: Vector) -> Vector:
        return self.expression(x, np)

    def image(self, low: Vector, high: Vector) -> tuple[Vector, Vector]:
        return _ordered(self.value(low), self.value(high))

    def preimage(self, low: Vector, high: Vector) -> tuple[Vector, Vector]:
        """A range that holds every argument whose value lies between these."""
        return np.full_like(low, -np.inf), np.full_like(high, np.inf)


@dataclass(frozen=True)
class Power(Curve):
    """Of an argument that is not negative, with an exponent below 0 or above 1."""

    exponent: float

    def expression(self, x: Expression, functions: ModuleType) -> Expression:
        return x**self.exponent

    def slope(self, x: Vector) -> Vector:
        return self.exponent * x ** (self.exponent - 1)

    def preimage(self, low: Vector, high: Vector) -> tuple[Vector, Vector]:
        return _ordered(*(np.maximum(end, 0.0) ** (1 / self.exponent) for end in (low, high)))


@dataclass(frozen=True)
class Exponential(Curve):
    def expression(self, x: Expression, functions: ModuleType) -> Expression:
        return functions.exp(x)

    def slope(self, x: Vector) -> Vector:
        return np.exp(x)

    def preimage(self, low: Vector, high: Vector) -> tuple[Vector, Vector]:
        return np.log(np.maximum(low, 0.0)), np.log(np.maximum(high, 0.0))


@dataclass(frozen=True)
class Stretch(Curve):
    """(eˣ − 1)/x. Near 0, where that cancels badly, its series is exact to rounding."""

    is_near_zero: bool
    NEAR: ClassVar[float] = 0.1

    def expression(self, x: Expression, functions: ModuleType) -> Expression:
        if self.is_near_zero:
            return 1 + sum(x**n / math.factorial(n + 1) for n in range(1, 9))
        return (functions.exp(x) - 1) / x

    def slope(self, x: Vector) -> Vector:
        if self.is_near_zero:
            return sum(n * x ** (n - 1) / math.factorial(n + 1) for n in range(1, 9)) + 0 * x
        return (np.exp(x) - np.expm1(x) / x) / x


@dataclass(frozen=True)
class GeometricMean(Curve):
    """Of 1 + first·x and 1 + second·x, which are both positive."""

    first: float
    second: float
    curvature: ClassVar[int] = -1

    def expression(self, x: Expression, functions: ModuleType) -> Expression:
        return functions.sqrt((1 + self.first * x) * (1 + self.second * x))

    def slope(self, x: Vector) -> Vector:
        return (self.first + self.second + 2 * self.first * self.second * x) / (2 * self.value(x))

    def image(self, low: Vector, high: Vector) -> tuple[Vector, Vector]:
        least, most = super().image(low, high)
        if self.first * self.second < 0:
            summit = -(self.first + self.second) / (2 * self.first * self.second)
            most = self.value(np.clip(summit, low, high))
        return least, most


def _ordered(first: Vector, second: Vector) -> tuple[Vector, Vector]:
    return np.minimum(first, second), np.maximum(first, second)
