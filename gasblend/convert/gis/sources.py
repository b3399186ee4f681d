"""The layers of a file, a folder or a zip, and those that the options add."""

import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

from gasblend.case.findings import (
    CaseError,
    Finding,
    UsageError,
    did_you_mean,
    error,
    list_some,
    show,
    warning,
)
from gasblend.case.schema import network_tables
from gasblend.convert.archives import open_zip, unpacking
from gasblend.convert.format import Source, in_member
from gasblend.convert.gis import SHAPEFILE, SQLITE, is_layer_file
from gasblend.convert.gis.from_geojson import geojson_layer
from gasblend.convert.gis.gdal import geopackage_layers, shapefile_layer
from gasblend.convert.gis.kinds import NOTHING, table_called
from gasblend.convert.gis.layers import Layer

_DATA = (".csv", ".xlsx", ".xls", ".ods", ".json", ".zip", ".kml", ".gml", ".dxf", ".gdb", ".tab")
"""Files that may hold a part of the network, unlike styles and indexes."""


def layers_of(source: Source, findings: list[Finding]) -> list[Layer]:
    layers = _layers_in(source, "", findings)
    for name, word in source.options.layers.items():
        table = NOTHING if str(word).lower() == NOTHING else table_called(str(word))
        if table is None:
            known = ", ".join([*network_tables(), NOTHING])
            raise UsageError(f"The layer {name} cannot hold {show(word)}. Known: {known}.")
        names = {layer.name.casefold() for layer in layers}
        if (wanted := str(name).casefold()) not in names and os.path.exists(name):  # noqa: PTH110
            added = _member(Path(name), str(name), source, findings)
            layers = [layer for layer in layers if not any(_is_same(layer, a) for a in added)]
            layers += added
        elif not (added := [each for each in layers if wanted in _names_of(each)]):
            advice = did_you_mean(str(name), (layer.name for layer in layers))
            known = list_some(show(layer.name) for layer in layers)
            message = f"There is no file {show(str(name))}, nor such a layer among {known}.{advice}"
            raise CaseError(error("missing-file", (), message, "--layer"))
        for layer in added:
            layer.table = table
    return layers


def _names_of(layer: Layer) -> tuple[str, str]:
    return layer.name.casefold(), layer.label.casefold()


def _is_same(layer: Layer, other: Layer) -> bool:
    """A file of the folder may be named by its path too."""
    return layer.name == other.name and layer.file == other.file


def _layers_in(source: Source, label: str, findings: list[Finding]) -> list[Layer]:
    path, start = source.path, source.start
    if path.is_dir():
        files = {file.name: file for file in path.iterdir()}
        return list(_members(files, source, findings))
    if start.startswith(b"PK\3\4"):
        with tempfile.TemporaryDirectory() as scratch:
            return list(_members(_unpacked(path, Path(scratch)), source, findings))
    # GDAL opens many more formats, some of which refer to other files. It gets only these two.
    if start.startswith(SQLITE):
        layers = geopackage_layers(path, label, findings)
    elif start.startswith(SHAPEFILE):
        layers = [shapefile_layer(path, label, source.options.encoding, findings)]
    elif path.suffix.lower() in (".gpkg", ".shp"):
        message = f"This does not begin as a {path.suffix} file does. Save or fetch it again."
        raise CaseError(error("unreadable-file", (), message))
    else:
        layers = [geojson_layer(source.json, path.name.partition(".")[0], label)]
    for layer in layers:
        layer.file = path.resolve()
    return layers


def _members(files: dict[str, Path], source: Source, findings: list[Finding]) -> Iterator[Layer]:
    for name in sorted(filter(is_layer_file, files)):
        yield from _member(files[name], name, source, findings)
    named = {Path(name).name for name in source.options.layers}
    others = (name for name in sorted(files) if name.lower().endswith(_DATA) and name not in named)
    if unread := [show(name) for name in others if not is_layer_file(name)]:
        message = f"Only GeoJSON, GeoPackages and shapefiles are read, not {list_some(unread)}."
        findings.append(warning("ignored-layer", (), message))


def _member(path: Path, name: str, whole: Source, findings: list[Finding]) -> list[Layer]:
    source = Source(path, replace(whole.options, layers={}))
    try:
        layers = _layers_in(source, name, source.findings)
    except CaseError as problem:
        raise CaseError(in_member(name, [*source.findings, *problem.findings])) from None
    findings += in_member(name, source.findings)
    return layers


def _unpacked(path: Path, scratch: Path) -> dict[str, Path]:
    """A folder of the archive gets a number for its name, so nothing lands outside ``scratch``."""
    files: dict[str, Path] = {}
    folders: dict[PurePosixPath, int] = {}
    with open_zip(path) as archive, unpacking():
        for entry in archive.infolist():
            name = PurePosixPath(entry.filename.replace("\\", "/"))
            if not entry.is_dir() and not name.name.startswith("."):
                folder = scratch / str(folders.setdefault(name.parent, len(folders)))
                folder.mkdir(exist_ok=True)
                files[str(name)] = folder / name.name.replace(":", "_")
                files[str(name)].write_bytes(archive.read(entry))
    return files
