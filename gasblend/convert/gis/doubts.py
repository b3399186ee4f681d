"""Places where the map may not mean what it draws."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import networkx as nx
import numpy as np
import shapely

from gasblend.case.findings import Finding, warning
from gasblend.convert.gis.layers import Array, Feature
from gasblend.convert.gis.network import Network, Pieces

MOST_LISTED = 10
_MOST_NOTED = 10_000
_NEAR = 2.0
"""In m, or ten tolerances if that is more."""
_DETOUR = 3
"""A line is a neighbour, and not missed, if the way to it is within so many times that."""


def reach_of(snap: float) -> float:
    return max(_NEAR, 10 * snap)


def some(findings: Iterable[Finding], count: int) -> Iterator[Finding]:
    """Of ``count`` warnings of one kind, all but the first become notes, so as not to flood."""
    for number, finding in enumerate(islice(findings, _MOST_NOTED)):
        if number == MOST_LISTED:
            message = (
                f"There are {count - number:,} more such places. `gasblend validate --json` lists "
                f"up to {_MOST_NOTED:,} as notes."
            )
            yield replace(finding, message=message, place=None)
        yield finding if number < MOST_LISTED else replace(finding, severity="note")


def near_misses(
    network: Network, pieces: Pieces, features: list[Feature], served: Array
) -> Iterator[Finding]:
    """Loose ends close to a line, the closest first. One that has a customer is meant to end."""
    lines, reach = network.lines, reach_of(network.snap)
    is_loose = np.bincount(pieces.sites.ravel(), minlength=len(network.sites)) == 1
    is_loose[served] = False
    own, end = np.nonzero(is_loose[pieces.sites] & network.is_drawn[pieces.line, None])
    tips = lines.at(pieces.along[own, end])
    index, line, along, gap = lines.within(tips, reach)
    other = np.maximum(np.searchsorted(pieces.along[:, 0], along, side="right") - 1, 0)
    candidates = np.flatnonzero((other != own[index]) & (pieces.line[other] == line))
    ways, short = nx.MultiGraph(), pieces.where(pieces.lengths <= _DETOUR * reach)
    ways.add_weighted_edges_from(zip(*short.sites.T.tolist(), short.lengths.tolist(), strict=True))
    found: dict[frozenset[int], int] = {}
    seen = set()
    for k in candidates.tolist():
        if (tip := index[k]) in seen:
            continue
        ways.add_node(site := int(pieces.sites[own[tip], end[tip]]))
        near = nx.single_source_dijkstra_path_length(ways, site, _DETOUR * reach)
        stops = zip(pieces.sites[other[k]].tolist(), pieces.along[other[k]].tolist(), strict=True)
        if all(near.get(s, np.inf) + abs(along[k] - at) > _DETOUR * reach for s, at in stops):
            found.setdefault(frozenset((own[tip], other[k])), k)
            seen.add(tip)

    def finding(k: int) -> Finding:
        message = (
            f"The line ends at {lines.surface.text(tips[index[k]])}, {gap[k]:.2f} m from "
            f"{features[line[k]].place}, and is not joined to it. If it should be, move the end "
            "or raise --snap."
        )
        return warning("near-miss", (), message, features[pieces.line[own[index[k]]]].place)

    return some(map(finding, found.values()), len(found))


def crossings(network: Network, pieces: Pieces, features: list[Feature]) -> Iterator[Finding]:
    lines = network.lines
    pairs = lines.tree.query(lines.segments)
    owners = lines.owner[lines.starts[pairs]]
    pairs = pairs[:, (owners[0] < owners[1]) & network.is_drawn[owners].any(axis=0)]
    # Most segments that meet do so at an end of both lines, and need no closer look.
    tips = np.full(len(lines.points), np.nan, complex)
    for vertices in (lines.first, lines.last):
        tips[vertices] = lines.points[vertices, :2] @ np.array([1, 1j])
    a, b = (tips[lines.starts[each, None] + (0, 1)] for each in pairs)
    pairs = pairs[:, ~(a[:, :, None] == b[:, None, :]).any(axis=(1, 2))]
    pairs = pairs[:, shapely.intersects(*lines.segments[pairs])]
    meetings = shapely.centroid(shapely.intersection(*lines.segments[pairs]))
    pairs = pairs[:, ~shapely.is_empty(meetings)]
    spots = shapely.get_coordinates(meetings) / lines.scales
    owners, sites = lines.owner[lines.starts[pairs]], []
    for segments in pairs:
        along = lines.nearest(spots, segments)[1]
        piece = np.maximum(np.searchsorted(pieces.along[:, 0], along, side="right") - 1, 0)
        is_near = np.abs(pieces.along[piece] - along[:, None]) <= reach_of(network.snap)
        sites.append(np.where(is_near, pieces.sites[piece], np.nan))
    is_joined = (sites[0][:, :, None] == sites[1][:, None, :]).any(axis=(1, 2))
    # A line that is shorter than the tolerance is gone, and crosses nothing.
    is_open = ~is_joined & np.isin(owners, pieces.line).all(axis=0)
    found = {
        (one, other, lines.surface.text(spot)): None
        for one, other, spot in zip(*owners[:, is_open].tolist(), spots[is_open], strict=True)
    }

    def finding(one: int, other: int, spot: str) -> Finding:
        message = (
            f"The line crosses {features[other].place} at {spot}, and they are not joined. "
            "If they should be, split one of them there."
        )
        return warning("crossing", (), message, features[one].place)

    return some((finding(*each) for each in sorted(found)), len(found))


def doubles(network: Network, pieces: Pieces, features: list[Feature]) -> Iterator[Finding]:
    """A line that is there twice would carry twice the gas."""
    pieces = pieces.where(network.is_drawn[pieces.line])
    ends = np.sort(pieces.sites, axis=1)
    order = np.lexsort((pieces.lengths, *ends.T))
    pairs = np.array([order[:-1], order[1:]])[:, (ends[order[:-1]] == ends[order[1:]]).all(axis=1)]
    one, other = (network.lines.at(pieces.along[each].mean(axis=1)) for each in pairs)
    is_same = network.lines.surface.distances(one, other) <= network.snap

    def finding(first: int, second: int, spot: Array) -> Finding:
        message = (
            f"The line lies on {features[second].place} at {network.lines.surface.text(spot)}, "
            "and both are read, in parallel. If it is a copy, delete it."
        )
        return warning("double-line", (), message, features[first].place)

    return some(map(finding, *pieces.line[pairs[:, is_same]], one[is_same]), int(is_same.sum()))
