"""Constants of a blend of the two gases, in SI. Fractions may be numbers or arrays."""

import math
from typing import Any

from gasblend.case.records import Gas

MOLAR_GAS_CONSTANT = 8.314462618
AIR_MOLAR_MASS = 0.02896
HYDROGEN_MOLAR_MASS = 0.00201588


def sound_speed(gas: Gas, name: str) -> float:
    """Of ``natural_gas`` or ``hydrogen``, at the case's temperature.

    A stated one is for that temperature already. The default is for the default temperature.
    """
    pure = getattr(gas, name)
    if "sound_speed" in vars(pure):
        return pure.sound_speed
    return pure.sound_speed * math.sqrt(gas.temperature / Gas.temperature)


def mixed(gas: Gas, name: str, fraction: Any) -> Any:
    """A constant that mixes by mass, at a mass fraction of hydrogen."""
    return fraction * getattr(gas.hydrogen, name) + (1 - fraction) * getattr(gas.natural_gas, name)


def sound_speed_squared(gas: Gas, fraction: Any) -> Any:
    """Of the ideal blend: its pressure over its density."""
    hydrogen, natural_gas = _volumes(gas)
    return fraction * hydrogen + (1 - fraction) * natural_gas


def mass_fraction(gas: Gas, mole_fraction: Any) -> Any:
    """Of hydrogen."""
    hydrogen, natural_gas = _volumes(gas)
    mass = mole_fraction / hydrogen
    return mass / (mass + (1 - mole_fraction) / natural_gas)


def mole_fraction(gas: Gas, mass_fraction: Any) -> Any:
    """Of hydrogen."""
    hydrogen, natural_gas = _volumes(gas)
    moles = mass_fraction * hydrogen
    return moles / (moles + (1 - mass_fraction) * natural_gas)


def _volumes(gas: Gas) -> tuple[float, float]:
    """An ideal gas's squared sound speed goes with the moles in a kilogram."""
    return sound_speed(gas, "hydrogen") ** 2, sound_speed(gas, "natural_gas") ** 2
