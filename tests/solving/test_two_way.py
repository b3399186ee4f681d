"""Networks whose directions and modes are open: closed forms, and seeded unfriendly cases."""

import json
import math
import multiprocessing
import random
from functools import cache

import pytest

import gasblend
from gasblend.nlp.backend import Budget
from gasblend.policy import POLICY
from tests.solving.cases import CAPACITY, LIMITS, RESISTANCE, document, ends, line, pipe
from tests.solving.proof_cases import random_case, verified_solutions
from tests.solving.test_prices import worth_of_supply
from tools import networks
from tools.unfriendly import SHAPES, generate, redrawn, without_hydrogen

GREEDY = {"energy_max": 1e5}
TWO_WAY = {"is_bidirectional": True}
unfriendly = pytest.mark.parametrize(
    ("shape", "size", "seed"),
    [(shape, size, seed) for shape in SHAPES for seed, size in enumerate((25, 60, 130))],
)


def solve(case, **options):
    return gasblend.solve(case, bound=False, explain=False, **options)


@cache
def solved(shape, size, seed):
    case = generate(size, shape, seed)
    return case, solve(case)


def assert_priced(case, result):
    for name, row in result.state["delivery"].items():
        if row["withdrawal"] > 0:
            delivery = case["delivery"][name]
            price = result.state["junction"][delivery["junction_id"]]["energy_price"]
            worth = delivery["bid_price"] + row["carbon_premium"]
            # Nobody buys above what gas is worth to them, and nobody is cut short below it.
            assert price < worth * (1 + 1e-2), name
            if 1e-2 < row["energy"] / delivery["energy_max"] < 0.99:
                assert price == pytest.approx(worth, rel=1e-2), name


def assert_given_back(case, result):
    again = gasblend.simulate(case, result)
    assert again.junction.pressure.to_numpy() == pytest.approx(result.junction.pressure, rel=1e-4)
    assert again.delivery.energy.to_numpy() == pytest.approx(result.delivery.energy, rel=1e-4)


@unfriendly
def test_optional_hydrogen_never_hurts(shape, size, seed):
    case, result = solved(shape, size, seed)
    assert gasblend.verify(case, result).ok
    assert result.objective >= solve(without_hydrogen(case)).objective * (1 - 1e-7)


@unfriendly
def test_the_drawing_does_not_matter(shape, size, seed):
    case, result = solved(shape, size, seed)
    again = solve(redrawn(case, 99))
    if size > POLICY.small and again.objective != pytest.approx(result.objective, rel=1e-4):
        # With one start, rounding can decide between two local optima. A second finds the better.
        assert again.objective == pytest.approx(result.objective, rel=1e-3)
        result, again = solve(case, starts=2), solve(redrawn(case, 99), starts=2)
    assert again.objective == pytest.approx(result.objective, rel=1e-4)


@unfriendly
def test_every_consumer_that_takes_gas_has_a_price(shape, size, seed):
    assert_priced(*solved(shape, size, seed))


@unfriendly
def test_a_simulation_gives_the_dispatch_back(shape, size, seed):
    assert_given_back(*solved(shape, size, seed))


def test_a_trickle_that_decides_the_weight_in_a_pipe_is_given_back():
    assert_given_back(*solved("mountain", 204, 144))


@pytest.mark.parametrize("case", [generate(110, "tiers", 3), networks.generate(110, "meshed", 3)])
def test_hydrogen_never_hurts_at_a_limit_that_lets_the_case_without_it_finish(case, monkeypatch):
    ticks = []
    monkeypatch.setattr(Budget, "elapsed", property(lambda budget: len(ticks)))

    def within(limit, data):
        ticks.clear()
        return solve(data, progress=ticks.append, time_limit=limit)

    within(None, without_hydrogen(case))
    needed, stages = len(ticks), []
    for limit in (needed + 1, needed + 20, 2 * needed, 100 * needed):
        lean, result = within(limit, without_hydrogen(case)), within(limit, case)
        assert result.objective >= lean.objective * (1 - 1e-7)
        stages.append(result.provenance["stage"])
    assert stages[0] == "without optional hydrogen" != stages[-1]
    assert result.objective > lean.objective * (1 + 1e-4)


@pytest.mark.parametrize("shape", ["mountain", "city"])
def test_prices_on_hills_are_slopes(shape):
    data, result = solved(shape, 25, 0)
    case = gasblend.load(data)
    for delivery in random.Random(0).sample(list(case.delivery.values()), 2):
        row = result.state["junction"][delivery.junction_id]
        if row["h2_fraction"] is not None:
            slope = worth_of_supply(case, result, delivery.junction_id, row["h2_fraction"], 1e-3)
            assert row["blend_price"] == pytest.approx(slope, rel=1e-2)


@pytest.mark.parametrize("seed", range(12))
def test_the_search_is_as_good_as_trying_every_configuration(seed):
    case = random_case(seed)
    tried = [result.objective for result in verified_solutions(case)]
    result = solve(case)
    assert result.solved or not tried
    assert all(result.objective >= each - 1e-4 * abs(each) - 1e-6 for each in tried)


def behind_a_compressor(**tables):
    case = line(delivery=GREEDY, pipe={"P": pipe("M", "B")}, **tables)
    case["junction"]["M"] = dict(LIMITS)
    return case | {"compressor": {"C": ends("A", "M", c_ratio_max=1.1)}}


def test_valves_in_parallel_close_together_though_closing_one_gains_nothing():
    valves = {name: ends("A", "M", **TWO_WAY) for name in "UVW"}
    state = solve(behind_a_compressor(valve=valves)).state
    assert {row["state"] for row in state["valve"].values()} == {"closed"}
    assert state["pipe"]["P"]["flow"] == pytest.approx(math.sqrt((55e5**2 - 30e5**2) / RESISTANCE))


def test_a_short_fat_pipe_beside_an_open_valve_carries_nothing():
    case = line(delivery=GREEDY, valve={"V": ends("M", "A", **TWO_WAY)})
    case["junction"]["M"] = dict(LIMITS)
    case["pipe"] = {"P": pipe("M", "B"), "Q": pipe("A", "M", length=2, diameter=1.2, **TWO_WAY)}
    result = solve(case)
    assert result.state["pipe"]["P"]["flow"] == pytest.approx(CAPACITY)
    assert result.state["pipe"]["Q"]["flow"] == 0 or result.state["valve"]["V"]["flow"] == 0


@pytest.mark.parametrize("drawn", ["AB", "BA"])
@pytest.mark.parametrize("loss", [0.2e5, 5e5])
def test_a_loss_resistor_rests_until_the_pipe_beside_it_loses_as_much(drawn, loss):
    state = solve(line(loss_resistor={"L": ends(*drawn, p_loss=loss, **TWO_WAY)})).state
    through_pipe = min(math.sqrt((50e5**2 - (50e5 - loss) ** 2) / RESISTANCE), 10)
    assert state["pipe"]["P"]["flow"] == pytest.approx(through_pipe)
    assert abs(state["loss_resistor"]["L"]["flow"]) == pytest.approx(10 - through_pipe, abs=1e-6)


def test_a_street_at_50_mbar_behind_a_line_at_50_bar_carries_its_capacity():
    street = {"p_min": 103325, "p_max": 106325}
    case = line(delivery=GREEDY, regulator={"R": ends("A", "M")})
    case["junction"] |= {"M": street, "B": street}
    case["pipe"] = {"P": pipe("B", "M", **TWO_WAY)}
    flow = math.sqrt((106325**2 - 103325**2) / RESISTANCE)
    assert solve(case).state["pipe"]["P"]["flow"] == pytest.approx(-flow, rel=1e-5)


def test_a_stricter_blend_limit_down_a_two_way_line_holds_the_source_back():
    case = line(pipe={"P": pipe("B", "A", **TWO_WAY)})
    case["junction"]["A"]["h2_max"], case["junction"]["B"]["h2_max"] = 0.2, 0.05
    case["receipt"]["H"] = {"junction_id": "A", "h2_fraction": 1, "offer_price": 0.5}
    result = solve(case)
    cost = (0.95 * 0.2 + 0.05 * 0.5) / (0.95 * 44.2 + 0.05 * 141.8)
    assert result.objective == pytest.approx((0.02 - cost) * 442)
    assert result.provenance["stage"] == "hydrogen added"


def test_a_demand_that_only_hydrogen_can_meet_is_met():
    case = line({"injection_max": 8}, {"energy_fixed": 442}, pipe={"P": pipe("B", "A", **TWO_WAY)})
    case["receipt"]["H"] = {"junction_id": "A", "h2_fraction": 1, "offer_price": 2}
    assert solve(case).state["receipt"]["H"]["injection"] == pytest.approx((442 - 8 * 44.2) / 141.8)


@pytest.mark.parametrize("options", [{"formulation": "paper"}, {"formulation": "hydrogen-flow"}])
def test_other_formulations_agree(options):
    case, result = solved("city", 25, 0)
    other = solve(case, **options)
    assert other.provenance["formulation"] == options["formulation"]
    assert other.objective == pytest.approx(result.objective, rel=1e-6)


def test_a_built_model_has_the_hydrogen_of_its_case():
    case, result = solved("city", 25, 0)
    assert solve(gasblend.build_model(case)).objective >= result.objective * (1 - 1e-4)


def test_the_stage_is_printed_and_survives_a_result_file(cli, tmp_path):
    gasblend.save(gasblend.load(generate(25, "city")), tmp_path / "case.json")
    run = cli("solve", tmp_path / "case.json", "-o", tmp_path / "result.json")
    stage = gasblend.load_result(tmp_path / "result.json").provenance["stage"]
    assert f"found at the stage: {stage}" in run.stdout


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_process_forked_after_a_solve_can_search_modes():
    case = behind_a_compressor(valve={name: ends("A", "M", **TWO_WAY) for name in "UV"})
    expected = solve(case).objective
    with multiprocessing.get_context("fork").Pool(1) as pool:
        result = pool.apply_async(objective_of, (document(**case),)).get(timeout=60)
    assert result == pytest.approx(expected)


def objective_of(case):
    return solve(case).objective


@pytest.mark.parametrize(
    "name",
    [
        *(f"mountain-{size}" for size in (24, 59, 124, 129, 282, 427)),
        *("city-325-a", "city-325-b", "city-577", "gaslib-40-congested", "gaslib-582-congested"),
    ],
)
def test_the_hard_cases_reach_their_best_known_values(shared, name):
    case = json.loads((shared / "hard" / f"{name}.json").read_text())
    known = json.loads((shared / "hard" / "expected.json").read_text())[name]["objective"]
    result = solve(case)
    assert result.objective >= known * (1 - 1e-3)
    assert_priced(case, result)
    assert_given_back(case, result)


@pytest.mark.parametrize("seed", [0, 3])
def test_a_flat_valley_is_followed_past_the_flows_that_turn(shared, seed):
    data = json.loads((shared / "hard/mountain-59.json").read_text("utf-8"))
    result = gasblend.solve(redrawn(data, seed), bound=False)
    assert result.objective == pytest.approx(31.867, abs=1e-3)


def test_a_dispatch_near_a_fold_is_given_back():
    data, result = solved("mountain", 589, 1072)
    again = gasblend.simulate(data, result)
    assert list(again.junction.pressure) == pytest.approx(list(result.junction.pressure), rel=1e-4)
