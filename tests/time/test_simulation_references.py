"""Simulations over time against other programs' answers, and against closed forms."""

import json
import math

import numpy as np
import pandas as pd
import pytest

import gasblend
from tests.solving.cases import DIAMETER, FRICTION, LENGTH, ends
from tests.time.simulated import HOUR, pipeline, values

WIDE = {"p_min": 1e5, "p_max": 1e7}


def yamal_error(shared, step):
    """GasTranSim.jl's example. Its boundary values are linear, so each step takes its mean."""
    folder = shared / "peers/gastransim/yamal"
    network, bounds, params = (
        json.loads((folder / f"{name}.json").read_text()) for name in ("network", "bc", "params")
    )
    pipe, settings = network["pipes"]["1"], params["simulation_params"]
    kelvin, gravity = settings["Temperature (K):"], settings["Gas specific gravity (G):"]
    demand, times = bounds["boundary_nonslack_flow"]["2"], np.arange(step, 86401, step)
    amounts = np.interp(times - step / 2, demand["time"], demand["value"]).tolist()
    sizes = {name: pipe[name] for name in ("length", "diameter", "friction_factor")}
    case = pipeline(
        {"delivery.D.withdrawal_fixed": amounts},
        {"step": step},
        gas={"natural_gas": {"sound_speed": math.sqrt(8.314 * kelvin / (0.02896 * gravity))}},
        junction={
            "A": WIDE | {"slack_pressure": bounds["boundary_pslack"]["1"]["value"][0]},
            "B": WIDE,
        },
        pipe={"P": ends("A", "B", **sizes)},
    )
    found, theirs = (
        values(gasblend.simulate(case), "junction.B.pressure"),
        pd.read_csv(folder / "gastransim.csv"),
    )
    return abs(
        np.interp(HOUR * theirs.time, times, found) / (1e5 * theirs.outlet_pressure) - 1
    ).max()


def test_the_yamal_pipeline_has_gastransims_outlet_pressure(shared):
    assert yamal_error(shared, 60) < 1e-3


def trr_errors(shared, parts):
    """The pipe of TRR 154, with each of its steps in so many parts, along straight lines.

    The inlet's flow and blend are given, and the outlet's pressure.
    """
    theirs = pd.read_csv(shared / "peers/trr154/one_pipe_pipe_ends.csv")
    masses = {"natural_gas": 16.04246e-3, "hydrogen": 2.01588e-3}
    gas = {k: {"sound_speed": math.sqrt(8.3144621 * 273.15 / mass)} for k, mass in masses.items()}
    times = 720 / parts * np.arange(1, parts * (len(theirs) - 1) + 1)
    given = {
        "receipt.S.injection_nominal": theirs.q_from_kg_s,
        "receipt.S.h2_fraction": theirs.h2_mass_from,
        "junction.B.slack_pressure": theirs.p_to_pa,
    }
    case = pipeline(
        {path: np.interp(times, theirs.time_s, column).tolist() for path, column in given.items()},
        {"step": 720 / parts},
        {"withdrawal_max": 100},
        gas=gas | {"temperature": 273.15},
        junction={"A": WIDE, "B": WIDE | {"slack_pressure": 70e5}},
        pipe={"P": ends("A", "B", length=10e3, diameter=0.5, friction_factor=0.00892094)},
    )
    result, theirs = gasblend.simulate(case), theirs.iloc[1:]
    pressure, flow, hydrogen = (
        values(result, path).reshape(-1, parts)
        for path in ("junction.A.pressure", "pipe.P.outflow", "junction.B.h2_fraction")
    )
    return (
        abs(pressure[:, -1] / theirs.p_from_pa - 1).max(),
        abs(flow.mean(axis=1) / theirs.q_to_kg_s - 1).max(),
        abs(hydrogen[:, -1] - theirs.h2_mass_to).max(),
    )


def test_the_pipe_of_trr_154_is_matched_as_its_coarse_steps_allow(shared):
    """Its hydrogen changes by 0.01 in a step, and its scheme rounds each bend off over several."""
    pressure, flow, hydrogen = trr_errors(shared, 6)
    assert pressure < 3e-4
    assert flow < 0.025
    assert hydrogen < 0.008


def slug_figures(step, pieces, fraction=0.02):
    """An hour of hydrogen enters 100 km.

    Its time on the way over linepack by flow, and its peak within the steps and at their ends.
    """
    names = ["A", *(f"M{at}" for at in range(1, pieces)), "B"]
    sizes = {"length": 100e3 / pieces, "diameter": 0.9, "friction_factor": 0.01}
    hours = np.arange(0, 12 * HOUR, step) // HOUR
    junctions = {"A": WIDE | {"slack_pressure": 50e5}, "B": WIDE | {"h2_max": fraction / 2}}
    case = pipeline(
        {"receipt.S.h2_fraction": (fraction * (hours == 1)).tolist()},
        {"step": step},
        {"withdrawal_fixed": 80},
        junction=dict.fromkeys(names, WIDE) | junctions,
        pipe={f"P{at}": ends(*names[at : at + 2], **sizes) for at in range(pieces)},
    )
    result = gasblend.simulate(case)
    linepack = sum(result.series[f"pipe.P{at}.linepack"][0] for at in range(pieces))
    (peak,), ended = result.violations, max(result.series["junction.B.h2_fraction"])
    return (peak.start - HOUR) / (linepack / 80), peak.value / fraction, ended / fraction


@pytest.mark.parametrize(("step", "pieces"), [(HOUR, 1), (HOUR, 10)])
def test_a_slug_of_hydrogen_arrives_on_time_and_whole(step, pieces):
    arrival, peak, _ = slug_figures(step, pieces)
    assert arrival == pytest.approx(1, abs=0.02)
    assert 0.95 < peak < 1 + 1e-9


def test_a_change_of_demand_spreads_as_the_diffusion_equation_says():
    """A small flow on a large one spreads linearly, and its slowest wave decays at a known rate."""
    flow, area, step = 5.0, math.pi * DIAMETER**2 / 4, 10
    case = pipeline(
        {"delivery.D.withdrawal_fixed": [flow] + [1.01 * flow] * 150},
        {"step": step, "segment_length": 2500},
    )
    result = gasblend.simulate(case)
    lag = 1.01 * flow - values(result, "pipe.P.inflow")
    mean = (50e5 + result.state["junction"]["B"]["pressure"]) / 2
    diffusivity = DIAMETER * area * mean / (FRICTION * flow)
    rate = diffusivity * (math.pi / (2 * LENGTH)) ** 2
    implicit = math.log1p(rate * step)
    assert math.log(lag[100] / lag[150]) / 50 == pytest.approx(implicit, rel=0.02)
