"""gasblend validate"""

from collections import Counter

import click

from gasblend.api import validation_findings
from gasblend.case.findings import CaseError, Finding
from gasblend.cli.inputs import CaseReader, case_options
from gasblend.cli.output import Exit, print_findings, print_json, printable, say


@click.command("validate")
@click.argument("names", metavar="CASE...", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print the findings as a JSON list.")
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@click.option("--free-direction", is_flag=True, help="Check as for a solve with this option.")
@case_options
def command(
    names: tuple[str, ...], as_json: bool, strict: bool, free_direction: bool, reader: CaseReader
) -> None:
    """Find the mistakes in cases: schema, references and topology."""
    everything: list[Finding] = []
    for name in names:
        try:
            findings = validation_findings(reader.read(name), free_direction)
        except CaseError as problem:
            findings = problem.findings
        everything += findings
        if not as_json:
            print_findings(findings, err=False)
            say(printable(f"{name}: {_verdict(findings)}"))
    if as_json:
        print_json([finding.to_dict() for finding in everything])
    fatal = ("error", "warning") if strict else ("error",)
    if any(finding.severity in fatal for finding in everything):
        raise click.exceptions.Exit(Exit.INVALID_INPUT)


def _verdict(findings: list[Finding]) -> str:
    counts = Counter(finding.severity for finding in findings)
    tally = [f"{n} {severity}{'s' * (n > 1)}" for severity, n in sorted(counts.items())]
    return ", ".join(["invalid" if counts["error"] else "valid", *tally])
