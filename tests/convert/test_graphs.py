"""Cases through each two-way graph format, alone and edited with networkx on the way."""

import json

import networkx as nx
import pytest

import gasblend
from gasblend.case.findings import CaseError, UsageError
from gasblend.case.parser import parse_case
from gasblend.case.resources import bundled_cases
from gasblend.case.schema import table_names
from gasblend.convert.interop import from_networkx, to_networkx
from gasblend.convert.loading import read_case
from tests.convert.random_cases import random_case

pytestmark = pytest.mark.filterwarnings("error::gasblend.case.findings.CaseWarning")

NETWORKX = {
    "graphml": (nx.read_graphml, nx.write_graphml),
    "gexf": (nx.read_gexf, nx.write_gexf),
    "nodelink.json": (
        lambda path: nx.node_link_graph(json.loads(path.read_bytes()), edges="edges"),
        lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="edges"))),
    ),
}


@pytest.fixture(params=NETWORKX)
def path(request, tmp_path):
    return tmp_path / f"case.{request.param}"


@pytest.fixture
def case():
    return gasblend.load("eight-node")


def assert_same(found, expected):
    assert found.to_dict() == expected.to_dict()
    for table in table_names():
        assert list(getattr(found, table)) == list(getattr(expected, table))


def assert_survives_twice(case, path):
    gasblend.save(case, path)
    first = read_case(path)
    assert first.findings == []
    assert_same(first.case, case)
    gasblend.save(first.case, path)
    assert_same(gasblend.load(path), case)


def edited(case, path, change=lambda graph: None):
    """The case after networkx has read its file, made the change and written it back."""
    read, write = NETWORKX[path.name.partition(".")[2]]
    gasblend.save(case, path)
    graph = read(path)
    changed = change(graph)
    write(changed if isinstance(changed, nx.Graph) else graph, path)
    return gasblend.load(path)


def edge(graph, name):
    return next(data for *_, data in graph.edges(data=True) if data.get("component_id") == name)


def test_bundled_cases_come_back_equal(path):
    for name in bundled_cases():
        case = gasblend.load(name)
        if len(case.junction) < 1000:
            assert_survives_twice(case, path)


def test_shared_cases_come_back_equal(shared, path):
    files = [f for f in sorted((shared / "cases").glob("*.json")) if f.stat().st_size < 10**6]
    assert len(files) > 5
    for file in files:
        assert_survives_twice(gasblend.load(file), path)


@pytest.mark.parametrize("seed", range(15))
def test_awkward_cases_come_back_equal(seed, path):
    case = random_case(seed)
    assert_survives_twice(case, path)
    assert_same(from_networkx(to_networkx(case)), case)


@pytest.mark.parametrize("seed", range(15))
def test_awkward_cases_survive_networkx(seed, path):
    def as_floats(case):
        return json.loads(json.dumps(case.to_dict()), parse_int=float)

    case = random_case(seed)
    found = edited(case, path)
    assert as_floats(found) == as_floats(case)
    assert list(found.pipe) == list(case.pipe)


@pytest.mark.parametrize(
    "stated",
    [
        {},
        {"name": "bare", "gas": {"temperature": 280.5}},
        {"gas": {"hydrogen": {}}, "compression": {}, "metadata": {}, "junction": {}, "pipe": {}},
        {"junction": {"A": {"p_min": 0, "p_max": 1e6, "x": 3}}, "compressor": {}},
        {"gas_type": {}},
        {"gas_type": {"A.1": {"composition": {"methane": 1}, "metadata": {"lab": [None]}}}},
    ],
)
def test_nearly_empty_cases_come_back_equal(stated, path):
    assert_survives_twice(parse_case({"format": "gasblend-case", "version": "1.1"} | stated), path)


def test_ids_that_look_made_up_stay_apart(case, path):
    data = case.to_dict()
    pipe = data["pipe"]["P1"]
    data["pipe"] = dict.fromkeys(["7", "007", "e0", "0", "pipe:7", "compressor:C1"], pipe)
    data["compressor"]["7"] = {"fr_junction": "J6", "to_junction": "J2", "c_ratio_max": 1.2}
    case = parse_case(data)
    assert_same(edited(case, path), case)


def test_networkx_sees_junctions_and_typed_fields(case, path):
    gasblend.save(gasblend.edit(case, {"pipe.P1.metadata": {"owner": "N", "year": 1970}}), path)
    graph = NETWORKX[path.name.partition(".")[2]][0](path)
    assert graph.is_directed()
    assert list(graph) == list(case.junction)
    assert graph.number_of_edges() == 8
    assert graph.has_edge("J6", "J2")
    assert not graph.has_edge("J2", "J6")
    pipe = edge(graph, "P1")
    assert (pipe["component"], pipe["length"], pipe["diameter"]) == ("pipe", 20000, 0.9144)
    assert (pipe["metadata.owner"], pipe["metadata.year"]) == ("N", 1970)
    node = graph.nodes["J5"]
    assert (node["p_min"], node["x"], node["y"]) == (3e6, -0.605, 0)
    assert (node["delivery.id"], node["delivery.2.id"]) == ("D2", "D3")
    assert node["delivery.2.energy_max"] == 2000


def test_edited_values_show(case, path):
    # Before 3.7, networkx declares a GEXF column by its first value; later it refuses mixed ones.
    is_strict = path.suffix == ".gexf" and tuple(map(int, nx.__version__.split(".")[:2])) >= (3, 7)
    whole = float if is_strict else int

    def change(graph):
        edge(graph, "P1")["length"] = whole(25000)
        edge(graph, "P2")["status"] = False
        graph.nodes["J1"]["h2_max"] = whole(1)
        graph.nodes["J2"]["x"] = 7.5
        graph.nodes["J1"]["receipt.2.offer_price"] = 0.5
        del graph.nodes["J3"]["delivery.carbon_price"]
        if path.suffix == ".gexf":
            graph.nodes["J1"]["case.gas.temperature"] = 300.0
        else:
            graph.graph["gas.temperature"] = 300.0

    changes = {
        "pipe.P1.length": 25000,
        "pipe.P2.status": False,
        "junction.J1.h2_max": 1,
        "junction.J2.x": 7.5,
        "receipt.S2.offer_price": 0.5,
        "delivery.D1.carbon_price": None,
        "gas.temperature": 300,
    }
    with pytest.warns(gasblend.CaseWarning, match="sound speed"):
        assert_same(edited(case, path, change), gasblend.edit(case, changes))


@pytest.mark.parametrize("junction", ["J1", "J2", "J5"])
def test_a_deleted_node_takes_its_components_and_nothing_else(case, path, junction):
    expected = case.to_dict()
    del expected["junction"][junction]
    for table in ("pipe", "compressor", "receipt", "delivery"):
        expected[table] = {k: v for k, v in expected[table].items() if junction not in v.values()}
    assert_same(edited(case, path, lambda g: g.remove_node(junction)), parse_case(expected))


def test_deleted_turned_and_added_edges_show(case, path):
    size = {"length": 500.0, "diameter": 0.3, "friction_factor": 0.02}

    def change(graph):
        turned = dict(edge(graph, "P4"))
        graph.remove_edges_from([("J3", "J4"), ("J2", "J4")])
        graph.add_edge("J4", "J2", **turned)
        graph.add_node("New", p_min=1e6, p_max=6e6, **{"delivery.energy_fixed": 5.0})
        graph.add_edge("J5", "New", **size)
        graph.add_edge("J3", "New", c_ratio_max=1.1, id="Booster")

    found = edited(case, path, change)
    assert list(found.pipe)[:4] == ["P1", "P2", "P4", "P5"]
    assert (found.pipe["P4"].fr_junction, found.pipe["P4"].to_junction) == ("J4", "J2")
    assert found.pipe["J5-New"].to_dict() == {"fr_junction": "J5", "to_junction": "New"} | size
    assert found.compressor["Booster"].c_ratio_max == 1.1
    assert found.delivery["New"].to_dict() == {"junction_id": "New", "energy_fixed": 5}
    assert found.junction["New"].to_dict() == {"p_min": 1e6, "p_max": 6e6}


def test_copies_and_renamed_nodes_take_their_new_ids(case, path):
    def change(graph):
        graph = nx.MultiDiGraph(graph)
        graph.add_node("J9", **graph.nodes["J8"])
        own_id = {"id": "Loop"} if path.suffix == ".gexf" else {"key": "Loop"}
        graph.add_edge("J6", "J2", **edge(graph, "P1") | own_id)
        return nx.relabel_nodes(graph, {"J3": "Town"})

    found = edited(case, path, change)
    assert found.junction["J9"] == case.junction["J8"]
    assert found.junction["Town"].to_dict() == case.junction["J3"].to_dict()
    assert found.delivery["D1"].junction_id == found.pipe["P2"].to_junction == "Town"
    assert found.pipe["Loop"] == found.pipe["P1"] == case.pipe["P1"]


def test_a_copy_without_an_id_of_its_own_is_refused(case):
    graph = to_networkx(case)
    graph.add_edge("J6", "J2", **graph.edges["J6", "J2", "P1"])
    with pytest.raises(CaseError, match=r'"P1" is also at edge "P1" from "J6" to "J2"'):
        from_networkx(graph)


def test_networkx_can_write_our_graph_in_any_format(case, path):
    NETWORKX[path.name.partition(".")[2]][1](to_networkx(case), path)
    assert_same(gasblend.load(path), case)


def test_ids_survive_numbering_the_nodes(case):
    graph = nx.convert_node_labels_to_integers(to_networkx(case))
    assert_same(from_networkx(graph), case)


def test_from_networkx_leaves_the_graph_alone(case):
    graph = to_networkx(case)
    graph.nodes["J1"]["metadata"] = {"kept": [1]}
    graph.nodes["J1"]["colour"] = "red"
    before = json.dumps(nx.node_link_data(graph, edges="edges"))
    assert from_networkx(graph).junction["J1"].metadata == {"kept": [1], "colour": "red"}
    assert json.dumps(nx.node_link_data(graph, edges="edges")) == before


def test_lost_settings_are_not_passed_over(case):
    graph = to_networkx(case)
    graph.graph.clear()
    assert_same(from_networkx(graph), case)
    del graph.nodes["J1"]["settings_backup"]
    with pytest.warns(UserWarning, match="lost its settings"):
        assert from_networkx(graph).gas.temperature == 288.7


def test_other_objects_are_refused():
    with pytest.raises(UsageError, match="needs a networkx graph"):
        from_networkx({"nodes": []})
    with pytest.raises(UsageError, match="needs a case"):
        to_networkx(3)


def test_the_format_is_told_from_the_content(case, path, cli):
    gasblend.save(case, path)
    renamed = path.rename(path.with_name("case.json"))
    assert cli("convert", renamed, path.with_name("back.json")).exit_code == 0
    assert_same(gasblend.load(path.with_name("back.json")), case)
