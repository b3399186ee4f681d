import pytest

from gasblend import CaseError, load, save
from gasblend.case.findings import UsageError
from gasblend.gas.gases import gases_of
from gasblend.market import with_market

LIMITS = {"p_min": 3e6, "p_max": 6e6}
NOMINATED = {
    "format": "gasblend-case",
    "version": "1.0",
    "gas": {"natural_gas": {"calorific_value": 50}},
    "junction": {"A": LIMITS | {"slack_pressure": 5e6}, "B": LIMITS, "x=1": LIMITS},
    "short_pipe": {key: {"fr_junction": "A", "to_junction": key} for key in ("B", "x=1")},
    "receipt": {
        "H2_B": {"junction_id": "A", "injection_min": 9, "injection_max": 9},
        "blend": {"junction_id": "A", "h2_fraction": 0.25, "injection_nominal": 1},
    },
    "delivery": {
        "fixed": {"junction_id": "B", "withdrawal_fixed": 4},
        "free": {"junction_id": "B", "withdrawal_max": 3, "withdrawal_min": 1, "mass_bid_price": 2},
        "energy": {"junction_id": "x=1", "energy_fixed": 70, "carbon_price": 0.1},
    },
}


@pytest.fixture
def case():
    return load(NOMINATED)


def test_deliveries_bid_for_their_nominated_energy(case):
    rows = with_market(case).delivery.values()
    assert [row.energy_max for row in rows] == [200, 150, 70]
    assert [row.withdrawal_nominal for row in rows] == [4, 3, None]
    assert {(row.bid_price, row.mass_bid_price, row.withdrawal_min) for row in rows} == {
        (0.019, 0, 0)
    }
    assert [row.carbon_price for row in rows] == [0, 0, 0.1]
    assert {row.carbon_price for row in with_market(case, carbon_price=0).delivery.values()} == {0}


def test_receipts_offer_from_nothing_up_to_their_limit(case):
    fixed, blend = with_market(case, supply_factor=2).receipt.values()
    assert (fixed.injection_min, fixed.injection_max, fixed.offer_price) == (0, 18, 0.2)
    assert (blend.injection_max, blend.offer_price) == (None, pytest.approx(0.35))


def test_a_nominated_supply_stays_readable(case):
    assert with_market(case).receipt["H2_B"].injection_nominal == 9


def test_sources_leave_other_receipts_alone_and_are_not_added_twice(case):
    market = with_market(case, hydrogen={"B": 2, "A": None}, hydrogen_price=1.5)
    added = [row for key, row in market.receipt.items() if key not in case.receipt]
    assert [(r.junction_id, r.injection_max, r.offer_price, r.h2_fraction) for r in added] == [
        ("B", 2, 1.5, 1),
        ("A", None, 1.5, 1),
    ]
    assert with_market(market, hydrogen={"B": 2, "A": None}, hydrogen_price=1.5) == market


@pytest.mark.parametrize("limit", [0, 0.02, 0.2, 1])
def test_a_blend_limit_by_mole(case, limit):
    market = with_market(case, blend_limit=limit, blend_basis="mole")
    gases = gases_of(case)
    limits = [gases.mole_fraction([row.h2_max]) for row in market.junction.values()]
    assert limits == pytest.approx([limit] * 3)


@pytest.fixture
def real():
    types = {
        "lean": {"composition": {"methane": 0.8, "nitrogen": 0.2}},
        "town": {"composition": {"methane": 0.5, "hydrogen": 0.5}},
    }
    receipts = {
        key: {"junction_id": "A", "gas_type": key, "injection_max": most}
        for key, most in (("methane", 3), ("lean", 1), ("town", 0))
    }
    gas = {"default_type": "methane"}
    return load(NOMINATED | {"version": "1.1", "gas": gas, "gas_type": types, "receipt": receipts})


def test_gas_types_ask_one_price_for_their_energy_and_another_for_their_hydrogen(real):
    market = with_market(real, gas_price=0.3, hydrogen_price=2)
    methane, hydrogen = 0.8 * 16.0425 / (0.8 * 16.0425 + 0.2 * 28.0134), 2.0159 / 18.0584
    expected = [0.3, 0.3 * methane, 0.3 * (1 - hydrogen) + 2 * hydrogen]
    assert [row.offer_price for row in market.receipt.values()] == pytest.approx(expected, 1e-4)
    assert market.delivery["fixed"].energy_max == pytest.approx((3 + methane) * 55.572, 1e-4)


def test_with_gas_types_a_limit_by_mole_stays_one_and_replaces_that_by_mass(real):
    by_mass = with_market(real, blend_limit=0.01)
    by_mole = with_market(by_mass, blend_limit=0.2, blend_basis="mole")
    assert {(row.h2_max, row.h2_mole_max) for row in by_mole.junction.values()} == {(1, 0.2)}
    assert with_market(by_mole, blend_limit=0.01) == by_mass


def test_a_wobbe_band_holds_where_there_is_a_delivery(cli, real, tmp_path):
    source, out = tmp_path / "in.json", tmp_path / "out.json"
    save(real, source)
    cli("market", source, "-o", out, "--wobbe-min", 46.5, "--wobbe-max", "15 kWh/m3")
    bands = [(row.wobbe_min, row.wobbe_max) for row in load(out).junction.values()]
    assert bands == [(None, None), (46.5, 54), (46.5, 54)]
    assert "quality-unreachable" in cli("market", source, "-o", out, "--wobbe-min", 56).stderr
    with pytest.raises(UsageError, match="52, is above the highest, 50"):
        with_market(real, wobbe_min=52, wobbe_max=50)


def test_mistakes_are_explained(case):
    with pytest.raises(CaseError, match='Did you mean "B"'):
        with_market(case, hydrogen=["b"])
    with pytest.raises(UsageError, match=r"For 20 %, write 0\.2"):
        with_market(case, blend_limit=20)
    with pytest.raises(UsageError, match="bid price must be a finite number"):
        with_market(case, bid_price=float("nan"))
    with pytest.raises(UsageError, match="0 or more"):
        with_market(case, hydrogen={"B": -1})


def test_the_command_writes_what_the_library_makes(cli, case, tmp_path):
    source, out = tmp_path / "in.json", tmp_path / "out.json"
    save(case, source)
    sources = ("--hydrogen", "B=2.5", "--hydrogen", "x=1")
    run = cli("market", source, "-o", out, *sources, "--blend-limit", 0.1, "--gas-price", 0.3)
    assert "bids for 420 MJ/s" in run.output
    expected = with_market(case, hydrogen={"B": 2.5, "x=1": None}, blend_limit=0.1, gas_price=0.3)
    assert load(out) == expected
    assert cli("market", source, "-o", out, "--hydrogen", "B=lots").exit_code == 2
    assert cli("market", source, "-o", out, "--hydrogen", "C").exit_code == 1
    assert load(out) == expected
