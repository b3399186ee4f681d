"""The best local optimum that a search over starts and configurations finds.

An option never lowers the answer, because the case is solved without it too: without its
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
from gasblend.model.problems import surplus_ceiling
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
    def solved(configuration: Configuration) -> Found:
        engine = Engine(_model(case, options, configuration), options.solver)
        return Found(engine, search(engine, budget, options.starts))

    withheld, full = optional_hydrogen(case), None
    # Only a time limit needs the case without hydrogen to come first.
    if not withheld or (budget.time_limit is None and options.problem == "market"):
        full = solved({})
        ceiling = surplus_ceiling(full.engine.model.network, withheld)
        if not withheld or (full.is_feasible and full.attempts[0].objective >= ceiling):
            return full
    lean = solved(dict.fromkeys(withheld, Mode.CLOSED)).at_stage(WITHOUT_HYDROGEN)
    return (
        lean
        if not full and _is_final(lean, options, budget)
        else (full or solved({})).or_better(lean)
    )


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
