"""The network as a Matplotlib figure."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.changes.expansion import as_built
from gasblend.figures import Picture, own_style
from gasblend.report.canvas import DASHES, RING, Canvas
from gasblend.report.captions import caption, edge_lines, mark_lines, node_lines
from gasblend.report.colouring import SHADES, Colouring, colouring_of
from gasblend.report.labels import LINE_HEIGHT, Label, Space
from gasblend.report.legend import Heading, Legend
from gasblend.report.quantities import Color, Quantities
from gasblend.report.scene import Edge, Scene, scene_of
from gasblend.report.sections import Survey
from gasblend.report.symbols import ARROW, HYDROGEN, INKS, ROLES, UNITS, URGENT_RINGS
from gasblend.report.wording import title_of
from gasblend.units.display import Display, display_of

DETAILED_UP_TO, NAMED_UP_TO = 15, 100
"""Numbers of junctions: for labels with every flow, and for labels with ids and values."""
MOST_NAMED_EDGES = 10
"""In between, a scan has labels for so many of its worst edges."""
LEAST_SHEET = 560 + 420j
"""In points. On smaller axes, text and symbols shrink too."""


def draw(
    case: Case,
    result: Result | None,
    color: Color,
    layout: str,
    moment: str = "",
    axes: Axes | None = None,
) -> Axes:
    """``moment`` names the step, where the case and the result are those of one."""
    case = as_built(case, result)
    quantity = Quantities(case, result)[color]
    colours, scene = colouring_of(case, quantity), scene_of(case, result, layout)
    missing = color if isinstance(color, str) else quantity.title
    below = caption(display_of(case), scene, result, None if colours else missing, moment)
    with own_style():
        sheet = _Sheet(scene, colours, quantity.look.ring, (title_of(case), below), axes)
        return sheet.draw(display_of(case), result)


def draw_survey(case: Case, survey: Survey, layout: str, axes: Axes | None = None) -> Axes:
    scene, colours = scene_of(case, None, layout), colouring_of(case, survey.quantity)
    head = f"{survey.section.title}: {title_of(case)}", f"{survey.caption} {scene.note or ''}"
    with own_style():
        return _Sheet(scene, colours, "", head, axes).draw(display_of(case), None)


class _Course:
    """The line that an edge follows."""

    def __init__(self, corners: list[complex], bow: float) -> None:
        self.points = np.array(corners)
        if bow:
            self.points = self.points if corners[2:] else np.linspace(corners[0], corners[-1], 17)
            parts = np.linspace(0, 1, len(self.points))
            across = 1j * np.exp(1j * np.angle(corners[-1] - corners[0]))
            self.points = self.points + across * bow * 4 * parts * (1 - parts)
        runs = np.abs(np.diff(self.points, prepend=self.points[0])).cumsum()
        self.length, self.parts = float(runs[-1]), runs / (runs[-1] or 1.0)

    def at(self, parts: Any) -> Any:
        """The points at these parts of its length."""
        return np.interp(parts, self.parts, self.points)

    def symbol(self, outline: Any, part: float, size: float) -> Any:
        before, place, after = self.at([part - 0.01, part, part + 0.01])
        return place + size * np.exp(1j * np.angle(after - before)) * np.array(outline)


class _Sheet:
    def __init__(
        self,
        scene: Scene,
        colours: Colouring | None,
        ring: str,
        head: tuple[str, str],
        axes: Axes | None,
    ) -> None:
        self.scene, self.colours = scene, colours
        self.marks = colours.quantity.marks if colours else None
        self.palette = colours.palette if colours else []
        side, extent = _usual_side(scene), scene.extent
        shown = (*URGENT_RINGS, ring, "candidate") if _radius(scene, side) >= 3 else URGENT_RINGS
        self.rings = [next((r for r in shown if r in node.rings), None) for node in scene.nodes]
        padding = complex(*((84, 68) if len(scene.nodes) <= DETAILED_UP_TO else (50, 30)))
        size, zoom = (None, 1.0) if axes is None else _room(axes)
        width = size.real if size else max(side * extent.real + 2 * padding.real, 600.0)
        self.heading = Heading(*head, width)
        self.legend = Legend(colours, list(scene.key(shown)), width)
        frame = self.heading.height + self.legend.height
        self.size = size or complex(width, frame + side * extent.imag + 2 * padding.imag)
        free = self.size - 1j * frame
        if axes is None:
            inches = self.size.real / 72, self.size.imag / 72
            axes = Picture(figsize=inches, facecolor="white").add_axes((0, 0, 1, 1))
        else:
            side = min(
                max(whole - 2 * spare, 0.7 * whole) / max(needed, 1e-6)
                for whole, spare, needed in zip(*map(_both, (free, padding, extent)), strict=True)
            )
        self.canvas, self.radius = Canvas(axes, self.size, zoom), _radius(scene, side)
        corner = (free - side * extent) / 2 + 1j * self.legend.height
        points = [corner + side * node.point for node in scene.nodes]
        self.points = np.array(points, complex)
        self.courses = [
            _Course(
                [points[e.start], *(corner + side * z for z in e.route), points[e.end]],
                3.2 * self.radius * e.lane,
            )
            for e in scene.edges
        ]
        keys = colours.keys if colours else []
        shade = dict(zip(keys, colours.shades() if colours else (), strict=True))
        self.own_ink = dict(zip(keys, colours.inks() if colours else (), strict=True))
        self.value = dict(zip(keys, colours.labels() if colours else (), strict=True))
        self.shades = [shade.get(("junction", node.name)) for node in scene.nodes]
        self.taken: list[tuple[Any, float]] = []
        """The points that are drawn, and how far their ink reaches."""

    def draw(self, display: Display, result: Result | None) -> Axes:
        self.draw_edges()
        self.draw_nodes()
        self.draw_labels(display, result)
        self.legend.draw(self.canvas)
        self.heading.draw(self.canvas, self.size.imag)
        return self.canvas.axes

    def ink(self, edge: Edge, part: float) -> str:
        first, last = self.shades[edge.start], self.shades[edge.end]
        if edge[:2] in self.own_ink:
            return self.own_ink[edge[:2]] or INKS["faint"]
        if self.colours is None or first is None or last is None:
            return INKS["faint" if self.colours else "plain"]
        if self.colours.quantity.look.is_carried:
            part = float(edge.heading < 0)
        elif first // SHADES != last // SHADES:  # Two tiers have no shades between them.
            part = float(part > 0.5)
        return self.palette[round(first + (last - first) * part)]

    def draw_edges(self) -> None:
        marks, radius, count = self.marks or {}, self.radius, len(self.scene.edges)
        steps = 48 if count <= 20 else 12 if count <= 200 else 4 if count <= 1500 else 2
        strokes: dict[str, list[Any]] = {name: [] for name in ("built", "live", *DASHES)}
        widths = []
        for edge, course in zip(self.scene.edges, self.courses, strict=True):
            mark = marks.get(edge[:2])
            stroke, weight = ("live", mark.weight) if mark else (edge.stroke, edge.weight)
            widths.append(width := 0.6 + 0.06 * radius + (2.6 + 0.16 * radius) * weight)
            if edge.is_built:
                strokes["built"].append((course.points, INKS["halo"], width + 7))
            if stroke != "live":
                strokes[stroke].append((course.points, INKS["faint"], 0.4 + 0.12 * radius))
            elif self.ink(edge, 0) == self.ink(edge, 1):
                strokes[stroke].append((course.points, self.ink(edge, 0), width))
            else:
                parts = np.union1d(course.parts, np.linspace(0, 1, steps + 1))
                inks = (self.ink(edge, (a + b) / 2) for a, b in pairwise(parts.tolist()))
                pieces = zip(pairwise(course.at(parts)), inks, strict=True)
                strokes[stroke] += [(piece, ink, width) for piece, ink in pieces]
        for name, lines in strokes.items():
            look: dict[str, Any] = {"capstyle": "round", "zorder": 2 * (name == "live")}
            look = {"linestyles": [DASHES[name]], "zorder": 1} if name in DASHES else look
            if lines:
                self.canvas.lines(*zip(*lines, strict=True), joinstyle="round", **look)
        self.draw_edge_symbols(widths)

    def draw_edge_symbols(self, widths: list[float]) -> None:
        arrows, arrow_inks, units, unit_fills = [], [], [], []
        for edge, course, width in zip(self.scene.edges, self.courses, widths, strict=True):
            if len(self.points) <= NAMED_UP_TO:
                dots = course.at(np.linspace(0, 1, int(course.length / 1.5) + 2))
                self.taken.append((dots, width / 2 + 3.5 * edge.is_built))
            if unit := UNITS.get(edge.table):
                reach = max(min(0.9 * self.radius, 0.22 * course.length), 1.6)
                units.append(course.symbol(unit.outline, 0.5, reach))
                unit_fills.append(INKS["text"] if edge.stroke == "closed" else "white")
                self.taken.append((course.at([0.5]), 1.35 * reach))
            reach, part = 0.3 * self.radius + 0.9 * width + 1.4, 0.74 if unit else 0.5
            needed = 4 * self.radius + 8 * reach if unit else 2 * self.radius + 3 * reach
            if edge.heading and course.length > needed:
                arrows.append(course.symbol(ARROW.outline, part, reach * edge.heading))
                arrow_inks.append(self.ink(edge, part))
                self.taken.append((course.at([part]), 1.15 * reach))
        self.canvas.polygons(arrows, arrow_inks, "none", 0, 3)
        self.canvas.polygons(units, unit_fills, INKS["text"], 0.2 + 0.1 * self.radius, 5.5)

    def draw_nodes(self) -> None:
        nodes, radius, polygons = self.scene.nodes, self.radius, self.canvas.polygons
        # Tiny blank junctions would hide the colours of the edges between them.
        hides_blanks = radius < 3 and self.colours and self.colours.quantity.is_of_edges
        fills = [self.own_ink.get(("junction", node.name)) for node in nodes]
        for role in reversed(ROLES):
            chosen = [i for i, node in enumerate(nodes) if node.role == role]
            chosen = [i for i in chosen if fills[i] or not hides_blanks or role == "supply"]
            size = max(radius, 2.6 * (role == "supply"))
            shapes = self.points[chosen, None] + size * np.array(ROLES[role].outline)
            inks = [(size < 3 and role != "supply" and fills[i]) or INKS["text"] for i in chosen]
            polygons(shapes, [fills[i] or "white" for i in chosen], inks, 0.2 + 0.08 * radius, 6)
        size, width = max(radius, 2.6), 0.6 + 0.12 * radius
        is_source = np.array([node.gives_hydrogen for node in nodes], bool)
        diamonds = self.points[is_source, None] + size * np.array(HYDROGEN.outline)
        polygons(diamonds, INKS["glow"], INKS["hydrogen"], max(width, 1.2), 5)
        is_ringed = np.array([bool(ring) for ring in self.rings], bool)
        self.reaches = size * (np.where(is_source, 2.3, 1.45) + 0.35 * is_ringed)
        rings = (self.points[:, None] + self.reaches[:, None] * RING)[is_ringed]
        polygons(rings, "none", [INKS[ring] for ring in self.rings if ring], width, 5)
        self.taken += [([z], r) for z, r in zip(self.points, self.reaches, strict=True)]

    def labels(self, display: Display, result: Result | None) -> list[Label]:
        """Those of the junctions come first."""
        nodes, marks, labels = self.scene.nodes, self.marks, []
        for node, point, reach in zip(nodes, self.points, self.reaches, strict=True):
            key = "junction", node.name
            texts = node_lines(display, node, self.value.get(key, ""), result)
            texts = texts if marks is None else mark_lines(node.name, marks.get(key))
            labels.append(Label(point, reach + 2.5, texts, True))
        worst = [key for key, mark in (marks or {}).items() if mark.fill != "served"]
        named = [key for key in worst if key[0] != "junction"][:MOST_NAMED_EDGES]
        for edge, course in zip(self.scene.edges, self.courses, strict=True):
            if len(nodes) <= DETAILED_UP_TO or edge.is_built or edge[:2] in named:
                texts = edge_lines(display, edge, self.value.get(edge[:2], ""), result)
                texts = texts if marks is None else mark_lines(edge.name, marks.get(edge[:2]))
                labels.append(Label(course.at(0.5), 1.25 * self.radius + 2.5, texts, False))
        return labels

    def draw_labels(self, display: Display, result: Result | None) -> None:
        if not 0 < (count := len(self.points)) <= NAMED_UP_TO:
            return
        size, depths = (8.5, [6, 3, 2]) if count <= DETAILED_UP_TO else (7.0, [2])
        if self.marks and DETAILED_UP_TO < count <= 2 * DETAILED_UP_TO:
            depths = [3, 2]
        discs = np.concatenate([points for points, _ in self.taken])
        radii = np.concatenate([np.full(len(points), reach + 1.5) for points, reach in self.taken])
        marks = np.append(self.points, [course.at(0.5) for course in self.courses])
        corners = complex(2, self.legend.height + 2), self.size - complex(2, self.heading.height)
        labels = self.labels(display, result)
        for depth in depths:
            space = Space(corners, discs, radii, marks)
            placed = [space.place(label, size, depth) for label in labels]
            if all(placed[:count]):
                break
        for label, at, align, leader in filter(None, placed):
            if len(leader):
                self.canvas.lines([leader[[0, -2]]], INKS["muted"], 0.4, zorder=0)
            for row, text in enumerate(label.lines):
                place = at + 1j * LINE_HEIGHT * size * ((len(label.lines) - 1) / 2 - row)
                weight = "bold" if label.is_bold and row == 0 else "normal"
                ink = "text" if label.is_bold and row < 2 else "muted"
                self.canvas.text(place, text, size, ink, ha=align, weight=weight, zorder=7)


def _usual_side(scene: Scene) -> float:
    """The points that the longer side of the network takes on a sheet of its own."""
    side = float(np.interp(len(scene.nodes), [8, 40, 300, 3000], [440, 660, 780, 960]))
    if len(scene.nodes) > DETAILED_UP_TO or not scene.edges:
        return side
    # A long chain needs room for its labels.
    lengths = [abs(scene.nodes[e.start].point - scene.nodes[e.end].point) for e in scene.edges]
    return float(np.clip(95 / np.median(lengths), side, 800))


def _radius(scene: Scene, side: float) -> float:
    part = 0.17 if len(scene.nodes) <= NAMED_UP_TO else 0.27
    return float(np.clip(scene.gap * side * part, 1.2, 8.0))


def _room(axes: Axes) -> tuple[complex, float]:
    """The size of a sheet that fills the axes, and its zoom."""
    box = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
    size = complex(box.width, box.height) * 72 / axes.figure.dpi
    zoom = min(1.0, size.real / LEAST_SHEET.real, size.imag / LEAST_SHEET.imag)
    return size / zoom, zoom


def _both(size: complex) -> tuple[float, float]:
    return size.real, size.imag
