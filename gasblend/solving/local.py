"""The best local optimum that a search over starts and configurations finds.

An option never lowers the answer, because the case is solved without it first: without its
optional hydrogen, and with its directions as drawn.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.model.model import Model
from gasblend.model.modes import Configuration, Key, Mode, choices, of_edges_and_trades
from gasblend.solving.backend import Budget
from gasblend.solving.engine import Engine
from gasblend.solving.exact import Lead, solve_exactly
from gasblend.solving.options import SolveOptions
from gasblend.solving.search import SAME_OBJECTIVE, Found, search
from gasblend.solving.two_way import smooth_leads

WITHOUT_HYDROGEN = "without optional hydrogen"
SMALL = 100
"""Up to this many junctions a start costs a moment, so several are made even if the first works."""
SMALL_STARTS, RESCUE_STARTS = 2, 3


def find_local(
    case: Case | Model, options: SolveOptions, budget: Budget, as_drawn: Case | None = None
) -> Found:
    """A model keeps its own problem, formulation and configuration.

    ``as_drawn`` is the case before its directions were freed.
    """
    budget.tell("building the model")
    if isinstance(case, Model):
        return _search_model(case, options, budget)
    rival = None
    if as_drawn is not None and as_drawn != case:
        engine, attempts = find_local(as_drawn, options, budget)
        if attempts[0].is_feasible:
            # Its configuration is a model of this case too, with the same variables.
            model = _model(case, options, engine.model.configuration)
            rival = Found(Engine(model, options.solver), attempts).at_stage("directions as drawn")
    found = (_search_two_way if choices(case) else _search_one_way)(case, options, budget)
    return rival.or_better(found) if rival else found


def best_configuration(case: Case, problem: str) -> Configuration:
    if not choices(case):
        return {}
    found = find_local(case, SolveOptions(problem=problem), Budget())
    return of_edges_and_trades(found.engine.model.configuration)


def optional_hydrogen(case: Case) -> list[Key]:
    """The receipts that are richer than the leanest, and need not inject anything."""
    receipts = {name: row for name, row in in_service(case, "receipt") if row.injection_max != 0}
    leanest = min((row.h2_fraction for row in receipts.values()), default=0.0)
    return [
        ("receipt", name)
        for name, row in receipts.items()
        if row.h2_fraction > leanest and not row.injection_min
    ]


def _search_one_way(case: Case, options: SolveOptions, budget: Budget) -> Found:
    lean = None
    if withheld := optional_hydrogen(case):
        model = _model(case, options, dict.fromkeys(withheld, Mode.CLOSED))
        lean = _search_model(model, replace(options, starts=None), budget).at_stage(
            WITHOUT_HYDROGEN
        )
        if budget.is_spent:
            return lean
    return _search_model(_model(case, options, {}), options, budget).or_better(lean)


def _search_two_way(case: Case, options: SolveOptions, budget: Budget) -> Found:
    withheld = optional_hydrogen(case)
    lean = _Starts(case, withheld, options, budget, None)
    if not withheld:
        return lean.best()
    earlier, floor = lean.outcome()
    is_enough = options.problem == "feasibility" and floor is not None
    found = None
    if not (is_enough or budget.is_spent):
        found = _Starts(case, (), options, budget, None if floor is None else earlier).best(floor)
        if floor is None or _reaches(found, floor):
            return found
    without = lean.best().at_stage(WITHOUT_HYDROGEN)
    return found.or_better(without) if found else without


class _Starts:
    """Searches of the smooth model, each made exact, until there are enough and one has worked."""

    def __init__(
        self,
        case: Case,
        withheld: Collection[Key],
        options: SolveOptions,
        budget: Budget,
        earlier: Lead | None,
    ) -> None:
        self._options, self._budget = options, budget
        self._leads = smooth_leads(case, withheld, options.problem, budget, earlier)
        self._is_small = len(case.junction) <= SMALL and options.problem != "feasibility"
        self._wanted = options.starts or (SMALL_STARTS if self._is_small else 1)
        self._first = next(self._leads)
        self._best: tuple[Found, Lead] | None = None

    def outcome(self) -> tuple[Lead, float | None]:
        """The best lead and its objective. One that is exact already needs no second model yet."""
        lead = self._first[1]
        if self._wanted == 1 and lead.optimum is not None:
            return lead, lead.optimum
        attempt = self.best().attempts[0]
        assert self._best is not None
        return self._best[1], attempt.objective if attempt.is_feasible else None

    def best(self, floor: float | None = None) -> Found:
        """A start that ends below the floor has not worked."""
        if self._best is None:
            most = self._options.starts or (RESCUE_STARTS if floor is None or self._is_small else 1)
            for count, (stage, lead) in enumerate(self._all_leads(), 1):
                found = solve_exactly(lead, self._options, self._budget).at_stage(stage)
                if self._best is None or self._best[0].or_better(found) is found:
                    self._best = found, lead
                has_worked = _reaches(self._best[0], floor)
                if self._budget.is_spent or count >= (self._wanted if has_worked else most):
                    break
        assert self._best is not None
        return self._best[0]

    def _all_leads(self) -> Iterator[tuple[str, Lead]]:
        yield self._first
        yield from self._leads


def _reaches(found: Found, floor: float | None) -> bool:
    best = found.attempts[0]
    return best.is_feasible and (
        floor is None or best.objective >= floor - SAME_OBJECTIVE * abs(floor)
    )


def _model(case: Case, options: SolveOptions, configuration: Configuration) -> Model:
    return Model(case, options.formulation, options.problem, configuration)


def _search_model(model: Model, options: SolveOptions, budget: Budget) -> Found:
    engine = Engine(model, options.solver)
    return Found(engine, search(engine, budget, options.starts))
