"""Finding room for labels among the lines and symbols of a picture. Lengths are in points."""

from typing import Any, NamedTuple

import numpy as np

from gasblend.report.canvas import width_of

LINE_HEIGHT = 1.25
_SIDES = np.exp(2j * np.pi * np.array([4, 12, 0, 8, 2, 6, 14, 10, 3, 5, 11, 13, 1, 7, 9, 15]) / 16)
"""The directions in which a label may stand, the best first."""
_STEPS = np.array([0.0, 4.0, 12.0, 22.0, 34.0])
LEADER_FROM = 10.0
"""A label that stands this far off gets a line to what it names."""


class Label(NamedTuple):
    anchor: complex
    clearance: float
    """How far from the anchor it must stay."""
    lines: list[str]
    """The most telling first, since the last are dropped where room is short."""
    is_bold: bool
    """Its first line."""


class Placed(NamedTuple):
    label: Label
    """With the lines that fit."""
    at: complex
    align: str
    leader: Any


class Space:
    """The discs and boxes that a label must not touch."""

    def __init__(self, corners: tuple[complex, complex], discs: Any, radii: Any, marks: Any):
        """``marks`` are the places that a label could be taken to name."""
        self._middle, self._half = (corners[0] + corners[1]) / 2, (corners[1] - corners[0]) / 2
        self._discs, self._radii, self._marks = discs, radii, marks
        self._boxes, self._halves = np.empty(0, complex), np.empty(0, complex)

    def place(self, label: Label, size: float, depth: int) -> Placed | None:
        """With as many of its first ``depth`` lines as fit; None if there is no room for one."""
        for count in range(min(depth, len(label.lines)), 0, -1):
            lines = label.lines[:count]
            widest = max(width_of(t, size, label.is_bold and not i) for i, t in enumerate(lines))
            half = complex(widest, LINE_HEIGHT * size * count) / 2
            if found := self._claim(label.anchor, label.clearance, half):
                # Lines beside their anchor are aligned towards it.
                side = max(-1, min(1, round((found[0] - label.anchor).real / widest / 0.95)))
                align = ("right", "center", "left")[side + 1]
                at = found[0] - side * half.real
                return Placed(label._replace(lines=lines), at, align, found[1])
        return None

    def _claim(self, anchor: complex, clearance: float, half: complex) -> Any:
        """The centre of the best free box beside the anchor, and its leader if it needs one."""
        steps, sides = np.repeat(_STEPS, len(_SIDES)), np.tile(_SIDES, len(_STEPS))
        leans = np.clip(1.6 * sides.real, -1, 1), np.clip(1.6 * sides.imag, -1, 1)
        tips = anchor + (clearance + steps) * sides
        centres = tips + half.real * leans[0] + 1j * half.imag * leans[1]
        near = np.abs(self._discs - anchor) < clearance + steps[-1] + 2 * abs(half) + self._radii
        is_free = _gaps(centres - self._middle, self._half - half) == 0
        is_free &= (_gaps(self._discs[near] - centres[:, None], half) > self._radii[near]).all(1)
        is_free &= (_gaps(self._boxes - centres[:, None], self._halves + half) > 2).all(1)
        # A label must not seem to belong to a neighbour.
        others = self._marks[np.abs(self._marks - anchor) > 1]
        nearest = _gaps(others - centres[:, None], half).min(axis=1, initial=np.inf)
        doubts = (1 - nearest / (2.2 * clearance)).clip(0) * (steps < LEADER_FROM)
        costs = 0.6 * doubts + 0.02 * steps + 5e-4 * np.arange(len(steps))
        for best in (i for i in np.argsort(costs) if is_free[i]):
            leader = np.linspace(anchor + (clearance - 2) * sides[best], tips[best], 16)
            if steps[best] < LEADER_FROM:
                leader = leader[:0]
            elif (_gaps(self._boxes - leader[:, None], self._halves) < 1.5).any():
                continue
            self._boxes = np.append(self._boxes, centres[best])
            self._halves = np.append(self._halves, half)
            self._discs = np.append(self._discs, leader)
            self._radii = np.append(self._radii, np.full(len(leader), 1.5))
            return complex(centres[best]), leader
        return None


def _gaps(offsets: Any, half: Any) -> Any:
    """From a box to the points at these offsets from its centre; 0 inside it."""
    across, up = abs(offsets.real) - np.real(half), abs(offsets.imag) - np.imag(half)
    return np.hypot(across.clip(0), up.clip(0))
