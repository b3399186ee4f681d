"""Local optima, and how one is carried to the next point of a sweep."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from gasblend.case.records import Case
from gasblend.case.result import Result, State
from gasblend.model.guess import guess_from_state
from gasblend.model.model import Model
from gasblend.model.modes import Configuration, Mode, of_edges_and_trades
from gasblend.model.readout import read_state
from gasblend.nlp.backend import Attempt, Budget, Style
from gasblend.nlp.engine import Engine
from gasblend.options import DEFAULT_SOLVER, SolveOptions
from gasblend.policy import POLICY
from gasblend.search.answer import answer
from gasblend.search.local import find_local
from gasblend.search.multistart import SAME_OBJECTIVE

Seed = dict[str, Any]
"""A local optimum as JSON data, which another process can take up."""


@dataclass(eq=False)
class Branch:
    """A local optimum of one case."""

    case: Case
    engine: Engine
    attempt: Attempt

    @property
    def objective(self) -> float:
        return self.attempt.objective

    @property
    def configuration(self) -> Configuration:
        return of_edges_and_trades(self.engine.model.configuration)

    @property
    def noise(self) -> float:
        """Objectives that differ by less are those of the same optimum."""
        return SAME_OBJECTIVE * max(abs(self.objective), 0.1 * self.engine.model.objective_scale)

    def has_objective(self, objective: float) -> bool:
        return abs(self.objective - objective) <= self.noise

    def state(self) -> State:
        self.engine.program.write_point(self.attempt.point)
        return read_state(self.engine.model)

    def seed(self) -> Seed:
        modes = [[*key, mode.value] for key, mode in self.configuration.items()]
        return {"objective": self.objective, "modes": modes, "state": self.state()}

    def result(self, prices: bool = True) -> Result:
        """Verified. The engine must not have moved on to another case."""
        assert self.engine.model.case is self.case
        return answer(self.engine, [self.attempt], prices=prices)


class Follower:
    """Keeps an engine for each configuration, and changes only its parameters.

    ``sample`` is any case of the sweep: it shows which numbers will change.
    """

    def __init__(self, options: SolveOptions, sample: Case | None) -> None:
        self.options, self.sample = options, sample
        self._engines: dict[Any, Engine] = {}

    def search(self, case: Case) -> tuple[list[Branch], str | None]:
        """The distinct optima of a fresh solve, best first, or why there are none."""
        engine, attempts = find_local(case, self.options, self._budget())
        usable = [each for each in attempts if each.is_feasible and each.is_optimal]
        usable = usable or [each for each in attempts if each.is_feasible][:1]
        if not usable:
            return [], answer(engine, attempts).message
        return distinct(Branch(engine.model.case, engine, each) for each in usable), None

    def follow(self, branch: Branch, case: Case) -> Branch | None:
        """Where a local solve of ``case`` leads from the optimum of a case nearby."""
        engine = self._engine(branch.configuration, case)
        if engine is not branch.engine:
            return self._from_state(engine, branch.state())
        is_ipopt = self.options.solver == DEFAULT_SOLVER
        styles: tuple[Style, ...] = ("follow", "warm") if is_ipopt else ("warm",)
        for style in styles:
            if found := self._run(engine, branch.attempt, style):
                return found
        return None

    def plant(self, seed: Seed, case: Case) -> Branch | None:
        configuration = {(table, name): Mode(mode) for table, name, mode in seed["modes"]}
        return self._from_state(self._engine(configuration, case), seed["state"])

    def _from_state(self, engine: Engine, state: State) -> Branch | None:
        guess = guess_from_state(engine.model.network, state)
        return self._run(engine, guess, "warm") or self._run(engine, guess, "quick")

    def _run(self, engine: Engine, start: Any, style: Style) -> Branch | None:
        attempt = engine.run(start, style, self._budget())
        has_converged = attempt.is_feasible and attempt.is_optimal
        return Branch(engine.model.case, engine, attempt) if has_converged else None

    def _engine(self, configuration: Configuration, case: Case) -> Engine:
        key, options = frozenset(configuration.items()), self.options
        engine = self._engines.get(key)
        if engine is None:
            model = Model(self.sample or case, options.formulation, options.problem, configuration)
            engine = Engine(model.for_case(case), options.solver)
        elif engine.model.case is not case:
            engine = engine.for_case(case)
        self._engines[key] = engine
        return engine

    def _budget(self) -> Budget:
        return Budget(self.options)


def distinct(branches: Iterable[Branch]) -> list[Branch]:
    kept: list[Branch] = []
    for branch in branches:
        if not any(other.has_objective(branch.objective) for other in kept):
            kept.append(branch)
    return sorted(kept, key=lambda branch: -branch.objective)[: POLICY.branches]
