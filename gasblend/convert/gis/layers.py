"""Layers and features, as every GIS format holds them."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gasblend.case.findings import list_some

Array = NDArray[Any]
POINT, LINE = "Point", "LineString"
SETTINGS = "gasblend"
"""The member of GeoJSON, and the table of a GeoPackage, that holds all but the network."""


@dataclass(eq=False)
class Layer:
    name: str
    label: str = ""
    """How a finding names it; nothing if it is the whole input."""
    crs: str | None = None
    features: list[Feature] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    is_shapefile: bool = False
    is_geojson: bool = False
    file: Path | None = None
    table: str | None = None
    """What the user says that it holds."""


@dataclass(slots=True, eq=False)
class Feature:
    layer: Layer
    number: int
    attributes: dict[str, Any]
    shape: str | None
    """The type of its geometry without "Multi"; None if it has none."""
    parts: list[Array]
    """Of a point or a line: rows of x, y and z, which is NaN where it is not known."""
    key: Any = None
    """GeoJSON's id beside the properties."""

    @property
    def place(self) -> str:
        return ", ".join(filter(None, [self.layer.label, f"feature {self.number}"]))


def with_heights(points: Array) -> Array:
    """Three columns. A z of 0 throughout is how programs say that there is none."""
    found = np.full((len(points), 3), np.nan)
    width = 3 if points.shape[1] > 2 and points[:, 2].any() else 2
    found[:, :width] = points[:, :width]
    return found


def places(features: list[Feature]) -> str:
    """Of features of one layer."""
    if len(features) == 1:
        return features[0].place
    numbers = list_some(map(str, sorted(feature.number for feature in features)), 5)
    return ", ".join(filter(None, [features[0].layer.label, f"features {numbers}"]))
