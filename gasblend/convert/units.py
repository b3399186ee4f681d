"""The units that people use, converted to those of the schema."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from gasblend.case.findings import did_you_mean, show
from gasblend.case.records import Gas
from gasblend.case.schema import Field
from gasblend.gas.gases import FixedBlend, Gases, gases_for

__all__ = ["Conversion", "UnitError", "conversion", "read_quantity"]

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
# An ideal gas's amount goes with pressure * volume / temperature, so that is the scale.
_NORMAL = _ATMOSPHERE / Decimal("273.15")
_STANDARD = _ATMOSPHERE / Decimal("288.15")
_CUBIC_FOOT = _ATMOSPHERE * _FOOT**3 / (Decimal("519.67") / Decimal("1.8"))
_VOLUME = _scales(
    ("nm3 m3n", _NORMAL),
    ("knm3 1000nm3", _NORMAL * 1000),
    ("mnm3", _NORMAL * 10**6),
    ("sm3 scm", _STANDARD),
    ("ksm3 1000sm3", _STANDARD * 1000),
    ("msm3", _STANDARD * 10**6),
    ("scf", _CUBIC_FOOT),
    ("mscf", _CUBIC_FOOT * 1000),
    ("mmscf", _CUBIC_FOOT * 10**6),
)
_MONEY = _scales(("$ usd us$", 1))
_FAMILIES = (
    _LENGTH,
    _POWER,
    _per(_MASS, _TIME),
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
}
_QUANTITY = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)\s*(.*)", re.S)
_BY_MASS = re.compile(r"(?:mass|wt|weight|w/w|m/m)%|%(?:by)?(?:mass|wt|weight|w/w|m/m)")
_BY_MOLE = re.compile(r"(?:mole?|vol|volume|v/v)%|%(?:by)?(?:mole?|vol|volume|v/v)")


@dataclass(frozen=True)
class Conversion:
    """From one unit to a field's own."""

    scale: Decimal = Decimal(1)
    offset: Decimal = Decimal(0)
    then: Callable[[float], float] | None = None
    blend_factor: Callable[[FixedBlend | None], float] | None = None
    """Between mass, volume and energy: a further factor, by the blend. None is the default gas."""
    is_percent: bool = False

    def __call__(self, value: float, blend: FixedBlend | None = None) -> float:
        if self.scale != 1 or self.offset:
            value = float(Decimal(repr(value)) * self.scale + self.offset)
        if self.blend_factor is not None:
            value *= self.blend_factor(blend)
        return value if self.then is None else self.then(value)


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
    """How to turn values in ``unit`` into the field's unit, or UnitError. No unit is its own."""
    own, name, gases = field.unit or "1", _spelling(unit), gases or gases_for(Gas())
    if name in ("", _spelling(own)) or (field.name in ("x", "y") and name in ("m", "deg", "°")):
        return Conversion()
    if own == "Pa":
        found = _pressure(name, field)
    elif own == "K":
        found = Conversion(*_TEMPERATURES[name]) if name in _TEMPERATURES else None
    elif own == "kg/kg" and "quantity" not in field.definition:
        found = _fraction(name, gases) or _scaled(name, own)
    elif field.name == "carbon_price":
        found = _scaled(name.removesuffix("co2"), own)
    else:
        found = _scaled(name, own) or _by_blend(name, field, gases)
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


def _fraction(name: str, gases: Gases) -> Conversion | None:
    def to_mass(mole_fraction: float) -> float:
        if not 0 <= mole_fraction <= 1:
            raise UnitError(f"A mole fraction of {100 * mole_fraction:g} % is not within 0-100 %.")
        return gases.mass_fraction(mole_fraction)

    if _BY_MASS.fullmatch(name):
        return Conversion(Decimal("0.01"), is_percent=True)
    if _BY_MOLE.fullmatch(name):
        return Conversion(Decimal("0.01"), then=to_mass, is_percent=True)
    if name in ("mol/mol", "molefraction", "molfraction"):
        return Conversion(then=to_mass)
    return Conversion() if name == "massfraction" else None


def _by_blend(name: str, field: Field, gases: Gases) -> Conversion | None:
    def joules(blend: FixedBlend | None) -> float:
        return 1e6 * gases.calorific_value.at(blend or gases.default)

    def amount(blend: FixedBlend | None) -> float:
        """Of a kilogram, on the scale of ``_VOLUME``."""
        return gases.sound_speed_squared.at(blend or gases.default) / gases.temperature

    ways: list[tuple[Scales, Callable[[FixedBlend | None], float]]] = []
    if field.unit == "kg/s":
        ways = [(_per(_VOLUME, _TIME), lambda blend: 1 / amount(blend))]
        if field.name.startswith("injection"):
            ways.append((_POWER, lambda blend: 1 / joules(blend)))
    elif field.unit == "MJ/s":
        ways = [(_per(_VOLUME, _TIME), lambda blend: joules(blend) / amount(blend) / 1e6)]
    elif field.name == "offer_price":
        ways = [(_per(_MONEY, _ENERGY), joules), (_per(_MONEY, _VOLUME), amount)]
    for scales, factor in ways:
        if name in scales:
            return Conversion(scales[name], blend_factor=factor)
    return None


def _refusal(unit: str, name: str, field: Field) -> str:
    own = field.unit or "1"
    if own == "kg/kg" and name in ("%", "ppm") and "quantity" not in field.definition:
        return f"{show(unit)} does not say whether it is by mass or by mole. Write mass % or mol %."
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
