"""Which suppliers the gas at each junction came from."""

from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gasblend.arrays import Indices, Vector
from gasblend.case.records import Case
from gasblend.case.result import Row, State
from gasblend.case.schema import edge_tables, supplier_tables
from gasblend.case.tables import Tables, live_tables
from gasblend.topology.graphs import label_parts

TRACE = 1e-9
"""A smaller share is left out of a delivery's ``origin``."""
Mix = dict[int, float]
"""By the number of a supplier, its share by mass. Few of many suppliers reach any one junction."""


class Origins(NamedTuple):
    suppliers: list[str]
    """Those that inject, as in ``receipt.S1``."""
    shares: Vector
    """By mass: a row for each junction in service, and a column for each supplier."""


def origins(case: Case, state: State) -> Origins:
    """With one supplier, all gas is its own. Otherwise a junction without flow has only zeros."""
    suppliers, mixes = _trace(live_tables(case), state)
    shares = np.zeros((len(mixes), len(suppliers)))
    for row, mix in zip(shares, mixes, strict=True):
        row[list(mix)] = list(mix.values())
    return Origins(suppliers, shares)


def add_origins(case: Case, state: State) -> None:
    """Give each delivery its ``origin``, in place."""
    tables = live_tables(case)
    suppliers, mixes = _trace(tables, state)
    named: dict[int, dict[str, float]] = {}
    nodes = tables["delivery"].nodes("junction_id", tables["junction"])
    for row, node in zip(state["delivery"].values(), nodes, strict=True):
        if (key := id(mix := mixes[node])) not in named:
            given = sorted(at for at, share in mix.items() if share >= TRACE)
            shares = np.round([mix[at] for at in given], 12).tolist()
            named[key] = dict(zip(map(suppliers.__getitem__, given), shares, strict=True))
        row["origin"] = named[key].copy() if row["withdrawal"] > 0 else {}


def _trace(tables: Tables, state: State) -> tuple[list[str], list[Mix]]:
    """The suppliers, and each junction's mix. One that only passes gas on shares its feeder's."""
    junctions, size = tables["junction"], len(tables["junction"].ids)
    injections = {
        f"{table}.{name}": (junctions.positions[row.junction_id], amount)
        for table in supplier_tables()
        for name, row in zip(tables[table].ids, tables[table].rows, strict=True)
        if (amount := _injection(state[table][name])) > 0
    }
    if len(injections) <= 1:
        return list(injections), [dict.fromkeys(range(len(injections)), 1.0)] * size
    source, target, flows = _streams(tables, state)
    # Each supplier counts as one more node, which has only its own gas.
    mixes: list[Mix] = [{}] * size + [{at: 1.0} for at in range(len(injections))]
    entering: list[list[tuple[int, float]]] = [[] for _ in range(size)]
    for tail, head, flow in zip(source.tolist(), target.tolist(), flows.tolist(), strict=True):
        entering[head].append((tail, flow))
    for supplier, (node, amount) in enumerate(injections.values(), size):
        entering[node].append((supplier, amount))
    for nodes in _downstream_order(size, source, target):
        if len(nodes) == 1:
            mixes[nodes[0]] = _mixed(entering[nodes[0]], mixes)
        else:
            _mix_circling(nodes, entering, mixes)
    return list(injections), mixes[:size]


def _injection(row: Row) -> float:
    return row["injection"] if "injection" in row else -row["withdrawal"]


def _streams(tables: Tables, state: State) -> tuple[Indices, Indices, Vector]:
    """From where, to where and how much, for each edge that carries gas."""
    flows = np.array([state[t][name]["flow"] for t in edge_tables() for name in tables[t].ids])
    ends = [
        np.concatenate([tables[table].places(end, tables["junction"]) for table in edge_tables()])
        for end in ("fr_junction", "to_junction")
    ]
    source, target = np.where(flows > 0, ends, ends[::-1])[:, flows != 0]
    return source, target, abs(flows[flows != 0])


def _downstream_order(size: int, source: Indices, target: Indices) -> list[list[int]]:
    """Single nodes, and sets in which gas circles, each after all that feed it."""
    part = label_parts(size, np.column_stack([source, target]), "strong")
    members: list[list[int]] = [[] for _ in range(part.max() + 1)]
    for node, label in enumerate(part.tolist()):
        members[label].append(node)
    sorter = TopologicalSorter(dict.fromkeys(range(len(members)), ()))
    for before, after in zip(part[source].tolist(), part[target].tolist(), strict=True):
        if before != after:
            sorter.add(after, before)
    return [members[label] for label in sorter.static_order()]


def _mixed(entering: list[tuple[int, float]], mixes: list[Mix]) -> Mix:
    if len(entering) == 1:
        return mixes[entering[0][0]]
    total, mix = sum(flow for _, flow in entering), Mix()
    for node, flow in entering:
        weight = flow / total
        for supplier, share in mixes[node].items():
            mix[supplier] = mix.get(supplier, 0.0) + weight * share
    return mix


def _mix_circling(
    nodes: list[int], entering: list[list[tuple[int, float]]], mixes: list[Mix]
) -> None:
    """Their mixes are still empty, so ``_mixed`` gives what each gets from outside the set."""
    places = {node: at for at, node in enumerate(nodes)}
    fresh = [_mixed(entering[node], mixes) for node in nodes]
    if not (suppliers := sorted(set().union(*fresh))):
        return
    system = sparse.lil_array((len(nodes), len(nodes)))
    # The excess keeps the system regular where next to nothing enters.
    system.setdiag(1 + 1e-14)
    for at, node in enumerate(nodes):
        total = sum(flow for _, flow in entering[node])
        for feeder, flow in entering[node]:
            if feeder in places:
                system[at, places[feeder]] -= flow / total
    given = np.array([[mix.get(supplier, 0.0) for supplier in suppliers] for mix in fresh])
    for node, shares in zip(nodes, splu(system.tocsc()).solve(given).tolist(), strict=True):
        mixes[node] = dict(zip(suppliers, shares, strict=True))
