"""Solving many cases, here or on other processes."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, Unpack

from gasblend.api import CaseLike, checked
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.options import SolveKeywords, SolveOptions, options_of, takes
from gasblend.solving.solve import solve_case
from gasblend.study.workers import Lost, Task, Workers, open_workers


class LostResults(RuntimeError):
    """Some processes died. ``results`` has those of the others, and None for theirs."""

    def __init__(self, results: list[Result | None]) -> None:
        super().__init__(f"Case {results.index(None) + 1}: {Lost.message}")
        self.results = results


@takes(SolveOptions)
def solve_many(
    sources: Iterable[CaseLike],
    *,
    jobs: int = 1,
    scheduler: Any = None,
    **options: Unpack[SolveKeywords],
) -> list[Result]:
    """The result of ``solve`` for each case. An invalid one raises CaseError before any is solved.

    ``scheduler`` is a Dask address, cluster or client.
    """
    chosen = options_of(SolveOptions, options)
    if isinstance(sources, str | os.PathLike | Case | dict):
        sources = [sources]
    cases = [checked(source, chosen) for source in sources]
    with open_workers(jobs, scheduler) as workers:
        results = dict(solve_each([(case, chosen) for case in cases], workers))
    solved = [replace(r, case=case) if (r := results[i]) else None for i, case in enumerate(cases)]
    if None in solved:
        raise LostResults(solved)
    return list(filter(None, solved))


def solve_each(
    work: Iterable[tuple[Case, SolveOptions]],
    workers: Workers,
    waiting: Callable[[str], None] = lambda remark: None,
) -> Iterator[tuple[int, Result | None]]:
    """Each result with its position in ``work``, as it is finished; None if its process died."""
    tasks = (Task(position, solve_case, each) for position, each in enumerate(work))
    running = 0
    while True:
        while workers.has_room() and (task := next(tasks, None)):
            workers.submit(task)
            running += 1
        if not running:
            return
        position, outcome = workers.next_done(waiting)
        running -= 1
        yield position, None if isinstance(outcome, Lost) else outcome
