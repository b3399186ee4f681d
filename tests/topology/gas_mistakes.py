"""Mistakes with gas types, quality and fuel, in the form of ``test_findings.MISTAKES``."""

from tests.topology.networks import by_mass, fixed, hydrogen, network

UNIT = "A>B compressor:B>C"
H_GAS, L_GAS = {"default_type": "high_calorific"}, {"default_type": "low_calorific"}
RICH_IN_HYDROGEN = {"G": {"composition": {"methane": 0.5, "hydrogen": 0.5}}}
MUST_FLOW = {"DC": fixed(50)}


def defining(row, **tables):
    return network(gas={"default_type": "G"}, gas_type={"G": row}, **tables)


def composed(**fractions):
    return defining({"composition": fractions})


def valued(value, density):
    return defining({"gross_calorific_value": value, "relative_density": density})


def supply(junction, gas_type, **fields):
    return {"junction_id": junction, "gas_type": gas_type, **fields}


VALUE = "gas_type.G.gross_calorific_value"
GAS_MISTAKES = [
    (network(gas={"default_type": "LNG"}), "error unknown-gas-type gas.default_type", '"lng"?'),
    (
        network(receipt={"SA": {"gas_type": "H2"}, "X": supply("B", "H2", status=False)}),
        "error unknown-gas-type receipt.SA.gas_type",
        '"hydrogen"? The same goes for receipt X',
    ),
    (
        network(
            gas={"default_type": "Nordsee"},
            gas_type={"north_sea": {"composition": {"methane": 1}, "name": "Nordsee"}},
        ),
        "error unknown-gas-type gas.default_type",
        '"north_sea"?',
    ),
    (network(gas={"default_type": "x"}), "error unknown-gas-type gas.default_type", "biomethane"),
    (
        network(gas=H_GAS, gas_type=RICH_IN_HYDROGEN),
        "note unused-gas-type gas_type.G",
        "No supplier",
    ),
    (
        network(gas={"natural_gas": {"sound_speed": 3}}, receipt={"L": supply("B", "lng")}),
        "error absurd-size gas.natural_gas.sound_speed",
        "too heavy",
    ),
    (valued(11.2, 0.62), f"error not-natural-gas {VALUE}", "kWh/m3 (write 40.32)"),
    (valued(12.1, 0.07), f"error not-natural-gas {VALUE}", "by its composition"),
    (valued(33.1, 0.494), f"error not-natural-gas {VALUE}", "least is about 0.60"),
    (valued(38, 2.5), f"error not-natural-gas {VALUE}", "most is"),
    (valued(39.8, 0.555), f"warning not-natural-gas {VALUE}", "15/15"),
    (
        network(gas={"default_type": "nitrogen"}),
        "error default-without-energy gas.default_type",
        "inert",
    ),
    (valued(0, 0.967), "error default-without-energy gas.default_type", "inert"),
    (
        network(receipt={"L": supply("B", "lng")}),
        "warning idealised-gas receipt.SA.gas_type",
        "Wobbe index of 42",
    ),
    (
        network(
            receipt={"SA": {"gas_type": "lng"}, "B": supply("B", "biomethane")},
            delivery={"DC": {"carbon_price": 0.1}},
        ),
        "warning carbon-baseline gas.default_type",
        "so it is lng",
    ),
    (
        network(gas=H_GAS | {"natural_gas": {"calorific_value": 50}}),
        "note no-effect gas.natural_gas.calorific_value",
        "gas type",
    ),
    (
        network(gas=H_GAS | {"hydrogen": {"sound_speed": 1000}}),
        "note no-effect gas.hydrogen.sound_speed",
        "ISO 6976",
    ),
    (
        network(UNIT, gas=H_GAS | {"natural_gas": {"specific_gravity": 0.7}}),
        "note no-effect gas.natural_gas.specific_gravity",
        "sodwatana2023",
    ),
    (
        network(gas=H_GAS, receipt={"H": hydrogen("B", gas_type="lng")}),
        "note no-effect receipt.H.gas_type",
        "pure hydrogen",
    ),
    (network(junction={"C": {"h2_mole_max": 1}}), "note no-effect junction.C.h2_mole_max", "0.01"),
    (
        network(gas=H_GAS, junction={"C": {"wobbe_min": 13.6}}),
        "warning suspect-unit junction.C.wobbe_min",
        "kWh/m3 (write 48.96)",
    ),
    (
        network(gas=H_GAS, junction={"C": {"calorific_value_max": 13.1}}),
        "warning suspect-unit junction.C.calorific_value_max; "
        "warning quality-unreachable junction.C.calorific_value_max",
        "kWh/m3",
    ),
    (
        network(UNIT, compressor={"BC": {"head_max": 60}}),
        "warning suspect-unit compressor.BC.head_max",
        "kJ/kg (write 60000)",
    ),
    (
        network(gas=H_GAS, junction={"C": {"wobbe_min": 52, "wobbe_max": 47}}),
        "error min-above-max junction.C.wobbe_min",
        "47 MJ/m3",
    ),
    (
        network(gas=L_GAS, junction={"B": {"wobbe_min": 46.5}, "C": {"wobbe_min": 47}}),
        "warning quality-unreachable junction.B.wobbe_min",
        "reach B, C (from low_calorific) has a Wobbe index above 43.62",
    ),
    (
        network(junction={"B": {"wobbe_min": 46.5}}, delivery=MUST_FLOW),
        "error quality-unreachable junction.B.wobbe_min",
        "delivery DC. Widen the limits there. Or, since natural_gas is idealised",
    ),
    (
        network(gas=L_GAS, junction={"B": {"wobbe_min": 46.5}}, pipe={"AB": {"flow_min": 1}}),
        "error quality-unreachable junction.B.wobbe_min",
        "must flow for pipe AB",
    ),
    (
        defining(
            RICH_IN_HYDROGEN["G"],
            junction={"C": {"h2_mole_max": 0.2}},
            receipt={"SA": {"injection_min": 1}},
        ),
        "error quality-unreachable junction.C.h2_mole_max",
        "below 0.5 mol/mol",
    ),
    (
        network(
            gas=L_GAS,
            receipt={"P": supply("B", "propane")},
            junction={"C": {"wobbe_min": 50, "wobbe_max": 54, "relative_density_max": 0.7}},
            delivery=MUST_FLOW,
        ),
        "error quality-unreachable junction.C.wobbe_min",
        "wobbe_min 50 MJ/m3 and relative_density_max 0.7 together",
    ),
    (
        network(
            gas=H_GAS,
            receipt={"H": hydrogen("B")},
            junction={"C": {"relative_density_min": 0.555, "h2_min": 0.05}},
        ),
        "warning quality-unreachable junction.C.relative_density_min",
        "and h2_min 0.05 together",
    ),
    (
        network(
            "A>B P>B B>C",
            gas=L_GAS,
            receipt={"P": supply("P", "propane")},
            junction={"P": {"wobbe_max": 54}, "C": {"wobbe_min": 46}},
            delivery=MUST_FLOW,
        ),
        "error quality-unreachable junction.C.wobbe_min; "
        "error quality-unreachable junction.P.wobbe_max",
        "(from low_calorific)",
    ),
    (
        defining(RICH_IN_HYDROGEN["G"], junction={"C": {"h2_max": 0.1, "wobbe_max": 54}}),
        "warning blend-too-rich junction.C.h2_max",
        "0.1116",
    ),
    (
        network("A>B B>C B-D", receipt={"H": hydrogen("D")}, junction={"D": {"h2_mole_max": 0.2}}),
        "note undiluted-hydrogen receipt.H.junction_id",
        "h2_mole_max",
    ),
    (
        network(gas=L_GAS, receipt={"SA": {"injection_max": 1}}, delivery=MUST_FLOW),
        "error demand-above-supply delivery.DC.energy_fixed",
        "at most 44.43",
    ),
    (
        network(
            gas=H_GAS,
            receipt={"SA": {"injection_max": 0.5}, "N": supply("B", "nitrogen")},
            delivery=MUST_FLOW,
        ),
        "error demand-above-supply delivery.DC.energy_fixed",
        "(receipt SA)",
    ),
    (
        network(gas=H_GAS, receipt={"SA": {"injection_min": 2}, "N": supply("B", "nitrogen")}),
        "error supply-above-demand receipt.SA.injection_min",
        "at most 100 MJ/s",
    ),
    (
        network(
            UNIT,
            receipt={"SA": {"injection_min": 2}},
            compressor={"BC": {"burns_gas": True, "power_max": 11.05e6, "driver_efficiency": 0.5}},
            delivery={"DC": by_mass(1)},
        ),
        "error supply-above-demand receipt.SA.injection_min",
        "compressor BC) take at most 1.5 kg/s",
    ),
    (
        network(
            gas={"default_type": "lng"},
            receipt={"SA": {"offer_price": 0.5}},
            delivery={"DA": {"junction_id": "A", "energy_max": 1e30, "bid_price": 0.01}},
        ),
        "error unbounded-market delivery.DA.energy_max",
        "receipt SA",
    ),
]
