"""Maps and sections for capacity, outages, expansion and shedding."""

import html
import json
import re

import pytest
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex

import gasblend
from gasblend.planning import scan as scanning
from gasblend.report.capacity import capacity_survey
from gasblend.report.colouring import colouring_of
from gasblend.report.scans import read_scan
from gasblend.report.scene import scene_of
from gasblend.report.symbols import INKS
from tests.report.networks import branch, capacities, chain


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gasblend.save(branch(), "branch.json")
    return tmp_path


@pytest.fixture(scope="module")
def outages():
    return gasblend.outages(branch())


def texts(figure):
    return [each.get_text() for each in figure.axes[0].texts]


def section(path, name):
    """With its answer, which stands at the top of the page."""
    parts = re.findall(
        f'id="(?:answer-)?{name}".*?>(.*?)</(?:article|section)>', path.read_text("utf-8"), re.S
    )
    return html.unescape(" ".join(re.sub("<.*?>", " ", " ".join(parts)).split()))


def test_one_scan_gives_a_table_a_picture_and_a_page(cli, folder, monkeypatch):
    runs, run_scan = [], scanning.run_scan
    monkeypatch.setattr(scanning, "run_scan", lambda *a: runs.append(a) or run_scan(*a))
    run = cli("outages", "branch.json", "-o", "a.svg", "-o", "a.json", "-o", "a.html")
    assert (run.exit_code, len(runs)) == (0, 1)
    assert "The worst: pipe P1, 50.0 MW" in (folder / "a.svg").read_text("utf-8")
    assert section(folder / "a.html", "outages").startswith(
        "Outages With pipe P1 out, 50.0 MW is unserved; cut off: Mill, Town."
    )
    assert cli("plot", "branch.json", "a.json", "-o", "b.svg").exit_code == 0
    assert (folder / "b.svg").read_bytes() == (folder / "a.svg").read_bytes()


def test_a_report_holds_a_dispatch_and_both_scans(cli, folder):
    assert cli("report", "branch.json", "--capacity", "--outages", "-o", "a.html").exit_code == 0
    assert "Consumers pay" in section(folder / "a.html", "settlement")
    assert "With pipe P1 out" in section(folder / "a.html", "outages")
    assert "limited by h2_max at" in section(folder / "a.html", "capacity")


def test_outages_colour_edges_and_suppliers(outages):
    labels = texts(gasblend.plot(branch(), outages))
    assert labels[labels.index("P2") :][:3] == ["P2", "20.0 MW", "Town cut off"]
    assert "Gas out: 50.0 MW" in labels


def test_zeros_failures_and_junctions_not_asked_are_told_apart(folder):
    names = list("ABCDE")
    case = chain(names)
    scan = capacities(zip(names, [4.0, 2.0, 0.0, None], strict=False))
    figure = gasblend.plot(case, scan)
    shapes = (c for c in figure.axes[0].collections if isinstance(c, PolyCollection))
    fills = [to_hex(fill) for each in shapes if each.zorder == 6 for fill in each.get_facecolor()]
    assert len(set(fills)) == 5
    assert {INKS["nothing"], INKS["failed"], "#ffffff"} < set(fills)
    assert {"Nothing fits", "No state", "No figure", "h2_max at <b>"} < set(texts(figure))
    gasblend.write_report(case, scan, "a.html")
    assert "<b>" not in (folder / "a.html").read_text("utf-8")
    words = section(folder / "a.html", "capacity")
    assert f"The most fits at {names[0]}: 4.00 MW, limited by h2_max at <b> (proved)" in words
    assert f"The least fits at {names[1]}: 2.00 MW" in words
    assert f"Nothing fits at 1 junction: {names[2]}" in words
    assert f"There is no figure for {names[3]}" in words


@pytest.mark.parametrize("figures", [[], [0.0, 0.0], [None]])
def test_a_scan_without_a_figure_above_zero_has_no_scale(figures):
    scan = capacities(zip("AB", figures, strict=False))
    assert "Hosting capacity [MW]" not in texts(gasblend.plot(branch(), scan))


def test_figures_of_many_sizes_get_a_logarithmic_scale():
    survey = capacity_survey(
        gasblend.load(branch()), read_scan(capacities([("A", 0.01), ("B", 1.0), ("C", 100.0)]))
    )
    colours = colouring_of(gasblend.load(branch()), survey.quantity)
    assert colours.shades()[1] == pytest.approx(31.5, abs=0.5)
    assert {text: at for at, text in colours.scales[0].ticks()}["10"] == pytest.approx(0.75)


def test_a_joint_scan_shows_each_share(folder):
    scan = capacities([("A + B", 3.0)]) | {"provenance": {"joint": True}}
    scan["rows"][0] |= {"injection": 0.03, "split": "A: 0.01; B: 0.02"}
    gasblend.write_report(branch(), scan, "a.html")
    assert "1.00 MW at A, 2.00 MW at B" in section(folder / "a.html", "capacity")


def test_the_worst_scenario_is_named(folder):
    seasons = {"summer": {"set": {}}, "winter": {"set": {"delivery.Town.energy_fixed": 45}}}
    gasblend.outages(branch() | {"scenario": seasons}, "P2").plot("a.html")
    words = section(folder / "a.html", "outages")
    assert "With pipe P2 out in winter, 45.0 MW is unserved" in words
    assert "The worst scenario is winter." in words


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rows": 3}, "list of rows"),
        ({"version": "9.0"}, "version 1.0"),
        ({"rows": [{"component": "pipe.P1", "status": "shed", "unserved_energy": "x"}]}, "number"),
        ({"rows": [{"component": "pipe.Q", "status": "served"}]}, "has no pipe.Q"),
    ],
)
def test_a_bad_scan_is_refused(cli, folder, outages, change, words):
    (folder / "a.json").write_text(json.dumps(outages.to_dict() | change))
    run = cli("plot", "branch.json", "a.json", "-o", "a.svg")
    assert run.exit_code == 1
    assert words in run.output


def test_a_scan_of_a_changed_case_is_flagged(folder, outages):
    other = gasblend.edit(branch(), {"delivery.Town.energy_fixed": 1})
    with pytest.warns(gasblend.CaseWarning, match="different case"):
        gasblend.write_report(other, outages, "a.html")
    assert "may not hold" in (folder / "a.html").read_text("utf-8")


def test_what_would_be_ignored_is_refused(cli, outages):
    with pytest.raises(gasblend.UsageError, match="one scan of outages"):
        gasblend.write_report(branch(), [outages, outages], "a.html")
    with pytest.raises(gasblend.UsageError, match="its own figures"):
        gasblend.plot(branch(), outages, color="price")
    with pytest.raises(gasblend.UsageError, match="without its scan"):
        gasblend.write_report(branch(), outages, "a.html", color="capacity")
    assert "no effect" in cli("outages", "branch.json", "--layout", "schematic").output
    assert ".png" in cli("outages", "branch.json", "-o", "a.jpg").output


def test_an_expansion_shows_what_is_built(folder):
    case = branch()
    case["pipe"]["P2"]["build_cost"] = 2e6
    case["pipe"]["P3"] = case["pipe"]["P2"] | {"build_cost": 3e6}
    unsolved = scene_of(gasblend.load(case), None)
    assert [edge.stroke for edge in unsolved.edges] == ["live", "candidate", "candidate"]
    result = gasblend.solve(case, problem="expansion")
    assert {"P2 (built)", "P3", "Built", "Candidate, not built"} < set(
        texts(gasblend.plot(case, result))
    )
    gasblend.write_report(case, result, "a.html")
    words = section(folder / "a.html", "expansion")
    assert "Build 1 of 2 candidates for 2,000,000 $: pipe P2." in words
    assert "No plan costs less than 2,000,000 $, so the gap is 0.000 %." in words
    assert "P3 B C not built" in section(folder / "a.html", "components")


@pytest.mark.parametrize("outage", ["pipe.P2", "junction.C"])
def test_shedding_shows_who_is_cut_off(folder, outage):
    case = gasblend.edit(branch(), {f"{outage}.status": False})
    result = gasblend.solve(case, shed=True)
    assert {"Town cut off, lacks 20.0 MW", "Cut off"} < set(texts(gasblend.plot(case, result)))
    gasblend.write_report(case, result, "a.html")
    assert "Cut off: Town (20.0 MW)." in section(folder / "a.html", "unserved")
