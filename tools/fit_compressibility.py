"""Fit the ``blend`` equation of state to GERG-2008, and measure each equation against it.

``python -m tools.fit_compressibility`` prints the constants for gasblend/gas/compressibility.py
and the tables of docs/real-gas.md. It needs pyaga8.
"""

import itertools
from collections.abc import Iterable

import numpy as np
import pyaga8
from scipy.optimize import least_squares

from gasblend.case.records import Gas, Hydrogen, NaturalGas
from gasblend.gas.two_gases import (
    BLEND_FIT,
    BlendFit,
    blend_compressibility,
    compressibility,
)

Composition = dict[str, float]
"""Mole fractions of all that is not methane."""

AIR_MOLAR_MASS, HYDROGEN_MOLAR_MASS, GAS_CONSTANT = 28.9626, 2.01588, 8314.46
ADMIXTURE = {
    "ethane": 0.5,
    "propane": 0.14,
    "n_butane": 0.03,
    "isobutane": 0.02,
    "n_pentane": 0.01,
    "nitrogen": 0.15,
    "carbon_dioxide": 0.15,
}
FITTED = [{k: share * v for k, v in ADMIXTURE.items()} for share in (0, 0.05, 0.1, 0.15)]
TESTED: dict[str, Composition] = {
    "Methane": {},
    "Lean": {"ethane": 0.02, "propane": 0.005, "nitrogen": 0.01, "carbon_dioxide": 0.005},
    "Rich": {"ethane": 0.06, "propane": 0.02, "n_butane": 0.005, "carbon_dioxide": 0.015},
    "High in nitrogen": {"ethane": 0.03, "nitrogen": 0.14, "carbon_dioxide": 0.01},
}
EQUATIONS = ("ideal", "cnga", "linear", "blend")


def gerg(natural: Composition, x: float, temperature: float, pressure: float) -> pyaga8.Gerg2008:
    composition = pyaga8.Composition()
    for name, share in (natural | {"methane": 1 - sum(natural.values())}).items():
        setattr(composition, name, share * (1 - x))
    composition.hydrogen = x
    state = pyaga8.Gerg2008()
    state.set_composition(composition)
    state.temperature, state.pressure = temperature, pressure / 1e3
    state.calc_density(0)
    state.calc_properties()
    return state


def molar_mass(natural: Composition) -> float:
    return gerg(natural, 0, 288.15, 1e5).mm


def fit() -> BlendFit:
    """The least fourth powers of the relative error, which is near the least largest error."""
    grid = itertools.product(np.linspace(0, 1, 21), np.linspace(10e5, 120e5, 12))
    x, pressure = np.array(list(grid)).T
    series = []
    for natural, temperature in itertools.product(FITTED, np.linspace(273.15, 323.15, 6)):
        exact = [gerg(natural, a, temperature, b).z for a, b in zip(x, pressure, strict=True)]
        series.append((molar_mass(natural) / AIR_MOLAR_MASS, temperature, np.array(exact)))

    def errors(values: Iterable[float], power: int) -> np.ndarray:
        constants = BlendFit(*values)
        ratios = [blend_compressibility(constants, pressure, x, t, g) / z for g, t, z in series]
        return (100 * (np.concatenate(ratios) - 1)) ** power

    values = np.array([1.0, 1.0, 1.0] + [0.0] * (len(BLEND_FIT) - 3))
    for power in (1, 2):
        values = least_squares(errors, values, args=(power,), xtol=1e-12, ftol=1e-12).x
    return BlendFit(*(round(float(value), 5) for value in values))


def largest_error(
    equation: str,
    natural: Composition,
    fractions: Iterable[float] = tuple(np.linspace(0, 1, 41)),
    temperatures: Iterable[float] = (273.15, 288.15, 298.15, 323.15),
) -> float:
    """In per cent, from 1 to 100 bar, at these mole fractions of hydrogen."""
    mass, largest = molar_mass(natural), 0.0
    for temperature, x in itertools.product(temperatures, fractions):
        speeds = [(GAS_CONSTANT * temperature / m) ** 0.5 for m in (mass, HYDROGEN_MOLAR_MASS)]
        gas = Gas(
            temperature=temperature,
            equation_of_state=equation,  # type: ignore[arg-type]
            natural_gas=NaturalGas(sound_speed=speeds[0], specific_gravity=mass / AIR_MOLAR_MASS),
            hydrogen=Hydrogen(sound_speed=speeds[1]),
        )
        by_mass = x * HYDROGEN_MOLAR_MASS / (x * HYDROGEN_MOLAR_MASS + (1 - x) * mass)
        for pressure in np.linspace(1e5, 100e5, 12):
            exact = gerg(natural, x, temperature, pressure).z
            largest = max(largest, abs(compressibility(gas, pressure, by_mass) / exact - 1))
    return 100 * largest


def table_rows() -> list[str]:
    """By natural gas, over all blends and temperatures; then by blend, for lean gas at 15 °C."""
    rows = {
        f"{name}, G = {molar_mass(natural) / AIR_MOLAR_MASS:.3f}": [
            largest_error(equation, natural) for equation in EQUATIONS
        ]
        for name, natural in TESTED.items()
    }
    for x in (0, 0.1, 0.2, 0.5, 0.8, 1):
        errors = [largest_error(each, TESTED["Lean"], [x], [288.15]) for each in EQUATIONS]
        rows[f"{100 * x:.0f} %"] = errors
    return [f"| {name} | {' | '.join(f'{e:.2f}' for e in row)} |" for name, row in rows.items()]


if __name__ == "__main__":
    print(f"BLEND_FIT = {fit()}", f"Largest error in %: {EQUATIONS}", *table_rows(), sep="\n")
