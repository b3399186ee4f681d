"""Whatever decides an answer is said beside it, and a fault of ours is called one."""

import json
import re

import pytest

import gasblend
from gasblend.nlp import ipopt
from gasblend.relaxation import branching
from gasblend.solving import prover
from tests.solving.cases import LIMITS, ends, line, pipe


def saved(folder, case, name="case.json"):
    (folder / name).write_text(json.dumps(case), encoding="utf-8")
    return folder / name


def test_a_warm_gas_is_the_same_gas(shared):
    row = gasblend.simulate(shared / "faults/warm.json").state["junction"]["B"]
    found = row["pressure"], row["calorific_value"], row["wobbe_index"]
    assert found == pytest.approx((38.22e5, 32.78, 42.13), rel=2e-4)


@pytest.mark.parametrize(
    ("stated", "change", "advice"),
    [
        ({"sound_speed": 370}, {"gas.temperature": 330}, "natural_gas.sound_speed=395.58"),
        ({}, {"gas.natural_gas.specific_gravity": 0.7}, "natural_gas.sound_speed=344.1"),
        ({}, {"gas.natural_gas.viscosity": 2e-5}, "only in pipes with a roughness"),
        ({}, {"gas.hydrogen.compressibility_slope": 1e-8}, "equation_of_state=linear"),
        ({}, {"compression.energy_price": 0.3}, "no compressor"),
    ],
)
def test_a_change_that_does_less_than_it_seems_says_what_to_set(stated, change, advice):
    with pytest.warns(gasblend.CaseWarning, match=advice):
        gasblend.edit(line(gas={"natural_gas": stated}), change)


def test_changes_apply_in_order(cli):
    gas, limit = "gas.natural_gas.sound_speed=340", "junction.*.h2_max=20 mol %"
    flags = ["solve", "eight-node", "--json", "--set", "delivery.*.carbon_price=0.2"]
    junctions = json.loads(cli(*flags, "--set", gas, "--set", limit).stdout)["junction"]
    assert junctions["J3"]["h2_mole_fraction"] == pytest.approx(0.2)
    assert "from 20 to 23 mol %" in cli(*flags, "--set", limit, "--set", gas).stderr


@pytest.mark.parametrize("run", [gasblend.solve, gasblend.simulate, gasblend.to_networkx])
def test_a_case_changed_by_hand_meets_the_schema(run):
    case = gasblend.load("single-pipe")
    with pytest.raises(gasblend.CaseError, match='Did you mean "ideal"'):
        run(case.replace(gas=case.gas.replace(equation_of_state="idael")))


def test_a_direction_that_binds(shared):
    result = gasblend.solve(shared / "faults/one-way-ring.json")
    assert result.objective == pytest.approx(0.928, abs=1e-3)
    assert re.search("direction of pipe L3 binds.*--free-direction gives 1.475", result.message)


def test_a_direction_that_costs_nothing_goes_unremarked():
    case = line()
    case["junction"]["C"] = dict(LIMITS)
    case["pipe"]["Q"] = pipe("B", "C")
    case["delivery"]["E"] = {"junction_id": "C", "energy_max": 9, "bid_price": 1e-3}
    assert gasblend.solve(case).message is None


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".graphml"])
@pytest.mark.parametrize("command", ["solve", "simulate"])
def test_a_result_replaces_a_case_only_with_force(cli, tmp_path, command, suffix):
    path = tmp_path / f"mine{suffix}"
    gasblend.save(gasblend.load("eight-node"), path)
    before, source = path.read_bytes(), saved(tmp_path, line(delivery={"energy_fixed": 400}))
    refused = cli(command, source, "-o", path)
    assert (refused.exit_code, path.read_bytes()) == (2, before)
    assert "--force" in refused.stderr
    assert cli(command, source, "-o", path, "--force").exit_code == 0
    assert path.read_bytes() != before
    assert cli(command, source, "-o", path).exit_code == 0  # Now it is a result.


def test_a_table_does_not_replace_a_case_either(cli, tmp_path):
    path = saved(tmp_path, line() | {"pipe": {"P": {}}})  # Even one with mistakes.
    vary = ["--vary", "delivery.D1.energy_max=100,110"]
    assert cli("sweep", "single-pipe", *vary, "-o", path).exit_code == 2
    assert cli("bench", "single-pipe", "-o", path).exit_code == 2


def test_a_bare_per_cent_gets_both_readings(cli, tmp_path):
    flags = ["market", "eight-node", "-o", tmp_path / "a.json", "--blend-limit"]
    assert re.search("20 % by mass, which is 68.3 % by volume", cli(*flags, "20%").stderr)
    assert gasblend.load(tmp_path / "a.json").junction["J1"].h2_max == 0.2
    assert "warning" not in cli(*flags, "20vol%").stderr
    assert '"2 vol%"' in cli("validate", "eight-node", "--set", "junction.J1.h2_max=2").output


def test_regulators_keep_their_set_points_where_it_costs_nothing(shared):
    result = gasblend.solve(shared / "faults/regional.json")
    assert list(result.junction.pressure[["CityGate", "DRS"]]) == pytest.approx([1701325, 501325])
    assert "set points" not in (result.message or "")


def test_a_set_point_that_is_left_is_named():
    case = line(delivery={"energy_max": 4420})
    case["junction"]["A"] = dict(LIMITS)
    case["junction"]["In"] = LIMITS | {"slack_pressure": 60e5}
    case["receipt"]["S"]["junction_id"] = "In"
    case["regulator"] = {"R": ends("In", "A", outlet_p_setpoint=45e5)}
    assert "regulator R is at 60 bar, not 45 bar" in gasblend.solve(case).message


@pytest.mark.parametrize(
    ("path", "names"),
    [("faults/choked.json", "r2.*r3"), ("peers/matgas/gaslib-582-G.m", "602, 608.*601")],
)
@pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")
def test_the_resistors_that_choke_the_flow_are_named(shared, path, names):
    result = gasblend.solve(shared / path)
    assert result.status == "infeasible"
    assert re.search(f"choked at resistor {names}", result.message)


def test_gas_near_the_speed_of_sound():
    case = line(delivery={"energy_max": 1e6})
    assert gasblend.solve(case).message is None
    case["junction"]["B"]["p_min"] = 0
    assert re.search("pipe P.*speed of sound", gasblend.solve(case).message)


def test_hydrogen_that_enters_where_no_gas_flows(cli, tmp_path):
    case = line()
    case["junction"]["End"] = dict(LIMITS)
    case["pipe"]["Q"] = pipe("B", "End", is_bidirectional=True)
    flags = ["--hydrogen", "End", "--blend-limit", "10mass%", "--carbon-price", "0.2"]
    made = cli("market", saved(tmp_path, case), "-o", tmp_path / "market.json", *flags)
    assert "H2_End can inject nothing" in made.stderr
    assert "No hydrogen enters from H2_End" in cli("solve", tmp_path / "market.json").stdout


def test_a_report_lists_the_changes(cli, tmp_path):
    cli("report", "single-pipe", "--set", "junction.J3.p_min=25 bar", "-o", tmp_path / "a.html")
    header = (tmp_path / "a.html").read_text("utf-8").partition('<dl class="cards">')[0]
    assert "junction.J3.p_min=25 bar" in header


@pytest.mark.parametrize("solver", ["ipopt", "scip_direct"])
def test_a_time_limit_is_told_in_our_words(solver):
    result = gasblend.solve("eight-node", time_limit=1e-6, solver=solver)
    assert (result.status, "the time was up" in result.message) == ("no_solution", True)


def test_an_idle_island_has_no_pressure(shared):
    pressures = gasblend.simulate(shared / "faults/island.json").junction.pressure
    assert list(pressures.isna()) == [False, False, True, True]


def test_a_supplier_and_a_consumer_may_share_a_junction():
    case = line()
    case["receipt"]["Local"] = {"junction_id": "B", "injection_max": 1}
    assert gasblend.validate(case) == []


@pytest.mark.parametrize(
    ("fault", "words"), [(ValueError("a bug"), "a bug"), (MemoryError(), "out of memory")]
)
@pytest.mark.parametrize(
    "command", [["solve"], ["sweep", "--vary", "delivery.D1.energy_max=100,110"], ["bench"]]
)
def test_a_fault_of_ours_exits_with_4(monkeypatch, command, fault, words):
    from click.testing import CliRunner

    from gasblend.cli.main import main

    def fail(*_):
        raise fault

    monkeypatch.setattr(ipopt.Ipopt, "run", fail)
    run = CliRunner().invoke(main, [*command, "single-pipe"])
    assert (run.exit_code, words in run.stderr, "no_solution" in run.output) == (4, True, False)


def test_a_failure_of_scip_is_told(monkeypatch):
    class Failing(branching.pyscipopt.Model):
        def optimize(self):
            raise Exception("SCIP: error in LP solver!")

    monkeypatch.setattr(branching.pyscipopt, "Model", Failing)
    monkeypatch.setattr(prover.Prover, "tighten", lambda *_, **__: None)  # It would close the gap.
    result = gasblend.solve("eight-node", globally=True)
    assert result.solved
    assert "SCIP failed: SCIP: error in LP solver" in result.message
