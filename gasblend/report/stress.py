"""Positions for a bare graph, such that distances on paper follow distances along its edges.

Pivot MDS (Brandes and Pich, 2006) gives the start, and sparse stress majorisation (Ortmann,
Klimenta and Brandes, 2016) the rest. Points are complex numbers.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import splu

from gasblend.report.forces import unfolded

Points = NDArray[np.complex128]
Links = NDArray[np.intp]
"""A row for each edge, with the numbers of its two ends."""

ALL_PAIRS_UP_TO = 200
PIVOTS = 60
NEIGHBOURS = 40
"""In a large graph, about so many of a node's nearest keep their distance from it."""
PILED = 1.8
"""With more nodes than this to each occupied unit square, branches lie on top of each other."""
PAGE_SHAPE = 1.5
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def adjacency(size: int, links: Links) -> Any:
    ends = np.concatenate([links, links[:, ::-1]]).astype(np.int32)
    matrix = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(size, size))
    matrix.data[:] = 1.0
    return matrix


def scatter(size: int) -> Points:
    """Unit steps in all directions, to break ties without chance."""
    return np.exp(1j * _GOLDEN_ANGLE * np.arange(size))


def sum_at(places: Any, values: Points, size: int) -> Points:
    return np.bincount(places, values.real, size) + 1j * np.bincount(places, values.imag, size)


def arrange(size: int, links: Links) -> Points:
    """Edges come out about 1 long. Each part lies on its side, with its first node to the left."""
    graph = adjacency(size, links)
    _, part_of = connected_components(graph, directed=False)
    parts = np.split(np.argsort(part_of, kind="stable"), np.cumsum(np.bincount(part_of))[:-1])
    parts.sort(key=len, reverse=True)
    shapes: list[Any] = [
        _upright(_connected(graph[part][:, part], rank < 10))
        if len(part) > 2
        else np.arange(len(part)) + 0j
        for rank, part in enumerate(parts)
    ]
    points = np.zeros(size, complex)
    points[np.concatenate(parts)] = np.concatenate(_shelved(shapes))
    return points


def _connected(graph: Any, is_prominent: bool) -> Points:
    size = graph.shape[0]
    pivots, distances = _pivots(graph, min(size, PIVOTS))
    if distances.max() == size - 1:
        return distances[distances.max(axis=1).argmax()] + 0j  # A chain is a straight line.
    start = _pivot_mds(distances)
    start /= np.abs(np.subtract(*start[np.array(graph.nonzero())])).mean()
    if size > ALL_PAIRS_UP_TO:
        pulls = _pivot_weights(distances)
        points = _majorised(start + 0.1 * scatter(size), _near(graph), pivots, distances, pulls)
        squares = len(np.unique(np.round(points)))
        if size < PILED * squares:
            return points
        points = unfolded(points, graph)
        return points * np.sqrt(size) / np.abs(points - points.mean()).max()
    pairs, none = sparse.coo_array(dijkstra(graph)), np.zeros((0, size))
    # Branches can start on the wrong side of each other, so a small graph gets several tries.
    shakes = [0.1] + [1.0, 2.0, 4.0] * (3 if is_prominent and size <= 60 else 0)
    tries = [
        _majorised(start + shake * scatter(size) ** (turn + 1), pairs, pivots[:0], none, none)
        for turn, shake in enumerate(shakes)
    ]
    stress = [((np.abs(z[pairs.row] - z[pairs.col]) / pairs.data - 1) ** 2).sum() for z in tries]
    return tries[int(np.argmin(np.round(stress, 2)))]


def _pivots(graph: Any, count: int) -> tuple[Any, Any]:
    """Nodes that are far apart, and the distance from each to every node."""
    pivots, rows, nearest = [], [], np.full(graph.shape[0], np.inf)
    for _ in range(count):
        pivots.append(int(nearest.argmax()))
        rows.append(dijkstra(graph, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(pivots), np.array(rows)


def _pivot_mds(distances: Any) -> Points:
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(centred @ centred.T)
    axes = vectors[:, -2:].T @ centred / np.maximum(values[-2:], 1e-9)[:, None] ** 0.25
    axes *= np.where(axes @ np.sqrt(np.arange(axes.shape[1])) < 0, -1, 1)[:, None]
    return axes[1] + 1j * axes[0]


def _pivot_weights(distances: Any) -> Any:
    """A pivot stands in for those nodes of its region that are nearer to it than to the node."""
    region, weights = distances.argmin(axis=0), np.zeros_like(distances)
    for pivot, row in enumerate(distances):
        members = np.searchsorted(np.sort(row[region == pivot]), row / 2, side="right")
        weights[pivot] = np.where(row > 0, members / np.maximum(row, 1) ** 2, 0)
    return weights


def _near(graph: Any) -> Any:
    """The number of edges between the pairs of nodes that are close."""
    size, degree = graph.shape[0], graph.sum(axis=1)
    hops, frontier, seen = graph, graph, graph + sparse.eye_array(size, format="csr")
    for count in range(2, 9):
        if hops.nnz + (frontier @ degree).sum() / 2 > NEIGHBOURS * size:
            break
        reached = (frontier @ graph).sign()
        frontier = reached - reached.multiply(seen)
        hops, seen = hops + count * frontier, seen + frontier
    return sparse.coo_array(hops)


def _majorised(points: Points, pairs: Any, pivots: Any, distances: Any, pulls: Any) -> Points:
    size, weights, inertia = len(points), pairs.data**-2.0, 1e-3
    diagonal = np.bincount(pairs.row, weights, size) + pulls.sum(axis=0) + inertia
    springs = sparse.csc_array((weights, (pairs.row, pairs.col)), shape=(size, size))
    system = splu(sparse.csc_array(sparse.diags_array(diagonal) - springs), "MMD_AT_PLUS_A")
    reach = pulls * distances
    for _ in range(300 if size <= 60 else 150 if size <= 3000 else 80):
        apart = points[pairs.row] - points[pairs.col]
        forces = sum_at(pairs.row, apart * (1 / (pairs.data * (np.abs(apart) + 1e-9))), size)
        away = points - points[pivots, None]
        forces += (away * (reach / (np.abs(away) + 1e-9))).sum(axis=0)
        forces += (pulls * points[pivots, None]).sum(axis=0) + inertia * points
        step = system.solve(np.column_stack([forces.real, forces.imag])) @ [1, 1j] - points
        points = points + 1.5 * step  # Any factor below 2 still lowers the stress.
        if np.abs(step).max() < 1e-4:
            break
    return points


def _upright(points: Points) -> Points:
    points = points - points.mean()
    points = points * np.exp(-0.5j * np.angle((points**2).sum()))
    return -points if points[0].real > 0 else points


def _shelved(shapes: list[Points]) -> list[Points]:
    """The shapes side by side, in rows that fill a page."""
    boxes = [(np.ptp(shape.real) + 1, np.ptp(shape.imag) + 1) for shape in shapes]
    area = sum(width * height for width, height in boxes)
    row_width = max(np.sqrt(PAGE_SHAPE * area), *(width for width, _ in boxes))
    placed, left, top, row_height = [], 0.0, 0.0, 0.0
    for shape, (width, height) in zip(shapes, boxes, strict=True):
        if left + width > row_width:
            left, top, row_height = 0.0, top - row_height, 0.0
        placed.append(shape + complex(left - shape.real.min(), top - shape.imag.max()))
        left, row_height = left + width, max(row_height, height)
    return placed
