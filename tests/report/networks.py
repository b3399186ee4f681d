"""Cases that are awkward to show."""

from itertools import pairwise

from tests.solving.cases import LIMITS, document, ends, pipe

AWKWARD_IDS = [
    "<script>window.ran=1</script>",
    "</script><img src=x onerror='window.ran=1'>",
    '" onmouseover="window.ran=1',
    "$\\frac{a$ & $b$",
    "<!--<script>",
    "{{ 7 * 7 }}",
    "__proto__",
    "Süd.東京",
]


def chain(names, **junctions):
    """Gas runs from the first junction to a consumer at each other one."""
    places = {name: LIMITS | junctions.get(name, {}) for name in names}
    places[names[0]] |= {"slack_pressure": 60e5}
    bid = {"energy_max": 50, "bid_price": 0.02}
    return document(
        junction=places,
        pipe={end: pipe(start, end) for start, end in pairwise(names)},
        receipt={names[0]: {"junction_id": names[0], "offer_price": 0.2}},
        delivery={name: {"junction_id": name} | bid for name in names[1:]},
    )


def awkward():
    text = " ".join(AWKWARD_IDS[:2])
    return chain(AWKWARD_IDS) | {"name": f"</title>{text}", "description": text, "source": text}


def lone():
    return document(
        junction={"A": LIMITS | {"slack_pressure": 50e5}},
        receipt={"S": {"junction_id": "A", "offer_price": 0.2}},
        delivery={"D": {"junction_id": "A", "energy_max": 44.2, "bid_price": 0.02}},
    )


def every_table():
    """With parallel pipes, backward flow, a closed valve, an idle branch and an outage."""
    junctions = {name: dict(LIMITS) for name in "ABCDEFGHIJ"}
    junctions["A"]["slack_pressure"] = 50e5
    junctions["B"]["h2_max"] = 0.1
    junctions["J"]["status"] = False
    return document(
        name="Every table",
        junction=junctions,
        pipe={
            "P1": pipe("B", "C"),
            "P2": pipe("B", "C", diameter=0.3),
            "back": pipe("D", "C", is_bidirectional=True, flow_max=-1, length=5e3),
            "idle": pipe("D", "I"),
            "out": pipe("I", "J", status=False),
        },
        compressor={"C1": ends("A", "B", c_ratio_min=1.1, c_ratio_max=1.4)},
        short_pipe={"SP": ends("D", "E")},
        valve={"shut": ends("C", "F", state="closed")},
        regulator={"R": ends("E", "F", reduction_factor_max=0.9, state="open")},
        resistor={"RS": ends("F", "G", drag=5, diameter=0.3)},
        loss_resistor={"L": ends("G", "H", p_loss=1e5)},
        receipt={
            "S": {"junction_id": "A", "offer_price": 0.2},
            "H2": {"junction_id": "B", "h2_fraction": 1, "offer_price": 0.7, "injection_max": 1},
        },
        delivery={
            "D1": {"junction_id": "H", "energy_max": 500, "bid_price": 0.02, "carbon_price": 0.1},
            "D2": {"junction_id": "D", "withdrawal_max": 4, "mass_bid_price": 0.9},
        },
        transfer={"T": {"junction_id": "G", "withdrawal_max": 2, "mass_bid_price": 0.6}},
        storage={
            "ST": {"junction_id": "E", "injection_max": 3, "withdrawal_max": 0, "offer_price": 0.1}
        },
    )


def several_gases():
    """Cheap lean gas is let in until the town's Wobbe index is at its minimum."""
    junctions = {
        name: dict(LIMITS) for name in ("coast", "station", "hub", "field", "town", "mill")
    }
    junctions["coast"]["slack_pressure"] = 45e5
    junctions["town"] |= {"wobbe_min": 48}
    junctions["mill"] |= {"p_min": 48e5}
    burner = {"efficiency": 0.8, "driver_efficiency": 0.35, "burns_gas": True, "head_max": 1e5}
    return document(
        version="1.1",
        name="Several gases",
        gas={"default_type": "lng"},
        gas_type={
            "lean": {"composition": {"methane": 0.86, "nitrogen": 0.14}, "name": "Field gas"},
            "bio": {"gross_calorific_value": 36.7, "relative_density": 0.58, "co2_factor": 0},
        },
        junction=junctions,
        pipe={
            "trunk": pipe("station", "hub"),
            "feeder": pipe("field", "hub", length=1e4, velocity_max=20),
            "spur": pipe("hub", "town", length=2e4),
            "works": pipe("station", "mill", diameter=0.3),
        },
        compressor={"C": ends("coast", "station", c_ratio_max=1.5, **burner)},
        receipt={
            "ship": {"junction_id": "coast", "offer_price": 0.4},
            "well": {"junction_id": "field", "gas_type": "lean", "offer_price": 0.2},
            "farm": {"junction_id": "hub", "gas_type": "bio", "injection_max": 2},
            "H2": {"junction_id": "town", "h2_fraction": 1, "injection_max": 0.1},
        },
        delivery={
            "homes": {"junction_id": "town", "energy_max": 1000, "bid_price": 0.02},
            "kiln": {"junction_id": "mill", "energy_max": 500, "bid_price": 0.02},
        },
    )


def branch():
    """A supplies 30 MW to a mill at B and, beyond it, 20 MW to a town at C."""
    limits = {"p_min": 20e5, "p_max": 70e5, "h2_max": 0.02}
    size = {"length": 5e3, "diameter": 0.3, "friction_factor": 0.01}
    return {
        "format": "gasblend-case",
        "version": "1.1",
        "junction": {"A": limits | {"slack_pressure": 50e5}, "B": limits, "C": limits},
        "pipe": {
            "P1": size | {"fr_junction": "A", "to_junction": "B"},
            "P2": size | {"fr_junction": "B", "to_junction": "C"},
        },
        "receipt": {"Gas": {"junction_id": "A", "offer_price": 0.2}},
        "delivery": {
            "Mill": {"junction_id": "B", "energy_fixed": 30, "bid_price": 0.01},
            "Town": {"junction_id": "C", "energy_fixed": 20, "bid_price": 0.01},
        },
    }


def capacities(figures):
    """The document of a scan with these MW by junction. None is a row without a state."""
    rows = [
        {
            "junction": name,
            "injection": (energy or 0.0) / 141.8,
            "energy": energy or 0.0,
            "limited_by": "junction.<b>.h2_max",
            "status": "infeasible" if energy is None else "globally_optimal",
        }
        for name, energy in figures
    ]
    return {"format": "gasblend-capacity", "version": "1.0", "rows": rows}


def slug():
    """An hour of 2 % hydrogen in a long line, whose delivery has a hostile id."""
    limits = {"p_min": 30e5, "p_max": 70e5}
    line = {"length": 100e3, "diameter": 0.9, "friction_factor": 0.01}
    return {
        "format": "gasblend-case",
        "version": "1.1",
        "junction": {"A": limits | {"slack_pressure": 50e5}, "B": limits | {"h2_max": 0.01}},
        "pipe": {"P": line | {"fr_junction": "A", "to_junction": "B"}},
        "receipt": {"S": {"junction_id": "A"}},
        "delivery": {AWKWARD_IDS[1]: {"junction_id": "B", "withdrawal_fixed": 80}},
        "time": {"step": 3600, "start": "2030-03-01T06:00"},
        "series": {"receipt.S.h2_fraction": [0, 0.02] + [0] * 10},
    }


def tiered():
    """A pipe at 70 bar feeds one at 17, which feeds one at 50 mbar above the air."""
    junctions = {name: {"p_min": 1e5, "p_max": 80e5} for name in "ABCDEF"}
    junctions["A"]["slack_pressure"] = 70e5
    return document(
        junction=junctions,
        pipe={a + b: pipe(a, b, length=5e3, diameter=0.2) for a, b in ("AB", "CD", "EF")},
        regulator={
            "R1": ends("B", "C", outlet_p_setpoint=17e5),
            "R2": ends("D", "E", outlet_p_setpoint=1.06e5),
        },
        receipt={"S": {"junction_id": "A"}},
        delivery={
            "works": {"junction_id": "D", "withdrawal_fixed": 1},
            "homes": {"junction_id": "F", "withdrawal_fixed": 0.02},
        },
    )


def winding():
    """Beside a straight pipe, another goes round three sides of a rectangle."""
    case = chain("AB", A={"x": 1000, "y": 500}, B={"x": 2000, "y": 500}) | {"version": "1.1"}
    case["pipe"]["round"] = pipe("A", "B", geometry=[[1000, 2500], [2000, 2500]])
    return case
