"""From one moment to the next, in steps that are as short as the pressures need."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gasblend.arrays import Vector
from gasblend.policy import POLICY
from gasblend.simulation.control import Equation
from gasblend.simulation.grid import Grid
from gasblend.simulation.newton import Point, signed_root
from gasblend.simulation.operation import NoSolution, Operation
from gasblend.simulation.over_time.course import Course
from gasblend.simulation.over_time.implicit import StepNewton, StepOperation
from gasblend.simulation.over_time.moments import Moment, moment_of
from gasblend.simulation.over_time.start import Start
from gasblend.simulation.over_time.transport import Moved, at_rest, compacted, move
from gasblend.simulation.plan import Plan
from gasblend.verification.check import SMALLEST_FLOW_SCALE
from gasblend.verification.over_time_simulation.cells import Cells
from gasblend.verification.readings import TOLERANCE

AGREEMENT = TOLERANCE / 2
"""Relative. The equations must hold this well with the gas that their flows lead to."""
_RESCUES = 5
"""How often the shortest step is halved again before there is no solution."""


class Steady:
    """Steps without linepack."""

    def __init__(self, course: Course) -> None:
        self.course, self.iterations, self.time = course, 0, 0.0
        self.grid: Grid | None = None

    def moments(self, step: int) -> Iterator[Moment]:
        course, timeline = self.course, self.course.timeline
        plan, self.time = course.plan(step), step * timeline.step
        if self.grid is None or course.is_replay:
            self.grid = Grid(timeline.first, timeline.tables, plan)
        self.grid.follow(plan, course.supplied(step))
        operation = Operation(self.grid)
        pressure, flow, blends = operation.run()
        self.iterations += operation.steps
        yield moment_of(operation, step, self.time, timeline.step, pressure, flow, blends)


class _Trial(NamedTuple):
    newton: StepNewton
    point: Point
    moved: Moved
    served: Vector
    burnt: Vector
    """The blends by which energy was reckoned, and each burner's fuel."""


class Stepper:
    def __init__(self, course: Course, cells: Cells, start: Start, longest: float) -> None:
        self.course, self.cells, self.time, self._spent = course, cells, 0.0, 0
        step, pressure = course.timeline.step, start.pressure[cells.nodes]
        self.parts = math.ceil(step / longest - 1e-9)
        self.finest = max(math.floor(math.log2(step / self.parts / POLICY.shortest_step)), 0)
        self.level = 0
        """How often a part of the step is halved."""
        self.slice = min(max(step / POLICY.slices, POLICY.shortest_step), longest)
        self.stocked = cells.nodes[~np.isnan(pressure)].tolist()
        self.scales = (
            max(course.flow_scale(), SMALLEST_FLOW_SCALE),
            np.nanmax([*start.pressure, 1e5]),
        )
        mass = np.nan_to_num(cells.mass(pressure, start.blends[:, cells.nodes]), nan=1.0)
        self.moved = at_rest(cells, mass, start.blends)
        self.squares = np.nan_to_num((start.pressure / self.scales[1]) ** 2, nan=1.0)
        self.flow, self.rise = start.flow, np.zeros(len(mass))
        """The last flows, and how fast the cells' pressures rose, relative."""
        self.operation = self._operation(course.plan(0))

    @property
    def iterations(self) -> int:
        return self._spent + self.operation.steps

    def moments(self, step: int) -> Iterator[Moment]:
        self._follow(step)
        length, deepest = self.course.timeline.step, self.finest + _RESCUES
        done, whole = 0, self.parts << deepest
        while done < whole:
            ticks = 1 << (deepest - self.level)
            self.time, span = length * (step + done / whole), length * ticks / whole
            settings = self.operation.settings
            try:
                trial, error = self._attempt(span)
            except NoSolution:
                if self.level == deepest:
                    raise
                trial, error = None, 0.0
            if trial is None:
                self.operation.settings = settings
                halvings = min(math.ceil(math.log(max(error, 1), 4)), self.finest - self.level)
                self.level += max(halvings, 1)
                continue
            yield self._accept(trial, step, span)
            done += ticks
            # The error goes with the square of the step.
            while (
                self.level
                and done % (2 * ticks) == 0
                and (error < 0.25 or self.level > self.finest)
            ):
                self.level, ticks, error = self.level - 1, 2 * ticks, 4 * error

    def _operation(self, plan: Plan) -> StepOperation:
        cells = self.cells
        if plan.dispatch is not None:  # A pipe without gas cannot be held.
            empty = dict.fromkeys(cells.tables["junction"].ids, {"pressure": None})  # noqa: RUF024
            rows = empty | plan.dispatch["junction"]
            plan = replace(plan, dispatch=plan.dispatch | {"junction": rows})
        grid = Grid(cells.case, cells.tables, plan, self.stocked)
        grid.pressure_scale = self.scales[1]
        edges = len(grid.tail) - len(grid.feeds)
        self.flow = np.append(self.flow[:edges], np.zeros(len(grid.feeds)))
        return StepOperation(grid, cells)

    def _follow(self, step: int) -> None:
        plan, grid = self.course.plan(step), self.operation.grid
        pairs = zip(plan.controls, grid.plan.controls, strict=True)
        if any(
            (a.aim.equation is Equation.FLOW) != (b.aim.equation is Equation.FLOW) for a, b in pairs
        ):
            self._spent, self.operation = self.iterations, self._operation(plan)
        self.operation.grid.follow(plan, self.course.supplied(step))
        self.operation.grid.flow_scale = self.scales[0]
        self.operation.follow()

    def _attempt(self, span: float) -> tuple[_Trial | None, float]:
        """None if the step is too long; and its error, as a share of what is allowed."""
        operation, cells, grid = self.operation, self.cells, self.operation.grid
        gas, count = operation.assumed, math.ceil(span / self.slice - 1e-9)
        gas.begin(self.moved, span)
        newton, point = operation.advance(self.squares, self.flow)
        for number in range(POLICY.gas_passes):
            if not number:
                error = self._error(newton, point, span) / POLICY.step_error
                if error > 1 and self.level < self.finest:
                    return None, error
            amounts = span * np.where(grid.is_floating[grid.head], 0.0, point.flow)
            if (gas.held + amounts[cells.before] - amounts[cells.before + 1] <= 0).any():
                break
            burnt = newton.burners.by_unit(point.squares, point.flow, gas.gas)[1]
            moved = move(grid, cells, self.moved, amounts, span, count)
            trial = _Trial(newton, point, moved, gas.served, burnt)
            gas.correct(moved, point.flow)
            if self._mismatch(newton.at(point.squares, point.flow), moved, span) < AGREEMENT:
                return trial, error
            newton, point = operation.advance(point.squares, point.flow)
        worst = grid.names(
            [int(abs(newton.at(point.squares, point.flow).errors[: grid.outside]).argmax())]
        )
        raise NoSolution(f"No state was found: the gas and the flows at {worst} do not agree.")

    def _mismatch(self, point: Point, moved: Moved, span: float) -> float:
        grid = self.operation.grid
        sizes = np.full(grid.size, grid.flow_scale)
        sizes[self.cells.nodes] += moved.mass / span
        balances = abs(point.errors[: grid.size]) / sizes
        return float(max(balances.max(), point.relative[grid.size :].max(initial=0.0)))

    def _rise(self, point: Point, span: float) -> Vector:
        nodes = self.cells.nodes
        return np.log(point.squares[nodes] / self.squares[nodes]) / (2 * span)

    def _error(self, newton: StepNewton, point: Point, span: float) -> float:
        """Of backward Euler, in any pressure: half of what the change of slope makes in a step.

        It is passed through the step's matrix, since a cell that settles at once does not err.
        """
        if newton.factors is None:
            return 0.0
        right = np.zeros(len(point.errors))
        right[self.cells.nodes] = self.moved.mass * (self._rise(point, span) - self.rise) / 2
        size = len(point.squares)
        return float(abs(newton.factors(right)[:size] / (2 * point.squares)).max())

    def _accept(self, trial: _Trial, step: int, span: float) -> Moment:
        operation, point, moved = self.operation, trial.point, trial.moved
        self.rise, self.squares, self.flow = self._rise(point, span), point.squares, point.flow
        self.moved = moved._replace(batches=compacted(moved.batches, self.cells))
        pressure = signed_root(point.squares) * operation.grid.pressure_scale
        fuel = dict(zip(trial.newton.burners.edges.tolist(), trial.burnt.tolist(), strict=True))
        state = pressure, point.flow, moved.blends
        return moment_of(operation, step, self.time, span, *state, (moved, trial.served, fuel))
