"""The work that it takes to compress a blend. The model states this law by itself."""

from typing import assert_never

from gasblend.case.records import Case
from gasblend.gas.compressibility import Value
from gasblend.gas.constants import AIR_GAS_CONSTANT
from gasblend.gas.gases import Blend, gases_of


def head(case: Case, ratio: Value, inlet_pressure: Value, blend: Blend) -> Value:
    """The isentropic work on a kilogram."""
    gases, law = gases_of(case), case.compression.power_law
    if law == "sodwatana2023":
        m = 1 - 1 / gases.heat_capacity_ratio.at(blend)
        work = AIR_GAS_CONSTANT * gases.temperature / gases.specific_gravity.at(blend)
        return 1000 * work * m * (ratio**m - 1)
    if law != "adiabatic":
        assert_never(law)
    # Each gas takes up heat for the same rise in temperature, and together they gain no entropy.
    capacity = gases.heat_capacity.at(blend)
    warming = gases.temperature * (ratio ** (gases.gas_constant.at(blend) / capacity) - 1)
    z = gases.compressibility(inlet_pressure, blend) if gases.is_real else 1.0
    return z * AIR_GAS_CONSTANT * capacity * warming


def fuel(case: Case, shaft_power: Value, driver_efficiency: Value, blend: Blend) -> Value:
    """The kg/s that a driver burns. One that the gas would drive burns none."""
    energy = 1e6 * driver_efficiency * gases_of(case).calorific_value.at(blend)
    return (shaft_power + abs(shaft_power)) / 2 / (energy + 1e-300)
