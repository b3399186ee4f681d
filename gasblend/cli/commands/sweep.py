"""gasblend sweep"""

from pathlib import Path
from typing import Any

import click

from gasblend.cli.inputs import CaseReader, case_options
from gasblend.cli.output import print_findings, print_json, printable, say
from gasblend.cli.progress import progress_bar
from gasblend.cli.solve_options import proof_options, shed_option, solve_options, worker_options
from gasblend.cli.sweeps import exit_if_unsolved, kept_on_interrupt, overview, summary
from gasblend.cli.targets import (
    Target,
    check_target,
    force_option,
    spare_case,
    stream_of,
    takes_stdout,
    wrote,
)


@click.command("sweep", short_help="Solve over ranges of values and find the breakpoints.")
@click.argument("name", metavar="CASE")
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="PATH=VALUES",
    help="A field and its values; repeat it for a grid.",
)
@click.option(
    "-o", "--output", type=Target(".csv"), help="Write .csv, .xlsx or .json; - prints CSV."
)
@force_option
@click.option("--json", "as_json", is_flag=True, help="Print the table as JSON, and no more.")
@click.option("--plot", type=click.Path(path_type=Path), help="Draw .png, .svg or .pdf.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="PATH",
    help="Keep only these results, as in junction.*.energy_price.",
)
@click.option(
    "--search-every",
    type=click.IntRange(min=1),
    metavar="N",
    help="Make a fresh solve's full search at least every N points.",
)
@worker_options
@solve_options
@shed_option
@proof_options
@case_options
def command(
    name: str,
    reader: CaseReader,
    vary: tuple[str, ...],
    columns: tuple[str, ...],
    search_every: int | None,
    jobs: int,
    scheduler: str | None,
    output: Path | None,
    force: bool,
    as_json: bool,
    plot: Path | None,
    **options: Any,
) -> None:
    """Solve a case over ranges of its numbers, and find where the binding limits change.

    \b
    --vary delivery.D1.energy_max=100:160:1       START:STOP:STEP, with STOP
    --vary 'delivery.*.carbon_price=0,0.05,0.1'   a list, for every delivery
    --vary 'junction.J3.p_min=30:40:2 bar'        with a unit
    --vary 'delivery.*.energy_max*=0.5:1.5:0.1'   factors on the case's values
    --vary pipe.L4.status=true,false              booleans, ids and other choices
    --vary 'receipt.Ely.junction_id=*'            every id that fits
    --vary PATH,PATH=VALUES                       together, with the same values
    --vary 'PATH=VALUES;PATH=VALUES'              together, each with its own

    If a sweep with -o is interrupted, the same command resumes it.
    """
    from gasblend.study.axes import read_grid
    from gasblend.study.sweeps import doubts, plan_for, run_sweep
    from gasblend.study.workers import open_workers

    output = None if as_json and takes_stdout(output) else output
    _check_outputs(name, output, plot, force)
    loaded = reader.read(name)
    print_findings(loaded.findings, most=3)
    with loaded.origin.marking():
        grid = read_grid(loaded.case, vary)
        plan = plan_for(loaded.case, grid, columns, options)
    print_findings(loaded.origin.mark(doubts(plan, grid)), most=3)
    with (
        kept_on_interrupt(None if stream_of(output) else output),
        progress_bar("points") as progress,
        open_workers(jobs, scheduler) as workers,
    ):
        table = run_sweep(plan, grid, workers, output, search_every, progress)
    is_data = as_json or takes_stdout(output)
    if as_json:
        print_json(table.to_dict())
    elif output is None:
        say(overview(table, columns) + "\n")
    say("\n".join(map(printable, summary(table, loaded.case.name or name))), err=is_data)
    if output is not None:
        wrote(output)
    exit_if_unsolved(table)
    if plot is not None:
        table.plot(plot, columns)
        wrote(plot)


def _check_outputs(name: str, output: Path | None, plot: Path | None, force: bool) -> None:
    from gasblend.study.table import check_table_path

    if plot is not None:
        from gasblend.figures import check_picture_path

        check_picture_path(plot)
        check_target(plot, name)
    if output is not None:
        check_target(output, name)
        check_table_path(output)
        spare_case(output, force)
