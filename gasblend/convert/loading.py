"""From a path or a bundled name to a case whose findings point into its file."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gasblend.case.edit import edit
from gasblend.case.files import StrPath
from gasblend.case.findings import CaseError, Finding, Keys, did_you_mean, error, warning
from gasblend.case.frozen import of_scenario, scenario_of
from gasblend.case.memory import paused_gc
from gasblend.case.parser import parse_case
from gasblend.case.records import Case
from gasblend.case.resources import bundled_cases
from gasblend.case.schema import blank_case
from gasblend.changes import scenarios
from gasblend.changes.series import check_series_changes
from gasblend.changes.values import apply_defaults, in_own_units
from gasblend.checks.constants import check_changes
from gasblend.convert import gis
from gasblend.convert.format import Document, ReadOptions, Source
from gasblend.convert.registry import format_to_read, implementation


@dataclass(frozen=True)
class Origin:
    """The file that a case came from."""

    name: str | None = None
    locate: Callable[[Keys], str | None] = lambda keys: None

    def mark(self, findings: Iterable[Finding]) -> list[Finding]:
        """The findings, each with its file and its place there."""
        return [
            replace(f, file=f.file or self.name, place=f.place or self.locate(f.keys))
            for f in findings
        ]

    @contextmanager
    def marking(self, earlier: Iterable[Finding] = ()) -> Iterator[None]:
        """Mark the findings of a CaseError raised in the block, after the ``earlier`` ones."""
        try:
            yield
        except CaseError as problem:
            raise CaseError(self.mark([*earlier, *problem.findings])) from None


@dataclass(frozen=True)
class Loaded:
    case: Case
    findings: list[Finding]
    """What the reader assumed or could not carry."""
    origin: Origin


def resolve(name: StrPath) -> Path:
    """A file of that name wins over a bundled case."""
    if os.path.exists(name):  # noqa: PTH110 - Path.exists raises on a bad name
        return Path(name)
    bundled = bundled_cases()
    if str(name) in bundled:
        return bundled[str(name)]
    path = Path(name)
    try:
        neighbours = [entry.name for entry in path.parent.iterdir()]
    except (OSError, ValueError):
        neighbours = []
    advice = did_you_mean(path.name, [*bundled, *neighbours])
    message = f"There is no such file, and no bundled case of that name.{advice}"
    raise CaseError(error("missing-file", (), message))


def read_case(name: StrPath, options: ReadOptions | None = None) -> Loaded:
    """Read a case in any format and check it against the schema, or raise CaseError."""
    options = _with_time_read(options or ReadOptions())
    with paused_gc():
        with Origin(str(name)).marking():
            source = Source(resolve(name), options)
        # A code page that had to be assumed may be the cause of a syntax error.
        with Origin(str(name)).marking(source.findings):
            file_format = format_to_read(source)
            document = implementation(file_format).read(source)
        if file_format not in gis.FORMATS:
            document.findings += _unused_for_maps(options)
        document.findings[:0] = source.findings
        loaded = case_from(document, source.options.defaults, str(name))
        return in_scenario(with_series(loaded, options), source.scenario)


def _unused_for_maps(options: ReadOptions) -> Iterator[Finding]:
    for name in ("snap", "crs", "layers", "attributes"):
        if getattr(options, name) not in (None, {}):
            message = f"The option for {name} has no effect, since this is no GIS file."
            yield warning("no-effect", (), message)


def _with_time_read(options: ReadOptions) -> ReadOptions:
    if not options.time:
        return options
    blank = parse_case(blank_case())
    changes = {f"time.{name}": value for name, value in options.time.items()}
    return replace(options, time=edit(blank, in_own_units(changes, blank)).time.to_dict())


def with_series(loaded: Loaded, options: ReadOptions) -> Loaded:
    """With the series and the settings of time that the options give."""
    case, origin, findings = loaded.case, loaded.origin, loaded.findings
    options = _with_time_read(options)
    if options.series is not None:
        from gasblend.convert.series import add_series

        name = str(options.series) if isinstance(options.series, str | os.PathLike) else "series"
        with origin.marking(findings), Origin(name).marking():
            document = add_series(case.to_dict(), options)
        added = case_from(document, {}, name)
        case, findings = of_scenario(added.case, scenario_of(case)), findings + added.findings

        def locate(keys: Keys) -> str | None:
            cell = document.locate(keys)
            return f"{name}, {cell}" if cell else loaded.origin.locate(keys)

        origin = Origin(origin.name, locate)
    if options.timezone is not None and options.series is None and not origin.locate(("series",)):
        message = "The time zone has no effect, since no table of series is read."
        findings = [*findings, warning("no-effect", (), message)]
    timed = edit(case, {f"time.{name}": value for name, value in options.time.items()})
    doubts = check_series_changes(case, timed, {}) if timed is not case else ()
    return Loaded(timed, [*findings, *doubts], origin)


def in_scenario(loaded: Loaded, name: str | None) -> Loaded:
    """With that scenario applied. A finding about a field that it sets points at the scenario."""
    if name is None:
        return loaded
    case, origin, findings = loaded.case, loaded.origin, loaded.findings
    with origin.marking(findings):
        changed = scenarios.with_scenario(case, name)
    paths = scenarios.changed_fields(case, name)

    def locate(keys: Keys) -> str | None:
        if keys not in paths:
            return origin.locate(keys)
        cell = origin.locate(("scenario", name, "set", paths[keys]))
        return ", ".join(filter(None, [f"scenario {name}", cell and f"at {cell}"]))

    located = Origin(origin.name, locate)
    changes = case.scenario[name].set
    doubts = [*check_changes(case, changed, changes), *check_series_changes(case, changed, changes)]
    return Loaded(changed, findings + located.mark(doubts), located)


def case_from(document: Document, defaults: Mapping[str, Any], name: str | None = None) -> Loaded:
    origin = Origin(name, document.locate)
    with origin.marking(document.findings):
        apply_defaults(document.data, defaults)
        return Loaded(parse_case(document.data), origin.mark(document.findings), origin)
