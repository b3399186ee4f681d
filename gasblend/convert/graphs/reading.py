"""A graph from any source as the document of a case."""

from collections.abc import Iterable
from typing import Any

from gasblend.case.findings import (
    CaseError,
    Finding,
    error,
    list_some,
    show,
    warning,
)
from gasblend.case.kinds import station_tables
from gasblend.convert.format import Document, ReadOptions
from gasblend.convert.graphs.assembly import Assembly
from gasblend.convert.graphs.identities import edge_ids, edge_table, junction_ids
from gasblend.convert.graphs.network import (
    ENDS,
    Edge,
    Graph,
    slot_prefix,
)
from gasblend.convert.graphs.rows import Row
from gasblend.convert.graphs.viewers import moved_nodes, strip_looks
from gasblend.convert.scalars import to_id

MAX_ATTRIBUTE_NAMES = 100_000
MAX_DEFAULTED_VALUES = 50_000_000


def document_of(graph: Graph, options: ReadOptions, earlier: Iterable[Finding] = ()) -> Document:
    """The case, or CaseError with all that is wrong. ``graph`` is used up."""
    return _OfGraph(graph, options, list(earlier)).document()


class _OfGraph(Assembly):
    def __init__(self, graph: Graph, options: ReadOptions, findings: list[Finding]) -> None:
        super().__init__(graph, options, findings)
        self.graph = graph
        _check_size(graph, self.settings)

    def _read_components(self) -> None:
        graph = self.graph
        names = junction_ids(graph, self.findings)
        tables = [edge_table(edge, graph, self.findings) for edge in graph.edges]
        ids = edge_ids(graph, tables, set(names), self.findings)
        strip_looks(graph)
        self._read_nodes(names)
        self._read_edges(
            tables, ids, {n.key: name for n, name in zip(graph.nodes, names, strict=True)}
        )

    def _read_nodes(self, names: list[str]) -> None:
        rows = []
        for node, name in zip(self.graph.nodes, names, strict=True):
            row, slots = self.reader.read(
                "junction", node, node.attributes, self.graph.node_defaults
            )
            node.attributes.clear()
            rows.append(row)
            self.entries["junction"].append((name, row, node, 0))
            for (table, slot), own in sorted(slots.items()) if slots else ():
                if own.setdefault("junction_id", name) != name:
                    message = (
                        f"{slot_prefix(table, slot)}junction_id is {show(own['junction_id'])}, "
                        f"but a {table} is at the node that holds its attributes. Move them there."
                    )
                    self.findings.append(error("conflicting-fields", (), message, node.place))
                stated = own.pop("id", None)
                self.entries[table].append(
                    (None if stated is None else to_id(stated), own, node, slot)
                )
        self.findings += moved_nodes(self.graph.nodes, rows)

    def _read_edges(self, tables: list[str], ids: list[str | None], names: dict[str, str]) -> None:
        for edge, table, name in zip(self.graph.edges, tables, ids, strict=True):
            if not table:
                continue
            row, _ = self.reader.read(table, edge, edge.attributes, self.graph.edge_defaults)
            edge.attributes.clear()
            ends = (names.get(edge.source, edge.source), names.get(edge.target, edge.target))
            if "fr_junction" in row or "to_junction" in row:
                ends = self._stated_ends(edge, row, ends)
            row = {"fr_junction": ends[0], "to_junction": ends[1]} | row
            self.entries[table].append((name, row, edge, 0))

    def _stated_ends(self, edge: Edge, row: Row, ends: tuple[str, str]) -> tuple[str, str]:
        """The attributes fr_junction and to_junction give an undirected edge its direction."""
        stated = [row.pop(end, None) for end in ENDS]
        for way in (ends,) if edge.directed else (ends, ends[::-1]):
            if all(name in (None, end) for name, end in zip(stated, way, strict=True)):
                edge.directed = True
                return way
        given = " and ".join(f"{e} {show(n)}" for e, n in zip(ENDS, stated, strict=True) if n)
        message = f"The edge does not run as its {given} says. Redraw it, or remove the attribute."
        self.findings.append(error("conflicting-fields", (), message, edge.place))
        return ends

    def _allow_both_ways(self) -> None:
        undirected = [
            (table, name, row, item)
            for table, homes in self.homes.items()
            for name, (_, row, item, _) in homes.items()
            if isinstance(item, Edge) and not item.directed
        ]
        passive = []
        for table, name, row, edge in undirected:
            if table in station_tables():
                message = (
                    f"A {table} needs a direction, but this edge is undirected. Make the graph "
                    "directed, or name its inlet in the attribute fr_junction."
                )
                self.findings.append(error("undirected-edge", (table, name), message, edge.place))
            else:
                row.setdefault("is_bidirectional", True)
                passive.append(show(name))
        if passive:
            message = (
                f"Edges without a direction ({list_some(passive, 3)}) are read as running from "
                "their source to their target, and as bidirectional unless is_bidirectional is "
                "given. To choose their directions, make the graph directed."
            )
            self.findings.append(warning("undirected-edge", (), message))


def _check_size(graph: Graph, settings: dict[str, Any]) -> None:
    names = set(settings).union(
        *(node.attributes for node in graph.nodes), *(edge.attributes for edge in graph.edges)
    )
    if len(names) > MAX_ATTRIBUTE_NAMES:
        message = f"The graph has {len(names):,} attributes; the limit is {MAX_ATTRIBUTE_NAMES:,}."
        raise CaseError(error("too-large", (), message))
    values = len(graph.node_defaults) * len(graph.nodes) + len(graph.edge_defaults) * len(
        graph.edges
    )
    if values > MAX_DEFAULTED_VALUES:
        message = (
            f"The defaults of the attributes stand for {values:,} values; "
            f"the limit is {MAX_DEFAULTED_VALUES:,}."
        )
        raise CaseError(error("too-large", (), message))
