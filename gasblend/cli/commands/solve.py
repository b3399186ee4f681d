"""gasblend solve"""

from pathlib import Path
from typing import Any

import click

from gasblend.cli.inputs import CaseReader, case_options
from gasblend.cli.progress import status_line
from gasblend.cli.results import check_output, deliver, result_options
from gasblend.cli.solve_options import proof_options, solve_options
from gasblend.options import SolveOptions


@click.command("solve")
@click.argument("name", metavar="CASE")
@result_options
@solve_options
@proof_options
@click.option(
    "--bound/--no-bound",
    default=None,
    help="Work on a bound for the objective, or skip it. By default small cases get a quick one.",
)
@case_options
def command(
    name: str,
    reader: CaseReader,
    output: Path | None,
    output_format: str | None,
    force: bool,
    as_json: bool,
    all_rows: bool,
    **options: Any,
) -> None:
    """Find the best dispatch of a case, and its prices."""
    check_output(name, output, output_format, force)
    loaded = reader.read_valid(name, options["free_direction"])
    from gasblend.solving.solve import solve_case

    with status_line() as progress:
        result = solve_case(loaded.case, SolveOptions(progress=progress, **options))
    deliver(
        result,
        loaded,
        reader.changes,
        output=output,
        output_format=output_format,
        as_json=as_json,
        all_rows=all_rows,
    )
