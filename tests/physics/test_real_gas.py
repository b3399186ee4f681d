from pathlib import Path

import numpy as np
import pytest

import gasblend
from gasblend import simulate
from gasblend.case.records import Gas, NaturalGas
from gasblend.gas.two_gases import BLEND_FIT, compressibility
from tests.physics.test_simulation_references import assert_same_state
from tools import fit_compressibility as fitting


def test_cnga_has_the_published_coefficients():
    natural = NaturalGas(specific_gravity=0.6)
    gas = Gas(temperature=288.706, equation_of_state="cnga", natural_gas=natural)
    assert 1 / compressibility(gas, 60e5, 0.0) == pytest.approx(
        1.00244178 + 2.40925826e-8 * 60e5, 1e-8
    )


@pytest.mark.parametrize("natural", ["Methane", "Lean"])
def test_blend_is_within_half_a_per_cent_of_gerg(natural):
    assert fitting.largest_error("blend", fitting.TESTED[natural]) < 0.5


def test_the_constants_are_those_of_the_fit():
    assert fitting.fit() == pytest.approx(BLEND_FIT, abs=2e-4)


def test_the_docs_state_the_measured_errors():
    page = (Path(__file__).parents[2] / "docs" / "real-gas.md").read_text(encoding="utf-8")
    assert [row for row in fitting.table_rows() if row not in page] == []


@pytest.mark.parametrize("temperature", [250, 290, 350])
@pytest.mark.parametrize("gravity", [0.55, 0.7])
def test_blend_stays_physical_beyond_its_fit(temperature, gravity):
    natural = NaturalGas(specific_gravity=gravity)
    gas = Gas(temperature=temperature, equation_of_state="blend", natural_gas=natural)
    pressure, fraction = np.meshgrid(np.linspace(0, 200e5, 41), np.linspace(0, 1, 21) ** 3)
    z = compressibility(gas, pressure, fraction)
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
