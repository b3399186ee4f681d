"""Time `solve` over time against steady solves, and check its prices by finite differences.

Usage: python tools/time_market.py CASE [--days 7] [--prices 3]
"""

import argparse
import logging
import math
import random
import time

import gasblend
from gasblend.case.series import steady_cases, step_count

GIFT = 1e-3
"""In kg/s."""


class Stages(logging.Handler):
    """Notes the processor time at which the replay begins."""

    replay = math.nan

    def emit(self, record: logging.LogRecord) -> None:
        if "replaying" in record.getMessage():
            self.replay = time.process_time()


def timed(name: str, case: gasblend.Case, stages: Stages) -> tuple[gasblend.Result, float]:
    began = time.process_time()
    result = gasblend.solve(case)
    seconds, replay = time.process_time() - began, time.process_time() - stages.replay
    print(f"{name}: {result.objective:.6g} $/s in {seconds:.1f} s, {replay:.1f} s of it the replay")
    print(f"  {result.provenance['iterations']} iterations. {result.message}", flush=True)
    return result, seconds


def repeated(case: gasblend.Case, days: int) -> gasblend.Case:
    """Each day differs by up to 3 %, so that the answer does not repeat either."""
    factors = [1 + 0.03 * math.sin(2.1 * day) for day in range(days)]
    series = {path: [f * x for f in factors for x in day] for path, day in case.series.items()}
    return case.replace(series=series)


def check_price(case: gasblend.Case, result: gasblend.Result, junction: str, step: int) -> None:
    """Against the loss from a little more fixed demand in that step."""
    data, steps = case.to_dict(), step_count(case)
    data["delivery"]["more"] = {"junction_id": junction, "withdrawal_fixed": 0}
    data["series"]["delivery.more.withdrawal_fixed"] = [GIFT * (k == step) for k in range(steps)]
    loss = ((result.objective or 0) - (gasblend.solve(data).objective or 0)) * steps / GIFT
    price = result.series[f"junction.{junction}.blend_price"][step]
    print(f"{junction} in step {step + 1}: {price:.6f} $/kg, by differences {loss:.6f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case")
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--prices", type=int, default=0, help="how many to check")
    arguments, stages = parser.parse_args(), Stages()
    logging.getLogger("gasblend").addHandler(stages)
    logging.getLogger("gasblend").setLevel(logging.INFO)
    case = gasblend.load(arguments.case)
    gasblend.solve("single-pipe")  # Imports are not timed.
    began = time.process_time()
    for each in steady_cases(case):
        gasblend.solve(each.replace(time=None))
    steady = time.process_time() - began
    print(f"{step_count(case)} steady solves: {steady:.1f} s", flush=True)
    result, day = timed("The horizon", case, stages)
    print(f"  {day / steady:.2f} times the steady solves")
    if arguments.days > 1:
        week = timed(f"{arguments.days} of them", repeated(case, arguments.days), stages)[1]
        print(f"  {week / day:.1f} times one")
    rng, served = random.Random(0), [row.junction_id for row in case.delivery.values()]
    for _ in range(arguments.prices):
        check_price(case, result, rng.choice(served), rng.randrange(step_count(case)))


if __name__ == "__main__":
    main()
