"""The quantities that gas quality rules are written in."""

import math

from gasblend.case.records import Case
from gasblend.case.result import State
from gasblend.gas.compressibility import mean_pressure, pressure_per_density
from gasblend.gas.constants import STANDARD_AIR_DENSITY, STANDARD_PRESSURE, STANDARD_TEMPERATURE
from gasblend.gas.mixture import mixed, mole_fraction, sound_speed_squared


def add_gas_quality(case: Case, state: State) -> None:
    """Fill them in, in place, and the velocities too."""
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
