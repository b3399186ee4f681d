"""The node-link JSON of networkx and D3."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gasblend.case.files import write_text
from gasblend.case.findings import CaseError, Finding, did_you_mean, error, show
from gasblend.case.jsontext import format_json
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.convert.format import Document, Source
from gasblend.convert.graphs.flatten import case_graph, left_out
from gasblend.convert.graphs.network import ID, Edge, Graph, Node
from gasblend.convert.graphs.reading import document_of
from gasblend.convert.scalars import to_id

_MEMBERS = ("directed", "multigraph", "graph", "nodes", "edges", "links")


def write(case: Case, path: Path) -> list[Finding]:
    return write_result(None, case, path)


def write_result(result: Result | None, case: Case, path: Path) -> list[Finding]:
    graph = case_graph(case, result, nested=True)
    for node in graph.nodes:
        del node.attributes[ID]  # No program numbers the nodes of this format afresh.
    document = {
        "directed": True,
        "multigraph": True,
        "graph": graph.attributes,
        "nodes": [{"id": node.key} | node.attributes for node in graph.nodes],
        "edges": [
            {"source": edge.source, "target": edge.target, "key": edge.key} | edge.attributes
            for edge in graph.edges
        ],
    }
    write_text(path, format_json(document))
    return left_out(result)


def read(source: Source) -> Document:
    data = source.json
    if findings := list(_shape_errors(data)):
        raise CaseError(findings)
    others = {name: value for name, value in data.items() if name not in _MEMBERS}
    graph = Graph(others | dict(data.get("graph") or {}))
    for index, node in enumerate(data["nodes"]):
        graph.nodes.append(Node(_key(node.pop("id", index)), node))
    edges = data.get("edges", data.get("links", []))
    names = [node.key for node in graph.nodes] if _ends_are_indexes(edges, graph) else None
    for edge in edges:
        start, end = edge.pop("source"), edge.pop("target")
        ends = (names[start], names[end]) if names else (_key(start), _key(end))
        key = edge.pop("key", None)
        name = None if key is None else _key(key)
        graph.edges.append(Edge(name, edge, ends[0], ends[1], bool(data.get("directed"))))
    return document_of(graph, source.options)


def _key(value: Any) -> str:
    """networkx writes a tuple as a list, and D3 puts the nodes themselves at an edge's ends."""
    if isinstance(value, dict):
        value = value.get("id", value)
    return to_id(tuple(value) if isinstance(value, list) else value)


def _ends_are_indexes(edges: list[dict[str, Any]], graph: Graph) -> bool:
    """D3 and early networkx count the nodes instead of naming them."""
    ends = (edge[end] for edge in edges for end in ("source", "target"))
    return all(type(end) is int and 0 <= end < len(graph.nodes) for end in ends) and not any(
        node.key.isdigit() for node in graph.nodes
    )


def _shape_errors(data: Any) -> Iterator[Finding]:
    def invalid(place: str | None, message: str) -> Finding:
        return error("invalid-graph", (), message, place)

    if not isinstance(data, dict) or not isinstance(data.get("nodes"), list):
        yield invalid(None, 'A node-link graph is an object with the lists "nodes" and "edges".')
        return
    if "edges" in data and data.get("links", data["edges"]) != data["edges"]:
        yield invalid(None, 'The graph has both "edges" and "links". Keep one.')
    if "edges" not in data and "links" not in data:
        advice = did_you_mean("edges", data.keys() - set(_MEMBERS))
        yield invalid(None, f'The graph has no list "edges"; write [] for none.{advice}')
    if not isinstance(data.get("directed", False), bool):
        yield invalid("directed", f"{show(data['directed'])} must be true or false.")
    try:
        dict(data.get("graph") or {})
    except (TypeError, ValueError):
        yield invalid("graph", f"{show(data['graph'])} must be an object, in braces.")
    named = any(isinstance(node, dict) and "id" in node for node in data["nodes"])
    for member in ("nodes", "edges" if "edges" in data else "links"):
        items = data.get(member, [])
        if not isinstance(items, list):
            yield invalid(member, f"{show(items)} must be a list.")
            continue
        needed = ("id",) * named if member == "nodes" else ("source", "target")
        for index, item in enumerate(items):
            if not isinstance(item, dict):
                yield invalid(f"{member}[{index}]", f"{show(item)} must be an object, in braces.")
                continue
            for name in needed:
                if item.get(name) is None:
                    yield invalid(f"{member}[{index}]", f"It has no {show(name)}. Add it.")
