"""gasblend report"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from gasblend.cli.inputs import CaseReader, case_options
from gasblend.cli.progress import progress_bar
from gasblend.cli.showing import check_colour, exhibit, finish, refuse_unused, showing_options
from gasblend.cli.solve_options import h2_target_option, proof_options, shed_option, solve_options
from gasblend.cli.targets import check_target
from gasblend.convert.loading import Loaded
from gasblend.report.api import check_page_path, refuse_repeats
from gasblend.report.scans import Scanned, parse_scan


@click.command("report", short_help="Write an HTML page with the map, settlement and tables.")
@showing_options(".html", click.argument("paths", metavar="[RESULT]...", nargs=-1))
@click.option("--capacity", is_flag=True, help="Add the hosting capacity of every junction.")
@click.option("--outages", is_flag=True, help="Add the outage of every edge and supplier.")
@click.option("--unsolved", is_flag=True, help="Solve no dispatch, as for a case without prices.")
@solve_options
@shed_option
@h2_target_option
@proof_options
@case_options
def command(
    name: str,
    paths: tuple[str, ...],
    output: Path,
    color: str | None,
    layout: str,
    capacity: bool,
    outages: bool,
    unsolved: bool,
    reader: CaseReader,
    **options: Any,
) -> None:
    """Write one HTML page with the map, the settlement and the tables.

    Each RESULT is a JSON result or scan of the case. Without any, the case is solved first.
    """
    check_page_path(output)
    check_target(output, name, *paths)
    if paths:
        refuse_unused(["unsolved"], "when a result is given")
    kinds = ["capacity"] * capacity + ["outages"] * outages
    check = partial(check_colour, color=color)
    loaded, shown = exhibit(name, paths, reader, options, not unsolved, check)
    refuse_repeats([*kinds, *(scan.kind for scan in shown.scans)])
    scans = [*shown.scans, *(_scan(kind, loaded) for kind in kinds)]
    replace(shown, scans=scans).write(output, color, layout)
    finish(output, None if paths else shown.result)


def _scan(kind: str, loaded: Loaded) -> Scanned:
    from gasblend.planning.capacity.hosting import Capacity, CapacityQuestion
    from gasblend.planning.outages.ranking import OutageQuestion, Outages
    from gasblend.planning.scan import Question, Scan, run_scan
    from gasblend.study.workers import open_workers

    scans: dict[str, tuple[type[Scan], Question, str]] = {
        "capacity": (Capacity, CapacityQuestion(), "junctions"),
        "outages": (Outages, OutageQuestion(), "outages"),
    }
    answers, question, things = scans[kind]
    with progress_bar(things) as progress, open_workers(1, None) as here, loaded.origin.marking():
        return parse_scan(run_scan(answers, question, loaded.case, here, None, progress).to_dict())
