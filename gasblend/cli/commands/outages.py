"""gasblend outages"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from gasblend.api import with_checks
from gasblend.case.findings import list_some, refuse_errors
from gasblend.cli.inputs import CaseReader, case_options
from gasblend.cli.output import Exit, print_findings
from gasblend.cli.scans import Scanner, scan_options
from gasblend.cli.solve_options import free_direction_option, time_limit_option

if TYPE_CHECKING:
    from gasblend.planning.outages.ranking import Outages
    from gasblend.planning.scan import Row

HEADINGS = {
    "component": "component",
    "status": "status",
    "unserved_energy": "unserved",
    "cut_off": "cut off",
    "shed": "shed",
    "limits": "limits",
}


@click.command("outages", short_help="Rank the outages of edges and suppliers by unserved energy.")
@click.argument("name", metavar="CASE")
@click.option(
    "--component",
    "components",
    multiple=True,
    metavar="NAME",
    help="Only this one, as in pipe.P1, 'compressor.*' or junction.J3; repeat it for more.",
)
@scan_options
@free_direction_option
@time_limit_option
@case_options
def command(name: str, reader: CaseReader, scanner: Scanner, **asked: Any) -> None:
    """Take each edge and supplier out in turn, and find who is cut off or must be shed.

    Each delivery asks for its fixed, else nominal, else highest amount. A case with scenarios gets
    the worst of them in each row. If a scan with -o is interrupted, the same command resumes it.
    """
    from gasblend.planning.outages.ranking import OutageQuestion, Outages

    question = OutageQuestion(**asked)
    scanner.check(name)
    loaded = reader.read(name)
    findings = with_checks(loaded, question.findings(loaded.case))
    if not loaded.case.scenario:  # Each of those is checked by itself.
        refuse_errors(findings)
    print_findings([each for each in findings if each.severity != "error"], most=3)
    with loaded.origin.marking():
        question.check(loaded.case)
    found = scanner.run(Outages, question, loaded, "outages")
    headings = HEADINGS | {
        "unserved_energy": found.shown_units()["unserved_energy"].heading("unserved")
    }
    scanner.deliver(found, headings, _summary(found, loaded.case.name or name))
    if all(row.get("unserved_energy") is None for row in (*found.all_rows, *found.intact_rows)):
        raise click.exceptions.Exit(Exit.NO_SOLUTION)


def _summary(found: Outages, name: str) -> Iterator[str]:
    rows = found.rows
    statuses = Counter(row["status"].replace("_", " ") for row in rows)
    counts = "".join(f", {count:,} {status}" for status, count in statuses.most_common())
    resumed = " (resumed)" * found.provenance["resumed"]
    yield f"{name}: {len(rows):,} outage{'s' * (len(rows) != 1)}{resumed}{counts}"
    for row in found.intact_rows:
        yield f"  With nothing out{_in_words(found, row)}"
    for row in [row for row in rows if row["status"] != "served"][:1]:
        yield f"  The worst is {row['component']}{_in_words(found, row)}"


def _in_words(found: Outages, row: Row) -> str:
    place = f", in {row['scenario']}" * (row["scenario"] is not None)
    if row.get("unserved_energy") is None:
        return f"{place}: {row['status'].replace('_', ' ')}. {row['message']}"
    if row["status"] == "served":
        return f"{place}: all demand is served."
    lists = (
        f"; {HEADINGS[column]}: {list_some(row[column].split('; '), 5)}"
        for column in ("cut_off", "shed", "limits")
        if row[column]
    )
    unserved = found.shown_units()["unserved_energy"].text(row["unserved_energy"], 4)
    return f"{place}: {unserved} is unserved{''.join(lists)}."
