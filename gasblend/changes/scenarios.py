"""Scenarios: other states of a case, each given by its changes."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from gasblend.case.edit import edit, expand_path
from gasblend.case.findings import (
    CaseError,
    Finding,
    Keys,
    did_you_mean,
    error,
    list_some,
    show,
)
from gasblend.case.frozen import of_scenario
from gasblend.case.records import Case
from gasblend.changes.factors import target_of
from gasblend.changes.values import in_own_units


def scenario_cases(case: Case) -> dict[str, Case]:
    """Each scenario applied, by id. CaseError holds the faults of all that cannot be."""
    cases, findings = {}, []
    for name in case.scenario:
        try:
            cases[name] = with_scenario(case, name)
        except CaseError as problem:
            findings += problem.findings
    if findings:
        raise CaseError(findings)
    return cases


def with_scenario(case: Case, name: str) -> Case:
    """The case with a scenario's changes made, and without its scenarios, or CaseError."""
    if name not in case.scenario:
        known = f"Known: {list_some(case.scenario)}." if case.scenario else "It has none."
        message = f"The case has no scenario {show(name)}.{did_you_mean(name, case.scenario)}"
        raise CaseError(error("unknown-scenario", (), f"{message} {known}"))
    base = of_scenario(case.replace(scenario=None), name)
    try:
        return edit(base, in_own_units(case.scenario[name].set, base))
    except CaseError as problem:
        raise CaseError(in_scenario(case, name, problem.findings)) from None


def changed_fields(case: Case, name: str) -> dict[Keys, str]:
    """By the keys of each field that a scenario sets, the path that does so last."""
    found: dict[Keys, str] = {}
    for path, value in case.scenario[name].set.items():
        with suppress(CaseError):
            found |= dict.fromkeys(expand_path(case, target_of(path, value)), path)
    return found


def in_scenario(case: Case, name: str, findings: Iterable[Finding]) -> list[Finding]:
    """Findings about a scenario's case, each at the change that it is about, or at the scenario."""
    changes, makers = case.scenario[name].set, changed_fields(case, name)
    written = {target_of(path, value): path for path, value in changes.items()}

    def moved(finding: Finding) -> Finding:
        path = makers.get(finding.keys) or written.get(finding.path)
        keys = ("scenario", name) if path is None else ("scenario", name, "set", path)
        subject = (
            ""
            if finding.path in ("", path and target_of(path, changes[path]))
            else f"{finding.path}: "
        )
        return replace(finding, keys=keys, message=subject + finding.message)

    return list(map(moved, findings))
