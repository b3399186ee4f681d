"""A utility's files, layers and attributes."""

import shutil
import sys

import pytest

import gasblend
from tests.gis.maps import (
    DEFAULTS,
    customer,
    errors,
    feature,
    geojson,
    layer,
    line,
    plan,
    point,
    read,
)

UTM = "EPSG:25832"
ENDS = (5e5, 54e5), (5e5, 5400100)
LAYERS = {
    "gas_mains": [line(*ENDS, street="Südweg", rough_mm=0.1)],
    "Customers": [point(*ENDS[1], name="Müller", demand_kw=30)],
    "suppliers": [point(*ENDS[0], name="Gate", p_barg=2)],
}
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:.*crs.*:UserWarning")


def shapefiles(folder, **options):
    folder.mkdir(exist_ok=True)
    for name, features in LAYERS.items():
        layer(folder / f"{name}.shp", features, UTM, **options)
    return folder


def test_every_container_gives_the_same_case(tmp_path):
    everything = [feature for features in LAYERS.values() for feature in features]
    everything[2] = point(*ENDS[0], name="Gate", p_barg=2, component="receipt")
    case, _ = read(geojson(tmp_path / "grid.json", everything, UTM))
    [pipe] = case.pipe.values()
    assert (pipe.diameter, pipe.roughness, pipe.metadata) == (0.1, 1e-4, {"street": "Südweg"})
    assert pipe.length == pytest.approx(100 / 0.9996)  # The scale of UTM on its meridian.
    assert case.delivery["J1"].to_dict() == {
        "junction_id": "J1",
        "name": "Müller",
        "energy_fixed": 0.03,
    }
    assert case.junction["Gate"].slack_pressure == 301325
    for name, features in LAYERS.items():
        layer(tmp_path / "grid.gpkg", features, UTM, name)
    folder = shapefiles(tmp_path / "grid")
    archive = shutil.make_archive(str(tmp_path / "grid"), "zip", tmp_path, "grid")
    further = {folder / "Customers.shp": "delivery", folder / "suppliers.shp": "receipts"}
    assert read(folder / "gas_mains.shp", layers=further)[0] == case
    for path in (tmp_path / "grid.gpkg", folder, archive):
        assert read(path)[0] == case


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_that_does_not_state_its_code_page(tmp_path, encoding):
    for path in shapefiles(tmp_path, encoding=encoding).glob("*.cpg"):
        path.unlink()
    case, found = read(tmp_path)
    assert (case.delivery["J1"].name, "encoding" in found) == ("Müller", encoding == "cp1252")


@pytest.mark.parametrize(
    ("name", "value", "field", "meant"),
    [
        ("diameter [mm]", 110, "diameter", 0.11),
        ("DIAMETER_MM", "110,5", "diameter", 0.1105),
        ("Inner diameter (in)", 4, "diameter", 0.1016),
        ("diam_mm", 63, "diameter", 0.063),
        ("diameter", "90 mm", "diameter", 0.09),
        ("LEN_KM", 0.0101, "length", 10.1),
        ("length_m", 0, "length", 10),
        ("Shape_Leng", 33, "length", 10),
        ("status", "In Service", "status", True),
        ("two way", "no", "is_bidirectional", False),
        ("roughness_mm", "n/a", "roughness", 1e-4),
    ],
)
def test_ordinary_attributes_of_a_line(tmp_path, name, value, field, meant):
    stated = {name: value} | ({} if field == "diameter" else {"diameter_mm": 50})
    case, _ = plan(tmp_path, feature("LineString", [(0, 0), (10, 0)], stated))
    assert getattr(case.pipe["J1-J2"], field) == pytest.approx(meant)


def test_units_of_points_and_their_currency(tmp_path):
    supplier = point(0, 0, id="S", offer_price_eur_mwh=36, capacity_kg_h=360)
    case, _ = plan(tmp_path, line((0, 0), (9, 0)), supplier, point(9, 0, demand_t_per_h=3.6))
    assert (case.currency, case.receipt["S"].injection_max) == ("EUR", 0.1)
    assert case.delivery["J1"].withdrawal_fixed == 1
    case, _ = plan(tmp_path, line((0, 0), (9, 0)), point(9, 0, demand_nm3h=100))
    as_typed = gasblend.edit(case, {"delivery.J2.energy_fixed": "100 Nm3/h"})
    assert case.delivery == as_typed.delivery


def test_names_that_a_shapefile_has_cut(tmp_path):
    stated = {"diameter_mm": 110, "friction_factor": 0.02, "is_bidirectional": "no"}
    case, _ = read(layer(tmp_path / "a.shp", [feature("LineString", ENDS, stated)], UTM))
    pipe = case.pipe["J1-J2"]
    assert (pipe.diameter, pipe.friction_factor, pipe.is_bidirectional) == (0.11, 0.02, False)
    path = layer(tmp_path / "b.shp", [line(*ENDS, diameter_mm=0.11, roughness_mm=0.05)], UTM)
    assert ["cut the unit off" in each.message for each in errors(path)] == [True]
    pipe = read(path, attributes={"ROUGHNESS_": "roughness [mm]"})[0].pipe["J1-J2"]
    assert (pipe.diameter, pipe.roughness) == (0.11, 5e-5)


def test_what_is_not_read_is_named(tmp_path):
    square = [[(0, 0), (0, 1), (1, 1), (0, 0)]]
    layers = {
        "Leitungen": [line(*ENDS, material="PE", lenght=3)],
        "roads": [feature("LineString", ENDS, {"name": "A5"})],
        "valves": [point(*ENDS[0], state="closed")],
        "parcels": [feature("Polygon", square, {"id": 1})],
        "Kunden": [point(*ENDS[1], Last=5)],
    }
    for name, features in layers.items():
        path = layer(tmp_path / "a.gpkg", features, UTM, name)
    case, found = read(path)
    assert (len(case.pipe), len(case.delivery)) == (1, 0)
    unread = {finding.place for finding in found["ignored-layer"]}
    assert unread == {f"layer {name}, feature 1" for name in list(layers)[1:]}
    told = " ".join(finding.message for finding in found["foreign-attribute"])
    assert '"material"' in told
    assert 'Did you mean "length"' in told
    chosen = {"kunden": "delivery", "roads": "none"}
    case, found = read(path, layers=chosen, attributes={"Last": "demand [kW]"})
    assert (case.delivery["J2"].energy_fixed, len(found["ignored-layer"])) == (0.005, 2)


def test_ids_that_repeat_go_to_the_metadata(tmp_path):
    case, found = plan(tmp_path, line((0, 0), (9, 0), Id=0), line((9, 0), (9, 9), Id=0))
    assert {k: p.metadata["id"] for k, p in case.pipe.items()} == {"J1-J2": "0", "J2-J3": "0"}
    assert "duplicate-id" in found


@pytest.mark.parametrize(
    ("bad", "options", "code", "words"),
    [
        (feature("LineString", [(0, 0), (9, 9)], {}), {}, "missing-field", "--default pipe.diam"),
        (line((0, 0), (9, 9), diameter_mm=-1), {}, "out-of-range", "feature 2"),
        (line((0, 0), (9, 9), status="X3"), {}, "wrong-type", '"X3"'),
        (line((0, 0), (9, 9), component="pype"), {}, "unknown-choice", '"pipe"'),
        (line((0, 0), (9,)), {}, "invalid-layer", "feature 2"),
        (line((0, 0), (9, "x")), {}, "invalid-layer", "feature 2"),
        (line((0, 0), (9, None)), {}, "unknown-crs", "feature 2"),
        (feature("Line", [], {}), {}, "invalid-layer", "must be a geometry"),
        (7, {}, "invalid-layer", "must be a feature"),
        (customer(0, 0), {"layers": {"gird": "pipe"}}, "missing-file", '"grid"'),
        (customer(0, 0), {"attributes": {"demand": "name"}}, "unknown-field", '"demand_kw"'),
        (customer(0, 0), {"attributes": {"demand_kw": "nme"}}, "unknown-field", '"name"'),
        (customer(0, 0), {"layers": {"grid": "none"}}, "invalid-layer", "No lines"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, bad, options, code, words):
    path = geojson(tmp_path / "grid.geojson", [line((0, 0), (9, 0)), bad])
    [problem] = errors(path, crs="m", **options)
    assert (problem.code, words in str(problem)) == (code, True), problem


def test_files_that_are_broken_or_incomplete(tmp_path):
    whole = layer(tmp_path / "a.gpkg", LAYERS["gas_mains"], UTM)
    whole.write_bytes(whole.read_bytes()[:5000])
    (shapefiles(tmp_path / "grid") / "suppliers.dbf").unlink()
    (tmp_path / "b.shp").write_text("text")
    codes = [errors(tmp_path / name)[0].code for name in ("a.gpkg", "grid", "b.shp")]
    assert codes == ["unreadable-file", "missing-file", "unreadable-file"]


def test_without_the_extra(tmp_path, monkeypatch):
    folder = shapefiles(tmp_path / "grid")
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert "gasblend[gis]" in errors(folder)[0].message
    case, _ = plan(tmp_path, line((0, 0), (9, 0)))
    with pytest.raises(gasblend.CaseError, match=r"gasblend\[gis\]"):
        gasblend.save(case, tmp_path / "a.gpkg")


def test_the_command_line(tmp_path, cli):
    path = geojson(tmp_path / "a.geojson", [feature("LineString", ENDS, {"DI": 50})])
    houses = geojson(
        tmp_path / "houses.geojson",
        [*LAYERS["Customers"], point(*ENDS[0], component="receipt", id="S")],
    )
    options = [word for pair in DEFAULTS.items() for word in ("--default", "{}={}".format(*pair))]
    options += ["--crs", UTM, "--snap", "0.5", "--attribute", "DI=diameter [mm]"]
    options += ["--layer", f"{houses}=delivery", "--slack", "S=3bar"]
    run = cli("simulate", path, *options, "-o", tmp_path / "result.gpkg")
    assert (run.exit_code, "within 0.5 m" in run.output) == (0, True), run.output
    assert read(tmp_path / "result.gpkg")[0].junction["S"].slack_pressure == 3e5
    assert "is an input" in cli("convert", path, houses, *options).output
    assert "would spoil" in cli("convert", tmp_path, tmp_path / "b.gpkg").output
    assert "no effect" in cli("validate", "eight-node", "--snap", "1").output


@pytest.mark.parametrize(
    ("name", "text", "called"),
    [
        ("a.net", "# type, in, out\nS,1,2\nP,2,3,500.0,0.5,0,0.0001\n", "morgen"),
        ("a.net", "*Vertices 3\n", "Pajek"),
        ("a.net", "NODES\nA 1\n", "not GasLib's XML"),
        ("a.inp", "[TITLE]\r\nTown\r\n[JUNCTIONS]\r\n", "EPANET"),
        ("a.xml", '<?xml version="1.0"?>\n<kml xmlns="x"></kml>', "KML"),
        ("a.dxf", "  0\r\nSECTION\r\n  2\r\nHEADER\r\n", "DXF"),
        ("a.json", '{"type": "Topology", "arcs": []}', "TopoJSON"),
        ("a.dbf", "\3", ".shp"),
    ],
)
def test_a_format_that_is_not_read_is_called_by_its_name(tmp_path, name, text, called):
    (tmp_path / name).write_bytes(text.encode())
    for path in (tmp_path / name, tmp_path)[: 1 + name.endswith(".net")]:
        [problem] = errors(path)
        assert (problem.code, called in problem.message) == ("unknown-format", True)
