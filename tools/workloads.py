"""The pieces of work that tools/benchmark.py times.

Each returns the figures worth printing, with a time ``s`` of its own if only a part counts.
"""

import json
import math
import time
from pathlib import Path
from typing import Any

import numpy as np

import gasblend
from gasblend.api import checked
from gasblend.case.schema import load_schema
from gasblend.model.algebra import Guess
from gasblend.model.model import Model
from gasblend.model.network import Network
from gasblend.model.scaled_gas import Scales
from gasblend.nlp.backend import Budget
from gasblend.nlp.engine import Engine
from gasblend.nlp.ipopt import STYLES
from gasblend.search.answer import answer
from tools import unfriendly

Figures = dict[str, Any]

# The baseline gets Ipopt's own defaults, and none of the settings tuned for the other formulation.
IPOPT_DEFAULTS = {
    "tol": 1e-8,
    "constr_viol_tol": 1e-4,
    "acceptable_tol": 1e-6,
    "acceptable_constr_viol_tol": 1e-2,
    "acceptable_iter": 15,
    "bound_relax_factor": 1e-8,
    "bound_push": 1e-2,
    "bound_frac": 1e-2,
    "mumps_pivot_order": 7,
    "mumps_permuting_scaling": 7,
    "mumps_scaling": 77,
    "mumps_mem_percent": 1000,
    "min_refinement_steps": 1,
    "max_iter": 1000,
}


def default_solve(path: str) -> Figures:
    result = gasblend.solve(path)
    iterations = result.provenance["iterations"]
    return {
        "objective": result.objective,
        "iterations": iterations,
        "residual": result.max_residual,
    }


def solve_and_replay(path: str) -> Figures:
    """The dispatch is then simulated on a new copy of the case. Both must give an answer."""
    began = time.process_time()
    result = gasblend.solve(path)
    seconds, case = time.process_time() - began, gasblend.load(path)
    flowing = result.junction.dropna(subset="h2_fraction")
    return {
        "s": seconds,
        "replay s": _simulation_seconds(case, result),
        "objective": result.objective,
        "iterations": result.provenance["iterations"],
        "with h2_price": float(flowing.h2_price.notna().mean()),
    }


def first_simulation(path: str) -> Figures:
    """With demands that the network carries uncompressed, and a tenth of the hydrogen on offer."""
    data = json.loads(Path(path).read_bytes())
    for row in data["delivery"].values():
        row["energy_max"] *= 0.4
    for row in data["receipt"].values():
        if row.get("h2_fraction"):
            row["injection_nominal"] = 0.1 * row["injection_max"]
    return {"s": _simulation_seconds(gasblend.load(data), None)}


def _simulation_seconds(case: gasblend.Case, dispatch: gasblend.Result | None) -> float:
    began = time.process_time()
    result = gasblend.simulate(case, dispatch)
    if not result.solved:
        raise RuntimeError(f"{case.name}: {result.message}")
    return time.process_time() - began


def lean_solve(path: str) -> Figures:
    result = gasblend.solve(unfriendly.without_hydrogen(json.loads(Path(path).read_bytes())))
    return {"objective": result.objective, "iterations": result.provenance["iterations"]}


def redrawn_solve(path: str, seed: int) -> Figures:
    result = gasblend.solve(unfriendly.redrawn(json.loads(Path(path).read_bytes()), seed))
    return {"objective": result.objective}


def unfriendly_case(junctions: int, shape: str, seed: int) -> Figures:
    """Solved with its hydrogen and without; then the dispatch is simulated."""
    data = unfriendly.generate(junctions, shape, seed)
    case = gasblend.load(data)
    result, lean = gasblend.solve(case), gasblend.solve(unfriendly.without_hydrogen(data))
    if not (result.solved and lean.solved):
        return {"verified": False}
    served = [case.delivery[k].junction_id for k in result.delivery.query("withdrawal > 0").index]
    gain, again = result.objective / lean.objective - 1, gasblend.simulate(case, result)
    error = (again.junction.pressure / result.junction.pressure - 1).abs().max()
    return {
        "verified": gasblend.verify(case, result).ok,
        "priced": bool(result.junction.energy_price[served].notna().all()),
        "not below": gain > -1e-7,
        "gains": gain > 1e-6,
        "optimal": result.status != "feasible",
        "given back": bool(error < 1e-4),
        "gain": gain,
        "pressure error": float(error),
        "stage": result.provenance["stage"],
    }


def flat_guess(network: Network) -> Guess:
    """Nominal pressures and flows everywhere, and fractions in the middle of their limits."""
    keys = [
        each.key for group in (network.arcs, network.supplies, network.consumers) for each in group
    ]
    fractions = [(node.h2_min + node.h2_max) / 2 for node in network.nodes]
    return Guess([1.0] * len(network.nodes), fractions, dict.fromkeys(keys, 1.0))


def baseline_solve(path: str) -> Figures:
    """The paper's formulation from one flat start, with the scales of its authors' program."""
    case = checked(path)
    pressure = min(row.slack_pressure for row in case.junction.values() if row.slack_pressure)
    speed = math.sqrt(case.gas.natural_gas.sound_speed * case.gas.hydrogen.sound_speed)
    scales = Scales(pressure, pressure / speed**2 * math.ceil(speed / 300))
    engine = Engine(Model(case, "paper", scales=scales))
    STYLES["baseline"] = IPOPT_DEFAULTS
    attempt = engine.run(flat_guess(engine.model.network), "baseline", Budget())
    result = answer(engine, [attempt])
    return {"objective": result.objective, "iterations": attempt.iterations}


def _demand_levels(path: str, points: int) -> tuple[gasblend.Case, list[float]]:
    case = gasblend.load(path)
    typical = float(np.median([row.energy_max for row in case.delivery.values()]))
    return case, np.linspace(0.75 * typical, 1.25 * typical, points).round(6).tolist()


def sweep(path: str, points: int) -> Figures:
    case, levels = _demand_levels(path, points)
    return {
        "objectives": gasblend.sweep(case, {"delivery.*.energy_max": levels}).column("objective")
    }


def fresh_solves(path: str, points: int) -> Figures:
    """Without bounds, which a sweep does not give either."""
    case, levels = _demand_levels(path, points)
    cases = (gasblend.edit(case, {"delivery.*.energy_max": level}) for level in levels)
    return {"objectives": [gasblend.solve(each, bound=False).objective for each in cases]}


def validate(path: str) -> Figures:
    return {"findings": len(gasblend.validate(path))}


def json_loads(path: str) -> Figures:
    return {"tables": len(json.loads(Path(path).read_text(encoding="utf-8")))}


def jsonschema_alone(path: str) -> Figures:
    from jsonschema import Draft202012Validator

    data = json.loads(Path(path).read_text(encoding="utf-8"))
    Draft202012Validator(load_schema("case", data["version"])).validate(data)
    return {}


def gaslib_market(path: str) -> Figures:
    """Hydrogen at the three largest sources, a blend limit of 10 % and a carbon price of 0.1."""
    case = gasblend.load(path)
    largest = sorted(case.receipt.values(), key=lambda row: -(row.injection_nominal or 0))[:3]
    sources = [row.junction_id for row in largest]
    case = gasblend.with_market(case, hydrogen=sources, blend_limit=0.1, carbon_price=0.1)
    result = gasblend.solve(case)
    nominated = sum(row.energy_max for row in case.delivery.values())
    priced = result.junction.energy_price.count() / max(result.junction.h2_fraction.count(), 1)
    return {
        "status": result.status,
        "delivered": round(result.delivery.energy.sum() / nominated, 4),
        "priced": round(priced, 4),
        "residual": result.max_residual,
    }


def global_solve(path: str) -> Figures:
    result = gasblend.solve(path, globally=True, gap=1e-3, time_limit=60)
    return {"status": result.status, "objective": result.objective, "gap": result.gap}


def write_workbook(path: str) -> Figures:
    return {"lost": len(gasblend.save(gasblend.load(path), f"{path}.xlsx"))}


def read_workbook(path: str) -> Figures:
    return {"junctions": len(gasblend.load(f"{path}.xlsx").junction)}
