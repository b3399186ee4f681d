"""What a kilogram of a real gas holds, by ISO 6976:2016. docs/gases.md credits the constants."""

from collections.abc import Mapping
from typing import NamedTuple

from gasblend.gas.constants import MOLAR_GAS_CONSTANT, STANDARD_PRESSURE

DRY_AIR_MOLAR_MASS = 0.02896546


class Reference(NamedTuple):
    """The conditions of a value per cubic metre."""

    combustion: int
    metering: int
    """Positions in the tables of ``Substance``."""
    temperature: float
    """Of metering."""
    air_compressibility: float

    @property
    def molar_volume(self) -> float:
        """Of an ideal gas."""
        return MOLAR_GAS_CONSTANT * self.temperature / STANDARD_PRESSURE

    @property
    def air_density(self) -> float:
        return DRY_AIR_MOLAR_MASS / (self.air_compressibility * self.molar_volume)


REFERENCES = {
    "15/15": Reference(1, 1, 288.15, 0.999595),
    "25/0": Reference(3, 0, 273.15, 0.999419),
    "0/0": Reference(0, 0, 273.15, 0.999419),
    "60F": Reference(2, 2, 519.67 / 1.8, 0.999601),
}


class Substance(NamedTuple):
    molar_mass: float
    """In g/mol."""
    carbon: int
    water: int
    """The moles of CO2 and of water that a mole burns to."""
    heat: tuple[float, float, float, float]
    """Gross, in kJ/mol, at 0 °C, 15 °C, 60 °F and 25 °C."""
    summation: tuple[float, float, float]
    """At the first three of those."""


_INERT = 0.0, 0.0, 0.0, 0.0
# fmt: off
SUBSTANCES = {name: Substance(*row) for name, row in {
    "methane": (16.04246, 1, 2, (892.92, 891.51, 891.46, 890.58), (.04886, .04452, .04437)),
    "ethane": (30.06904, 2, 3, (1564.35, 1562.14, 1562.06, 1560.69), (.0997, .0919, .0916)),
    "propane": (44.09562, 3, 4, (2224.03, 2221.10, 2220.99, 2219.17), (.1465, .1344, .1340)),
    "n_butane": (58.1222, 4, 5, (2883.35, 2879.76, 2879.63, 2877.40), (.2022, .1840, .1834)),
    "i_butane": (58.1222, 4, 5, (2874.21, 2870.58, 2870.45, 2868.20), (.1885, .1722, .1717)),
    "n_pentane": (72.14878, 5, 6, (3542.91, 3538.60, 3538.45, 3535.77), (.2586, .2361, .2354)),
    "i_pentane": (72.14878, 5, 6, (3536.01, 3531.68, 3531.52, 3528.83), (.2458, .2251, .2244)),
    "neo_pentane": (72.14878, 5, 6, (3521.75, 3517.44, 3517.28, 3514.61), (.2245, .2040, .2033)),
    "n_hexane": (86.17536, 6, 7, (4203.24, 4198.24, 4198.06, 4194.95), (.3319, .3001, .2990)),
    "n_heptane": (100.20194, 7, 8, (4862.88, 4857.18, 4856.98, 4853.43), (.4076, .3668, .3654)),
    "n_octane": (114.22852, 8, 9, (5522.41, 5516.01, 5515.78, 5511.80), (.4845, .4346, .4329)),
    "n_nonane": (128.2551, 9, 10, (6182.92, 6175.82, 6175.56, 6171.15), (.5617, .5030, .5010)),
    "n_decane": (142.28168, 10, 11, (6842.69, 6834.90, 6834.62, 6829.77), (.6713, .5991, .5967)),
    "nitrogen": (28.0134, 0, 0, _INERT, (.0214, .0170, .0169)),
    "carbon_dioxide": (44.0095, 1, 0, _INERT, (.0821, .0752, .0749)),
    "oxygen": (31.9988, 0, 0, _INERT, (.0311, .0276, .0275)),
    "hydrogen": (2.01588, 0, 1, (286.64, 286.15, 286.13, 285.83), (-.01, -.01, -.01)),
    "helium": (4.002602, 0, 0, _INERT, (-.01, -.01, -.01)),
    "argon": (39.948, 0, 0, _INERT, (.0307, .0273, .0272)),
    "carbon_monoxide": (28.0101, 1, 0, (282.80, 282.91, 282.91, 282.98), (.0258, .0217, .0215)),
    "hydrogen_sulfide": (34.08088, 0, 1, (562.93, 562.38, 562.36, 562.01), (.1006, .0923, .0920)),
    "water": (18.01528, 0, 1, (45.064, 44.431, 44.408, 44.013), (.3093, .2562, .2546)),
}.items()}
# fmt: on

_HEAVIER = {"ethane": 0.75, "propane": 0.18, "n_butane": 0.07}
_BALLAST = {"nitrogen": 0.85, "carbon_dioxide": 0.15}
"""With methane, these two stand in for a composition that is not known."""


class Specific(NamedTuple):
    """What a kilogram holds. Each part mixes by mass."""

    moles: float
    energy: float
    """Gross, in MJ."""
    summation: float
    """The summation factor, times the moles."""
    co2: float
    hydrogen: float
    net_energy: float


def of_composition(fractions: Mapping[str, float], reference: Reference) -> Specific:
    """The mole fractions need not add up to 1."""
    largest = max(fractions.values())
    shares = {name: x / largest for name, x in sorted(fractions.items())}
    mass = sum(x * SUBSTANCES[name].molar_mass for name, x in shares.items()) / 1e3
    parts = [(x / mass, SUBSTANCES[name]) for name, x in shares.items()]
    latent = SUBSTANCES["water"].heat[reference.combustion]
    energy = sum(moles * each.heat[reference.combustion] for moles, each in parts) / 1e3
    carbon = sum(moles * each.carbon for moles, each in parts)
    return Specific(
        moles=sum(moles for moles, _ in parts),
        energy=energy,
        summation=sum(moles * each.summation[reference.metering] for moles, each in parts),
        co2=carbon * SUBSTANCES["carbon_dioxide"].molar_mass / 1e3,
        hydrogen=shares.get("hydrogen", 0) * SUBSTANCES["hydrogen"].molar_mass / 1e3 / mass,
        net_energy=energy - latent * sum(moles * each.water for moles, each in parts) / 1e3,
    )


def of_values(calorific_value: float, relative_density: float, reference: Reference) -> Specific:
    """From the gross MJ in a cubic metre, and its density relative to air."""
    density, z = relative_density * reference.air_density, 1.0
    for _ in range(40):  # Z is all but 1, so each pass gains a digit or two.
        gas = estimated(
            1 / (density * z * reference.molar_volume), calorific_value / density, reference
        )
        z = 1 - (gas.summation / gas.moles) ** 2
    return gas


def estimated(moles: float, energy: float, reference: Reference) -> Specific:
    """The natural gas with these two in a kilogram. Its other parts are linear in them."""
    return of_composition(stand_in(moles, energy, reference), reference)


def stand_in(moles: float, energy: float, reference: Reference) -> dict[str, float]:
    """The moles of each substance in a kilogram of that gas. Some may be negative."""
    recipes = {"methane": 1.0}, _HEAVIER, _BALLAST
    methane, first, second = pure = [of_composition(each, reference) for each in recipes]
    (a, b), (c, d) = ((x.moles - methane.moles, x.energy - methane.energy) for x in (first, second))
    moles, energy, determinant = moles - methane.moles, energy - methane.energy, a * d - b * c
    heavier = (moles * d - energy * c) / determinant
    ballast = (energy * a - moles * b) / determinant
    parts = zip((1 - heavier - ballast, heavier, ballast), pure, recipes, strict=True)
    return {name: mass * gas.moles * x for mass, gas, recipe in parts for name, x in recipe.items()}


def heat_capacity(gas: Specific) -> float:
    """Of the ideal gas at constant pressure and 300 K, in J/(kg K).

    It is exact for methane, propane, nitrogen and hydrogen, and within 5 % for ethane and CO2.
    """
    return 11.96 * gas.moles + 612 + 15.73 * gas.energy + 5533 * gas.hydrogen
