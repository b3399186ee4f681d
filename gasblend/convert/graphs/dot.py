"""DOT, written for Graphviz: a labelled picture that also carries every field."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gasblend.case.files import write_text
from gasblend.case.findings import Finding, note, show, warning
from gasblend.case.records import Case
from gasblend.case.result import Result, State
from gasblend.case.schema import trader_tables
from gasblend.convert.graphs.drawing import screen_positions
from gasblend.convert.graphs.flatten import case_graph, left_out
from gasblend.convert.graphs.network import ID, TABLE, Attributes, Edge, Graph, Node

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")
_LONGEST_STRING = 2000
"""Graphviz refuses a string past 16 kB, but joins shorter ones."""
_LONGEST_LABEL = 40
_MOST_LISTED = 6
_BLUE, _GREEN, _ORANGE, _GREY = "#dbe9f6", "#d9f0d3", "#fee6ce", "#999999"


def write(case: Case, path: Path) -> list[Finding]:
    return write_result(None, case, path)


def write_result(result: Result | None, case: Case, path: Path) -> list[Finding]:
    graph, lost = case_graph(case.replace(series=None), result), left_out(result)
    if case.series and not lost:
        lost.append(warning("lost-field", ("series",), "A drawing in DOT leaves out the series."))
    write_text(path, "".join(_lines(graph, _attached(case, result.state if result else {}))))
    items: list[Graph | Node | Edge] = [graph, *graph.nodes, *graph.edges]
    for value in (value for item in items for value in item.attributes.values()):
        if isinstance(value, str) and ("\\" in value or _CONTROL.search(value)):
            message = (
                f"DOT cannot hold text such as {show(value)} as it is: backslashes are doubled, "
                "and control characters are written like \\x07."
            )
            return [note("escaped-text", (), message), *lost]
    return lost


def _lines(graph: Graph, attached: dict[str, list[str]]) -> Iterator[str]:
    points = screen_positions(graph, 220)
    yield f"digraph {_quoted(graph.attributes.get('name', 'case'))} {{\n"
    yield f"  graph [{_listed(graph.attributes | {'rankdir': 'LR'})}];\n"
    yield '  node [shape=box, style="rounded,filled", fontname=Helvetica, fontsize=10];\n'
    yield "  edge [fontname=Helvetica, fontsize=9];\n"
    for node in graph.nodes:
        look = _node_look(node, attached.get(node.key, []))
        if node.key in points:
            look["pos"] = "{:.1f},{:.1f}".format(*points[node.key])
        yield f"  {_quoted(node.key)} [{_listed(look | node.attributes)}];\n"
    largest = max((abs(edge.attributes.get("flow", 0)) for edge in graph.edges), default=0)
    for edge in graph.edges:
        attributes = _listed(_edge_look(edge, largest) | edge.attributes)
        yield f"  {_quoted(edge.source)} -> {_quoted(edge.target)} [{attributes}];\n"
    yield "}\n"


def _attached(case: Case, state: State) -> dict[str, list[str]]:
    """By junction, a line of its label for each receipt, delivery and the like."""
    lines = defaultdict(list)
    for table in trader_tables():
        for name, row in getattr(case, table).items():
            values = state.get(table, {}).get(name, {})
            flow = values.get("injection", values.get("withdrawal"))
            amount = "" if flow is None else f": {_flow(flow)}"
            lines[row.junction_id].append(f"{table} {_short(name)}{amount}")
    return lines


def _node_look(node: Node, attached: list[str]) -> Attributes:
    values = node.attributes
    lines = [_short(node.key)]
    if "pressure" in values:
        lines.append(f"{values['pressure'] / 1e5:.1f} bar")
    if "h2_fraction" in values:
        lines.append(f"{100 * values['h2_fraction']:.1f} % H2 by mass")
    if "energy_price" in values:
        lines.append(f"{values['energy_price']:.3g} $/MJ")
    lines += attached[:_MOST_LISTED]
    if len(attached) > _MOST_LISTED:
        lines.append(f"and {len(attached) - _MOST_LISTED} more")
    fill = _GREEN if "receipt.id" in values else _ORANGE if attached else _BLUE
    look: Attributes = {"label": lines, "fillcolor": fill}
    if "slack_pressure" in values:
        look["peripheries"] = 2
    if not values.get("status", True):
        look |= {"style": "rounded,dashed", "color": _GREY, "fontcolor": _GREY}
    return look


def _edge_look(edge: Edge, largest_flow: float) -> Attributes:
    values = edge.attributes
    table, name = values[TABLE], _short(values[ID])
    lines = [name if table == "pipe" else f"{table.replace('_', ' ')} {name}"]
    look: Attributes = {"label": lines}
    if "flow" in values:
        lines.append(_flow(values["flow"]))
        look["penwidth"] = round(1 + 2.5 * abs(values["flow"]) / (largest_flow or 1), 2)
    if "c_ratio" in values:
        lines.append(f"ratio {values['c_ratio']:.3f}")
    if table != "pipe":
        look["color"] = "#c0392b" if table == "compressor" else "#6a51a3"
    if values.get("is_bidirectional"):
        look |= {"dir": "both", "arrowtail": "empty"}
    if not values.get("status", True):
        look |= {"style": "dashed", "color": _GREY, "fontcolor": _GREY}
    return look


def _flow(value: float) -> str:
    return f"{round(value, 4) + 0.0:.4g} kg/s"


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"


def _listed(attributes: Attributes) -> str:
    return ", ".join(
        f"{name if name.isidentifier() else _quoted(name)}={_value(value)}"
        for name, value in attributes.items()
    )


def _value(value: Any) -> str:
    if isinstance(value, list):  # The lines of a label, in which Graphviz expands entities.
        lines = (_CONTROL.sub("\ufffd", line).replace("&", "&amp;") for line in value)
        return '"' + "\\n".join(map(_escaped, lines)) + '"'
    return _quoted(str(value).lower() if isinstance(value, bool) else str(value))


def _quoted(text: str) -> str:
    starts = range(0, len(text) or 1, _LONGEST_STRING)
    return " + ".join(f'"{_escaped(text[at : at + _LONGEST_STRING])}"' for at in starts)


def _escaped(text: str) -> str:
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
