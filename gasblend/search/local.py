"""The best local optimum that a search over starts and configurations finds.

An option never lowers the answer, because the case is solved without it first: without its
optional hydrogen, and with its directions as drawn.
"""

from gasblend.case.records import Case
from gasblend.model.model import Model
from gasblend.model.modes import (
    Configuration,
    Mode,
    choices,
    of_edges_and_trades,
    optional_hydrogen,
)
from gasblend.nlp.backend import Budget
from gasblend.nlp.engine import Engine
from gasblend.nlp.user_model import engine_for
from gasblend.options import SolveOptions
from gasblend.search.multistart import Found, search
from gasblend.search.two_way import search_two_way

WITHOUT_HYDROGEN = "without optional hydrogen"


def find_local(
    case: Case | Model, options: SolveOptions, budget: Budget, as_drawn: Case | None = None
) -> Found:
    """A model keeps its own problem, formulation and configuration.

    ``as_drawn`` is the case before its directions were freed.
    """
    budget.begin("building the model")
    if isinstance(case, Model):
        engine = engine_for(case, options.solver)
        return Found(engine, search(engine, budget, options.starts))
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


def _search_one_way(case: Case, options: SolveOptions, budget: Budget) -> Found:
    lean = None
    if withheld := optional_hydrogen(case):
        model = _model(case, options, dict.fromkeys(withheld, Mode.CLOSED))
        lean = _search_model(model, options, budget).at_stage(WITHOUT_HYDROGEN)
        if _is_final(lean, options, budget):
            return lean
    return _search_model(_model(case, options, {}), options, budget).or_better(lean)


def _search_two_way(case: Case, options: SolveOptions, budget: Budget) -> Found:
    withheld = optional_hydrogen(case)
    first = search_two_way(case, withheld, options, budget)
    if not withheld:
        return first.found
    lean = first.found.at_stage(WITHOUT_HYDROGEN)
    if _is_final(lean, options, budget):
        return lean
    earlier = first if lean.is_feasible else None
    return search_two_way(case, (), options, budget, earlier).found.or_better(lean)


def _is_final(lean: Found, options: SolveOptions, budget: Budget) -> bool:
    return budget.is_spent or (lean.is_feasible and options.problem == "feasibility")


def _model(case: Case, options: SolveOptions, configuration: Configuration) -> Model:
    return Model(case, options.formulation, options.problem, configuration)


def _search_model(model: Model, options: SolveOptions, budget: Budget) -> Found:
    engine = Engine(model, options.solver)
    return Found(engine, search(engine, budget, options.starts))
