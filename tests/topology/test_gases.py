"""Gas types as they are typed and edited, and cases with them that are sound."""

from decimal import Decimal

import pytest

import gasblend
from gasblend.api import with_changes
from tests.topology.gas_mistakes import (
    H_GAS,
    L_GAS,
    MUST_FLOW,
    RICH_IN_HYDROGEN,
    UNIT,
    composed,
    defining,
    supply,
    valued,
)
from tests.topology.networks import by_mass, fixed, hydrogen, network, summary

SUM = "composition-sum gas_type.G.composition"
BURNS = {"burns_gas": True}


@pytest.mark.parametrize(
    ("data", "expected", "words"),
    [
        (composed(methane=0.95, ethane=0.0498), f"note {SUM}", "0.9998, and are scaled"),
        (composed(methane=0.95, ethane=0.051), f"note {SUM}", "1.001, and are scaled"),
        (composed(methane=0.9, ethane=0.05), f"error {SUM}", "missing 0.05"),
        (composed(methane=0.98, ethane=0.05), f"error {SUM}", "0.03 too high"),
        (composed(), f"error {SUM}", "empty"),
        (composed(methane=0), f"error {SUM}", "empty"),
        (composed(methane=5e-324), f"error {SUM}", "not 1"),
        (composed(methane=93.3, ethane=6, nitrogen=0.68), f"error {SUM}", "99.98, so they look"),
        (composed(methane=0.0095, ethane=0.0005), f"error {SUM}", "Multiply each by 100"),
        (
            composed(methane=0.94, ethane=0.05, nitrogen=0.8, carbon_dioxide=0.2),
            f"error {SUM}",
            "write 0.008 for nitrogen, 0.002 for carbon_dioxide.",
        ),
        (
            composed(methane=0.95, ethane=5),
            "error out-of-range gas_type.G.composition.ethane",
            "write 0.05 for 5 %",
        ),
        (
            composed(methane=Decimal(1)),
            "error wrong-type gas_type.G.composition.methane",
            "Decimal",
        ),
        (
            network(junction={"C": {"h2_mole_max": 20}}),
            "error out-of-range junction.C.h2_mole_max",
            "write 0.2 for 20 %",
        ),
        (
            network(UNIT, compressor={"BC": {"driver_efficiency": 35}}),
            "error out-of-range compressor.BC.driver_efficiency",
            "write 0.35 for 35 %",
        ),
        (
            valued(1030, 0.6),
            "error out-of-range gas_type.G.gross_calorific_value",
            "Btu/scf (write 38.377)",
        ),
        (
            network(junction={"C": {"wobbe_min": 47200}}),
            "error out-of-range junction.C.wobbe_min",
            "kJ/m3 (write 47.2)",
        ),
        (valued(38, None), "error missing-field gas_type.G.relative_density", "needs"),
        (valued(None, 0.6), "error missing-field gas_type.G.gross_calorific_value", "needs"),
        (valued(None, None), "error missing-field gas_type.G", "One of composition"),
        *(
            (
                defining({"composition": {"methane": 1}, **extra}),
                "error conflicting-fields gas_type.G",
                f"composition and {next(iter(extra))} exclude",
            )
            for extra in (
                {"gross_calorific_value": 38},
                {"relative_density": 0.6},
                {"gross_calorific_value": 38, "relative_density": 0.6},
            )
        ),
    ],
)
def test_a_slip_in_a_gas_gets_one_finding(data, expected, words):
    assert summary(data) == [expected]
    assert words in gasblend.validate(data)[0].message


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("CH4", '"methane"?'),
        ("CO₂", '"carbon_dioxide"?'),
        ("CO", '"carbon_monoxide"?'),
        ("Carbon dioxide", '"carbon_dioxide"?'),
        ("iso-Butane", '"i_butane"?'),
        ("butane", '"n_butane"?'),
        ("C6+", '"n_hexane"?'),
        ("Methan", '"methane"?'),
        ("benzene", "most like it: methane, ethane"),
    ],
)
def test_an_unknown_component_gets_its_name(typed, advice):
    [finding] = gasblend.validate(composed(**{typed: 1}))
    assert (finding.code, finding.keys[-1]) == ("unknown-component", typed)
    assert advice in finding.message


SOUND = {
    "an analysis": composed(methane=0.933212, ethane=0.041024, nitrogen=0.025764),
    "L-gas by values": valued(33.27, 0.6443),
    "biogas by values": valued(22.7, 0.942),
    "propane by values": valued(95.66, 1.55),
    "a network for hydrogen": network(gas={"default_type": "hydrogen"}),
    "a typical gas redefined": network(
        gas={"default_type": "lng"}, gas_type={"lng": {"composition": {"methane": 1}}}
    ),
    "a transfer that only takes": network(
        receipt={"SA": {"gas_type": "lng"}},
        transfer={"T": {"junction_id": "B", "withdrawal_max": 1}},
    ),
    "constants that still count": network(
        UNIT,
        gas=H_GAS
        | {"equation_of_state": "linear", "friction_law": "colebrook"}
        | {"natural_gas": {"viscosity": 1.2e-5, "compressibility_slope": -2e-8}}
        | {"hydrogen": {"specific_gravity": 0.6, "heat_capacity_ratio": 1.3}},
        pipe={"AB": {"friction_factor": None, "roughness": 1e-5}},
        compression={"power_law": "sodwatana2023"},
    ),
    "hydrogen from a gas type": defining(RICH_IN_HYDROGEN["G"], junction={"C": {"h2_min": 0.1}}),
    "a band that only a mix meets": network(
        gas=L_GAS,
        receipt={"L": supply("B", "lng")},
        junction={"C": {"wobbe_min": 47, "wobbe_max": 47}},
        delivery=MUST_FLOW,
    ),
    "the Wobbe index of a blend dips below both its gases": network(
        gas=H_GAS, receipt={"H": hydrogen("B")}, junction={"C": {"wobbe_max": 42}}
    ),
    "enough of a real gas": network(
        gas=H_GAS, receipt={"SA": {"injection_max": 1}}, delivery=MUST_FLOW
    ),
    "nitrogen that must enter": network(
        gas=H_GAS,
        receipt={"N": supply("B", "nitrogen", injection_min=9)},
        delivery={"DC": fixed(10) | {"withdrawal_min": 9}},
    ),
    "a surplus that is burnt": network(
        UNIT,
        receipt={"SA": {"injection_min": 1.01}},
        compressor={"BC": BURNS},
        delivery={"DC": by_mass(1)},
    ),
    "burnt in a loop": network(
        "A>C B>C compressor:X>Y Y>X",
        "A B X",
        slacks="A X",
        receipt={"SX": {"injection_min": 0.01}},
        compressor={"XY": BURNS},
    ),
    "an endless bid for gas that is not admitted": network(
        "A>C",
        gas=L_GAS,
        receipt={"L": supply("C", "lng")},
        junction={"C": {"wobbe_max": 45}},
        delivery={"DC": {"energy_max": 1e30, "bid_price": 0.01}},
    ),
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_case_has_no_findings(name):
    assert summary(SOUND[name]) == []


REAL = network(UNIT, gas=H_GAS)
MIXED = network(receipt={"L": supply("B", "lng")}, gas={"natural_gas": {"sound_speed": 370}})
LIMITED = {"C": {"h2_max": 0.02, "wobbe_min": 45}}


@pytest.mark.parametrize(
    ("data", "changes", "codes"),
    [
        (REAL, {"gas.natural_gas.calorific_value": 50}, ["no-effect"]),
        (REAL, {"gas.natural_gas.specific_gravity": 0.7}, ["no-effect"]),
        (REAL, {"gas.hydrogen.sound_speed": 1100}, ["no-effect"]),
        (REAL, {"gas.hydrogen.heat_capacity_ratio": 1.3}, ["no-effect"]),
        (
            REAL,
            {"gas.natural_gas.specific_gravity": 0.7, "compression.power_law": "sodwatana2023"},
            [],
        ),
        (REAL, {"compression.energy_price": 0.1, "compressor.BC.burns_gas": True}, ["no-effect"]),
        (MIXED, {"gas.natural_gas.calorific_value": 50}, []),
        (MIXED, {"gas.temperature": 300}, ["sound-speed-differs"]),
        (MIXED, {"gas.temperature": 300, "gas.default_type": "lng"}, []),
        (network(gas=H_GAS, junction=LIMITED), {"gas.temperature": 300}, []),
        (network(gas=H_GAS, junction=LIMITED), {"gas.default_type": "lng"}, ["blend-limit-moved"]),
        (
            defining({"composition": {"methane": 1}}, junction=LIMITED),
            {"gas_type.G.composition": {"ethane": 1}},
            ["blend-limit-moved"],
        ),
        (network(gas=H_GAS, junction=LIMITED), {"gas.reference": "25/0"}, ["reference-moved"]),
        (valued(38, 0.6), {"gas.reference": "25/0"}, ["reference-moved"]),
        (valued(38, 0.6), {"gas.reference": "25/0", "gas_type.G.gross_calorific_value": 40}, []),
    ],
)
def test_an_edit_warns_where_it_does_less_or_more_than_it_seems(data, changes, codes):
    _, findings = with_changes(gasblend.load(data), changes)
    assert [finding.code for finding in findings] == codes
