"""The series of GasModels and GasTranSim."""

import json

import pytest

import gasblend
from gasblend.convert.format import ReadOptions
from gasblend.convert.loading import read_case

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")
HEADER = "timestamp,component_type,component_id,parameter,value\n"


def test_gasmodels_rows_are_joined_by_lines(tmp_path):
    lines = [
        "2030-01-01T00:00:00+00:00,receipt,S1,offer_price,1",
        "2030-01-01T02:00:00+00:00,receipt,S1,offer_price,5",
        "2030-01-01T01:30:00+01:00,receipt,S1,offer_price,2",
        "2030-01-01T00:00:00+00:00,pipe,P1,colour,2",
    ]
    (tmp_path / "a.csv").write_text(HEADER + "\n".join(lines))
    loaded = read_case("eight-node", ReadOptions(series=tmp_path / "a.csv", time={"step": "20min"}))
    assert loaded.case.series == {
        "receipt.S1.offer_price": pytest.approx([1 + 2 * k / 3 for k in range(6)])
    }
    assert loaded.case.time.to_dict() == {"step": 1200, "start": "2030-01-01T00:00+00:00"}
    assert ["pipe.P1.colour" in f.message for f in loaded.findings if f.severity != "note"] == [
        True
    ]
    for wrong in (lines[0].replace("S1", "S9"), lines[0] + "7", lines[0][:-1]):
        (tmp_path / "a.csv").write_text(HEADER + "\n".join([*lines, wrong]))
        with pytest.raises(gasblend.CaseError, match="row 6"):
            gasblend.load("eight-node", series=tmp_path / "a.csv")


def test_gasmodels_case_6a(shared):
    file = shared / "peers/gasmodels/transient/time-series-case-6a.csv"
    case = gasblend.load(shared / "peers/matgas/case-6.m", series=file)
    assert (case.time.step, case.time.is_periodic) == (3600, True)
    assert [len(values) for values in case.series.values()] == [24] * 5
    assert case.series["transfer.2.withdrawal_max"][0] == 28.86


def folder(path, **conditions):
    pipe = {"from_node": 2, "to_node": 3, "diameter": 0.6, "length": 2e4, "friction_factor": 0.01}
    network = {
        "nodes": {str(k): {"slack_bool": int(k == 1)} for k in (1, 2, 3)},
        "pipes": {"1": pipe},
        "compressors": {"1": {"from_node": 1, "to_node": 2}},
    }
    bc = {
        "boundary_pslack": {"1": {"time": [0, 400], "value": [4e6, 4e6]}},
        "boundary_nonslack_flow": {"3": {"time": [0, 400], "value": [8, -8]}},
        "boundary_compressor": {"1": {"time": [0, 400], "control_type": [0, 0], "value": [1, 1.8]}},
    }
    params = {"Temperature (K):": 280, "Gas specific gravity (G):": 0.6, "Final time": 400}
    files = {"network": network, "bc": bc | conditions, "params": {"simulation_params": params}}
    for name, content in (files | {"ic": {}, "disruptions": {}}).items():
        (path / f"{name}.json").write_text(json.dumps(content))
    return path


def test_gastransim_curves_are_taken_at_the_middle_of_each_step(tmp_path):
    loaded = read_case(folder(tmp_path), ReadOptions(time={"step": 100}))
    series = loaded.case.series
    assert series["delivery.3.withdrawal_fixed"] == [6, 2, 0, 0]
    assert series["receipt.3.injection_nominal"] == [0, 0, 2, 6]
    assert series["compressor.1.c_ratio_setpoint"] == pytest.approx([1.1, 1.3, 1.5, 1.7])
    assert loaded.case.junction["1"].slack_pressure == 4e6
    told = " ".join(f.message for f in loaded.findings)
    assert all(each in told for each in ("ic.json", "disruptions.json", "4 steps of 100 s"))


@pytest.mark.parametrize(
    "curve",
    [
        {"time": [0, 400], "value": [1]},
        {"time": [400, 0], "value": [1, 1]},
        {"time": [0, 400], "value": [1, "x"]},
        {"time": [0, 400], "value": [1, 1], "control_type": [0, 1]},
    ],
)
def test_a_bad_gastransim_curve_is_named(curve, tmp_path):
    with pytest.raises(gasblend.CaseError, match=r"bc\.json, boundary_compressor\.1"):
        gasblend.load(folder(tmp_path, boundary_compressor={"1": curve}))


def test_yamal(shared):
    case = gasblend.load(shared / "peers/gastransim/yamal")
    (flows,) = case.series.values()
    assert (case.time.step, len(flows), case.time.is_periodic) == (60, 1440, False)
    assert 60 * sum(flows) == pytest.approx(401.52 * 86400 + 200.76 * 9 * 3600)
