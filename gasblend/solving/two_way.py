"""The search on a network whose directions or modes are open."""

from __future__ import annotations

import itertools
import random
from collections.abc import Collection, Iterator

from gasblend.case.records import Case
from gasblend.model.modes import Key
from gasblend.model.signed import SignedModel
from gasblend.solving.backend import Budget
from gasblend.solving.exact import Lead
from gasblend.solving.smooth import COARSE, COLD, EXACT, FINE, MOVED, Iterate, SmoothSolver
from gasblend.solving.switching import FIRST_PRICE, USUAL_PRICE, ModeSearch


def smooth_leads(
    case: Case, withheld: Collection[Key], problem: str, budget: Budget, earlier: Lead | None
) -> Iterator[tuple[str, Lead]]:
    """The end of a search of the smooth model from each start in turn, with the start's name.

    ``earlier`` is where the search ended with more of the supply withheld.
    """
    solver = SmoothSolver(SignedModel(case, problem, withheld), budget)
    modes, price = solver.conditions.first_modes(), FIRST_PRICE
    if earlier is not None:
        modes, price = (
            {key: earlier.modes.get(key, mode) for key, mode in modes.items()},
            USUAL_PRICE,
        )
        start = solver.iterate_at(earlier.point, modes, price)
        yield "hydrogen added", _search_from(solver, solver.climb(start, COARSE), in_sets=False)
    cold = solver.solve(solver.iterate_at(solver.first_guess(), modes, price), COLD)
    yield "even start", _search_from(solver, cold, in_sets=earlier is None)
    for rng in map(random.Random, itertools.count()):
        solver.firmness, members = 1.0, solver.conditions.members
        modes = {key: rng.choice(list(each)) for key, each in members.items()}
        start = solver.iterate_at(solver.first_guess(rng), modes, FIRST_PRICE)
        yield "random start", _search_from(solver, solver.solve(start, COLD), in_sets=True)


def _search_from(solver: SmoothSolver, start: Iterate, *, in_sets: bool) -> Lead:
    model = solver.model
    current = solver.climb(start, FINE) if model.blends else solver.refine(start, MOVED)
    if current.attempt.is_optimal:
        current = ModeSearch(solver).run(current, in_sets=in_sets)
    optimum, solver.firmness = None, 1.0
    if not model.blends and (exact := solver.solve(current, EXACT)).attempt.is_optimal:
        current, optimum = exact, None if solver.has_misses(exact) else exact.attempt.objective
    return Lead(model, solver.guess_at(current), current.modes, optimum)
