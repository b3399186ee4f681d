"""One record for each limit. Checks, verification, remedies and breakpoints all read these."""

from functools import cache
from typing import NamedTuple

from gasblend.case.schema import fields

LOWER, EQUAL, UPPER = -1, 0, 1


class LimitType(NamedTuple):
    field: str
    quantity: str
    """What it holds. The model and the verifier each compute a quantity of this name."""
    side: int
    words: str


LIMIT_TYPES = {
    each.field: each
    for each in (  # A sweep tells of changes in this order.
        LimitType("injection_max", "injection", UPPER, "supply limit"),
        LimitType("h2_max", "h2_fraction", UPPER, "hydrogen limit"),
        LimitType("h2_min", "h2_fraction", LOWER, "minimum hydrogen"),
        LimitType("h2_mole_max", "h2_mole_fraction", UPPER, "hydrogen limit by mole"),
        LimitType("wobbe_min", "wobbe_index", LOWER, "minimum Wobbe index"),
        LimitType("wobbe_max", "wobbe_index", UPPER, "maximum Wobbe index"),
        LimitType("calorific_value_min", "calorific_value", LOWER, "minimum calorific value"),
        LimitType("calorific_value_max", "calorific_value", UPPER, "maximum calorific value"),
        LimitType("relative_density_min", "relative_density", LOWER, "minimum relative density"),
        LimitType("relative_density_max", "relative_density", UPPER, "maximum relative density"),
        LimitType("p_max", "pressure", UPPER, "maximum pressure"),
        LimitType("p_min", "pressure", LOWER, "minimum pressure"),
        LimitType("c_ratio_max", "ratio", UPPER, "maximum ratio"),
        LimitType("c_ratio_min", "ratio", LOWER, "minimum ratio"),
        LimitType("power_max", "power", UPPER, "power limit"),
        LimitType("head_max", "head", UPPER, "head limit"),
        LimitType("velocity_max", "velocity", UPPER, "velocity limit"),
        LimitType("flow_max", "flow", UPPER, "maximum flow"),
        LimitType("flow_min", "flow", LOWER, "minimum flow"),
        LimitType("injection_min", "injection", LOWER, "minimum supply"),
        LimitType("withdrawal_min", "withdrawal", LOWER, "minimum withdrawal"),
        LimitType("withdrawal_max", "withdrawal", UPPER, "maximum withdrawal"),
        LimitType("withdrawal_fixed", "withdrawal", EQUAL, "fixed withdrawal"),
        LimitType("energy_max", "energy", UPPER, "maximum energy"),
        LimitType("energy_fixed", "energy", EQUAL, "fixed energy"),
        LimitType("ramp_max", "ramp", UPPER, "ramp limit"),
        LimitType("inventory_min", "inventory", LOWER, "minimum inventory"),
        LimitType("inventory_max", "inventory", UPPER, "maximum inventory"),
        LimitType("slack_pressure", "held_pressure", EQUAL, "slack pressure"),
        LimitType("inlet_p_min", "inlet_pressure", LOWER, "minimum inlet pressure"),
        LimitType("outlet_p_max", "outlet_pressure", UPPER, "maximum outlet pressure"),
        LimitType("reduction_factor_min", "ratio", LOWER, "minimum reduction factor"),
        LimitType("reduction_factor_max", "ratio", UPPER, "maximum reduction factor"),
    )
}


OVER_TIME = "ramp", "inventory"
"""The quantities that a steady state does not have."""


@cache
def limits_of(table: str, over_time: bool = False) -> tuple[LimitType, ...]:
    """In the schema's order. A field that is named like a limit must have a record."""
    names = (n for n in fields(table) if n in LIMIT_TYPES or n.endswith(("_min", "_max", "_fixed")))
    limits = (LIMIT_TYPES[name] for name in names)
    return tuple(each for each in limits if over_time or each.quantity not in OVER_TIME)


@cache
def ranges_of(table: str) -> tuple[tuple[str, str], ...]:
    """Each lower limit, with each limit on its quantity that may not be below it."""
    return tuple(
        (low.field, high.field)
        for low in limits_of(table, over_time=True)
        for high in limits_of(table, over_time=True)
        if low.quantity == high.quantity and low.side == LOWER != high.side
    )
