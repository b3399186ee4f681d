"""The fluid of a pandapipes network, and the laws that its options choose."""

import math
from statistics import fmean
from typing import Any

from gasblend.convert.imports import gases
from gasblend.convert.imports.draft import Draft, Fields
from gasblend.convert.imports.pandapipes_json import Fluid, plain
from gasblend.convert.imports.rows import Row, as_object
from gasblend.gas.iso6976 import REFERENCES, estimated

_BAR = 1e5
_AIR_DENSITY = 1.2929
_FRICTION_LAWS = {
    "nikuradse": "nikuradse_laminar",
    "colebrook": "colebrook",
    "swamee-jain": "colebrook",
}
_NATURAL_GASES = ("hgas", "lgas", "methane", "biomethane_pure", "biomethane_treated")
"""Of pandapipes' library. A fluid of the user's own may be anything, and keeps its constants."""
_REFERENCE = "25/0"


def read_gas(draft: Draft, net: dict[str, Any], fluid: Fluid, temperatures: list[float]) -> None:
    temperature = round(fmean(temperatures), 9) or temperatures[0]
    if (low := min(temperatures)) < (high := max(temperatures)):
        draft.depart(
            f"Temperatures of {low:g} to {high:g} K became their mean, {temperature:.2f} K"
        )
    density = fluid.at("density", gases.ZERO_CELSIUS)
    gas_constant = gases.ATMOSPHERE / (gases.ZERO_CELSIUS * density)
    offset = fluid.at("compressibility", 0)
    gas = {
        "sound_speed": math.sqrt(offset * gas_constant * temperature),
        "specific_gravity": density / _AIR_DENSITY,
        "viscosity": fluid.at("viscosity", temperature),
        "compressibility_slope": (fluid.at("compressibility", 1) / offset - 1) / _BAR,
    }
    if fluid.has("hhv"):
        gas["calorific_value"] = 3.6 * fluid.at("hhv", temperature)
    else:
        draft.assume("The fluid has no higher heating value, so gasblend's default is used")
    is_real = fluid.name in _NATURAL_GASES and fluid.has("hhv")
    if fluid.has("heat_capacity") and not is_real:
        heat = fluid.at("heat_capacity", temperature)
        heat *= 1000 if heat < 100 else 1  # Networks from STANET have it in kJ/(kg K).
        if heat >= 2 * gas_constant:
            gas["heat_capacity_ratio"] = heat / (heat - gas_constant)
    law = _friction_law(draft, net)
    section = gases.gas_section(temperature, gas, equation_of_state="linear", friction_law=law)
    if fluid.name == "hydrogen":
        methane = {"sound_speed": gases.sound_speed(temperature, gases.METHANE_MOLAR_MASS)}
        section |= {"natural_gas": methane, "hydrogen": gas}
        draft.assume("The fluid is hydrogen, so every receipt has h2_fraction 1")
    elif is_real:
        _add_type(draft, fluid.name, offset * gas_constant, gas["calorific_value"])
        kept = {name: gas[name] for name in ("viscosity", "compressibility_slope")}
        section |= {"default_type": fluid.name, "reference": _REFERENCE, "natural_gas": kept}
        del section["hydrogen"]
    draft.data["gas"] = section


def _add_type(draft: Draft, name: str, gas_constant: float, energy: float) -> None:
    """pandapipes' pipe law takes the gas as ideal at normal conditions, and ISO 6976 does not."""
    reference = REFERENCES[_REFERENCE]
    gas = estimated(gas_constant / gases.GAS_CONSTANT, energy, reference)
    density = 1 / (reference.molar_volume * (gas.moles - gas.summation**2 / gas.moles))
    values: Fields = {"gross_calorific_value": energy * density}
    values["relative_density"] = density / reference.air_density
    draft.add("gas_type", name, "fluid", **values, co2_factor=0 if "bio" in name else None)
    draft.assume(
        "The fluid is a gas type with the same pressure losses and energy by mass, and with a heat "
        "capacity that follows from those"
    )


def _friction_law(draft: Draft, net: dict[str, Any]) -> str:
    options = Row(plain(as_object(net.get("user_pf_options") or {}, "options")), "user_pf_options")
    model = options.text("friction_model")
    if model is None:
        draft.assume(
            "The file names no friction model, so pandapipes' default is used. For its colebrook, "
            "give --set gas.friction_law=colebrook"
        )
    elif model not in _FRICTION_LAWS:
        options.fail("friction_model", f"one of {', '.join(_FRICTION_LAWS)}")
    elif model == "swamee-jain":
        draft.assume("Friction is by Colebrook-White, which swamee-jain approximates")
    if options.text("mode") not in (None, "hydraulics"):
        draft.depart("The options ask for heat transfer, but the case has one temperature")
    draft.leave("user_pf_options", options.unread(), options.values)
    return _FRICTION_LAWS[model or "nikuradse"]
