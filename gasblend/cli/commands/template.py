"""gasblend template"""

import os
from pathlib import Path

import click

from gasblend.api import save
from gasblend.case.findings import CaseError, error
from gasblend.cli.targets import case_target, wrote
from gasblend.convert.registry import format_to_write
from gasblend.convert.tables.folder import write_tables
from gasblend.convert.tables.starter import guide, starter_case, starter_tables
from gasblend.units.systems import SYSTEMS


@click.command("template", short_help="Write a small valid case to type over.")
@case_target(default="case.xlsx")
@click.option(
    "--units",
    type=click.Choice(SYSTEMS, case_sensitive=False),
    default="eu",
    show_default=True,
    help="barg, Nm³/h and MWh; psig, MMscfd and MMBtu for us; the format's own for si.",
)
@click.option("--currency", metavar="CODE", help="In place of EUR for eu, and USD for us.")
@click.option("--force", is_flag=True, help="Replace OUT if it exists.")
def command(
    output: Path, output_format: str | None, units: str, currency: str | None, force: bool
) -> None:
    """Write a small valid case to type over: a workbook, a folder of CSV tables or JSON.

    OUT is case.xlsx unless it is given.
    """
    # Writing to a folder replaces only a case that was written there, whose mark this is.
    taken = output / "version.csv" if os.path.isdir(output) else output  # noqa: PTH112
    if os.path.lexists(taken) and not force:
        message = f"{output} exists. Choose another name, or replace it with --force."
        raise CaseError(error("unwritable-file", (), message))
    case, chosen = starter_case(units, currency), format_to_write(output, output_format).name
    if chosen == "xlsx":
        from gasblend.convert.tables.workbook import write_workbook

        findings = write_workbook(output, [guide(), *starter_tables(case)])
    elif chosen == "csv":
        findings = write_tables(starter_tables(case), output)
    else:
        findings = save(case, output, format=output_format)
    wrote(output, findings, f". Edit it, then run: gasblend validate {output}")
