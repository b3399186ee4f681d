"""Workbooks and folders in a case's own units and currency, and the template."""

import csv

import pytest

import gasblend
from gasblend.convert.tables.starter import starter_case
from tests.convert.sheets import as_folder, as_workbook, errors_of, typed
from tests.convert.town import town_case

pytestmark = pytest.mark.filterwarnings("error::gasblend.case.findings.CaseWarning")
NORMAL_HYDROGEN = 0.08988
"""Its density in kg/m3, at 0 °C and 101,325 Pa."""


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def numbers(data, keys=()):
    if isinstance(data, dict | list):
        pairs = data.items() if isinstance(data, dict) else enumerate(data)
        return {k: v for key, item in pairs for k, v in numbers(item, (*keys, key)).items()}
    return {str(keys): data} if type(data) in (int, float) else {str((keys, data)): 0}


def varied(units):
    data = town_case().to_dict() | {"units": units, "currency": "GBP", "time": {"step": 600}}
    data["junction"]["Town"] |= {"h2_max": 0.03, "elevation": 120, "p_min": 0}
    data["receipt"]["Mixed"] = {"junction_id": "Entry", "h2_fraction": 0.1, "injection_max": 3}
    data["delivery"]["Mill"] = {"junction_id": "Town", "withdrawal_max": 2, "mass_bid_price": 1}
    data["series"] = {
        "receipt.Mixed.h2_fraction": [0.1, 0.2],
        "receipt.Mixed.injection_max": [3, 4],
        "receipt.Hydrogen.injection_max": [1, 0.5],
        "receipt.*.offer_price": [0.3, 0.4],
        "junction.*.p_min": [3e6, 3.1e6],
    }
    data["scenario"] = {
        "a": {"set": {"receipt.Gas.injection_max": 50, "junction.Town.p_max": 6e6}},
        "b": {"set": {"receipt.Hydrogen.h2_fraction": 0.5, "receipt.Hydrogen.injection_min": 0.1}},
        "c": {"set": {"junction.Town.p_max": "60 barg", "receipt.*.injection_min": 0.01}},
    }
    return gasblend.load(data)


@pytest.mark.parametrize(("units", "name"), [("eu", "a.xlsx"), ("us", "a"), ("si", "a")])
def test_a_case_and_its_scenarios_come_back(tmp_path, units, name):
    case = varied(units)
    gasblend.save(case, tmp_path / name)
    again = gasblend.load(tmp_path / name)
    for scenario in (None, *case.scenario):
        own, read = (gasblend.load(c, scenario=scenario).to_dict() for c in (case, again))
        own["scenario"] = read["scenario"] = {}
        assert numbers(read) == pytest.approx(numbers(own), rel=1e-13, abs=0)


def test_figures_come_out_as_they_were_typed(tmp_path):
    changes = {"units": "eu", "junction.Town.h2_max": "20 vol %", "junction.Town.p_min": "16 barg"}
    changes |= {"receipt.Hydrogen.offer_price": "7.3 ct/kWh"}
    gasblend.save(gasblend.edit(town_case(), changes), tmp_path)
    town, hydrogen = rows(tmp_path / "junction.csv")[2], rows(tmp_path / "receipt.csv")[1]
    assert (town["h2_max [vol %]"], town["p_min [barg]"]) == ("20.0", "16.0")
    assert hydrogen["offer_price [EUR/MWh]"] == "73.0"
    assert float(hydrogen["injection_max [Nm³/h]"]) == pytest.approx(3600 / NORMAL_HYDROGEN, 1e-3)


def priced(offer, bid, **cells):
    return typed(receipt_D1=f"offer_price [{offer}]", delivery_D1=f"bid_price [{bid}]", **cells)


@pytest.mark.parametrize(
    ("sheets", "currency", "bid"),
    [
        (priced("€/t", "EUR/MWh"), "EUR", 19 / 3600),
        (priced("ct/kg", "ct/kWh"), "EUR", 0.19 / 3.6),
        (priced("$/t", "ct/kWh"), None, 0.19 / 3.6),
        (priced("GBP/t", "£/GJ", delivery_D2="£19.00"), "GBP", 0.019),
        (priced("CHF/t", "$/GJ", delivery_D2="2 CHF/GJ"), "CHF", 0.002),
        (priced("EUR/t", "EUR/GJ", delivery_F1="carbon_price [$/t]"), "EUR", 0.019),
    ],
)
def test_prices_name_the_currency(tmp_path, sheets, currency, bid):
    case = gasblend.load(as_folder(tmp_path, sheets))
    assert case.currency == currency
    assert case.delivery["D1"].bid_price == pytest.approx(bid)


@pytest.mark.parametrize(
    ("more", "first", "second"),
    [
        (priced("EUR/t", "GBP/GJ"), "receipt, cell D1", "delivery, cell D1"),
        (priced("EUR/t", "EUR/GJ", delivery_D2="$19"), "receipt, cell D1", "delivery, cell D2"),
        ({"case": [["currency", "USD"]]}, "case, cell B1", "receipt, cell D1"),
        (
            {"scenario": [["path", "a"], ["delivery.D1.bid_price", "2 p/kWh"]]},
            "receipt, cell D1",
            "scenario, cell B2",
        ),
        (
            {"series": [["step", "delivery.D1.bid_price [USD/GJ]"], [1, 2]]},
            "receipt, cell D1",
            "series, cell B1",
        ),
    ],
)
def test_a_second_currency_names_both_cells(tmp_path, more, first, second):
    sheets = priced("EUR/t", "EUR/GJ") | more | {"version": [["version", "1.1"]]}
    finding = errors_of(as_workbook(tmp_path, sheets))[0]
    assert (finding.code, finding.place) == ("two-currencies", f"sheet {second}")
    assert first in finding.message


def test_a_file_of_series_keeps_to_the_currency(tmp_path):
    path = tmp_path / "day.csv"
    path.write_text("step,delivery.Homes.bid_price [GBP/MWh]\n1,40\n2,50\n")
    assert gasblend.load(town_case(), series=path).currency == "GBP"
    assert [f.code for f in errors_of(starter_case(), series=path)] == ["two-currencies"]


def test_the_template_solves_and_its_result_is_in_its_units(tmp_path, cli):
    assert cli("template", tmp_path / "case").exit_code == 0
    result = gasblend.solve(tmp_path / "case")
    gasblend.save(result, tmp_path / "out")
    gasblend.save(result, tmp_path / "out.csv")
    hill = rows(tmp_path / "out" / "binding.csv")[0]
    assert list(hill.values())[:4] == ["junction.Hill.h2_mole_max", "20.0", "20.0", "vol %"]
    raised = {f"junction.{name}.h2_mole_max": "20.1 vol %" for name in ("Hill", "Village")}
    more = gasblend.solve(gasblend.edit(result.case, raised))
    assert hill["shadow_price_unit"] == "EUR/h per vol %"
    gain = 3600 * (more.objective - result.objective) / 0.1
    assert float(hill["shadow_price"]) == pytest.approx(gain, rel=0.02)
    assert rows(tmp_path / "out" / "junction.csv")[0]["pressure [barg]"] == "15.0"
    gas, hydrogen = rows(tmp_path / "out" / "receipt.csv")
    assert float(gas["injection [MW]"]) + float(hydrogen["injection [MW]"]) == pytest.approx(120)
    mass = result.state["receipt"]["Hydrogen"]["injection"]
    assert float(hydrogen["injection [Nm³/h]"]) == pytest.approx(
        3600 * mass / NORMAL_HYDROGEN, 1e-3
    )
    long = {(r["id"], r["field"], r["unit"]): r["value"] for r in rows(tmp_path / "out.csv")}
    assert long["Hydrogen", "injection", "Nm³/h"] == hydrogen["injection [Nm³/h]"]
    assert float(long["", "objective", "EUR/h"]) == pytest.approx(3600 * result.objective)


@pytest.mark.parametrize(("units", "currency"), [("eu", "EUR"), ("us", "USD"), ("si", None)])
def test_the_template_has_round_figures_and_a_day_to_switch_on(tmp_path, cli, units, currency):
    assert cli("template", tmp_path, "--units", units).exit_code == 0
    steady = gasblend.load(tmp_path)
    assert (steady.units, steady.currency, dict(steady.series)) == (units, currency, {})
    for name in ("junction", "pipe", "receipt", "delivery"):
        cells = [cell for row in rows(tmp_path / f"{name}.csv") for cell in row.values()]
        assert max(map(len, cells)) < 10
    path = tmp_path / "series.csv"
    path.write_bytes(path.read_bytes().replace(b"# ", b""))
    demand = gasblend.load(tmp_path).series["delivery.Homes.energy_fixed"]
    assert sum(demand) / 24 == pytest.approx(steady.delivery["Homes"].energy_fixed)


def test_a_result_over_time_is_in_the_units_too(tmp_path):
    case = gasblend.edit(starter_case(), {"series.delivery.Homes.energy_fixed": [50, 70]})
    gasblend.save(gasblend.simulate(case), tmp_path)
    assert [row["delivery.Homes.energy [MW]"] for row in rows(tmp_path / "delivery.csv")] == [
        "50.0",
        "70.0",
    ]
    assert rows(tmp_path / "junction.csv")[1]["junction.Entry.pressure [barg]"] == "15.0"
