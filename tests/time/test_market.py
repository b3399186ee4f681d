"""The market over time, against closed forms, finite differences and other programs."""

import csv
import json

import numpy as np
import pytest

import gasblend
from gasblend.case.series import case_at
from tests.time.plans import JUNCTION, document, everything, hub, pipe, solve, two_ends, wave

PRICES = "ng_price", "h2_price", "blend_price", "energy_price"
STORE = {"junction_id": "A", "injection_max": 10, "withdrawal_max": 10, "inventory_max": 600}


@pytest.mark.parametrize("name", ["single-pipe", "eight-node"])
def test_constant_series_give_the_steady_objective_and_prices(name):
    case = gasblend.load(name)
    steady = gasblend.solve(case, bound=False)
    result = solve(case.replace(series={"receipt.S1.offer_price": [0.2] * 4}))
    assert result.objective == pytest.approx(steady.objective, rel=1e-7)
    assert result.bound is None
    for junction, row in steady.state["junction"].items():
        for field in PRICES:
            found = result.series[f"junction.{junction}.{field}"]
            assert found == pytest.approx([row[field]] * 4, rel=1e-4), (junction, field)


@pytest.mark.parametrize(("name", "value"), [("eight", 86.629), ("forty", 574.346)])
def test_two_days_reach_the_values_of_a_separate_model(shared, name, value):
    result = solve(shared / "time" / f"{name}-node-day.json")
    assert result.objective == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize(
    ("case", "junction", "step", "gas", "field"),
    [
        ("night-hydrogen", "town", 18, {}, "ng_price"),
        ("night-hydrogen", "coast", 3, {"h2_fraction": 1}, "h2_price"),
        (two_ends(), "C", 5, {}, "ng_price"),
        (everything(is_periodic=False), "C", 2, {"gas_type": "rich"}, "gas_price.rich"),
    ],
)
def test_a_price_is_the_worth_of_a_gift_in_its_step(case, junction, step, gas, field):
    data, gift = gasblend.load(case).to_dict(), 1e-3
    base = solve(data, starts=1)
    steps = len(base.over_time())
    data["receipt"]["gift"] = {"junction_id": junction, **gas}
    amounts = [gift * (k == step) for k in range(steps)]
    data["series"] |= {"receipt.gift.injection_min": amounts, "receipt.gift.injection_max": amounts}
    gain = (solve(data, starts=1).objective - base.objective) * steps / gift
    assert base.series[f"junction.{junction}.{field}"][step] == pytest.approx(gain, rel=2e-3)


def test_case_6a_of_gasmodels(shared):
    """Its stored answer: a mean of 175.882 $/s, and 61.168 and 61.515 kg/s in the first steps."""
    data = gasblend.load(shared / "peers" / "matgas" / "case-6.m").to_dict()
    path = shared / "peers" / "gasmodels" / "transient" / "time-series-case-6a.csv"
    rows = list(csv.DictReader(path.read_text().splitlines()))
    data["series"] = {}
    for name in data["transfer"]:
        values = [float(row["value"]) for row in rows if row["component_id"] == name]
        hourly = np.interp(range(24), np.linspace(0, 24, len(values)), values)
        data["series"][f"transfer.{name}.withdrawal_max"] = hourly.tolist()
    result = solve(data, starts=1)
    assert result.objective == pytest.approx(175.882, rel=2e-5)
    assert result.series["receipt.1.injection"][:2] == pytest.approx([61.168, 61.515], rel=1e-4)


def test_a_store_buys_cheaply_what_it_has_room_for():
    result = solve(hub([1, 3], storage={"T": STORE}))
    assert result.series["storage.T.withdrawal"] == pytest.approx([6, -6])
    assert result.series["storage.T.inventory"] == pytest.approx([600, 0], abs=1e-4)
    assert result.objective == pytest.approx(-(16 * 1 + 4 * 3) / 2)
    assert result.series["junction.A.blend_price"] == pytest.approx([1, 3])


@pytest.mark.parametrize(("initial", "moved"), [({}, 3), ({"inventory_initial": 200}, 2)])
def test_an_open_horizon_leaves_the_store_as_full_as_it_was(initial, moved):
    result = solve(hub([3, 1], {"is_periodic": False}, storage={"T": STORE | initial}))
    assert result.series["storage.T.withdrawal"] == pytest.approx([-moved, moved])


def test_a_periodic_horizon_keeps_a_stated_inventory():
    result = solve(hub([3, 1], storage={"T": STORE | {"inventory_initial": 200}}))
    assert result.series["storage.T.inventory"] == pytest.approx([0, 200], abs=1e-4)


def test_a_store_never_takes_and_gives_at_once():
    paid = STORE | {"mass_bid_price": 5}
    result = solve(hub([1, 2], storage={"T": paid}))
    assert result.objective == pytest.approx((5 * 6 - 16 * 1 - 4 * 2) / 2)


def test_a_ramp_limits_the_change_from_step_to_step():
    case = hub([1, 3, 1, 1], receipt={"ramp_max": 0.04})
    case["receipt"]["other"] = {"junction_id": "A", "offer_price": 1.2}
    result = solve(case)
    # Each kilogram that is cut in the dear step saves 1.8, and costs at most 0.2 in each other.
    assert result.series["receipt.S.injection"] == pytest.approx([4, 0, 4, 8], abs=1e-6)
    assert "receipt.S.ramp_max" in [each.path for each in result.binding]


def test_linepack_holds_what_the_gas_law_says():
    """A wide pipe is a tank: between 30 and 70 bar it holds V·Δp/a²."""
    case = hub([1, 3], {"has_linepack": True, "step": 1e5}, receipt={"junction_id": "B"})
    case |= {"junction": dict.fromkeys("AB", JUNCTION), "requires_slack": False}
    case |= {"pipe": {"P": pipe("B", "A", 1000, 2)}, "gas": {"natural_gas": {"sound_speed": 400}}}
    full, empty = solve(case).series["pipe.P.linepack"]
    assert full - empty == pytest.approx(np.pi * 1000 * 4e6 / 400**2, rel=1e-4)


def test_a_two_way_pipe_turns_during_the_day():
    case = two_ends()
    result = solve(case, starts=1)
    flows = result.series["pipe.BC.flow"]
    assert min(flows) < -3 < 3 < max(flows)
    case["pipe"]["BC"]["is_bidirectional"] = False
    assert result.objective > solve(case, starts=1).objective + 0.1
    assert solve(case, free_direction=True, starts=1).objective >= result.objective - 1e-3


@pytest.mark.parametrize("time", [{}, {"is_periodic": False}, {"has_linepack": False}])
def test_every_kind_of_component_and_gas(time):
    result = solve(case := everything(**time), starts=1)
    assert result.status == "locally_optimal"
    assert gasblend.verify(case, json.loads(json.dumps(result.to_dict(), allow_nan=False))).ok
    assert min(result.series["junction.I.wobbe_index"]) > 47.5 - 1e-4
    assert "modes of" in result.message


@pytest.mark.parametrize("problem", ["load-shedding", "feasibility"])
def test_the_other_problems(problem):
    case = hub([1, 1], storage={"T": STORE})
    case["delivery"]["E"] = {"junction_id": "A", "withdrawal_max": 5, "priority": 2}
    case["series"] = {"receipt.S.injection_max": [30, 7]}
    # In the second step 7 come from the receipt and 6 from the store, of which 10 are fixed.
    expected = 2 * (5 + 3) / 2 if problem == "load-shedding" else 0
    assert solve(case, problem=problem).objective == pytest.approx(expected)


def test_steps_that_nothing_links_are_steady_states():
    case = gasblend.edit(
        "single-pipe",
        {"time.has_linepack": False, "series": {"delivery.D1.energy_max": [100, 140, 100]}},
    )
    result = gasblend.solve(case)
    steady = [gasblend.solve(case_at(case, k).replace(time=None)) for k in range(3)]
    assert result.objective == pytest.approx(np.mean([each.objective for each in steady]))
    assert result.objective <= result.bound <= result.objective * 1.001
    for field in PRICES:
        expected = [each.state["junction"]["J3"][field] for each in steady]
        assert result.series[f"junction.J3.{field}"] == expected
    assert gasblend.solve(case, jobs=2).series == result.series


def test_the_settlement_adds_up_to_the_objective():
    case = hub([1, 3], storage={"T": STORE})
    settled = gasblend.settle(case, result := solve(case))
    assert settled.duration == 200
    assert settled.consumers.loc[("storage", "T"), "payment"] == pytest.approx(6 * 1 / 2)
    assert settled.suppliers.loc[("storage", "T"), "earnings"] == pytest.approx(6 * 3 / 2)
    assert settled.suppliers.loc[("receipt", "S"), "price"] == pytest.approx(28 / 20)
    shares = "consumer_surplus", "supplier_surplus", "congestion_rent"
    assert sum(map(settled.totals.get, shares)) == pytest.approx(result.objective)


def narrow_line(**time):
    return document(
        junction={"A": JUNCTION | {"slack_pressure": 5e6}, "B": JUNCTION},
        pipe={"P": pipe("A", "B", 15e3, 0.2)},
        receipt={"S": {"junction_id": "A"}},
        delivery={"D": {"junction_id": "B", "withdrawal_fixed": 1}},
        series={"delivery.D.withdrawal_fixed": [5, 5, 40, 5]},
        time=time,
    )


@pytest.mark.parametrize(
    ("time", "status", "words"),
    [
        ({}, "no_solution", "delivery.D.withdrawal_fixed falls short in 1 of the steps"),
        ({"has_linepack": False}, "infeasible", "In step 3"),
    ],
)
def test_no_solution_names_the_step(time, status, words):
    result = gasblend.solve(narrow_line(**time))
    assert (result.status, result.series) == (status, {})
    assert words in result.message
    assert "step 3" in result.message


def test_too_many_steps_and_segments_are_refused():
    with pytest.raises(gasblend.CaseError, match="too many to solve"):
        gasblend.solve(
            narrow_line(segment_length=1) | {"series": {"receipt.S.offer_price": [1] * 9}}
        )


@pytest.mark.parametrize(
    "use",
    [
        gasblend.build_model,
        gasblend.orient,
        lambda case: gasblend.sweep(case, {"receipt.import.offer_price": [0.3, 0.4]}),
        lambda case: gasblend.solve(case, solver="scip"),
    ],
)
def test_what_cannot_take_series_says_so(use):
    with pytest.raises(gasblend.UsageError, match=r"has series|Only ipopt"):
        use("night-hydrogen")


def test_refining_the_segments_shrinks_what_the_replay_breaks():
    """Long segments smear a pulse of hydrogen, so the plan sends more than the far end allows."""
    case = narrow_line(step=600)
    case["junction"]["B"] = JUNCTION | {"h2_max": 0.002}
    case["pipe"]["P"] = pipe("A", "B", 4e3, 0.5)
    case["receipt"] = {
        "S": {"junction_id": "A", "offer_price": 0.3},
        "H": {"junction_id": "A", "h2_fraction": 1},
    }
    case["delivery"]["D"]["withdrawal_fixed"] = 10
    case["series"] = {"receipt.H.injection_max": [1] + [0] * 11}
    excesses = []
    for length in (1e3, 400, 100):
        case["time"]["segment_length"] = length
        result = gasblend.solve(case)
        assert "junction.B.h2_max" in [each["path"] for each in result.replay["violations"]]
        assert "finer simulation" in result.message
        excesses.append(result.replay["excess"])
    assert excesses[0] > 1.05 * excesses[1] > 1.05**2 * excesses[2]


def test_the_command_writes_a_plan_that_verifies(cli, tmp_path):
    (path := tmp_path / "case.json").write_text(
        json.dumps(hub(wave(2, 1, 4), storage={"T": STORE}))
    )
    assert cli("solve", path, "-o", tmp_path / "plan.json").exit_code == 0
    assert cli("verify", path, tmp_path / "plan.json").exit_code == 0
