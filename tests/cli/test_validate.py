import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.topology.networks import network


def write(path, data):
    path.write_text(json.dumps(data), encoding="utf-8")
    return path


def test_valid_cases(cli):
    run = cli("validate", "single-pipe", "eight-node", "--strict")
    assert (run.exit_code, run.stdout) == (0, "single-pipe: valid\neight-node: valid\n")
    assert json.loads(cli("validate", "single-pipe", "--json").stdout) == []


def test_every_case_is_checked_and_left_unchanged(cli, tmp_path):
    bad = write(tmp_path / "bad.json", network("A>B C>B"))
    before = bad.read_bytes()
    run = cli("validate", bad, tmp_path / "absent.json", "single-pipe")
    assert run.exit_code == 1
    assert f"error: {bad}: pipe.CB.fr_junction: No receipt reaches delivery DC" in run.stdout
    assert "[missing-file]" in run.stdout
    assert run.stdout.endswith("single-pipe: valid\n")
    assert bad.read_bytes() == before


def test_json_lists_the_findings(cli):
    run = cli("validate", "single-pipe", "--json", "--set", "pipe.P1.to_junction=J33")
    [finding] = json.loads(run.stdout)
    assert run.exit_code == 1
    assert finding == {
        "code": "unknown-junction",
        "severity": "error",
        "path": "pipe.P1.to_junction",
        "message": 'There is no junction "J33". Did you mean "J3"?',
        "file": "single-pipe",
        "place": None,
    }


@pytest.mark.parametrize(
    ("change", "plain", "strict"),
    [("diameter=150", 0, 1), ("flow_min=-1", 0, 0), ("length=0", 1, 1)],
)
def test_strict_fails_on_warnings_but_not_on_notes(cli, change, plain, strict):
    arguments = ("validate", "single-pipe", "--set", f"pipe.P1.{change}")
    assert (cli(*arguments).exit_code, cli(*arguments, "--strict").exit_code) == (plain, strict)


@pytest.mark.parametrize("change", ["pipe.P1.to_junction=J33", "receipt.*.status=false"])
def test_solve_refuses_as_validate_does(cli, change):
    refusal = cli("solve", "single-pipe", "--set", change)
    assert (refusal.exit_code, refusal.stdout) == (1, "")
    assert refusal.stderr.startswith("error: ")
    assert cli("validate", "single-pipe", "--set", change).stdout.startswith(refusal.stderr)


def test_slack_option_mends_a_case(cli, tmp_path):
    file = write(tmp_path / "case.json", network(slacks=""))
    assert "[no-slack]" in cli("validate", file).stdout
    assert cli("validate", file, "--slack", "A=5e6").exit_code == 0


def test_long_lists_are_cut_in_text_but_not_in_json(cli, tmp_path):
    file = write(tmp_path / "case.json", network(junctions=" ".join(f"X{n}" for n in range(50))))
    assert "and 30 more [no-slack]" in cli("validate", file).stdout
    assert len(json.loads(cli("validate", file, "--json").stdout)) == 50


@pytest.mark.parametrize(
    "arguments", [(), ("single-pipe", "--set", "x"), ("single-pipe", "--from", "x")]
)
def test_wrong_usage_exits_2(cli, arguments):
    assert cli("validate", *arguments).exit_code == 2


def imports_of(*arguments):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "gasblend", *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=Path(__file__).resolve().parents[2],
        timeout=120,
    )
    assert run.returncode in (0, 1), run.stderr
    names = {line.rpartition("|")[2].strip().partition(".")[0] for line in run.stderr.splitlines()}
    assert "jsonschema_rs" in names
    return names


def test_validating_and_converting_import_no_solver(tmp_path):
    heavy = {"pyomo", "casadi", "numpy", "pandas"}
    short = {"DB": {"energy_max": None, "energy_fixed": 100}}
    arcs = "A>B C>B B>D D>E E>B"
    data = network(
        arcs, "A", "B C", junctions="Z", delivery=short, receipt={"SA": {"injection_max": 1}}
    )
    assert not imports_of("validate", "single-pipe") & {*heavy, "networkx", "jsonschema"}
    assert not imports_of("validate", write(tmp_path / "bad.json", data)) & (heavy - {"numpy"})
    assert not imports_of("convert", "single-pipe", tmp_path / "out.json") & heavy
    assert (tmp_path / "out.json").exists()
