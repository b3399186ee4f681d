"""What the page's scripts need to draw the map."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gasblend.case.records import Case
from gasblend.case.schema import network_tables
from gasblend.report import symbols, wording
from gasblend.report.colouring import SHADES, Colouring, colouring_of
from gasblend.report.columns import Key
from gasblend.report.quantities import FAMILIES, IN_TABLES, Quantity
from gasblend.report.scene import Scene
from gasblend.report.wording import legible


def places_of(scene: Scene) -> dict[Key | None, int]:
    """The number on the map of each component: junctions come first, and then edges."""
    places: dict[Key | None, int] = {}
    for number, node in enumerate(scene.nodes):
        places.update(dict.fromkeys([("junction", node.name), *node.traders], number))
    for number, edge in enumerate(scene.edges, len(scene.nodes)):
        places[edge.table, edge.name] = number
    return places


def frame_of(label: str, scene: Scene) -> dict[str, Any]:
    return {
        "label": label,
        "operations": [(e.heading, round(e.weight, 2), e.stroke) for e in scene.edges],
        "rings": {number: node.rings for number, node in enumerate(scene.nodes) if node.rings},
    }


def map_of(
    case: Case, offered: dict[str, list[Quantity]], scenes: list[Scene], color: str
) -> dict[str, Any]:
    """What the scripts draw. They take the values that they show from the tables' rows."""
    row = {(t, name): i for t in network_tables() for i, name in enumerate(getattr(case, t))}
    colourings, scene = dict(_colourings(case, offered)), scenes[0]
    nodes, edges = [n for s in scenes for n in s.nodes], [e for s in scenes for e in s.edges]
    others = {"arrow": symbols.ARROW, "hydrogen": symbols.HYDROGEN}
    return {
        "nodes": [
            [
                wording.shortened(n.name, 24),
                *_pair(n.point),
                n.role,
                n.rings,
                [(t[0], row[t]) for t in n.traders],
                int(n.gives_hydrogen),
            ]
            for n in scene.nodes
        ],
        "edges": [
            [
                e.table,
                row[e.table, e.name],
                e.start,
                e.end,
                e.lane,
                e.heading,
                round(e.weight, 2),
                e.stroke,
                int(e.is_built),
                list(map(_pair, e.route)),
            ]
            for e in scene.edges
        ],
        "extent": _pair(scene.extent),
        "gap": scene.gap,
        "colourings": list(colourings.values()),
        "color": list(colourings).index(color) if color in colourings else 0,
        "key": list(replace(scene, nodes=nodes, edges=edges).key(symbols.RINGS)),
        "outlines": {
            name: [_pair(corner) for corner in symbol.outline]
            for name, symbol in (symbols.ROLES | symbols.UNITS | others).items()
        },
        "inks": symbols.INKS,
        "shadesOfScale": SHADES,
        "urgentRings": symbols.URGENT_RINGS,
    }


def _colourings(case: Case, offered: dict[str, list[Quantity]]) -> Iterator[tuple[str, Any]]:
    for name, (quantity, *later) in offered.items():
        if colours := colouring_of(case, quantity, *later):
            family = name.partition(".")[0]
            entry = {
                "family": family if family in FAMILIES else "",
                "name": quantity.title,
                "title": colours.title,
                "starts": {key[0]: i for i, key in reversed(list(enumerate(colours.keys)))},
                "isInTable": name in IN_TABLES,
                "stride": len(colours.keys) if later else 0,
                "palette": colours.palette,
                "shades": colours.shades(),
                "labels": colours.labels(),
                "scales": [scale[1:] for scale in colours.legend()],
                "isOfEdges": quantity.is_of_edges,
                "isCarried": quantity.look.is_carried,
                "ring": quantity.look.ring,
            }
            yield name, entry | _marks(colours)


def _marks(colours: Colouring) -> dict[str, Any]:
    if (marks := colours.quantity.marks) is None:
        return {}
    rows = [
        mark
        and [
            mark.fill,
            round(mark.weight, 2),
            *(list(map(legible, t)) for t in (mark.lines, mark.facts)),
        ]
        for mark in map(marks.get, colours.keys)
    ]
    return {"marks": rows, "key": colours.key()}


def _pair(point: complex) -> tuple[float, float]:
    return round(point.real, 5), round(point.imag, 5)
