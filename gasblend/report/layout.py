"""Where each junction is drawn."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from gasblend.case.findings import UsageError, did_you_mean
from gasblend.case.records import Case
from gasblend.case.schema import edge_tables
from gasblend.report.stress import Links, Points, adjacency, arrange, scatter, sum_at

LAYOUTS = ("auto", "coordinates", "schematic")
METRES_PER_DEGREE = 111_195.0
SMALL = 30
"""Up to so many junctions, coordinates that tangle the picture give way to a schematic."""


@dataclass(frozen=True)
class Layout:
    points: Points
    """In the order of the case's junctions; the corner is at 0, and the longer side is 1."""
    gap: float
    """About the least distance between junctions, which sets the size of their symbols."""
    note: str | None = None
    """What a reader should know, where the picture departs from the case's coordinates."""
    routes: dict[tuple[str, str], Points] = field(default_factory=dict)
    """By table and id, the points between the ends of each edge that has a geometry."""


def lay_out(case: Case, method: str = "auto") -> Layout:
    if method not in LAYOUTS:
        raise UsageError(f"There is no layout {method!r}.{did_you_mean(method, LAYOUTS)}")
    size, links = len(case.junction), links_of(case)
    if size < 2:
        return Layout(np.zeros(size, complex), room(size))
    stated = [(None, None) if None in (j.x, j.y) else (j.x, j.y) for j in case.junction.values()]
    project = _projection(case, np.array(stated, float))
    given = project(stated)
    places, counts = np.unique(given, return_counts=True)
    # A place that so many share is a stand-in for none, as (0, 0) often is.
    given[np.isin(given, places[counts > max(10, size / 5)])] = np.nan
    known = ~np.isnan(given)
    if method == "schematic" or len(set(given[known].tolist())) < 2:
        return _schematic(size, links)
    true = given.copy()
    given[known] = _fitted(given[known])
    given = _fitted(given if known.all() else _completed(given, links))
    layout = _spread(given, links)
    if method == "auto" and size <= SMALL and _is_crowded(given, links):
        schematic = _schematic(size, links)
        if crossings(schematic.points, links) < crossings(layout.points, links):
            return replace(schematic, note="Schematic, since the case's coordinates overlap.")
    layout = _routed(layout, case, true, project)
    if known.all():
        return layout
    missing = f"Placed without coordinates: {(~known).sum():,} of {size:,} junctions."
    return replace(layout, note=missing)


def links_of(case: Case) -> Links:
    """Each pair of junctions that an edge joins, once."""
    number = {name: index for index, name in enumerate(case.junction)}
    ends = (
        (number.get(edge.fr_junction, -1), number.get(edge.to_junction, -1))
        for table in edge_tables()
        for edge in getattr(case, table).values()
    )
    pairs = sorted({(min(pair), max(pair)) for pair in ends if -1 < min(pair) < max(pair)})
    return np.array(pairs, dtype=np.intp).reshape(-1, 2)


def room(size: int) -> float:
    """The distance that junctions keep if they can, as a part of the picture's longer side."""
    return min(0.12, 0.3 / max(size, 1) ** 0.5)


def crossings(points: Points, links: Links) -> int:
    start, end = points[links.T]

    def side(others: Points) -> Any:
        return ((others - start[:, None]) * np.conj(end - start)[:, None]).imag

    straddles = side(start) * side(end) < -1e-12
    return int((straddles & straddles.T).sum()) // 2


def _schematic(size: int, links: Links) -> Layout:
    return _spread(_fitted(arrange(size, links)), links)


def _projection(case: Case, stated: Any) -> Callable[[Any], Points]:
    """From pairs of coordinates to points. Longitudes are shrunk to their true length."""

    def plane(pairs: Any) -> Points:
        return np.array(pairs, float) @ np.array([1, 1j])

    def globe(pairs: Any) -> Points:
        points = plane(pairs)
        east = (points.real - np.nanmin(x) + 180) % 360 - 180  # Whole, across the date line too.
        return east * np.cos(np.radians(np.nanmean(y))) + 1j * points.imag

    x, y = stated.T
    if np.isnan(x).all() or np.nanmax(np.abs(x)) > 360 or np.nanmax(np.abs(y)) >= 90:
        return plane
    places = dict(zip(case.junction, globe(stated).tolist(), strict=True))
    return globe if _are_degrees(case, places) else plane


def _routed(layout: Layout, case: Case, true: Points, project: Callable[[Any], Points]) -> Layout:
    """An edge keeps the shape of its geometry, and follows its ends where they were moved."""
    known, number = ~np.isnan(true), {name: index for index, name in enumerate(case.junction)}
    drawn, stated = (np.abs(z[known] - z[known].mean()).mean() for z in (layout.points, true))
    routes = {}
    for table in edge_tables():
        for name, edge in getattr(case, table).items():
            ends = [number.get(edge.fr_junction, -1), number.get(edge.to_junction, -1)]
            if edge.geometry and min(ends) >= 0 and known[ends].all():
                line = np.r_[true[ends[0]], project(edge.geometry), true[ends[1]]] * drawn / stated
                runs = np.abs(np.diff(line)).cumsum()
                moves = np.interp(runs[:-1], [0, runs[-1]], layout.points[ends] - line[[0, -1]])
                routes[table, name] = line[1:-1] + moves
    if not routes:
        return layout
    every = np.concatenate([layout.points, *routes.values()])
    corner = complex(every.real.min(), every.imag.min())
    side = max(np.ptp(every.real), np.ptp(every.imag))
    routes = {key: (route - corner) / side for key, route in routes.items()}
    return Layout((layout.points - corner) / side, layout.gap / side, routes=routes)


def _are_degrees(case: Case, places: dict[str, complex]) -> bool:
    """The format does not say, but pipes are then about as long as their ends are apart."""
    detours = []
    for pipe in case.pipe.values():
        apart = abs(places.get(pipe.fr_junction, np.nan) - places.get(pipe.to_junction, np.nan))
        if apart > 0:
            detours.append(pipe.length / (apart * METRES_PER_DEGREE))
    return bool(detours) and bool(0.5 < np.median(detours) < 3)


def _fitted(points: Points) -> Points:
    x, y = points.real - points.real.min(), points.imag - points.imag.min()
    side = max(x.max(), y.max()) or 1.0
    return x / side + 1j * (y / side)


def _completed(given: Points, links: Links) -> Points:
    """Give the missing junctions the shape they have in a schematic, hung on the known ones."""
    size, known = len(given), ~np.isnan(given)
    graph, free = adjacency(size, links), arrange(size, links)
    _, part_of = connected_components(graph, directed=False)
    target = given[known] - given[known].mean()
    shape = max((free, free.conj()), key=lambda z: abs(np.vdot(z[known], target)))
    shape = shape - shape[known].mean()
    turn = np.exp(1j * np.angle(np.vdot(shape[known], target)))
    shape = shape * turn * np.linalg.norm(target) / max(np.linalg.norm(shape[known]), 1.0)
    points = np.where(known, given, shape + given[known].mean())
    is_adrift = ~np.isin(part_of, part_of[known])
    if (hung := np.flatnonzero(~known & ~is_adrift)).size:
        laplacian = sparse.csr_array(sparse.diags_array(graph.sum(axis=1)) - graph)[hung]
        strain = laplacian @ (shape - points)
        points[hung] += spsolve(sparse.csc_array(laplacian[:, hung], dtype=complex), strain)
    if is_adrift.any():
        adrift, rest = points[is_adrift], points[~is_adrift]
        right = rest.real.max() + room(size) - adrift.real.min()
        points[is_adrift] += complex(right, rest.imag.mean() - adrift.imag.mean())
    return points


def _is_crowded(points: Points, links: Links) -> bool:
    near = room(len(points)) / 4
    crowded = {*_close_pairs(points, near).ravel(), *_on_edges(points, links, near)[0]}
    return len(crowded) > len(points) / 3


def _close_pairs(points: Points, distance: float) -> Links:
    """Pairs that are closer than that; in a heap of junctions, only each one's nearest."""
    flat = np.column_stack([points.real, points.imag])
    found = KDTree(flat).query(flat, k=7, distance_upper_bound=distance)[1]
    first, second = np.repeat(np.arange(len(points)), 7), found.ravel()
    return np.column_stack([first, second])[(second < len(points)) & (first != second)]


def _on_edges(points: Points, links: Links, distance: float) -> tuple[Any, Points]:
    """The junctions that lie by an edge of others, and the steps that would clear them."""
    start, end = points[links.T]
    length = np.abs(end - start)
    heading = np.exp(1j * np.angle(end - start))
    local = (points[:, None] - start) * heading.conj()
    is_beside = (local.real > distance) & (local.real < length - distance)
    nodes, edges = np.nonzero(is_beside & (np.abs(local.imag) < distance))
    offset = local.imag[nodes, edges]
    return nodes, 1j * heading[edges] * (np.where(offset < 0, -distance, distance) - offset)


def _spread(points: Points, links: Links) -> Layout:
    """Move junctions just far enough to be told apart."""
    size, graph = len(points), adjacency(len(points), links)
    lengths = np.abs(np.diff(points[links]))
    # A gap wider than the usual edge would crumple long lines.
    usual = np.quantile(lengths, 0.7) if len(links) else 1.0
    gap = float(min(room(size), max(0.95 * usual, 0.9 / size)))
    # Junctions at one place leave it towards their neighbours, so that edges do not cross.
    smooth = points
    for _ in range(8):
        smooth = (smooth + graph @ smooth) / (1 + graph.sum(axis=1))
    heaped = np.unique(_close_pairs(points, gap / 20))
    points = points.copy()
    lean = (smooth - points + 0.02 * gap * scatter(size))[heaped]
    points[heaped] += lean * gap / (np.abs(lean) + 4 * gap)
    for _ in range(100 if size <= 1000 else 40):
        first, second = _close_pairs(points, gap).T
        apart = points[first] - points[second]
        steps = sum_at(first, 0.4 * (gap * np.exp(1j * np.angle(apart)) - apart), size)
        if size * len(links) <= 20_000:
            nodes, clear = _on_edges(points, links, gap / 2)
            steps += sum_at(nodes, 0.4 * clear, size)
        if np.abs(steps).max() < gap / 200:
            break
        points = points + steps
    return Layout(_fitted(points), gap)
