"""The layers of a map: GeoJSON, GeoPackage and shapefiles."""

import os
from pathlib import PurePath

from gasblend.convert.format import Format, Source

SUFFIXES = (".geojson", ".geo.json", ".gpkg", ".shp")
SQLITE, SHAPEFILE = b"SQLite format 3\0", b"\0\0\x27\x0a"
"""How such files begin."""


def is_layer_file(name: str) -> bool:
    """Not the hidden copies that macOS makes."""
    return name.lower().endswith(SUFFIXES) and not PurePath(name).name.startswith(".")


def holds_layers(source: Source) -> bool:
    """Whether it is a folder or a zip of GIS files. Among CSV tables, those are only a copy."""
    if os.path.isdir(source.path):  # noqa: PTH112 - is_dir raises on a bad name
        names = [path.name.lower() for path in source.path.glob("*")]
    elif source.start.startswith(b"PK\3\4"):
        from gasblend.convert.archives import open_zip

        with open_zip(source.path) as archive:
            names = archive.namelist()
    else:
        return False
    has_tables = any(n.startswith(("junction", "node")) and n.endswith(".csv") for n in names)
    return any(map(is_layer_file, names)) and not has_tables


FORMATS: tuple[Format, ...] = (
    Format(
        name="geojson",
        module=f"{__name__}.geojson",
        suffixes=(".geojson", ".geo.json"),
        writes=True,
        writes_results=True,
        recognises=lambda source: (
            source.json_object.get("type") in ("FeatureCollection", "Feature")
        ),
    ),
    Format(
        name="gpkg",
        module=f"{__name__}.geopackage",
        suffixes=(".gpkg",),
        writes=True,
        writes_results=True,
        recognises=lambda source: source.start[:16] == SQLITE and source.start[68:70] == b"GP",
    ),
    Format(
        name="shapefile",
        module=f"{__name__}.reading",
        suffixes=(".shp",),
        recognises=holds_layers,
    ),
)
