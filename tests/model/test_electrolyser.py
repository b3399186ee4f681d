"""An electrolyser beside a gas supply, whose best output is known in closed form."""

import pytest

import gasblend

HHV, GAS = 141.8, 44.2  # MJ/kg
BID, GAS_PRICE = 0.05, 0.2


def grid(delivery=None, **electrolyser):
    limits = {"p_min": 3e6, "p_max": 7e6}
    unit = {"junction_id": "A", "h2_fraction": 1, "efficiency": 0.7, "power_max": 20e6}
    unit |= {"power_price": 0.04, "offer_price": 0.5} | electrolyser
    pipe = {"diameter": 0.5, "length": 1e4, "friction_factor": 0.01}
    return {
        "format": "gasblend-case",
        "version": "1.1",
        "gas": {"natural_gas": {"calorific_value": GAS}, "hydrogen": {"calorific_value": HHV}},
        "junction": {"A": limits | {"slack_pressure": 5e6}, "B": limits},
        "pipe": {"P": {"fr_junction": "A", "to_junction": "B"} | pipe},
        "receipt": {
            "Gas": {"junction_id": "A", "offer_price": GAS_PRICE, "injection_max": 5},
            "Ely": {name: value for name, value in unit.items() if value is not None},
        },
        "delivery": {
            "D": {"junction_id": "B"} | (delivery or {"energy_max": 900, "bid_price": BID})
        },
    }


def codes(case):
    return [(finding.code, finding.path) for finding in gasblend.validate(case)]


@pytest.mark.parametrize("globally", [False, True])
def test_the_rating_binds_and_a_watt_is_worth_its_margin(globally):
    result = gasblend.solve(grid(), globally=globally)
    row, injection = result.state["receipt"]["Ely"], 14 / HHV  # 20 MW make 14 MW of hydrogen.
    assert row == pytest.approx({"injection": injection, "power": 20e6}, rel=1e-6)
    assert "power" not in result.state["receipt"]["Gas"]
    margin = 14 * BID - 0.5 * injection - 20_000 * 0.04 / 3600
    assert result.objective == pytest.approx(5 * (GAS * BID - GAS_PRICE) + margin, rel=1e-6)
    assert result.bound == pytest.approx(result.objective, rel=1e-4)
    (limit,) = (each for each in result.binding if each.path.startswith("receipt.Ely"))
    assert limit.path == "receipt.Ely.power_max"
    assert limit.shadow_price == pytest.approx(margin / 20e6, rel=1e-5)


def test_the_lower_of_its_two_limits_holds():
    result = gasblend.solve(grid(injection_max=0.05))
    assert result.state["receipt"]["Ely"]["power"] == pytest.approx(0.05 * HHV * 1e6 / 0.7)
    assert "receipt.Ely.power_max" not in [limit.path for limit in result.binding]


def test_it_stops_at_the_break_even_price_of_power():
    table = gasblend.sweep(grid(), "receipt.Ely.power_price=50:200:50 $/MWh")
    (stop,) = table.breakpoints
    assert stop.value == pytest.approx((BID - 0.5 / HHV) * 0.7 * 3.6, rel=1e-3)
    assert "Ely leaves its power limit" in stop.phrases
    assert table.column("receipt.Ely.power") == pytest.approx([20e6, 20e6, 0, 0], abs=100)
    assert "receipt.Gas.power" not in table.columns


def test_its_settlement_counts_the_electricity():
    result = gasblend.solve(grid())
    row = gasblend.settle(grid(), result).suppliers.loc["receipt", "Ely"]
    assert row["cost"] == pytest.approx(0.5 * 14 / HHV + 800 / 3600, rel=1e-6)
    assert row["earnings"] == pytest.approx(14 * BID, rel=1e-5)


def test_verification_sees_a_wrong_power_and_a_lower_rating():
    result = gasblend.solve(grid())
    (broken,) = gasblend.verify(grid(power_max=19.9e6), result).findings
    assert (broken.code, broken.path) == ("limit-broken", "receipt.Ely.power_max")
    assert not gasblend.verify(grid(power_price=0.041), result)
    data = result.to_dict()
    data["receipt"]["Ely"]["power"] *= 0.99
    assert "electric power" in gasblend.verify(grid(), data).findings[0].message


def test_a_simulation_breaks_the_rating():
    case = grid({"withdrawal_fixed": 4}, injection_nominal=0.2)
    with pytest.warns(gasblend.CaseWarning, match="above power_max"):
        result = gasblend.simulate(case)
    (broken,) = result.violations
    assert broken.path == "receipt.Ely.power_max"
    assert broken.value == pytest.approx(result.state["receipt"]["Ely"]["power"])
    assert broken.value == pytest.approx(0.2 * HHV * 1e6 / 0.7)


def test_a_remedy_names_the_rating_that_would_do():
    case = grid({"withdrawal_fixed": 4}, power_max=5e6)
    case["junction"]["A"]["h2_min"] = 0.01  # At the inlet, which the checks do not weigh.
    result = gasblend.solve(case)
    ways = {way[0].path: way[0].value for way in result.relaxations if len(way) == 1}
    assert ways["receipt.Ely.power_max"] == pytest.approx(0.04 * HHV * 1e6 / 0.7, rel=2e-3)


def test_the_checks_know_the_rating():
    assert codes(grid({"energy_fixed": 5 * GAS + 13.9})) == []
    assert codes(grid({"energy_fixed": 5 * GAS + 14.1})) == [
        ("demand-above-supply", "delivery.D.energy_fixed")
    ]
    assert codes(grid(injection_min=0.1)) == [("min-above-max", "receipt.Ely.injection_min")]
    assert codes(grid(power_price=40)) == [("suspect-unit", "receipt.Ely.power_price")]
    assert codes(grid(power_max=20)) == [("suspect-unit", "receipt.Ely.power_max")]
    assert codes(grid(efficiency=None, power_price=None))[0][0] == "missing-field"


def test_it_makes_hydrogen_alone():
    assert codes(grid(h2_fraction=0.9)) == [("electrolyser-gas", "receipt.Ely.efficiency")]
    case = grid(h2_fraction=None, gas_type="hydrogen")
    case["gas"] = {"default_type": "methane"}
    # ISO 6976 gives hydrogen 286.15 kJ/mol at 15 °C.
    injection = gasblend.solve(case).state["receipt"]["Ely"]["injection"]
    assert injection == pytest.approx(14 / (286.15 / 2.01588), rel=1e-5)


def test_its_fields_take_units():
    stated = {"power_max": "5 MW", "efficiency": "65 %", "power_price": "80 $/MWh"}
    row = gasblend.edit(grid(), {f"receipt.Ely.{k}": v for k, v in stated.items()}).receipt["Ely"]
    assert (row.power_max, row.efficiency, row.power_price) == (5e6, 0.65, 0.08)


def test_a_market_scales_its_rating_and_keeps_its_price():
    row = gasblend.with_market(gasblend.load(grid()), supply_factor=2).receipt["Ely"]
    assert (row.power_max, row.offer_price) == (40e6, 0.5)


@pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")
@pytest.mark.parametrize(("name", "kind"), [("case.m", "matgas"), ("case.json", "gasmodels")])
def test_an_export_folds_it_into_a_plain_receipt(tmp_path, name, kind):
    findings = gasblend.save(grid(), tmp_path / name, format=kind)
    assert "folded into" in findings[-1].message
    row = gasblend.load(tmp_path / name).receipt["Ely"]
    assert row.injection_max == pytest.approx(14 / HHV)
    assert row.offer_price == pytest.approx(0.5 + 0.04 * HHV / 3.6 / 0.7)
