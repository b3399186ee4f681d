"""The shapes and inks that the picture and the page share."""

import cmath
from typing import NamedTuple

from gasblend.case.schema import edge_tables

INKS = {
    "text": "#1f2933",
    "muted": "#616e7c",
    "plain": "#7b8794",
    "faint": "#bcc4cd",
    "pressure": "#f08c00",
    "blend": "#f08c00",
    "broken": "#d6204b",
    "cut_off": "#d6204b",
    "shed": "#9c36b5",
    "built": "#2f9e44",
    "halo": "#8ce99a",
    "candidate": "#bcc4cd",
    "nothing": "#e8590c",
    "failed": "#000000",
    "served": "#8fa8c0",
    "blank": "#ffffff",
    "hydrogen": "#0098b3",
    "glow": "#a5f3fc",
}


class Symbol(NamedTuple):
    label: str
    outline: tuple[complex, ...]
    """In radii of a junction. An edge's symbol points along the real axis."""


def _regular(corners: int, radius: float, turn: float = 0.0) -> tuple[complex, ...]:
    return tuple(cmath.rect(radius, 2 * cmath.pi * (i + turn) / corners) for i in range(corners))


def _mirrored(*upper: complex) -> tuple[complex, ...]:
    return (*upper, *(corner.conjugate() for corner in reversed(upper)))


ARROW = Symbol("Direction", _mirrored(-0.4, -0.8 + 0.8j, 0.9))
HYDROGEN = Symbol("Hydrogen source", _regular(4, 2.3))
"""It stands behind the symbol of the junction's role."""
ROLES = {
    "supply": Symbol("Gas supply", _regular(4, 1.45, 0.5)),
    "exchange": Symbol("Transfer or store", _regular(6, 1.25)),
    "delivery": Symbol("Consumer", _regular(3, 1.35, -0.75)),
    "junction": Symbol("Junction", _regular(20, 0.75)),
}
"""A junction with several roles is drawn as the first."""
UNITS = {
    "compressor": Symbol("Compressor", _mirrored(-0.85 + 1j, 0.85 + 0.4j)),
    "valve": Symbol("Valve", _mirrored(-0.9 + 0.7j, 0, 0.9 + 0.7j)),
    "regulator": Symbol("Regulator", _mirrored(-0.9 + 0.4j, -0.2, 0.9 + 0.9j)),
    "resistor": Symbol("Resistor", _mirrored(-0.9 + 0.45j, 0.9 + 0.45j)),
    "loss_resistor": Symbol("Loss resistor", _mirrored(-0.35 + 0.85j, 0.35 + 0.85j)),
}
# A kind of edge without a shape of its own gets a lozenge; the two kinds of pipe are plain lines.
UNITS |= {
    table: Symbol(table.replace("_", " ").capitalize(), _mirrored(-0.9, 0.7j, 0.9))
    for table in edge_tables()
    if table not in (*UNITS, "pipe", "short_pipe")
}
STROKES = {
    "idle": "No flow",
    "closed": "Closed",
    "out": "Out of service",
    "candidate": "Candidate, not built",
    "built": "Built",
}
RINGS = {
    "broken": "Breaks a limit",
    "cut_off": "Cut off",
    "shed": "Shed",
    "built": "Supplier built",
    "pressure": "At a pressure limit",
    "blend": "At a quality limit",
    "candidate": "Candidate supplier",
}
"""A junction with several is drawn with the first."""
URGENT_RINGS = ("broken", "cut_off", "shed", "built")
"""These are drawn whatever the colours and the size of the symbols."""
FILLS = {
    "nothing": "Nothing fits",
    "served": "All is served",
    "failed": "No state",
    "blank": "No figure",
}
"""For the rows of a scan that have no place on its scale."""
