"""Properties of a blend, in SI, at a mass fraction of hydrogen."""

from __future__ import annotations

import math
from typing import Any

from gasblend.case.blend import mixed, mole_fraction, sound_speed_squared
from gasblend.case.compressibility import compressibility
from gasblend.case.records import Case, Gas
from gasblend.case.result import State

STANDARD_PRESSURE = 101325.0
STANDARD_TEMPERATURE = 288.15
STANDARD_AIR_DENSITY = 1.225
AIR_GAS_CONSTANT = 286.76


def mean_pressure(first: Any, second: Any) -> Any:
    """Along a pipe with these pressures at its ends."""
    return 2 / 3 * (first + second - first * second / (first + second))


def pressure_per_density(gas: Gas, pressure: Any, fraction: Any) -> Any:
    return compressibility(gas, pressure, fraction) * sound_speed_squared(gas, fraction)


def co2_avoided(gas: Gas, hydrogen_flow: float) -> float:
    displaced = hydrogen_flow * gas.hydrogen.calorific_value / gas.natural_gas.calorific_value
    return displaced * gas.natural_gas.co2_factor


def compressor_power(case: Case, flow: float, ratio: float, fraction: float) -> float:
    gas = case.gas
    if case.compression.power_law == "sodwatana2023":
        m = 1 - 1 / mixed(gas, "heat_capacity_ratio", fraction)
        work = AIR_GAS_CONSTANT * gas.temperature / mixed(gas, "specific_gravity", fraction)
        return 1000 * work * m * (ratio**m - 1) * abs(flow)
    # Each gas takes up heat for the same rise in temperature, and together they gain no entropy.
    gas_constant = heat_capacity = 0.0
    for pure, share in ((gas.natural_gas, 1 - fraction), (gas.hydrogen, fraction)):
        own = share * AIR_GAS_CONSTANT / pure.specific_gravity
        gas_constant += own
        heat_capacity += own * pure.heat_capacity_ratio / (pure.heat_capacity_ratio - 1)
    warming = gas.temperature * (ratio ** (gas_constant / heat_capacity) - 1)
    return heat_capacity * warming * abs(flow)


def add_gas_quality(case: Case, state: State) -> None:
    """Add, in place, the quantities that gas quality rules are written in."""
    gas, junctions = case.gas, state["junction"]
    standard = STANDARD_PRESSURE * gas.temperature / STANDARD_TEMPERATURE
    for row in junctions.values():
        fraction = row["h2_fraction"]
        if fraction is None:
            row.update(h2_mole_fraction=None, calorific_value=None, wobbe_index=None)
            continue
        density = standard / sound_speed_squared(gas, fraction)
        row["h2_mole_fraction"] = mole_fraction(gas, fraction)
        row["calorific_value"] = mixed(gas, "calorific_value", fraction) * density
        row["wobbe_index"] = row["calorific_value"] / math.sqrt(density / STANDARD_AIR_DENSITY)
    for name, row in state.get("pipe", {}).items():
        row["velocity"] = 0.0
        if row["flow"]:
            pipe = case.pipe[name]
            ends = junctions[pipe.fr_junction]["pressure"], junctions[pipe.to_junction]["pressure"]
            pressure = mean_pressure(*ends)
            volume = (
                row["flow"] * pressure_per_density(gas, pressure, row["h2_fraction"]) / pressure
            )
            row["velocity"] = volume / (math.pi * pipe.diameter**2 / 4)
