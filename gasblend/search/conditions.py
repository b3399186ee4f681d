"""The conditions of all switched units, as rows and columns of a program."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from gasblend.arrays import Vector
from gasblend.model.modes import Key, Mode
from gasblend.model.switches import Condition, Switch
from gasblend.nlp.program import Program

PRESSURE_WEIGHT = 10.0
"""The scaled flow that counts as much as a condition on squared pressures missed by 100 %."""


class Conditions:
    """They are numbered, and ``members`` has the numbers for each mode of each unit."""

    def __init__(self, program: Program, switches: Mapping[Key, Switch]) -> None:
        self._program = program
        self.members: dict[Key, dict[Mode, set[int]]] = {}
        listed: list[Condition] = []
        for key, switch in switches.items():
            number = {name: len(listed) + i for i, name in enumerate(switch.conditions)}
            self.members[key] = {m: {number[n] for n in names} for m, names in switch.modes.items()}
            listed += switch.conditions.values()
        self.rows = np.array([program.row(each.row) for each in listed], dtype=np.int64)
        self.limits = program.row_high[self.rows]
        self.is_on_flow = np.array([each.is_on_flow for each in listed], dtype=np.bool_)
        self._weights = np.where(self.is_on_flow, 1.0, PRESSURE_WEIGHT)
        self._misses = program.columns(each.miss for each in listed)
        self._prices = program.columns(each.price for each in listed)
        drives = {(key, m): v for key, each in switches.items() for m, v in each.drives.items()}
        self._driven, self._drives = list(drives), program.columns(drives.values())

    def first_modes(self) -> dict[Key, Mode]:
        """Everything open and working."""
        return {key: next(iter(modes)) for key, modes in self.members.items()}

    def impose(self, modes: Mapping[Key, Mode], price: float) -> None:
        """``price`` is for a scaled flow, relative to what that is typically worth."""
        program = self._program
        program.row_high[self.rows] = np.where(self._in_force(modes), self.limits, np.inf)
        program.hold(self._prices, price * self._weights)
        program.hold(self._drives, [modes[key] is mode for key, mode in self._driven])

    def misses(self, point: Vector) -> Vector:
        """How far the point is from meeting each condition in force, as a scaled flow."""
        return self._weights * point[self._misses]

    def with_misses(self, point: Vector, modes: Mapping[Key, Mode]) -> Vector:
        """The point, with each miss large enough for these modes."""
        if not self.members:
            return point
        raised, misses = point.copy(), point[self._misses]
        excesses = self._program.values(point)[self.rows] - self.limits
        raised[self._misses] = misses + np.maximum(excesses, 0.0) * self._in_force(modes)
        return raised

    def _in_force(self, modes: Mapping[Key, Mode]) -> NDArray[np.bool_]:
        in_force = np.zeros(len(self.rows), dtype=bool)
        in_force[[n for key, each in self.members.items() for n in each[modes[key]]]] = True
        return in_force
