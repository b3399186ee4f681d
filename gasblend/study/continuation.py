"""Carrying every known optimum along a run of points, and keeping the best at each."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from gasblend.case.findings import CaseError
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.model.modes import choices
from gasblend.policy import POLICY
from gasblend.solving.solve import solve_case
from gasblend.study.axes import Values
from gasblend.study.branches import Branch, Follower, Seed
from gasblend.study.breakpoints import SOLVED, Change
from gasblend.study.plan import INVALID, Plan, Row, describe_errors

JUMP = 0.02
"""A flow that moves by this share of the largest across a breakpoint has jumped."""
HYDROGEN_JUMP = 0.002


@dataclass
class Stop:
    """What is known of one point."""

    point: Values
    case: Case | None
    message: str | None = None
    """Why there is no solution, while there is none."""
    branches: list[Branch] = field(default_factory=list)
    """Best first."""
    result: Result | None = None
    limits: frozenset[str] = frozenset()
    was_searched: bool = False
    proof: Result | None = None


class Step(NamedTuple):
    branch: Branch
    start: int
    direction: int


def stop_at(plan: Plan, point: Values) -> Stop:
    try:
        return Stop(point, plan.case_at(point))
    except CaseError as problem:
        return Stop(point, None, describe_errors(problem))


class Continuation:
    """An optimum that is not the best is looked at again only every ``stride`` points.

    Without ``answers``, optima are compared but neither verified nor priced.
    """

    def __init__(
        self, plan: Plan, points: Sequence[Values], stride: int = 1, answers: bool = True
    ) -> None:
        self.plan, self.stride, self.answers = plan, stride, answers
        self.stops = [stop_at(plan, point) for point in points]
        cases = [stop.case for stop in self.stops if stop.case is not None]
        self.follower = Follower(plan.options, cases[len(cases) // 2] if cases else None)
        self._choices = choices(cases[0]) if cases else {}
        self._steps: deque[Step] = deque()

    def plant(self, index: int, seeds: Sequence[Seed]) -> None:
        """Take up optima found elsewhere. If the best is lost on the way, search for it again."""
        stop = self.stops[index]
        for seed in seeds:
            known = (each.has_objective(seed["objective"]) for each in stop.branches)
            if stop.case is not None and not any(known):
                self._offer(index, self.follower.plant(seed, stop.case))
        self._spread()
        best = stop.branches[0] if stop.branches else None
        if seeds and (best is None or best.objective + best.noise < seeds[0]["objective"]):
            self.search(index)

    def search(self, index: int) -> None:
        stop = self.stops[index]
        stop.was_searched = True
        if stop.case is not None:
            branches, stop.message = self.follower.search(stop.case)
            for branch in branches:
                self._offer(index, branch)
            self._spread()

    def search_where_in_doubt(self, reach: int) -> None:
        """Search at unsolved points, and at changes of limits with no search within ``reach``."""
        while (index := next(self._doubts(reach), None)) is not None:
            self.search(index)

    def prove(self, index: int) -> None:
        """Solve a point as ``solve`` does, bound and all, and carry on a better optimum."""
        stop = self.stops[index]
        if stop.case is None:
            return
        stop.proof = solve_case(stop.case, self.plan.options)
        best = stop.branches[0] if stop.branches else None
        if stop.proof.objective is not None and (
            best is None or stop.proof.objective > best.objective
        ):
            modes = best.seed()["modes"] if best else []
            seed = {"objective": stop.proof.objective, "modes": modes, "state": stop.proof.state}
            self.plant(index, [seed])

    def row(self, index: int) -> Row:
        stop = self.stops[index]
        if stop.proof is not None and not (
            stop.branches and _is_below(stop.proof, stop.branches[0])
        ):
            return self.plan.row(stop.proof)
        if stop.result is not None:
            return self.plan.row(stop.result)
        return self.plan.empty_row(INVALID if stop.case is None else "no_solution", stop.message)

    def changes(self, index: int, resolution: float) -> Iterator[Change]:
        """The changes of limits just before a point, each narrowed down by bisection."""
        along = self.plan.along
        brackets = [(self.stops[index - 1], self.stops[index])]
        while brackets:
            low, high = brackets.pop()
            if low.limits == high.limits:
                continue
            start, end = low.point[along], high.point[along]
            can_halve = end - start > resolution and start < (start + end) / 2 < end
            if can_halve and (middle := self._between(low, high)):
                brackets += [(middle, high), (low, middle)]
            else:
                gained, released = high.limits - low.limits, low.limits - high.limits
                is_jump = not can_halve and _has_jumped(low.result, high.result)
                yield Change(index, start, end, sorted(gained), sorted(released), is_jump)

    def _doubts(self, reach: int) -> Iterator[int]:
        for index, stop in enumerate(self.stops):
            if stop.was_searched or stop.case is None:
                continue
            sides = self.stops[max(index - 1, 0) : index + 2]
            nearby = self.stops[max(index - reach, 0) : index + reach + 1]
            has_changed = any(side.limits != stop.limits for side in sides)
            if not stop.branches or (has_changed and not any(s.was_searched for s in nearby)):
                yield index

    def _spread(self) -> None:
        """Each optimum in turn goes on until it fails, or runs into one that is known already."""
        while self._steps:
            step: Step | None = self._steps.popleft()
            while step is not None:
                step = self._advance(*step)

    def _advance(self, branch: Branch, start: int, direction: int) -> Step | None:
        stop = self.stops[start]
        stride = 1 if branch is stop.branches[0] else self.stride
        index = min(max(start + direction * stride, 0), len(self.stops) - 1)
        while 0 <= index < len(self.stops) and self.stops[index].case is None:
            index += direction
        if index == start or not 0 <= index < len(self.stops):
            return None
        target = self.stops[index]
        assert target.case is not None
        found = self.follower.follow(branch, target.case)
        if found is None or not self._keep(target, found):
            return None
        # It may have fallen onto another optimum, or have led where it was not looked at.
        is_smooth = self.answers and stride == 1 and target.limits == stop.limits
        if found is target.branches[0] and not is_smooth:
            self._steps.append(Step(found, index, -direction))
        return Step(found, index, direction)

    def _offer(self, index: int, branch: Branch | None) -> None:
        if branch is not None and self._keep(self.stops[index], branch):
            self._steps += [Step(branch, index, 1), Step(branch, index, -1)]

    def _keep(self, stop: Stop, branch: Branch) -> bool:
        """Whether the optimum is new at this point, and among the best there."""
        if any(other.has_objective(branch.objective) for other in stop.branches):
            return False
        rank = sum(other.objective > branch.objective for other in stop.branches)
        if rank >= POLICY.branches or (rank == 0 and not self._accept(stop, branch)):
            return False
        stop.branches.insert(rank, branch)
        return True

    def _accept(self, stop: Stop, branch: Branch, prices: bool = True) -> bool:
        if not self.answers:
            return True
        result = branch.result(prices)
        if result.solved:
            stop.result, stop.limits = result, self._limits(result)
        else:
            stop.message = result.message
        return result.solved

    def _limits(self, result: Result) -> frozenset[str]:
        """An edge that may turn round is held at no flow by its configuration, not by a limit."""
        if result.problem == "feasibility":  # Any state will do, so its limits mean nothing.
            return frozenset([SOLVED])
        limits = {SOLVED, *(limit.path for limit in result.binding)}
        limits.update(f"{edge}.is_reversed" for edge in result.reversed)
        for table, name in self._choices:
            row = result.state[table][name]
            if not row.get("flow", row.get("withdrawal")):
                limits.add(f"{table}.{name}.is_idle")
        return frozenset(limits)

    def _between(self, low: Stop, high: Stop) -> Stop | None:
        """The better of the two neighbours' optima halfway; None if both are lost there."""
        ends = zip(low.point, high.point, strict=True)
        point = tuple(a if a == b else (a + b) / 2 for a, b in ends)
        stop = stop_at(self.plan, point)
        for side in (low, high):
            if side.branches and stop.case is not None:
                found = self.follower.follow(side.branches[0], stop.case)
                if found is None:
                    continue
                is_best = all(found.objective > b.objective + b.noise for b in stop.branches)
                if is_best and self._accept(stop, found, prices=False):
                    stop.branches.insert(0, found)
        return None if low.branches and high.branches and not stop.branches else stop


def _is_below(result: Result, branch: Branch) -> bool:
    return result.objective is None or result.objective < branch.objective - branch.noise


def _has_jumped(before: Result | None, after: Result | None) -> bool:
    if before is None or after is None:
        return False
    flows, fractions = [], [0.0]
    for table, rows in before.state.items():
        for name, row in rows.items():
            other = after.state[table][name]
            flows += [(row[f], other[f]) for f in ("flow", "injection", "withdrawal") if f in row]
            if table == "junction" and None not in (row["h2_fraction"], other["h2_fraction"]):
                fractions.append(abs(row["h2_fraction"] - other["h2_fraction"]))
    largest = max((abs(flow) for flow, _ in flows), default=0.0)
    moved = max((abs(a - b) for a, b in flows), default=0.0)
    return max(fractions) > HYDROGEN_JUMP or moved > JUMP * largest > 0
