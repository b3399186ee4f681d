"""The units that people use, converted to those of the schema."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, partial

from gasblend.case.findings import did_you_mean, show
from gasblend.case.records import Gas
from gasblend.case.schema import Field
from gasblend.gas.constants import STANDARD_PRESSURE
from gasblend.gas.gases import FixedBlend, Gases, gases_for
from gasblend.gas.iso6976 import REFERENCES, SUBSTANCES, Reference
from gasblend.topology.traders import energy_of

__all__ = ["Conversion", "UnitError", "conversion", "is_of_supply", "read_quantity"]

Scales = dict[str, Decimal]


class UnitError(ValueError):
    """A number or its unit cannot be read, or does not fit the field."""


def _scales(*entries: tuple[str, str | int | Decimal]) -> Scales:
    return {name: Decimal(scale) for names, scale in entries for name in names.split()}


def _per(above: Scales, below: Scales) -> Scales:
    return {f"{a}/{b}": above[a] / below[b] for a in above for b in below}


# Scales are decimal so that 914.4 mm gives the very float that 0.9144 m does.
_ATMOSPHERE = Decimal(101325)
_POUND, _FOOT, _BTU = Decimal("0.45359237"), Decimal("0.3048"), Decimal("1055.05585262")
_PSI = _POUND * Decimal("9.80665") / Decimal("0.0254") ** 2
_LENGTH = _scales(
    ("m metre metres meter meters", 1),
    ("km", 1000),
    ("cm", "0.01"),
    ("mm", "0.001"),
    ("μm um", "1e-6"),
    ("mi mile miles", "1609.344"),
    ("ft foot feet", _FOOT),
    ('in inch inches "', "0.0254"),
)
_PRESSURE = _scales(
    ("pa", 1), ("hpa mbar", 100), ("kpa", 1000), ("bar", "1e5"), ("mpa", "1e6"), ("psi", _PSI)
) | {"atm": _ATMOSPHERE}
_TIME = _scales(("s sec", 1), ("min", 60), ("h hr hour", 3600), ("d day", 86400))
_MASS = _scales(("kg", 1), ("g", "0.001"), ("t tonne", 1000), ("lb", _POUND))
_ENERGY = _scales(
    *zip(("j", "kj", "mj", "gj", "tj"), ("1", "1e3", "1e6", "1e9", "1e12"), strict=True),
    *zip(("kwh", "mwh", "gwh"), ("3.6e6", "3.6e9", "3.6e12"), strict=True),
    ("btu", _BTU),
    ("therm", _BTU * 10**5),
    ("mmbtu dth", _BTU * 10**6),
)
_POWER = _per(_ENERGY, _TIME) | _scales(
    ("w", 1), ("kw", "1e3"), ("mw", "1e6"), ("gw", "1e9"), ("hp", "745.69987158227022")
)
_VOLUMES = {
    "0/0": _scales(("nm3 m3n", 1), ("knm3 1000nm3", 1000), ("mnm3", 10**6)),
    "15/15": _scales(("sm3 scm", 1), ("ksm3 1000sm3", 1000), ("msm3", 10**6)),
    "60F": _scales(("scf", _FOOT**3), ("mscf", _FOOT**3 * 1000), ("mmscf", _FOOT**3 * 10**6)),
}
"""By a reference that has the metering temperature which they name."""
_MONEY = _scales(("$ usd us$", 1))
_FAMILIES = (
    _LENGTH,
    _POWER,
    _TIME
    | _scales(("second seconds", 1), ("minute minutes", 60), ("hrs hours", 3600), ("days", 86400)),
    _MASS,
    _per(_MASS, _TIME),
    _per(_per(_MASS, _TIME), _TIME) | _scales(("kg/s2", 1)),
    _per(_MONEY, _ENERGY),
    _per(_MONEY, _MASS),
    _per(_ENERGY, _MASS),
    _per(_MASS, _MASS) | _scales(("- 1", 1)),
    _per(_scales(("1", 1)), _PRESSURE),
    _scales(("m/s", 1), ("ft/s", _FOOT)),
    _scales(("pas", 1), ("mpas cp", "0.001"), ("μpas upas", "1e-6")),
    _scales(("1 -", 1), ("%", "0.01")),
)
_TEMPERATURES = {
    name: (1 / Decimal(degrees), Decimal(zero) / Decimal(degrees))
    for names, degrees, zero in (
        ("k", "1", "0"),
        ("°c c degc", "1", "273.15"),
        ("°f f degf", "1.8", "459.67"),
        ("°r degr", "1.8", "0"),
    )
    for name in names.split()
}
_USUAL = {
    "m": "m, km, mm, mi, ft, in",
    "Pa": "Pa, kPa, MPa, bar, barg, psi, psig",
    "K": "K, °C, °F",
    "W": "W, kW, MW, hp",
    "MJ/s": "MJ/s, MW, GJ/h, MWh/d, MMBtu/d",
    "kg/s": "kg/s, kg/h, t/h, t/d, Nm3/h, Sm3/d, MMscfd",
    "kg/kg": "kg/kg, mass %, mol %, mol/mol",
    "$/MJ": "$/MJ, $/GJ, $/MWh, $/MMBtu",
    "$/kWh": "$/kWh, $/MWh, $/GJ, $/MMBtu",
    "$/kg": "$/kg, $/t, $/lb",
    "MJ/kg": "MJ/kg, kJ/kg, kWh/kg, Btu/lb",
    "J/kg": "J/kg, kJ/kg, Btu/lb",
    "MJ/m3": "MJ/m3, kWh/m3, Btu/scf",
    "mol/mol": "mol/mol, mol %, vol %, ppm",
    "m/s": "m/s, ft/s",
    "s": "s, min, h, d",
    "kg": "kg, t, lb",
    "kg/s2": "kg/s2, kg/s/min, kg/s/h, t/h/h",
}
_PLAIN = gases_for(Gas())
_QUANTITY = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)\s*(.*)", re.S)
_BY_MASS = re.compile(r"(?:mass|wt|weight|w/w|m/m)%|%(?:by)?(?:mass|wt|weight|w/w|m/m)")
_BY_MOLE = re.compile(r"(?:mole?|vol|volume|v/v)%|%(?:by)?(?:mole?|vol|volume|v/v)")


@dataclass(frozen=True)
class Conversion:
    """From one unit to a field's own."""

    scale: Decimal = Decimal(1)
    offset: Decimal = Decimal(0)
    then: Callable[[float, FixedBlend | None], float] | None = None
    """From moles to mass. The blend is the gas that a supplier's hydrogen is mixed into."""
    blend_factor: Callable[[FixedBlend | None], float] | None = None
    """Between mass, volume and energy: a further factor, by the blend. None is the default gas."""
    is_percent: bool = False

    def __call__(self, value: float, blend: FixedBlend | None = None) -> float:
        if self.scale != 1 or self.offset:
            value = float(Decimal(repr(value)) * self.scale + self.offset)
        if self.blend_factor is not None:
            value *= self.blend_factor(blend)
        return value if self.then is None else self.then(value, blend)


def is_of_supply(name: str) -> bool:
    """Whether a field is about the gas that its row supplies."""
    return name.startswith(("injection", "offer", "h2_fraction"))


def read_quantity(
    text: str, field: Field, gases: Gases | None = None, blend: FixedBlend | None = None
) -> float:
    """The value of text such as ``50 bar`` or ``12km`` in the field's unit, or UnitError.

    A bare number is in that unit already. Volumes, and energies given for masses, are read
    only where ``blend`` says which of the gases is meant.
    """
    match = _QUANTITY.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-").strip())
    if match is None or re.match(r"[,.']?[0-9]+(?![0-9]*/)", match[2]):
        raise UnitError(
            f"{show(text)} is not a number. Write it with a decimal point and no thousands "
            "separators, and then its unit if it has one."
        )
    convert = conversion(match[2], field, gases)
    if convert.blend_factor is not None and blend is None:
        raise UnitError(
            f"What {show(text)} is in {field.unit} depends on the blend. Give it in {field.unit}."
        )
    value = convert(float(match[1]), blend)
    if not math.isfinite(value):
        raise UnitError(f"{show(text)} is not a finite number.")
    return value


def conversion(unit: str, field: Field, gases: Gases | None = None) -> Conversion:
    """How to turn values in ``unit`` into the field's unit, or UnitError. No unit is its own.

    Without ``gases``, a unit passes if it suits any case, and is converted for the default gas.
    """
    own, name = field.unit or "1", _spelling(unit)
    if name in ("", _spelling(own)) or (field.name in ("x", "y") and name in ("m", "deg", "°")):
        return Conversion()
    if own == "Pa":
        found = _pressure(name, field)
    elif own == "K":
        found = Conversion(*_TEMPERATURES[name]) if name in _TEMPERATURES else None
    elif own == "kg/kg" and "quantity" not in field.definition:
        found = _mass_fraction(name, field, gases or _PLAIN) or _scaled(name, own)
    elif own == "mol/mol":
        found = _mole_fraction("mol%" if name == "%" else name)
    elif own == "MJ/m3":
        found = _per_volume(unit.strip(), field, gases)
    elif field.name == "carbon_price":
        found = _scaled(name.removesuffix("co2"), own)
    else:
        found = _scaled(name, own) or _by_blend(name, field, gases or _PLAIN)
    if found is None:
        raise UnitError(_refusal(unit.strip(), name, field))
    return found


@cache
def _spelling(unit: str) -> str:
    """No two units of one quantity that anybody uses differ only in case or punctuation."""
    name = unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold()
    name = re.sub(r"[\s()\[\]_.·*^]|(?<=\w)-(?=[\w%])|(?<=%)-", "", name.replace(" per ", "/"))
    return re.sub(r"(?<=scf)(?=[dh]$)", "/", name.replace("percent", "%"))


def _scaled(name: str, own: str) -> Conversion | None:
    own = _spelling(own)
    for family in _FAMILIES:
        if own in family and name in family and (own != "1" or "%" in family):
            return Conversion(family[name] / family[own], is_percent=name == "%")
    return None


def _pressure(name: str, field: Field) -> Conversion | None:
    for base, scale in _PRESSURE.items():
        if name.startswith(base):
            kind = name.removeprefix(base)
            if kind in ("", "a", "abs", "absolute"):
                return Conversion(scale)
            if kind in ("g", "gauge", "ü"):
                is_difference = field.definition.get("quantity") == "pressure_difference"
                return Conversion(scale, Decimal(0) if is_difference else _ATMOSPHERE)
    return None


def _mole_fraction(name: str) -> Conversion | None:
    """Shares by volume are those of ideal gases."""
    if _BY_MOLE.fullmatch(name):
        return Conversion(Decimal("0.01"), is_percent=True)
    if re.fullmatch(r"ppm(v|vol|mol)?|molppm|[μu]mol/mol", name):
        return Conversion(Decimal("1e-6"))
    return Conversion() if re.fullmatch(r"mol/mol|mole?frac(tion)?", name) else None


def _mass_fraction(name: str, field: Field, gases: Gases) -> Conversion | None:
    is_mixed_in = is_of_supply(field.name)

    def to_mass(share: float, blend: FixedBlend | None) -> float:
        if not 0 <= share <= 1:
            raise UnitError(f"A mole fraction of {100 * share:g} % is not within 0-100 %.")
        return gases.mass_fraction(share, (blend or gases.default) if is_mixed_in else None)

    if _BY_MASS.fullmatch(name):
        return Conversion(Decimal("0.01"), is_percent=True)
    if name != "ppm" and (found := _mole_fraction(name)):
        return replace(found, then=to_mass)
    return Conversion() if name == "massfraction" else None


def _per_volume(unit: str, field: Field, gases: Gases | None) -> Conversion | None:
    """Other conditions are refused: converting takes the gas, and the combustion temperature."""
    name, mega = _spelling(unit), _ENERGY["mj"]
    if scale := _per(_ENERGY, _scales(("m3", 1), ("ft3 cf", _FOOT**3))).get(name):
        return Conversion(scale / mega)
    for key, volumes in _VOLUMES.items():
        if scale := _per(_ENERGY, volumes).get(name):
            metered = REFERENCES[key]
            if gases is None or _metering(gases).metering == metered.metering:
                return Conversion(scale / mega)
            fitting = (k for k, each in REFERENCES.items() if each.metering == metered.metering)
            raise UnitError(
                f"{show(unit)} is metered at {metered.temperature - 273.15:.3g} °C, but the case's "
                f"values are at {_metering(gases).temperature - 273.15:.3g} °C. Set gas.reference "
                f"to {' or '.join(fitting)}, or give {field.name} at the case's conditions."
            )
    return None


def _metering(gases: Gases) -> Reference:
    temperature = gases.metered_volume * gases.temperature * STANDARD_PRESSURE
    return min(REFERENCES.values(), key=lambda each: abs(each.temperature - temperature))


def _cubic_metres(gases: Gases, metered: Reference, blend: FixedBlend) -> float:
    """In a kilogram. A real gas's summation factor follows the temperature as methane's does."""
    own, factors = _metering(gases), SUBSTANCES["methane"].summation
    ideal = gases.metered_volume * gases.sound_speed_squared.at(blend)
    shortfall = (ideal - gases.volume(blend)) * (
        factors[metered.metering] / factors[own.metering]
    ) ** 2
    return (ideal - shortfall) * metered.temperature / own.temperature


def _by_blend(name: str, field: Field, gases: Gases) -> Conversion | None:
    def joules(blend: FixedBlend) -> float:
        return 1e6 * energy_of(gases, blend)

    def by(scale: Decimal, factor: Callable[[FixedBlend], float]) -> Conversion:
        def guarded(blend: FixedBlend | None) -> float:
            try:
                return factor(blend or gases.default)
            except ZeroDivisionError:
                raise UnitError(f"This gas holds no energy. Give it in {field.unit}.") from None

        return Conversion(scale, blend_factor=guarded)

    is_price = field.name == "offer_price"
    if is_price and (scale := _per(_MONEY, _ENERGY).get(name)):
        return by(scale, joules)
    if field.unit == "kg/s" and is_of_supply(field.name) and name in _POWER:
        return by(_POWER[name], lambda blend: 1 / joules(blend))
    for key, volumes in _VOLUMES.items():
        if scale := (_per(_MONEY, volumes) if is_price else _per(volumes, _TIME)).get(name):
            volume = partial(_cubic_metres, gases, REFERENCES[key])
            break
    else:
        return None
    if field.unit == "kg/s":
        return by(scale, lambda blend: 1 / volume(blend))
    if field.unit == "MJ/s":
        return by(scale, lambda blend: joules(blend) / volume(blend) / 1e6)
    return by(scale, volume) if is_price else None


def _refusal(unit: str, name: str, field: Field) -> str:
    own = field.unit or "1"
    if own == "kg/kg" and name in ("%", "ppm") and "quantity" not in field.definition:
        return f"{show(unit)} does not say whether it is by mass or by mole. Write mass % or mol %."
    if own == "mol/mol" and (_BY_MASS.fullmatch(name) or name in ("kg/kg", "massfraction")):
        return f"{field.name} is by mole, so it cannot be in {show(unit)}. Give it in mol %."
    if own in ("kg/s", "MJ/s") and re.match(r"(1000|k|m)?(m3|ft3|m?cf|cm)(/|[dh]$)", name):
        return (
            f"{show(unit)} does not say at which pressure and temperature the volume is measured. "
            "Write Nm3 (0 °C), Sm3 (15 °C) or scf (60 °F), as in Nm3/h, or give a mass flow."
        )
    if own.startswith("$") and re.match(r"€|£|¥|eur|gbp", name):
        return f"No currencies are converted. If all prices are in one, write $ for it: {own}."
    if own == "1":
        return f"{field.name} is a plain number, so it cannot be in {show(unit)}."
    usual = own if field.definition.get("quantity") == "ratio" else _USUAL.get(own, own)
    advice = did_you_mean(unit, usual.split(", "))
    return f"{show(unit)} is not a unit of {field.name}.{advice} The usual ones are {usual}."
