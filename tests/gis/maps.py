"""Small maps. Unless a test says otherwise, they are plans in metres."""

import json

import numpy as np
import pyogrio
import shapely

import gasblend
from gasblend.convert.format import ReadOptions
from gasblend.convert.loading import read_case

DEFAULTS = {"junction.p_min": 1e5, "junction.p_max": 9e5, "pipe.roughness": 1e-4}


def feature(shape, coordinates, attributes):
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": attributes}


def line(*points, **attributes):
    return feature("LineString", points, {"diameter_mm": 100} | attributes)


def point(*position, **attributes):
    return feature("Point", position, attributes)


def customer(*position, **attributes):
    return point(*position, **{"type": "customer", "demand_kw": 20} | attributes)


def geojson(path, features, crs=None):
    data = {"type": "FeatureCollection", "features": features}
    if crs:
        data["crs"] = {"type": "name", "properties": {"name": crs}}
    path.write_text(json.dumps(data), encoding="utf-8")
    return path


def layer(path, features, crs, name=None, **options):
    """Written by GDAL, as a shapefile or into a GeoPackage."""
    shapes = shapely.from_geojson([json.dumps(each["geometry"]) for each in features])
    names = list(features[0]["properties"])
    columns = [np.array([each["properties"][name] for each in features]) for name in names]
    columns = [c.astype(object) if c.dtype.kind == "U" else c for c in columns]
    kind = shapes[0].geom_type + " Z" * shapes[0].has_z
    options |= {"layer": name, "crs": crs, "geometry_type": kind}
    pyogrio.raw.write(str(path), shapely.to_wkb(shapes), columns, names, **options)
    return path


def read(path, **options):
    """The case, and its findings by their codes."""
    loaded = read_case(path, ReadOptions(**{"defaults": DEFAULTS} | options))
    found = {}
    for finding in loaded.findings:
        found.setdefault(finding.code, []).append(finding)
    return loaded.case, found


def plan(folder, *features, **options):
    return read(geojson(folder / "grid.geojson", features), crs="m", **options)


def errors(path, **options):
    findings = gasblend.validate(path, **{"defaults": DEFAULTS} | options)
    return [finding for finding in findings if finding.severity == "error"]


def lengths(case):
    return sorted(round(pipe.length, 6) for pipe in case.pipe.values())
