"""Sweeps of real gases: their limits, their properties and their columns."""

import json

import pytest

import gasblend
from gasblend.study.curves import Tabulated
from gasblend.study.shown import Shown
from tests.solving.cases import line

approx = pytest.approx
METHANE, HYDROGEN = (16.04246, 891.51, 0.04452), (2.01588, 286.15, -0.01)
"""Molar mass, gross heat and summation factor at 15 °C, from ISO 6976."""


def blending(**limits):
    """Methane, and free hydrogen, for a fixed 10 kg/s."""
    data = line(delivery={"withdrawal_fixed": 10, "bid_price": 0})
    data["receipt"]["H"] = {"junction_id": "A", "h2_fraction": 1}
    data["junction"]["B"] |= limits
    return data | {"version": "1.1", "gas": {"default_type": "methane"}}


def mixed(share):
    """The Wobbe index and the mass fraction of hydrogen, at its mole fraction."""
    mass, heat, summation = (a + share * (b - a) for a, b in zip(METHANE, HYDROGEN, strict=True))
    z = 1 - summation**2
    density = mass / 28.96546 * 0.999595 / z
    return heat / 23.64483 / z / density**0.5, share * HYDROGEN[0] / mass


def test_a_wobbe_limit_takes_over_from_one_by_mole():
    table = gasblend.sweep(blending(h2_mole_max=0.1), "junction.B.wobbe_min=49:50:0.25", starts=1)
    [change] = table.breakpoints
    assert change.value == approx(mixed(0.1)[0], abs=5e-3)
    assert set(change.phrases) == {
        "B reaches its minimum Wobbe index",
        "B leaves its hydrogen limit by mole",
    }
    assert table.table["delivery.D.wobbe_index"].tolist()[-2:] == approx([49.75, 50])


def test_a_velocity_limit_is_a_breakpoint():
    data = line() | {"version": "1.1"}
    speed = gasblend.solve(data).pipe["velocity"]["P"]
    vary = {"pipe.P.velocity_max": [0.8 * speed, 1.1 * speed]}
    [change] = gasblend.sweep(data, vary, starts=1).breakpoints
    assert change.value == approx(speed, rel=1e-2)
    assert "P leaves its velocity limit" in change.phrases


def test_origins_and_prices_can_be_kept_and_drawn(tmp_path):
    columns = ["delivery.D.origin.*", "junction.A.gas_price.*", "shadow_price.*.h2_mole_max"]
    vary = {"junction.B.h2_mole_max": [0.05, 0.1, 0.2]}
    table = gasblend.sweep(blending(), vary, columns=columns, starts=1)
    for share, row in zip(*vary.values(), table.to_dict()["rows"], strict=True):
        assert row["delivery.D.origin.receipt.H"] == approx(mixed(share)[1], rel=1e-5)
        assert row["junction.A.gas_price.methane"] == approx(0.2)
        # Each kilogram of hydrogen saves one of methane.
        slope = (mixed(share + 1e-6)[1] - mixed(share)[1]) / 1e-6
        assert row["shadow_price.junction.B.h2_mole_max"] == approx(10 * 0.2 * slope, rel=1e-4)
        assert row["shadow_price.junction.A.h2_mole_max"] == 0
    table.plot(tmp_path / "a.svg", columns)
    drawn = (tmp_path / "a.svg").read_text("utf-8")
    for words in ("Origin by mass [%]", "D: receipt.H", "Gas price [$/kg]", "[$/s per mol %]"):
        assert words in drawn


def test_a_shadow_price_is_drawn_in_the_limits_shown_unit():
    columns = "pipe.P.length", "status", "shadow_price.junction.A.1.p_min"
    table = Shown(Tabulated(columns, [[1.0, "feasible", 2e-5]]))
    assert table.column(columns[2]) == ("$/s per bar", approx([2]))


def test_a_property_of_a_gas_type_can_be_varied(tmp_path):
    gas = {"gross_calorific_value": 38, "relative_density": 0.65}
    data = line({"gas_type": "G"}) | {"version": "1.1", "gas_type": {"G": gas}}
    table = gasblend.sweep(data, "gas_type.G.gross_calorific_value=34:42:2", starts=1)
    # A cubic metre of air weighs 1.2255 kg at 15 °C.
    expected = [442 / value * 0.65 * 1.2255 for value in range(34, 43, 2)]
    assert table.table["receipt.S.injection"].tolist() == approx(expected, rel=1e-4)
    table.plot(tmp_path / "a.svg")
    assert "gross_calorific_value [MJ/m3]" in (tmp_path / "a.svg").read_text("utf-8")


def test_a_composition_can_be_varied():
    data = line({"gas_type": "G"}) | {"version": "1.1"}
    data["gas_type"] = {"G": {"composition": {"methane": 1}}}
    paths = "gas_type.G.composition.methane", "gas_type.G.composition.hydrogen"
    table = gasblend.sweep(data, {paths: [(1, 0), (0.9, 0.1), (0.8, 0.2)]}, starts=1).table
    expected = [mixed(share)[0] for share in (0, 0.1, 0.2)]
    assert table["junction.B.wobbe_index"].tolist() == approx(expected, rel=1e-5)


def test_a_study_keeps_what_its_panels_draw(tmp_path):
    study = {"format": "gasblend-study", "version": "1.0", "case": "single-pipe"}
    study |= {"vary": [{"delivery.D1.energy_max": [100, 101]}], "panels": ["compressor.*.head"]}
    (tmp_path / "study.json").write_text(json.dumps(study))
    columns = gasblend.run_study(tmp_path / "study.json", tmp_path).columns
    assert columns[-6:-4] == ("objective_parts.compression_cost", "compressor.C1.head")
