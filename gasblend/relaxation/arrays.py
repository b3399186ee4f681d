"""A lifted program as arrays."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gasblend.arrays import Vector
from gasblend.relaxation.curves import Power
from gasblend.relaxation.lifted import Affine, Lifted


class Box(NamedTuple):
    """Bounds on the columns."""

    low: Vector
    high: Vector

    def copy(self) -> Box:
        return Box(self.low.copy(), self.high.copy())


class Rows(NamedTuple):
    low: Vector
    matrix: sparse.csr_array
    high: Vector


class Arrays:
    """Each kind of term is an array of columns, with a line for each of its parts."""

    def __init__(self, program: Lifted, objective: Affine) -> None:
        self.objective = program.column(objective)
        self.box = Box(np.array(program.low, dtype=float), np.array(program.high, dtype=float))
        self.size = len(program.low)
        lows, highs = np.array([(low, high) for low, _, high in program.rows]).reshape(-1, 2).T
        bodies = [body for _, body, _ in program.rows]
        matrix = sparse.csr_array(
            (
                [weight for body in bodies for weight in body.values()],
                [column for body in bodies for column in body],
                np.cumsum([0, *map(len, bodies)]),
            ),
            shape=(len(bodies), self.size),
            dtype=float,
        )
        self.rows = Rows(lows.copy(), matrix, highs.copy())
        self.binaries = np.array(program.binaries, dtype=int)
        self.gates = _lines(program.gates, 2)
        squares = program.curves.get(Power(2), {})
        self.switched = _lines([(x, squares[x], switch) for x, switch in program.switched], 3)
        """A column, its square, and a binary without which both are zero."""
        self.products = _lines([(*pair, z) for pair, z in program.products.items()], 3)
        self.curves = {curve: _lines(list(on.items()), 2) for curve, on in program.curves.items()}
        partners: dict[int, dict[int, int]] = defaultdict(dict)
        for (x, y), z in program.products.items():
            partners[x][y] = partners[y][x] = z
        self.cones = {
            curve: _lines(
                [
                    (position, weight, partners[x][weight], partners[z][weight])
                    for position, (x, z) in enumerate(on.items())
                    for weight in partners[x]
                    if weight in partners[z] and program.low[weight] >= 0
                ],
                4,
            )
            for curve, on in program.curves.items()
        }
        """Where one column multiplies both the argument and the value of a curve: the curve's
        position, that column, and the two products."""


def _lines(terms: list[Any], parts: int) -> Any:
    return np.array(terms, dtype=int).reshape(-1, parts).T
