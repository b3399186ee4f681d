import copy
import json

import pytest
import xlsxwriter

from gasblend import edit, simulate
from gasblend.gas.gases import gases_of
from tests.convert.test_imports_samples import read, refusal

ENDS = ["from_node", "to_node"]
SHEETS = {
    "PIPES": [
        ["pipe_name", *ENDS, "diameter_mm", "length_km", "roughness_mm", "rating_code"],
        ["P1", "A", "B", 500, 60, 0.02, "X52"],
        ["P2", "C", 7, 400, "12.125", 0.02, "X52"],
    ],
    "NODES": [["node_name", "p_max_mpa_g"], *([name, 7] for name in ("A", "B", "C", 7, "Süd"))],
    "COMPRESSORS": [
        ["compressor_name", *ENDS, "pressure_out_mpa_g", "rating_MW", "extract_fuel", "eta_s"],
        ["K", "B", "C", 6.5, 5, "true", None],
    ],
    "REGULATORS": [["regulator_name", *ENDS, "pressure_out_mpa_g"], ["R", 7, "Süd", 2]],
    "SUPPLY": [
        ["supply_name", "node_name", "pressure_mpa_g", "flowrate_MW", "blend"],
        ["field", "A", 6, None, None],
        ["plant", "B", None, 141.79, 1],
    ],
    "DEMAND": [
        ["demand_name", "node_name", "flowrate_MW", "min_pressure_mpa_g"],
        ["town", "Süd", 1500, 1.5],
    ],
    "COMPOSITION": [["SPECIES", "X"], ["CH4", 0.9], ["N2", 0.1]],
}


def saved(folder, sheets=SHEETS, **cells):
    """``cells`` changes some, as in ``PIPES_D2=7``."""
    sheets = copy.deepcopy(sheets)
    for place, value in cells.items():
        name, (column, row) = place.split("_")
        sheets[name][int(row) - 1][ord(column) - ord("A")] = value
    with xlsxwriter.Workbook(folder / "net.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return folder / "net.xlsx"


def test_quantities_become_si_and_absolute(tmp_path):
    case, findings = read(saved(tmp_path))
    pipe, unit = case.pipe["P2"], case.compressor["K"]
    assert (pipe.to_junction, pipe.diameter, pipe.length, pipe.roughness) == ("7", 0.4, 12125, 2e-5)
    assert (case.junction["A"].slack_pressure, case.junction["Süd"].p_min) == (6101325, 1601325)
    assert (unit.outlet_p_setpoint, case.regulator["R"].outlet_p_setpoint) == (6601325, 2101325)
    assert (unit.power_max, unit.efficiency, unit.driver_efficiency) == (5e6, 0.78, 0.357)
    assert unit.burns_gas
    assert case.gas_type[case.gas.default_type].composition == {"methane": 0.9, "nitrogen": 0.1}
    assert case.delivery["town"].energy_fixed == 1500
    assert case.receipt["plant"].injection_nominal == pytest.approx(1, rel=1e-4)
    assert "rating_code" in findings
    assert "warning" not in findings


def test_a_supplys_blend_is_by_mole(tmp_path):
    case, _ = read(saved(tmp_path, SUPPLY_E2="20 %"))
    expected = {"methane": 0.72, "nitrogen": 0.08, "hydrogen": 0.2}
    assert case.gas_type[case.receipt["field"].gas_type].composition == pytest.approx(expected)


def test_a_motor_has_its_own_defaults(tmp_path):
    unit = read(saved(tmp_path, COMPRESSORS_F2=False))[0].compressor["K"]
    assert (unit.burns_gas, unit.efficiency) == (False, 0.88)
    assert 0.95 < unit.driver_efficiency < 0.98
    unit = read(saved(tmp_path, COMPRESSORS_G2=0.7, COMPRESSORS_E2=0))[0].compressor["K"]
    assert (unit.efficiency, unit.power_max) == (0.7, None)


def test_an_untidy_workbook_reads_like_a_clean_one(tmp_path):
    untidy = {
        f"{name.title()} ": [["Our network"], [], [None, *(f" {h.upper()}" for h in rows[0]), "#x"]]
        + [line for row in rows[1:] for line in ([None, *row, "mine"], [])]
        for name, rows in reversed(SHEETS.items())
    }
    clean = read(saved(tmp_path, PIPES_F2="0,02", PIPES_E2="60 km"))
    assert read(saved(tmp_path, untidy))[0] == clean[0]


def test_what_is_not_read_is_named(tmp_path):
    sheets = SHEETS | {"REGULATOR": [["regulator_name"]]}
    del sheets["REGULATORS"]
    findings = read(saved(tmp_path, sheets, DEMAND_D1="min_pressure"))[1]
    assert '"REGULATOR" was not read. Did you mean "REGULATORS"' in findings
    assert "not read: min_pressure (in sheet DEMAND)" in findings


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"PIPES_E2": "60 mm"}, 'sheet PIPES, cell E2: "60 mm" is not a number'),
        ({"PIPES_E3": "1,500"}, '"1,500" could be 1500 or 1.5'),
        ({"PIPES_E2": None}, "sheet PIPES, row 2: length_km is missing"),
        ({"PIPES_E2": -60}, "sheet PIPES, row 2: pipe.P1.length"),
        ({"PIPES_A3": "P1"}, "also used at sheet PIPES, row 2"),
        ({"PIPES_F1": "length_km"}, "two columns length_km"),
        ({"DEMAND_B2": "Sud"}, 'Did you mean "Süd"'),
        ({"NODES_A1": "node"}, "sheet NODES: No row has the headings node_name"),
        ({"COMPOSITION_B2": 90}, "cell B2: X is 90"),
        ({"COMPOSITION_A3": "He"}, 'no species "He"'),
        ({"COMPRESSORS_F2": "perhaps"}, "must be TRUE or FALSE"),
        ({"SUPPLY_C2": None}, "pressure_mpa_g or flowrate_MW is missing"),
    ],
)
def test_errors_name_the_place(tmp_path, cells, expected):
    assert expected in refusal(saved(tmp_path, **cells))


@pytest.mark.parametrize("blend", [0, 0.2])
def test_the_example_matches_blendpaths_runs_with_gerg(shared, blend):
    folder = shared / "peers" / "blendpath"
    runs = json.loads((folder / "states.json").read_text("utf-8"))
    (run,) = (each for each in runs if each["h2_mole_fraction"] == blend)
    case, _ = read(folder / "network_design.xlsx")
    by_mass = gases_of(case).mass_fraction(blend)
    state = simulate(edit(case, {"receipt.supply1.h2_fraction": by_mass})).state
    assert (len(case.pipe), len(case.compressor)) == (9, 3)
    for pipe in case.pipe.values():
        ends = pipe.fr_junction, pipe.to_junction
        start, end = (state["junction"][name]["pressure"] for name in ends)
        high, low = (run["nodes"][name]["p_gauge_pa"] for name in ends)
        assert start - end == pytest.approx(high - low, rel=0.03)
    for name, theirs in run["compressors"].items():
        ours = state["compressor"][name]
        assert ours["power"] == pytest.approx(1e6 * theirs["shaft_mw"], rel=0.05)
        assert ours["fuel"] == pytest.approx(theirs["fuel_kg_s"], rel=0.05)
