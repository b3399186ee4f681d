"""Shapes and text on Matplotlib axes that count in points from their lower left corner."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from gasblend.report.symbols import INKS

MARGIN = 18.0
RING = np.exp(2j * np.pi * np.arange(28) / 28)
DASHES: dict[str, Any] = {
    "idle": "solid",
    "closed": (0, (4, 2.5)),
    "out": (0, (1, 2)),
    "candidate": (0, (7, 2, 1, 2)),
}


class Canvas:
    def __init__(self, axes: Axes, size: complex, zoom: float) -> None:
        """``zoom`` shrinks everything to fit small axes."""
        self.axes, self.zoom = axes, zoom
        axes.set(xlim=(0, size.real), ylim=(0, size.imag), aspect="equal")
        axes.set_axis_off()

    def polygons(self, outlines: Any, fills: Any, inks: Any, width: float, order: float) -> None:
        shapes = PolyCollection(_xy(outlines), facecolors=fills, edgecolors=inks)
        shapes.set(zorder=order, joinstyle="round", linewidth=self.zoom * width)
        self.axes.add_collection(shapes, autolim=False)

    def lines(self, paths: Any, inks: Any, widths: Any, **more: Any) -> None:
        widths = self.zoom * np.asarray(widths)
        strokes = LineCollection(_xy(paths), colors=inks, linewidths=widths, **more)
        self.axes.add_collection(strokes, autolim=False)

    def text(self, at: complex, text: str, size: float, ink: str = "text", **more: Any) -> None:
        more |= {"size": self.zoom * size, "color": INKS[ink], "va": "center_baseline"}
        self.axes.text(at.real, at.imag, text, **more)


def _xy(paths: Iterable[Any]) -> list[Any]:
    return [np.ascontiguousarray(path, complex).view(float).reshape(-1, 2) for path in paths]


@lru_cache(maxsize=2048)
def width_of(text: str, size: float, is_bold: bool = False) -> float:
    """With room for a screen's rounding of each letter."""
    font = FontProperties(size=size, weight="bold" if is_bold else "normal")
    return 1.04 * text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] + 1
