from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.image import imread

import gasblend
from gasblend.case.frozen import thaw
from gasblend.report.api import plot
from gasblend.report.colouring import colouring
from gasblend.report.scene import scene_of
from gasblend.report.wording import shortened
from tests.convert.random_cases import random_case
from tests.report.networks import AWKWARD_IDS, chain, lone


def texts(path):
    return [node.text for node in ElementTree.parse(path).findall(".//{*}text")]


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_each_format_is_written_the_same_each_time(eight_node, tmp_path, suffix, start):
    first, second = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    for path in (first, second):
        plot(*eight_node, path)
    assert first.read_bytes().startswith(start)
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize(
    ("color", "expected"),
    [
        ("pressure", {"Absolute pressure [bar]", "40.0 bar"}),
        ("hydrogen", {"Hydrogen by mass [%]", "10.0 %", "At a quality limit"}),
        ("price", {"Energy price [$/MJ]", "0.00498 $/MJ"}),
    ],
)
def test_labels_give_ids_and_values_with_units(eight_node, tmp_path, color, expected):
    plot(*eight_node, tmp_path / "a.svg", color=color)
    case = eight_node[0]
    assert {*expected, *case.junction, *case.pipe, "D1 takes 2,000 MW"} <= {
        *texts(tmp_path / "a.svg")
    }


def test_the_ends_of_the_palette_are_painted_at_the_ends_of_a_line(tmp_path):
    case = gasblend.load(chain("ABC"))
    result = gasblend.solve(case)
    plot(case, result, tmp_path / "a.png")
    pixels = imread(tmp_path / "a.png")[..., :3]
    network, palette = pixels[: len(pixels) * 3 // 5], colouring(case, result, "pressure").palette

    def place(colour):
        return (
            (abs(network - matplotlib.colors.to_rgb(colour)).max(axis=2) < 0.003)
            .nonzero()[1]
            .mean()
        )

    assert place(palette[-1]) < 0.25 * pixels.shape[1]
    assert place(palette[0]) > 0.75 * pixels.shape[1]


def test_ids_stay_text_whatever_the_settings(awkward, tmp_path):
    with matplotlib.rc_context({"text.usetex": True}):
        plot(*awkward, tmp_path / "a.svg")
    assert {shortened(name, 24) for name in AWKWARD_IDS} <= {*texts(tmp_path / "a.svg")}
    assert "<script" not in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_the_scene_tells_how_each_edge_is_operated(every_table):
    edges = {edge.name: edge for edge in scene_of(*every_table).edges}
    operation = {name: (edges[name].heading, edges[name].stroke) for name in edges}
    assert operation["P1"] == (1, "live")
    assert operation["back"] == (-1, "live")
    assert [operation[name] for name in ("idle", "shut", "out")] == [
        (0, "idle"),
        (0, "closed"),
        (0, "out"),
    ]
    assert edges["P1"].lane == -edges["P2"].lane != 0
    assert edges["P1"].weight > edges["P2"].weight


def test_the_key_names_what_is_drawn(every_table, tmp_path):
    plot(*every_table, tmp_path / "a.svg", color="hydrogen")
    key = {"Valve", "Regulator", "Loss resistor", "Closed", "No flow", "Out of service"}
    assert key <= {*texts(tmp_path / "a.svg")}


def test_one_junction_is_a_picture(tmp_path):
    plot(lone(), gasblend.solve(lone()), tmp_path / "a.svg")
    assert {"A", "50.00 throughout", "S gives 1.00 kg/s"} <= {*texts(tmp_path / "a.svg")}


def test_an_outlier_does_not_flatten_the_colours():
    case = gasblend.load(chain([str(i) for i in range(50)]))
    rows = {name: {"h2_fraction": 0.002 * i} for i, name in enumerate(case.junction)}
    rows["49"]["h2_fraction"], rows["1"]["h2_fraction"] = 1.0, None
    colours = colouring(
        case, gasblend.Result(status="feasible", state={"junction": rows}), "hydrogen"
    )
    assert (colours.scales[0].low, colours.scales[0].high) == pytest.approx((0, 9.6))
    assert colours.scales[0].remark() == "all values: 0 to 100"
    assert [colours.shades()[i] for i in (0, 1, 48, 49)] == [0, None, 63, 63]


@pytest.mark.parametrize("seed", range(8))
def test_any_case_that_meets_the_schema_can_be_drawn(seed, tmp_path):
    case = random_case(seed)
    plot(case, path=tmp_path / "a.svg")
    assert any(
        f"{len(case.junction)} junctions, not solved" in (t or "")
        for t in texts(tmp_path / "a.svg")
    )


def test_a_result_that_breaks_the_equations_is_refused(eight_node):
    case, result = eight_node
    state = thaw(result.state)
    state["pipe"]["P1"]["flow"] *= 2
    with pytest.raises(gasblend.CaseError, match="equation-broken"):
        plot(case, replace(result, state=state))


@pytest.mark.parametrize("options", [{"color": "presure"}, {"layout": "schema"}, {"path": "a.jpg"}])
def test_unknown_choices_are_wrong_usage(options):
    with pytest.raises(gasblend.UsageError):
        plot("single-pipe", **options)
