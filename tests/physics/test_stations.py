"""Compressors with a real gas: efficiency, fuel and head, beside GERG-2008."""

import pytest
from scipy.optimize import brentq

import gasblend
from tests.solving.cases import document, ends
from tests.solving.test_gases import EXAMPLE_1
from tools.fit_compressibility import gerg

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")
OTHERS = {name: share for name, share in EXAMPLE_1.items() if name != "methane"}


def isentropic_work(share, low, high):
    inlet = gerg(OTHERS, share, 288.15, low)
    warm = brentq(lambda t: gerg(OTHERS, share, t, high).s - inlet.s, 280, 400)
    return (gerg(OTHERS, share, warm, high).h - inlet.h) / inlet.mm * 1000


def station(share, outlet=70e5, is_turned=False, **unit):
    """10 kg/s of example 1 with this mole fraction of hydrogen, from 50 bar."""
    mix = {name: (1 - share) * x for name, x in EXAMPLE_1.items()} | {"hydrogen": share}
    places = (
        ends("B", "A", is_bidirectional=True, compresses_reverse=True)
        if is_turned
        else ends("A", "B")
    )
    return document(
        version="1.1",
        gas={"default_type": "mix", "temperature": 288.15, "equation_of_state": "blend"},
        gas_type={"mix": {"composition": mix}},
        junction={
            "A": {"p_min": 40e5, "p_max": 80e5, "slack_pressure": 50e5},
            "B": {"p_min": outlet, "p_max": 80e5},
        },
        compressor={"C": places | {"c_ratio_max": 2, "c_ratio_setpoint": outlet / 50e5} | unit},
        receipt={"S": {"junction_id": "A", "offer_price": 1}},
        delivery={"D": {"junction_id": "B", "withdrawal_fixed": 10}},
        compression={"energy_price": 3.6},
    )


@pytest.mark.parametrize("share", [0, 0.2, 0.5, 1])
def test_power_is_that_of_the_real_gas(share):
    case = station(share, efficiency=0.8, driver_efficiency=0.9)
    power, solved = 10 * isentropic_work(share, 50e5, 70e5) / 0.8, gasblend.solve(case, bound=True)
    for result in (solved, gasblend.simulate(case)):
        assert result.compressor.power["C"] == pytest.approx(power, rel=0.015)
    assert -10 - solved.bound == pytest.approx(power / 0.9e6, rel=0.015)


@pytest.mark.parametrize("is_turned", [False, True])
def test_fuel_leaves_at_the_inlet_and_no_power_is_bought(is_turned):
    case = station(0, is_turned=is_turned, efficiency=0.8, driver_efficiency=0.3, burns_gas=True)
    fuel, solved = 10 * isentropic_work(0, 50e5, 70e5) / 0.24 / 52.113961e6, gasblend.solve(case)
    for result in (solved, gasblend.simulate(case), gasblend.simulate(case, solved)):
        assert result.compressor.fuel["C"] == pytest.approx(fuel, rel=0.015)
        assert result.receipt.injection["S"] - 10 == pytest.approx(result.compressor.fuel["C"])
    assert solved.objective == pytest.approx(-solved.receipt.injection["S"])
    assert solved.status == "globally_optimal"


@pytest.mark.parametrize(("share", "ratio"), [(0.1, 1.349), (0.2, 1.303), (0.5, 1.188)])
def test_a_stations_reach_falls_as_hydrogen_rises(share, ratio):
    """The ratios are GERG-2008's, for the head that gives 1.4 without hydrogen."""
    head = gasblend.simulate(station(0)).compressor["head"]["C"]
    near, far = (station(share, 50e5 * (ratio + more), head_max=head) for more in (-0.004, 0.004))
    assert gasblend.solve(near).solved
    assert not gasblend.simulate(near).violations
    assert [each.path for each in gasblend.simulate(far).violations] == ["compressor.C.head_max"]
    refused = gasblend.solve(far)
    assert refused.status == "infeasible"
    assert "compressor.C.head_max" in [way[0].path for way in refused.relaxations]
