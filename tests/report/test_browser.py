"""The page in headless Chromium, which opens local files only."""

import os
import shutil

import pytest

import gasblend
from gasblend.report.api import write_report
from tests.report.networks import (
    AWKWARD_IDS,
    branch,
    capacities,
    chain,
    lone,
    slug,
    tiered,
    winding,
)

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    found = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if found is None:
        pytest.skip("needs Chromium on PATH")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=found, args=FLAGS, chromium_sandbox=not is_root
        )


@pytest.fixture
def show(browser, tmp_path):
    """Open a report. An error in it, or a request for anything else, fails the test."""
    path, trouble, pages = tmp_path / "report.html", [], []

    def open_report(case, result, **settings):
        write_report(case, result, path)
        page = browser.new_page(offline=True, **settings)
        pages.append(page)
        page.on("pageerror", lambda problem: trouble.append(problem))
        page.on("console", lambda said: said.type != "error" or trouble.append(said.text))
        page.on("request", lambda sent: sent.url == path.as_uri() or trouble.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield open_report
    for page in pages:
        page.close()
    assert not trouble


def spot(page, item):
    """Where on the screen a junction or the middle of an edge is."""
    page.locator("#map").scroll_into_view_if_needed()
    box, at = page.locator("#map").bounding_box(), page.evaluate(f"(({{x, y}}) => [x, y])({item})")
    return box["x"] + at[0], box["y"] + at[1]


def column(page, table, number):
    return page.locator(f"#table-{table} td:nth-child({number})").all_text_contents()


def test_pointing_shows_the_values(show, eight_node):
    page = show(*eight_node)
    page.mouse.move(*spot(page, "nodes[2]"))
    for text in ("Junction J3", "10.00 %", "0.004981 $/MJ", "Delivery D1", "2,000 MW"):
        expect(page.locator("#tip")).to_contain_text(text)
    page.mouse.move(*spot(page, "along(edges[0], 0.5)"))
    for text in ("Pipe P1", "110.1 kg/s"):
        expect(page.locator("#tip")).to_contain_text(text)
    page.mouse.move(*spot(page, "{x: 5, y: 50}"))
    expect(page.locator("#tip")).to_be_hidden()


def test_parallel_pipes_can_be_told_apart(show, every_table):
    page = show(*every_table)
    for number, name in enumerate(("Pipe P1", "Pipe P2")):
        page.mouse.move(*spot(page, f"along(edges[{number}], 0.5)"))
        expect(page.locator("#tip")).to_contain_text(name)


def test_the_choice_of_colour_repaints_the_map_and_its_legend(show, eight_node):
    page = show(*eight_node)
    is_painted = """(shade) => {
        const pixel = canvas.getContext("2d").getImageData(nodes[0].x, nodes[0].y, 1, 1).data;
        const hex = [...pixel.slice(0, 3)].map((part) => part.toString(16).padStart(2, "0"));
        return "#" + hex.join("") === painter.colours.palette.at(shade);
    }"""
    for name, shade, unit in (("Hydrogen by mass", 0, "[%]"), ("Absolute pressure", -1, "[bar]")):
        page.get_by_label("Colour by").select_option(label=name)
        page.evaluate("new Promise(requestAnimationFrame)")
        assert page.evaluate(is_painted, shade)
        expect(page.locator("#scale")).to_contain_text(unit)


def test_every_colour_paints_and_tells_its_value(show, several_gases):
    page = show(*several_gases)
    choice = page.get_by_label("Colour by")
    for name in choice.locator("option").all_text_contents():
        choice.select_option(label=name)
        page.evaluate("new Promise(requestAnimationFrame)")
        expect(page.locator("#scale")).to_contain_text(name)
    choice.select_option(label="Gas from receipt well, by mass")
    page.mouse.move(*spot(page, "nodes[3]"))
    expect(page.locator("#tip")).to_contain_text("Gas from receipt well, by mass100 %")
    choice.select_option(label="Velocity")
    inks = page.evaluate("edges.map((e) => painter.colours.palette.indexOf(painter.ink(e, 0.5)))")
    speeds = several_gases[1].pipe["velocity"].tolist()
    assert (inks.index(63), inks.index(0)) == tuple(speeds.index(f(speeds)) for f in (max, min))


def test_the_map_zooms_about_the_pointer_and_pans(show, eight_node):
    page = show(*eight_node)
    (x, y), other = spot(page, "nodes[1]"), spot(page, "nodes[3]")
    page.mouse.move(x, y)
    page.mouse.wheel(0, -300)
    page.wait_for_function("() => view.scale > view.fitted")
    assert spot(page, "nodes[1]") == pytest.approx((x, y), abs=3)
    assert spot(page, "nodes[3]")[0] - x > 1.5 * (other[0] - x) > 0
    page.mouse.down()
    page.mouse.move(x - 40, y - 30)
    page.mouse.up()
    assert spot(page, "nodes[1]") == pytest.approx((x - 40, y - 30), abs=3)
    page.get_by_role("button", name="Fit").click()
    assert spot(page, "nodes[3]")[0] == pytest.approx(other[0])


def test_numbers_sort_by_value_with_the_undefined_last(show, every_table):
    page = show(*every_table)
    for sign in (1, -1):
        page.locator("#table-pipe th", has_text="Flow").click()
        *flows, last = column(page, "pipe", 5)
        assert last == "–"
        assert flows == sorted(flows, key=lambda text: sign * float(text))
        assert (column(page, "pipe", 1)[0] == "back") == (sign == 1)


def test_a_long_table_is_paged_but_sorted_filtered_and_found_as_a_whole(show):
    page = show(chain([f"J{i}" for i in range(1200)]), gasblend.Result(status="no_solution"))
    table = page.locator("#table-junction")
    assert len(column(page, "junction", 1)) == 200
    table.locator("th").first.dblclick()
    assert column(page, "junction", 1)[:2] == ["J1199", "J1198"]
    table.locator(".more").click()
    assert len(column(page, "junction", 1)) == 1000
    table.get_by_role("searchbox").fill("j777")
    table.get_by_role("cell", name="J777").click()
    expect(page.locator("#tip")).to_contain_text("Junction J777")
    expect(page.locator("#tip")).to_be_in_viewport()


def test_ids_show_as_text_and_never_run(show, awkward):
    # Without the content security policy, which would hide a fault in the escaping.
    page = show(*awkward, bypass_csp=True)
    assert column(page, "junction", 1) == AWKWARD_IDS
    assert page.title().startswith(awkward[0].name)
    for number, name in enumerate(AWKWARD_IDS):
        page.mouse.move(*spot(page, f"nodes[{number}]"))
        expect(page.locator("#tip b").first).to_have_text(f"Junction {name}")
    assert page.evaluate("window.ran") is None
    assert page.locator("img").count() == 0


def test_one_junction_on_a_narrow_screen(show):
    page = show(lone(), gasblend.solve(lone()), viewport={"width": 380, "height": 700})
    page.mouse.move(*spot(page, "nodes[0]"))
    expect(page.locator("#tip")).to_contain_text("50.00 bar")
    assert page.evaluate("document.documentElement.scrollWidth") == 380


def test_pointing_shows_what_the_scans_found(show):
    page = show(branch(), [capacities([("B", 4.0), ("C", 0.0)]), gasblend.outages(branch())])
    page.mouse.move(*spot(page, "nodes[1]"))
    for text in ("Junction B", "4.00 MW", "Limited by h2_max at <b>", "proved"):
        expect(page.locator("#tip")).to_contain_text(text)
    expect(page.locator("#key")).to_contain_text("Nothing fits")
    page.select_option("#colours", label="Unserved if out")
    page.mouse.move(*spot(page, "along(edges[1], 0.5)"))
    for text in ("Pipe P2", "20.0 MW", "cut off: Town"):
        expect(page.locator("#tip")).to_contain_text(text)
    assert page.evaluate("edges.map((edge) => painter.ink(edge, 0.5))") == page.evaluate(
        "[painter.colours.palette.at(-1), painter.colours.palette[0]]"
    )


def test_the_map_and_its_tooltip_follow_the_slider(show, passing_slug):
    page = show(*passing_slug)
    page.select_option("#colours", label="Hydrogen by mass")
    scale, ink = page.locator("#scale").inner_text(), page.evaluate("painter.ownInk(nodes[0])")
    page.mouse.move(*spot(page, "nodes[0]"))
    expect(page.locator("#tip")).not_to_contain_text("2.000 %")
    page.locator("#time").fill("1")
    expect(page.locator(".slider .moment")).to_contain_text("Step 2: 2030-03-01 07:00")
    page.mouse.move(*spot(page, "nodes[0]"))
    expect(page.locator("#tip")).to_contain_text("2.000 %")
    assert page.evaluate("painter.ownInk(nodes[0])") != ink
    assert page.locator("#scale").inner_text() == scale
    assert page.evaluate("document.querySelector('.panels').naturalWidth") > 0
    assert column(page, "delivery", 1) == [AWKWARD_IDS[1]]
    assert page.evaluate("window.ran") is None


def test_arrows_turn_with_the_flow(show):
    case = slug() | {"delivery": {}, "series": {"junction.A.slack_pressure": [50e5, 55e5, 45e5]}}
    case["pipe"]["P"]["is_bidirectional"] = True
    page = show(case, gasblend.simulate(case))
    for frame, heading in (("1", 1), ("2", -1)):
        page.locator("#time").fill(frame)
        assert page.evaluate("edges[0].heading") == heading


def test_tiers_have_their_scales_and_a_pipe_is_found_along_its_course(show):
    page = show(tiered(), gasblend.simulate(tiered()))
    expect(page.locator("#scale .ramp")).to_have_count(3)
    page = show(winding(), gasblend.Result(status="no_solution"))
    (left, low), (right, _) = spot(page, "nodes[0]"), spot(page, "nodes[1]")
    page.mouse.move((left + right) / 2, low - 2 * (right - left))
    expect(page.locator("#tip")).to_contain_text("Pipe round")


@pytest.mark.parametrize("width", [1280, 380])
def test_no_label_covers_the_network(show, every_table, width):
    page = show(*every_table, viewport={"width": width, "height": 800})
    inks = page.evaluate("""() => {
        const boxes = [], pen = painter.pen ?? canvas.getContext("2d");
        pen.fillText = (text, x, y) => {
            const half = pen.measureText(text).width / 2;
            boxes.push([x - half, y - 5, 2 * half, 10]);
        };
        painter.paint(null);
        return boxes.map((box) => Math.max(...pen.getImageData(...box).data));
    }""")
    assert len(inks) >= 12
    assert max(inks) == 0
    assert page.evaluate("document.documentElement.scrollWidth") == width
