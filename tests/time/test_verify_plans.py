"""Each thing that can be wrong with a plan is found."""

import copy

import pytest

import gasblend
from tests.time.plans import everything, solve


@pytest.fixture(scope="module")
def solved():
    case = everything(is_periodic=False)
    return case, solve(case, starts=1).to_dict()


def said(case, result):
    return " ".join(f"{f.path}: {f.message}" for f in gasblend.verify(case, result).findings)


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("junction.BC#2.pressure", "pipe.BC: In step 3: The pressure law"),
        ("junction.BC#2.pressure", "pipe.BC: In step 3: The natural gas balance"),
        ("junction.CD#1.h2_fraction", "hydrogen balance"),
        ("junction.CD#1.specific_energy", "balance of the gas types"),
        ("pipe.BC#1.flow", "natural gas balance"),
        ("pipe.BC.linepack", "The linepack"),
        ("pipe.DE.inflow", "The inflow"),
        ("storage.cavern.inventory", "inventory balance"),
        ("receipt.lean.injection", "conservation of mass"),
        ("receipt.hydrogen.injection", "conservation of hydrogen"),
        ("compressor.AB.fuel", "The fuel"),
        ("junction.I.energy_price", "energy price"),
    ],
)
def test_a_changed_value_is_found(solved, path, words):
    case, result = copy.deepcopy(solved)
    values = result["series"].get(path) or result["interior"]["series"][path]
    values[2] = values[2] * 1.001 + (10 if "inventory" in path else 1e-3)
    assert words in said(case, result)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"receipt.rich.ramp_max": 1e-6}, "receipt.rich.ramp_max: In step"),
        ({"storage.cavern.inventory_max": 6e4}, "storage.cavern.inventory_max: In step"),
        ({"storage.cavern.inventory_initial": 1}, "At the start: The inventory"),
        ({"junction.I.wobbe_min": 50}, "junction.I.wobbe_min: At the start"),
        ({"pipe.BC.velocity_max": 1}, "pipe.BC.velocity_max: At the start"),
        ({"time.is_periodic": True}, "In step 1"),
        ({"time.step": 3600}, "6 steps of 3600 s"),
        ({"time.segment_length": 3000}, "with these segments"),
        ({"series": None, "time.step": 14400}, "no series"),
        ({"receipt.lean.offer_price": 0.1}, "objective: Over the horizon"),
    ],
)
@pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")
def test_a_plan_fails_for_another_case(solved, changes, words):
    assert words in said(gasblend.edit(solved[0], changes), solved[1])


def test_a_plan_may_not_live_off_its_pipes(solved):
    """The first steps of a sound plan meet every equation, but not the condition at the end."""
    case, result = copy.deepcopy(solved)
    told = []
    for steps in range(1, 6):
        short, cut = copy.deepcopy((case, result))
        for series in (short["series"], cut["series"], cut["interior"]["series"]):
            series.update({path: values[:steps] for path, values in series.items()})
        for path, values in cut["series"].items():
            *keys, last = path.split(".")
            row = cut
            for key in keys:
                row = row[key]
            row[last] = values[-1]
        told.append(said(short, cut))
    assert any("energy that pipes and stores must keep" in each for each in told)
    assert not any("In step" in each for each in told)


@pytest.mark.parametrize("bad", [None, "text", -1.0, 1e300])
def test_a_damaged_result_gets_a_finding(solved, bad):
    for part in ("series", "inside", "initial", "whole"):
        case, result = copy.deepcopy(solved)
        if part == "series":
            result["series"]["junction.C.pressure"][1] = bad
        elif part == "inside":
            result["interior"]["series"]["junction.BC#1.pressure"][1] = bad
        elif part == "initial":
            result["interior"]["initial"]["junction.BC#1.pressure"] = bad
        else:
            result["interior"] = dict.fromkeys(result["interior"], bad)
        assert not gasblend.verify(case, result).ok
