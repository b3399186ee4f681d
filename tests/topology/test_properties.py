"""The checker against brute force, on seeded random networks."""

import contextlib
import random
import re
from itertools import combinations

import networkx as nx
import pytest

import gasblend
from gasblend.case.schema import edge_tables, fields, trader_tables
from tests.topology.networks import EDGE_FIELDS, by_mass, network

NAMES = "ABCDEFG"


def random_network(rng, kinds=("pipe",)):
    pairs = [rng.sample([NAMES[n], rng.choice(NAMES[:n])], 2) for n in range(1, len(NAMES))]
    pairs += [rng.sample(NAMES, 2) for _ in range(rng.randrange(4))]
    arcs = " ".join(f"{rng.choice(kinds)}:{a}{rng.choice('>>>-')}{b}" for a, b in pairs)
    places = rng.sample(NAMES, 6)
    return network(arcs, " ".join(places[: rng.randint(1, 3)]), " ".join(places[3:]))


def downstream(data, receipt):
    graph = nx.DiGraph()
    for row in (row for table in edge_tables() for row in data.get(table, {}).values()):
        graph.add_edge(row["fr_junction"], row["to_junction"])
        if row.get("is_bidirectional"):
            graph.add_edge(row["to_junction"], row["fr_junction"])
    return {receipt["junction_id"], *nx.descendants(graph, receipt["junction_id"])}


def having(data, code):
    return [finding for finding in gasblend.validate(data) if finding.code == code]


def test_the_edges_named_are_the_ones_to_turn_round():
    rng, turned = random.Random(1), 0
    for _ in range(200):
        data = random_network(rng)
        fed = set().union(*(downstream(data, row) for row in data["receipt"].values()))
        starved = {name for name, row in data["delivery"].items() if row["junction_id"] not in fed}
        text = " ".join(finding.message for finding in having(data, "unreachable-delivery"))
        assert set(re.findall(r"\bD[A-G]\b", re.sub(r"pipe \w+", "", text))) == starved
        for name in set(re.findall(r"pipe (\w+)", text)):
            row = data["pipe"][name]
            row["fr_junction"], row["to_junction"] = row["to_junction"], row["fr_junction"]
            turned += 1
        assert not having(data, "unreachable-delivery")
    assert turned > 50


def test_demand_is_refused_exactly_where_some_deliveries_exceed_their_supply():
    rng, verdicts = random.Random(2), []
    for _ in range(300):
        data = random_network(rng, ("compressor",))
        for row in data["receipt"].values():
            row["injection_max"] = rng.randrange(9)
        for row in data["delivery"].values():
            row.update(by_mass(rng.randrange(5)))
            del row["energy_max"]
        offers = [(downstream(data, row), row["injection_max"]) for row in data["receipt"].values()]
        needs = {
            row["junction_id"]: row["withdrawal_fixed"]
            for row in data["delivery"].values()
            if any(row["junction_id"] in reached for reached, _ in offers)
        }
        is_short = any(
            sum(needs[n] for n in some) > sum(most for reached, most in offers if reached & {*some})
            for size in (1, 2, 3)
            for some in combinations(needs, size)
        )
        assert bool(having(data, "demand-above-supply")) == is_short
        verdicts.append(is_short)
    assert 50 < sum(verdicts) < 250


def test_a_network_built_around_a_flow_has_no_errors():
    rng = random.Random(3)
    for _ in range(200):
        arcs, mass, h2 = [], dict.fromkeys(NAMES, 0.0), dict.fromkeys(NAMES, 0.0)
        tables = {"junction": {}, "receipt": {}, "delivery": {}}
        for position, name in enumerate(NAMES):
            if not mass[name] or rng.random() < 0.3:
                flow, fraction = rng.uniform(1, 9), rng.choice([0, 0.2, 1])
                row = {"injection_min": flow, "injection_max": flow, "h2_fraction": fraction}
                tables["receipt"][name] = {"junction_id": name, **row}
                mass[name] += flow
                h2[name] += flow * fraction
            blend = min(h2[name] / mass[name], 1)
            tables["junction"][name] = {"h2_min": blend, "h2_max": blend}
            heads = [head for head in NAMES[position + 1 :] if rng.random() < 0.3]
            share = mass[name] / (len(heads) + 1)
            for head in heads:
                arcs.append(f"{rng.choice(list(EDGE_FIELDS))}:{name}{rng.choice('>-')}{head}")
                mass[head] += share
                h2[head] += share * blend
            energy = share * (141.8 * blend + 44.2 * (1 - blend))
            amount = rng.choice([{"withdrawal_fixed": share}, {"energy_fixed": energy}])
            tables["delivery"][name] = {"junction_id": name, **amount}
        data = network(" ".join(arcs), "", "", " ".join(NAMES), **tables)
        assert [str(f) for f in gasblend.validate(data) if f.severity == "error"] == []


@pytest.mark.parametrize("seed", range(4))
def test_any_case_that_meets_the_schema_gets_findings_that_point_into_it(seed):
    rng = random.Random(seed)
    for _ in range(150):
        data = random_network(rng, ("pipe", "pipe", *EDGE_FIELDS))
        data["transfer"] = {"T": {"junction_id": rng.choice(NAMES), "withdrawal_max": 1}}
        data["storage"] = {"T": {"junction_id": "B", "withdrawal_max": 1, "injection_max": 1}}
        case = gasblend.load(data)
        tables = [t for t in ("junction", *edge_tables(), *trader_tables()) if data.get(t)]
        for _ in range(12):
            table = rng.choice(tables)
            field = rng.choice(list(fields(table).values()))
            numbers = [0, 0.05, 1, 3, -2, 1e-320, 1e12, 1e300]
            values = {"number": numbers, "boolean": [True, False]}.get(field.type, field.choices)
            path = f"{table}.{rng.choice([*data[table], '*'])}.{field.name}"
            with contextlib.suppress(gasblend.CaseError):
                case = gasblend.edit(case, {path: rng.choice(values or [None])})
        for finding in gasblend.validate(case):
            table, name, field = (*finding.keys, None, None)[:3]
            assert name is None or name in getattr(case, table)
            assert field is None or field in fields(table)
