"""gasblend study"""

from pathlib import Path
from typing import Any

import click

from gasblend.cli.inputs import units_option
from gasblend.cli.output import print_findings, printable, say
from gasblend.cli.progress import progress_bar
from gasblend.cli.solve_options import worker_options
from gasblend.cli.sweeps import exit_if_unsolved, kept_on_interrupt, summary
from gasblend.cli.targets import check_target


@click.command("study", short_help="Run study files, or the paper's five studies.")
@click.argument("names", metavar="[STUDY]...", nargs=-1)
@click.option(
    "-o",
    "--output",
    "folder",
    type=click.Path(path_type=Path, file_okay=False),
    default="studies",
    show_default=True,
    help="The folder for the tables and figures.",
)
@click.option(
    "--figures",
    type=click.Choice(["png", "svg", "pdf"]),
    default="png",
    show_default=True,
    help="Their format.",
)
@click.option("--list", "only_list", is_flag=True, help="Check and list the studies; run none.")
@click.option("--scenario", metavar="ID", help="Apply this scenario of each study's case first.")
@units_option
@worker_options
def command(
    names: tuple[str, ...],
    folder: Path,
    figures: str,
    only_list: bool,
    scenario: str | None,
    units: str | None,
    **where: Any,
) -> None:
    """Run studies, and draw their figures; by default the five of the paper.

    STUDY is a study file, a folder of them, or the name of a bundled study.
    """
    from gasblend.study.studies import read_studies
    from gasblend.study.workers import open_workers

    studies = read_studies(names, scenario, units)
    print_findings((finding for study in studies for finding in study.findings), most=3)
    if only_list:
        for study in studies:
            say(printable(f"{study.name}: {study.title} ({study.grid.size:,} points)"))
        return
    tables = []
    for study in studies:
        check_target(folder / f"{study.name}.csv", folder)
    with open_workers(**where) as workers:
        for study in studies:
            output = folder / f"{study.name}.csv"
            with kept_on_interrupt(output), progress_bar("points") as progress:
                table = study.run(workers, folder, figures, progress)
            say("\n".join(map(printable, summary(table, study.name))))
            figure = f" and {study.name}.{figures}" * table.has_solutions
            say(f"Wrote {output}{figure}\n", err=True)
            tables.append(table)
    for table in tables:
        exit_if_unsolved(table)
