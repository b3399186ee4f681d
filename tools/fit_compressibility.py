"""Fit the ``blend`` equation of state to GERG-2008, and measure each equation against it.

``python -m tools.fit_compressibility`` prints the constants for gasblend/gas/compressibility.py
and the tables of docs/real-gas.md. It needs pyaga8.
"""

import itertools
import random
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np
import pyaga8
from scipy.optimize import least_squares

from gasblend.case.records import Gas, GasType, Hydrogen, NaturalGas
from gasblend.gas.compressibility import Attraction, Fit, attraction, attraction_parts, fitted
from gasblend.gas.gases import Gases, gases_for
from gasblend.gas.iso6976 import REFERENCES, Specific, of_composition
from gasblend.gas.quality import quality_of
from gasblend.gas.typical import TYPICAL_GASES

Composition = dict[str, float]
"""Mole fractions of all that is not methane."""

AIR_MOLAR_MASS, HYDROGEN_MOLAR_MASS, GAS_CONSTANT = 28.9626, 2.01588, 8314.46
ADMIXTURE = {
    "ethane": 0.5,
    "propane": 0.14,
    "n_butane": 0.03,
    "i_butane": 0.02,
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
TYPICAL = {
    name: {k: x for k, x in TYPICAL_GASES[name].composition.items() if k != "methane"}
    for name in ("high_calorific", "low_calorific", "lng", "biomethane")
}
PYAGA8_NAMES = {"i_butane": "isobutane", "i_pentane": "isopentane"} | {
    f"n_{name}": name for name in ("hexane", "heptane", "octane", "nonane", "decane")
}
TEMPERATURES = (273.15, 288.15, 298.15, 323.15)
FRACTIONS = tuple(np.linspace(0, 1, 41))
PRESSURES = np.linspace(1e5, 100e5, 12)
EQUATIONS = ("ideal", "cnga", "linear", "blend")


def whole(natural: Composition, x: float = 0.0) -> Composition:
    """With its methane, and with this mole fraction of hydrogen mixed into it."""
    shares = natural | {"methane": 1 - sum(natural.values())}
    return {"hydrogen": x} | {name: share * (1 - x) for name, share in shares.items()}


def gerg(natural: Composition, x: float, temperature: float, pressure: float) -> pyaga8.Gerg2008:
    composition = pyaga8.Composition()
    for name, share in whole(natural, x).items():
        setattr(composition, PYAGA8_NAMES.get(name, name), share)
    state = pyaga8.Gerg2008()
    state.set_composition(composition)
    state.temperature, state.pressure = temperature, pressure / 1e3
    state.calc_density(0)
    state.calc_properties()
    return state


def molar_mass(natural: Composition) -> float:
    return gerg(natural, 0, 288.15, 1e5).mm


def drawn(seed: int, count: int) -> list[Composition]:
    """Natural gases with up to 11 % ethane, 20 % nitrogen and 8 % CO2."""
    rng, gases = random.Random(seed), []
    for _ in range(count):
        ethane = rng.uniform(0, 0.11)
        propane = ethane * rng.uniform(0, 0.4)
        butanes = propane * rng.uniform(0, 0.4)
        gas = {"ethane": ethane, "propane": propane}
        gas |= {"n_butane": 0.6 * butanes, "i_butane": 0.4 * butanes}
        gas["n_pentane"] = butanes * rng.uniform(0, 0.4)
        gas["n_hexane"] = butanes * rng.uniform(0, 0.15)
        gas["nitrogen"] = 0.2 * rng.random() ** 2
        gas["carbon_dioxide"] = 0.08 * rng.random() ** 2
        gases.append(gas)
    return gases


def least_error(
    model: Callable[[np.ndarray], np.ndarray], exact: np.ndarray, start: list[float], order: int
) -> list[float]:
    """Raising the power of the relative error by steps leads near to the least largest error."""

    def errors(values: np.ndarray, power: int) -> np.ndarray:
        return (100 * (model(values) / exact - 1)) ** power

    values = np.array(start)
    for step in range(order):
        values = least_squares(errors, values, args=(2**step,), xtol=1e-12, ftol=1e-12).x
    return values.round(5).tolist()


def fit_to_gravity() -> tuple[float, Fit]:
    """For a natural gas that is known by its specific gravity."""
    axes = np.linspace(0, 1, 21), np.linspace(273.15, 323.15, 6), np.linspace(10e5, 120e5, 12)
    rows = [
        (mass / AIR_MOLAR_MASS, *point, gerg(natural, *point).z)
        for natural, mass in zip(FITTED, map(molar_mass, FITTED), strict=True)
        for point in itertools.product(*axes)
    ]
    gravity, x, temperature, pressure, exact = np.array(rows).T

    def model(values: np.ndarray) -> np.ndarray:
        term = (1 - x) * (1 + values[0] * (gravity - 0.6))
        return fitted(Fit(*values[1:]), temperature, pressure, term)

    by_gravity, *rest = least_error(model, exact, [1.0] * 3 + [0.0] * 6, order=2)
    return by_gravity, Fit(*rest)


def fit_to_composition() -> tuple[Attraction, Fit]:
    """For gas types. Natural gas without hydrogen counts twice."""
    reference, fractions = REFERENCES["15/15"], (0, 0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85, 1)
    states = list(itertools.product((273.15, 283.15, 298.15, 323.15), (2e6, 5e6, 8e6, 1e7)))
    rows = [
        (*state, gerg(natural, x, *state).z, *contents)
        for natural, x in itertools.product([{}, *drawn(0, 79)], fractions)
        for contents in [of_composition(whole(natural, x), reference)]
        for state in states
    ]
    temperature, pressure, exact, *parts = np.array(rows).T
    gas = Specific(*parts)

    def model(values: np.ndarray) -> np.ndarray:
        term = attraction(Attraction(*values[:4]), gas, reference) / gas.moles
        return fitted(Fit(*values[4:]), temperature, pressure, term)

    values = least_error(model, exact, [0.0] * 4 + [1.0, 1.0, 0.1, -0.1, -0.1, 0, 0, 0], order=3)
    return Attraction(*values[:4]), Fit(*values[4:])


def fit_from_freezing() -> tuple[float, ...]:
    """The first part of the term at 15 °C, from all its parts at 0 °C."""
    blends = [whole(natural, x) for natural in drawn(0, 79) for x in (0, 0.5)]
    cold, warm = (
        np.array([attraction_parts(of_composition(blend, at), at) for blend in blends])
        for at in (REFERENCES["25/0"], REFERENCES["15/15"])
    )
    weights = 1 / cold[:, [1]]
    return tuple(np.linalg.lstsq(cold * weights, warm[:, [0]] * weights)[0][:, 0].round(5).tolist())


def by_constants(natural: Composition, gas: Gas) -> Gases:
    mass = molar_mass(natural)
    speeds = [(GAS_CONSTANT * gas.temperature / m) ** 0.5 for m in (mass, HYDROGEN_MOLAR_MASS)]
    constants = NaturalGas(sound_speed=speeds[0], specific_gravity=mass / AIR_MOLAR_MASS)
    return gases_for(gas.replace(natural_gas=constants, hydrogen=Hydrogen(sound_speed=speeds[1])))


def by_composition(natural: Composition, gas: Gas) -> Gases:
    return gases_for(gas, {"gas": GasType(composition=whole(natural))}, ["gas"])


def by_values(natural: Composition, gas: Gas) -> Gases:
    known = by_composition(natural, gas)
    quality = quality_of(known, known.default)
    value, density = quality["calorific_value"], quality["relative_density"]
    row = GasType(gross_calorific_value=value, relative_density=density)
    return gases_for(gas, {"gas": row}, ["gas"])


@cache
def _exact(natural: tuple[tuple[str, float], ...], x: float, temperature: float) -> np.ndarray:
    return np.array([gerg(dict(natural), x, temperature, p).z for p in PRESSURES])


def largest_error(
    natural: Composition,
    described: Callable[[Composition, Gas], Gases],
    fractions: Iterable[float] = FRACTIONS,
    temperatures: Iterable[float] = TEMPERATURES,
    **settings: str,
) -> float:
    """In per cent, from 1 to 100 bar, at these mole fractions of hydrogen."""
    largest, gas = 0.0, Gas(equation_of_state="blend").replace(**settings)
    for temperature in temperatures:
        gases = described(natural, gas.replace(temperature=temperature))
        for x in fractions:
            z = gases.compressibility(PRESSURES, gases.with_hydrogen(gases.mass_fraction(x)))
            largest = max(
                largest, abs(z / _exact(tuple(natural.items()), x, temperature) - 1).max()
            )
    return 100 * largest


def errors_of_gas_types(
    natural: Composition, fractions: Iterable[float] = FRACTIONS
) -> list[float]:
    """By composition and by values, each at the worst of the reference conditions."""
    return [
        max(largest_error(natural, described, fractions, reference=name) for name in REFERENCES)
        for described in (by_composition, by_values)
    ]


@cache
def errors_of_random_gases() -> np.ndarray:
    """Of gases that are not in the fit."""
    return np.array([errors_of_gas_types(natural, FRACTIONS[::8]) for natural in drawn(1, 100)])


def table_rows() -> list[str]:
    """For gas types; for constants, by natural gas; and for the lean one at 15 °C, by blend."""
    rows = {f"`{name}`": errors_of_gas_types(natural) for name, natural in TYPICAL.items()}
    rows |= {name: errors_of_gas_types(natural) for name, natural in TESTED.items()}
    seeded = errors_of_random_gases()
    rows["100 random gases, the worst"] = np.max(seeded, axis=0).tolist()
    rows["100 random gases, the median"] = np.median(seeded, axis=0).tolist()
    for name, natural in TESTED.items():
        rows[f"{name}, G = {molar_mass(natural) / AIR_MOLAR_MASS:.3f}"] = [
            largest_error(natural, by_constants, equation_of_state=each) for each in EQUATIONS
        ]
    for x in (0, 0.1, 0.2, 0.5, 0.8, 1):
        rows[f"{100 * x:.0f} %"] = [
            largest_error(TESTED["Lean"], by_constants, [x], [288.15], equation_of_state=each)
            for each in EQUATIONS
        ]
    return [f"| {name} | {' | '.join(f'{e:.2f}' for e in row)} |" for name, row in rows.items()]


if __name__ == "__main__":
    print(*fit_to_gravity(), *fit_to_composition(), fit_from_freezing(), sep="\n")
    print("Largest error in %:", *table_rows(), sep="\n")
