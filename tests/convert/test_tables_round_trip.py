import csv
import re

import openpyxl
import pytest

import gasblend
from gasblend.case.findings import CaseWarning
from gasblend.case.parser import parse_case
from gasblend.case.resources import bundled_cases
from gasblend.convert.tables.starter import starter_case
from tests.convert.random_cases import AWKWARD_TEXT, random_case
from tests.convert.sheets import (
    HIDDEN,
    MEANT,
    as_workbook,
    data_of,
    errors_of,
    hide_parts,
    needs_office,
    notes,
    resave,
    typed,
)

pytestmark = pytest.mark.filterwarnings("error::gasblend.case.findings.CaseWarning")
both_formats = pytest.mark.parametrize("name", ["case.xlsx", "case"])


def assert_survives_twice(case, path):
    original = case.to_dict()
    for _ in range(2):
        assert gasblend.save(case, path) == []
        case = gasblend.load(path)
        assert case.to_dict() == original
        assert list(case.junction) == list(original.get("junction", ()))


def awkward_case():
    texts = [*AWKWARD_TEXT, '" a"', '"\\" a\\""', "''=A1", "_x005F_x000D_"]
    junctions = {text: {"p_min": 0, "p_max": 1, "name": text} for text in texts}
    marks = {"format": "gasblend-case", "version": "1.0"}
    return parse_case(marks | {"junction": junctions, "metadata": {text: text for text in texts}})


@both_formats
@pytest.mark.parametrize("bundled", bundled_cases())
def test_bundled_cases(tmp_path, name, bundled):
    assert_survives_twice(gasblend.load(bundled), tmp_path / name)


@both_formats
def test_shared_cases(tmp_path, shared, name):
    paths = sorted((shared / "cases").glob("*.json"))
    assert paths
    for path in paths:
        assert_survives_twice(gasblend.load(path), tmp_path / name)


@both_formats
@pytest.mark.parametrize("seed", range(15))
def test_random_cases(tmp_path, name, seed):
    case = random_case(seed)
    # Other units come back within rounding only, and the headers need a real currency.
    settings = {"units": "si", "currency": "CHF"}
    case = case.replace(**{key: value for key, value in settings.items() if key in vars(case)})
    assert_survives_twice(case, tmp_path / name)


@both_formats
def test_every_awkward_text(tmp_path, name):
    assert_survives_twice(awkward_case(), tmp_path / name)


@both_formats
@pytest.mark.parametrize(
    "parts", [{}, {"compressor": {}, "metadata": {}, "gas": {"hydrogen": {}}, "junction": {}}]
)
def test_empty_parts_differ_from_absent_ones(tmp_path, name, parts):
    case = parse_case({"format": "gasblend-case", "version": "1.0"} | parts)
    assert_survives_twice(case, tmp_path / name)


def test_no_text_becomes_a_formula(tmp_path):
    gasblend.save(awkward_case(), tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    assert {cell.data_type for cell in book["junction"]["A"]} == {"s"}
    assert "=A1" in [cell.value for cell in book["junction"]["A"]]
    gasblend.save(awkward_case(), tmp_path / "case")
    with (tmp_path / "case/junction.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=A1" in cells
    assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]


def test_folder_saved_by_a_german_excel(tmp_path):
    case = gasblend.edit(gasblend.load("eight-node"), {"junction.J1.name": "Süd"})
    gasblend.save(case, tmp_path / "case")
    for path in (tmp_path / "case").iterdir():
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.reader(file))
        with path.open("w", encoding="cp1252", newline="") as file:
            csv.writer(file, delimiter=";").writerows(
                [re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows
            )
    assert "1,308" in (tmp_path / "case/gas.csv").read_text("cp1252")
    with pytest.warns(CaseWarning, match="Windows-1252"):
        assert data_of(tmp_path / "case") == case.to_dict()


@needs_office
@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_workbooks_saved_by_libreoffice(tmp_path, suffix):
    def format_cells(book):
        book["junction"]["E2"].number_format = "0%"
        book["junction"].merge_cells("B2:B3")
        hide_parts(book)

    cases = [starter_case(), awkward_case(), gasblend.load("eight-node")]
    paths = [tmp_path / f"{index}.xlsx" for index in range(len(cases))]
    for case, path in zip(cases, paths, strict=True):
        gasblend.save(case, path)
    calculated = typed(pipe_D2="=80+1.5", junction_E2=0.1, junction_D3='=IF(B2>99,1,"")')
    paths.append(as_workbook(tmp_path, calculated, format_cells, "formulas.xlsx"))
    paths.append(as_workbook(tmp_path, typed(junction_E3="=1/0"), name="broken.xlsx"))

    starter, awkward, eight, formulas, broken = resave(paths, suffix, tmp_path / "saved")

    assert data_of(starter) == cases[0].to_dict()
    assert data_of(awkward) == cases[1].to_dict()
    assert data_of(formulas) == MEANT
    assert notes(formulas, "hidden-cells") == HIDDEN
    assert [(f.code, f.place) for f in errors_of(broken)] == [
        ("error-cell", "sheet junction, cell E3")
    ]
    # LibreOffice keeps 15 digits.
    objective = gasblend.solve(gasblend.load(eight)).objective
    assert objective == pytest.approx(gasblend.solve(cases[2]).objective, rel=1e-9)
