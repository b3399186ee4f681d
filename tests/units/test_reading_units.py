import random

import pytest

from gasblend.case.records import Gas, GasType, Hydrogen, NaturalGas
from gasblend.case.schema import field_at, fields, table_names
from gasblend.gas.gases import gases_for
from gasblend.units.reading import UnitError, conversion, read_quantity

METHANE, HYDROGEN, R = 0.016043, 0.002016, 8.314462618
GAS = Gas(
    temperature=300,
    natural_gas=NaturalGas(sound_speed=(R * 300 / METHANE) ** 0.5, calorific_value=50),
    hydrogen=Hydrogen(sound_speed=(R * 300 / HYDROGEN) ** 0.5, calorific_value=120),
)


def read(text, path, h2_fraction=None):
    head, _, rest = path.partition(".")
    keys = (head, "any", rest) if head in table_names() else tuple(path.split("."))
    gases = gases_for(GAS)
    blend = None if h2_fraction is None else gases.blend(None, h2_fraction)
    return read_quantity(text, field_at(keys), gases, blend)


@pytest.mark.parametrize(
    ("text", "path", "expected"),
    [
        ("12km", "pipe.length", 12000),
        ("1e3", "pipe.length", 1000),
        (" 2 mi ", "pipe.length", 3218.688),
        ("914.4 MM", "pipe.diameter", 0.9144),
        ("36 in", "pipe.diameter", 0.9144),
        ('36"', "pipe.diameter", 0.9144),
        ("12 µm", "pipe.roughness", 1.2e-5),
        ("−10 ft", "junction.elevation", -3.048),
        ("50 bar", "junction.p_min", 5e6),
        ("50 bara", "junction.p_min", 5e6),
        ("50 barg", "junction.p_min", 5101325),
        ("50 bar(g)", "junction.p_min", 5101325),
        ("0 psig", "junction.p_min", 101325),
        ("5.1 MPa", "junction.p_min", 5.1e6),
        ("2 barg", "loss_resistor.p_loss", 2e5),
        ("140 MW", "delivery.energy_max", 140),
        ("36 GJ/h", "delivery.energy_max", 10),
        ("24 MWh per day", "delivery.energy_max", 1),
        ("2.5 MW", "compressor.power_max", 2.5e6),
        ("36 $/MWh", "delivery.bid_price", 0.01),
        ("130 USD/MWh", "compression.energy_price", 0.13),
        ("55 $/t CO₂", "delivery.carbon_price", 0.055),
        ("36 t/h", "pipe.flow_max", 10),
        ("7.5 mass %", "junction.h2_max", 0.075),
        ("7.5 wt-%", "junction.h2_max", 0.075),
        ("100 mol %", "junction.h2_max", 1),
        ("0 vol%", "junction.h2_max", 0),
        ("20 vol %", "junction.h2_mole_max", 0.2),
        ("20%", "junction.h2_mole_max", 0.2),
        ("14.5 kWh/m³", "junction.wobbe_min", 52.2),
        ("38 MJ/Sm3", "junction.calorific_value_min", 38),
        ("55 kJ/kg", "compressor.head_max", 55000),
        ("85 %", "compressor.efficiency", 0.85),
        ("50 ft/s", "pipe.velocity_max", 15.24),
        ("15 °C", "gas.temperature", 288.15),
        ("32 degF", "gas.temperature", 273.15),
        ("-0.0022 1/bar", "gas.natural_gas.compressibility_slope", -2.2e-8),
        ("80 %", "regulator.reduction_factor_max", 0.8),
    ],
)
def test_decimal_conversions_give_the_float_that_one_would_type(text, path, expected):
    assert read(text, path) == expected


@pytest.mark.parametrize(
    ("text", "path", "h2_fraction", "expected"),
    [
        ("1000 psi", "junction.p_max", None, 6894757.29),
        ("1000 psig", "junction.p_max", None, 6894757.29 + 101325),
        ("86400 MMBtu/d", "delivery.energy_max", None, 1055.056),
        ("10.55056 $/MMBtu", "delivery.bid_price", None, 0.01),
        # A mole of ideal gas takes 22.414 litres at 0 °C and 23.645 at 15 °C.
        ("3600 Nm³/h", "receipt.injection_max", 0, METHANE / 0.022414),
        ("3.6 kNm3/h", "receipt.injection_max", 1, HYDROGEN / 0.022414),
        ("86400 Sm3/d", "receipt.injection_max", 0, METHANE / 0.0236448),
        # A pound-mole takes 379.48 standard cubic feet.
        ("1 MMSCFD", "receipt.injection_max", 0, 1e6 / 379.48 * 453.592 * METHANE / 86400),
        ("3600 Nm3/h", "delivery.energy_max", 0, 50 * METHANE / 0.022414),
        ("240 MW", "receipt.injection_max", 1, 2),
        ("36 $/MWh", "receipt.offer_price", 0.5, 0.85),
        ("20 mol %", "junction.h2_max", None, HYDROGEN / (HYDROGEN + 4 * METHANE)),
    ],
)
def test_conversions_agree_with_handbook_figures(text, path, h2_fraction, expected):
    assert read(text, path, h2_fraction) == pytest.approx(expected, rel=2e-5)


def test_mole_percent_is_the_inverse_of_the_mole_fraction():
    rng = random.Random(1)
    for percent in (rng.uniform(0, 100) for _ in range(50)):
        by_mass = read(f"{percent} mol %", "junction.h2_max")
        assert 100 * gases_for(GAS).mole_fraction([by_mass]) == pytest.approx(percent)


@pytest.mark.parametrize(
    ("text", "path", "advice"),
    [
        ("10 %", "junction.h2_max", "by mass or by mole"),
        ("120 mol %", "junction.h2_max", "0-100"),
        ("100 m3/h", "receipt.injection_max", "Nm3"),
        ("100 Nm3/h", "receipt.injection_max", "depends on the blend"),
        ("5 mass %", "junction.h2_mole_max", "by mole"),
        ("50 baar", "junction.p_max", 'Did you mean "bar"'),
        ("50 km", "junction.p_max", "not a unit of p_max"),
        ("5 ERU/MWh", "delivery.bid_price", "such as EUR"),
        ("5 $/MWh", "delivery.carbon_price", "not a unit"),
        ("5 mol %", "gas.natural_gas.co2_factor", "not a unit"),
        ("1.4 bar", "compressor.c_ratio_max", "plain number"),
        ("1,5 bar", "junction.p_max", "decimal point"),
        ("1 000", "pipe.length", "thousands"),
        ("nan", "pipe.length", "not a number"),
        ("1e999 km", "pipe.length", "finite"),
    ],
)
def test_what_cannot_be_told_is_refused_with_advice(text, path, advice):
    with pytest.raises(UnitError, match=advice):
        read(text, path)


def test_every_field_takes_its_own_unit():
    for section in (*table_names(), "gas", "natural_gas", "compression"):
        for field in fields(section).values():
            if field.unit:
                assert conversion(field.unit, field)(0.1 + 0.2) == 0.1 + 0.2


# Example 3 of ISO 6976:2016. Its relative density is 0.62391 at 15 °C and 0.62411 at 0 °C.
EXAMPLE = {"methane": 0.922393, "ethane": 0.025358, "propane": 0.01519, "n_butane": 0.000523}
EXAMPLE |= {"i_butane": 0.001512, "n_pentane": 0.002846, "i_pentane": 0.002832}
EXAMPLE |= {"neo_pentane": 0.001015, "n_hexane": 0.002865, "nitrogen": 0.01023}
EXAMPLE |= {"carbon_dioxide": 0.015236}


@pytest.mark.parametrize("reference", ["15/15", "25/0", "60F"])
@pytest.mark.parametrize(
    ("unit", "density"), [("Sm3/s", 0.62391 * 1.22552), ("Nm3/s", 0.62411 * 1.29305)]
)
def test_a_volume_is_that_of_the_real_gas_at_the_conditions_of_its_unit(reference, unit, density):
    gases = gases_for(Gas(reference=reference), {"H": GasType(composition=EXAMPLE)}, ["H"])
    mass = read_quantity(f"1 {unit}", fields("receipt")["injection_max"], gases, gases.blend("H"))
    assert mass == pytest.approx(density, rel=5e-5)


def test_a_value_per_standard_cubic_foot_at_its_own_reference():
    gases = gases_for(Gas(reference="60F"))
    value = read_quantity("1000 Btu/scf", fields("junction")["wobbe_max"], gases)
    assert value == pytest.approx(37.2589, rel=1e-5)


def test_an_inert_gas_has_no_flow_by_energy():
    gases = gases_for(Gas(), named=["nitrogen", "methane"])
    with pytest.raises(UnitError, match="no energy"):
        read_quantity("5 MW", fields("receipt")["injection_max"], gases, gases.blend("nitrogen"))
