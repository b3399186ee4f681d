"""A small case with a real gas, a compressor and two scenarios, in the format's units."""

from gasblend.case.parser import parse_case
from gasblend.case.records import Case
from gasblend.case.schema import blank_case


def town_case() -> Case:
    limits = {"p_min": 3e6, "p_max": 7e6, "h2_mole_max": 0.2}
    quality = {"wobbe_min": 48, "wobbe_max": 52}
    analysis = {"methane": 0.92, "ethane": 0.045, "propane": 0.01}
    analysis |= {"nitrogen": 0.015, "carbon_dioxide": 0.01}
    pipe = {"diameter": 0.4, "friction_factor": 0.01, "velocity_max": 20}
    bid = {"bid_price": 0.012, "carbon_price": 0.2}
    return parse_case(
        {
            **blank_case(),
            "name": "my-network",
            "gas": {"default_type": "Grid", "reference": "15/15"},
            "gas_type": {"Grid": {"composition": analysis}},
            "junction": {
                "Entry": limits | {"slack_pressure": 5e6, "x": 0, "y": 0},
                "Station": limits | {"x": 1, "y": 0},
                "Town": limits | quality | {"x": 4, "y": 0},
                "Works": limits | {"x": 6, "y": 1},
            },
            "pipe": {
                "P1": {"fr_junction": "Station", "to_junction": "Town", "length": 60000} | pipe,
                "P2": {"fr_junction": "Town", "to_junction": "Works", "length": 25000} | pipe,
            },
            "compressor": {
                "C1": {
                    "fr_junction": "Entry",
                    "to_junction": "Station",
                    "c_ratio_max": 1.4,
                    "efficiency": 0.8,
                }
            },
            "receipt": {
                "Gas": {"junction_id": "Entry", "gas_type": "Grid", "offer_price": 0.3},
                "Hydrogen": {
                    "junction_id": "Entry",
                    "h2_fraction": 1,
                    "offer_price": 2,
                    "injection_max": 1,
                },
            },
            "delivery": {
                "Homes": {"junction_id": "Town", "energy_fixed": 600} | bid,
                "Furnace": {"junction_id": "Works", "energy_max": 900} | bid,
            },
            "scenario": {
                "summer": {"set": {"delivery.Homes.energy_fixed": 150, "gas.temperature": "18 °C"}},
                "winter": {"set": {"delivery.Homes.energy_fixed": 750, "gas.temperature": "5 °C"}},
            },
        }
    )
