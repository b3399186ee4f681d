"""Solving a suite, and holding the answers against those expected."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Unpack

from gasblend.case.files import StrPath
from gasblend.case.findings import UsageError
from gasblend.case.result import Result
from gasblend.options import SolveKeywords, SolveOptions, options_of, takes
from gasblend.study.batch import solve_each
from gasblend.study.journal import Progress
from gasblend.study.suite import Entry, Expected, read_suite
from gasblend.study.workers import Lost, open_workers

Verdict = Literal["ok", "better", "solved", "miss", "invalid", "fault"]
DEFAULT_TOLERANCE = 1e-5
VALUE_TOLERANCE = 1e-3
"""Relative, for prices and states, which move more than the objective does near an optimum."""
COLUMNS = (
    *("case", "formulation", "solver", "verdict", "status", "objective", "expected", "error"),
    *("max_residual", "iterations", "seconds", "message"),
)


@dataclass(frozen=True)
class Outcome:
    """One case under one formulation and solver."""

    name: str
    formulation: str
    solver: str
    verdict: Verdict
    message: str | None
    error: float | None
    """Of the objective, relative; above 0 where it is higher than expected."""
    result: Result | None = field(repr=False)
    entry: Entry = field(repr=False)

    @property
    def passed(self) -> bool:
        return self.verdict not in ("miss", "invalid", "fault")

    def row(self) -> list[Any]:
        """The values of ``COLUMNS``."""
        cells: dict[str, Any] = {"case": self.name, "expected": self.entry.expected.objective}
        if self.result is not None:
            made = self.result.provenance
            cells |= {key: getattr(self.result, key) for key in ("status", "objective")}
            cells |= {"max_residual": self.result.max_residual}
            cells |= {"iterations": made.get("iterations")}
            cells |= {"seconds": made.get("times", {}).get("total")}
        return [cells.get(name, getattr(self, name, None)) for name in COLUMNS]


@takes(SolveOptions)
def bench(
    *sources: StrPath,
    formulations: Sequence[str] = (),
    solvers: Sequence[str] = (),
    tolerance: float = DEFAULT_TOLERANCE,
    jobs: int = 1,
    scheduler: Any = None,
    progress: Callable[[Progress], None] | None = None,
    scenarios: StrPath | None = None,
    scenario: str | None = None,
    **options: Unpack[SolveKeywords],
) -> list[Outcome]:
    """Solve folders of cases, by default the bundled ones, under each formulation and solver.

    ``scenarios`` is a folder or an archive of GasLib nominations, each to be solved on every
    source. ``scenario`` is applied to each case, whose expected values then do not hold.
    The options are those of ``solve``; no bound is worked on unless they ask for one.
    """
    if not 0 <= tolerance < 1:
        raise UsageError(f"The tolerance is a share from 0 to below 1, not {tolerance:g}.")
    options.setdefault("bound", None if options.get("globally") else False)
    common = options_of(SolveOptions, options)
    pairs = itertools.product(
        _names(formulations, common.formulation), _names(solvers, common.solver)
    )
    settings = [replace(common, formulation=name, solver=solver) for name, solver in pairs]
    entries = read_suite(sources, common.free_direction, scenarios, scenario)
    runs = list(itertools.product(entries, settings))
    work = {i: (entry.case, each) for i, (entry, each) in enumerate(runs) if entry.case is not None}
    results: dict[int, Result | None] = {}

    def tell(remark: str = "") -> None:
        if progress is not None:
            progress(Progress(len(results), len(work), remark))

    with open_workers(jobs, scheduler) as workers:
        positions = list(work)
        for position, result in solve_each(work.values(), workers, tell):
            results[positions[position]] = result
            tell()
    return [_judged(*run, results.get(i), tolerance) for i, run in enumerate(runs)]


def _names(given: Sequence[str], default: str) -> Iterable[str]:
    return [given] if isinstance(given, str) else dict.fromkeys(given) or [default]


def _judged(
    entry: Entry, options: SolveOptions, result: Result | None, tolerance: float
) -> Outcome:
    expected, error = entry.expected, None
    verdict: Verdict = "invalid"
    message: str | None = next((str(f) for f in entry.findings if f.severity == "error"), None)
    if result is None and entry.case is not None:
        verdict, message = "fault", Lost.message
    elif result is not None:
        if result.objective is not None and expected.objective is not None:
            error = (result.objective - expected.objective) / (abs(expected.objective) or 1.0)
        verdict, message = _verdict(expected, result, error or 0.0, tolerance)
    names = entry.name, options.formulation, options.solver
    return Outcome(*names, verdict, message, error, result, entry)


def _verdict(
    expected: Expected, result: Result, error: float, tolerance: float
) -> tuple[Verdict, str | None]:
    is_proof_extra = (expected.status, result.status) in (
        ("locally_optimal", "globally_optimal"),
        ("no_solution", "infeasible"),
    )
    if expected.status not in (None, result.status) and not is_proof_extra:
        return "miss", f"The status is {result.status}, not {expected.status}."
    if not result.solved:
        return ("ok", None) if expected.status else ("miss", result.message)
    if error > tolerance and expected.at_least:
        return "better", None
    if abs(error) > tolerance:
        return "miss", f"The objective is {result.objective:.9g}, not {expected.objective:.9g}."
    for (table, name, key), wanted in expected.values.items():
        row = result.state[table][name]
        if row.get("h2_fraction", 0) is None and row.get(key) is None:
            continue  # Where no gas flows, other programs print numbers that mean nothing.
        value, near_zero = row.get(key), 1e-4 if key == "h2_fraction" else 1e-7
        if not isinstance(value, float | int):
            return "miss", f"{table}.{name}.{key} has no value; {wanted:.7g} is expected."
        if not math.isclose(value, wanted, rel_tol=VALUE_TOLERANCE, abs_tol=near_zero):
            return "miss", f"{table}.{name}.{key} is {value:.7g}, not {wanted:.7g}."
    return "solved" if expected == Expected() else "ok", None
