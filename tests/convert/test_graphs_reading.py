"""Graphs that other programs wrote, and graphs with mistakes."""

import json
import re

import networkx as nx
import numpy as np
import pytest

import gasblend
from gasblend.case.findings import CaseError
from gasblend.convert.format import ReadOptions
from gasblend.convert.graphs import reading
from gasblend.convert.interop import from_networkx, to_networkx
from gasblend.convert.loading import read_case
from gasblend.convert.xmltext import line_of, parse_xml

DEFAULTS = {
    "junction.p_min": 1e6,
    "junction.p_max": 6e6,
    "pipe.length": 1000,
    "pipe.diameter": 0.5,
    "pipe.friction_factor": 0.01,
}
XML = ["graphml", "gexf"]
ALL = [*XML, "nodelink.json"]


@pytest.fixture
def read(tmp_path):
    def read(content, suffix="graphml", **options):
        path = tmp_path / f"in.{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_case(path, ReadOptions(**options))

    return read


@pytest.fixture
def written(tmp_path):
    def written(suffix, **changes):
        path = tmp_path / f"out.{suffix}"
        gasblend.save(gasblend.edit(gasblend.load("eight-node"), changes), path)
        return path.read_text(encoding="utf-8")

    return written


def errors(call, *arguments, **options):
    with pytest.raises(CaseError) as caught:
        call(*arguments, **options)
    return [finding for finding in caught.value.findings if finding.severity == "error"]


def one_edge(node=None, **edge):
    graph = nx.DiGraph()
    graph.add_node("A", **(node or {}))
    graph.add_edge("A", "B", **edge)
    return graph


def with_defaults(graph):
    return from_networkx(graph, defaults=DEFAULTS)


def test_a_plain_graph_lists_just_what_is_missing(tmp_path, cli):
    graph = nx.path_graph(500, nx.DiGraph)
    nx.set_edge_attributes(graph, 1000.0, "length")
    nx.set_node_attributes(graph, 6e6, "p_max")
    del graph.nodes[7]["p_max"]
    nx.write_graphml(graph, path := tmp_path / "plain.graphml")
    found = gasblend.validate(path)
    assert [f.message.partition(" is missing")[0] for f in found] == [
        "p_min",
        "p_max",
        "diameter",
        "friction_factor or roughness",
    ]
    assert "all 500 junctions" in found[0].message
    assert found[1].path == "junction.7.p_max"
    assert "--default pipe.diameter=VALUE" in found[2].message

    options = [f"--default={name}={value}" for name, value in DEFAULTS.items()]
    assert cli("convert", path, tmp_path / "case.json", *options).exit_code == 0
    case = gasblend.load(tmp_path / "case.json")
    assert (case.pipe["3-4"].to_junction, case.pipe["3-4"].diameter) == ("4", 0.5)
    assert len(case.pipe) == 499


def test_parallel_edges_without_ids_get_their_own():
    graph = nx.MultiDiGraph([("A", "B"), ("A", "B"), ("B", "C")])
    assert list(with_defaults(graph).pipe) == ["A-B", "A-B-2", "B-C"]


def test_undirected_edges_are_bidirectional_with_a_warning():
    graph = nx.Graph([("A", "B"), ("B", "C", {"is_bidirectional": False})])
    with pytest.warns(UserWarning, match="without a direction"):
        case = with_defaults(graph)
    assert [pipe.is_bidirectional for pipe in case.pipe.values()] == [True, False]


def test_an_undirected_compressor_needs_its_inlet_named():
    graph = nx.Graph([("A", "B", {"type": "Compressor", "c_ratio_max": 1.3})])
    assert [f.code for f in errors(with_defaults, graph)] == ["undirected-edge"]
    graph.edges["A", "B"]["fr_junction"] = "B"
    compressor = with_defaults(graph).compressor["B-A"]
    assert compressor.to_dict() == {"fr_junction": "B", "to_junction": "A", "c_ratio_max": 1.3}


def test_foreign_attributes_are_kept_as_metadata():
    node = {"pos": np.array([1.5, 2]), "height": np.int64(3), "label": "Town", "tags": ("a", 1)}
    graph = one_edge(node, weight=2.5, length=np.float32(8), length2=9, gap=float("nan"))
    graph.graph |= {"name": "net", "version": 7}
    case = with_defaults(graph)
    junction = case.junction["A"]
    assert (junction.x, junction.y, junction.name) == (1.5, 2, "Town")
    assert junction.metadata == {"height": 3, "tags": ["a", 1]}
    assert case.pipe["A-B"].length == 8
    assert case.pipe["A-B"].metadata == {"weight": 2.5, "length2": 9}
    assert (case.name, case.metadata) == ("net", {"version": 7})


@pytest.mark.parametrize(
    ("graph", "meant"),
    [
        (one_edge(lenght=5), "length"),
        (one_edge(length=5, lenght=6), "length"),
        (one_edge(**{"diamter [mm]": 500}), "diameter"),
        (one_edge({"slack_presure": 5e6}), "slack_pressure"),
        (one_edge({"pmin": 5e6}), "p_min"),
        (one_edge({"receipt.2.ofer_price": 1}), "receipt.2.offer_price"),
        (one_edge({"reciept.offer_price": 1}), "receipt.offer_price"),
        (one_edge(component="compresor"), "compressor"),
        (nx.DiGraph([("A", "B")], **{"gas.temprature": 280}), "gas.temperature"),
    ],
)
def test_a_typo_gets_the_nearest_name(graph, meant):
    [finding] = errors(with_defaults, graph)
    assert f'Did you mean "{meant}"?' in finding.message


def test_a_field_in_the_wrong_place_is_pointed_out():
    with pytest.warns(UserWarning, match='Did you mean "delivery.energy_max"'):
        assert not with_defaults(one_edge({"energy_max": 5})).delivery


def test_units_letter_case_and_text_are_read_as_meant():
    node = {"P Max [barg]": 50, "h2_max (mass %)": "10", "Status": "yes", "p_min": "20 bar"}
    edge = {"length_km": 12, "Diameter [mm]": "914,4", "is_bidirectional": 1, "status": ""}
    case = with_defaults(one_edge(node, **edge))
    assert case.junction["A"].to_dict() == {
        "p_max": 5_101_325,
        "p_min": 2e6,
        "h2_max": 0.1,
        "status": True,
    }
    pipe = case.pipe["A-B"]
    assert (pipe.length, pipe.diameter, pipe.is_bidirectional) == (12000, 0.9144, True)
    assert "status" not in pipe.to_dict()


def test_an_energy_converts_by_the_receipts_own_gas():
    node = {"receipt.injection_max [MW]": 141.8, "receipt.h2_fraction": 1}
    assert with_defaults(one_edge(node)).receipt["A"].injection_max == pytest.approx(1)


@pytest.mark.parametrize(
    ("graph", "code"),
    [
        (one_edge(length=0), "out-of-range"),
        (one_edge(diameter=-1.0), "out-of-range"),
        (one_edge({"h2_max": 10}), "out-of-range"),
        (one_edge(length=float("nan")), "not-finite"),
        (one_edge(length="INF"), "not-finite"),
        (one_edge(length="long"), "wrong-type"),
        (one_edge(length="1,234"), "ambiguous-number"),
        (one_edge(length=5, length_km=5), "conflicting-fields"),
        (one_edge(to_junction="C"), "conflicting-fields"),
        (one_edge(**{"length [bar]": 5}), "unknown-unit"),
        (one_edge({"h2_max [%]": 5}), "unknown-unit"),
        (one_edge(metadata="{broken"), "wrong-type"),
        (one_edge(state="closed"), "missing-field"),
        (nx.DiGraph([(1, "1")]), "duplicate-id"),
    ],
)
def test_a_bad_value_is_refused_at_its_node_or_edge(graph, code):
    [finding] = errors(with_defaults, graph)
    assert finding.code == code
    assert re.match(r'node "|edge from "', finding.place)


@pytest.mark.parametrize(
    ("version", "code"),
    [(None, "version-missing"), (1.0, "version-invalid"), ("1.10", "version-newer")],
)
def test_the_version_is_judged_before_anything_else(version, code):
    graph = to_networkx(gasblend.load("eight-node"))
    graph.graph["version"] = version
    graph.nodes["J1"]["p_mins"] = 1
    assert [finding.code for finding in errors(from_networkx, graph)] == [code]


@pytest.mark.parametrize("suffix", ALL)
def test_later_findings_point_into_the_file(suffix, written, tmp_path):
    path = tmp_path / f"bad.{suffix}"
    text = re.sub(r'(target\W+)J5"', r'\1J55"', written(suffix))
    path.write_text(text, encoding="utf-8")
    [finding] = [f for f in gasblend.validate(path) if f.severity == "error"]
    assert (finding.code, finding.path) == ("unknown-junction", "pipe.P5.to_junction")
    assert finding.place.endswith('edge "P5" from "J8" to "J55"')
    if suffix in XML:
        line = int(re.match(r"line (\d+)", finding.place)[1])
        assert '<edge id="P5"' in text.splitlines()[line - 1]


@pytest.mark.parametrize("suffix", ALL)
def test_an_error_in_a_delivery_names_its_attribute(suffix, written, read):
    text = written(suffix, **{"delivery.D3.energy_max": 4321}).replace("4321", "-1")
    [finding] = errors(read, text, suffix)
    assert finding.path == "delivery.D3.energy_max"
    assert finding.place.endswith('node "J5", attribute "delivery.2.energy_max"')


@pytest.mark.parametrize("suffix", ALL)
def test_the_same_id_twice_is_refused(suffix, written, read):
    found = errors(read, written(suffix).replace("J8", "J6").replace("P2", "P1"), suffix)
    assert {(f.code, f.path) for f in found} == {
        ("duplicate-id", "junction.J6"),
        ("duplicate-id", "pipe.P1"),
    }


@pytest.mark.parametrize("suffix", XML)
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16-be"),
        lambda text: text.replace("UTF-8", "UTF-16").encode(),
        lambda text: text.replace("UTF-8", "windows-1252").encode("cp1252"),
        lambda text: text.replace("UTF-8", "ISO-8859-1").encode("cp1252"),
        lambda text: ("\n\n" + text).replace("\n", "\r\n").encode(),
        lambda text: text.replace("?>", "?><!-- <other> --><!DOCTYPE x SYSTEM 'x.dtd'>").encode(),
    ],
)
def test_xml_reads_the_same_however_it_was_saved(suffix, save, written, read):
    text = written(suffix, name="Süd – 5 €")
    loaded = read(save(text), suffix)
    assert loaded.findings == []
    assert loaded.case.name == "Süd – 5 €"
    assert loaded.case == read(text, suffix).case


@pytest.mark.parametrize(
    ("suffix", "text", "code", "words"),
    [
        ("graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "xml-entities", "limit"),
        ("gexf", '<!DOCTYPE g [<!ENTITY a SYSTEM "absent.txt">]><gexf/>', "xml-entities", "limit"),
        ("graphml", "<graphml>" + "<a>" * 5000, "too-deep", "100"),
        ("gexf", "<gexf>" + "<a>" * 5000, "too-deep", "100"),
        ("nodelink.json", '{"nodes": ' + "[" * 100_000, "too-deep", "100"),
        ("graphml", "", "syntax", "empty"),
        ("graphml", "<graphml><graph>", "syntax", "cut off"),
        ("graphml", '<graphml>\n<graph\u00a0id="G"/></graphml>', "syntax", "no-break space"),
        ("graphml", "<html/>", "invalid-graph", "not <graphml>"),
        ("graphml", "<graphml/>", "invalid-graph", "no <graph>"),
        ("graphml", "<graphml><graph/><graph/></graphml>", "invalid-graph", "more than one"),
        ("graphml", "<graphml><graph><hyperedge/></graph></graphml>", "invalid-graph", "hyper"),
        ("graphml", '<graphml><graph><data key="k"/></graph></graphml>', "invalid-graph", '"k"'),
        ("gexf", '<gexf><graph><edge source="A"/></graph></gexf>', "invalid-graph", "no target"),
        ("nodelink.json", '{"nodes": [], "edges": [{"source": 1}]}', "invalid-graph", "target"),
        ("nodelink.json", '{"nodes": [], "egdes": []}', "invalid-graph", 'mean "egdes"'),
        ("nodelink.json", '{"nodes": [{"id": 1, "id": 2}], "edges": []}', "duplicate-id", "once"),
    ],
    ids=lambda value: value[:30],
)
def test_a_broken_file_is_refused_with_its_cause(suffix, text, code, words, read):
    [finding] = errors(read, text, suffix)
    assert finding.code == code
    assert words in finding.message


def test_too_many_attributes_are_refused(monkeypatch):
    monkeypatch.setattr(reading, "MAX_ATTRIBUTE_NAMES", 2)
    [finding] = errors(with_defaults, one_edge(a=1, b=2, c=3))
    assert (finding.code, "limit is 2" in finding.message) == ("too-large", True)


def test_parse_xml_keeps_namespaces_and_lines():
    root, findings = parse_xml(b'<a xmlns="urn:x">\n\n<b c="1">text</b></a>')
    assert (root[0].tag, root[0].attrib, root[0].text) == ("{urn:x}b", {"c": "1"}, "text")
    assert (line_of(root[0]), findings) == (3, [])
    assert errors(parse_xml, b"<a>" * 200)[0].code == "too-deep"


def test_a_file_saved_in_the_manner_of_yed_keeps_its_ids(written, read):
    text = written("graphml")
    for index in range(8):
        text = text.replace(f'="J{index + 1}"', f'="n{index}"')
    numbers = iter(range(8))
    text = re.sub(r'<edge id="\w+"', lambda match: f'<edge id="e{next(numbers)}"', text)
    text = text.replace("<graph ", '<key id="d9" for="node" attr.name="description"/><graph ')
    text = text.replace("</node>", '<data key="d9"/></node>')
    loaded = read(text)
    assert loaded.findings == []
    assert loaded.case.to_dict() == gasblend.load("eight-node").to_dict()
    moved = read(text.replace('x="-15.00"', 'x="-300"'))
    assert [finding.code for finding in moved.findings] == ["drawing-ignored"]


def test_a_drawing_gives_names_positions_and_defaults(read):
    text = """<graphml xmlns:y="urn:y">
      <key id="g" for="node" yfiles.type="nodegraphics"/>
      <key id="l" for="edge" attr.name="length" attr.type="int"><default>70</default></key>
      <key id="e" for="node" attr.name="delivery.bid_price"><default>0.0</default></key>
      <key id="c" for="edge" attr.name="c_ratio_max" attr.type="float"/>
      <graph edgedefault="directed">
        <node id="n0" yfiles.foldertype="group"><graph>
          <node id="n0::n0"><data key="g"><y:ShapeNode>
            <y:Geometry x="10" y="20" width="30" height="30"/><y:NodeLabel>Town</y:NodeLabel>
          </y:ShapeNode></data></node>
        </graph></node>
        <node id="n1"/>
        <edge id="e0" source="n1" target="n0::n0"/>
        <edge id="e1" source="n1" target="n0::n0"><data key="c"> 1.5 </data></edge>
      </graph></graphml>"""
    case = read(text, defaults=DEFAULTS).case
    town = case.junction["n0::n0"]
    assert (list(case.junction), town.name, town.x, town.y) == (["n0::n0", "n1"], "Town", 25, -35)
    assert case.pipe["e0"].length == 70
    assert case.compressor["e1"].to_dict().keys() == {"fr_junction", "to_junction", "c_ratio_max"}
    assert not case.delivery


def test_gexf_in_the_manner_of_gephi(read):
    text = """<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz" version="1.3">
      <graph defaultedgetype="directed">
        <attributes class="edge"><attribute id="0" title="Length" type="float"/></attributes>
        <nodes>
          <node id="007" label="Süd"><viz:size value="9"/><viz:position x="1.5" y="-2"/></node>
          <node id="1e3"/>
        </nodes>
        <edges><edge id="4" source="007" target="1e3" type="mutual" weight="1.0">
          <attvalues><attvalue for="0" value="1.2E4"/></attvalues></edge></edges>
      </graph></gexf>"""
    case = read(text, "gexf", defaults=DEFAULTS).case
    junction, pipe = case.junction["007"], case.pipe["4"]
    assert (junction.name, junction.x, junction.y) == ("Süd", 1.5, -2)
    assert (pipe.to_junction, pipe.length, pipe.is_bidirectional) == ("1e3", 12000, True)
    assert not pipe.metadata


def test_older_node_link_files_count_their_nodes(read):
    data = {
        "directed": True,
        "graph": [["gas", {"temperature": 280}]],
        "nodes": [{"id": "A"}, {"id": "B"}],
        "links": [{"source": 1, "target": 0}],
    }
    case = read(json.dumps(data), "json", defaults=DEFAULTS).case
    assert (list(case.pipe), case.gas.temperature) == (["B-A"], 280)


def test_a_graph_in_the_manner_of_igraph_gains_and_loses_nothing(written, tmp_path):
    changes = {
        "pipe.P3.status": False,
        "receipt.S3.status": False,
        "compressor.C1.has_bypass": True,
    }
    written("graphml", **changes)
    graph = nx.read_graphml(tmp_path / "out.graphml")
    # It fills every gap, with the column's default or else false, and mixes up the ids.
    for _, data in graph.nodes(data=True):
        data.setdefault("receipt.id", "")
        data.setdefault("receipt.status", graph.graph["node_default"]["receipt.status"])
    for junction, (*_, data) in zip(graph, graph.edges(data=True), strict=True):
        data.setdefault("status", graph.graph["edge_default"]["status"])
        data.setdefault("has_bypass", False)
        data["id"] = junction
    assert from_networkx(graph) == gasblend.edit(gasblend.load("eight-node"), changes)
