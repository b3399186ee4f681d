"""The equations of state, each of which needs one number to describe a gas: its ``term``.

That number mixes by mole. Only arithmetic is used, so all values may be arrays or expressions.
"""

from typing import Any, NamedTuple, TypeAlias

from gasblend.case.records import Gas
from gasblend.gas.iso6976 import REFERENCES, SUBSTANCES, Reference, Specific

Value: TypeAlias = Any
"""A number, an array or an expression."""
_PASCAL_PER_PSI = 6894.75729


class Fit(NamedTuple):
    """The constants of docs/real-gas.md. ``cij`` multiplies qⁱ·uʲ."""

    u_exponent: float
    q_exponent: float
    c10: float
    c11: float
    c12: float
    c22: float
    c24: float
    c34: float


class Attraction(NamedTuple):
    """How the term of a gas type follows from its properties, beside its summation factor."""

    constant: float
    by_mass: float
    by_energy: float
    by_hydrogen: float


# From tools/fit_compressibility.py.
FITS = {
    "blend": Fit(1.43717, 0.30868, 0.06127, -0.05919, -0.22532, 0.07226, -0.08597, 0.03688),
    "composition": Fit(1.41446, 0.25382, 0.06133, -0.04514, -0.10486, 0.03571, -0.02917, 0.01383),
}
"""The equation ``blend`` has one for the paper's constants, and one for gas types."""
BY_GRAVITY = 1.14407
ATTRACTION = Attraction(0.2449, 0.01867, 0.07402, -0.03394)
FROM_FREEZING = (1.10204, 0.00758, -0.06206, -0.04713, 0.01631)
"""Takes a summation factor from 0 °C to 15 °C, as Z must not depend on how gas is metered."""


def compressibility(equation: str, temperature: float, pressure: Value, term: Value) -> Value:
    """Z at an absolute pressure in Pa."""
    if equation == "linear":
        return 1 + term * pressure
    if equation == "cnga":
        rise = 344400 * 10 ** (1.785 * term) / (_PASCAL_PER_PSI * (1.8 * temperature) ** 3.825)
        return 1 / (1 + rise * (101350 + pressure))
    return fitted(FITS[equation], temperature, pressure, term)


def fitted(fit: Fit, temperature: Value, pressure: Value, term: Value) -> Value:
    cold = 288.15 / temperature
    q, u = pressure * (cold**fit.q_exponent / 1e7), term * cold**fit.u_exponent
    square = u**2
    higher = fit.c22 + square * (fit.c24 + fit.c34 * q)
    return 1 + q * (fit.c10 + fit.c11 * u + square * (fit.c12 + q * higher))


def terms_of_constants(gas: Gas) -> tuple[float, float]:
    """Of the case's ``natural_gas`` and ``hydrogen``."""
    if gas.equation_of_state == "blend":
        return 1 + BY_GRAVITY * (gas.natural_gas.specific_gravity - 0.6), 0.0
    if gas.equation_of_state == "cnga":
        return gas.natural_gas.specific_gravity, gas.hydrogen.specific_gravity
    return gas.natural_gas.compressibility_slope, gas.hydrogen.compressibility_slope


def attraction(fit: Attraction, gas: Specific, reference: Reference) -> float:
    """The term of a gas type for ``blend``, times the moles in a kilogram."""
    summation, *rest = parts = attraction_parts(gas, reference)
    if reference.metering == REFERENCES["0/0"].metering:
        summation = sum(a * b for a, b in zip(FROM_FREEZING, parts, strict=True))
    return summation + sum(a * b for a, b in zip(fit, rest, strict=True))


def attraction_parts(gas: Specific, reference: Reference) -> tuple[float, ...]:
    """The summation factor, and what ``Attraction`` multiplies; each about the moles in methane."""
    summation = gas.summation / SUBSTANCES["methane"].summation[reference.metering]
    hydrogen = gas.hydrogen / (SUBSTANCES["hydrogen"].molar_mass / 1e3)
    return summation, gas.moles, 1 / 0.016, gas.energy / 0.89, hydrogen


def mean_pressure(first: Value, second: Value) -> Value:
    """Along a pipe with these pressures at its ends."""
    return 2 / 3 * (first + second - first * second / (first + second))
