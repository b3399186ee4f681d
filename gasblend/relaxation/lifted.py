"""A nonlinear program with a variable for each product and curve, so that all else is linear."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from gasblend.arrays import Vector
from gasblend.relaxation.curves import Curve, Exponential, Power

INF = math.inf


class UnrelaxableError(Exception):
    """Nothing can be proved: a term is undefined within the limits, or the gases are too many."""


class Affine:
    """A sum of weighted columns and a constant. Nonlinear arithmetic adds terms to the program."""

    __slots__ = ("constant", "program", "weights")

    def __init__(self, program: Lifted, weights: dict[int, float], constant: float = 0.0) -> None:
        self.program, self.weights, self.constant = program, weights, constant

    def range(self) -> tuple[float, float]:
        low = high = self.constant
        for column, weight in self.weights.items():
            ends = weight * self.program.low[column], weight * self.program.high[column]
            low, high = low + min(ends), high + max(ends)
        return low, high

    def at(self, point: Vector) -> float:
        return float(self.constant + sum(w * point[c] for c, w in self.weights.items()))

    def __add__(self, other: Affine | float) -> Affine:
        return self.program.sum((self, other))

    def __sub__(self, other: Affine | float) -> Affine:
        return self + -1.0 * other

    def __rsub__(self, other: float) -> Affine:
        return -self + other

    def __neg__(self) -> Affine:
        return -1.0 * self

    def __mul__(self, other: Affine | float) -> Affine:
        if isinstance(other, Affine):
            return self.program.product(self, other)
        weights = {column: weight * other for column, weight in self.weights.items()}
        return Affine(self.program, weights if other else {}, self.constant * other)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Affine | float) -> Affine:
        if not isinstance(other, Affine):
            return self * (1 / other)
        if len(self.weights) == 1 and self.weights.keys() == other.weights.keys():
            # One curve, where a product would lose that both parts move together.
            (column,) = self.weights
            ratio = self.weights[column] / other.weights[column]
            return ratio + (self.constant - ratio * other.constant) / other
        return self * other**-1

    def __rtruediv__(self, other: float) -> Affine:
        return other * self**-1

    def __pow__(self, exponent: Affine | float) -> Affine:
        if isinstance(exponent, Affine):
            return (exponent * self.log()).exp() if exponent.weights else self**exponent.constant
        if exponent in (0, 1):
            return self if exponent else self.program.sum([1.0])
        low, high = self.range()
        if low < 0 and exponent > 1 and exponent == int(exponent):
            return self * self ** (exponent - 1)
        if low < 0 or (low == 0 and exponent < 0):
            raise UnrelaxableError
        unit = _unit(high)
        if 0 < exponent < 1:
            return unit**exponent * self.program.invert(Power(1 / exponent), self / unit)
        return unit**exponent * self.program.apply(Power(exponent), self / unit)

    def __rpow__(self, base: float) -> Affine:
        return (math.log(base) * self).exp()

    def exp(self) -> Affine:
        return self.program.apply(Exponential(), self)

    def log(self) -> Affine:
        if self.range()[0] <= 0:
            raise UnrelaxableError
        return self.program.invert(Exponential(), self)


class Lifted:
    """Columns within bounds, linear rows, and three kinds of term."""

    def __init__(self) -> None:
        self.low: list[float] = []
        self.high: list[float] = []
        self.binaries: list[int] = []
        self.rows: list[tuple[float, dict[int, float], float]] = []
        self.products: dict[tuple[int, int], int] = {}
        """The column that is the product of two others, the lower of them first."""
        self.curves: dict[Curve, dict[int, int]] = defaultdict(dict)
        """The column of the value, by that of the argument."""
        self.gates: list[tuple[int, int]] = []
        """A column that is zero unless a binary one is 1."""
        self.switched: list[tuple[int, int]] = []
        """A column that is squared, and a binary one without which it is zero."""
        self._names: dict[tuple[object, ...], int] = {}
        self._inverses: dict[tuple[Curve, int], Affine] = {}

    def variable(self, low: float = 0.0, high: float = INF) -> Affine:
        if low == high:
            return Affine(self, {}, low)
        return self._term(self._new_column(low, high))

    def binary(self) -> Affine:
        self.binaries.append(self._new_column(0.0, 1.0))
        return self._term(self.binaries[-1])

    def sum(self, parts: Iterable[Affine | float]) -> Affine:
        weights: dict[int, float] = {}
        constant = 0.0
        for part in parts:
            if isinstance(part, Affine):
                for column, weight in part.weights.items():
                    weights[column] = weights.get(column, 0.0) + weight
            constant += part.constant if isinstance(part, Affine) else part
        return Affine(self, {c: weight for c, weight in weights.items() if weight}, constant)

    def require(self, low: float, body: Affine, high: float) -> None:
        if low > -INF or high < INF:
            self.rows.append((low - body.constant, body.weights, high - body.constant))

    def equate(self, first: Affine, second: Affine | float) -> None:
        self.require(0.0, first - second, 0.0)

    def within(self, low: float, body: Affine, high: float) -> Affine:
        """``body`` as one column, with bounds that later terms can rely on."""
        if not body.weights:
            self.require(low, body, high)
            return body
        column = self.column(body)
        self.low[column] = max(self.low[column], low)
        self.high[column] = min(self.high[column], high)
        return self._term(column)

    def zero_unless(self, switch: Affine, body: Affine) -> None:
        """``switch`` is 0 or 1."""
        if not switch.weights:
            if not switch.constant:
                self.equate(body, 0.0)
        elif body.weights or body.constant:
            column = self.column(switch)
            if column not in self.binaries:
                self.binaries.append(column)
            self.gates.append((self.column(body), column))

    def require_if(self, switch: Affine, low: float, body: Affine, high: float) -> None:
        if switch.weights:
            least, most = body.range()
            excess = self.variable(min(least - low, 0.0), max(most - high, 0.0))
            self.zero_unless(1 - switch, excess)
            self.require(low, body - excess, high)
        elif switch.constant:
            self.require(low, body, high)

    def column(self, body: Affine) -> int:
        """A column that equals ``body``."""
        if not body.constant and list(body.weights.values()) == [1.0]:
            return next(iter(body.weights))
        name = body.constant, *sorted(body.weights.items())
        if name not in self._names:
            self._names[name] = self._new_column(*body.range())
            self.equate(self._term(self._names[name]), body)
        return self._names[name]

    def product(self, first: Affine, second: Affine) -> Affine:
        if not (first.weights and second.weights):
            return first * second.constant if first.weights else second * first.constant
        (a, x, b), (c, y, d) = self._as_line(first), self._as_line(second)
        pair = min(x, y), max(x, y)
        if pair not in self.products:
            corners = [
                p * q if p and q else 0.0
                for p in (self.low[x], self.high[x])
                for q in (self.low[y], self.high[y])
            ]
            self.products[pair] = self._new_column(min(corners), max(corners))
        parts = (a * c, self.products[pair]), (a * d, x), (b * c, y)
        return self.sum([b * d, *(weight * self._term(column) for weight, column in parts)])

    def apply(self, curve: Curve, argument: Affine) -> Affine:
        with np.errstate(all="ignore"):
            low, high = map(float, curve.image(*np.array(argument.range())))
        if not low <= high or low == INF:
            raise UnrelaxableError
        if not argument.weights:
            return self.sum([low])
        column = self.column(argument)
        if column not in self.curves[curve]:
            self.curves[curve][column] = self._new_column(low, high)
        return self._term(self.curves[curve][column])

    def invert(self, curve: Curve, value: Affine) -> Affine:
        """The argument at which a monotone curve has this value."""
        with np.errstate(all="ignore"):
            low, high = map(float, curve.preimage(*np.array(value.range())))
        if not value.weights:
            return self.sum([low])
        key = curve, self.column(value)
        if key not in self._inverses:
            argument = self._new_column(low, high)
            self.curves[curve][argument] = key[1]
            self._inverses[key] = self._term(argument)
        return self._inverses[key]

    def _as_line(self, body: Affine) -> tuple[float, int, float]:
        if len(body.weights) > 1:
            unit = _unit(max(map(abs, body.weights.values())))
            return unit, self.column(body / unit), 0.0
        ((column, weight),) = body.weights.items()
        return weight, column, body.constant

    def _new_column(self, low: float, high: float) -> int:
        self.low.append(low)
        self.high.append(high)
        return len(self.low) - 1

    def _term(self, column: int) -> Affine:
        return Affine(self, {column: 1.0})


def _unit(size: float) -> float:
    """What to divide a quantity by, since the solvers' tolerances suit columns of about 1."""
    return 1.0 if size in (0, INF) or 0.03 < size < 30 else size
