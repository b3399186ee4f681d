"""The commands print, and their messages tell, in the case's units."""

import csv
import json
import re
import shlex

import pytest
from python_calamine import CalamineWorkbook

import gasblend
from tests.units.town import HYDROGEN, METHANE, normal_volume, town

HYDROGEN_MOLES = 0.2 * 60e3 / (0.8 * METHANE[0] + 0.2 * HYDROGEN[0])


@pytest.fixture
def case(tmp_path):
    gasblend.save(town(units="si"), tmp_path / "town.json")
    return tmp_path / "town.json"


def test_a_solve_prints_in_the_units_asked_for_and_stores_the_same(cli, case):
    printed = cli("solve", case, "--units", "eu").stdout
    assert re.search(r"^A +16\.00 +30\.00 ", printed, re.M)
    assert re.search(r"^homes +20\.00 ", printed, re.M)
    profit = 60 * 20 + 10 * HYDROGEN_MOLES * HYDROGEN[0] / 1e3
    assert float(re.search(r"objective (\S+) EUR/h", printed)[1]) == pytest.approx(profit, rel=1e-6)
    assert not re.search(r"kg/s|\$|MJ", printed)
    stored = [json.loads(cli("solve", case, "--json", *u).stdout) for u in ([], ["--units=us"])]
    for each in stored:
        del each["provenance"]["times"]
    assert stored[0] == stored[1]


def test_a_remedy_can_be_typed_as_it_is_shown(cli, case):
    asked = ["--set", "delivery.homes.energy_fixed=400 MW", "--set", "junction.C.p_min=9 barg"]
    failed = cli("solve", case, "--units=us", *asked)
    assert failed.exit_code == 3
    assert not re.search(r"kg/s| bar\b|Pa\b", failed.stdout)
    example = shlex.split(re.search(r"For example: (.*)", failed.stdout)[1])
    assert re.search(r"=\S+ \S", example[1])
    assert cli("solve", case, *asked, *example).exit_code == 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"junction.B.p_min": "25 barg"}, "p_min, 25 barg, is above p_max, 18.98675 barg"),
        ({"junction.A.p_max": "10 barg"}, "16 barg is outside"),
        ({"receipt.ely.injection_min": "12 MW"}, "12 MW, is above injection_max, 10 MW"),
        ({"receipt.gas.h2_fraction": "30 vol %"}, "h2_max is 20 vol %, but the leanest gas"),
        ({"junction.C.wobbe_min": "15 kWh/m3"}, "wobbe_min is 15 kWh/m³"),
        ({"pipe.AB.flow_max": "-500 Nm3/h"}, "-500 Nm³/h asks for backward flow"),
        ({"junction.C.elevation": "30 km"}, "20 km long, but C and B differ by 30000 m"),
    ],
)
def test_a_finding_quotes_what_was_typed(changes, words):
    assert words in " ".join(each.message for each in gasblend.validate(town(**changes)))


def test_verify_tells_a_broken_limit_in_the_units(cli, case, tmp_path):
    cli("solve", case, "-o", tmp_path / "result.json")
    lower = ["--set", "junction.C.h2_max=10 vol %", "--units", "eu"]
    told = cli("verify", case, tmp_path / "result.json", *lower).stderr
    assert re.search(r"The value is (20|19\.9999)\S* vol %, against 10 vol %", told)


def test_a_capacity_table_gains_columns_and_a_workbook_follows(cli, case, tmp_path):
    files = tmp_path / "c.csv", tmp_path / "c.xlsx"
    said = cli("capacity", case, "--at=C", "--units=eu", "-o", files[0], "-o", files[1]).stdout
    [row] = csv.DictReader(files[0].read_text("utf-8-sig").splitlines())
    assert list(row)[:4] == ["junction", "injection", "energy", "limited_by"]
    assert float(row["injection"]) == pytest.approx(HYDROGEN_MOLES * HYDROGEN[1] / 1e3, rel=1e-4)
    volume = 3600 * HYDROGEN_MOLES * normal_volume(1)
    assert float(row["injection [Nm³/h]"]) == pytest.approx(volume, rel=1e-4)
    assert f"({volume:.0f} Nm³/h)" in said
    header, cells = CalamineWorkbook.from_path(files[1]).get_sheet_by_index(0).to_python()
    assert (header[1], cells[1]) == ("injection [Nm³/h]", pytest.approx(volume, rel=1e-4))


def test_outages_are_told_in_the_units(cli, case):
    printed = cli("outages", case, "--component=pipe.CB", "--units=us").stdout
    assert "unserved [MMBtu/d]" in printed
    assert "4913 MMBtu/d is unserved" in printed


def test_a_breakpoint_is_told_in_the_units(cli, case):
    """Hydrogen stops paying where it costs what natural gas does."""
    vary = "receipt.ely.offer_price=22,36 EUR/MWh"
    printed = cli("sweep", case, "--units=eu", "--vary", vary).stdout
    assert re.search(r"^ +22 +\w+_optimal", printed, re.M)
    at = re.search(r"stops supplying hydrogen at (\S+) EUR/MWh", printed)[1]
    assert float(at) == pytest.approx(30, abs=0.1)


def test_methane_has_its_heating_value_per_cubic_foot(cli):
    [line] = re.findall(r"^methane .*", cli("gases", "--units", "us").stdout, re.M)
    assert float(line.split()[3]) == pytest.approx(1010.0 / 0.998, abs=0.2)


def test_a_market_takes_the_currency_of_its_terms(cli, tmp_path):
    terms = ["--bid-price=54 EUR/MWh", "--hydrogen=J2=14.18 MW", "--blend-limit=20 Vol.-%"]
    cli("market", "single-pipe", tmp_path / "m.json", *terms)
    case = gasblend.load(tmp_path / "m.json")
    assert case.currency == "EUR"
    assert list(case.receipt.values())[-1].injection_max == pytest.approx(0.1)
    refused = cli("market", "single-pipe", tmp_path / "n.json", *terms, "--gas-price=1 GBP/kg")
    assert "two-currencies" in refused.stderr
