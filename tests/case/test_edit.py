import numpy as np
import pytest

import gasblend
from gasblend.case.edit import fill_defaults
from gasblend.study.axes import read_grid


def test_edit_returns_a_changed_copy():
    case = gasblend.load("eight-node")
    changed = gasblend.edit(case, {"delivery.*.carbon_price": 0.1, "delivery.D2.carbon_price": "0"})
    assert [row.carbon_price for row in changed.delivery.values()] == [0.1, 0, 0.1]
    assert case == gasblend.load("eight-node")


@pytest.mark.parametrize(
    ("field", "given", "expected"),
    [
        ("status", "No", False),
        ("status", "TRUE", True),
        ("p_min", " 1e6", 1e6),
        ("p_min", np.int64(5), 5),
        ("name", "007", "007"),
        ("h2_max", None, 1),
        ("h2_max", "null", 1),
        ("metadata", '{"a": [1]}', {"a": [1]}),
    ],
)
def test_value_is_read_as_the_fields_type(data, field, given, expected):
    data["junction"]["A.1"] = data["junction"]["J2"]
    case = gasblend.edit(gasblend.load(data), {f"junction.A.1.{field}": given})
    assert getattr(case.junction["A.1"], field) == expected


def test_setting_is_made_where_the_case_states_none(data):
    del data["gas"]
    case = gasblend.edit(gasblend.load(data), {"gas.hydrogen.calorific_value": 120})
    assert (case.gas.hydrogen.calorific_value, case.gas.hydrogen.sound_speed) == (120, 1090)


def test_one_alternative_replaces_another(data):
    row = gasblend.edit(gasblend.load(data), {"delivery.D1.energy_fixed": 90}).delivery["D1"]
    assert (row.energy_fixed, row.energy_max) == (90, None)


@pytest.mark.parametrize(
    ("path", "value", "code", "words"),
    [
        ("delivery.D2.energy_max", 1, "unknown-path", '"D1"'),
        ("delivery.D1.energymax", 1, "unknown-path", '"energy_max"'),
        ("deliveries.D1.energy_max", 1, "unknown-path", '"delivery"'),
        ("delivery.energy_max", 1, "unknown-path", "three parts"),
        ("valve.*.state", "open", "unknown-path", "no valve"),
        ("gas.temp", 1, "unknown-path", '"gas.temperature"'),
        ("version", "2.0", "unknown-path", "no such field"),
        ("pipe.P1.length", "long", "wrong-type", "a number"),
        ("pipe.P1.length", "nan", "not-finite", "NaN"),
        ("pipe.P1.length", -1, "out-of-range", "above 0"),
        ("pipe.P1.length", None, "missing-field", "required"),
    ],
)
def test_bad_change(data, path, value, code, words):
    with pytest.raises(gasblend.CaseError) as caught:
        gasblend.edit(gasblend.load(data), {path: value})
    [finding] = caught.value.findings
    assert finding.code == code
    assert words in finding.message


def test_defaults_fill_only_gaps(data):
    fill_defaults(data, {"junction.h2_min": "0.01", "pipe.roughness": 1e-5})
    assert [row["h2_min"] for row in data["junction"].values()] == [0.01, 0.01, 0]
    assert "roughness" not in data["pipe"]["P1"]


@pytest.fixture
def real():
    data = gasblend.load("single-pipe").to_dict()
    data["gas_type"] = {
        "H.1": {"composition": {"methane": 0.95, "ethane": 0.05}},
        "L": {"gross_calorific_value": 33, "relative_density": 0.64},
    }
    data["receipt"] = {
        "A": {"junction_id": "J1", "gas_type": "methane"},
        "B": {"junction_id": "J1", "gas_type": "L"},
    }
    return gasblend.load(data)


def test_a_component_is_set_or_taken_away(real):
    changes = {"gas_type.H*.composition.propane": "5 mol %", "gas_type.*.composition.ethane": None}
    gases = gasblend.edit(real, changes).to_dict()["gas_type"]
    assert gases["H.1"] == {"composition": {"methane": 0.95, "propane": 0.05}}
    assert gases["L"] == real.gas_type["L"].to_dict()


@pytest.mark.filterwarnings("ignore:.*kept by mass")
def test_a_gas_is_described_in_one_way_at_a_time(real):
    whole = {"methane": 0.9}
    changes = {
        "gas_type.H.1.gross_calorific_value": "11 kWh/m3",
        "gas_type.H.1.relative_density": 0.6,
        "gas_type.L.composition": whole,
        "gas_type.L.composition.nitrogen": 0.1,
    }
    assert gasblend.edit(real, changes).to_dict()["gas_type"] == {
        "H.1": {"gross_calorific_value": 39.6, "relative_density": 0.6},
        "L": {"composition": {"methane": 0.9, "nitrogen": 0.1}},
    }
    assert whole == {"methane": 0.9}


@pytest.mark.parametrize(
    ("path", "advice"),
    [("gas_type.L.composition.etane", '"ethane"'), ("gas_type.L.ethane", '"composition.ethane"')],
)
def test_a_mistaken_path_to_a_component_is_explained(real, path, advice):
    with pytest.raises(gasblend.CaseError, match=advice):
        gasblend.edit(real, {path: 0.1})


def test_each_supplier_converts_by_the_gas_that_earlier_changes_leave_it(real):
    changes = {"receipt.B.gas_type": "nitrogen", "receipt.*.h2_fraction": "50 mol %"}
    a, b = gasblend.edit(real, changes | {"receipt.*.offer_price": "1 $/GJ"}).receipt.values()
    assert (a.h2_fraction, b.h2_fraction) == pytest.approx((2.016 / 18.058, 2.016 / 30.029), 1e-3)
    # Hydrogen has 286.15 kJ/mol, and methane 891.51.
    assert (a.offer_price, b.offer_price) == pytest.approx(
        (1.17766 / 18.058, 0.28615 / 30.029), 1e-3
    )


def test_a_sweep_reaches_components_and_a_suppliers_gas(real):
    texts = ["gas_type.H.1.composition.ethane=0:4:2 mol%", "receipt.A.offer_price=10 $/GJ"]
    ethane, price = (axis[0].values for axis in read_grid(real, texts).axes)
    assert ethane == (0, 0.02, 0.04)
    assert price == pytest.approx((8.9151 / 16.04246,))
    [by_supplier] = read_grid(real, "receipt.*.offer_price=10 $/GJ").axes
    assert by_supplier[0][:2] == ("receipt.A.offer_price", price)
    assert len({each.values for each in by_supplier}) > 1
