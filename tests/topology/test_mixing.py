"""The checks of quality against brute-force mixing, by mole, on seeded random networks."""

import random
from collections import Counter

import numpy as np

import gasblend
from gasblend.gas.iso6976 import SUBSTANCES
from gasblend.gas.typical import TYPICAL_GASES
from tests.topology.gas_mistakes import supply
from tests.topology.networks import fixed, network

NAMES = "ABCDEF"
GASES = {name: dict(row.composition) for name, row in TYPICAL_GASES.items()}
GASES["town"] = {"hydrogen": 0.5, "methane": 0.3, "carbon_monoxide": 0.1, "nitrogen": 0.1}
OWN = {"gas": {"default_type": "lng"}, "gas_type": {"town": {"composition": GASES["town"]}}}
MOLES = {name: np.array([gas.get(each, 0.0) for each in SUBSTANCES]) for name, gas in GASES.items()}
MASS, HEAT, SUMMATION = np.array(
    [(each.molar_mass / 1e3, each.heat[1] / 1e3, each.summation[1]) for each in SUBSTANCES.values()]
).T
HYDROGEN = list(SUBSTANCES).index("hydrogen")


def limits_at(moles):
    """The tightest limits that these moles of each substance meet, by ISO 6976 at 15/15."""
    x = moles / moles.sum(axis=-1, keepdims=True)
    z = 1 - (x @ SUMMATION) ** 2
    value = x @ HEAT * 101325 / (z * 8.3144621 * 288.15)
    density = x @ MASS / 0.02896546 * 0.999595 / z
    by_mass = (x[..., HYDROGEN] * MASS[HYDROGEN] / (x @ MASS)).clip(0, 1)
    both = {"calorific_value": value, "relative_density": density, "h2": by_mass}
    both["wobbe"] = value / density**0.5
    limits = {f"{name}_{side}": own for name, own in both.items() for side in ("min", "max")}
    return limits | {"h2_mole_max": x[..., HYDROGEN]}


def some_of(rng, limits, share):
    chosen = {field: float(value) for field, value in limits.items() if rng.random() < share}
    return {field: value for field, value in chosen.items() if value or field.startswith("h2")}


def test_a_network_built_around_a_flow_has_no_errors():
    rng = random.Random(4)
    for _ in range(60):
        arcs, moles = [], {name: np.zeros(len(SUBSTANCES)) for name in NAMES}
        tables = {"junction": {}, "receipt": {}, "delivery": {}, "compressor": {}}
        for position, name in enumerate(NAMES):
            for gas in rng.sample(list(GASES), rng.randint(not moles[name].any(), 2)):
                flow = rng.uniform(1, 9)
                row = supply(name, gas, injection_min=flow, injection_max=flow)
                tables["receipt"][f"{name}{gas}"] = row
                moles[name] += flow / (MOLES[gas] @ MASS) * MOLES[gas]
            tables["junction"][name] = some_of(rng, limits_at(moles[name]), 0.4)
            heads = [head for head in NAMES[position + 1 :] if rng.random() < 0.4]
            share = moles[name] / (len(heads) + 1)
            for head in heads:
                burnt = rng.choice([0, 0, 0.05])
                arcs.append(f"compressor:{name}>{head}")
                power = 0.3 * burnt * 1e6 * float(share @ HEAT)
                row = {"burns_gas": bool(burnt), "power_max": power, "driver_efficiency": 0.3}
                tables["compressor"][name + head] = row
                moles[head] += (1 - burnt) * share
            mass, energy = float(share @ MASS), float(share @ HEAT)
            amount = rng.choice([{"withdrawal_fixed": mass}, {"energy_fixed": energy}])
            tables["delivery"][name] = {"junction_id": name, **amount}
        data = network(" ".join(arcs), "", "", " ".join(NAMES), **OWN, **tables)
        findings = gasblend.validate(data)
        assert [str(f) for f in findings if f.severity == "error" or "quality" in f.code] == []


def test_limits_are_refused_where_no_mix_comes_near_and_never_where_one_meets_them():
    rng, draws, verdicts = random.Random(5), np.random.default_rng(5), Counter()
    for _ in range(120):
        names = rng.sample(list(GASES), rng.randint(1, 4))
        shares = draws.dirichlet([0.4] * len(names), 20_000)
        mixes = limits_at(shares @ np.array([MOLES[name] for name in names]))
        # Each limit alone suits some mix, or nearly so.
        near = {f: rng.choice(v) * rng.uniform(0.98, 1.02) for f, v in mixes.items()}
        limits = some_of(rng, {f: min(v, 1) if "h2" in f else v for f, v in near.items()}, 0.3)
        spare = np.full(len(shares), np.inf)
        for field, limit in limits.items():
            scale = (-1 if field.endswith("min") else 1) * (1 if "h2" in field else limit)
            spare = np.minimum(spare, (limit - mixes[field]) / scale)
        receipts = {name: supply("A", name) for name in names}
        tables = {"receipt": receipts, "junction": {"C": limits}, "delivery": {"DC": fixed(1)}}
        findings = gasblend.validate(network(receipts="", **OWN, **tables))
        codes = {f.code for f in findings if f.severity == "error"}
        if spare.max() >= 0 and names != ["nitrogen"]:
            assert not codes
            verdicts["met"] += 1
        elif spare.max() < -0.03:
            assert codes
            verdicts.update(codes)
    assert verdicts["met"] > 20
    assert verdicts["quality-unreachable"] > 10
