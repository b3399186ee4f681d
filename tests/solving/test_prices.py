import pytest

import gasblend
from gasblend.case.records import Receipt
from tests.solving.cases import document, line, pipe
from tools.networks import generate


def worth_of_supply(case, result, junction, fraction, share=2e-5):
    """The slope of the objective in a small, free, forced supply, by Richardson extrapolation."""
    step = share * result.delivery.withdrawal.mean()
    values = []
    for amount in (step, 2 * step):
        extra = Receipt(
            junction_id=junction, h2_fraction=fraction, injection_min=amount, injection_max=amount
        )
        larger = case.replace(receipt={**case.receipt, "extra": extra})
        values.append(gasblend.solve(larger, starts=4).objective)
    return (4 * values[0] - values[1] - 3 * result.objective) / (2 * step)


def assert_prices_are_slopes(case, junctions):
    result, compared = gasblend.solve(case), 0
    for junction in junctions:
        row = result.state["junction"][junction]
        for name, fraction in (
            ("ng_price", 0),
            ("h2_price", 1),
            ("blend_price", row["h2_fraction"]),
        ):
            if row[name] is not None:
                slope = worth_of_supply(case, result, junction, fraction)
                assert row[name] == pytest.approx(slope, rel=2e-3, abs=1e-3), (junction, name)
                compared += 1
        if row["h2_fraction"] is not None:
            heating = 44.2 + row["h2_fraction"] * (141.8 - 44.2)
            assert row["energy_price"] == pytest.approx(row["blend_price"] / heating)
    assert compared >= 2


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"delivery.D1.carbon_price": 0},
        {"delivery.D1.energy_max": 120},
        {"junction.J3.h2_min": 0.07},
        {"junction.*.h2_min": 0.05, "delivery.D1.carbon_price": 0},
        {"receipt.S2.injection_max": 0},
    ],
)
def test_single_pipe_prices_are_slopes(changes):
    case = gasblend.edit(gasblend.load("single-pipe"), changes)
    assert_prices_are_slopes(case, case.junction)


def test_eight_node_prices_are_slopes():
    case = gasblend.load("eight-node")
    assert_prices_are_slopes(case, ["J1", "J2", "J3", "J4", "J5", "J7"])


@pytest.mark.parametrize(("shape", "seed"), [("trunk", 1), ("meshed", 2)])
def test_generated_network_prices_are_slopes(shape, seed):
    case = gasblend.load(generate(30, shape, seed))
    assert_prices_are_slopes(case, list(case.junction)[2::7])


def test_where_supply_and_demand_both_bind_the_price_is_that_of_adding_supply():
    # Any price from the offer to the bid is a multiplier; extra gas would only save the offer.
    case = line(receipt={"injection_max": 10}, delivery={"energy_max": 442})
    prices = gasblend.solve(case).junction
    assert list(prices.ng_price) == pytest.approx([0.2, 0.2], abs=1e-6)
    assert list(prices.blend_price) == pytest.approx([0.2, 0.2], abs=1e-6)


def test_hydrogen_that_cannot_arrive_is_worth_the_gas_it_would_displace():
    prices = gasblend.solve(line()).junction
    assert list(prices.h2_price) == pytest.approx([0.2 * 141.8 / 44.2] * 2)


def test_no_price_where_nothing_more_can_be_taken():
    case = line(receipt={"injection_min": 10, "injection_max": 10}, delivery={"energy_fixed": 442})
    result = gasblend.solve(case)
    assert result.state["pipe"]["P"]["flow"] == pytest.approx(10)
    assert result.junction.blend_price.isna().all()


def test_where_no_more_can_be_taken_the_price_is_that_of_taking_less():
    prices = gasblend.solve(line({"injection_min": 10}, {"energy_fixed": 442})).junction
    assert list(prices.energy_price) == pytest.approx([0.2 / 44.2] * 2)


def test_no_hydrogen_price_where_none_is_allowed():
    result = gasblend.solve(gasblend.edit(gasblend.load(line()), {"junction.B.h2_max": 0}))
    assert result.state["junction"]["B"]["h2_price"] is None
    assert result.state["junction"]["B"]["ng_price"] == pytest.approx(0.2)


@pytest.mark.parametrize("formulation", ["inflow", "paper", "hydrogen-flow"])
@pytest.mark.parametrize(
    "delivery", [None, {"junction_id": "C", "energy_max": 9, "bid_price": 1e-3}]
)
def test_a_branch_without_flow_has_no_fraction_and_no_prices(formulation, delivery):
    case = line()
    case["junction"]["C"] = case["junction"]["B"]
    case["pipe"]["Q"] = pipe("B", "C")
    case["receipt"]["H"] = {"junction_id": "A", "h2_fraction": 1, "offer_price": 0.5}
    case["junction"]["A"]["h2_max"] = 0.2
    if delivery:
        case["delivery"]["E"] = delivery
    state = gasblend.solve(document(**case), formulation=formulation).state
    assert state["pipe"]["Q"] == {"flow": 0, "h2_fraction": None, "velocity": 0}
    assert {k for k, value in state["junction"]["C"].items() if value is not None} == {"pressure"}
    assert state["junction"]["C"]["pressure"] == pytest.approx(state["junction"]["B"]["pressure"])
    assert state["junction"]["B"]["blend_price"] == pytest.approx(0.8 * 0.2 + 0.2 * 0.5)


def test_hydrogen_on_a_blend_limit_is_worth_what_adding_it_brings():
    row = gasblend.solve("eight-node").state["junction"]["J3"]
    assert row["h2_price"] == pytest.approx(0.8259, abs=2e-4)
    assert 0.1 * row["h2_price"] + 0.9 * row["ng_price"] < row["blend_price"]


@pytest.mark.parametrize("name", ["cases/forty-node-baseline", "hard/gaslib-40-congested"])
def test_prices_on_a_blend_limit_are_one_sided_slopes(shared, name):
    case = gasblend.load(shared / f"{name}.json")
    result = gasblend.solve(case, bound=False)
    served = {case.delivery[k].junction_id for k in result.delivery.query("withdrawal > 1").index}
    shares = result.junction.h2_fraction
    on_limit = [j for j in sorted(served) if shares[j] > case.junction[j].h2_max - 1e-7]
    for junction in on_limit[0], on_limit[-1]:
        for price, fraction in (("ng_price", 0), ("h2_price", 1)):
            slope = worth_of_supply(case, result, junction, fraction, 2e-3)
            assert result.junction[price][junction] == pytest.approx(slope, rel=2e-3, abs=2e-3)
