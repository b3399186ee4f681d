"""From the solver's points to a verified result."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.version

from gasblend._version import __version__
from gasblend.arrays import Vector
from gasblend.case.result import Result, Status
from gasblend.model.readout import read_state
from gasblend.nlp.backend import Attempt, Budget
from gasblend.nlp.engine import Engine
from gasblend.nlp.prices import PRICE_FIELDS, add_prices
from gasblend.nlp.program import Program
from gasblend.verification.accounts import market_parts, reversed_edges
from gasblend.verification.origins import add_origins
from gasblend.verification.readings import binding_limits
from gasblend.verification.verify import verify

SNAP = 5e-8
"""An interior-point solver stops about this far short of a bound."""


def answer(engine: Engine, attempts: Iterable[Attempt], *, prices: bool = True) -> Result:
    """The first attempt that passes verification, or a result that says why none did."""
    reason = None
    for attempt in attempts:
        if not attempt.is_feasible:
            reason = reason or f"No solution was found: {attempt.message}."
            continue
        for point in (snapped(engine.program, attempt.point), attempt.point):
            result = _verified(engine, attempt, point, prices)
            if result.solved:
                return result
        reason = reason or result.message
    return Result(status="no_solution", problem=engine.model.problem_name, message=reason)


def provenance(engine: Engine, budget: Budget) -> dict[str, Any]:
    model = engine.model
    versions = {"gasblend": __version__, "pyomo": pyomo.version.version}
    return {
        "formulation": model.formulation_name,
        "solver": engine.solver,
        "versions": versions | engine.backend.versions(),
        "iterations": budget.iterations,
        "starts": budget.starts,
    }


def snapped(program: Program, point: Vector) -> Vector:
    for bound in (program.low, program.high):
        reach = SNAP * np.where(bound == 0, 1.0, np.abs(bound))
        point = np.where(np.isfinite(bound) & (np.abs(point - bound) <= reach), bound, point)
    return point


def _verified(engine: Engine, attempt: Attempt, point: Vector, prices: bool) -> Result:
    model, program = engine.model, engine.program
    program.write_point(point)
    state = read_state(model)
    for row in state["junction"].values():
        row.update(dict.fromkeys(PRICE_FIELDS))
    is_optimal = attempt.is_optimal and model.problem_name != "feasibility"
    status: Status = "locally_optimal" if is_optimal else "feasible"
    result = Result(
        status=status,
        problem=model.problem_name,
        message=None if attempt.is_optimal else f"The solver stopped early: {attempt.message}.",
        objective=program.sign * program.objective(point),
        objective_parts=market_parts(model.case, state) if model.problem.has_prices else {},
        reversed=reversed_edges(state),
        provenance={"stage": attempt.stage} if attempt.stage else {},
        state=state,
    )
    check = verify(model.case, result)
    if not check.ok:
        message = f"The solver's answer failed verification: {check.findings[0]}"
        return Result(status="no_solution", problem=model.problem_name, message=message)
    binding = binding_limits(check.readings)
    if prices and model.problem.has_prices:
        binding = add_prices(model, program, point, state, binding)
        if not attempt.is_optimal:
            result = replace(result, message=f"{result.message} The prices are estimates.")
        program.write_point(point)
    add_origins(model.case, state)
    return replace(result, max_residual=check.max_residual, binding=binding)
