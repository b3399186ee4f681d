"""Several starts, since one local solve can end well below the best."""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gasblend.model.algebra import Guess
from gasblend.model.network import Supply
from gasblend.nlp.backend import Attempt, Budget, Style
from gasblend.nlp.engine import Engine
from gasblend.nlp.ipopt import MOST_ITERATIONS
from gasblend.policy import POLICY

SAME_OBJECTIVE = 1e-7
SWITCHED = "hydrogen sources switched"
OFF = 1e-4
"""A scaled injection up to this counts as none."""


class Found(NamedTuple):
    engine: Engine
    """For the best configuration."""
    attempts: list[Attempt]
    """Best first."""

    @property
    def is_feasible(self) -> bool:
        return self.attempts[0].is_feasible

    def at_stage(self, stage: str) -> Found:
        return Found(self.engine, [staged(each, stage) for each in self.attempts])

    def or_better(self, other: Found | None) -> Found:
        """This one, unless the other has a clearly higher objective, converged or not."""
        if other is None:
            return self
        own, rival = (replace(each.attempts[0], is_optimal=True) for each in (self, other))
        return other if beats(rival, own) else self


def search(engine: Engine, budget: Budget, starts: int | None = None) -> list[Attempt]:
    """The attempts, best first. Unless ``starts`` is given, more follow while none converges."""
    size = len(engine.model.network.nodes)
    wanted = starts or next((count for limit, count in POLICY.starts if size <= limit), 1)
    multistart = Multistart(engine, budget)
    if multistart.has_one_gas and not starts:
        wanted = min(wanted, POLICY.one_gas_starts)
    if engine.backend.is_global or (engine.model.problem_name == "feasibility" and not starts):
        wanted = 1
    most = wanted if starts or engine.backend.is_global else POLICY.rescue_starts
    random_starts = itertools.islice(multistart.random_starts(), starts or 3)
    for attempt in itertools.chain(multistart.planned(), random_starts):
        multistart.attempts = best_first([*multistart.attempts, attempt])
        best, count = multistart.attempts[0], len(multistart.attempts)
        enough = wanted if best.is_feasible and best.is_optimal else most
        if budget.is_spent or count >= enough:
            break
    return multistart.attempts


def staged(attempt: Attempt, stage: str) -> Attempt:
    return replace(attempt, stage=stage)


def run_to_the_end(engine: Engine, guess: Guess, style: Style, budget: Budget) -> Attempt:
    """A solve that stalls, as among near-equal optima, goes on with a small barrier."""
    attempt = engine.run(guess, style, budget)
    has_stalled = attempt.is_feasible or attempt.iterations >= MOST_ITERATIONS
    if has_stalled and not attempt.is_optimal and not budget.is_spent:
        return best_first([attempt, engine.run(attempt.point, "near", budget)])[0]
    return attempt


def best_first(attempts: Iterable[Attempt]) -> list[Attempt]:
    """Converged attempts by objective, then those merely feasible. Near ties keep their order."""
    ranked: list[Attempt] = []
    for attempt in attempts:
        position = next((i for i, other in enumerate(ranked) if beats(attempt, other)), len(ranked))
        ranked.insert(position, attempt)
    return ranked


def beats(attempt: Attempt, other: Attempt) -> bool:
    if not (attempt.is_feasible and other.is_feasible):
        return attempt.is_feasible
    if attempt.is_optimal != other.is_optimal:
        return attempt.is_optimal
    return attempt.objective > other.objective + SAME_OBJECTIVE * max(abs(other.objective), 1e-6)


class Multistart:
    """Makes attempts; its caller keeps ``attempts`` ranked."""

    def __init__(self, engine: Engine, budget: Budget) -> None:
        self.engine, self.budget = engine, budget
        self.attempts: list[Attempt] = []
        supplies = [each for each in engine.model.network.supplies if not each.is_idle]
        leanest = min((each.fraction for each in supplies), default=0.0)
        self._sources = [each for each in supplies if each.fraction > leanest]
        is_alike = len({each.blend for each in supplies}) <= 1
        self.has_one_gas = is_alike and len(engine.model.network.nodes) > POLICY.small
        """One gas, and too large for further starts to be free."""

    def planned(self) -> Iterator[Attempt]:
        """With a high barrier parameter, any start leads to the optimum with the widest basin.

        The other optima mostly differ from it in which hydrogen sources are used, so those are
        then switched: all off, all on, and each by itself while that gains.
        """
        # The adaptive barrier takes fewer iterations, but can collapse early on a huge mesh, or
        # among the many nearly equal states of one gas.
        styles: list[Style] = ["adaptive", "patient"]
        is_patient = len(self.engine.model.network.nodes) > POLICY.huge or self.has_one_gas
        for style in styles[::-1] if is_patient else styles:
            yield staged(self._from_guess(0.5, 0.5, style), "even start")
        if not self.attempts[0].is_feasible:
            return
        tried = set()
        for is_on in (False, True):
            best = self.attempts[0]
            if others := [each for each in self._sources if self._is_on(each, best) != is_on]:
                tried.add((best.objective, *(each.key for each in others)))
                yield self._switched(others, best)
        for source in 2 * sorted(self._sources, key=self._size, reverse=True):
            best = self.attempts[0]
            if (best.objective, source.key) not in tried:
                tried.add((best.objective, source.key))
                yield self._switched([source], best)

    def random_starts(self) -> Iterator[Attempt]:
        rng = random.Random(0)
        styles: tuple[Style, ...] = ("steady", "quick", "quick", "adaptive")
        for style in itertools.cycle(styles):
            yield staged(self._from_guess(rng.uniform(0.2, 1.0), 0.5, style, rng), "random start")

    def _from_guess(
        self, load: float, hydrogen: float, style: Style, rng: random.Random | None = None
    ) -> Attempt:
        guess = self.engine.guesser.guess(load, hydrogen, rng)
        return run_to_the_end(self.engine, guess, style, self.budget)

    def _column(self, source: Supply) -> int:
        return self.engine.program.column(self.engine.model.algebra.injections[source.key])

    def _is_on(self, source: Supply, attempt: Attempt) -> bool:
        return bool(attempt.point[self._column(source)] > source.flow_min + OFF)

    def _size(self, source: Supply) -> float:
        best = self.attempts[0]
        return max(best.point[self._column(source)], self._room(source, best))

    def _room(self, source: Supply, attempt: Attempt) -> float:
        """About what the source would inject to bring its junction to the blend limit."""
        model, program = self.engine.model, self.engine.program
        arcs = self.engine.guesser.feeds[source.node]
        variables = [model.algebra.streams[arc.key].mass for arc in arcs]
        variables += [
            model.algebra.injections[s.key] for s in self.engine.guesser.supplies[source.node]
        ]
        passing = float(sum(attempt.point[program.column(variable)] for variable in variables))
        fraction = attempt.point[program.column(model.algebra.fractions[source.node])]
        share = (min(self.engine.guesser.richest[source.node], 0.2) - fraction) / source.fraction
        return min(max(passing * share, 0.0), source.flow_max or np.inf)

    def _switched(self, sources: list[Supply], attempt: Attempt) -> Attempt:
        """Solve with these sources held the other way, then let go of them."""
        engine, program = self.engine, self.engine.program
        low, high = program.low, program.high
        with program.bounds_restored():
            for source in sources:
                column = self._column(source)
                if self._is_on(source, attempt):
                    program.high[column] = min(low[column] + OFF, high[column])
                else:
                    program.low[column] = max(0.75 * self._room(source, attempt), low[column])
            held = engine.run(attempt.point, "brief", self.budget)
        if not held.is_feasible:
            return held
        return staged(engine.run(held.point, "near", self.budget), SWITCHED)
