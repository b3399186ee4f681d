"""Measure speed and memory beside the alternatives, on Linux.

    python -m tools.benchmark [SECTION]... [--shared FOLDER]

Each figure comes from a new process. Its time is wall time after imports and a small warm-up
solve, the least of --rounds; its memory is the process's peak. FOLDER has reference cases in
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
from statistics import median
from typing import Any

import click

from gasblend.case.jsontext import format_json
from tools.networks import SHAPES, generate
from tools.unfriendly import SHAPES as UNFRIENDLY_SHAPES

Figures = dict[str, Any]


def _timed(work: str, arguments: tuple[Any, ...]) -> Figures:
    import gasblend
    from tools import workloads

    warnings.simplefilter("ignore", gasblend.CaseWarning)
    gasblend.solve("single-pipe", starts=1, bound=False)
    began = time.perf_counter()
    figures = getattr(workloads, work)(*arguments)
    seconds = time.perf_counter() - began
    # Unlike ru_maxrss, this does not count what the parent held when it forked.
    status = Path("/proc/self/status").read_text()
    return {"s": seconds, "MB": int(status.split("VmHWM:")[1].split()[0]) // 1024} | figures


def _process_seconds(*command: str) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, *command], check=True, capture_output=True)
    return time.perf_counter() - began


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

    def generated(self, junctions: int, shape: str, seed: int = 0) -> str:
        path = self.scratch / f"{shape}-{junctions}-{seed}.json"
        if not path.exists():
            path.write_text(format_json(generate(junctions, shape, seed)), encoding="utf-8")
        return str(path)

    def references(self, pattern: str) -> list[Path]:
        return sorted(self.shared.glob(pattern)) if self.shared else []

    def measure(self, work: str, path: Any, *more: Any, rounds: int | None = None) -> Figures:
        runs = []
        for _ in range(rounds or self.rounds):
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                runs.append(process.submit(_timed, work, (str(path), *more)).result())
        best = min(runs, key=lambda run: run["s"])
        show(f"{work} {Path(path).stem}", best)
        return best

    def baseline(self) -> None:
        """The default solve beside the paper's formulation, at 2,000 junctions."""
        paths = [self.generated(2000, shape) for shape in SHAPES]
        for path in [*paths, *self.references("cases/*-2000.json")]:
            ours = self.measure("default_solve", path)
            theirs = self.measure("baseline_solve", path, rounds=1)
            show("", {"times faster": theirs["s"] / ours["s"]})

    def growth(self) -> None:
        """From 2,000 to 20,000 junctions."""
        for shape in SHAPES:
            paths = (self.generated(size, shape) for size in (2000, 20_000))
            small, large = (self.measure("default_solve", path) for path in paths)
            show("", {f"ratio of {name}": large[name] / small[name] for name in ("s", "MB")})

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
            verified = sum(run["objective"] is not None for run in runs)
            show(title, {"verified": verified, "s in all": sum(run["s"] for run in runs)})
        # The baseline's last point counts if Ipopt accepted it, even where verification did not.
        shortfalls = {
            Path(path).stem: 1 - (a["objective"] or 0) / b["last_objective"]
            for path, a, b in zip(paths, ours, theirs, strict=True)
            if b["objective"] or b["converged"]
        }
        worst = max(shortfalls, key=shortfalls.__getitem__)
        better = sum(shortfall < -1e-4 for shortfall in shortfalls.values())
        show("default against baseline", {"compared": len(shortfalls), "over 1e-4 above": better})
        show("", {f"most below ({worst})": shortfalls[worst]})

    def sweep(self) -> None:
        """A sweep of 1,000 points beside 1,000 fresh solves; a short one beside one solve."""
        for path in self.references("cases/forty-node*.json")[:2] or [self.generated(40, "trunk")]:
            swept, fresh = (
                self.measure(w, path, 1000, rounds=1) for w in ("sweep", "fresh_solves")
            )
            pairs = zip(swept["objectives"], fresh["objectives"], strict=True)
            below = max(1 - ours / theirs for ours, theirs in pairs)
            show("", {"times faster": fresh["s"] / swept["s"], "most below a fresh solve": below})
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
        rng, shapes = random.Random(0), list(UNFRIENDLY_SHAPES)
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


SECTIONS = ("baseline", "growth", "large", "robustness", "sweep", "reading", "published")
SECTIONS += ("hydrogen", "redrawings", "unfriendly")


@click.command(help=__doc__)
@click.argument("sections", nargs=-1, type=click.Choice(SECTIONS))
@click.option("--shared", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--rounds", default=3, show_default=True)
def main(sections: tuple[str, ...], shared: Path | None, rounds: int) -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(Path(scratch), shared, rounds)
        for name in sections or SECTIONS:
            section: Callable[[], None] = getattr(benchmark, name)
            print(f"\n{name}: {section.__doc__}", flush=True)
            section()


if __name__ == "__main__":
    main()
