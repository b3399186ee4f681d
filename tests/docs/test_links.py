import re

import pytest

import gasblend
from tests.docs.pages import PAGES, ROOT, prose


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    text = re.sub(r"`[^`\n]*`", "code", prose(page))
    return [target for target in re.findall(r"\]\(([^)\s]+)\)", text) if "://" not in target]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    broken = []
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= set(links(PAGES[0]))
    shown = {(page.parent / link).resolve() for page in PAGES for link in links(page)}
    assert set((ROOT / "docs" / "images").iterdir()) <= shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_functions_are_called_by_their_exported_names(page):
    called = re.findall(r"\bgasblend\.([\w.]+)\(", page.read_text(encoding="utf-8"))
    assert [name for name in called if name not in gasblend.__all__] == []


def test_the_reference_has_every_exported_name():
    text = (ROOT / "docs" / "reference.rst").read_text(encoding="utf-8")
    assert {"__version__", *re.findall(r"^\.\. auto\w+:: (\w+)", text, re.M)} == set(
        gasblend.__all__
    )


def test_the_citation_names_this_version():
    assert f"\nversion: {gasblend.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
