"""Expansions whose least cost has a closed form, or was published."""

import itertools
import json
import math
import random
from dataclasses import replace

import pytest

import gasblend
from gasblend import CaseError, UsageError
from gasblend.solving.expansion.search import cheapest_first
from gasblend.solving.expansion.trials import Trials
from tests.solving.cases import CAPACITY, DIAMETER, LIMITS, ends, line, pipe

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")
HALF = DIAMETER * 0.5**0.4
"""The diameter that carries half as much."""
GASES = {
    "rich": {"composition": {"methane": 0.9, "ethane": 0.1}},
    "lean": {"composition": {"methane": 0.9, "nitrogen": 0.1}},
}


def looped(load, **tables):
    """``load`` times what P carries. The loops add 0.5, 1 and 1 of that, at 3, 5 and 6 $."""
    pipes = {
        "P": pipe("A", "B"),
        "half": pipe("A", "B", diameter=HALF, build_cost=3),
        "full": pipe("B", "A", is_bidirectional=True, build_cost=5),
        "dear": pipe("A", "B", build_cost=6),
    }
    case = line(delivery={"withdrawal_fixed": load * CAPACITY}, pipe=pipes)
    return case | {"version": "1.1"} | tables


def at_loads(**loads):
    path = "delivery.D.withdrawal_fixed"
    return {name: {"set": {path: load * CAPACITY}} for name, load in loads.items()}


def expand(case, **options):
    result = gasblend.solve(case, problem="expansion", **options)
    assert not result.solved or gasblend.verify(case, result).findings == []
    return result


@pytest.mark.parametrize(
    ("load", "cost"), [(0.999, 0), (1.001, 3), (1.499, 3), (1.501, 5), (2.4, 8), (3.499, 14)]
)
def test_loops_add_their_capacities(load, cost):
    result = expand(looped(load))
    assert (result.status, result.objective) == ("globally_optimal", cost)
    assert result.objective_parts["build_cost"] == cost
    assert cost * (1 - 1e-4) <= result.bound <= cost
    assert {f"pipe.{name}" for name in result.state["pipe"]} == {"pipe.P", *result.built}


@pytest.mark.parametrize(
    ("load", "words"), [(3.501, "No choice"), (9, "them built: The flow is choked")]
)
def test_more_than_all_can_carry_is_infeasible(load, words):
    result = expand(looped(load))
    assert (result.status, result.built) == ("infeasible", ())
    assert words in result.message


@pytest.mark.parametrize(
    ("demand", "cost"),
    [
        ({"withdrawal_max": 1.8 * CAPACITY}, 5),
        ({"withdrawal_max": 1.8 * CAPACITY, "withdrawal_nominal": 1.2 * CAPACITY}, 3),
        ({"energy_max": 1.2 * CAPACITY * 44.2}, 3),
    ],
)
def test_an_elastic_delivery_gets_its_nominal_or_else_its_highest_amount(demand, cost):
    assert expand(looped(1, delivery={"D": {"junction_id": "B"} | demand})).objective == cost


def boosted():
    """B needs 55 bar, from a slack at 50. Any pipe beside the compressor would undo its work."""
    case = looped(
        1, compressor={"C": ends("A", "B", c_ratio_min=1.1, c_ratio_max=1.3, build_cost=9)}
    )
    case["junction"]["B"]["p_min"] = 55e5
    case["pipe"] = {name: case["pipe"][name] for name in ("half", "dear")}
    return case


@pytest.mark.parametrize("bound", [None, False])
def test_building_everything_may_fail_where_less_works(bound):
    result = expand(boosted(), bound=bound)
    assert (result.built, result.objective) == (("compressor.C",), 9)


def test_suppliers_that_exclude_each_other():
    must = {"junction_id": "B", "injection_min": 0.8 * CAPACITY}
    suppliers = {"one": must | {"build_cost": 2}, "other": must | {"build_cost": 1}}
    case = looped(1.2)
    case["receipt"] |= suppliers
    assert expand(case).built == ("receipt.other",)


def test_a_junction_waits_for_its_candidates():
    case = looped(1.2)
    case["junction"]["way"] = dict(LIMITS)
    case["pipe"] |= {"in": pipe("A", "way", build_cost=2), "out": pipe("way", "B", build_cost=2)}
    result = expand(case)
    assert result.built == ("pipe.half",)
    assert gasblend.simulate(case, result).solved
    assert expand(gasblend.edit(case, {"pipe.in.build_cost": 0.5})).built == ("pipe.in", "pipe.out")


def test_a_free_candidate_is_built_only_if_needed():
    case = gasblend.edit(looped(0.5), {"pipe.half.build_cost": 0, "pipe.full.build_cost": 0})
    assert expand(case).built == ()


@pytest.mark.parametrize(("margin", "cost"), [(0.999, 20), (1.001, 23)])
def test_hydrogen_takes_room(margin, cost):
    """At one pressure loss, the mass flow goes with the root of the molar mass."""
    case = looped(1)
    natural, hydrogen = 370.0, 1090.0
    case["gas"] = {"natural_gas": {"sound_speed": natural}, "hydrogen": {"sound_speed": hydrogen}}
    case["receipt"]["H"] = {"junction_id": "A", "h2_fraction": 1, "build_cost": 20}
    load = margin * math.sqrt(0.8 + 0.2 * (natural / hydrogen) ** 2)
    case["delivery"]["D"]["withdrawal_fixed"] = load * CAPACITY
    assert expand(case).objective == 0
    result = expand(case, h2_target=0.2)
    assert (result.status, result.objective) == ("globally_optimal", cost)
    assert result.state["delivery"]["D"]["h2_mole_fraction"] >= 0.2 - 1e-6


def test_a_target_without_hydrogen_is_infeasible():
    result = expand(looped(0.5), h2_target=0.2)
    assert result.status == "infeasible"
    assert "no hydrogen can reach" in result.message


def test_one_plan_serves_all_scenarios():
    """Alone, the peak needs the full loop, and the outage of that one needs the half."""
    scenarios = at_loads(outage=1.2, peak=1.8)
    scenarios["outage"]["set"]["pipe.full.status"] = False
    case = looped(0.5, scenario=scenarios)
    result = expand(case)
    assert (result.built, result.provenance["state_scenario"]) == (("pipe.dear",), "peak")
    assert result.state["delivery"]["D"]["withdrawal"] == pytest.approx(1.8 * CAPACITY)
    assert [expand(gasblend.load(case, scenario=name)).objective for name in scenarios] == [3, 5]


def test_a_scenario_cannot_reprice_a_candidate():
    with pytest.raises(CaseError, match=r"scenario\.dear.*share one plan"):
        expand(looped(1.2, scenario={"dear": {"set": {"pipe.half.build_cost": 4}}}))


@pytest.mark.parametrize(
    ("p_max", "status", "bound"), [(50e5, "globally_optimal", 5), (70e5, "feasible", 3)]
)
def test_several_gases_get_a_plan_and_a_bound_by_trial(p_max, status, bound):
    """With room above the slack's pressure, no choke refutes the half loop."""
    case = looped(1.8, gas_type=GASES, gas={"default_type": "rich"})
    case["receipt"]["L"] = {"junction_id": "A", "gas_type": "lean", "injection_min": 5}
    case["junction"]["B"]["p_max"] = p_max
    result = expand(case)
    assert (result.built, result.status, result.bound) == (("pipe.full",), status, bound)


def test_a_plan_that_is_neither_confirmed_nor_refuted_holds_the_bound(monkeypatch):
    attempt = Trials._try
    monkeypatch.setattr(
        Trials,
        "_try",
        lambda self, plan, hints: plan != {"pipe.half"} and attempt(self, plan, hints),
    )
    result = expand(looped(1.2))
    assert (result.status, result.objective, result.bound) == ("feasible", 5, pytest.approx(3))
    assert result.gap == pytest.approx(0.4)


def test_plans_come_cheapest_first():
    rng = random.Random(0)
    costs = {name: rng.randint(0, 9) for name in "abcdef"}
    plans = list(cheapest_first(costs))
    totals = [sum(map(costs.get, plan)) for plan in plans]
    assert len(plans) == len(set(plans)) == 2 ** len(costs)
    assert all(a <= b for a, b in itertools.pairwise(totals))


def test_a_wrong_plan_or_cost_fails_verification():
    case = looped(1.2)
    result = expand(case)
    parts = result.objective_parts
    for change in (
        {"built": ()},
        {"built": ("pipe.dear",)},
        {"built": ("pipe.half", "pipe.P")},
        {"built": ("pipe.half", "pipe.half")},
        {"objective": 2.9},
        {"objective_parts": parts | {"build_cost": 2.9}},
        {"provenance": {"h2_target": 0.1}},
    ):
        assert not gasblend.verify(case, replace(result, **change)).ok, change
    assert not gasblend.verify(looped(1.3), result).ok


def test_the_time_limit_progress_and_ctrl_c():
    late = expand(looped(1.2), time_limit=1e-9)
    assert (late.status, "time limit" in late.message) == ("no_solution", True)

    def interrupt(text):
        if "nodes" in text:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        expand(looped(2.4, scenario=at_loads(a=1.7, b=2.4)), progress=interrupt)


@pytest.mark.parametrize("options", [{"h2_target": 0.2}, {"problem": "expansion", "h2_target": 20}])
def test_a_misplaced_target_is_refused(options):
    with pytest.raises(UsageError, match="target"):
        gasblend.solve(looped(0.5), **options)


def test_every_command_takes_the_result(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = looped(1.2, scenario=at_loads(low=0.5, high=1.6))
    case["receipt"]["H"] = {"junction_id": "A", "h2_fraction": 1, "build_cost": 20}
    (tmp_path / "c.json").write_text(json.dumps(case))
    plain = cli("solve", "c.json")
    assert (plain.exit_code, "--problem expansion" in plain.stdout) == (3, True)
    solve = ("solve", "c.json", "--problem", "expansion", "--h2-target", "10 mol %")
    assert "built: pipe.full, receipt.H" in cli(*solve, "-o", "r.json").stdout
    for command in (
        (*solve, "-o", "r.xlsx"),
        (*solve, "-o", "r.graphml"),
        ("verify", "c.json", "r.json"),
        ("simulate", "c.json", "--dispatch", "r.json", "-o", "s.json"),
        ("plot", "c.json", "r.json", "-o", "r.svg"),
        ("report", "c.json", "r.json", "-o", "r.html"),
    ):
        run = cli(*command)
        assert (run.exit_code, "warning" in run.stderr) == (0, False), run.output
    solved, simulated = (gasblend.load_result(name).state for name in ("r.json", "s.json"))
    assert simulated["pipe"]["full"]["flow"] == pytest.approx(solved["pipe"]["full"]["flow"], 1e-5)


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("matgas/A1", 144.45),
        ("matgas/case-6-ne", 1476),
        ("gasmodels/expansion/A2", 1687.46),
        ("gasmodels/expansion/gaslib-40-E-75", 333.01),
        ("gasmodels/expansion/gaslib-40-E-125", None),
    ],
)
def test_the_costs_of_gasmodels(shared, name, cost):
    """From GasModels.jl, after Borraz-Sánchez et al., INFORMS J. Comput. 28(4), 2016."""
    result = expand(shared / f"peers/{name}.m")
    assert result.status == ("globally_optimal" if cost else "infeasible")
    assert result.objective == pytest.approx(cost, abs=0.006)
