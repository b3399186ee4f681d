"""Small seeded networks, against trying every plan with the solver for fixed networks."""

import itertools
import random

import pytest

import gasblend
from gasblend.case.candidates import candidates, with_built
from gasblend.changes.expansion import as_required
from gasblend.changes.scenarios import scenario_cases
from gasblend.options import SolveOptions
from gasblend.solving.solve import solve_case
from tests.solving.cases import document, ends

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")


def random_case(seed):
    """A tree from the slack 0, and five candidates. Returns the hydrogen target too."""
    rng, names = random.Random(seed), "0123"
    hills = rng.choice([0, 0, 0, 300])
    junctions = {
        n: {"p_min": 35e5, "p_max": 70e5, "elevation": rng.uniform(0, hills)} for n in names
    }
    junctions["0"]["slack_pressure"] = 55e5

    def pipe(start, end):
        is_two_way = rng.random() < 0.6
        start, end = (end, start) if is_two_way and rng.random() < 0.5 else (start, end)
        sizes = {"length": rng.uniform(20e3, 50e3), "diameter": rng.choice([0.25, 0.3, 0.35])}
        limit = {"velocity_max": rng.uniform(5, 12)} if rng.random() < 0.15 else {}
        return ends(start, end, friction_factor=0.01, is_bidirectional=is_two_way, **sizes, **limit)

    def priced(row):
        return row | {"build_cost": rng.randint(1, 40) * 1e5}

    links = [(rng.choice(names[:n]), names[n]) for n in range(1, 4)]
    tables = {
        "pipe": {f"P{end}": pipe(start, end) for start, end in links},
        "receipt": {"gas": {"junction_id": "0"}},
        "delivery": {
            n: {"junction_id": n, "energy_fixed": rng.uniform(150, 550)} for n in names[1:]
        },
    }
    for number in range(2):
        tables["pipe"][f"loop{number}"] = priced(pipe(*rng.choice(links)))
    tables["pipe"]["new"] = priced(pipe("0", rng.choice("23")))
    table, fields = rng.choice(
        [
            ("compressor", {"c_ratio_min": 1.05, "c_ratio_max": 1.3}),
            ("compressor", {"c_ratio_max": 1.3, "power_max": 3e5}),
            ("loss_resistor", {"p_loss": 8e5}),
            ("regulator", {"flow_max": 3}),
        ]
    )
    tables[table] = {"unit": priced(ends(*rng.choice(links), **fields))}
    source = {"h2_fraction": 1, "injection_min": rng.choice([0, 0.05]), "injection_max": 2}
    tables["receipt"]["electrolyser"] = priced(source | {"junction_id": rng.choice("001")})
    target = rng.choice([None, 0.1, 0.2])
    if target and rng.random() < 0.8:
        tables["receipt"]["electrolyser"]["junction_id"] = "0"
    if rng.random() < 0.5:
        tables["scenario"] = {
            f"peak at {n}": {"set": {f"delivery.{n}.energy_fixed": rng.uniform(400, 700)}}
            for n in rng.sample(names[1:], 2)
        }
    return gasblend.load(document(junction=junctions, **tables) | {"version": "1.1"}), target


def least_by_enumeration(case, target):
    costs, options = (
        candidates(case),
        SolveOptions(problem="feasibility", globally=True, explain=False),
    )
    cases = [as_required(each, target) for each in scenario_cases(case).values() or [case]]
    plans = (p for size in range(len(costs) + 1) for p in itertools.combinations(costs, size))
    for cost, plan in sorted((sum(map(costs.get, plan)), plan) for plan in plans):
        for each in cases:
            status = solve_case(with_built(each, plan), options).status
            assert status != "no_solution"
            if status == "infeasible":
                break
        else:
            return cost
    return None


@pytest.mark.parametrize("seed", [5, 9, 12, 16])
def test_the_least_cost_is_that_of_enumeration(seed):
    case, target = random_case(seed)
    result = gasblend.solve(case, problem="expansion", h2_target=target)
    least = least_by_enumeration(case, target)
    assert (result.status, result.objective) == (
        "globally_optimal" if least is not None else "infeasible",
        least,
    )
    assert least is None or gasblend.verify(case, result).ok
