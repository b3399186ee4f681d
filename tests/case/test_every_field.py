"""Each field of the schema changes what the model, the verifier and the simulator say.

A new field fails here until it has a probe, or is declared as descriptive.
"""

import pytest

import gasblend
from gasblend.case.schema import edge_tables, fields, table_names
from tests.solving.cases import LIMITS, document, ends, pipe

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")

DESCRIPTIVE = {"name", "metadata", "x", "y", "geometry"}
ELSEWHERE = {"set", "ramp_max", "inventory_min", "inventory_max", "inventory_initial"}
"""They play no part in a steady solve, and have tests of their own."""
WIRING = {"fr_junction", "to_junction", "junction_id"}
"""No probe would have an answer without them."""
PRICES = ("_price", "priority", "co2_factor")
"""A simulation has no objective."""
SET_POINTS = ("_setpoint", "_nominal")
"""They say how to simulate, and limit nothing."""

EDGES = {
    "pipe": pipe("A", "M"),
    "compressor": {"c_ratio_max": 1.2},
    "resistor": {"drag": 300, "diameter": 0.4},
    "loss_resistor": {"p_loss": 2e5},
}
TRADERS = {
    "receipt": {"injection_max": 8, "offer_price": 0.1},
    "delivery": {"withdrawal_max": 8, "mass_bid_price": 2},
    "transfer": {"withdrawal_min": -8, "withdrawal_max": 0, "offer_price": 0.1},
    "storage": {"injection_max": 8, "withdrawal_max": 0, "offer_price": 0.1},
}
BACKWARD = {"fr_junction": "M", "to_junction": "A", "is_bidirectional": True}
BUYING = {"withdrawal_max": 8, "mass_bid_price": 2, "offer_price": 3}
ELECTROLYSER = {"h2_fraction": 1, "efficiency": 0.7, "power_max": 5e7, "injection_nominal": 0.1}
IDLE = {"offer_price": 5}
SHUNNED = {"mass_bid_price": 0}
ROUGH = {"pipe.P.roughness": 1e-4}
VISCOUS = ROUGH | {"gas.friction_law": "colebrook"}
LINEAR = {"gas.equation_of_state": "linear"}

# By field, or by table and field: the other values of the probe, and the value to change to.
PROBES = {
    "status": ({}, False),
    "state": ({}, "closed"),
    "is_bidirectional": (BACKWARD, False),
    "flow_min": ({"delivery.D.energy_max": 400, "delivery.D.bid_price": 0.001}, 5),
    "valve.flow_min": ({"state": "open", "delivery.D.energy_max": 100}, 5),
    "regulator.flow_min": ({"state": "open", "delivery.D.energy_max": 100}, 5),
    "flow_max": ({}, 5),
    "length": ({}, 60e3),
    "diameter": ({}, 0.35),
    "friction_factor": ({}, 0.02),
    "roughness": ({"roughness": 1e-5}, 1e-3),
    "loss_coefficient": ({}, 200),
    "drag": ({}, 600),
    "p_loss": ({}, 4e5),
    "c_ratio_max": ({}, 1.1),
    "c_ratio_min": ({"compression.energy_price": 1e3}, 1.1),
    "inlet_p_min": ({"state": "free"}, 55e5),
    "outlet_p_max": ({}, 45e5),
    "compressor.outlet_p_max": ({}, 55e5),
    "power_max": ({}, 1e5),
    "head_max": ({}, 1e4),
    "efficiency": ({}, 0.5),
    "driver_efficiency": ({"burns_gas": True}, 0.3),
    "burns_gas": ({}, True),
    "velocity_max": ({}, 1),
    "compresses_reverse": (BACKWARD | {"compresses_reverse": True}, False),
    "has_bypass": ({"has_bypass": True, "state": "free", "inlet_p_min": 55e5}, False),
    "reduction_factor_max": ({}, 0.9),
    "reduction_factor_min": ({"junction.M.p_max": 45e5}, 0.95),
    "c_ratio_setpoint": ({}, 1.1),
    "reduction_factor_setpoint": ({}, 0.9),
    "outlet_p_setpoint": ({}, 45e5),
    "compressor.outlet_p_setpoint": ({}, 55e5),
    "flow_setpoint": ({"junction.B.slack_pressure": 45e5}, 3),
    "junction.p_min": ({}, 45e5),
    "junction.p_max": ({}, 35e5),
    "junction.slack_pressure": ({}, 45e5),
    "junction.h2_min": ({}, 0.2),
    "junction.h2_max": ({}, 0.01),
    "h2_mole_max": ({}, 0.1),
    "wobbe_min": ({}, 41),
    "wobbe_max": ({}, 35),
    "calorific_value_min": ({}, 30),
    "calorific_value_max": ({}, 20),
    "relative_density_min": ({}, 0.55),
    "relative_density_max": ({}, 0.3),
    "gas_type": ({}, "low_calorific"),
    "default_type": ({}, "low_calorific"),
    "reference": ({"gas.default_type": "lng"}, "25/0"),
    "composition": ({"composition": {"methane": 1}}, {"methane": 0.9, "ethane": 0.1}),
    "gross_calorific_value": ({}, 36),
    "relative_density": ({}, 0.65),
    "junction.elevation": ({}, 900),
    "h2_fraction": ({}, 0.5),
    "build_cost": ({}, 1e6),
    "receipt.efficiency": (ELECTROLYSER, 0.5),
    "receipt.power_max": (ELECTROLYSER, 5e6),
    "receipt.power_price": (ELECTROLYSER, 0.005),
    "offer_price": ({}, 0.15),
    "injection_min": (IDLE, 2),
    "injection_max": ({}, 2),
    "injection_nominal": ({}, 2),
    "withdrawal_nominal": ({}, -2),
    "withdrawal_max": (BUYING, 2),
    "mass_bid_price": (BUYING, 2.5),
    "transfer.withdrawal_min": ({}, -2),
    "delivery.withdrawal_nominal": ({}, 2),
    "delivery.withdrawal_min": (SHUNNED, 2),
    "delivery.withdrawal_max": ({}, 2),
    "delivery.withdrawal_fixed": ({}, 2),
    "delivery.energy_max": ({}, 100),
    "delivery.energy_fixed": ({}, 100),
    "delivery.mass_bid_price": ({}, 3),
    "delivery.bid_price": ({}, 0.01),
    "delivery.carbon_price": ({}, 0.1),
    "delivery.priority": ({"priority": 3}, 2),
    "temperature": ({}, 320),
    "equation_of_state": ({}, "cnga"),
    "friction_law": (ROUGH, "colebrook"),
    "power_law": ({}, "sodwatana2023"),
    "energy_price": ({}, 0.5),
    "sound_speed": ({}, 800),
    "calorific_value": ({}, 80),
    "specific_gravity": ({}, 0.3),
    "heat_capacity_ratio": ({}, 1.1),
    "co2_factor": ({"delivery.D.carbon_price": 0.1}, 2),
    "viscosity": (VISCOUS, 5e-4),
    "compressibility_slope": (LINEAR, 2e-8),
}
SECTIONS = {
    "compression": "compression",
    "gas": "gas",
    "natural_gas": "gas.natural_gas",
    "hydrogen": "gas.hydrogen",
}
FIELDS = [
    (table, name)
    for table in (*table_names(), *SECTIONS)
    for name in fields(table)
    if name not in DESCRIPTIVE | ELSEWHERE | WIRING | SECTIONS.keys()
]


def probe(table):
    """A blend flows from the slack A through M to B, which wants more than the pipe can carry."""
    case = document(
        requires_slack=False,
        junction={"A": LIMITS | {"slack_pressure": 50e5}, "M": dict(LIMITS), "B": dict(LIMITS)},
        pipe={"P": pipe("M", "B")},
        receipt={"S": {"junction_id": "A", "offer_price": 0.2, "h2_fraction": 0.05}},
        delivery={"D": {"junction_id": "B", "bid_price": 0.02, "energy_max": 1e4}},
    )
    case["delivery"]["D"]["withdrawal_nominal"] = 10
    edge = table if table in edge_tables() else "compressor" if table in SECTIONS else "pipe"
    case.setdefault(edge, {})["X"] = ends("A", "M") | EDGES.get(edge, {})
    if table in TRADERS:
        case.setdefault(table, {})["X"] = {"junction_id": "M"} | TRADERS[table]
    if table == "gas_type":
        case["gas_type"] = {"X": {"gross_calorific_value": 38, "relative_density": 0.6}}
        case |= {"version": "1.1", "gas": {"default_type": "X"}}
    return case, SECTIONS.get(table) or ("junction.M" if table == "junction" else f"{table}.X")


def outcome(run, *arguments, **options):
    try:
        result = run(*arguments, **options)
    except gasblend.CaseError:
        return None
    if run is gasblend.verify:
        return result.ok or None
    if run is gasblend.solve:
        return result.objective and round(result.objective, 4)
    rows = (row for table in result.state.values() for row in table.values())
    numbers = [f"{v:.4g}" for row in rows for v in row.values() if isinstance(v, float)]
    return numbers, [limit.path for limit in result.violations]


@pytest.mark.parametrize(("table", "name"), FIELDS)
def test_a_field_has_its_effect(table, name):
    others, value = PROBES.get(f"{table}.{name}") or PROBES[name]
    case, path = probe(table)
    before = gasblend.edit(case, {k if "." in k else f"{path}.{k}": v for k, v in others.items()})
    after = gasblend.edit(before, {f"{path}.{name}": value})
    if name.endswith(SET_POINTS):
        assert outcome(gasblend.simulate, after) not in (None, outcome(gasblend.simulate, before))
        return
    options = {"problem": "load-shedding" if name == "priority" else "market", "explain": False}
    dispatch = gasblend.solve(before, bound=False, **options)
    assert outcome(gasblend.solve, after, bound=False, **options) != round(dispatch.objective, 4)
    assert outcome(gasblend.verify, after, dispatch) is None
    if not name.endswith(PRICES):
        runs = [
            [outcome(gasblend.simulate, each, given) for given in (dispatch, None)]
            for each in (before, after)
        ]
        assert None not in runs[0]
        assert runs[0] != runs[1]
