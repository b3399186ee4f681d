"""What frames a picture of the network: the heading above it, and the legend below."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from matplotlib.colors import to_rgba_array

from gasblend.report.canvas import DASHES, MARGIN, RING, Canvas, width_of
from gasblend.report.colouring import Colouring
from gasblend.report.symbols import HYDROGEN, INKS, ROLES, UNITS
from gasblend.report.wording import legible, shortened

KEY_ROW, SCALE_ROW, CAPTION_ROW = 18.0, 54.0, 12.0


class Heading:
    def __init__(self, title: str, caption: str, width: float) -> None:
        def fitting(text: str, size: float, is_bold: bool) -> int:
            return int(0.95 * len(text) * (width - 2 * MARGIN) / width_of(text, size, is_bold)) or 1

        caption = legible(caption).rstrip()
        self.title = shortened(title, fitting(title, 14, True))
        self.lines = textwrap.wrap(caption, fitting(caption, 8.5, False), max_lines=4)
        self.height = MARGIN + 18 + CAPTION_ROW * len(self.lines)

    def draw(self, canvas: Canvas, top: float) -> None:
        corner = complex(MARGIN, top - MARGIN)
        canvas.text(corner - 4j, self.title, 14, weight="bold")
        for row, line in enumerate(self.lines):
            canvas.text(corner - 23j - 1j * CAPTION_ROW * row, line, 8.5, "muted")


class Legend:
    """The colour scales, and under them the key of symbols."""

    def __init__(
        self, colours: Colouring | None, key: Sequence[tuple[str, str, str]], width: float
    ) -> None:
        self.key = [*(colours.key() if colours else ()), *key]
        self.scales = colours.legend() if colours else []
        self.title = colours.title if colours else ""
        count, across = len(self.scales), width - 2 * MARGIN
        self.bar = min(260, (across + 36) / (count or 1) - 36)
        self.places = list(_flowed((width_of(label, 8) + 30 for *_, label in self.key), width))
        self.key_height = MARGIN + KEY_ROW * (self.places[-1][1] + 1 if self.key else 0)
        self.height = self.key_height + (SCALE_ROW + 12 * (count > 1) if count else 0)

    def draw(self, canvas: Canvas) -> None:
        for (kind, name, label), (left, row) in zip(self.key, self.places, strict=True):
            at = complex(left + 8, self.key_height - KEY_ROW * (row + 0.5))
            _draw_sample(canvas, at, kind, name)
            canvas.text(at + 12, label, 8)
        if self.scales:
            canvas.text(complex(MARGIN, self.height - 15), self.title, 9)
        for number, (palette, ticks, remark) in enumerate(self.scales):
            left, level = MARGIN + number * (self.bar + 36), self.key_height + 26
            extent = left, left + self.bar, level - 4, level + 4
            canvas.axes.imshow(to_rgba_array(palette)[None], extent=extent, aspect="equal")
            for part, label in ticks:
                at = complex(left + self.bar * part, level)
                canvas.lines([at - np.array([4j, 7j])], INKS["muted"], 0.6)
                overhang = MARGIN / 2 - (at.real - width_of(label, 8) / 2)
                canvas.text(at - 14j + max(overhang, 0), label, 8, ha="center")
            beside = 12j if self.scales[1:] else self.bar + 10
            canvas.text(complex(left, level) + beside, remark, 8, "muted")


def _draw_sample(canvas: Canvas, at: complex, kind: str, name: str) -> None:
    dash = [at + np.array([-8, 8])]
    if kind == "fill":
        canvas.polygons([at + 4.5 * RING], INKS[name], INKS["text"], 0.8, 3)
    elif (kind, name) == ("stroke", "built"):
        canvas.lines(dash, INKS["halo"], 7)
    elif kind == "stroke":
        canvas.lines(dash, INKS["faint"], 1.4, linestyles=[DASHES[name]])
    elif kind == "ring":
        canvas.polygons([at + 6 * RING], "none", INKS[name], 1.2, 3)
    elif kind == "source":
        canvas.polygons([at + 3.2 * np.array(HYDROGEN.outline)], INKS["glow"], INKS[name], 1.2, 3)
    else:
        outline = np.array((ROLES | UNITS)[name].outline)
        canvas.polygons([at + 4.8 * outline], "white", INKS["text"], 0.8, 3)


def _flowed(lengths: Iterable[float], width: float) -> Iterator[tuple[float, int]]:
    """The left end and the row of each entry."""
    left, row = MARGIN, 0
    for length in lengths:
        if left + length > width:
            left, row = MARGIN, row + 1
        yield left, row
        left += length
