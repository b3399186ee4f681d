import pytest

import gasblend
from gasblend.case.resources import bundled_cases
from gasblend.study.sweeps import sweep
from gasblend.study.table import is_sweep_table, read_sweep
from tests.solving.cases import line

AWKWARD = r"_$\frac$<b>"


@pytest.fixture(scope="module")
def table():
    delivery = {"junction_id": "B", "energy_max": 1, "bid_price": 0.02}
    case = line() | {"delivery": {AWKWARD: delivery}}
    return sweep(case, "delivery.*.energy_max=-1,1000,4000", starts=1)


@pytest.mark.parametrize(
    ("suffix", "figure", "start"),
    [(".csv", "f.png", b"\x89PNG"), (".xlsx", "f.pdf", b"%PDF"), (".json", "f.svg", b"<?xml")],
)
def test_every_table_is_recognised_and_drawn(tmp_path, table, suffix, figure, start):
    table.save(tmp_path / f"t{suffix}")
    assert is_sweep_table(tmp_path / f"t{suffix}")
    read_sweep(tmp_path / f"t{suffix}").plot(tmp_path / figure, ["delivery.*.energy"])
    assert (tmp_path / figure).read_bytes().startswith(start)


def test_other_files_are_not_taken_for_tables(tmp_path):
    gasblend.save(gasblend.load("single-pipe"), tmp_path / "case.xlsx")
    (tmp_path / "broken.xlsx").write_text("x,status,objective")
    others = [*tmp_path.iterdir(), tmp_path, tmp_path / "no.csv", bundled_cases()["single-pipe"]]
    assert [path for path in others if is_sweep_table(path)] == []


def test_a_table_that_a_spreadsheet_saved_again_draws_the_same(tmp_path):
    text = "x,status,objective,breakpoints\n0.5,a,1.5,\n1.5,a,2.5,at 0.75: it turns\n"
    (tmp_path / "a.csv").write_text(text)
    again = text.replace(",", ";").replace(".5", ",5").replace("\n", "\r\n")
    (tmp_path / "b.csv").write_text(again, encoding="utf-16")
    for name in "ab":
        assert is_sweep_table(tmp_path / f"{name}.csv")
        read_sweep(tmp_path / f"{name}.csv").plot(tmp_path / f"{name}.png")
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()


def test_a_grid_has_a_curve_for_each_line(tmp_path):
    rows = [f"{p},{x},a,{x * p}" for p in (30e5, 40e5) for x in (1, 2, 3)]
    header = "junction.B.p_min,delivery.D.energy_max,status,objective"
    (tmp_path / "t.csv").write_text("\n".join([header, *rows]))
    read_sweep(tmp_path / "t.csv").plot(tmp_path / "t.svg")
    text = (tmp_path / "t.svg").read_text()
    assert "junction.B.p_min = 40 bar" in text
    assert "delivery.D.energy_max [MW]" in text


def test_refusals(tmp_path, table):
    with pytest.raises(gasblend.UsageError, match="Did you mean"):
        table.plot(tmp_path / "f.png", ["pipe.P.flw"])
    with pytest.raises(gasblend.UsageError, match=r"Use \.png"):
        table.plot(tmp_path / "f.doc")
    for body, words in (
        ("", "at least one row"),
        ("1,invalid,", "no numbers"),
        ("a,b,1", "no num"),
    ):
        (tmp_path / "t.csv").write_text(f"x,status,objective\n{body}")
        with pytest.raises(gasblend.CaseError, match=words):
            read_sweep(tmp_path / "t.csv").plot(tmp_path / "f.png")
    assert not (tmp_path / "f.png").exists()
