"""A graph from any source as the document of a case."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, islice
from typing import Any

from gasblend.case.findings import (
    CaseError,
    Finding,
    Keys,
    error,
    has_errors,
    list_some,
    nearest,
    show,
    warning,
)
from gasblend.case.kinds import station_tables
from gasblend.case.schema import alternatives, fields, network_tables, trader_tables
from gasblend.case.validation import schema_findings
from gasblend.case.versions import draft_to_current
from gasblend.changes.values import apply_defaults
from gasblend.convert.format import Document, ReadOptions, section_at
from gasblend.convert.graphs.identities import edge_ids, edge_table, junction_ids
from gasblend.convert.graphs.measures import convert_measures, gases_in
from gasblend.convert.graphs.network import (
    ENDS,
    ORDER,
    REFERENCES,
    RESULT_STATUS,
    Edge,
    Graph,
    Node,
    slot_prefix,
)
from gasblend.convert.graphs.rows import Row, RowReader
from gasblend.convert.graphs.settings import empty_document, gather_settings
from gasblend.convert.graphs.viewers import moved_nodes, strip_looks
from gasblend.convert.scalars import to_id

MAX_ATTRIBUTE_NAMES = 100_000
MAX_DEFAULTED_VALUES = 50_000_000
_MOST_EXPLAINED = 1000

Entry = tuple[str | None, Row, Node | Edge, int]
"""A component's id if it has one, its row, where it stands, and its slot there."""


def document_of(graph: Graph, options: ReadOptions, earlier: Iterable[Finding] = ()) -> Document:
    """The case, or CaseError with all that is wrong. ``graph`` is used up."""
    return _Assembly(graph, options, list(earlier)).document()


class _Assembly:
    def __init__(self, graph: Graph, options: ReadOptions, findings: list[Finding]) -> None:
        self.graph, self.options, self.findings = graph, options, findings
        self.settings, self.holders = gather_settings(graph, findings)
        _check_size(graph, self.settings)
        self.data = empty_document(self.settings)
        self.version = self.settings.pop("version", self.data["version"])
        self.reader = RowReader(findings, options.decimal, RESULT_STATUS in self.settings)
        self.entries: defaultdict[str, list[Entry]] = defaultdict(list)
        self.homes: defaultdict[str, dict[str, Entry]] = defaultdict(dict)

    def document(self) -> Document:
        graph = self.graph
        names = junction_ids(graph, self.findings)
        tables = [edge_table(edge, graph, self.findings) for edge in graph.edges]
        ids = edge_ids(graph, tables, set(names), self.findings)
        strip_looks(graph)
        self._read_settings()
        self._read_nodes(names)
        self._read_edges(
            tables, ids, {n.key: name for n, name in zip(graph.nodes, names, strict=True)}
        )
        for table in network_tables():
            if table in self.entries:
                self.data[table] = self._table(table, self.entries.pop(table))
        self.findings += self.reader.report()
        self._upgrade()
        # Which gas a supplier has comes first, as other values convert by it.
        defaults, of_gas = self.options.defaults, (".gas_type", ".h2_fraction")
        apply_defaults(self.data, {k: v for k, v in defaults.items() if k.endswith(of_gas)})
        self.findings += convert_measures(self.data)
        apply_defaults(self.data, defaults)
        self._allow_both_ways()
        if has_errors(self.findings) or any(self._missing()):
            self._refuse()
        return Document(self.data, self.findings, _Locator(self.homes, self.holders))

    def _read_settings(self) -> None:
        row, _ = self.reader.read(None, None, self.settings, {})
        for path, value in row.items():
            *sections, name = path.split(".")
            section_at(self.data, sections)[name] = value
        self.reader.gases = gases_in(self.data)

    def _upgrade(self) -> None:
        """An attribute of one's own in an older file must not pass for a field that came later."""
        try:
            self.data = draft_to_current(self.data | {"version": self.version})
        except CaseError as problem:
            locate = _Locator(self.homes, self.holders)
            self.findings += [replace(f, place=locate(f.keys)) for f in problem.findings]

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

    def _table(self, table: str, entries: list[Entry]) -> dict[str, Row]:
        if table != "junction":
            key = "order" if table in trader_tables() else ORDER
            entries.sort(key=lambda entry: _rank(entry[1].pop(key, None)))
        taken = {entry[0] for entry in entries}
        made: dict[str, Iterator[int]] = {}
        homes = self.homes[table]
        for entry in entries:
            name, row, item, _ = entry
            if name is None:
                name = stem = "-".join(str(row[end]) for end in REFERENCES if end in row)
                while name in taken:
                    name = f"{stem}-{next(made.setdefault(stem, count(2)))}"
                taken.add(name)
            if homes.setdefault(name, entry) is not entry:
                attribute = f"{table}.id" if entry[3] else "id and component_id"
                message = (
                    f"The {table} {show(name)} is also at {homes[name][2].place}. "
                    f"Give one of them another {attribute}."
                )
                self.findings.append(error("duplicate-id", (table, name), message, item.place))
        return {name: entry[1] for name, entry in homes.items()}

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

    def _missing(self) -> Iterator[Finding]:
        """An error for each field that is lacking, however many components lack it."""
        for table in network_tables():
            rows = self.data.get(table, {})
            needs = [(name,) for name, field in fields(table).items() if field.required]
            for names in filter(None, [*needs, alternatives(table)]):
                if any((table, name) in self.reader.unreadable for name in names):
                    continue
                if lacking := [key for key, row in rows.items() if row.keys().isdisjoint(names)]:
                    yield self._lack(table, names, lacking)

    def _lack(self, table: str, names: tuple[str, ...], lacking: list[str]) -> Finding:
        _, row, item, slot = self.homes[table][lacking[0]]
        prefix = slot_prefix(table, slot) if slot else ""
        wanted = " or ".join(prefix + name for name in names)
        keys: Keys = (table, lacking[0], *names[: len(names) == 1])
        message, place = f"{wanted} is missing.", item.place
        if len(lacking) > 1:
            total = len(self.homes[table])
            share = f"all {total:,}" if len(lacking) == total else f"{len(lacking):,} of {total:,}"
            some = list_some(map(show, lacking), 3)
            message = f"{wanted} is missing on {share} {_plural(table)} ({some})."
            keys, place = (table,), f"{place} and {len(lacking) - 1:,} more"
        metadata = row.get("metadata")
        match = nearest(names[0], metadata) if isinstance(metadata, dict) else None
        if match is not None and match[:1].lower() == names[0][0]:
            message += f" If {show(match)} is that, rename it."
        unit = fields(table)[names[0]].unit
        in_unit = "" if unit in (None, "1") else f", in {unit}"
        message += f" Add the attribute, or give --default {table}.{names[0]}=VALUE{in_unit}."
        return error("missing-field", keys, message, place)

    def _refuse(self) -> None:
        """What the schema would find next is told now too, apart from what is missing."""
        locate = _Locator(self.homes, self.holders)
        # Explaining a row is slow, and in a plain graph every row lacks something.
        sample = {
            key: dict(islice(value.items(), _MOST_EXPLAINED)) if key in self.homes else value
            for key, value in self.data.items()
        }
        later = [
            replace(f, place=locate(f.keys))
            for f in schema_findings(sample)
            if f.code != "missing-field" or f.keys[0] not in network_tables()
        ]
        raise CaseError([*self.findings, *self._missing(), *later])


class _Locator:
    def __init__(self, homes: dict[str, dict[str, Entry]], holders: dict[str, Node]) -> None:
        self.homes, self.holders = dict(homes), holders

    def __call__(self, keys: Keys) -> str | None:
        if not keys or (len(keys) == 1 and keys[0] in network_tables()):
            return None
        if keys[0] not in network_tables():
            holder = self.holders.get(".".join(map(str, keys))) or self.holders.get(str(keys[0]))
            return holder.place if holder else "graph"
        table = str(keys[0])
        entry = self.homes.get(table, {}).get(str(keys[1]))
        if entry is None:
            return None
        _, _, item, slot = entry
        if slot and len(keys) > 2 and keys[2] != "junction_id":
            return f"{item.place}, attribute {show(f'{slot_prefix(table, slot)}{keys[2]}')}"
        return item.place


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


def _rank(order: Any) -> float:
    """A component that was added, and so has no place yet, goes last."""
    try:
        rank = float(order)
    except (TypeError, ValueError, OverflowError):
        return math.inf
    return math.inf if math.isnan(rank) else rank


def _plural(table: str) -> str:
    name = table.replace("_", " ")
    return name[:-1] + "ies" if name.endswith("y") else name + "s"
