"""The search over valve states and station modes, in the smooth model."""

from gasblend.model.modes import Key
from gasblend.policy import POLICY
from gasblend.search.homotopy import MOVED, Iterate, SmoothSolver
from gasblend.search.screening import Change, Screen
from gasblend.units.display import display_of

FIRST_PRICE, USUAL_PRICE, HIGHEST_PRICE = 3.0, 30.0, 3e4
"""Of a miss, relative to what a unit of flow is worth. It rises tenfold while any is left."""
WORTHWHILE = 1e-4
"""The share of the objective that a change must promise."""


class ModeSearch:
    """A linear model proposes changes, and the smooth model accepts those that do gain.

    Everything starts open, where units contradict each other, so each may miss its mode at a
    price. Changes are ranked by what they gain, never by their ids or the order of rows.
    """

    def __init__(self, solver: SmoothSolver) -> None:
        self.solver, self.conditions, self.budget = solver, solver.conditions, solver.budget
        self._refuted: list[set[Change]] = []

    def run(self, current: Iterate, *, in_sets: bool) -> Iterate:
        """``in_sets`` also looks for changes that gain only together, as of valves in parallel."""
        while self.solver.is_restrained(current) and not self._is_late:
            current = self._change_singly(current)
            is_clashing = current.price >= USUAL_PRICE and self.solver.has_misses(current)
            if is_clashing or (in_sets and len(self.conditions.members) <= POLICY.set_units):
                current = self._change_in_sets(current)
            if current.price >= HIGHEST_PRICE or not self.solver.has_misses(current):
                break
            current = self.solver.refine(current._replace(price=10 * current.price), MOVED)
            self._refuted.clear()
        return current._replace(price=max(current.price, USUAL_PRICE))

    @property
    def _is_late(self) -> bool:
        return self.budget.elapsed > POLICY.mode_share * (self.budget.time_limit or float("inf"))

    def _worth(self, current: Iterate) -> str:
        display = display_of(self.solver.model.case)
        return display.aside(self.budget.options.problem, current.attempt.objective)

    def _change_singly(self, current: Iterate) -> Iterate:
        promising: list[Change] = []
        for number in range(POLICY.mode_rounds):
            if self._is_late:
                break
            self.budget.begin(f"changing modes, best {self._worth(current)}")
            screen, least = Screen(self.solver, current), self._least_gain(current)
            # A full round is slow, so the changes that have promised before get the first turn.
            batch, promising = self._batch(screen, promising, least)
            is_provisional = current.price < USUAL_PRICE and self.solver.has_misses(current)
            if not (batch or (number and is_provisional)):
                batch, promising = self._batch(screen, screen.candidates(), least)
            if not batch:
                break
            current = self._confirm(current, batch)
        return current

    def _batch(
        self, screen: Screen, changes: list[Change], least: float
    ) -> tuple[list[Change], list[Change]]:
        """Changes that gain one after the other, the best first; and others that gain alone."""
        batch: dict[Key, Change] = {}
        gains: dict[Change, float] = {}
        is_open = set(screen.candidates())
        while changes and not self._is_late:
            for change in changes:
                is_new = change in is_open and {change} not in self._refuted
                gains[change] = screen.gain(change, least) if is_new and not self._is_late else 0.0
            count = len(batch)
            for change in sorted(filter(gains.get, changes), key=gains.__getitem__, reverse=True):
                if change.key not in batch and screen.gain(change, gains[change] / 2, keep=True):
                    batch[change.key] = change
            # One change can bring the next within reach, as along a line of stations.
            fresh = [each for each in screen.candidates() if each not in is_open]
            changes = fresh if len(batch) > count else []
            is_open.update(fresh)
        return list(batch.values()), [
            each for each in gains if gains[each] and each.key not in batch
        ]

    def _confirm(self, current: Iterate, batch: list[Change]) -> Iterate:
        """Make the changes of the batch that do gain, halving it to find them."""
        if better := self._try(current, batch):
            return better
        if len(batch) == 1:
            return current
        half = len(batch) // 2
        return self._confirm(self._confirm(current, batch[:half]), batch[half:])

    def _change_in_sets(self, current: Iterate) -> Iterate:
        failures = 0
        while failures < POLICY.set_failures and not self._is_late:
            self.budget.begin(f"changing sets of modes, best {self._worth(current)}")
            screen, least = Screen(self.solver, current), self._least_gain(current)
            if not screen.candidates():
                break
            changes = screen.best_set(POLICY.set_units, least, self._refuted)
            if not changes:
                break
            if better := self._try(current, changes):
                current = self._change_singly(better)
            else:
                failures += 1
        return current

    def _try(self, current: Iterate, changes: list[Change]) -> Iterate | None:
        if self._is_late:
            return None
        trial = self.solver.solve(current._replace(modes={**current.modes, **dict(changes)}), MOVED)
        gain = trial.attempt.objective - current.attempt.objective
        is_better = gain > self._least_gain(current) / 10 or not current.attempt.is_optimal
        if trial.attempt.is_optimal and is_better:
            return trial
        self._refuted.append(set(changes))
        return None

    def _least_gain(self, current: Iterate) -> float:
        return WORTHWHILE * max(abs(current.attempt.objective), self.solver.model.objective_scale)
