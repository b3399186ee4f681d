"""A model joined to a solver, for any number of local solves."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.records import Case
from gasblend.model.algebra import Guess
from gasblend.model.guess import Guesser
from gasblend.model.model import Model
from gasblend.model.presolve import unserved
from gasblend.nlp.backend import TIME_UP, Attempt, Backend, Budget, ProximalTerm, Start, Style
from gasblend.nlp.ipopt import Ipopt
from gasblend.nlp.program import Program
from gasblend.options import DEFAULT_SOLVER


class Engine:
    def __init__(
        self, model: Model, solver: str = DEFAULT_SOLVER, sizes: Mapping[int, float] | None = None
    ) -> None:
        self.model, self.solver = model, solver
        self.program = Program(model.pyomo, model.objective_scale, sizes)
        self.backend: Backend
        if solver == DEFAULT_SOLVER:
            self.backend = Ipopt(self.program, model.algebra.space.substitutions)
        else:
            from gasblend.nlp.external import PyomoSolver

            self.backend = PyomoSolver(model, self.program, solver.removeprefix("pyomo:"))

    @cached_property
    def guesser(self) -> Guesser:
        return Guesser(self.model.network)

    def for_case(self, case: Case) -> Engine:
        """This engine with another case's numbers, or a new one if the model had to be rebuilt.

        Attempts carry over only to the same engine; otherwise use ``guess_from_state``.
        """
        model = self.model.for_case(case)
        if model is not self.model:
            return Engine(model, self.solver)
        self.program.refresh()
        vars(self).pop("guesser", None)
        return self

    def point_at(self, guess: Guess) -> Vector:
        self.model.start_at(guess)
        return self.program.read_point()

    def run(
        self,
        start: Guess | Vector | Attempt,
        style: Style,
        budget: Budget,
        proximal: ProximalTerm | None = None,
    ) -> Attempt:
        """One local solve. The style ``warm`` continues from an attempt, multipliers and all."""
        if message := TIME_UP if budget.is_spent else self._impossibility():
            return Attempt(np.zeros(self.program.shape[1]), np.nan, False, False, 0, message)
        multipliers = None
        if isinstance(start, Attempt):
            multipliers, start = start.multipliers, start.point
        elif isinstance(start, Guess):
            start = self.point_at(start)
        attempt = self.backend.run(Start(start, multipliers, proximal), style, budget)
        budget.starts += 1
        budget.book(style, attempt)
        return attempt

    def _impossibility(self) -> str | None:
        if stranded := unserved(self.model.network):
            table, name = stranded[0].key
            return f"{table} {name} must carry gas, but none can get through it"
        return None
