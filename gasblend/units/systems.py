"""Which unit each system shows a quantity in. ``$`` stands for the case's currency."""

from gasblend.case.schema import Field

SYSTEMS = ("si", "eu", "us")

_BY_UNIT = {
    "Pa": ("bar", "barg", "psig"),
    "K": ("K", "°C", "°F"),
    "m": ("m", "km", "mi"),
    "m/s": ("m/s", "m/s", "ft/s"),
    "s": ("s", "h", "h"),
    "kg": ("kg", "Nm³", "MMscf"),
    "kg/s": ("kg/s", "Nm³/h", "MMscfd"),
    "kg/s2": ("kg/s2", "Nm³/h/h", "MMscfd/h"),
    "kg/kg": ("%", "vol %", "mol %"),
    "kg/mol": ("g/mol", "g/mol", "g/mol"),
    "kg/MJ": ("g/MJ", "g/kWh", "lb/MMBtu"),
    "mol/mol": ("mol %", "vol %", "mol %"),
    "MJ": ("MJ", "MWh", "MMBtu"),
    "MJ/s": ("MW", "MW", "MMBtu/d"),
    "W": ("MW", "kW", "hp"),
    "J/kg": ("kJ/kg", "kJ/kg", "ft·lbf/lb"),
    "MJ/kg": ("MJ/kg", "kWh/kg", "Btu/lb"),
    "MJ/m3": ("MJ/m3", "kWh/m³", "Btu/scf"),
    "$/s": ("$/s", "$/h", "$/d"),
    "$/kg": ("$/kg", "$/MWh", "$/MMBtu"),
    "$/MJ": ("$/MJ", "$/MWh", "$/MMBtu"),
    "$/kWh": ("$/kWh", "$/MWh", "$/MWh"),
}
_BY_NAME = {
    ("m", "diameter"): ("m", "mm", "in"),
    ("m", "roughness"): ("m", "mm", "in"),
    ("m", "elevation"): ("m", "m", "ft"),
    ("Pa", "p_loss"): ("bar", "bar", "psi"),
    ("kg", "inventory"): ("kg", "MWh", "MMBtu"),
    ("kg", "co2"): ("kg", "t", "t"),
    ("kg/s", "co2"): ("kg/s", "t/h", "t/d"),
    ("kg/kg", "co2"): ("kg/kg", "kg/kg", "kg/kg"),
    ("kg/kg", "origin"): ("%", "mass %", "mass %"),
    ("$/kg", "carbon_price"): ("$/kg", "$/t", "$/t"),
}
"""By the unit and the start of the name."""
_ELECTRICITY = ("MW", "MW", "MW")


def label_of(system: str, table: str | None, field: Field) -> str:
    """Nothing for a plain number."""
    own = field.unit or "1"
    named = (v for (u, start), v in _BY_NAME.items() if u == own and field.name.startswith(start))
    labels = _ELECTRICITY if (table, own) == ("receipt", "W") else next(named, _BY_UNIT.get(own))
    return labels[SYSTEMS.index(system)] if labels else "" if own == "1" else own


def second_label(system: str, table: str | None, field: Field) -> str | None:
    """The other unit that people want of a supply, and of the price of hydrogen."""
    if system != "si" and table == "receipt" and field.name.startswith("injection"):
        return _BY_UNIT["MJ/s"][SYSTEMS.index(system)]
    return "$/kg" if system != "si" and field.name == "h2_price" else None
