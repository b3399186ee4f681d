"""Constants of a blend of the two gases, in SI. Fractions may be numbers or arrays."""

import math
from typing import TYPE_CHECKING, TypeVar

from gasblend.case.records import Gas

if TYPE_CHECKING:
    from gasblend.arrays import Vector

Value = TypeVar("Value", float, "Vector")


def sound_speed(gas: Gas, name: str) -> float:
    """Of ``natural_gas`` or ``hydrogen``, at the case's temperature.

    A stated one is for that temperature already. The default is for the default temperature.
    """
    pure = getattr(gas, name)
    if "sound_speed" in vars(pure):
        return pure.sound_speed
    return pure.sound_speed * math.sqrt(gas.temperature / Gas.temperature)


def mixed(gas: Gas, name: str, fraction: Value) -> Value:
    """A constant that mixes by mass, at a mass fraction of hydrogen."""
    return fraction * getattr(gas.hydrogen, name) + (1 - fraction) * getattr(gas.natural_gas, name)


def sound_speed_squared(gas: Gas, fraction: Value) -> Value:
    """Of the ideal blend: its pressure over its density."""
    hydrogen, natural_gas = _volumes(gas)
    return fraction * hydrogen + (1 - fraction) * natural_gas


def mass_fraction(gas: Gas, mole_fraction: Value) -> Value:
    """Of hydrogen."""
    hydrogen, natural_gas = _volumes(gas)
    mass = mole_fraction / hydrogen
    return mass / (mass + (1 - mole_fraction) / natural_gas)


def mole_fraction(gas: Gas, mass_fraction: Value) -> Value:
    """Of hydrogen."""
    hydrogen, natural_gas = _volumes(gas)
    moles = mass_fraction * hydrogen
    return moles / (moles + (1 - mass_fraction) * natural_gas)


def _volumes(gas: Gas) -> tuple[float, float]:
    """An ideal gas's squared sound speed goes with the moles in a kilogram."""
    return sound_speed(gas, "hydrogen") ** 2, sound_speed(gas, "natural_gas") ** 2


def co2_avoided(gas: Gas, hydrogen_flow: Value) -> Value:
    """By not burning the natural gas whose energy this hydrogen replaces."""
    displaced = hydrogen_flow * gas.hydrogen.calorific_value / gas.natural_gas.calorific_value
    return displaced * gas.natural_gas.co2_factor
