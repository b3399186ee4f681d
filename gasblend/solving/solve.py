"""Solving a checked case, or a model that the user has added to."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gasblend.case.candidates import EXPANSION, UNBUILT, candidates
from gasblend.case.directions import with_free_directions
from gasblend.case.findings import UsageError
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.series import require_steady
from gasblend.diagnosis.binding_directions import remarks_on_directions
from gasblend.digest import identity
from gasblend.model.model import Model
from gasblend.nlp.backend import Budget
from gasblend.nlp.engine import Engine
from gasblend.options import DEFAULT_FORMULATION, RELAXED_FORMULATION, SolveOptions
from gasblend.search.answer import answer, provenance
from gasblend.search.local import find_local
from gasblend.search.multistart import Found
from gasblend.search.tie_break import at_setpoints
from gasblend.solving.certify import certify, is_plainly_infeasible, with_notice
from gasblend.solving.expansion.solve import solve_expansion
from gasblend.solving.over_time.solve import solve_over_time
from gasblend.solving.over_time.steps import SolveAll
from gasblend.solving.shedding import solve_shedding
from gasblend.verification.remarks import remarks_on_dispatch

UNPROVED = ("locally_optimal", "feasible")


def solve_case(
    source: Case | Model, options: SolveOptions, solve_all: SolveAll | None = None
) -> Result:
    """Solve a case that has passed ``check_case``, or a model."""
    case = source.case if isinstance(source, Model) else source
    if options.shed or options.problem == EXPANSION:
        require_steady(case)
    if options.shed:
        return solve_shedding(source, options, solve_case)
    is_relaxed = options.formulation == RELAXED_FORMULATION
    if is_relaxed:
        options = replace(options, formulation=DEFAULT_FORMULATION, bound=True)
    if options.problem == EXPANSION:
        return solve_expansion(source, options)
    if case.series:
        return solve_over_time(case, options, solve_all or _one_by_one)
    if options.free_direction:
        if isinstance(source, Model):
            raise UsageError("A model has fixed directions. To free them, solve the case.")
        source = with_free_directions(case)
    budget = Budget(options)
    engine, attempts = at_setpoints(_search(source, case, options, budget), budget)
    searched = budget.elapsed
    budget.begin("verifying and pricing")
    result = answer(engine, attempts)
    answered = budget.elapsed
    engine, result, versions = certify(source, engine, result, options, budget)
    if budget.is_spent and result.status != "globally_optimal":
        notice = f"The time limit of {options.time_limit:g} s ended the search."
        result = with_notice(result, notice)
    elif options.globally and result.problem != "feasibility" and result.status in UNPROVED:
        result = with_notice(result, f"A gap of {options.gap:g} could not be proved.")
    if result.solved:
        remarks = list(remarks_on_dispatch(case, result.state))
        if isinstance(source, Case) and not options.free_direction:
            remarks += remarks_on_directions(case, result, options, budget)
        result = replace(result, message=" ".join(filter(None, [result.message, *remarks])) or None)
    if not result.solved and candidates(case):
        result = with_notice(result, UNBUILT)
    details = provenance(engine, budget) | result.provenance
    details["versions"] |= versions
    details = identity(case) | details
    if is_relaxed:
        details["formulation"] = RELAXED_FORMULATION
    if options.free_direction:
        details["free_direction"] = True
    details["times"] = {
        "search": searched,
        "proof": budget.elapsed - answered,
        "total": budget.elapsed,
    }
    return replace(result, provenance=details)


def _one_by_one(cases: Sequence[Case], options: SolveOptions) -> Iterator[Result]:
    return (solve_case(case, options) for case in cases)


def _search(source: Case | Model, as_drawn: Case, options: SolveOptions, budget: Budget) -> Found:
    if options.explain and isinstance(source, Case) and is_plainly_infeasible(source):
        model = Model(source, options.formulation, options.problem)
        return Found(Engine(model, options.solver), [])
    if options.globally and options.time_limit is not None:
        budget.time_limit = options.time_limit / 2  # The rest is for the proof.
    found = find_local(source, options, budget, as_drawn if options.free_direction else None)
    budget.time_limit = options.time_limit
    return found
