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
from gasblend.simulation.over_time.acceleration import Anderson
from gasblend.simulation.over_time.course import Course
from gasblend.simulation.over_time.implicit import StepNewton, StepOperation
from gasblend.simulation.over_time.moments import Moment, moment_of
from gasblend.simulation.over_time.start import Start
from gasblend.simulation.over_time.transport import Moved, at_rest, compacted, move
from gasblend.simulation.plan import Plan
from gasblend.verification.over_time_simulation.cells import Cells
from gasblend.verification.readings import TOLERANCE

AGREEMENT = TOLERANCE / 4
"""Relative. The equations must hold this well with the gas that their flows lead to."""
ROUGH = 1e-3
"""Enough within a step, where a flow turns beside hydrogen and the passes go round in circles.
No gas is lost by it, and the next moment makes up the pressure."""
_RESCUES, _CLOSING = 5, 14
"""How often the shortest internal step may be halved again: within a step, and at its end."""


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
    point: Point
    moved: Moved
    taken: Vector
    fuel: dict[int, float]


class Stepper:
    def __init__(self, course: Course, cells: Cells, start: Start, span: float | None) -> None:
        """Without a ``span`` for the internal steps, they are chosen by their error."""
        self.course, self.cells, self.time, self._spent = course, cells, 0.0, 0
        step, pressure = course.timeline.step, start.pressure[cells.nodes]
        self.parts = math.ceil(step / min(span or step, step) - 1e-9)
        most = min(step / POLICY.shortest_step, max(POLICY.halving_work / len(start.pressure), 2))
        self.level, self.finest = 0, 0 if span else max(math.floor(math.log2(most)), 0)
        """How often a part of the step is halved, and how often its error may have it so."""
        self.slice = max(step / POLICY.slices, POLICY.shortest_step)
        self.stocked = cells.nodes[~np.isnan(pressure)].tolist()
        self.scales = course.flow_scale, np.nanmax([*start.pressure, 1e5])
        mass = np.nan_to_num(cells.mass(pressure, start.blends[:, cells.nodes]), nan=1.0)
        self.moved = at_rest(cells, mass, start.blends)
        self.rise = np.zeros(len(mass))
        """How fast the cells' pressures rose in the last step, relative."""
        squares = np.nan_to_num((start.pressure / self.scales[1]) ** 2, nan=1.0)
        self._set_up(course.plan(0), squares, start.flow)

    @property
    def iterations(self) -> int:
        return self._spent + self.operation.steps

    def moments(self, step: int) -> Iterator[Moment]:
        self._follow(step)
        length, deepest = self.course.timeline.step, self.finest + _CLOSING
        done, whole, self.level = 0, self.parts << deepest, min(self.level, self.finest)
        while done < whole:
            ticks = 1 << (deepest - self.level)
            self.time, span = length * (step + done / whole), length * ticks / whole
            settings, is_last = self.operation.settings, done + ticks == whole
            enough = ROUGH if self.level >= self.finest and not is_last else AGREEMENT
            try:
                trial, error = self._attempt(span, enough)
            except NoSolution:
                if self.level >= (deepest if is_last else self.finest + _RESCUES):
                    raise
                trial, error = None, 0.0
            if trial is None:
                self.operation.settings = settings
                halvings = min(math.ceil(math.log(max(error, 1), 4)), self.finest - self.level)
                self.level += max(halvings, 1)
                continue
            yield self._accept(trial, step, span)
            done += ticks
            error = 0.1 if self.level > self.finest else error
            # The error goes with the square of the step.
            while self.level and done % (2 * ticks) == 0 and error < 0.25:
                self.level, ticks, error = self.level - 1, 2 * ticks, 4 * error

    def _set_up(self, plan: Plan, squares: Vector, flow: Vector) -> None:
        """For a plan that cuts the network into other parts than the last."""
        cells = self.cells
        if plan.dispatch is not None:  # A pipe without gas cannot be held.
            empty = dict.fromkeys(cells.tables["junction"].ids, {"pressure": None})  # noqa: RUF024
            rows = empty | plan.dispatch["junction"]
            plan = replace(plan, dispatch=plan.dispatch | {"junction": rows})
        grid = Grid(cells.case, cells.tables, plan, self.stocked)
        grid.flow_scale, grid.pressure_scale = self.scales
        edges = len(grid.tail) - len(grid.feeds)
        self.operation = StepOperation(grid, cells)
        self.operation.assumed.begin(self.moved, self.course.timeline.step)
        flow = np.append(flow[:edges], np.zeros(len(grid.feeds)))
        self.point = self.operation.point_at(squares, flow)

    def _follow(self, step: int) -> None:
        plan, grid = self.course.plan(step), self.operation.grid
        pairs = zip(plan.controls, grid.plan.controls, strict=True)
        if any(
            (a.aim.equation is Equation.FLOW) != (b.aim.equation is Equation.FLOW) for a, b in pairs
        ):
            self._spent = self.iterations
            self._set_up(plan, self.point.squares, self.point.flow)
        self.operation.grid.follow(plan, self.course.supplied(step))
        self.operation.grid.flow_scale = self.scales[0]
        self.operation.follow()

    def _attempt(self, span: float, allowed: float) -> tuple[_Trial | None, float]:
        """None if the step is too long; and its error, as a share of what is allowed."""
        self.operation.assumed.begin(self.moved, span)
        newton, point = self.operation.advance(self.point)
        error = self._error(newton, point, span) / POLICY.step_error
        if error > 1 and self.level < self.finest:
            return None, error
        return self._with_its_gas(newton, point, span, allowed), error

    def _with_its_gas(
        self, newton: StepNewton, point: Point, span: float, allowed: float
    ) -> _Trial:
        """Move the gas and solve again, until the flows are those of the gas that they bring."""
        operation, cells, grid = self.operation, self.cells, self.operation.grid
        gas, count = operation.assumed, math.ceil(span / self.slice * (1 - 1e-9))
        borders = np.cumsum([grid.size, len(grid.tail), len(grid.place)])
        anderson, trial = Anderson(slice(*borders[:2])), newton.unknowns(*point[:2])
        best, enough = None, allowed
        for number in range(POLICY.gas_passes):
            squares, flow, taken, fuel = np.split(trial, borders)
            amounts = span * np.where(grid.is_floating[grid.head], 0.0, flow)
            if not (gas.held + amounts[cells.before] - amounts[cells.before + 1] > 0).all():
                break
            moved = move(grid, cells, self.moved, amounts, span, count)
            if gas.correct(moved) or number:
                point = newton.at(squares, flow)
            if (mismatch := self._mismatch(point, moved, span)) < enough:
                burnt = dict(zip(newton.burners.edges.tolist(), fuel.tolist(), strict=True))
                best, enough = _Trial(point, moved, taken, burnt), max(mismatch, AGREEMENT)
            if not mismatch < AGREEMENT:
                try:
                    trial = anderson.next(trial, newton.improved(point, moved))
                except (RuntimeError, np.linalg.LinAlgError):  # A matrix is singular.
                    break
            elif number and operation.switch(newton, point._replace(worst=0.0), set(), 0):
                newton, point = operation.advance(point)
                anderson, trial = Anderson(anderson.judged), newton.unknowns(*point[:2])
                best, enough = None, allowed
            else:
                break
        if best is not None:
            return best
        worst = grid.names([int(abs(point.errors[: grid.outside]).argmax())])
        raise NoSolution(f"No state was found: the gas and the flows at {worst} do not agree.")

    def _mismatch(self, point: Point, moved: Moved, span: float) -> float:
        grid = self.operation.grid
        sizes = np.full(grid.size, grid.flow_scale)
        sizes[self.cells.nodes] += moved.mass / span
        balances = abs(point.errors[: grid.size]) / sizes
        edges = self.operation.friction.edges
        highest = np.maximum(point.squares[grid.tail[edges]], point.squares[grid.head[edges]])
        laws = abs(point.errors[grid.size + edges]) / highest
        return float(np.concatenate([balances, laws, point.relative[grid.size :]]).max())

    def _rise(self, point: Point, span: float) -> Vector:
        nodes = self.cells.nodes
        return np.log(point.squares[nodes] / self.point.squares[nodes]) / (2 * span)

    def _error(self, newton: StepNewton, point: Point, span: float) -> float:
        """Of backward Euler, in any pressure: half of what the change of slope makes in a step.

        It is passed through the step's matrix, since a cell that settles at once does not err.
        """
        if newton.factors is None or not self.finest:
            return 0.0
        right = np.zeros(len(point.errors))
        right[self.cells.nodes] = self.moved.mass * (self._rise(point, span) - self.rise) / 2
        size = len(point.squares)
        return float(abs(newton.factors(right)[:size] / (2 * point.squares)).max())

    def _accept(self, trial: _Trial, step: int, span: float) -> Moment:
        operation, point, moved = self.operation, trial.point, trial.moved
        self.rise, self.point = self._rise(point, span), point
        self.moved = moved._replace(batches=compacted(moved.batches, self.cells))
        pressure = signed_root(point.squares) * operation.grid.pressure_scale
        state = pressure, point.flow, moved.blends
        return moment_of(operation, step, self.time, span, *state, trial[1:])
