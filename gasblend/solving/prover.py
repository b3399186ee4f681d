"""The best answer known, and the work that brings a bound down to it."""

import math
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version

from gasblend.arrays import Vector
from gasblend.case.records import Case
from gasblend.case.result import Result, State
from gasblend.model.guess import guess_from_state
from gasblend.model.model import Model
from gasblend.model.modes import Configuration, Mode
from gasblend.nlp.backend import Attempt, Budget
from gasblend.nlp.engine import Engine
from gasblend.options import SolveOptions
from gasblend.relaxation.lifted import UnrelaxableError
from gasblend.relaxation.tightening import Relaxation
from gasblend.search.answer import answer
from gasblend.search.multistart import best_first, staged
from gasblend.units.display import display_of

FINEST_GAP = 1e-6
"""Verification allows errors of this size, so a smaller gap would mean nothing."""
ZERO = 1e-6
"""Objectives closer than this, relative to what a typical delivery is worth, are the same."""
AIM = 0.9
"""The objective cutoff lies this share of the allowed gap above the best answer."""
STALLED = 0.05


class Prover:
    """``result`` is always a verified answer of ``engine``, or says that there is none."""

    def __init__(
        self,
        source: Case | Model,
        engine: Engine,
        result: Result,
        options: SolveOptions,
        budget: Budget,
    ) -> None:
        self.engine, self.result, self.budget = engine, result, budget
        self.case = source.case if isinstance(source, Model) else source
        self.versions: dict[str, str] = {}
        self.relaxation: Relaxation | None = None
        self.failure: str | None = None
        self._keeps_engine = isinstance(source, Model)
        self._gap = max(options.gap, FINEST_GAP)
        self._zero = ZERO * engine.model.objective_scale

    @property
    def bound(self) -> float:
        return math.inf if self.relaxation is None else self.relaxation.bound

    @property
    def is_done(self) -> bool:
        if self.result.solved and self.result.problem == "feasibility":
            return True
        return self.relaxation is None or self.relaxation.is_closed or self.budget.is_spent

    def relax(self, work: float) -> None:
        """The first bound, with ranges from the topology and the limits alone."""
        if self.budget.is_spent:
            return
        self.budget.begin("bounding")
        with suppress(UnrelaxableError):
            self.relaxation = relaxation = Relaxation(self.case, self.result.problem)
            self.versions["highspy"] = version("highspy")
            relaxation.solve(lambda: self.budget.is_spent or relaxation.work > work)
            self._raise_floor()

    def tighten(self, work: float, *, restarts: bool, until: float = math.inf) -> None:
        """Tighten bounds while that pays, up to a total of work and an elapsed time.

        With ``restarts``, each relaxed optimum is a start for a local solve.
        """
        relaxation, budget = self.relaxation, self.budget
        if relaxation is None:
            return

        def should_stop() -> bool:
            budget.tell(f"tightening bounds, {self._standing()}")
            return budget.is_spent or budget.elapsed > until or relaxation.work > work

        while not (self.is_done or should_stop()):
            if restarts:
                self.start_from(relaxation.point)
            if self.is_done or relaxation.work + relaxation.work_of_a_round > work:
                break
            before = relaxation.bound - relaxation.floor
            shrinkage = relaxation.tighten(should_stop)
            has_fallen = relaxation.bound - relaxation.floor < (1 - 2 * STALLED) * before
            if shrinkage < STALLED and not has_fallen:
                break

    def branch(self, nodes: int | None = None) -> None:
        """Branch and bound. A better answer raises the floor, so the search begins anew."""
        if self.is_done or self.relaxation is None:
            return
        from gasblend.relaxation.branching import Tree

        self.versions["pyscipopt"] = version("pyscipopt")
        while not self.is_done:
            tree = Tree(self.relaxation, self._gap / 2, self._report_nodes, self.budget.options.log)
            is_paused, is_better = True, False
            while is_paused and not (is_better or self.is_done):
                with self.budget.solver_output():
                    is_paused = tree.search(self.budget.remaining, nodes)
                if tree.failure:
                    self.failure = f"The proof ended because SCIP failed: {tree.failure}"
                    return
                is_better = self.start_from(tree.best_point(), is_solution=True)
            if not (is_paused and is_better) or nodes is not None:
                return
            self.tighten(math.inf, restarts=False, until=self.halfway())

    def halfway(self) -> float:
        """The elapsed time at which half of what now remains is gone."""
        remaining = self.budget.remaining
        return math.inf if remaining is None else self.budget.elapsed + remaining / 2

    def start_from(self, point: Vector | None, *, is_solution: bool = False) -> bool:
        """Solve locally from a point of the lifted program. True if that gave a better answer."""
        if point is None or self.relaxation is None:
            return False
        lifting = self.relaxation.lifting
        return self.improve(lifting.configuration(point), lifting.outline(point), is_solution)

    def improve(self, configuration: Configuration, state: State, is_solution: bool) -> bool:
        """If the state ``is_solution``, it may stand as it is where Ipopt does no better."""
        engine, model = self.engine, self.engine.model
        if is_solution:
            configuration = {**configuration, **_resting_resistors(self.case, state)}
        if not (self._keeps_engine or configuration == model.configuration):
            names = model.formulation_name, model.problem_name
            engine = Engine(Model(self.case, *names, configuration))
        start = engine.point_at(guess_from_state(engine.model.network, state))
        attempts = [engine.run(start, "quick", self.budget)]
        if is_solution:
            attempts.append(engine.run(start, "warm", self.budget))
        attempts = best_first(attempts)
        if is_solution and not self._keeps_engine:
            worth = engine.program.objective(start)
            is_reached = attempts[0].is_feasible and not self._beats(worth, attempts[0].objective)
            as_it_is = Attempt(start, worth, True, False, message="Ipopt could not refine it")
            attempts.insert(len(attempts) if is_reached else 0, as_it_is)
        better = [each for each in attempts if self._beats(each.objective, self.result.objective)]
        result = answer(engine, [staged(each, "relaxation") for each in better])
        if not result.solved:
            return False
        self.engine, self.result = engine, result
        self._raise_floor()
        return True

    def conclusion(self) -> Result:
        """The answer with its bound, or the status ``infeasible``."""
        result, objective, bound = self.result, self.result.objective, self.bound
        if objective is None:
            return replace(result, status="infeasible") if bound == -math.inf else result
        # A bound clearly below a verified answer is a numerical failure, and proves nothing.
        is_sound = bound >= objective - 10 * max(FINEST_GAP * abs(objective), self._zero)
        if bound == math.inf or not is_sound or result.problem == "feasibility":
            return result
        bound = max(float(bound), objective)
        gap = (bound - objective) / abs(objective) if objective else None
        if (gap is None or gap > self._gap) and bound - objective <= self._zero:
            gap = 0.0
        is_proved = gap is not None and gap <= self._gap
        status = "globally_optimal" if is_proved else result.status
        return replace(result, status=status, bound=bound, gap=gap)

    def _beats(self, objective: float, other: float | None) -> bool:
        return other is None or objective > other + max(FINEST_GAP * abs(other), self._zero) / 2

    def _raise_floor(self) -> None:
        objective = self.result.objective
        if self.relaxation is not None and objective is not None:
            self.relaxation.raise_floor(
                objective + AIM * max(self._gap * abs(objective), self._zero)
            )

    def _report_nodes(self, nodes: int) -> bool:
        self.budget.tell(f"branching, {nodes:,} nodes, {self._standing()}")
        return self.budget.is_spent

    def _standing(self) -> str:
        result = self.conclusion()
        if not result.solved:
            return "no solution so far"
        gap = "" if result.gap is None else f", gap {100 * result.gap:.3g} %"
        return f"best {display_of(self.case).aside(result.problem, result.objective or 0.0)}{gap}"


def _resting_resistors(case: Case, state: State) -> Configuration:
    """The loss resistors whose ends differ by less than their loss."""
    modes = {}
    for name in state.get("loss_resistor", {}):
        row = case.loss_resistor[name]
        start, end = (state["junction"][j]["pressure"] for j in (row.fr_junction, row.to_junction))
        if abs(start - end) < row.p_loss - FINEST_GAP * start:
            modes["loss_resistor", name] = Mode.AT_REST
    return modes
