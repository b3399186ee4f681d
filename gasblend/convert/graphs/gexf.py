"""GEXF, Gephi's format. It has no graph attributes, so the settings go on a node."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from gasblend.case.findings import Finding, did_you_mean, error, show
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.convert.format import Document, Source
from gasblend.convert.graphs.drawing import position
from gasblend.convert.graphs.flatten import add_backup, anchor, case_graph, left_out
from gasblend.convert.graphs.network import CASE_PREFIX, Attributes, Edge, Graph, Node
from gasblend.convert.graphs.xmlgraph import (
    DECLARATION,
    Convert,
    Escaper,
    XmlReader,
    column_types,
    converter,
    unescape,
    write_lines,
)

_NAMESPACE = "http://www.gexf.net/1.2draft"


def read(source: Source) -> Document:
    return _Reader().read(source)


def write(case: Case, path: Path) -> list[Finding]:
    return write_result(None, case, path)


def write_result(result: Result | None, case: Case, path: Path) -> list[Finding]:
    graph = case_graph(case, result)
    settings = {CASE_PREFIX + name: value for name, value in graph.attributes.items()}
    if graph.nodes:
        holder = anchor(graph)
        holder.attributes |= settings
        add_backup(graph, next((n for n in graph.nodes if n is not holder), holder))
    else:
        graph.node_defaults = settings
    escape = Escaper()
    write_lines(path, _lines(graph, escape))
    return escape.findings() + left_out(result)


def _lines(graph: Graph, escape: Escaper) -> Iterator[str]:
    yield f'{DECLARATION}<gexf xmlns="{_NAMESPACE}" xmlns:viz="{_NAMESPACE}/viz" version="1.2">\n'
    yield "  <meta><creator>gasblend</creator></meta>\n"
    yield '  <graph defaultedgetype="directed" mode="static">\n'
    on_nodes = column_types([graph.node_defaults, *(node.attributes for node in graph.nodes)])
    on_edges = column_types(edge.attributes for edge in graph.edges)
    yield from _declarations("node", on_nodes, graph.node_defaults, escape)
    yield from _declarations("edge", on_edges, {}, escape)
    ids = {name: escape(name) for name in on_nodes | on_edges}

    def values(attributes: Attributes) -> str:
        lines = [
            f'{"":10}<attvalue for="{ids[k]}" value="{escape(v)}"/>\n'
            for k, v in attributes.items()
        ]
        return f"        <attvalues>\n{''.join(lines)}        </attvalues>\n"

    yield "    <nodes>\n"
    for node in graph.nodes:
        name, body = escape(node.key), values(node.attributes)
        if point := position(node):
            body += f'        <viz:position x="{point[0]}" y="{point[1]}" z="0.0"/>\n'
        yield f'      <node id="{name}" label="{name}">\n{body}      </node>\n'
    yield "    </nodes>\n    <edges>\n"
    pairs: dict[tuple[str, str], int] = {}
    for edge in graph.edges:
        pair = (edge.source, edge.target)
        pairs[pair] = pairs.get(pair, 0) + 1
        # Gephi merges parallel edges unless their kinds differ.
        kind = f' kind="parallel {pairs[pair]}"' if pairs[pair] > 1 else ""
        ends = f'source="{escape(edge.source)}" target="{escape(edge.target)}"'
        body = values(edge.attributes)
        yield f'      <edge id="{escape(edge.key)}" {ends}{kind}>\n{body}      </edge>\n'
    yield "    </edges>\n  </graph>\n</gexf>\n"


def _declarations(
    scope: str, types: dict[str, str], defaults: Attributes, escape: Escaper
) -> Iterator[str]:
    yield f'    <attributes class="{scope}" mode="static">\n'
    for name, kind in types.items():
        end = f"><default>{escape(defaults[name])}</default></attribute>" if defaults else "/>"
        yield f'      <attribute id="{escape(name)}" title="{escape(name)}" type="{kind}"{end}\n'
    yield "    </attributes>\n"


class _Reader(XmlReader):
    root = "gexf"

    def __init__(self) -> None:
        super().__init__()
        self.columns: dict[type, dict[str, tuple[str, Convert] | None]] = {Node: {}, Edge: {}}
        self.scope: type = Node
        self.column: tuple[str, Convert] | None = None
        self.open: list[Node | Edge] = []
        self.edge_type = "undirected"

    def start_graph(self, attributes: dict[str, str]) -> None:
        self.count_graph()
        self.edge_type = attributes.get("defaultedgetype", self.edge_type)
        if attributes.get("name"):
            self.graph.attributes["name"] = unescape(attributes["name"])

    def start_attributes(self, attributes: dict[str, str]) -> None:
        self.scope = Edge if attributes.get("class", "").lower() == "edge" else Node

    def start_attribute(self, attributes: dict[str, str]) -> None:
        key = self.required(attributes, "id", "attribute")
        name = unescape(attributes.get("title", attributes["id"]))
        self.column = (name, converter(attributes.get("type")))
        if (self.columns[self.scope].get(key) or self.column)[0] != self.column[0]:
            self.refuse(f"The attribute {show(key)} is declared twice. Give each its own id.")
        self.columns[self.scope][key] = self.column

    def start_default(self, attributes: dict[str, str]) -> None:
        self.collect()

    def end_default(self) -> None:
        text = self.collected()
        if self.column is not None:
            name, convert = self.column
            defaults = self.graph.node_defaults if self.scope is Node else self.graph.edge_defaults
            defaults[name] = convert(text)

    def start_node(self, attributes: dict[str, str]) -> None:
        name = self.required(attributes, "id", "node")
        node = Node(name, _label(attributes), self.parser.CurrentLineNumber)
        self.graph.nodes.append(node)
        self.open.append(node)

    def start_edge(self, attributes: dict[str, str]) -> None:
        kind = attributes.get("type", self.edge_type)
        edge = Edge(
            unescape(attributes.get("id", "")) or None,
            _label(attributes),
            self.required(attributes, "source", "edge"),
            self.required(attributes, "target", "edge"),
            line=self.parser.CurrentLineNumber,
        )
        if kind.strip().lower() not in ("directed", "undirected", "mutual"):
            # networkx puts an edge's attribute "type" here.
            edge.attributes["type"], kind = kind, self.edge_type
        edge.directed = kind.strip().lower() == "directed"
        if "weight" in attributes:
            edge.attributes["weight"] = converter("double")(attributes["weight"])
        self.graph.edges.append(edge)
        self.open.append(edge)

    def end_node(self) -> None:
        self.open.pop()

    end_edge = end_node

    def start_attvalue(self, attributes: dict[str, str]) -> None:
        if not self.open:
            self.refuse("This <attvalue> is in no node or edge.")
        owner = self.open[-1]
        columns = self.columns[type(owner)]
        key = unescape(attributes.get("for") or attributes.get("id", ""))
        if key not in columns and key != "weight":
            advice = did_you_mean(key, columns) or " Declare it under <attributes>."
            message = f"There is no <attribute> with the id {show(key)}.{advice}"
            self.findings.append(error("invalid-graph", (), message, self.line))
            columns[key] = None
        if column := columns.get(key):
            self.store(owner.attributes, column[0], column[1](attributes.get("value", "")))

    def start_position(self, attributes: dict[str, str]) -> None:
        if self.open and isinstance(node := self.open[-1], Node):
            with suppress(KeyError, ValueError):
                node.drawn = (float(attributes["x"]), float(attributes["y"]))


def _label(attributes: dict[str, str]) -> Attributes:
    label = attributes.get("label")
    return {"label": unescape(label)} if label and label != attributes.get("id") else {}
