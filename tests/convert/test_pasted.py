"""Files that have been through a chat, a browser or another program on their way."""

import json

import pytest

import gasblend
from gasblend.case import jsontext
from tests.convert.sheets import errors_of


def as_markdown(text):
    lines = [f"| {line.replace(',', ' | ')} |" for line in text.splitlines()]
    lines.insert(1, "|" + " :-- |" * (lines[0].count("|") - 1))
    return "\n".join(lines)


def with_pipes(tmp_path, change):
    gasblend.save(gasblend.load("eight-node"), tmp_path / "tables")
    file = tmp_path / "tables" / "pipe.csv"
    file.write_text(change(file.read_text()))
    return file.parent


PASTED = {
    "fenced": lambda text: f"```csv\n{text}```\n",
    "half a fence": lambda text: f"{text}```",
    "markdown": as_markdown,
    "header again": lambda text: text + text.splitlines()[0],
    "each line one cell": lambda text: "".join(f'"{line}"\n' for line in text.splitlines()),
}


@pytest.mark.parametrize("change", PASTED.values(), ids=PASTED)
def test_a_pasted_table_reads_like_a_clean_one(tmp_path, change):
    assert gasblend.load(with_pipes(tmp_path, change)) == gasblend.load("eight-node")


def test_a_fence_inside_a_cell_is_text(tmp_path):
    case = gasblend.edit(gasblend.load("eight-node"), {"pipe.P1.name": "a\n```\nb"})
    gasblend.save(case, tmp_path / "tables")
    assert gasblend.load(tmp_path / "tables") == case


def test_a_footnote_is_one_error(tmp_path):
    (finding,) = errors_of(with_pipes(tmp_path, lambda text: f"{text}Source: the operator"))
    assert (finding.code, finding.place) == ("missing-field", "pipe.csv, cell A7")
    assert "start a note with #" in finding.message


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("case.m", "<!DOCTYPE html>\n<html></html>", "web page"),
        ("case.zip", "version https://git-lfs.github.com/spec/v1", "Git LFS"),
        ("case.graphml", "```xml\n<graphml/>\n```", "backticks"),
        ("case.dot", "digraph {}", "does not read it"),
        ("case.json.gz", "\x1f", "Unpack it"),
    ],
)
def test_a_file_that_is_something_else_is_named(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    (finding,) = errors_of(tmp_path / name)
    assert finding.code == "unknown-format"
    assert cause in finding.message


def test_a_syntax_error_comes_with_the_code_page_that_was_assumed(tmp_path):
    (tmp_path / "case.json").write_bytes('{"name": "表オ"}'.encode("cp932"))
    assert [f.code for f in gasblend.validate(tmp_path / "case.json")] == ["encoding", "syntax"]


@pytest.mark.parametrize(
    "ends",
    [
        {"source": 1.0, "target": 2.0},
        {"source": 1, "target": 2, "fr_junction": 1.0},
        {"source": {"id": 1, "index": 0}, "target": {"id": 2, "index": 1}},
    ],
)
def test_the_ends_of_an_edge_as_pandas_and_d3_leave_them(tmp_path, ends):
    nodes = [{"id": name, "p_min": 1e6, "p_max": 7e6} for name in (1, 2)]
    edge = ends | {"length": 1e4, "diameter": 0.5, "friction_factor": 0.01}
    path = tmp_path / "graph.json"
    path.write_text(json.dumps({"directed": True, "nodes": nodes, "edges": [edge]}))
    (pipe,) = gasblend.load(path).pipe.values()
    assert (pipe.fr_junction, pipe.to_junction) == ("1", "2")


def test_node_link_json_is_parsed_once_and_still_refuses_a_repeated_key(monkeypatch):
    text = '{"nodes": [{"id": 1, "metadata": {"a": 1}}], "edges": [{"source": 1, "key": 1}]}'
    with pytest.raises(gasblend.CaseError, match="duplicate-id"):
        jsontext.parse_json(text.replace("key", "source"))
    monkeypatch.delattr(jsontext, "_mark_repeats")
    assert jsontext.parse_json(text) == json.loads(text)
