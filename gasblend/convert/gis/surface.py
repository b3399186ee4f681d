"""Coordinate reference systems: one for all the layers, and true distances in it."""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np
from pyproj import CRS, Proj, Transformer
from pyproj.exceptions import CRSError, ProjError

from gasblend.case.findings import CaseError, Finding, error, show, warning
from gasblend.convert.gis.layers import LINE, Array, Feature, Layer

WGS84 = "EPSG:4326"
_PLANES = {"m": 'UNIT["metre",1]', "ft": 'UNIT["foot",0.3048]'}
_NAME_IT = "Name the system with --crs, as in --crs EPSG:25832, or --crs m for a plan in metres."
_MOST_SAMPLES = 2000
_LONGEST_USUAL = 2
"""In degrees. If most lines are longer, they are more likely a small plan in metres."""


class Surface:
    """The ground that coordinates stand for: an ellipsoid, or the plane of a local plan."""

    def __init__(self, crs: CRS) -> None:
        self.crs = crs.to_2d() if crs.is_geographic or crs.is_projected else crs
        self.is_plane = not (crs.is_geographic or crs.is_projected)
        self.unit = crs.axis_info[0].unit_conversion_factor
        heights = [axis.unit_conversion_factor for axis in crs.axis_info if axis.direction == "up"]
        self.height_unit = heights[0] if heights else 1.0 if crs.is_geographic else self.unit

    @cached_property
    def _projection(self) -> Proj:
        return Proj(self.crs.source_crs if self.crs.is_bound else self.crs, preserve_units=True)

    def degrees(self, points: Array) -> tuple[Array, Array]:
        """On the system's own datum, since a shift of datum may jump at a border."""
        x, y = points[:, 0], points[:, 1]
        if self.crs.is_geographic:
            return x * math.degrees(self.unit), y * math.degrees(self.unit)
        return self._projection(x, y, inverse=True)

    def holds(self, points: Array) -> Array:
        if self.is_plane:
            return np.abs(points[:, :2]).max(axis=1) < 1e12
        east, north = self.degrees(points)
        return (np.abs(east) <= 360) & (np.abs(north) <= 90)

    def distances(self, start: Array, end: Array) -> Array:
        """In m, along the geodesic."""
        if self.is_plane or not len(start):
            return np.hypot(*(end[:, :2] - start[:, :2]).T) * self.unit
        geod = self.crs.get_geod()
        assert geod is not None
        ends = (np.asarray(each).tolist() for each in (*self.degrees(start), *self.degrees(end)))
        return np.array(geod.inv(*ends)[2])

    def scales(self, points: Array) -> Array:
        """The fewest metres in a unit of x and of y.

        Scaled by these, straight lines stay straight and no distance is overstated.
        """
        sample = points[:: len(points) // _MOST_SAMPLES + 1, :2]
        step = 1e-5 if self.crs.is_geographic else 1.0
        spans = (self.distances(sample, sample - step * axis) for axis in np.eye(2))
        return np.array([max(np.nanmin(span) / step, 1e-3) for span in spans])

    def positions(self, points: Array) -> Array:
        """As a case holds them: longitude and latitude, unless this is a plan."""
        return points[:, :2] if self.is_plane else self.into(points, CRS(WGS84))

    def into(self, points: Array, crs: CRS) -> Array:
        if self.crs.equals(crs, ignore_axis_order=True) or not len(points):
            return points[:, :2]
        transformer = Transformer.from_crs(self.crs, crs, always_xy=True)
        return np.column_stack(transformer.transform(*points[:, :2].T.tolist()))

    def text(self, point: Array) -> str:
        digits = 7 if self.crs.is_geographic else 2
        return f"({point[0]:.{digits}f}, {point[1]:.{digits}f})"


def _beyond_degrees(points: Array) -> Array:
    """What is no number at all is refused later, with its feature."""
    flat = points[:, :2]
    return flat[(np.isfinite(flat) & (np.abs(flat) > (180, 90))).any(axis=1)]


def common_surface(features: list[Feature], option: str | None, findings: list[Finding]) -> Surface:
    """That of the first layer of lines. All the parts are put in it, with their z in m."""
    parts: defaultdict[Layer, list[Array]] = defaultdict(list)
    owners: defaultdict[Layer, list[Feature]] = defaultdict(list)
    for feature in sorted(features, key=lambda feature: feature.shape != LINE):
        for part in feature.parts:
            parts[feature.layer].append(part)
            owners[feature.layer].append(feature)
    points = {layer: np.concatenate(own) for layer, own in parts.items()}
    surfaces = _surfaces(points, option, findings)
    common = next(iter(surfaces.values()), Surface(CRS(WGS84)))
    for layer, surface in surfaces.items():
        own, ends = points[layer], np.cumsum([len(part) for part in parts[layer]])
        if not (is_held := surface.holds(own) & ~np.isinf(own[:, 2])).all():
            feature = owners[layer][np.searchsorted(ends, is_held.argmin(), side="right")]
            point = show(own[is_held.argmin(), :2].tolist())
            message = f"{point} is no position in {surface.crs.name}. Correct it, or give --crs."
            raise CaseError(error("unknown-crs", (), message, feature.place))
        if layer.crs is None and option is None and owners[layer][0].shape == LINE:
            findings += _doubt_degrees(layer, np.abs(own[ends - 1] - own[np.r_[0, ends[:-1]]]))
        if surface.height_unit != 1 or surface.crs != common.crs:
            try:
                own = np.column_stack(
                    [surface.into(own, common.crs), own[:, 2] * surface.height_unit]
                )
            except ProjError:
                message = f"{surface.crs.name} cannot be converted to {common.crs.name}."
                raise CaseError(error("unknown-crs", (), message, layer.label or None)) from None
            for part, moved in zip(parts[layer], np.split(own, ends), strict=False):
                part[:] = moved
    return common


def _surfaces(
    points: dict[Layer, Array], option: str | None, findings: list[Finding]
) -> dict[Layer, Surface]:
    """The option is for the layers that state no system, or one that cannot be theirs."""
    fitting = {layer: not len(_beyond_degrees(own)) for layer, own in points.items()}
    stated = {layer: _stated(layer, option) for layer in points}
    unknown = [
        k for k, s in stated.items() if s is None or (s.crs.is_geographic and not fitting[k])
    ]
    # GeoJSON in degrees is what it seems to be, if other layers are projected.
    wanting = [k for k in unknown if not (k.is_geojson and fitting[k])] or unknown
    found = {layer: surface or Surface(CRS(WGS84)) for layer, surface in stated.items()}
    if option is not None:
        if not wanting:
            message = "--crs has no effect, since every layer states its own system."
            findings.append(warning("no-effect", (), message))
        return found | dict.fromkeys(wanting, _named(option, "--crs"))
    for layer in (layer for layer in wanting if stated[layer] is None):
        if not fitting[layer]:
            point = _beyond_degrees(points[layer])[0]
            message = (
                f"{show(point.tolist())} is no longitude and latitude, and no coordinate reference "
                f"system is stated, so lengths cannot be told. {_NAME_IT}"
            )
            raise CaseError(error("unknown-crs", (), message, layer.label or None))
        if not layer.is_geojson:
            message = f"No system is stated, so x and y are taken as degrees of WGS 84. {_NAME_IT}"
            findings.append(warning("unknown-crs", (), message, layer.label or None))
    return found


def _stated(layer: Layer, option: str | None) -> Surface | None:
    if layer.crs is None or "undefined" in layer.crs[:40].lower():
        return None
    try:
        return _named(layer.crs, layer.label or None)
    except CaseError:
        if option is None:
            raise
        return None


def _named(name: str, place: str | None) -> Surface:
    try:
        crs = CRS.from_user_input(
            f'LOCAL_CS["a plan in {name}",{_PLANES[name]}]' if name in _PLANES else name
        )
        if crs.is_geographic or crs.is_projected or crs.is_engineering:
            return Surface(crs)
    except CRSError:
        pass
    message = f"{show(name)} is no known system of coordinates for a map. {_NAME_IT}"
    raise CaseError(error("unknown-crs", (), message, place))


def _doubt_degrees(layer: Layer, spans: Array) -> list[Finding]:
    if not layer.is_geojson or np.median(np.hypot(*spans[:, :2].T)) <= _LONGEST_USUAL:
        return []
    message = (
        f"x and y are taken as degrees, which makes most lines hundreds of km long. {_NAME_IT} "
        f"To confirm degrees, give --crs {WGS84}."
    )
    return [warning("unknown-crs", (), message, layer.label or None)]
