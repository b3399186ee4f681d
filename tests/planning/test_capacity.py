"""Capacities against closed forms, and against the solver with the injection fixed."""

import json
import math
import random

import pytest

import gasblend
from gasblend.planning.capacity.ceiling import Ceilings
from gasblend.planning.capacity.probe import at_full_demand
from tools import gas_types, networks
from tools.planning_capacity import afresh

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")
GAS, HYDROGEN = 44.2, 141.8
"""The default calorific values, in MJ/kg."""
PROVED = "globally_optimal"


def network(links, demands, limits, **tables):
    """Wide two-way pipes, fed at J0. Junctions are numbers; ``limits`` has their fields."""
    nodes = sorted({0, *(node for link in links for node in link)})
    size = {"length": 2e3, "diameter": 0.4, "friction_factor": 0.01, "is_bidirectional": True}
    data = {
        "format": "gasblend-case",
        "version": "1.1",
        "junction": {f"J{n}": {"p_min": 2e6, "p_max": 7e6, **limits.get(n, {})} for n in nodes},
        "pipe": {
            f"P{k}": {"fr_junction": f"J{a}", "to_junction": f"J{b}", **size}
            for k, (a, b) in enumerate(links)
        },
        "receipt": {"S": {"junction_id": "J0"}},
        "delivery": {f"D{n}": {"junction_id": f"J{n}", **row} for n, row in demands.items()},
    }
    data["junction"]["J0"]["slack_pressure"] = 5e6
    for table, rows in tables.items():
        data[table] = data.get(table, {}) | rows
    return data


def line(limits=None, demand=None, **tables):
    """J0, J1 and J2 in a row, with 2 kg/s taken at the end and 3 % allowed throughout."""
    limits = {n: {"h2_max": 0.03} for n in range(3)} if limits is None else limits
    return network([(0, 1), (1, 2)], {2: demand or {"withdrawal_fixed": 2}}, limits, **tables)


def row_at(case, junction, **options):
    (row,) = gasblend.capacity(case, junction, **options).rows
    return row


def with_injection(data, junction, amount):
    source = {"junction_id": junction, "h2_fraction": 1}
    fixed = source | {"injection_min": amount, "injection_max": amount}
    return data | {"receipt": data["receipt"] | {"new": fixed}}


def is_exactly_the_most(data, row):
    """By the solver alone: it fits, and 1 % more is proved not to."""
    fitting = with_injection(data, row["junction"], row["injection"])
    assert gasblend.verify(fitting, gasblend.solve(fitting, problem="feasibility"))
    beyond = with_injection(data, row["junction"], 1.01 * row["injection"])
    try:
        found = gasblend.solve(beyond, problem="feasibility", globally=True, explain=False)
    except gasblend.CaseError as refusal:
        return {f.code for f in refusal.findings if f.severity == "error"} == {"blend-too-rich"}
    return found.status == "infeasible"


def test_the_regional_grid(shared):
    path = shared / "faults" / "regional.json"
    found = gasblend.capacity(path, at=["North", "East", "South", "Feed"])
    assert list(found.table.energy) == pytest.approx([9.411, 7.639, 0.8855, 1.708], rel=1e-4)
    assert set(found.table.status) == {PROVED}
    places = ["North", "East", "Glass", "Glass"]
    assert list(found.table.limited_by) == [f"junction.{name}.h2_max" for name in places]
    data = json.loads(path.read_text())
    del data["receipt"]["Ely"]
    assert is_exactly_the_most(data, found.rows[1])


@pytest.mark.parametrize("seed", range(6))
def test_a_tree_takes_the_strictest_limit_downstream_of_all_that_is_used_there(seed):
    rng, size = random.Random(seed), 30
    parents = {node: rng.randrange(max(0, node - 5), node) for node in range(1, size)}
    caps = [rng.uniform(0.005, 0.1) for _ in range(size)]
    masses = {n: rng.uniform(0.1, 1) for n in rng.sample(range(size), 10)}
    energies = {n: rng.uniform(5, 40) for n in rng.sample(sorted(set(parents) - set(masses)), 8)}
    demands = {n: {"withdrawal_max": mass} for n, mass in masses.items()}
    demands |= {n: {"energy_fixed": energy} for n, energy in energies.items()}
    limits = {n: {"h2_max": caps[n], "elevation": rng.uniform(0, 300)} for n in range(size)}
    links = [rng.sample(link, 2) for link in parents.items()]
    rows = gasblend.capacity(network(links, demands, limits)).rows
    served = [{n} & demands.keys() for n in range(size)]
    passed = [{n} for n in range(size)]
    for node in reversed(parents):
        served[parents[node]] |= served[node]
        passed[parents[node]] |= passed[node] if served[node] else set()
    for node, row in enumerate(rows):
        cap = caps[strictest := min(passed[node], key=caps.__getitem__)]
        heating = cap * HYDROGEN + (1 - cap) * GAS
        flow = sum(masses.get(n, 0) + energies.get(n, 0) / heating for n in served[node])
        assert row["injection"] == pytest.approx(cap * flow, rel=1e-9)
        assert row["energy"] == pytest.approx(HYDROGEN * cap * flow, rel=1e-9)
        assert (row["limited_by"], row["status"]) == (f"junction.J{strictest}.h2_max", PROVED)
        assert bool(flow) != str(row["message"]).startswith("Nothing fits")


@pytest.mark.parametrize(
    ("demand", "mass"),
    [
        ({"withdrawal_fixed": 2, "withdrawal_nominal": 1}, 2),
        ({"withdrawal_max": 2, "withdrawal_nominal": 1}, 1),
        ({"energy_max": 500, "withdrawal_nominal": 1}, 1),
        ({"withdrawal_max": 2, "bid_price": -5}, 2),
        ({"energy_max": 100, "carbon_price": 9}, 100 / (0.03 * HYDROGEN + 0.97 * GAS)),
    ],
)
def test_a_delivery_takes_its_fixed_else_nominal_else_highest_amount(demand, mass):
    assert row_at(line(demand=demand), "J1")["injection"] == pytest.approx(0.03 * mass)


@pytest.mark.parametrize("junction", ["J0", "J1", "J2"])
def test_other_hydrogen_stays_at_its_minimum_whatever_it_pays(junction):
    other = {"junction_id": "J1", "h2_fraction": 1, "injection_min": 0.01, "offer_price": -50}
    row = row_at(line(receipt={"E": other}), junction)
    assert (row["injection"], row["status"]) == (pytest.approx(0.06 - 0.01), PROVED)


def test_a_supply_with_some_hydrogen_leaves_less_room():
    row = row_at(line(receipt={"S": {"junction_id": "J0", "h2_fraction": 0.01}}), "J1")
    assert row["injection"] == pytest.approx(2 * (0.03 - 0.01) / 0.99)


def test_hydrogen_flows_back_where_no_limit_stops_it():
    demands = {n: {"withdrawal_fixed": n} for n in (1, 2, 3)}
    data = network([(0, 1), (1, 2), (1, 3)], demands, {3: {"h2_max": 0.1}})
    row = row_at(data, "J2")
    assert row["injection"] == pytest.approx(2 + 0.1 * (1 + 3))
    assert (row["limited_by"], row["status"]) == ("junction.J3.h2_max", PROVED)
    assert is_exactly_the_most(data, row)
    data["pipe"]["P1"]["is_bidirectional"] = False
    row = row_at(data, "J2")
    assert (row["injection"], row["limited_by"]) == (pytest.approx(2), "demand")
    assert "all the demand" in row["message"]


def test_a_limit_where_no_gas_flows_keeps_hydrogen_from_flowing_there():
    demands = {n: {"withdrawal_fixed": 2 * n} for n in (1, 2)}
    data = network([(0, 1), (1, 2), (2, 3), (1, 3)], demands, {3: {"h2_max": 0.1}})
    row = row_at(data, "J2")
    assert (row["injection"], row["limited_by"]) == (pytest.approx(4, 1e-4), "junction.J3.h2_max")


def test_a_supplier_that_must_sell_sets_the_figure():
    row = row_at(line(receipt={"S": {"junction_id": "J0", "injection_min": 1.98}}), "J1")
    assert (row["injection"], row["limited_by"]) == (pytest.approx(0.02), "receipt.S.injection_min")


@pytest.mark.parametrize("idle", [0, 25], ids=["optimised", "simulated"])
def test_lighter_gas_runs_into_a_pressure_limit(idle):
    links = [(0, 1), *((0, n) for n in range(2, 2 + idle))]
    data = network(links, {1: {"withdrawal_fixed": 100}}, {1: {"h2_max": 0.5, "p_min": 4e6}})
    drag = 0.01 * 2e3 / 0.4 / (math.pi * 0.2**2) ** 2
    fraction = ((5e6**2 - 4e6**2) / (drag * 100**2) - 370**2) / (1090**2 - 370**2)
    row = row_at(data, "J0")
    assert row["injection"] == pytest.approx(100 * fraction, rel=1e-6)
    assert row["limited_by"] == "junction.J1.p_min"
    assert row["status"] == ("locally_optimal" if idle else PROVED)


def test_a_regulator_is_opened_to_steer_gas_past_the_site():
    limits = {n: {"h2_max": 0.03} for n in range(4)}
    stations = {f"R{n}": {"fr_junction": "J0", "to_junction": f"J{n}"} for n in (1, 2)}
    data = network([(1, 3), (2, 3)], {3: {"withdrawal_fixed": 40}}, limits, regulator=stations)
    assert row_at(data, "J1")["injection"] == pytest.approx(0.03 * 40, rel=1e-6)


def test_a_wobbe_limit_on_a_real_gas():
    """Example 1 of ISO 6976 falls to 46.5 MJ/m³ at 24.93 mol % of hydrogen."""
    parts = {"methane": 0.933212, "ethane": 0.025656, "propane": 0.015368}
    parts |= {"nitrogen": 0.010350, "carbon_dioxide": 0.015414}
    gas = {"gas": {"default_type": "G"}, "gas_type": {"G": {"composition": parts}}}
    row = row_at(line({2: {"wobbe_min": 46.5}}, **gas), "J1")
    light, heavy = 0.2493 * 2.01588, 0.7507 * 17.38843
    assert row["injection"] == pytest.approx(2 * light / (light + heavy), rel=5e-4)
    assert (row["limited_by"], row["status"]) == ("junction.J2.wobbe_min", PROVED)


def test_sites_in_a_row_share_their_room_and_those_apart_do_not():
    demands = {n: {"withdrawal_fixed": n} for n in (2, 3)}
    data = network([(0, 1), (1, 2), (0, 3)], demands, {n: {"h2_max": 0.03} for n in range(4)})
    assert row_at(data, ["J1", "J2"], joint=True)["injection"] == pytest.approx(0.06, rel=1e-6)
    apart = row_at(data, ["J2", "J3"], joint=True)
    assert (apart["junction"], apart["status"]) == ("J2 + J3", PROVED)
    split = dict(part.split(": ") for part in apart["split"].split("; "))
    assert {k: float(v) for k, v in split.items()} == pytest.approx({"J2": 0.06, "J3": 0.09}, 1e-5)


def test_the_worst_scenario_is_reported_with_its_state():
    seasons = {name: {"set": {"delivery.D2.withdrawal_fixed": n}} for n, name in enumerate("sw", 1)}
    data = line(scenario=dict(reversed(seasons.items())))
    found = gasblend.capacity(data, "J1")
    assert list(found.by_scenario.injection) == pytest.approx([0.06, 0.03])
    assert (found.rows[0]["scenario"], found.rows[0]["injection"]) == ("s", pytest.approx(0.03))
    assert row_at(data, "J1", scenario="w")["injection"] == pytest.approx(0.06)
    for scenario, mass in ((None, 1), ("w", 2)):
        result = found.result("J1", scenario)
        assert gasblend.verify(result.case, result.to_dict())
        assert result.junction.h2_fraction["J2"] == pytest.approx(0.03)
        assert result.delivery.withdrawal["D2"] == pytest.approx(mass)


def test_a_case_that_only_hydrogen_can_serve():
    data = line(demand={"withdrawal_max": 2})
    data["receipt"]["S"]["injection_max"] = 1.95
    data["junction"]["J3"] = {"p_min": 2e6, "p_max": 7e6, "h2_max": 0.03}
    data["pipe"]["P2"] = data["pipe"]["P1"] | {"to_junction": "J3"}
    helping, dead_end = gasblend.capacity(data, ["J1", "J3"]).rows
    assert helping["injection"] == pytest.approx(0.06, rel=1e-6)
    assert "needs hydrogen" in helping["message"]
    assert (dead_end["injection"], dead_end["status"]) == (0, "infeasible")


def tangle(seed):
    """Loops, one-way pipes, a second supplier, a store, and limits at some junctions only."""
    rng, size = random.Random(seed), 7
    links = [(rng.randrange(node), node) for node in range(1, size)]
    links += [tuple(sorted(rng.sample(range(size), 2))) for _ in range(rng.randint(0, 2))]
    demands = {n: {"withdrawal_fixed": rng.uniform(3, 20)} for n in rng.sample(range(1, size), 3)}
    limits = {n: {"h2_max": rng.uniform(0.02, 0.2)} for n in rng.sample(range(size), 4)}
    data = network(links, demands, limits)
    for pipe in list(data["pipe"].values())[: size - 1]:
        pipe["is_bidirectional"] = rng.random() < 0.7
    places = [{"junction_id": name} for name in rng.sample(list(data["junction"]), 2)]
    if rng.random() < 0.5:
        data["receipt"]["T"] = places[0] | {"h2_fraction": 0.01, "injection_max": 5}
    if rng.random() < 0.5:
        data["storage"] = {"U": places[1] | {"injection_max": 2, "withdrawal_max": 4}}
    return data


@pytest.mark.parametrize("seed", range(1, 4))
def test_no_state_of_a_tangle_passes_the_ceiling(seed):
    case = gasblend.load(tangle(seed))
    ceilings = Ceilings(at_full_demand(case))
    for name in random.Random(seed).sample(list(case.junction), 2):
        assert afresh(case, name).objective <= ceilings.at([name]).injection * (1 + 1e-6) + 1e-6


def test_several_gases_with_fuel_give_the_values_of_plain_solves():
    data = networks.generate(15, "trunk", 2)
    for row in data["delivery"].values():
        row["energy_max"] *= 0.4
    case = gasblend.load(gas_types.with_gas_types(data, 1))
    for row in gasblend.capacity(case, ["J0", "J6", "J13"]).rows:
        assert row["injection"] == pytest.approx(afresh(case, row["junction"]).objective, rel=1e-6)


def test_a_simulated_ring_gives_the_values_of_plain_solves():
    links = [(node, (node + 1) % 24) for node in range(24)]
    demands = {n: {"energy_fixed": 20 + 3 * n} for n in range(2, 24, 3)}
    limits = {n: {"h2_max": 0.004 if n == 11 else 0.03} for n in range(24)}
    case = gasblend.load(network(links, demands, limits))
    for row in gasblend.capacity(case, ["J4", "J20"]).rows:
        assert row["injection"] == pytest.approx(afresh(case, row["junction"]).objective, rel=1e-6)
        assert row["status"] == "locally_optimal"


def test_the_command_writes_its_table_and_its_evidence(cli, tmp_path):
    path, table, stem = tmp_path / "case.json", tmp_path / "map.csv", tmp_path / "site"
    data = line()
    data["junction"]["old"] = {"p_min": 0, "p_max": 1e6, "status": False}
    path.write_text(json.dumps(data))
    assert cli("capacity", path, "-o", table).exit_code == 0
    header, *rows = (text.split(",") for text in table.read_text("utf-8-sig").splitlines())
    assert header[:4] == ["junction", "injection", "energy", "limited_by"]
    assert [float(row[2]) for row in rows] == pytest.approx([0.06 * HYDROGEN] * 3 + [0])
    assert rows[3][3] == "junction.old.status"
    assert "8.508 MW" in cli("capacity", path, "--at", "J1", "--evidence", stem).stdout
    assert "verified" in cli("verify", f"{stem}-case.json", f"{stem}-result.json").stdout
    mistyped = cli("capacity", path, "--at", "j1")
    assert (mistyped.exit_code, 'Did you mean "J1"' in mistyped.stderr) == (1, True)
    assert "single row" in cli("capacity", path, "--evidence", stem).stderr


def test_a_case_that_fails_at_full_demand_says_what_would_mend_it(cli, tmp_path):
    path = tmp_path / "case.json"
    path.write_text(json.dumps(line(demand={"withdrawal_max": 500})))
    done = cli("capacity", path, "--json")
    assert done.exit_code == 3
    assert "No state meets the full demand" in done.stderr
    assert "D2" in done.stderr
    assert done.stdout.count('"infeasible"') == 3
