"""Time a simulation over time beside warm steady ones, and see how it grows with the steps.

    python -m tools.time_simulation CASE [DISPATCH.json]

The set points are those of the dispatch, which is solved for if it is not given. All times are
CPU times, with validation and verification.
"""

import math
import resource
import warnings
from collections.abc import Callable
from functools import partial
from statistics import median
from time import process_time

import click

import gasblend
from gasblend import Case, Result
from gasblend.case.kinds import kind_of, station_tables

LOAD, SWING = 0.85, 0.1
"""Of the dispatch, which may be all that the network can carry: the mean, and the daily swing."""


def operated(case: Case, dispatch: Result) -> Case:
    """With the dispatch's modes, ratios and amounts. Its largest supplier is the slack."""
    data, state = case.to_dict(), dispatch.state
    for table, field in (("receipt", "injection"), ("delivery", "withdrawal")):
        for name, row in state[table].items():
            data[table][name][f"{field}_nominal"] = LOAD * max(row[field], 0.0)
    for table in ("valve", *station_tables()):
        for name, row in state.get(table, {}).items():
            data[table][name]["state"] = row["state"]
            if (ratio := kind_of(table).ratio) and row["state"] == "open":
                bound = max if kind_of(table).raises_pressure else min
                data[table][name][f"{ratio}_setpoint"] = bound(row[ratio], 1.0)
    largest = max(state["receipt"], key=lambda name: state["receipt"][name]["injection"])
    junction = data["receipt"][largest]["junction_id"]
    row, pressure = data["junction"][junction], state["junction"][junction]["pressure"]
    row.setdefault("slack_pressure", min(max(pressure, row["p_min"]), row["p_max"]))
    return gasblend.load(data)


def through_the_day(case: Case, hours: int) -> Case:
    """Each delivery peaks at an hour of its own, between noon and evening."""
    series = {
        f"delivery.{name}.withdrawal_nominal": [
            row.withdrawal_nominal * (1 + SWING * math.cos((hour - 12 - at % 7) * math.pi / 12))
            for hour in range(hours)
        ]
        for at, (name, row) in enumerate(case.delivery.items())
        if row.withdrawal_nominal
    }
    return gasblend.load(case.to_dict() | {"version": "1.1", "series": series})


def seconds(work: Callable[[], Result]) -> float:
    started = process_time()
    result = work()
    if not result.solved:
        raise click.ClickException(str(result.message))
    return process_time() - started


def megabytes() -> float:
    """The process's peak so far, on Linux."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


@click.command(help=__doc__)
@click.argument("name")
@click.argument("dispatch", required=False)
@click.option("--hours", default=168, show_default=True)
def main(name: str, dispatch: str | None, hours: int) -> None:
    warnings.simplefilter("ignore", gasblend.CaseWarning)
    case = gasblend.load(name)
    steady = operated(case, gasblend.load_result(dispatch) if dispatch else gasblend.solve(case))
    warm = median([seconds(lambda: gasblend.simulate(steady)) for _ in range(16)][1:])
    print(f"warm steady simulate: {1e3 * warm:.1f} ms")
    before = megabytes()
    for count in (hours, 10 * hours):
        taken = seconds(partial(gasblend.simulate, through_the_day(steady, count)))
        line = f"{count} steps: {taken:.2f} s, {taken / count / warm:.2f} steady ones a step"
        print(f"{line}, {megabytes() - before:.0f} MB more at the peak", flush=True)


if __name__ == "__main__":
    main()
