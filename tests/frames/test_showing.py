"""The units of frames, and what objects show of themselves."""

import re
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

import gasblend
from gasblend.case.result import Limit

NAME = "<img src=x>\x1b"


@pytest.fixture(scope="module")
def case():
    return gasblend.edit("single-pipe", {"units": "eu", "currency": "EUR", "name": NAME})


@pytest.fixture(scope="module")
def result(case):
    return gasblend.solve(case)


@pytest.fixture(scope="module")
def answers(case, result):
    vary = {"delivery.*.carbon_price": [0.0, 0.1]}
    columns = ["junction.J3.pressure", "shadow_price.junction.J3.p_min"]
    return {
        "sweep": gasblend.sweep(case, vary, columns=columns),
        "capacity": gasblend.capacity(case, "J3"),
        "outages": gasblend.outages(case, "pipe.P1"),
        "settlement": gasblend.settle(case, result),
    }


def test_a_results_table_is_converted_only_on_request(case, result):
    own, eu = result.junction, result.table("junction", units="eu")
    assert [own.attrs["units"][c] for c in ("pressure", "energy_price")] == ["Pa", "EUR/MJ"]
    assert [eu.attrs["units"][c] for c in ("pressure", "energy_price")] == ["barg", "EUR/MWh"]
    assert eu.pressure.tolist() == pytest.approx((own.pressure / 1e5 - 1.01325).tolist())
    assert eu.energy_price.tolist() == pytest.approx((3600 * own.energy_price).tolist())
    with pytest.raises(gasblend.UsageError, match="case="):
        gasblend.load_result(result.to_dict()).table("junction", units="eu")
    read = gasblend.load_result(result.to_dict(), case=case)
    pd.testing.assert_frame_equal(read.table("junction", units="eu"), eu)


def test_values_over_time(case):
    series = {"junction.J1.pressure": [2e5, 3e5], "compressor.C1.state": ["open", "open"]}
    result = gasblend.Result(status="feasible", series=series, time={"step": 900}, case=case)
    assert result.over_time().attrs["units"] == {"junction.J1.pressure": "Pa"}
    us = result.over_time(units="us")
    assert us.attrs["units"] == {"junction.J1.pressure": "psig"}
    assert us.iloc[0].tolist() == [pytest.approx(98_675 / 6894.757), "open"]


def test_the_frames_of_studies_carry_their_units(answers):
    assert answers["sweep"].table.attrs["units"] == {
        "delivery.*.carbon_price": "EUR/kg",
        "objective": "EUR/s",
        "junction.J3.pressure": "Pa",
        "shadow_price.junction.J3.p_min": "EUR/s per Pa",
    }
    assert answers["capacity"].table.attrs["units"]["injection"] == "kg/s"
    assert answers["outages"].table.attrs["units"]["unserved_energy"] == "MJ/s"
    assert answers["settlement"].consumers.attrs["units"]["payment"] == "EUR/s"


def test_displays_are_in_the_cases_units_and_keep_text_as_text(case, result, answers):
    payments = answers["settlement"].totals["payments"]
    figures = [
        (case, f"{case.pipe['P1'].length / 1000:g} km"),
        (result, f"objective {3600 * result.objective:.6g} EUR/h"),
        (answers["sweep"], "0 to 100 EUR/t"),
        (answers["capacity"], "Nm³/h"),
        (answers["outages"], f"{case.delivery['D1'].energy_max:g} MW unserved"),
        (answers["settlement"], f"{3600 * payments:.6g} EUR/h"),
    ]
    for shown, figure in figures:
        page = shown._repr_html_()
        assert figure in page
        assert "&lt;img src=x&gt;" in page
        assert "<img" not in page
        assert repr(shown).isprintable()


def test_a_verification_shows_why_it_failed(case, result):
    assert repr(gasblend.verify(case, result)).startswith("<Verification: passed")
    failed = gasblend.verify(gasblend.edit(case, {"pipe.P1.length": 1}), result)
    assert repr(failed).startswith("<Verification: failed, 1 finding")
    assert "pipe.P1" in failed._repr_html_()


def test_displays_stay_short(case, result):
    names = [f"{k:0>400}" for k in range(2000)]
    junctions = dict.fromkeys(names, case.junction["J1"].replace(slack_pressure=5e6))
    large = case.replace(junction=junctions, name="x" * 9000, description="y" * 9000)
    broken = tuple(Limit(f"junction.{name}.p_min", 1, 0) for name in names)
    state = {"junction": dict.fromkeys(names, result.state["junction"]["J1"])}
    long = replace(result, state=state, violations=broken, cut_off=tuple(names), message="z" * 9000)
    for shown in (large, long):
        assert len(repr(shown)) < 200
        assert len(re.sub("<.*?>", "", shown._repr_html_())) < 3000
    assert "2,000 junctions" in repr(large)
    assert "and 1,995 more" in long._repr_html_()


def test_a_case_that_was_broken_by_hand_can_still_be_shown(case):
    broken = case.replace(pipe={"P1": case.pipe["P1"].replace(length="long")})
    assert "1 pipe" in broken._repr_html_()


def test_plain_work_does_not_import_pandas():
    code = (
        "import sys, gasblend as g; case = g.edit('single-pipe', {'delivery.D1': None});"
        "g.validate(case.to_dict()); case._repr_html_(); sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_stored_result_knows_its_currency(case):
    assert "EUR/s" in repr(gasblend.load_result(gasblend.solve(case).to_dict()))
