"""gasblend plot"""

import os
from pathlib import Path
from typing import Any

import click

from gasblend.api import all_findings
from gasblend.case.findings import warning
from gasblend.cli.inputs import CaseReader, case_options
from gasblend.cli.output import print_findings
from gasblend.cli.showing import exhibit, finish, refuse_unused, showing_options
from gasblend.cli.solve_options import h2_target_option, proof_options, shed_option, solve_options
from gasblend.cli.targets import check_target


@click.command("plot")
@showing_options(".svg", click.argument("result_path", metavar="[RESULT]", required=False))
@click.option("--unsolved", is_flag=True, help="Draw the case as it stands, even with errors.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="PATH",
    help="For a sweep: a panel to draw, as in junction.*.pressure. Repeat it for more.",
)
@solve_options
@shed_option
@h2_target_option
@proof_options
@case_options
def command(
    name: str,
    result_path: str | None,
    output: Path,
    color: str | None,
    layout: str,
    unsolved: bool,
    columns: tuple[str, ...],
    reader: CaseReader,
    **options: Any,
) -> None:
    """Draw a network, or the table of a sweep, as PNG, SVG or PDF.

    RESULT is a JSON result or scan of the case. Without one, the case is solved first.
    """
    from gasblend.report.colouring import colouring
    from gasblend.report.picture import check_picture_path, draw, save_picture
    from gasblend.study.table import is_sweep_table, read_sweep

    check_picture_path(output)
    check_target(output, name, result_path)
    if os.path.isfile(name) and is_sweep_table(name):  # noqa: PTH113 - a pipe is read once
        refuse_unused(
            ["result_path", "color", "layout", "unsolved", "changes", *options], "on a sweep"
        )
        read_sweep(name).plot(output, columns or None)
        return finish(output)
    refuse_unused(["columns"], "on a case, only on the table of a sweep")
    if unsolved:
        refuse_unused(["result_path", "color", *options], "with --unsolved")
        loaded = reader.read(name)
        print_findings(all_findings(loaded), most=3)
        save_picture(draw(loaded.case, None, "pressure", layout), output)
        return finish(output)
    paths = [] if result_path is None else [result_path]
    shown = exhibit(name, paths, reader, options, solve=True)[1]
    result, asked = shown.result, color or "pressure"
    if result and result.solved and colouring(shown.case, result, asked) is None:
        message = f"The result has no value for {asked}, so nothing is coloured."
        print_findings([warning("nothing-to-colour", (), message)])
    shown.write(output, color, layout)
    return finish(output, None if paths else result)
