"""The search on a network whose directions or modes are open."""

import itertools
import math
import random
from collections.abc import Collection, Iterator
from typing import NamedTuple

from gasblend.case.records import Case
from gasblend.model.modes import Key, optional_hydrogen
from gasblend.model.readout import read_state
from gasblend.model.smooth import SmoothModel
from gasblend.nlp.backend import Budget
from gasblend.options import SolveOptions
from gasblend.policy import POLICY
from gasblend.search.exact import Lead, signed_guess, solve_exactly
from gasblend.search.homotopy import COARSE, COLD, EXACT, FINE, MOVED, Iterate, SmoothSolver
from gasblend.search.multistart import OFF, SWITCHED, Found
from gasblend.search.switching import FIRST_PRICE, USUAL_PRICE, WORTHWHILE, ModeSearch


class Outcome(NamedTuple):
    found: Found
    lead: Lead
    """The point of the smooth model that it came from."""


def search_two_way(
    case: Case,
    withheld: Collection[Key],
    options: SolveOptions,
    budget: Budget,
    earlier: Outcome | None = None,
) -> Outcome:
    """Search the smooth model and make its end exact, from starts enough for one to work.

    ``earlier`` had more supply withheld. A start that ends below it has not worked.
    """
    solver = SmoothSolver(SmoothModel(case, options.problem, withheld), budget)
    is_small = len(case.junction) <= POLICY.small
    is_cheap = is_small and options.problem != "feasibility"
    wanted = options.starts or (2 + (earlier is not None) if is_cheap else 1)
    leads = _leads(solver, earlier and earlier.lead, is_small or bool(options.starts))
    if earlier is None and not is_small and any(place for _, place in solver.model.blends):
        leads = itertools.chain([_from_one_gas(solver, options.problem)], leads)
    best: Outcome | None = None
    for count, (stage, lead) in enumerate(leads, 1):
        found = solve_exactly(lead, options, budget).at_stage(stage)
        if best is None or best.found.or_better(found) is found:
            best = Outcome(found, lead)
        is_below = earlier is not None and best.found.or_better(earlier.found) is earlier.found
        has_worked = best.found.is_feasible and not is_below
        if budget.is_spent or count >= (
            wanted if has_worked else options.starts or POLICY.two_way_rescue_starts
        ):
            break
    assert best is not None
    if not (solver.model.blends and _pays_to_go_on(solver)):
        return best
    best = _carried_on(solver, best, options)
    # As in the multistart, the other optima mostly differ in which hydrogen sources are used.
    flows = best.lead.point.flows
    used = sorted(
        (key for key in optional_hydrogen(case) if flows.get(key, 0) > OFF), key=flows.__getitem__
    )
    is_due = len(used) > 1 and len(case.junction) <= POLICY.medium
    if is_due and (other := _searched_again(solver, best, options, without=used[0])):
        return _carried_on(solver, other._replace(found=other.found.at_stage(SWITCHED)), options)
    return best


def _pays_to_go_on(solver: SmoothSolver) -> bool:
    """On a large network, that is left to the search which follows with the withheld supplies."""
    model = solver.model
    is_medium = len(model.network.nodes) <= POLICY.medium
    return is_medium or (len(model.switches) > POLICY.set_units and not model.withheld)


def _carried_on(solver: SmoothSolver, best: Outcome, options: SolveOptions) -> Outcome:
    """Go on in the smooth model while the exact solve ends well above where that came to rest.

    It has then run along a flat valley until some flow stopped, which it cannot turn.
    """
    reached = best.lead.objective
    for _ in range(POLICY.proximal_steps):
        objective = best.found.attempts[0].objective
        if not objective - reached > WORTHWHILE * abs(objective):
            break
        best, reached = _searched_again(solver, best, options) or best, objective
    return best


def _searched_again(
    solver: SmoothSolver, best: Outcome, options: SolveOptions, without: Key | None = None
) -> Outcome | None:
    """From an exact answer, at first ``without`` a source; None unless that ends higher."""
    (engine, (attempt, *_)), program = best.found, solver.program
    if not attempt.is_feasible or solver.budget.is_spent:
        return None
    engine.program.write_point(attempt.point)
    point = signed_guess(solver.model, read_state(engine.model))
    start = solver.iterate_at(point, best.lead.modes, USUAL_PRICE)
    with program.bounds_restored():
        if without is not None:
            program.hold(program.columns([solver.model.algebra.injections[without]]), 0.0)
        start = solver.solve(start, MOVED)
    lead = search_from(solver, start, is_first=False)
    found = solve_exactly(lead, options, solver.budget).at_stage(attempt.stage)
    return Outcome(found, lead) if best.found.or_better(found) is found else None


def _from_one_gas(solver: SmoothSolver, problem: str) -> tuple[str, Lead]:
    """Like hydrogen, the differences between natural gases are best added to a solved network."""
    model = solver.model
    averaged = SmoothSolver(SmoothModel(model.case, problem, model.withheld, True), solver.budget)
    _, lead = next(_leads(averaged, None, is_thorough=False))
    return "gas types added", next(_leads(solver, lead, is_thorough=False))[1]


def _leads(
    solver: SmoothSolver, earlier: Lead | None, is_thorough: bool
) -> Iterator[tuple[str, Lead]]:
    """Each with the name of its stage."""
    modes, price = solver.conditions.first_modes(), FIRST_PRICE
    if earlier is not None:
        modes, price = {key: earlier.modes.get(key, m) for key, m in modes.items()}, USUAL_PRICE
        start = solver.iterate_at(earlier.point, modes, price)
        yield "hydrogen added", search_from(solver, _first_steps(solver, start), is_first=False)
    # On a large network with hills, several gases seldom converge from a cold start.
    if earlier is None or is_thorough:
        cold = solver.solve(solver.iterate_at(solver.first_guess(), modes, price), COLD)
        yield "even start", search_from(solver, cold, is_first=earlier is None)
    if earlier is not None:
        yield "hydrogen added", Lead(solver.model, earlier.point, earlier.modes)
    for rng in map(random.Random, itertools.count() if earlier is None or is_thorough else ()):
        if is_thorough:  # Hundreds of modes at random would take minutes to sort out.
            modes = {key: rng.choice(list(each)) for key, each in solver.conditions.members.items()}
        start = solver.iterate_at(solver.first_guess(rng), modes, FIRST_PRICE)
        yield "random start", search_from(solver, solver.solve(start, COLD), is_first=True)


def _first_steps(solver: SmoothSolver, start: Iterate) -> Iterate:
    """Coarse steps let flows turn. Where they fail, as on a long line over hills, they mislead."""
    weight = solver.proximal_weight
    coarse = solver.climb(start, COARSE)
    if solver.proximal_weight <= weight:
        return coarse
    solver.proximal_weight = weight
    direct = solver.solve(start, MOVED)
    return direct if direct.attempt.is_optimal else coarse


def search_from(solver: SmoothSolver, start: Iterate, *, is_first: bool) -> Lead:
    """Unless it ``is_first``, the start has the modes that an earlier search ended with."""
    model = solver.model
    current = solver.climb(start, FINE) if model.blends else solver.refine(start, MOVED)
    is_due = is_first or _pays_to_go_on(solver) or solver.has_misses(current)
    if current.attempt.is_optimal and is_due:
        current = ModeSearch(solver).run(current, in_sets=is_first)
    is_exact, solver.proximal_weight = False, 1.0
    if not model.blends and (exact := solver.solve(current, EXACT)).attempt.is_optimal:
        current, is_exact = exact, exact.attempt.violation < 1e-10 and not solver.has_misses(exact)
    objective = current.attempt.objective if solver.is_settled else -math.inf
    return Lead(model, solver.guess_at(current), current.modes, is_exact, objective)
