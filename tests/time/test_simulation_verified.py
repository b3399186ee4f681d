"""A result over time verifies as it is stored, and no longer once a number in it is changed."""

import copy
import json

import pytest

import gasblend
from tests.time.simulated import pipeline, restless


@pytest.fixture(scope="module", params=[True, False], ids=["linepack", "steady steps"])
def stored(request):
    """With a compressor that burns gas, a store, gas types, and hydrogen on its way."""
    data = pipeline(
        {"receipt.S.h2_fraction": [0, 0.1, 0.05], "delivery.D.energy_fixed": [500, 700, 400]},
        {"has_linepack": request.param},
        {"energy_fixed": 500, "carbon_price": 0.1},
        gas={"default_type": "high_calorific"},
    )
    data["junction"]["M"] = data["junction"]["B"]
    data["pipe"]["P"] |= {"fr_junction": "M", "length": 15e3}
    unit = {"fr_junction": "A", "to_junction": "M", "c_ratio_max": 2, "c_ratio_setpoint": 1.2}
    data["compressor"] = {"C": unit | {"burns_gas": True, "driver_efficiency": 0.3}}
    store = {"junction_id": "B", "injection_max": 2, "withdrawal_max": 2, "inventory_max": 1e5}
    data["storage"] = {"U": store | {"withdrawal_nominal": -1, "gas_type": "biomethane"}}
    case = gasblend.load(data)
    return case, json.loads(json.dumps(gasblend.simulate(case).to_dict(), allow_nan=False))


def nudged(value):
    return (
        [nudged(each) for each in value]
        if isinstance(value, list)
        else value + 0.01 * (abs(value) + 1)
    )


def test_it_verifies_from_its_document(stored):
    assert gasblend.verify(*stored).max_residual < 1e-6


def test_every_series_is_checked(stored):
    case, document = stored
    passed = []
    for path, values in document["series"].items():
        if isinstance(values[1], float):
            series = document["series"] | {path: [values[0], nudged(values[1]), values[2]]}
            if gasblend.verify(case, document | {"series": series}):
                passed.append(path)
    assert not passed


def test_all_that_is_stored_of_the_interior_is_checked(stored):
    case, document = stored
    inside, passed = document["interior"], set()
    for name, rows in inside.items():
        if isinstance(rows, list) and name != "moments":
            changed = inside | {name: [rows[0], nudged(rows[1]), rows[2]]}
            passed |= {name} if gasblend.verify(case, document | {"interior": changed}) else set()
    # Gas enters the pipe at its start, where it is the junction's.
    assert passed <= {"pipe.inflow_blend"}


@pytest.mark.parametrize("junk", [None, [[1], [2], ["x"]], [{}, {}, {}], 1e-9])
def test_a_damaged_interior_is_a_finding(stored, junk):
    case, document = stored
    for name in document["interior"].keys() - {"excess"}:
        check = gasblend.verify(case, document | {"interior": document["interior"] | {name: junk}})
        assert {each.code for each in check.findings} == {"result-mismatch"}, name


def test_the_tables_must_be_the_last_step(stored):
    case, document = stored
    changed = copy.deepcopy(document)
    changed["junction"]["B"]["pressure"] += 1
    (finding,) = gasblend.verify(case, changed).findings
    assert "junction.B.pressure" in finding.message


def test_another_case_fails_and_the_step_is_named(stored):
    case, document = stored
    other = case.replace(series=case.series | {"receipt.S.h2_fraction": [0, 0.1, 0.06]})
    findings = gasblend.verify(other, document).findings
    assert findings
    assert all(each.message.startswith("In step 3, ") for each in findings)
    assert not gasblend.verify(restless(0), document)
