"""pandapipes, phydras and GasSteadySim."""

import copy
import math

import pytest

from gasblend import edit, load, simulate
from gasblend.gas.gases import gases_of
from tests.convert.test_imports_samples import STEADY, pandapipes_net, put, read, refusal

ENDS = {"from_junction": 1, "to_junction": 2}


def saved(folder, **changes):
    return put(folder, {"net.json": pandapipes_net(**changes)})


def test_gauge_pressures_and_the_fluid(tmp_path):
    case, _ = read(saved(tmp_path, ext_grid=[{"junction": 1, "p_bar": 4, "type": "p"}]))
    assert case.junction["1"].slack_pressure == pytest.approx(
        4e5 + 95461, abs=2
    )  # The ISA at 500 m.
    assert (case.junction["1"].elevation, case.receipt["ext_grid_0"].injection_max) == (500, None)
    assert (case.gas.equation_of_state, case.gas.friction_law) == ("linear", "nikuradse_laminar")
    gas = case.gas.natural_gas
    assert gas.sound_speed**2 == pytest.approx(101325 / 0.8 * 283.15 / 273.15)
    assert (gas.calorific_value, gas.viscosity) == pytest.approx((50.4, 1.2e-5))
    assert gas.compressibility_slope * 1e5 == pytest.approx(-0.002)
    assert (case.pipe["0"].diameter, case.pipe["0"].roughness) == pytest.approx((0.1, 1e-4))
    assert case.delivery["0"].withdrawal_nominal == pytest.approx(0.05)


@pytest.mark.parametrize(("name", "has_carbon"), [("hgas", True), ("biomethane_pure", False)])
def test_a_fluid_of_the_library_is_a_gas_type_with_the_same_pressures(tmp_path, name, has_carbon):
    constants, real = (read(saved(tmp_path, fluid=each))[0] for each in ("own", name))
    assert (constants.gas.default_type, real.gas.default_type) == (None, name)
    gases = gases_of(real)
    assert gases.calorific_value.at(gases.default) == pytest.approx(50.4)
    assert (gases.co2_factor.at(gases.default) > 2) == has_carbon
    assert real.gas_type[name].relative_density == pytest.approx(0.8 / 1.293, rel=0.005)
    expected = list(simulate(constants).junction.pressure)
    assert list(simulate(real).junction.pressure) == pytest.approx(expected, rel=1e-9)


def test_the_friction_model_follows_the_options(tmp_path):
    case, _ = read(saved(tmp_path, options={"friction_model": "colebrook"}))
    assert case.gas.friction_law == "colebrook"


def test_a_hydrogen_network_carries_hydrogen(tmp_path):
    case, _ = read(saved(tmp_path, fluid="hydrogen"))
    assert case.receipt["ext_grid_0"].h2_fraction == 1
    assert case.gas.hydrogen.calorific_value == pytest.approx(50.4)


def test_a_closed_valve_on_a_pipe_cuts_off_what_lies_behind(tmp_path):
    valve = {"junction": 1, "element": 1, "et": "pi", "opened": False}
    case, findings = read(saved(tmp_path, valve=[valve]))
    assert case.pipe["1"].fr_junction == case.valve["0"].to_junction == "valve_0"
    assert [key for key, row in case.junction.items() if not row.status] == ["2", "valve_0"]
    assert not case.delivery["0"].status
    assert "No external grid reaches" in findings


def test_a_valve_with_a_loss_is_a_resistor(tmp_path):
    valve = ENDS | {"opened": True, "diameter_m": 0.05, "loss_coefficient": 3}
    resistor = read(saved(tmp_path, valve=[valve]))[0].resistor["valve_0"]
    assert (resistor.drag, resistor.diameter) == (3, 0.05)


def test_a_negative_sink_supplies(tmp_path):
    case, _ = read(saved(tmp_path, sink=[{"junction": 2, "mdot_kg_per_s": -0.2}]))
    assert (case.receipt["sink_0"].injection_nominal, len(case.delivery)) == (0.2, 0)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"pump": [ENDS | {"std_type": "P1"}]}, "no model of a pump"),
        ({"heat_exchanger": [ENDS]}, "no model of a heat exchanger"),
        ({"fluid": "water", "is_gas": False}, '"water" is a liquid'),
        ({"press_control": [ENDS | {"controlled_junction": 0}]}, "press_control 0: This pressure"),
        ({"sink": [{"junction": 2}]}, "sink 0: mdot_kg_per_s is missing"),
    ],
)
def test_refusals_name_the_thing(tmp_path, changes, expected):
    assert expected in refusal(saved(tmp_path, **changes))


def test_a_pump_out_of_service_does_no_harm(tmp_path):
    clean = read(saved(tmp_path))[0]
    assert read(saved(tmp_path, pump=[ENDS | {"in_service": False}]))[0] == clean


def test_the_file_versions_of_pandapipes_agree(shared):
    old, *newer = (read(p)[0] for p in sorted(shared.glob("peers/pandapipes/example_*.json")))
    assert len(newer) == 2
    for case in newer:
        assert (case.pipe, case.valve, case.regulator) == (old.pipe, old.valve, old.regulator)
    assert old.regulator["0"].outlet_p_setpoint == pytest.approx(1.69325e5)
    assert old.regulator["flow_control_0"].flow_setpoint == 0.005
    assert old.compressor["0"].c_ratio_setpoint == 1.1
    assert old.storage["0"].withdrawal_nominal == 0.07


def test_stanets_pressures_satisfy_the_pipe_law(shared):
    case, _ = read(shared / "peers/pandapipes/pipe_1_N.json")
    (pipe,), (sink,), gas = case.pipe.values(), case.delivery.values(), case.gas.natural_gas
    a, b = (row.metadata["stanet_pressure"] for row in case.junction.values())
    area, flow = math.pi * pipe.diameter**2 / 4, sink.withdrawal_nominal
    friction = (2 * math.log10(pipe.diameter / pipe.roughness) + 1.14) ** -2
    friction += 64 * gas.viscosity * area / (flow * pipe.diameter)
    z = 1 + gas.compressibility_slope * 2 / 3 * (a + b - a * b / (a + b))
    loss = friction * pipe.length / pipe.diameter * z * (gas.sound_speed * flow / area) ** 2
    assert abs(a * a - b * b) == pytest.approx(loss, rel=2e-3)


def steady(folder, files=STEADY):
    put(folder, {f"{name}.json": content for name, content in files.items()})
    return folder


def test_boundary_conditions_become_set_points(tmp_path):
    case, _ = read(steady(tmp_path))
    assert case.gas.natural_gas.sound_speed**2 == pytest.approx(8.314 * 280 / (0.02896 * 0.7))
    assert (case.junction["1"].slack_pressure, case.receipt["1"].injection_max) == (5e6, None)
    assert (case.receipt["3"].injection_nominal, case.delivery["4"].withdrawal_fixed) == (2, 30)
    assert (case.compressor["1"].c_ratio_setpoint, case.compressor["1"].c_ratio_max) == (1.2, 1.5)
    assert (case.regulator["1"].reduction_factor_setpoint, case.regulator["1"].state) == (
        0.8,
        "open",
    )
    assert (case.valve["1"].state, case.pipe["1"].is_bidirectional) == ("closed", True)


def test_standard_units(tmp_path):
    files = copy.deepcopy(STEADY)
    files["params"]["params"]["units (SI = 0, standard = 1)"] = 1
    files["bc"]["boundary_pslack"]["1"] = 700
    case, _ = read(steady(tmp_path, files))
    assert (case.pipe["1"].length, case.pipe["1"].diameter) == pytest.approx((14484.096, 0.0508))
    assert case.junction["1"].slack_pressure == pytest.approx(4826330)


def test_errors_in_a_folder_name_the_file(tmp_path):
    files = copy.deepcopy(STEADY)
    files["bc"]["boundary_valve"]["off"] = [8]
    assert 'bc.json, boundary_valve: The network has no valve "8"' in refusal(
        steady(tmp_path, files)
    )
    (tmp_path / "params.json").unlink()
    assert "Cannot read params.json" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("folder", "name", "cap"),
    [
        ("8-node", "eight-node-offset", 2000),
        ("40-node-baseline", "forty-node-baseline", 1600),
        ("40-node-counter", "forty-node-counter-1", 1600),
    ],
)
def test_phydras_folders_match_the_converted_cases(shared, folder, name, cap):
    case, _ = read(shared / "peers/phydras" / folder)
    case = edit(case, {"delivery.*.energy_max": cap, "delivery.*.carbon_price": 0.055})
    reference = load(shared / f"cases/{name}.json")
    assert case.compression == reference.compression
    for gas in ("natural_gas", "hydrogen"):
        ours, theirs = getattr(case.gas, gas), getattr(reference.gas, gas)
        assert {name: getattr(ours, name) for name in vars(theirs)} == pytest.approx(vars(theirs))
    for table in ("junction", "pipe", "compressor", "receipt", "delivery"):
        assert len(getattr(case, table)) == len(getattr(reference, table))
        for key, row in getattr(reference, table).items():
            for field, value in vars(row).items():
                expected = value[1:] if isinstance(value, str) else pytest.approx(value)
                assert getattr(getattr(case, table)[key[1:]], field) == expected
