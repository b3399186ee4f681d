"""The cheapest plan known, and the work that brings a bound up to it."""

import math
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version

from gasblend.case.candidates import EXPANSION
from gasblend.nlp.backend import Budget
from gasblend.policy import POLICY
from gasblend.relaxation.building import Building
from gasblend.relaxation.lifted import UnrelaxableError
from gasblend.solving.expansion.search import ascend, descend
from gasblend.solving.expansion.trials import Trials
from gasblend.solving.prover import AIM, FINEST_GAP, STALLED
from gasblend.units.display import display_of

CONFIRMING = 0.2
"""The share of the time left that a tree leaves for the exact solves of its plan."""


class Planner:
    """Branch and bound proposes plans and proves the bound; only a trial makes a plan count."""

    def __init__(self, trials: Trials, budget: Budget) -> None:
        self.trials, self.budget, self.options = trials, budget, budget.options
        self.gap = max(self.options.gap, FINEST_GAP)
        self.building: Building | None = None
        self.versions: dict[str, str] = {}
        self.failure: str | None = None
        self.is_late = False
        """The time limit ended the work."""
        self._by_trial = 0.0
        self._doubtful = math.inf
        """The least cost of the plans that the tree took for solutions and no trial confirmed."""

    @property
    def cost(self) -> float:
        return self.trials.cost(self.trials.best)

    @property
    def bound(self) -> float:
        """No plan that works costs less. It is infinite if none works."""
        proved = 0.0 if self.building is None else min(-self.building.bound, self._doubtful)
        # A bound clearly above a verified plan is a numerical failure, and proves nothing.
        bounds = (0.0, proved, self._by_trial)
        return min(max(b for b in bounds if b <= self.cost * (1 + 10 * FINEST_GAP)), self.cost)

    def _money(self, cost: float) -> str:
        return display_of(self.trials.cases[0]).aside(EXPANSION, cost)

    @property
    def is_proved(self) -> bool:
        return self.bound >= self.cost * (1 - self.gap)

    def run(self) -> None:
        """A short tree settles most cases. Otherwise a good plan lets a longer one prune."""
        self._relax()
        size = math.inf if self.building is None else self.building.weight
        is_small = size <= POLICY.plan_columns
        if is_small:
            self._branch(POLICY.first_plan_work / size, share=1 / 3)
        goes_on = self.building is not None and (is_small or self._is_asked)
        self._search(goes_on)
        if goes_on:
            self._tighten()
            self._branch(math.inf if self.options.globally else POLICY.plan_work / size, share=1)
        limit = self.options.time_limit
        self.is_late = limit is not None and self.budget.elapsed >= (1 - CONFIRMING) * limit
        self._drop_free_candidates()

    @property
    def _is_asked(self) -> bool:
        return self.options.globally or bool(self.options.bound)

    def _is_over(self, stage: str, until: float = math.inf) -> bool:
        """Also tells how things stand."""
        best = "no plan so far" if self.trials.best is None else f"best {self._money(self.cost)}"
        self.budget.tell(f"{stage}, {best}, bound {self._money(self.bound)}")
        return self.is_proved or self.budget.is_spent or self.budget.elapsed > until

    def _after(self, share: float) -> float:
        """The elapsed time at which this share of what now remains is gone."""
        remaining = self.budget.remaining
        return math.inf if remaining is None else self.budget.elapsed + share * remaining

    def _relax(self) -> None:
        if self.options.bound is False:
            return
        self.budget.begin("bounding")
        with suppress(UnrelaxableError):
            self.building = building = Building(self.trials.cases, self.trials.costs)
            self.versions["highspy"] = version("highspy")
            until = self._after(1 / 4)
            building.solve(
                lambda: self._is_over("bounding", until) or building.work > POLICY.diagnosis_work
            )

    def _search(self, has_tree: bool) -> None:
        trials, until = self.trials, self._after(1 / 2 if has_tree else 1)

        def up_to(most: int) -> Callable[[], bool]:
            last = trials.count + most
            return lambda: self._is_over("trying plans", until) or trials.count >= last

        most = POLICY.first_plan_trials if has_tree else POLICY.plan_trials
        descend(trials, up_to(most + len(trials.costs)))
        self._by_trial = ascend(trials, up_to(most))

    def _raise_floor(self, building: Building) -> None:
        if self.trials.best is not None:
            building.raise_floor(-self.cost * (1 - AIM * self.gap))

    def _tighten(self) -> None:
        building, until = self.building, self._after(1 / 3)
        assert building is not None
        self._raise_floor(building)

        def should_stop() -> bool:
            return self._is_over("tightening bounds", until) or building.work > POLICY.full_work

        while not should_stop() and building.tighten(should_stop) > STALLED:
            pass

    def _branch(self, nodes: float, share: float) -> None:
        """A plan that the tree ends with and that fails its trial is set aside, and it goes on."""
        from gasblend.relaxation.branching import Tree

        building, trials = self.building, self.trials
        assert building is not None
        while nodes >= 1 and not (self._is_over("branching") or building.is_closed or self.failure):
            self.versions["pyscipopt"] = version("pyscipopt")
            self._raise_floor(building)
            until = self._after(share * (1 - CONFIRMING))

            def report(count: int) -> bool:
                return self._is_over(f"branching, {count:,} nodes")

            tree = Tree(building, self.gap / 2, report, self.options.log)
            tree.suit_binaries(building.decisive)
            is_paused = True
            while is_paused:
                seconds = None if until == math.inf else max(until - self.budget.elapsed, 0.0)
                with self.budget.solver_output():
                    is_paused = tree.search(seconds, None if nodes == math.inf else int(nodes))
            self.failure = tree.failure
            nodes -= max(tree.nodes, POLICY.few_nodes)
            failed = set()
            for point in tree.points():
                plan = building.plan(point)
                if plan in failed or trials.cost(plan) >= self.cost or self.budget.is_spent:
                    continue
                self.budget.begin(f"confirming a plan that costs {self._money(trials.cost(plan))}")
                hints = [(e.configuration(point), e.outline(point)) for e in building.liftings]
                if not trials.works(plan, hints):
                    failed.add(plan)
                    building.exclude(plan)
                    self._doubtful = min(self._doubtful, trials.cost(plan))
            if not failed:
                return

    def _drop_free_candidates(self) -> None:
        """The cost says nothing about whether they are needed."""
        trials = self.trials
        for name in sorted(trials.best or ()):
            if trials.best and not trials.costs[name] and not self.budget.is_spent:
                trials.works(trials.best - {name})
