"""The compressibility factor Z, a property of the case's gas.

Only arithmetic is used, so pressures and fractions may be numbers, arrays or Pyomo expressions.
"""

from typing import NamedTuple, assert_never

from gasblend.case.records import Gas
from gasblend.gas.mixture import Value, mole_fraction, sound_speed_squared

_PASCAL_PER_PSI = 6894.75729


class BlendFit(NamedTuple):
    """The constants of docs/real-gas.md. ``cij`` multiplies qⁱ·uʲ."""

    by_gravity: float
    u_exponent: float
    q_exponent: float
    c10: float
    c11: float
    c12: float
    c22: float
    c24: float
    c34: float


BLEND_FIT = BlendFit(
    by_gravity=1.14407,
    u_exponent=1.43717,
    q_exponent=0.30868,
    c10=0.06127,
    c11=-0.05919,
    c12=-0.22532,
    c22=0.07226,
    c24=-0.08597,
    c34=0.03688,
)
"""From tools/fit_compressibility.py."""


def compressibility(gas: Gas, pressure: Value, h2_fraction: Value) -> Value | float:
    """Z at an absolute pressure in Pa and a mass fraction of hydrogen."""
    if gas.equation_of_state == "ideal":
        return 1.0
    x = mole_fraction(gas, h2_fraction)
    if gas.equation_of_state == "blend":
        natural = gas.natural_gas.specific_gravity
        return blend_compressibility(BLEND_FIT, pressure, x, gas.temperature, natural)
    if gas.equation_of_state == "linear":
        slope = x * gas.hydrogen.compressibility_slope
        return 1 + (slope + (1 - x) * gas.natural_gas.compressibility_slope) * pressure
    if gas.equation_of_state == "cnga":
        gravity = x * gas.hydrogen.specific_gravity + (1 - x) * gas.natural_gas.specific_gravity
        rankine = 1.8 * gas.temperature
        rise = 344400 * 10 ** (1.785 * gravity) / (_PASCAL_PER_PSI * rankine**3.825)
        return 1 / (1 + rise * (101350 + pressure))
    assert_never(gas.equation_of_state)


def blend_compressibility(
    fit: BlendFit, pressure: Value, x: Value, temperature: float, gravity: float
) -> Value:
    """Z at a mole fraction x of hydrogen, in natural gas of this specific gravity."""
    cold = 288.15 / temperature
    q = pressure * (cold**fit.q_exponent / 1e7)
    u = (1 - x) * ((1 + fit.by_gravity * (gravity - 0.6)) * cold**fit.u_exponent)
    square = u**2
    higher = fit.c22 + square * (fit.c24 + fit.c34 * q)
    return 1 + q * (fit.c10 + fit.c11 * u + square * (fit.c12 + q * higher))


def mean_pressure(first: Value, second: Value) -> Value:
    """Along a pipe with these pressures at its ends."""
    return 2 / 3 * (first + second - first * second / (first + second))


def pressure_per_density(gas: Gas, pressure: Value, fraction: Value) -> Value:
    return compressibility(gas, pressure, fraction) * sound_speed_squared(gas, fraction)
