"""Several real gases and limits on their quality, beside ISO 6976 and closed forms."""

import math

import pytest

import gasblend
from tests.solving.cases import DIAMETER, LIMITS, document, line, pipe
from tools import unfriendly
from tools.gas_types import with_gas_types

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")

EXAMPLE_1 = {
    "methane": 0.933212,
    "ethane": 0.025656,
    "propane": 0.015368,
    "nitrogen": 0.010350,
    "carbon_dioxide": 0.015414,
}
"""Of ISO 6976:2016, annex D: 17.38843 g/mol, 52.113961 MJ/kg and 38.410611 MJ/m³."""
METHANE, NITROGEN = 16.04246, 28.0134


def blending(limits, spare=False, two_way=False):
    """Free hydrogen enters at A with example 1. A ``spare`` gas type brings tracers in."""
    case = line(version="1.1", gas={"default_type": "one"})
    case["gas_type"] = {"one": {"composition": EXAMPLE_1}}
    if spare:
        case["receipt"]["L"] = {"junction_id": "A", "gas_type": "low_calorific", "offer_price": 9}
    if two_way:
        case["pipe"]["P"] = pipe("B", "A", is_bidirectional=True)
    case["receipt"]["H"] = {"junction_id": "A", "h2_fraction": 1}
    case["junction"]["B"] |= limits
    return gasblend.load(case)


@pytest.mark.parametrize("two_way", [False, True])
@pytest.mark.parametrize("spare", [False, True])
@pytest.mark.parametrize(
    ("field", "limit", "share"),
    [
        ("relative_density_min", 0.555, 0.0868),
        ("wobbe_min", 46.5, 0.2493),
        ("calorific_value_min", 35.76421, 0.1),
        ("h2_mole_max", 0.2, 0.2),
    ],
)
def test_free_hydrogen_stops_at_the_limit(field, limit, share, spare, two_way):
    result = gasblend.solve(blending({field: limit}, spare, two_way))
    assert result.delivery.h2_mole_fraction["D"] == pytest.approx(share, abs=5e-5)
    assert f"junction.B.{field}" in [each.path for each in result.binding]
    assert (result.status == "globally_optimal") != spare
    assert (result.bound is None) == spare


def test_a_delivery_shows_its_quality_its_co2_and_its_origin():
    result = gasblend.solve(blending({"h2_mole_max": 0.1}))
    row, hydrogen = result.delivery.loc["D"], 0.201588 / (0.201588 + 0.9 * 17.38843)
    quality = row[["calorific_value", "relative_density", "wobbe_index"]]
    assert list(quality) == pytest.approx([35.76421, 0.54797, 48.31371], rel=1e-5)
    assert row["origin.receipt.H"] == pytest.approx(hydrogen)
    assert row["origin.receipt.S"] == pytest.approx(1 - hydrogen)
    carbon = 0.933212 + 2 * 0.025656 + 3 * 0.015368 + 0.015414
    co2_factor = carbon * 44.0095 / 17.38843
    assert row.co2_emitted == pytest.approx(row.withdrawal * (1 - hydrogen) * co2_factor, rel=1e-5)
    assert row.co2_emitted + row.co2_avoided == pytest.approx(
        442 / 52.113961 * co2_factor, rel=1e-5
    )


def test_biomethane_earns_the_carbon_price():
    case = line(version="1.1", gas={"default_type": "methane"})
    case["gas_type"] = {"bio": {"composition": {"methane": 1}, "co2_factor": 0}}
    offer = {"junction_id": "A", "gas_type": "bio", "offer_price": 0.4, "injection_max": 2}
    case["receipt"]["B"], case["delivery"]["D"]["carbon_price"] = offer, 0.1
    result = gasblend.solve(case)
    assert result.delivery.co2_avoided["D"] == pytest.approx(2 * 44.0095 / METHANE)
    assert result.junction["gas_price.bio"]["A"] == pytest.approx(0.2 + 0.1 * 44.0095 / METHANE)


def test_pure_hydrogen_meets_a_wobbe_index_that_rich_blends_miss():
    result = gasblend.solve(blending({"wobbe_min": 45}), globally=True)
    assert result.status == "globally_optimal"
    assert result.junction.h2_fraction["B"] == pytest.approx(1)
    scarce = gasblend.edit(blending({"wobbe_min": 45}), {"receipt.H.injection_max": 1.5})
    result = gasblend.solve(scarce, globally=True)
    assert (result.status, result.junction.wobbe_index["B"]) == (
        "globally_optimal",
        pytest.approx(45),
    )


def test_nitrogen_brings_a_rich_gas_within_its_limit():
    case = line(version="1.1", gas={"default_type": "methane"})
    case["receipt"]["N"] = {"junction_id": "A", "gas_type": "nitrogen", "offer_price": 0.05}
    case["junction"]["B"]["calorific_value_max"] = 34
    result = gasblend.solve(case)
    moles = result.receipt.injection / [METHANE, NITROGEN]
    share = moles["S"] / moles.sum()
    z = 1 - (0.04452 * share + 0.017 * (1 - share)) ** 2
    assert share * 0.89151 * 101325 / (z * 8.3144621 * 288.15) == pytest.approx(34)


def two_sides():
    """Methane from the west and a lean gas from the east meet at a consumer in the middle."""
    return document(
        version="1.1",
        gas={"default_type": "methane"},
        gas_type={"lean": {"composition": {"methane": 0.8, "nitrogen": 0.2}}},
        junction={"W": LIMITS | {"slack_pressure": 50e5}, "M": dict(LIMITS), "E": dict(LIMITS)},
        pipe={"A": pipe("W", "M"), "B": pipe("M", "E", is_bidirectional=True)},
        receipt={
            "S": {"junction_id": "W", "offer_price": 0.3},
            "L": {"junction_id": "E", "gas_type": "lean", "injection_min": 4, "injection_max": 4},
        },
        delivery={"D": {"junction_id": "M", "withdrawal_fixed": 10}},
    )


@pytest.mark.parametrize("run", [gasblend.solve, gasblend.simulate])
def test_gases_mix_by_mass_whichever_way_they_flow(run):
    result, lean = run(two_sides()), 0.8 * METHANE + 0.2 * NITROGEN
    assert result.junction.molar_mass["M"] == pytest.approx(0.01 / (6 / METHANE + 4 / lean))
    assert result.delivery["origin.receipt.L"]["D"] == pytest.approx(0.4)
    resistance = 0.01 * 50e3 / 0.4 * 8314.462618 * 288.7 / lean / (math.pi * 0.04) ** 2
    east, middle = result.junction.pressure[["E", "M"]]
    assert east**2 - middle**2 == pytest.approx(resistance * 16, rel=1e-5)


def test_a_limit_on_quality_breaks_in_a_simulation_and_gets_a_remedy_in_a_solve():
    wobbe = gasblend.simulate(two_sides()).junction.wobbe_index["M"]
    case = gasblend.edit(two_sides(), {"junction.M.wobbe_min": 47})
    (broken,) = gasblend.simulate(case).violations
    assert (broken.path, broken.value) == ("junction.M.wobbe_min", pytest.approx(wobbe))
    result = gasblend.solve(case)
    assert not result.solved
    remedies = {way[0].path: way[0].value for way in result.relaxations if len(way) == 1}
    assert remedies["junction.M.wobbe_min"] == pytest.approx(wobbe, rel=1e-3)


@pytest.mark.parametrize(
    "field", ["molar_mass", "specific_energy", "summation_factor", "co2_factor", "wobbe_index"]
)
@pytest.mark.parametrize("factor", [1.01, None])
def test_a_result_with_another_gas_fails_verification(field, factor):
    stored = gasblend.solve(two_sides()).to_dict()
    assert gasblend.verify(two_sides(), stored).ok
    row = stored["junction"]["M"]
    row[field] = factor and factor * row[field]
    assert not gasblend.verify(two_sides(), stored).ok


@pytest.mark.parametrize("two_way", [False, True])
def test_a_velocity_limit_caps_the_flow(two_way):
    case = line(version="1.1", delivery={"energy_max": 1e4})
    case["pipe"]["P"] = pipe(*("BA" if two_way else "AB"), is_bidirectional=two_way, velocity_max=4)
    result = gasblend.solve(case)
    low = result.junction.pressure["B"]
    density = 2 / 3 * (50e5**3 - low**3) / (50e5**2 - low**2) / 370**2
    assert result.delivery.withdrawal["D"] == pytest.approx(4 * density * math.pi * DIAMETER**2 / 4)
    assert result.status == "globally_optimal"
    fixed = gasblend.edit(case, {"delivery.D.withdrawal_fixed": 20})
    refused, (broken,) = gasblend.solve(fixed), gasblend.simulate(fixed).violations
    assert (refused.status, broken.path) == ("infeasible", "pipe.P.velocity_max")
    remedies = {way[0].path: way[0].value for way in refused.relaxations}
    assert remedies[broken.path] == pytest.approx(broken.value, rel=1e-3)


@pytest.mark.parametrize("formulation", ["paper", "hydrogen-flow"])
def test_every_formulation_tracks_several_gases(formulation):
    case = gasblend.edit(blending({"wobbe_min": 46.5}, spare=True), {"receipt.L.offer_price": 0.01})
    own, default = gasblend.solve(case, formulation=formulation), gasblend.solve(case)
    assert own.objective == pytest.approx(default.objective)
    prices = [each.junction.filter(like="price").to_numpy() for each in (own, default)]
    assert prices[0] == pytest.approx(prices[1], abs=1e-5)


@pytest.mark.parametrize(("shape", "seed"), [("mountain", 1), ("city", 2)])
def test_a_two_way_dispatch_simulates_to_the_same_gases(shape, seed):
    case = with_gas_types(unfriendly.generate(24, shape, seed), seed)
    result = gasblend.solve(case)
    again, served = gasblend.simulate(case, result), result.delivery.withdrawal > 0
    assert not again.violations
    for name in ("wobbe_index", "relative_density", "co2_emitted"):
        assert list(again.delivery[name][served]) == pytest.approx(
            list(result.delivery[name][served]), rel=1e-5
        )
    origins = result.delivery.filter(like="origin.").fillna(0)
    traced = origins.mul(result.delivery.withdrawal, axis=0).sum()
    assert traced.sum() + result.compressor.fuel.sum() == pytest.approx(
        result.receipt.injection.sum()
    )


def test_a_larger_network_is_first_solved_for_one_average_gas():
    market = unfriendly.without_hydrogen(unfriendly.generate(110, "mountain", 3))
    case = with_gas_types(market, 1)
    result = gasblend.solve(case)
    assert result.provenance["stage"] == "gas types added"
    assert gasblend.verify(case, result).ok
    assert (
        result.objective
        > gasblend.solve(gasblend.edit(case, {"receipt.gas0.status": False})).objective
    )
