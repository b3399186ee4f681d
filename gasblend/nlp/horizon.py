"""The steps of a horizon as one program: each period's arrays, repeated and linked."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from pyomo.core.base.var import VarData
from scipy import sparse

from gasblend.arrays import Indices, Mask, Vector
from gasblend.model.formulation import Formulation
from gasblend.model.over_time.blend_limits import without_implied_limits
from gasblend.model.over_time.period import Period
from gasblend.model.over_time.step import Step
from gasblend.model.parameters import Place, changed_numbers
from gasblend.model.problems import Problem
from gasblend.nlp.program import Block, Program
from gasblend.nlp.terms import Kernel


class Tile(NamedTuple):
    """One step in the horizon's program."""

    step: Step
    period: Period
    program: Program
    columns: Indices
    """By the period's own."""
    is_own: Mask
    """By the period's column: false for the state before the step."""
    first_row: int

    def columns_of(self, variables: Iterable[VarData]) -> Indices:
        return self.columns[self.program.columns(variables)]

    def write(self, point: Vector) -> None:
        """Give the period this step's numbers and values."""
        self.period.take(self.step)
        self.program.write_point(point[self.columns])


class Signed(NamedTuple):
    """The columns, over all steps, of what can go either way."""

    widths: Indices
    sides: Indices
    flows: Indices
    taken: Indices
    given: Indices


class Horizon(Program):
    """Its objective is the sum over the steps. Pyomo sees each kind of step only once.

    Unless it is periodic, the state before the first step has columns of its own, to be held.
    """

    def __init__(
        self, steps: Sequence[Step], formulation: Formulation, problem: Problem, is_periodic: bool
    ) -> None:
        self.stated = steps
        """With all their limits."""
        scale = problem.worth(steps[0].network) * steps[0].network.scales.flow
        self.sign, self.objective_factor = 1, -1 / scale
        self.tiles, height, width = _tiles(
            without_implied_limits(steps), formulation, problem, scale
        )
        first = self.tiles[0]
        for tile, earlier in zip(self.tiles, [self.tiles[-1], *self.tiles], strict=False):
            links, olds = tile.period.links, earlier.period.links
            own = tile.program.columns(link.before for link in links.values())
            if tile is first and not is_periodic:
                tile.columns[own] = width + np.arange(len(own))
                width += len(own)
            else:
                tile.columns[own] = earlier.columns_of(olds[name].after for name in links)
        self.shape = height + 1, width
        self._buffers = {}
        self._collect()
        self.signed = Signed(
            self.columns_of(lambda period: [period.width]),
            self.columns_of(lambda period: period.sides.values()),
            self.columns_of(lambda period: (period.algebra.flows[key] for key in period.sides)),
            self.columns_of(lambda period: (taken for taken, _ in period.two_way_trades)),
            self.columns_of(lambda period: (given for _, given in period.two_way_trades)),
        )

    def hold_signs(self, is_back: Mask) -> None:
        """Make the equations of the two-way arcs exact, each for one direction."""
        widths, sides, flows, *_ = self.signed
        self.hold(widths, 1.0)
        self.hold(sides, np.where(is_back, -1.0, 1.0))
        self.low[flows[~is_back]] = self.high[flows[is_back]] = 0.0

    def columns_of(self, choose: Callable[[Period], Iterable[VarData]]) -> Indices:
        """Over all steps."""
        return np.concatenate([tile.columns_of(choose(tile.period)) for tile in self.tiles])

    def gradient(self, point: Vector, multipliers: Vector) -> Vector:
        """Of the Lagrangian, without the bounds."""
        rows, columns, entries = self.jacobian_entries(point)
        jacobian = sparse.coo_array((entries, (rows, columns)), shape=self.shape)
        return jacobian.T @ np.append(multipliers, 1.0)

    def _collect(self) -> None:
        height, width = self.shape
        self.low, self.high = np.full(width, -np.inf), np.full(width, np.inf)
        self.objective_offset = 0.0
        terms: dict[int, tuple[Kernel, list[tuple[Indices, Vector, Indices, Vector]]]] = {}
        linear, ranges = [], []
        for step, period, program, columns, _, first_row in self.tiles:
            period.take(step)
            program.refresh()
            rows = np.append(first_row + np.arange(program.shape[0] - 1), height - 1)
            np.maximum.at(self.low, columns, program.low)
            np.minimum.at(self.high, columns, program.high)
            self.objective_offset += program.objective_offset
            ranges.append((program.row_low, program.row_high))
            own = program.linear
            linear.append((own.data, rows[own.row], columns[own.col]))
            for kernel, lines, weights, places, span in program.blocks:
                part = rows[lines], weights, columns[places], program.constants[span].copy()
                terms.setdefault(id(kernel), (kernel, []))[1].append(part)
        self.row_low, self.row_high = map(np.concatenate, zip(*ranges, strict=True))
        self.inequalities = np.flatnonzero(self.row_low != self.row_high)
        entries, *at = map(np.concatenate, zip(*linear, strict=True))
        self.linear = sparse.coo_array((entries, tuple(at)), shape=self.shape)
        self.blocks, constants, count = [], [np.zeros(0)], 0
        for kernel, parts in terms.values():
            lines, weights, places, values = map(np.concatenate, zip(*parts, strict=True))
            span = slice(count, count := count + len(values))
            self.blocks.append(Block(kernel, lines, weights, places, span))
            constants.append(values)
        self.constants = np.concatenate(constants)


def _tiles(
    steps: Sequence[Step], formulation: Formulation, problem: Problem, scale: float
) -> tuple[list[Tile], int, int]:
    """With the counts of rows and columns. The state before each step has no columns yet."""
    kinds: list[tuple[Step, dict[Place, float]]] = []
    numbers = [_kind(step, kinds) for step in steps]
    periods = [Period(step, list(varying), formulation, problem) for step, varying in kinds]
    programs = [Program(period.pyomo, scale) for period in periods]
    tiles, height, width = [], 0, 0
    for step, kind in zip(steps, numbers, strict=True):
        period, program = periods[kind], programs[kind]
        is_own = np.ones(program.shape[1], dtype=bool)
        is_own[program.columns(link.before for link in period.links.values())] = False
        tiles.append(Tile(step, period, program, width + np.cumsum(is_own) - 1, is_own, height))
        height, width = height + program.shape[0] - 1, width + int(is_own.sum())
    return tiles, height, width


def _kind(step: Step, kinds: list[tuple[Step, dict[Place, float]]]) -> int:
    """The number of the first step that differs from this one only in numbers, which it notes."""
    for number, (first, varying) in enumerate(kinds):
        if (changes := changed_numbers(first, step)) is not None:
            varying |= changes
            return number
    kinds.append((step, {}))
    return len(kinds) - 1
