"""The network as a Matplotlib figure. The axes count in points from the lower left corner."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path

from gasblend.case.files import StrPath, atomic_path
from gasblend.case.findings import UsageError
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.changes.expansion import as_built
from gasblend.report.captions import caption, edge_lines, mark_lines, node_lines
from gasblend.report.colouring import Colouring, colouring_of
from gasblend.report.labels import Label, Space
from gasblend.report.quantities import EVERY, Quantities
from gasblend.report.scene import Edge, Scene, scene_of
from gasblend.report.sections import Survey
from gasblend.report.symbols import ARROW, INKS, ROLES, UNITS, URGENT_RINGS
from gasblend.report.wording import legible, shortened, title_of

DETAILED_UP_TO, NAMED_UP_TO = 15, 100
"""Numbers of junctions: for labels with every flow, and for labels with ids and values."""
MOST_NAMED_EDGES = 10
"""In between, a scan has labels for so many of its worst edges."""
MARGIN, HEADER, KEY_ROW, SCALE_ROW = 18.0, 50.0, 18.0, 44.0
_UNDATED: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}
_DASHES: dict[str, Any] = {
    "idle": "solid",
    "closed": (0, (4, 2.5)),
    "out": (0, (1, 2)),
    "candidate": (0, (7, 2, 1, 2)),
}
_WIDE_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Arial Unicode MS")
_ALIGNMENTS = {-1: "right", 0: "center", 1: "left"}
_RING = np.exp(2j * np.pi * np.arange(28) / 28)


def check_picture_path(path: StrPath) -> None:
    if Path(path).suffix.lower() not in _UNDATED:
        raise UsageError(f"Cannot tell the format of {path}: end its name in .png, .svg or .pdf.")


def save_picture(picture: Figure, path: StrPath) -> None:
    check_picture_path(path)
    suffix = Path(path).suffix.lower()
    with own_style(), atomic_path(path) as scratch:
        picture.savefig(scratch, format=suffix[1:], dpi=170, metadata=_UNDATED[suffix])


@contextmanager
def own_style() -> Iterator[None]:
    """The user's settings must not send ids through TeX."""
    installed = set(font_manager.get_font_names())
    settings = {
        "font.family": ["DejaVu Sans", *(f for f in _WIDE_FONTS if f in installed), "sans-serif"],
        "text.parse_math": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "gasblend",
        "pdf.fonttype": 42,
    }
    with style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def draw(case: Case, result: Result | None, color: str, layout: str, moment: str = "") -> Figure:
    """``moment`` names the step, where the case and the result are those of one."""
    case = as_built(case, result)
    quantity = Quantities(case, result)[color]
    colours, scene = colouring_of(case, quantity), scene_of(case, result, layout)
    below = caption(scene, result, None if colours else color, moment)
    return _drawn(scene, colours, quantity.look.ring, result, (title_of(case), below))


def draw_survey(case: Case, survey: Survey, layout: str) -> Figure:
    scene, colours = scene_of(case, None, layout), colouring_of(case, survey.quantity)
    title = f"{survey.section.title}: {title_of(case)}"
    return _drawn(scene, colours, "", None, (title, f"{survey.caption} {scene.note or ''}"))


def _drawn(
    scene: Scene, colours: Colouring | None, ring: str, result: Result | None, head: tuple[str, str]
) -> Figure:
    with own_style():
        sheet = _Sheet(scene, colours, ring)
        sheet.draw_edges()
        sheet.draw_nodes()
        sheet.draw_labels(result)
        sheet.draw_legend()
        sheet.draw_heading(*head)
    return sheet.figure


class _Sheet:
    def __init__(self, scene: Scene, colours: Colouring | None, ring: str) -> None:
        self.scene, self.colours = scene, colours
        self.marks = colours.quantity.marks if colours else None
        self.palette = colours.palette if colours else []
        count, extent = len(scene.nodes), scene.extent
        side = float(np.interp(count, [8, 40, 300, 3000], [440, 660, 780, 960]))
        if count <= DETAILED_UP_TO and scene.edges:  # A long chain needs room for its labels.
            lengths = [
                abs(scene.nodes[e.start].point - scene.nodes[e.end].point) for e in scene.edges
            ]
            side = float(np.clip(95 / np.median(lengths), side, 800))
        self.radius = float(
            np.clip(scene.gap * side * (0.17 if count <= NAMED_UP_TO else 0.27), 1.2, 8.0)
        )
        shown = (*URGENT_RINGS, ring, "candidate") if self.radius >= 3 else URGENT_RINGS
        self.rings = [next((r for r in shown if r in node.rings), None) for node in scene.nodes]
        self.padding = complex(*((84, 68) if count <= DETAILED_UP_TO else (50, 30)))
        width = max(side * extent.real + 2 * self.padding.real, 600.0)
        self.key = list(
            _key_places([*(colours.key() if colours else ()), *scene.key(shown)], width)
        )
        self.footer = MARGIN + KEY_ROW * (self.key[-1][1] + 1 if self.key else 0)
        self.footer += SCALE_ROW if self.palette else 0
        height = self.footer + side * extent.imag + 2 * self.padding.imag + HEADER
        self.size = complex(width, height)
        corner = complex((width - side * extent.real) / 2, self.footer + self.padding.imag)
        self.points = np.array([corner + side * node.point for node in scene.nodes], complex)
        self.figure = Figure(figsize=(width / 72, height / 72), facecolor="white")
        self.axes: Axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        self.axes.set_axis_off()
        keys = colours.keys if colours else []
        shade = dict(zip(keys, colours.shades() if colours else (), strict=True))
        self.own_ink = dict(zip(keys, colours.inks() if colours else (), strict=True))
        self.value = dict(zip(keys, colours.labels() if colours else (), strict=True))
        self.shades = [shade.get(("junction", node.name)) for node in scene.nodes]
        ends = np.array([(edge.start, edge.end) for edge in scene.edges], int).reshape(-1, 2)
        self.starts, self.chords = self.points[ends[:, 0]], np.diff(self.points[ends])[:, 0]
        self.headings = np.exp(1j * np.angle(self.chords))
        lanes = np.array([edge.lane for edge in scene.edges])
        self.bows = 1j * self.headings * lanes * 3.2 * self.radius

    def along(self, parts: Any) -> Any:
        """For each edge, the points at these parts of its length."""
        straight = self.starts[:, None] + self.chords[:, None] * parts
        return straight + self.bows[:, None] * 4 * parts * (1 - parts)

    def ink(self, edge: Edge, part: float) -> str:
        first, last = self.shades[edge.start], self.shades[edge.end]
        if edge[:2] in self.own_ink:
            return self.own_ink[edge[:2]] or INKS["faint"]
        if self.colours is None or first is None or last is None:
            return INKS["faint" if self.colours else "plain"]
        if self.colours.quantity.look.is_carried:
            part = float(edge.heading < 0)
        return self.palette[round(first + (last - first) * part)]

    def polygons(self, outlines: Any, fills: Any, inks: Any, width: float, order: int) -> None:
        corners = [_xy(outline) for outline in outlines]
        shapes = PolyCollection(corners, facecolors=fills, edgecolors=inks, linewidths=width)
        shapes.set(zorder=order, joinstyle="round")
        self.axes.add_collection(shapes, autolim=False)

    def lines(self, paths: Any, inks: Any, widths: Any, **more: Any) -> None:
        strokes = LineCollection(_xy(paths), colors=inks, linewidths=widths, **more)
        self.axes.add_collection(strokes, autolim=False)

    def text(self, at: complex, text: str, size: float, ink: str = "text", **more: Any) -> None:
        self.axes.text(
            at.real, at.imag, text, size=size, color=INKS[ink], va="center_baseline", **more
        )

    def draw_edges(self) -> None:
        marks, radius = self.marks or {}, self.radius
        edges = [
            e._replace(stroke="live", weight=marks[e[:2]].weight) if e[:2] in marks else e
            for e in self.scene.edges
        ]
        steps = (
            48 if len(edges) <= 20 else 12 if len(edges) <= 200 else 4 if len(edges) <= 1500 else 2
        )
        paths = self.along(np.linspace(0, 1, steps + 1))
        strokes = np.array([edge.stroke for edge in edges], str)
        widths = np.array([0.6 + 0.06 * radius + (2.6 + 0.16 * radius) * e.weight for e in edges])
        built = np.array([edge.is_built for edge in edges], bool)
        self.lines(paths[built], INKS["halo"], widths[built] + 7, capstyle="round", zorder=0)
        for stroke, dashes in _DASHES.items():
            thin = 0.4 + 0.12 * radius
            self.lines(paths[strokes == stroke], INKS["faint"], thin, linestyles=[dashes], zorder=1)
        is_even = np.array([self.ink(edge, 0) == self.ink(edge, 1) for edge in edges], bool)
        even = np.flatnonzero((strokes == "live") & is_even)
        self.lines(paths[even], [self.ink(edges[i], 0) for i in even], widths[even], zorder=2)
        live = np.flatnonzero((strokes == "live") & ~is_even)
        pieces = np.stack([paths[live, :-1], paths[live, 1:]], axis=-1).reshape(-1, 2)
        inks = [self.ink(edges[i], (step + 0.5) / steps) for i in live for step in range(steps)]
        self.lines(pieces, inks, np.repeat(widths[live], steps), capstyle="projecting", zorder=2)
        self.draw_edge_symbols(widths)

    def draw_edge_symbols(self, widths: Any) -> None:
        arrows, arrow_inks, units, unit_fills = [], [], [], []
        places, lengths = self.along(np.array([0.5, 0.74])), np.abs(self.chords)
        for i, edge in enumerate(self.scene.edges):
            unit, heading = UNITS.get(edge.table), self.headings[i]
            if unit:
                reach = max(min(0.9 * self.radius, 0.22 * lengths[i]), 1.6)
                units.append(places[i, 0] + reach * heading * np.array(unit.outline))
                unit_fills.append(INKS["text"] if edge.stroke == "closed" else "white")
            reach = 0.3 * self.radius + 0.9 * widths[i] + 1.4
            if edge.heading and lengths[i] > (
                4 * self.radius + 8 * reach if unit else 2 * self.radius + 3 * reach
            ):
                place = places[i, 1 if unit else 0]
                arrows.append(place + reach * edge.heading * heading * np.array(ARROW.outline))
                arrow_inks.append(self.ink(edge, 0.74 if unit else 0.5))
        self.polygons(arrows, arrow_inks, "none", 0, 3)
        self.polygons(units, unit_fills, INKS["text"], 0.2 + 0.1 * self.radius, 4)

    def draw_nodes(self) -> None:
        nodes, radius = self.scene.nodes, self.radius
        outlines = {name: radius * np.array(role.outline) for name, role in ROLES.items()}
        for role in reversed(ROLES):
            chosen = [i for i, node in enumerate(nodes) if node.role == role]
            if radius < 3 and self.colours and self.colours.quantity.table == EVERY:
                # Tiny blank junctions would hide the colours of the edges between them.
                chosen = [i for i in chosen if self.own_ink["junction", nodes[i].name]]
            fills = [self.own_ink.get(("junction", nodes[i].name)) or "white" for i in chosen]
            is_supply = role in ("supply", "hydrogen")
            shapes = self.points[chosen, None] + outlines[role] * (
                max(1, 2.6 / radius) if is_supply else 1
            )
            is_outlined = is_supply or radius >= 3
            inks = [INKS["text"] if is_outlined or fill == "white" else fill for fill in fills]
            self.polygons(shapes, fills, inks, 0.2 + 0.08 * radius, 6)
        ringed = self.points[[i for i, ring in enumerate(self.rings) if ring], None]
        inks = [INKS[ring] for ring in self.rings if ring]
        self.polygons(ringed + 1.8 * max(radius, 2.6) * _RING, "none", inks, 0.6 + 0.12 * radius, 5)

    def draw_labels(self, result: Result | None) -> None:
        nodes, edges = self.scene.nodes, self.scene.edges
        if not 0 < len(nodes) <= NAMED_UP_TO:
            return
        marks, is_detailed = self.marks, len(nodes) <= DETAILED_UP_TO
        labels = []
        for node, point, ring in zip(nodes, self.points, self.rings, strict=True):
            key = "junction", node.name
            texts = node_lines(node, self.value.get(key, ""), result)
            texts = texts if marks is None else mark_lines(node.name, marks.get(key))
            labels.append(Label(point, (2.0 if ring else 1.6) * self.radius + 2, texts))
        worst = [key for key, mark in (marks or {}).items() if mark.fill != "served"]
        named = [key for key in worst if key[0] != "junction"][:MOST_NAMED_EDGES]
        for edge, at in zip(edges, self.along(np.array([0.5]))[:, 0], strict=True):
            if is_detailed or edge.is_built or edge[:2] in named:
                texts = edge_lines(edge, self.value.get(edge[:2], ""), result)
                texts = texts if marks is None else mark_lines(edge.name, marks.get(edge[:2]))
                labels.append(Label(at, 1.3 * self.radius + 2, texts))
        size, depths = (8.5, [6, 2]) if is_detailed else (7.0, [2])
        if marks and DETAILED_UP_TO < len(nodes) <= 2 * DETAILED_UP_TO:
            depths = [3, 2]
        for depth in depths:
            placed = list(self.place_labels(labels, size, depth))
            if all(lines for *_, lines in placed[: len(nodes)]):
                break
        for number, (at, align, lines) in enumerate(placed):
            self.draw_label(at, align, lines, size, "text" if number < len(nodes) else "muted")

    def place_labels(
        self, labels: list[Label], size: float, depth: int
    ) -> Iterator[tuple[complex, str, list[str]]]:
        """The place and alignment of each label, and those of its first lines that fit."""
        floor = 1j * self.footer
        strokes = self.along(np.linspace(0, 1, 200)).ravel()
        marks = np.append(self.points, self.along(np.array([0.5])))
        area = self.size - floor - 1j * (HEADER - 6)
        space = Space(area, strokes - floor, marks - floor, self.radius)
        for anchor, clearance, lines in labels:
            for shown in (lines[:depth], lines[:2], lines[:1]):
                widest = max(_width(line, size) for line in shown)
                box = complex(1.1 * widest, 1.25 * size * len(shown))
                if (centre := space.claim(anchor - floor, clearance, box)) is not None:
                    # Lines beside their anchor are aligned towards it.
                    lean = round((centre - anchor + floor).real / box.real / 0.95)
                    side = max(-1, min(1, lean))
                    yield centre + floor - side * box.real / 2, _ALIGNMENTS[side], shown
                    break
            else:
                yield anchor, "center", []

    def draw_label(
        self, centre: complex, align: str, texts: list[str], size: float, ink: str
    ) -> None:
        backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.3}
        for row, text in enumerate(texts):
            at = centre + 1.25j * size * ((len(texts) - 1) / 2 - row)
            weight = "bold" if row == 0 and ink == "text" else "normal"
            shade = ink if row < 2 else "muted"
            self.text(at, text, size, shade, ha=align, weight=weight, bbox=backing, zorder=7)

    def draw_heading(self, title: str, below: str) -> None:
        top = complex(MARGIN, self.size.imag - MARGIN)
        self.text(top - 4j, shortened(title, int(self.size.real / 10)), 14, weight="bold")
        below = legible(below).rstrip()
        size = min(8.5, 8.3 * (self.size.real - 2 * MARGIN) / _width(below, 8.5))
        self.text(top - 23j, below, size, "muted")

    def draw_legend(self) -> None:
        top = self.footer - (SCALE_ROW if self.palette else 0) - KEY_ROW / 2
        for left, row, kind, name, label in self.key:
            at = complex(left + 8, top - KEY_ROW * row)
            if kind == "fill":
                self.polygons([at + 4.5 * _RING], INKS[name], INKS["text"], 0.8, 3)
            elif (kind, name) == ("stroke", "built"):
                self.lines(at + np.array([[-8, 8]]), INKS["halo"], 7)
            elif kind == "stroke":
                self.lines(at + np.array([[-8, 8]]), INKS["faint"], 1.4, linestyles=[_DASHES[name]])
            elif kind == "ring":
                self.polygons([at + 6 * _RING], "none", INKS[name], 1.2, 3)
            else:
                outline = np.array((ROLES | UNITS)[name].outline)
                self.polygons([at + 4.8 * outline], "white", INKS["text"], 0.8, 3)
            self.text(at + 12, label, 8)
        if self.colours and self.palette:
            self.draw_scale(self.colours)

    def draw_scale(self, colours: Colouring) -> None:
        title = colours.title
        level, left = self.footer - 14, MARGIN + _width(title, 9) + 14
        self.text(complex(MARGIN, level), title, 9)
        bar = to_rgba_array(colours.palette)[None]
        self.axes.imshow(bar, extent=(left, left + 260, level - 5, level + 5), aspect="auto")
        for part, label in colours.ticks():
            at = complex(left + 260 * part, level)
            self.lines(at - np.array([[5j, 8j]]), INKS["muted"], 0.6)
            self.text(at - 15j, label, 8, ha="center")
        self.text(complex(left + 270, level), colours.ends(), 8, "muted")


def _xy(points: Any) -> Any:
    return np.stack([points.real, points.imag], axis=-1)


def _width(text: str, size: float) -> float:
    font = font_manager.FontProperties(size=size)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def _key_places(
    key: Iterable[tuple[str, str, str]], width: float
) -> Iterator[tuple[float, int, str, str, str]]:
    left, row = MARGIN, 0
    for kind, name, label in key:
        needed = _width(label, 8) + 32
        if left + needed > width:
            left, row = MARGIN, row + 1
        yield left, row, kind, name, label
        left += needed
