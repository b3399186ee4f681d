import copy
import math

import pytest

import gasblend
from gasblend.case.result import Result
from gasblend.verification.readings import binding_limits
from tests.solving.cases import RESISTANCE, line

STATE_FIELDS = {"pressure", "h2_fraction", "flow", "c_ratio", "power", "injection", "withdrawal"}
STATE_FIELDS |= {"energy", "co2_avoided", "carbon_premium", "ng_price", "h2_price", "energy_price"}


@pytest.fixture(scope="module")
def solved():
    return gasblend.solve("single-pipe").to_dict()


def codes(document, case="single-pipe"):
    return {finding.code for finding in gasblend.verify(case, Result.from_dict(document)).findings}


def test_a_state_worked_out_by_hand_passes():
    outlet = math.sqrt(50e5**2 - RESISTANCE * 100)
    state = {
        "junction": {k: {"pressure": p, "h2_fraction": 0} for k, p in (("A", 50e5), ("B", outlet))},
        "pipe": {"P": {"flow": 10, "h2_fraction": 0}},
        "receipt": {"S": {"injection": 10}},
        "delivery": {"D": {"withdrawal": 10, "energy": 442, "co2_avoided": 0}},
    }
    check = gasblend.verify(line(), Result(status="feasible", objective=6.84, state=state))
    assert check.ok
    assert check.max_residual < 1e-12


def test_every_number_of_the_state_is_checked(solved):
    tried = 0
    for table in ("junction", "pipe", "compressor", "receipt", "delivery"):
        for name, row in solved[table].items():
            for field in STATE_FIELDS & row.keys():
                document = copy.deepcopy(solved)
                document[table][name][field] *= 1.001
                assert "equation-broken" in codes(document), (table, name, field)
                tried += 1
    assert tried > 25
    assert codes(solved | {"objective": solved["objective"] * 1.0001}) == {"equation-broken"}


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("junction.J3.p_min", 30.1e5),
        ("junction.J2.p_max", 59e5),
        ("junction.J1.slack_pressure", 51e5),
        ("junction.J3.h2_min", 0.06),
        ("junction.J2.h2_max", 0.05),
        ("compressor.C1.c_ratio_max", 1.1),
        ("compressor.C1.c_ratio_min", 1.3),
        ("compressor.C1.power_max", 1e6),
        ("compressor.C1.outlet_p_max", 59e5),
        ("compressor.C1.inlet_p_min", 55e5),
        ("compressor.C1.state", "bypass"),
        ("pipe.P1.flow_max", 2),
        ("receipt.S2.injection_max", 0.1),
        ("receipt.S2.injection_min", 0.2),
        ("delivery.D1.energy_max", 139),
        ("delivery.D1.energy_fixed", 141),
        ("delivery.D1.withdrawal_min", 2.9),
    ],
)
def test_every_limit_is_checked(solved, path, value):
    case = gasblend.edit(gasblend.load("single-pipe"), {path: value})
    findings = gasblend.verify(case, Result.from_dict(solved)).findings
    assert [(finding.code, finding.path) for finding in findings] == [("limit-broken", path)]


def test_backward_flow_is_refused_on_a_one_way_pipe(shared):
    path = shared / "cases" / "forty-node-counter-1.json"
    document = gasblend.solve(path, free_direction=True, bound=False).to_dict()
    del document["provenance"]["free_direction"]
    assert codes(document, path) == {"limit-broken"}


@pytest.mark.parametrize(
    ("table", "name", "field", "value"),
    [
        ("junction", "J3", "pressure", -30e5),
        ("junction", "J3", "pressure", None),
        ("junction", "J3", "h2_fraction", None),
        ("junction", "J3", "h2_fraction", -44.2 / 97.6),
        ("pipe", "P1", "h2_fraction", None),
        ("compressor", "C1", "c_ratio", -1),
        ("pipe", "P1", "flow", 1e300),
    ],
)
def test_nonsense_is_refused_cleanly(solved, table, name, field, value):
    document = copy.deepcopy(solved)
    document[table][name][field] = value
    assert codes(document) & {"result-mismatch", "equation-broken"}


def test_only_telling_limits_bind(solved):
    readings = gasblend.verify("single-pipe", Result.from_dict(solved)).readings
    assert {limit.path for limit in binding_limits(readings)} == {
        "junction.J3.p_min",
        "junction.J2.p_max",
        "delivery.D1.energy_max",
    }


def test_a_result_of_another_case_or_without_a_state(solved):
    assert codes(solved, "eight-node") == {"result-mismatch"}
    assert codes(Result(status="infeasible").to_dict()) == {"no-state"}
