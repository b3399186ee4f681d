from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import gasblend
from gasblend import simulate
from gasblend.case.records import Gas, NaturalGas
from gasblend.gas.compressibility import ATTRACTION, BY_GRAVITY, FITS, FROM_FREEZING
from gasblend.gas.gases import gases_for
from tests.physics.test_simulation_references import assert_same_state
from tools import fit_compressibility as fitting


def test_cnga_has_the_published_coefficients():
    natural = NaturalGas(specific_gravity=0.6)
    gas = Gas(temperature=288.706, equation_of_state="cnga", natural_gas=natural)
    assert 1 / gases_for(gas).compressibility(60e5, (0.0,)) == pytest.approx(
        1.00244178 + 2.40925826e-8 * 60e5, 1e-8
    )


@pytest.mark.parametrize("natural", ["Methane", "Lean"])
def test_blend_is_within_half_a_per_cent_of_gerg(natural):
    assert fitting.largest_error(fitting.TESTED[natural], fitting.by_constants) < 0.5


@pytest.mark.parametrize("name", [*fitting.TYPICAL, *fitting.TESTED])
def test_a_composition_is_within_half_a_per_cent_of_gerg_at_any_reference(name):
    by_composition, by_values = fitting.errors_of_gas_types(
        (fitting.TYPICAL | fitting.TESTED)[name]
    )
    assert by_composition < 0.5
    assert by_values < 1.2


def test_gases_outside_the_fit_are_within_one_per_cent_of_gerg():
    assert fitting.errors_of_random_gases()[:, 0].max() < 1


def test_a_mix_of_gas_types_is_within_one_per_cent_of_gerg():
    rng, names = np.random.default_rng(0), [*fitting.TYPICAL, "hydrogen"]
    gases = gases_for(Gas(equation_of_state="blend", temperature=278), named=names)
    masses = [*map(fitting.molar_mass, fitting.TYPICAL.values()), fitting.HYDROGEN_MOLAR_MASS]
    for shares in rng.dirichlet([0.5] * len(names), 30):
        natural = Counter()
        for share, own in zip(shares, fitting.TYPICAL.values(), strict=False):
            natural.update({name: x * share / (1 - shares[-1]) for name, x in own.items()})
        blend = np.average([gases.blend(name) for name in names], axis=0, weights=shares * masses)
        exact = fitting.gerg(dict(natural), shares[-1], 278, 90e5).z
        assert gases.compressibility(90e5, blend) == pytest.approx(exact, rel=0.01)


def test_the_constants_are_those_of_the_fit():
    by_gravity, fit = fitting.fit_to_gravity()
    assert (by_gravity, *fit) == pytest.approx((BY_GRAVITY, *FITS["blend"]), abs=2e-4)
    term, fit = fitting.fit_to_composition()
    assert (*term, *fit) == pytest.approx((*ATTRACTION, *FITS["composition"]), abs=2e-4)
    assert fitting.fit_from_freezing() == pytest.approx(FROM_FREEZING, abs=2e-4)


def test_the_docs_state_the_measured_errors():
    page = (Path(__file__).parents[2] / "docs" / "real-gas.md").read_text(encoding="utf-8")
    assert [row for row in fitting.table_rows() if row not in page] == []


@pytest.mark.parametrize("temperature", [250, 290, 350])
@pytest.mark.parametrize("natural", [0.55, 0.7, *fitting.TYPICAL])
def test_blend_stays_physical_beyond_its_fit(temperature, natural):
    gas = Gas(temperature=temperature, equation_of_state="blend")
    if natural in fitting.TYPICAL:
        gases = gases_for(gas.replace(default_type=natural))
    else:
        gases = gases_for(gas.replace(natural_gas=NaturalGas(specific_gravity=natural)))
    pressure, fraction = np.meshgrid(np.linspace(0, 200e5, 41), np.linspace(0, 1, 21) ** 3)
    z = gases.compressibility(pressure, (fraction,))
    assert z.min() > 0.2
    assert z[:, 0] == pytest.approx(1)


@pytest.mark.parametrize("is_hilly", [False, True])
@pytest.mark.parametrize("friction", ["nikuradse", "nikuradse_laminar", "colebrook"])
@pytest.mark.parametrize("equation", ["ideal", "cnga", "blend", "linear"])
def test_the_optimiser_and_the_simulator_agree(equation, friction, is_hilly):
    changes = {
        "gas.equation_of_state": equation,
        "gas.friction_law": friction,
        "pipe.*.roughness": 5e-5,
        "pipe.P2.loss_coefficient": 40,
        "receipt.S3.offer_price": 0.3,
    }
    if is_hilly:
        heights = {"J2": 250, "J3": -40, "J4": 600, "J5": 1500, "J7": 250, "J8": 600}
        changes |= {f"junction.{name}.elevation": height for name, height in heights.items()}
    case = gasblend.edit(gasblend.load("eight-node"), changes)
    dispatch = gasblend.solve(case, starts=1)
    assert gasblend.verify(case, dispatch).max_residual < 1e-6
    assert dispatch.state["junction"]["J3"]["h2_fraction"] > 0.05
    assert_same_state(simulate(case, dispatch), dispatch)
