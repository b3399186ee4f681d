"""GeoPackages and shapefiles as layers, through pyogrio."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from gasblend.case.files import decode
from gasblend.case.findings import CaseError, Finding, error, warning
from gasblend.case.jsontext import parse_json
from gasblend.convert.gis.layers import LINE, POINT, SETTINGS, Array, Feature, Layer, with_heights

_SHAPES = {-1: None, 0: POINT, 4: POINT, 1: LINE, 5: LINE, 3: "Polygon", 6: "Polygon"}
"""By shapely's number for the type."""
_STYLES = ("layer_styles", "qgis_projects")


@contextmanager
def library(code: str, findings: list[Finding]) -> Iterator[Any]:
    """pyogrio. Its failures become errors with that code, and its warnings findings."""
    try:
        import pyogrio
    except ImportError:
        message = (
            'GeoPackages and shapefiles need an extra: pip install "gasblend[gis]". '
            "GeoJSON needs none."
        )
        raise CaseError(error("missing-extra", (), message)) from None
    failures = pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", RuntimeWarning)
        try:
            yield pyogrio
        except (*failures, shapely.errors.ShapelyError, NotImplementedError) as problem:
            raise CaseError(error(code, (), f"GDAL says: {problem}")) from None
        except (UnicodeError, LookupError) as problem:
            message = f"Its text cannot be decoded ({problem}). Name the code page with --encoding."
            raise CaseError(error("encoding", (), message)) from None
    said = dict.fromkeys(str(each.message) for each in caught)
    findings += [warning("invalid-layer", (), f"GDAL says: {text}") for text in list(said)[:3]]


def geopackage_layers(path: Path, label: str, findings: list[Finding]) -> list[Layer]:
    layers = []
    with library("unreadable-file", findings) as pyogrio:
        for name, _ in pyogrio.list_layers(path.absolute()):
            if name not in _STYLES:
                layer = Layer(name, ", ".join(filter(None, [label, f"layer {name}"])))
                layers.append(
                    _fill(layer, pyogrio.raw.read(path.absolute(), name, return_fids=True))
                )
    for layer in layers:
        if layer.name == SETTINGS:
            rows = [feature.attributes for feature in layer.features]
            layer.settings = {str(r.get("field")): parse_json(str(r.get("value"))) for r in rows}
            layer.features = []
    return layers


def shapefile_layer(path: Path, label: str, encoding: str | None, findings: list[Finding]) -> Layer:
    beside = {p.suffix.lower() for p in path.parent.iterdir() if p.stem == path.stem}
    if lacking := [path.stem + suffix for suffix in (".shx", ".dbf") if suffix not in beside]:
        message = f"A shapefile is several files, and this one lacks {' and '.join(lacking)}."
        raise CaseError(error("missing-file", (), message))
    layer = Layer(path.stem, label, is_shapefile=True)
    is_stated = encoding is not None or ".cpg" in beside
    with library("unreadable-file", findings) as pyogrio:
        chosen = encoding if is_stated else "ISO-8859-1"
        _fill(layer, pyogrio.raw.read(path.absolute(), encoding=chosen, return_fids=True))
    if not is_stated:
        _decode(layer, findings)
    return layer


def _decode(layer: Layer, findings: list[Finding]) -> None:
    """Text that was read byte by byte, as a text file without a mark is decoded."""
    items = (item for f in layer.features for pair in f.attributes.items() for item in pair)
    texts = [t for t in dict.fromkeys(items) if isinstance(t, str) and not t.isascii()]
    whole, doubts = decode("\1".join(texts).encode("latin-1"))
    findings += [warning(doubt.code, (), doubt.message) for doubt in doubts]
    meant = dict(zip(texts, whole.split("\1"), strict=False))
    for feature in layer.features if texts else ():
        feature.attributes = {
            meant.get(k, k): meant.get(v, v) for k, v in feature.attributes.items()
        }


def _fill(layer: Layer, read: tuple[Any, ...]) -> Layer:
    meta, numbers, binary, columns = read
    layer.crs = meta["crs"]
    values = [_values(*pair) for pair in zip(columns, meta["dtypes"], strict=True)]
    shapes = shapely.from_wkb(np.full(len(numbers), None) if binary is None else binary)
    kinds = np.where(shapely.is_empty(shapes), -1, shapely.get_type_id(shapes)).tolist()
    for number, kind, *row in zip(numbers.tolist(), kinds, *values, strict=True):
        attributes = dict(zip(meta["fields"], row, strict=True))
        shape = _SHAPES.get(kind, "GeometryCollection")
        layer.features.append(Feature(layer, number + layer.is_shapefile, attributes, shape, []))
    parts, owners = shapely.get_parts(shapes, return_index=True)
    points = shapely.get_coordinates(parts, include_z=True)
    ends = shapely.get_num_coordinates(parts).cumsum()
    for owner, part in zip(owners.tolist(), np.split(points, ends), strict=False):
        if len(part) and layer.features[owner].shape in (POINT, LINE):
            layer.features[owner].parts.append(with_heights(part))
    return layer


def _values(column: Array, kind: str) -> list[Any]:
    """A column of whole numbers or of booleans comes as floats if it has gaps."""
    if column.dtype.kind == "M":
        return [None if text == "NaT" else text for text in column.astype(str).tolist()]
    if column.dtype.kind != "f":
        return column.tolist()
    meant = bool if kind == "bool" else int if str(kind).startswith("int") else float
    return [None if value != value else meant(value) for value in column.tolist()]
