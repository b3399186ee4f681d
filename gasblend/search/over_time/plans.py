"""The best plan that local solves find from a steady optimum."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.records import Case
from gasblend.case.result import State
from gasblend.case.segments import segmented
from gasblend.case.series import case_at, mean_case, steady_cases, step_count
from gasblend.gas.gases import gases_of
from gasblend.model.formulation import get_formulation
from gasblend.model.guess import choose_scales
from gasblend.model.modes import Configuration
from gasblend.model.over_time.readout import read_step, start_period
from gasblend.model.over_time.step import step_of
from gasblend.model.problems import get_problem
from gasblend.nlp.backend import Attempt, Budget, Style
from gasblend.nlp.horizon import Horizon
from gasblend.policy import POLICY
from gasblend.search.multistart import beats, best_first
from gasblend.search.over_time.directions import HorizonSolver
from gasblend.search.over_time.steady import Steady, steady_optimum, switched_units


class Plan(NamedTuple):
    horizon: Horizon
    attempts: list[Attempt]
    """Best first."""
    cases: list[Case]
    """Of each step, with segments."""
    initial: State | None
    """Unless the horizon is periodic."""
    follows_steps: bool
    """Whether units are run as in each step's steady optimum, and not in one way throughout."""


def steady_start(case: Case, budget: Budget) -> Steady:
    budget.begin("finding a steady state to start from")
    steady = mean_case(case) if case.time.is_periodic else case_at(case, 0)
    own = replace(budget, options=replace(budget.options, starts=None))
    return steady_optimum(steady, own, case.time.has_linepack)


def find_plan(case: Case, start: Steady, budget: Budget) -> Plan:
    steps, units = step_count(case), switched_units(case_at(case, 0))
    best = _plan(case, start, [start.modes] * steps, budget, follows_steps=False)
    is_small = len(case.junction) <= POLICY.small and budget.options.starts != 1
    if not units or budget.is_spent or (best.attempts[0].is_feasible and not is_small):
        return best
    budget.begin("finding the modes of each step")
    quick, modes = replace(budget, options=replace(budget.options, starts=1)), []
    for first in range(0, steps, span := math.ceil(steps / POLICY.switched_steps)):
        own = steady_optimum(case_at(case, min(first + span // 2, steps - 1)), quick)
        modes += [start.modes if own.failure else own.modes] * min(span, steps - first)
    if any(each.get(key) != start.modes.get(key) for each in modes for key in units):
        other = _plan(case, start, modes, budget, follows_steps=True)
        return other if beats(other.attempts[0], best.attempts[0]) else best
    return best


def _plan(
    case: Case, start: Steady, modes: Sequence[Configuration], budget: Budget, follows_steps: bool
) -> Plan:
    budget.begin("building the model over time")
    scales, fine = choose_scales(mean_case(case)), list(map(segmented, steady_cases(case)))
    steps = [step_of(*each, scales, own) for each, own in zip(fine, modes, strict=True)]
    first, is_periodic = fine[0][0], case.time.is_periodic
    if not is_periodic and (steps[0].cells or steps[0].inventories):
        gases, stores = gases_of(first), (first.storage[e.key[1]] for e in steps[0].inventories)
        heating = steps[0].network.relative.calorific_value
        stored = tuple(heating.at(gases.supplied_by(row)) for row in stores)
        steps[-1] = steps[-1]._replace(stored_energy=stored)
    options = budget.options
    posed = get_formulation(options.formulation), get_problem(options.problem)
    horizon = Horizon(steps, *posed, is_periodic)
    point, initial = _started(horizon, first, start.state)
    budget.begin("solving over time")
    attempts = _attempts(HorizonSolver(horizon, budget), point)
    return Plan(horizon, attempts, [each for each, _ in fine], initial, follows_steps)


def _started(horizon: Horizon, case: Case, steady: State) -> tuple[Vector, State | None]:
    """The steady state in every step. It also sets the conditions at both ends of the horizon."""
    point, first, last = np.zeros(horizon.shape[1]), horizon.tiles[0], horizon.tiles[-1]
    for tile in horizon.tiles:
        start_period(tile.step, tile.period, steady, case.time.step)
        values = np.array([each.value or 0.0 for each in tile.program.variables])
        point[tile.columns[tile.is_own]] = values[tile.is_own]
    if case.time.is_periodic:
        fixed = (
            k for k, *_ in last.step.inventories if case.storage[k[1]].inventory_initial is not None
        )
        held = last.columns_of(last.period.links["inventory", key].after for key in fixed)
        horizon.low[held] = np.maximum(horizon.low[held], point[held])
        horizon.high[held] = np.minimum(horizon.high[held], point[held])
        return point, None
    if last.period.energy is not None:
        held = last.columns_of([last.period.energy])
        horizon.low[held] = point[held] * (1 - 1e-10)
    start_period(first.step, first.period, steady, case.time.step)
    links = first.period.links.values()
    before = first.columns_of(link.before for link in links)
    point[before] = [link.after.value for link in links]
    horizon.hold(before, point[before])
    described = read_step(case, first.step, first.period)["junction"]
    cells = (first.step.network.nodes[cell.node].id for cell in first.step.cells)
    return point, steady | {"junction": steady["junction"] | {j: described[j] for j in cells}}


def _attempts(solver: HorizonSolver, point: Vector) -> list[Attempt]:
    """A high barrier finds the widest basin, and a low one keeps to that of the steady optimum."""
    horizon, budget = solver.horizon, solver.budget
    is_small = horizon.shape[1] <= POLICY.small_horizon and budget.options.problem != "feasibility"
    wanted = budget.options.starts or 1 + is_small
    inside = np.clip(point, horizon.low, horizon.high)
    # Where the start is a plan already, no worse one will do.
    floor = horizon.objective(inside) if horizon.violation(inside) < 1e-6 else -np.inf

    def each() -> Iterator[Attempt]:
        if solver.has_open_signs:
            yield solver.with_open_signs(point)
        styles: tuple[Style, ...] = ("horizon", "near", "steady")
        if solver.has_open_signs:
            styles = ("near", "horizon", "steady")
        yield from (solver.with_signs_of(point, style) for style in styles)

    attempts: list[Attempt] = []
    for attempt in each():
        attempts = best_first([*attempts, attempt])
        best = attempts[0]
        is_good = (
            best.is_feasible and best.is_optimal and best.objective >= floor - 1e-7 * abs(floor)
        )
        if budget.is_spent or len(attempts) >= (wanted if is_good else budget.options.starts or 3):
            break
    return attempts
