"""A benchmark's cases, and the values that are expected of them."""

import itertools
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gasblend.api import all_findings, checked
from gasblend.case.edit import edit
from gasblend.case.files import StrPath
from gasblend.case.findings import (
    CaseError,
    Finding,
    UsageError,
    did_you_mean,
    error,
    has_errors,
    show,
)
from gasblend.case.frozen import thaw
from gasblend.case.jsontext import read_json
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.resources import bundled_cases
from gasblend.case.schema import fields, table_names
from gasblend.convert.archives import files_in
from gasblend.convert.format import ReadOptions, Source
from gasblend.convert.loading import Origin, read_case, resolve
from gasblend.convert.registry import FORMATS
from gasblend.options import SolveOptions

EXPECTED_FILE = "expected.json"
_OTHER_FORMATS = ("gasblend-result", "gasblend-study", "gasblend-sweep", "gasblend-bench")
_SUMMARY = ("objective", "status", "origin", "at_least")


@dataclass(frozen=True)
class Expected:
    objective: float | None = None
    status: str | None = None
    at_least: bool = False
    """Whether a higher objective is welcome, as this one is only the best known."""
    values: dict[tuple[str, str, str], float] = field(default_factory=dict)


@dataclass(frozen=True)
class Entry:
    """A case of a suite, with its reader's warnings or the errors that keep it from a solve."""

    name: str
    case: Case | None
    expected: Expected = Expected()
    findings: list[Finding] = field(default_factory=list)


def read_suite(
    sources: Iterable[StrPath],
    free_direction: bool = False,
    scenarios: StrPath | None = None,
    scenario: str | None = None,
) -> list[Entry]:
    """Of folders, case files and bundled names; by default the bundled cases."""
    if scenarios is not None:
        if scenario is not None:
            raise UsageError("Give either a folder of nominations or one scenario, not both.")
        return _nominated(list(sources), scenarios, free_direction)
    entries: list[Entry] = []
    for source in list(sources) or bundled_cases().values():
        with Origin(str(source)).marking():
            path = resolve(source)
            is_suite = path.is_dir() and not _is_case(path)
            paths = _cases_in(path) if is_suite else [path]
        listing, listed = _expected_near(path if is_suite else path.parent)
        for each in paths:
            name = each.name if each.is_dir() else each.stem
            try:
                stated = listed.get(name) if scenario is None else {}
                options = ReadOptions(scenario=scenario)
                entries += _entries(each, name, stated, listing, free_direction, options)
            except CaseError as problem:
                entries.append(Entry(name, None, findings=problem.findings))
        if is_suite and listing is not None and listing.parent == path:
            for name in sorted(listed.keys() - {entry.name for entry in entries}):
                missing = error("missing-file", (name,), "The folder has no case of this name.")
                entries.append(Entry(name, None, findings=Origin(str(listing)).mark([missing])))
    return entries


def _nominated(networks: list[StrPath], scenarios: StrPath, free_direction: bool) -> list[Entry]:
    if not networks:
        raise UsageError("Name the GasLib network that the nominations are for.")
    entries: list[Entry] = []
    with Origin(str(scenarios)).marking(), files_in(resolve(scenarios), ".scn") as nominations:
        for network, path in itertools.product(networks, nominations):
            name = f"{Path(network).stem} {path.stem}" if networks[1:] else path.stem
            options = ReadOptions(format="gaslib", scenario=str(path))
            try:
                entries += _entries(Path(network), name, None, None, free_direction, options)
            except CaseError as problem:
                findings = [replace(each, file=name) for each in problem.findings]
                entries.append(Entry(name, None, findings=findings))
    return entries


def _cases_in(folder: Path) -> list[Path]:
    try:
        paths = [path for path in sorted(folder.iterdir()) if _is_case(path)]
    except OSError as problem:
        raise CaseError(error("unreadable-file", (), f"{problem.strerror}.")) from None
    if not paths:
        raise CaseError(error("missing-file", (), "The folder holds no cases."))
    return paths


def _is_case(path: Path) -> bool:
    if path.is_dir():
        return any(path.glob("[Jj]unction*.csv"))
    suffixes = tuple(s for f in FORMATS.values() if f.reads for s in f.suffixes if s)
    name = path.name.lower()
    if name == EXPECTED_FILE or name.startswith((".", "~$")) or name.endswith(".csv"):
        return False
    try:
        if name.endswith(".json"):
            head = Source(path, ReadOptions()).head
            return not any(f'"{other}"' in head[:200] for other in _OTHER_FORMATS)
    except CaseError:
        return True
    return name.endswith(suffixes)


def _expected_near(folder: Path) -> tuple[Path | None, dict[str, Any]]:
    for path in (folder / EXPECTED_FILE, Path(os.path.normpath(folder / ".." / EXPECTED_FILE))):
        if path.is_file():
            with Origin(str(path)).marking():
                listed = read_json(path)[0]
                if not isinstance(listed, dict):
                    raise _bad((), "The file must be an object with an entry for each case.")
            return path, listed
    return None, {}


def _entries(
    path: Path,
    name: str,
    listed: Any,
    listing: Path | None,
    free_direction: bool,
    options: ReadOptions | None = None,
) -> list[Entry]:
    loaded = read_case(path, options)
    posed = SolveOptions(free_direction=free_direction)
    findings = all_findings(loaded, posed)
    if has_errors(findings):
        raise CaseError(finding for finding in findings if finding.severity == "error")
    case = loaded.case
    is_own = listed is None
    stated = thaw(case.metadata.get("expected", {})) if is_own else listed
    keys: tuple[Any, ...] = ("metadata", "expected") if is_own else (name,)
    with Origin(str(path if is_own else listing)).marking():
        if not isinstance(stated, dict):
            raise _bad(keys, 'This must be an object, as in {"objective": 1.9}.')
        points = stated.get("points", [])
        if not isinstance(points, list) or not all(isinstance(point, dict) for point in points):
            raise _bad((*keys, "points"), "This must be a list of objects.")
        own = {key: value for key, value in stated.items() if key != "points"}
        doubts = [finding for finding in loaded.findings if finding.severity == "warning"]
        entries = [Entry(name, case, _expected(case, own, keys), doubts)]
        shared = {key: stated[key] for key in ("origin", "at_least") if key in stated}
        for index, point in enumerate(points):
            inputs = {key: value for key, value in point.items() if not _is_result(key)}
            outputs = shared | {key: point[key] for key in point.keys() - inputs.keys()}
            place = (*keys, "points", index)
            changed = checked(edit(case, dict(_changes(case, inputs, place))), posed)
            entries.append(Entry(f"{name} #{index + 1}", changed, _expected(case, outputs, place)))
    return entries


def _is_result(key: str) -> bool:
    return key in _SUMMARY or _result_table(key) is not None


def _result_table(name: str) -> str | None:
    found = ((table, fields(table, "result").get(name)) for table in table_names("result"))
    return next((table for table, field in found if field and field.type != "object"), None)


def _changes(
    case: Case, inputs: Mapping[str, Any], place: tuple[Any, ...]
) -> Iterator[tuple[str, Any]]:
    """A bare field is set wherever the case states it, or else wherever it can be."""
    for key, value in inputs.items():
        if "." in key:
            yield key, value
            continue
        tables = (table for table in table_names() if key in fields(table))
        rows = [(t, name, row) for t in tables for name, row in getattr(case, t).items()]
        if not rows:
            known = (name for table in table_names() for name in fields(table))
            raise _bad((*place, key), f"The case has no such field.{did_you_mean(key, known)}")
        for table, name, _ in [each for each in rows if key in vars(each[2])] or rows:
            yield f"{table}.{name}.{key}", value


def _expected(case: Case, stated: dict[str, Any], place: tuple[Any, ...]) -> Expected:
    def number(value: Any, *keys: str) -> float:
        if type(value) not in (int, float) or not abs(value) < 1e300:
            raise _bad((*place, *keys), f"{show(value)} must be a number.")
        return float(value)

    values = {}
    for key in sorted(stated.keys() - set(_SUMMARY)):
        table = _result_table(key)
        if table is None:
            known = [*_SUMMARY, *(f for t in table_names("result") for f in fields(t, "result"))]
            raise _bad((*place, key), f"A result has no such field.{did_you_mean(key, known)}")
        rows = dict(in_service(case, table))
        by_id = stated[key] if isinstance(stated[key], dict) else dict.fromkeys(rows, stated[key])
        for name, value in by_id.items():
            if name not in rows:
                advice = did_you_mean(name, rows)
                raise _bad((*place, key, name), f"The case has no such {table}.{advice}")
            values[table, name, key] = number(value, key, name)
    objective = number(stated["objective"], "objective") if "objective" in stated else None
    is_best_known = str(stated.get("origin")).lower().startswith("best known")
    status = str(stated["status"]) if "status" in stated else None
    return Expected(objective, status, bool(stated.get("at_least", is_best_known)), values)


def _bad(keys: tuple[Any, ...], message: str) -> CaseError:
    return CaseError(error("bad-expected", keys, message))
