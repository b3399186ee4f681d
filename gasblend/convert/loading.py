"""From a path or a bundled name to a case whose findings point into its file."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gasblend.case.files import StrPath
from gasblend.case.findings import CaseError, Finding, Keys, did_you_mean, error
from gasblend.case.memory import paused_gc
from gasblend.case.parser import parse_case
from gasblend.case.records import Case
from gasblend.case.resources import bundled_cases
from gasblend.changes import scenarios
from gasblend.changes.values import apply_defaults
from gasblend.checks.constants import check_changes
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
    with paused_gc():
        with Origin(str(name)).marking():
            source = Source(resolve(name), options or ReadOptions())
        # A code page that had to be assumed may be the cause of a syntax error.
        with Origin(str(name)).marking(source.findings):
            document = implementation(format_to_read(source)).read(source)
        document.findings[:0] = source.findings
        loaded = case_from(document, source.options.defaults, str(name))
        return in_scenario(loaded, source.scenario)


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
    doubts = check_changes(case, changed, case.scenario[name].set)
    return Loaded(changed, findings + located.mark(doubts), located)


def case_from(document: Document, defaults: Mapping[str, Any], name: str | None = None) -> Loaded:
    origin = Origin(name, document.locate)
    with origin.marking(document.findings):
        apply_defaults(document.data, defaults)
        return Loaded(parse_case(document.data), origin.mark(document.findings), origin)
