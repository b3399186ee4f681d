"""The pressures and flows at the end of a step, for a gas that is taken as known.

A step is a steady network in which each cell also takes what it gains, by backward Euler.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from gasblend.arrays import Indices, Mask, Vector
from gasblend.case.result import State
from gasblend.simulation.content import Content
from gasblend.simulation.control import Setting
from gasblend.simulation.grid import Grid
from gasblend.simulation.linear import Block, Solver
from gasblend.simulation.mixing import Mixing, Streams
from gasblend.simulation.newton import Newton, Point, signed_root
from gasblend.simulation.operation import Operation
from gasblend.simulation.over_time.transport import Moved
from gasblend.simulation.structure import Structure
from gasblend.verification.over_time_simulation.cells import Cells

_STEP = 1e-7
"""Relative, for the derivative of a cell's mass."""
_KEPT = 8
"""The settings of all units for which the equations are kept."""


class Assumed(Mixing):
    """The gas that a step is expected to end with. Newton's method does not vary it."""

    is_uniform = True

    def __init__(self, grid: Grid, cells: Cells) -> None:
        self.grid, self.cells = grid, cells

    def begin(self, old: Moved, span: float) -> None:
        self.held, self.span = old.mass, span
        self.gas, self.served = old.blends, old.blends
        self.swelling, self.flow = np.zeros((2, len(old.mass))), np.zeros(len(self.grid.tail))

    def correct(self, moved: Moved, flow: Vector) -> None:
        """Take the gas that ``flow`` has led to."""
        cells, volume = self.cells, self.grid.gases.sound_speed_squared
        self.gas, self.served, self.flow = moved.blends, moved.slices.mean(axis=1), flow
        links = np.array([cells.before, cells.before + 1])
        ratio = volume.at(moved.crossing[:, links]) / volume.at(moved.blends[:, cells.nodes])
        # More flow also brings more of a gas that is lighter or heavier than the cell's. Without
        # this, a front of hydrogen would make the passes swing ever wider.
        reach = moved.mass / np.maximum(self.span * abs(flow[links]), moved.mass)
        self.swelling = (ratio - 1) * reach * np.array([[1.0], [-1.0]])

    def blends(self, streams: Streams) -> Vector:
        return self.gas

    def mass(self, squares: Vector) -> Vector:
        """Past a collapse, it is negative."""
        pressure = signed_root(squares[self.cells.nodes]) * self.grid.pressure_scale
        return np.sign(pressure) * self.cells.mass(abs(pressure), self.gas[:, self.cells.nodes])


class StepNewton(Newton):
    tolerance = 1e-11
    mixing: Assumed
    factors: Solver | None = None
    """Of the last matrix."""

    def at(self, squares: Vector, flow: Vector) -> Point:
        """With the gas that is assumed now."""
        return self._evaluate(squares, flow)

    def solve(self, start: Point | None, is_late: Callable[[], bool]) -> Point:
        return self._iterate(start)

    def _content(self, streams: Streams, blends: Vector) -> Content:
        cells, others = self.mixing.cells, self.friction.edges[self.grid.pipes :]
        ends = self.grid.tail[others], self.grid.head[others]
        upstream = blends[:, np.where(streams.slope[others] > 0.5, *ends)]
        blend = np.hstack([cells.in_links(blends[:, cells.nodes]), upstream])
        return Content(blend, *np.zeros((3, 1)))

    def _taken(self, squares: Vector, flow: Vector, blends: Vector) -> Vector:
        grid, gas, cells = self.grid, self.mixing, self.mixing.cells
        traded = np.bincount(grid.place, grid.withdrawals(gas.served), grid.size)
        taken = np.add(traded, self.burners.burnt(squares, flow, blends), dtype=float)
        more = flow - gas.flow
        swollen = gas.swelling[0] * more[cells.before] + gas.swelling[1] * more[cells.before + 1]
        taken[cells.nodes] = (gas.mass(squares) - gas.held) / gas.span - swollen
        return taken

    def _balance_blocks(self, point: Point) -> list[Block]:
        gas, cells, squares = self.mixing, self.mixing.cells, point.squares
        gain = (gas.mass(squares * (1 + _STEP)) - gas.mass(squares)) / squares[cells.nodes]
        is_live, links = ~self.grid.is_floating[cells.nodes], self.grid.size + cells.before
        return [
            *super()._balance_blocks(point),
            (cells.nodes, cells.nodes, is_live * -gain / (_STEP * gas.span)),
            (cells.nodes, links, is_live * gas.swelling[0]),
            (cells.nodes, links + 1, is_live * gas.swelling[1]),
        ]

    def _solver(self, point: Point, is_coupled: bool, is_first: bool) -> Solver:
        self.factors = super()._solver(point, is_coupled, is_first)
        return self.factors


class StepOperation(Operation):
    """Units switch as in a steady state, but from where the last step left them."""

    sought = "state"

    def __init__(self, grid: Grid, cells: Cells) -> None:
        super().__init__(grid)
        self.assumed, self.controls = Assumed(grid, cells), dict(grid.controls)
        self._newtons: dict[Any, StepNewton] = {}
        self._support: dict[Any, tuple[Mask, Indices]] = {}

    def follow(self) -> None:
        """Take the grid's new plan. A unit with the same aim as before stays as it is."""
        grid, self.reluctant = self.grid, frozenset()
        for edge, control in grid.controls.items():
            if control is not (old := self.controls[edge]):
                if control.aim != old.aim:
                    self.settings[edge] = control.aim
                if getattr(control, "record", None) is not getattr(old, "record", None):
                    self._newtons.clear()
        if grid.plan.dispatch is not None:
            self._start_from(grid.plan.dispatch)
        self.controls = dict(grid.controls)
        self.settings = self._with({})

    def advance(self, squares: Vector, flow: Vector) -> tuple[StepNewton, Point]:
        """From these pressures and flows to those of the gas that is assumed."""
        newton, point = self.settle(self._newton().at(squares, flow))
        assert isinstance(newton, StepNewton)
        return newton, point

    def _start_from(self, dispatch: State) -> None:
        for edge, control in enumerate(self.grid.plan.controls, self.grid.pipes):
            self.preferred[edge] = flow = dispatch[control.table][control.name]["flow"]
            self.settings[edge] = control.as_dispatched(flow)

    def _newton(self) -> StepNewton:
        if (key := (*self.settings.values(), self.reluctant)) not in self._newtons:
            if len(self._newtons) >= _KEPT:
                del self._newtons[next(iter(self._newtons))]
            structure = Structure(self.grid, self.settings, self.reluctant)
            self._newtons[key] = StepNewton(structure, self.friction, self.assumed, self.preferred)
        newton = self._newtons[key]
        newton.steps = 0
        return newton

    def _unsupported(self, settings: dict[int, Setting]) -> tuple[Mask, Indices]:
        if (key := bytes(each.equation for each in settings.values())) not in self._support:
            if len(self._support) >= _KEPT:
                self._support.clear()
            self._support[key] = super()._unsupported(settings)
        return self._support[key]
