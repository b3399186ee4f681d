"""Series come back from every format, change by their paths, and results are written by time."""

import csv
import json
from dataclasses import replace

import openpyxl
import pytest
from click.testing import CliRunner

import gasblend
from gasblend.case.result import Limit
from gasblend.cli.main import main
from gasblend.digest import case_digest

DEMAND, PRICE = "delivery.D1.energy_max", "receipt.S1.offer_price"
SERIES = {DEMAND: [100, 120.5, 0.1 + 0.2], "junction.*.p_min": [3e6, 3.1e6, 3.2e6]}


def day(series=SERIES, **time):
    data = gasblend.load("eight-node").to_dict() | {"series": series}
    return gasblend.load(data | ({"time": time} if time else {}))


def rows(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("name", ["a.xlsx", "a", "a.graphml", "a.gexf", "a.nodelink.json"])
@pytest.mark.parametrize(
    "time",
    [
        {},
        {"step": 0.7, "is_periodic": False},
        {"step": 900, "start": "2030-03-31T01:45+01:00"},
        {"step": 86400, "start": "2030-01-15", "has_linepack": False, "segment_length": 2500},
    ],
)
def test_a_case_over_time_comes_back(name, time, tmp_path):
    case = day(**time)
    assert gasblend.save(case, tmp_path / name) == []
    again = gasblend.load(tmp_path / name)
    assert again.to_dict() == case.to_dict()
    assert case_digest(again) == case_digest(case)


@pytest.mark.parametrize("name", ["a.m", "a.gasmodels.json", "a.dot"])
def test_a_format_without_series_says_so(name, tmp_path):
    lost = [str(f) for f in gasblend.save(day(), tmp_path / name) if f.code == "lost-field"]
    assert "series" in "".join(lost)


def test_series_of_two_lengths_make_no_table(tmp_path):
    with pytest.raises(gasblend.CaseError, match="series-length"):
        gasblend.save(day({DEMAND: [1, 2], PRICE: [1]}), tmp_path / "a.xlsx")


def test_the_times_of_a_folder_must_agree_with_its_settings(tmp_path):
    gasblend.save(day(step=900, start="2030-01-15T06:00"), tmp_path)
    (tmp_path / "series.csv").write_text(f"time,{DEMAND}\n2030-01-16 06:00,1\n2030-01-16 07:00,2\n")
    found = [(f.path, f.place) for f in gasblend.validate(tmp_path) if f.code == "time-mismatch"]
    assert found == [("time.step", "time.csv, cell B2"), ("time.start", "time.csv, cell B3")]
    (tmp_path / "series.csv").rename(tmp_path / "profiles.csv")
    assert "unknown-sheet" in [f.code for f in gasblend.validate(tmp_path)]


def test_a_time_zone_is_for_tables(tmp_path):
    gasblend.save(day(), tmp_path)
    assert gasblend.load(tmp_path, timezone="UTC").series == SERIES
    with pytest.warns(gasblend.CaseWarning, match="time zone has no effect"):
        gasblend.load(day(), timezone="UTC")


def test_long_series_are_wrapped_in_json(tmp_path):
    case = day({DEMAND: [k / 8 for k in range(1000)]})
    gasblend.save(case, tmp_path / "a.json")
    assert (
        max(map(len, (tmp_path / "a.json").read_text().partition('"series"')[2].split("\n"))) < 130
    )
    assert gasblend.load(tmp_path / "a.json") == case


def test_the_digest_knows_which_of_two_series_holds():
    one, all_ = {"junction.J2.p_min": [1, 2]}, {"junction.*.p_min": [3, 4]}
    assert case_digest(day(one | all_)) != case_digest(day(all_ | one))
    other = {DEMAND: [5, 6]}
    assert case_digest(day(one | other)) == case_digest(day({DEMAND: [5.0, 6.0]} | one))


def test_a_value_takes_the_place_of_its_series():
    with pytest.warns(gasblend.CaseWarning, match="series of junction.J2.p_min, in"):
        case = gasblend.edit(day(), {"junction.J2.p_min": "35 bar"})
    assert case.junction["J2"].p_min == 35e5
    assert set(case.series) == {
        DEMAND,
        *(f"junction.{j}.p_min" for j in case.junction if j != "J2"),
    }
    with pytest.warns(gasblend.CaseWarning, match="series-replaced"):
        case = gasblend.edit(day({DEMAND: [1, 2]}), {"delivery.D1.energy_fixed": 7})
    assert case.series == {"delivery.D1.energy_fixed": [7, 7]}


def test_a_series_is_set_and_removed_by_its_path():
    changes = {
        f"series.{PRICE}": "1, 2, 3",
        "series.junction.*.p_min": "null",
        "time.step": "15min",
    }
    case = gasblend.edit(day(), changes | {f"series.{DEMAND}": "[3.6, 36, 360] GJ/h"})
    assert (case.series, case.time.step) == ({PRICE: [1, 2, 3], DEMAND: [1, 10, 100]}, 900)
    steady = gasblend.edit(case, {"series": None, "time": "null"})
    assert steady.to_dict() == gasblend.load("eight-node").to_dict()
    for path, value in ((f"series.{PRICE}", None), ("series.pipe.nine.flow_max", [1, 2, 3])):
        with pytest.raises(gasblend.CaseError, match="unknown-path"):
            gasblend.edit(day(), {path: value})


def test_a_scenario_changes_series(tmp_path):
    changes = {DEMAND: 50, f"series.{PRICE}": "[1, 2, 3]"}
    gasblend.save(day().to_dict() | {"scenario": {"flat": {"set": changes}}}, tmp_path / "a.xlsx")
    with pytest.warns(gasblend.CaseWarning, match="scenario flat.*series-replaced"):
        case = gasblend.load(tmp_path / "a.xlsx", scenario="flat")
    assert case.series == {"junction.*.p_min": SERIES["junction.*.p_min"], PRICE: [1, 2, 3]}


def test_the_command_line_reads_series_and_spares_their_file(tmp_path):
    file = tmp_path / "day.csv"
    file.write_text(f"time,{DEMAND} [GJ/h]\n01/02/2030 06:00,36\n01/02/2030 06:30,72\n")
    words = ["eight-node", "--series", str(file), "--set", "time.start=2030-02-01T06:00"]
    data = json.loads(CliRunner().invoke(main, ["convert", *words, "-"]).stdout)
    assert data["series"] == {DEMAND: [10, 20]}
    assert data["time"] == {"step": 1800, "start": "2030-02-01T06:00"}
    assert CliRunner().invoke(main, ["solve", *words, "-o", str(file)]).exit_code == 2


@pytest.fixture(scope="module")
def result():
    broken = Limit("junction.J3.p_min", 3e6, 2.9e6, start=3600, duration=1800)
    series = {"junction.J3.pressure": [4e6, 2.9e6], "junction.J3.gas_price.a.b": [None, 0.5]}
    series |= {"pipe.P1.linepack": [7.0, 8.0], "delivery.D1.origin.receipt.S1": [1.0, 0.9]}
    return replace(
        gasblend.solve("eight-node"),
        time={"step": 3600, "start": "2030-01-15T06:00"},
        series=series,
        violations=(broken,),
        replay={"step": 600, "excess": 0.03, "violations": [broken.to_dict()]},
    )


def test_a_result_has_a_row_for_each_time(result, tmp_path):
    for _ in range(2):  # The second replaces the first.
        assert gasblend.save(result, tmp_path) == []
    assert rows(tmp_path / "junction.csv") == [
        ["time", "junction.J3.pressure [Pa]", "junction.J3.gas_price.a.b [$/kg]"],
        ["2030-01-15 06:00:00", "4000000.0", ""],
        ["2030-01-15 07:00:00", "2900000.0", "0.5"],
    ]
    assert rows(tmp_path / "origin.csv")[0][1] == "delivery.D1.origin.receipt.S1 [kg/kg]"
    for name in ("violations.csv", "replay.csv"):
        assert [row[-2:] for row in rows(tmp_path / name)] == [
            ["start [s]", "duration [s]"],
            ["3600", "1800"],
        ]
    assert ["replay.excess", "0.03"] in [row[:2] for row in rows(tmp_path / "summary.csv")]


def test_a_result_in_one_file(result, tmp_path):
    assert [f.severity for f in gasblend.save(result, tmp_path / "a.csv")] == ["warning"]
    assert [len(row) for row in rows(tmp_path / "a.csv")] == [5, 5, 5]
    gasblend.save(result, tmp_path / "a.xlsx")
    moment, linepack = list(openpyxl.load_workbook(tmp_path / "a.xlsx")["pipe"].values)[2]
    assert (moment.hour, linepack) == (7, 8)
    wide = replace(result, series={f"junction.J3.gas_price.{k}": [1.0] for k in range(16_384)})
    with pytest.raises(gasblend.CaseError, match="16,385 columns"):
        gasblend.save(wide, tmp_path / "b.xlsx")


@pytest.mark.parametrize("suffix", ["graphml", "gexf", "nodelink.json", "dot", "geojson"])
def test_a_graph_holds_the_last_step(result, suffix, tmp_path):
    findings = gasblend.save(result, tmp_path / f"a.{suffix}")
    assert sum("last step only" in each.message for each in findings) == 1
    assert "linepack" not in (tmp_path / f"a.{suffix}").read_text()
