"""Superseded by ``units.display``, and by ``members.path_keys``."""

from gasblend.case.members import leaf_at, path_keys
from gasblend.case.schema import Field

__all__ = ["display_unit", "path_keys", "show_quantity"]

_SHOWN = {
    "Pa": ("bar", 1e-5),
    "kg/kg": ("%", 100.0),
    "mol/mol": ("mol %", 100.0),
    "MJ/s": ("MW", 1.0),
    "W": ("MW", 1e-6),
    "J/kg": ("kJ/kg", 1e-3),
    "kg/mol": ("g/mol", 1e3),
    "1": ("", 1.0),
}


def display_unit(field: Field) -> tuple[str, float]:
    """The unit to show a field in, and the factor from its stored value."""
    unit = field.unit or "1"
    if field.definition.get("quantity") == "ratio":
        return unit, 1.0
    return _SHOWN.get(unit, (unit, 1.0))


def show_quantity(path: str, value: float) -> str:
    """The value of a case's field with its unit, as in ``27.4 bar``."""
    field = leaf_at(path_keys(path))
    unit, factor = display_unit(field) if field else ("", 1.0)
    return f"{value * factor:.6g} {unit}".rstrip()
