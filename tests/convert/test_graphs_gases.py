"""Gas types in graphs, and the parts of a result that go by gas or by supplier."""

import json

import networkx as nx
import pytest

import gasblend
from gasblend.convert.loading import read_case
from tests.convert.random_cases import AWKWARD_TEXT

pytestmark = pytest.mark.filterwarnings("error::gasblend.case.findings.CaseWarning")

LEAN = {"composition": {"methane": 0.86, "nitrogen": 0.14}}
METERED = {"gross_calorific_value": 40.0, "relative_density": 0.62}
METHANE, NITROGEN, HYDROGEN = 16.0425, 28.0134, 2.01588
LEAN_MASS = 0.86 * METHANE + 0.14 * NITROGEN


@pytest.fixture
def graph():
    graph = gasblend.to_networkx(gasblend.load("single-pipe"))
    graph.graph["gas_type"] = {"lean": LEAN, "metered": METERED}
    return graph


def refusals(graph):
    with pytest.raises(gasblend.CaseError) as caught:
        gasblend.from_networkx(graph)
    return caught.value.findings


def test_the_table_is_an_object_or_its_text(graph):
    case = gasblend.from_networkx(graph)
    assert case.to_dict()["gas_type"] == {"lean": LEAN, "metered": METERED}
    again = gasblend.to_networkx(case)
    assert json.loads(again.graph["gas_type"]) == graph.graph["gas_type"]
    again.graph.clear()
    assert gasblend.from_networkx(again) == case


@pytest.mark.parametrize("way", ["attribute", "column default", "option"])
def test_a_supplier_converts_by_its_own_gas(graph, way):
    node, defaults = graph.nodes["J1"], {}
    node |= {"receipt.injection_max [Nm3/s]": 22.414, "receipt.injection_min [MW]": 0.86 * 891.51}
    if way == "attribute":
        node["receipt.gas_type"] = "lean"
    elif way == "column default":
        graph.graph["node_default"] = {"receipt.gas_type": "lean"}
    else:
        defaults["receipt.gas_type"] = "lean"
    receipt = gasblend.from_networkx(graph, defaults=defaults).receipt["S1"]
    # Both are a kilomole in a second, which the real gas exceeds by 0.2 % in a volume.
    assert receipt.injection_max == pytest.approx(LEAN_MASS, rel=3e-3)
    assert receipt.injection_min == pytest.approx(LEAN_MASS, rel=1e-5)


@pytest.mark.parametrize("stated", [{"h2_fraction [mol %]": 20}, {"h2_fraction": "20 mol %"}])
@pytest.mark.parametrize(("gas", "mass"), [("lean", LEAN_MASS), ("methane", METHANE)])
def test_hydrogen_by_mole_is_in_the_suppliers_gas(graph, stated, gas, mass):
    node = graph.nodes["J1"]
    del node["receipt.h2_fraction"]
    node |= {f"receipt.{k}": v for k, v in (stated | {"gas_type": gas}).items()}
    found = gasblend.from_networkx(graph).receipt["S1"].h2_fraction
    assert found == pytest.approx(HYDROGEN / (HYDROGEN + 4 * mass), rel=1e-5)


def test_a_junction_converts_by_the_default_gas(graph):
    graph.graph["gas.default_type"] = "lean"
    graph.nodes["J3"]["h2_max"] = "20 mol %"
    found = gasblend.from_networkx(graph).junction["J3"].h2_max
    assert found == pytest.approx(HYDROGEN / (HYDROGEN + 4 * LEAN_MASS), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("gas_type", "lean", "must be a JSON object"),
        ("gas_type", {"lean": 3}, "must be an object"),
        ("gas_type", {"lean": {}}, "One of composition"),
        ("gas_type", {"lean": {"composition": {"methan": 1}}}, '"methane"'),
        ("gas_types", {"lean": LEAN}, 'Did you mean "gas_type"'),
        ("gas_type.lean.co2_factor", 0, 'Did you mean "gas_type"'),
    ],
)
def test_a_faulty_table_is_named(graph, name, value, words):
    del graph.graph["gas_type"]
    graph.graph[name] = value
    graph.nodes["J1"]["receipt.injection_max [Nm3/h]"] = 1000
    [finding] = refusals(graph)
    assert words in finding.message
    assert finding.place.startswith("graph")


def test_an_attribute_of_an_older_graph_does_not_pass_for_a_newer_field(graph):
    del graph.graph["gas_type"]
    graph.graph["version"] = "1.0"
    found = gasblend.from_networkx(graph, defaults={"compressor.efficiency": 0.8})
    assert found.compressor["C1"].efficiency == 0.8
    graph.edges["J1", "J2", "C1"]["efficiency"] = 0.7
    [finding] = refusals(graph)
    assert '"efficiency" needs version 1.1' in finding.message
    assert finding.place.startswith('edge "C1"')


@pytest.mark.parametrize("suffix", ["graphml", "gexf", "nodelink.json", "geojson"])
def test_prices_and_origins_are_numbers_under_any_id(graph, suffix, tmp_path):
    case, path = gasblend.from_networkx(graph), tmp_path / f"result.{suffix}"
    prices = dict.fromkeys(AWKWARD_TEXT, 0.5) | {"lean": 0.25, "metered": None}
    state = {
        "junction": {"J3": {"relative_density": 0.6, "gas_price": prices}},
        "delivery": {"D1": {"origin": {"receipt.S1": 0.75, "receipt.<S&2>": 0.25}}},
    }
    gasblend.save(gasblend.Result(status="feasible", state=state), path, case=case)
    if suffix == "geojson":
        features = [each["properties"] for each in json.loads(path.read_bytes())["features"]]
        node = features[2] | {f"delivery.{name}": value for name, value in features[-1].items()}
    else:
        loaded = read_case(path)
        assert (loaded.case, [f.code for f in loaded.findings]) == (case, ["result-ignored"])
        if suffix == "nodelink.json":
            node = json.loads(path.read_bytes())["nodes"][2]
        else:
            node = getattr(nx, f"read_{suffix}")(path).nodes["J3"]
    assert (node["relative_density"], node["gas_price.lean"]) == (0.6, 0.25)
    assert node['gas_price.say "hi"'] == 0.5
    assert node.keys().isdisjoint(["gas_price", "gas_price.metered"])
    assert node["delivery.origin.receipt.<S&2>"] == 0.25
