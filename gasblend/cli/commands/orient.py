"""gasblend orient"""

import textwrap
from pathlib import Path
from typing import Any

import click

from gasblend.api import save
from gasblend.cli.inputs import CaseReader, case_options
from gasblend.cli.output import Exit, print_findings, printable, say
from gasblend.cli.progress import status_line
from gasblend.cli.solve_options import solve_options
from gasblend.cli.targets import case_target, check_target, takes_stdout, wrote
from gasblend.options import SolveOptions
from gasblend.units.display import display_of


@click.command("orient", short_help="Fix the directions and valve states of the best dispatch.")
@click.argument("name", metavar="CASE")
@case_target()
@solve_options
@case_options
def command(
    name: str, output: Path, output_format: str | None, reader: CaseReader, **options: Any
) -> None:
    """Write a case with the directions and valve states of its best dispatch fixed.

    One-way pipes are turned with --free-direction, or if the case is invalid as drawn.
    """
    check_target(output, name)
    loaded = reader.read(name)
    print_findings(loaded.findings, most=3)
    from gasblend.solving.orient import orient_case

    with loaded.origin.marking(), status_line() as progress:
        found = orient_case(loaded.case, SolveOptions(progress=progress, **options))
    if found.case is None:
        advice = "`gasblend solve` says which limits to relax."
        say(f"{printable(found.result.message or '')} {advice}", err=True)
        raise click.exceptions.Exit(Exit.NO_SOLUTION)
    findings = save(found.case, output, format=output_format)
    aside = takes_stdout(output)
    for kind in ("turned", "closed", "bypassed", "undecided"):
        edges = getattr(found, kind)
        if edges or kind == "turned":
            line = f"{kind.capitalize()} ({len(edges)}): {printable(', '.join(edges)) or 'none'}"
            line = textwrap.fill(line, 100, subsequent_indent="  ", break_on_hyphens=False)
            say(line, err=aside)
    objective = display_of(found.case).aside(found.result.problem, found.result.objective or 0.0)
    say(f"Objective with these directions: {objective}", err=aside)
    wrote(output, findings)
