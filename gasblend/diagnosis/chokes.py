"""Pipes and resistors that cannot carry what must cross them, within the pressure limits."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from gasblend.case.findings import list_some
from gasblend.case.records import Case
from gasblend.case.tables import live_tables, name_components
from gasblend.gas.constants import GRAVITY
from gasblend.gas.gases import gases_of
from gasblend.topology.network import Edge, Network
from gasblend.topology.traders import Trader, name_traders
from gasblend.units.display import display_of

STEPS = 10**8
"""The flow algorithm takes whole numbers, so the total is cut into this many."""
MOST_WIDENED = 5


def describe_chokes(case: Case) -> str | None:
    """Proof that the case has no solution, in words; or None."""
    network = Network(case, live_tables(case))
    capacities = [_capacity(case, edge) for edge in network.edges]
    for is_demand in (True, False):
        cuts = _Cuts(network, capacities, is_demand)
        if not (together := cuts.find(cuts.obliged)):
            continue
        # One trader that is choked by itself is the plainest cause.
        traders, edges, most = cuts.find(together[0][:1]) or together
        unit = display_of(case).mass_flow
        text = (
            f"The flow is choked at {_named(edges)}: within the pressure limits, "
            f"{name_traders(traders)} can {'get' if is_demand else 'pass on'} at most "
            f"{unit.figure(most, 4)} of {unit.text(sum(map(cuts.least, traders)), 4)}."
        )
        # Edges in series hide behind each other, and all of them would have to be mended.
        behind: list[Edge] = []
        for edge in edges[:MOST_WIDENED]:
            if found := cuts.find(traders, widened=edge):
                behind += [each for each in found[1] if each not in edges + behind]
        return f"{text} Next in line is {_named(behind)}." if behind else text
    return None


def _named(edges: list[Edge]) -> str:
    names = name_components((edge.table, edge.name) for edge in edges)
    drags = [f"{edge.row.drag:.3g}" for edge in edges if edge.table == "resistor"]
    return f"{names} (drag {list_some(drags)})" if drags else names


def _capacity(case: Case, edge: Edge) -> float:
    """Generous: the densest gas, the least friction and the help of any slope."""
    row, gases = edge.row, gases_of(case)
    if edge.table == "pipe":
        factor = row.friction_factor or (2 * math.log10(3.72 * row.diameter / row.roughness)) ** -2
        drag = factor * row.length / row.diameter + row.loss_coefficient
    elif edge.table != "resistor" or not (drag := row.drag):
        return math.inf
    ends = case.junction[row.fr_junction], case.junction[row.to_junction]
    high = max(end.slack_pressure or end.p_max for end in ends)
    low = min(end.slack_pressure or end.p_min for end in ends)
    volume = min(
        max(gases.compressibility(pressure, blend), 0.05) * gases.sound_speed_squared.at(blend)
        for pressure in (low, high)
        for blend in gases.pure
    )
    weight = math.exp(min(2 * GRAVITY * abs(ends[0].elevation - ends[1].elevation) / volume, 50))
    return math.pi * row.diameter**2 / 4 * math.sqrt((weight * high**2 - low**2) / (drag * volume))


class _Cuts:
    """Maximum flows from all suppliers to some consumers or, turned round, the reverse."""

    def __init__(self, network: Network, capacities: list[float], is_demand: bool) -> None:
        self.network, self.capacities, self.is_demand = network, capacities, is_demand
        sides = network.consumers, network.suppliers
        needy, self.partners = sides if is_demand else sides[::-1]
        self.obliged = [trader for trader in needy if trader.must_trade]
        gases = gases_of(network.case)
        blends = [gases.supplied_by(trader.row) for trader in network.suppliers] or [gases.default]
        self._richest = max(map(gases.calorific_value.at, blends)) or math.inf
        if not is_demand and any(row.burns_gas for row in network.case.compressor.values()):
            self.obliged = []  # What cannot be passed on might be burnt.

    def least(self, trader: Trader) -> float:
        return max(trader.least, trader.least_energy / self._richest)

    def find(
        self, traders: list[Trader], widened: Edge | None = None
    ) -> tuple[list[Trader], list[Edge], float] | None:
        """Those that go short, the worst first; the edges nearest them; and what they can get."""
        size, unit = len(self.network.ids), sum(map(self.least, traders)) / STEPS
        if not unit:
            return None
        source, sink = size, size + 1
        links = [(source, trader.node, trader.most) for trader in self.partners]
        links += [(trader.node, sink, self.least(trader)) for trader in traders]
        for edge, capacity in zip(self.network.edges, self.capacities, strict=True):
            links += [
                (*ends, math.inf if edge is widened else capacity) for ends in self._ways(edge)
            ]
        tails, heads, amounts = zip(*links, strict=True)
        places = np.array(tails, np.int32), np.array(heads, np.int32)
        graph = sparse.csr_array((np.ceil(np.divide(amounts, unit)), places), (sink + 1,) * 2)
        graph.data = np.minimum(graph.data, 2 * STEPS)
        graph = sparse.csr_matrix(graph, dtype=np.int32)
        spare = graph - maximum_flow(graph, source, sink).flow
        spare.eliminate_zeros()
        inside = set(breadth_first_order(spare.T, sink, return_predecessors=False).tolist())
        short = [trader for trader in traders if trader.node in inside]
        crossing = [
            (edge, capacity)
            for edge, capacity in zip(self.network.edges, self.capacities, strict=True)
            if any(head in inside and tail not in inside for tail, head in self._ways(edge))
        ]
        most = sum(capacity for _, capacity in crossing)
        most += sum(trader.most for trader in self.partners if trader.node in inside)
        if not crossing or most >= sum(map(self.least, short)):
            return None
        short.sort(key=lambda trader: -spare[trader.node, sink])
        return short, [edge for edge, _ in crossing], most

    def _ways(self, edge: Edge) -> list[tuple[int, int]]:
        return edge.ways if self.is_demand else [(head, tail) for tail, head in edge.ways]
