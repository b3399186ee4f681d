"""The power that it takes to compress a blend. The model states this law by itself."""

from typing import assert_never

from gasblend.case.records import Case
from gasblend.gas.constants import AIR_GAS_CONSTANT
from gasblend.gas.mixture import Value, mixed


def compressor_power(case: Case, flow: Value, ratio: Value, fraction: Value) -> Value:
    gas, law = case.gas, case.compression.power_law
    if law == "sodwatana2023":
        m = 1 - 1 / mixed(gas, "heat_capacity_ratio", fraction)
        work = AIR_GAS_CONSTANT * gas.temperature / mixed(gas, "specific_gravity", fraction)
        return 1000 * work * m * (ratio**m - 1) * abs(flow)
    if law != "adiabatic":
        assert_never(law)
    # Each gas takes up heat for the same rise in temperature, and together they gain no entropy.
    gas_constant = heat_capacity = 0 * fraction
    for pure, share in ((gas.natural_gas, 1 - fraction), (gas.hydrogen, fraction)):
        own = share * AIR_GAS_CONSTANT / pure.specific_gravity
        gas_constant = gas_constant + own
        heat_capacity = heat_capacity + own / (1 - 1 / pure.heat_capacity_ratio)
    warming = gas.temperature * (ratio ** (gas_constant / heat_capacity) - 1)
    return heat_capacity * warming * abs(flow)
