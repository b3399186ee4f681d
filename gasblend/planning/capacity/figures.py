"""One capacity, by the cheapest means that settles it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from gasblend.case.limits import LIMIT_TYPES
from gasblend.case.members import path_keys
from gasblend.case.records import Case
from gasblend.case.result import Limit, Result
from gasblend.checks.checker import check_case
from gasblend.diagnosis.chokes import describe_chokes
from gasblend.diagnosis.remedies import describe_remedies
from gasblend.gas.quality import QUALITIES
from gasblend.nlp.backend import Budget
from gasblend.options import SolveOptions
from gasblend.planning.capacity.ceiling import Ceiling, Ceilings
from gasblend.planning.capacity.probe import (
    DEMAND,
    Figure,
    at_full_demand,
    hydrogen_receipts,
    with_probes,
)
from gasblend.planning.capacity.trials import Trials, has_one_flow, has_one_state, simulated_state
from gasblend.policy import POLICY
from gasblend.search.answer import answer
from gasblend.search.local import find_local
from gasblend.solving.prover import FINEST_GAP, ZERO, Prover
from gasblend.solving.solve import solve_case
from gasblend.verification.check import flow_scale


def start_of(case: Case, sites: Sequence[str], options: SolveOptions) -> dict[str, Any]:
    """As JSON data: the state without new hydrogen, or why there is none and whether any helps."""
    if state := simulated_state(fixed := at_full_demand(case)):
        return {"state": state}
    options = replace(options, problem="feasibility", globally=False)
    if (base := _checked_solve(fixed, options)).solved:
        return {"state": base.state}
    helped = _checked_solve(
        with_probes(case, sites)[0], replace(options, explain=False, bound=True)
    )
    # A higher limit would not move a receipt that is held at its minimum.
    held = {f"receipt.{name}.injection_max" for name in hydrogen_receipts(case)}
    remedies = tuple(way for way in base.relaxations if held.isdisjoint(x.path for x in way))
    reasons = describe_chokes(fixed), describe_remedies(fixed, remedies) if remedies else None
    refusal = _refusal(fixed)
    return {
        "status": None if helped.solved else helped.status,
        "message": refusal.message if refusal else " ".join(filter(None, reasons)),
        "limited_by": remedies[0][0].path if remedies else None,
    }


class Figures:
    """Of one case, from what ``start_of`` found."""

    def __init__(self, case: Case, start: dict[str, Any], options: SolveOptions) -> None:
        self.case, self.start, self.options = case, start, options
        self.fixed = at_full_demand(case)
        self.is_thorough = options.globally or len(case.junction) <= POLICY.tiny

    @cached_property
    def ceilings(self) -> Ceilings:
        return Ceilings(self.fixed)

    def at(self, sites: Sequence[str]) -> Figure:
        """Of the sites together. The result has its bound and its case."""
        probed, probes = with_probes(self.case, sites)
        if status := self.start.get("status"):
            return Figure(Result(status=status, case=probed))
        ceiling, figure = self.ceilings.at(sites), None
        if "state" in self.start and len(sites) == 1 and ceiling.injection < math.inf:
            figure = Trials(probed, probes[0], self.start["state"]).most(ceiling)
        if figure is not None and self._is_settled(figure, ceiling):
            figure = figure._replace(result=replace(figure.result, status="locally_optimal"))
        else:
            figure = self._optimised(probed, probes, ceiling, figure)
        result = replace(self._bounded(figure.result, ceiling), case=probed)
        if _reaches(figure, ceiling, FINEST_GAP):
            return Figure(result, ceiling.limited_by, min(figure.injection, ceiling.injection))
        path = figure.limited_by
        amount = 0.0 if is_nothing(figure.injection, result) else figure.injection
        return Figure(result, DEMAND if path and _is_empty_supply(probed, path) else path, amount)

    def _is_settled(self, simulated: Figure, ceiling: Ceiling) -> bool:
        if _reaches(simulated, ceiling, FINEST_GAP):
            return True
        if self.is_thorough:
            return False
        is_blend = _is_quality(simulated.limited_by or DEMAND)
        return has_one_state(self.fixed) or (is_blend and has_one_flow(self.fixed))

    def _optimised(
        self, probed: Case, probes: list[str], ceiling: Ceiling, simulated: Figure | None
    ) -> Figure:
        if refusal := _refusal(probed):
            return Figure(refusal)
        budget = Budget(self.options)
        if self.options.globally and budget.time_limit is not None:
            budget.time_limit /= 2  # The rest is for the proof.
        engine, attempts = find_local(probed, self.options, budget)
        budget.time_limit = self.options.time_limit
        best = _figure(probed, probes, answer(engine, attempts))
        if simulated and not _reaches(best, Ceiling(simulated.injection, DEMAND), FINEST_GAP):
            best = simulated
        is_due = self.is_thorough or POLICY.is_provable(probed)
        if not is_due or _reaches(best, ceiling, self.options.gap):
            return best
        prover = Prover(probed, engine, best.result, self.options, budget)
        work = POLICY.diagnosis_work if self.is_thorough else POLICY.light_work
        if self.options.globally:
            work = math.inf
        prover.relax(work)
        prover.tighten(work, restarts=self.is_thorough, until=prover.halfway())
        if self.is_thorough:
            prover.branch(None if self.options.globally else POLICY.capacity_nodes)
        result = prover.conclusion()
        is_same = prover.result is best.result
        return best._replace(result=result) if is_same else _figure(probed, probes, result)

    def _bounded(self, result: Result, ceiling: Ceiling) -> Result:
        """With the lower of its own bound and the ceiling."""
        if result.objective is None:
            return result
        bound = min(math.inf if result.bound is None else result.bound, ceiling.injection)
        if bound == math.inf:
            return result
        amount, bound = result.objective, max(bound, result.objective)
        gap = (bound - amount) / amount if amount > 0 else None
        if is_nothing(bound, result):
            gap = 0.0
        is_proved = gap is not None and gap <= max(self.options.gap, FINEST_GAP)
        status = "globally_optimal" if is_proved else result.status
        return replace(result, status=status, bound=bound, gap=gap)


def is_nothing(injection: float, result: Result) -> bool:
    """Whether it is too little for verification to tell from none."""
    return injection <= ZERO * flow_scale(result.state)


def _reaches(figure: Figure, ceiling: Ceiling, gap: float) -> bool:
    return figure.result.solved and ceiling.injection <= figure.injection * (1 + gap)


def _figure(probed: Case, probes: list[str], result: Result) -> Figure:
    """Of the limits that cost hydrogen, those on quality come first: the rest steer the gas."""

    def weight(limit: Limit) -> tuple[bool, float]:
        return _is_quality(limit.path), abs((limit.shadow_price or 0.0) * limit.limit)

    if result.objective is None:
        return Figure(result)
    priced = [x for x in result.binding if x.shadow_price and not _is_empty_supply(probed, x.path)]
    if priced:
        return Figure(result, max(priced, key=weight).path, result.objective)
    # A limit where no gas flows has no price, and yet it may keep gas from flowing there.
    largest = max(probes, key=lambda name: result.state["receipt"][name]["injection"])
    path = Trials(probed, largest, result.state).next_limit()
    return Figure(result, path or DEMAND, result.objective)


def _is_quality(path: str) -> bool:
    return path != DEMAND and LIMIT_TYPES[path_keys(path)[-1]].quantity in QUALITIES


def _is_empty_supply(case: Case, path: str) -> bool:
    """A supplier that is down to nothing has left all its demand to the hydrogen."""
    table, *keys = path_keys(path)
    is_least = table == "receipt" and keys[1] == "injection_min"
    return is_least and not case.receipt[keys[0]].injection_min


def _refusal(case: Case) -> Result | None:
    """It was valid with its demand free, so an error now means that it has no state."""
    errors = [finding for finding in check_case(case) if finding.severity == "error"]
    return Result(status="infeasible", message=errors[0].message) if errors else None


def _checked_solve(case: Case, options: SolveOptions) -> Result:
    return _refusal(case) or solve_case(case, options)
