"""gasblend simulate"""

from dataclasses import replace

import click

from gasblend.api import simulation_findings
from gasblend.case.findings import refuse_errors
from gasblend.changes.expansion import as_built
from gasblend.cli.inputs import CaseReader, case_options, read_result
from gasblend.cli.output import print_findings
from gasblend.cli.results import Outlet, result_options
from gasblend.cli.solve_options import shed_option
from gasblend.convert.loading import Origin


@click.command("simulate", short_help="Find the pressures, flows and blends at given set points.")
@click.argument("name", metavar="CASE")
@click.option(
    "--dispatch",
    "dispatch_path",
    metavar="RESULT",
    help="Take the set points, states and flows traded from a JSON result of this case.",
)
@click.option(
    "--step",
    type=float,
    metavar="SECONDS",
    help="Over time, the internal step. Default: by the error.",
)
@click.option(
    "--segment-length",
    type=float,
    metavar="METRES",
    help="Over time, the longest segment of a pipe, in place of time.segment_length.",
)
@shed_option
@result_options
@case_options
def command(
    name: str,
    dispatch_path: str | None,
    step: float | None,
    segment_length: float | None,
    shed: bool,
    reader: CaseReader,
    outlet: Outlet,
) -> None:
    """Find the pressures, flows and blends at given set points, and the limits they break.

    A case with series is simulated over time.
    """
    outlet.check(name, dispatch_path)
    loaded = reader.read(name)
    dispatch = None if dispatch_path is None else read_result(dispatch_path)
    findings = simulation_findings(loaded, dispatch is not None, shed, dispatch)
    if dispatch_path is not None and dispatch is not None:
        from gasblend.simulation.over_time.preconditions import check_plan

        built = as_built(loaded.case, dispatch)
        findings += Origin(dispatch_path).mark(check_plan(built, dispatch))
    refuse_errors(findings)
    print_findings(findings, most=3)
    from gasblend.simulation.shedding import simulate_case

    with loaded.origin.marking():
        result = simulate_case(loaded.case, dispatch, shed, True, step, segment_length)
    outlet.deliver(result, replace(loaded, findings=findings), reader.changes)
