"""From the solver's plan over a horizon to a verified result."""

from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.findings import list_some
from gasblend.case.records import Case
from gasblend.case.result import Result, State
from gasblend.case.segments import segmented
from gasblend.case.series import case_at, time_of
from gasblend.case.states import by_path, series_of
from gasblend.gas.gases import gases_of
from gasblend.model.over_time.readout import read_step
from gasblend.model.problems import get_problem
from gasblend.nlp.backend import Attempt, Budget
from gasblend.nlp.horizon_prices import add_prices
from gasblend.nlp.prices import PRICE_FIELDS
from gasblend.search.answer import snapped
from gasblend.search.over_time.plans import Plan, find_plan, steady_start
from gasblend.search.over_time.steady import switched_units
from gasblend.solving.over_time.shortfall import explain_failure
from gasblend.verification.accounts import market_parts, reversed_edges
from gasblend.verification.origins import add_origins
from gasblend.verification.plan import pipes
from gasblend.verification.readings import binding_limits
from gasblend.verification.verify import verify


def solve_linked(case: Case, budget: Budget) -> Result:
    """``case`` is as drawn, even where the options free its directions."""
    options = budget.options
    posed, freed = (
        options.as_posed(case),
        {"free_direction": True} if options.free_direction else {},
    )
    blank = Result(
        status="no_solution", problem=options.problem, time=time_of(case), provenance=freed
    )
    start = steady_start(posed, budget)
    if start.failure and not case.time.is_periodic:
        message = (
            "No solution was found: the horizon begins in the steady state of the first values, "
            f"and for that {start.failure}. Solve those values without series to see what mends it."
        )
        return replace(blank, message=message)
    plan, reason = find_plan(posed, start, budget), None
    budget.begin("verifying and pricing")
    for attempt in (each for each in plan.attempts if each.is_feasible):
        for point in (snapped(plan.horizon, attempt.point), attempt.point):
            result = _result(case, plan, attempt, point, blank)
            if check := verify(case, result):
                binding = binding_limits(check.readings)
                return replace(result, max_residual=check.max_residual, binding=binding)
            reason = reason or f"The solver's answer failed verification: {check.findings[0]}"
    return replace(blank, message=reason or explain_failure(posed, plan, budget))


def _result(case: Case, plan: Plan, attempt: Attempt, point: Vector, blank: Result) -> Result:
    horizon, has_prices = plan.horizon, get_problem(blank.problem).has_prices
    fine = [_state(plan, step, point) for step in range(len(plan.cases))]
    if has_prices:
        add_prices(horizon, attempt, fine)
    chains, pairs = segmented(case_at(case, 0))[1], list(zip(plan.cases, fine, strict=True))
    for each, state in () if chains else pairs:
        add_origins(each, state)
    states = [pipes.as_drawn(each, chains, state) for each, state in pairs]
    parts = [market_parts(each, state) for each, state in pairs if has_prices] or [{}]
    is_optimal = attempt.is_optimal and blank.problem != "feasibility"
    return replace(
        blank,
        status="locally_optimal" if is_optimal else "feasible",
        message=" ".join(_remarks(case, plan, attempt, has_prices)) or None,
        objective=horizon.objective(point) / len(states),
        objective_parts={name: fmean(each[name] for each in parts) for name in parts[0]},
        reversed=tuple(dict.fromkeys(name for each in states for name in reversed_edges(each))),
        series=series_of(states),
        interior=_interior(plan, chains, fine),
        state=states[-1],
    )


def _state(plan: Plan, step: int, point: Vector) -> State:
    tile, point = plan.horizon.tiles[step], point.copy()
    # No bound keeps rounding from leaving a trace of negative hydrogen.
    fractions = tile.columns_of(v for (_, place), v in tile.period.parts.items() if not place)
    point[fractions] = np.where(point[fractions] < 1e-12, 0.0, np.minimum(point[fractions], 1.0))
    tile.write(point)
    state = read_step(plan.cases[step], tile.step, tile.period)
    for row in state["junction"].values():
        row.update(dict.fromkeys(PRICE_FIELDS))
    return state


def _interior(plan: Plan, chains: pipes.Chains, fine: list[State]) -> dict[str, Any]:
    gases, start = gases_of(plan.cases[0]), plan.initial or fine[-1]
    values = by_path(start)
    initial = {path: values[path] for path in pipes.starting_paths(gases, start)}
    steady = {"steady_start": plan.initial} if plan.initial else {}
    return {"initial": initial, "series": pipes.inside(gases, chains, fine)} | steady


def _remarks(case: Case, plan: Plan, attempt: Attempt, has_prices: bool) -> list[str]:
    remarks = []
    if not attempt.is_optimal:
        remarks.append(f"The solver stopped early: {attempt.message}.")
        remarks += ["The prices are estimates."] * has_prices
    if units := [" ".join(key) for key in switched_units(case_at(case, 0))]:
        source = "the mean values" if case.time.is_periodic else "the first values"
        how = "each step" if plan.follows_steps else f"{source}, and kept throughout"
        remarks.append(f"The modes of {list_some(units, 3)} are from the steady optimum of {how}.")
    return remarks
