"""The gas and the cost of compressing it, in the model's scaled units."""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

from pyomo.core.expr.numeric_expr import NumericValue

from gasblend.case.records import Gas, Hydrogen, NaturalGas
from gasblend.gas.mixture import sound_speed

Expression: TypeAlias = NumericValue
"""Anything that Pyomo computes with, plain numbers included."""


class Scales(NamedTuple):
    pressure: float
    flow: float


class Property(NamedTuple):
    """A property that is linear in the mass fraction of hydrogen."""

    natural_gas: float
    increase: float | None
    """From natural gas to hydrogen; None if they are alike."""

    def at(self, fraction: Expression) -> Expression:
        if self.increase is None:
            return self.natural_gas
        return self.natural_gas + self.increase * fraction


class Blend(NamedTuple):
    calorific_value: Property
    sound_speed_squared: Property
    """Relative to that of the natural gas."""
    viscosity: Property
    """Relative to that of the natural gas."""
    heat_capacity_ratio: Property
    specific_gravity: Property
    gas_constant: Property
    heat_capacity: Property
    """At constant pressure. Like the gas constant, it is in units of the gas constant of air."""
    co2_per_hydrogen: float
    real_gas: Gas | None
    """For the compressibility factor; None where it is 1."""


class Compression(NamedTuple):
    power_law: Literal["adiabatic", "sodwatana2023"]
    work: float
    """Watts per unit flow, before the terms that depend on the blend and the ratio."""
    price: float
    """In $/J."""


def blend_of(gas: Gas) -> Blend:
    def linear(value: Callable[[NaturalGas | Hydrogen], float]) -> Property:
        base = float(value(gas.natural_gas))
        return Property(base, value(gas.hydrogen) - base or None)

    lightness = (sound_speed(gas, "hydrogen") / sound_speed(gas, "natural_gas")) ** 2
    displaced = gas.hydrogen.calorific_value / gas.natural_gas.calorific_value
    return Blend(
        calorific_value=linear(lambda pure: pure.calorific_value),
        sound_speed_squared=Property(1.0, lightness - 1 or None),
        viscosity=linear(lambda pure: pure.viscosity / gas.natural_gas.viscosity),
        heat_capacity_ratio=linear(lambda pure: pure.heat_capacity_ratio),
        specific_gravity=linear(lambda pure: pure.specific_gravity),
        gas_constant=linear(lambda pure: 1 / pure.specific_gravity),
        heat_capacity=linear(
            lambda pure: 1 / (pure.specific_gravity * (1 - 1 / pure.heat_capacity_ratio))
        ),
        co2_per_hydrogen=displaced * gas.natural_gas.co2_factor,
        real_gas=None if gas.equation_of_state == "ideal" else gas,
    )
