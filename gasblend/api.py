"""The functions of the public API that take a case in any form."""

from __future__ import annotations

import dataclasses
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from inspect import currentframe
from itertools import takewhile
from pathlib import Path
from traceback import walk_stack
from typing import TYPE_CHECKING, Any, Unpack

from gasblend.case import edit as editing
from gasblend.case.candidates import EXPANSION, candidates
from gasblend.case.files import StrPath
from gasblend.case.findings import (
    CaseError,
    CaseWarning,
    Finding,
    UsageError,
    error,
    has_errors,
    refuse_errors,
)
from gasblend.case.jsontext import read_json
from gasblend.case.memory import paused_gc
from gasblend.case.parser import parsed
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.changes.expansion import as_built
from gasblend.changes.series import check_series_changes
from gasblend.changes.values import in_own_units
from gasblend.checks.constants import check_changes
from gasblend.checks.removals import check_removals
from gasblend.checks.scenarios import check_scenarios
from gasblend.checks.shedding import check_posed, for_shedding
from gasblend.convert.columns import stages
from gasblend.convert.dicts import read_dict
from gasblend.convert.format import ReadKeywords, ReadOptions
from gasblend.convert.loading import Loaded, Origin, in_scenario, read_case, with_series
from gasblend.convert.registry import FORMATS, NATIVE, format_to_write, implementation
from gasblend.options import SolveKeywords, SolveOptions, options_of, takes

if TYPE_CHECKING:
    from gasblend.model.model import Model
    from gasblend.solving.orient import Orientation
    from gasblend.solving.over_time.steps import SolveAll
    from gasblend.verification.verify import Verification

CaseLike = Case | StrPath | dict[str, Any]
"""A case, a dict of its settings and tables, a file in any format, or a bundled case's name."""
ResultLike = Result | StrPath | dict[str, Any]
"""A result, its JSON data, or its JSON file."""
Tell = Callable[[str], None]
_PLAIN = SolveOptions()


@takes(ReadOptions)
def load(source: CaseLike, **options: Unpack[ReadKeywords]) -> Case:
    """Read a case and check it against the schema, or raise CaseError.

    ``source`` is a file or a folder in any format, the name of a bundled case, or a dict of
    settings and tables. A table is a dict by id or a DataFrame, whose columns are headed as in a
    workbook, and in which NaN is absent. The source is never changed.

    ``series`` adds those of a file or a DataFrame, and ``scenario`` applies one of the case's
    scenarios. ``defaults`` has values by ``table.field`` for the components that lack them.
    What the reader had to assume is raised as CaseWarning.
    """
    loaded = _read(source, options)
    warn(loaded.findings)
    return loaded.case


@takes(ReadOptions)
def validate(source: CaseLike, **options: Unpack[ReadKeywords]) -> list[Finding]:
    """Every finding about a case: an empty list means that nothing is wrong or doubtful.

    It takes what ``load`` takes, and checks the network, the market and each scenario too.
    A case that cannot be read gives findings, and raises nothing.
    """
    try:
        loaded = _read(source, options)
    except CaseError as problem:
        return problem.findings
    return validation_findings(loaded)


def edit(source: CaseLike, changes: Mapping[str, Any]) -> Case:
    """A copy of the case with each path set to its value, checked against the schema.

    - ``{"pipe.P1.length": "35 km"}`` sets a field, and None returns it to its default. A number
      without a unit is in the format's. In an id, ``*`` stands for any text.
    - ``{"pipe.diameter": values}`` sets it from a Series or a dict by id, in which NaN is absent.
    - ``{"delivery.D": {...}}`` adds a component, or replaces that of this id. None removes it.
    - ``{"series.delivery.D.energy_max": values}`` sets a series. Its index may hold the times.

    Changes apply in order. One that does less than it seems to raises CaseWarning.
    """
    case = load(source)
    edited, findings = with_changes(case, changes)
    warn(findings)
    return edited


def with_changes(case: Case, changes: Mapping[str, Any]) -> tuple[Case, list[Finding]]:
    """The changed case, and warnings about changes that do less than they seem to."""
    edited, findings = case, []
    for stage, series in stages(case, changes):
        before, edited = edited, editing.edit(edited, in_own_units(stage, edited))
        checks = check_changes, check_series_changes
        findings += [finding for check in checks for finding in check(before, edited, stage)]
        if series is not None:
            loaded = with_series(Loaded(edited, [], Origin()), ReadOptions(series=series))
            edited, findings = loaded.case, findings + loaded.findings
    return edited, [*findings, *check_removals(case, edited)]


def all_findings(loaded: Loaded, options: SolveOptions = _PLAIN) -> list[Finding]:
    """The reader's and the checker's, for a solve with these options."""
    return with_checks(loaded, check_posed(loaded.case, options))


def validation_findings(loaded: Loaded, free_direction: bool = False) -> list[Finding]:
    """Those of the case, and what each of its scenarios adds."""

    def check(case: Case) -> list[Finding]:
        return _planning_findings(Loaded(case, [], Origin()), free_direction)

    found = _planning_findings(loaded, free_direction)
    return found + loaded.origin.mark(check_scenarios(loaded.case, check, found))


def _planning_findings(loaded: Loaded, free_direction: bool) -> list[Finding]:
    """What only building a candidate would mend is a warning, since an expansion may do so."""
    plain = SolveOptions(free_direction=free_direction)
    if not candidates(loaded.case):
        return all_findings(loaded, plain)
    found = all_findings(loaded, dataclasses.replace(plain, problem=EXPANSION))
    if has_errors(found):
        return found
    return found + [
        dataclasses.replace(f, severity="warning", message=f"Without the candidates: {f.message}")
        for f in all_findings(loaded, plain)
        if f.severity == "error"
    ]


def with_checks(loaded: Loaded, checks: Iterable[Finding]) -> list[Finding]:
    """The reader's findings, and those of a check that say something else."""
    known = {(finding.code, finding.keys) for finding in loaded.findings}
    return loaded.findings + loaded.origin.mark(f for f in checks if (f.code, f.keys) not in known)


def solve_with(
    source: CaseLike | Model, chosen: SolveOptions, solve_all: SolveAll | None
) -> Result:
    """``gasblend.solve``, which is in ``study`` beside the processes that it can use."""
    from gasblend.model.model import Model
    from gasblend.solving.solve import solve_case

    if isinstance(source, Model):
        return dataclasses.replace(solve_case(source, chosen), case=source.case)
    case, findings = _checked(source, chosen)
    result = solve_case(case, chosen, solve_all)
    return with_warnings(dataclasses.replace(result, case=case), findings)


def build_model(source: CaseLike, formulation: str = "inflow", problem: str = "market") -> Model:
    """The Pyomo model of a case, at a good starting point, to add to and pass to ``solve``.

    Where the case leaves directions or valve states open, it gets those of the best dispatch.
    """
    from gasblend.model.model import Model
    from gasblend.search.local import best_configuration

    case = checked(source)
    model = Model(case, formulation, problem, best_configuration(case, problem))
    model.start_at()
    return model


def verify(source: CaseLike, result: ResultLike) -> Verification:
    """Check a result, or a result file, against the equations and limits of a case.

    The check is made apart from the solver's model. It has ``ok``, the ``findings``, and
    ``max_residual``, the largest relative error.
    """
    from gasblend.verification.verify import scenario_mismatch, verify

    stated = load_result(result)
    check = verify(case := checked_for(_read(source, {}), stated), stated)
    return dataclasses.replace(check, findings=check.findings + scenario_mismatch(case, stated))


@paused_gc()
def simulate(
    source: CaseLike,
    dispatch: ResultLike | None = None,
    *,
    checks: bool = True,
    shed: bool = False,
    step: float | None = None,
    segment_length: float | None = None,
) -> Result:
    """The pressures, flows and blends that the case's set points, or a solved ``dispatch``, give.

    ``checks=False`` is for loops: it skips validation, verification and the report of limits.
    With ``shed``, the result tells who is cut off, and the rest is simulated.
    Over time, ``step`` sets the internal step in s, and ``segment_length`` the segments in m.
    """
    from gasblend.simulation.shedding import simulate_case

    stated = None if dispatch is None else load_result(dispatch)
    if not checks:
        case = source if isinstance(source, Case) else load(source)
        result = simulate_case(case, stated, shed, checks, step, segment_length)
        return dataclasses.replace(result, case=case)
    loaded = _read(source, {})
    findings = simulation_findings(loaded, stated is not None, shed, stated)
    refuse_errors(findings)
    warn(findings)
    result = simulate_case(loaded.case, stated, shed, checks, step, segment_length)
    return with_warnings(dataclasses.replace(result, case=loaded.case), findings)


def simulation_findings(
    loaded: Loaded, has_dispatch: bool, shed: bool, result: Result | None = None
) -> list[Finding]:
    """With what the ``result`` has built."""
    from gasblend.simulation.preconditions import check_simulation

    checks = check_simulation(as_built(loaded.case, result), has_dispatch)
    return with_checks(loaded, for_shedding(loaded.case, checks, shed))


@takes(SolveOptions)
def orient(
    source: CaseLike, *, progress: Tell | None = None, **options: Unpack[SolveKeywords]
) -> Orientation:
    """The case with the directions and valve states of its best dispatch fixed, and what changed.

    One-way pipes are turned with ``free_direction``, or if the case is invalid as drawn.
    """
    from gasblend.solving.orient import orient_case

    if options.get("shed"):
        raise UsageError("orient fixes the directions for all the demand, so it cannot shed any.")
    loaded = _read(source, {})
    with loaded.origin.marking():
        return orient_case(loaded.case, options_of(SolveOptions, {"progress": progress, **options}))


def checked_for(loaded: Loaded, result: Result) -> Case:
    """The case, if it passes the checks that were due before ``result`` was made."""
    shed = result.unserved_energy is not None
    if result.problem == "simulation":
        findings = simulation_findings(loaded, False, shed, result)
    else:
        is_free, shed = result.has_free_directions, shed and result.problem != EXPANSION
        options = SolveOptions(problem=result.problem, free_direction=is_free, shed=shed)
        findings = all_findings(loaded, options)
    refuse_errors(findings)
    return loaded.case


def checked(source: CaseLike, options: SolveOptions = _PLAIN) -> Case:
    """The case, if ``validate`` finds no error in it; otherwise CaseError."""
    return _checked(source, options)[0]


def _checked(source: CaseLike, options: SolveOptions) -> tuple[Case, list[Finding]]:
    loaded = _read(source, {})
    findings = all_findings(loaded, options)
    refuse_errors(findings)
    warn(findings)
    return loaded.case, findings


def with_warnings(result: Result, findings: Iterable[Finding]) -> Result:
    """A result keeps the warnings about its case, since they may have decided it."""
    texts = [
        f"{finding.path}: {finding.message}".removeprefix(": ")
        for finding in findings
        if finding.severity == "warning"
    ]
    details = result.provenance | {"warnings": texts}
    return dataclasses.replace(result, provenance=details) if texts else result


@paused_gc()
def save(
    item: CaseLike | Result,
    path: StrPath,
    *,
    case: CaseLike | None = None,
    format: str | None = None,
) -> list[Finding]:
    """Write a case or a result, in the format that the suffix names; return what was lost.

    A result that was read from a file needs its ``case`` for any format but JSON.
    """
    target = Path(path)
    chosen = format_to_write(target, format, result=isinstance(item, Result))
    origin = Origin(str(path))
    if not isinstance(item, Result):
        loaded = load(item)
        with origin.marking():
            return origin.mark(implementation(chosen).write(loaded, target))
    case = item.case if case is None else load(case)
    if case is None and chosen is not NATIVE:
        raise UsageError(f"To write this result as {chosen.name}, pass its case too: case=...")
    with origin.marking():
        return origin.mark(implementation(chosen).write_result(item, case, target))


def load_result(source: ResultLike, *, case: CaseLike | None = None) -> Result:
    """Read a result from its JSON file or data, or raise CaseError.

    The file does not hold the ``case``. Give it for tables and displays in the case's units.
    """
    if case is not None:
        from gasblend.verification.verify import digest_mismatch

        result, own = load_result(source), load(case)
        warn(digest_mismatch(own, result))
        return dataclasses.replace(result, case=own)
    if isinstance(source, Result):
        return source
    if isinstance(source, dict):
        return Result.from_dict(source)
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"A result is a Result, a dict or a path, not {type(source).__name__}.")
    with Origin(str(source)).marking():
        try:
            document = read_json(Path(source))[0]
        except CaseError:
            others = {end for each in FORMATS.values() for end in each.suffixes} - {"", ".json"}
            if not os.path.isdir(source) and Path(source).suffix.lower() not in others:  # noqa: PTH112
                raise
            message = (
                "A result is read from JSON only, as `gasblend solve CASE -o result.json` "
                "writes it. The case comes first, and then its result."
            )
            raise CaseError(error("wrong-format", (), message)) from None
        return Result.from_dict(document)


def warn(findings: Iterable[Finding]) -> None:
    """At the caller's own line, however deep the call."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
    own = takewhile(lambda name: name.partition(".")[0] in ("gasblend", "contextlib"), modules)
    depth = len(list(own))
    for finding in findings:
        if finding.severity == "warning":
            warnings.warn(str(finding), CaseWarning, stacklevel=depth + 1)


def _read(source: CaseLike, options: ReadKeywords) -> Loaded:
    if isinstance(source, Case | dict):
        chosen = options_of(ReadOptions, options)
        if isinstance(source, Case) and not chosen.defaults:
            loaded = Loaded(parsed(source), [], Origin())
        else:
            loaded = read_dict(source if isinstance(source, dict) else source.to_dict(), chosen)
        return in_scenario(with_series(loaded, chosen), chosen.scenario)
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"A case is a Case, a dict, a path or a name, not {type(source).__name__}.")
    return read_case(source, options_of(ReadOptions, options))
