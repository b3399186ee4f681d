"""The quantities that gas quality rules are written in."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from gasblend.case.limits import LimitType, limits_of
from gasblend.case.records import Case
from gasblend.case.result import State
from gasblend.gas.compressibility import Value
from gasblend.gas.constants import STANDARD_AIR_DENSITY, STANDARD_PRESSURE, STANDARD_TEMPERATURE
from gasblend.gas.gases import Blend, Gases
from gasblend.gas.mixture import mixed, mole_fraction, sound_speed_squared
from gasblend.gas.two_gases import mean_pressure, pressure_per_density


class Quality(NamedTuple):
    of: Callable[[Gases, Blend], Value]
    usual: float
    """About its size in natural gas, or the whole of a fraction."""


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


def add_gas_quality(case: Case, state: State) -> None:
    """Fill them in, in place, and the velocities too."""
    gas, junctions = case.gas, state["junction"]
    standard = STANDARD_PRESSURE * gas.temperature / STANDARD_TEMPERATURE
    for row in junctions.values():
        fraction = row["h2_fraction"]
        if fraction is None:
            row.update(h2_mole_fraction=None, calorific_value=None, wobbe_index=None)
            continue
        density = standard / sound_speed_squared(gas, fraction)
        row["h2_mole_fraction"] = mole_fraction(gas, fraction)
        row["calorific_value"] = mixed(gas, "calorific_value", fraction) * density
        row["wobbe_index"] = row["calorific_value"] / math.sqrt(density / STANDARD_AIR_DENSITY)
    for name, row in state.get("pipe", {}).items():
        row["velocity"] = 0.0
        if row["flow"]:
            pipe = case.pipe[name]
            ends = junctions[pipe.fr_junction]["pressure"], junctions[pipe.to_junction]["pressure"]
            pressure = mean_pressure(*ends)
            volume = (
                row["flow"] * pressure_per_density(gas, pressure, row["h2_fraction"]) / pressure
            )
            row["velocity"] = volume / (math.pi * pipe.diameter**2 / 4)
