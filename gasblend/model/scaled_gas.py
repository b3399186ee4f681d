"""The gas and the cost of compressing it, in the model's scaled units."""

from typing import Literal, NamedTuple, TypeAlias

from pyomo.core.expr.numeric_expr import NumericValue

from gasblend.gas.gases import Gases, Property

Expression: TypeAlias = NumericValue
"""Anything that Pyomo computes with, plain numbers included."""


class Scales(NamedTuple):
    pressure: float
    flow: float


class Relative(NamedTuple):
    """Properties of a blend, over those of the natural gas."""

    calorific_value: Property
    sound_speed_squared: Property
    viscosity: Property


class Compression(NamedTuple):
    power_law: Literal["adiabatic", "sodwatana2023"]
    work: float
    """Watts per unit flow, before the terms that depend on the blend and the ratio."""
    price: float
    """In $/J."""


def relative_to_natural_gas(gases: Gases) -> Relative:
    properties = (getattr(gases, name) for name in Relative._fields)
    return Relative(*(each.over(each.natural_gas) for each in properties))
