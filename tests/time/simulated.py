"""Cases to simulate over time, and an account of their gases that uses the series alone."""

import random

import numpy as np

import gasblend
from tests.physics.test_simulation_random import network
from tests.solving.cases import line

HOUR = 3600.0


def pipeline(series, time=None, delivery=None, **tables):
    """The ``line`` with a fixed demand of 10 kg/s, as data."""
    data = line(delivery=delivery or {"withdrawal_fixed": 10}, **tables)
    return data | {"version": "1.1", "series": series, "time": time or {}}


def values(result, path):
    return np.array(result.series[path], dtype=float)


def restless(seed, size=12, steps=6, devices=0.25, hills=0, has_types=False):
    """A random network in which demands jump and stop, and stores turn the flows round."""
    rng, data = random.Random(seed), network(seed, size, devices, hills).to_dict()
    series = {}
    for name, row in data["delivery"].items():
        field = "energy_fixed" if "energy_fixed" in row else "withdrawal_fixed"
        factors = (rng.choice((0, 0.5, 1, 2)) for _ in range(steps))
        series[f"delivery.{name}.{field}"] = [row[field] * factor for factor in factors]
    for name, row in data["receipt"].items():
        if "injection_nominal" in row:
            amounts = [rng.choice((0, row["injection_nominal"])) for _ in range(steps)]
            series[f"receipt.{name}.injection_nominal"] = amounts
        else:
            series[f"receipt.{name}.h2_fraction"] = [rng.choice((0, 0.1)) for _ in range(steps)]
    limits = {"injection_max": 9, "withdrawal_max": 9, "inventory_max": 1e6}
    data["storage"] = {
        name: limits | {"junction_id": f"J{rng.randrange(1, size)}", "h2_fraction": fraction}
        for name, fraction in (("U", 0), ("V", 0.05))
    }
    for name in data["storage"]:
        series[f"storage.{name}.withdrawal_nominal"] = [rng.uniform(-6, 6) for _ in range(steps)]
    for row in data.get("compressor", {}).values():
        row |= {"burns_gas": rng.random() < 0.5, "driver_efficiency": 0.3}
    if has_types:
        data["gas_type"] = {
            "rich": {"composition": {"methane": 0.88, "ethane": 0.09, "propane": 0.03}},
            "lean": {"composition": {"methane": 0.83, "nitrogen": 0.14, "ethane": 0.03}},
            "bio": {"composition": {"methane": 0.97, "carbon_dioxide": 0.03}, "co2_factor": 0},
        }
        data["gas"]["default_type"] = "rich"
        data["storage"]["U"]["gas_type"], data["storage"]["V"]["gas_type"] = "lean", "bio"
    time = {"step": rng.choice((900, HOUR))}
    return gasblend.load(data | {"version": "1.1", "series": series, "time": time})
