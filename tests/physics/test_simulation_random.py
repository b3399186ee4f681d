"""Seeded networks with every kind of edge, pointing any way. The verifier is the judge."""

import random

import pytest

import gasblend
from gasblend import simulate
from gasblend.simulation import newton
from tests.physics.test_simulation import near
from tests.solving.cases import document, ends

STATES = ("ideal", "cnga", "blend", "linear")
LAWS = ("nikuradse", "nikuradse_laminar", "colebrook")


def device(rng):
    both = {"is_bidirectional": rng.random() < 0.5}
    boost = rng.choice(({"c_ratio_setpoint": rng.uniform(1, 1.2)}, {"outlet_p_setpoint": 55e5}))
    boost |= {"c_ratio_max": 2, "compresses_reverse": rng.random() < 0.3}
    throttle = rng.choice(
        (
            {"reduction_factor_setpoint": rng.uniform(0.9, 1)},
            {"outlet_p_setpoint": rng.uniform(44e5, 52e5)},
            {},
        )
    )
    return rng.choice(
        (
            ("short_pipe", both),
            ("valve", both),
            ("resistor", {"drag": rng.uniform(0, 500), "diameter": 0.4}),
            ("loss_resistor", {"p_loss": rng.uniform(0, 1e5)}),
            ("compressor", both | boost),
            ("regulator", both | throttle),
        )
    )


def network(seed, size=30, devices=0.2, hills=100, load=1.0):
    rng = random.Random(seed)
    gas = {"equation_of_state": rng.choice(STATES), "friction_law": rng.choice(LAWS)}
    data = document(gas=gas, junction={}, receipt={}, delivery={})
    hills *= rng.random() < 0.6
    for j in range(size):
        here = {"junction_id": f"J{j}"}
        data["junction"][f"J{j}"] = {"p_min": 1e5, "p_max": 1e7, "elevation": hills * rng.random()}
        if j == 0 or rng.random() < 1 / size:
            data["junction"][f"J{j}"]["slack_pressure"] = rng.uniform(49.5e5, 50.5e5)
            data["receipt"][f"S{j}"] = here | {"h2_fraction": rng.choice((0, 0, 0.1))}
        elif rng.random() < 0.1:
            amount = load * rng.uniform(0, 0.5)
            data["receipt"][f"H{j}"] = here | {"h2_fraction": 1, "injection_nominal": amount}
        elif rng.random() < 0.6:
            field, most = rng.choice((("withdrawal_fixed", 2), ("energy_fixed", 100)))
            data["delivery"][f"D{j}"] = here | {field: load * rng.uniform(0, most)}
    links = [(rng.randrange(max(0, j - 6), j), j) for j in range(1, size)]
    links += [rng.sample(range(size), 2) for _ in range(rng.randrange(size // 2))]
    for number, link in enumerate(links):
        wall = rng.choice(({"friction_factor": 0.01}, {"roughness": 5e-5, "loss_coefficient": 2}))
        table = "pipe"
        fields = wall | {"length": 10 ** rng.uniform(2.5, 4.5), "diameter": rng.uniform(0.3, 0.8)}
        if rng.random() < devices:
            table, fields = device(rng)
        first, second = (f"J{j}" for j in (link if rng.random() < 0.7 else link[::-1]))
        data.setdefault(table, {})[f"E{number}"] = ends(first, second, **fields)
    return gasblend.load(data)


def turned_round(case):
    pipes = {
        name: pipe.replace(fr_junction=pipe.to_junction, to_junction=pipe.fr_junction)
        for name, pipe in case.pipe.items()
    }
    return case.replace(pipe=pipes)


@pytest.mark.parametrize("seed", range(25))
def test_the_state_does_not_depend_on_which_way_pipes_point(seed):
    case = network(seed, devices=0, hills=0)
    first, second = simulate(case), simulate(turned_round(case))
    assert first.max_residual < 1e-7
    for name, row in first.state["pipe"].items():
        assert second.state["pipe"][name]["flow"] == pytest.approx(-row["flow"], abs=1e-5)
    for name, row in first.state["junction"].items():
        assert second.state["junction"][name] == near(row)


@pytest.mark.parametrize("seed", range(12))
def test_pure_hydrogen_on_hills_settles(seed):
    assert simulate(network(seed, size=20, devices=0, hills=30)).max_residual < 1e-6


def test_every_kind_of_edge_gives_a_state_that_returns_or_a_physical_reason():
    solved = 0
    for seed in range(80):
        case = network(seed, size=15, devices=0.3, hills=0)
        if any(finding.code == "setpoint-conflict" for finding in gasblend.validate(case)):
            continue
        result = simulate(case)
        if not result.solved:
            assert "collapses" in result.message or "contradicts" in result.message, seed
            continue
        solved += 1
        assert result.max_residual < 1e-6
        again = simulate(case, result)
        for name, row in result.state["junction"].items():
            assert again.state["junction"][name] == near(row), seed
    assert solved > 50


@pytest.mark.parametrize("seed", range(12))
def test_solving_the_branches_apart_changes_no_state(seed, monkeypatch):
    case = gasblend.load(network(seed))
    whole = simulate(case, checks=False)
    monkeypatch.setattr(newton, "POLICY", newton.POLICY._replace(branched=0))
    apart = simulate(case, checks=False)
    assert apart.status == whole.status
    for table, field in (("junction", "pressure"), ("pipe", "flow")) if whole.solved else ():
        ours, theirs = ([row[field] for row in r.state[table].values()] for r in (apart, whole))
        # The pressures fix a flow near zero only to the square root of their rounding.
        assert ours == pytest.approx(theirs, rel=1e-8, abs=1e-5)
    # Newton's method would forgive a wrong step, at the cost of more steps.
    assert apart.provenance["iterations"] <= whole.provenance["iterations"] + 1
