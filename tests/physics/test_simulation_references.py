"""Simulation against STANET, against the optimiser, and from the command line."""

import json
import math

import pytest

import gasblend
from gasblend import simulate
from tests.physics.test_simulation import near, network
from tests.solving.cases import pipe

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")
STANET = "H_net_N pipe_1_N pipe_1_PC pipe_2_N pipe_2_PC square_N square_PC t_cross1_N t_cross1_PC"
LOOSER = {"two_valves_N": 1e-3, "square_PC": 2e-3, "pipe_2_N": 2e-3}
"""The files for which pandapipes' own tests allow more than 1e-4."""


def assert_same_state(result, dispatch):
    assert result.solved, result.message
    assert not result.violations
    for table, rows in result.state.items():
        for name, row in rows.items():
            expected = {field: dispatch.state[table][name][field] for field in row}
            assert row == near(expected, 1e-4), (table, name)


@pytest.mark.parametrize("name", [*STANET.split(), "two_valves_N", "two_valves_PC"])
def test_stanet_pressures(shared, name):
    case = gasblend.load(shared / "peers" / "pandapipes" / f"{name}.json")
    if name.endswith("_PC"):
        case = gasblend.edit(case, {"gas.friction_law": "colebrook"})
    errors = [
        abs(row["pressure"] - stated["stanet_pressure"]) / (1e5 * stated["p_stanet"])
        for junction, row in simulate(case).state["junction"].items()
        if "p_stanet" in (stated := case.junction[junction].metadata)
    ]
    assert max(errors) < LOOSER.get(name, 1e-4)


def test_schutterwald(shared):
    """The gauge pressures are those of pandapipes 0.16: its lowest, and its mean."""
    case = gasblend.load(shared / "peers" / "pandapipes" / "gas_net_schutterwald_1bar.json")
    gauge = [
        row["pressure"] - 101325 * (1 - 0.0065 * case.junction[name].elevation / 288.15) ** 5.255
        for name, row in simulate(case).state["junction"].items()
    ]
    assert (min(gauge), sum(gauge) / len(gauge)) == pytest.approx((97846.8, 98683.1), abs=0.1)


@pytest.mark.parametrize(
    "name",
    [
        "cases/eight-node-offset.json",
        "cases/forty-node-baseline.json",
        "cases/synthetic-300.json",
        "peers/matgas/case-6-elevation.m",
        "peers/matgas/case-6-no-slack.m",
        "peers/matgas/case-6-storage.m",
        "peers/gaslib/GasLib-24.zip",
        "peers/gaslib/GasLib-Integration.zip",
    ],
)
def test_a_dispatch_gives_its_state_back(shared, name):
    case = gasblend.load(shared / name)
    dispatch = gasblend.solve(case, starts=1)
    assert_same_state(simulate(case, dispatch), dispatch)


def test_a_dispatch_keeps_the_gas_that_it_left_in_a_still_pipe():
    """A blend passes the foot of a dead end that is full of natural gas, and so heavier."""
    case = network(
        {"B": 10},
        heights={"C": 300},
        pipe={"P": pipe("A", "B"), "Q": pipe("B", "C")},
        receipt={"A": {"junction_id": "A", "h2_fraction": 0.1}},
    )
    dispatch = simulate(case)
    foot, top = (dispatch.state["junction"][name] for name in "BC")
    blend_filled = top["pressure"]
    top["pressure"] = foot["pressure"] * math.exp(-9.81 * 300 / 370**2)
    assert blend_filled - top["pressure"] > 1e4
    assert_same_state(simulate(case, dispatch), dispatch)
    # No gas at rest explains these pressures on a lower hill, so they are found afresh.
    lower = gasblend.edit(case, {"junction.C.elevation": 100})
    assert_same_state(simulate(lower, dispatch), simulate(lower))


def test_a_dispatch_under_an_outage():
    case = gasblend.load("eight-node")
    dispatch = gasblend.solve(case, starts=1)
    result = simulate(gasblend.edit(case, {"pipe.P4.status": False}), dispatch)
    total = sum(row["withdrawal"] for row in dispatch.state["delivery"].values())
    assert result.state["pipe"]["P2"]["flow"] == pytest.approx(total)
    with pytest.raises(gasblend.CaseError, match="no-slack"):
        simulate(gasblend.edit(case, {"pipe.P5.status": False}), dispatch)


@pytest.mark.parametrize("size", [11, 24, 40, 4197])
def test_gaslib_with_a_slack_meets_its_nomination(shared, size):
    case = gasblend.load(shared / "peers" / "gaslib" / f"GasLib-{size}.zip")
    name, largest = max(case.receipt.items(), key=lambda item: item[1].injection_nominal)
    slack = largest.junction_id
    changes = {f"junction.{slack}.slack_pressure": case.junction[slack].p_max}
    result = simulate(gasblend.edit(case, changes))
    assert result.max_residual < 1e-6
    assert result.state["receipt"][name]["injection"] == pytest.approx(
        largest.injection_nominal, rel=1e-4
    )


def test_the_command_reports_its_defaults_and_writes_a_result_that_verifies(cli, tmp_path):
    outcome = cli("simulate", "eight-node", "-o", tmp_path / "state.json")
    assert outcome.exit_code == 0
    assert "compressors run at c_ratio_min (C1, C2, C3)" in outcome.stdout
    assert cli("verify", "eight-node", tmp_path / "state.json").exit_code == 0


def test_the_command_takes_a_dispatch(cli, tmp_path):
    path, dispatch = tmp_path / "best.json", gasblend.solve("single-pipe")
    gasblend.save(dispatch, path)
    outcome = cli("simulate", "single-pipe", "--dispatch", path, "--json")
    assert_same_state(gasblend.Result.from_dict(json.loads(outcome.stdout)), dispatch)
    assert cli("simulate", "single-pipe", "--dispatch", path, "-o", path).exit_code == 2
    other = cli("simulate", "eight-node", "--dispatch", path)
    assert other.exit_code == 1
    assert "best.json: junction: The dispatch lacks J4" in other.stderr


def test_the_command_exits_with_3_on_a_collapse_and_refuses_that_as_a_dispatch(cli, tmp_path):
    path = tmp_path / "none.json"
    outcome = cli("simulate", "eight-node", "--set", "delivery.D2.energy_max=9000", "-o", path)
    assert outcome.exit_code == 3
    assert "The pressure collapses" in outcome.stdout
    assert "[no-state]" in cli("simulate", "eight-node", "--dispatch", path).stderr
