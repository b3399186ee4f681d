"""The sizes of the units that people use, each under its plain spelling."""

import re
import unicodedata
from decimal import Decimal
from functools import cache

Scales = dict[str, Decimal]


@cache
def spelling(unit: str) -> str:
    """No two units of one quantity that anybody uses differ only in case or punctuation."""
    name = unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold()
    name = name.replace(" per ", "/").replace(".", "")
    name = re.sub(r"[\s()\[\]_·*^]|(?<=\w)-(?=[\w%])|(?<=%)-", "", name)
    return re.sub(r"(?<=c[fm])(?=[dh](/|$))", "/", name.replace("percent", "%"))


def _scales(*entries: tuple[str, str | int | Decimal]) -> Scales:
    return {name: Decimal(scale) for names, scale in entries for name in names.split()}


def per(above: Scales, below: Scales) -> Scales:
    return {f"{a}/{b}": above[a] / below[b] for a in above for b in below}


# Scales are decimal so that 914.4 mm gives the very float that 0.9144 m does.
ATMOSPHERE = Decimal(101325)
_POUND, _FOOT, _BTU = Decimal("0.45359237"), Decimal("0.3048"), Decimal("1055.05585262")
_GRAVITY = Decimal("9.80665")
_PSI = _POUND * _GRAVITY / Decimal("0.0254") ** 2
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
PRESSURE = _scales(
    ("pa", 1), ("hpa mbar", 100), ("kpa", 1000), ("bar", "1e5"), ("mpa", "1e6"), ("psi", _PSI)
) | {"atm": ATMOSPHERE}
TIME = _scales(("s sec", 1), ("min", 60), ("h hr hour", 3600), ("d day", 86400))
TIME |= _scales(("a y yr year", 365 * 86400))
_MASS = _scales(("kg", 1), ("g", "0.001"), ("t tonne", 1000), ("kt", "1e6"), ("lb", _POUND))
ENERGY = _scales(
    *zip(("j", "kj", "mj", "gj", "tj"), ("1", "1e3", "1e6", "1e9", "1e12"), strict=True),
    ("pj", "1e15"),
    *zip(("kwh", "mwh", "gwh", "twh"), ("3.6e6", "3.6e9", "3.6e12", "3.6e15"), strict=True),
    ("btu", _BTU),
    ("therm thm", _BTU * 10**5),
    ("mmbtu dth", _BTU * 10**6),
    ("ftlbf", _FOOT * _POUND * _GRAVITY),
)
POWER = per(ENERGY, TIME) | _scales(
    ("w", 1), ("kw", "1e3"), ("mw", "1e6"), ("gw", "1e9"), ("hp", "745.69987158227022")
)
VOLUMES = {
    "0/0": _scales(
        ("nm3 m3n", 1), ("knm3 1000nm3 tsdnm3", 1000), ("mnm3 mionm3", 10**6), ("gnm3", 10**9)
    ),
    "15/15": _scales(
        ("sm3 scm", 1),
        ("ksm3 1000sm3", 1000),
        ("msm3 mmsm3 miosm3 mmscm", 10**6),
        ("gsm3 bcm bscm", 10**9),
    ),
    "60F": _scales(
        ("scf", _FOOT**3),
        ("mscf mcf", _FOOT**3 * 1000),
        ("mmscf mmcf", _FOOT**3 * 10**6),
        ("bscf bcf", _FOOT**3 * 10**9),
    ),
}
"""By a reference that has the metering temperature which they name."""
MONEY = _scales(("$", 1))
"""It stands for any currency."""
FAMILIES = (
    _LENGTH,
    POWER,
    TIME
    | _scales(("second seconds", 1), ("minute minutes", 60), ("hrs hours", 3600), ("days", 86400)),
    _MASS,
    ENERGY,
    per(_MASS, TIME),
    per(per(_MASS, TIME), TIME) | _scales(("kg/s2", 1)),
    MONEY,
    per(MONEY, TIME),
    per(MONEY, ENERGY),
    per(MONEY, _MASS),
    per(ENERGY, _MASS),
    per(_MASS, ENERGY),
    per(_MASS, _scales(("mol", 1), ("kmol", 1000))),
    per(_MASS, _MASS) | _scales(("- 1", 1)),
    per(_scales(("1", 1)), PRESSURE),
    _scales(("m/s", 1), ("ft/s", _FOOT)),
    _scales(("pas", 1), ("mpas cp", "0.001"), ("μpas upas", "1e-6")),
    _scales(("1 -", 1), ("%", "0.01")),
)
TEMPERATURES = {
    name: (1 / Decimal(degrees), Decimal(zero) / Decimal(degrees))
    for names, degrees, zero in (
        ("k", "1", "0"),
        ("°c c degc", "1", "273.15"),
        ("°f f degf", "1.8", "459.67"),
        ("°r degr", "1.8", "0"),
    )
    for name in names.split()
}
UNMETERED = _scales(("m3", 1), ("ft3 cf", _FOOT**3))
"""Volumes that do not name their conditions."""
