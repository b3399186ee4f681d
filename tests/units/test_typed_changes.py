"""Units, factors and currencies in changes, scenarios and sweeps."""

import pytest

import gasblend
from gasblend.case.findings import did_you_mean
from gasblend.study.axes import read_grid
from tests.units.town import HYDROGEN, METHANE, normal_volume, town

pytestmark = pytest.mark.filterwarnings("error::gasblend.CaseWarning")

KG_PER_NM3 = METHANE[1] / 1e3 / normal_volume(0)
MJ_PER_KG = METHANE[0] / METHANE[1]
UNPRICED = gasblend.edit(town(), {"currency": None})
SHOPS = {"delivery.shops": {"junction_id": "B", "withdrawal_max": "3600 Nm3/h"}}


def value(case, path):
    table, name, field = path.split(".")
    return getattr(getattr(case, table)[name], field)


@pytest.mark.parametrize(
    ("path", "text", "expected", "within"),
    [
        ("delivery.homes.energy_max", "87.6 GWh/a", 10, 1e-12),
        ("delivery.homes.energy_max", "3600 Nm³/h", KG_PER_NM3 * MJ_PER_KG, 1e-5),
        ("delivery.homes.withdrawal_max", "10 MW", 10 / MJ_PER_KG, 1e-5),
        ("pipe.AB.flow_max", "31.536 Mio. Nm3/a", KG_PER_NM3, 1e-5),
        # Methane weighs 0.6798 kg/m³ at 15 °C, and 0.04236 lb/ft³ at 60 °F.
        ("pipe.AB.flow_max", "1 bcm/a", 0.6798e9 / 31.536e6, 1e-4),
        ("pipe.AB.flow_max", "1 MMcf/d", 0.04236e6 * 0.45359237 / 86400, 2e-4),
        ("receipt.gas.offer_price", "3.6 ct/kWh", 0.01 * MJ_PER_KG, 1e-5),
        ("receipt.ely.offer_price", "4 €/kg", 4, 0),
        ("pipe.AB.build_cost", "1.5 M€", 1.5e6, 0),
        # With the same combustion temperature, 1 MJ/m³ at 15 °C is 1.0553 at 0 °C.
        ("junction.A.calorific_value_min", "10 kWh/Nm3", 36 / 1.0553, 1e-4),
    ],
)
def test_a_change_takes_any_unit(path, text, expected, within):
    assert value(town(**{path: text}), path) == pytest.approx(expected, rel=within)


def test_a_quality_per_normal_volume_is_that_of_a_case_metered_so():
    """Methane's Wobbe index at 0 °C follows from its heat and its molar mass."""
    density = METHANE[1] / 28.96546 * 0.999419 / (1 - METHANE[2] ** 2)
    wobbe = METHANE[0] / 1e3 / normal_volume(0) / density**0.5
    case = town(**{"junction.A.wobbe_min": f"{wobbe / 3.6} kWh/Nm3"})
    assert case.junction["A"].wobbe_min == pytest.approx(50.724, rel=3e-5)


def test_a_new_row_is_read_for_its_own_gas():
    row = {"junction_id": "B", "injection_max": "5 MW", "h2_fraction": "100 vol %"}
    case = town(**{"receipt.new": row}, **SHOPS)
    assert case.receipt["new"].injection_max == pytest.approx(5 * HYDROGEN[1] / HYDROGEN[0])
    assert case.delivery["shops"].withdrawal_max == pytest.approx(KG_PER_NM3, rel=1e-5)


@pytest.mark.parametrize(
    "change",
    [
        {"delivery.*.energy_max*": 1.1},
        {"delivery.*.energy_max": "*=1.1"},
        {"delivery.*.energy_max*": "110 %"},
        {"delivery.homes.energy_max": 33, "delivery.homes.energy_max*": 2},
    ],
)
def test_a_factor_passes_over_rows_without_the_field(change):
    case = gasblend.edit(town(**SHOPS), change)
    assert [row.energy_max for row in case.delivery.values()] == [66, None]
    scenario = town(**SHOPS, **{"scenario.cold": {"set": change}})
    assert gasblend.load(scenario, scenario="cold").delivery == case.delivery


@pytest.mark.parametrize(
    "typed", ["[1, 2e0] bar", "1,2 bar", "1 2bar", ["1 bar", 2e5], "[1e5, 2e5]"]
)
def test_a_series_may_have_a_unit(typed):
    assert town(**{"series.junction.C.p_min": typed}).series == {"junction.C.p_min": [1e5, 2e5]}


def test_a_factor_scales_a_series_too():
    case = town(**{"series.junction.*.p_min": [1e5, 2e5]})
    scaled = gasblend.edit(case, {"junction.C.p_min*": 2})
    assert scaled.junction["C"].p_min == 4e5
    assert scaled.series["junction.C.p_min"] == [2e5, 4e5]
    assert scaled.series["junction.B.p_min"] == [1e5, 2e5]
    alone = gasblend.edit(case, {"series.junction.*.p_min*": 3})
    assert (alone.junction, alone.series) == (case.junction, {"junction.*.p_min": [3e5, 6e5]})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"delivery.*.energy_fixed*": 2}, "no value to multiply"),
        ({"series.delivery.*.energy_max*": 2}, "no series to multiply"),
        ({"delivery.*.energy_max*": "2 MW"}, "without a unit"),
        ({"delivery.*.energy_max*": float("nan")}, "without a unit"),
        ({"delivery.*.energy_mx*": 2}, 'Did you mean "energy_max"'),
        ({"pipe.AB.status*": 2}, "takes no factor"),
        ({"pipe.AB.length*": -1}, "must be"),
        ({"time": 5, "time.step*": 2}, "must be an object"),
    ],
)
def test_a_factor_that_cannot_apply_is_explained(change, words):
    with pytest.raises(gasblend.CaseError, match=words):
        gasblend.edit(town(), change)


def test_a_sweep_converts_for_each_supplier():
    [[gas, ely]] = read_grid(town(), "receipt.*.offer_price=36:72:36 EUR/MWh").axes
    assert gas.values == pytest.approx((0.01 * MJ_PER_KG, 0.02 * MJ_PER_KG), rel=1e-6)
    assert ely.values[0] == pytest.approx(0.01 * HYDROGEN[0] / HYDROGEN[1], rel=1e-6)
    [[flow]] = read_grid(town(), {"pipe.*.flow_max": ["3600 Nm3/h", 2]}).axes
    assert flow.values == pytest.approx((KG_PER_NM3, 2), rel=1e-5)


@pytest.mark.parametrize(
    ("prices", "currency", "bid"),
    [
        (["105.505585262 p/therm"], "GBP", 0.01),
        (["105.505585262 GBp/therm"], "GBP", 0.01),
        (["36 CHF/MWh"], "CHF", 0.01),
        (["3.6 ct/kWh"], "EUR", 0.01),
        (["3.6 ct/kWh", "1 $/kg"], None, 0.01),
        (["10 $/GJ", "1 CAD/kg"], "CAD", 0.01),
    ],
)
def test_a_case_takes_the_currency_of_its_prices(prices, currency, bid):
    paths = "delivery.homes.bid_price", "receipt.ely.offer_price"
    case = gasblend.edit(UNPRICED, dict(zip(paths, prices, strict=False)))
    assert (case.currency, case.delivery["homes"].bid_price) == (currency, pytest.approx(bid))


def test_two_currencies_are_an_error_that_names_both(tmp_path):
    bid, offer = "delivery.homes.bid_price", "receipt.ely.offer_price"
    with pytest.raises(gasblend.CaseError, match=f'{offer}: "£/kg" .*{bid} is in "EUR/MWh"'):
        gasblend.edit(UNPRICED, {bid: "5 EUR/MWh", offer: "5 £/kg"})
    for change in ({bid: "5 $/MWh"}, {f"series.{bid}": "[5, 6] GBP/MWh"}):
        with pytest.raises(gasblend.CaseError, match="the case's currency is EUR"):
            gasblend.edit(town(), change)
    with pytest.raises(gasblend.CaseError, match="two-currencies"):
        read_grid(town(), f"{bid}=5,6 CHF/MWh")
    gasblend.save(town(), tmp_path / "town.json")
    with pytest.raises(gasblend.CaseError, match=r"default of delivery\.carbon_price"):
        gasblend.load(tmp_path / "town.json", defaults={"delivery.carbon_price": "5 GBP/t"})
    scenarios = {f"scenario.{code}": {"set": {bid: f"5 {code}/MWh"}} for code in ("EUR", "PLN")}
    findings = gasblend.validate(gasblend.edit(UNPRICED, scenarios))
    [finding] = [each for each in findings if each.severity == "error"]
    assert (finding.code, finding.path) == ("two-currencies", "scenario.PLN")
    assert "scenario.EUR" in finding.message


def test_another_currency_is_not_taken_in_silence():
    with pytest.warns(gasblend.CaseWarning, match="without being converted"):
        assert gasblend.edit(town(), {"currency": "gbp"}).currency == "GBP"


def test_a_price_in_yen_is_not_doubted_for_its_size():
    assert not gasblend.validate(gasblend.edit(UNPRICED, {"delivery.*.bid_price": "9 ¥/kWh"}))


def test_a_hint_is_never_the_opposite_limit():
    assert did_you_mean("c_ratio_min", ["c_ratio_max"]) == ""
    with pytest.raises(gasblend.CaseError) as refusal:
        town(**{"delivery.homes.energy_min": 1})
    assert "energy_max" not in str(refusal.value)


def test_degrees_celsius_are_no_cents():
    warm = gasblend.edit(UNPRICED, {"gas.temperature": "10 C"})
    assert (warm.gas.temperature, warm.currency) == (283.15, None)
