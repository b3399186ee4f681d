"""The check of a result against its case: in SI, and with nothing taken from the model builder."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from gasblend.case.cards import MOST_ROWS, Card, Summarised, counted
from gasblend.case.findings import Finding, error, has_errors, list_some, show, warning
from gasblend.case.frozen import scenario_of
from gasblend.case.kinds import implementation_of, kind_of
from gasblend.case.records import Case
from gasblend.case.result import Result, State
from gasblend.case.tables import Tables, live_tables
from gasblend.changes.expansion import as_built
from gasblend.digest import case_digest
from gasblend.verification.accounts import (
    Residual,
    market_parts,
    objective_residuals,
    weighted_withdrawal,
)
from gasblend.verification.check import Check, Subject
from gasblend.verification.expansion import as_operated, check_plan
from gasblend.verification.over_time_simulation.verify import verify_simulation
from gasblend.verification.plan.verify import verify_plan
from gasblend.verification.readings import TOLERANCE, Reading, read_limits
from gasblend.verification.shedding import as_served, check_shedding


@dataclass(frozen=True, repr=False)
class Verification(Summarised):
    """What ``verify`` found. It is true if the result meets every equation and limit."""

    findings: list[Finding]
    max_residual: float | None
    """The largest relative error; None if the result does not fit the case at all."""
    readings: list[Reading] = field(default_factory=list)
    """The limits that bind or are broken."""

    @property
    def ok(self) -> bool:
        return not has_errors(self.findings)

    def __bool__(self) -> bool:
        return self.ok

    def _card(self, is_brief: bool = False) -> Card:
        parts = ["passed" if self.ok else "failed"]
        parts += [counted(len(self.findings), "finding")] * bool(self.findings)
        if self.max_residual is not None:
            parts.append(f"largest relative error {self.max_residual:.2g}")
        rows = [(f.severity, f.path, f.message) for f in self.findings[:MOST_ROWS]]
        columns = "Finding", "At", "Message"
        return Card("Verification", None, ", ".join(parts), {}, columns, rows, len(self.findings))


def verify(case: Case, result: Result, tolerance: float = TOLERANCE) -> Verification:
    """Check every equation and limit, and the objective. A simulation may break limits."""
    if not result.solved:
        message = f"The result is {result.status}, so it has no state to check."
        return Verification([error("no-state", ("status",), message)], None)
    if result.problem == "simulation" and (case.series or result.series):
        return Verification(*verify_simulation(case, result, tolerance))
    if case.series or result.series:
        return Verification(*verify_plan(case, result, tolerance, _verify_state))
    if findings := list(check_plan(case, result, tolerance)):
        return Verification(findings, None)
    case, result = as_built(case, result), as_operated(result)
    if findings := list(_mismatches(live_tables(case), result.state)):
        return Verification(findings, None)
    if result.unserved_energy is not None:
        if findings := list(check_shedding(case, result, tolerance)):
            return Verification(findings, None)
        case, result = as_served(case, result)
    try:
        with np.errstate(all="ignore", over="raise", divide="raise"):
            return _verify_state(Subject(case, result), tolerance)
    except ArithmeticError:
        message = "The result holds numbers too extreme to compute with."
        return Verification([error("equation-broken", (), message)], None)


def digest_mismatch(case: Case, result: Result) -> list[Finding]:
    """A warning if the result says that it was made from another case."""
    if result.provenance.get("case_digest") in (None, case_digest(case)):
        return []
    made, overrides = result.provenance.get("scenario"), result.provenance.get("overrides", {})
    flags = [] if made is None else [f"--scenario {shlex.quote(str(made))}"]
    flags += [f"--set {path}={value}" for path, value in overrides.items()]
    message = "The result was made from a case that differs from this one."
    if made is None and scenario_of(case) is not None:
        message += " It had no scenario."
    return [warning("other-case", (), f"{message} It used {' '.join(flags)}" if flags else message)]


def scenario_mismatch(case: Case, result: Result) -> list[Finding]:
    """The same for callers in Python, if the result is of another scenario."""
    made = result.provenance.get("scenario")
    if made in (None, scenario_of(case)) or not digest_mismatch(case, result):
        return []
    message = f"The result is of a scenario. Check it against load(case, scenario={show(made)})."
    return [warning("other-case", (), message)]


def _verify_state(subject: Subject, tolerance: float) -> Verification:
    checks: list[Check] = [
        implementation_of(name, "verification", f"{kind_of(name).title}Check")(subject, table)
        for name, table in subject.tables.items()
        if table.ids
    ]
    message = "The state needs a positive or defined value here."
    findings = [
        error("result-mismatch", (check.table.name, check.ids[at], field), message)
        for check in checks
        for field, is_lacking in check.undefined()
        for at in np.flatnonzero(is_lacking)
    ]
    if findings:
        return Verification(findings, None)
    residuals = [each for check in checks for each in _worst(check, tolerance)]
    is_dispatch = subject.result.problem != "simulation"
    if is_dispatch:
        case, result = subject.case, subject.result
        parts, served = market_parts(case, result.state), weighted_withdrawal(case, result.state)
        residuals += objective_residuals(result, parts, served)
    largest = max([0.0, *(float(size) for size, _, _ in residuals)])
    for size, keys, equation in residuals:
        if not size <= tolerance:
            message = f"The {equation} is off by {size:.2g}, relative."
            findings.append(error("equation-broken", keys, message))
    readings = [reading for check in checks for reading in read_limits(check)]
    if is_dispatch:
        findings += (finding for check in checks for finding in check.barred())
        for reading in readings:
            if reading.excess > tolerance:
                findings.append(error("limit-broken", reading.keys, reading.words(case)))
            largest = max(largest, reading.excess)
    return Verification(findings, largest, readings)


def _worst(check: Check, tolerance: float) -> list[Residual]:
    """The largest error of a table, and those beyond the tolerance."""
    if not (errors := check.errors()):
        return []
    names, sizes = list(errors), np.column_stack(list(errors.values()))
    is_notable = ~(sizes <= tolerance)
    is_notable.flat[sizes.argmax()] = True
    return [
        (sizes[row, column], (check.table.name, check.ids[row]), names[column])
        for row, column in np.argwhere(is_notable).tolist()
    ]


def _mismatches(tables: Tables, state: State) -> Iterator[Finding]:
    for table in tables.values():
        rows, keys = state.get(table.name, {}), (table.name,)
        if not (rows or table.ids) or list(rows) == table.ids:
            continue
        if missing := [name for name in table.ids if name not in rows]:
            yield error("result-mismatch", keys, f"The result lacks {list_some(missing)}.")
        if extra := [name for name in rows if name not in table.positions]:
            message = f"The result has {list_some(extra)}, not in service in the case."
            yield error("result-mismatch", keys, message)
