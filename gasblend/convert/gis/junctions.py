"""The junctions that a map implies: their ids, their heights and what is said of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from gasblend.case.findings import Finding, error, show, warning
from gasblend.convert.gis.components import Component
from gasblend.convert.gis.doubts import some
from gasblend.convert.gis.layers import Array, Feature
from gasblend.convert.gis.network import Network, Pieces
from gasblend.convert.gis.surface import Surface
from gasblend.convert.graphs.rows import Row

_STEP = 1.0
"""In m: lines that meet at heights further apart may pass over each other."""


@dataclass(slots=True)
class Spot:
    """The place of a junction that is no feature."""

    on: Feature
    point: Array
    surface: Surface

    @property
    def place(self) -> str:
        return f"{self.on.place} at {self.surface.text(self.point)}"


def ids_of(
    sites: Array, used: Array, given: list[Component], suppliers: dict[int, str]
) -> dict[int, str]:
    """A junction has its own id, else its supplier's, else a number from west to east."""
    ids = {site: each.id for site, each in enumerate(given) if each.id is not None}
    taken = set(ids.values())
    for site, name in suppliers.items():
        if site not in ids and name not in taken:
            taken.add(ids.setdefault(site, name))
    numbers = (name for number in count(1) if (name := f"J{number}") not in taken)
    for site in used[np.lexsort(sites[used, 1::-1].T)].tolist():
        if site not in ids:
            ids[site] = next(numbers)
    return ids


def heights_of(
    network: Network, pieces: Pieces, features: list[Feature], findings: list[Finding]
) -> Array:
    """By site: the z of its point, else that of the lines there, else NaN."""
    sites, z = pieces.sites.ravel(), network.lines.heights(pieces.along.ravel())
    low, high = np.full((2, len(network.sites)), np.nan)
    np.fmin.at(low, sites, z)
    np.fmax.at(high, sites, z)
    line_at = np.zeros(len(low), int)
    line_at[sites] = pieces.line.repeat(2)

    def finding(site: int) -> Finding:
        message = (
            f"Lines from {low[site]:g} m to {high[site]:g} m high are joined at "
            f"{network.lines.surface.text(network.sites[site])}, which gets the height between."
        )
        return warning("heights-differ", (), message, features[line_at[site]].place)

    steps = np.flatnonzero(high - low > _STEP).tolist()
    findings += some(map(finding, steps), len(steps))
    own = np.where(np.arange(len(low)) < network.given, network.sites[:, 2], np.nan)
    return np.where(np.isnan(own), (low + high) / 2, own)


def tell(row: Row, name: str, by: Component) -> Iterator[Finding]:
    """Give a junction what a feature at it says. Of two limits, the tighter one holds."""
    for field, value in by.at_junction.items():
        earlier: Any = row.setdefault(field, value)
        if earlier == value:
            continue
        if field.endswith(("_min", "_max")) and {type(earlier), type(value)} <= {int, float}:
            row[field] = (max if field.endswith("_min") else min)(earlier, value)
        else:
            message = (
                f"This gives {field} as {show(value)}, but another feature at the junction "
                f"{show(name)} gives {show(earlier)}. Keep one."
            )
            yield error("conflicting-fields", (), message, by.feature.place)
