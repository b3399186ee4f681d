"""Candidates are checked as if they were built, and do not stand in the way until then."""

import pytest

import gasblend

LIMITS = {"p_min": 3e6, "p_max": 7e6}
PIPE = {"diameter": 0.5, "length": 1e4, "friction_factor": 0.01}


def plan(new=(), far=()):
    """C and D lie beyond two candidates in a row."""
    return {
        "format": "gasblend-case",
        "version": "1.1",
        "junction": {"A": LIMITS | {"slack_pressure": 5e6}} | dict.fromkeys("BCD", LIMITS),
        "pipe": {
            "AB": {"fr_junction": "A", "to_junction": "B"} | PIPE,
            "BC": {"fr_junction": "B", "to_junction": "C", "build_cost": 1} | PIPE | dict(new),
            "CD": {"fr_junction": "C", "to_junction": "D", "build_cost": 1} | PIPE,
        },
        "receipt": {"S": {"junction_id": "A"}},
        "delivery": {
            "Near": {"junction_id": "B", "energy_max": 100, "bid_price": 0.01},
            "Far": {"junction_id": "D"} | dict(far or {"energy_max": 50, "bid_price": 0.01}),
        },
    }


def errors(case):
    return [(f.code, f.path) for f in gasblend.validate(case) if f.severity == "error"]


@pytest.mark.parametrize(
    ("new", "code", "field"),
    [
        ({"flow_min": 5, "flow_max": 1}, "min-above-max", "flow_min"),
        ({"to_junction": "X"}, "unknown-junction", "to_junction"),
        ({"to_junction": "B"}, "self-loop", "to_junction"),
    ],
)
def test_a_candidates_own_faults_are_errors(new, code, field):
    assert (code, f"pipe.BC.{field}") in errors(plan(new))


@pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")
@pytest.mark.parametrize("two_way", [False, True])
def test_junctions_beyond_candidates_wait_for_them(two_way):
    assert errors(plan()) == []
    result = gasblend.solve(plan(), free_direction=two_way)
    assert result.objective == pytest.approx(100 * 0.01)
    assert result.state["delivery"]["Far"]["energy"] == 0


def test_a_simulation_leaves_them_without_gas():
    state = gasblend.simulate(plan(far={"withdrawal_max": 0})).state
    assert state["junction"]["D"]["pressure"] is None


def test_a_fixed_demand_there_needs_the_expansion():
    case = plan(far={"energy_fixed": 50})
    assert errors(case) == []
    with pytest.raises(gasblend.CaseError, match=r"pipe CD is only a candidate.*expansion"):
        gasblend.solve(case)


def test_a_candidate_that_is_ruled_out_leads_nowhere():
    assert ("no-slack", "pipe.BC.status") in errors(plan({"status": False}))
