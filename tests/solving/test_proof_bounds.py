"""Bounds and global optima, against references, closed forms and brute force."""

import json
import signal
import subprocess
import sys

import pyomo.environ as pyo
import pytest

import gasblend
from gasblend.case.findings import UsageError
from gasblend.nlp.backend import Budget
from gasblend.relaxation.branching import Tree
from gasblend.relaxation.tightening import Relaxation
from tests.solving.cases import CAPACITY, LIMITS, ends, line, pipe
from tests.solving.proof_cases import random_case, verified_solutions
from tests.solving.test_references import single_pipe_at
from tools.networks import generate

MARGIN = 0.02 * 44.2 - 0.2
"""What a kilogram earns in ``line``."""


@pytest.fixture(scope="module")
def expected(shared):
    return json.loads((shared / "expected.json").read_text())


def never():
    return False


def assert_proved(result, optimum, gap=1e-4):
    assert result.status == "globally_optimal"
    assert result.objective == pytest.approx(optimum, rel=1e-5, abs=1e-6)
    assert result.objective <= result.bound <= result.objective + gap * abs(optimum) + 1e-5
    assert 0 <= result.gap <= gap


def test_every_single_pipe_point_is_proved(expected):
    for point in expected["single-pipe"]["points"]:
        result = gasblend.solve(single_pipe_at(point), globally=True, starts=1)
        assert_proved(result, point["objective"])


@pytest.mark.parametrize("name", ["eight-node-offset", "eight-node-no-offset"])
def test_the_eight_node_cases_are_proved(shared, expected, name):
    result = gasblend.solve(shared / "cases" / f"{name}.json", globally=True)
    assert_proved(result, expected[name]["objective"])


@pytest.mark.parametrize("name", ["forty-node-baseline", "forty-node-counter-3"])
def test_forty_node_cases_are_proved_within_a_thousandth(shared, expected, name):
    result = gasblend.solve(shared / "cases" / f"{name}.json", globally=True, gap=1e-3)
    assert_proved(result, expected[name]["objective"], 1e-3)


def test_a_small_case_gets_a_bound_unasked():
    case = line(delivery={"energy_max": 5000})
    assert_proved(gasblend.solve(case), MARGIN * CAPACITY)
    result = gasblend.solve(case, bound=False)
    assert (result.status, result.bound, result.gap) == ("locally_optimal", None, None)


def test_an_open_gap_is_not_called_global_and_repeats(shared):
    path = shared / "cases" / "forty-node-baseline.json"
    first, second = (gasblend.solve(path, starts=2) for _ in range(2))
    assert first.status == "locally_optimal"
    assert first.gap == pytest.approx(first.bound / first.objective - 1)
    assert first.gap == second.gap > 1e-4


def test_a_large_case_gets_no_bound_unasked():
    assert gasblend.solve(generate(150), starts=1).bound is None


def test_the_polyhedral_formulation_gives_a_bound_and_an_exact_dispatch():
    result = gasblend.solve("single-pipe", formulation="polyhedral")
    assert_proved(result, 1.901641)
    assert result.provenance["formulation"] == "polyhedral"
    assert gasblend.verify("single-pipe", result).ok


@pytest.mark.parametrize("seed", sorted(set(range(24)) - {4, 17}))
def test_no_bound_is_below_a_verified_solution(seed):
    """The floor is just under each solution, where tightening is likeliest to cut it off.

    For the seeds left out, brute force finds no solution.
    """
    case, problem = random_case(seed, most_configurations=4), ["market", "load-shedding"][seed % 2]
    solutions = list(verified_solutions(case, problem, starts=1))
    assert solutions
    for solution in solutions[:2]:
        least = solution.objective - 1e-6 * (1 + abs(solution.objective))
        relaxation = Relaxation(case, problem)
        relaxation.raise_floor(least - 1e-4 * (1 + abs(least)))
        relaxation.solve(never)
        for _ in range(2):
            relaxation.tighten(never)
        assert relaxation.bound >= least
        tree = Tree(relaxation, 1e-5, lambda nodes: False)
        while tree.search(None, 20):
            pass
        assert relaxation.bound >= least


@pytest.mark.parametrize("seed", range(100, 112))
def test_a_global_solve_matches_brute_force_over_configurations(seed):
    case = random_case(seed, most_configurations=6)
    best = max(solution.objective for solution in verified_solutions(case, starts=1))
    result = gasblend.solve(case, globally=True, starts=1)
    assert result.status == "globally_optimal"
    assert result.objective >= best - 1e-4 * abs(best) - 1e-6
    assert gasblend.verify(case, result).ok


def test_the_bound_covers_a_pipe_that_is_drawn_backwards():
    case = line(delivery={"energy_max": 5000})
    case["pipe"]["Q"] = pipe("B", "A")
    assert_proved(gasblend.solve(case, globally=True, free_direction=True), 2 * MARGIN * CAPACITY)


def test_limits_on_hydrogen_are_void_where_no_gas_flows():
    case = line()
    case["junction"]["C"] = LIMITS | {"h2_min": 0.5}
    case["pipe"]["Q"] = pipe("B", "C")
    relaxation = Relaxation(gasblend.load(case), "market")
    relaxation.solve(never)
    assert relaxation.bound == pytest.approx(10 * MARGIN)


def test_a_loss_resistor_may_stand_still_below_its_loss():
    case = line(loss_resistor={"L": ends("A", "B", p_loss=15e5)})
    result = gasblend.solve(case, globally=True)
    assert_proved(result, 10 * MARGIN)
    assert result.state["loss_resistor"]["L"]["flow"] == 0
    assert result.state["junction"]["B"]["blend_price"] == pytest.approx(0.2)
    assert gasblend.verify(case, result).ok


def test_a_case_with_nothing_to_earn_is_proved():
    assert_proved(gasblend.solve(line(receipt={"offer_price": 5})), 0.0)


def test_a_restricted_model_keeps_the_bound_of_its_case():
    model = gasblend.build_model(line())
    model.pyomo.cap = pyo.Constraint(expr=model.withdrawal("D") <= 4)
    result = gasblend.solve(model, globally=True)
    assert result.status == "locally_optimal"
    assert (result.objective, result.bound) == pytest.approx((4 * MARGIN, 10 * MARGIN), rel=1e-5)


@pytest.mark.parametrize("change", ["objective", "limit"])
def test_an_altered_model_gets_no_bound(change):
    model = gasblend.build_model(line())
    if change == "objective":
        model.pyomo.objective.set_value(model.pyomo.objective.expr + 5)
    else:
        model.pyomo.pressure_squared["B"].setlb(0.01)
    result = gasblend.solve(model, globally=True)
    assert result.bound is None
    assert "nothing is proved" in result.message


def hard_case():
    return gasblend.edit(
        gasblend.load(generate(14, "meshed", 2)), {"pipe.*.is_bidirectional": True}
    )


@pytest.mark.parametrize("stage", ["tightening", "branching"])
def test_the_time_limit_leaves_the_best_answer_and_its_gap(monkeypatch, stage):
    said = []
    clock = property(lambda budget: 1000.0 if said and said[-1].startswith(stage) else 0.0)
    monkeypatch.setattr(Budget, "elapsed", clock)
    result = gasblend.solve(
        random_case(130), globally=True, starts=1, time_limit=600, progress=said.append
    )
    assert result.status in ("locally_optimal", "feasible")
    assert result.gap == pytest.approx(result.bound / result.objective - 1)
    assert result.gap > 1e-4
    assert "time limit of 600 s" in result.message


def test_an_interrupt_stops_scip_and_comes_through(capfd):
    relaxation = Relaxation(hard_case(), "market")
    relaxation.solve(never)
    tree = Tree(relaxation, 0, lambda nodes: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):  # noqa: PT012
        while tree.search(None, 500):
            pass
    assert tree.nodes < 5
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert capfd.readouterr() == ("", "")


def test_json_is_all_that_a_global_solve_prints(tmp_path):
    gasblend.save(random_case(87), tmp_path / "case.json")
    command = [sys.executable, "-m", "gasblend", "solve", tmp_path / "case.json"]
    printed = subprocess.run([*command, "--global", "--json"], capture_output=True, check=True)
    result = json.loads(printed.stdout)
    assert result["status"] == "globally_optimal"
    assert "pyscipopt" in result["provenance"]["versions"]


@pytest.mark.parametrize("options", [["--gap", "5"], ["--gap", "nan"], ["--global", "--no-bound"]])
def test_contrary_options_are_wrong_usage(cli, options):
    assert cli("solve", "single-pipe", *options).exit_code == 2


def test_a_negative_gap_is_refused():
    with pytest.raises(UsageError, match=r"0\.001 for 0\.1 %"):
        gasblend.solve("single-pipe", gap=-1)
