"""What a file is, where it is in none of the formats that are read."""

import re

_AS_MAP = "Open it in a GIS such as QGIS, and save it as a GeoPackage or as GeoJSON."
_AS_TABLES = "Put its nodes and pipes in the workbook that `gasblend template` writes."
_BY_CONTENT = (
    (r"\A(?:#.*\n\s*)*+[PSCV],\s*\d+,\s*\d+\s*(?:,|$)", "a network of morgen", _AS_TABLES),
    (r"(?i)\A(?:%.*\n\s*)*+\*(?:network|vertices)\b", "a graph of Pajek", "Save it as GraphML."),
    (r"(?i)^\[(?:title|junctions|pipes|reservoirs)\]\s*$", "an input file of EPANET", _AS_TABLES),
    (r"\A<[\s\S]*?(?<=<)(?:\w+:)?kml[\s>]", "KML", _AS_MAP),
    (r"\A<[\s\S]*?(?<=<)gpx[\s>]", "GPX", _AS_MAP),
    (r"\A<[\s\S]*?(?<=<)osm[\s>]", "data of OpenStreetMap", _AS_MAP),
    (r"\A<[\s\S]*opengis\.net/gml", "GML", _AS_MAP),
    (r"\A<[\s\S]*?(?<=<)esdl:", "ESDL", _AS_TABLES),
    (r"\A(?:999\s*\n.*\n\s*)*+0\s*\nSECTION\b|\AAutoCAD Binary DXF", "a drawing in DXF", _AS_MAP),
    (r"\AAC10\d\d", "a drawing in DWG", "Save it as DXF. " + _AS_MAP),
    (r'\A\{\s*"type"\s*:\s*"Topology"', "TopoJSON", _AS_MAP),
    (r'\A\{[\s\S]*"geometryType"\s*:\s*"esriGeometry', "Esri's JSON", _AS_MAP),
    (r"\ASQLite format 3", "a database of SQLite, but no GeoPackage", _AS_MAP),
    (r"\A%PDF-", "a PDF", _AS_TABLES),
)
_BY_SUFFIX = {
    ".kmz": ("KML in a zip", _AS_MAP),
    ".gdb": ("a file geodatabase of Esri", _AS_MAP),
    ".fgb": ("FlatGeobuf", _AS_MAP),
    ".mif": ("a layer of MapInfo", _AS_MAP),
    ".qgz": ("a project of QGIS", "Name the files of its layers instead."),
    **dict.fromkeys(
        (".dbf", ".shx", ".prj", ".cpg"), ("a part of a shapefile", "Name the .shp file instead.")
    ),
}


def foreign_format(head: str, suffix: str) -> str | None:
    """A sentence that names the file's format and says what to do, if it is a well-known one."""
    found = (rest for pattern, *rest in _BY_CONTENT if re.search(pattern, head, re.M))
    if known := next(found, None) or _BY_SUFFIX.get(suffix.lower()):
        return f"This is {known[0]}, which gasblend does not read. {known[1]}"
    if suffix.lower() == ".net" and head and not head.startswith("<"):
        return (
            "This is not GasLib's XML, the only kind of .net file that gasblend reads. Other "
            f"programs use that suffix too. {_AS_TABLES}"
        )
    return None
