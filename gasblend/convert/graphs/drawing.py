"""Positions in the units of a screen."""

import math
from statistics import median

from gasblend.convert.graphs.network import Graph, Node, Point

_WIDEST = 100_000


def position(node: Node) -> Point | None:
    x, y = node.attributes.get("x"), node.attributes.get("y")
    return None if x is None or y is None else (x, y)


def screen_positions(graph: Graph, edge_length: float) -> dict[str, Point]:
    """The positions, scaled so that a typical edge has that length, with y still pointing up."""
    points = unit_square({n.key: point for n in graph.nodes if (point := position(n))})
    lengths = [
        math.dist(points[edge.source], points[edge.target])
        for edge in graph.edges
        if edge.source in points and edge.target in points
    ]
    typical = median([length for length in lengths if length] or [0.2])
    scale = min(edge_length / typical, _WIDEST)
    return {key: (x * scale, y * scale) for key, (x, y) in points.items()}


def unit_square(points: dict[str, Point]) -> dict[str, Point]:
    """The same shape, with its corner at the origin and its longer side 1."""
    if not points:
        return {}
    # Halved, so that no difference overflows.
    xs, ys = ([point[axis] / 2 for point in points.values()] for axis in (0, 1))
    left, bottom = min(xs), min(ys)
    side = max(max(xs) - left, max(ys) - bottom) or 1
    return {
        key: ((x - left) / side, (y - bottom) / side)
        for key, x, y in zip(points, xs, ys, strict=True)
    }
