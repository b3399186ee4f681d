import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import gasblend
from gasblend.case.findings import CaseError
from gasblend.case.result import Limit, Result
from gasblend.case.schema import fields, table_names
from gasblend.convert.tables import workbook
from gasblend.convert.tables.plain import write_table
from tests.convert.sheets import MEANT, errors_of
from tests.convert.town import town_case

RESULT = Result(
    status="locally_optimal",
    objective=0.1 + 0.2,
    binding=(Limit("junction.J3.p_min", 3e6, 3e6),),
    provenance={"solver": "ipopt", "times": {"solve": 0.5}},
    state={
        "junction": {"J3": {"pressure": 3e6, "h2_fraction": None}},
        "pipe": {"P1": {"flow": -1 / 3, "h2_fraction": 0.1}},
    },
)
FAILED = Result(status="infeasible", relaxations=((Limit("junction.J3.p_min", 3e6, 2e6),),))


@pytest.fixture
def case():
    return gasblend.load("single-pipe")


def rows_of(path, sheet):
    """As text, whichever the format."""
    if path.suffix == ".xlsx":
        rows = openpyxl.load_workbook(path)[sheet].values
        return [["" if cell is None else str(cell) for cell in row] for row in rows]
    file = path / f"{sheet}.csv" if path.is_dir() else path
    return list(csv.reader(file.read_text(encoding="utf-8-sig").splitlines()))


def contents(folder):
    return {path.name: path.is_dir() or path.read_bytes() for path in folder.iterdir()}


def test_a_workbook_helps_with_editing(tmp_path, case):
    gasblend.save(case, tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    assert {*table_names(), "gas", "compression", "version", "metadata"} <= set(book.sheetnames)
    pipe = book["pipe"]
    assert pipe.freeze_panes == "B2"
    assert pipe["D1"].value == "length [m]"
    assert fields("pipe")["length"].description in pipe["D1"].comment.text
    assert pipe.column_dimensions["D"].width > len("length [m]")
    assert pipe.column_dimensions["A"].number_format == "@"
    (choices,) = (rule for rule in pipe.data_validations.dataValidation if "B9" in rule.sqref)
    assert choices.formula1.startswith("junction!$A$2:")


def test_the_same_case_gives_the_same_bytes(tmp_path, case):
    gasblend.save(case, tmp_path / "a.xlsx")
    gasblend.save(case, tmp_path / "b.xlsx")
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()


def test_what_a_workbook_cannot_hold_is_said(tmp_path, case, monkeypatch):
    long = gasblend.edit(case, {"pipe.P1.name": "🔥" * 17_000})
    (lost,) = gasblend.save(long, tmp_path / "case.xlsx")
    assert (lost.code, lost.path) == ("lost-field", "pipe.P1.name")
    assert gasblend.load(tmp_path / "case.xlsx") == case
    long = gasblend.edit(case, {"pipe.P1.name": "x" * 200_000})
    assert gasblend.save(long, tmp_path / "case") == []
    assert gasblend.load(tmp_path / "case") == long

    before = contents(tmp_path)
    with pytest.raises(CaseError, match="32,767"):
        gasblend.save(case.replace(pipe={"x" * 40_000: case.pipe["P1"]}), tmp_path / "case.xlsx")
    monkeypatch.setattr(workbook, "MAX_SHEET_ROWS", 3)
    with pytest.raises(CaseError, match="junction has 3 rows"):
        gasblend.save(case, tmp_path / "case.xlsx")
    assert contents(tmp_path) == before


def test_rewriting_a_folder_drops_stale_tables_and_keeps_other_files(tmp_path, case):
    (tmp_path / "notes.csv").write_text("mine")
    gasblend.save(case, tmp_path)
    (tmp_path / "compressor.csv").rename(tmp_path / "Compressor.CSV")
    gasblend.save(gasblend.load(MEANT), tmp_path)
    assert gasblend.load(tmp_path) == gasblend.load(MEANT)
    assert (tmp_path / "notes.csv").read_text() == "mine"
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("is_case_folder", [False, True])
def test_a_users_file_with_a_tables_name_is_kept(tmp_path, case, is_case_folder):
    if is_case_folder:
        gasblend.save(case, tmp_path)
    (tmp_path / "storage.csv").write_text("disk,size\nC,500\n")
    before = contents(tmp_path)
    with pytest.raises(CaseError, match=r"storage\.csv"):
        gasblend.save(case, tmp_path)
    assert contents(tmp_path) == before


def test_a_result_does_not_replace_its_case(tmp_path, case):
    gasblend.save(case, tmp_path)
    with pytest.raises(CaseError, match="will not replace"):
        gasblend.save(RESULT, tmp_path, case=case)
    assert gasblend.load(tmp_path) == case


@pytest.mark.parametrize("failure", [KeyboardInterrupt, PermissionError])
@pytest.mark.parametrize("moment", [1, 6, 13])
def test_an_interrupted_write_changes_nothing(tmp_path, case, monkeypatch, failure, moment):
    gasblend.save(case, tmp_path)
    before, rename, calls = contents(tmp_path), Path.rename, []

    def fail_once(start, end):
        calls.append(start)
        if len(calls) == moment:
            raise failure
        return rename(start, end)

    monkeypatch.setattr(Path, "rename", fail_once)
    with pytest.raises((KeyboardInterrupt, CaseError)):
        gasblend.save(gasblend.load(MEANT), tmp_path)
    assert contents(tmp_path) == before


def test_a_folder_left_by_a_killed_write_is_not_read(tmp_path, case):
    gasblend.save(case, tmp_path)
    (tmp_path / ".gasblend-previous").mkdir()
    assert "cut short" in errors_of(tmp_path)[0].message


def test_a_case_does_not_fit_one_csv_file(tmp_path, cli):
    outcome = cli("convert", "single-pipe", tmp_path / "out.csv")
    assert outcome.exit_code == 2
    assert "'out/'" in outcome.stderr
    assert not contents(tmp_path)


@pytest.mark.parametrize("name", ["result.xlsx", "result"])
def test_results_as_tables(tmp_path, case, name):
    path = tmp_path / name
    gasblend.save(RESULT, path, case=case)
    summary = {row[0]: row[1:3] for row in rows_of(path, "summary")}
    assert summary["objective"] == ["0.30000000000000004", "$/s"]
    assert summary["provenance.times.solve"][0] == "0.5"
    pipe = dict(zip(*rows_of(path, "pipe"), strict=True))
    assert (pipe["to_junction"], float(pipe["flow [kg/s]"])) == ("J3", -1 / 3)
    assert dict(zip(*rows_of(path, "junction"), strict=True))["h2_fraction [kg/kg]"] == ""
    assert rows_of(path, "binding")[1][0] == "junction.J3.p_min"
    assert [f.code for f in errors_of(path)] == ["wrong-format"]

    gasblend.save(FAILED, path, case=case)
    assert float(rows_of(path, "relaxations")[1][3]) == 2e6
    with pytest.raises((KeyError, FileNotFoundError)):
        rows_of(path, "pipe")


def test_a_result_as_one_csv_file(tmp_path, case):
    gasblend.save(RESULT, tmp_path / "result.csv", case=case)
    rows = rows_of(tmp_path / "result.csv", None)
    assert rows[0] == ["table", "id", "field", "value", "unit"]
    assert ["summary", "", "status", "locally_optimal", ""] in rows
    assert ["pipe", "P1", "flow", repr(-1 / 3), "kg/s"] in rows


@pytest.mark.parametrize("name", ["result.xlsx", "result"])
def test_gas_prices_are_columns_and_origins_are_rows(tmp_path, case, name):
    origin = {f"receipt.S{n}": 1 / 256 for n in range(256)}
    state = {
        "junction": {"J3": {"pressure": 3e6, "gas_price": {"H": 0.25, "L.1": None}}},
        "receipt": {"S1": {"injection": 1.5}},
        "delivery": {"D1": {"withdrawal": 1.5, "origin": origin}},
    }
    result, path = replace(RESULT, state=state), tmp_path / name
    gasblend.save(result, path, case=case)
    junction = dict(zip(*rows_of(path, "junction"), strict=True))
    assert (junction["gas_price.H [$/kg]"], junction["gas_price.L.1 [$/kg]"]) == ("0.25", "")
    assert rows_of(path, "receipt")[0] == ["id", "junction_id", "injection [kg/s]"]
    assert len(rows_of(path, "delivery")[0]) < 20
    assert rows_of(path, "origin")[1:] == [["D1", key, "0.00390625"] for key in origin]
    gasblend.save(result, tmp_path / "long.csv", case=case)
    rows = rows_of(tmp_path / "long.csv", None)
    assert ["junction", "J3", "gas_price.H", "0.25", "$/kg"] in rows
    assert ["delivery", "D1", "origin.receipt.S7", "0.00390625", "kg/kg"] in rows
    gasblend.save(RESULT, path, case=case)
    with pytest.raises((KeyError, FileNotFoundError)):
        rows_of(path, "origin")


@pytest.mark.parametrize(("name", "guard"), [("table.csv", "'"), ("table.xlsx", "")])
def test_plain_tables(tmp_path, name, guard):
    rows = [[np.float64(0.1 + 0.2), "=1+1", None], [np.int64(-3), "", np.nan], [np.inf, "a", 1]]
    assert write_table(tmp_path / name, ["@x", "status", "y"], iter(rows)) == []
    assert rows_of(tmp_path / name, "table") == [
        [f"{guard}@x", "status", "y"],
        ["0.30000000000000004", f"{guard}=1+1", ""],
        ["-3", "", ""],
        ["inf", "a", "1"],
    ]


def test_a_result_shows_what_a_wobbe_limit_costs(tmp_path, cli):
    path, out = tmp_path / "case.xlsx", tmp_path / "result.xlsx"
    gasblend.save(town_case(), path)
    assert cli("solve", path, "-o", out).exit_code == 0
    header, *rows = rows_of(out, "binding")
    assert header == ["path", "limit", "value", "unit", "shadow_price", "shadow_price_unit"]
    limits = [row for row in rows if row[0].endswith("wobbe_min")]
    assert {(row[3], row[5]) for row in limits} == {("MJ/m3", "$/s per MJ/m3")}
    low, high = (
        gasblend.solve(gasblend.edit(path, {row[0]: value for row in limits})).objective
        for value in (47.99, 48.01)
    )
    assert sum(float(row[4]) for row in limits) == pytest.approx((high - low) / 0.02, rel=1e-3)


@pytest.mark.parametrize("name", ["case.xlsx", "case", "case.json"])
def test_the_template_is_valid_and_replaces_nothing_unasked(tmp_path, cli, name):
    path = tmp_path / name
    assert cli("template", path).exit_code == 0
    assert gasblend.validate(path) == []
    assert cli("convert", "single-pipe", path).exit_code == 0
    assert cli("template", "-o", path).exit_code == 1
    assert gasblend.load(path).name == "single-pipe"
    assert cli("template", path, "--force").exit_code == 0
    assert gasblend.load(path).name == "my-network"
