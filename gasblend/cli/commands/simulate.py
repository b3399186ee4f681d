"""gasblend simulate"""

from dataclasses import replace

import click

from gasblend.api import simulation_findings
from gasblend.case.findings import refuse_errors
from gasblend.case.tables import live_tables
from gasblend.changes.expansion import as_built
from gasblend.cli.inputs import CaseReader, case_options, read_result
from gasblend.cli.output import print_findings
from gasblend.cli.results import Outlet, result_options
from gasblend.cli.solve_options import shed_option
from gasblend.convert.loading import Origin
from gasblend.simulation.preconditions import check_dispatch


@click.command("simulate", short_help="Find the pressures, flows and blends at given set points.")
@click.argument("name", metavar="CASE")
@click.option(
    "--dispatch",
    "dispatch_path",
    metavar="RESULT",
    help="Take the set points, states and flows traded from a JSON result of this case.",
)
@shed_option
@result_options
@case_options
def command(
    name: str, dispatch_path: str | None, shed: bool, reader: CaseReader, outlet: Outlet
) -> None:
    """Find the pressures, flows and blends at given set points, and the limits they break."""
    outlet.check(name, dispatch_path)
    loaded = reader.read(name)
    dispatch = None if dispatch_path is None else read_result(dispatch_path)
    findings = simulation_findings(loaded, dispatch is not None, shed, dispatch)
    if dispatch_path is not None and dispatch is not None:
        tables = live_tables(as_built(loaded.case, dispatch))
        findings += Origin(dispatch_path).mark(check_dispatch(tables, dispatch))
    refuse_errors(findings)
    print_findings(findings, most=3)
    from gasblend.simulation.shedding import simulate_case

    with loaded.origin.marking():
        result = simulate_case(loaded.case, dispatch, shed)
    outlet.deliver(result, replace(loaded, findings=findings), reader.changes)
