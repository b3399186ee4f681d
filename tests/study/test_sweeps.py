import csv
import json

import pytest

import gasblend
from gasblend.nlp.engine import Engine
from gasblend.study import branches
from gasblend.study.sweeps import sweep
from gasblend.study.table import read_sweep
from tests.solving.cases import CAPACITY, line, pipe

DEMAND, CARBON = "delivery.D1.energy_max", "delivery.D1.carbon_price"


def fresh(source, changes):
    return gasblend.solve(gasblend.edit(gasblend.load(source), changes), bound=False)


def test_the_demand_sweep_equals_fresh_solves_and_the_proved_optima(cli, tmp_path, shared):
    output = tmp_path / "out.csv"
    run = cli("sweep", "single-pipe", "--vary", f"{DEMAND}=100:160:1", "-o", output)
    assert run.exit_code == 0
    assert "compression starts at 105.2" in run.output
    assert [path.name for path in tmp_path.iterdir()] == ["out.csv"]
    rows = {float(row[DEMAND]): row for row in csv.DictReader(output.read_text().splitlines())}
    assert list(rows) == list(range(100, 161))
    assert list(rows[100])[:3] == [DEMAND, "status", "objective"]
    for demand, row in rows.items():
        result = fresh("single-pipe", {DEMAND: demand})
        assert float(row["objective"]) == pytest.approx(result.objective, rel=1e-7)
        assert row["binding"].split("; ") == [limit.path for limit in result.binding]
        for field in ("h2_fraction", "pressure", "energy_price"):
            value = pytest.approx(result.state["junction"]["J3"][field], rel=1e-4, abs=1e-7)
            assert float(row[f"junction.J3.{field}"]) == value
    points = json.loads((shared / "expected.json").read_text())["single-pipe"]["points"]
    points = [p for p in points if (p["carbon_price"], p["h2_min"]) == (0.055, 0)]
    assert len(points) == 8
    for point in points:
        objective = float(rows[point["energy_max"]]["objective"])
        assert objective == pytest.approx(point["objective"], rel=1e-6)


@pytest.mark.parametrize(
    ("name", "vary"),
    [
        ("forty-node-baseline", "delivery.*.carbon_price=0.03:0.06:0.005"),
        ("forty-node-counter-1", "delivery.*.energy_max=1500:1700:40"),
    ],
)
def test_no_row_is_worse_than_a_fresh_solve(shared, name, vary):
    path = shared / "cases" / f"{name}.json"
    table = sweep(path, vary, columns="objective")
    for value, _, objective, *_ in table.rows[1:-1]:
        assert objective >= fresh(path, {table.varied[0]: value}).objective * (1 - 1e-6)


def test_an_optimum_that_one_search_finds_reaches_the_other_points(monkeypatch):
    """Both optima exist from 141 to 145, and all searches but the last are shown the worse."""
    vary = {DEMAND: [143.5 + step / 16 for step in range(25)]}
    best = sweep("single-pipe", vary).column("objective")
    full_search, hidden = branches.Follower.search, []

    def unlucky(self, case):
        found, message = full_search(self, case)
        if case.delivery["D1"].energy_max < 145:
            hidden.append(len(found) > 1)
            return found[-1:], message
        return found, message

    monkeypatch.setattr(branches.Follower, "search", unlucky)
    assert sweep("single-pipe", vary).column("objective") == pytest.approx(best, rel=1e-7)
    assert any(hidden)


def test_a_breakpoint_lies_where_the_pipe_is_full():
    table = sweep(line(), "delivery.D.energy_max=1000:4000:1500")
    (found,) = table.breakpoints
    assert found.low - 0.01 <= CAPACITY * 44.2 <= found.high + 0.01
    assert found.high - found.low < 1
    assert (found.gained, found.released) == (("junction.B.p_min",), ("delivery.D.energy_max",))
    assert not found.is_jump
    assert str(found).startswith(f"D is no longer met in full at {found.value:g}")
    served = [min(demand, CAPACITY * 44.2) for demand in (1000, 2500, 4000)]
    assert table.column("delivery.D.energy") == pytest.approx(served)


def test_a_breakpoint_on_a_point_of_the_grid_is_reported_once():
    case = line(receipt={"injection_max": 10})
    table = sweep(case, "delivery.D.energy_max=400,442,484")
    assert [each.value for each in table.breakpoints] == [pytest.approx(442, abs=0.1)]


def test_points_that_are_invalid_or_unsolved_are_rows():
    full = CAPACITY * 44.2
    table = sweep(line(), {"delivery.D.energy_fixed": [-1, 0.5 * full, 1.02 * full]})
    assert table.column("status")[:2] == ["invalid", "locally_optimal"]
    assert "must be at least 0" in table.column("message")[0]
    assert table.column("objective")[2] is None
    assert table.column("message")[2]
    assert table.breakpoints[-1].phrases == ("solutions end",)
    assert table.breakpoints[-1].value == pytest.approx(full, rel=0.01)


def test_a_fault_of_ours_is_raised_and_not_booked_as_a_row(monkeypatch):
    run = Engine.run

    def crashing(self, *arguments):
        if self.model.case.delivery["D"].energy_max == 2:
            raise RuntimeError("a bug")
        return run(self, *arguments)

    monkeypatch.setattr(Engine, "run", crashing)
    with pytest.raises(RuntimeError, match="a bug"):
        sweep(line(), "delivery.D.energy_max=1:3:1")


def test_the_varied_field_may_mend_the_case_but_other_errors_are_refused():
    broken = line(receipt={"injection_min": 5, "injection_max": 1})
    table = sweep(broken, "receipt.S.injection_max=1,6")
    assert table.column("status") == ["invalid", "locally_optimal"]
    with pytest.raises(gasblend.CaseError, match="min-above-max"):
        sweep(broken, "delivery.D.energy_max=1,2")


def test_a_grid_with_factors_keeps_the_order_given():
    vary = ["delivery.*.energy_max*=1,0.5,2", "receipt.S.offer_price=0.2,0.3"]
    frame = sweep(line(), vary, columns=["delivery.*.energy"]).table
    assert list(frame.columns[:5]) == [
        *("delivery.*.energy_max*", "receipt.S.offer_price"),
        *("status", "objective", "delivery.D.energy"),
    ]
    surplus = [10 * f * (44.2 * 0.02 - price) for f in (1, 0.5, 2) for price in (0.2, 0.3)]
    assert list(frame["objective"]) == pytest.approx(surplus)


def test_a_pipe_turns_round_when_the_other_end_becomes_cheaper():
    case = line(pipe={"P": pipe("A", "B", is_bidirectional=True)})
    case["receipt"]["T"] = {"junction_id": "B", "offer_price": 0.1}
    case["delivery"]["E"] = {"junction_id": "A", "energy_max": 442, "bid_price": 0.02}
    table = sweep(case, "receipt.T.offer_price=0.11:0.29:0.06")
    assert table.column("pipe.P.flow") == pytest.approx([-10, -10, 10, 10])
    (found,) = table.breakpoints
    assert found.value == pytest.approx(0.2, abs=1e-3)
    assert "P no longer runs backwards" in found.phrases


def test_a_global_sweep_proves_its_rows():
    table = sweep("single-pipe", f"{DEMAND}=143,145", globally=True)
    assert table.column("status") == ["globally_optimal"] * 2
    assert table.column("objective") == pytest.approx([1.922324, 1.93898], rel=1e-6)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_saved_table_reads_back(tmp_path, suffix):
    table = sweep(line(), "delivery.D.energy_max=1000,4000", output=tmp_path / f"t{suffix}")
    again = read_sweep(tmp_path / f"t{suffix}")
    assert again.columns == table.columns
    assert list(map(float, again.column("objective"))) == table.column("objective")
    assert again.column("breakpoints")[1] == table.breakpoints[0].cell


def test_exit_codes_and_refusals(cli, tmp_path):
    def run(*arguments):
        return cli("sweep", "single-pipe", "--vary", *arguments)

    assert run("junction.J3.h2_min=0.2,0.3").exit_code == 1
    assert run("delivery.D1.energy_fixed=150").exit_code == 3
    assert "Use .csv, .xlsx or .json" in run(f"{DEMAND}=1", "-o", tmp_path / "t.txt").output
    assert "Did you mean" in run(f"{DEMAND}=1", "--column", "delivery.D1.enrgy").output
    assert run(f"{DEMAND}=1", "--solver", "nothing", "-o", tmp_path / "t.csv").exit_code == 2
    assert list(tmp_path.iterdir()) == []
    case = tmp_path / "case.json"
    gasblend.save(gasblend.load("single-pipe"), case)
    assert "is an input" in cli("sweep", case, "--vary", f"{DEMAND}=1", "-o", case).output
