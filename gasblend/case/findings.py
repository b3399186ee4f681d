"""Mistakes and doubts about an input, as data."""

import difflib
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

Severity = Literal["error", "warning", "note"]
Keys = tuple[str | int, ...]


@dataclass(frozen=True)
class Finding:
    """One thing to tell the user. The codes are stable, and listed in the docs.

    An error stops the work, a warning is a doubt, and a note tells what was assumed.
    """

    code: str
    severity: Severity
    keys: Keys
    message: str
    file: str | None = None
    place: str | None = None
    """Where that is in the file's own terms: a line, a sheet and cell, a node."""

    @property
    def path(self) -> str:
        """The field in the case, as in ``pipe.P1.length``; empty for the case as a whole."""
        return ".".join(map(str, self.keys))

    def to_dict(self) -> dict[str, str | None]:
        """As JSON data."""
        names = ("code", "severity", "path", "message", "file", "place")
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        where = "".join(f"{part}: " for part in (self.file, self.place, self.path) if part)
        return f"{self.severity}: {where}{self.message} [{self.code}]"


def error(code: str, keys: Keys, message: str, place: str | None = None) -> Finding:
    return Finding(code, "error", keys, message, place=place)


def warning(code: str, keys: Keys, message: str, place: str | None = None) -> Finding:
    return Finding(code, "warning", keys, message, place=place)


def note(code: str, keys: Keys, message: str, place: str | None = None) -> Finding:
    return Finding(code, "note", keys, message, place=place)


def has_errors(findings: Iterable[Finding]) -> bool:
    return any(finding.severity == "error" for finding in findings)


class CaseError(ValueError):
    """The input cannot be used; ``findings`` holds every reason."""

    def __init__(self, findings: Finding | Iterable[Finding]) -> None:
        self.findings = [findings] if isinstance(findings, Finding) else list(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


class UsageError(ValueError):
    """An argument asks for something that does not exist, such as an unknown solver."""


class CaseWarning(UserWarning):
    """A finding that does not stop the work, raised where no list of findings is returned."""


def nearest(name: str, known: Iterable[str], cutoff: float = 0.5) -> str | None:
    """The known name that ``name`` most likely misspells; never the opposite limit."""
    folded = {each.casefold(): each for each in known if not is_opposite(name, each)}
    matches = difflib.get_close_matches(name.strip().casefold()[:200], folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def is_opposite(name: str, other: str) -> bool:
    """Whether one names a lower limit and the other an upper one."""
    return (side := _side(name)) != 0 and side == -_side(other)


@lru_cache(maxsize=256)
def _side(name: str) -> int:
    # Neither "nominal", "terminal" nor "kg/min" is a minimum.
    words = name.rpartition(".")[2] if "_" in name else name
    lower = re.search(r"(?<!no)(?<!ter)(?<!/)min|lowe(r|st)", words[:200], re.I)
    return bool(re.search(r"max|upper|highest", words[:200], re.I)) - bool(lower)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing if no known name is close."""
    match = nearest(name, known)
    return f" Did you mean {show(match)}?" if match is not None else ""


def show(value: Any, limit: int = 60) -> str:
    """A value as the user wrote it, cut to fit in a message."""
    try:
        text = json.dumps(value, ensure_ascii=False, default=str)
    except (TypeError, ValueError, RecursionError):
        text = f"<{type(value).__name__}>"
    text = text.encode(errors="backslashreplace").decode()
    return text if len(text) <= limit else text[: limit - 3] + "..."


def list_some(names: Iterable[str], limit: int = 10) -> str:
    """Names joined by commas, with a count in place of a long tail."""
    items = list(names)
    rest = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(items[:limit]) + rest


def refuse_errors(findings: list[Finding]) -> None:
    if has_errors(findings):
        raise CaseError(findings)
