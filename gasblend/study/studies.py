"""Study files: a sweep and its figure, written down."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gasblend.api import with_changes
from gasblend.case.files import StrPath, writable_now
from gasblend.case.findings import CaseError, Finding, UsageError, did_you_mean, error, show
from gasblend.case.jsontext import read_json
from gasblend.case.resources import bundled_cases, data_folder
from gasblend.case.validation import schema_findings
from gasblend.convert.format import ReadOptions
from gasblend.convert.loading import Origin, read_case
from gasblend.study.axes import Grid, grid_of, read_axis
from gasblend.study.columns import result_columns
from gasblend.study.journal import Progress
from gasblend.study.panels import Panel, check_panels, plot_sweep
from gasblend.study.plan import Plan
from gasblend.study.sweeps import fullest, plan_for, run_sweep
from gasblend.study.table import Sweep
from gasblend.study.workers import Workers, open_workers

FORMAT, VERSION = "gasblend-study", "1.0"


@dataclass(frozen=True)
class Study:
    """A study file that has been checked against its case."""

    name: str
    title: str
    plan: Plan
    grid: Grid
    panels: list[Panel]
    search_every: int | None
    findings: list[Finding]

    def run(
        self,
        workers: Workers,
        folder: Path | None,
        figure_format: str = "png",
        progress: Callable[[Progress], None] | None = None,
    ) -> Sweep:
        if folder is None:
            return run_sweep(self.plan, self.grid, workers, None, self.search_every, progress)
        from gasblend.figures import check_picture_path

        table_path, figure = folder / f"{self.name}.csv", folder / f"{self.name}.{figure_format}"
        check_picture_path(figure)
        writable_now(figure)
        table = run_sweep(self.plan, self.grid, workers, table_path, self.search_every, progress)
        if table.has_solutions:
            plot_sweep(table, figure, self.panels, self.title)
        return table


def run_study(
    source: StrPath,
    folder: StrPath | None = None,
    *,
    figure_format: str = "png",
    jobs: int = 1,
    scheduler: Any = None,
    scenario: str | None = None,
) -> Sweep:
    """Run a study file, or a bundled study. Its table and its figure go into ``folder``."""
    study = read_study(source, scenario)
    with open_workers(jobs, scheduler) as workers:
        return study.run(workers, None if folder is None else Path(folder), figure_format)


def bundled_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted(data_folder("cases").glob("studies/*.json"))}


def read_studies(
    sources: Iterable[StrPath], scenario: str | None = None, units: str | None = None
) -> list[Study]:
    """Of files, folders and bundled names; by default all that are bundled. Errors come at once."""
    studies: dict[str, Study] = {}
    findings: list[Finding] = []
    for source in list(sources) or bundled_studies().values():
        is_folder = os.path.isdir(source)  # noqa: PTH112 - Path.is_dir raises on a bad name
        found = sorted(Path(source).glob("*.json")) if is_folder else []
        paths: list[StrPath] = [path for path in found if _is_study(path)]
        for path in paths or [source]:
            try:
                study = read_study(path, scenario, units)
            except CaseError as problem:
                findings += problem.findings
                continue
            if studies.setdefault(study.name.casefold(), study) is not study:
                raise UsageError(f"Two studies are named {study.name}; their files would clash.")
    if findings:
        raise CaseError(findings)
    return list(studies.values())


def read_study(source: StrPath, scenario: str | None = None, units: str | None = None) -> Study:
    with Origin(str(source)).marking():
        path = _resolve(source)
        document, findings = read_json(path)
        _check_format(document)
        beside = path.parent / document["case"]
        is_file = os.path.exists(beside) or document["case"] not in bundled_cases()  # noqa: PTH110
        case_path = beside if is_file else bundled_cases()[document["case"]]
        loaded = read_case(case_path, ReadOptions(scenario=scenario))
        with _about("set"):
            changes = document.get("set", {}) | ({"units": units} if units else {})
            case, doubts = with_changes(loaded.case, changes)
        with _about("vary"):
            grid = grid_of(case, [read_axis(case, axis.items()) for axis in document["vary"]])
        title, panels = document.get("title", path.stem), document.get("panels", [])
        with _about("columns"):
            columns = result_columns(fullest(case, grid), document.get("columns"))
        with _about("panels"):
            if not document.get("columns"):
                drawn = [name for p in panels for name in ([p] if isinstance(p, str) else p)]
                columns = result_columns(fullest(case, grid), None, also=drawn)
            check_panels(panels, [".".join(keys) for keys in columns])
        options = dict(document.get("options", {}))
        options |= {key: int(options[key]) for key in options.keys() & {"starts", "search_every"}}
        search_every = options.pop("search_every", None)
        with _about("options"), loaded.origin.marking():
            plan = replace(plan_for(case, grid, document.get("columns"), options), columns=columns)
    findings = Origin(str(source)).mark(findings + doubts) + loaded.findings
    return Study(path.stem, title, plan, grid, panels, search_every, findings)


def _resolve(source: StrPath) -> Path:
    bundled = bundled_studies()
    if os.path.isfile(source):  # noqa: PTH113 - Path.is_file raises on a bad name
        return Path(source)
    if str(source) in bundled:
        return bundled[str(source)]
    advice = did_you_mean(Path(source).name, bundled)
    message = f"There is no study file there, and no bundled study of that name.{advice}"
    raise CaseError(error("missing-file", (), message))


def _is_study(path: Path) -> bool:
    """A file that cannot be read may be one, and is reported."""
    try:
        document = read_json(path)[0]
    except CaseError:
        return True
    return isinstance(document, dict) and (document.get("format") == FORMAT or "vary" in document)


def _check_format(document: Any) -> None:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        message = f'A study is a JSON object with "format": "{FORMAT}".'
        raise CaseError(error("wrong-format", ("format",), message))
    if document.get("version") != VERSION:
        stated = show(document["version"]) if "version" in document else "missing"
        message = f'The version is {stated}; this gasblend reads studies of version "{VERSION}".'
        raise CaseError(error("version-invalid", ("version",), message))
    if findings := schema_findings(document, "study", VERSION):
        raise CaseError(_reworded(finding) for finding in findings)
    if not document["case"].strip():
        raise CaseError(error("missing-field", ("case",), "Name a case file or a bundled case."))


def _reworded(finding: Finding) -> Finding:
    if finding.message not in ("[] should be non-empty", "{} should be non-empty"):
        return finding
    message = 'Give at least one field to vary, as in [{"delivery.D1.energy_max": "100:160:1"}].'
    return error("missing-field", finding.keys, message)


@contextmanager
def _about(field: str) -> Iterator[None]:
    """What would be wrong usage of the command is a mistake in this field of the file."""
    try:
        yield
    except UsageError as problem:
        raise CaseError(error("bad-study", (field,), str(problem))) from None
