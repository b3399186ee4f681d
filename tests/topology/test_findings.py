"""One mistake at a time: exactly which findings it gets, where they point, and what they name."""

import copy
import re
from pathlib import Path

import pytest

import gasblend
from gasblend import checks, topology
from gasblend.case.schema import edge_tables
from tests.topology.gas_mistakes import GAS_MISTAKES
from tests.topology.networks import EDGE_FIELDS, by_mass, fixed, hydrogen, network, summary

UNIT = "A>B compressor:B>C"
OFF = {"status": False}

# The case, the findings as "severity code path", and words that the first message must hold.
MISTAKES = [
    *GAS_MISTAKES,
    (network() | {"version": "1.1", "currency": "EURO"}, "error unknown-choice currency", '"EUR"'),
    *(
        (network() | {"version": "1.1"} | over_time, f"error {finding}", words)
        for over_time, finding, words in (
            (
                {"series": {"pipe.AB.length": [1, 2]}},
                "series-field series.pipe.AB.length",
                "change",
            ),
            (
                {"series": {"junction.B.p_min": [0, 0], "junction.C.p_min": [0]}},
                "series-length series.junction.C.p_min",
                "has 2",
            ),
            (
                {"series": {"junction.B.p_min": [0, -1]}},
                "out-of-range series.junction.B.p_min",
                "step 2",
            ),
            (
                {"series": {"delivery.DC.energy_max": [1], "delivery.DC.energy_fixed": [1]}},
                "conflicting-fields series.delivery.DC.energy_fixed",
                "exclude",
            ),
            (
                {"series": {"junction.B.p_min": [0]}, "time": {"start": "2030-02-30"}},
                "bad-time time.start",
                "2030-02-30",
            ),
        )
    ),
    (
        network(receipt={"E": {"junction_id": "A", "efficiency": 0.7}}) | {"version": "1.1"},
        "error electrolyser-gas receipt.E.efficiency",
        "h2_fraction",
    ),
    (
        network(pipe={"BC": {"to_junction": "c "}}),
        "error unknown-junction pipe.BC.to_junction",
        '"C"?',
    ),
    (
        network(junction={"C": {"name": "Town"}}, delivery={"DC": {"junction_id": "Town"}}),
        "error unknown-junction delivery.DC.junction_id",
        '"C"',
    ),
    (network("A>B B>C B>B"), "error self-loop pipe.BB.to_junction", '"B"'),
    (network("", "", "", ""), "error no-junctions junction", "no junctions"),
    (
        network("A>B B>C C>D", junction={"D": OFF}),
        "error junction-out-of-service junction.D.status",
        "pipe CD",
    ),
    (
        network(junction={"D": {"p_min": 0, "p_max": 6e6, **OFF}}, receipt={"H": hydrogen("D")}),
        "error junction-out-of-service junction.D.status",
        "receipt H",
    ),
    (network(junction={"B": {"p_min": 7e6}}), "error min-above-max junction.B.p_min", "7000000 Pa"),
    (
        network(junction={"B": {"p_max": 60}}),
        "error min-above-max junction.B.p_max; warning suspect-unit junction.B.p_max",
        "bar",
    ),
    (
        network(junction={"B": {"h2_min": 0.2, "h2_max": 0.1}}),
        "error min-above-max junction.B.h2_min",
        "h2_max",
    ),
    (
        network(UNIT, compressor={"BC": {"c_ratio_min": 2}}),
        "error min-above-max compressor.BC.c_ratio_min",
        "1.4",
    ),
    (
        network(
            "A>B regulator:B>C",
            regulator={"BC": {"reduction_factor_min": 0.9, "reduction_factor_max": 0.5}},
        ),
        "error min-above-max regulator.BC.reduction_factor_min",
        "0.5",
    ),
    (
        network(pipe={"AB": {"flow_min": 2, "flow_max": 1}}),
        "error min-above-max pipe.AB.flow_min",
        "kg/s",
    ),
    (
        network(receipt={"SA": {"injection_min": 2, "injection_max": 1}}),
        "error min-above-max receipt.SA.injection_min",
        "injection_max",
    ),
    (
        network(delivery={"DC": by_mass(1) | {"withdrawal_min": 2}}),
        "error min-above-max delivery.DC.withdrawal_min",
        "withdrawal_fixed",
    ),
    (
        network(delivery={"DC": {"withdrawal_min": 3}}),
        "error min-above-max delivery.DC.withdrawal_min",
        "132.6 MJ/s",
    ),
    (
        network(transfer={"T": {"junction_id": "B", "withdrawal_max": -1}}),
        "error min-above-max transfer.T.withdrawal_min",
        "-1 kg/s",
    ),
    (
        network(pipe={"AB": {"flow_max": -1}}),
        "error flow-against-direction pipe.AB.flow_max",
        "is_bidirectional",
    ),
    (
        network(pipe={"AB": {"flow_min": -1}}),
        "note flow-against-direction pipe.AB.flow_min",
        "no effect",
    ),
    (
        network(junction={"A": {"slack_pressure": 7e6}}),
        "error slack-outside-limits junction.A.slack_pressure",
        "6000000",
    ),
    (
        network(junction={"C": {"elevation": -10_001}}),
        "error rise-above-length pipe.BC.length",
        "10001 m",
    ),
    (
        network(pipe={"AB": {"friction_factor": None, "roughness": 0.5}}),
        "error roughness-above-diameter pipe.AB.roughness; warning suspect-unit pipe.AB.roughness",
        "mm",
    ),
    (network(pipe={"AB": {"diameter": 1e-200}}), "error absurd-size pipe.AB.diameter", "1e-200"),
    (
        network(gas={"natural_gas": {"sound_speed": 1}}, junction={"C": {"elevation": 500}}),
        "error absurd-size junction.C.elevation",
        "sound speed",
    ),
    (
        network(junction={"B": {"p_min": 30}, "C": {"p_min": 30}}),
        "warning suspect-unit junction.B.p_min",
        "bar (write 3000000). The same goes for C",
    ),
    (network(junction={"B": {"p_min": 3}}), "warning suspect-unit junction.B.p_min", "MPa"),
    (network(junction={"B": {"p_min": 435}}), "warning suspect-unit junction.B.p_min", "psi"),
    (network(junction={"B": {"p_min": 3000}}), "warning suspect-unit junction.B.p_min", "kPa"),
    (
        network(junction={"B": {"p_min": 0, "p_max": 50_000}}),
        "warning suspect-unit junction.B.p_max",
        "gauge",
    ),
    (
        network(pipe={"AB": {"diameter": 600}}),
        "warning suspect-unit pipe.AB.diameter",
        "mm (write 0.6)",
    ),
    (
        network(pipe={"AB": {"diameter": 36}}),
        "warning suspect-unit pipe.AB.diameter",
        "inches (write 0.9144)",
    ),
    (
        network(pipe={"AB": {"length": 80}, "BC": {"length": 20}}),
        "warning suspect-unit pipe.AB.length",
        "km",
    ),
    (network(gas={"temperature": 15}), "warning suspect-unit gas.temperature", "°C (write 288.15)"),
    (
        network(gas={"hydrogen": {"calorific_value": 39.4}}),
        "warning suspect-unit gas.hydrogen.calorific_value",
        "kWh/kg",
    ),
    (
        network(delivery={"DC": {"bid_price": 72}}),
        "warning suspect-unit delivery.DC.bid_price",
        "$/MWh (write 0.02)",
    ),
    (
        network(delivery={"DC": {"carbon_price": 55}}),
        "warning suspect-unit delivery.DC.carbon_price",
        "$/t",
    ),
    (
        network(UNIT, compressor={"BC": {"power_max": 12}}),
        "warning suspect-unit compressor.BC.power_max",
        "MW",
    ),
    (
        network(UNIT, compressor={"BC": {"c_ratio_setpoint": 1.2, "flow_setpoint": 1}}),
        "warning setpoint-conflict compressor.BC.flow_setpoint",
        "Keep one",
    ),
    (
        network(UNIT, slacks="A C", compressor={"BC": {"outlet_p_setpoint": 4e6}}),
        "warning setpoint-conflict compressor.BC.outlet_p_setpoint",
        "slack_pressure",
    ),
    (
        network(UNIT, compressor={"BC": {"c_ratio_setpoint": 2}}),
        "warning setpoint-outside-limits compressor.BC.c_ratio_setpoint",
        "c_ratio_max",
    ),
    (network(slacks=""), "error no-slack junction.A.slack_pressure", "A, B, C"),
    (network("A>B B>C X>Y", "A X", "C Y"), "error no-slack junction.X.slack_pressure", "X, Y"),
    (network(junctions="Z"), "error no-slack junction.Z.slack_pressure", "no edge"),
    (
        network(pipe={"AB": OFF}),
        "error no-slack pipe.AB.status; error unreachable-delivery pipe.AB.status",
        "B, C, since pipe AB is out of service",
    ),
    (
        network("A>B valve:B>C", valve={"BC": {"state": "closed"}}),
        "error no-slack valve.BC.state; error unreachable-delivery valve.BC.state",
        "valve BC is closed",
    ),
    (
        network(junction={"B": OFF}, pipe={"AB": OFF, "BC": OFF}),
        "error no-slack junction.B.status; error unreachable-delivery delivery.DC.junction_id",
        "junction B is out",
    ),
    (network("A>B C>B"), "error unreachable-delivery pipe.CB.fr_junction", "Turn round pipe CB,"),
    (
        network("B>A B>C D>C", deliveries="C D"),
        "error unreachable-delivery pipe.BA.fr_junction",
        "DC, DD (at C, D). Turn round pipe BA, pipe DC,",
    ),
    (
        network("A>B compressor:C>B C>A"),
        "error unreachable-delivery pipe.CA.fr_junction",
        "Turn round pipe CA,",
    ),
    (
        network("A>B B-C", pipe={"BC": {"flow_max": 0}}),
        "error unreachable-delivery pipe.BC.flow_max",
        "pipe BC",
    ),
    (
        network(receipt={"SA": OFF}),
        "error unreachable-delivery delivery.DC.junction_id",
        "Add a receipt",
    ),
    (
        network(
            "A>B B>C D>B",
            transfer={"T": {"junction_id": "D", "withdrawal_min": 1, "withdrawal_max": 2}},
        ),
        "error unreachable-delivery pipe.DB.fr_junction",
        "transfer T",
    ),
    (
        network("A>B B>C B>D", "A D", receipt={"SD": {"injection_min": 1}}),
        "error stranded-receipt pipe.BD.fr_junction",
        "receipt SD",
    ),
    (
        network("A>B B>C B>D", pipe={"BD": {"flow_min": 1}}),
        "error forced-flow pipe.BD.flow_min; warning dead-end pipe.BD.fr_junction",
        "no consumer",
    ),
    (network("A>B B>C B>D D>E"), "warning dead-end pipe.BD.fr_junction", "D, E"),
    (network("A>B B>C D>B"), "warning dead-end pipe.DB.fr_junction", "no receipt"),
    (network("A>B B>C B>D", "A D"), "warning dead-end pipe.BD.fr_junction", "receipt SD idle"),
    (
        network("A>B C>B", delivery={"DC": {"energy_max": 0}}),
        "warning dead-end junction.A; warning dead-end pipe.CB.fr_junction",
        "A, B: no consumer",
    ),
    (
        network("A>B B>C B>D E>D C>F", deliveries="C E"),
        "error unreachable-delivery pipe.ED.fr_junction; warning dead-end pipe.CF.fr_junction",
        "pipe ED",
    ),
    (network(deliveries=""), "warning no-demand delivery", "Add a delivery"),
    (network("A>B B>C C>D D>B"), "error directed-loop pipe.DB.fr_junction", "cuts off delivery DC"),
    (network("A>B B>C B>D D>E E>B"), "warning directed-loop pipe.EB.fr_junction", "B, D, E"),
    (
        network("A>B B>C B>D short_pipe:D>B", pipe={"BD": {"flow_min": 1}}),
        "error directed-loop pipe.BD.fr_junction",
        "forces",
    ),
    (
        network(junction={"C": {"h2_min": 0.05}}),
        "error hydrogen-unreachable junction.C.h2_min",
        "no hydrogen can reach C",
    ),
    (
        network(junction={"A": {"h2_min": 0.05}}, receipt={"H": hydrogen("B")}),
        "error hydrogen-unreachable junction.A.h2_min",
        "no hydrogen",
    ),
    (
        network(junction={"C": {"h2_min": 0.05}}, receipt={"H": hydrogen("A", injection_max=0)}),
        "error hydrogen-unreachable junction.C.h2_min",
        "injection_max",
    ),
    (
        network(
            junction={"C": {"h2_min": 0.05}, "B": {"h2_max": 0.02}}, receipt={"H": hydrogen("A")}
        ),
        "error hydrogen-unreachable junction.C.h2_min",
        "raise h2_max at B",
    ),
    (
        network(
            junction={"B": {"h2_max": 0.1}},
            receipt={"SA": {"h2_fraction": 0.2}},
            delivery={"DC": fixed(1)},
        ),
        "error blend-too-rich junction.B.h2_max",
        "delivery DC",
    ),
    (
        network("A>B B>C H>B", junction={"H": {"h2_max": 0.1}}, receipt={"H": hydrogen("H")}),
        "warning blend-too-rich junction.H.h2_max",
        "none can pass",
    ),
    (
        network(
            "A>B B>C H>B",
            junction={"H": {"h2_max": 0.1}},
            receipt={"H": hydrogen("H", injection_min=0.1)},
        ),
        "error blend-too-rich junction.H.h2_max",
        "receipt H",
    ),
    (
        network(receipt={"SA": {"injection_max": 2}}, delivery={"DC": fixed(100)}),
        "error demand-above-supply delivery.DC.energy_fixed",
        "88.4 MJ/s",
    ),
    (
        network(receipt={"SA": {"injection_max": 0}}, delivery={"DC": by_mass(1)}),
        "error demand-above-supply delivery.DC.withdrawal_fixed",
        "receipt SA",
    ),
    (
        network(
            "A>B B>C D>C",
            "A D",
            "B C",
            receipt={"SA": {"injection_max": 1}},
            delivery={"DB": by_mass(2), "DC": by_mass(5)},
        ),
        "error demand-above-supply delivery.DB.withdrawal_fixed",
        "2 kg/s must go to delivery DB,",
    ),
    (
        network(
            junction={"C": {"h2_max": 0.1}},
            receipt={"SA": {"injection_max": 8}, "H": hydrogen("A")},
            delivery={"DC": by_mass(10)},
        ),
        "error demand-above-supply delivery.DC.withdrawal_fixed",
        "9 kg/s of natural gas",
    ),
    (
        network(
            junction={"C": {"h2_min": 0.1}},
            receipt={"H": hydrogen("A", injection_max=0.5)},
            delivery={"DC": by_mass(10)},
        ),
        "error demand-above-supply delivery.DC.withdrawal_fixed",
        "1 kg/s of hydrogen",
    ),
    (
        network(receipt={"SA": {"injection_min": 3}}),
        "error supply-above-demand receipt.SA.injection_min",
        "2.26244 kg/s",
    ),
    (network(gas={"friction_law": "colebrook"}), "note no-effect gas.friction_law", "roughness"),
    (
        network(gas={"temperature": 330, "hydrogen": {"sound_speed": 1090}}),
        "warning sound-speed-differs gas.temperature",
        "sound_speed=1166.7",
    ),
    (
        network("A>B B>C B-D", junction={"D": {"h2_max": 0.1}}, receipt={"H": hydrogen("D")}),
        "note undiluted-hydrogen receipt.H.junction_id",
        "dead end",
    ),
    (
        network(deliveries="A C", delivery={"DA": {"energy_max": 1e100, "bid_price": 0.02}}),
        "error unbounded-market delivery.DA.energy_max",
        "receipt SA",
    ),
]


@pytest.mark.parametrize(("data", "expected", "words"), MISTAKES, ids=[m[1] for m in MISTAKES])
def test_mistake(data, expected, words):
    before = copy.deepcopy(data)
    assert summary(data) == expected.split("; ")
    assert words in gasblend.validate(data)[0].message
    assert data == before


def test_every_code_of_the_checker_has_a_mistake():
    files = [p for each in (checks, topology) for p in Path(each.__file__).parent.glob("*.py")]
    source = "".join(p.read_text("utf-8") for p in files)
    codes = set(re.findall(r'\b(?:error|warning|note)\(\s*"([a-z-]+)"', source))
    codes -= {"blend-limit-moved", "reference-moved"}  # These are about a change of a case.
    codes -= {"currency-changed", "still-named"}  # Likewise.
    expected = [finding for _, all_, _ in MISTAKES for finding in all_.split("; ")]
    assert codes == {finding.split()[1] for finding in expected}


@pytest.mark.parametrize("table", edge_tables())
def test_every_kind_of_edge_has_a_direction_and_a_status(table):
    assert table in EDGE_FIELDS
    assert summary(network(f"A>B {table}:B>C")) == []
    assert summary(network(f"A>B {table}:C-B")) == []
    assert summary(network(f"A>B {table}:C>B")) == [
        f"error unreachable-delivery {table}.CB.fr_junction"
    ]
    assert f"error no-slack {table}.BC.status" in summary(
        network(f"A>B {table}:B>C", **{table: {"BC": OFF}})
    )


def test_unrelated_mistakes_come_at_once():
    data = network(
        "A>B C>B",
        junctions="Z",
        junction={"B": {"p_min": 7e6, "h2_min": 0.1}},
        gas={"temperature": 15},
    )
    codes = [finding.code for finding in gasblend.validate(data)]
    assert codes == [
        "min-above-max",
        "no-slack",
        "unreachable-delivery",
        "hydrogen-unreachable",
        "suspect-unit",
    ]


def test_many_doubts_give_few_findings():
    stubs = [f"X{n}" for n in range(200)]
    arcs = "A>B B>C " + " ".join(f"B>{stub}" for stub in stubs)
    findings = gasblend.validate(network(arcs, pipe={f"B{s}": {"diameter": 600} for s in stubs}))
    assert [f.code for f in findings] == ["suspect-unit"] + ["dead-end"] * 11
    assert "189 more" in findings[0].message


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("node1234", "Node1234"),
        ("Ndoe1234", "Node1234"),
        ("Nod1234", "Node1234"),
        ("Node12345", "Node1234"),
        ("My node1234", "Node1234"),
    ],
)
def test_nearest_junction_in_a_long_table(typed, meant):
    arcs = " ".join(f"A>Node{n}" for n in range(2000))
    [finding] = gasblend.validate(
        network(arcs, deliveries="Node1", pipe={f"A{meant}": {"to_junction": typed}})
    )
    assert f'Did you mean "{meant}"?' in finding.message
