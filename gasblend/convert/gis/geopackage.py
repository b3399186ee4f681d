"""GeoPackage: a layer for each table, and a table of the settings."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from gasblend.case.files import atomic_path
from gasblend.case.findings import CaseError, Finding, error, show
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import edge_tables, network_tables
from gasblend.convert.gis.features import Course, Features
from gasblend.convert.gis.gdal import library
from gasblend.convert.gis.layers import LINE, POINT, SETTINGS, Array
from gasblend.convert.gis.reading import read
from gasblend.convert.gis.surface import WGS84
from gasblend.convert.graphs.flatten import settings
from gasblend.convert.graphs.network import TABLE, Attributes, may_be_whole

__all__ = ["read", "write", "write_result"]

_VERSION = {"VERSION": "1.2"}
"""Older programs warn of a newer one, which adds nothing that is used here."""


def write(case: Case, path: Path) -> list[Finding]:
    return write_result(None, case, path)


def write_result(result: Result | None, case: Case, path: Path) -> list[Finding]:
    features = Features(case, result)
    findings = features.findings()
    stated = settings(case, result, nested=True).items()
    rows = [{"field": name, "value": json.dumps(v, ensure_ascii=False)} for name, v in stated]
    with atomic_path(path) as scratch, library("unwritable-file", findings) as pyogrio:

        def add(name: str, rows: list[Attributes], shapes: Any = None, **more: Any) -> None:
            names = [n for n in dict.fromkeys(n for row in rows for n in row) if n != TABLE]
            columns, gaps = zip(
                *(_column(n, [row.get(n) for row in rows]) for n in names), strict=True
            )
            more |= {
                "field_mask": gaps,
                "layer": name,
                "driver": "GPKG",
                "dataset_options": _VERSION,
            }
            pyogrio.raw.write(str(scratch), shapes, columns, _unique(names), **more)

        for table in (table for table in network_tables() if getattr(case, table)):
            attributes, courses = zip(*features.of(table), strict=True)
            shape = LINE if table in edge_tables() else POINT
            crs = None if features.outside else WGS84
            add(table, list(attributes), _binary(courses, shape), geometry_type=shape, crs=crs)
        add(SETTINGS, rows)
    return findings


def _binary(courses: tuple[Course, ...], shape: str) -> Array:
    shapes = np.full(len(courses), None)
    if points := [point for course in courses for point in course]:
        owners = np.repeat(np.arange(len(courses)), list(map(len, courses)))
        make: Any = shapely.linestrings if shape == LINE else shapely.points
        make(np.array(points, float), indices=owners, out=shapes)
    return shapely.to_wkb(shapes)


def _column(name: str, values: list[Any]) -> tuple[Array, Array]:
    gaps, kinds = np.array([v is None for v in values]), set(map(type, values)) - {type(None)}
    if kinds <= {bool, int, float}:
        kind = bool if kinds == {bool} else int if kinds == {int} and may_be_whole(name) else float
        return np.array([0 if value is None else value for value in values], kind), gaps
    if cut := next((text for text in values if "\0" in str(text)), None):
        message = f"A GeoPackage cannot hold the character U+0000 in {show(cut)}. Write GeoJSON."
        raise CaseError(error("unwritable-file", (), message))
    return np.array(values, object), gaps


def _unique(names: list[str]) -> list[str]:
    """Columns of a result are named after ids, which may differ only in their case."""
    taken: dict[str, str] = {}
    for name in (name.replace("\0", "") for name in names):
        while name.lower() in taken:
            name += "_"
        taken[name.lower()] = name
    return list(taken.values())
