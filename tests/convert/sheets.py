"""A small case as people type it, and ways to save it."""

import csv
import shutil
import subprocess

import openpyxl
import pytest

import gasblend

needs_office = pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")

TYPED = {
    "junction": [
        ["id", "p_min [bar]", "p_max [bar]", "slack_pressure [bar]", "h2_max [mass %]"],
        ["Nord", 30, 70, 50, 10],
        ["Süd", 30, 70.5, None, 7.5],
    ],
    "pipe": [
        ["id", "fr_junction", "to_junction", "length [km]", "diameter [mm]", "friction_factor"],
        ["P1", "Nord", "Süd", 81.5, 914.4, 0.01],
    ],
    "receipt": [
        ["id", "junction_id", "h2_fraction [kg/kg]", "offer_price [$/t]"],
        ["S1", "Nord", 0, 200],
        ["S2", "Nord", 1, 800],
    ],
    "delivery": [
        ["id", "junction_id", "energy_max [MW]", "bid_price [$/GJ]", "status"],
        ["D1", "Süd", 1400, 19, True],
    ],
    "version": [["version", "1.0"]],
}
MEANT = {
    "format": "gasblend-case",
    "version": "1.1",
    "junction": {
        "Nord": {"p_min": 3e6, "p_max": 7e6, "slack_pressure": 5e6, "h2_max": 0.1},
        "Süd": {"p_min": 3e6, "p_max": 7.05e6, "h2_max": 0.075},
    },
    "pipe": {
        "P1": {
            "fr_junction": "Nord",
            "to_junction": "Süd",
            "length": 81500,
            "diameter": 0.9144,
            "friction_factor": 0.01,
        }
    },
    "receipt": {
        "S1": {"junction_id": "Nord", "h2_fraction": 0, "offer_price": 0.2},
        "S2": {"junction_id": "Nord", "h2_fraction": 1, "offer_price": 0.8},
    },
    "delivery": {
        "D1": {"junction_id": "Süd", "energy_max": 1400, "bid_price": 0.019, "status": True}
    },
}


def typed(**cells):
    """The sheets, with cells changed as in ``pipe_D2=5``."""
    sheets = {name: [list(row) for row in rows] for name, rows in TYPED.items()}
    for where, value in cells.items():
        name, _, cell = where.rpartition("_")
        row, column = sheets[name][int(cell[1:]) - 1], ord(cell[0]) - ord("A")
        if column >= len(row):
            for each in sheets[name]:
                each.extend([None] * (column + 1 - len(each)))
        row[column] = value
    return sheets


def as_workbook(folder, sheets, change=None, name="case.xlsx"):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(folder / name)
    return folder / name


def as_folder(folder, sheets, separator=",", decimal=".", encoding="utf-8", **dialect):
    folder = folder / "case"
    folder.mkdir(exist_ok=True)
    for name, rows in sheets.items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator, **dialect).writerows(
                [repr(v).replace(".", decimal) if type(v) is float else v for v in row]
                for row in rows
            )
    return folder


def data_of(path, **options):
    return gasblend.load(path, **options).to_dict()


def errors_of(path, **options):
    return [f for f in gasblend.validate(path, **options) if f.severity == "error"]


def notes(path, code):
    return {(f.place, f.message) for f in gasblend.validate(path) if f.code == code}


def hide_parts(book):
    book["junction"].row_dimensions[3].hidden = book["pipe"].row_dimensions[9].hidden = True
    book["pipe"].column_dimensions["E"].hidden = True
    book["receipt"].sheet_state = "hidden"


HIDDEN = {
    ("sheet junction", "Hidden rows are read like the others: 3."),
    ("sheet pipe", "Hidden columns are read like the others: E."),
    ("sheet receipt", "The sheet is hidden, and is read all the same."),
}


def resave(paths, suffix, folder):
    """Open the files in LibreOffice and save them in ``folder``."""
    profile = f"-env:UserInstallation={(folder.parent / 'office').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", folder]
    subprocess.run([*command, *paths], check=True, capture_output=True, timeout=300)
    return [folder / f"{path.stem}.{suffix}" for path in paths]
