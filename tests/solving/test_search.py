import signal

import pytest

import gasblend
from gasblend.model.model import Model
from gasblend.model.problems import surplus_ceiling
from gasblend.nlp.backend import Budget
from gasblend.nlp.engine import Engine
from gasblend.search.multistart import search
from tests.solving.cases import line
from tools.networks import SHAPES, generate


def test_the_answer_is_the_same_every_time():
    first, second = (gasblend.solve(generate(60, "meshed", 3), bound=False) for _ in range(2))
    assert first == second


@pytest.mark.parametrize("cap", [2300, 3000])
def test_switching_hydrogen_sources_beats_the_broad_optimum(shared, cap):
    case = gasblend.load(shared / "cases" / "forty-node-counter-1.json")
    engine = Engine(Model(gasblend.edit(case, {"delivery.*.energy_max": cap})))
    one, default, many = (search(engine, Budget(), n)[0].objective for n in (1, None, 40))
    assert default > one + 0.1
    assert default == pytest.approx(many, rel=1e-7)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(4))
def test_scaling_a_case_scales_its_objective_and_keeps_its_prices(shape, seed):
    case = gasblend.load(generate(25, shape, seed))
    # A hundredth of each flow, through pipes that resist it ten thousand times as much.
    changes = {f"pipe.{k}.diameter": p.diameter * 0.01**0.4 for k, p in case.pipe.items()}
    changes |= {f"delivery.{k}.energy_max": d.energy_max / 100 for k, d in case.delivery.items()}
    for name, receipt in case.receipt.items():
        changes[f"receipt.{name}.injection_max"] = (
            receipt.injection_max and receipt.injection_max / 100
        )
    large, small = (gasblend.solve(c, bound=False) for c in (case, gasblend.edit(case, changes)))
    assert small.objective == pytest.approx(large.objective / 100, rel=1e-6)
    assert small.junction.energy_price.to_numpy() == pytest.approx(
        large.junction.energy_price.to_numpy(), rel=1e-4, nan_ok=True
    )


@pytest.mark.parametrize("seed", range(4))
def test_hydrogen_on_offer_never_lowers_the_objective(seed):
    data = generate(30, "trunk", seed)
    without = data | {"receipt": {"NG": data["receipt"]["NG"]}}
    best, lean = (gasblend.solve(case, bound=False).objective for case in (data, without))
    assert best >= lean * (1 - 1e-7)


def test_a_time_limit_gives_a_clean_status_and_no_unverified_state():
    result = gasblend.solve(generate(300), time_limit=1e-9)
    assert (result.status, result.state, result.objective) == ("no_solution", {}, None)
    assert "time limit" in result.message


def test_ctrl_c_inside_ipopt_is_not_swallowed():
    def press_ctrl_c(text):
        if "iteration 3" in text:
            signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            gasblend.solve("eight-node", progress=press_ctrl_c)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_solver_that_crashes_gives_a_clean_status():
    from pyomo.opt import SolverFactory

    @SolverFactory.register("crashing")
    class Crashing:
        def available(self, exception_flag):
            return True

        def version(self):
            return (1, 0)

        def solve(self, *arguments, **options):
            raise OSError("segmentation fault")

    try:
        result = gasblend.solve("single-pipe", solver="crashing", explain=False)
    finally:
        SolverFactory.unregister("crashing")
    assert (result.status, result.state) == ("no_solution", {})
    assert "segmentation fault" in result.message


@pytest.mark.parametrize("share", [0, 0.05])
def test_the_ceiling_on_a_market_without_hydrogen_is_its_value_where_nothing_binds(share):
    case = line(receipt={"h2_fraction": share}, delivery={"energy_max": 200, "carbon_price": 0.1})
    case["delivery"]["E"] = {"junction_id": "B", "withdrawal_max": 2, "mass_bid_price": 0.1}
    lean = gasblend.solve(case).objective
    case["receipt"]["H"] = {"junction_id": "A", "h2_fraction": 1, "offer_price": 0.01}
    network = gasblend.build_model(case).network
    assert surplus_ceiling(network, [("receipt", "H")]) == pytest.approx(lean, rel=1e-6)
