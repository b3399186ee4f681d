"""gasblend verify"""

import math

import click

from gasblend.api import checked_for
from gasblend.case.findings import CaseError
from gasblend.cli.inputs import CaseReader, case_options, read_result
from gasblend.cli.output import Exit, print_findings, print_json, say
from gasblend.convert.loading import Origin
from gasblend.verification.readings import TOLERANCE
from gasblend.verification.verify import digest_mismatch, verify


@click.command("verify", short_help="Check a result against the equations and limits.")
@click.argument("name", metavar="CASE")
@click.argument("result_path", metavar="RESULT")
@click.option(
    "--tolerance",
    type=click.FloatRange(min=0, min_open=True),
    default=TOLERANCE,
    show_default=True,
    help="The largest relative error to accept.",
)
@click.option("--json", "as_json", is_flag=True, help="Print ok, max_residual and the findings.")
@case_options
def command(
    name: str, result_path: str, tolerance: float, as_json: bool, reader: CaseReader
) -> None:
    """Check a JSON result against the equations and limits of its case."""
    loaded, result = reader.read(name), read_result(result_path)
    case = checked_for(loaded, result)
    check = verify(case, result, tolerance)
    findings = Origin(result_path).mark(check.findings + digest_mismatch(case, result))
    if as_json:
        residual = check.max_residual if math.isfinite(check.max_residual or 0) else None
        listed = [finding.to_dict() for finding in findings]
        print_json({"ok": check.ok, "max_residual": residual, "findings": listed})
        raise click.exceptions.Exit(0 if check.ok else Exit.INVALID_INPUT)
    if not check.ok:
        raise CaseError(findings)
    print_findings(findings)
    say(f"{result_path}: verified; the largest residual is {check.max_residual:.1e}")
