"""The quantities that gas quality rules are written in."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from gasblend.case.limits import LimitType, limits_of
from gasblend.case.result import Row
from gasblend.gas.compressibility import Value
from gasblend.gas.constants import MOLAR_GAS_CONSTANT
from gasblend.gas.gases import Blend, FixedBlend, Gases
from gasblend.gas.iso6976 import Specific

CONTENT_FIELDS = "molar_mass", "specific_energy", "summation_factor", "co2_factor"
_NO_ENERGY = 1e-6
"""In MJ/kg. An inert gas has less, but by rounding not exactly none."""


class Quality(NamedTuple):
    of: Callable[[Gases, Blend], Value]
    usual: float
    """About its size in natural gas, or the whole of a fraction."""


def energy_of(gases: Gases, blend: FixedBlend) -> float:
    """In MJ/kg."""
    energy = gases.calorific_value.at(blend)
    return 0.0 if gases.is_real and energy < _NO_ENERGY else energy


def _calorific_value(gases: Gases, blend: Blend) -> Value:
    return gases.calorific_value.at(blend) / gases.volume(blend)


def _relative_density(gases: Gases, blend: Blend) -> Value:
    return 1 / (gases.air_density * gases.volume(blend))


def _wobbe_index(gases: Gases, blend: Blend) -> Value:
    return gases.calorific_value.at(blend) * (gases.air_density / gases.volume(blend)) ** 0.5


QUALITIES = {
    "h2_fraction": Quality(lambda gases, blend: blend[0], 1.0),
    "h2_mole_fraction": Quality(Gases.mole_fraction, 1.0),
    "calorific_value": Quality(_calorific_value, 40.0),
    "wobbe_index": Quality(_wobbe_index, 50.0),
    "relative_density": Quality(_relative_density, 0.6),
}
"""By the name that results and limits have for each."""


@cache
def quality_fields() -> tuple[LimitType, ...]:
    """A junction's limits on quality, but for those on hydrogen by mass."""
    limits = (each for each in limits_of("junction") if each.quantity in QUALITIES)
    return tuple(each for each in limits if each.quantity != "h2_fraction")


def quality_of(gases: Gases, blend: Blend) -> dict[str, Value]:
    """What a customer wants to know of a gas. Only gas types have a net calorific value."""
    found = {name: each.of(gases, blend) for name, each in QUALITIES.items()}
    if gases.is_real:
        found["net_calorific_value"] = gases.specific(blend).net_energy / gases.volume(blend)
    return found


def describe(gases: Gases, blend: Blend) -> dict[str, Value]:
    """The fields of a result's junction that tell its gas. ``blend_in`` reads them back."""
    if not gases.is_real:
        return quality_of(gases, blend)
    moles, energy, summation, co2, *_ = gases.specific(blend)
    contents = 1 / moles, energy, summation / moles, co2
    return quality_of(gases, blend) | dict(zip(CONTENT_FIELDS, contents, strict=True))


def blend_in(gases: Gases, field: Callable[[str], Value]) -> tuple[Value, ...]:
    """From a junction's fields, or from columns of them."""
    if gases.size == 1:
        return (field("h2_fraction"),)
    molar_mass, energy, factor, co2 = map(field, CONTENT_FIELDS)
    volume = gases.metered_volume * MOLAR_GAS_CONSTANT * gases.temperature / molar_mass
    net = field("net_calorific_value") * volume * (1 - factor**2)
    moles = 1 / molar_mass
    return gases.blend_holding(
        Specific(moles, energy, factor * moles, co2, field("h2_fraction"), net)
    )


def blend_at(gases: Gases, row: Row) -> FixedBlend:
    """At a result's junction. Where that does not tell its gas, it is taken as natural gas."""
    if row.get("molar_mass") is None:
        return gases.with_hydrogen(row.get("h2_fraction") or 0.0)
    return blend_in(gases, row.__getitem__)
