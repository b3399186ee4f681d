"""Solving and simulating with shedding, against closed forms."""

import copy
import math

import pytest

import gasblend
from gasblend.verification.verify import verify
from tests.solving.cases import CAPACITY, LIMITS, RESISTANCE, document, ends, line, pipe

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")
HEATING = 44.2


def fork(**tables):
    """From the slack A, pipe P leads to Near at B, and pipe Q on to Far at C."""
    return gasblend.load(
        document(
            junction={"A": LIMITS | {"slack_pressure": 50e5}, "B": LIMITS, "C": LIMITS},
            pipe={"P": pipe("A", "B"), "Q": pipe("B", "C")},
            receipt={"S": {"junction_id": "A", "offer_price": 0.2}},
            delivery={
                "Near": {"junction_id": "B", "withdrawal_fixed": 5, "bid_price": 0.02},
                "Far": {"junction_id": "C", "energy_fixed": 100, "bid_price": 0.02},
            },
        )
        | tables
    )


def shed(case, changes=None, run=gasblend.solve, **options):
    case = gasblend.edit(case, changes or {})
    result = run(case, shed=True, **options)
    assert gasblend.verify(case, result.to_dict()).ok
    return result


@pytest.mark.parametrize("run", [gasblend.solve, gasblend.simulate])
@pytest.mark.parametrize("path", ["pipe.Q.status", "junction.C.status"])
def test_the_rest_is_served(run, path):
    result = shed(fork(), {path: False}, run)
    assert (result.cut_off, result.unserved_energy) == (("Far",), pytest.approx(100))
    assert result.delivery["withdrawal"].to_dict() == pytest.approx({"Near": 5, "Far": 0})
    assert result.state["junction"]["B"]["pressure"] == pytest.approx(
        math.sqrt(50e5**2 - RESISTANCE * 25)
    )
    with pytest.raises(gasblend.CaseError, match=r"--shed.*shed=True"):
        run(gasblend.edit(fork(), {path: False}))


@pytest.mark.parametrize("command", ["solve", "simulate"])
def test_glassworks_is_cut_off(cli, shared, tmp_path, command):
    case, flags = shared / "faults/regional.json", ("--set", "pipe.S1.status=false")
    assert "--shed" in cli(command, case, *flags).stderr
    done = cli(command, case, *flags, "--shed", "-o", tmp_path / "r.json")
    assert "Cut off: Glassworks. In all, 38.42 MW is unserved." in done.stdout
    assert cli("verify", case, tmp_path / "r.json", *flags).exit_code == 0
    served = gasblend.load_result(tmp_path / "r.json").delivery["energy"]
    assert list(served[:4]) == pytest.approx([62.5, 75, 37.5, 0])


def test_a_case_that_solves_is_unchanged():
    plain, result = gasblend.solve(fork()), shed(fork())
    assert (result.objective, result.unserved_energy) == (plain.objective, 0)
    assert plain.unserved_energy is None


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"priority": 2}, {"bid_price": 0.03}),
        ({"priority": 1}, {"priority": 0}),
        ({"bid_price": 0.03}, {"bid_price": 0.02}),
    ],
)
def test_a_full_pipe_serves_by_priority_and_then_by_bid(first, second):
    demand = {"junction_id": "B", "withdrawal_fixed": 0.7 * CAPACITY}
    case = line() | {"delivery": {"Last": demand | second, "First": demand | first}}
    assert "--shed" in gasblend.solve(case).message
    result = shed(case)
    shares = result.delivery["withdrawal"] / CAPACITY
    assert shares.to_dict() == pytest.approx({"Last": 0.3, "First": 0.7}, rel=1e-5)
    assert (result.cut_off, result.unserved_energy) == ((), pytest.approx(0.4 * CAPACITY * HEATING))


def test_fixed_demand_comes_before_a_better_bid():
    flexible = {"junction_id": "B", "withdrawal_max": 50, "bid_price": 1}
    least = {"junction_id": "B", "withdrawal_min": 8, "withdrawal_max": 20}
    result = shed(line({"injection_max": 6}) | {"delivery": {"Rich": flexible, "Firm": least}})
    assert list(result.delivery["withdrawal"]) == pytest.approx([0, 6], abs=1e-5)
    assert result.unserved_energy == pytest.approx(2 * HEATING)


def test_the_objective_decides_the_rest():
    supply = {"junction_id": "A", "injection_max": 3}
    offers = {"Dear": supply | {"offer_price": 0.3}, "Cheap": supply | {"offer_price": 0.1}}
    result = shed(fork(receipt=offers), {"pipe.Q.status": False})
    assert result.objective == pytest.approx(5 * HEATING * 0.02 - 3 * 0.1 - 2 * 0.3)


def test_another_supplier_takes_over_from_the_slack():
    other = {"S": {"junction_id": "A"}, "T": {"junction_id": "B", "injection_max": 6}}
    result = shed(fork(receipt=other), {"receipt.S.status": False})
    assert result.unserved_energy == pytest.approx(100 - HEATING)
    assert result.state["junction"]["A"]["pressure"] is None
    # Nothing holds the pressure in a simulation.
    result = shed(fork(receipt=other), {"receipt.S.status": False}, gasblend.simulate)
    assert (result.cut_off, result.unserved_energy) == (
        ("Near", "Far"),
        pytest.approx(100 + 5 * HEATING),
    )


def test_a_slack_without_supply_lets_its_pressure_go():
    pipes = {"P": pipe("B", "A", is_bidirectional=True)}
    receipts = {"S": {"junction_id": "A"}, "T": {"junction_id": "B"}}
    case = line(pipe=pipes) | {"receipt": receipts}
    case["delivery"] = {"D": {"junction_id": "A", "withdrawal_fixed": 100}}
    result = shed(case, {"receipt.S.status": False})
    assert result.delivery["withdrawal"]["D"] == pytest.approx(
        math.sqrt((70e5**2 - 30e5**2) / RESISTANCE)
    )
    assert [(v.path, v.value) for v in result.violations] == [
        ("junction.A.slack_pressure", pytest.approx(30e5))
    ]


def test_without_any_supply_all_are_cut_off():
    result = shed(fork(), {"receipt.S.status": False})
    assert (result.cut_off, result.objective) == (("Near", "Far"), 0)


def test_suppliers_that_must_inject_give_way_only_as_far_as_needed():
    forced = {"injection_min": 2, "injection_max": 2, "offer_price": 9}
    receipts = {"S": {"junction_id": "A"}, "Kept": forced | {"junction_id": "B"}}
    receipts["Stranded"] = forced | {"junction_id": "C"}
    result = shed(fork(receipt=receipts), {"pipe.Q.status": False, "delivery.Far.status": False})
    assert list(result.receipt["injection"]) == pytest.approx([3, 2, 0])
    assert [(v.path, v.value) for v in result.violations] == [("receipt.Stranded.injection_min", 0)]
    result = shed(line({"injection_min": 7}, {"withdrawal_fixed": 5}))
    assert (result.unserved_energy, result.violations[0].value) == (0, pytest.approx(5))


def test_an_obliged_transfer_gives_way_to_deliveries():
    export = {"X": {"junction_id": "B", "withdrawal_min": 4, "withdrawal_max": 9}}
    result = shed(line({"injection_max": 6}, {"withdrawal_fixed": 5}, transfer=export))
    assert (result.unserved_energy, result.transfer["withdrawal"]["X"]) == (
        0,
        pytest.approx(1, rel=1e-5),
    )


def test_a_dispatch_is_simulated_without_those_cut_off():
    case = fork(valve={"V": ends("B", "C")}, pipe={"P": pipe("A", "B")})
    dispatch = gasblend.solve(case)
    result = shed(case, {"valve.V.status": False}, gasblend.simulate, dispatch=dispatch)
    assert (result.cut_off, result.receipt["injection"]["S"]) == (("Far",), pytest.approx(5))


def _silent(data):
    data["unserved_energy"] = None


def _understated(data):
    data["unserved_energy"] -= 1
    data["delivery"]["Near"]["unserved_energy"] -= 1


def _unlisted(data):
    data["cut_off"] = []


def _wrong_total(data):
    data["unserved_energy"] = 100


def _conjured(data):
    data["delivery"]["Far"] |= {"withdrawal": 100 / HEATING, "energy": 100, "unserved_energy": 0}
    data["unserved_energy"] -= 100


def _unexcused(data):
    data["violations"] = []


@pytest.fixture(scope="module")
def short():
    receipts = {"S": {"junction_id": "A", "injection_max": 4}}
    receipts["H"] = {"junction_id": "C", "injection_min": 1, "h2_fraction": 1}
    changes = {"pipe.Q.status": False, "junction.C.h2_max": 0.1}
    case = gasblend.edit(fork(receipt=receipts), changes)
    return case, shed(case).to_dict()


@pytest.mark.parametrize(
    "spoil", [_silent, _understated, _unlisted, _wrong_total, _conjured, _unexcused]
)
def test_a_result_must_own_up(short, spoil):
    case, data = short[0], copy.deepcopy(short[1])
    assert data["unserved_energy"] == pytest.approx(100 + HEATING)
    spoil(data)
    assert not verify(case, gasblend.load_result(data)).ok


def test_nobody_within_reach_may_be_called_cut_off():
    data = shed(fork(), {"pipe.Q.status": False}).to_dict()
    data["pipe"]["Q"] = {"flow": 0.0, "h2_fraction": None}
    assert "Gas can pass C" in gasblend.verify(fork(), data).findings[0].message


def test_a_sweep_sheds():
    case = line({"injection_max": 9}, {"withdrawal_fixed": 5})
    table = gasblend.sweep(case, "receipt.S.injection_max=0,4,6", shed=True).table
    assert list(table["unserved_energy"]) == pytest.approx([5 * HEATING, HEATING, 0])
    assert list(table["cut_off"].fillna("")) == ["D", "", ""]


def test_what_cannot_shed_says_so():
    for call in (
        lambda: gasblend.solve(gasblend.build_model(fork()), shed=True),
        lambda: gasblend.solve(fork(), shed=True, problem="expansion"),
        lambda: gasblend.orient(fork(), shed=True),
    ):
        with pytest.raises(gasblend.UsageError, match="shed"):
            call()
