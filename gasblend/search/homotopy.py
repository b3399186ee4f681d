"""Local solves of the smooth model, and the way down from a coarse smoothing to a fine one."""

import random
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gasblend.arrays import Vector
from gasblend.gas.admissible import hydrogen_room
from gasblend.model.algebra import Guess
from gasblend.model.modes import Key, Mode
from gasblend.model.smooth import SmoothModel
from gasblend.nlp.backend import Attempt, Budget, ProximalTerm, Start, Style
from gasblend.nlp.ipopt import Ipopt
from gasblend.nlp.program import Program
from gasblend.policy import POLICY
from gasblend.search.conditions import Conditions

Modes = Mapping[Key, Mode]


class Level(NamedTuple):
    """Both widths are in units of a typical delivery nearby."""

    smoothing: float
    rounding: float
    """Of the square in the friction law."""
    style: Style
    tolerance: float
    """A solve that is cut short still counts if no row is further off than this."""


COLD = Level(0.1, 0.1, "smooth cold", 1e-2)
"""With a high barrier parameter, the result hardly depends on the start."""
COARSE = Level(0.1, 0.1, "smooth coarse", 1e-2)
FINE = Level(0.01, 0.01, "smooth fine", 1e-3)
"""A finer smoothing costs many iterations at pipes near rest, and gains next to nothing."""
MOVED = FINE._replace(style="smooth moved", tolerance=1e-4)
"""After a change of modes or of their price."""
EXACT = Level(0.01, 1e-5, "smooth exact", 1e-7)
"""For one gas, where only friction is rounded off."""

MISSED = 1e-4
"""A smaller miss of a condition is left by the barrier, and counts as none."""
RESTRAINS = 1e-3
"""A condition with a smaller multiplier does not bind."""
DRAG = 1e-7
"""The stiffness that keeps gas from circling through edges without friction."""
FLOW_STIFFNESS, BLEND_STIFFNESS = 1e-3, 1.0
"""Of the proximal term, at a weight of 1."""
DIVERGED = 1e-2
"""A solve that is cut short does not count if it has lost this share of the objective."""
SETTLED = 5e-3
"""A step is the last if it adds less than this times the smoothing to the objective, relative."""


class Iterate(NamedTuple):
    """A point of the smooth model, with the modes and the price of misses that it is for."""

    attempt: Attempt
    modes: Modes
    price: float


class SmoothSolver:
    def __init__(self, model: SmoothModel, budget: Budget) -> None:
        self.model, self.budget = model, budget
        self.program = Program(model.pyomo, model.objective_scale)
        self.ipopt = Ipopt(self.program, model.space.substitutions)
        self.conditions = Conditions(self.program, model.switches)
        self._blends = self.program.columns(model.blends.values())
        self._memories = self.program.columns(model.memories.values())
        self._flows = self.program.columns(model.flows.values())
        self.proximal_weight = 1.0
        """How strongly a solve with several gases is held to its start."""
        self.is_settled = True
        """Whether the last climb ended for want of gain, and not of steps or convergence."""
        tails = [model.passages[key].arcs[0].tail for key in model.flows]
        self._flow_sizes = np.array(model.flow_sizes)[tails]
        self._blend_sizes = np.array(model.flow_sizes)[[node for node, _ in model.blends]]

    def iterate_at(self, guess: Guess, modes: Modes, price: float) -> Iterate:
        self.model.start_at(guess)
        return Iterate(Attempt(self.program.read_point(), -np.inf, False, False), modes, price)

    def solve(self, start: Iterate, level: Level, loss: float = DIVERGED) -> Iterate:
        if self.budget.is_spent:
            return start._replace(attempt=replace(start.attempt, is_optimal=False))
        model, program = self.model, self.program
        if (model.smoothing.value, model.rounding.value) != level[:2]:
            model.smoothing.value, model.rounding.value = level[:2]
            program.refresh_terms()
        self.conditions.impose(start.modes, start.price)
        point = self.conditions.with_misses(start.attempt.point, start.modes)
        program.hold(self._memories, point[self._blends])
        multipliers = None if level in (COLD, COARSE) else start.attempt.multipliers
        proximal = self._proximal_term(point, 0.0 if level is COLD else self.proximal_weight)
        attempt = self.ipopt.run(Start(point, multipliers, proximal), level.style, self.budget)
        self.budget.book(level.style, attempt)
        is_usable = attempt.is_optimal or (
            attempt.violation < level.tolerance and attempt.objective > self._floor(point, loss)
        )
        return start._replace(attempt=replace(attempt, is_optimal=is_usable))

    def refine(self, start: Iterate, level: Level) -> Iterate:
        """Solve at another level, with more proximal weight if need be; else keep the start."""
        for _ in range(3 if self.model.blends else 1):
            found = self.solve(start, level)
            if found.attempt.is_optimal:
                return found
            self.proximal_weight *= 10
        return start

    def climb(self, start: Iterate, level: Level) -> Iterate:
        """Take proximal steps while they gain, and lower the weight after each that converges."""
        current, has_failed, self.is_settled = self.refine(start, level), False, False
        for _ in range(POLICY.proximal_steps if self.model.blends and current is not start else 0):
            self.proximal_weight = max(self.proximal_weight / 10, 1e-3)
            found = self.solve(current, level, loss=0.0)
            if not found.attempt.is_optimal:
                self.proximal_weight *= 100
                if has_failed:
                    break
                has_failed = True
                continue
            gain, current = found.attempt.objective - current.attempt.objective, found
            least = SETTLED * level.smoothing * abs(found.attempt.objective)
            if gain * max(self.proximal_weight, 1) < least:
                self.is_settled = True
                break
        return current

    def has_misses(self, iterate: Iterate) -> bool:
        return bool(self.conditions.misses(iterate.attempt.point).max(initial=0.0) > MISSED)

    def is_restrained(self, iterate: Iterate) -> bool:
        """Whether any condition binds. If none does, no change of mode can gain."""
        rows = self.ipopt.reduction.row[self.conditions.rows]
        assert iterate.attempt.multipliers is not None
        multipliers = iterate.attempt.multipliers["lam_g0"].full()[rows]
        return bool(np.abs(multipliers).max(initial=0.0) > RESTRAINS)

    def largest_flow(self, iterate: Iterate) -> float:
        return float(np.abs(iterate.attempt.point[self._flows]).max(initial=1.0))

    def guess_at(self, iterate: Iterate) -> Guess:
        self.program.write_point(iterate.attempt.point)
        return self.model.point()

    def first_guess(self, rng: random.Random | None = None) -> Guess:
        """No flow at all, which favours neither way of drawing an edge; or flows at random."""
        nodes, share = self.model.network.nodes, rng.random() if rng else 0.0
        gases, usual = self.model.network.gases, self.model.usual_blend
        richest = [min(node.h2_max, hydrogen_room(gases, node.quality, usual)) for node in nodes]
        fractions = (
            n.h2_min + share * (top - n.h2_min) for n, top in zip(nodes, richest, strict=True)
        )
        return Guess(
            [(node.pressure_squared_min + node.pressure_squared_max) / 2 for node in nodes],
            [(fraction, *usual[1:]) for fraction in fractions],
            {key: rng.gauss(0, 1) for key in self.model.flows} if rng else {},
        )

    def _floor(self, start: Vector, loss: float) -> float:
        objective = self.program.objective(start)
        return objective - loss * abs(objective)

    def _proximal_term(self, point: Vector, proximal_weight: float) -> ProximalTerm:
        stiffness, anchor = np.zeros(len(point)), point.copy()
        if len(self._blends):
            flows = np.abs(point[self._flows]) + self._flow_sizes
            stiffness[self._flows] = proximal_weight * FLOW_STIFFNESS / flows
            stiffness[self._blends] = proximal_weight * BLEND_STIFFNESS * self._blend_sizes
        anchor[self._flows] *= stiffness[self._flows] / (stiffness[self._flows] + DRAG)
        stiffness[self._flows] += DRAG
        return ProximalTerm(stiffness, anchor)
