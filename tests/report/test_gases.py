"""Gas quality, origins and shadow prices in colours, on the page and in the terminal."""

import html
import re

import pytest

import gasblend
from gasblend.report import page as report_page
from gasblend.report.colouring import colouring
from tests.report import networks
from tests.solving.cases import line

approx = pytest.approx


def values(solved, color):
    colours = colouring(*solved, color)
    return {name: value for (_, name), value in zip(colours.keys, colours.values, strict=True)}


def rows(page, name):
    table = page.partition(f'id="table-{name}"')[2].partition("</table>")[0]
    found = (re.findall(r"<td[^>]*>(.*?)</td>", row) for row in table.split("<tr")[2:])
    return {html.unescape(first): list(map(html.unescape, rest)) for first, *rest in found}


def test_colours_show_the_gas_that_is_there(several_gases):
    # The field has 86 % methane, of 891.51 kJ/mol, in nitrogen. Z is 0.9983.
    gross = 0.86 * 891.51 / 23.6448 / 0.9983
    density = (0.86 * 16.04246 + 0.14 * 28.0134) / 28.96546 * 0.999595 / 0.9983
    expected = {
        "calorific-value": gross,
        "relative_density": density,
        "Wobbe": gross / density**0.5,
        "co2": 1e3 * 44.0095 / 891.51,
        "gas_price.lean": 0.2,
        "origin.well": 100,
        "origin.receipt.ship": 0,
    }
    assert {c: values(several_gases, c)["field"] for c in expected} == approx(expected, rel=1e-4)


def test_the_shares_follow_the_flows_that_meet(several_gases):
    flows = several_gases[1].pipe["flow"]
    shares = [values(several_gases, f"origin.{name}")["town"] for name in ("ship", "well", "farm")]
    assert shares == approx([100 * x / flows["spur"] for x in (flows["trunk"], flows["feeder"], 2)])


def test_what_has_no_gas_or_runs_backwards_is_coloured_rightly(every_table):
    assert values(every_table, "velocity")["back"] > 0 > every_table[1].pipe["flow"]["back"]
    for color in ("co2", "origin.S"):
        assert [name for name, v in values(every_table, color).items() if v is None] == ["I", "J"]


def test_a_shadow_price_is_for_the_unit_that_is_shown(several_gases, tmp_path):
    case, result = several_gases
    raised = gasblend.solve(gasblend.edit(case, {"junction.mill.p_min": 48.1e5}), starts=1)
    prices = values(several_gases, "shadow_price.p_min")
    assert prices["mill"] == approx((raised.objective - result.objective) / 0.1, rel=1e-2)
    assert prices["town"] == 0
    gasblend.plot(case, result, tmp_path / "a.svg", color="wobbe_index")
    drawn = (tmp_path / "a.svg").read_text("utf-8")
    assert f"p_min: {prices['mill']:.3g} $/s per bar" in drawn
    assert "At a quality limit" in drawn


@pytest.mark.parametrize(
    ("color", "advice"),
    [("gas_price.laen", '"lean"'), ("origin.x", "receipt.ship"), ("origin", "origin.SUPPLIER")],
)
def test_a_colour_that_the_case_lacks_is_refused(several_gases, color, advice):
    with pytest.raises(gasblend.UsageError, match=advice):
        gasblend.plot(*several_gases, color=color)


def test_the_page_lists_gases_deliveries_and_shadow_prices(several_gases):
    page = report_page.render(*several_gases)
    gases = rows(page, "gases")
    assert list(gases) == ["bio", "lean", "lng", "(hydrogen)"]
    assert (gases["bio"][0], gases["bio"][3]) == ("36.70", "0.5800")
    assert gases["lean"][-2:] == ["Field gas", "methane 86, nitrogen 14"]
    homes = rows(page, "delivered")["homes"]
    assert homes[3] == "48.00"
    assert re.fullmatch(r"ship [\d.]+ %, well [\d.]+ %, farm 10 %", homes[-1])
    assert rows(page, "gas-prices")["field"][1] == "0.2000"
    assert re.fullmatch(r"-0\.\d+ \$/s per MJ/m3", rows(page, "binding")["town"][2])
    assert "of which for the compressors' fuel" in page


def test_a_large_page_offers_the_largest_suppliers_and_the_one_asked_for(
    several_gases, monkeypatch
):
    monkeypatch.setattr(report_page, "MOST_SHADES", 1)
    page = report_page.render(*several_gases, color="origin.H2")
    offered = re.findall(r"( selected)?>Gas from receipt (\w+), by mass</option>", page)
    assert offered == [("", "ship"), ("", "well"), ("", "farm"), (" selected", "H2")]


def test_ids_of_gases_and_suppliers_stay_text(tmp_path):
    data = networks.chain(networks.AWKWARD_IDS[:3]) | {"version": "1.1"}
    data["gas_type"] = {name: {"composition": {"methane": 1}} for name in networks.AWKWARD_IDS}
    case = gasblend.load(data | {"gas": {"default_type": "methane"}})
    result = gasblend.solve(case, starts=1)
    page = report_page.render(case, result, f"origin.receipt.{networks.AWKWARD_IDS[0]}")
    assert (page.count("<script"), "<img" in page) == (2, False)
    gasblend.plot(case, result, tmp_path / "a.png", color=f"gas_price.{networks.AWKWARD_IDS[3]}")


def test_the_terminal_gets_narrow_tables(several_gases, cli, tmp_path):
    gasblend.save(several_gases[0], tmp_path / "case.json")
    printed = cli("solve", tmp_path / "case.json", "--starts", 1).stdout
    assert max(map(len, printed.splitlines())) <= 120
    assert re.search(r"\nhomes +0 +[\d.]+ +48\.00 .* ship [\d.]+ %, well", printed)
    assert re.search(r"wobbe_min: town \(-0\.\d+ \$/s per MJ/m3\)", printed)
    assert all(words in printed for words in ("head [kJ/kg]", "fuel [kg/s]", "gas_price [$/kg]"))


def test_the_terminal_leaves_out_what_says_nothing(cli, tmp_path):
    assert not re.search("head|fuel|gas_price", cli("solve", "single-pipe", "--starts", 1).stdout)
    gasblend.save(gasblend.load(line()), tmp_path / "case.json")
    printed = cli("solve", tmp_path / "case.json").stdout
    assert "delivered" not in printed
    # A further MW is worth its bid less the gas that it takes.
    assert f"energy_max: D ({0.02 - 0.2 / 44.2:.3g} $/s per MW)" in printed
