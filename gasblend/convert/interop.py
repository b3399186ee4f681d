"""Cases to networkx graphs and back."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gasblend.case.findings import CaseWarning, UsageError
from gasblend.case.parser import parsed
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.convert.format import ReadOptions
from gasblend.convert.graphs.flatten import add_backup, case_graph
from gasblend.convert.graphs.network import Attributes, Edge, Graph, Node, may_be_whole
from gasblend.convert.graphs.reading import document_of
from gasblend.convert.graphs.values import plain
from gasblend.convert.loading import case_from

if TYPE_CHECKING:
    import networkx as nx


def to_networkx(case: Case, result: Result | None = None) -> nx.MultiDiGraph[str]:
    """Junctions as nodes and the other components as edges or node attributes.

    The graph is laid out as the graph files are, and networkx can write it in any of them.
    """
    import networkx as nx

    if not isinstance(case, Case):
        raise UsageError(f"to_networkx needs a case from load(), not a {type(case).__name__}.")
    flat = case_graph(parsed(case), result)
    add_backup(flat)
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    graph.graph.update(flat.attributes)
    graph.add_nodes_from((node.key, _floats(node.attributes)) for node in flat.nodes)
    for edge in flat.edges:
        graph.add_edge(edge.source, edge.target, edge.key, **_floats(edge.attributes))
    return graph


def from_networkx(graph: nx.Graph[Any], *, defaults: Mapping[str, Any] | None = None) -> Case:
    """The case that any networkx graph describes, or CaseError. The graph is left as it is.

    ``defaults`` holds values by ``table.field`` for the components that lack them. What had
    to be assumed is raised as CaseWarning.
    """
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise UsageError(f"from_networkx needs a networkx graph, not a {type(graph).__name__}.")
    options = ReadOptions(defaults=defaults or {})
    flat = Graph(plain(graph.graph, keep_nan=True))
    flat.nodes = [Node(str(key), dict(data)) for key, data in graph.nodes(data=True)]
    if isinstance(graph, nx.MultiGraph):
        edges = [(u, v, str(key), data) for u, v, key, data in graph.edges(keys=True, data=True)]
    else:
        edges = [(u, v, "", data) for u, v, data in graph.edges(data=True)]
    directed = graph.is_directed()
    flat.edges = [Edge(k or None, dict(data), str(u), str(v), directed) for u, v, k, data in edges]
    loaded = case_from(document_of(flat, options), options.defaults)
    for finding in loaded.findings:
        if finding.severity == "warning":
            warnings.warn(str(finding), CaseWarning, stacklevel=2)
    return loaded.case


def _floats(attributes: Attributes) -> Attributes:
    """networkx's writers take a column's type from its values, so 0 must not stand beside 0.5."""
    for name, value in attributes.items():
        if type(value) is int and abs(value) < 2**53 and not may_be_whole(name):
            attributes[name] = float(value)
    return attributes
