"""What drawing programs add to a graph: labels, positions, colours and weights."""

import math
from contextlib import suppress
from typing import Any

from gasblend.case.findings import Finding, note
from gasblend.convert.graphs.columns import fold
from gasblend.convert.graphs.drawing import unit_square
from gasblend.convert.graphs.network import Attributes, Graph, Node, Point

_COORDINATES = (("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("long", "lat"))
_LABELS = ("label", "Label", "Edge Label")
_GEPHI_LOOKS = ("r", "g", "b", "size", "z")
_MOVED = 0.01
"""The share of the drawing's width by which a node must be out of place to have been moved."""


def strip_looks(graph: Graph) -> None:
    """Turn labels into names and positions into x and y, and drop what only styles the graph."""
    names = set().union(*(node.attributes for node in graph.nodes))
    by_fold = {fold(name): name for name in names}
    pairs = [(by_fold[x], by_fold[y]) for x, y in _COORDINATES if {x, y} <= by_fold.keys()]
    has_colours = {"r", "g", "b"} <= names
    for node in graph.nodes:
        attributes = node.attributes
        _label_as_name(attributes)
        attributes.pop("shape_type", None)
        if isinstance(attributes.get("viz"), dict):
            node.drawn = _point(attributes.pop("viz").get("position"))
        for name in _GEPHI_LOOKS if has_colours else ():
            attributes.pop(name, None)
        if "x" not in by_fold and "y" not in by_fold:
            if pairs and all(name in attributes for name in pairs[0]):
                attributes["x"], attributes["y"] = (attributes.pop(name) for name in pairs[0])
            elif point := _point(attributes.get("pos")):
                del attributes["pos"]
                attributes["x"], attributes["y"] = point
            elif point := _point(node.drawn):
                attributes["x"], attributes["y"] = point
    for edge in graph.edges:
        _label_as_name(edge.attributes)
        if isinstance(weight := edge.attributes.get("weight"), int | float) and weight == 1:
            del edge.attributes["weight"]


def moved_nodes(nodes: list[Node], rows: list[dict[str, Any]]) -> list[Finding]:
    """A note if the drawing is not x and y at another scale, since x and y win."""
    stated, drawn = {}, {}
    for node, row in zip(nodes, rows, strict=True):
        if node.drawn and _point(node.drawn) and (point := _point((row.get("x"), row.get("y")))):
            stated[node.key], drawn[node.key] = point, node.drawn
    stated, drawn = unit_square(stated), unit_square(drawn)
    if all(math.dist(point, drawn[key]) < _MOVED for key, point in stated.items()):
        return []
    message = (
        "The nodes are drawn elsewhere than their attributes x and y say, and x and y are used. "
        "To take the drawing instead, delete those two attributes from all nodes."
    )
    return [note("drawing-ignored", (), message)]


def _label_as_name(attributes: Attributes) -> None:
    for name in _LABELS:
        if name in attributes and isinstance(label := attributes[name], str) and label.strip():
            if "name" not in attributes:
                attributes["name"] = label
            if isinstance(attributes["name"], str) and attributes["name"] == label:
                del attributes[name]


def _point(value: Any) -> Point | None:
    """A pair, GEXF's x and y, or Graphviz's "1,2!"."""
    if value is None:
        return None
    if isinstance(value, dict):
        value = (value.get("x"), value.get("y"))
    elif isinstance(value, str):
        value = value.strip("()[]! ").split(",")
    with suppress(TypeError, ValueError, OverflowError):
        x, y = map(float, value)
        if math.isfinite(x) and math.isfinite(y):
            return x, y
    return None
