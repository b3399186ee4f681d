"""Small changes to the limits that make a case solve, each tried before it is offered."""

import shlex
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import islice, product

from gasblend.case.edit import edit
from gasblend.case.findings import CaseError, has_errors
from gasblend.case.members import path_keys
from gasblend.case.records import Case
from gasblend.case.result import Limit, State
from gasblend.case.schema import network_tables
from gasblend.checks.checker import check_case
from gasblend.diagnosis.elastic import Elastic, Moves, Outcome, total_change
from gasblend.diagnosis.relaxable import Relaxable, relaxable_limits, release
from gasblend.model.guess import choose_scales
from gasblend.model.modes import Configuration, Key, Mode, choices
from gasblend.nlp.backend import Budget
from gasblend.options import SolveOptions
from gasblend.policy import POLICY
from gasblend.search.local import find_local
from gasblend.units.display import Display, display_of

Remedy = tuple[Limit, ...]
CHEAP = 1e-3
NO_CHANGE = 1e-5
MOST_NAMED = 6


class Diagnosis:
    """Starts from the least total change to the limits, over a few configurations."""

    def __init__(
        self, case: Case, configuration: Configuration, budget: Budget, most_changes: float
    ) -> None:
        self._case, self._budget, self._most_changes = case, budget, most_changes
        self._effort = POLICY.remedy_effort(len(case.junction))
        budget.begin("looking for the limits that stand in the way")
        found = []
        for each in islice(
            _configurations(case, configuration, budget), self._effort.configurations
        ):
            if budget.is_spent:
                break
            elastic = Elastic(case, each)
            if outcome := elastic.solve(budget, {}, starts=self._effort.starts):
                found.append((elastic, outcome))
                if outcome.total < NO_CHANGE:
                    break
        self._found = sorted(found, key=lambda pair: pair[1].total)[:3]

    def solution(self) -> tuple[Configuration, State] | None:
        """A state within all the limits, if it turned out that none has to move."""
        for elastic, outcome in self._found:
            if outcome.total < NO_CHANGE:
                return elastic.configuration, elastic.state(outcome)
        return None

    def remedies(self, solves: Callable[[Case], bool]) -> tuple[Remedy, ...]:
        """Single limits, the least change first, and a set of several where that does better."""
        for elastic, least in self._found:
            found: list[Remedy] = []
            smallest = float("inf")
            for moves in sorted(self._single_moves(elastic, least), key=total_change):
                if len(found) < self._effort.remedies and (remedy := self._tried(moves, solves)):
                    found.append(remedy)
                    smallest = min(smallest, total_change(moves))
            if len(least.moves) > 1 and least.total < smallest / 2:
                fewer = self._fewest_moves(elastic, least)
                if len(fewer) == 1 and found:
                    fewer = least.moves
                remedy = self._tried(fewer, solves) if fewer != least.moves else None
                if remedy := remedy or self._tried(least.moves, solves):
                    found.append(remedy)
            if found:
                return tuple(found)
        return ()

    def _single_moves(self, elastic: Elastic, least: Outcome) -> Iterator[Moves]:
        """Penalise the limits already suggested, so that the next solve finds another."""
        budget, starts, trials = self._budget, self._effort.starts, self._effort.trials
        seen: dict[Relaxable, float] = {}
        outcome: Outcome | None = least
        while outcome is not None and (fresh := [e for e in outcome.moves if e not in seen]):
            if len(outcome.moves) == 1:
                yield outcome.moves
            elif len(outcome.moves) <= 3:
                for relaxable in fresh[: max(trials, 0)]:
                    alone = elastic.solve(budget, {relaxable: CHEAP}, starts=starts, near=outcome)
                    trials -= 1
                    if alone is not None and list(alone.moves) == [relaxable]:
                        yield alone.moves
            seen |= dict.fromkeys(fresh, 1.0)
            if (trials := trials - 1) < 0 or budget.is_spent:
                return
            outcome = elastic.solve(budget, seen, CHEAP, starts=starts, near=least)

    def _fewest_moves(self, elastic: Elastic, least: Outcome) -> Moves:
        """Weights that fall with the size of a change drive the small changes out."""
        best = least
        for _ in range(min(self._effort.trials, 2)):
            sizes = {
                relaxable: total_change({relaxable: value})
                for relaxable, value in best.moves.items()
            }
            weights = {
                relaxable: 0.1 * min(sizes.values()) / size for relaxable, size in sizes.items()
            }
            weights = {relaxable: max(weight, CHEAP) for relaxable, weight in weights.items()}
            outcome = elastic.solve(self._budget, weights, near=best)
            if outcome is None or not 0 < len(outcome.moves) < len(best.moves):
                break
            best = outcome
        return best.moves

    def _tried(self, moves: Moves, solves: Callable[[Case], bool]) -> Remedy | None:
        """The moves, rounded outwards, if the case then passes its checks and solves."""
        ways = (
            tuple(Limit(e.path, e.limit, _rounded(e, value, digits)) for e, value in moves.items())
            for digits in self._effort.digits
        )
        for remedy in dict.fromkeys(ways):
            if self._budget.is_spent or len(moves) > self._most_changes:
                break
            try:
                changed = edit(self._case, {limit.path: limit.value for limit in remedy})
            except CaseError:
                continue
            if not has_errors(check_case(changed)) and solves(changed):
                return remedy
        return None


def describe_remedies(case: Case, remedies: tuple[Remedy, ...]) -> str:
    """As in: J3 needs p_min of 27.4 bar or less, or D1 energy_fixed of 148.8 MW or less."""
    ways: list[str] = []
    display = display_of(case)
    for remedy in remedies:
        parts: list[str] = []
        for limit in remedy[:MOST_NAMED]:
            table, name, field = path_keys(limit.path)
            if not name[0].isalpha() or sum(name in getattr(case, t) for t in network_tables()) > 1:
                name = f"{table} {name}"
            verb = "" if ways or parts else " needs"
            side = "less" if limit.value < limit.limit else "more"
            amount = _shown(display, limit) or display.text(limit.path, limit.value)
            is_last = limit.value == 0 or (field in ("h2_max", "h2_mole_max") and limit.value == 1)
            parts.append(f"{name}{verb} {field} of {amount}" + ("" if is_last else f" or {side}"))
        if len(remedy) > MOST_NAMED:
            parts.append(f"{len(remedy) - MOST_NAMED:,} more changes, listed by --json")
        ways.append(" together with ".join(filter(None, [parts[0], " and ".join(parts[1:])])))
    text = ", or ".join(ways) + "."
    if len(remedies[0]) > MOST_NAMED:
        return text
    settings = (
        shlex.quote(f"{limit.path}={_shown(display, limit) or f'{limit.value:.12g}'}")
        for limit in remedies[0]
    )
    return f"{text} For example: --set {' --set '.join(settings)}"


def _shown(display: Display, limit: Limit) -> str | None:
    """In units other than the format's, it is rounded anew, so that it still mends the case."""
    if display.system == "si":
        return None
    unit = display.at(limit.path, is_alone=True)
    number = Decimal(repr(unit.typed(limit.value)))
    # A slack may lie on a limit of its junction, and nothing lies below zero.
    if len(number.as_tuple().digits) > 7 and limit.value and "slack_" not in limit.path:
        number = Context(4, ROUND_CEILING if limit.value > limit.limit else ROUND_FLOOR).plus(
            number
        )
    return f"{number.normalize():f} {unit.label}".rstrip()


def _configurations(case: Case, first: Configuration, budget: Budget) -> Iterator[Configuration]:
    """The one given, the best without limits, then those that differ in one component or more."""
    allowed = choices(case)

    def allowed_of(configuration: Configuration) -> dict[Key, Mode]:
        """A pipe at rest could not take up what a moved limit lets through."""
        stated = {key: mode for key, mode in configuration.items() if mode is not Mode.AT_REST}
        return {key: stated.get(key, modes[0]) for key, modes in allowed.items()}

    base = allowed_of(first)
    yield base
    if not allowed or budget.is_spent:
        return
    released = release(case, relaxable_limits(case, choose_scales(case).flow))
    found = find_local(released, SolveOptions(problem="load-shedding", starts=1), budget)
    unlimited = allowed_of(found.engine.model.configuration)
    if unlimited != base:
        yield unlimited
    for key in sorted(allowed, key=lambda key: key[0] == "pipe"):
        yield from (base | {key: mode} for mode in allowed[key] if mode is not base[key])
    for modes in product(*allowed.values()):
        if sum(mode is not usual for mode, usual in zip(modes, base.values(), strict=True)) > 1:
            yield dict(zip(allowed, modes, strict=True))


def _rounded(relaxable: Relaxable, value: float, digits: int) -> float:
    """Away from the limit."""
    sign = 1 if value > relaxable.limit else -1
    context = Context(digits, ROUND_CEILING if sign > 0 else ROUND_FLOOR)
    if abs(value) < 1e-6 * relaxable.size:
        return 0.0
    # A value that is round but for the solver's error, such as another limit, stays as it is.
    room = -1e-7 if digits == 4 else 1e-6
    rounded = float(context.plus(Decimal(value + sign * room * abs(value))))
    return min(max(rounded, relaxable.low), relaxable.high)
