"""DOT, GeoJSON, drawings, and results on graphs."""

import json
import shutil
import subprocess
from xml.etree import ElementTree

import networkx as nx
import pytest

import gasblend
from gasblend.case.findings import CaseError
from gasblend.case.result import Result
from gasblend.case.schema import edge_tables, table_names
from gasblend.convert.interop import to_networkx
from gasblend.convert.loading import read_case
from tests.convert.random_cases import random_case
from tests.convert.test_graphs import NETWORKX, edge

SUFFIXES = [*NETWORKX, "dot", "geojson"]
needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
RESULT = Result(
    status="locally_optimal",
    objective=12.5,
    state={
        "junction": {
            "J3": {"pressure": 4.25e6, "h2_fraction": 0.08, "energy_price": 0.005},
            "J4": {"pressure": 4e6, "h2_fraction": None},
        },
        "pipe": {"P1": {"flow": 31.5, "h2_fraction": 0.0}},
        "compressor": {"C1": {"flow": 31.5, "c_ratio": 1.25, "power": 9e5, "state": "bypass"}},
        "receipt": {"S2": {"injection": 2.5}},
        "delivery": {"D1": {"withdrawal": 7.0, "energy": 364.0, "co2_avoided": 4.0}},
    },
)


@pytest.fixture
def case():
    return gasblend.edit(gasblend.load("eight-node"), {"compressor.C1.state": "free"})


def graphviz(path):
    run = subprocess.run(["dot", "-Tjson0", path], capture_output=True, timeout=60, check=True)
    assert run.stderr == b""
    return json.loads(run.stdout)


@pytest.mark.parametrize("suffix", NETWORKX)
def test_a_result_stands_beside_its_case(suffix, case, tmp_path):
    gasblend.save(RESULT, path := tmp_path / f"result.{suffix}", case=case)
    graph = NETWORKX[suffix][0](path)
    node, compressor = graph.nodes["J3"], edge(graph, "C1")
    assert (node["pressure"], node["h2_fraction"], node["energy_price"]) == (4.25e6, 0.08, 0.005)
    assert (node["delivery.energy"], graph.nodes["J1"]["receipt.2.injection"]) == (364, 2.5)
    assert "h2_fraction" not in graph.nodes["J4"]
    assert edge(graph, "P1")["flow"] == 31.5
    assert (compressor["state"], compressor["result_state"]) == ("free", "bypass")
    summary = graph.graph.get("result.objective") or graph.nodes["J1"]["case.result.objective"]
    assert summary == 12.5
    loaded = read_case(path)
    assert loaded.case.to_dict() == case.to_dict()
    assert [finding.code for finding in loaded.findings] == ["result-ignored"]


def test_a_result_goes_on_a_networkx_graph(case):
    graph = to_networkx(case, RESULT)
    assert nx.get_edge_attributes(graph, "flow") == {
        ("J6", "J2", "P1"): 31.5,
        ("J1", "J6", "C1"): 31.5,
    }


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_result_without_a_solution_has_no_numbers(suffix, case, tmp_path):
    gasblend.save(Result(status="infeasible"), path := tmp_path / f"r.{suffix}", case=case)
    text = path.read_text(encoding="utf-8")
    assert "infeasible" in text
    assert "flow" not in text
    assert "result.objective" not in text


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_dangling_reference_writes_nothing(suffix, case, tmp_path):
    with pytest.raises(CaseError, match="no junction"):
        gasblend.save(
            gasblend.edit(case, {"receipt.S1.junction_id": "X"}), tmp_path / f"a.{suffix}"
        )
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("suffix", ["graphml", "gexf", "dot"])
def test_text_that_a_format_cannot_hold_is_reported(suffix, case, tmp_path):
    path = tmp_path / f"a.{suffix}"
    assert gasblend.save(case, path) == []
    [finding] = gasblend.save(gasblend.edit(case, {"pipe.P1.name": "bell\x07"}), path)
    assert finding.code == "escaped-text"


def test_gephi_and_yed_get_positions(case, tmp_path):
    gasblend.save(case, tmp_path / "a.gexf")
    position = nx.read_gexf(tmp_path / "a.gexf").nodes["J3"]["viz"]["position"]
    assert position == {"x": 0.64, "y": 0.5, "z": 0}
    gasblend.save(case, tmp_path / "a.graphml")
    nodes = ElementTree.parse(tmp_path / "a.graphml").findall(".//{*}node")
    boxes = {node.get("id"): node.find(".//{*}Geometry").attrib for node in nodes}
    assert float(boxes["J8"]["x"]) - float(boxes["J1"]["x"]) > 200
    assert float(boxes["J3"]["y"]) < float(boxes["J4"]["y"])  # yEd's y points down.


@needs_graphviz
@pytest.mark.parametrize("seed", range(10))
def test_graphviz_tells_awkward_ids_apart(seed, tmp_path):
    case = random_case(seed)
    gasblend.save(case, path := tmp_path / "a.dot")
    drawn = graphviz(path)
    number = {name: index for index, name in enumerate(case.junction)}
    rows = [row for table in edge_tables() for row in getattr(case, table).values()]
    assert len(drawn["objects"]) == len(number)
    assert sorted((edge["tail"], edge["head"]) for edge in drawn["edges"]) == sorted(
        (number[row.fr_junction], number[row.to_junction]) for row in rows
    )


@needs_graphviz
def test_graphviz_shows_the_result(case, tmp_path):
    case = gasblend.edit(case, {"junction.J3.name": "é\\" * 20_000})
    gasblend.save(RESULT, path := tmp_path / "a.dot", case=case)
    node = next(node for node in graphviz(path)["objects"] if "delivery.energy" in node)
    assert node["label"].split("\\n") == [
        "J3",
        "42.5 bar",
        "8.0 % H2 by mass",
        "0.005 $/MJ",
        "delivery D1: 7 kg/s",
    ]
    assert (float(node["pressure"]), float(node["p_min"])) == (4.25e6, 3e6)


def test_geojson_has_a_feature_for_each_component(case, tmp_path):
    path = tmp_path / "a.geojson"
    assert gasblend.save(RESULT, path, case=case) == []
    document = json.loads(path.read_bytes())
    features = {f["properties"]["component_id"]: f for f in document["features"]}
    assert list(features) == [name for table in table_names() for name in getattr(case, table)]
    assert features["P2"]["geometry"] == {
        "type": "LineString",
        "coordinates": [[0.98, -0.5], [0.64, 0.5]],
    }
    assert features["D1"]["geometry"] == {"type": "Point", "coordinates": [0.64, 0.5]}
    assert features["D1"]["properties"]["energy"] == 364
    assert features["P1"]["properties"]["length"] == 20000
    assert document["gasblend"]["gas.temperature"] == 288.706


def test_geojson_says_what_it_cannot_place(case, tmp_path):
    case = gasblend.edit(case, {"junction.J3.x": None, "junction.J4.y": 5_400_000})
    findings = gasblend.save(case, path := tmp_path / "a.geojson")
    assert [finding.code for finding in findings] == ["no-position", "not-geographic"]
    features = json.loads(path.read_bytes())["features"]
    unplaced = [f["properties"]["component_id"] for f in features if f["geometry"] is None]
    assert unplaced == ["J3", "P2", "P3", "D1"]
