"""The public ``solve``, which can share the steps of a case over time among processes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Unpack

from gasblend.api import CaseLike, Tell, solve_with
from gasblend.case.findings import UsageError
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.options import SolveKeywords, SolveOptions, options_of, takes
from gasblend.study.batch import solve_each
from gasblend.study.workers import Lost, open_workers

if TYPE_CHECKING:
    from gasblend.model.model import Model
    from gasblend.solving.over_time.steps import SolveAll


@takes(SolveOptions)
def solve(
    source: CaseLike | Model,
    *,
    progress: Tell | None = None,
    jobs: int = 1,
    **options: Unpack[SolveKeywords],
) -> Result:
    """Find the best dispatch and its prices. An invalid case raises CaseError.

    A case without a solution is no error: the result's ``status`` says so. Steps in time that
    nothing links are solved in ``jobs`` processes.

    - ``problem`` is ``market``, ``load-shedding``, ``feasibility`` or ``expansion``. For the last,
      ``h2_target`` is the least mole fraction of hydrogen at every customer.
    - ``free_direction`` lets gas run against one-way pipes. ``shed`` sheds by priority the fixed
      demands that cannot be met.
    - ``globally`` searches until the relative ``gap`` is proved. ``bound`` says whether to bound
      the objective at all; by default that is done where it costs little.
    - ``explain`` looks for limits to relax where there is no solution.
    - ``starts`` is the number of local solves, and ``time_limit`` is in seconds.
    - ``formulation`` and ``solver`` are names. ``solver_options`` go to the solver, and ``log``
      shows its output. ``progress`` is called with a line of text now and then.
    """
    chosen = options_of(SolveOptions, {"progress": progress, **options})
    return solve_with(source, chosen, in_processes(jobs))


def in_processes(jobs: int) -> SolveAll | None:
    if not isinstance(jobs, int) or jobs < 1:
        raise UsageError(f"jobs must be a whole number of at least 1, not {jobs!r}.")
    return partial(_solve_all, jobs) if jobs > 1 else None


def _solve_all(jobs: int, cases: Sequence[Case], options: SolveOptions) -> Iterator[Result]:
    done, due = {}, 0
    with open_workers(jobs) as workers:
        for position, result in solve_each([(case, options) for case in cases], workers):
            lost = Result(status="no_solution", problem=options.problem, message=Lost.message)
            done[position] = result or lost
            while due in done:
                yield done.pop(due)
                due += 1
