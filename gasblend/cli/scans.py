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
from gasblend.cli.showing import layout_option, refuse_unused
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
from gasblend.report.api import is_map_path
from gasblend.units.display import display_of

if TYPE_CHECKING:
    from gasblend.planning.scan import Answers, Question, Scan

MOST_ROWS, WIDEST_CELL = 30, 48
_options = stacked(
    click.option(
        "-o",
        "--output",
        "outputs",
        type=Target(".csv"),
        multiple=True,
        help="Write the table as .csv, .xlsx or .json, or the map as .png, .svg, .pdf or .html; "
        "- prints CSV. Repeat it for more.",
    ),
    layout_option,
    force_option,
    click.option("--json", "as_json", is_flag=True, help="Print the table as JSON, and no more."),
    click.option("--all", "all_rows", is_flag=True, help="Print every row of a long table."),
    worker_options,
)


@dataclass(frozen=True)
class Scanner:
    """Runs a scan as the command line asks."""

    outputs: tuple[Path, ...]
    layout: str
    force: bool
    as_json: bool
    all_rows: bool
    jobs: int
    scheduler: str | None

    @property
    def output(self) -> Path | None:
        """The first table, from which an interrupted scan resumes."""
        return next((path for path in self.outputs if not is_map_path(path)), None)

    def check(self, source: str) -> None:
        """Refuse a bad output before the work is done."""
        from gasblend.study.table import check_table_path

        if not any(map(is_map_path, self.outputs)):
            refuse_unused(["layout"], "without a map, such as -o map.png")
        for path in self.outputs:
            check_target(path, source)
            if not is_map_path(path):
                check_table_path(path, "a map as .png, .svg, .pdf or .html")
                spare_case(path, self.force)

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
        is_taken = self.as_json or any(map(takes_stdout, self.outputs))
        say("\n".join(map(printable, summary)), err=is_taken)
        for path in dict.fromkeys(self.outputs):
            if is_map := is_map_path(path):
                scan.plot(path, layout=self.layout)
            wrote(path, [] if is_map or path == self.output else scan.save(path))
        if any(row["status"] == "fault" for row in scan.all_rows):
            raise click.exceptions.Exit(Exit.FAULT)


def scan_options(command: Command) -> Command:
    """Add a scan's options to a command, which receives them as ``scanner``."""

    @functools.wraps(command)
    def with_scanner(**arguments: Any) -> object:
        if arguments["as_json"]:
            arguments["outputs"] = tuple(p for p in arguments["outputs"] if not takes_stdout(p))
        scanner = Scanner(*map(arguments.pop, Scanner.__match_args__))
        return command(scanner=scanner, **arguments)

    return _options(with_scanner)


def _overview(scan: Scan, headings: dict[str, str], most: int | None) -> str:
    def text(value: Any) -> str:
        if not isinstance(value, str):
            return "-" if value is None else display.figure(value, 5)
        return value if most is None or len(value) <= WIDEST_CELL else value[:WIDEST_CELL] + "..."

    rows, display = scan.rows, display_of(scan.case)
    headings = headings | {"scenario": "scenario"} if scan.case.scenario else headings
    cells = [[text(row.get(column)) for column in headings] for row in map(scan.shown, rows[:most])]
    more = f"\n... of {len(rows):,}; see --all or -o" * (len(cells) < len(rows))
    return format_table(list(headings.values()), cells) + more
