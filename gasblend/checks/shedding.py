"""The errors that an outage causes, and that shedding gets round."""

from collections.abc import Iterable
from dataclasses import replace

from gasblend.case.candidates import EXPANSION, UNBUILT, candidates
from gasblend.case.findings import Finding, has_errors
from gasblend.case.records import Case
from gasblend.checks.checker import check_case
from gasblend.options import SolveOptions

ADVICE = "To cut off or shed what cannot be served, give --shed (in Python, shed=True)."
BLOCKED_GAS = ("blend-too-rich", "hydrogen-unreachable", "quality-unreachable")
_SHEDDABLE = {
    *BLOCKED_GAS,
    "junction-out-of-service",
    "unreachable-delivery",
    "stranded-receipt",
    "forced-flow",
    "demand-above-supply",
    "supply-above-demand",
}
_MENDED_BY_BUILDING_LESS = {
    "stranded-receipt",
    "forced-flow",
    "supply-above-demand",
    "directed-loop",
    "blend-too-rich",
}


def check_posed(case: Case, options: SolveOptions) -> list[Finding]:
    """What a solve with these options must pass."""
    findings = check_case(options.as_posed(case))
    if options.problem == EXPANSION:
        spared = _MENDED_BY_BUILDING_LESS if candidates(case) else ()
        return [f for f in findings if f.severity != "error" or f.code not in spared]
    if has_errors(findings) and candidates(case):
        findings = [
            replace(f, message=f"{f.message} {UNBUILT}")
            if f.severity == "error" and f.code in _SHEDDABLE and EXPANSION not in f.message
            else f
            for f in findings
        ]
    return for_shedding(case, findings, options.shed)


def for_shedding(case: Case, findings: Iterable[Finding], shed: bool) -> list[Finding]:
    """With ``shed`` those errors are left out, as the result tells of them. Else they name it."""
    kept = []
    for finding in findings:
        # No outage is to blame if the case never had a slack.
        is_lost = finding.code == "no-slack" and any(
            row.slack_pressure for row in case.junction.values()
        )
        if finding.severity != "error" or not (is_lost or finding.code in _SHEDDABLE):
            kept.append(finding)
        elif not shed:
            kept.append(replace(finding, message=f"{finding.message} {ADVICE}"))
    return kept
