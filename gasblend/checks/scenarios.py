"""The findings of each scenario, beyond those of the case that it changes."""

from collections.abc import Callable, Iterable, Iterator

from gasblend.case.findings import CaseError, Finding
from gasblend.case.records import Case
from gasblend.changes.scenarios import changed_fields, in_scenario, with_scenario
from gasblend.checks.constants import check_changes
from gasblend.units.currency import Currencies


def check_scenarios(
    case: Case, check: Callable[[Case], Iterable[Finding]], known: Iterable[Finding]
) -> Iterator[Finding]:
    """``known`` is what ``check`` has found in the case itself."""
    told = {(f.code, f.severity, f.keys): f.message for f in known}
    currencies = Currencies()
    for name, scenario in case.scenario.items():
        try:
            changed = with_scenario(case, name)
        except CaseError as problem:
            yield from problem.findings
            continue
        currencies.add(changed.currency or "", f"scenario.{name}", ("scenario", name))
        own, fresh = changed_fields(case, name), list(check_changes(case, changed, scenario.set))
        for finding in check(changed):
            before = told.get((finding.code, finding.severity, finding.keys))
            if before is None or (finding.keys in own and before != finding.message):
                fresh.append(finding)
        yield from in_scenario(case, name, fresh)
    yield from currencies.settle({})
