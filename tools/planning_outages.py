"""Time the scan of outages against solving its rows afresh, and compare their values.

    python -m tools.planning_outages CASE [--sample 30] [--seed 0] [--sample-only]

Afresh is one whole solve of a row's least shedding, which is less than `solve --shed` does.
Times are CPU seconds. A case with scenarios needs --scenario.
"""

import random
import time
import warnings

import click

import gasblend
from gasblend.planning.outages.definition import Outage, Study
from gasblend.planning.outages.ranking import OutageQuestion
from gasblend.topology.isolation import demands


@click.command()
@click.argument("name", metavar="CASE")
@click.option("--sample", default=30, show_default=True, help="The rows to solve afresh.")
@click.option("--seed", default=0, show_default=True)
@click.option("--sample-only", is_flag=True, help="Scan only the sampled rows.")
@click.option("--scenario")
def main(name: str, sample: int, seed: int, sample_only: bool, scenario: str | None) -> None:
    warnings.simplefilter("ignore", gasblend.CaseWarning)
    case, question = gasblend.load(name, scenario=scenario), OutageQuestion()
    if case.scenario:
        raise click.UsageError("Choose one of the case's scenarios.")
    names = sorted(name for chunk in question.chunks(case) for name in chunk)
    chosen = random.Random(seed).sample(names, min(sample, len(names)))
    began = time.process_time()
    scan = gasblend.outages(case, chosen if sample_only else None)
    scanned, rows = time.process_time() - began, {row["component"]: row for row in scan.rows}
    click.echo(scan.table["status"].value_counts().to_string())
    study, afresh, worst = Study(case, question.options), 0.0, 0.0
    for each in chosen:
        table, _, component = each.partition(".")
        began = time.process_time()
        outage = Outage(study, (table, component))
        row = outage.row(outage.afresh())
        afresh += (time.process_time() - began) / len(chosen)
        pair = row, rows[each]
        values = [found.get("unserved_energy", float("inf")) for found in pair]
        worst = max(worst, 0.0 if values[0] == values[1] else abs(values[0] - values[1]))
        cells = (f"{r['status']:12}{value:12.4f}" for r, value in zip(pair, values, strict=True))
        click.echo(f"{each:32} afresh {'  scan '.join(cells)}")
    demand = sum(need.amount * need.worth for need in demands(study.case).values())
    click.echo(f"Largest difference: {worst:.3g} MW, of a demand of {demand:.6g} MW.")
    click.echo(f"Afresh {afresh:.2f} s a row, so {afresh * len(rows):.0f} s for {len(rows)} rows.")
    click.echo(f"The scan took {scanned:.1f} s: {afresh * len(rows) / scanned:.1f} times faster.")


if __name__ == "__main__":
    main()
