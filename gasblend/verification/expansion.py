"""The check of what an expansion says that it built, and what that costs."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from gasblend.case.candidates import EXPANSION, candidates
from gasblend.case.findings import Finding, error, show
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.units.display import display_of


def check_plan(case: Case, result: Result, tolerance: float) -> Iterator[Finding]:
    """Whether the state has just these candidates shows when it is checked against the case."""
    costs = candidates(case)
    for name, count in Counter(result.built).items():
        if name not in costs or count > 1:
            fault = "listed twice" if name in costs else "no candidate of the case"
            yield error("result-mismatch", ("built",), f"{show(name)} is {fault}.")
    if result.problem != EXPANSION:
        return
    cost = math.fsum(costs.get(name, 0.0) for name in result.built)
    for keys, value in (
        (("objective",), result.objective),
        (("objective_parts", "build_cost"), result.objective_parts.get("build_cost", cost)),
    ):
        if value is None or not abs(value - cost) <= tolerance * cost:
            built = display_of(case).aside(EXPANSION, cost, 9)
            yield error("equation-broken", keys, f"What is built costs {built}, not {value}.")


def as_operated(result: Result) -> Result:
    """An expansion's result as a mere state within the limits."""
    if result.problem != EXPANSION:
        return result
    parts = {name: v for name, v in result.objective_parts.items() if name != "build_cost"}
    return replace(result, problem="feasibility", objective=0.0, objective_parts=parts)
