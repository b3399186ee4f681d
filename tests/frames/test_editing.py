"""Whole components, columns and series with times, through ``edit``."""

import json

import numpy as np
import pandas as pd
import pytest

import gasblend

pytestmark = pytest.mark.filterwarnings("error")

NEW = {"junction_id": "J3", "energy_max": "2 GW"}
TIMES = pd.date_range("2030-01-15", periods=2, freq="30min")
DEMAND = "delivery.D1.energy_max"


@pytest.fixture(scope="module")
def case():
    return gasblend.load("eight-node")


def test_a_component_is_added_with_units_for_its_own_gas(case):
    source = {"junction_id": "J3", "injection_max": "141.8 MW", "h2_fraction": np.int8(1)}
    changes = {"delivery.D1.2": NEW, "delivery.D1.2.priority": 3, "receipt.H": source}
    edited = gasblend.edit(case, changes)
    assert edited.delivery["D1.2"].to_dict() == NEW | {"energy_max": 2000, "priority": 3}
    assert edited.receipt["H"].injection_max == pytest.approx(1)  # Hydrogen has 141.8 MJ/kg.
    assert "H" not in case.receipt
    assert source["injection_max"] == "141.8 MW"


def test_a_gas_is_added_with_units(case):
    gas = {"composition": {"methane": "90 mol %", "ethane": 0.1}}
    added = gasblend.edit(case, {"gas_type.H": gas}).gas_type["H"]
    assert added.composition == {"methane": 0.9, "ethane": 0.1}


def test_an_id_that_exists_is_replaced_whole_and_in_place(case):
    edited = gasblend.edit(case, {"delivery.D1": NEW})
    assert edited.delivery["D1"].to_dict() == NEW | {"energy_max": 2000}
    assert list(edited.delivery) == list(case.delivery)


def test_a_row_of_a_table_or_a_record_is_copied(case):
    pipe = case.pipe["P1"]
    for row in (pipe, case.table("pipe").loc["P1"], case.table("pipe", units="eu").loc["P1"]):
        assert gasblend.edit(case, {"pipe.twin": row}).pipe["twin"] == pipe


def test_series_go_with_a_component_and_do_not_take_in_a_new_one(case):
    timed = gasblend.edit(case, {"series.delivery.*.energy_max": [1, 2]})
    edited = gasblend.edit(timed, {"delivery.D2": None, "delivery.N": NEW})
    assert edited.series == {DEMAND: [1, 2], "delivery.D3.energy_max": [1, 2]}
    with pytest.warns(gasblend.CaseWarning, match="now a steady one"):
        edited = gasblend.edit(timed, {"delivery.D*": None})
    assert (edited.delivery, edited.series) == ({}, {})


def test_what_still_names_a_removed_component_is_told(case):
    with pytest.warns(
        gasblend.CaseWarning, match=r"junction.J3: .* pipe P\d, pipe P\d, delivery D1"
    ):
        edited = gasblend.edit(case, {"junction.J3": None})
    assert "unknown-junction" in {finding.code for finding in gasblend.validate(edited)}
    sets = {"a": {DEMAND: 1}, "b": {"delivery.*.energy_max": 1}, "c": {"delivery.D1": None}}
    planned = gasblend.edit(case, {f"scenario.{k}": {"set": each} for k, each in sets.items()})
    with pytest.warns(gasblend.CaseWarning, match="named by scenario a, scenario c. Change"):
        gasblend.edit(planned, {"delivery.D1": None})
    assert list(gasblend.load(planned, scenario="c").delivery) == ["D2", "D3"]


def test_set_adds_and_removes(cli, tmp_path):
    flags = "--set", f"delivery.N={json.dumps(NEW)}", "--set", "delivery.D*=null"
    assert cli("convert", "eight-node", tmp_path / "a.json", *flags).exit_code == 0
    assert gasblend.load(tmp_path / "a.json").table("delivery").energy_max.to_dict() == {"N": 2000}


@pytest.mark.parametrize("path", ["pipe.diameter", "pipe.*.diameter", "pipe.P*.diameter"])
def test_a_column_is_set_by_id(case, path):
    in_mm = case.table("pipe", units="eu").diameter[["P4"]] * 0 + 500
    named = pd.Series({"P4": 50}, name="d [cm]")
    for values in (pd.Series({"P4": 0.5}), {"P4": "500 mm"}, in_mm, named):
        expected = gasblend.edit(case, {"pipe.P4.diameter": 0.5})
        assert gasblend.edit(case, {path: values}) == expected


def test_a_column_takes_gaps_integer_ids_and_factors(case):
    changes = {
        "pipe.7": case.pipe["P1"],
        "pipe.*.flow_max": 9,
        "pipe.flow_max": pd.Series({7: 5, "P1": np.nan, "P2": np.inf}),
        "pipe.length*": pd.Series({"P1": 2, "P2": np.nan}),
    }
    pipes = gasblend.edit(case, changes).pipe
    assert [pipes[name].flow_max for name in ("7", "P1", "P2", "P3")] == [5, None, None, 9]
    assert [pipes[name].length / case.pipe[name].length for name in ("P1", "P2")] == [2, 1]


def test_a_unit_that_outlived_arithmetic_is_not_believed(case):
    mass = case.table("delivery").energy_max / 50
    edited = gasblend.edit(case, {"delivery.withdrawal_max": mass})
    assert edited.delivery["D1"].withdrawal_max == case.delivery["D1"].energy_max / 50
    with pytest.raises(gasblend.CaseError, match="does not tell its unit"):
        gasblend.edit(case, {"pipe.length": case.table("pipe", units="eu").length.rename(None)})


def test_series_bring_their_times(case):
    edited = gasblend.edit(case, {f"series.{DEMAND}": pd.Series([1, 2], TIMES, name="x [GW]")})
    assert edited.series == {DEMAND: [1000, 2000]}
    assert edited.time.to_dict() == {"step": 1800, "start": "2030-01-15T00:00"}
    loads = pd.DataFrame({"D2": [3, 4], "D3": [5, 6]}, TIMES)
    more = gasblend.edit(edited, {"series.delivery.*.energy_max": loads})
    assert list(more.series.values()) == [[1000, 2000], [3, 4], [5, 6]]
    late = pd.Series([1, 2], TIMES.shift(1))
    for base, others in ((edited, {}), (case, {f"series.{DEMAND}": loads.D2})):
        with pytest.raises(gasblend.CaseError, match="time-mismatch"):
            gasblend.edit(base, others | {"series.delivery.D2.energy_max": late})


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("delivery.D9", None, 'no delivery "D9"'),
        ("pipe.P1.lenght", None, 'Did you mean "length"'),
        ("pipe.P1.metdata", {"owner": "us"}, 'Did you mean "metadata"'),
        ("pipe.*", {"length": 1}, "without *"),
        ("delivery.N", NEW | {"energy_fixed": 1}, "exclude each other"),
        ("delivery.N", '{"junction_id": ', "[syntax]"),
        ("pipe.length", pd.Series({"P1": 1, "P9": 1}), 'no pipe "P9"'),
        ("pipe.Q*.length", {"P1": 1}, 'no pipe "P1" among "Q*"'),
        ("pipe.length", pd.Series([1, 2], ["P1", "P1"]), "more than one row"),
        ("pipe.length", pd.Series({"P1": np.inf}), '"no limit" in length'),
        (DEMAND, pd.Series(1, TIMES), f"set series.{DEMAND}"),
        ("pipe.length", pd.DataFrame({"length": [1]}), "a column for each id"),
    ],
)
def test_bad_changes(case, path, value, words):
    with pytest.raises(gasblend.CaseError) as caught:
        gasblend.edit(case, {path: value})
    [finding] = caught.value.findings
    assert words in str(finding)
