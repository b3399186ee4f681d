import json
import subprocess
import sys

import jsonschema
import pytest

import gasblend


def test_tables_are_in_bar_percent_and_megawatts(cli):
    run = cli("solve", "eight-node")
    assert run.exit_code == 0
    for text in (
        "pressure [bar]",
        "h2 [mass %]",
        "energy [MW]",
        "objective 89.45942 $/s",
    ):
        assert text in run.stdout
    row = next(line for line in run.stdout.splitlines() if line.startswith("J3")).split()
    assert (row[1], row[2], row[-1]) == ("35.21", "10.00", "0.004981")


@pytest.mark.parametrize("flags", [[], ["--global"], ["--solver", "scip_direct"]])
def test_json_is_all_that_a_real_process_prints_and_it_meets_the_schema(cli, flags):
    command = [sys.executable, "-m", "gasblend", "solve", "single-pipe", "--json", *flags]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    jsonschema.validate(result, json.loads(cli("schema", "result").stdout))
    assert result["objective"] == pytest.approx(1.901641, rel=1e-6)


def test_set_takes_units_and_verify_needs_the_same_changes(cli, tmp_path):
    changes = ["--set", "junction.J3.p_min=25 bar", "--set", "delivery.*.carbon_price=0.09"]
    path = tmp_path / "result.json"
    assert cli("solve", "single-pipe", "-o", path, *changes).exit_code == 0
    assert gasblend.load_result(path).state["junction"]["J3"]["pressure"] == pytest.approx(25e5)
    assert cli("verify", "single-pipe", path, *changes).exit_code == 0
    refused = cli("verify", "single-pipe", path)
    assert refused.exit_code == 1
    assert "junction.J3.p_min=25 bar" in refused.stderr


def test_an_infeasible_case_exits_3_with_no_state(cli):
    run = cli("solve", "single-pipe", "--json", "--set", "delivery.D1.energy_fixed=200")
    result = json.loads(run.stdout)
    assert (run.exit_code, result["objective"]) == (3, None)
    assert not {"junction", "pipe", "delivery"} & result.keys()


@pytest.mark.parametrize(
    ("arguments", "code", "text"),
    [
        (["eight-nodes"], 1, 'Did you mean "eight-node"'),
        (["single-pipe", "--set", "pipe.P1.to_junction=J33"], 1, 'Did you mean "J3"'),
        (["single-pipe", "--set", "pipe.P1.length=3 bar"], 1, "pipe.P1.length"),
        (["single-pipe", "--set", "pipe.P1.length"], 2, "PATH=VALUE"),
        (["single-pipe", "--formulation", "papr"], 2, 'Did you mean "paper"'),
        (["single-pipe", "--solver", "no-such"], 2, "cannot reach"),
        (["single-pipe", "--time-limit", "nan"], 2, "time limit"),
        (["single-pipe", "-o", "result.doc"], 2, ".xlsx"),
    ],
)
def test_mistakes_get_their_exit_code_and_cause(cli, arguments, code, text):
    run = cli("solve", *arguments)
    assert (run.exit_code, run.stdout) == (code, "")
    assert text in run.stderr


def test_the_result_cannot_replace_its_case(cli, tmp_path):
    path = tmp_path / "case.json"
    gasblend.save(gasblend.load("single-pipe"), path)
    assert cli("solve", path, "-o", path).exit_code == 2
    assert gasblend.load(path) == gasblend.load("single-pipe")


def test_cases_lists_sources_and_expected_values(cli):
    text = cli("cases").stdout
    assert "eight-node: 8 junctions, expected objective 89.45942" in text
    assert "phydras" in text
