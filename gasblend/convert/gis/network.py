"""Junctions and edges from lines and points. All is in arrays, and a junction is a "site"."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from gasblend.convert.gis.layers import Array
from gasblend.convert.gis.surface import Surface

OPEN = -1
"""For an end of a line that names no junction."""
LEAST_SNAP = 1e-6
"""In m. Less is an error of rounding."""
_RING = 3
"""A line must run so many tolerances to have left a junction before it returns."""


class Lines:
    """The vertices of all lines in a row, and how far along that row each is."""

    def __init__(self, parts: list[Array], surface: Surface) -> None:
        self.surface = surface
        sizes = np.array([len(part) for part in parts])
        self.points = np.concatenate(parts)
        self.last = sizes.cumsum() - 1
        self.first = self.last - sizes + 1
        self.owner = np.repeat(np.arange(len(parts)), sizes)
        self.scales = surface.scales(self.points)
        self.starts = np.flatnonzero(self.owner[1:] == self.owner[:-1])
        """The first vertex of each segment."""
        a, b = self.points[self.starts], self.points[self.starts + 1]
        self.steps = np.ones(len(self.points))
        self.steps[self.starts] = np.hypot(surface.distances(a, b), np.nan_to_num((b - a)[:, 2]))
        self.along = np.r_[0, self.steps[:-1].cumsum()]
        self.spans = self.along[np.column_stack([self.first, self.last])]
        self.lengths = np.bincount(self.owner[self.starts], self.steps[self.starts], len(parts))
        self.segments = shapely.linestrings(np.stack([self.flat(a), self.flat(b)], axis=1))
        self.tree = shapely.STRtree(self.segments)

    def flat(self, points: Array) -> Array:
        """In a plane of about metres, in which the spatial indexes search."""
        return points[:, :2] * self.scales

    def at(self, along: Array) -> Array:
        start = np.searchsorted(self.along, along, side="right") - 1
        start = np.minimum(start, self.last[self.owner[start]] - 1)
        share = (along - self.along[start]) / np.maximum(self.steps[start], 1e-300)
        a, b = self.points[start], self.points[start + 1]
        return a + np.minimum(share, 1)[:, None] * (b - a)

    def heights(self, along: Array) -> Array:
        """At a vertex it is that vertex's own, whether or not the next one has any."""
        vertex = np.searchsorted(self.along, along, side="right") - 1
        return np.where(self.along[vertex] == along, self.points[vertex, 2], self.at(along)[:, 2])

    def inside(self, pieces: "Pieces") -> Array:
        """For each piece, the range of the vertices between its ends."""
        first = np.searchsorted(self.along, pieces.along[:, 0] + LEAST_SNAP, side="right")
        return np.column_stack(
            [first, np.searchsorted(self.along, pieces.along[:, 1] - LEAST_SNAP)]
        )

    def nearest(self, points: Array, segments: Array) -> tuple[Array, Array, Array]:
        """For pairs of a point and a segment: the line, how far along, and how far off."""
        spots, own = shapely.points(self.flat(points)), self.segments[segments]
        share = shapely.line_locate_point(own, spots) / np.maximum(shapely.length(own), 1e-300)
        start = self.starts[segments]
        along = self.along[start] + np.minimum(share, 1) * self.steps[start]
        return self.owner[start], along, self.surface.distances(points, self.at(along))

    def within(self, points: Array, reach: float) -> tuple[Array, Array, Array, Array]:
        """The index of a point, and ``nearest``, for each segment in reach; the nearest first."""
        spots = shapely.points(self.flat(points))
        index, segments = self.tree.query(spots, "dwithin", distance=reach * 1.001)
        line, along, gap = self.nearest(points[index], segments)
        order = np.lexsort((along, gap))
        order = order[gap[order] <= reach]
        return index[order], line[order], along[order], gap[order]


@dataclass
class Pieces:
    """The stretches of lines between sites, in the order of the lines."""

    line: Array
    sites: Array
    along: Array
    """As ``sites``, a row with its start and its end."""

    def where(self, mask: Array) -> "Pieces":
        return Pieces(self.line[mask], self.sites[mask], self.along[mask])

    @property
    def lengths(self) -> Array:
        return self.along[:, 1] - self.along[:, 0]


class Network:
    """``given`` are the junctions that are there, and ``ends`` those that the lines name."""

    def __init__(
        self, lines: Lines, given: Array, ends: Array, is_pipe: Array, snap: float
    ) -> None:
        self.lines, self.is_pipe, self.snap = lines, is_pipe, max(snap, LEAST_SNAP)
        self.sites, self.given = given, len(given)
        self.is_drawn = (ends == OPEN).any(axis=1)
        """Whether a line's place on the map says what it joins."""
        vertices = np.column_stack([lines.first, lines.last])
        self.ends = ends.copy()
        self.ends[ends == OPEN] = self._join(lines.points[vertices[ends == OPEN]])
        self._stops = [(np.arange(len(ends)).repeat(2), lines.spans.ravel(), self.ends.ravel())]
        self._cut_at_sites()

    def _add(self, points: Array) -> Array:
        self.sites = np.concatenate([self.sites, points])
        return np.arange(len(self.sites) - len(points), len(self.sites))

    def _nearest_site(self, points: Array, among: Array) -> tuple[Array, Array]:
        among = among[~np.isnan(self.sites[among, 0])]
        if not len(among) or not len(points):
            return np.full(len(points), OPEN), np.full(len(points), np.inf)
        found = among[KDTree(self.lines.flat(self.sites[among])).query(self.lines.flat(points))[1]]
        return found, self.lines.surface.distances(points, self.sites[found])

    def _join(self, points: Array) -> Array:
        """Ends within the tolerance, also by way of others, meet where most of them are."""
        found, gap = self._nearest_site(points, np.arange(self.given))
        if not (is_new := gap > self.snap).any():
            return found
        places, index, counts = np.unique(
            points[is_new, :2], axis=0, return_inverse=True, return_counts=True
        )
        pairs = KDTree(self.lines.flat(places)).query_pairs(
            self.snap * 1.001, output_type="ndarray"
        )
        pairs = pairs[self.lines.surface.distances(*places[pairs.T]) <= self.snap]
        leaders, group = np.unique(_leaders(pairs, -counts), return_inverse=True)
        heights = np.full(len(leaders), np.nan)
        found[is_new] = self._add(np.column_stack([places[leaders], heights]))[group[index.ravel()]]
        return found

    def _cut_at_sites(self) -> None:
        """A junction that lies on a pipe joins it."""
        placed = np.flatnonzero(~np.isnan(self.sites[:, 0]))
        index, line, along, _ = self.lines.within(self.sites[placed], self.snap)
        site = placed[index]
        is_near = np.abs(self.lines.spans[line] - along[:, None]) <= _RING * self.snap
        is_own = ((self.ends[line] == site[:, None]) & is_near).any(axis=1)
        wanted = self.is_pipe[line] & ~is_own & (self.is_drawn[line] | (site >= self.given))
        wanted[wanted] = ~self._turns_back(site[wanted], line[wanted], along[wanted])
        site, line, along = site[wanted], line[wanted], along[wanted]
        first = np.unique(site * len(self.ends) + line, return_index=True)[1]
        self._stops.append((line[first], along[first], site[first]))

    def _turns_back(self, site: Array, line: Array, along: Array) -> Array:
        """Whether a site ends a stub that runs back along the line that it leaves."""
        lines, every = self.lines, self.ends.ravel()
        end = np.zeros(len(self.sites), int)
        end[every] = np.arange(len(every))
        stub, root = end[site] // 2, every[end[site] ^ 1]
        is_root = self.ends[line] == root[:, None]
        halfway = (along + lines.spans[line, is_root.argmax(axis=1)]) / 2
        apart = lines.surface.distances(lines.at(halfway), lines.at(lines.spans[stub].mean(axis=1)))
        is_loose = np.bincount(every, minlength=len(self.sites))[site] == 1
        return is_loose & is_root.any(axis=1) & (apart <= self.snap)

    def attach(self, points: Array, is_live: Array) -> tuple[Array, Array]:
        """A site for each point, and how far off it is.

        That is on the nearest pipe in service, unless a junction is as near to that spot as the
        point is.
        """
        lines, every = self.lines, [np.concatenate(each) for each in zip(*self._stops, strict=True)]
        among = np.unique(every[2][is_live[every[0]]]) if is_live.any() else every[2]
        site, gap = self._nearest_site(points, among)
        usable = np.flatnonzero((self.is_pipe & is_live)[lines.owner[lines.starts]])
        if len(usable) and len(points):
            nearest = shapely.STRtree(lines.segments[usable]).nearest(
                shapely.points(lines.flat(points))
            )
            line, along, off = lines.nearest(points, usable[nearest])
            taps = gap > np.hypot(off, np.maximum(off, self.snap))
            site[taps], gap[taps] = self._cut(line[taps], along[taps]), off[taps]
        return site, gap

    def _cut(self, line: Array, along: Array) -> Array:
        self._stops.append((line, along, self._add(self.lines.at(along))))
        return self._stops[-1][2]

    def pieces(self) -> tuple[Pieces, Array]:
        """With the site that stands for each site: cuts within the tolerance are one."""
        pieces, is_whole = self._between_stops()
        is_sliver = (
            ~is_whole & (pieces.lengths <= self.snap) & (pieces.sites.max(axis=1) >= self.given)
        )
        same = _leaders(pieces.sites[is_sliver], np.zeros(len(self.sites)))
        is_closed = np.equal(*same[pieces.sites].T) & self.is_drawn[pieces.line]
        rings = pieces.where(
            is_closed & (pieces.lengths > _RING * self.snap) & self.is_pipe[pieces.line]
        )
        if len(rings.line):
            same = np.r_[same, self._cut(rings.line, rings.along.mean(axis=1))]
            pieces, _ = self._between_stops()
        return Pieces(pieces.line, same[pieces.sites], pieces.along), same

    def _between_stops(self) -> tuple[Pieces, Array]:
        line, along, site = (np.concatenate(each) for each in zip(*self._stops, strict=True))
        rank = np.ones(len(line))
        rank[: self.ends.size] = np.tile([0, 2], len(self.ends))  # A cut may fall on an end.
        order = np.lexsort((site, along, rank, line))
        pairs = np.column_stack([order[:-1], order[1:]])[np.diff(line[order]) == 0]
        return Pieces(line[pairs[:, 0]], site[pairs], along[pairs]), (rank[pairs] != 1).all(axis=1)


def _leaders(pairs: Array, rank: Array) -> Array:
    """For each item, the first by rank among those that the pairs connect it to."""
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(rank), len(rank)))
    group = connected_components(links, directed=False)[1]
    order = np.lexsort((rank, group))
    return order[np.unique(group[order], return_index=True)[1]][group]
