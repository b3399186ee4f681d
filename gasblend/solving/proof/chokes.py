"""Pipes and resistors that cannot carry what must cross them, within the pressure limits."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from gasblend.case.blend import mixed, sound_speed_squared
from gasblend.case.compressibility import compressibility
from gasblend.case.findings import list_some
from gasblend.case.records import Case
from gasblend.topology.network import Edge, Network
from gasblend.topology.parties import Party, name_parties
from gasblend.topology.tables import live_tables, name_components

STEPS = 10**8
"""The flow algorithm takes whole numbers, so the total is cut into this many."""


def describe_chokes(case: Case) -> str | None:
    """As in: delivery D needs 120 kg/s, but at most 0.3 can get through resistor R1, R2."""
    network = Network(case, live_tables(case))
    capacities = [_capacity(case, edge) for edge in network.edges]
    for is_demand in (True, False):
        cut = _Cuts(network, capacities, is_demand)
        # One party that is choked by itself is the plainest cause.
        if (together := cut.find(cut.obliged)) and (found := cut.find(together[0][:1]) or together):
            parties, edges, most = found
            amount = sum(map(cut.least, parties))
            names = name_components((edge.table, edge.name) for edge in edges)
            drags = [f"{e.row.drag:.3g}" for e in edges if e.table == "resistor"]
            return (
                f"The flow is choked at {names}"
                + (f" (drag {list_some(drags)})" if drags else "")
                + f": within the pressure limits, {name_parties(parties)} can "
                f"{'get' if is_demand else 'pass on'} at most {most:.4g} of {amount:.4g} kg/s."
            )
    return None


def _capacity(case: Case, edge: Edge) -> float:
    """Generous: the densest gas, the least friction and the help of any slope."""
    row, gas = edge.row, case.gas
    if edge.table == "pipe":
        factor = row.friction_factor or (2 * math.log10(3.72 * row.diameter / row.roughness)) ** -2
        drag = factor * row.length / row.diameter + row.loss_coefficient
    elif edge.table != "resistor" or not (drag := row.drag):
        return math.inf
    ends = case.junction[row.fr_junction], case.junction[row.to_junction]
    high = max(end.slack_pressure or end.p_max for end in ends)
    low = min(end.slack_pressure or end.p_min for end in ends)
    volume = min(
        max(compressibility(gas, pressure, fraction), 0.05) * sound_speed_squared(gas, fraction)
        for pressure in (low, high)
        for fraction in (0.0, 1.0)
    )
    weight = math.exp(min(2 * 9.81 * abs(ends[0].elevation - ends[1].elevation) / volume, 50))
    return math.pi * row.diameter**2 / 4 * math.sqrt((weight * high**2 - low**2) / (drag * volume))


class _Cuts:
    """Maximum flows from all suppliers to some consumers or, turned round, the reverse."""

    def __init__(self, network: Network, capacities: list[float], is_demand: bool) -> None:
        self.network, self.capacities, self.is_demand = network, capacities, is_demand
        sides = network.consumers, network.suppliers
        needy, self.partners = sides if is_demand else sides[::-1]
        self.obliged = [party for party in needy if party.must_trade]
        blends = [party.row.h2_fraction for party in network.suppliers] or [0.0]
        self._richest = max(mixed(network.case.gas, "calorific_value", each) for each in blends)

    def least(self, party: Party) -> float:
        return max(party.least, party.least_energy / self._richest)

    def find(self, parties: list[Party]) -> tuple[list[Party], list[Edge], float] | None:
        """Those that go short, the worst first; the edges nearest them; and what they can get."""
        size, unit = len(self.network.ids), sum(map(self.least, parties)) / STEPS
        if not unit:
            return None
        source, sink = size, size + 1
        links = [(source, party.node, party.most) for party in self.partners]
        links += [(party.node, sink, self.least(party)) for party in parties]
        for edge, capacity in zip(self.network.edges, self.capacities, strict=True):
            links += [(*ends, capacity) for ends in self._ways(edge)]
        tails, heads, amounts = zip(*links, strict=True)
        graph = sparse.csr_array(
            (np.ceil(np.divide(amounts, unit)), (tails, heads)), (sink + 1,) * 2
        )
        graph.data = np.minimum(graph.data, 2 * STEPS)
        graph = sparse.csr_matrix(graph, dtype=np.int32)
        spare = graph - maximum_flow(graph, source, sink).flow
        spare.eliminate_zeros()
        inside = set(breadth_first_order(spare.T, sink, return_predecessors=False).tolist())
        short = [party for party in parties if party.node in inside]
        crossing = [
            (edge, capacity)
            for edge, capacity in zip(self.network.edges, self.capacities, strict=True)
            if any(head in inside and tail not in inside for tail, head in self._ways(edge))
        ]
        most = sum(capacity for _, capacity in crossing)
        most += sum(party.most for party in self.partners if party.node in inside)
        if not crossing or most >= sum(map(self.least, short)):
            return None
        short.sort(key=lambda party: -spare[party.node, sink])
        return short, [edge for edge, _ in crossing], most

    def _ways(self, edge: Edge) -> list[tuple[int, int]]:
        ends = (edge.tail, edge.head) if self.is_demand else (edge.head, edge.tail)
        return [ends] if edge.one_way else [ends, ends[::-1]]
