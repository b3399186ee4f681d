"""Quantities as people write them, converted to the units of the schema."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal

from gasblend.case.findings import did_you_mean, show
from gasblend.case.records import Gas
from gasblend.case.schema import Field
from gasblend.gas.gases import FixedBlend, Gases, gases_for
from gasblend.units.currency import SIGNS, money_in
from gasblend.units.metering import by_blend, per_volume
from gasblend.units.scales import ATMOSPHERE, FAMILIES, PRESSURE, TEMPERATURES, spelling

_USUAL = {
    "m": "m, km, mm, mi, ft, in",
    "Pa": "Pa, kPa, MPa, bar, barg, psi, psig",
    "K": "K, °C, °F",
    "W": "W, kW, MW, hp",
    "MJ/s": "MJ/s, MW, GJ/h, MWh/d, GWh/a, MMBtu/d, Nm3/h",
    "kg/s": "kg/s, kg/h, t/h, t/d, Nm3/h, Sm3/d, MMscfd, bcm/a, MW",
    "kg/kg": "kg/kg, mass %, mol %, mol/mol",
    "$/MJ": "$/MJ, $/GJ, $/MWh, $/MMBtu",
    "$/kWh": "$/kWh, $/MWh, $/GJ, $/MMBtu",
    "$/kg": "$/kg, $/t, $/lb",
    "MJ/kg": "MJ/kg, kJ/kg, kWh/kg, Btu/lb",
    "J/kg": "J/kg, kJ/kg, Btu/lb",
    "MJ/m3": "MJ/m3, kWh/m3, kWh/Nm3, Btu/scf",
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
_MONEY_FIRST = re.compile(rf"([{SIGNS}]|[A-Z]{{3}})\s*([-+.0-9]+)\s*(/.*|per .*|)", re.S)


class UnitError(ValueError):
    """A number or its unit cannot be read, or does not fit the field."""


@dataclass(frozen=True)
class Conversion:
    """From one unit to a field's own, and back. A blend of None is the default gas."""

    scale: Decimal = Decimal(1)
    offset: Decimal = Decimal(0)
    mole_volumes: Callable[[FixedBlend | None], float] | None = None
    """For a share of hydrogen by mole: the volume of its kilogram, over that of the rest's."""
    blend_factor: Callable[[FixedBlend | None], float] | None = None
    """Between mass, volume and energy: a further factor, by the blend."""
    is_percent: bool = False

    @property
    def needs_blend(self) -> bool:
        return bool(self.blend_factor or self.mole_volumes)

    def __call__(self, value: float, blend: FixedBlend | None = None) -> float:
        if self.scale != 1 or self.offset:
            value = float(Decimal(repr(value)) * self.scale + self.offset)
        if self.blend_factor is not None:
            value *= self.blend_factor(blend)
        if self.mole_volumes is None:
            return value
        if not 0 <= value <= 1:
            raise UnitError(f"A mole fraction of {100 * value:g} % is not within 0-100 %.")
        return value / (value + (1 - value) * self.mole_volumes(blend))

    def back(self, value: float, blend: FixedBlend | None = None) -> float:
        if self.mole_volumes is not None:
            moles = value * self.mole_volumes(blend)
            value = moles / (moles + (1 - value))
        if self.blend_factor is not None:
            value /= self.blend_factor(blend)
        return (value - float(self.offset)) * float(1 / self.scale)


def is_of_supply(name: str) -> bool:
    """Whether a field is about the gas that its row supplies."""
    return name.startswith(("injection", "offer", "h2_fraction", "inventory", "ramp"))


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit of text such as ``50 bar``, ``12km`` or ``€30/MWh``."""
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    if money := _MONEY_FIRST.fullmatch(plain):
        plain = money.expand(r"\2 \1 \3")
    match = _QUANTITY.fullmatch(plain.strip())
    if match is None or re.match(r"[,.']?[0-9]+(?![0-9]*/)", match[2]):
        raise UnitError(
            f"{show(text)} is not a number. Write it with a decimal point and no thousands "
            "separators, and then its unit if it has one."
        )
    return float(match[1]), match[2]


def read_quantity(
    text: str, field: Field, gases: Gases | None = None, blend: FixedBlend | None = None
) -> float:
    """The value of such text in the field's unit, or UnitError.

    A bare number is in that unit already. Volumes, and energies given for masses, are read
    only where ``blend`` says which of the gases is meant.
    """
    number, unit = split_quantity(text)
    convert = conversion(unit, field, gases)
    if convert.blend_factor is not None and blend is None:
        raise UnitError(
            f"What {show(text)} is in {field.unit} depends on the blend. Give it in {field.unit}."
        )
    value = convert(number, blend)
    if not math.isfinite(value):
        raise UnitError(f"{show(text)} is not a finite number.")
    return value


def conversion(unit: str, field: Field, gases: Gases | None = None) -> Conversion:
    """How to turn values in ``unit`` into the field's unit, or UnitError. No unit is its own.

    Without ``gases``, it is converted for the default gas. Any currency passes, at par: whoever
    reads prices tells ``currency.Currencies`` of their units.
    """
    own, name, size = field.unit or "1", spelling(unit), Decimal(1)
    if own.startswith("$") and (money := money_in(unit)):
        name, size = "$" + money.rest, money.size
    found = _conversion(name, field, gases or _PLAIN)
    if found is None:
        raise UnitError(_refusal(unit.strip(), name, field))
    return replace(found, scale=found.scale * size)


def _conversion(name: str, field: Field, gases: Gases) -> Conversion | None:
    own = field.unit or "1"
    if name in ("", spelling(own)) or (field.name in ("x", "y") and name in ("m", "deg", "°")):
        return Conversion()
    if own == "Pa":
        return _pressure(name, field)
    if own == "K":
        return Conversion(*TEMPERATURES[name]) if name in TEMPERATURES else None
    if own == "kg/kg" and "quantity" not in field.definition:
        return _mass_fraction(name, field, gases) or _scaled(name, own)
    if own == "mol/mol":
        return _mole_fraction("mol%" if name == "%" else name)
    if own == "MJ/m3":
        scale = per_volume(name, field, gases)
        return None if scale is None else Conversion(scale)
    if field.name == "carbon_price" or field.name.startswith("co2"):
        return _scaled(name.replace("co2", ""), own)
    return _scaled(name, own) or _by_blend(name, own, gases)


def _scaled(name: str, own: str) -> Conversion | None:
    own = spelling(own)
    for family in FAMILIES:
        if own in family and name in family and (own != "1" or "%" in family):
            return Conversion(family[name] / family[own], is_percent=name == "%")
    return None


def _pressure(name: str, field: Field) -> Conversion | None:
    for base, scale in PRESSURE.items():
        if name.startswith(base):
            kind = name.removeprefix(base)
            if kind in ("", "a", "abs", "absolute"):
                return Conversion(scale)
            if kind in ("g", "gauge", "ü"):
                is_difference = field.definition.get("quantity") == "pressure_difference"
                return Conversion(scale, Decimal(0) if is_difference else ATMOSPHERE)
    return None


def _mole_fraction(name: str) -> Conversion | None:
    """Shares by volume are those of ideal gases."""
    if _BY_MOLE.fullmatch(name):
        return Conversion(Decimal("0.01"), is_percent=True)
    if re.fullmatch(r"ppm(v|vol|mol)?|molppm|[μu]mol/mol", name):
        return Conversion(Decimal("1e-6"))
    return Conversion() if re.fullmatch(r"mol/mol|mole?frac(tion)?", name) else None


def _mass_fraction(name: str, field: Field, gases: Gases) -> Conversion | None:
    volume, natural = gases.sound_speed_squared, gases.with_hydrogen(0.0)

    def volumes(blend: FixedBlend | None) -> float:
        """The blend is the gas that the hydrogen is mixed into."""
        rest = (blend or gases.default) if is_of_supply(field.name) else natural
        return volume.at(gases.with_hydrogen(1.0)) / volume.at(rest)

    if _BY_MASS.fullmatch(name):
        return Conversion(Decimal("0.01"), is_percent=True)
    if name != "ppm" and (found := _mole_fraction(name)):
        return replace(found, mole_volumes=volumes)
    return Conversion() if name == "massfraction" else None


def _by_blend(name: str, own: str, gases: Gases) -> Conversion | None:
    if (found := by_blend(name, own, gases)) is None:
        return None
    scale, factor = found

    def guarded(blend: FixedBlend | None) -> float:
        try:
            return factor(blend or gases.default)
        except ZeroDivisionError:
            raise UnitError(f"This gas holds no energy. Give it in {own}.") from None

    return Conversion(scale, blend_factor=guarded)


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
    if own == "1":
        return f"{field.name} is a plain number, so it cannot be in {show(unit)}."
    usual = own if field.definition.get("quantity") == "ratio" else _USUAL.get(own, own)
    advice = did_you_mean(unit, usual.split(", "))
    usual += ", with $ or a currency's code, such as EUR" * own.startswith("$")
    return f"{show(unit)} is not a unit of {field.name}.{advice} The usual ones are {usual}."
