"""Pressure tiers: the parts of a network that are run at very different pressures."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import edge_tables
from gasblend.gas.constants import STANDARD_PRESSURE
from gasblend.report.stress import adjacency

MOST_TIERS = 4
TIER_RATIO = 1.6
"""Between the gauge pressures of two zones. It parts 70 bar from 40, but not a usual boost."""


def tiers_of(case: Case, result: Result) -> dict[str, int]:
    """The tier of each junction that has a pressure, from 0 for the highest."""
    rows = result.state.get("junction", {})
    names = [name for name, row in rows.items() if row.get("pressure") is not None]
    if not names:
        return {}
    gauge = np.array([rows[name]["pressure"] for name in names]) - STANDARD_PRESSURE
    levels, number = np.log(gauge.clip(100.0)), {name: i for i, name in enumerate(names)}
    links = []
    for table in edge_tables():
        for _, edge in in_service(case, table):
            start, end = number.get(edge.fr_junction), number.get(edge.to_junction)
            if start is None or end is None or table == "regulator":
                continue
            if table == "pipe" or abs(levels[start] - levels[end]) < np.log(TIER_RATIO):
                links.append((start, end))
    graph = adjacency(len(names), np.array(links, np.intp).reshape(-1, 2))
    count, zones = connected_components(graph, directed=False)
    usual = np.array([np.median(levels[zones == zone]) for zone in range(count)])
    ordered = np.sort(usual)
    gaps = np.diff(ordered)
    widest = np.argsort(-gaps)[: MOST_TIERS - 1]
    tops = ordered[widest[gaps[widest] > np.log(TIER_RATIO)]]
    return dict(zip(names, (usual[zones, None] <= tops).sum(axis=1).tolist(), strict=True))
