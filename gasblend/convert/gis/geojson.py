"""GeoJSON, for QGIS and web maps: a feature for each component."""

from pathlib import Path
from typing import Any

from gasblend.case.files import write_text
from gasblend.case.findings import Finding
from gasblend.case.jsontext import format_json
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.convert.gis.features import Course, Features
from gasblend.convert.gis.layers import LINE, POINT, SETTINGS
from gasblend.convert.gis.reading import read
from gasblend.convert.graphs.flatten import settings

__all__ = ["read", "write", "write_result"]


def write(case: Case, path: Path) -> list[Finding]:
    return write_result(None, case, path)


def write_result(result: Result | None, case: Case, path: Path) -> list[Finding]:
    features = Features(case, result)
    document = {
        "type": "FeatureCollection",
        SETTINGS: settings(case, result, nested=True),
        "features": [
            {"type": "Feature", "geometry": _geometry(course), "properties": attributes}
            for attributes, course in features
        ],
    }
    write_text(path, format_json(document))
    return features.findings()


def _geometry(course: Course) -> dict[str, Any] | None:
    if len(course) == 1:
        return {"type": POINT, "coordinates": course[0]}
    return {"type": LINE, "coordinates": course} if course else None
