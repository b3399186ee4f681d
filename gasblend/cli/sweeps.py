"""What ``sweep`` and ``study`` print about a table, and their exit code."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gasblend.cli.output import Exit, format_table, printable, say
from gasblend.study.choices import spelt

if TYPE_CHECKING:
    from gasblend.study.table import Sweep

MOST_LINES = 70


@contextmanager
def kept_on_interrupt(output: Path | None, things: str = "points") -> Iterator[None]:
    from gasblend.study.journal import partial_path

    try:
        yield
    except KeyboardInterrupt:
        if output is not None and partial_path(output).exists():
            kept = f"The finished {things} are in {partial_path(output)}."
            say(f"{kept} The same command resumes.", err=True)
        raise


def overview(table: Sweep, columns: tuple[str, ...]) -> str:
    def text(value: Any) -> str:
        if isinstance(value, str | bool):
            return printable(spelt(value))
        return "-" if value is None else f"{value:.7g}"

    width = min(table.columns.index("max_residual"), len(table.varied) + (10 if columns else 2))
    rows = [list(map(text, row[:width])) for row in table.rows[:MOST_LINES]]
    header = list(map(printable, table.columns[:width]))
    more = f"\n... of {len(table.rows):,}; see -o" if len(table.rows) > MOST_LINES else ""
    return format_table(header, rows, text_columns=0) + more


def summary(table: Sweep, name: str) -> Iterator[str]:
    statuses = table.column("status")
    counts = ", ".join(f"{n:,} {s.replace('_', ' ')}" for s, n in Counter(statuses).most_common())
    resumed = " (resumed)" if table.provenance["resumed"] else ""
    if scenario := table.provenance.get("scenario"):
        name += f", scenario {scenario}"
    yield f"{name}: {len(statuses):,} point{'s' * (len(statuses) > 1)}{resumed}, {counts}"
    seen = set()
    for row, objective in zip(table.rows, table.column("objective"), strict=True):
        status = row[len(table.varied)]
        if objective is None and status not in seen:
            seen.add(status)
            point = ", ".join(map(spelt, row[: len(table.varied)]))
            yield f"  {status.replace('_', ' ')}, first at {point}: {row[-1]}"
    others = None
    for each in table.breakpoints[:MOST_LINES]:
        if each.others != others:
            others = each.others
            fixed = "".join(f", with {path} = {spelt(value)}" for path, value in others.items())
            yield f"As {each.path} rises{fixed}:"
        yield f"  {each}"
    if len(table.breakpoints) > MOST_LINES:
        yield f"... of {len(table.breakpoints):,} breakpoints; the table has them all."


def exit_if_unsolved(table: Sweep) -> None:
    if "fault" in table.column("status"):
        raise click.exceptions.Exit(Exit.FAULT)
    if not table.has_solutions:
        is_invalid = set(table.column("status")) == {"invalid"}
        raise click.exceptions.Exit(Exit.INVALID_INPUT if is_invalid else Exit.NO_SOLUTION)
