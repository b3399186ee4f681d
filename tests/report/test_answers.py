"""What a report opens with, and the units that pictures and pages are in."""

import html
import re

import pytest

import gasblend
from gasblend.report.page import render
from gasblend.report.settlement import why_unsettled
from gasblend.study.shown import Shown
from tests.report.networks import branch, capacities
from tests.report.test_page import Page

approx = pytest.approx
NORMAL_HYDROGEN = 101325 / 1090**2 * 288.706 / 273.15
"""kg in a cubic metre at 0 °C, by the default speed of sound and temperature."""


def answers(page):
    found = re.findall(r'<article id="answer-(\w+)".*?</h2>(.*?)</article>', page, re.S)
    return {name: html.unescape(" ".join(re.sub("<.*?>", " ", x).split())) for name, x in found}


def number(text):
    return float(text.replace(",", ""))


@pytest.fixture(scope="module")
def blended():
    """Free hydrogen enters at the mill until it is 2 % by mass of the 50 MW that are taken."""
    case = branch()
    case["receipt"]["Ely"] = {"junction_id": "B", "h2_fraction": 1}
    case["junction"]["C"] = case["junction"]["C"] | {"h2_max": 0.05}
    return gasblend.load(case), gasblend.solve(case, starts=1)


MASS = 50 / (0.02 * 141.8 + 0.98 * 44.2)


def test_a_dispatch_opens_with_hydrogen_quality_and_limits(blended):
    found = answers(render(*blended))
    assert list(found) == ["hydrogen", "quality", "limits"]
    energy = 0.02 * MASS * 141.8
    assert found["hydrogen"] == (
        f"{energy:.2f} MW ({0.02 * MASS:.4f} kg/s) of hydrogen, {100 * energy / 50:.2f} % of the "
        "energy supplied. All of it comes from Ely at B."
    )
    assert found["quality"].startswith("Within the limits at both customers. At a limit: Mill.")
    assert "Mill is at its maximum of 2 % by mass" in found["quality"]
    raised = gasblend.solve(gasblend.edit(blended[0], {"junction.B.h2_max": 0.0201}), starts=1)
    told = re.match(
        r"The hydrogen limit at B, 2 % by mass: raising it gains (\S+)", found["limits"]
    )
    assert float(told[1]) == approx((raised.objective - blended[1].objective) / 0.01, rel=1e-2)


def test_a_scan_and_a_day_open_with_their_own_answers(blended, passing_slug, tmp_path):
    gasblend.write_report(blended[0], [blended[1], capacities([("B", 4.0)])], tmp_path / "a.html")
    assert next(iter(answers((tmp_path / "a.html").read_text("utf-8")))) == "capacity"
    day = answers(render(*passing_slug))
    assert next(iter(day)) == "horizon"
    assert "It flows for 1 h" in day["hydrogen"]
    assert day["quality"].startswith("Beyond a limit at 1 of 1 customer")
    assert "with 2 % by mass against a maximum of 1 % by mass" in day["quality"]
    assert day["limits"].startswith("1 limit is broken. The hydrogen limit at B")


def test_a_page_is_in_the_units_and_the_currency_of_its_case(blended):
    case = gasblend.edit(blended[0], {"units": "eu", "currency": "EUR"})
    text = render(case, blended[1])
    page = Page(text)
    assert page.column("junction", "Pressure barg")["A"] == "48.99"
    volume = 3600 * 0.02 * MASS / NORMAL_HYDROGEN
    for table in ("sources", "suppliers", "receipt"):
        assert number(page.column(table, "Injection Nm³/h")["Ely"]) == approx(volume, abs=0.5)
    offer = number(page.column("suppliers", "Offer price EUR/MWh")["Gas"])
    assert offer == approx(0.2 / 44.2 * 3600, rel=1e-3)
    paid, price = (page.column("consumers", x)["Mill"] for x in ("Payment EUR/h", "Price EUR/MWh"))
    assert number(paid) == approx(30 * number(price), rel=1e-3)
    shown = re.sub("<script.*?</script>|<style.*?</style>|<.*?>", " ", text, flags=re.S)
    assert not re.search(r"\$|kg/s|\d bar\b|MJ", shown)


def test_maps_and_panels_are_in_the_units_of_their_case(blended, passing_slug):
    case = gasblend.edit(blended[0], {"units": "us", "currency": "USD"})
    texts = [text.get_text() for text in gasblend.plot(case, blended[1]).axes[0].texts]
    # 50 bar are 725.19 psia, and a MW is 81.89 MMBtu a day.
    assert {"Gauge pressure [psig]", "710.49 psig", "Town takes 1,638 MMBtu/d"} <= set(texts)
    assert not re.search(r"\$|kg/s|bar|MW", " ".join(texts))
    scan = gasblend.plot(case, capacities([("B", 4.0)]))
    assert "328 MMBtu/d" in [text.get_text() for text in scan.axes[0].texts]
    day = gasblend.edit(passing_slug[0], {"units": "eu"}), passing_slug[1]
    (axes,) = gasblend.plot(*day, columns="junction.A.pressure").axes
    assert axes.get_title("left") == "Junction pressure [barg]"
    assert axes.lines[0].get_ydata() == approx(50 - 1.01325)


def test_a_sweep_is_drawn_in_volumes_only_where_it_knows_the_gas(blended):
    case = gasblend.edit(blended[0], {"units": "eu"})
    sweep = gasblend.sweep(case, {"junction.B.h2_max": [0.02]}, starts=1)
    volume = 3600 * 0.02 * MASS / NORMAL_HYDROGEN
    assert Shown(sweep).column("receipt.Ely.injection") == ("Nm³/h", approx([volume], rel=2e-4))
    flows = [Shown(sweep).column(f"{x}.flow")[1][0] for x in ("pipe.P1", "pipe.P2")]
    assert flows[1] == approx(0.4 * (flows[0] + volume), rel=1e-3)
    narrow = gasblend.sweep(case, {"junction.B.h2_max": [0.02]}, columns=["pipe.P2.flow"], starts=1)
    assert Shown(narrow).column("pipe.P2.flow") == ("kg/s", approx([0.4 * MASS], rel=1e-4))


def test_prices_in_any_step_are_enough_to_settle():
    last = {"junction": {"A": {"h2_fraction": 0.0, "blend_price": None}}}
    for prices, is_settled in (([0.2, None], True), ([None, None], False)):
        series = {"junction.A.h2_fraction": [0.0, 0.0], "junction.A.blend_price": prices}
        result = gasblend.Result(status="locally_optimal", state=last, series=series)
        assert (why_unsettled(result) is None) == is_settled
