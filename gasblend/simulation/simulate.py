"""From a case to a verified simulation."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from time import perf_counter

import numpy as np

from gasblend.case.findings import CaseError
from gasblend.case.memory import paused_gc
from gasblend.case.records import Case
from gasblend.case.result import Limit, Result, State
from gasblend.case.tables import live_tables
from gasblend.digest import identity
from gasblend.policy import POLICY
from gasblend.simulation.grid import Grid
from gasblend.simulation.operation import NoSolution, Operation
from gasblend.simulation.over_time import simulate_over_time
from gasblend.simulation.over_time.preconditions import check_plan, checked_length
from gasblend.simulation.plan import plan_from_case, plan_from_dispatch, plan_from_estimate
from gasblend.simulation.provenance import provenance
from gasblend.simulation.state import read_state
from gasblend.verification.accounts import reversed_edges
from gasblend.verification.origins import add_origins
from gasblend.verification.readings import broken_limits
from gasblend.verification.remarks import near_sonic
from gasblend.verification.verify import verify


def simulate_checked(
    case: Case,
    dispatch: Result | None = None,
    step: float | None = None,
    segment_length: float | None = None,
) -> Result:
    """Simulate a case that has passed ``check_simulation``, and verify the state."""
    known_as = identity(case)  # While the columns that the checks read are in the CPU's cache.
    started = perf_counter()
    result = find_state(case, dispatch, step, segment_length)
    found = perf_counter()
    if result.solved:
        result = _verified(case, result)
    details = result.provenance | known_as
    details["times"] = {"search": found - started, "total": perf_counter() - started}
    return replace(result, provenance=details)


def state_near(case: Case, estimate: State, is_late: Callable[[], bool]) -> State:
    """The unverified steady state that an inexact dispatch leads to; empty if there is none."""
    tables = live_tables(case)
    with np.errstate(all="ignore"), suppress(CaseError, NoSolution):
        grid = Grid(case, tables, plan_from_estimate(tables, estimate))
        operation = Operation(grid, POLICY.estimate_rounds, is_late)
        return read_state(operation, *operation.run())
    return {}


@paused_gc()
def find_state(
    case: Case,
    dispatch: Result | None,
    step: float | None = None,
    segment_length: float | None = None,
) -> Result:
    """With no check of the case, no verification and if it is steady no search for limits."""
    if case.series:
        return simulate_over_time(case, dispatch, step, segment_length)
    checked_length(case, step, segment_length)
    tables = live_tables(case)
    if dispatch is not None and (findings := list(check_plan(case, dispatch))):
        raise CaseError(findings)
    plan = plan_from_dispatch(tables, dispatch.state) if dispatch else plan_from_case(tables)
    grid = Grid(case, tables, plan)
    with np.errstate(all="ignore"):  # What overflows fails to converge, and is reported then.
        operation = Operation(grid)
        try:
            state, failure = read_state(operation, *operation.run()), None
            add_origins(case, state)
        except NoSolution as problem:
            state, failure = {}, str(problem)
    return Result(
        status="no_solution" if failure else "feasible",
        problem="simulation",
        message=" ".join(filter(None, (failure, plan.describe_defaults()))) or None,
        violations=() if failure else tuple(_missed_setpoints(grid, state)),
        reversed=reversed_edges(state),
        provenance=provenance(case, dispatch) | {"iterations": operation.steps},
        state=state,
    )


def _verified(case: Case, result: Result) -> Result:
    check = verify(case, result)
    if not check.ok:
        message = f"The state found failed verification: {check.findings[0]}"
        details = result.provenance
        return Result(
            status="no_solution", problem=result.problem, message=message, provenance=details
        )
    violations = broken_limits(check.readings) + result.violations
    remarks = " ".join(filter(None, [result.message, *near_sonic(case, result.state)])) or None
    return replace(result, max_residual=check.max_residual, violations=violations, message=remarks)


def _missed_setpoints(grid: Grid, state: State) -> Iterator[Limit]:
    """The units that had to close, open wide or let gas pass backwards."""
    for control in grid.plan.controls:
        names = control.record.fr_junction, control.record.to_junction
        start, end = (state["junction"][name]["pressure"] or 0.0 for name in names)
        row = state[control.table][control.name]
        yield from control.missed(row, (start, end), grid.plan.dispatch is not None)
