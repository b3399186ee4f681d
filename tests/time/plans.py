"""Small cases over time for the tests of the market."""

import math
from unittest import mock

import gasblend

JUNCTION = {"p_min": 3e6, "p_max": 7e6}


def solve(case, **options):
    """Without the replay, which has tests of its own."""
    with mock.patch("gasblend.solving.over_time.solve._replayed", lambda case, plan: plan):
        result = gasblend.solve(case, **options)
    assert result.solved, result.message
    return result


def document(**parts):
    return {"format": "gasblend-case", "version": "1.1", **parts}


def edge(start, end, **fields):
    return {"fr_junction": start, "to_junction": end, **fields}


def pipe(start, end, length=25e3, diameter=0.5, **fields):
    return edge(start, end, length=length, diameter=diameter, friction_factor=0.01, **fields)


def wave(mean, swing, steps=8, shift=0.0):
    return [mean + swing * math.sin(2 * math.pi * (k / steps + shift)) for k in range(steps)]


def hub(prices, time=None, receipt=None, **parts):
    """One junction, where 10 kg/s must be bought at changing prices."""
    return document(
        junction={"A": JUNCTION | {"slack_pressure": 5e6}},
        receipt={"S": {"junction_id": "A", "injection_max": 100} | (receipt or {})},
        delivery={"D": {"junction_id": "A", "withdrawal_fixed": 10}},
        series={"receipt.S.offer_price": prices},
        time={"step": 100, "has_linepack": False} | (time or {}),
        **parts,
    )


def two_ends(**time):
    """The cheaper end changes during the day, and with it the way of the middle pipe."""
    both = {"is_bidirectional": True}
    limits = JUNCTION | {"h2_max": 0.05}
    return document(
        requires_slack=False,
        junction={"A": limits, "B": limits | {"elevation": 200}, "C": limits, "D": limits},
        pipe={
            "AB": pipe("A", "B", 8e3, 0.3),
            "BC": pipe("B", "C", 15e3, 0.3, **both),
            "DC": pipe("D", "C", 8e3, 0.3),
        },
        receipt={
            "west": {"junction_id": "A", "injection_max": 30},
            "east": {"junction_id": "D", "injection_max": 30, "offer_price": 0.3},
            "hydrogen": {"junction_id": "A", "h2_fraction": 1, "offer_price": 0.5},
        },
        delivery={n: {"junction_id": n, "energy_max": 350, "bid_price": 0.02} for n in "BC"},
        series={"receipt.west.offer_price": [0.2] * 4 + [0.45] * 4},
        time={"step": 10800} | time,
    )


def everything(**time):
    """Each kind of component, with real gases, limits on quality, fuel and hills."""
    both = {"is_bidirectional": True}
    quality = JUNCTION | {"h2_mole_max": 0.15, "wobbe_min": 47.5}
    store = {"injection_max": 6, "withdrawal_max": 6, "inventory_max": 1e5, "gas_type": "rich"}
    return document(
        gas={"default_type": "rich", "equation_of_state": "blend"},
        gas_type={
            "rich": {"composition": {"methane": 0.9, "ethane": 0.08, "propane": 0.02}},
            "lean": {"composition": {"methane": 0.86, "ethane": 0.02, "nitrogen": 0.12}},
        },
        junction={name: dict(quality) for name in "BCEFGHI"}
        | {"A": quality | {"slack_pressure": 5e6}, "D": quality | {"elevation": 300}},
        compressor={"AB": edge("A", "B", c_ratio_max=1.4, burns_gas=True)},
        pipe={
            "BC": pipe("B", "C", velocity_max=15),
            "CD": pipe("C", "D", 12e3, **both),
            "DE": pipe("D", "E", 9e3, 0.3, **both),
        },
        resistor={"CE": edge("C", "E", drag=400, diameter=0.2, **both)},
        valve={"EF": edge("E", "F", state="free", **both)},
        regulator={"DG": edge("D", "G")},
        loss_resistor={"GH": edge("G", "H", p_loss=5e4)},
        short_pipe={"HI": edge("H", "I", **both)},
        receipt={
            "rich": {"junction_id": "A", "offer_price": 0.3, "ramp_max": 5e-4},
            "lean": {"junction_id": "A", "gas_type": "lean", "offer_price": 0.18},
            "hydrogen": {"junction_id": "C", "h2_fraction": 1, "injection_max": 1},
        },
        delivery={
            "town": {"junction_id": "I", "energy_max": 900, "bid_price": 0.02},
            "works": {"junction_id": "F", "energy_fixed": 300},
        },
        transfer={
            "link": {"junction_id": "D", "withdrawal_min": -3, "withdrawal_max": 3}
            | {"offer_price": 0.33, "mass_bid_price": 0.26}
        },
        storage={"cavern": {"junction_id": "E", "offer_price": 0.01} | store},
        series={
            "delivery.town.energy_max": wave(900, 300, 6),
            "receipt.hydrogen.offer_price": wave(0.9, 0.5, 6, 0.3),
            "receipt.rich.offer_price": wave(0.33, 0.1, 6, 0.6),
        },
        time={"step": 14400} | time,
    )
