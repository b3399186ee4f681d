"""GeoJSON as a layer."""

from typing import Any

import numpy as np

from gasblend.case.findings import CaseError, Finding, error, refuse_errors, show
from gasblend.convert.gis.layers import LINE, POINT, SETTINGS, Array, Feature, Layer, with_heights

_OTHER_SHAPES = ("Polygon", "MultiPolygon", "GeometryCollection")
_MOST_ERRORS = 20


class _Invalid(ValueError):
    """The message says what is wrong with one feature."""


def geojson_layer(data: Any, name: str, label: str) -> Layer:
    is_single = isinstance(data, dict) and data.get("type") == "Feature"
    items = [data] if is_single else data.get("features") if isinstance(data, dict) else None
    if not isinstance(items, list):
        message = 'GeoJSON of a network is a "FeatureCollection" with a list "features".'
        raise CaseError(error("invalid-layer", (), message))
    layer = Layer(name, label, _crs(data.get("crs")), is_geojson=True)
    layer.settings = data.get(SETTINGS) or {}
    if not isinstance(layer.settings, dict):
        message = f"{show(layer.settings)} must be an object with the case's settings."
        raise CaseError(error("invalid-layer", (), message, SETTINGS))
    findings: list[Finding] = []
    for number, item in enumerate(items, 1):
        try:
            layer.features.append(_feature(layer, number, item))
        except _Invalid as problem:
            findings.append(error("invalid-layer", (), str(problem), f"feature {number}"))
    refuse_errors(findings[:_MOST_ERRORS])
    return layer


def _crs(member: Any) -> str | None:
    """The member is from GeoJSON of 2008, and QGIS and GeoPandas still write it."""
    if member is None or isinstance(member, str):
        return member
    stated = member.get("properties") if isinstance(member, dict) else None
    if isinstance(stated, dict) and (stated.get("name") or stated.get("code")):
        return str(stated.get("name") or f"EPSG:{stated.get('code')}")
    return show(member)


def _feature(layer: Layer, number: int, item: Any) -> Feature:
    if not isinstance(item, dict) or item.keys().isdisjoint(("geometry", "properties")):
        raise _Invalid(f'{show(item)} must be a feature, with "geometry" and "properties".')
    attributes = item.get("properties") or {}
    if not isinstance(attributes, dict):
        raise _Invalid(f"The properties {show(attributes)} must be an object, in braces.")
    return Feature(layer, number, attributes, *_geometry(item.get("geometry")), item.get("id"))


def _geometry(geometry: Any) -> tuple[str | None, list[Array]]:
    if not geometry:
        return None, []
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind in _OTHER_SHAPES:
        return str(kind).removeprefix("Multi"), []
    if (shape := str(kind).removeprefix("Multi")) not in (POINT, LINE):
        raise _Invalid(f"{show(geometry)} must be a geometry, such as a Point or a LineString.")
    stated = geometry.get("coordinates")
    parts = stated if shape != kind and isinstance(stated, list) else [stated]
    found = [_points([part] if shape == POINT else part) for part in parts if part != []]
    return shape if found else None, found


def _points(stated: Any) -> Array:
    try:
        if len(set(map(len, stated))) > 1:  # Only some have a height.
            stated = [[point[0], point[1], *point[2:3], None][:3] for point in stated]
        points = np.array(stated, float)
    except (TypeError, ValueError, LookupError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] < 2:
        raise _Invalid(f"{show(stated)} must be positions, each a list of x, y and perhaps z.")
    return with_heights(points)
