"""Newton's method on the balances and the edges' laws, for one setting of every unit.

The unknowns are the scaled squared pressures and the flows. Squares may turn negative, so a
network that cannot carry its load still has a solution, which shows where the pressure gives out.
The blends are solved exactly for the flows of each step, and their response enters the matrix.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gasblend.arrays import Vector
from gasblend.policy import POLICY
from gasblend.simulation.branches import BranchedSystem
from gasblend.simulation.content import Content, Memory, pipe_content
from gasblend.simulation.control import Equation
from gasblend.simulation.friction import PipeLaws, Slopes
from gasblend.simulation.fuel import Burners
from gasblend.simulation.linear import Block, LinearSystem, Solver
from gasblend.simulation.mixing import Mixing, Streams, streams_of
from gasblend.simulation.structure import Structure

TOLERANCE = 1e-13
ENOUGH = 1e-9
"""Accepted where rounding keeps the error above the tolerance."""
MOST_STEPS, PATIENCE = 80, 8
NO_FLOW = 3e-8
"""Flows below this share of the mean withdrawal count as none."""
_TYPICAL_DROP = 1e-2


class Point(NamedTuple):
    squares: Vector
    flow: Vector
    streams: Streams
    blends: Vector
    content: Content
    slopes: Slopes
    errors: Vector
    """Of the nodes' balances, then of the edges' laws."""
    relative: Vector
    worst: float

    @property
    def has_converged(self) -> bool:
        return self.worst < ENOUGH


def signed_root(squares: Vector) -> Vector:
    return np.sign(squares) * np.sqrt(np.abs(squares))


class Newton:
    tolerance = TOLERANCE

    def __init__(
        self, structure: Structure, friction: PipeLaws, mixing: Mixing, preferred: Vector
    ) -> None:
        """Round a loop without friction, the flows stay as near as they can to ``preferred``."""
        self.grid, self.friction, self.mixing = structure.grid, friction, mixing
        self.structure, self.burners = structure, Burners(self.grid)
        self.loops = structure.loops()
        law = structure.law.copy()
        law[list(self.loops)] = -1
        self.steps, self.band = 0, NO_FLOW * self.grid.flow_scale
        self.memory = Memory()
        self.passes_gas = structure.law != Equation.FLOW
        self.passes_gas[self.grid.feeds] = False
        self.value, self.preferred = structure.value, preferred
        self.is_rubbing = law[friction.edges] == Equation.FRICTION
        self.ratios, self.outlets, self.drops, self.held = (
            np.flatnonzero(law == each)
            for each in (Equation.RATIO, Equation.OUTLET, Equation.DROP, Equation.FLOW)
        )
        entries = [
            (closing, edge, sign)
            for closing, loop in self.loops.items()
            for edge, sign in ({closing: 1.0} if closing in structure.reluctant else loop).items()
        ]
        table = np.array(entries).reshape(-1, 3)
        self.circuits = table[:, 0].astype(np.intp), table[:, 1].astype(np.intp), table[:, 2]

    @cached_property
    def hydraulics(self) -> LinearSystem:
        grid = self.grid
        if grid.size > POLICY.branched and not grid.stocked:
            return BranchedSystem(grid, self.friction.edges[self.is_rubbing])
        return LinearSystem(grid.size + len(grid.tail))

    @cached_property
    def coupled(self) -> LinearSystem:
        """With the blends. Where a flow turns, their entries move, but only along its pipe."""
        return LinearSystem(self.grid.size * (1 + len(self.mixing.varying)) + len(self.grid.tail))

    def solve(self, start: Point | None, is_late: Callable[[], bool]) -> Point:
        """The best point found. The slow way to it is given up once it ``is_late``."""
        point = self._iterate(start)
        may_swing = not self.mixing.is_uniform and self.friction.lift.any()
        if not point.has_converged and start is not None and not may_swing:
            point = self._iterate(None)
        if not point.has_converged and not self.mixing.is_uniform:
            return self._settle(start, is_late) or point
        return point

    def polish(self, start: Point) -> Point:
        """For a state that is exact enough. Near a fold, the last digits can lead to another."""
        point = self._iterate(start, is_near=True)
        is_near = np.allclose(point.squares, start.squares, rtol=1e-4, atol=0)
        return point if point.has_converged and is_near else start._replace(worst=0.0)

    def point_at(self, pressure: Vector, flow: Vector) -> Point:
        return self._evaluate((pressure / self.grid.pressure_scale) ** 2, flow)

    def _settle(self, start: Point | None, is_late: Callable[[], bool]) -> Point | None:
        """Let the gas in slow pipes be replaced by degrees, in ever longer steps of time.

        On a slope, a flow that turns brings gas of another weight, and Newton's method may swing
        between the two. Here the pipe comes to rest with some of each, as it would in the field.
        The flows have inertia too, or the least buoyancy would throw those in short, wide pipes.
        """
        friction, inertia = self.friction, self.grid.flow_scale
        self.memory = Memory(start.content.blend if start else self.mixing.leanest, np.inf)
        point = self._iterate(start)
        content = pipe_content(friction, point.streams, point.blends, Memory()).blend
        for _ in range(int(np.clip(POLICY.settling_work / self.grid.size, 150, 1000))):
            if is_late() or inertia > 1e12 * self.grid.flow_scale:
                break
            is_slow = (np.abs(point.flow[friction.edges]) < 10 * inertia) & (friction.lift != 0)
            resistance = point.slopes.resistance
            damping = inertia * np.maximum(resistance, np.median(resistance))
            self.memory = Memory(content, inertia * is_slow, point.flow[friction.edges], damping)
            trial = self._iterate(point, is_near=True)
            if not trial.has_converged:
                inertia *= 3
                continue
            point, inertia = trial, max(inertia / 4, 1e-3 * self.band)
            ended = pipe_content(friction, point.streams, point.blends, self.memory, True)
            content, flow = ended.blend, self.significant(point.flow)[friction.edges]
            sources = np.where(flow > 0, friction.tail, friction.head)
            lag = np.abs(point.content.blend - point.blends[:, sources])[:, flow != 0]
            drift = np.abs(damping * (point.flow[friction.edges] - self.memory.flow)).max()
            if lag.max(initial=0.0) < 1e-8 and drift < 10 * TOLERANCE:
                return point
        return None

    def _iterate(self, start: Point | None, is_near: bool = False) -> Point:
        grid = self.grid
        if start is None:
            point = self._evaluate(np.ones(grid.size), np.zeros(len(grid.tail)))
        else:
            point = self._evaluate(start.squares, start.flow)
        best, idle = point, 0
        solve: Solver | None = None
        for count in range(MOST_STEPS):
            if best.worst <= self.tolerance or idle > (0 if best.has_converged else PATIENCE):
                break
            # Far from the solution, the blends' response is a poor guide.
            is_coupled = not self.mixing.is_uniform and (is_near or count > 1) and idle % 6 < 4
            try:
                solve = solve or self._solver(point, is_coupled, not (start or count))
                before, point = point, self._advance(point, solve(-point.errors), count > 3)
            except RuntimeError:  # A matrix is singular.
                break
            if not (count and point.worst < 0.01 * before.worst):
                solve = None  # While the error falls that fast, the old matrix will do.
            self.steps += 1
            idle = 0 if point.worst < 0.7 * best.worst else idle + 1
            if point.worst < best.worst or count == 0:
                best = point
        return best

    def _advance(self, point: Point, step: Vector, is_cautious: bool) -> Point:
        size, error = self.grid.size, np.linalg.norm(point.relative)
        for length in (1.0, 0.5, 0.25, 0.1):
            squares = point.squares + length * step[:size]
            flow = point.flow + length * step[size : size + len(point.flow)]
            moved = self._evaluate(squares, flow)
            if not is_cautious or point.has_converged or np.linalg.norm(moved.relative) < error:
                break
        return moved

    def significant(self, flow: Vector) -> Vector:
        """The flows, with zero for those that count as none."""
        return np.where(np.abs(flow) >= self.band, flow, 0.0)

    def _content(self, streams: Streams, blends: Vector) -> Content:
        if self.mixing.is_uniform:
            return Content(blends[:, :1], *np.zeros((3, 1)))
        return pipe_content(self.friction, streams, blends, self.memory)

    def _taken(self, squares: Vector, flow: Vector, blends: Vector) -> Vector:
        """By node, what does not leave through an edge."""
        traded = np.bincount(self.grid.place, self.grid.withdrawals(blends), self.grid.size)
        return np.add(traded, self.burners.burnt(squares, flow, blends), dtype=float)

    def _evaluate(self, squares: Vector, flow: Vector) -> Point:
        grid, friction, rubbing = self.grid, self.friction, self.friction.edges
        streams = streams_of(flow, self.band * self.passes_gas)
        blends = self.mixing.blends(streams)
        content = self._content(streams, blends)
        slopes = friction.linearise(squares, flow[rubbing], content.blend)
        balance = np.bincount(grid.head, flow, grid.size) - np.bincount(grid.tail, flow, grid.size)
        balance = balance - self._taken(squares, flow, blends)
        balance[grid.is_floating] = 0.0
        start, end = squares[grid.tail], squares[grid.head]
        laws, value = np.zeros(len(flow)), self.value
        laws[rubbing] = slopes.error - self.memory.damping * (flow[rubbing] - self.memory.flow)
        laws[self.ratios] = value[self.ratios] ** 2 * start[self.ratios] - end[self.ratios]
        laws[self.outlets] = (value[self.outlets] / grid.pressure_scale) ** 2 - end[self.outlets]
        lowered = signed_root(start[self.drops]) - value[self.drops] / grid.pressure_scale
        laws[self.drops] = lowered * np.abs(lowered) - end[self.drops]
        laws[self.held] = flow[self.held] - value[self.held]
        rows, edges, signs = self.circuits
        laws += np.bincount(rows, signs * (flow - self.preferred)[edges], len(flow))
        sizes = np.maximum(np.maximum(np.abs(start), np.abs(end)), 1e-3)
        # Chasing the last bit of a pressure would stir up flows in loops that stand still.
        laws[np.abs(laws) < 1e-15 * sizes] = 0.0
        traffic = max(np.abs(flow).max(), grid.flow_scale)
        sizes[self.held] = sizes[rows] = traffic
        relative = np.abs(np.append(balance / traffic, laws / sizes))
        errors, worst = np.append(balance, laws), float(np.nan_to_num(relative.max(), nan=np.inf))
        return Point(squares, flow, streams, blends, content, slopes, errors, relative, worst)

    def _blocks(self, point: Point, is_first: bool) -> list[Block]:
        blocks = self._balance_blocks(point) + self._law_blocks(point, is_first)
        return blocks + self.burners.blocks(point.squares, point.flow, point.blends)

    def _solver(self, point: Point, is_coupled: bool, is_first: bool) -> Solver:
        blocks = self._blocks(point, is_first)
        if not is_coupled:
            return self.hydraulics.factorise(blocks)
        solve = self.coupled.factorise([*blocks, *self._mixing_blocks(point)])
        return lambda right: solve(np.append(right, np.zeros(self.coupled.size - len(right))))

    def _balance_blocks(self, point: Point) -> list[Block]:
        grid = self.grid
        floating = np.flatnonzero(grid.is_floating)
        blocks: list[Block] = [(floating, floating, 1.0)]
        for ends, sign in ((grid.head, 1.0), (grid.tail, -1.0)):
            edges = np.flatnonzero(~grid.is_floating[ends])
            blocks.append((ends[edges], grid.size + edges, sign))
        return blocks

    def _law_blocks(self, point: Point, is_first: bool) -> list[Block]:
        grid, slopes, live = self.grid, point.slopes, self.is_rubbing
        size, tail, head, pipes = grid.size, grid.tail, grid.head, self.friction.edges[live]
        # The tangent is flat at no flow. The chord to the flow that would mend the error is not.
        drop = _TYPICAL_DROP if is_first else np.abs(slopes.error) + 1e-16
        by_flow = np.maximum(slopes.by_flow, np.sqrt(slopes.resistance * drop))
        if point.content.by_flow.any():  # Buoyancy.
            by_flow += np.maximum(-(slopes.by_blend() * point.content.by_flow).sum(axis=0), 0)
        by_flow += self.memory.damping
        roots = signed_root(point.squares[tail[self.drops]])
        lowered = roots - self.value[self.drops] / grid.pressure_scale
        rigid = np.concatenate([self.ratios, self.outlets, self.drops])
        rows, edges, signs = self.circuits
        return [
            (size + pipes, tail[pipes], slopes.by_start[live]),
            (size + pipes, head[pipes], slopes.by_end[live]),
            (size + pipes, size + pipes, -by_flow[live]),
            (size + rigid, head[rigid], -1.0),
            (size + self.ratios, tail[self.ratios], self.value[self.ratios] ** 2),
            (size + self.drops, tail[self.drops], (abs(lowered) + 1e-6) / (abs(roots) + 1e-6)),
            (size + self.held, size + self.held, 1.0),
            (size + rows, size + edges, signs),
        ]

    def _mixing_blocks(self, point: Point) -> Iterator[Block]:
        grid, live, energy = self.grid, self.is_rubbing, self.grid.gases.calorific_value
        first, pipes, content = len(point.errors), self.friction.edges[live], point.content
        takers = np.flatnonzero(grid.energy)
        places = grid.place[takers]
        by_heating = grid.energy[takers] / energy.at(point.blends[:, places]) ** 2
        derivatives = self.mixing.derivatives(point.streams, point.blends)
        by_blend = point.slopes.by_blend()
        for place, (by_part, by_flow) in zip(self.mixing.varying, derivatives, strict=True):
            weight = by_blend[place]
            yield from (
                (first + rows, first + columns, values) for rows, columns, values in by_part
            )
            yield from (
                (first + rows, grid.size + edges, values) for rows, edges, values in by_flow
            )
            yield grid.size + pipes, first + grid.tail[pipes], (content.by_tail * weight)[live]
            yield grid.size + pipes, first + grid.head[pipes], (content.by_head * weight)[live]
            yield places, first + places, by_heating * (energy.slopes[place] or 0.0)
            first += grid.size
