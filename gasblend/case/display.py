"""The units in which people read quantities: bar, % and MW."""

from gasblend.case.members import leaf_at, members
from gasblend.case.schema import Field, fields, table_names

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


def path_keys(path: str) -> tuple[str, ...]:
    """Split a path such as ``pipe.A.1.length``, whose id may hold dots."""
    table, _, rest = path.partition(".")
    name, _, field = rest.rpartition(".")
    if table not in table_names() or not name:
        return tuple(path.split("."))
    row, _, owner = name.rpartition(".")
    is_member = row and field not in fields(table) and members(table, owner)
    return (table, row, owner, field) if is_member else (table, name, field)


def show_quantity(path: str, value: float) -> str:
    """The value of a case's field with its unit, as in ``27.4 bar``."""
    field = leaf_at(path_keys(path))
    unit, factor = display_unit(field) if field else ("", 1.0)
    return f"{value * factor:.6g} {unit}".rstrip()
