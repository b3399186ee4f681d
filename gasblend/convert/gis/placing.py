"""Components get their junctions, their lengths and their courses from the map."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from gasblend.case.findings import (
    CaseError,
    Finding,
    did_you_mean,
    error,
    list_some,
    note,
    show,
    warning,
)
from gasblend.case.schema import edge_tables, supplier_tables, trader_tables
from gasblend.convert.gis import doubts
from gasblend.convert.gis.components import Component
from gasblend.convert.gis.junctions import Spot, heights_of, ids_of, tell
from gasblend.convert.gis.layers import Array, Layer
from gasblend.convert.gis.network import LEAST_SNAP, OPEN, Lines, Network, Pieces
from gasblend.convert.gis.surface import Surface
from gasblend.convert.graphs.assembly import Entry
from gasblend.convert.graphs.network import ENDS

FAR = 100.0
"""In m, from a customer or a supplier to the network."""
_OTHER_LENGTH = 0.1
"""The share by which a stated length may differ from the drawn one, besides a metre."""
_SHARED = ("length", "loss_coefficient", "build_cost")
"""What the pieces of a pipe have a share of."""

Entries = defaultdict[str, list[Entry]]


def as_stated(components: list[Component], surface: Surface | None, entries: Entries) -> None:
    """For components that name their junctions. The map gives only their positions."""
    parts = [part for each in components for part in each.feature.parts]
    points = np.concatenate(parts) if parts else np.empty((0, 3))
    positions, at = (surface.positions(points) if surface else points[:, :2]).tolist(), 0
    for each in components:
        size = sum(map(len, each.feature.parts))
        if size and each.table == "junction":
            each.row["x"], each.row["y"] = positions[at]
        elif size > 2:
            each.row["geometry"] = positions[at + 1 : at + size - 1]
        at += size
        entries[each.table].append((each.id, each.row, each.feature, 0))
    _tell_junctions(
        entries, [(each.row.get(end), each) for each in components for end in each.references]
    )


class Placing:
    """``entries`` gets the components, and the junctions that are made for them."""

    def __init__(self, components: list[Component], surface: Surface, snap: float) -> None:
        self.components, self.surface, self.snap = components, surface, snap
        self.findings: list[Finding] = []
        self.given = [each for each in components if each.table == "junction"]
        drawn = (each for each in components if each.table in edge_tables())
        self.owners = [each for each in drawn for _ in each.feature.parts]
        """The component of each line."""
        self.features = [each.feature for each in self.owners]
        self.traders = [c for c in components if c.table in trader_tables() and not c.is_wired]

    def place(self, entries: Entries, ours: set[Layer]) -> list[Finding]:
        network = self._network()
        is_live = np.array([each.row.get("status", True) for each in self.owners])
        points = _points(self.traders)
        homes, gaps = network.attach(points, is_live)
        pieces, same = network.pieces()
        pieces, homes = self._without_slivers(network, pieces), same[homes]
        ids = self._add_junctions(network, pieces, homes, entries)
        for each, site in zip(self.traders, homes.tolist(), strict=True):
            each.row = {"junction_id": ids[site]} | each.row
        self.findings += self._other_lengths(network.lines, ours)
        told = self._add_edges(network.lines, pieces, ids, entries)
        for each in self.components:
            if each.table != "junction" and not (
                each.table in edge_tables() and each.feature.parts
            ):
                entries[each.table].append((each.id, each.row, each.feature, 0))
                told += [(each.row[end], each) for end in each.references]
        _tell_junctions(entries, told)
        self.findings += self._far(points, gaps)
        if len(pieces.line):
            self.findings += doubts.near_misses(
                network, pieces, self.features, homes[gaps <= self.snap]
            )
            self.findings += doubts.crossings(network, pieces, self.features)
            self.findings += doubts.doubles(network, pieces, self.features)
        return [self._summary(pieces, len(ids), gaps), *self.findings]

    def _network(self) -> Network:
        given, ends = _points(self.given), np.full((len(self.owners), 2), OPEN)
        parts = [p for c in self.components if c.table in edge_tables() for p in c.feature.parts]
        parts = [part if len(part) > 1 else part.repeat(2, axis=0) for part in parts]
        sites = {each.id: site for site, each in enumerate(self.given)}
        unknown = []
        for line, each in enumerate(self.owners) if self.given else ():
            for side, end in enumerate(ENDS):
                if end in each.row and each.feature.parts[-side] is parts[line]:
                    ends[line, side] = sites.get(str(each.row[end]), OPEN)
                    unknown += [(each, end)] * bool(ends[line, side] == OPEN)
        if unknown:
            known = [str(name) for name in sites]
            raise CaseError(_unknown(*pair, known) for pair in unknown[: doubts.MOST_LISTED])
        self._face_stated_ends(parts, given, ends)
        is_pipe = np.array([each.table == "pipe" for each in self.owners])
        return Network(Lines(parts, self.surface), given, ends, is_pipe, self.snap)

    def _face_stated_ends(self, parts: list[Array], given: Array, ends: Array) -> None:
        """A line may be drawn from its to_junction to its fr_junction."""
        stated = np.flatnonzero((ends != OPEN).all(axis=1))
        tips = np.array([parts[line][[0, -1]] for line in stated]).reshape(-1, 3)
        forth, back = (
            self.surface.distances(tips, given[sites.ravel()]).reshape(-1, 2).max(axis=1)
            for sites in (ends[stated], ends[stated, ::-1])
        )
        for line in stated[back < forth]:
            parts[line] = parts[line][::-1]
        gaps = np.minimum(forth, back)
        far = np.flatnonzero(gaps > doubts.reach_of(self.snap))
        message = "The line ends {:,.1f} m from a junction that it names, and is joined to it."
        self.findings += doubts.some(
            (
                warning(
                    "far-from-network", (), message.format(gaps[k]), self.features[stated[k]].place
                )
                for k in far
            ),
            len(far),
        )

    def _without_slivers(self, network: Network, pieces: Pieces) -> Pieces:
        """A line within one junction joins nothing new, unless it is meant to part two sides."""
        is_gone = np.equal(*pieces.sites.T) & network.is_drawn[pieces.line]
        gone = np.setdiff1d(pieces.line[is_gone], pieces.line[~is_gone]).tolist()
        for each in (self.owners[line] for line in gone):
            if each.table != "pipe" or each.row.get("status") is False or "build_cost" in each.row:
                message = (
                    f"Both ends of this {each.table} fall in one junction, which would join its "
                    f"two sides for good. Draw it longer than {self.snap:g} m, or lower --snap."
                )
                self.findings.append(error("short-line", (), message, each.feature.place))
        if gone:
            named = list_some((self.features[line].place for line in gone), 5)
            message = f"Lines that lie within one junction are left out: {named}."
            self.findings.append(warning("short-line", (), message))
        return pieces.where(~is_gone)

    def _add_junctions(
        self, network: Network, pieces: Pieces, homes: Array, entries: Entries
    ) -> dict[int, str]:
        sites = network.sites
        suppliers = {
            site: str(name)
            for each, site in zip(self.traders, homes.tolist(), strict=True)
            if each.table in supplier_tables() and (name := each.id or each.row.get("name"))
        }
        on = dict(zip(homes.tolist(), (each.feature for each in self.traders), strict=True))
        lines = pieces.line.repeat(2).tolist()
        on |= zip(pieces.sites.ravel().tolist(), map(self.features.__getitem__, lines), strict=True)
        ids = ids_of(
            sites, np.union1d(list(on), range(len(self.given))).astype(int), self.given, suppliers
        )
        heights = heights_of(network, pieces, self.features, self.findings).tolist()
        is_placed, positions = ~np.isnan(sites[:, 0]), np.zeros((len(sites), 2))
        positions[is_placed] = self.surface.positions(sites[is_placed])
        for site, name in ids.items():
            is_given = site < len(self.given)
            row = self.given[site].row if is_given else {}
            if heights[site] == heights[site]:
                row.setdefault("elevation", heights[site])
            if is_placed[site]:
                row["x"], row["y"] = positions[site].tolist()
            item = (
                self.given[site].feature if is_given else Spot(on[site], sites[site], self.surface)
            )
            entries["junction"].append((name, row, item, 0))
        return ids

    def _add_edges(
        self, lines: Lines, pieces: Pieces, ids: dict[int, str], entries: Entries
    ) -> list[tuple[str | None, Component]]:
        """The junctions of each edge are returned."""
        owners = [self.owners[line] for line in pieces.line.tolist()]
        counts, numbers = Counter(map(id, owners)), Counter[int]()
        # The pieces of a line make up all its length, though slivers are gone.
        spans = np.maximum(pieces.lengths, LEAST_SNAP)
        shares = spans / np.bincount(pieces.line, spans)[pieces.line]
        lengths = (lines.lengths[pieces.line] * shares).tolist()
        totals: defaultdict[int, float] = defaultdict(float)
        for each, length in zip(owners, lengths, strict=True):
            totals[id(each)] += length
        positions, told = self.surface.positions(lines.points).tolist(), []
        columns = owners, pieces.sites.tolist(), lengths, lines.inside(pieces).tolist()
        for each, sites, length, (first, last) in zip(*columns, strict=True):
            name, row = each.id, each.row | {ENDS[0]: ids[sites[0]], ENDS[1]: ids[sites[1]]}
            if counts[id(each)] > 1:
                numbers[id(each)] += 1
                name = name and f"{name}/{numbers[id(each)]}"
                shared = (field for field in _SHARED if type(row.get(field)) in (int, float))
                row |= {field: row[field] * length / (totals[id(each)] or 1) for field in shared}
            if each.table == "pipe" and not row.get("length"):
                row["length"] = length
            if first < last:
                row["geometry"] = positions[first:last]
            entries[each.table].append((name, row, each.feature, 0))
            if each.at_junction:
                told += [(row[end], each) for end in ENDS]
        return told

    def _other_lengths(self, lines: Lines, ours: set[Layer]) -> Iterator[Finding]:
        """Not in our own layers, where a line may be a sketch."""
        drawn: defaultdict[int, float] = defaultdict(float)
        for each, length in zip(self.owners, lines.lengths.tolist(), strict=True):
            drawn[id(each)] += length
        odd = {
            id(each): (stated, drawn[id(each)], each.feature)
            for each in self.owners
            if type(stated := each.row.get("length")) in (int, float)
            and stated
            and each.feature.layer not in ours
            and abs(stated - drawn[id(each)]) > 1 + _OTHER_LENGTH * drawn[id(each)]
        }
        if odd:
            worst = sorted(odd.values(), key=lambda each: -abs(each[0] - each[1]))
            listed = "; ".join(
                f"{f.place} says {a:,.1f} m and is {b:,.1f} m" for a, b, f in worst[:3]
            )
            message = (
                f"Stated lengths are used, but differ by over {_OTHER_LENGTH:.0%} from the drawn "
                f"ones, in {len(odd):,} of {len(drawn):,} lines: {listed}. To use the drawn ones, "
                "put the attribute aside, as in --attribute length=metadata.length."
            )
            yield warning("length-differs", (), message)

    def _far(self, points: Array, gaps: Array) -> Iterator[Finding]:
        def finding(k: int) -> Finding:
            each = self.traders[k]
            message = (
                f"The {each.table} at {self.surface.text(points[k])} is {gaps[k]:,.0f} m from the "
                f"network. It is attached at {show(each.row['junction_id'])}, with no pipe between."
            )
            return warning("far-from-network", (), message, each.feature.place)

        far = np.argsort(-gaps, kind="stable")[: (gaps > max(FAR, self.snap)).sum()]
        return doubts.some(map(finding, far), len(far))

    def _summary(self, pieces: Pieces, junctions: int, gaps: Array) -> Finding:
        message = (
            f"Made the network from {pieces.lengths.sum() / 1e3:,.3f} km of lines in "
            f"{self.surface.crs.name} (edges: {len(pieces.line):,}, junctions: {junctions:,}). "
            f"An end joins what is within {self.snap:g} m of it (--snap)."
        )
        if len(gaps):
            message += f" Points are up to {gaps.max():,.1f} m from their junctions."
        fed = (each.row["junction_id"] for each in self.traders if each.table in supplier_tables())
        if named := list_some(map(show, dict.fromkeys(fed)), 5):
            message += f" Suppliers are at {named}."
        if self.surface.height_unit != 1 and not np.isnan(self.features[0].parts[0][0, 2]):
            message += f" A unit of z is taken as {self.surface.height_unit:.4g} m."
        return note("network-made", (), message)


def _points(components: list[Component]) -> Array:
    nowhere = np.full((1, 3), np.nan)
    return np.array([(each.feature.parts or [nowhere])[0][0] for each in components]).reshape(-1, 3)


def _unknown(each: Component, end: str, known: list[str]) -> Finding:
    name = str(each.row[end])
    message = f"{end} is {show(name)}, but no junction has that id.{did_you_mean(name, known)}"
    return error("unknown-junction", (), message, each.feature.place)


def _tell_junctions(entries: Entries, told: list[tuple[str | None, Component]]) -> None:
    rows = {name: row for name, row, _, _ in entries.get("junction", ())}
    pairs = ((str(name), each) for name, each in told if each.at_junction and name in rows)
    if findings := [finding for name, each in pairs for finding in tell(rows[name], name, each)]:
        raise CaseError(findings)
