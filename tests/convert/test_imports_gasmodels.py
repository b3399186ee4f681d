import json
import math
import random

import pytest

from gasblend import CaseError, edit, load, save, solve, validate
from gasblend.case.schema import network_tables
from tests.convert.test_imports_samples import MATGAS, NET, SCN, put, read, refusal

SUFFIXES = (".m", ".gasmodels.json")


def changed(folder, *pairs):
    text = MATGAS
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return put(folder, {"a.m": text})


def assert_same_network(one, other):
    for table in network_tables():
        assert getattr(one, table).keys() == getattr(other, table).keys()
        for key, row in getattr(one, table).items():
            for name in row.field_names:
                value = getattr(getattr(other, table)[key], name)
                expected = getattr(row, name)
                if isinstance(expected, float):
                    expected = pytest.approx(expected, rel=1e-12)
                assert value == expected, (table, key, name)
    assert (one.gas, one.compression) == (other.gas, other.compression)


def test_the_market_is_carried(tmp_path):
    case, findings = read(changed(tmp_path))
    assert (case.name, case.requires_slack) == ("three-towns", True)
    assert case.gas.natural_gas.sound_speed == pytest.approx(math.sqrt(8.314 * 288.706 / 0.017376))
    assert case.compression.energy_price / 3.6e6 == pytest.approx(0.2 / 0.8)
    assert "times -0.8" in findings
    assert [row.slack_pressure for row in case.junction.values()] == [4e6, None, None]
    assert (case.receipt["1"].offer_price, case.receipt["1"].name) == (1.25, "Süd field")
    free, fixed = case.delivery.values()
    assert (free.withdrawal_max, free.mass_bid_price, free.priority) == (40, 3.5, 0.5)
    assert (fixed.withdrawal_fixed, fixed.mass_bid_price, fixed.withdrawal_nominal) == (5, 0, 5)
    assert case.compressor["1"].power_max == 2e6
    assert case.pipe["1"].is_bidirectional


@pytest.mark.parametrize(("code", "expected"), [(0, (1, 1)), (1, (0, 0)), (2, (1, 0))])
def test_compressor_directionality(tmp_path, code, expected):
    unit = read(changed(tmp_path, (" 10 2\n", f" 10 {code}\n")))[0].compressor["1"]
    assert (unit.is_bidirectional, unit.compresses_reverse) == expected


@pytest.mark.parametrize(("direction", "expected"), [(1, (False, None)), (-1, (True, 0))])
def test_flow_direction(tmp_path, direction, expected):
    extension = f"%column_names% flow_direction\nmgc.pipe_data = [{direction}];\nend"
    pipe = read(changed(tmp_path, ("end\n", extension)))[0].pipe["1"]
    assert (pipe.is_bidirectional, pipe.flow_max) == expected


def test_limits_that_gasmodels_ignores_are_reported_or_enforced_on_request(tmp_path):
    tighter = ("3000000 6000000 1 10", "3000000 5000000 1 10")
    case, findings = read(changed(tmp_path, tighter))
    assert case.compressor["1"].outlet_p_max is None
    assert "outlet_p_max of compressor 1" in findings
    case, _ = read(changed(tmp_path, tighter, ("end\n", "mgc.enforce_compressor_limits = 1")))
    assert case.compressor["1"].outlet_p_max == 5e6


def test_an_inactive_junction_takes_its_components_along(tmp_path):
    case, _ = read(changed(tmp_path, ("7 2000000 6000000 3000000 0 1", "7 2e6 6e6 3e6 0 0")))
    assert not any(row.status for row in (case.pipe["1"], *case.delivery.values()))
    assert case.compressor["1"].status


def test_us_customary_units_are_the_true_ones(tmp_path):
    case, _ = read(changed(tmp_path, ("'si'", "'usc'"), ("0.6 50000", "24 10"), ("000000", "00")))
    assert (case.pipe["1"].diameter, case.pipe["1"].length) == pytest.approx((0.6096, 16093.44))
    assert case.compressor["1"].power_max == pytest.approx(2e6 * 745.7)
    assert case.junction["1"].slack_pressure == pytest.approx(2757903)
    receipt = case.receipt["1"]
    assert receipt.injection_max == pytest.approx(90 * 0.240425, rel=2e-4)
    assert receipt.injection_max * receipt.offer_price == pytest.approx(90 * 1.25)


@pytest.mark.parametrize(
    "change",
    [
        ("1 2 7 0.6 50000 0.01 2000000 6000000 1", "1, 2, 7,0.6, 5E4, .01, 2e6, 6e6, 1; % ] ="),
        ("1 2 7 0.6 50000 0.01 2000000 6000000 1", "1,2,7,0.6,50000,0.01,2000000,6000000,1"),
        ("1 2 7 0.6", "1.0 2 7 ... more\n 0.6"),
        ("0.5\n1\n]", "0.5; 1]"),
        ("mgc.pipe", "%{\nmgc.pipe = [\n%}\nmgc.pipe"),
        ("'Süd field'", '"Süd field"'),
        ("'si';", "'SI'"),
        ("\n", "\r"),
        ("mgc", "net"),
    ],
)
def test_other_spellings_read_the_same(tmp_path, change):
    clean = read(changed(tmp_path))[0]
    assert read(changed(tmp_path, change))[0] == clean


@pytest.mark.parametrize("text", ["'it''s 5 %; ]'", r"'it\'s 5 %; ]'"])
def test_quoted_text_may_hold_anything(tmp_path, text):
    assert read(changed(tmp_path, ("'Süd field'", text)))[0].receipt["1"].name == "it's 5 %; ]"


def test_a_misleading_header_comment_is_reported(tmp_path):
    _, findings = read(changed(tmp_path, ("% id p_min p_max", "% id p_max p_min")))
    assert "against the comment above: junction (line 10)" in findings


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("0.6 50000", "0,6 50000", ["line 16", "decimal point"]),
        ("288.706", "288,706", ["line 4", "decimal point"]),
        ("0.6 50000", "0.6 long", ["line 16", 'length is "long"']),
        ("0.6 50000", "0.6 -5", ["line 16", "pipe.1.length"]),
        ("2 3000000 6000000 3000000", "2 3000000 6000000", ["line 12", "5 cells"]),
        ("2 3000000 6", "1 3000000 6", ["line 12", "also used at line 11"]),
        ("6000000 1\n];", "6000000 1\n", ["line 15", "not closed"]),
        ("0.5\n1\n", "0.5\n", ["line 29", "1 rows for the 2"]),
        ("'si'", "'english'", ["line 6", "'usc'"]),
        ("mgc.temperature", "mgc.temprature", ["temperature is missing", "temprature"]),
        ("= 0.8;", "= 80;", ["line 7", "from 0 to 1"]),
        ("field'", "field", ["line 22", "quote"]),
    ],
)
def test_errors_name_the_line(tmp_path, old, new, expected):
    message = refusal(changed(tmp_path, (old, new)))
    assert all(part in message for part in expected), message


def test_the_checker_points_into_the_file(tmp_path):
    findings = validate(changed(tmp_path, ("1 2 7 0.6", "1 2 8 0.6")))
    assert ("unknown-junction", "line 16") in [(f.code, f.place) for f in findings]


def test_per_unit_json_is_scaled_by_its_bases(tmp_path):
    case = read(changed(tmp_path))[0]
    save(case, tmp_path / "a.gasmodels.json")
    data = json.loads((tmp_path / "a.gasmodels.json").read_text("utf-8"))
    data |= {"per_unit": True, "si_units": False, "base_pressure": 2e6, "base_flow": 50}
    bases = {"p_": 2e6, "length": 5000, "flow_": 50, "injection_": 50, "withdrawal_": 50}
    bases |= {"power_": 50, "bid_": 1 / 50, "offer_": 1 / 50, "inlet_": 2e6, "outlet_": 2e6}
    for row in (row for table in network_tables() for row in data[table].values()):
        for prefix, base in bases.items():
            row |= {name: row[name] / base for name in row if name.startswith(prefix)}
        row |= {"per_unit": True, "si_units": False}
    tables = {name: data.pop(name) for name in network_tables()}
    path = put(tmp_path, {"b.json": {"it": {"gm": data | {"nw": {"1": {}, "2": tables}}}}})
    assert_same_network(read(path, scenario="2")[0], case)
    assert 'no network "3"' in refusal(path, scenario="3")


def test_a_result_is_not_taken_for_a_network(tmp_path):
    path = put(tmp_path, {"a.json": {"termination_status": "OPTIMAL", "solution": {}}})
    assert "result of GasModels" in refusal(path)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_matgas_file_reads_back_from_an_export(shared, tmp_path, suffix):
    paths = sorted(shared.glob("peers/matgas/*.m"))
    assert paths
    for path in paths:
        case = read(path)[0]
        save(case, tmp_path / f"copy{suffix}")
        assert_same_network(read(tmp_path / f"copy{suffix}")[0], case)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_any_id_comes_back(tmp_path, suffix):
    rng = random.Random(1)
    ids = {"".join(rng.choices("019 ü~%';]=\\\n", k=rng.randint(1, 3))) for _ in range(200)}
    data = read(changed(tmp_path))[0].to_dict()
    for key in sorted(ids - data["junction"].keys()):
        data["junction"][key] = {"p_min": 0, "p_max": 6e6}
        data["pipe"][key] = data["pipe"]["1"] | {"to_junction": key}
    save(load(data), tmp_path / f"copy{suffix}")
    assert_same_network(read(tmp_path / f"copy{suffix}")[0], load(data))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_export_says_what_it_cannot_hold(tmp_path, suffix):
    case = load("eight-node")
    report = "\n".join(map(str, save(case, tmp_path / f"copy{suffix}")))
    for part in ("junction.h2_max", "delivery.carbon_price", "sources of hydrogen"):
        assert part in report
    back = read(tmp_path / f"copy{suffix}")[0]
    assert back.compression.energy_price == case.compression.energy_price
    assert [r.status for r in back.receipt.values()] == [
        r.h2_fraction == 0 for r in case.receipt.values()
    ]
    for key, row in case.delivery.items():
        worth = (row.energy_max or row.energy_fixed) * row.bid_price
        mass = back.delivery[key].withdrawal_max or back.delivery[key].withdrawal_fixed
        assert mass * back.delivery[key].mass_bid_price == pytest.approx(worth)


def test_roughness_and_fittings_become_a_friction_factor(tmp_path):
    case = read(put(tmp_path, {"a.net": NET, "a.scn": SCN}))[0]
    case = edit(case, {"pipe.p.diameter": 1, "pipe.p.loss_coefficient": 25})
    report = "\n".join(map(str, save(case, tmp_path / "copy.m")))
    back = read(tmp_path / "copy.m")[0]
    assert back.pipe["p"].friction_factor == pytest.approx(0.010541 + 0.001, abs=1e-6)
    assert (back.compressor["cs"].inlet_p_min, back.compressor["cs"].outlet_p_max) == (40e5, 80e5)
    assert "compressor.state, compressor.has_bypass" in report


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_export_has_the_default_gas_and_names_the_rest(tmp_path, suffix):
    data = read(changed(tmp_path))[0].to_dict()
    data["gas"] = {"temperature": 300, "default_type": "methane", "reference": "0/0"}
    data["gas_type"] = {"town": {"composition": {"methane": 0.9, "hydrogen": 0.1}}}
    data["receipt"] |= {
        key: {"junction_id": "1", "gas_type": gas}
        for key, gas in (("2", "town"), ("3", "hydrogen"))
    }
    bands = ("wobbe", "calorific_value", "relative_density")
    lost = {
        "junction": {f"{band}_{side}": 1 for band in bands for side in ("min", "max")},
        "pipe": {"velocity_max": 9},
        "compressor": {"head_max": 9, "efficiency": 0.8, "driver_efficiency": 0.3},
    }
    lost["junction"]["h2_mole_max"], lost["compressor"]["burns_gas"] = 0.2, True
    for table, fields in lost.items():
        data[table]["1"] |= fields
    findings = save(load(data), tmp_path / f"out{suffix}")
    (message,) = (each.message for each in findings if each.code == "lost-field")
    names = [f"{table}.{name}" for table, fields in lost.items() for name in fields]
    names += ["gas_type", "receipt.gas_type", "gas.default_type", "gas.reference"]
    assert set(message.removeprefix("GasModels has no place for ")[:-1].split(", ")) == set(names)
    case = read(tmp_path / f"out{suffix}")[0]
    gas = case.gas.natural_gas
    # Methane's handbook values at 300 K.
    assert (gas.sound_speed, gas.calorific_value) == pytest.approx((394.31, 55.66), rel=1e-4)
    assert (gas.specific_gravity, gas.heat_capacity_ratio) == pytest.approx((0.554, 1.303), 2e-3)
    assert [row.status for row in case.receipt.values()] == [True, True, False]


def test_a_dangling_edge_is_not_exported(tmp_path):
    with pytest.raises(CaseError, match="unknown-junction"):
        save(edit(read(changed(tmp_path))[0], {"pipe.1.to_junction": "9"}), tmp_path / "copy.m")
    assert not (tmp_path / "copy.m").exists()


@pytest.mark.parametrize(
    ("name", "problem", "turned", "optimum"),
    [
        ("case-6", "market", True, 167.1871 / 0.95),
        ("case-6-no-power-limits", "market", True, 253.6822),
        ("case-6-elevation", "market", False, 191.1660 / 0.95),
        ("case-6-ls", "load-shedding", False, 5.0),
        ("case-6-ls-priority", "load-shedding", False, 4.5),
    ],
)
def test_the_import_has_gasmodels_optimum(shared, name, problem, turned, optimum):
    """The pipes are fixed the way they flow there, so that no search for directions is tested."""
    changes = {"pipe.*.is_bidirectional": False}
    if turned:
        changes |= {"pipe.4.fr_junction": "4", "pipe.4.to_junction": "3"}
    case = edit(read(shared / f"peers/matgas/{name}.m")[0], changes)
    assert solve(case, problem=problem).objective == pytest.approx(optimum, abs=1e-3)


CANDIDATES = """
mgc.ne_pipe = [
1 2 7 0.5 20000 0.01 3000000 6000000 1 12.5
9 2 7 0.4 20000 0.01 3000000 6000000 0 8
];
%column_names% flow_direction flow_min flow_max
mgc.ne_pipe_data = [
1 0.5 60
0 -70 80
];
mgc.ne_compressor = [
5 2 7 1 1.4 1e100 -90 90 3000000 6000000 3000000 6000000 1 1500 10 2
];
"""


def with_candidates(folder, text=CANDIDATES):
    return changed(folder, ("mgc.units", f"{text}mgc.units"))


def test_candidates_are_read_with_their_extensions(tmp_path):
    case, findings = read(with_candidates(tmp_path))
    loop, ruled_out, station = case.pipe["ne_1"], case.pipe["9"], case.compressor["5"]
    assert case.pipe["1"].build_cost is None
    assert "whose id is taken became: pipe ne_1" in findings
    assert (loop.build_cost, loop.flow_min, loop.flow_max) == (12.5, 0.5, 60)
    assert not loop.is_bidirectional
    assert (ruled_out.status, ruled_out.is_bidirectional, ruled_out.flow_min) == (False, True, -70)
    assert (station.build_cost, station.c_ratio_max, station.power_max) == (1500, 1.4, None)
    assert (station.is_bidirectional, station.compresses_reverse) == (True, False)


def test_a_candidate_needs_its_cost(tmp_path):
    path = with_candidates(tmp_path, "mgc.ne_pipe = [\n4 2 7 0.5 20000 0.01 0 6000000 1\n];\n")
    with pytest.raises(CaseError, match="construction_cost is missing"):
        load(path)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_candidates_are_written_to_their_own_tables(tmp_path, suffix):
    case, target = read(with_candidates(tmp_path))[0], tmp_path / f"out{suffix}"
    save(case, target)
    assert all(name in target.read_text("utf-8") for name in ("ne_pipe", "ne_compressor"))
    assert_same_network(case, read(target)[0])


def test_a_candidate_that_gasmodels_cannot_build_is_not_exported_as_built(tmp_path):
    case = edit(read(changed(tmp_path))[0], {"receipt.1.build_cost": 5})
    findings = save(case, tmp_path / "out.m")
    assert any("only pipes and compressors" in each.message for each in findings)
    assert not read(tmp_path / "out.m")[0].receipt["1"].status
