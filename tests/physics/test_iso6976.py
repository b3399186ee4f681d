"""Gas properties beside the examples of ISO 6976:2016, other tables of it, and GERG-2008."""

import csv
import json

import pyaga8
import pytest
from click.testing import CliRunner

from gasblend.case.composition import components
from gasblend.cli.main import main
from gasblend.gas.iso6976 import REFERENCES, SUBSTANCES, of_composition
from gasblend.gas.typical import TYPICAL_GASES
from tests.topology.networks import hydrogen, network
from tools.fit_compressibility import PYAGA8_NAMES

# Annex D, as quoted by the tests of iso6976-py. See docs/gases.md.
EXAMPLE_1 = {"methane": 0.933212, "ethane": 0.025656, "propane": 0.015368}
EXAMPLE_1 |= {"nitrogen": 0.010350, "carbon_dioxide": 0.015414}
EXAMPLE_3 = {"methane": 0.922393, "ethane": 0.025358, "propane": 0.015190, "n_butane": 0.000523}
EXAMPLE_3 |= {"i_butane": 0.001512, "n_pentane": 0.002846, "i_pentane": 0.002832}
EXAMPLE_3 |= {"neo_pentane": 0.001015, "n_hexane": 0.002865}
EXAMPLE_3 |= {"nitrogen": 0.010230, "carbon_dioxide": 0.015236}
QUANTITIES = ("gross_calorific_value", "net_calorific_value", "relative_density", "wobbe_index")
RESULTS_3 = {
    "15/15": (39.73351, 35.86811, 0.62391, 50.30318),
    "25/0": (41.89360, 37.85228, 0.62411, 53.02930),
}


def run(*words, case=None):
    words = ["--debug", "gases", *["-"] * bool(case), *words]
    return CliRunner().invoke(main, words, json.dumps(case), catch_exceptions=False)


def listed(*words, case=None):
    return {gas["id"]: gas for gas in json.loads(run("--json", *words, case=case).stdout)}


def gas_of(row, *words, reference="15/15"):
    case = network(gas={"default_type": "G", "reference": reference}, gas_type={"G": row})
    return listed(*words, case=case)["G"]


def test_example_1():
    gas = gas_of({"composition": EXAMPLE_1})
    assert gas["molar_mass"] == pytest.approx(17.388430, abs=1e-6)
    assert gas["compressibility"] == pytest.approx(0.99776224, abs=1e-8)
    assert gas["gross_calorific_value"] == pytest.approx(38.410611, abs=1e-5)
    energy = of_composition(EXAMPLE_1, REFERENCES["15/15"]).energy
    assert energy == pytest.approx(52.113961, abs=1e-6)


@pytest.mark.parametrize("reference", RESULTS_3)
def test_example_3(reference):
    row = {"composition": EXAMPLE_3}
    for gas in gas_of(row, reference=reference), gas_of(row, "--reference", reference):
        assert [gas[key] for key in QUANTITIES] == pytest.approx(RESULTS_3[reference], abs=1e-5)


def test_values_are_kept_and_convert_to_other_conditions():
    gross, net, density, wobbe = RESULTS_3["15/15"]
    row = {"gross_calorific_value": gross, "relative_density": density}
    gas = gas_of(row)
    assert {key: gas[key] for key in row} == pytest.approx(row, abs=1e-9)
    assert (gas["net_calorific_value"], gas["wobbe_index"]) == pytest.approx((net, wobbe), 5e-4)
    exact = gas_of({"composition": EXAMPLE_3})["co2_factor"]
    assert gas["co2_factor"] == pytest.approx(exact, rel=0.015)
    gas = gas_of(row, "--reference", "25/0")
    assert [gas[key] for key in QUANTITIES] == pytest.approx(RESULTS_3["25/0"], rel=5e-4)


def test_an_analysis_that_is_just_short_is_scaled():
    short = {name: 0.9998 * x for name, x in EXAMPLE_1.items()}
    assert gas_of({"composition": short})["gross_calorific_value"] == pytest.approx(38.410611)


def test_the_typical_gases():
    gases = listed("--reference", "0/0")
    assert list(gases) == list(TYPICAL_GASES)
    for row in TYPICAL_GASES.values():
        assert sum(row.composition.values()) == pytest.approx(1, abs=1e-12)
    # GIIGNL gives these for its Nigerian LNG.
    assert gases["lng"]["gross_calorific_value"] == pytest.approx(43.41, abs=0.015)
    assert gases["lng"]["wobbe_index"] == pytest.approx(55.50, abs=0.015)
    assert gases["methane"]["co2_factor"] == pytest.approx(44.0095 / 16.04246)
    assert gases["biomethane"]["co2_factor"] == gases["nitrogen"]["wobbe_index"] == 0


def test_a_case_shows_the_gases_that_it_has():
    case = network(
        receipts="A B",
        receipt={"SB": {"gas_type": "lng"}, "H": hydrogen("B")},
        gas_type={"own": {"composition": EXAMPLE_1}},
    )
    assert list(listed(case=case)) == ["own", "lng", "natural_gas", "hydrogen"]
    ideal = listed("single-pipe")
    assert list(ideal) == ["natural_gas", "hydrogen"]
    assert ideal["hydrogen"]["molar_mass"] == pytest.approx(8314.46 * 288.7 / 1090**2, rel=1e-5)
    assert ideal["hydrogen"]["net_calorific_value"] is None


def test_a_faulty_gas_or_a_needless_option_is_refused():
    done = run(case=network(gas_type={"G": {"composition": {"methane": 0.9}}}))
    assert (done.exit_code, done.stdout) == (1, "")
    assert "composition-sum" in done.stderr
    assert run(case=network(gas={"default_type": "G"})).exit_code == 1
    assert run("--set", "gas.reference=0/0").exit_code == 2


def test_the_schema_has_the_same_substances():
    assert components() == tuple(SUBSTANCES)


@pytest.mark.parametrize("name", [name for name in SUBSTANCES if name != "neo_pentane"])
def test_a_summation_factor_is_the_root_of_the_second_virial_term(name):
    composition, state, own = pyaga8.Composition(), pyaga8.Gerg2008(), SUBSTANCES[name]
    setattr(composition, PYAGA8_NAMES.get(name, name), 1.0)
    state.set_composition(composition)
    for reference in REFERENCES.values():
        state.temperature, state.pressure = reference.temperature, 101.325e-5
        state.calc_density(0)
        state.calc_properties()
        if (term := 1e5 * (1 - state.z)) > 0:
            assert own.summation[reference.metering] == pytest.approx(term**0.5, rel=0.035)
        else:  # The standard gives such gases a token value.
            assert own.summation[reference.metering] == -0.01
    assert own.molar_mass == pytest.approx(state.mm, rel=1e-6)


def test_the_heats_are_those_of_neqsim(shared):
    with (shared / "peers/iso6976/ISO6976constants2016.csv").open(encoding="utf-8") as file:
        rows = {row["ComponentName"].replace("-", "_"): row for row in csv.DictReader(file)}
    theirs = {"neo_pentane": "22_dim_C3", "n_decane": "nC10", "carbon_dioxide": "CO2"}
    theirs |= {"carbon_monoxide": "carbonmonoxide", "hydrogen_sulfide": "H2S"}
    for name, own in SUBSTANCES.items():
        row = rows[theirs.get(name, name)]
        gross = [float(row[f"Hsupmolar{t}"]) for t in ("0", "15", "60F", "25")]
        assert own.heat == pytest.approx(gross, abs=0.021), name
        gas = of_composition({name: 1}, REFERENCES["15/15"])
        net = 1e3 * gas.net_energy / gas.moles
        assert net == pytest.approx(float(row["Hinfmolar15"]), abs=0.1), name
