"""From the gas properties that other formats state to those of a case."""

import math
from typing import Any

from gasblend.gas import constants

GAS_CONSTANT = constants.MOLAR_GAS_CONSTANT
AIR_MOLAR_MASS = constants.AIR_MOLAR_MASS
METHANE_MOLAR_MASS = 0.016043
ATMOSPHERE = 101325.0
ZERO_CELSIUS = 273.15
PSI = 6894.75729
MILE = 1609.344
INCH = 0.0254
HORSEPOWER = 745.699872
_STANDARD_TEMPERATURE = 288.706  # 60 °F
_MMSCFD = 1e6 * 0.3048**3 / 86400


def sound_speed(temperature: float, molar_mass: float, constant: float = GAS_CONSTANT) -> float:
    return math.sqrt(constant * temperature / molar_mass)


def gas_section(temperature: float, natural_gas: dict[str, Any], **laws: str) -> dict[str, Any]:
    """Hydrogen gets its sound speed at the same temperature, which keeps mole fractions right."""
    hydrogen = {"sound_speed": sound_speed(temperature, constants.HYDROGEN_MOLAR_MASS)}
    return {"temperature": temperature, **laws, "natural_gas": natural_gas, "hydrogen": hydrogen}


def mmscfd(molar_mass: float) -> float:
    """The kg/s in a million cubic feet a day, at 60 °F and one atmosphere."""
    return _MMSCFD * ATMOSPHERE * molar_mass / (GAS_CONSTANT * _STANDARD_TEMPERATURE)
