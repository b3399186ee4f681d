"""Steps that nothing links, each solved as a steady state."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from statistics import fmean

from gasblend.case.records import Case
from gasblend.case.result import Limit, Result, Status
from gasblend.case.series import steady_cases, time_of
from gasblend.case.states import series_of
from gasblend.nlp.backend import Budget
from gasblend.options import SolveOptions
from gasblend.verification.plan.pipes import with_linepack

SolveAll = Callable[[Sequence[Case], SolveOptions], Iterable[Result]]
"""Solves steady cases, and gives their results in order."""
_WEAKEST_FIRST: tuple[Status, ...] = ("feasible", "locally_optimal", "globally_optimal")


def solve_steps(case: Case, budget: Budget, solve_all: SolveAll) -> Result:
    """Steps with the same values are solved once. Each gets an equal share of a time limit."""
    cases, options = list(steady_cases(case)), budget.options
    values = list(zip(*case.series.values(), strict=True))
    firsts = sorted({each: step for step, each in reversed(list(enumerate(values)))}.values())
    share = options.time_limit and options.time_limit / len(firsts)
    each, found = replace(options, progress=None, time_limit=share), {}
    for step, result in zip(firsts, solve_all([cases[at] for at in firsts], each), strict=True):
        budget.tell(f"step {step + 1} of {len(cases)}")
        budget.iterations += result.provenance.get("iterations", 0)
        budget.starts += result.provenance.get("starts", 0)
        if not result.solved:
            return _failed(case, step, result)
        found[values[step]] = result
    return _joined(case, cases, [found[each] for each in values])


def _failed(case: Case, step: int, result: Result) -> Result:
    def dated(limit: Limit) -> Limit:
        return replace(limit, start=step * case.time.step, duration=case.time.step)

    return replace(
        result,
        message=f"In step {step + 1}: {result.message}",
        bound=None,
        relaxations=tuple(tuple(map(dated, way)) for way in result.relaxations),
        time=time_of(case),
    )


def _joined(case: Case, cases: Sequence[Case], results: Sequence[Result]) -> Result:
    states = [with_linepack(each, r.state) for each, r in zip(cases, results, strict=True)]
    objective, bounds = fmean(r.objective or 0.0 for r in results), [r.bound for r in results]
    bound = None if None in bounds else fmean(each or 0.0 for each in bounds)
    step, remark = next(((k, r.message) for k, r in enumerate(results) if r.message), (0, None))
    return replace(
        results[-1],
        status=min((r.status for r in results), key=_WEAKEST_FIRST.index),
        message=remark and f"In step {step + 1}: {remark}",
        objective=objective,
        objective_parts={
            name: fmean(r.objective_parts[name] for r in results)
            for name in results[-1].objective_parts
        },
        bound=bound,
        gap=abs(bound - objective) / abs(objective) if bound is not None and objective else None,
        reversed=tuple(dict.fromkeys(name for r in results for name in r.reversed)),
        time=time_of(case),
        series=series_of(states),
        state=states[-1],
    )
