import re
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from gasblend import Result
from gasblend.case.result import Limit
from gasblend.case.schema import network_tables
from gasblend.report.page import render
from tests.convert.random_cases import random_case
from tests.report.networks import AWKWARD_IDS


class Page(HTMLParser):
    """The tags, the attributes and the tables of a page, as it reads without scripts."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.tables, self.rows = [], set(), {}, []
        self.cell = None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}
        if (name := dict(attributes).get("id", "")).startswith("table-"):
            self.rows = self.tables[name.removeprefix("table-")] = []
        elif tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.cell = []

    def handle_data(self, data):
        if self.cell is not None:
            self.cell.append(data)

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self.rows[-1].append(" ".join(self.cell))
            self.cell = None
        elif tag == "table":
            self.rows = []

    def column(self, table, heading):
        head, *rows = self.tables[table]
        return {row[0]: row[head.index(heading)] for row in rows}


def test_the_tables_are_in_bar_per_cent_and_megawatts(every_table):
    page, state = Page(render(*every_table)), every_table[1].state
    assert page.tables.keys() >= {*network_tables(), "consumers", "suppliers", "binding"}
    assert page.column("junction", "Pressure bar")["A"] == "50.00"
    assert page.column("receipt", "Hydrogen %")["H2"] == "100.0"
    assert page.column("delivery", "Energy MW")["D1"] == "500.0"
    power = float(page.column("compressor", "Power MW")["C1"])
    assert power == pytest.approx(state["compressor"]["C1"]["power"] / 1e6, rel=1e-3)
    assert page.column("binding", "Set at")["D1"] == "500 MW"


def test_what_is_undefined_backwards_or_out_of_service_says_so(every_table):
    page = Page(render(*every_table))
    assert page.column("junction", "Hydrogen %")["I"] == "–"
    assert page.column("junction", "In service")["J"] == "no"
    assert page.column("pipe", "Flow kg/s")["back"].startswith("-")
    assert page.column("valve", "State")["shut"] == "closed"


def test_ids_are_text_and_the_page_refers_to_nothing_outside(awkward):
    html = render(*awkward)
    page = Page(html)
    assert list(page.column("junction", "Id")) == AWKWARD_IDS
    assert page.tags.count("script") == 2
    assert not {"src", "onerror", "onmouseover"} & page.attributes
    assert not {"img", "link", "iframe"} & {*page.tags}
    assert not re.search(r'https?:|url\(|@import|href="[^#]', html)


def test_the_bound_and_the_gap_show_where_there_are_any(eight_node):
    case, result = eight_node
    assert "Proved bound" not in render(case, replace(result, bound=None, gap=None))
    html = render(case, replace(result, bound=90.354, gap=0.01))
    assert "<dt>Proved bound</dt><dd>90.3540" in html
    assert "<dt>Gap</dt><dd>1.000" in html


def test_a_result_without_a_state_shows_the_limits_to_move(eight_node):
    ways = ((Limit("junction.J5.p_min", 30e5, 27.5e5),), (Limit("no.such.limit", 1, 2),))
    html = render(eight_node[0], Result(status="infeasible", relaxations=ways, message="Too <far>"))
    page = Page(html)
    assert page.column("relaxation-1", "Move to") == {"J5": "27.5 bar"}
    assert "Pressure bar" not in page.tables["junction"][0]
    assert "Too &lt;far&gt;" in html
    assert "Objective" not in html


@pytest.mark.parametrize("seed", range(15))
def test_any_case_that_meets_the_schema_makes_a_page(seed):
    case = random_case(seed)
    page = Page(render(case, Result(status="no_solution")).encode().decode())
    assert len(page.tables["junction"]) == len(case.junction) + 1
