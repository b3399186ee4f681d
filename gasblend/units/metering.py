"""Between the mass of a gas, its energy, and its volume at stated conditions."""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import cache, partial

from gasblend.case.schema import Field
from gasblend.gas.constants import STANDARD_PRESSURE
from gasblend.gas.gases import FixedBlend, Gases
from gasblend.gas.iso6976 import REFERENCES, SUBSTANCES, Reference
from gasblend.gas.quality import energy_of
from gasblend.units.scales import ENERGY, MONEY, POWER, TIME, UNMETERED, VOLUMES, Scales, per

_METHANE = SUBSTANCES["methane"].summation


def by_blend(
    name: str, own: str, gases: Gases
) -> tuple[Decimal, Callable[[FixedBlend], float]] | None:
    """From a volume or an energy to a field's unit: a scale, and a factor by the blend.

    The factor raises ZeroDivisionError for an energy of a gas that has none.
    """

    def joules(blend: FixedBlend) -> float:
        return 1e6 * energy_of(gases, blend)

    for key in (None, *VOLUMES):
        if scale := _standing_for(own, key).get(name):
            content = partial(_cubic_metres, gases, REFERENCES[key]) if key else joules
            break
    else:
        return None
    if own == "$/kg":
        return scale, content
    if own == "$/MJ":
        return scale, lambda blend: 1e6 * content(blend) / joules(blend)
    if own == "MJ/s":
        return scale, lambda blend: joules(blend) / content(blend) / 1e6
    return scale, lambda blend: 1 / content(blend)


@cache
def _standing_for(own: str, reference: str | None) -> Scales:
    """The units of volume at a reference, or of energy (None), that may stand for a unit."""
    amounts = VOLUMES[reference] if reference else ENERGY
    rates = per(amounts, TIME) if reference else POWER
    if own in ("$/kg", "$/MJ"):
        return per(MONEY, amounts)
    if own == "kg/s2":
        return per(rates, TIME)
    return {"kg": amounts, "kg/s": rates, "MJ/s": rates}.get(own, {})


def per_volume(name: str, field: Field, gases: Gases) -> Decimal | None:
    """To MJ/m3 at the case's reference. The energy is taken as the case counts it already.

    A gas type is read by this, so the gas cannot be asked: it expands as methane does.
    """
    if scale := per(ENERGY, UNMETERED).get(name):
        return scale / ENERGY["mj"]
    for key, volumes in VOLUMES.items():
        if scale := per(ENERGY, volumes).get(name):
            metered, own = REFERENCES[key], _metering(gases)
            shrinking = (1 - _METHANE[metered.metering] ** 2) / (1 - _METHANE[own.metering] ** 2)
            factor = shrinking * metered.temperature / own.temperature
            if field.name.startswith("wobbe"):  # The relative density changes a little too.
                factor /= math.sqrt(
                    shrinking * own.air_compressibility / metered.air_compressibility
                )
            return scale / ENERGY["mj"] * Decimal(factor)
    return None


def _metering(gases: Gases) -> Reference:
    temperature = gases.metered_volume * gases.temperature * STANDARD_PRESSURE
    return min(REFERENCES.values(), key=lambda each: abs(each.temperature - temperature))


def _cubic_metres(gases: Gases, metered: Reference, blend: FixedBlend) -> float:
    """In a kilogram. A real gas's summation factor follows the temperature as methane's does."""
    own = _metering(gases)
    ideal = gases.metered_volume * gases.sound_speed_squared.at(blend)
    shortfall = (ideal - gases.volume(blend)) * (
        _METHANE[metered.metering] / _METHANE[own.metering]
    ) ** 2
    return (ideal - shortfall) * metered.temperature / own.temperature
