"""From a case to a verified simulation."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np
import scipy

from gasblend._version import __version__
from gasblend.case.findings import CaseError, has_errors
from gasblend.case.memory import paused_gc
from gasblend.case.parser import case_digest
from gasblend.case.records import Case
from gasblend.case.result import Limit, Result, State
from gasblend.physics.accounts import reversed_edges
from gasblend.physics.limits import TOLERANCE, broken_limits
from gasblend.physics.remarks import near_sonic
from gasblend.physics.simulation.checks import check_dispatch, check_simulation
from gasblend.physics.simulation.grid import Grid
from gasblend.physics.simulation.operation import NoSolution, Operation
from gasblend.physics.simulation.plan import (
    RATIO_FIELD,
    Law,
    plan_from_case,
    plan_from_dispatch,
    plan_from_estimate,
)
from gasblend.physics.simulation.readout import read_state
from gasblend.physics.verification import verify
from gasblend.topology.tables import live_tables

ESTIMATE_ROUNDS = 6
"""Units that still switch after so many rounds will not come to rest near the estimate."""


def simulate(case: Case, dispatch: Result | None = None, *, checks: bool = True) -> Result:
    """Find the pressures, flows and blends at the case's set points, or at those of a dispatch.

    An invalid case raises CaseError. Broken limits are no error: see the result's ``violations``.
    Nor is a load that the network cannot carry: the ``status`` and ``message`` say so.

    ``checks=False`` is for many runs on a case known to be valid. It gives the same state, but
    does not check the case, verify the state, look for broken limits or take the case's digest.
    """
    if not checks:
        with paused_gc():
            return _find_state(case, dispatch)
    findings = check_simulation(case, dispatch is not None)
    if has_errors(findings):
        raise CaseError(findings)
    return simulate_checked(case, dispatch)


def simulate_checked(case: Case, dispatch: Result | None = None) -> Result:
    """Simulate a case that has passed ``check_simulation``, and verify the state."""
    with paused_gc():
        started = perf_counter()
        result = _find_state(case, dispatch)
        found = perf_counter()
        if result.solved:
            result = _verified(case, result)
        details = result.provenance | {"case_digest": case_digest(case)}
        details["times"] = {"search": found - started, "total": perf_counter() - started}
        return replace(result, provenance=details)


def state_near(case: Case, estimate: State, is_late: Callable[[], bool]) -> State:
    """The unverified steady state that an inexact dispatch leads to; empty if there is none."""
    tables = live_tables(case)
    with paused_gc(), np.errstate(all="ignore"), suppress(CaseError, NoSolution):
        grid = Grid(case, tables, plan_from_estimate(tables, estimate))
        operation = Operation(grid, ESTIMATE_ROUNDS, is_late)
        return read_state(operation, *operation.run())
    return {}


def _find_state(case: Case, dispatch: Result | None) -> Result:
    tables = live_tables(case)
    if dispatch is not None and (findings := list(check_dispatch(tables, dispatch))):
        raise CaseError(findings)
    plan = plan_from_dispatch(tables, dispatch.state) if dispatch else plan_from_case(tables)
    grid = Grid(case, tables, plan)
    with np.errstate(all="ignore"):  # What overflows fails to converge, and is reported then.
        operation = Operation(grid)
        try:
            state, failure = read_state(operation, *operation.run()), None
        except NoSolution as problem:
            state, failure = {}, str(problem)
    versions = {"gasblend": __version__, "numpy": np.__version__, "scipy": scipy.__version__}
    details: dict[str, Any] = {"case_name": case.name, "solver": "newton", "versions": versions}
    details["iterations"] = operation.steps
    if dispatch is not None and dispatch.has_free_directions:
        details["free_direction"] = True
    return Result(
        status="no_solution" if failure else "feasible",
        problem="simulation",
        message=" ".join(filter(None, (failure, plan.describe_defaults()))) or None,
        violations=() if failure else tuple(_missed_setpoints(grid, state)),
        reversed=reversed_edges(state),
        provenance=details,
        state=state,
    )


def _verified(case: Case, result: Result) -> Result:
    check = verify(case, result)
    if not check.ok:
        message = f"The state found failed verification: {check.findings[0]}"
        return replace(
            result, status="no_solution", message=message, violations=(), reversed=(), state={}
        )
    violations = broken_limits(check.readings) + result.violations
    remarks = " ".join(filter(None, [result.message, *near_sonic(case, result.state)])) or None
    return replace(result, max_residual=check.max_residual, violations=violations, message=remarks)


def _missed_setpoints(grid: Grid, state: State) -> Iterator[Limit]:
    """The units that had to close, open wide or let gas pass backwards."""
    for table, name, unit, aim in grid.devices.values():
        if table not in RATIO_FIELD or aim.state != "open" or aim.law is Law.FLOW:
            continue
        start, end = (
            state["junction"][j]["pressure"] for j in (unit.fr_junction, unit.to_junction)
        )
        if start is None or end is None:
            continue
        field, value = "outlet_p_setpoint", end
        if aim.law is Law.RATIO:
            field = f"{RATIO_FIELD[table]}_setpoint"
            value = state[table][name][RATIO_FIELD[table]] or end / start
        is_stated = grid.plan.dispatch is not None or getattr(unit, field) is not None
        if is_stated and abs(value / aim.value - 1) > TOLERANCE:
            yield Limit(f"{table}.{name}.{field}", aim.value, value)
