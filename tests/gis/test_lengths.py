"""Lengths on the ellipsoid, whatever the coordinates are in."""

import math

import pytest
from pyproj import Transformer

import gasblend
from tests.gis.maps import DEFAULTS, customer, errors, feature, geojson, layer, line, point, read

FLINDERS_PEAK = 144 + 25 / 60 + 29.52440 / 3600, -(37 + 57 / 60 + 3.72030 / 3600)
BUNINYONG = 143 + 55 / 60 + 35.38390 / 3600, -(37 + 39 / 60 + 10.15610 / 3600)
BETWEEN = 54_972.271
"""The usual test of Vincenty's formulae, as in GeodePy."""
IN_FEET = "+proj=lcc +lat_1=-30 +lat_2=-20 +lon_0=140 +datum=WGS84 +units=us-ft"
pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning", "ignore:Normalized")


def into(crs, *points):
    return [Transformer.from_crs(4326, crs, always_xy=True).transform(*each) for each in points]


def only_pipe(case):
    [pipe] = case.pipe.values()
    return pipe


def test_from_wellington_to_salamanca(tmp_path):
    """The example in the manual of GeographicLib."""
    path = geojson(tmp_path / "a.geojson", [line((174.81, -41.32), (-5.50, 40.96))])
    case, found = read(path)
    assert only_pipe(case).length == pytest.approx(19_959_679.267, abs=1e-3)
    assert "taken as degrees" in found["unknown-crs"][0].message
    assert "unknown-crs" not in read(path, crs="EPSG:4326")[1]


@pytest.mark.parametrize(
    "crs", ["urn:ogc:def:crs:OGC:1.3:CRS84", "urn:ogc:def:crs:EPSG::3857", "EPSG:32755", IN_FEET]
)
def test_from_flinders_peak_to_buninyong(tmp_path, crs):
    features = [line(*into(crs, FLINDERS_PEAK, BUNINYONG))]
    stated = read(geojson(tmp_path / "a.geojson", features, crs))
    given = read(geojson(tmp_path / "b.geojson", features), crs=crs)
    for case, _ in (
        stated,
        given,
        read(layer(tmp_path / "a.shp", features, crs, promote_to_multi=False)),
    ):
        assert only_pipe(case).length == pytest.approx(BETWEEN, abs=1e-3)
        assert (case.junction["J1"].x, case.junction["J1"].y) == pytest.approx(BUNINYONG, abs=1e-9)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2263"])
@pytest.mark.parametrize(("snap", "junctions"), [(0.85, 3), (0.84, 4)])
def test_the_tolerance_is_in_true_metres(tmp_path, crs, snap, junctions):
    """At 40.7° north, a degree of longitude is 84.5 km."""
    a, b, c, d = into(crs, *((-74 + east, 40.7) for east in (0, 0.001, 0.00101, 0.002)))
    case, _ = read(geojson(tmp_path / "a.geojson", [line(a, b), line(c, d)], crs), snap=snap)
    assert len(case.junction) == junctions


def test_a_system_that_states_its_shift_of_datum(tmp_path):
    crs = "+proj=tmerc +lon_0=9 +ellps=bessel +towgs84=598.1,73.7,418.2"
    case, _ = read(geojson(tmp_path / "a.geojson", [line((0, 54e5), (0, 5401e3))], crs))
    assert only_pipe(case).length == pytest.approx(1000, abs=1e-5)  # The meridian is true to scale.


def test_z_is_in_the_unit_of_the_system(tmp_path):
    path = geojson(tmp_path / "a.geojson", [line((1e6, 2e5, 100), (1e6, 201e3, 100))], "EPSG:2263")
    case, found = read(path)
    assert case.junction["J1"].elevation == pytest.approx(100 * 1200 / 3937)
    assert "z is taken as 0.3048 m" in found["network-made"][0].message


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:999999"])
def test_projected_coordinates_need_their_system(tmp_path, crs):
    path = geojson(tmp_path / "a.geojson", [line((4e5, 54e5), (4e5, 5400100))], crs)
    [problem] = errors(path)
    assert (problem.code, "--crs" in problem.message) == ("unknown-crs", True)
    assert only_pipe(read(path, crs="ft")[0]).length == pytest.approx(30.48)


def test_layers_in_two_systems_meet(tmp_path):
    lines = [line(*into(25832, (8, 48), (8.01, 48)))]
    more = geojson(tmp_path / "more.geojson", [customer(8.01, 48)])
    path = geojson(tmp_path / "a.geojson", lines)
    case, found = read(path, crs="EPSG:25832", layers={more: "delivery"})
    assert (case.delivery["J2"].junction_id, "up to 0.0 m" in found["network-made"][0].message) == (
        "J2",
        True,
    )


def test_schutterwald_as_lines_without_ids(shared, tmp_path):
    """Its coordinates are Gauss-Krüger's. Its pipes have their lengths, but not their bends."""
    case = gasblend.load(shared / "peers" / "pandapipes" / "gas_net_schutterwald_1bar.json")
    at = {name: (row.x, row.y, row.elevation) for name, row in case.junction.items()}
    lines = [
        feature(
            "LineString",
            [at[pipe.fr_junction], at[pipe.to_junction]],
            {"length_m": pipe.length} | size,
        )
        for pipe in case.pipe.values()
        for size in [{"diameter_mm": 1e3 * pipe.diameter, "roughness_mm": 1e3 * pipe.roughness}]
    ]
    houses = [
        point(*at[d.junction_id], demand_kg_s=d.withdrawal_fixed) for d in case.delivery.values()
    ]
    [home] = (receipt.junction_id for receipt in case.receipt.values())
    station = [point(*at[home], pressure_pa=case.junction[home].slack_pressure)]
    path = tmp_path / "town.gpkg"
    for name, features in {"mains": lines, "customers": houses, "suppliers": station}.items():
        layer(path, features, "EPSG:31467", name)
    to_degrees = Transformer.from_crs(31467, 4326, always_xy=True).transform

    def largest_difference(original, **options):
        mapped = gasblend.load(path, defaults=DEFAULTS, **options).replace(gas=case.gas)
        assert (len(mapped.junction), len(mapped.pipe)) == (len(case.junction), len(case.pipe))
        old, new = (gasblend.simulate(each).state["junction"] for each in (original, mapped))
        expected = {to_degrees(*at[name][:2]): row["pressure"] for name, row in old.items()}
        return max(abs(new[k]["pressure"] - expected[j.x, j.y]) for k, j in mapped.junction.items())

    assert largest_difference(case) < 1e-6
    drawn = {"attributes": {"length_m": "metadata.length"}}
    assert largest_difference(case, **drawn) < 20
    straight = {
        name: pipe.replace(length=math.dist(at[pipe.fr_junction], at[pipe.to_junction]))
        for name, pipe in case.pipe.items()
    }
    # The projection stretches them by 8e-5 here, and the pressure falls by 1,700 Pa.
    assert largest_difference(case.replace(pipe=straight), **drawn) < 0.2
