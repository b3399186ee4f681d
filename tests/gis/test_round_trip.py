"""What gasblend writes for a GIS comes back whole, and the geometry survives other formats."""

import json
import sqlite3
from contextlib import closing

import pytest
import shapely

import gasblend
from gasblend.case.schema import network_tables
from gasblend.convert.loading import read_case
from gasblend.digest import case_digest
from tests.convert.random_cases import random_case
from tests.gis.maps import customer, line, read

COURSE = [[0.7, 0.1], [0.9, 0.2]]
pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")


@pytest.fixture(scope="module")
def case():
    return gasblend.edit("eight-node", {"pipe.P2.geometry": str(COURSE)})


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
@pytest.mark.parametrize("seed", range(6))
def test_an_awkward_case_comes_back(tmp_path, suffix, seed):
    case = random_case(seed)
    if suffix == "gpkg":  # Its text ends at U+0000, and its fields are doubles.
        text = json.dumps(case.to_dict()).replace("\\u0000", "0x")
        case = gasblend.load(json.loads(text.replace(str(2**53 + 1), str(2**53))))
    gasblend.save(case, tmp_path / f"a.{suffix}")
    loaded = read_case(tmp_path / f"a.{suffix}")
    assert (loaded.case.to_dict(), loaded.findings) == (case.to_dict(), [])
    assert all(list(getattr(loaded.case, t)) == list(getattr(case, t)) for t in network_tables())


def test_a_geopackage_has_a_layer_for_each_table(case, tmp_path):
    result = gasblend.simulate(case)
    path = tmp_path / "a.gpkg"
    assert gasblend.save(result, path) == []
    with closing(sqlite3.connect(path)) as database:
        layers = dict(database.execute("select table_name, srs_id from gpkg_geometry_columns"))
        query = "select geom, flow from pipe where component_id = 'P2'"
        [(blob, flow)] = database.execute(query)
    assert layers == {table: 4326 for table in network_tables() if getattr(case, table)}
    assert flow == result.state["pipe"]["P2"]["flow"]
    # After the header of 8 bytes and an envelope of 32, it is well-known binary.
    assert shapely.get_coordinates(shapely.from_wkb(blob[40:]))[1:-1].tolist() == COURSE
    again, found = read(path)
    assert (again, list(found)) == (case, ["result-ignored"])


def test_a_geopackage_that_cannot_be_written_leaves_the_old_one(case, tmp_path):
    gasblend.save(case, path := tmp_path / "a.gpkg")
    with pytest.raises(gasblend.CaseError, match=r"U\+0000"):
        gasblend.save(gasblend.edit(case, {"delivery.D1.name": "a\0b"}), path)
    assert (gasblend.load(path), list(tmp_path.iterdir())) == (case, [path])


def test_a_line_and_a_customer_drawn_into_our_file(case, tmp_path):
    gasblend.save(case, path := tmp_path / "a.geojson")
    data, start = json.loads(path.read_bytes()), case.junction["J3"]
    end = (start.x, start.y + 0.01)
    data["features"] += [line((start.x, start.y), end, id="new"), customer(*end, id="house")]
    path.write_text(json.dumps(data))
    edited, _ = read(path)
    new = edited.pipe["new"]
    assert (new.fr_junction, new.to_junction) == ("J3", edited.delivery["house"].junction_id)
    assert new.length == pytest.approx(1105.7, abs=0.1)  # A degree at the equator is 110.57 km.
    assert {name: edited.pipe[name] for name in case.pipe} == case.pipe


def test_settings_that_a_program_dropped_are_missed(case, tmp_path):
    gasblend.save(case, path := tmp_path / "a.geojson")
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"gasblend": None}))
    again, found = read(path)
    assert (again.pipe, list(found)) == (case.pipe, ["settings-lost"])


def test_the_geometry_is_outside_the_digest_and_named_if_it_is_lost(case, tmp_path):
    assert case_digest(case) == case_digest(gasblend.load("eight-node"))
    assert any("pipe.geometry" in f.message for f in gasblend.save(case, tmp_path / "a.m"))
    with pytest.raises(gasblend.CaseError, match="must be a point"):
        gasblend.edit(case, {"pipe.P2.geometry": [[1, 2, 3]]})


def test_a_turned_pipe_keeps_its_course(case):
    pipe = case.pipe["P2"]
    ends = {"fr_junction": pipe.to_junction, "to_junction": pipe.fr_junction}
    backwards = pipe.replace(**ends, geometry=COURSE[::-1], is_bidirectional=True)
    turned = gasblend.orient(case.replace(pipe=case.pipe | {"P2": backwards})).case.pipe["P2"]
    assert (turned.fr_junction, turned.geometry) == (pipe.fr_junction, COURSE)


def test_another_programs_geometry_in_a_graph_is_metadata(case):
    graph = gasblend.to_networkx(case)
    graph.edges["J6", "J2", "P1"]["geometry"] = shapely.LineString(COURSE)
    pipes = gasblend.from_networkx(graph).pipe
    assert (pipes["P1"].metadata["geometry"][:10], pipes["P2"].geometry) == ("LINESTRING", COURSE)
