"""Turn a generated market into one with several real gases, and limits on their quality."""

import copy
import random
from typing import Any

Data = dict[str, Any]
LIMITS = (
    {"wobbe_min": 48.0, "wobbe_max": 52.0},
    {"relative_density_min": 0.555, "wobbe_min": 47.2},
    {"h2_mole_max": 0.1, "calorific_value_min": 36.5},
    {"wobbe_min": 47.2, "calorific_value_max": 40.0, "relative_density_max": 0.63},
)
"""The default gas meets them all. The others may need to be mixed with it."""


def composition(rng: random.Random) -> dict[str, float]:
    """Anything from low-calorific gas to rich LNG."""
    ethane = rng.uniform(0.01, 0.09)
    others = {"ethane": ethane, "propane": ethane * rng.uniform(0.1, 0.4)}
    others |= {"nitrogen": 0.14 * rng.random() ** 2, "carbon_dioxide": rng.uniform(0, 0.025)}
    return {"methane": 1 - sum(others.values()), **others}


def with_gas_types(market: Data, seed: int) -> Data:
    """Three to five gases, hydrogen included. The new ones are cheaper, scarce and scattered."""
    rng, case = random.Random(seed), copy.deepcopy(market) | {"version": "1.1"}
    types: Data = {"main": {"gross_calorific_value": 38.6, "relative_density": 0.6}}
    demand = sum(row["energy_max"] for row in case["delivery"].values()) / 52
    places = sorted({row["junction_id"] for row in case["delivery"].values()})
    for number in range(rng.randint(1, 3)):
        name = f"gas{number}"
        types[name] = {"composition": composition(rng)} | ({"co2_factor": 0} if number == 2 else {})
        case["receipt"][name] = {
            "junction_id": rng.choice(places),
            "gas_type": name,
            "offer_price": rng.uniform(0.05, 0.2),
            "injection_max": rng.uniform(0.02, 0.3) * demand,
        }
    limits = rng.choice(LIMITS)
    for junction in case["junction"].values():
        junction.pop("h2_max", None)
        junction |= limits
    for compressor in case.get("compressor", {}).values():
        compressor |= {"efficiency": 0.8, "head_max": rng.uniform(25e3, 70e3)}
        compressor |= {"burns_gas": True, "driver_efficiency": 0.35} if rng.random() < 0.6 else {}
    speed = rng.uniform(6, 20)
    for pipe in case["pipe"].values():
        pipe["velocity_max"] = speed
    laws = {"default_type": "main", "equation_of_state": rng.choice(["ideal", "blend"])}
    return case | {"gas": case.get("gas", {}) | laws, "gas_type": types}
