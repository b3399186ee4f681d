"""The pressures and flows at the end of a step, for a gas that is taken as known.

A step is a steady network in which each cell also takes what it gains, by backward Euler.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from gasblend.arrays import Indices, Mask, Vector
from gasblend.case.result import State
from gasblend.simulation.content import Content
from gasblend.simulation.control import Setting
from gasblend.simulation.grid import Grid
from gasblend.simulation.linear import Block, LinearSystem, Solver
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

    def correct(self, moved: Moved) -> bool:
        """Take the gas that the flows have led to, and say whether it is another."""
        is_new = (moved.blends != self.gas).any() or np.ptp(moved.slices, axis=1).any()
        self.gas, self.served = moved.blends, moved.slices.mean(axis=1)
        return bool(is_new)

    def blends(self, streams: Streams) -> Vector:
        return self.gas

    def mass(self, squares: Vector) -> Vector:
        """Past a collapse, it is negative."""
        pressure = signed_root(squares[self.cells.nodes]) * self.grid.pressure_scale
        return np.sign(pressure) * self.cells.mass(abs(pressure), self.gas[:, self.cells.nodes])


class StepNewton(Newton):
    tolerance = 1e-9
    mixing: Assumed
    factors: Solver | None = None
    """Of the last matrix."""

    def at(self, squares: Vector, flow: Vector) -> Point:
        """With the gas that is assumed now."""
        return self._evaluate(squares, flow)

    def unknowns(self, squares: Vector, flow: Vector) -> Vector:
        """These, the traders' withdrawals and the burners' fuel."""
        taken = self.grid.withdrawals(self.mixing.served)
        return np.concatenate(
            [squares, flow, taken, self.burners.by_unit(squares, flow, self.mixing.gas)[1]]
        )

    def improved(self, point: Point, moved: Moved) -> Vector:
        """The unknowns after one step of the method, which foresees how the gas will change."""
        blocks = self._blocks(point, False) + list(self._swelling(point.flow, moved))
        size, count = self.grid.size, len(point.errors)
        change = self.swelling.factorise(blocks)(np.append(-point.errors, np.zeros(size)))
        return self.unknowns(point.squares + change[:size], point.flow + change[size:count])

    @cached_property
    def swelling(self) -> LinearSystem:
        return LinearSystem(self.hydraulics.size + self.grid.size)

    def _swelling(self, flow: Vector, moved: Moved) -> Iterator[Block]:
        """More flow also brings more of a gas that is lighter or heavier than that which is there.

        Without this, a front of hydrogen makes the passes swing ever wider. Each node gets one
        more unknown: the change in the volume of a kilogram of the gas that it passes on.
        """
        grid, cells, volume = self.grid, self.mixing.cells, self.grid.gases.sound_speed_squared
        first, nodes, edges = self.hydraulics.size, np.arange(grid.size), np.arange(len(flow))
        giver, taker = np.where(flow >= 0, (grid.tail, grid.head), (grid.head, grid.tail))
        own = volume.at(moved.blends) / volume.natural_gas + np.zeros(grid.size)
        brought = own[giver]
        brought[: grid.pipes] = volume.at(moved.crossing) / volume.natural_gas
        brought[grid.feeds] = volume.at(grid.fed.T) / volume.natural_gas
        inflow = np.bincount(taker, abs(flow), grid.size) + self.band
        inflow += np.bincount(grid.place, np.maximum(-grid.mass, 0.0), grid.size)
        # A cell keeps the share of a change that fits into it, and a junction none.
        kept = np.zeros(grid.size)
        kept[cells.nodes] = np.minimum(moved.mass / (self.mixing.span * inflow[cells.nodes]), 1.0)
        kept[grid.is_floating] = 0.0
        passed = (1 - kept[taker]) / inflow[taker] * ~grid.is_floating[taker]
        yield first + nodes, first + nodes, 1 + 1e-9
        yield first + taker, first + giver, -passed * abs(flow)
        mixes = (taker < cells.drawn) * np.where(flow >= 0, passed, -passed)
        yield first + taker, grid.size + edges, mixes * (own[taker] - brought)
        yield taker, first + giver, kept[taker] * abs(flow) / own[taker]
        for links, sign in ((cells.before, 1.0), (cells.before + 1, -1.0)):
            contrast = brought[links] / own[cells.nodes] - 1
            yield cells.nodes, grid.size + links, sign * kept[cells.nodes] * contrast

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
        taken[cells.nodes] = (gas.mass(squares) - gas.held) / gas.span
        return taken

    def _balance_blocks(self, point: Point) -> list[Block]:
        gas, cells, squares = self.mixing, self.mixing.cells, point.squares
        gain = (gas.mass(squares * (1 + _STEP)) - gas.mass(squares)) / squares[cells.nodes]
        is_live = ~self.grid.is_floating[cells.nodes]
        return [
            *super()._balance_blocks(point),
            (cells.nodes, cells.nodes, is_live * -gain / (_STEP * gas.span)),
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

    def advance(self, start: Point) -> tuple[StepNewton, Point]:
        """To the pressures and flows of the gas that is assumed."""
        newton, point = self.settle(start)
        assert isinstance(newton, StepNewton)
        return newton, point

    def point_at(self, squares: Vector, flow: Vector) -> Point:
        return self._newton().at(squares, flow)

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
