import csv
import datetime
import random
import zipfile

import pytest
import xlsxwriter

import gasblend
from gasblend.convert import archives
from tests.convert.sheets import MEANT, as_folder, as_workbook, data_of, errors_of, typed

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.case.findings.CaseWarning")
both_formats = pytest.mark.parametrize("save", [as_workbook, as_folder])


def reported(path, **options):
    return [(f.code, f.place) for f in errors_of(path, **options)]


def doubts(path):
    return {f.code: f for f in gasblend.validate(path) if f.severity != "error"}


def each_table(change):
    return {name: rows if name == "version" else change(rows) for name, rows in typed().items()}


def with_units_row(rows):
    names, units = zip(*(header.partition(" ")[::2] for header in rows[0]), strict=True)
    return [names, units, *rows[1:]]


def with_headers(change):
    return each_table(lambda rows: [list(map(change, rows[0])), *rows[1:]])


ORDINARY = {
    "as typed": typed(),
    "titles": each_table(lambda rows: [["Network; 2030, draft"], ["name", "A. N."], [], *rows]),
    "blank rows": each_table(lambda rows: [rows[0], [], [" "], *rows[1:], [None] * 3]),
    "comment": each_table(lambda rows: [*rows, ["# checked in May"]]),
    "offset": each_table(lambda rows: [[], *([None, *row] for row in rows)]),
    "reversed columns": each_table(lambda rows: [row[::-1] for row in rows]),
    "units row": each_table(with_units_row),
    "no units in the units row": each_table(lambda rows: [rows[0], [None, "-", "-"], *rows[1:]]),
    "capitals": with_headers(lambda header: f" {header.upper()} "),
    "words": with_headers(lambda h: h.replace("_", " ").replace("[", "(").replace("]", ")")),
    "unit suffix": typed(pipe_D1="length_km", pipe_E1="Diameter in mm"),
    "sheet names": {name.title() + " ": rows for name, rows in reversed(typed().items())},
    "notes sheet": {"Notes": [["Ask about P1", 3]], "_pipe": [["id"]]} | typed(),
    "header-only": typed() | {"compressor": [["id", "fr_junction"]], "valve": []},
    "own column": typed(pipe_G1="comment", pipe_G2="old", pipe_H1="# length", pipe_H2=3),
    "padded": typed(pipe_B2=" Nord\u00a0", pipe_C2="Su\u0308d", pipe_D2=" 81.5 "),
    "units in cells": typed(pipe_D2="81500 m", junction_E2="10%", junction_B2="3MPa"),
    "thousands": typed(delivery_C2="1,400.0", pipe_D2="8.15E+01", junction_B2="３０"),
    "yes": typed(delivery_E2="Yes"),
    "one": typed(delivery_E2=1),
    "numeric version": typed(version_B1=1),
    "version along a row": typed() | {"version": [["version"], ["1.0"]]},
}


@both_formats
@pytest.mark.parametrize("variant", ORDINARY)
def test_ordinary_sheets_read_like_clean_ones(tmp_path, save, variant):
    assert data_of(save(tmp_path, ORDINARY[variant])) == MEANT


@pytest.mark.parametrize(
    "saving",
    [
        {"encoding": "utf-8-sig"},
        {"encoding": "utf-16", "separator": "\t"},
        {"encoding": "cp1252", "separator": ";", "decimal": ","},
        {"decimal": ","},
        {"quoting": csv.QUOTE_ALL, "lineterminator": "\r"},
    ],
)
def test_ways_of_saving_csv(tmp_path, saving):
    assert data_of(as_folder(tmp_path, ORDINARY["titles"], **saving)) == MEANT


def test_junk_in_a_folder_is_passed_over(tmp_path):
    folder = as_folder(tmp_path, typed())
    for name in ("._pipe.csv", ".~lock.pipe.csv#", "~$pipe.csv", "Thumbs.db", "version.txt"):
        (folder / name).write_bytes(b"\0\x05\x16\x07")
    (folder / "pipe.csv").rename(folder / "Pipe.CSV")
    assert gasblend.validate(folder) == gasblend.validate(MEANT)


@both_formats
@pytest.mark.parametrize(
    ("cells", "code", "cell", "advice"),
    [
        ({"pipe_D2": -5}, "out-of-range", "D2", "above 0"),
        ({"pipe_D2": None}, "missing-field", "D2", "length"),
        ({"pipe_D2": "NaN"}, "not-finite", "D2", "NaN"),
        ({"pipe_D2": "1e999"}, "not-finite", "D2", "1e999"),
        ({"pipe_D2": "about 80"}, "wrong-type", "D2", "about 80"),
        ({"pipe_D2": "1_000"}, "wrong-type", "D2", "1_000"),
        ({"pipe_D2": "1,234"}, "ambiguous-number", "D2", "1234 or 1.234"),
        ({"pipe_D2": "=80+1"}, "formula-without-value", "D2", "value"),
        ({"pipe_D2": datetime.date(2030, 5, 1)}, "wrong-type", "D2", "2030-05-01"),
        ({"pipe_D2": True}, "wrong-type", "D2", "not a number"),
        ({"pipe_C2": "Sud"}, "unknown-junction", "C2", '"Süd"'),
        ({"pipe_D1": "length [bar]"}, "unknown-unit", "D1", "km"),
        ({"pipe_G1": "Length [m]"}, "duplicate-column", "G1", "D"),
        ({"pipe_A2": None}, "empty-id", "A2", "no id"),
        ({"junction_E3": "#N/A"}, "error-cell", "E3", "#N/A"),
        ({"junction_E1": "h2_mx"}, "unknown-field", "E1", '"h2_max"'),
        ({"junction_E1": "maximum hydrogen"}, "unknown-field", "E1", '"h2_max"'),
        ({"junction_E1": "h2_max [%]"}, "unknown-unit", "E1", "by mass or by mole"),
        ({"receipt_A3": "S1"}, "duplicate-id", "A3", "row 2"),
        ({"delivery_E2": "maybe"}, "wrong-type", "E2", "TRUE or FALSE"),
        ({"delivery_C1": "energy_max [m3/h]"}, "unknown-unit", "C1", "Nm3"),
        ({"delivery_F1": "metadata", "delivery_F2": "{a}"}, "syntax", "F2", "JSON"),
        ({"version_B1": "1.10", "pipe_G1": "lenght"}, "version-newer", "B1", "1.10"),
    ],
)
def test_mistakes_point_at_their_cell(tmp_path, save, cells, code, cell, advice):
    sheet = next(iter(cells)).rpartition("_")[0]
    (finding,) = errors_of(save(tmp_path, typed(**cells)))
    label = f"sheet {sheet}" if save is as_workbook else f"{sheet}.csv"
    assert (finding.code, finding.place) == (code, f"{label}, cell {cell}")
    assert advice in finding.message


def test_mistakes_in_all_sheets_come_at_once(tmp_path):
    sheets = typed(pipe_D2="x", junction_B3="y") | {"gas": [["field", "value"], ["temperatur", 9]]}
    assert reported(as_workbook(tmp_path, sheets)) == [
        ("unknown-field", "sheet gas, cell A2"),
        ("wrong-type", "sheet junction, cell B3"),
        ("wrong-type", "sheet pipe, cell D2"),
    ]


@both_formats
@pytest.mark.parametrize(
    ("sheet", "mistyped"), [("pipe", "ppie"), ("delivery", "Households"), ("gas", "Sheet1")]
)
def test_a_misnamed_sheet_is_not_passed_over(tmp_path, save, sheet, mistyped):
    sheets = typed() | {"gas": [["temperature", 280], ["friction_law", "colebrook"]]}
    sheets[mistyped] = sheets.pop(sheet)
    (finding,) = errors_of(save(tmp_path, sheets))
    assert finding.code == "unknown-sheet"
    assert f'Did you mean "{sheet}"' in finding.message


def test_what_is_left_out_or_assumed_is_said(tmp_path):
    sheets = typed(pipe_G1="comment", pipe_G2="old", pipe_D1="length")
    sheets["pipe (2)"] = sheets["pipe"]
    sheets["junction"].insert(0, ["A", 30, 70])
    del sheets["version"]
    found = doubts(as_workbook(tmp_path, sheets))
    assert found["ignored-column"].place == "sheet pipe, cell G1"
    assert found["ignored-row"].place == "sheet junction, row 1"
    assert found["ignored-sheet"].severity == "warning"
    assert "length [m]" in found["unit-assumed"].message
    assert "named version" in found["version-missing"].message


@both_formats
def test_a_book_of_other_things_gets_guidance(tmp_path, save):
    (finding,) = errors_of(save(tmp_path, {"Sheet1": [["a", "b"], [1, 2]]}))
    assert finding.code == "missing-sheet"
    assert "gasblend template" in finding.message


def test_a_missing_column_is_one_error_unless_a_default_fills_it(tmp_path):
    sheets = typed()
    sheets["junction"] = [[row[0], *row[2:]] for row in sheets["junction"]]
    path = as_workbook(tmp_path, sheets)
    assert reported(path) == [("missing-column", "sheet junction, row 1")]
    assert data_of(path, defaults={"junction.p_min": 3e6}) == MEANT


def test_a_row_of_totals_is_no_junction(tmp_path):
    sheets = typed()
    sheets["junction"].append(["Total", 60, 140.5])
    assert reported(as_folder(tmp_path, sheets)) == [("total-row", "junction.csv, row 4")]


@pytest.mark.parametrize(
    ("separator", "cells", "options", "length"),
    [
        (",", {"pipe_D2": "1.234"}, {"decimal": ","}, 1234),
        (",", {"pipe_D2": "1,234"}, {"decimal": ","}, 1234),
        (",", {"pipe_D2": "1,234"}, {"decimal": "."}, 1234000),
        (",", {"pipe_D2": "1,234", "pipe_E2": "1,000.5"}, {}, 1234000),
        (";", {"pipe_D2": "1,234"}, {}, 1234),
        (";", {"pipe_D2": "1,234", "pipe_E2": 900, "pipe_F2": "1e-2"}, {}, 1234),
        (";", {"pipe_D2": "1.234,5"}, {}, 1234500),
        (";", {"pipe_D2": "1\u202f234,5"}, {}, 1234500),
        (";", {"pipe_D2": "1.234"}, {"decimal": ","}, 1234000),
    ],
)
def test_marks_in_numbers(tmp_path, separator, cells, options, length):
    folder = as_folder(tmp_path, typed(**cells), separator, "," if separator == ";" else ".")
    assert data_of(folder, **options)["pipe"]["P1"]["length"] == length


def test_a_point_among_decimal_commas_is_not_guessed(tmp_path):
    folder = as_folder(tmp_path, typed(pipe_D2="1.234"), ";", ",")
    assert reported(folder) == [("ambiguous-number", "pipe.csv, cell D2")]


@pytest.mark.parametrize(
    ("row", "place"), [("S3,Nord,0,5,300", "row 4"), ('"S3,Nord,0,5\nS4,Nord,0,5', "line 4")]
)
def test_stray_commas_and_quotes(tmp_path, row, place):
    folder = as_folder(tmp_path, typed())
    with (folder / "receipt.csv").open("a") as file:
        file.write(row)
    assert reported(folder) == [("syntax", f"receipt.csv, {place}")]


def test_conversions_use_the_gas_of_the_case_and_the_blend_of_the_row(tmp_path):
    sheets = typed(junction_E1="h2_max [mol %]", junction_E2=50, receipt_D1="offer_price [$/GJ]")
    sheets["gas"] = [
        ["Field", "Value", "Unit"],
        ["temperature", 15, "°C"],
        ["natural_gas.sound_speed", 400],
        ["Hydrogen sound speed [m/s]", 1200],
        ["hydrogen.calorific_value", 120000, "kJ/kg"],
    ]
    case = gasblend.load(as_workbook(tmp_path, sheets))
    assert case.gas.temperature == 288.15
    assert case.junction["Nord"].h2_max == pytest.approx(1 / (1 + 3**2))
    assert case.receipt["S1"].offer_price == pytest.approx(0.2 * 44.2)
    assert case.receipt["S2"].offer_price == pytest.approx(0.8 * 120)


@both_formats
def test_metadata_in_columns(tmp_path, save):
    sheets = typed(pipe_G1="metadata.Owner", pipe_G2="007", pipe_H1="metadata.built", pipe_H2=1987)
    assert data_of(save(tmp_path, sheets))["pipe"]["P1"]["metadata"] == {
        "Owner": "007",
        "built": 1987,
    }


@pytest.mark.parametrize(("header", "cell"), [("mass %", "0.0%"), ("kg/kg", "0%")])
def test_cells_formatted_as_percentages_read_as_shown(tmp_path, header, cell):
    def format_cells(book):
        book["junction"]["E2"].number_format = book["junction"]["E3"].number_format = cell
        book["receipt"]["C3"].number_format = '0" %"'

    sheets = typed(junction_E1=f"h2_max [{header}]", junction_E2=0.1, junction_E3=0.075)
    assert data_of(as_workbook(tmp_path, sheets, format_cells)) == MEANT


def test_merged_cells(tmp_path):
    def merge(book):
        book["junction"].merge_cells("A1:E1")
        book["receipt"].merge_cells("B6:B7")

    assert (
        data_of(
            as_workbook(
                tmp_path, ORDINARY["titles"] | {"receipt": [[]] * 4 + typed()["receipt"]}, merge
            )
        )
        == MEANT
    )


def test_what_excel_does_to_ids_and_versions(tmp_path):
    numbered = typed(junction_A2=7, pipe_B2="7", receipt_B2=7.0, receipt_B3=7)
    assert gasblend.load(as_workbook(tmp_path, numbered)).receipt["S1"].junction_id == "7"
    mangled = typed(pipe_A2=datetime.date(2030, 1, 2), receipt_A2=12345678901234567890)
    assert reported(as_workbook(tmp_path, mangled)) == [
        ("wrong-type", "sheet pipe, cell A2"),
        ("wrong-type", "sheet receipt, cell A2"),
    ]
    assert reported(as_workbook(tmp_path, typed(version_B1=1.1))) == [
        ("version-invalid", "sheet version, cell B1")
    ]


def test_the_zero_that_libraries_store_for_a_formula_is_no_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "case.xlsx") as book:
        for name, rows in typed(junction_B2="=10*3").items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
        book.get_worksheet_by_name("junction").write_formula("B3", "=10*3", None, 30)
    assert reported(tmp_path / "case.xlsx") == [
        ("formula-without-value", "sheet junction, cell B2")
    ]


def test_a_workbook_is_known_by_its_content(tmp_path):
    assert data_of(as_workbook(tmp_path, typed()).rename(tmp_path / "case.xls")) == MEANT


@pytest.mark.parametrize("suffix", [".xlsx", ".ods", ".xls", ".csv"])
@pytest.mark.parametrize(
    "content", [b"", b"id,x\n", b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"]
)
def test_files_that_are_no_workbooks(tmp_path, suffix, content):
    (tmp_path / f"case{suffix}").write_bytes(content)
    (finding,) = errors_of(tmp_path / f"case{suffix}")
    assert finding.code in ("unreadable-file", "unknown-format")


def rewritten(path, member, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[member] = change(parts.get(member))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return path


def test_a_stray_cell_in_the_far_corner(tmp_path):
    path = as_workbook(tmp_path, typed(), lambda book: book["pipe"].cell(1048576, 16384, "x"))
    assert reported(path) == [("too-large", "sheet pipe")]


def test_a_zip_that_unpacks_to_too_much(tmp_path, monkeypatch):
    path = rewritten(as_workbook(tmp_path, typed()), "padding", lambda _: bytes(65 * 1024**2))
    assert "the limit is 200 times" in errors_of(path)[0].message
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 1024**2)
    assert "GiB; the limit is" in errors_of(path)[0].message
    monkeypatch.setattr(archives, "MAX_ENTRIES", 3)
    assert "entries; the limit is 3" in errors_of(path)[0].message


def test_xml_entities_and_deep_metadata(tmp_path):
    declare = b'<!DOCTYPE x [<!ENTITY a "b">]>'.__add__
    path = rewritten(as_workbook(tmp_path, typed()), "xl/worksheets/sheet1.xml", declare)
    assert [f.code for f in errors_of(path)] == ["xml-entities"]
    deep = typed(pipe_G1="metadata", pipe_G2='{"a":' * 5000 + "1" + "}" * 5000)
    assert reported(as_folder(tmp_path, deep)) == [("too-deep", "pipe.csv, cell G2")]


def test_an_ods_row_repeated_without_end(tmp_path):
    one = 'office:value-type="float" office:value="1"'
    cell = f'<table:table-cell table:number-columns-repeated="999" {one}/>'
    row = f'<table:table-row table:number-rows-repeated="999999">{cell}</table:table-row>'
    with zipfile.ZipFile(tmp_path / "case.ods", "w") as archive:
        archive.writestr("content.xml", f'<table:table table:name="pipe">{row}</table:table>')
    assert reported(tmp_path / "case.ods") == [("too-large", "sheet pipe")]


def test_scrambled_cells_give_findings_and_nothing_else(tmp_path):
    pieces = [*"0123456789.,-+e%[]{}\"'#/ \n²٣", "bar", "mol %", "1e308", "id", "p_min", "9" * 400]
    rng = random.Random(0)
    refused = 0
    for _ in range(150):
        sheets = typed() | {"gas": [["temperature", 280, "K"]], "metadata": [["a", 1]]}
        row = rng.choice(rng.choice(list(sheets.values())))
        row[rng.randrange(len(row))] = "".join(rng.choices(pieces, k=rng.randint(1, 4)))
        refused += bool(errors_of(as_folder(tmp_path, sheets, rng.choice(",;"))))
    assert 75 < refused < 150
