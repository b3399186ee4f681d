"""Each law and property beside GERG-2008, a closed form or a published figure."""

import math

import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import gasblend
from tests.solving.cases import document, ends, pipe
from tools.fit_compressibility import TESTED, gerg, molar_mass

NATURAL, TEMPERATURE, FLOW = TESTED["Lean"], 288.7, 3.0
FRACTIONS = [0, 0.03, 0.1, 0.3, 1]


def by_mole(fraction, natural=NATURAL):
    moles = fraction / 2.01588
    return moles / (moles + (1 - fraction) / molar_mass(natural))


def isentropic_work(fraction, low, high):
    """In J/kg. The default natural gas has the gravity of methane."""
    share = by_mole(fraction, {})
    inlet = gerg({}, share, TEMPERATURE, low)
    warm = brentq(lambda t: gerg({}, share, t, high).s - inlet.s, 280, 400)
    return (gerg({}, share, warm, high).h - inlet.h) / inlet.mm * 1000


def station(fraction):
    """From 5 to 7 bar, with the default gases. At 3.6 $/kWh, a megawatt costs 1 $/s."""
    unit = ends("A", "B", c_ratio_max=2, c_ratio_setpoint=1.4)
    return document(
        junction={
            "A": {"p_min": 4e5, "p_max": 8e5, "slack_pressure": 5e5},
            "B": {"p_min": 7e5, "p_max": 8e5},
        },
        compressor={"C": unit},
        receipt={"S": {"junction_id": "A", "h2_fraction": fraction}},
        delivery={"D": {"junction_id": "B", "withdrawal_fixed": FLOW}},
        compression={"energy_price": 3.6},
    )


@pytest.mark.parametrize("fraction", FRACTIONS)
def test_compressor_power_is_the_isentropic_work(fraction):
    case, power = station(fraction), FLOW * isentropic_work(fraction, 5e5, 7e5)
    solved = gasblend.solve(case, bound=True)
    assert solved.compressor.power["C"] == pytest.approx(power, rel=0.02)
    assert -solved.bound * 1e6 == pytest.approx(power, rel=0.02)
    assert gasblend.simulate(case).compressor.power["C"] == pytest.approx(power, rel=0.02)
    assert gasblend.verify(case, solved).ok
    for factor, is_kept in ((1.02, True), (0.98, False)):
        limited = gasblend.edit(case, {"compressor.C.power_max": factor * power})
        assert gasblend.verify(limited, solved).ok == is_kept
        assert (gasblend.solve(limited).status != "infeasible") == is_kept


def test_the_single_pipe_takes_the_power_of_an_ideal_mixture():
    result = gasblend.solve(gasblend.edit("single-pipe", {"compression.power_law": "adiabatic"}))
    assert result.compressor.power.sum() == pytest.approx(108.7e3, rel=1e-3)


def line(fraction, temperature, inlet, flow, rise=0, **fields):
    """The lean gas, described by its molar mass alone."""
    mass = molar_mass(NATURAL)
    speeds = [math.sqrt(8314.46 * temperature / each) for each in (mass, 2.01588)]
    limits = {"p_min": 1e5, "p_max": 100e5}
    return document(
        gas={
            "temperature": temperature,
            "equation_of_state": "blend",
            "natural_gas": {"sound_speed": speeds[0], "specific_gravity": mass / 28.9626},
            "hydrogen": {"sound_speed": speeds[1]},
        },
        junction={"A": limits | {"slack_pressure": inlet}, "B": limits | {"elevation": rise}},
        pipe={"P": pipe("A", "B", **fields)},
        receipt={"S": {"junction_id": "A", "h2_fraction": fraction}},
        delivery={"D": {"junction_id": "B", "withdrawal_fixed": flow}},
    )


def density(fraction, temperature, pressure):
    state = gerg(NATURAL, by_mole(fraction), temperature, pressure)
    return state.d * state.mm


@pytest.mark.parametrize("run", [gasblend.solve, gasblend.simulate])
@pytest.mark.parametrize("rise", [0, 1200, -1200])
@pytest.mark.parametrize("fraction", [0, 0.03, 0.3, 1])
def test_a_pipe_loses_what_the_momentum_balance_says(run, fraction, rise):
    flow, area = 25 / math.sqrt(1 + 8 * fraction), math.pi * 0.4**2 / 4

    def slope(_, pressure):
        rho = density(fraction, 283.15, pressure[0])
        return [-0.01 / 0.4 * (flow / area) ** 2 / (2 * rho) - rho * 9.81 * rise / 50e3]

    outlet = solve_ivp(slope, (0, 50e3), [70e5], rtol=1e-8).y[0, -1]
    state = run(line(fraction, 283.15, 70e5, flow, rise)).state
    assert state["junction"]["B"]["pressure"] == pytest.approx(outlet, abs=0.005 * 15e5)
    speed = flow / area / density(fraction, 283.15, (70e5 + outlet) / 2)
    assert state["pipe"]["P"]["velocity"] == pytest.approx(speed, rel=0.01)


@pytest.mark.parametrize("temperature", [273.15, 330])
@pytest.mark.parametrize("fraction", FRACTIONS)
def test_quality_is_that_of_the_gas_at_standard_conditions(fraction, temperature):
    row = gasblend.simulate(line(fraction, temperature, 70e5, 1)).state["junction"]["B"]
    rho = density(fraction, 288.15, 101325)
    per_volume = rho * (141.8 * fraction + 44.2 * (1 - fraction))
    assert row["h2_mole_fraction"] == pytest.approx(by_mole(fraction), rel=1e-5)
    assert row["calorific_value"] == pytest.approx(per_volume, rel=0.003)
    assert row["wobbe_index"] == pytest.approx(per_volume / math.sqrt(rho / 1.2255), rel=0.003)


def test_hydrogen_has_the_figures_of_iso_6976():
    row = gasblend.simulate(station(1)).state["junction"]["B"]
    assert (row["calorific_value"], row["wobbe_index"]) == pytest.approx((12.102, 45.88), rel=3e-3)


def test_heat_does_not_change_which_gas_it_is():
    cool, warm = (gasblend.edit(station(0.1), {"gas.temperature": t}) for t in (260, 330))
    rows = [gasblend.simulate(case).state["junction"]["B"] for case in (cool, warm)]
    assert rows[0] == pytest.approx(rows[1])


@pytest.mark.parametrize("run", [gasblend.solve, gasblend.simulate])
@pytest.mark.parametrize(
    ("law", "reynolds", "roughness", "factor"),
    [  # From Moody's chart.
        ("colebrook", 1e5, 1e-4, 0.0185),
        ("colebrook", 1e6, 1e-3, 0.0199),
        ("colebrook", 1e4, 1e-2, 0.0431),
        ("nikuradse", 1e6, 1e-3, 0.0196),
        ("nikuradse_laminar", 1e7, 1e-2, 0.0379),
    ],
)
def test_friction_factors(run, law, reynolds, roughness, factor):
    flow, inlet = reynolds * 1.1e-5 * math.pi * 0.4 / 4, 2e5 if reynolds < 1e6 else 90e5
    case = line(0, 288.15, inlet, flow)
    case["gas"] |= {"friction_law": law, "equation_of_state": "ideal"}
    case["gas"]["natural_gas"]["viscosity"] = 1.1e-5
    drop = (
        inlet**2
        - run(gasblend.edit(case, {"pipe.P.roughness": 0.4 * roughness})).state["junction"]["B"][
            "pressure"
        ]
        ** 2
    )
    plain = inlet**2 - run(case).state["junction"]["B"]["pressure"] ** 2
    assert 0.01 * drop / plain == pytest.approx(factor, rel=0.005)


def test_the_co2_avoided_is_that_of_burning_the_gas_displaced():
    # Methane: 891.56 kJ and 44.01 g of CO2 a mole. Hydrogen: 286.15 kJ a mole (ISO 6976, 15 °C).
    methane = {"calorific_value": 891.56 / 16.043, "co2_factor": 44.01 / 16.043}
    case = station(0.1) | {"gas": {"natural_gas": methane}}
    moles = 0.1 * FLOW / 2.01588 * 286.15 / 891.56
    assert gasblend.solve(case).delivery.co2_avoided["D"] == pytest.approx(44.01 * moles, rel=2e-3)
