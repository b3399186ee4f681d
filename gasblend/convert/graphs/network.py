"""A graph as every graph format holds it, and the attribute names that gasblend reserves."""

import re
from dataclasses import dataclass, field
from typing import Any, Protocol

from gasblend.case.findings import show
from gasblend.case.schema import fields, network_tables, table_names

Attributes = dict[str, Any]
Point = tuple[float, float]

TABLE = "component"
ID = "component_id"
"""Repeats the id, as yEd and others number the nodes and edges afresh when they save."""
ORDER = "component_order"
"""The place in the table, as networkx sorts edges by their nodes."""
BACKUP = "settings_backup"
"""A copy of the graph's attributes on one node, as Gephi and GEXF drop those of the graph."""
CASE_PREFIX = "case."
METADATA_PREFIX = "metadata."
RESULT_PREFIX = "result."
RESULT_STATUS = "result.status"
EMPTY = "empty_sections"
ENDS = ("fr_junction", "to_junction")
REFERENCES = (*ENDS, "junction_id")

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]*")


class Placed(Protocol):
    """What holds the attributes of a component: a node, an edge, or a feature of a map."""

    @property
    def place(self) -> str: ...


@dataclass(slots=True)
class Node:
    key: str
    attributes: Attributes
    line: int | None = None
    drawn: Point | None = None
    """Where a viewer shows it, with y pointing up."""

    @property
    def place(self) -> str:
        return _on_line(self.line, f"node {show(self.key)}")


@dataclass(slots=True)
class Edge:
    key: str | None
    attributes: Attributes
    source: str
    target: str
    directed: bool = True
    line: int | None = None

    @property
    def place(self) -> str:
        name = "edge" if self.key is None else f"edge {show(self.key)}"
        return _on_line(self.line, f"{name} from {show(self.source)} to {show(self.target)}")


@dataclass
class Graph:
    attributes: Attributes = field(default_factory=dict)
    nodes: list[Node] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    node_defaults: Attributes = field(default_factory=dict)
    edge_defaults: Attributes = field(default_factory=dict)


def setting_tables() -> list[str]:
    """The tables that have no place in the network. Each is one attribute of the graph."""
    return [table for table in table_names() if table not in network_tables()]


def slot_prefix(table: str, slot: int) -> str:
    """How the attributes of a junction's first, second, ... receipt or delivery begin."""
    return f"{table}." if slot == 1 else f"{table}.{slot}."


def result_column(table: str, name: str) -> str:
    return f"result_{name}" if name in fields(table) else name


def edge_key(table: str, name: str, *, is_shared: bool) -> str:
    """The id, after its table where it could be taken for that of another edge."""
    if is_shared or ":" in name or _changes_as_integer(name):
        return f"{table}:{name}"
    return name


def _changes_as_integer(name: str) -> bool:
    """networkx reads the ids 007 and 7 as one key."""
    try:
        int(name)
    except ValueError:
        return False
    return not _PLAIN_INTEGER.fullmatch(name)


def _on_line(line: int | None, place: str) -> str:
    return place if line is None else f"line {line}, {place}"


def may_be_whole(name: str) -> bool:
    """Whether a column of whole numbers is typed so. A field stays real, to take any edit."""
    return name == ORDER or name.endswith(".order") or METADATA_PREFIX in name
