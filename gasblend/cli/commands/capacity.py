"""gasblend capacity"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gasblend.api import save, with_checks
from gasblend.case.findings import UsageError, refuse_errors
from gasblend.checks.checker import check_case
from gasblend.cli.inputs import CaseReader, case_options
from gasblend.cli.output import Exit, print_findings
from gasblend.cli.scans import Scanner, scan_options
from gasblend.cli.solve_options import proof_options
from gasblend.cli.targets import check_target, spare_case, wrote

if TYPE_CHECKING:
    from gasblend.planning.capacity.hosting import Capacity


@click.command("capacity")
@click.argument("name", metavar="CASE")
@click.option("--at", multiple=True, metavar="JUNCTION", help="Only here; repeat it for more.")
@click.option("--joint", is_flag=True, help="One figure, for all the sites at once.")
@scan_options
@click.option(
    "--evidence",
    type=click.Path(path_type=Path),
    metavar="NAME",
    help="For a single row, write its state to NAME-result.json and its case to NAME-case.json.",
)
@proof_options
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="S",
    help="Stop each row's search after this many seconds, with the best answer so far.",
)
@case_options
def command(
    name: str, reader: CaseReader, scanner: Scanner, evidence: Path | None, **asked: Any
) -> None:
    """Find how much pure hydrogen can enter at each junction, and the limit that sets it."""
    from gasblend.case.posing import without_prices
    from gasblend.planning.capacity.hosting import UNSOLVED, Capacity, CapacityQuestion

    question = CapacityQuestion(**asked)
    scanner.check(name)
    files = [Path(f"{evidence}-{part}.json") for part in ("case", "result")] if evidence else []
    if files and not question.joint and len(set(question.at)) != 1:
        raise UsageError("--evidence is for a single row. Give one --at, or --joint.")
    for path in files:
        check_target(path, name)
        spare_case(path, scanner.force)
    loaded = reader.read(name)
    findings = with_checks(loaded, check_case(without_prices(loaded.case)))
    if not loaded.case.scenario:  # A scenario may mend an error, and each is checked by itself.
        refuse_errors(findings)
    print_findings([each for each in findings if each.severity != "error"], most=3)
    question.check(loaded.case)
    found = scanner.run(Capacity, question, loaded, "rows" if question.joint else "junctions")
    scanner.deliver(found, _headings(found), _summary(found))
    if files:
        result = found.result()
        wrote(files[0], save(result.case or loaded.case, files[0]))
        wrote(files[1], save(result, files[1]))
    has_failed = any(row["status"] in UNSOLVED for row in found.rows)
    if has_failed and not any(row["injection"] for row in found.rows):
        raise click.exceptions.Exit(Exit.NO_SOLUTION)


def _headings(found: Capacity) -> dict[str, str]:
    amounts = {name: found.shown_units()[name].label for name in ("injection", "energy")}
    return {"junction": "junction", **amounts, "limited_by": "limited by", "status": "status"}


def _summary(found: Capacity) -> Iterator[str]:
    rows = [row for row in found.rows if row.get("injection") is not None]
    if not rows:
        return
    best = max(rows, key=lambda row: row["injection"])
    flow, energy = found.shown_units()["injection"], found.shown_units()["energy"]
    if best["injection"]:
        lead = "The most is" if len(rows) > 1 else "There is room for"
        amount = f"{energy.text(best['energy'], 4)} ({flow.text(best['injection'], 4)})"
        yield f"{lead} {amount} at {best['junction']}."
    if best.get("split"):
        yield f"In {flow.label}, {found.shown(best)['split']}."
    if len(rows) > 1:
        proved = sum(row["status"] in ("globally_optimal", "infeasible") for row in rows)
        yield f"{proved:,} of {len(rows):,} figures are proved."
    remarks = Counter((row.get("scenario"), row["message"]) for row in rows if row.get("message"))
    for (scenario, message), count in remarks.most_common(3):
        first = next(
            r for r in rows if (r.get("scenario"), r.get("message")) == (scenario, message)
        )
        place = first["junction"] + f" and {count - 1:,} more" * (count > 1)
        yield f"At {place}{f', in {scenario}' * bool(scenario)}: {message}"
