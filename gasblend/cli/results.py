"""Solving for a command, and the options that say where its result goes."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from gasblend.api import save, with_warnings
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.cli.inputs import CaseReader
from gasblend.cli.output import Exit, print_json, printable, say
from gasblend.cli.printing import describe, summary
from gasblend.cli.progress import status_line
from gasblend.cli.stacking import Command, stacked
from gasblend.cli.targets import (
    Target,
    check_format,
    check_target,
    force_option,
    spare_case,
    takes_stdout,
    wrote,
)
from gasblend.convert.loading import Loaded
from gasblend.options import SolveOptions

MOST_ROWS = 50
_output_options = stacked(
    click.option(
        "-o",
        "--output",
        type=Target(".json"),
        help="Write the result: .json, .xlsx, a folder of CSV tables, or a graph file.",
    ),
    click.option("--to", "output_format", metavar="FORMAT", help="The format of that file."),
    force_option,
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and no more."),
    click.option("--all", "all_rows", is_flag=True, help="Print every row of long tables."),
)


@dataclass(frozen=True)
class Outlet:
    """Where a result is to go."""

    output: Path | None
    output_format: str | None
    force: bool
    as_json: bool
    all_rows: bool

    def check(self, *sources: str | None) -> None:
        """Refuse a bad output before the work is done."""
        if self.output is not None:
            check_format(self.output, self.output_format, result=True)
            check_target(self.output, *sources)
            spare_case(self.output, self.force)

    def deliver(self, result: Result, loaded: Loaded, overrides: dict[str, Any]) -> None:
        """Print and write a result; exit with its code if it has no state."""
        result, output = with_inputs(result, loaded, overrides), self.output
        if takes_stdout(output):
            say("\n".join(map(printable, summary(loaded.case, result))), err=True)
        elif self.as_json:
            print_json(result.to_dict())
        else:
            say("\n\n".join(describe(loaded.case, result, None if self.all_rows else MOST_ROWS)))
        if output is not None:
            wrote(output, save(result, output, case=loaded.case, format=self.output_format))
        if not result.solved:
            raise click.exceptions.Exit(Exit.NO_SOLUTION)


def result_options(command: Command) -> Command:
    """Add the output's options to a command, which receives them as ``outlet``."""

    @functools.wraps(command)
    def with_outlet(**arguments: Any) -> object:
        outlet = Outlet(*map(arguments.pop, Outlet.__match_args__))
        return command(outlet=outlet, **arguments)

    return _output_options(with_outlet)


def solved(
    name: str,
    reader: CaseReader,
    options: dict[str, Any],
    jobs: int = 1,
    check: Callable[[Case], None] = lambda case: None,
) -> tuple[Loaded, Result]:
    loaded = reader.read_valid(name, SolveOptions(**options))
    check(loaded.case)
    from gasblend.solving.solve import solve_case
    from gasblend.study.steps import in_processes

    with status_line() as progress:
        chosen = SolveOptions(progress=progress, **options)
        return loaded, solve_case(loaded.case, chosen, in_processes(jobs))


def with_inputs(result: Result, loaded: Loaded, overrides: dict[str, Any]) -> Result:
    """With what the command changed in its case, and warned of."""
    if overrides := {path: value for path, value in overrides.items() if path != "units"}:
        result = replace(result, provenance=result.provenance | {"overrides": overrides})
    return with_warnings(result, loaded.findings)
