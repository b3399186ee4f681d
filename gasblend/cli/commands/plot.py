"""gasblend plot"""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from gasblend.api import all_findings, with_changes
from gasblend.case.findings import UsageError, warning
from gasblend.case.records import Case
from gasblend.cli.inputs import CaseReader, case_options
from gasblend.cli.output import print_findings
from gasblend.cli.showing import check_colour, exhibit, finish, refuse_unused, showing_options
from gasblend.cli.solve_options import h2_target_option, proof_options, shed_option, solve_options
from gasblend.cli.targets import check_target
from gasblend.report.api import Exhibit, check_view


@click.command("plot")
@showing_options(".svg", click.argument("result_path", metavar="[RESULT]", required=False))
@click.option("--unsolved", is_flag=True, help="Draw the case as it stands, even with errors.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="PATH",
    help="For a sweep or over time: what to draw, as in junction.*.pressure. Repeat it for more.",
)
@click.option(
    "--step",
    type=click.IntRange(min=1),
    metavar="K",
    help="Over time: draw the map of this step, counted from 1, in place of the panels.",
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
    step: int | None,
    reader: CaseReader,
    **options: Any,
) -> None:
    """Draw a network, a result over time, or the table of a sweep, as PNG, SVG or PDF.

    RESULT is a JSON result or scan of the case. Without one, the case is solved first.
    """
    from gasblend.figures import check_picture_path, save_picture
    from gasblend.report.colouring import colouring
    from gasblend.report.horizon import at_step, check_step
    from gasblend.report.panels import check_paths
    from gasblend.study.table import is_sweep_table, read_sweep

    check_picture_path(output)
    check_target(output, name, result_path)
    if os.path.isfile(name) and is_sweep_table(name):  # noqa: PTH113 - a pipe is read once
        refuse_unused(
            ["result_path", "color", "layout", "unsolved", "step", *options], "on a sweep"
        )
        if others := reader.changes.keys() - {"units", "currency"}:
            raise UsageError(f"A change of {min(others)} has no effect on a sweep.")
        # A saved table does not hold its case, so only these two settings stand for it.
        settings = with_changes(Case(), reader.changes)[0]
        replace(read_sweep(name), case=settings).plot(output, columns or None)
        return finish(output)
    if unsolved:
        refuse_unused(["result_path", "color", "columns", "step", *options], "with --unsolved")
        loaded = reader.read(name)
        print_findings(all_findings(loaded), most=3)
        save_picture(Exhibit(loaded.case).draw(layout=layout), output)
        return finish(output)

    def check(case: Case) -> None:
        if not case.series:
            refuse_unused(
                ["columns"], "on a steady case, only on the table of a sweep or over time"
            )
        check_view(bool(case.series), color is not None or layout != "auto", step, columns)
        check_colour(case, color)
        if columns:
            check_paths(case, columns)
        if step:
            check_step(step, len(next(iter(case.series.values()))))

    paths = [] if result_path is None else [result_path]
    shown = exhibit(name, paths, reader, options, True, check)[1]
    result, asked = shown.result, color or "pressure"
    picture = shown.draw(color, layout, step, columns)
    mapped = at_step(shown.case, result, step or 1) if result and result.series else None
    if result and result.solved and colouring(*(mapped or (shown.case, result)), asked) is None:
        message = f"The result has no value for {asked}, so nothing is coloured."
        print_findings([warning("nothing-to-colour", (), message)])
    save_picture(picture, output)
    return finish(output, None if paths else result)
