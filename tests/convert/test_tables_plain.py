"""Sheets in people's own words, with dashes for blanks and with hidden parts."""

import pytest

import gasblend
from gasblend.case.findings import nearest
from gasblend.case.schema import fields, network_tables
from gasblend.convert.tables.headers import column_names
from tests.convert.sheets import (
    HIDDEN,
    MEANT,
    as_folder,
    as_workbook,
    data_of,
    errors_of,
    hide_parts,
    notes,
    typed,
)

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.case.findings.CaseWarning")


def in_plain_words():
    sheets = typed()
    headers = {
        "junction": "Node;Min pressure [bar];Pressure max, bar;Fixed pressure (bar);Max H2 [wt%]",
        "pipe": "Pipe ID;From;To node;Pipe length [km];Inner diameter in mm;Friction",
        "receipt": "Name;Node;Hydrogen share [kg/kg];Price [$/t]",
        "delivery": "Customer;NodeID;Max demand [MW];Price [$/GJ];In service",
    }
    titles = {"junction": "Nodes", "pipe": "Pipes", "receipt": "Suppliers", "delivery": "CUSTOMERS"}
    plain = {titles[t]: [row.split(";"), *sheets[t][1:]] for t, row in headers.items()}
    return plain | {"version": [["version", "1.1"]]}


def test_plain_words_read_like_the_names_and_are_told(tmp_path):
    path = as_workbook(tmp_path, in_plain_words())
    assert data_of(path) == data_of(as_folder(tmp_path, in_plain_words(), ";", ",")) == MEANT
    told = dict(notes(path, "name-assumed"))
    assert '"Nodes" as junction, "Pipes" as pipe' in told[None]
    assert '"From" as fr_junction' in told["sheet Pipes, row 1"]
    assert '"Name" as id' in told["sheet Suppliers, row 1"]


@pytest.mark.parametrize(
    ("table", "header", "field"),
    [
        ("junction", "Lat", "y"),
        ("junction", "Longitude [deg]", "x"),
        ("junction", "Max hydrogen [vol %]", "h2_mole_max"),
        ("junction", "Max hydrogen [%]", None),
        ("junction", "Pressure [bar]", None),
        ("pipe", "Outer diameter [mm]", None),
        ("pipe", "Two-way", "is_bidirectional"),
        ("receipt", "Supply [MW]", None),
        ("delivery", "Price [$/kg]", "mass_bid_price"),
        ("storage", "Max flow [kg/s]", None),
    ],
)
def test_a_header_counts_only_where_one_field_can_be_meant(table, header, field):
    (found,) = column_names(table).match([header])
    assert (found and found.name) == field


@pytest.mark.parametrize(
    ("cells", "advice"),
    [
        ({"delivery_C1": "Demand [MW]"}, '"energy_max" or "energy_fixed"'),
        ({"pipe_B1": "From", "pipe_G1": "Start"}, "Another column"),
        ({"junction_F1": "Min pressure [bar]"}, "no field"),
    ],
)
def test_ambiguous_words_are_an_error(tmp_path, cells, advice):
    first = errors_of(as_folder(tmp_path, typed(**cells)))[0]
    assert first.code == "unknown-field"
    assert advice in first.message


def test_a_table_has_one_sheet_and_its_own_name_goes_first(tmp_path):
    sheets = typed() | {"Pipes": typed(pipe_D2=1)["pipe"]}
    path = as_workbook(tmp_path, sheets)
    assert data_of(path) == MEANT
    assert [place for place, _ in notes(path, "ignored-sheet")] == ["sheet Pipes"]
    sheets["Lines"] = sheets.pop("pipe")
    assert [f.code for f in errors_of(as_workbook(tmp_path, sheets))] == ["duplicate-sheet"]


def test_a_folder_is_not_written_if_a_file_of_the_user_would_join_the_case(tmp_path):
    (tmp_path / "Valves.csv").write_text("id,From,To\nV,J1,J2\n")
    with pytest.raises(gasblend.CaseError, match=r"Valves\.csv"):
        gasblend.save(gasblend.load("single-pipe"), tmp_path)


@pytest.mark.parametrize("mark", ["-", "–", " n/a", "N.A."])
def test_a_dash_is_blank_except_in_text(tmp_path, mark):
    cells = {"junction_D3": mark, "pipe_G1": "status", "pipe_G2": mark}
    cells |= {"receipt_E1": "gas_type", "receipt_E2": mark, "version_B1": "1.1"}
    sheets = typed(**cells, pipe_H1="name", pipe_H2=mark, delivery_A2=mark)
    sheets["gas"] = [["temperature", mark]]
    sheets["scenario"] = [["path", "a", "b"], ["pipe.P1.length", mark, "null"]]
    assert data_of(as_folder(tmp_path, sheets)) == MEANT | {
        "pipe": {"P1": MEANT["pipe"]["P1"] | {"name": mark.strip()}},
        "delivery": {mark.strip(): MEANT["delivery"]["D1"]},
        "scenario": {"a": {}, "b": {"set": {"pipe.P1.length": None}}},
    }


def test_what_is_hidden_is_read_and_told(tmp_path):
    path = as_workbook(tmp_path, typed(), hide_parts)
    assert data_of(path) == MEANT
    assert notes(path, "hidden-cells") == HIDDEN


def test_no_hint_is_the_opposite_limit():
    for table in network_tables():
        for name in fields(table):
            for own, other in (("min", "max"), ("max", "min")):
                if name.endswith(own):
                    wrong = f"{name[:-3]}{other}imum"
                    assert own not in (nearest(wrong, fields(table)) or "").split("_")
                    advice = column_names(table).advice(wrong, ())
                    assert advice is not None
                    assert f'_{own}"' not in advice
    assert nearest("injection_nominal", ["injection_max"]) == "injection_max"


@pytest.mark.parametrize(
    ("sheet", "units", "agrees"),
    [
        ("junction", [None, "BAR", None, None, "%"], True),
        ("junction", [None, "barg"], False),
        ("delivery", [None, None, "MW", "$"], True),
        ("delivery", [None, None, "MW", "ct"], False),
    ],
)
def test_a_row_of_units_may_repeat_a_part_of_the_header(tmp_path, sheet, units, agrees):
    sheets = typed()
    sheets[sheet].insert(1, units)
    path = as_folder(tmp_path, sheets)
    if agrees:
        assert data_of(path) == MEANT
    else:
        assert [f.code for f in errors_of(path)] == ["unknown-unit"]


@pytest.mark.parametrize(
    ("sheet", "rows", "code"),
    [
        ("series", [], "empty-sheet"),
        ("series", [["time", "pipe.P1.length"]], "empty-sheet"),
        ("scenario", [], "empty-sheet"),
        (
            "scenario",
            [
                ["scenario", "path", "value"],
                ["cold", "gas.temperature", 270],
                ["-", "-", "-"],
                ["Cold", "name", "x"],
            ],
            "similar-id",
        ),
    ],
)
def test_a_sheet_that_gives_less_than_it_seems_to_is_told(tmp_path, sheet, rows, code):
    assert len(notes(as_folder(tmp_path, typed(version_B1="1.1") | {sheet: rows}), code)) == 1


def test_a_factor_may_have_a_decimal_comma(tmp_path):
    sheets = typed(version_B1="1.1") | {"scenario": [["path", "a"], ["pipe.*.length*", 0.125]]}
    case = gasblend.load(as_folder(tmp_path, sheets, ";", ","), scenario="a")
    assert case.pipe["P1"].length == 81500 / 8
