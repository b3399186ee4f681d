"""Finding room for labels among the lines and symbols of a picture. Lengths are in points."""

from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

CELL = 2.0
_SIDES = np.exp(2j * np.pi * np.array([4, 12, 0, 8, 2, 6, 14, 10, 3, 5, 11, 13, 1, 7, 9, 15]) / 16)
"""The directions in which a label may stand, the best first."""


class Label(NamedTuple):
    anchor: complex
    clearance: float
    """How far from the anchor it must stay."""
    lines: list[str]
    """The most telling first, since the last are dropped where room is short."""


class Space:
    """A raster of what a label would hide."""

    def __init__(self, size: complex, lines: Any, marks: Any, radius: float) -> None:
        self._marks = marks
        self._cost = np.zeros((int(size.real / CELL) + 1, int(size.imag / CELL) + 1))
        for points, reach, cost in ((lines, 2.0, 1.0), (marks, 1.2 * radius, 4.0)):
            if len(points):
                is_free = np.ones(self._cost.shape, bool)
                is_free[self._cells(np.asarray(points))] = False
                self._cost[ndimage.distance_transform_edt(is_free) * CELL <= reach] = cost

    def _cells(self, points: Any) -> tuple[Any, Any]:
        columns, rows = self._cost.shape
        x, y = (points.real / CELL).astype(int), (points.imag / CELL).astype(int)
        return x.clip(0, columns - 1), y.clip(0, rows - 1)

    def claim(self, anchor: complex, clearance: float, size: complex) -> complex | None:
        """The centre of the freest box beside the anchor; None if all are taken."""
        half = size / 2
        leans = np.clip(1.6 * _SIDES.real, -1, 1), np.clip(1.6 * _SIDES.imag, -1, 1)
        near = anchor + clearance * _SIDES + half.real * leans[0] + 1j * half.imag * leans[1]
        centres = np.concatenate([near, near + 5 * _SIDES])
        (left, low), (right, high) = self._cells(centres - half), self._cells(centres + half)
        boxes = [
            np.s_[a : b + 1, c : d + 1] for a, b, c, d in zip(left, right, low, high, strict=True)
        ]
        costs = np.array([self._cost[box].mean() for box in boxes]) + 5e-4 * np.arange(len(boxes))
        columns, rows = self._cost.shape
        costs[(left == 0) | (low == 0) | (right == columns - 1) | (high == rows - 1)] += 1
        # A label must not seem to belong to a neighbour.
        apart = self._marks[np.abs(self._marks - anchor) > 1, None] - centres
        gaps = np.hypot(
            (abs(apart.real) - half.real).clip(0), (abs(apart.imag) - half.imag).clip(0)
        )
        costs += 0.3 * (1 - gaps.min(axis=0, initial=np.inf) / (2.2 * clearance)).clip(0)
        best = int(costs.argmin())
        if costs[best] > 0.6:
            return None
        self._cost[boxes[best]] = 20.0
        return complex(centres[best])
