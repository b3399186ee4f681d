"""What is shown, against figures worked out by hand."""

import random

import pytest

import gasblend
from gasblend.case.schema import fields, table_names
from gasblend.digest import case_digest
from gasblend.gas.gases import gases_of
from gasblend.units.display import display_of
from gasblend.units.reading import read_quantity
from tests.units.town import HYDROGEN, METHANE, normal_volume, town

SECTIONS = {
    "case": ("gas", "natural_gas", "hydrogen", "compression", "time"),
    "result": (None, "objective_parts", "time"),
}
MOLES = 60e3 / (0.8 * METHANE[0] + 0.2 * HYDROGEN[0])
"""What the town takes in a second, at its limit of 20 vol %."""


@pytest.fixture(scope="module")
def solved():
    return gasblend.solve(town())


@pytest.mark.parametrize(
    ("units", "path", "stored", "shown"),
    [
        ("si", "junction.A.p_min", 17e5, "17 bar"),
        ("eu", "junction.A.p_min", 17e5, "15.9868 barg"),
        ("us", "junction.A.p_min", 7e6, "1000.57 psig"),
        ("us", "loss_resistor.R.p_loss", 1e5, "14.5038 psi"),
        ("us", "gas.temperature", 288.15, "59 °F"),
        ("us", "pipe.AB.length", 16093.44, "10 mi"),
        ("eu", "pipe.AB.diameter", 0.2, "200 mm"),
        ("us", "compressor.C.power_max", 1e6, "1341.02 hp"),
        ("us", "compressor.C.head_max", 2989.067, "1000 ft·lbf/lb"),
        ("eu", "receipt.ely.power_max", 1e7, "10 MW"),
        ("us", "delivery.homes.energy_max", 1, "81.8914 MMBtu/d"),
        ("us", "delivery.homes.bid_price", 0.01, "10.5506 EUR/MMBtu"),
        ("eu", "delivery.homes.carbon_price", 0.08, "80 EUR/t"),
        ("si", "delivery.homes.carbon_price", 0.08, "0.08 EUR/kg"),
        ("eu", "junction.A.wobbe_min", 46.8, "13 kWh/m³"),
        ("eu", "pipe.AB.build_cost", 12e6, "12000000 EUR"),
    ],
)
def test_a_field_is_shown_in_the_chosen_units(units, path, stored, shown):
    assert display_of(town(units=units)).text(path, stored) == shown


def test_what_was_typed_comes_back():
    case = town()
    display, ely = display_of(case), case.receipt["ely"]
    assert display.text("junction.C.h2_max", case.junction["C"].h2_max) == "20 vol %"
    assert display.text("receipt.ely.injection_max", ely.injection_max) == "10 MW"
    assert display.at("receipt.ely.offer_price").typed(ely.offer_price) == 20
    assert display.at("junction.A.slack_pressure").typed(case.junction["A"].slack_pressure) == 16


@pytest.mark.parametrize("units", ["si", "eu", "us"])
@pytest.mark.parametrize("kind", SECTIONS)
def test_every_label_reads_back(units, kind):
    case, chance = town(units=units), random.Random(16)
    display, gases = display_of(case), gases_of(case)
    for table in (*table_names(kind), *SECTIONS[kind]):
        for name, field in fields(table, kind).items():
            if field.unit is None:
                continue
            blend, value = gases.blend(None, chance.random()), chance.random()
            value *= {"Pa": 1e7, "K": 400}.get(field.unit, 1)
            shown = (each.unit(table, name, kind) for each in (display, display.for_files))
            for unit in filter(None, (*shown, display.second(table, name, kind))):
                label = "mass %" if unit.label == "%" else unit.label
                text = f"{unit.of(blend).number(value)!r} {label}"
                assert read_quantity(text, field, gases, blend) == pytest.approx(value, rel=1e-12)


def test_a_flow_is_the_volume_of_the_gas_that_is_there(solved):
    display = display_of(town())
    unit, flows = display.column(solved.state, "pipe", "flow")
    assert unit.label == "Nm³/h"
    expected = {"AB": 0.8 * normal_volume(0), "CB": -normal_volume(0.2)}
    assert flows == pytest.approx({k: 3600 * MOLES * v for k, v in expected.items()}, rel=1e-4)
    assert display.row(solved.state, "pipe", "CB")["h2_fraction"] == pytest.approx(20, rel=1e-5)
    energy = display.second("receipt", "injection", "result")
    supplied = display.column(solved.state, "receipt", "injection", energy)[1]
    assert supplied["ely"] == pytest.approx(0.2 * MOLES * HYDROGEN[0] / 1e3, rel=1e-5)


def test_hydrogen_by_volume_is_that_of_the_mix_of_several_gases():
    changes = {"receipt.gas.gas_type": "low_calorific", "junction.*.h2_mole_max": 0.1}
    case = town(**changes)
    state = gasblend.solve(case).state
    shares = display_of(case).column(state, "pipe", "h2_fraction")[1]
    assert shares == pytest.approx({"AB": 0, "CB": 10}, abs=1e-4)


def test_a_shadow_price_is_per_shown_unit(solved):
    """A further vol % puts more hydrogen, at 10 EUR/MWh less, into the same 60 MW."""
    display = display_of(town())
    prices = [display.shadow_price(solved, x) for x in solved.binding if x.path.endswith("h2_max")]
    gain = 60 * 10 * METHANE[0] * HYDROGEN[0] / (0.8 * METHANE[0] + 0.2 * HYDROGEN[0]) ** 2 / 100
    assert sum(price for price, _ in prices) == pytest.approx(gain, rel=1e-4)
    assert {label for _, label in prices} == {"EUR/h per vol %"}


def test_a_series_follows_the_blend_of_each_step():
    case = town(**{"series.junction.*.h2_max": "[0, 20] vol %", "time.has_linepack": False})
    flows = display_of(case).series(gasblend.solve(case), "delivery.homes.withdrawal")[1]
    expected = [60e3 / METHANE[0] * normal_volume(0), MOLES * normal_volume(0.2)]
    assert flows == pytest.approx([3600 * each for each in expected], rel=1e-4)


def test_an_inert_gas_keeps_its_price_by_mass():
    case = town(**{"receipt.inert": {"junction_id": "A", "gas_type": "nitrogen"}})
    assert display_of(case).text("receipt.inert.offer_price", 0.1) == "0.1 EUR/kg"


def test_the_settings_change_no_answer(solved):
    plain = gasblend.edit(town(), {"units": None, "currency": None})
    assert case_digest(plain) == case_digest(town())
    assert gasblend.solve(plain).state == solved.state


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "a.graphml", "a.gexf"])
def test_the_settings_survive_a_file(name, tmp_path):
    gasblend.save(town(units="us"), tmp_path / name)
    case = gasblend.load(tmp_path / name)
    assert (case.units, case.currency) == ("us", "EUR")
