"""How much is proved after the local search, by the options and the size of the case."""

import math
from dataclasses import replace
from typing import NamedTuple

from gasblend.case.directions import with_free_directions
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.checks.shedding import ADVICE
from gasblend.diagnosis.chokes import describe_chokes
from gasblend.diagnosis.remedies import MOST_NAMED, Diagnosis, Remedy, describe_remedies
from gasblend.gas.gases import gases_of
from gasblend.model.model import Model
from gasblend.nlp.backend import Budget
from gasblend.nlp.engine import Engine
from gasblend.options import SolveOptions
from gasblend.policy import POLICY
from gasblend.relaxation.intervals import propagate
from gasblend.relaxation.lifted import UnrelaxableError
from gasblend.relaxation.tightening import Relaxation
from gasblend.search.answer import answer
from gasblend.search.local import find_local
from gasblend.solving.additions import change_to
from gasblend.solving.prover import Prover
from gasblend.topology.isolation import demands


class Certified(NamedTuple):
    engine: Engine
    result: Result
    versions: dict[str, str]


def certify(
    source: Case | Model, engine: Engine, result: Result, options: SolveOptions, budget: Budget
) -> Certified:
    """Add a bound to an answer, or the reason to a result that has none."""
    case = source.case if isinstance(source, Model) else source
    is_asked = options.globally or bool(options.bound)
    if not result.solved:
        is_due = is_asked or options.explain
    else:
        is_cheap = options.bound is None and POLICY.is_provable(case)
        is_due = result.problem != "feasibility" and (is_asked or is_cheap)
    if not is_due or budget.is_spent:
        return Certified(engine, result, {})
    change = change_to(source) if isinstance(source, Model) else "none"
    if change == "other":
        notice = "The model's own objective or equations were changed, so nothing is proved."
        return Certified(engine, with_notice(result, notice) if is_asked else result, {})
    prover = Prover(source, engine, result, options, budget)
    prover.relax(
        math.inf if is_asked else POLICY.light_work if result.solved else POLICY.diagnosis_work
    )
    remedies: tuple[Remedy, ...] = ()
    choked = None if result.solved else describe_chokes(case)
    is_explained = options.explain and change == "none"
    if is_explained and not result.solved:
        # Many limits would have to move only to make up for a choke.
        diagnosis = _diagnose(prover, MOST_NAMED if choked else math.inf)
        if not prover.result.solved:
            remedies = diagnosis.remedies(lambda changed: _solves(changed, options, budget))
    if options.globally:
        prover.tighten(math.inf, restarts=True, until=prover.halfway())
        # With constraints of the user's own, the case's optimum may be out of reach.
        prover.branch(None if change == "none" else POLICY.few_nodes)
    elif prover.result.solved:
        prover.tighten(POLICY.full_work if is_asked else POLICY.light_work, restarts=is_asked)
    elif not choked:
        _decide(prover)
    result = prover.conclusion()
    if not result.solved:
        is_reversible = is_explained and _solves_with_free_directions(case, options, budget)
        result = _explained(case, result, choked, remedies, is_reversible)
    if is_asked and gases_of(case).size > 1:
        result = with_notice(result, "With several natural gases, there is no bound.")
    if prover.failure:
        result = with_notice(result, f"{prover.failure.rstrip('.!')}.")
    return Certified(prover.engine, result, prover.versions)


def is_plainly_infeasible(case: Case) -> bool:
    """A quick test for large cases, on which a search that must fail can take minutes."""
    is_forced = any(row.injection_min for row in case.receipt.values()) or any(
        row.energy_fixed or row.withdrawal_fixed or row.withdrawal_min
        for row in case.delivery.values()
    )
    if not is_forced or POLICY.is_provable(case):
        return False
    if describe_chokes(case):
        return True
    try:
        relaxation = Relaxation(case, "feasibility")
    except UnrelaxableError:
        return False
    return not propagate(relaxation.arrays, relaxation.box)


def with_notice(result: Result, notice: str) -> Result:
    return replace(result, message=f"{notice} {result.message}" if result.message else notice)


def _diagnose(prover: Prover, most_changes: float = math.inf) -> Diagnosis:
    """Where no limit has to move after all, the prover gets its first answer."""
    diagnosis = Diagnosis(
        prover.case, prover.engine.model.configuration, prover.budget, most_changes
    )
    if prover.bound > -math.inf and (solution := diagnosis.solution()):
        prover.improve(*solution, is_solution=True)
    return diagnosis


def _decide(prover: Prover) -> None:
    """A limited search for a solution, or for proof that there is none."""
    prover.tighten(POLICY.diagnosis_work, restarts=True)
    if POLICY.is_provable(prover.case) and not prover.result.solved:
        prover.branch(POLICY.few_nodes)


def _solves(case: Case, options: SolveOptions, budget: Budget, persists: bool = True) -> bool:
    """By the steps that ``solve`` takes, up to its first answer."""
    if not POLICY.is_provable(
        case
    ):  # To optimise within limits that barely allow a state takes long.
        options = replace(options, problem="feasibility")
    engine, attempts = find_local(case, options, budget)
    result = answer(engine, attempts, prices=False)
    if result.solved or not persists:
        return result.solved
    prover = Prover(case, engine, result, options, budget)
    prover.relax(POLICY.diagnosis_work)
    if not prover.is_done:
        _diagnose(prover)
    if not prover.result.solved:
        _decide(prover)
    return prover.result.solved


def _solves_with_free_directions(case: Case, options: SolveOptions, budget: Budget) -> bool:
    if (
        budget.is_spent
        or not POLICY.is_provable(case)
        or (freed := with_free_directions(case)) == case
    ):
        return False
    # The relaxation rules most cases out for less than a search over directions costs.
    unsolved = Result(status="no_solution", problem=options.problem)
    engine = Engine(Model(freed, problem=options.problem))
    prover = Prover(freed, engine, unsolved, options, budget)
    prover.relax(POLICY.diagnosis_work)
    prover.tighten(POLICY.light_work, restarts=False)
    return not prover.is_done and _solves(freed, options, budget, len(case.junction) <= POLICY.tiny)


def _explained(
    case: Case,
    result: Result,
    choked: str | None,
    remedies: tuple[Remedy, ...],
    is_reversible: bool,
) -> Result:
    if choked:
        result = replace(result, status="infeasible")
    proved = "No state meets all the limits."
    parts = [proved if result.status == "infeasible" else result.message, choked]
    if is_reversible:
        parts.append("It solves with --free-direction, so some edges may point the wrong way.")
    if demands(case):
        parts.append(ADVICE)
    if remedies:
        parts.append(describe_remedies(case, remedies))
    return replace(result, relaxations=remedies, message=" ".join(filter(None, parts)))
