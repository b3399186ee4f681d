"""Sweeps over booleans, ids and other choices."""

import pytest

import gasblend
from gasblend.case.findings import UsageError
from gasblend.study.axes import read_grid
from gasblend.study.curves import curves_of
from gasblend.study.table import read_sweep

PIPE = {"fr_junction": "007", "to_junction": "B", "diameter": 0.5, "length": 1e4}
PIPE |= {"friction_factor": 0.01}
LIMITS = {"p_min": 3e6, "p_max": 7e6}
CASE = {
    "format": "gasblend-case",
    "version": "1.1",
    "junction": {"007": LIMITS | {"slack_pressure": 5e6}, "B": LIMITS},
    "pipe": {"P": PIPE | {"flow_max": 2}, "Q": PIPE | {"flow_max": 2, "status": False}},
    "receipt": {"S": {"junction_id": "007", "offer_price": 0.1}},
    "delivery": {"D": {"junction_id": "B", "withdrawal_max": 10, "mass_bid_price": 1.1}},
}


def test_a_pipe_in_and_out_of_service():
    table = gasblend.sweep(CASE, "pipe.Q.status=true,false").table
    assert table["pipe.Q.status"].tolist() == [True, False]
    assert table["objective"].tolist() == pytest.approx([4, 2])
    assert table["pipe.Q.flow"].isna().tolist() == [False, True]


def test_breakpoints_lie_along_the_numbers_for_each_choice(tmp_path):
    vary = {"delivery.D.withdrawal_max": [1, 5], "delivery.D.junction_id": ["B", "007", "B"]}
    table = gasblend.sweep(CASE, vary, output=tmp_path / "table.csv")
    assert table.column("objective") == pytest.approx([1, 1, 1, 2, 5, 2])
    assert {each.others["delivery.D.junction_id"] for each in table.breakpoints} == {"B"}
    assert table.breakpoints[0].value == pytest.approx(2, abs=1e-2)
    along, curves = curves_of(read_sweep(tmp_path / "table.csv"))
    assert along == ["delivery.D.withdrawal_max"]
    assert [curve.label.rpartition(" ")[2] for curve in curves] == ["B", "007"]


def test_the_command_prints_and_draws_choices(cli, tmp_path):
    gasblend.save(CASE, case := tmp_path / "case.json")
    words = ["sweep", case, "--vary", "pipe.P.status=yes,no", "--vary", "receipt.S.junction_id=*"]
    words += ["-o", tmp_path / "t.xlsx", "--plot", tmp_path / "t.svg"]
    done = cli(*words)
    assert "invalid, first at false, 007" in done.output
    assert (tmp_path / "t.svg").exists()
    _, curves = curves_of(read_sweep(tmp_path / "t.xlsx"))
    assert [curve.label for curve in curves] == ["pipe.P.status = true", "pipe.P.status = false"]
    assert curves[0].ticks == ["007", "B"]


def test_an_interrupted_sweep_of_gases_resumes(tmp_path):
    def stop(progress):
        if progress.done == 2:
            raise KeyboardInterrupt

    vary, output = "receipt.S.gas_type=methane,hydrogen,biomethane", tmp_path / "table.json"
    with pytest.raises(KeyboardInterrupt):
        gasblend.sweep(CASE, vary, output=output, progress=stop)
    table = gasblend.sweep(CASE, vary, output=output)
    assert table.provenance["resumed"]
    assert table.column("junction.B.h2_fraction") == pytest.approx([0, 1, 0])


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("pipe.P.status=true,maybe", 'cannot be "maybe"'),
        ("receipt.S.junction_id=B,07", 'Did you mean "007"'),
        ("gas.equation_of_state=ideel", 'Did you mean "ideal"'),
        ("pipe.P.status*=1,2", "not a number"),
        ("pipe.P.name=a,b", "cannot be varied"),
    ],
)
def test_a_wrong_choice_is_refused_before_any_solve(vary, words):
    with pytest.raises(UsageError, match=words):
        read_grid(gasblend.load(CASE), vary)
