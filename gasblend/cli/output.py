"""Exit codes, and plain text for the terminal."""

import json
import os
import re
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import Any

import click

from gasblend.case.findings import CaseError, Finding, error

MOST_OF_A_KIND = 20
_COLOURS = {"error": "red", "warning": "yellow", "note": None}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class Exit(IntEnum):
    INVALID_INPUT = 1
    NO_SOLUTION = 3
    FAULT = 4
    INTERRUPTED = 130


def printable(text: str) -> str:
    """Control characters in a user's text must not reach the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def say(text: str | bytes, *, err: bool = False, nl: bool = True) -> None:
    """Print. A reader that has left, as ``head`` does, changes neither files nor exit code."""
    try:
        click.echo(text, err=err, nl=nl)
    except OSError as problem:
        # What is still buffered would fail again when Python exits.
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), (sys.stderr if err else sys.stdout).fileno())
        if not isinstance(problem, BrokenPipeError) and not err:
            message = f"Cannot write to standard output: {problem.strerror}."
            raise CaseError(error("unwritable-file", (), message)) from problem


def print_findings(
    findings: Iterable[Finding], *, most: int = MOST_OF_A_KIND, err: bool = True
) -> None:
    """A line for each finding, and a count for those past the first ``most`` of a code.

    A warning can change the answer, so each is shown.
    """
    findings = list(findings)
    counts = Counter(finding.code for finding in findings if finding.severity != "warning")
    seen: Counter[str] = Counter()
    for finding in findings:
        is_warning = finding.severity == "warning"
        seen[finding.code] += not is_warning
        if is_warning or seen[finding.code] <= most or counts[finding.code] == most + 1:
            say(click.style(printable(str(finding)), fg=_COLOURS[finding.severity]), err=err)
    for code, count in counts.items():
        if count > most + 1:
            more = f"... and {count - most:,} more [{code}]; `gasblend validate --json` lists all."
            say(more, err=err)


def print_json(data: Any) -> None:
    say(json.dumps(data, indent=2, allow_nan=False))


def format_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> str:
    """Aligned columns: the first ``text_columns`` to the left, the numbers to the right."""
    lines = [list(header), *([printable(cell) for cell in row] for row in rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            cell.ljust(width) if column < text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    )
