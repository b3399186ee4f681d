"""gasblend solve"""

from typing import Any

import click

from gasblend.cli.inputs import CaseReader, case_options
from gasblend.cli.results import Outlet, result_options, solved
from gasblend.cli.solve_options import h2_target_option, proof_options, shed_option, solve_options


@click.command("solve")
@click.argument("name", metavar="CASE")
@result_options
@solve_options
@shed_option
@h2_target_option
@proof_options
@click.option(
    "--bound/--no-bound",
    default=None,
    help="Work on a bound for the objective, or skip it. By default small cases get a quick one.",
)
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Use N processes for steps in time that nothing links.",
)
@case_options
def command(name: str, reader: CaseReader, outlet: Outlet, jobs: int, **options: Any) -> None:
    """Find the best dispatch of a case, and its prices."""
    outlet.check(name)
    loaded, result = solved(name, reader, options, jobs)
    outlet.deliver(result, loaded, reader.changes)
