"""The scan of outages, against closed forms."""

import csv
import math

import pytest

import gasblend
from gasblend.planning.outages.definition import Outage
from tests.solving.cases import CAPACITY, LENGTH, LIMITS, RESISTANCE, document, pipe

HEATING = 44.2
DEMAND = 1.2 * CAPACITY


def twins(**tables):
    """Pipes P1 and P2 both lead from the slack to Town, and Spur goes on to Farm."""
    pipes = {"P1": pipe("A", "B"), "P2": pipe("A", "B"), "Spur": pipe("B", "C", length=10)}
    return (
        document(
            junction={
                "A": LIMITS | {"slack_pressure": 50e5},
                "B": LIMITS,
                "C": LIMITS | {"p_min": 0},
            },
            pipe=pipes,
            receipt={"S": {"junction_id": "A"}},
            delivery={
                "Town": {"junction_id": "B", "withdrawal_fixed": DEMAND},
                "Farm": {"junction_id": "C", "energy_max": 10, "priority": 5},
            },
        )
        | {"version": "1.1"}
        | tables
    )


def test_outages_are_ranked():
    found = gasblend.outages(twins())
    table, short = found.table.fillna(""), (DEMAND - CAPACITY) * HEATING + 10
    assert list(table["component"]) == ["receipt.S", "pipe.P1", "pipe.P2", "pipe.Spur"]
    assert list(table["unserved_energy"]) == pytest.approx(
        [DEMAND * HEATING + 10, short, short, 10]
    )
    assert list(table["status"]) == ["cut_off", "shed", "shed", "cut_off"]
    assert list(table["cut_off"]) == ["Town; Farm", "", "", "Farm"]
    assert list(table.loc[1, ["shed", "limits"]]) == ["Town", "junction.B.p_min"]
    assert list(found.intact["status"]) == ["served"]


def test_demand_is_fixed_else_nominal_else_highest():
    kinds = {
        "Fixed": {"withdrawal_fixed": 1, "withdrawal_nominal": 5},
        "Nominal": {"energy_max": 500, "withdrawal_nominal": 2},
        "Highest": {"withdrawal_max": 4, "withdrawal_min": 1},
    }
    case = twins(delivery={name: row | {"junction_id": "C"} for name, row in kinds.items()})
    assert gasblend.outages(case, "Spur").rows[0]["unserved_energy"] == pytest.approx(7 * HEATING)


def test_what_the_intact_network_lacks_is_told_apart():
    case = twins(receipt={"S": {"junction_id": "A", "injection_max": DEMAND - 1}})
    found = gasblend.outages(case, ["pipe.Spur", "pipe.P1"])
    assert found.intact["unserved_energy"][0] == pytest.approx(HEATING + 10)
    assert found.intact["limits"][0] == "receipt.S.injection_max"
    added = (DEMAND - 1 - CAPACITY) * HEATING
    assert list(found.table["added_energy"]) == pytest.approx([added, 0], abs=1e-4)


def test_a_quality_limit_that_bars_the_other_supplier_is_named():
    receipts = {"S": {"junction_id": "A"}, "H": {"junction_id": "A", "h2_fraction": 1}}
    case = gasblend.edit(twins(receipt=receipts), {"junction.B.h2_max": 0.02})
    (row,) = gasblend.outages(case, "receipt.S").rows
    assert row["unserved_energy"] == pytest.approx(DEMAND * HEATING + 10)
    assert (row["status"], row["limits"]) == ("shed", "junction.B.h2_max")


def test_the_worst_scenario_is_reported():
    summer = {"delivery.Town.withdrawal_fixed": 1, "delivery.Farm.energy_max": 30}
    case = twins(scenario={"winter": {"set": {}}, "summer": {"set": summer}})
    found = gasblend.outages(case, ["pipe.P1", "junction.C"])
    assert found.table[["component", "scenario"]].to_numpy().tolist() == [
        ["pipe.P1", "winter"],
        ["junction.C", "summer"],
    ]
    assert len(found.by_scenario) == 4
    assert gasblend.outages(case, "pipe.P1", scenario="summer").rows[0]["status"] == "served"


def test_a_large_ring_needs_one_whole_solve(monkeypatch):
    """Town is a third of the way round, so the way that is left is of 40 or of 80 pipes."""
    length = LENGTH / 40
    junctions = {f"J{i}": LIMITS for i in range(120)} | {"J0": LIMITS | {"slack_pressure": 50e5}}
    pipes = {
        f"P{i}": pipe(f"J{i}", f"J{(i + 1) % 120}", length=length, is_bidirectional=True)
        for i in range(120)
    }
    town = {"Town": {"junction_id": "J40", "withdrawal_fixed": 0.9 * CAPACITY}}
    case = document(
        junction=junctions, pipe=pipes, receipt={"S": {"junction_id": "J0"}}, delivery=town
    )
    solved, afresh = [], Outage.afresh
    monkeypatch.setattr(Outage, "afresh", lambda o: solved.append(o.component) or afresh(o))
    rows = gasblend.outages(case, ["P3", "P20", "P39", "P40", "P77"]).rows
    lack = (0.9 * CAPACITY - math.sqrt((50e5**2 - 30e5**2) / (2 * RESISTANCE))) * HEATING
    assert [row["unserved_energy"] for row in rows] == pytest.approx([lack] * 3 + [0] * 2)
    assert all(row["limits"].endswith(".p_min") for row in rows[:3])
    assert solved == [None]


def test_the_regional_grid(cli, shared, tmp_path):
    done = cli("outages", shared / "faults/regional.json", "-o", tmp_path / "o.csv")
    assert "With nothing out: all demand is served." in done.stdout
    with (tmp_path / "o.csv").open(encoding="utf-8-sig") as file:
        rows = {row["component"]: row for row in csv.DictReader(file)}
    row = rows["pipe.S1"]
    assert list(row)[:4] == ["component", "status", "unserved_energy", "cut_off"]
    assert (row["cut_off"], row["shed"]) == ("Glassworks", "")
    assert float(row["unserved_energy"]) == pytest.approx(38.4, abs=0.05)
    case = gasblend.edit(shared / "faults/regional.json", {"pipe.L4.status": False})
    alone = gasblend.solve(case, shed=True).unserved_energy
    assert float(rows["pipe.L4"]["unserved_energy"]) == pytest.approx(alone, rel=1e-5)


def test_bad_input_is_refused():
    with pytest.raises(gasblend.UsageError, match=r'Did you mean "pipe\.Spur"'):
        gasblend.outages(twins(), "pipe.Spurr")
    with pytest.raises(gasblend.UsageError, match="names nothing"):
        gasblend.outages(twins(), [])
    broken = twins(scenario={"odd": {"set": {"junction.B.p_min": 80e5}}})
    with pytest.raises(gasblend.CaseError, match="odd"):
        gasblend.outages(broken)
