"""What a simulation over time does with its series, its limits and its plans."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import gasblend
from gasblend import CaseError, UsageError, simulate
from gasblend.case.series import case_at
from gasblend.gas.gases import gases_of
from gasblend.policy import POLICY
from gasblend.simulation.over_time.transport import Batches, compacted
from gasblend.verification.over_time_simulation.cells import Cells
from tests.physics.test_simulation_random import network
from tests.solving.cases import DIAMETER, LENGTH, LIMITS, ends, pipe
from tests.time.simulated import HOUR, pipeline, restless, values

DEMAND = "delivery.D.withdrawal_fixed"


def with_series(case, series, **time):
    return gasblend.load(case.to_dict() | {"version": "1.1", "series": series, "time": time})


def broken(result):
    return {each.path: each for each in result.violations}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_constant_series_give_the_steady_state(seed):
    case = network(seed, size=12, devices=0.25, hills=30)
    steady = simulate(case)
    result = simulate(with_series(case, {"junction.J0.p_min": [1e5] * 3}))
    for table, field, near in (
        ("junction", "pressure", {"rel": 1e-5}),
        ("pipe", "flow", {"abs": 1e-3}),
    ):
        for name, row in steady.state[table].items():
            found = result.series[f"{table}.{name}.{field}"]
            assert found == pytest.approx([row[field]] * 3, **near)
            assert found[-1] == pytest.approx(found[0], rel=1e-7, abs=1e-6)
    assert broken(result).keys() == broken(steady).keys()


def test_the_linepack_is_that_of_the_steady_profile():
    result = simulate(pipeline({DEMAND: [15, 15]}))
    high, low = (result.state["junction"][name]["pressure"] for name in "AB")
    mean = 2 / 3 * (high**3 - low**3) / (high**2 - low**2)
    held = mean / 370**2 * math.pi / 4 * DIAMETER**2 * LENGTH
    assert result.series["pipe.P.linepack"] == pytest.approx([held] * 2, rel=2e-4)


@pytest.mark.parametrize("seed", [2, 3])
def test_without_linepack_each_step_is_a_steady_state(seed):
    case = restless(seed, steps=3, has_types=True)
    case = gasblend.edit(case, {"time.has_linepack": False})
    result = simulate(case)
    for step in range(3):
        for table, rows in simulate(case_at(case, step).replace(time=None)).state.items():
            for name, row in rows.items():
                row.pop("origin", None)
                found = {field: result.series[f"{table}.{name}.{field}"][step] for field in row}
                for field, value in row.items():
                    near = pytest.approx(value, 1e-6, 1e-7) if isinstance(value, float) else value
                    assert found[field] == near, (step, table, name, field)


def gas_lost(case, result):
    """Of all gas and of hydrogen, relative to what passed. Only the pipes' series hold any."""
    series, first = result.series, np.array(result.interior["held"][0])
    packs = np.array([values(result, f"pipe.{name}.linepack") for name in case.pipe])
    held = np.column_stack([packs.sum(axis=0), result.interior["held"]])
    fractions = np.array([values(result, f"pipe.{name}.h2_fraction") for name in case.pipe])
    assert (packs * fractions).sum(axis=0) == pytest.approx(held[:, 1], rel=1e-12, abs=1e-9)
    gases, gained, passed = gases_of(case), np.zeros(len(first) + 1), 0.0
    for step in range(1, len(held)):
        now = case_at(case, step)
        gained[0] -= sum(series[f"compressor.{name}.fuel"][step] for name in case.compressor)
        gained[1:] -= result.interior["burnt"][step]
        for table, field, sign in (
            ("receipt", "injection", 1),
            ("delivery", "withdrawal", -1),
            ("storage", "withdrawal", -1),
        ):
            drawn = np.array(result.interior[f"{table}.drawn"][step])
            for at, (name, row) in enumerate(getattr(now, table).items()):
                given = sign * series[f"{table}.{name}.{field}"][step] + drawn[0, at]
                own = gases.default if table == "delivery" else gases.supplied_by(row)
                gained += given * np.array([1, *own]) - drawn[:, at]
                passed += given
    return abs((held[-1] - held[0]) / case.time.step - gained).max() / passed


@pytest.mark.parametrize("seed", [0, 1, 5, 12])
def test_each_gas_is_conserved_as_flows_turn_and_stop(seed):
    case = restless(seed, steps=5, hills=30, has_types=seed % 2)
    result = simulate(case)
    assert result.max_residual < 1e-6
    flows = [values(result, f"pipe.{name}.flow") for name in case.pipe]
    assert any(each.min() < -0.01 and each.max() > 0.01 for each in flows)
    assert gas_lost(case, result) < 1e-8


def test_gas_that_turns_back_leaves_in_the_opposite_order():
    """A transfer puts in three gases, an hour of each, and then takes them back."""
    case = pipeline(
        {
            "transfer.T.withdrawal_nominal": [-2, -2, -2, 2, 2, 2],
            "transfer.T.h2_fraction": [0, 0.2, 0, 0, 0, 0],
        },
        delivery={"withdrawal_fixed": 0},
        transfer={"T": {"junction_id": "B", "withdrawal_min": -5, "withdrawal_max": 5}},
    )
    found = simulate(case).series["junction.B.h2_fraction"]
    assert found == pytest.approx([0, 0.2, 0, 0, 0.2, 0], abs=1e-9)


def test_a_demand_for_energy_is_met_while_a_front_passes():
    series = {"receipt.S.h2_fraction": [0] + [0.1] * 9}
    result = simulate(pipeline(series, delivery={"energy_fixed": 500}))
    assert result.series["delivery.D.energy"] == pytest.approx([500] * 10, rel=1e-6)
    masses = result.series["delivery.D.withdrawal"]
    assert [masses[0], masses[-1]] == pytest.approx([500 / 44.2, 500 / (0.9 * 44.2 + 14.18)])
    assert not result.violations


def behind(table, series, **unit):
    """A unit between the slack A and the pipe, which now starts at M."""
    junctions = {"A": LIMITS | {"slack_pressure": 50e5}, "M": LIMITS, "B": LIMITS}
    tables = {"junction": junctions, "pipe": {"P": pipe("M", "B")}}
    return pipeline(series, **tables, **{table: {"U": ends("A", "M", **unit)}})


def test_a_regulator_closes_until_the_linepack_is_used_up():
    series = {"regulator.U.outlet_p_setpoint": [50e5] + [40e5] * 9, DEMAND: [3] * 10}
    result = simulate(behind("regulator", series))
    assert result.series["regulator.U.state"] == ["open"] + ["closed"] * 4 + ["open"] * 5
    spare = 10e5 / 370**2 * math.pi / 4 * DIAMETER**2 * LENGTH
    missed = broken(result)["regulator.U.outlet_p_setpoint"]
    assert (missed.start, missed.limit) == (HOUR, 40e5)
    assert missed.duration == pytest.approx(spare / 3, abs=HOUR / 2)


def test_a_part_that_is_cut_off_from_the_slack_lives_on_its_linepack():
    case = behind("compressor", {"compressor.U.c_ratio_setpoint": [1.2] * 3}, c_ratio_max=2)
    plan = simulate(case)
    series = plan.series | {
        "compressor.U.state": ["open", "closed", "open"],
        "compressor.U.flow": [10, 0, 10],
    }
    result = simulate(case, replace(plan, series=series))
    assert result.series["receipt.S.injection"][1] == 0
    assert np.diff(result.series["pipe.P.linepack"])[0] == pytest.approx(-10 * HOUR)


def test_limits_are_reported_with_their_time_and_worst_value():
    store = {"junction_id": "A", "injection_max": 9, "withdrawal_max": 9, "ramp_max": 1 / HOUR}
    store |= {"inventory_max": 5 * HOUR, "inventory_initial": 2 * HOUR}
    series = {
        "storage.U.withdrawal_nominal": [0, 2, 2, -1, -1, -1],
        "junction.B.p_min": [30e5, 30e5, 49e5, 49.5e5, 30e5, 30e5],
    }
    result = simulate(pipeline(series, storage={"U": store}))
    assert values(result, "storage.U.inventory") / HOUR == pytest.approx([2, 4, 6, 5, 4, 3])
    found = {
        k: (v.limit, v.value, v.start / HOUR, v.duration / HOUR) for k, v in broken(result).items()
    }
    assert found == {
        "storage.U.ramp_max": pytest.approx((1 / HOUR, 3 / HOUR, 1, 2)),
        "storage.U.inventory_max": pytest.approx((5 * HOUR, 6 * HOUR, 2.5, 1.5)),
        "junction.B.p_min": pytest.approx((49.5e5, result.series["junction.B.pressure"][0], 2, 2)),
    }


def test_a_peak_between_the_ends_of_two_steps_is_not_hidden():
    """What enters in an hour of little flow leaves in minutes."""
    series = {"receipt.S.h2_fraction": [0, 0.1] + [0] * 8, DEMAND: [5, 5] + [17] * 8}
    case = pipeline(series)
    case["junction"]["B"]["h2_max"] = 0.05
    result = simulate(case)
    peak = broken(result)["junction.B.h2_max"]
    assert max(result.series["junction.B.h2_fraction"]) < 0.05
    assert peak.value == pytest.approx(0.1)
    assert peak.duration == pytest.approx(
        result.series["receipt.S.injection"][1] * HOUR / 17, abs=300
    )


def test_a_collapse_is_reported_with_its_time():
    result = simulate(pipeline({DEMAND: [10, 10, 60, 60, 60]}))
    assert (result.status, result.series) == ("no_solution", {})
    assert result.message.startswith("In step 3, ")
    assert "collapses" in result.message


def test_a_replay_starts_from_its_plans_state_and_converges():
    case = gasblend.load(pipeline({DEMAND: [5, 15, 8]}, {"step": 600, "segment_length": 60e3}))
    plan = simulate(case)
    other = case.replace(series={DEMAND: [12, 12, 12]})
    again = simulate(other, plan)
    assert again.series["junction.B.pressure"] == pytest.approx(plan.series["junction.B.pressure"])
    assert broken(again)[DEMAND].value == 5
    coarse, fine, finest = (
        values(simulate(case, plan, step=step, segment_length=length), "junction.B.pressure")
        for step, length in ((600, 60e3), (20, 10e3), (10, 5e3))
    )
    assert abs(fine - finest).max() < 0.5 * abs(coarse - finest).max()


def test_a_replay_gives_a_customer_of_energy_its_energy():
    series = {"receipt.S.h2_fraction": [0] + [0.1] * 5}
    plan = simulate(pipeline(series, delivery={"energy_max": 700}))
    lean = simulate(
        pipeline({"receipt.S.h2_fraction": [0] * 6}, delivery={"energy_max": 800}), plan
    )
    assert plan.series["delivery.D.withdrawal"][-1] < 0.9 * 700 / 44.2
    assert lean.series["delivery.D.withdrawal"] == pytest.approx([700 / 44.2] * 6)


def test_pipes_that_nothing_fills_have_no_linepack():
    case = pipeline({DEMAND: [1, 2]})
    case["junction"] |= {"X": LIMITS, "Y": LIMITS}
    case["pipe"]["Q"], case["valve"] = pipe("X", "Y"), {"V": ends("B", "X", state="closed")}
    result = simulate(case)
    assert result.series["junction.Y.pressure"] == [None, None]
    assert "pipe.Q.linepack" not in result.series
    assert gasblend.verify(case, result.to_dict())


def test_a_steady_dispatch_holds_where_no_series_sets_an_amount():
    case = gasblend.load("eight-node")
    dispatch = gasblend.solve(case)
    amount = dispatch.state["delivery"]["D1"]["withdrawal"]
    series = {"delivery.D1.withdrawal_nominal": [amount, amount / 2]}
    result = simulate(with_series(case, series), dispatch)
    assert result.series["delivery.D1.withdrawal"] == pytest.approx([amount, amount / 2])
    for name, row in dispatch.state["compressor"].items():
        assert result.series[f"compressor.{name}.c_ratio"] == pytest.approx([row["c_ratio"]] * 2)
    for name, row in dispatch.state["junction"].items():
        assert result.series[f"junction.{name}.pressure"][0] == pytest.approx(row["pressure"])


def test_a_plan_of_another_case_is_refused():
    case = gasblend.load(pipeline({DEMAND: [5, 15]}))
    plan = simulate(case)
    lacking = {path: each for path, each in plan.series.items() if "delivery" not in path}
    for other, stated, words in (
        (pipeline({DEMAND: [5, 15, 5]}), plan, "2 steps of 3600 s, but the case has 3"),
        (case_at(case, 0).replace(time=None), plan, "no series"),
        (case, replace(plan, series=lacking), "delivery.D.withdrawal"),
        (case, replace(plan, interior={}), "state of the pipes"),
    ):
        with pytest.raises(CaseError, match=words):
            simulate(other, stated)


def test_too_many_steps_and_segments_are_refused_before_any_is_made(monkeypatch):
    monkeypatch.delattr(Cells, "__init__")
    with pytest.raises(CaseError, match="25,000,000"):
        simulate(pipeline({DEMAND: [10] * 1000}, {"segment_length": 1}))
    with pytest.raises(CaseError, match="too many"):
        simulate(pipeline({DEMAND: [10] * 10}), step=1e-3)


@pytest.mark.parametrize("step", [0, -1, math.nan, math.inf, "60", True])
def test_a_step_must_be_a_positive_number(step):
    with pytest.raises(UsageError, match="step must be"):
        simulate(pipeline({DEMAND: [10]}), step=step)


def test_a_steady_case_takes_no_step():
    with pytest.raises(UsageError, match="only for a case with series"):
        simulate("single-pipe", step=60)


def test_too_many_batches_are_merged_where_they_are_most_alike():
    cells = Cells(case_at(gasblend.load(pipeline({DEMAND: [10]})), 0), LENGTH)
    rng, count = np.random.default_rng(0), 1000
    blend = 1e-4 * rng.random((1, count))
    blend[0, 500] = 0.1
    mass = rng.uniform(1, 2, count)
    merged = compacted(Batches(np.zeros(count, dtype=int), mass, blend), cells)
    assert len(merged.mass) <= (cells.counts[0] + 2) * POLICY.batches
    assert merged.blend.max() == pytest.approx(0.1)
    assert merged.blend[0] @ merged.mass == pytest.approx(blend[0] @ mass, rel=1e-13)


def test_the_command_writes_a_result_that_verifies_and_replays(cli, tmp_path):
    case, result = tmp_path / "day.json", tmp_path / "result.json"
    case.write_text(json.dumps(pipeline({DEMAND: [5, 15]}, {"start": "2030-01-15T06:00"})))
    assert cli("simulate", case, "-o", result).exit_code == 0
    assert cli("verify", case, result).exit_code == 0
    finer = cli(
        "simulate", case, "--dispatch", result, "--step", 300, "--segment-length", 5000, "--json"
    )
    document = json.loads(finer.stdout)
    assert document["time"] == {"step": HOUR, "start": "2030-01-15T06:00"}
    assert len(document["interior"]["segment.pressure"][0]) == 11
    assert min(document["interior"]["moments"]) >= 12
