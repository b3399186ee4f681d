"""How much is proved after the local search, by the options and the size of the case."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from gasblend.case.directions import with_free_directions
from gasblend.case.memory import paused_gc
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import table_names
from gasblend.model.model import Model
from gasblend.model.relaxation.intervals import propagate
from gasblend.model.relaxation.lifted import UnrelaxableError
from gasblend.solving.answer import answer
from gasblend.solving.backend import Budget
from gasblend.solving.engine import Engine
from gasblend.solving.local import find_local
from gasblend.solving.options import SolveOptions
from gasblend.solving.proof.additions import change_to
from gasblend.solving.proof.chokes import describe_chokes
from gasblend.solving.proof.prover import Prover
from gasblend.solving.proof.relaxation import Relaxation
from gasblend.solving.proof.remedies import MOST_NAMED, Diagnosis, Remedy, describe_remedies

SMALL = 300
"""The most components in a case that gets a bound without being asked."""
LIGHT_WORK, DIAGNOSIS_WORK, FULL_WORK = 4e6, 1e8, 5e8
"""In the unit of ``LinearProgram.work``."""
FEW_NODES = 300


class Settled(NamedTuple):
    engine: Engine
    result: Result
    versions: dict[str, str]


def settle(
    source: Case | Model, engine: Engine, result: Result, options: SolveOptions, budget: Budget
) -> Settled:
    """Add a bound to an answer, or the reason to a result that has none."""
    case = source.case if isinstance(source, Model) else source
    is_asked = options.globally or bool(options.bound)
    if not result.solved:
        is_due = is_asked or options.explain
    else:
        is_cheap = options.bound is None and is_small(case)
        is_due = result.problem != "feasibility" and (is_asked or is_cheap)
    if not is_due or budget.is_spent:
        return Settled(engine, result, {})
    change = change_to(source) if isinstance(source, Model) else "none"
    if change == "other":
        notice = "The model's own objective or equations were changed, so nothing is proved."
        return Settled(engine, with_notice(result, notice) if is_asked else result, {})
    prover = Prover(source, engine, result, options, budget)
    prover.relax(math.inf if is_asked else LIGHT_WORK if result.solved else DIAGNOSIS_WORK)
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
        prover.branch(None if change == "none" else FEW_NODES)
    elif prover.result.solved:
        prover.tighten(FULL_WORK if is_asked else LIGHT_WORK, restarts=is_asked)
    elif not choked:
        _decide(prover)
    result = prover.conclusion()
    if not result.solved:
        is_reversible = is_explained and _solves_with_free_directions(case, options, budget)
        result = _explained(case, result, choked, remedies, is_reversible)
    if prover.failure:
        result = with_notice(result, f"{prover.failure.rstrip('.!')}.")
    return Settled(prover.engine, result, prover.versions)


def is_hopeless(case: Case) -> bool:
    """A quick test for large cases, on which a search that must fail can take minutes."""
    is_forced = any(row.injection_min for row in case.receipt.values()) or any(
        row.energy_fixed or row.withdrawal_fixed or row.withdrawal_min
        for row in case.delivery.values()
    )
    if not is_forced or is_small(case):
        return False
    if describe_chokes(case):
        return True
    try:
        with paused_gc():
            relaxation = Relaxation(case, "feasibility")
    except UnrelaxableError:
        return False
    return not propagate(relaxation.arrays, relaxation.box)


def with_notice(result: Result, notice: str) -> Result:
    return replace(result, message=f"{notice} {result.message}" if result.message else notice)


def is_small(case: Case) -> bool:
    return sum(len(getattr(case, table)) for table in table_names()) <= SMALL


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
    prover.tighten(DIAGNOSIS_WORK, restarts=True)
    if is_small(prover.case) and not prover.result.solved:
        prover.branch(FEW_NODES)


def _solves(case: Case, options: SolveOptions, budget: Budget, persists: bool = True) -> bool:
    """By the steps that ``solve`` takes, up to its first answer."""
    if not is_small(case):  # To optimise within limits that barely allow a state takes long.
        options = replace(options, problem="feasibility")
    engine, attempts = find_local(case, options, budget)
    result = answer(engine, attempts, prices=False)
    if result.solved or not persists:
        return result.solved
    prover = Prover(case, engine, result, options, budget)
    prover.relax(DIAGNOSIS_WORK)
    if not prover.is_done:
        _diagnose(prover)
    if not prover.result.solved:
        _decide(prover)
    return prover.result.solved


def _solves_with_free_directions(case: Case, options: SolveOptions, budget: Budget) -> bool:
    if budget.is_spent or not is_small(case) or (freed := with_free_directions(case)) == case:
        return False
    # The relaxation rules most cases out for less than a search over directions costs.
    unsolved = Result(status="no_solution", problem=options.problem)
    engine = Engine(Model(freed, problem=options.problem))
    prover = Prover(freed, engine, unsolved, options, budget)
    prover.relax(DIAGNOSIS_WORK)
    prover.tighten(LIGHT_WORK, restarts=False)
    return not prover.is_done and _solves(freed, options, budget, len(case.junction) <= 20)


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
    if remedies:
        parts.append(describe_remedies(case, remedies))
    return replace(result, relaxations=remedies, message=" ".join(filter(None, parts)))
