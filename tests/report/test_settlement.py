from dataclasses import replace

import pytest

import gasblend
from gasblend.case.frozen import thaw
from gasblend.case.schema import edge_tables
from gasblend.report.api import settle
from tests.solving.cases import CAPACITY, line
from tools.networks import generate

approx = pytest.approx
SHARES = ("consumer_surplus", "supplier_surplus", "congestion_rent")


def settled(source):
    case = gasblend.load(source)
    return settle(case, gasblend.solve(case, starts=1))


def without(result, junction, *prices):
    state = thaw(result.state)
    state["junction"][junction].update(dict.fromkeys(prices))
    return replace(result, state=state)


def assert_sound(case, result):
    settlement = settle(case, result)
    totals, tolerance = settlement.totals, 1e-5 * result.objective_parts["revenue"]
    assert sum(totals[name] for name in SHARES) == approx(result.objective, abs=tolerance)
    assert totals["carbon_payments"] == approx(result.objective_parts["carbon_credit"])
    assert totals["compression_cost"] == approx(result.objective_parts["compression_cost"])
    # Nobody who is free to stay away trades at a loss.
    assert settlement.consumers["surplus"].min() > -tolerance
    assert settlement.suppliers["surplus"].min() > -tolerance
    assert totals["congestion_rent"] > -tolerance
    return settlement


def test_with_room_to_spare_the_consumer_gains_everything():
    totals = settled(line()).totals
    assert totals["payments"] == approx(10 * 0.2) == totals["earnings"]
    assert [totals[name] for name in SHARES] == approx([442 * 0.02 - 2, 0, 0], abs=1e-6)


def test_a_full_pipe_earns_the_difference_of_prices():
    totals = settled(line(delivery={"energy_max": 1e5})).totals
    rent = CAPACITY * (0.02 * 44.2 - 0.2)
    assert [totals[name] for name in SHARES] == approx([0, 0, rent], abs=1e-4)


def test_a_scarce_supplier_earns_the_bid():
    settlement = settled(line(receipt={"injection_max": 5}))
    supplier = settlement.suppliers.loc["receipt", "S"]
    assert supplier["price"] == approx(0.02 * 44.2)
    assert supplier["surplus"] == approx(5 * (0.02 * 44.2 - 0.2))
    assert settlement.totals["congestion_rent"] == approx(0, abs=1e-6)


def test_consumers_pay_the_published_prices(eight_node):
    case, _ = eight_node
    settlement = assert_sound(*eight_node)
    published = case.metadata["expected"]["energy_price"]
    expected = [2000 * published[name] for name in ("J3", "J5", "J5")]
    assert settlement.consumers["payment"].tolist() == approx(expected, rel=1e-4)
    hydrogen = settlement.suppliers.loc["receipt", "S3"]["injection"]
    assert settlement.totals["co2_avoided"] == approx(hydrogen * 141.8 / 44.2 * 2.75)


def test_transfers_and_stores_stand_on_the_side_they_trade_on(every_table):
    settlement = assert_sound(*every_table)
    assert settlement.consumers.loc["transfer", "T"]["value"] == approx(2 * 0.6)
    assert settlement.suppliers.loc["storage", "ST"]["cost"] == approx(3 * 0.1)
    assert ("storage", "ST") not in settlement.consumers.index


@pytest.mark.parametrize("seed", range(6))
def test_the_money_adds_up_in_generated_networks(seed):
    case = gasblend.load(generate(30, ("trunk", "meshed")[seed % 2], seed))
    assert_sound(case, gasblend.solve(case, starts=1))


def test_the_money_adds_up_in_a_congested_network(shared):
    case = gasblend.load(shared / "cases" / "forty-node-baseline.json")
    assert assert_sound(case, gasblend.solve(case, starts=1)).totals["congestion_rent"] > 1


def test_the_rent_is_what_the_edges_earn_by_carrying_each_gas():
    case = gasblend.load("single-pipe")
    result = gasblend.solve(case)
    prices, earned = result.junction, 0.0
    for table in edge_tables():
        for name, edge in getattr(case, table).items():
            row = result.state[table][name]
            rise = prices.loc[edge.to_junction] - prices.loc[edge.fr_junction]
            share = row["h2_fraction"]
            earned += row["flow"] * (share * rise["h2_price"] + (1 - share) * rise["ng_price"])
    totals = settle(case, result).totals
    assert earned > 1
    assert totals["congestion_rent"] + totals["compression_cost"] == approx(earned)


def test_a_supplier_at_its_cap_gets_the_price_that_the_others_imply():
    case = gasblend.edit(gasblend.load("eight-node"), {"receipt.S3.injection_max": 3})
    result = gasblend.solve(case, starts=1)
    posted = result.state["junction"]["J7"]["h2_price"]
    supplier = settle(case, without(result, "J7", "h2_price")).suppliers.loc["receipt", "S3"]
    assert posted > 0.81
    assert (supplier["price"], supplier["basis"]) == (approx(posted), "implied")


def test_a_supplier_between_its_limits_is_never_paid_off_its_offer(eight_node):
    case, result = eight_node
    kinked = without(result, "J7", "h2_price")
    kinked.state["junction"]["J7"]["ng_price"] += 0.05
    supplier = settle(case, kinked).suppliers.loc["receipt", "S3"]
    assert (supplier["price"], supplier["basis"]) == (0.8, "offer")


def test_a_supplier_of_the_local_blend_gets_its_price(eight_node):
    case, result = eight_node
    suppliers = settle(case, without(result, "J1", "ng_price", "h2_price")).suppliers
    assert suppliers["basis"].tolist() == ["locational", None, "locational"]
    assert suppliers["earnings"].tolist()[:2] == approx([0.2 * suppliers["injection"].iloc[0], 0])


def test_a_consumer_without_a_price_pays_its_bid(eight_node):
    case, result = eight_node
    settlement = assert_sound(case, without(result, "J3", "blend_price", "energy_price"))
    consumer = settlement.consumers.loc["delivery", "D1"]
    assert (consumer["basis"], consumer["surplus"]) == ("bid", approx(0, abs=1e-9))


def test_where_nothing_is_traded_no_money_moves():
    assert set(settled(line(delivery={"energy_max": 0})).totals.values()) == {0}


def test_a_result_without_prices_is_refused():
    result = gasblend.solve(line(), problem="load-shedding")
    with pytest.raises(gasblend.CaseError, match="no-prices"):
        settle(line(), result)


def test_each_supplier_is_paid_the_price_of_its_own_gas(several_gases):
    case, result = several_gases
    suppliers = assert_sound(case, result).suppliers.loc["receipt"]
    assert suppliers["gas_type"].tolist() == ["lng", "lean", "bio", None]
    # Those between their limits get their offers, and the one at its cap what more would bring.
    assert suppliers["price"].tolist()[:2] == approx([0.4, 0.2], rel=1e-5)
    more = gasblend.solve(gasblend.edit(case, {"receipt.farm.injection_max": 2.01}), starts=1)
    assert suppliers["price"]["farm"] == approx(
        (more.objective - result.objective) / 0.01, rel=1e-3
    )


def test_a_gas_that_holds_hydrogen_is_paid_its_offer():
    town = {"composition": {"methane": 0.8, "hydrogen": 0.2}}
    stated = {"version": "1.1", "gas_type": {"town": town}}
    for receipt, more in (({"gas_type": "town"}, {}), ({}, {"gas": {"default_type": "town"}})):
        supplier = settled(line(receipt | {"h2_fraction": 0.01}) | stated | more).suppliers.iloc[0]
        assert (supplier["price"], supplier["basis"]) == (approx(0.2), "locational")
        own = 2.01588 / (2.01588 + 4 * 16.04246)
        assert supplier["h2_fraction"] == approx(0.01 + 0.99 * own)


def test_the_price_of_a_gas_is_implied_by_those_that_it_is_mixed_with(several_gases):
    case, result = several_gases
    kinked = without(result, "hub")
    kinked.state["junction"]["hub"]["gas_price"]["bio"] = None
    supplier = settle(case, kinked).suppliers.loc["receipt", "farm"]
    posted = result.state["junction"]["hub"]["gas_price"]["bio"]
    assert (supplier["price"], supplier["basis"]) == (approx(posted, rel=1e-5), "implied")
    kinked.state["junction"]["hub"]["gas_price"]["lean"] = None
    assert settle(case, kinked).suppliers.loc["receipt", "farm"]["basis"] == "offer"


def test_the_network_pays_for_its_fuel(several_gases):
    case, result = several_gases
    settlement = settle(case, result)
    burnt = settlement.suppliers["injection"].sum() - settlement.consumers["withdrawal"].sum()
    assert burnt > 0.01
    assert settlement.totals["fuel_cost"] == approx(0.4 * burnt, rel=1e-4)
    assert settlement.totals["compression_cost"] == 0


def test_a_store_takes_the_energy_of_the_local_gas():
    store = {"junction_id": "B", "injection_max": 0, "withdrawal_max": 1, "mass_bid_price": 1}
    case = line({"gas_type": "methane"}, storage={"U": store}, gas={"default_type": "lng"})
    consumer = settled(case | {"version": "1.1"}).consumers.loc["storage", "U"]
    assert consumer["energy"] == approx(891.51 / 16.04246)
