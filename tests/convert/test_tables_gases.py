"""Gas types in sheets: analyses as they are pasted, and units that follow the gas."""

import openpyxl
import pytest

import gasblend
from gasblend.convert.tables.species import species_in
from tests.convert.sheets import MEANT, as_folder, as_workbook, data_of, errors_of, typed

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")
both_formats = pytest.mark.parametrize("save", [as_workbook, as_folder])

NAMES = ["methane", "ethane", "propane", "nitrogen", "carbon_dioxide"]
FORMULAS = ["CH4", "C2H6", "C3H8", "N2", "CO2"]
# The first is example 1 of ISO 6976:2016, which has 38.410611 MJ/m3 and 52.113961 MJ/kg at 15/15.
H, L = [93.3212, 2.5656, 1.5368, 1.035, 1.5414], [81.5, 3, None, 14.5, 1]
EXAMPLE = dict(zip(NAMES, [0.933212, 0.025656, 0.015368, 0.01035, 0.015414], strict=True))
GASES = {
    "H": {"composition": EXAMPLE},
    "L": {
        "composition": {"methane": 0.815, "ethane": 0.03, "nitrogen": 0.145, "carbon_dioxide": 0.01}
    },
}
HEADER = ["id", *(f"{name} [mol %]" for name in NAMES)]
BODY = [["H", *H], ["L", *L]]
DOWN = [list(row) for row in zip(FORMULAS, H, L, strict=True)]
LAYOUTS = {
    "as written": [HEADER, *BODY],
    "formulas": [["Sample", *(f"{name} mol%" for name in FORMULAS)], *BODY],
    "both names": [["Gas", *map("{} ({}), %".format, NAMES, FORMULAS)], *BODY],
    "unit in the title": [["Analysis of 3 May, in mol-%"], [], ["id", *FORMULAS], *BODY],
    "row of units": [["id", *FORMULAS], ["", *["vol %"] * 5], *BODY],
    "one unit": [["id", "CH4 [mol %]", *FORMULAS[1:]], *BODY],
    "total": [[*HEADER, "Total [mol %]"], *([*row, 100] for row in BODY)],
    "not detected": [HEADER, BODY[0], ["L", 81.5, 3, "< 0.01", 14.5, 1]],
    "fractions": [
        ["id", *NAMES],
        *([name, *map(gas["composition"].get, NAMES)] for name, gas in GASES.items()),
    ],
    "turned": [["Component [mol %]", "H", "L"], *DOWN],
    "turned, with a title": [["Analysis (mol %)"], [], [None, "H", "L"], *DOWN, ["Sum", 100, 100]],
    "turned, units with the ids": [["Component", "H, mol %", "L [mol %]"], *DOWN],
    "turned, row of units": [["id", "H", "L"], [None, "mol %", "mol %"], *DOWN],
    "turned, column of units": [
        ["Component", "Unit", "H", "L"],
        *([name, "mol %", *rest] for name, *rest in DOWN),
    ],
    "turned, names and formulas": [
        ["Component", "Formula", "Unit", "H", "L"],
        *([name, row[0], "%", *row[1:]] for name, row in zip(NAMES, DOWN, strict=True)),
    ],
    "turned, with remarks": [
        ["%", "H", "L", "Method", "# Limit"],
        ["Taken", "in May", "in June"],
        *([*row, "GC", 0.01] for row in DOWN),
    ],
    "turned, names in the middle": [["H", "%", "L"], *([h, name, low] for name, h, low in DOWN)],
}


def with_gases(rows, **others):
    gas = [["field", "value"], ["default_type", "H"]]
    return typed(version_B1="1.1") | {"gas_type": rows, "gas": gas} | others


@both_formats
@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_analysis_reads_as_it_is_pasted(tmp_path, save, layout):
    assert data_of(save(tmp_path, with_gases(LAYOUTS[layout])))["gas_type"] == GASES


def test_three_decimals_after_a_comma_are_no_thousands(tmp_path):
    rows = [["Component mol %", "H"], ["C1", "96,125"], ["C2", "2,750"], ["N2", "1,125"]]
    path = as_folder(tmp_path, with_gases(rows))
    (path / "gas_type.csv").write_text("\n".join(map(";".join, rows)))
    shares = data_of(path)["gas_type"]["H"]["composition"]
    assert shares == {"methane": 0.96125, "ethane": 0.0275, "nitrogen": 0.01125}


@pytest.mark.parametrize(
    ("heading", "meant"),
    [
        ("CH₄", ("methane", "", False)),
        ("iC4 (mol%)", ("i_butane", "mol%", False)),
        ("n-Butane", ("n_butane", "", False)),
        ("Butane (iC4)", ("i_butane", "", False)),
        ("Butanes", ("n_butane", "", True)),
        ("C6+", ("n_hexane", "", True)),
        ("Hexanes plus [%]", ("n_hexane", "%", True)),
        ("2,2-Dimethylpropane", ("neo_pentane", "", False)),
        ("Carbon dioxide CO2 in vol %", ("carbon_dioxide", "vol %", False)),
        ("H2S_ppm", ("hydrogen_sulfide", "ppm", False)),
        ("composition.water", ("water", "", False)),
        ("O2+Ar", None),
        ("N2 (O2)", None),
        ("C2H4", None),
        ("co2_factor", None),
        ("C1;0", None),
    ],
)
def test_the_names_of_components(heading, meant):
    assert species_in(heading) == meant


def test_a_laboratorys_rounding_and_its_groups_are_noted(tmp_path):
    rows = [["id", "C1 [mol %]", "C6+", "H2S [ppm]"], ["H", 99.9, 0.08, 3]]
    path = as_workbook(tmp_path, with_gases(rows))
    shares = {"methane": 0.999, "n_hexane": 0.0008, "hydrogen_sulfide": 3e-6}
    assert data_of(path)["gas_type"]["H"]["composition"] == shares
    found = {(f.severity, f.code, f.place) for f in gasblend.validate(path)}
    assert ("note", "component-assumed", "sheet gas_type, cell C1") in found
    assert not errors_of(path)


def test_a_gas_may_be_named_like_a_component(tmp_path):
    rows = [["id", "gross_calorific_value [kWh/m3]", "relative_density"]]
    rows += [["H", 10.5, 0.6], ["methane", 10.5, 0.56], ["CO2", 0, 1.5], ["N2", 0, 0.97]]
    gases = data_of(as_workbook(tmp_path, with_gases(rows)))["gas_type"]
    assert gases["methane"] == {"gross_calorific_value": 37.8, "relative_density": 0.56}


@pytest.mark.parametrize(
    ("rows", "code", "place", "advice"),
    [
        ([["id", *FORMULAS], BODY[0]], "composition-sum", "cell B2", "methane [mol %]"),
        ([["", "H"], ["N2", 2], ["CH4", 98]], "composition-sum", "cell B3", "per cent"),
        ([["id", "CH4 %", "N2"], ["H", 90, 2]], "composition-sum", "row 2", "0.92"),
        ([["id", "CH4 %", "C2H4"], ["H", 100, 0.01]], "unknown-component", "cell C1", "# C2H4"),
        ([["id", "CH4 %", "Etane"], ["H", 99, 1]], "unknown-component", "cell C1", '"ethane"'),
        ([["id", "CH4 %", None], ["H", 100, 0.01]], "unknown-component", "cell C1", "no heading"),
        ([["%", "H"], ["C1", 99], ["N2", 1], ["Neon", 0]], "unknown-component", "cell A4", "Neon"),
        ([["%", "H"], ["Neon", 0.01], ["C1", 100]], "unknown-component", "cell A2", "Neon"),
        ([["id", "CH4 [mass %]"], ["H", 100]], "unknown-unit", "cell B1", "by mole"),
        ([["", "H wt %"], ["CH4", 100]], "unknown-unit", "cell A2", "by mole"),
        ([["id", "C1 %", "C6", "C6+"], ["H", 98, 1, 1]], "duplicate-column", "cell D1", "C1"),
        ([["%", "H"], ["C1", 100], ["N2", -1]], "out-of-range", "cell B3", "at least 0"),
        ([["Component", "mol %"], ["C1", 99], ["N2", 1]], "missing-column", "cell B1", "id"),
    ],
)
def test_a_faulty_analysis_is_explained_at_its_place(tmp_path, rows, code, place, advice):
    (finding,) = errors_of(as_workbook(tmp_path, with_gases(rows)))
    assert (finding.code, finding.place) == (code, f"sheet gas_type, {place}")
    assert advice in finding.message


def test_an_analysis_under_another_name_is_not_passed_over(tmp_path):
    sheets = typed(version_B1="1.1") | {"Lab": LAYOUTS["turned"]}
    assert '"gas_type"' in errors_of(as_workbook(tmp_path, sheets))[0].message


def test_compositions_are_written_in_per_cent_unless_that_loses_a_digit(tmp_path):
    path = tmp_path / "case.xlsx"
    case = gasblend.load(MEANT | {"gas_type": GASES})
    gasblend.save(case, path)
    header, first, _ = openpyxl.load_workbook(path)["gas_type"].values
    assert (header[:3], first[:3]) == (tuple(HEADER[:3]), ("H", *H[:2]))
    case = gasblend.edit(case, {"gas_type.L.composition.ethane": 0.030000000000000002})
    gasblend.save(case, path)
    assert data_of(path) == case.to_dict()


@both_formats
def test_a_suppliers_units_follow_its_own_gas(tmp_path, save):
    receipts = [
        ["id", "junction_id", "injection_max [Sm3/s]", "offer_price [$/GJ]", "gas_type"],
        ["S1", "Nord", 1, 10, None],
        ["S2", "Nord", 1, 10, "methane"],
    ]
    case = gasblend.load(save(tmp_path, with_gases([HEADER, *BODY], receipt=receipts)))
    default, methane = case.receipt.values()
    assert default.injection_max == pytest.approx(38.410611 / 52.113961, rel=1e-6)
    assert default.offer_price == pytest.approx(0.52113961, rel=1e-6)
    assert methane.offer_price == pytest.approx(8.9151 / 16.04246, rel=1e-6)


def test_a_limit_by_volume_follows_the_only_gas_that_is_supplied(tmp_path):
    receipts = [["id", "junction_id"], ["S1", "Nord"]]
    sheets = typed(version_B1="1.1", junction_E1="h2_max [vol %]") | {"receipt": receipts}
    case = gasblend.load(as_workbook(tmp_path, sheets), defaults={"receipt.gas_type": "methane"})
    assert case.junction["Nord"].h2_max == pytest.approx(2.01588 / (2.01588 + 9 * 16.04246))


@both_formats
def test_an_older_workbook_keeps_its_own_sheets_and_columns_to_itself(tmp_path, save):
    own = {"receipt_E1": "gas type", "receipt_E2": "North Sea", "pipe_G1": "Velocity", "pipe_G2": 8}
    path = save(tmp_path, typed(**own) | {"Gas type": [["Kind"], ["H"]]})
    assert data_of(path) == MEANT
    assert sum("version 1.1" in f.message for f in gasblend.validate(path)) == 2
