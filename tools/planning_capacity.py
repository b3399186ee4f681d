"""Time a capacity map against solving a sample of its rows afresh, and compare the values.

``python -m tools.planning_capacity CASE --set 'junction.*.h2_mole_max=0.2' --sample 30``
"""

import random
import time
from collections import Counter

import click

import gasblend
from gasblend.cli.inputs import CaseReader, case_options
from gasblend.planning.capacity.probe import with_probes


def afresh(case: gasblend.Case, junction: str) -> gasblend.Result:
    """By the definition alone. The objective is the capacity, in kg/s."""
    return gasblend.solve(with_probes(case, [junction])[0], explain=False)


@click.command()
@click.argument("name", metavar="CASE")
@click.option("--sample", default=30, show_default=True, help="The rows to solve afresh.")
@click.option("--seed", default=0, show_default=True)
@case_options
def main(name: str, sample: int, seed: int, reader: CaseReader) -> None:
    """Print the processor time of both ways, and how far their values are apart."""
    case = reader.read(name).case.replace(scenario=None)
    began = time.process_time()
    rows = gasblend.capacity(case).rows
    scanned = time.process_time() - began
    click.echo(f"{len(rows)} rows in {scanned:.1f} s: {dict(Counter(r['status'] for r in rows))}")
    chosen = random.Random(seed).sample(rows, min(sample, len(rows)))
    began = time.process_time()
    for row in chosen:
        plain, own = afresh(case, row["junction"]), row["injection"]
        apart = f"{plain.objective / own - 1:+.1e}" if own and plain.objective else "-"
        click.echo(f"{row['junction']}: {own:.9g} kg/s, afresh {plain.objective}, apart {apart}")
    if chosen:
        each = (time.process_time() - began) / len(chosen)
        click.echo(f"Afresh {each:.2f} s a row, {each * len(rows) / scanned:.0f} times as long.")


if __name__ == "__main__":
    main()
