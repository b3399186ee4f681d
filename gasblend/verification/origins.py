"""Which suppliers the gas at each junction came from."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gasblend.arrays import Vector
from gasblend.case.records import Case
from gasblend.case.result import Row, State
from gasblend.case.schema import edge_tables, supplier_tables
from gasblend.case.tables import live_tables

TRACE = 1e-9
"""A smaller share is left out of a delivery's ``origin``."""


class Origins(NamedTuple):
    suppliers: list[str]
    """Those that inject, as in ``receipt.S1``."""
    shares: Vector
    """By mass: a row for each junction in service, and a column for each supplier."""


def origins(case: Case, state: State) -> Origins:
    """With one supplier, all gas is its own. Otherwise a junction without flow has only zeros."""
    tables = live_tables(case)
    junctions, size = tables["junction"], len(tables["junction"].ids)
    injections = {
        f"{table}.{name}": (junctions.positions[row.junction_id], amount)
        for table in supplier_tables()
        for name, row in zip(tables[table].ids, tables[table].rows, strict=True)
        if (amount := _injection(state[table][name])) > 0
    }
    if len(injections) <= 1:
        return Origins(list(injections), np.ones((size, len(injections))))
    supplied = np.zeros((size, len(injections)))
    for column, (place, amount) in enumerate(injections.values()):
        supplied[place, column] = amount
    flows = np.array([state[t][name]["flow"] for t in edge_tables() for name in tables[t].ids])
    ends = [
        np.concatenate([tables[table].places(end, junctions) for table in edge_tables()])
        for end in ("fr_junction", "to_junction")
    ]
    source, target = np.where(flows > 0, ends, ends[::-1])
    # The excess keeps the system regular where gas only stands or circles.
    inflow = (np.bincount(target, abs(flows), size) + supplied.sum(axis=1)) * (1 + 1e-14) + 1e-300
    passed = sparse.csc_array((abs(flows) / inflow[target], (target, source)), (size, size))
    system = sparse.eye_array(size, format="csc") - passed
    return Origins(list(injections), splu(system).solve(supplied / inflow[:, None]))


def _injection(row: Row) -> float:
    return row["injection"] if "injection" in row else -row["withdrawal"]


def add_origins(case: Case, state: State) -> None:
    """Give each delivery its ``origin``, in place."""
    tables, (suppliers, shares) = live_tables(case), origins(case, state)
    rows = list(state["delivery"].values())
    local = shares[tables["delivery"].places("junction_id", tables["junction"])].round(12)
    for row in rows:
        row["origin"] = {}
    is_given = (local >= TRACE) & np.array([row["withdrawal"] > 0 for row in rows], bool)[:, None]
    places = (each.tolist() for each in np.nonzero(is_given))
    for at, column, share in zip(*places, local[is_given].tolist(), strict=True):
        rows[at]["origin"][suppliers[column]] = share
