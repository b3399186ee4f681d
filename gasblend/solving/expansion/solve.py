"""From a case to the result of its expansion."""

import math
from dataclasses import replace
from typing import Any

from gasblend._version import __version__
from gasblend.case.candidates import EXPANSION, candidates, with_built
from gasblend.case.directions import with_free_directions
from gasblend.case.findings import UsageError, error, list_some, refuse_errors
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.changes.expansion import H2_TARGET, STATE_SCENARIO, as_built, as_required
from gasblend.changes.scenarios import in_scenario, scenario_cases
from gasblend.checks.shedding import check_posed
from gasblend.digest import identity
from gasblend.gas.gases import gases_of
from gasblend.model.model import Model
from gasblend.nlp.backend import Budget
from gasblend.options import SolveOptions
from gasblend.solving.expansion.planner import Planner
from gasblend.solving.expansion.trials import Trials, why_unmet
from gasblend.verification.accounts import market_parts


def solve_expansion(case: Case | Model, options: SolveOptions) -> Result:
    """For a case that has passed the checks with every candidate built."""
    if isinstance(case, Model):
        raise UsageError("A model has a fixed network. To choose among candidates, solve the case.")
    budget, costs, scenarios = Budget(options), candidates(case), _scenarios(case, options)
    cases = [as_required(each, options.h2_target) for each in scenarios.values() or [case]]
    if options.free_direction:
        cases = list(map(with_free_directions, cases))
    planner = Planner(trials := Trials(cases, costs, budget), budget)
    planner.run()
    details: dict[str, Any] = identity(case) | trials.details
    details["versions"] = {"gasblend": __version__} | details.get("versions", {}) | planner.versions
    work = trials.budget
    details |= {"iterations": work.iterations, "starts": work.starts, "plans": trials.count}
    stated = {"free_direction": options.free_direction, H2_TARGET: options.h2_target}
    details |= {key: value for key, value in stated.items() if value}
    names = list(scenarios)
    result = _unsolved(planner, names) if trials.best is None else _solved(planner, names)
    details |= result.provenance | {"times": {"total": budget.elapsed}}
    notes = [result.message, *_notices(planner)]
    result = replace(result, provenance=details, message=" ".join(filter(None, notes)) or None)
    if result.solved:
        parts = market_parts(as_built(case, result), result.state) | {"build_cost": planner.cost}
        result = replace(result, objective_parts=parts)
    return result


def _scenarios(case: Case, options: SolveOptions) -> dict[str, Case]:
    """Each must pass the checks too. It may take a candidate out of service, but not reprice it."""
    cases, costs, findings = scenario_cases(case), candidates(case), []
    message = "All scenarios share one plan, so none can change what is a candidate or its cost."
    for name, each in cases.items():
        own, found = candidates(each), list(check_posed(each, options))
        for candidate in costs | own:
            table, _, key = candidate.partition(".")
            if getattr(each, table)[key].status and own.get(candidate) != costs.get(candidate):
                found.append(error("conflicting-fields", (table, key, "build_cost"), message))
        findings += in_scenario(case, name, found)
    refuse_errors(findings)
    return cases


def _solved(planner: Planner, scenarios: list[str]) -> Result:
    """With the state of the scenario that delivers the most energy."""
    trials, cost, bound = planner.trials, planner.cost, planner.bound
    loads = [sum(row["energy"] for row in e.state["delivery"].values()) for e in trials.results]
    shown = loads.index(max(loads))
    result = replace(
        trials.results[shown],
        status="globally_optimal" if planner.is_proved else "feasible",
        problem=EXPANSION,
        message=None,
        objective=cost,
        bound=bound,
        gap=(cost - bound) / cost if cost else 0.0,
        built=tuple(name for name in trials.costs if name in (trials.best or ())),
        provenance={},
    )
    if not scenarios:
        return result
    message = (
        f"The plan is verified in the scenarios {list_some(scenarios)}. "
        f"The state is that of {scenarios[shown]}."
    )
    return replace(result, message=message, provenance={STATE_SCENARIO: scenarios[shown]})


def _unsolved(planner: Planner, scenarios: list[str]) -> Result:
    if planner.bound < math.inf:
        message = "No plan was found that meets the demand within the limits."
        return Result(status="no_solution", problem=EXPANSION, message=message, bound=planner.bound)
    message = "No choice of candidates meets the demand within the limits."
    for number, case in enumerate(planner.trials.cases):
        if reason := why_unmet(with_built(case, candidates(case))):
            place = f", in the scenario {scenarios[number]}" if scenarios else ""
            message += f" With all of them built{place}: {reason}"
            break
    return Result(status="infeasible", problem=EXPANSION, message=message)


def _notices(planner: Planner) -> list[str]:
    options, notices = planner.options, []
    if not planner.trials.costs:
        notices.append("The case has no candidates: give an edge or a receipt a build_cost.")
    if planner.failure:
        notices.append(f"The proof ended because SCIP failed: {planner.failure.rstrip('.!')}.")
    if planner.is_proved:
        return notices
    if any(gases_of(case).size > 1 for case in planner.trials.cases):
        notices.append("With several natural gases, the bound rests on trying plans one by one.")
    elif not (planner.is_late or options.globally or options.bound is False):
        notices.append("--global goes on until the gap is proved.")
    if planner.is_late:
        notices.append(f"The time limit of {options.time_limit:g} s ended the search.")
    return notices
