"""Simulate a pandapipes network with both programs, and print their agreement and their times.

    python -m tools.compare_pandapipes NETWORK.json OTHER/bin/python

The second argument is an interpreter that has pandapipes. The warm runs take turns, so that both
meet the same load on the machine. Each time is a median.

A case remembers its checks, its digest and its tables by column. So "simulate" is timed both on a
case that it has run before, as pandapipes is, and on one that has just been loaded. A copy that
was made by hand must also meet the schema again, which loading does otherwise.
"""

import json
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from statistics import median

import click

import gasblend

WHOLE = """
import sys, pandapipes
net = pandapipes.from_json(sys.argv[1])
pandapipes.pipeflow(net, use_numba=sys.argv[2] == "numba")
"""
SERVER = f"""{WHOLE}
import json, time
gauge = net.res_junction.p_bar.dropna()
print(json.dumps([pandapipes.__version__, {{str(k): v for k, v in gauge.items()}}]), flush=True)
for line in sys.stdin:
    wall, cpu = time.perf_counter(), time.process_time()
    pandapipes.pipeflow(net, use_numba=line.strip() == "numba")
    print(json.dumps([time.perf_counter() - wall, time.process_time() - cpu]), flush=True)
"""
FIRST = """
import json, sys, time, {module}
loaded = {module}.{read}(sys.argv[1])
wall, cpu = time.perf_counter(), time.process_time()
{module}.{run}
print(json.dumps([time.perf_counter() - wall, time.process_time() - cpu]))
"""
Times = tuple[float, float]
"""Wall and CPU, in seconds."""


def time_simulation(case: gasblend.Case, checks: bool = True) -> Times:
    wall, cpu = time.perf_counter(), time.process_time()
    gasblend.simulate(case, checks=checks)
    return time.perf_counter() - wall, time.process_time() - cpu


def as_process(*command: str) -> Times:
    wall, cpu = time.perf_counter(), sum(os.times()[2:4])
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - wall, sum(os.times()[2:4]) - cpu


def first_call(python: str, network: str, module: str, read: str, run: str) -> Times:
    """With the imports that it sets off, and any compiling."""
    command = [python, "-c", FIRST.format(module=module, read=read, run=run), network]
    wall, cpu = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return wall, cpu


def compare(title: str, rounds: int, runs: dict[str, Callable[[], Times]]) -> None:
    """Each ratio is to the time of the faster way of running pandapipes."""
    samples = [[run() for run in runs.values()] for _ in range(rounds)]
    medians = {
        name: [median(sample[row][clock] for sample in samples) for clock in (0, 1)]
        for row, name in enumerate(runs)
    }
    theirs = [times for name, times in medians.items() if name.startswith("pandapipes")]
    wall, cpu = map(min, zip(*theirs, strict=True))
    print(f"\n{title:<31}{'wall ms':>10}{'CPU ms':>10}{'ratio: wall':>20}{'CPU':>7}")
    for name, (a, b) in medians.items():
        print(f"  {name:<29}{1e3 * a:10.1f}{1e3 * b:10.1f}{a / wall:20.2f}{b / cpu:7.2f}")


def print_agreement(case: gasblend.Case, version: str, gauge: dict[str, float]) -> None:
    result = gasblend.simulate(case)
    if not result.solved:
        raise click.ClickException(str(result.message))
    differences = []
    for name, bar in gauge.items():
        ambient = 101325 * (1 - 0.0065 * case.junction[name].elevation / 288.15) ** 5.255
        differences.append(abs(result.state["junction"][name]["pressure"] - ambient - 1e5 * bar))
    drop, worst = 1e5 * (max(gauge.values()) - min(gauge.values())), max(differences)
    print(f"pandapipes {version}, {len(gauge):,} junctions, pressure drop {drop:.6g} Pa")
    print(f"Largest difference: {worst:.3g} Pa, {100 * worst / (drop or 1):.2g} % of the drop")


@click.command(help=__doc__)
@click.argument("network", type=click.Path(exists=True, dir_okay=False))
@click.argument("python", type=click.Path(exists=True, dir_okay=False))
@click.option("--warm", default=31, show_default=True, help="Rounds within a process.")
@click.option("--whole", default=3, show_default=True, help="Rounds of whole processes.")
def main(network: str, python: str, warm: int, whole: int) -> None:
    warnings.simplefilter("ignore", gasblend.CaseWarning)
    case = gasblend.load(network)
    text = json.dumps(case.to_dict())
    command, pipe = [python, "-c", SERVER, network, "numba"], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as other:

        def ask(mode: str | None = None) -> tuple:
            if mode:
                print(mode, file=other.stdin, flush=True)
            if not (answer := other.stdout.readline()):
                raise click.ClickException(f"pandapipes failed under {python}; see above.")
            return tuple(json.loads(answer))

        print_agreement(case, *ask())
        runs = {
            "pandapipes, numba": lambda: ask("numba"),
            "pandapipes, no numba": lambda: ask("plain"),
            "simulate, repeated call": lambda: time_simulation(case),
            "simulate, new case": lambda: time_simulation(gasblend.load(json.loads(text))),
            "simulate, copy made by hand": lambda: time_simulation(deepcopy(case)),
            "checks=False, new case": lambda: time_simulation(
                gasblend.load(json.loads(text)), checks=False
            ),
        }
        if warm:
            compare("Warm", warm, runs)
    theirs = partial(first_call, python, network, "pandapipes", "from_json")
    runs = {
        "pandapipes, numba": partial(theirs, "pipeflow(loaded, use_numba=True)"),
        "pandapipes, no numba": partial(theirs, "pipeflow(loaded, use_numba=False)"),
        "simulate": partial(
            first_call, sys.executable, network, "gasblend", "load", "simulate(loaded)"
        ),
    }
    if whole:
        compare("First call in a process", whole, runs)
    ours = (sys.executable, "-m", "gasblend", "simulate", network)
    runs = {
        "pandapipes, numba": lambda: as_process(python, "-c", WHOLE, network, "numba"),
        "pandapipes, no numba": lambda: as_process(python, "-c", WHOLE, network, "plain"),
        "gasblend simulate": lambda: as_process(*ours),
    }
    if whole:
        compare("Whole process", whole, runs)


if __name__ == "__main__":
    main()
