"""What `validate` says of series, and results as tables over time."""

import pandas as pd
import pytest

import gasblend
from gasblend.case.result import Result
from gasblend.case.series import case_at


def with_series(series, changes=None, **time):
    case = gasblend.edit("single-pipe", changes or {}).to_dict()
    return case | {"series": series} | ({"time": time} if time else {})


def errors(case):
    return [each for each in gasblend.validate(case) if each.severity == "error"]


@pytest.mark.parametrize(
    ("series", "code", "words"),
    [
        ({"delivery.D9.energy_max": [1]}, "unknown-path", 'Did you mean "D1"'),
        ({"delivery.D1.energy_mx": [1]}, "unknown-path", "energy_max"),
        ({"pipe.P1.length": [1, 2]}, "series-field", "cannot change"),
        ({"time.step": [1, 2]}, "series-field", "cannot change"),
        ({"pipe.P1.status": [1, 0]}, "series-field", "not a number"),
        (
            {"delivery.D1.bid_price": [0, 0], "receipt.S1.offer_price": [1]},
            "series-length",
            "has 2",
        ),
        ({"delivery.*.energy_max": [1, -1, 3]}, "out-of-range", "In step 2"),
        ({"junction.J3.h2_max": [0.1, 0.1, 10]}, "out-of-range", "percentage"),
        ({"junction.J3.p_min": [3e6, 3e6, 9e7]}, "min-above-max", "In step 3"),
        ({"junction.J1.slack_pressure": [5e6, 9e7]}, "slack-outside-limits", "In step 2"),
        ({"receipt.S1.power_price": [0.1, 0.2]}, "missing-field", "efficiency"),
        (
            {"delivery.D1.energy_max": [1], "delivery.D1.energy_fixed": [1]},
            "conflicting-fields",
            "exclude",
        ),
    ],
)
def test_a_bad_series_is_named_with_its_cause(series, code, words):
    [found] = errors(with_series(series))
    assert found.code == code
    assert words in found.message


def test_a_start_must_be_a_time():
    [found] = errors(with_series({"delivery.D1.bid_price": [0.01]}, start="15.1.2030"))
    assert (found.code, found.path) == ("bad-time", "time.start")


@pytest.mark.parametrize(
    ("demand", "time", "words"),
    [
        ([1, 3], {}, None),
        ([2, 3], {}, "As a mean"),
        ([1, 3], {"has_linepack": False}, "In step 2"),
        ([3, 1], {}, None),
        ([3, 1], {"is_periodic": False}, "In step 1"),
    ],
)
def test_linepack_bridges_an_hour_but_not_the_horizon(demand, time, words):
    limits = {"receipt.S1.injection_max": 2.1, "receipt.S2.injection_max": 0}
    found = errors(with_series({"delivery.D1.withdrawal_fixed": demand}, limits, **time))
    assert [each.code for each in found] == ["demand-above-supply"] * bool(words)
    assert all(words in each.message for each in found)


def test_a_series_replaces_the_value_and_its_alternatives():
    case = with_series({"delivery.D1.withdrawal_fixed": [1, 2], "junction.J3.p_min": [3e6, 3e6]})
    case["junction"]["J3"]["p_min"] = 9e7
    assert not errors(case)
    row = case_at(gasblend.load(case), 1).delivery["D1"]
    assert (row.withdrawal_fixed, row.energy_max) == (2, None)


def test_what_has_no_effect_is_said():
    steady = gasblend.edit("single-pipe", {"time.step": 60, "receipt.S1.ramp_max": 1})
    shadowed = with_series({"delivery.D1.bid_price": [0.01], "delivery.*.bid_price": [0.02]})
    found = [*gasblend.validate(steady), *gasblend.validate(shadowed)]
    assert {each.path for each in found if each.code == "no-effect"} == {
        "time",
        "receipt.S1.ramp_max",
        "series.delivery.D1.bid_price",
    }


def test_a_result_gives_tables_with_a_time_index():
    series = {
        "junction.A.pressure": [1, 2],
        "junction.B.pressure": [3, None],
        "pipe.P.flow": [5, 6],
    }
    dated = {"step": 1800, "start": "2030-01-15T06:00+01:00"}
    frame = Result(status="feasible", series=series, time=dated).over_time("junction.*.pressure")
    assert list(frame) == ["junction.A.pressure", "junction.B.pressure"]
    assert frame.loc[pd.Timestamp("2030-01-15T05:30Z"), "junction.A.pressure"] == 2
    plain = Result(status="feasible", series=series, time={"step": 1800})
    assert plain.over_time().loc[pd.Timedelta(minutes=30), "pipe.P.flow"] == 6
    with pytest.raises(gasblend.UsageError, match=r"pipe\.P\.flow"):
        plain.over_time("pipe.P.flw")


def test_a_change_to_a_field_with_a_series_is_warned_of():
    with pytest.warns(gasblend.CaseWarning, match="takes the place of the series"):
        gasblend.edit("night-hydrogen", {"delivery.*.energy_max": 500})
