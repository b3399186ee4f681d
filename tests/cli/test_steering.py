"""Seeing and steering a solve."""

import dataclasses
import inspect
import json
import logging
import subprocess
import sys

import pytest

import gasblend
from gasblend.convert.format import ReadKeywords, ReadOptions
from gasblend.options import SolveKeywords, SolveOptions


def test_stages_go_to_the_logging_module(caplog):
    with caplog.at_level(logging.INFO, "gasblend"):
        result = gasblend.solve("single-pipe")
    assert "building the model" in caplog.text
    assert caplog.text.count("a local solve") == result.provenance["starts"]


@pytest.mark.parametrize(
    ("flags", "words"), [([], "Number of Iterations"), (["--solver", "scip_direct"], "SCIP Status")]
)
def test_the_log_stays_off_standard_output(flags, words):
    command = [sys.executable, "-m", "gasblend", "solve", "single-pipe", "--json", "--log", *flags]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(run.stdout)["objective"] == pytest.approx(1.901641, rel=1e-6)
    assert words in run.stderr
    assert "verifying and pricing" in run.stderr


def test_an_option_reaches_the_solver(cli):
    flags = ["solve", "eight-node", "--json", "--starts", "1", "--no-bound", "--solver-option"]
    result = json.loads(cli(*flags, "mu_strategy=monotone", "--solver-option", "tol=1e-8").stdout)
    assert result["objective"] == pytest.approx(89.45942)
    stopped = gasblend.solve("eight-node", explain=False, solver_options={"max_iter": 1})
    assert "did not converge" in stopped.message
    options = {"solver": "scip_direct", "explain": False, "solver_options": {"limits/time": 0}}
    assert not gasblend.solve("eight-node", **options).solved


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["max_itr=5"], "no option 'max_itr'. Did you mean \"max_iter\""),
        (["mu_strategy=quick"], "cannot take mu_strategy=quick"),
        (["max_iter=many"], "cannot take max_iter=many"),
        (["max_iter"], "NAME=VALUE"),
        (["limits/gaps=0.1", "--solver", "scip_direct"], 'Did you mean "limits/gap"'),
    ],
)
def test_a_wrong_option_is_a_usage_error(cli, flags, words):
    run = cli("solve", "single-pipe", "--solver-option", *flags)
    assert (run.exit_code, run.stdout) == (2, "")
    assert words in run.stderr


@pytest.mark.parametrize(
    ("names", "options", "keywords"),
    [
        ("solve orient sweep solve_many bench", SolveOptions, SolveKeywords),
        ("load validate", ReadOptions, ReadKeywords),
    ],
)
def test_the_public_functions_name_their_options(names, options, keywords):
    defaults = {field.name: field.default for field in dataclasses.fields(options)}
    assert keywords.__annotations__.keys() == defaults.keys() - {"progress"}
    for name in names.split():
        parameters = inspect.signature(getattr(gasblend, name)).parameters
        assert {each: parameters[each].default for each in defaults} == defaults
