"""A step is a steady network whose segments give out what they held, and take what they hold."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.findings import Finding, error, list_some
from gasblend.case.records import Case
from gasblend.case.result import Result, State
from gasblend.case.segments import segmented
from gasblend.case.series import case_at, is_linked, steady_cases, step_count
from gasblend.case.states import by_path, states_of
from gasblend.case.tables import live_tables
from gasblend.gas.gases import gases_of
from gasblend.verification.accounts import (
    Residual,
    market_parts,
    objective_residuals,
    weighted_withdrawal,
)
from gasblend.verification.check import Subject, flow_scale
from gasblend.verification.plan import pipes
from gasblend.verification.plan.links import Change, stored_energy, stores, traded
from gasblend.verification.readings import Reading


class Checked(Protocol):
    @property
    def findings(self) -> list[Finding]: ...
    @property
    def max_residual(self) -> float | None: ...
    @property
    def readings(self) -> list[Reading]: ...


SteadyCheck = Callable[[Subject, float], Checked]
Outcome = tuple[list[Finding], float | None, list[Reading]]
"""The findings, the largest error, and the limits that bind or are broken."""


def verify_plan(case: Case, result: Result, tolerance: float, check: SteadyCheck) -> Outcome:
    """Each equation or limit that fails in a component is told once, at its first step."""
    if findings := list(_mismatches(case, result)):
        return findings, None, []
    try:
        with np.errstate(all="ignore", over="raise", divide="raise"):
            return _Audit(case, result, tolerance, check).run()
    except ArithmeticError:
        message = "The result holds numbers too extreme to compute with."
        return [error("equation-broken", (), message)], None, []
    except (LookupError, TypeError, ValueError, AttributeError) as problem:
        # The schema leaves `interior` open, and lets any value of a series be null or text.
        lack = f"It lacks {problem}" if type(problem) is KeyError else "A value is missing or amiss"
        message = f"{lack}. Is the result whole, and of this case with these segments?"
        return [error("result-mismatch", ("series",), message)], None, []


def _mismatches(case: Case, result: Result) -> Iterator[Finding]:
    steps = step_count(case)
    if (
        set(map(len, result.series.values())) != {steps}
        or result.time.get("step") != case.time.step
    ):
        ours = f"{steps:,} steps of {case.time.step:g} s" if steps else "no series"
        message = f"The case has {ours}, which the series of the result do not match."
        yield error("result-mismatch", ("series",), message)
        return
    for table in live_tables(case).values():
        if odd := sorted(result.state.get(table.name, {}).keys() ^ table.ids):
            message = f"The result and the case differ in whether they have {list_some(odd)}."
            yield error("result-mismatch", (table.name,), message)
    last = by_path(result.state)
    if odd := [path for path in last if result.series.get(path, [...])[-1] != last[path]]:
        message = f"The tables are not the last step of the series, in {list_some(odd, 5)}."
        yield error("result-mismatch", ("series",), message)


class _Audit:
    def __init__(self, case: Case, result: Result, tolerance: float, check: SteadyCheck) -> None:
        self.case, self.result, self.tolerance, self.check = case, result, tolerance, check
        self.first, self.chains = segmented(case_at(case, 0))
        self.gases, self.length = gases_of(self.first), case.time.step
        self.drawn = list(states_of(result.series, result.state))
        self.flow_scale = max(map(flow_scale, self.drawn))
        self.owners = {("pipe", n): p for p, each in self.chains.items() for n in each.pipes}
        self.owners |= {("junction", n): p for p, c in self.chains.items() for n in c.junctions}
        self.findings: dict[object, Finding] = {}
        self.largest: float | None = 0.0
        self.readings: dict[tuple[str, str, str], dict[int, Reading]] = defaultdict(dict)

    def run(self) -> Outcome:
        start = before = self._start() if is_linked(self.case) else self.drawn[0]
        held = opening = pipes.holding(self.gases, self.chains, start["junction"])
        gained, turnover = np.zeros(1 + self.gases.size), 0.0
        sums: dict[str, float] = defaultdict(float)
        for step, steady in enumerate(steady_cases(self.case)):
            case, drawn, when = segmented(steady)[0], self.drawn[step], f"In step {step + 1}"
            state = self._state(case, step)
            earlier, held = held, pipes.holding(self.gases, self.chains, state["junction"])
            self._read(step, self._check_steady(when, case, state, earlier, held))
            change = Change(steady, before, drawn, self.flow_scale)
            self._note(when, [*change.residuals(), *_misstated(case, self.chains, state, drawn)])
            self._read(step, self._limit(when, change.readings()))
            net, gross = traded(steady, drawn)
            gained, turnover, before = gained + net, turnover + max(gross, self.flow_scale), drawn
            amounts = market_parts(steady, drawn) | {"served": weighted_withdrawal(steady, drawn)}
            for name, amount in amounts.items():
                sums[name] += amount / len(self.drawn)
        served = sums.pop("served")
        self._note("Over the horizon", objective_residuals(self.result, sums, served))
        errors = abs(gained - (_totals(held) - _totals(opening)) / self.length) / turnover
        names = ["mass", "hydrogen", *["gas types"] * (self.gases.size - 1)]
        totals = (
            (e, ("series",), f"conservation of {n}") for e, n in zip(errors, names, strict=True)
        )
        self._note("Over the horizon", totals)
        if not self.case.time.is_periodic:
            self._check_end(start, opening, held)
        return list(self.findings.values()), self.largest, list(self._spans())

    def _state(self, case: Case, step: int) -> State:
        inner = self.result.interior["series"] if self.chains else {}
        return pipes.with_inside(case, self.chains, self.drawn[step], inner, step)

    def _start(self) -> State:
        """With the junctions as the result states them for the start, which a replay reads."""
        time, initial = self.case.time, self.result.interior["initial"]
        if time.is_periodic:
            state = self._state(segmented(case_at(self.case, -1))[0], -1)
        else:
            state = self.result.interior["steady_start"]
            self._check_steady("At the start", self.first, state)
        stated = by_path({"junction": state["junction"]})
        if any(initial[path] != stated[path] for path in pipes.starting_paths(self.gases, state)):
            message = "It is not the state that the first step follows on."
            self.findings["initial"] = error("equation-broken", ("interior", "initial"), message)
        for name, row in stores(self.first):
            due, found = row.inventory_initial, state["storage"][name]["inventory"]
            if due is None and not time.is_periodic:
                due = ((row.inventory_min or 0.0) + (row.inventory_max or 0.0)) / 2
            size = (
                abs(found - due) / max(due, self.flow_scale * self.length) if due is not None else 0
            )
            self._note("At the start", [(size, ("storage", name), "inventory")])
        return state

    def _check_steady(
        self, when: str, case: Case, state: State, *held: pipes.Holding
    ) -> list[Reading]:
        """``held`` is what the segments held before the step, and after it."""
        subject = Subject(
            case, replace(self.result, problem="custom", objective_parts={}, state=state)
        )
        subject.flow_scale = self.flow_scale
        at = [subject.tables["junction"].positions[j] for j in pipes.inner_junctions(self.chains)]
        for sign, (mass, blend) in zip((1, -1), held if at else (), strict=False):
            # Beside the flows, and not among them: a large content must not excuse an error.
            subject.mass[at] += sign * mass / self.length
            subject.parts[:, at] += sign * mass * blend / self.length
        checked = self.check(subject, self.tolerance)
        for finding in checked.findings:
            self._tell(when, finding)
        is_defined = self.largest is not None and checked.max_residual is not None
        self.largest = max(self.largest or 0.0, checked.max_residual or 0.0) if is_defined else None
        # The limits of a segment only bound the solver's variables.
        return [r for r in checked.readings if r.keys[0] == "pipe" or r.keys[:2] not in self.owners]

    def _check_end(self, start: State, opening: pipes.Holding, closing: pipes.Holding) -> None:
        began = opening.energy(self.gases) + stored_energy(self.first, start)
        ended = closing.energy(self.gases) + stored_energy(self.first, self.drawn[-1])
        floor = self.flow_scale * self.length * self.gases.calorific_value.natural_gas
        lack = max(began - ended, 0.0) / max(began, floor)
        self._note("At the end", [(lack, ("series",), "energy that pipes and stores must keep")])

    def _note(self, when: str, residuals: Iterable[Residual]) -> None:
        for size, keys, equation in residuals:
            self.largest = self.largest if self.largest is None else max(self.largest, float(size))
            if not size <= self.tolerance:
                message = f"The {equation} is off by {size:.2g}, relative."
                self._tell(when, error("equation-broken", keys, message))

    def _limit(self, when: str, readings: Iterable[Reading]) -> Iterator[Reading]:
        for reading in readings:
            self.largest = (
                self.largest if self.largest is None else max(self.largest, reading.excess)
            )
            if reading.excess > self.tolerance:
                self._tell(when, error("limit-broken", reading.keys, reading.words(self.case)))
            if reading.is_binding or reading.excess > 0:
                yield reading

    def _tell(self, when: str, finding: Finding) -> None:
        keys = self._as_drawn(tuple(map(str, finding.keys)))
        told = replace(finding, keys=keys, message=f"{when}: {finding.message}")
        self.findings.setdefault((keys, finding.message.partition(" is ")[0]), told)

    def _as_drawn(self, keys: tuple[str, ...]) -> tuple[str, ...]:
        owner = self.owners.get((keys[0], keys[1])) if len(keys) > 1 else None
        return keys if owner is None else ("pipe", owner, *keys[2:] * (keys[0] == "pipe"))

    def _read(self, step: int, readings: Iterable[Reading]) -> None:
        for reading in readings:
            table, name, field = self._as_drawn(reading.keys)
            own = self.readings[table, name, field]
            own[step] = max(own.get(step, reading), reading, key=lambda each: each.excess)

    def _spans(self) -> Iterator[Reading]:
        """Each limit at its worst, with its first step and the time that it is reached in all."""
        for keys, steps in self.readings.items():
            reached = {step: each for step, each in steps.items() if each.is_binding} or steps
            worst = max(reached.values(), key=lambda each: each.excess)
            start, duration = min(reached) * self.length, len(reached) * self.length
            yield worst._replace(keys=keys, start=float(start), duration=float(duration))


def _totals(held: pipes.Holding) -> Vector:
    return np.append(held.mass.sum(), held.blend @ held.mass)


def _misstated(case: Case, chains: pipes.Chains, state: State, drawn: State) -> Iterator[Residual]:
    """What the result says of each whole pipe, against its segments."""
    for name, row in pipes.as_drawn(case, chains, state)["pipe"].items():
        stated = drawn["pipe"][name]
        yield max(
            (abs(stated[field] - value) / max(abs(value), 1.0), ("pipe", name), field)
            for field, value in row.items()
            if value is not None
        )
