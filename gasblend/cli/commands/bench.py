"""gasblend bench"""

from __future__ import annotations

import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gasblend.api import save
from gasblend.case.files import writable_now
from gasblend.cli.output import Exit, format_table, print_findings, print_json, printable, say
from gasblend.cli.progress import progress_bar
from gasblend.cli.solve_options import (
    problem_option,
    proof_options,
    steering_options,
    worker_options,
)
from gasblend.cli.targets import Target, check_target, force_option, spare_case, takes_stdout, wrote

if TYPE_CHECKING:
    from gasblend.study.benchmarks import Outcome

_EXITS = {"fault": Exit.FAULT, "invalid": Exit.INVALID_INPUT, "miss": Exit.NO_SOLUTION}
_SHOWN = {
    "case": "",
    "formulation": "",
    "solver": "",
    "verdict": "",
    "objective": ".7g",
    "error": "+.1e",
    "max_residual": ".1e",
    "iterations": ",",
    "seconds": ".2f",
}


@click.command("bench", short_help="Solve a batch of cases and compare with expected values.")
@click.argument("names", metavar="[FOLDER | CASE]...", nargs=-1)
@click.option(
    "--formulation",
    "formulations",
    multiple=True,
    metavar="NAME",
    help="As for solve; repeat it to compare several.",
)
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    metavar="NAME",
    help="As for solve; repeat it to compare several.",
)
@click.option(
    "--tolerance",
    type=float,
    default=1e-5,
    show_default=True,
    help="The relative error allowed in the objective.",
)
@click.option(
    "--scenarios",
    metavar="PATH",
    help="Solve a GasLib network for each nomination in this folder, zip or tar archive.",
)
@click.option(
    "--scenario", metavar="ID", help="Apply this scenario of each case, and expect no values."
)
@problem_option
@click.option("--starts", type=click.IntRange(min=1), help="Local solves for each case.")
@click.option("--free-direction", is_flag=True, help="Let gas flow either way in passive edges.")
@steering_options
@proof_options
@click.option("--time-limit", type=float, metavar="S", help="Seconds for each case.")
@click.option(
    "-o", "--output", type=Target(".csv"), help="Write .csv, .xlsx or .json; - prints CSV."
)
@click.option(
    "--results",
    type=click.Path(path_type=Path, file_okay=False),
    help="Write every result into this folder, as NAME.result.json.",
)
@force_option
@click.option("--json", "as_json", is_flag=True, help="Print the table as JSON, and no more.")
@worker_options
def command(
    names: tuple[str, ...],
    output: Path | None,
    results: Path | None,
    force: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Solve a batch of cases, by default the bundled ones, and compare with expected values.

    These come from an expected.json in or beside the folder, or from a case's metadata.expected.
    The exit code is 3 after a miss, and 1 after an invalid case.
    """
    from gasblend.study.benchmarks import COLUMNS, bench
    from gasblend.study.suite import EXPECTED_FILE
    from gasblend.study.table import check_table_path, save_rows

    output = None if as_json and takes_stdout(output) else output
    if output is not None:
        folders = (Path(name) for name in names if os.path.isdir(name))  # noqa: PTH112
        books = (book for folder in folders for book in folder.glob("*.xlsx"))
        check_target(output, *names, *books, output.parent / EXPECTED_FILE)
        check_table_path(output)
        spare_case(output, force)
    if results is not None:
        writable_now(results / "result.json")
    with progress_bar("solves") as progress:
        outcomes = bench(*names, progress=progress, **options)
    print_findings(dict.fromkeys(f for outcome in outcomes for f in outcome.entry.findings))
    records = [dict(zip(COLUMNS, outcome.row(), strict=True)) for outcome in outcomes]
    if not takes_stdout(output):
        (print_json if as_json else _print)(records)
    if output is not None:
        wrote(output, save_rows(output, "gasblend-bench", COLUMNS, [o.row() for o in outcomes]))
    if results is not None:
        _save_results(outcomes, results)
    for verdict, code in _EXITS.items():
        if any(outcome.verdict == verdict for outcome in outcomes):
            raise click.exceptions.Exit(code)


def _print(records: list[dict[str, Any]]) -> None:
    rows = [
        ["-" if record[key] is None else format(record[key], spec) for key, spec in _SHOWN.items()]
        for record in records
    ]
    say(format_table([key.removeprefix("max_") for key in _SHOWN], rows, 4) + "\n")
    for record in records:
        if record["verdict"] in ("miss", "fault"):
            say(printable("{case} ({formulation}, {solver}): {message}".format(**record)))
    counts = Counter(record["verdict"] for record in records)
    say(", ".join(f"{count:,} {verdict}" for verdict, count in counts.most_common()))


def _save_results(outcomes: list[Outcome], folder: Path) -> None:
    has_settings = len({(outcome.formulation, outcome.solver) for outcome in outcomes}) > 1
    taken: Counter[str] = Counter()
    for outcome in outcomes:
        if outcome.result is not None:
            name = outcome.name.replace(" #", ".")
            name += f".{outcome.formulation}.{outcome.solver.replace(':', '-')}" * has_settings
            taken[name] += 1
            name += f" ({taken[name]})" * (taken[name] > 1)
            save(outcome.result, folder / f"{name}.result.json")
    say(f"Wrote {taken.total():,} results into {folder}", err=True)
