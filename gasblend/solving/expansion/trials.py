"""Trying one plan in every scenario, and what the trials so far have shown."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gasblend.case.candidates import candidates, with_built
from gasblend.case.records import Case
from gasblend.case.result import Result, State
from gasblend.changes.expansion import customers
from gasblend.checks.checker import check_case
from gasblend.diagnosis.chokes import describe_chokes
from gasblend.model.model import Model
from gasblend.model.modes import Configuration
from gasblend.nlp.backend import Budget
from gasblend.nlp.engine import Engine
from gasblend.policy import POLICY
from gasblend.relaxation.building import Plan, key_of
from gasblend.relaxation.lifted import UnrelaxableError
from gasblend.relaxation.tightening import Relaxation
from gasblend.search.answer import answer, provenance
from gasblend.search.local import find_local
from gasblend.solving.prover import Prover

Hint = tuple[Configuration, State]
"""The modes and the rough state of a solution."""
_UNMET = ("unreachable-delivery", "demand-above-supply", "supply-above-demand", "stranded-receipt")


class Trials:
    """``best`` is the cheapest plan that has a verified state in each case, or None."""

    def __init__(self, cases: Sequence[Case], costs: Mapping[str, float], budget: Budget) -> None:
        self.cases, self.costs = cases, costs
        # The progress of each local solve would hide that of the plans.
        options = replace(budget.options, problem="feasibility", h2_target=None, progress=None)
        self.budget, self._options = replace(budget, options=options), options
        self.best: Plan | None = None
        self.results: list[Result] = []
        """Of the best plan, by case."""
        self.refuted: set[Plan] = set()
        """Proved not to work. Others that failed may yet have a state that was not found."""
        self.details: dict[str, Any] = {}
        self._works: dict[Plan, bool] = {}
        self._order = list(range(len(cases)))

    @property
    def count(self) -> int:
        return len(self._works)

    def cost(self, plan: Plan | None) -> float:
        return math.inf if plan is None else math.fsum(self.costs[name] for name in plan)

    def works(self, plan: Plan, hints: Sequence[Hint] = ()) -> bool:
        """A plan that has failed is tried again only with hints, one for each case."""
        if plan not in self._works or (hints and not self._works[plan]):
            self._works[plan] = self._try(plan, hints)
        return self._works[plan]

    def _try(self, plan: Plan, hints: Sequence[Hint]) -> bool:
        cases = [with_built(case, plan & candidates(case).keys()) for case in self.cases]
        if not hints and any(self._is_refuted(cases[number]) for number in self._order):
            self.refuted.add(plan)
            return False
        results = {}
        for number in self._order:
            result = self._from_hint(cases[number], *hints[number]) if hints else None
            results[number] = result or self._searched(cases[number])
            if not results[number].solved:
                # What one plan fails in, the next is likely to fail in too.
                self._order.sort(key=number.__ne__)
                return False
        if self.cost(plan) <= self.cost(self.best):
            self.best, self.results = plan, [results[number] for number in range(len(cases))]
        return True

    def _is_refuted(self, case: Case) -> bool:
        if why_unmet(case):
            return True
        with suppress(UnrelaxableError):
            relaxation = Relaxation(case, "feasibility")
            relaxation.solve(lambda: self.budget.is_spent or relaxation.work > POLICY.light_work)
            return relaxation.is_closed
        return False

    def _from_hint(self, case: Case, modes: Configuration, state: State) -> Result | None:
        for table, name in (absent := set(map(key_of, candidates(case)))):
            state.get(table, {}).pop(name, None)
        modes = {key: mode for key, mode in modes.items() if key not in absent}
        options, unsolved = self._options, Result(status="no_solution", problem="feasibility")
        engine = Engine(Model(case, options.formulation, options.problem, modes), options.solver)
        prover = Prover(case, engine, unsolved, options, self.budget)
        self.details = provenance(engine, self.budget)
        return prover.result if prover.improve(modes, state, is_solution=True) else None

    def _searched(self, case: Case) -> Result:
        engine, attempts = find_local(case, self._options, self.budget)
        self.details = provenance(engine, self.budget)
        return answer(engine, attempts, prices=False)


def why_unmet(case: Case) -> str | None:
    """Proof in words that a case has no solution, from its graph alone; or None."""
    served = customers(case)
    for finding in check_case(case):
        is_at_customer = finding.code == "hydrogen-unreachable" and finding.keys[1] in served
        if finding.severity == "error" and (finding.code in _UNMET or is_at_customer):
            return finding.message
    return describe_chokes(case)
