"""An upper bound on a capacity, from where hydrogen can go and how much each consumer may get.

It holds for any pressures and any way of running the units. In a tree it is the capacity itself,
unless a limit on pressure or flow comes first.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import networkx as nx

from gasblend.case.directions import flow_range
from gasblend.case.kinds import two_way_tables
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.schema import edge_tables
from gasblend.case.tables import live_tables
from gasblend.gas.admissible import Limits, hydrogen_limits, quality_limits, richest
from gasblend.gas.electrolysis import most_injection
from gasblend.gas.gases import FixedBlend, Gases, gases_of
from gasblend.planning.capacity.probe import DEMAND
from gasblend.topology.graphs import adjacency_of, reach

SOURCE = -1
"""The node from which all gas comes."""


class Ceiling(NamedTuple):
    injection: float
    limited_by: str


class Supplier(NamedTuple):
    name: str
    node: int
    blend: FixedBlend
    least: float


class Taker(NamedTuple):
    """The most that it takes, in kg/s or in MJ/s."""

    mass: float
    energy: float
    is_sure: bool
    """It takes some gas in every state."""


class Room(NamedTuple):
    """What a junction's limits leave for pure hydrogen."""

    share: float
    """Of the mass that passes."""
    field: str
    leanest: float
    """The least MJ/kg that the rest of its gas can have."""


class Ceilings:
    """For a case whose deliveries are all fixed."""

    def __init__(self, case: Case) -> None:
        self.case, self.gases = case, gases_of(case)
        junctions = live_tables(case)["junction"]
        self.ids, self.nodes = junctions.ids, junctions.positions
        self.arcs: list[tuple[int, int]] = []
        self.opposite: dict[int, int] = {}
        self._add_arcs()
        self.onward = adjacency_of(len(self.ids), self.arcs)
        self.leaving = adjacency_of(len(self.ids), ((t, a) for a, (t, _) in enumerate(self.arcs)))
        self.entering = adjacency_of(len(self.ids), ((h, a) for a, (_, h) in enumerate(self.arcs)))
        self.suppliers = list(self._suppliers())
        self.takers: dict[int, list[Taker]] = {}
        for junction, taker in self._takers():
            self.takers.setdefault(self.nodes[junction], []).append(taker)
        diluting = [each for each in self.suppliers if each.blend[0] < 1]
        self.rooms = self._rooms(diluting)
        self.gates = self._gates(diluting)
        self.sure = {node for node, own in self.takers.items() if any(t.is_sure for t in own)}
        self.barred = self._against(node for node in self.sure if self.rooms[node].share < 1)
        self.balance = self._balance(diluting)

    def at(self, sites: Sequence[str]) -> Ceiling:
        """On the kg/s that can enter at the sites together."""
        starts = [self.nodes[site] for site in sites]
        barred, is_diluted = self.barred, len(starts) == 1 and self.rooms[starts[0]].share < 1
        if is_diluted:
            barred = barred | self._against(starts)
        region = self._region(starts, barred)
        if is_diluted and (starts[0] not in self.gates or self.takers.keys().isdisjoint(region)):
            is_reached = reach(self.onward, starts)
            has_outlet = any(is_reached[node] for node in self.takers)
            return Ceiling(0.0, self._path(starts[0]) if has_outlet else DEMAND)
        taken: dict[int, float] = defaultdict(float)
        for node, strictest in self._strictest(region, starts, barred):
            for taker in self.takers[node]:
                taken[strictest] += self._most(taker, self.rooms[strictest])
        forced = sum(s.least for s in self.suppliers if s.blend[0] == 1 and s.node in region)
        limiting = [node for node in taken if self.rooms[node].share < 1]
        path = self._path(max(limiting, key=taken.__getitem__)) if limiting else DEMAND
        found = Ceiling(max(0.0, sum(taken.values()) - forced), path)
        return self.balance if self.balance.injection < found.injection * (1 - 1e-9) else found

    def _path(self, node: int) -> str:
        return f"junction.{self.ids[node]}.{self.rooms[node].field}"

    def _most(self, taker: Taker, room: Room) -> float:
        hydrogen = self.gases.calorific_value.at(self.gases.with_hydrogen(1.0))
        heating = room.share * hydrogen + (1 - room.share) * room.leanest
        return room.share * (taker.mass + taker.energy / heating) if room.share else 0.0

    def _region(self, starts: list[int], barred: set[int]) -> dict[int, int]:
        """The nodes that the hydrogen can reach, each with its rank by distance."""
        region = dict.fromkeys(starts, 0)
        queue = list(region)
        for node in queue:
            for arc in self.leaving[node]:
                if arc not in barred and (head := self.arcs[arc][1]) not in region:
                    region[head] = len(queue)
                    queue.append(head)
        return region

    def _strictest(
        self, region: dict[int, int], starts: list[int], barred: set[int]
    ) -> Iterator[tuple[int, int]]:
        """Each node with takers, and the node whose limit holds its blend most tightly.

        Nodes that get all their gas through one node share its blend. So each is held by the
        limits of all those among them where gas must flow.
        """
        graph = nx.DiGraph()
        entries = [*starts, *(each.node for each in self.suppliers if each.node in region)]
        graph.add_edges_from((SOURCE, node) for node in entries)
        arcs = (self.arcs[a] for node in region for a in self.entering[node] if a not in barred)
        graph.add_edges_from((tail if tail in region else SOURCE, head) for tail, head in arcs)
        above = nx.immediate_dominators(graph, SOURCE)
        flowing = _with_ancestors(above, self.sure.intersection(region))

        def looseness(node: int) -> tuple[float, int]:
            return self.rooms[node].share, region[node]

        top: dict[int, int] = {}
        strictest: dict[int, int] = {}
        for _, node in nx.bfs_edges(graph, SOURCE):
            top[node] = node if above[node] == SOURCE else top[above[node]]
            if node in flowing or top[node] == node:
                strictest[top[node]] = min(strictest.get(top[node], node), node, key=looseness)
        for node in filter(self.takers.__contains__, region):
            yield node, min(strictest[top[node]], node, key=looseness)

    def _against(self, diluted: Iterable[int]) -> set[int]:
        """The arcs that are opposite to one which all natural gas for these nodes must take."""
        passed = _with_ancestors(self.gates, filter(self.gates.__contains__, diluted))
        arcs = (each - len(self.ids) for each in passed)
        return {self.opposite[arc] for arc in arcs if arc in self.opposite}

    def _gates(self, suppliers: list[Supplier]) -> dict[int, int]:
        """The last node or arc that all their gas passes on its way to each. Arcs count on."""
        graph = nx.DiGraph()
        graph.add_node(SOURCE)
        graph.add_edges_from((SOURCE, each.node) for each in suppliers)
        for middle, (tail, head) in enumerate(self.arcs, len(self.ids)):
            graph.add_edges_from([(tail, middle), (middle, head)])
        return nx.immediate_dominators(graph, SOURCE)

    def _rooms(self, suppliers: list[Supplier]) -> list[Room]:
        reached = {
            blend: reach(self.onward, (each.node for each in suppliers if each.blend == blend))
            for blend in sorted({each.blend for each in suppliers})
        }
        return [
            _room(
                self.gases,
                hydrogen_limits(0.0, row.h2_max) + quality_limits(row),
                tuple(blend for blend, is_reached in reached.items() if is_reached[node]),
            )
            for node, row in enumerate(live_tables(self.case)["junction"].rows)
        ]

    def _balance(self, diluting: list[Supplier]) -> Ceiling:
        """No more can enter than all that leaves, less what the suppliers must give."""
        obliged = max(self.suppliers, key=lambda each: each.least, default=None)
        blends = [self.gases.with_hydrogen(1.0), *(each.blend for each in diluting)]
        leanest = min(map(self.gases.calorific_value.at, blends))
        if obliged is None or not obliged.least or leanest <= 0:
            return Ceiling(math.inf, DEMAND)
        most = sum(t.mass + t.energy / leanest for own in self.takers.values() for t in own)
        return Ceiling(max(most - sum(each.least for each in self.suppliers), 0.0), obliged.name)

    def _add_arcs(self) -> None:
        for table in edge_tables():
            for _, row in in_service(self.case, table):
                if getattr(row, "state", "open") == "closed":
                    continue
                tail, head = self.nodes[row.fr_junction], self.nodes[row.to_junction]
                (low, high), arc = flow_range(row), len(self.arcs)
                self.arcs += [(tail, head)] * (high > 0) + [(head, tail)] * (low < 0)
                if low < 0 < high:
                    self.opposite |= {arc: arc + 1, arc + 1: arc}

    def _suppliers(self) -> Iterator[Supplier]:
        """Each under the path of the limit that obliges it to give gas."""
        for table in ("receipt", *two_way_tables()):
            for name, row in in_service(self.case, table):
                if table == "receipt":
                    field, least = "injection_min", row.injection_min
                    can_give = most_injection(self.gases, row) != 0
                else:
                    low, high = flow_range(row)
                    field, least, can_give = "withdrawal_max", max(-high, 0.0), low < 0
                if can_give:
                    place = self.nodes[row.junction_id], self.gases.supplied_by(row)
                    yield Supplier(f"{table}.{name}.{field}", *place, least)

    def _takers(self) -> Iterator[tuple[str, Taker]]:
        for _, row in in_service(self.case, "delivery"):
            if row.withdrawal_fixed or row.energy_fixed:
                amounts = row.withdrawal_fixed or 0.0, row.energy_fixed or 0.0
                yield row.junction_id, Taker(*amounts, is_sure=True)
        for table in two_way_tables():
            for _, row in in_service(self.case, table):
                low, high = flow_range(row)
                if high > 0:
                    yield row.junction_id, Taker(high, 0.0, is_sure=low > 0)
        for _, row in in_service(self.case, "compressor"):
            if row.burns_gas and row.state not in ("closed", "bypass"):
                fuel = math.inf if row.power_max is None else row.power_max / row.driver_efficiency
                for end in [row.fr_junction, *[row.to_junction] * row.compresses_reverse]:
                    yield end, Taker(0.0, fuel / 1e6, is_sure=False)


@lru_cache(maxsize=256)
def _room(gases: Gases, limits: Limits, blends: tuple[FixedBlend, ...]) -> Room:
    """Where hydrogen is mixed into these gases."""
    blends = blends or (gases.with_hydrogen(0.0),)
    # A mix of two gases can have a lower Wobbe index than either, so that limit bounds no mix.
    telling = [each for each in limits if len(blends) == 1 or each.field != "wobbe_max"]
    tops = {each.field: richest(gases, each, blends) for each in telling}
    field = min(tops, key=tops.__getitem__, default=DEMAND)
    own = min(blend[0] for blend in blends)
    share = max(tops.get(field, 1.0) - own, 0.0) / (1 - own)
    return Room(share, field, min(map(gases.calorific_value.at, blends)))


def _with_ancestors(above: dict[int, int], nodes: Iterable[int]) -> set[int]:
    found: set[int] = set()
    for node in nodes:
        while node != SOURCE and node not in found:
            found.add(node)
            node = above[node]
    return found
