"""GeoJSON, written for QGIS and web maps: a feature for each component."""

from pathlib import Path
from typing import Any

from gasblend.case.files import write_text
from gasblend.case.findings import Finding, list_some, show, warning
from gasblend.case.jsontext import format_json
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import network_tables
from gasblend.convert.graphs.flatten import Rows, left_out, settings
from gasblend.convert.graphs.network import ID, REFERENCES, TABLE

Points = dict[str, list[float]]


def write(case: Case, path: Path) -> list[Finding]:
    return write_result(None, case, path)


def write_result(result: Result | None, case: Case, path: Path) -> list[Finding]:
    rows = Rows(case, result)
    points = {
        name: [row.x, row.y]
        for name, row in case.junction.items()
        if row.x is not None and row.y is not None
    }
    features = [
        _feature(table, name, row, rows, points)
        for table in network_tables()
        for name, row in getattr(case, table).items()
    ]
    document = {
        "type": "FeatureCollection",
        "gasblend": settings(case, result, nested=True),
        "features": features,
    }
    write_text(path, format_json(document))
    return _doubts(case, points) + left_out(result)


def _feature(table: str, name: str, row: Any, rows: Rows, points: Points) -> dict[str, Any]:
    junctions = {end: getattr(row, end) for end in REFERENCES if end in vars(row)}
    along = [points.get(junction) for junction in junctions.values() or [name]]
    geometry: dict[str, Any] | None = None
    if None not in along and len(along) == 1:
        geometry = {"type": "Point", "coordinates": along[0]}
    elif None not in along:
        geometry = {"type": "LineString", "coordinates": along}
    properties = {TABLE: table, ID: name} | junctions | rows.attributes(table, name, row)
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _doubts(case: Case, points: Points) -> list[Finding]:
    findings = []
    if unplaced := [show(name) for name in case.junction if name not in points]:
        message = (
            "A map cannot show the junctions that lack x or y, nor what is connected to them; "
            f"their features have no geometry: {list_some(unplaced, 5)}."
        )
        findings.append(warning("no-position", ("junction",), message))
    if outside := [show(name) for name, (x, y) in points.items() if abs(x) > 180 or abs(y) > 90]:
        message = (
            f"GeoJSON holds longitude and latitude, which x and y of {list_some(outside, 3)} "
            "cannot be. They are written as they are: set the layer's coordinate system."
        )
        findings.append(warning("not-geographic", ("junction",), message))
    return findings
