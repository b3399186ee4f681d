"""The prices of gas types and of limits, beside finite differences of the objective."""

import pytest

import gasblend
from gasblend.case.records import Receipt
from tests.solving.cases import LIMITS, document, ends, line, pipe
from tools.gas_types import with_gas_types
from tools.networks import generate

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")
NETWORKS = [("trunk", 0), ("trunk", 5), ("meshed", 1), ("meshed", 3)]


def objective(case):
    return gasblend.solve(case, starts=2, bound=False, explain=False).objective


def slopes(case, base, limit):
    """By raising the limit and by lowering it. They differ where limits bind together."""
    step = 1e-5 * (abs(limit.limit) or 10)
    for change in (step, -step):
        try:
            moved = objective(gasblend.edit(case, {limit.path: limit.limit + change}))
        except gasblend.CaseError:
            continue
        if moved is not None:
            yield pytest.approx((moved - base) / change, rel=5e-3, abs=2e-8 * abs(base) / step)


@pytest.mark.parametrize(("shape", "seed"), NETWORKS)
def test_gas_prices_are_slopes(shape, seed):
    case = gasblend.load(with_gas_types(generate(12, shape, seed), seed))
    result = gasblend.solve(case)
    step = 2e-5 * result.delivery.withdrawal.mean()
    for junction in result.junction.h2_fraction.dropna().index[2::5]:
        for name in case.gas_type:
            supplies = (
                Receipt(junction_id=junction, gas_type=name, injection_min=s, injection_max=s)
                for s in (step, 2 * step)
            )
            one, two = (objective(case.replace(receipt={**case.receipt, "x": s})) for s in supplies)
            slope = (4 * one - two - 3 * result.objective) / (2 * step)
            price = result.junction[f"gas_price.{name}"][junction]
            assert price == pytest.approx(slope, rel=3e-3, abs=1e-3), (junction, name)


@pytest.mark.parametrize(("shape", "seed"), NETWORKS)
def test_shadow_prices_are_slopes(shape, seed):
    case = gasblend.load(with_gas_types(generate(12, shape, seed), seed))
    result = gasblend.solve(case)
    samples = {(each.path.split(".")[-1], bool(each.shadow_price)): each for each in result.binding}
    assert len(samples) >= 3
    for limit in samples.values():
        assert limit.shadow_price in list(slopes(case, result.objective, limit)), limit


def chain(table="compressor", **unit):
    """From the slack A through a unit to M, and on to a consumer at B who wants it all."""
    return document(
        version="1.1",
        junction={"A": LIMITS | {"slack_pressure": 50e5}, "M": dict(LIMITS), "B": dict(LIMITS)},
        pipe={"P": pipe("M", "B")},
        receipt={"S": {"junction_id": "A", "offer_price": 0.2}},
        delivery={"D": {"junction_id": "B", "bid_price": 0.02, "energy_max": 1e4}},
        **{table: {"U": ends("A", "M", state="open") | unit}},
    )


HYDROGEN = {
    "receipt": {
        "S": {"junction_id": "A", "offer_price": 0.2},
        "H": {"junction_id": "A", "h2_fraction": 1},
    }
}
BACKWARD = {"pipe": {"P": pipe("B", "A", is_bidirectional=True, flow_min=-5)}}
SELLER = {"transfer": {"T": {"junction_id": "B", "withdrawal_min": -2, "withdrawal_max": 0}}}


@pytest.mark.parametrize(
    ("case", "changes", "path"),
    [
        (chain(c_ratio_max=1.2), {}, "compressor.U.c_ratio_max"),
        (chain(c_ratio_max=1.2), {}, "junction.B.p_min"),
        (chain(c_ratio_max=2), {}, "junction.M.p_max"),
        (chain(c_ratio_max=2, outlet_p_max=60e5), {}, "compressor.U.outlet_p_max"),
        (chain(c_ratio_max=2, power_max=5e5, efficiency=0.8), {}, "compressor.U.power_max"),
        (chain(c_ratio_max=2, head_max=2e4, burns_gas=True), {}, "compressor.U.head_max"),
        (chain("regulator", reduction_factor_max=0.9), {}, "regulator.U.reduction_factor_max"),
        (chain("regulator"), {"pipe.P.velocity_max": 4}, "pipe.P.velocity_max"),
        (line(**BACKWARD), {}, "pipe.P.flow_min"),
        (line(**SELLER), {}, "transfer.T.withdrawal_min"),
        (line(), {"delivery.D.withdrawal_max": 5}, "delivery.D.withdrawal_max"),
        (line(), {"delivery.D.withdrawal_min": 1}, "delivery.D.energy_max"),
        (
            line(),
            {"delivery.D.bid_price": 0, "delivery.D.withdrawal_min": 1},
            "delivery.D.withdrawal_min",
        ),
        (line() | HYDROGEN, {"junction.B.h2_max": 0.05}, "junction.B.h2_max"),
        (line() | HYDROGEN, {"junction.B.h2_mole_max": 0.2}, "junction.B.h2_mole_max"),
        (
            line() | HYDROGEN,
            {"junction.B.calorific_value_min": 28},
            "junction.B.calorific_value_min",
        ),
    ],
)
def test_each_kind_of_limit_has_its_slope(case, changes, path):
    case = gasblend.edit(case, changes)
    result = gasblend.solve(case)
    (limit,) = (each for each in result.binding if each.path == path)
    found = list(slopes(case, result.objective, limit))
    assert limit.shadow_price
    assert [limit.shadow_price] * 2 == found
    assert gasblend.load_result(result.to_dict()).to_dict() == result.to_dict()


def test_limits_that_bind_together_share_the_slope_of_moving_them_all():
    case = gasblend.edit(line() | HYDROGEN, {"junction.*.h2_mole_max": 0.2})
    result = gasblend.solve(case)
    prices = [each.shadow_price for each in result.binding if each.path.endswith("h2_mole_max")]
    raised = objective(gasblend.edit(case, {"junction.*.h2_mole_max": 0.2001}))
    assert prices == pytest.approx([(raised - result.objective) / 1e-4, 0], rel=1e-3, abs=1e-6)


def test_gases_that_differ_slightly_have_prices_where_supply_just_meets_demand(shared):
    """More gas would only save the dearest offer, and here all ask the same for their energy."""
    case = gasblend.with_market(gasblend.load(shared / "peers/gaslib/GasLib-582.zip"))
    junctions = gasblend.solve(case).junction.dropna(subset="h2_fraction")
    assert junctions.ng_price.median() == pytest.approx(0.2, rel=0.05)
    assert junctions.filter(like="gas_price").notna().all(axis=None)
