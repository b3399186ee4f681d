"""A case as a dict of DataFrames, and its tables as DataFrames again."""

import copy
import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import gasblend
from gasblend.case.schema import blank_case, table_names
from gasblend.digest import case_digest
from tests.convert.random_cases import random_case

pytestmark = pytest.mark.filterwarnings("error")

LIMITS = {"p_min": 3_101_325, "p_max": 7e6}
PIPE = {"diameter": 0.5, "friction_factor": 0.01}
EXPECTED = blank_case() | {
    "currency": "EUR",
    "gas": {"temperature": 283.15},
    "junction": {"1": LIMITS | {"slack_pressure": 6e6}, "2": LIMITS, "3": LIMITS},
    "pipe": {
        "a": PIPE | {"fr_junction": "1", "to_junction": "2", "length": 1e4},
        "b": PIPE | {"fr_junction": "2", "to_junction": "3", "length": 2e4, "flow_max": 300},
    },
    "receipt": {"7": {"junction_id": "1", "offer_price": 0.25}},
    "delivery": {"D": {"junction_id": "3", "energy_max": 100, "bid_price": 0.02}},
}


@pytest.fixture
def parts():
    junction = {"p_min [barg]": 30, "p_max": 7e6, "slack_pressure [bar]": [60, None, None]}
    pipe = {
        "From": [1, 2],
        "To": [2.0, 3.0],
        "length [km]": [Decimal(10), "20"],
        "Diameter (mm)": pd.array([500, 500], "Int64"),
        "friction_factor": np.float32([0.01, 0.01]),
        "flow_min": [-np.inf, np.nan],
        "flow_max": [np.inf, 300],
        "velocity_max": pd.array([pd.NA, pd.NA], "Float64"),
        "status": pd.array([None, None], "boolean"),
        "name": [pd.NaT, None],
    }
    delivery = {
        "id": ["D"],
        "junction_id": pd.Categorical([3]),
        "energy_max [MW]": [100],
        "bid_price [EUR/MWh]": [72],
    }
    receipt = {"junction_id": np.int64(1), "offer_price": "0.25 EUR/kg", "injection_max": np.inf}
    return {
        "gas": {"temperature": "10 °C", "default_type": np.nan},
        "junction": pd.DataFrame(junction, index=[1, 2, 3]),
        "pipe": pd.DataFrame(pipe, index=["a", "b"]),
        "receipt": {np.int64(7): receipt | {"name": pd.NA}},
        "delivery": pd.DataFrame(delivery),
    }


def errors(source):
    return [(f.code, f.path, f.place) for f in gasblend.validate(source) if f.severity == "error"]


def tables_of(case, units=None):
    settings = {k: v for k, v in case.to_dict().items() if k not in blank_case()}
    return settings | {table: case.table(table, units) for table in table_names()}


def test_frames_give_the_case_that_was_typed_and_stay_as_they_are(parts):
    before = copy.deepcopy(parts)
    case = gasblend.load(parts, defaults={"receipt.h2_fraction": 0})
    assert case == gasblend.load(EXPECTED)
    assert json.loads(json.dumps(case.to_dict()))["pipe"] == EXPECTED["pipe"]
    assert repr(parts["receipt"]) == repr(before["receipt"])
    assert parts["gas"]["temperature"] == "10 °C"
    for table in ("junction", "pipe", "delivery"):
        pd.testing.assert_frame_equal(parts[table], before[table])


@pytest.mark.parametrize(
    ("change", "code", "path", "place"),
    [
        ({"length [km]": [1, np.inf]}, "not-finite", "pipe.b.length", "row b, column length [km]"),
        ({"length [km]": [1, None]}, "missing-field", "pipe.b.length", "row b, column length [km]"),
        ({"flow_min": [np.inf, 0]}, "not-finite", "pipe.a.flow_min", "row a, column flow_min"),
        ({"To": [2, 9]}, "unknown-junction", "pipe.b.to_junction", "row b, column To"),
        ({"To": [2, np.nan]}, "missing-field", "pipe.b.to_junction", "row b, column To"),
        ({"flow_max": [1, True]}, "wrong-type", "pipe.b.flow_max", "row b, column flow_max"),
        ({"length": 5}, "duplicate-column", "pipe", "column length"),
        ({"id": [4, 4.0]}, "duplicate-id", "pipe.4", "row b, column id"),
        ({"id": [4, np.nan]}, "empty-id", "pipe", "row b, column id"),
    ],
)
def test_a_mistake_is_told_by_table_row_and_column(parts, change, code, path, place):
    parts["pipe"] = parts["pipe"].assign(**change)
    assert errors(parts) == [(code, path, f"DataFrame pipe, {place}")]


def test_repeated_labels_are_told_apart(parts):
    pipe = parts["pipe"]
    [(_, _, place)] = errors(parts | {"pipe": pipe.set_axis(["a", "a"])})
    assert place == "DataFrame pipe, row a at position 1, column id"
    [(_, _, place)] = errors(parts | {"pipe": pd.concat([pipe, pipe.flow_max], axis=1)})
    assert place == "DataFrame pipe, column flow_max (no. 2)"
    twice = dict.fromkeys([7, "7"], parts["receipt"][7])
    assert errors(parts | {"receipt": twice}) == [("duplicate-id", "receipt.7", None)]


def test_an_infinity_is_not_taken_for_a_default_that_is_a_limit(parts):
    row = {"junction_id": 2, "withdrawal_min": -np.inf, "withdrawal_max": 1}
    for table in ({"T": row}, pd.DataFrame([row], ["T"])):
        [(code, path, _)] = errors(parts | {"transfer": table})
        assert (code, path) == ("not-finite", "transfer.T.withdrawal_min")


@pytest.mark.parametrize(
    "arrange",
    [
        lambda pipe: pipe.rename_axis("name"),
        lambda pipe: pipe.rename_axis("id").reset_index(),
        lambda pipe: pipe.rename_axis("id").reset_index().set_index("id", drop=False),
        lambda pipe: pipe.rename_axis("id").reset_index().set_index(["From", "To"]),
        lambda pipe: pipe.astype({"From": "string", "To": "Int8", "flow_max": "Float32"}),
    ],
)
def test_ids_are_in_the_index_or_a_column(parts, arrange):
    case = gasblend.load(parts | {"pipe": arrange(parts["pipe"])})
    assert case.to_dict()["pipe"] == EXPECTED["pipe"]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda p: {"pipe": p.assign(owner="us")}, "ignored-column"),
        (lambda p: {"pipe": p.rename(columns={"length [km]": "Length"})}, "unit-assumed"),
        (lambda p: {"notes": pd.DataFrame({"a": [1]})}, "ignored-sheet"),
    ],
)
def test_what_is_left_out_or_assumed_is_told_at_the_callers_line(parts, change, code):
    with pytest.warns(gasblend.CaseWarning, match=code) as caught:
        gasblend.load(parts | change(parts["pipe"]))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "gases",
    [
        pd.DataFrame({"methane": [0.9], "ethane": [0.1], "propane": [None]}, ["H"]),
        pd.DataFrame({"CH4 [mol %]": [90], "C2H6 [mol %]": [10]}, ["H"]),
        pd.DataFrame({"H": [0.9, 0.1]}, ["methane", "ethane"]),
        pd.DataFrame({"composition": [{"methane": 0.9, "ethane": 0.1, "propane": np.nan}]}, ["H"]),
        {"H": {"composition": pd.Series({"methane": 0.9, "ethane": 0.1, "propane": None})}},
    ],
)
def test_compositions(parts, gases):
    case = gasblend.load(parts | {"gas_type": gases})
    assert case.gas_type["H"].composition == {"methane": 0.9, "ethane": 0.1}


def test_series(parts):
    times, path = pd.date_range("2030-01-15", periods=2, freq="30min"), "delivery.D.energy_max"
    for more in (
        {"series": pd.DataFrame({f"{path} [GW]": [1, 2]}, times)},
        {"series": {path: pd.Series([1000, 2000], times)}},
        {"series": {path: np.array([1e3, 2e3])}, "time": {"step": times[1] - times[0]}},
    ):
        case = gasblend.load(parts | more)
        assert (case.series, case.time.step) == ({path: [1000, 2000]}, 1800)


def test_json_data_takes_numpy_and_integer_ids_but_no_gaps():
    row = {"junction_id": np.int32(1), "offer_price": np.float32(0.25), "status": np.True_}
    assert gasblend.load(EXPECTED | {"receipt": {7: row}}) == gasblend.load(EXPECTED)
    gap = EXPECTED | {"receipt": {7: row | {"injection_max": np.nan}}}
    assert errors(gap) == [("not-finite", "receipt.7.injection_max", None)]


def test_a_json_file_stays_strict(tmp_path):
    file = tmp_path / "case.json"
    file.write_text(json.dumps(EXPECTED | {"receipt": {"7": {"junction_id": 1}}}))
    assert [code for code, _, _ in errors(file)] == ["wrong-type"]


def test_a_workbook_that_pandas_has_read(tmp_path):
    gasblend.save("night-hydrogen", tmp_path / "case.xlsx")
    sheets = pd.read_excel(tmp_path / "case.xlsx", sheet_name=None, engine="calamine")
    assert gasblend.load(sheets) == gasblend.load("night-hydrogen")


@pytest.mark.parametrize("seed", range(5))
def test_the_tables_of_an_awkward_case_load_back(seed):
    # A column of floats cannot hold this integer.
    text = json.dumps(random_case(seed).to_dict()).replace(str(2**53 + 1), str(2**53))
    case = gasblend.load(json.loads(text))
    again = gasblend.load(tables_of(case))
    assert again == case
    assert case_digest(again) == case_digest(case)


def test_a_table_has_defaults_and_units(parts):
    case = gasblend.load(parts)
    pipe = case.table("pipe")
    assert pipe.loc["a", ["length", "status", "is_bidirectional"]].tolist() == [1e4, True, False]
    assert np.isnan(pipe.flow_max["a"])
    assert (pipe.attrs["units"]["length"], pipe.attrs["units"]["build_cost"]) == ("m", "EUR")
    us = case.table("pipe", units="us")
    assert us.loc["a", ["length", "diameter"]].tolist() == pytest.approx([1e4 / 1609.344, 19.68504])
    assert (us.attrs["units"]["length"], us.attrs["units"]["diameter"]) == ("mi", "in")
    assert case.table("junction", units="eu").p_min.tolist() == [30] * 3
    with pytest.raises(gasblend.UsageError, match='Did you mean "pipe"'):
        case.table("pipes")
    with pytest.raises(gasblend.UsageError, match="Known: si, eu, us"):
        case.table("pipe", units="metric")


@pytest.mark.parametrize("units", ["si", "eu", "us"])
def test_converted_tables_load_back_in_their_units(units):
    case = gasblend.load("eight-node")
    again = gasblend.load(tables_of(case, units))
    for table in ("junction", "pipe", "compressor", "receipt", "delivery"):
        pd.testing.assert_frame_equal(again.table(table), case.table(table), rtol=1e-12, atol=0)
