"""Seeded small networks with every kind of component, and a search of them by brute force."""

import itertools
import math
import random

import gasblend
from gasblend.case.findings import has_errors
from gasblend.model.model import Model
from gasblend.model.modes import choices
from gasblend.nlp.backend import Budget
from gasblend.nlp.engine import Engine
from gasblend.search.answer import answer
from gasblend.search.multistart import search
from tests.solving.cases import document, ends

KINDS = ["pipe"] * 7 + ["compressor"] * 2
KINDS += ["valve", "regulator", "resistor", "short_pipe", "loss_resistor"]


def random_case(seed, *, strained=False, most_configurations=12):
    """A valid case. A strained one has fixed demands that the network may well not meet."""
    for attempt in itertools.count():
        data = _draw(random.Random(f"{seed} {attempt}"), strained)
        if not has_errors(gasblend.validate(data)):
            case = gasblend.load(data)
            if math.prod(map(len, choices(case).values())) <= most_configurations:
                return case


def verified_solutions(case, problem="market", starts=2):
    """A local optimum of each configuration that has one."""
    allowed = choices(case)
    for modes in itertools.product(*allowed.values()):
        model = Model(case, problem=problem, configuration=dict(zip(allowed, modes, strict=True)))
        engine = Engine(model)
        result = answer(engine, search(engine, Budget(), starts), prices=False)
        if result.solved:
            yield result


def _draw(rng, strained):
    size, is_hilly = rng.randint(3, 6), rng.random() < 0.25
    data = document(junction={}, receipt={}, delivery={})
    data["gas"] = {
        "equation_of_state": rng.choice(["ideal"] * 6 + ["cnga", "linear", "blend"]),
        "friction_law": rng.choice(["nikuradse"] * 3 + ["nikuradse_laminar", "colebrook"]),
    }
    data["compression"] = {"power_law": rng.choice(["adiabatic", "sodwatana2023"])}
    for j in range(size):
        data["junction"][f"J{j}"] = {
            "p_min": rng.choice([20e5, 30e5, 40e5]),
            "p_max": rng.choice([55e5, 70e5]),
            "h2_min": rng.choice([0] * 7 + [0.03]),
            "h2_max": rng.choice([0.1, 0.1, 0.2, 0.05]),
            "elevation": rng.uniform(0, 600) * is_hilly,
        }
    data["junction"]["J0"]["slack_pressure"] = 50e5
    links = [(rng.randrange(j), j) for j in range(1, size)]
    links += [rng.sample(range(size), 2) for _ in range(rng.randint(0, 2))]
    for position, (start, end) in enumerate(links):
        kind = rng.choice(KINDS)
        edge = ends(f"J{start}", f"J{end}", is_bidirectional=rng.random() < 0.3)
        if rng.random() < 0.1:
            edge["flow_max"] = rng.uniform(3, 20)
        data.setdefault(kind, {})[f"E{position}"] = edge | _edge_fields(rng, kind)
    _add_market(rng, data, size, strained)
    return data


def _edge_fields(rng, kind):
    if kind == "pipe":
        wall = rng.choice([{"friction_factor": 0.01}, {"roughness": 5e-5}])
        return {"length": rng.uniform(10e3, 80e3), "diameter": rng.uniform(0.2, 0.4)} | wall
    if kind == "compressor":
        extras = [{}, {}, {"power_max": 5e5}, {"outlet_p_max": 54e5}, {"inlet_p_min": 42e5}]
        extras += [{"has_bypass": True, "c_ratio_min": 1.1}, {"compresses_reverse": True}]
        return {"c_ratio_max": rng.uniform(1.15, 1.6)} | rng.choice([*extras, {"state": "free"}])
    if kind == "regulator":
        return rng.choice([{}, {"reduction_factor_max": 0.9}, {"reduction_factor_min": 0.8}])
    if kind == "resistor":
        return {"drag": rng.uniform(50, 500), "diameter": 0.3}
    return {"p_loss": rng.uniform(1e5, 5e5)} if kind == "loss_resistor" else {}


def _add_market(rng, data, size, strained):
    def somewhere():
        return f"J{rng.randrange(size)}"

    data["receipt"]["S"] = {"junction_id": "J0", "offer_price": 0.2}
    for name, fraction in (("H", 1), ("G", 0.05)):
        if rng.random() < 0.8 * fraction + 0.2:
            offer = {"offer_price": rng.uniform(0.1, 0.3) + 0.6 * fraction, "h2_fraction": fraction}
            place = {"junction_id": rng.choice(["J0", somewhere()])}
            data["receipt"][name] = place | offer | {"injection_max": rng.uniform(0.5, 8)}
    for j in range(1, size):
        if rng.random() < 0.75:
            limit = "fixed" if rng.random() < (0.7 if strained else 0.1) else "max"
            energy = rng.uniform(100, 900) * (0.3 if limit == "fixed" and not strained else 1)
            amounts = [{f"energy_{limit}": energy}] * 3 + [{f"withdrawal_{limit}": energy / 45}]
            data["delivery"][f"D{j}"] = rng.choice(amounts) | {
                "junction_id": f"J{j}",
                "bid_price": rng.uniform(0.004, 0.025),
                "carbon_price": rng.choice([0, 0.055, 0.155]),
                "priority": rng.uniform(0.5, 2),
            }
    if rng.random() < 0.2:
        trade = {"junction_id": somewhere(), "offer_price": 0.3, "mass_bid_price": 0.4}
        table, fields = rng.choice(
            [("storage", {"injection_max": 4}), ("transfer", {"withdrawal_min": -4})]
        )
        data[table] = {"T": trade | fields | {"withdrawal_max": 5}}
