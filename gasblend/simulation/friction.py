"""The law of pipes and resistors, for all of them at once, in scaled squared pressures."""

import math
from collections.abc import Callable
from typing import NamedTuple, assert_never

import numpy as np

from gasblend.arrays import Vector
from gasblend.gas.compressibility import mean_pressure
from gasblend.gas.constants import GRAVITY
from gasblend.simulation.control import Equation
from gasblend.simulation.grid import Grid

_STEP = 1e-6
"""Relative, for the derivatives of the gas's properties."""


class Slopes(NamedTuple):
    """The error of the law, and its derivatives."""

    error: Vector
    by_start: Vector
    by_end: Vector
    by_flow: Vector
    """Negated, so that it is positive."""
    by_blend: Callable[[], Vector]
    """On demand, since it takes a pass for each part of the blend and is seldom needed."""
    resistance: Vector
    """The loss over the squared flow, without the laminar part."""


class PipeLaws:
    def __init__(self, grid: Grid) -> None:
        self.gas, self.pressure_scale = grid.case.gas, grid.pressure_scale
        self.gases = grid.gases
        self.lightness = np.array([each or 0.0 for each in self.gases.sound_speed_squared.slopes])
        """What each part of a blend adds to its volume."""
        pipes = grid.tables["pipe"]
        others = {
            e: d.aim.value for e, d in grid.controls.items() if d.aim.equation is Equation.FRICTION
        }
        self.edges = np.append(np.arange(grid.pipes), np.array(list(others), dtype=np.intp))
        self.tail, self.head = grid.tail[self.edges], grid.head[self.edges]

        def column(field: str, of_others: float = 0.0) -> Vector:
            return np.append(pipes.numbers(field), np.full(len(others), of_others))

        # The other edges count as pipes of no length and of unit area.
        diameter, stated = column("diameter", 2 / math.sqrt(math.pi)), column("friction_factor")
        slenderness = column("length") / diameter
        self.area = math.pi * diameter**2 / 4
        self.per_drag = 1 / (self.area * grid.pressure_scale) ** 2
        self.drag = np.append(pipes.numbers("loss_coefficient"), list(others.values()))
        self.drag += np.nan_to_num(stated) * slenderness
        self.slenderness = np.where(np.isnan(stated), slenderness, 0.0)
        """Of the pipes whose friction follows from their roughness."""
        self.roughness = np.nan_to_num(column("roughness", np.nan) / diameter, nan=1e-3)
        self.perimeter = math.pi * diameter
        if self.gas.friction_law != "colebrook":
            offset = 1.138 if self.gas.friction_law == "nikuradse" else 1.14
            self.drag += self.slenderness / (offset - 2 * np.log10(self.roughness)) ** 2
        heights = grid.tables["junction"].numbers("elevation")
        self.lift = 2 * GRAVITY * (heights[self.head] - heights[self.tail])
        self.lift[grid.pipes :] = 0.0

    def linearise(self, squares: Vector, flow: Vector, blend: Vector) -> Slopes:
        """At the nodes' squared pressures, and at these edges' flows and blends."""
        start, end = squares[self.tail], squares[self.head]
        # Past a collapse the squares are negative; the gas there is taken as all but ideal.
        roots = np.sqrt(np.maximum(squares, 1e-12))
        first, second = roots[self.tail], roots[self.head]
        mean = mean_pressure(first, second)
        volume = self._volume(mean, blend)
        drag, pull, pull_by_flow = self._pull(np.abs(flow), blend)
        s = self.lift / volume
        growth = np.expm1(s)
        stretch = np.divide(growth, s, out=np.ones_like(s), where=s != 0)
        factor = self.per_drag * volume * stretch
        loss = factor * pull * flow
        by_volume = ((growth + 1) * end * s - loss * (1 - s / 2)) / volume
        by_mean = by_volume * (self._volume(mean * (1 + _STEP), blend) - volume) / (mean * _STEP)
        weight = by_mean / (3 * (first + second) ** 2)

        def by_blend() -> Vector:
            steps = _STEP * np.eye(len(blend))[..., None]
            return by_volume * ([self._volume(mean, blend + s) for s in steps] - volume) / _STEP

        return Slopes(
            error=start - end - growth * end - loss,
            by_start=1 + weight * (first + 2 * second) * (start > 0),
            by_end=-1 - growth + weight * (second + 2 * first) * (end > 0),
            by_flow=factor * pull_by_flow,
            by_blend=by_blend,
            resistance=factor * drag,
        )

    def _volume(self, pressure: Vector, blend: Vector) -> Vector:
        real = self.gases.pressure_per_density(pressure * self.pressure_scale, blend)
        return np.maximum(real, 0.01 * self.gases.sound_speed_squared.at(blend) + 0 * pressure)

    def _pull(self, amount: Vector, blend: Vector) -> tuple[Vector, Vector, Vector]:
        """The turbulent drag; the whole drag times the flow; and the slope of drag·flow²."""
        if self.gas.friction_law == "nikuradse":
            return self.drag, self.drag * amount, 2 * self.drag * amount
        per_flow = 4 / (self.perimeter * self.gases.viscosity.at(blend))
        if self.gas.friction_law == "nikuradse_laminar":
            laminar = 64 / per_flow * self.slenderness
            return self.drag, self.drag * amount + laminar, 2 * self.drag * amount + laminar
        if self.gas.friction_law != "colebrook":
            assert_never(self.gas.friction_law)
        reynolds = np.hypot(per_flow * amount, 100.0)
        inverse_root, wall = np.full_like(amount, 6.0), self.roughness / 3.71
        for _ in range(5):  # Newton's method, which is at rounding error by then.
            inner = 2.51 * inverse_root / reynolds + wall
            gain = 2 / math.log(10) * 2.51 / (reynolds * inner)
            inverse_root -= (inverse_root + 2 * np.log10(inner)) / (1 + gain)
        rough = self.slenderness / inverse_root**2
        easing = gain / (1 + gain) * (per_flow * amount / reynolds) ** 2
        drag = self.drag + rough
        return drag, drag * amount, 2 * (drag - rough * easing) * amount
