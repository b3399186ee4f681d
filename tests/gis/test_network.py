"""Junctions from the ends of lines, and points attached to them."""

import math
import random

import pytest

import gasblend
from tests.gis.maps import customer, errors, feature, geojson, lengths, line, plan, point

MAIN = line((0, 0), (100, 0))


def position(case, name):
    return case.junction[name].x, case.junction[name].y


@pytest.mark.parametrize(("snap", "junctions"), [(None, 3), (0.1, 4), ("16 cm", 3), (0, 4)])
def test_ends_within_the_tolerance_are_one_junction(tmp_path, snap, junctions):
    case, found = plan(tmp_path, MAIN, line((100.15, 0), (200, 0)), snap=snap)
    assert len(case.junction) == junctions
    assert all(pipe.is_bidirectional for pipe in case.pipe.values())
    assert ("near-miss" in found) == (junctions == 4)
    assert snap is not None or "within 0.2 m" in found["network-made"][0].message


def test_a_near_miss_names_both_features_and_the_place(tmp_path):
    _, found = plan(tmp_path, MAIN, line((40, 50), (40, 0.7)))
    [miss] = found["near-miss"]
    assert miss.place == "feature 2"
    assert "(40.00, 0.70), 0.70 m from feature 1" in miss.message


def test_a_short_stub_and_a_customers_line_miss_nothing(tmp_path):
    stub = line((20, 0), (20, 0.5)), line((20, 0.5), (20, 1))
    service = line((60, 0), (60, 9), (70, 9), (70, 1)), customer(70, 1)
    assert "near-miss" not in plan(tmp_path, MAIN, *stub, *service)[1]


@pytest.mark.parametrize("end", [0, 0.1, -0.1])
def test_an_end_on_another_line_splits_it(tmp_path, end):
    main = line((0, 0), (30, 0), (100, 0), id="M", length_m=104, loss_coefficient=5)
    case, found = plan(tmp_path, main, line((40, 50), (40, end), id="B"))
    first, second = case.pipe["M/1"], case.pipe["M/2"]
    assert first.to_junction == second.fr_junction == case.pipe["B"].to_junction
    assert (first.length, second.length) == pytest.approx((41.6, 62.4))
    assert (first.loss_coefficient, second.loss_coefficient) == pytest.approx((2, 3))
    assert (first.geometry, second.geometry) == ([[30, 0]], None)
    assert found.keys().isdisjoint(["crossing", "near-miss", "length-differs"])


@pytest.mark.parametrize("middle", [[], [(40, 0)]])
def test_lines_that_cross_are_not_joined(tmp_path, middle):
    main, other = line((0, 0), *middle, (100, 0)), line((40, 50), *middle, (40, -50))
    case, found = plan(tmp_path, main, other)
    [crossing] = found["crossing"]
    assert (len(case.junction), crossing.place) == (4, "feature 1")
    assert "feature 2 at (40.00, 0.00)" in crossing.message
    case, found = plan(tmp_path, main, other, point(40, 0, type="node"))
    assert (lengths(case), "crossing" in found) == ([40, 50, 50, 60], False)


def test_many_crossings_are_all_listed_but_do_not_flood(tmp_path):
    _, found = plan(tmp_path, MAIN, *(line((x, -9), (x, 9)) for x in range(3, 93, 3)))
    assert sum(finding.place is not None for finding in found["crossing"]) == 30
    warned = [finding.message for finding in found["crossing"] if finding.severity == "warning"]
    assert (len(warned), "20 more" in warned[-1]) == (11, True)


def test_a_stub_that_turns_back_makes_no_loop_but_a_bypass_does(tmp_path):
    assert lengths(plan(tmp_path, MAIN, line((100, 0), (98, 0)))[0]) == [2, 100]
    bypass = line((100, 0), (100, 1), (98, 1), (98, 0))
    assert lengths(plan(tmp_path, MAIN, bypass)[0]) == [2, 4, 98]


def test_a_closed_line_is_a_loop(tmp_path):
    ring = line((0, 0), (10, 0), (10, 10), (0, 10), (0, 0))
    case, found = plan(tmp_path, ring)
    assert (lengths(case), len(case.junction), "double-line" in found) == ([20, 20], 2, False)
    case, _ = plan(tmp_path, line((-5, 0), (10, 0), (10, 10), (0, 10), (0, 0)))
    assert (lengths(case), len(case.junction)) == ([5, 20, 20], 3)


def test_a_line_within_one_junction(tmp_path):
    rest = line((100.1, 0), (200, 0))
    case, found = plan(tmp_path, MAIN, line((100, 0), (100.1, 0)), rest)
    assert (lengths(case), len(case.junction)) == ([99.9, 100], 3)
    assert "feature 2" in found["short-line"][0].message
    valve = feature("LineString", [(100, 0), (100.1, 0)], {"type": "valve", "state": "closed"})
    [problem] = errors(geojson(tmp_path / "a.geojson", [MAIN, valve, rest]), crs="m")
    assert (problem.code, problem.place) == ("short-line", "feature 2")
    assert len(plan(tmp_path, MAIN, valve, rest, snap=0.05)[0].valve) == 1


def test_a_line_that_is_there_twice_is_reported(tmp_path):
    _, found = plan(tmp_path, MAIN, line((100, 0), (0, 0)), line((0, 0), (50, 20), (100, 0)))
    [double] = found["double-line"]
    assert "(50.00, 0.00)" in double.message


def test_parts_share_their_lines_length(tmp_path):
    parts = [[(0, 0), (30, 0)], [(30, 0), (30, 10)]]
    stated = {"id": 7, "diameter_mm": 50, "length_km": 0.08}
    case, found = plan(tmp_path, feature("MultiLineString", parts, stated))
    assert {k: pipe.length for k, pipe in case.pipe.items()} == {"7/1": 60, "7/2": 20}
    assert "says 80.0 m and is 40.0 m" in found["length-differs"][0].message


def test_z_is_the_elevation_and_counts_in_the_length(tmp_path):
    case, found = plan(tmp_path, line((0, 0, 100), (40, 0, 130)), line((20, 0), (20, 9)))
    heights = {position(case, k): row.elevation for k, row in case.junction.items()}
    assert heights == {(0, 0): 100, (20, 0): 115, (40, 0): 130, (20, 9): 0}
    assert lengths(case) == [9, 25, 25]
    assert "1 of 4 junctions have no height" in found["heights-differ"][0].message
    _, found = plan(tmp_path, line((0, 0, 5), (9, 0, 5)), line((9, 0, 8), (9, 9, 8)))
    assert "from 5 m to 8 m" in found["heights-differ"][0].message


def test_points_go_to_the_nearest_pipe_or_a_junction_beside_it(tmp_path):
    dead = line((0, 12), (100, 12), status="Abandoned")
    points = {"mid": (30, 10), "across": (30.1, -4), "end": (95, 10), "far": (100, -300)}
    case, found = plan(tmp_path, MAIN, dead, *(customer(*at, id=k) for k, at in points.items()))
    homes = {k: position(case, row.junction_id) for k, row in case.delivery.items()}
    assert homes == {"mid": (30, 0), "across": (30, 0), "end": (100, 0), "far": (100, 0)}
    assert (lengths(case), sum(lengths(case))) == (pytest.approx([30, 70, 100], abs=0.1), 200)
    [far] = found["far-from-network"]
    assert (far.place, "is 300 m from" in far.message) == ("feature 6", True)


def test_a_supplier_names_its_junction_and_limits_are_the_tightest(tmp_path):
    supplier = point(0, 1, type="Supplier", name="Gate", pressure_barg=4)
    pipes = line((0, 0), (50, 0), MOP_bar=6), line((50, 0), (90, 0), MOP_bar=5.5)
    case, _ = plan(tmp_path, *pipes, supplier, customer(90, 0, **{"min pressure [bar]": 2}))
    limits = {k: (row.p_min, row.p_max, row.slack_pressure) for k, row in case.junction.items()}
    assert limits == {
        "Gate": (1e5, 6e5, 501325),
        "J1": (1e5, 5.5e5, None),
        "J2": (2e5, 5.5e5, None),
    }
    assert gasblend.simulate(case).state["delivery"]["J2"]["energy"] == pytest.approx(0.02)


def test_lines_may_name_junctions_that_are_there(tmp_path):
    nodes = point(0, 0, type="node", id="A"), point(9, 0, type="node", id="B")
    pipe = line((9, 0), (6, 1), (3, 1), (0, 0), From="A", To="B")
    case, _ = plan(tmp_path, *nodes, pipe)
    assert case.pipe["A-B"].geometry == [[3, 1], [6, 1]]
    case, _ = plan(tmp_path, pipe)
    assert case.pipe["J2-J1"].metadata == {"From": "A", "To": "B"}
    path = geojson(tmp_path / "a.geojson", [*nodes, line((0, 0), (9, 0), From="A", To="b")])
    assert ['Did you mean "B"' in each.message for each in errors(path, crs="m")] == [True]


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_the_features_is_of_no_account(tmp_path, seed):
    rng = random.Random(seed)

    def spot():
        return [10 * rng.randrange(6) + rng.choice([0, 0, 0.12, 0.24]) for _ in "xy"]

    features = [line(spot(), spot(), spot(), diameter_mm=50 + k) for k in range(30)]
    features += [customer(*spot(), demand_kw=k) for k in range(30)] + [
        MAIN,
        line((0, 0), (100, 0), a=1),
    ]
    case, _ = plan(tmp_path, *features)
    rng.shuffle(features)
    again, _ = plan(tmp_path, *features)
    assert (again, list(again.pipe)) == (case, list(case.pipe))
    drawn = (f["geometry"]["coordinates"] for f in features if "diameter_mm" in f["properties"])
    total = sum(sum(map(math.dist, points, points[1:])) for points in drawn)
    assert sum(lengths(case)) == pytest.approx(total, rel=2e-3)
    assert all(pipe.fr_junction != pipe.to_junction for pipe in case.pipe.values())
