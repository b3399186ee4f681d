"""A solve that cuts off whom no gas can reach, and sheds the demand that it cannot meet."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gasblend.case.findings import UsageError, has_errors
from gasblend.case.records import Case
from gasblend.case.result import Result, State, blank_state
from gasblend.case.tables import live_tables
from gasblend.checks.checker import check_case
from gasblend.digest import identity
from gasblend.model.model import Model
from gasblend.model.problems import get_problem
from gasblend.options import SolveOptions
from gasblend.search.answer import SNAP
from gasblend.simulation.simulate import find_state
from gasblend.solving.certify import with_notice
from gasblend.solving.shedding_market import SheddingMarket
from gasblend.topology.isolation import (
    demands,
    least_trades,
    lost_slacks,
    with_less_demand,
    with_values,
    working_part,
)
from gasblend.verification.accounts import market_parts, surplus, weighted_withdrawal
from gasblend.verification.readings import binding_limits
from gasblend.verification.unserved import curtailments, lacks, with_accounts
from gasblend.verification.verify import verify

Solve = Callable[[Case, SolveOptions], Result]


def solve_shedding(source: Case | Model, options: SolveOptions, solve: Solve) -> Result:
    """``solve`` is for a case without shedding."""
    if isinstance(source, Model):
        raise UsageError("A model has fixed demands. To shed them, solve the case.")
    began = time.perf_counter()

    def stage(case: Case, share: float, **changes: Any) -> Result:
        """It gets a ``share`` of the time that is left."""
        limit = options.time_limit
        limit = limit and share * max(limit - (time.perf_counter() - began), limit / 10)
        return solve(case, replace(options, shed=False, time_limit=limit, **changes))

    result = _least_shed(source, options, stage)
    if result.solved:
        waived, junctions = curtailments(source, result.state), result.state["junction"]
        for name in (name for name in lost_slacks(source) if name in junctions):
            if junctions[name]["pressure"] != source.junction[name].slack_pressure:
                waived["junction", name, "slack_pressure"] = junctions[name]["pressure"]
        result = with_accounts(source, result, lacks(source, result.state), waived)
    details = result.provenance | identity(source)
    details["times"] = {"total": time.perf_counter() - began}
    result = replace(result, provenance=details)
    if result.solved and not (check := verify(source, result)):
        message = f"The answer with shedding failed verification: {check.findings[0]}"
        return Result(
            status="no_solution", problem=options.problem, message=message, provenance=details
        )
    return result


def _least_shed(case: Case, options: SolveOptions, stage: Callable[..., Result]) -> Result:
    """Of the case if that solves as it is, and else of its working part."""
    part, problem = working_part(options.as_posed(case)), options.problem
    if not live_tables(part)["junction"].ids:
        return _valued(part, problem, blank_state())
    valid = (each for each in (case, part) if not has_errors(check_case(options.as_posed(each))))
    whole = next(valid, None)
    if whole is part and not (demands(part) or least_trades(part)):
        return stage(part, 1.0)
    if whole is not None and (result := stage(whole, 0.5, explain=False)).solved:
        return result
    market = SheddingMarket(part)
    most = stage(market.case, 0.5, problem="market")
    if not most.solved:
        return replace(with_notice(most, "Shedding does not help."), problem=problem)
    state = market.dispatch(most.state)
    eased = with_values(
        with_less_demand(part, lacks(part, state, SNAP)), curtailments(part, state, SNAP)
    )
    result = stage(eased, 1.0, explain=False)
    if not result.solved:
        # What is served is all that can be, which may leave the solver no room at all.
        simulated = find_state(eased, replace(most, state=state))
        result = _valued(eased, problem, simulated.state) if simulated.solved else result
        notice = "This is a state with the least shedding; none with a better objective was found."
        result = with_notice(result, notice) if result.solved else result
        return replace(result, reversed=simulated.reversed, provenance=most.provenance)
    if most.status != "globally_optimal":
        status = "locally_optimal" if result.status == "globally_optimal" else result.status
        result = replace(result, status=status, bound=None, gap=None)
    return result


def _valued(case: Case, problem: str, state: State) -> Result:
    """A result for a state that no solver has priced."""
    parts = market_parts(case, state) if get_problem(problem).has_prices else {}
    served = weighted_withdrawal(case, state) if problem == "load-shedding" else 0.0
    objective = surplus(parts) if parts else served
    result = Result(
        status="feasible", problem=problem, objective=objective, objective_parts=parts, state=state
    )
    check = verify(case, result)
    return replace(result, max_residual=check.max_residual, binding=binding_limits(check.readings))
