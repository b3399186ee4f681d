"""What a case and a dispatch must pass before they are simulated."""

from collections.abc import Iterator
from dataclasses import replace

from gasblend.case.findings import Finding, error, list_some
from gasblend.case.kinds import kind_of
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.tables import Tables, live_tables
from gasblend.checks.checker import check_case


def check_simulation(case: Case, has_dispatch: bool = False) -> list[Finding]:
    """Gas goes where the pressures send it, so a wrong direction or amount shows as a violation."""
    findings = []
    has_slack = bool(live_tables(case)["junction"].values("slack_pressure"))
    for finding in check_case(case, foresees_flows=False):
        # Whether a part that is cut off from the slacks needs one depends on its flows.
        is_cut_off = finding.code == "no-slack" and has_slack
        is_unused = has_dispatch and finding.code.startswith("setpoint-")
        if is_cut_off or is_unused:
            continue
        is_conflict = finding.code == "setpoint-conflict"
        findings.append(replace(finding, severity="error") if is_conflict else finding)
    return findings


def check_dispatch(tables: Tables, dispatch: Result) -> Iterator[Finding]:
    """A dispatch may hold more than the case has in service, so that outages can be tried."""
    if not dispatch.solved:
        message = f"The result is {dispatch.status}, so it has no dispatch to simulate."
        yield error("no-state", ("status",), message)
        return
    for table in tables.values():
        rows = dispatch.state.get(table.name, {})
        if missing := [name for name in table.ids if name not in rows]:
            message = f"The dispatch lacks {list_some(missing)}. Is it a result of this case?"
            yield error("result-mismatch", (table.name,), message)
            continue
        field = "pressure" if table.name == "junction" else kind_of(table.name).ratio
        if field is None:
            continue
        for name in table.ids:
            value = rows[name][field]
            if rows[name].get("flow") if value is None else value <= 0:
                message = "The dispatch needs a positive value here."
                yield error("result-mismatch", (table.name, name, field), message)
