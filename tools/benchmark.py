"""Measure speed and memory, on Linux.

    python -m tools.benchmark [SECTION]... [--shared FOLDER]

Each figure comes from a new process. Its time is CPU time after imports and two small warm-up
solves, the least of --rounds; its memory is the process's peak. FOLDER has reference cases in
cases/ and hard/, and other tools' networks in peers/. Sections that need those are skipped
without it.
"""

import os
import platform
import random
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean, median
from typing import Any

import click

from gasblend import policy
from gasblend.case.jsontext import format_json
from tools import unfriendly
from tools.networks import SHAPES, generate

Figures = dict[str, Any]


GROWTH = 10


def _with_effort_of_larger() -> None:
    """Treat a case as the policy treats one of ten times its size, which gets less effort."""
    if "gasblend.search.multistart" in sys.modules:
        raise RuntimeError("The policy has been read already.")
    old = policy.POLICY
    sizes = ("tiny", "small", "medium", "provable", "set_units", "price_region")
    shrunk = {name: getattr(old, name) // GROWTH for name in (*sizes, "settling_work")}
    shrunk |= {name: getattr(old, name) // GROWTH**2 for name in ("price_work", "screening_work")}
    starts = tuple((size // GROWTH, count) for size, count in old.starts)
    policy.POLICY = old._replace(
        **shrunk, starts=starts, branching_work=old.branching_work / GROWTH
    )


def _timed(work: str, arguments: tuple[Any, ...], as_larger: bool = False) -> Figures:
    if as_larger:
        _with_effort_of_larger()
    import gasblend
    from tools import workloads

    warnings.simplefilter("ignore", gasblend.CaseWarning)
    gasblend.solve("single-pipe", starts=1, bound=False)
    gasblend.solve(unfriendly.generate(20, "city"), starts=1, bound=False)
    began = time.process_time()
    figures = getattr(workloads, work)(*arguments)
    seconds = time.process_time() - began
    # Unlike ru_maxrss, this does not count what the parent held when it forked.
    status = Path("/proc/self/status").read_text()
    return {"s": seconds, "MB": int(status.split("VmHWM:")[1].split()[0]) // 1024} | figures


def _process_seconds(*command: str) -> float:
    began = sum(os.times()[2:4])
    subprocess.run([sys.executable, *command], check=True, capture_output=True)
    return sum(os.times()[2:4]) - began


def show(title: str, figures: Figures) -> None:
    def text(name: str, value: Any) -> str:
        digits = 8 if "objective" in name else 4
        return f"{value:.{digits}g}" if isinstance(value, float) else str(value)

    parts = (f"{k} {text(k, v)}" for k, v in figures.items() if not isinstance(v, list))
    print(f"  {title:<34} {', '.join(parts)}", flush=True)


@dataclass
class Benchmark:
    scratch: Path
    shared: Path | None
    rounds: int
    seeds: int

    def generated(self, junctions: int, shape: str, seed: int = 0) -> str:
        path = self.scratch / f"{shape}-{junctions}-{seed}.json"
        if not path.exists():
            data = (generate if shape in SHAPES else unfriendly.generate)(junctions, shape, seed)
            path.write_text(format_json(data), encoding="utf-8")
        return str(path)

    def references(self, pattern: str) -> list[Path]:
        return sorted(self.shared.glob(pattern)) if self.shared else []

    def measure(
        self, work: str, path: Any, *more: Any, rounds: int | None = None, as_larger: bool = False
    ) -> Figures:
        runs = []
        for _ in range(rounds or self.rounds):
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                runs.append(process.submit(_timed, work, (str(path), *more), as_larger).result())
        best = min(runs, key=lambda run: run["s"])
        show(f"{work} {Path(path).stem}{', as if larger' * as_larger}", best)
        return best

    def growth(self) -> None:
        """From 2,000 to 20,000 junctions with fixed directions."""
        for shape in SHAPES:
            self._grow(shape, 2000)

    def two_way_growth(self) -> None:
        """From 200 to 2,000 junctions, on the unfriendly networks."""
        for shape in unfriendly.SHAPES:
            self._grow(shape, 200)

    def _grow(self, shape: str, size: int) -> None:
        """The ratio is of the times summed over the seeds, with both sizes given one effort."""
        runs: dict[str, list[Figures]] = {"small": [], "as if larger": [], "large": []}
        for seed in range(self.seeds):
            small, large = (self.generated(each, shape, seed) for each in (size, GROWTH * size))
            runs["small"].append(self.measure("solve_and_replay", small))
            runs["as if larger"].append(self.measure("solve_and_replay", small, as_larger=True))
            runs["large"].append(self.measure("solve_and_replay", large))
        for name in ("s", "replay s", "MB"):
            means = {title: fmean(run[name] for run in each) for title, each in runs.items()}
            show(f"{shape}, mean {name}", means | {"ratio": means["large"] / means["as if larger"]})

    def simulation(self) -> None:
        """A first simulation from set points, of 2,000 and of 20,000 junctions."""
        for shape in SHAPES:
            paths = (self.generated(size, shape) for size in (2000, 20_000))
            small, large = (self.measure("first_simulation", path) for path in paths)
            show("", {"ratio": large["s"] / small["s"]})

    def large(self) -> None:
        """100,000 junctions."""
        for shape in SHAPES:
            self.measure("default_solve", self.generated(100_000, shape), rounds=1)

    def robustness(self) -> None:
        """200 cases of 40 to 2,000 junctions, evenly spread on a log scale, beside the baseline."""
        rng = random.Random(0)
        sizes = [round(40 * 50 ** rng.random()) for _ in range(200)]
        paths = [self.generated(size, SHAPES[i % 2], i) for i, size in enumerate(sizes)]
        with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
            ours, theirs = (
                list(pool.map(_timed, [work] * len(paths), [(path,) for path in paths]))
                for work in ("default_solve", "baseline_solve")
            )
        for title, runs in (("default", ours), ("baseline", theirs)):
            show(title, {"verified": sum(run["objective"] is not None for run in runs)})
        shortfalls = {
            Path(path).stem: 1 - (a["objective"] or 0) / b["objective"]
            for path, a, b in zip(paths, ours, theirs, strict=True)
            if b["objective"]
        }
        worst = max(shortfalls, key=shortfalls.__getitem__)
        better = sum(shortfall < -1e-4 for shortfall in shortfalls.values())
        show("default against baseline", {"compared": len(shortfalls), "over 1e-4 above": better})
        show("", {f"most below ({worst})": shortfalls[worst]})

    def sweep(self) -> None:
        """A sweep of 1,000 points beside fresh solves of every 37th; a short one beside a solve."""
        for path in self.references("cases/forty-node*.json")[:2] or [self.generated(40, "trunk")]:
            swept = self.measure("sweep", path, 1000, rounds=1)
            fresh = self.measure("fresh_solves", path, 28, rounds=1)
            pairs = zip(swept["objectives"][::37], fresh["objectives"], strict=True)
            below = max(1 - ours / theirs for ours, theirs in pairs)
            ratio = (fresh["s"] / 28) / (swept["s"] / 1000)
            show("", {"times faster": ratio, "most below a fresh solve": below})
        vary = ("--vary", "delivery.D1.energy_max=100:160:1", "-o", str(self.scratch / "sweep.csv"))
        command = ("-m", "gasblend")
        self._processes(
            (*command, "sweep", "single-pipe", *vary), (*command, "solve", "single-pipe")
        )

    def reading(self) -> None:
        """Reading, validating and checking 100,000 junctions; a small file as a whole process."""
        path = self.generated(100_000, "trunk")
        ours, plain = (self.measure(work, path) for work in ("validate", "json_loads"))
        slow = self.measure("jsonschema_alone", path, rounds=1)
        show(
            "", {"times json.loads": ours["s"] / plain["s"], "times faster": slow["s"] / ours["s"]}
        )
        imports = ("-c", "import click, jsonschema, networkx")
        self._processes(("-m", "gasblend", "validate", self.generated(40, "trunk")), imports)
        for work in ("write_workbook", "read_workbook"):
            self.measure(work, self.generated(10_000, "trunk"))

    def published(self) -> None:
        """The reference cases, proofs of the forty-node cases, and markets on GasLib."""
        for path in self.references("cases/synthetic-*.json"):
            self.measure("default_solve", path, rounds=1)
        for path in self.references("cases/forty-node*.json"):
            self.measure("global_solve", path, rounds=1)
        for path in self.references("peers/gaslib/GasLib-[0-9]*.zip"):
            self.measure("gaslib_market", path, rounds=1)

    def hydrogen(self) -> None:
        """The mountain lines and city grids, with their optional hydrogen and without it."""
        seconds = {"default_solve": 0.0, "lean_solve": 0.0}
        for path in self.references("hard/mountain-*.json") + self.references("hard/city-*.json"):
            for work in seconds:
                seconds[work] += self.measure(work, path)["s"]
        if seconds["lean_solve"]:
            show("in all", seconds | {"ratio": seconds["default_solve"] / seconds["lean_solve"]})

    def redrawings(self) -> None:
        """The congested markets on GasLib, with new ids, rows shuffled and edges turned."""
        for size, count in ((582, 10), (4197, 5)):
            for path in self.references(f"hard/gaslib-{size}-congested.json"):
                runs = [
                    self.measure("redrawn_solve", path, seed, rounds=1) for seed in range(count)
                ]
                objectives = [run["objective"] for run in runs]
                show(
                    "", {"lowest objective": min(objectives), "highest objective": max(objectives)}
                )

    def unfriendly(self) -> None:
        """200 unfriendly cases of 20 to 5,000 junctions, evenly spread on a log scale."""
        rng, shapes = random.Random(0), list(unfriendly.SHAPES)
        cases = [(round(20 * 250 ** rng.random()), shapes[i % 4], 1000 + i) for i in range(200)]
        runs = []
        with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
            for case, run in zip(
                cases, pool.map(_timed, ["unfriendly_case"] * 200, cases), strict=True
            ):
                show("{1}-{0}-{2}".format(*case), run)
                runs.append(run)
        counts = ("verified", "priced", "not below", "gains", "optimal", "given back", "s")
        show("in all", {name: sum(run.get(name, 0) for run in runs) for name in counts})

    def _processes(self, ours: tuple[str, ...], theirs: tuple[str, ...]) -> None:
        samples = [(_process_seconds(*ours), _process_seconds(*theirs)) for _ in range(7)]
        first, second = map(median, zip(*samples, strict=True))
        show(f"{ours[2]}, whole process", {"s": first, "beside": second, "ratio": first / second})


SECTIONS = ("growth", "two_way_growth", "simulation", "large", "robustness", "sweep", "reading")
SECTIONS += ("published", "hydrogen", "redrawings", "unfriendly")


@click.command(help=__doc__)
@click.argument("sections", nargs=-1, type=click.Choice(SECTIONS))
@click.option("--shared", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--rounds", default=3, show_default=True)
@click.option("--seeds", default=3, show_default=True, help="Networks of each size, for growth.")
def main(sections: tuple[str, ...], shared: Path | None, rounds: int, seeds: int) -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(Path(scratch), shared, rounds, seeds)
        for name in sections or SECTIONS:
            section: Callable[[], None] = getattr(benchmark, name)
            print(f"\n{name}: {section.__doc__}", flush=True)
            section()


if __name__ == "__main__":
    main()
