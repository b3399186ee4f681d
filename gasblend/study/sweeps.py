"""Solving a case over a grid of values."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from gasblend._version import __version__
from gasblend.api import CaseLike, load, warn
from gasblend.case.edit import edit
from gasblend.case.files import StrPath
from gasblend.case.findings import CaseError, Finding, UsageError, has_errors
from gasblend.case.records import Case
from gasblend.case.series import require_steady
from gasblend.checks.constants import check_changes
from gasblend.checks.shedding import check_posed
from gasblend.convert.tables.workbook import MAX_SHEET_COLUMNS
from gasblend.digest import identity
from gasblend.model.formulation import get_formulation
from gasblend.options import SolveKeywords, SolveOptions, options_of, takes
from gasblend.study.axes import Grid, Vary, read_grid
from gasblend.study.columns import SHEDDING, result_columns
from gasblend.study.journal import Keeper, Progress, work_through
from gasblend.study.plan import Plan
from gasblend.study.schedule import Schedule
from gasblend.study.table import LAST_COLUMNS, Sweep, check_table_path
from gasblend.study.workers import Workers, open_workers

MOST_CELLS = 200_000_000
SAMPLED_POINTS = 50


@takes(SolveOptions)
def sweep(
    source: CaseLike,
    vary: Vary,
    *,
    columns: Iterable[str] | None = None,
    output: StrPath | None = None,
    search_every: int | None = None,
    jobs: int = 1,
    scheduler: Any = None,
    progress: Callable[[Progress], None] | None = None,
    **options: Unpack[SolveKeywords],
) -> Sweep:
    """Solve a case at every point of a grid, and find where the binding limits change.

    ``vary`` is ``"PATH=START:STOP:STEP"``, a list of such texts, or a dict of values by path.
    With ``output``, the table is written there, and an interrupted call resumes when repeated.
    ``scheduler`` is a Dask address, cluster or client. The options are those of ``solve``.
    """
    case = load(source)
    grid = read_grid(case, vary)
    plan = plan_for(case, grid, columns, options)
    warn(doubts(plan, grid))
    with open_workers(jobs, scheduler) as workers:
        return run_sweep(plan, grid, workers, output, search_every, progress)


def plan_for(
    case: Case, grid: Grid, columns: Iterable[str] | None, options: Mapping[str, object]
) -> Plan:
    """Refuses a case with errors that the varied fields do not mend."""
    require_steady(case)
    case = case.replace(currency=grid.currency) if grid.currency != case.currency else case
    keys = result_columns(fullest(case, grid), columns)
    keys = (*SHEDDING, *keys) if options.get("shed") else keys
    if len(keys) * grid.size > MOST_CELLS:
        raise UsageError(
            f"The table would have {grid.size:,} rows of {len(keys):,} results; the limit is "
            f"{MOST_CELLS:,} cells. Choose some columns, as in delivery.*.energy."
        )
    plan = Plan(case, grid.names, grid.along, keys, options_of(SolveOptions, options))
    get_formulation(plan.options.formulation)
    findings = check_posed(case, plan.options)
    if has_errors(findings):
        for point in itertools.islice(grid.points(), 0, None, grid.size // SAMPLED_POINTS + 1):
            with suppress(CaseError):
                plan.case_at(point)
                return plan
        raise CaseError(findings)
    return plan


def fullest(case: Case, grid: Grid) -> Case:
    """With all that some point puts in service, or makes an electrolyser, for its columns."""
    variables = [variable for axis in grid.axes for variable in axis]
    added = {
        v.name: max(v.values) for v in variables if v.name.endswith((".status", ".efficiency"))
    }
    with suppress(CaseError):  # A value out of range is a row of the table.
        return edit(case, {path: value for path, value in added.items() if value})
    return case


def doubts(plan: Plan, grid: Grid) -> list[Finding]:
    """What ``validate`` would warn of at the first and the last point, such as bar given as Pa."""
    found: dict[tuple[str, str], Finding] = {}
    for point in grid.ends():
        with suppress(CaseError):  # An invalid point is a row of the table.
            case = plan.case_at(point)
            for finding in (
                *check_changes(plan.case, case, plan.names),
                *check_posed(case, plan.options),
            ):
                found.setdefault((finding.code, finding.path), finding)
    return list(found.values())


def run_sweep(
    plan: Plan,
    grid: Grid,
    workers: Workers,
    output: StrPath | None = None,
    search_every: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Sweep:
    if search_every is not None and search_every < 1:
        raise UsageError(f"search_every must be at least 1, not {search_every}.")
    options = {k: v for k, v in vars(plan.options).items() if k not in ("progress", "log")}
    keeper = None
    if output is not None:
        _check_output(Path(output), plan)
        asked = [plan.case.to_dict(), grid.axes, plan.columns, options, search_every]
        keeper = Keeper(Path(output), [__version__, *asked])

    def tell(remark: str = "") -> None:
        if progress is not None:
            progress(Progress(len(schedule.rows), grid.size, remark))

    if progress is not None and not workers.is_remote:  # Keeps the clock running in long solves.
        plan = replace(plan, options=replace(plan.options, progress=lambda _: tell()))
    schedule = Schedule(plan, grid, search_every)
    work_through(schedule, workers, keeper, tell)
    provenance = identity(plan.case) | options
    provenance |= {"gasblend": __version__, "resumed": bool(keeper and keeper.was_used)}
    table = replace(schedule.table(), provenance=provenance, case=plan.case)
    if keeper is not None:
        keeper.finish(table)
    return table


def _check_output(output: Path, plan: Plan) -> None:
    check_table_path(output)
    width = len(plan.names) + 2 + len(plan.columns) + len(LAST_COLUMNS)
    if output.suffix.lower() == ".xlsx" and width > MAX_SHEET_COLUMNS:
        raise UsageError(
            f"The table has {width:,} columns, and a sheet holds {MAX_SHEET_COLUMNS:,}. "
            "Write CSV, or choose some columns, as in delivery.*.energy."
        )
