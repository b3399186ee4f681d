"""Tiers, sources, courses and labels on a map, and maps in notebooks."""

import io
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imread

import gasblend
from gasblend.cli import results
from gasblend.report.colouring import colouring
from gasblend.report.scene import scene_of
from gasblend.report.tiers import tiers_of
from gasblend.study.curves import Tabulated
from gasblend.study.panels import plot_sweep
from tests.report.networks import branch, chain, slug, tiered, winding
from tools.unfriendly import generate


def coloured(solved, color):
    colours = colouring(*solved, color)
    return {k: v for k, v in zip(colours.keys, colours.values, strict=True) if v is not None}


def test_each_pressure_tier_spans_a_scale_of_its_own(eight_node):
    case = gasblend.load(tiered())
    result = gasblend.simulate(case)
    assert list(tiers_of(case, result).values()) == [0, 0, 1, 1, 2, 2]
    colours = colouring(case, result, "pressure")
    assert [scale.high for scale in colours.scales] == pytest.approx([70, 17, 1.06])
    assert colours.shades() == [63, 0, 127, 64, 191, 128]
    assert len(set(colours.inks())) == len(set(colours.labels())) == 6
    assert set(tiers_of(*eight_node).values()) == {0}


def test_a_source_of_hydrogen_is_marked_beside_other_roles(eight_node):
    scene = scene_of(*eight_node)
    marked = {node.name: node.role for node in scene.nodes if node.gives_hydrogen}
    assert marked == {"J1": "supply", "J7": "junction"}
    assert "Hydrogen source" in [label for *_, label in scene.key(())]
    assert not any(node.gives_hydrogen for node in scene_of(gasblend.load(branch()), None).nodes)


def test_a_pipe_follows_its_geometry_only_at_coordinates():
    case = gasblend.load(winding())
    scene = scene_of(case, None)
    start, end = (node.point for node in scene.nodes)
    straight, bent = scene.edges
    assert (np.array(bent.route) - start) / (end - start) == pytest.approx([2j, 1 + 2j])
    assert (straight.route, straight.lane, scene.extent.imag) == ((), 0, pytest.approx(1))
    assert not any(edge.route for edge in scene_of(case, None, "schematic").edges)


def assert_clear(figure, texts):
    """With the texts hidden, the paper under each is blank, and no two overlap."""
    canvas = FigureCanvasAgg(figure)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    boxes = [text.get_window_extent() for text in texts]
    for text in texts:
        text.set_visible(False)
    canvas.draw()
    paper = np.asarray(canvas.buffer_rgba())[::-1, :, :3]
    for text, box in zip(texts, boxes, strict=True):
        left, low, right, high = box.extents.round().astype(int)
        assert 0 <= left < right <= paper.shape[1], text
        assert paper[low + 1 : high - 1, left:right].min() == 255, text
    assert not any(a.padded(-1).overlaps(b.padded(-1)) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize("name", ["eight_node", "every_table", "city", "tiers", "winding"])
def test_no_label_or_legend_covers_anything(request, name):
    if name in ("city", "tiers", "winding"):
        shown = gasblend.load(winding() if name == "winding" else generate(50, name)), None
    else:
        shown = request.getfixturevalue(name)
    figure = gasblend.plot(*shown)
    texts = [text for text in figure.axes[0].texts if text.get_text()]
    assert set(shown[0].junction) <= {text.get_text() for text in texts}
    assert_clear(figure, texts)


def test_the_legends_of_panels_stand_clear_of_their_lines(passing_slug):
    columns = "pipe.P.length", "status", *(f"junction.{name}.pressure" for name in "ABCDEF")
    rows = [[x, "feasible", *(1e5 * ((k * x) % 7 + k) for k in range(6))] for x in range(9)]
    sweep = plot_sweep(Tabulated(columns, rows), None)
    for figure in (sweep, gasblend.plot(*passing_slug, columns="junction.*.pressure")):
        assert_clear(figure, [axes.get_legend() for axes in figure.axes])


def test_a_figure_gives_a_notebook_its_image():
    formatter = pytest.importorskip("IPython.core.formatters").DisplayFormatter()
    data, metadata = formatter.format(gasblend.plot(branch()))
    image, facts = data["image/png"], metadata["image/png"]
    pixels = imread(io.BytesIO(image))
    assert pixels.shape[1] > facts["width"] > 500
    assert pixels.min() < 0.5


def test_a_map_or_a_panel_goes_on_given_axes(eight_node, passing_slug):
    figure = Figure(figsize=(12, 5))
    left, right = figure.subplots(1, 2)
    assert gasblend.plot(*eight_node, ax=left) is left
    assert gasblend.plot(*passing_slug, columns="pipe.P.linepack", ax=right) is right
    assert (len(figure.axes), len(right.lines)) == (2, 1)
    assert set(eight_node[0].junction) <= {text.get_text() for text in left.texts}
    assert_clear(figure, [text for text in left.texts if text.get_text()])
    for shown, ax, words in (
        (passing_slug, right, "4 panels, and ax holds 1"),
        (eight_node, [left, right], "one Axes"),
        (eight_node, figure, "not a Figure"),
    ):
        with pytest.raises(gasblend.UsageError, match=words):
            gasblend.plot(*shown, ax=ax)


def test_any_column_is_a_colour(every_table, eight_node):
    result = every_table[1]
    assert coloured(every_table, "pipe.flow")["pipe", "back"] == -result.pipe.flow["back"]
    assert {table for table, _ in coloured(every_table, "flow")} > {"pipe", "regulator", "valve"}
    prices = {("junction", name): x for name, x in result.junction.ng_price.dropna().items()}
    assert coloured(every_table, "ng_price") == coloured(every_table, "junction.ng_price") == prices
    assert coloured(eight_node, "delivery.energy")["junction", "J5"] == pytest.approx(4000)
    with pytest.raises(gasblend.UsageError, match=r"delivery\.withdrawal or transfer\.withdrawal"):
        gasblend.plot(*every_table, color="withdrawal")


def test_a_series_is_a_colour(eight_node, tmp_path):
    case = gasblend.load(chain("123"))
    ages = pd.Series({2: 30, 3: None}, name="Age", dtype="Int64")
    assert coloured((case, None), ages.rename_axis("pipe")) == {("pipe", "2"): 30}
    assert coloured((case, None), ages.rename("diameter")) == {("pipe", "2"): 30}
    mixed = pd.Series({"junction.1": 1.0, "pipe.3": 2.0})
    assert coloured((case, None), mixed) == {("junction", "1"): 1, ("pipe", "3"): 2}
    doubled = (2 * eight_node[1].pipe.flow).rename("Twice")
    texts = {text.get_text() for text in gasblend.plot(*eight_node, color=doubled).axes[0].texts}
    assert {"Twice", f"{doubled['P1']:.0f}"} <= texts
    gasblend.write_report(*eight_node, tmp_path / "a.html", color=doubled)
    assert " selected>Twice<" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("color", "words"),
    [
        (pd.Series({"BB": 1.0}), 'is no junction or edge of the case. Did you mean "B"'),
        (pd.Series({"B": 1.0}), "both a junction and a pipe"),
        (pd.Series([1, 2], ["A", "A"]), "more than one value for A"),
        (pd.Series({"A": "high"}), "junction A must be a finite number"),
        (pd.Series({"A": np.nan}), "no number"),
        (pd.DataFrame({"x": [1]}), "not a DataFrame"),
    ],
)
def test_values_that_cannot_be_placed_are_refused(color, words):
    with pytest.raises(gasblend.UsageError, match=words):
        gasblend.plot(chain("ABC"), color=color)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--step 13", "steps are 1 to 12"),
        ("--column junction.A.presure", "junction.A.pressure"),
        ("--step 1 --color origin.X", "receipt.S"),
    ],
)
def test_what_cannot_be_drawn_is_refused_before_the_solve(
    cli, tmp_path, monkeypatch, options, words
):
    monkeypatch.delattr(results, "status_line")  # A solve would now be an internal fault.
    gasblend.save(slug(), tmp_path / "case.json")
    run = cli("plot", tmp_path / "case.json", *options.split(), "-o", tmp_path / "a.png")
    assert (run.exit_code, words in run.output) == (2, True)
