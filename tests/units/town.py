"""A line from a plant past an electrolyser to a town, as an engineer types it."""

import gasblend

# ISO 6976:2016, for methane and hydrogen: kJ/mol at 15 °C, g/mol, and summation factors at 0 °C.
METHANE, HYDROGEN = (891.51, 16.04246, 0.04886), (286.15, 2.01588, -0.01)
NORMAL_MOLE = 8.3144621 * 273.15 / 101325


def normal_volume(hydrogen):
    """The Nm³ in a mole of methane with this share of hydrogen."""
    return NORMAL_MOLE * (1 - ((1 - hydrogen) * METHANE[2] + hydrogen * HYDROGEN[2]) ** 2)


def town(**settings):
    line = {"length": 2e4, "diameter": 0.2, "friction_factor": 0.012}
    case = {
        "format": "gasblend-case",
        "version": "1.1",
        "name": "town",
        "gas": {"default_type": "methane"},
        "junction": {name: {"p_min": 2e5, "p_max": 2e6} for name in "ABC"},
        "pipe": {
            "AB": {"fr_junction": "A", "to_junction": "B", **line},
            "CB": {"fr_junction": "C", "to_junction": "B", "is_bidirectional": True, **line},
        },
        "receipt": {"gas": {"junction_id": "A"}, "ely": {"junction_id": "B", "h2_fraction": 1}},
        "delivery": {"homes": {"junction_id": "C", "energy_max": 60}},
    }
    typed = {
        "junction.A.slack_pressure": "16 barg",
        "junction.*.h2_max": "20 Vol.-%",
        "receipt.gas.offer_price": "30 EUR/MWh",
        "receipt.ely.offer_price": "2 ct/kWh",
        "receipt.ely.injection_max": "10 MW",
        "delivery.homes.bid_price": "€50/MWh",
    }
    return gasblend.edit(case, typed | {"units": "eu"} | settings)
