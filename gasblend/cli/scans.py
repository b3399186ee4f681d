"""What the commands that scan share: their output options, progress and exit code."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gasblend.cli.output import Exit, format_table, print_json, printable, say
from gasblend.cli.progress import progress_bar
from gasblend.cli.solve_options import worker_options
from gasblend.cli.stacking import Command, stacked
from gasblend.cli.sweeps import kept_on_interrupt
from gasblend.cli.targets import (
    Target,
    check_target,
    force_option,
    spare_case,
    stream_of,
    takes_stdout,
    wrote,
)
from gasblend.convert.loading import Loaded

if TYPE_CHECKING:
    from gasblend.planning.scan import Answers, Question, Scan

MOST_ROWS, WIDEST_CELL = 30, 48
_options = stacked(
    click.option(
        "-o", "--output", type=Target(".csv"), help="Write .csv, .xlsx or .json; - prints CSV."
    ),
    force_option,
    click.option("--json", "as_json", is_flag=True, help="Print the table as JSON, and no more."),
    click.option("--all", "all_rows", is_flag=True, help="Print every row of a long table."),
    worker_options,
)


@dataclass(frozen=True)
class Scanner:
    """Runs a scan as the command line asks."""

    output: Path | None
    force: bool
    as_json: bool
    all_rows: bool
    jobs: int
    scheduler: str | None

    def check(self, source: str) -> None:
        """Refuse a bad output before the work is done."""
        from gasblend.study.table import check_table_path

        if self.output is not None:
            check_target(self.output, source)
            check_table_path(self.output)
            spare_case(self.output, self.force)

    def run(self, kind: type[Answers], question: Question, loaded: Loaded, things: str) -> Answers:
        """The answers, which are also written. ``things`` are what the progress bar counts."""
        from gasblend.planning.scan import run_scan
        from gasblend.study.workers import open_workers

        with (
            kept_on_interrupt(None if stream_of(self.output) else self.output, "rows"),
            progress_bar(things) as progress,
            open_workers(self.jobs, self.scheduler) as workers,
            loaded.origin.marking(),
        ):
            return run_scan(kind, question, loaded.case, workers, self.output, progress)

    def deliver(self, scan: Scan, headings: dict[str, str], summary: Iterable[str]) -> None:
        """Print the columns that have ``headings``, and the summary; exit if a process died."""
        if self.as_json:
            print_json(scan.to_dict())
        elif self.output is None:
            say(_overview(scan, headings, None if self.all_rows else MOST_ROWS) + "\n")
        say("\n".join(map(printable, summary)), err=self.as_json or takes_stdout(self.output))
        if self.output is not None:
            wrote(self.output)
        if any(row["status"] == "fault" for row in scan.all_rows):
            raise click.exceptions.Exit(Exit.FAULT)


def scan_options(command: Command) -> Command:
    """Add a scan's options to a command, which receives them as ``scanner``."""

    @functools.wraps(command)
    def with_scanner(**arguments: Any) -> object:
        if arguments["as_json"] and takes_stdout(arguments["output"]):
            arguments["output"] = None
        scanner = Scanner(*map(arguments.pop, Scanner.__match_args__))
        return command(scanner=scanner, **arguments)

    return _options(with_scanner)


def _overview(scan: Scan, headings: dict[str, str], most: int | None) -> str:
    def text(value: Any) -> str:
        if not isinstance(value, str):
            return "-" if value is None else f"{value:.5g}"
        return value if most is None or len(value) <= WIDEST_CELL else value[:WIDEST_CELL] + "..."

    rows = scan.rows
    headings = headings | {"scenario": "scenario"} if scan.case.scenario else headings
    cells = [[text(row.get(column)) for column in headings] for row in rows[:most]]
    more = f"\n... of {len(rows):,}; see --all or -o" * (len(cells) < len(rows))
    return format_table(list(headings.values()), cells) + more
