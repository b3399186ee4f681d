"""Which gas a value is for, where its mass is shown as a volume or an energy."""

from collections.abc import Callable
from typing import Any

from gasblend.case.records import Case
from gasblend.case.schema import edge_tables, supplier_tables
from gasblend.gas.gases import FixedBlend, Gases, gases_of
from gasblend.gas.quality import CONTENT_FIELDS, blend_at
from gasblend.units.reading import is_of_supply

Lookup = Callable[[str, str, str], Any]
"""A value of one state, by table, id and field; None if it has none."""


def stated_blend(case: Case, keys: tuple[str, ...]) -> FixedBlend | None:
    """For a field of the case, as it is read: a supplier's own gas, and else None."""
    if keys[0] not in supplier_tables() or not is_of_supply(keys[-1]):
        return None
    if (row := getattr(case, keys[0]).get(keys[1])) is None:
        return None
    return gases_of(case).blend(row.gas_type, 0.0 if keys[-1] == "h2_fraction" else row.h2_fraction)


def flowing_blend(case: Case, keys: tuple[str, ...], value_of: Lookup) -> FixedBlend | None:
    """For a field of a result: the gas that is there. For its hydrogen, the rest of that gas."""
    gases, (table, name, field, *member) = gases_of(case), keys
    if field in ("ng_price", "h2_price"):
        return gases.with_hydrogen(float(field == "h2_price"))
    if field == "gas_price":
        return gases.blend(member[0] if member else None)
    if (row := getattr(case, table).get(name)) is None:
        return None
    if table in edge_tables():
        is_end = field in ("inflow", "outflow")
        is_back = field == "outflow" if is_end else (value_of(table, name, "flow") or 0.0) < 0
        blend = _at_junction(gases, row.to_junction if is_back else row.fr_junction, value_of)
        if not is_end and (own := value_of(table, name, "h2_fraction")) is not None:
            blend = _with_hydrogen(blend, own)  # A pipe may hold older gas than its inlet.
    elif table == "junction":
        blend = _at_junction(gases, name, value_of)
    elif table != "delivery" and (field != "withdrawal" or (value_of(table, name, field) or 0) < 0):
        blend = gases.supplied_by(row)
    else:
        blend = _at_junction(gases, row.junction_id, value_of)
    return _with_hydrogen(blend, 0.0) if field == "h2_fraction" else blend


def _at_junction(gases: Gases, name: str, value_of: Lookup) -> FixedBlend:
    told = (*CONTENT_FIELDS, "net_calorific_value") if gases.size > 1 else ()
    return blend_at(gases, {key: value_of("junction", name, key) for key in ("h2_fraction", *told)})


def _with_hydrogen(blend: FixedBlend, fraction: float) -> FixedBlend:
    hydrogen, *tracers = blend
    rest = (1 - fraction) / (1 - hydrogen) if hydrogen < 1 - 1e-9 else 0.0
    return fraction, *(rest * each for each in tracers)
