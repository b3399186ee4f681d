"""The network in service, with its junctions numbered.

Building a networkx graph of a large case takes longer than reading its file. So plain lists
answer whether anything is wrong, and a library is given the parts where something is.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from math import inf
from operator import not_
from typing import Any, NamedTuple

from gasblend.case import records
from gasblend.case.findings import Keys, list_some
from gasblend.case.records import Case
from gasblend.case.schema import edge_tables
from gasblend.case.tables import Table, Tables
from gasblend.gas.gases import FixedBlend, gases_of
from gasblend.topology import traders
from gasblend.topology.graphs import Link, connected_parts, label_parts, reach
from gasblend.topology.traders import Trader


class Edge(NamedTuple):
    """Gas may go from ``tail`` to ``head``, and back unless the edge is ``one_way``."""

    table: str
    name: str
    row: Any
    tail: int
    head: int
    one_way: bool

    @property
    def label(self) -> str:
        return f"{self.table} {self.name}"

    @property
    def ways(self) -> list[Link]:
        return [(self.tail, self.head), (self.head, self.tail)][: 2 - self.one_way]

    @property
    def direction_keys(self) -> Keys:
        """The field that fixes the direction."""
        if not self.row.is_bidirectional:
            return (self.table, self.name, "fr_junction")
        return (self.table, self.name, "flow_max" if _runs_backwards(self.row) else "flow_min")

    @property
    def least_flow(self) -> float:
        """What it must carry from tail to head; a unit that is free to close need carry nothing."""
        if getattr(self.row, "state", None) == "free":
            return 0
        limit = -self.row.flow_max if _runs_backwards(self.row) else self.row.flow_min
        return max(limit or 0, 0)


class Cut(NamedTuple):
    """An edge that passes no gas. An end is None if its junction is out of service."""

    ends: tuple[int | None, int | None]
    keys: Keys
    reason: str


class Network:
    def __init__(self, case: Case, tables: Tables) -> None:
        self.case, self.tables = case, tables
        self.gases = gases_of(case)
        self.ids = tables["junction"].ids
        self.nodes = tables["junction"].positions
        self.tails: list[int] = []
        self.heads: list[int] = []
        self.one_way: list[bool] = []
        self._origins: list[tuple[str, list[str], list[Any]]] = []
        self._reach_all: set[int] | None = None
        for table in edge_tables():
            self._add(tables[table])

    @cached_property
    def after(self) -> list[list[int]]:
        return self._adjacency(self.tails, self.heads)

    @cached_property
    def before(self) -> list[list[int]]:
        return self._adjacency(self.heads, self.tails)

    def _adjacency(self, starts: list[int], ends: list[int]) -> list[list[int]]:
        onward: list[list[int]] = [[] for _ in self.ids]
        for start, end, one_way in zip(starts, ends, self.one_way, strict=True):
            onward[start].append(end)
            if not one_way:
                onward[end].append(start)
        return onward

    def _add(self, table: Table) -> None:
        ids, rows, junctions = table.ids, table.rows, self.tables["junction"]
        tails, heads = (table.nodes(end, junctions)[:] for end in ("fr_junction", "to_junction"))
        if "state" in table.stated or None in tails or None in heads:
            keep = [
                i
                for i, row in enumerate(rows)
                if None not in (tails[i], heads[i]) and getattr(row, "state", None) != "closed"
            ]
            ids, rows, tails, heads = ([c[i] for i in keep] for c in (ids, rows, tails, heads))
        one_way = [True] * len(rows)
        if rows is table.rows and table.stated.isdisjoint(("flow_min", "flow_max")):
            if "is_bidirectional" in table.stated:
                one_way = list(map(not_, table.column("is_bidirectional")))
        elif "is_bidirectional" in table.stated:
            for i, row in enumerate(rows):
                if _runs_backwards(row):
                    tails[i], heads[i] = heads[i], tails[i]
                elif row.is_bidirectional and (row.flow_min is None or row.flow_min < 0):
                    one_way[i] = False
        self.tails += tails
        self.heads += heads
        self.one_way += one_way
        self._origins.append((table.name, ids, rows))

    @cached_property
    def edges(self) -> list[Edge]:
        """The edges that can pass gas, in the order of ``tails``."""
        named = (
            (table, name, row)
            for table, ids, rows in self._origins
            for name, row in zip(ids, rows, strict=True)
        )
        ends = zip(self.tails, self.heads, self.one_way, strict=True)
        return [Edge._make(origin + end) for origin, end in zip(named, ends, strict=True)]

    @cached_property
    def forced_edges(self) -> list[Edge]:
        """Those that must carry gas."""
        limits = ("flow_min", "flow_max")
        if all(self.tables[table].stated.isdisjoint(limits) for table in edge_tables()):
            return []
        return [edge for edge in self.edges if edge.least_flow]

    def is_on_cycle(self, edge: Edge) -> bool:
        """Whether its gas may go round in a circle."""
        return self._parts[edge.tail] == self._parts[edge.head]

    @cached_property
    def _parts(self) -> list[int]:
        return label_parts(len(self.ids), self.links(), "strong").tolist()

    @cached_property
    def cuts(self) -> list[Cut]:
        return [cut for table in edge_tables() for cut in self._cuts(table)]

    def _cuts(self, table: str) -> Iterator[Cut]:
        for name, row in getattr(self.case, table).items():
            ends = self.nodes.get(row.fr_junction), self.nodes.get(row.to_junction)
            if None in ends:
                out = row.fr_junction if ends[0] is None else row.to_junction
                yield Cut(ends, ("junction", out, "status"), f"junction {out} is out of service")
            elif not row.status:
                yield Cut(ends, (table, name, "status"), f"{table} {name} is out of service")
            elif not row.is_in_service:
                yield Cut(ends, (table, name, "build_cost"), f"{table} {name} is only a candidate")
            elif getattr(row, "state", None) == "closed":
                yield Cut(ends, (table, name, "state"), f"{table} {name} is closed")

    def reach_once_built(self, onward: list[list[int]], starts: Iterable[int]) -> bytearray:
        """The nodes within reach if the candidate edges too are passed, either way."""
        onward = list(map(list, onward))
        for (start, end), keys, _ in self.cuts:
            if keys[-1] == "build_cost" and start is not None and end is not None:
                onward[start].append(end)
                onward[end].append(start)
        return reach(onward, starts)

    @cached_property
    def suppliers(self) -> list[Trader]:
        return list(traders.suppliers(self.tables, self.nodes, self.gases))

    def blend_of(self, supplier: Trader) -> FixedBlend:
        return self.gases.supplied_by(supplier.row)

    @cached_property
    def consumers(self) -> list[Trader]:
        return [*traders.deliveries(self.tables, self.nodes), *self._other_consumers]

    @cached_property
    def _other_consumers(self) -> list[Trader]:
        return list(traders.other_consumers(self.tables, self.nodes))

    @cached_property
    def obliged_consumers(self) -> list[Trader]:
        """The consumers that must get gas."""
        obliging = ("energy_fixed", "withdrawal_fixed", "withdrawal_min")
        none_stated = self.tables["delivery"].stated.isdisjoint(obliging)
        return [
            p for p in (self._other_consumers if none_stated else self.consumers) if p.must_trade
        ]

    @cached_property
    def outlets(self) -> set[int]:
        """The nodes with a consumer."""
        nodes: set[Any] = set(map(self.nodes.get, self.tables["delivery"].column("junction_id")))
        nodes.discard(None)
        return nodes.union(trader.node for trader in self._other_consumers)

    @cached_property
    def _burning(self) -> list[Edge]:
        if not any(self.tables["compressor"].values("burns_gas")):
            return []
        return [edge for edge in self.edges if getattr(edge.row, "burns_gas", False)]

    @cached_property
    def burners(self) -> list[Trader]:
        """The compressors that take fuel, as consumers at each end that may be their inlet."""
        found = []
        for edge in self._burning:
            power = inf if edge.row.power_max is None else edge.row.power_max
            fuel = power / edge.row.driver_efficiency / 1e6
            found += [Trader(*edge[:3], inlet, 0, inf, "", 0, fuel) for inlet, _ in edge.ways]
        return found

    @cached_property
    def sinks(self) -> set[int]:
        """The nodes where gas can end. A compressor burns only if other gas can go on."""
        circling = filter(self.is_on_cycle, self._burning)
        return self.outlets.union(inlet for edge in circling for inlet, _ in edge.ways)

    def links(self) -> list[Link]:
        """Each way that gas may take."""
        return [(tail, head) for tail, heads in enumerate(self.after) for head in heads]

    def downstream(self, starts: Iterable[int]) -> bytearray:
        """By node, whether gas from one of ``starts`` can reach it."""
        nodes = set(starts)
        # The slacks, the suppliers and the suppliers of natural gas tend to be the same places.
        if self._reach_all is not None and self._reach_all <= nodes:
            return bytearray([1]) * len(self.ids)
        marks = reach(self.after, nodes)
        if 0 not in marks:
            self._reach_all = nodes
        return marks

    @cached_property
    def fed(self) -> bytearray:
        """By node, whether a supplier reaches it, even one that has nothing to offer just now."""
        return self.downstream(trader.node for trader in self.suppliers)

    @cached_property
    def drained(self) -> bytearray:
        """By node, whether it reaches a consumer."""
        return reach(self.before, self.sinks)

    def starved(self, fed: bytearray) -> list[Trader]:
        """The consumers that ask for gas, outside the nodes marked in ``fed``."""
        return [
            trader
            for trader in self.consumers
            if trader.may_trade and not fed[trader.node]
            if trader.table == "delivery" or trader.must_trade
        ]

    def stranded(self, drained: bytearray) -> list[Trader]:
        """The suppliers that must inject and reach a consumer, but not by ``drained``."""
        obliged = (trader for trader in self.suppliers if trader.must_trade)
        return [p for p in obliged if self.drained[p.node] and not drained[p.node]]

    def name_nodes(self, nodes: Iterable[int]) -> str:
        return list_some(self.ids[node] for node in sorted(nodes))

    def groups(self, nodes: Iterable[int]) -> list[list[int]]:
        """``nodes`` in the sets that edges join, whichever way those point; in the case's order."""
        chosen = set(nodes)
        return connected_parts(sorted(chosen), ((a, b) for a in chosen for b in self.after[a]))


def unmarked(marks: bytearray) -> list[int]:
    return [node for node, mark in enumerate(marks) if not mark] if 0 in marks else []


def _runs_backwards(row: records.Edge) -> bool:
    """Whether the flow limits of a bidirectional edge leave it only backward flow."""
    if not row.is_bidirectional or row.flow_max is None:
        return False
    return row.flow_max <= 0 and (row.flow_min is None or row.flow_min < 0)
