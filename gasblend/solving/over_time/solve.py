"""A whole solve over time: its limits, the way to it, and its replay."""

from dataclasses import replace

import casadi
import pyomo.version

from gasblend._version import __version__
from gasblend.case.findings import CaseError, UsageError, error, list_some
from gasblend.case.memory import paused_gc
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.segments import segment_count
from gasblend.case.series import is_linked, step_count
from gasblend.digest import identity
from gasblend.model.problems import get_problem
from gasblend.nlp.backend import Budget
from gasblend.options import DEFAULT_FORMULATION, DEFAULT_SOLVER, RELAXED_FORMULATION, SolveOptions
from gasblend.policy import POLICY
from gasblend.simulation.over_time.run import replay
from gasblend.solving.certify import with_notice
from gasblend.solving.over_time.linked import solve_linked
from gasblend.solving.over_time.steps import SolveAll, solve_steps
from gasblend.verification.readings import binding_limits
from gasblend.verification.verify import verify


def solve_over_time(case: Case, options: SolveOptions, solve_all: SolveAll) -> Result:
    _refuse_options(case, options)
    _refuse_size(case)
    budget = Budget(options)
    if is_linked(case):
        is_relaxed = options.formulation == RELAXED_FORMULATION
        if is_relaxed:
            budget.options = replace(options, formulation=DEFAULT_FORMULATION)
        with paused_gc():
            result = solve_linked(case, budget)
        if (options.bound or options.globally or is_relaxed) and result.solved:
            result = with_notice(result, "There is no bound for steps that are linked.")
        if budget.is_spent:
            result = with_notice(
                result, f"The time limit of {options.time_limit:g} s ended the search."
            )
    else:
        result = _verified(case, solve_steps(case, budget, solve_all))
    searched = budget.elapsed
    if result.solved and case.time.has_linepack:
        budget.begin("replaying the plan")
        result = _replayed(case, result)
    versions = {
        "gasblend": __version__,
        "pyomo": pyomo.version.version,
        "casadi": casadi.__version__,
    }
    details: dict[str, object] = {
        "formulation": options.formulation,
        "solver": options.solver,
        "versions": versions,
    }
    work = {"iterations": budget.iterations, "starts": budget.starts}
    times = {"search": searched, "total": budget.elapsed}
    details |= result.provenance | identity(case) | work | {"times": times}
    return replace(result, provenance=details)


def _refuse_options(case: Case, options: SolveOptions) -> None:
    get_problem(options.problem)
    if options.solver != DEFAULT_SOLVER and is_linked(case):
        raise UsageError(
            f"Only {DEFAULT_SOLVER} solves steps that linepack, a ramp or an inventory links. "
            "Leave the solver out, or set time.has_linepack to false and remove those."
        )


def _refuse_size(case: Case) -> None:
    steps, time = step_count(case), case.time
    pipes = in_service(case, "pipe") if time.has_linepack else ()
    size = len(case.junction) + sum(segment_count(row, time.segment_length) for _, row in pipes)
    most = POLICY.linked_size if is_linked(case) else POLICY.unlinked_size
    if steps * size > most:
        message = (
            f"{steps:,} steps of {size:,} segments and junctions are too many to solve: the limit "
            f"for their product is {most:,}. Use fewer steps, or a longer time.segment_length."
        )
        raise CaseError(error("too-large", ("series",), message))


def _verified(case: Case, result: Result) -> Result:
    """The steps have passed one by one. This checks their sum, and tells when limits bind."""
    if not result.solved:
        return result
    if not (check := verify(case, result)):
        message = f"The solver's answer failed verification: {check.findings[0]}"
        return Result(status="no_solution", problem=result.problem, message=message)
    return replace(result, max_residual=check.max_residual, binding=binding_limits(check.readings))


def _replayed(case: Case, plan: Result) -> Result:
    step, length = (
        each / POLICY.replay_refinement for each in (case.time.step, case.time.segment_length)
    )
    step, length = max(step, 1e-3), max(length, 1.0)
    try:
        run = replay(case, plan, step, length)
    except CaseError as problem:
        run = Result(status="no_solution", message=problem.findings[0].message)
    excess = max(run.interior["excess"], 0.0) if run.solved else None
    broken = [limit.to_dict() for limit in run.violations]
    if excess is None:
        notice = f"A finer simulation could not follow the plan. {run.message}"
    elif broken:
        paths = list_some(dict.fromkeys(limit.path for limit in run.violations), 3)
        notice = f"In a finer simulation, the plan breaks {paths} by up to {100 * excess:.3g} %."
    else:
        notice = "In a finer simulation, the plan keeps every limit."
    found = {"step": step, "segment_length": length, "excess": excess, "violations": broken}
    return with_notice(replace(plan, replay=found), notice)
