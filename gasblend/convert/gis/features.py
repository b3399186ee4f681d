"""A case, with or without its result, as features of a map."""

from collections.abc import Iterator
from typing import Any

from gasblend.case.findings import Finding, list_some, show, warning
from gasblend.case.frozen import thaw
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import network_tables
from gasblend.convert.graphs.flatten import Rows, left_out
from gasblend.convert.graphs.network import ID, REFERENCES, TABLE, Attributes

Course = list[list[float]]
"""One position for a point, more for a line, and none where a junction has no x and y."""


class Features:
    def __init__(self, case: Case, result: Result | None) -> None:
        self.case, self.result, self.rows = case, result, Rows(case, result)
        self.points = {
            name: [row.x, row.y]
            for name, row in case.junction.items()
            if row.x is not None and row.y is not None
        }
        self.outside = [name for name, (x, y) in self.points.items() if abs(x) > 180 or abs(y) > 90]

    def __iter__(self) -> Iterator[tuple[Attributes, Course]]:
        return (feature for table in network_tables() for feature in self.of(table))

    def of(self, table: str) -> Iterator[tuple[Attributes, Course]]:
        for name, row in getattr(self.case, table).items():
            junctions = {end: getattr(row, end) for end in REFERENCES if end in vars(row)}
            attributes = (
                {TABLE: table, ID: name} | junctions | self.rows.attributes(table, name, row)
            )
            course: list[Any] = [self.points.get(each) for each in junctions.values() or [name]]
            if None in course:
                course = []
            elif vars(row).get("geometry"):
                course[1:1] = thaw(row.geometry)
                del attributes["geometry"]
            yield attributes, course

    def findings(self) -> list[Finding]:
        findings = []
        if unplaced := [show(name) for name in self.case.junction if name not in self.points]:
            message = (
                "A map cannot show the junctions that lack x or y, nor what is connected to them; "
                f"their features have no geometry: {list_some(unplaced, 5)}."
            )
            findings.append(warning("no-position", ("junction",), message))
        if self.outside:
            message = (
                f"x and y of {list_some(map(show, self.outside), 3)} cannot be a longitude and a "
                "latitude. They are written as they are: set the layer's coordinate system."
            )
            findings.append(warning("not-geographic", ("junction",), message))
        return findings + left_out(self.result)
