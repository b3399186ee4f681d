"""GraphML, with what yEd needs to draw it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from gasblend.case.findings import Finding, did_you_mean, error, show
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.convert.format import Document, Source
from gasblend.convert.graphs.drawing import screen_positions
from gasblend.convert.graphs.flatten import add_backup, case_graph, left_out
from gasblend.convert.graphs.network import METADATA_PREFIX, Attributes, Edge, Graph, Node, Point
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
from gasblend.convert.scalars import to_boolean

MOST_DRAWN = 50_000
"""Past this many junctions, yEd's shapes would only swell a file that it cannot open."""
_SHAPE_SIZE = 30
_SHAPES = "yed.shape"
_BOX = ("x", "y", "width", "height")
_SCOPES = {Node: "node", Edge: "edge", Graph: "graph"}
_NAMESPACES = (
    'xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml"'
)


def read(source: Source) -> Document:
    return _Reader().read(source)


def write(case: Case, path: Path) -> list[Finding]:
    return write_result(None, case, path)


def write_result(result: Result | None, case: Case, path: Path) -> list[Finding]:
    graph = case_graph(case, result)
    add_backup(graph)
    escape = Escaper()
    write_lines(path, _lines(graph, escape))
    return escape.findings() + left_out(result)


def _lines(graph: Graph, escape: Escaper) -> Iterator[str]:
    is_drawn = len(graph.nodes) <= MOST_DRAWN
    points = screen_positions(graph, 4 * _SHAPE_SIZE) if is_drawn else {}
    for node in graph.nodes if is_drawn else ():
        node.attributes["label"] = node.key
    yield f"{DECLARATION}<graphml {_NAMESPACES}>\n"
    scopes = {
        "node": column_types(node.attributes for node in graph.nodes),
        "edge": column_types(edge.attributes for edge in graph.edges),
        "graph": column_types([graph.attributes]),
    }
    keys = _key_ids(scopes, escape)
    for scope, types in scopes.items():
        for name, kind in types.items():
            key = keys[scope][name]
            # Without its default, igraph and yEd would take a missing status for false.
            is_status = name.rpartition(".")[2] == "status" and METADATA_PREFIX not in name
            end = "><default>true</default></key>" if is_status and kind == "boolean" else "/>"
            title = escape(name)
            yield f'  <key id="{key}" for="{scope}" attr.name="{title}" attr.type="{kind}"{end}\n'

    def data(scope: str, attributes: Attributes, indent: str = "      ") -> str:
        ids = keys[scope]
        return "".join(
            [f'{indent}<data key="{ids[k]}">{escape(v)}</data>\n' for k, v in attributes.items()]
        )

    if is_drawn:
        yield f'  <key id="{_SHAPES}" for="node" yfiles.type="nodegraphics"/>\n'
    yield '  <graph edgedefault="directed">\n' + data("graph", graph.attributes, "    ")
    for node in graph.nodes:
        name = escape(node.key)
        # The shape comes first: networkx takes x and y from it unless later data states them.
        shape = _shape(name, points.get(node.key)) if is_drawn else ""
        yield f'    <node id="{name}">\n{shape}{data("node", node.attributes)}    </node>\n'
    for edge in graph.edges:
        ends = f'source="{escape(edge.source)}" target="{escape(edge.target)}"'
        body = data("edge", edge.attributes)
        yield f'    <edge id="{escape(edge.key)}" {ends}>\n{body}    </edge>\n'
    yield "  </graph>\n</graphml>\n"


def _key_ids(scopes: dict[str, dict[str, str]], escape: Escaper) -> dict[str, dict[str, str]]:
    """Keys named after their attributes, and distinct in any letter case, as Gephi needs."""
    taken: set[str] = set()
    keys: dict[str, dict[str, str]] = {scope: {} for scope in scopes}
    for scope, names in scopes.items():
        for name in names:
            key = re.sub(r"[^\w.]", "", name)
            while key.lower() in taken:
                key = f"{scope}.{key}"
            taken.add(key.lower())
            keys[scope][name] = escape(key)
    return keys


def _shape(label: str, point: Point | None) -> str:
    geometry = ""
    if point is not None:
        left, top = point[0] - _SHAPE_SIZE / 2, -point[1] - _SHAPE_SIZE / 2
        size = f'width="{_SHAPE_SIZE}" height="{_SHAPE_SIZE}"'
        geometry = f'<y:Geometry x="{left:.2f}" y="{top:.2f}" {size}/>'
    shape = f"<y:ShapeNode>{geometry}<y:NodeLabel>{label}</y:NodeLabel></y:ShapeNode>"
    return f'      <data key="{_SHAPES}">{shape}</data>\n'


class _Reader(XmlReader):
    root = "graphml"

    def __init__(self) -> None:
        super().__init__()
        self.columns: dict[str, tuple[str, Convert] | None] = {}
        """By key id; None for the keys under which yEd keeps its drawing."""
        self.scoped: dict[tuple[str, str], tuple[str, Convert]] = {}
        """networkx can give a node's and an edge's key the same id."""
        self.key: tuple[str, str] | None = None
        self.open: list[Node | Edge] = []
        self.groups: list[Node] = []
        self.graph_defaults: Attributes = {}
        self.labels: dict[int, str] = {}
        """What yEd shows on the open nodes and edges, by their id()."""
        self.directed = [False]
        self.data_key = ""
        self.data_depth = 0
        """That of the open <data>, inside which the tags of GraphML mean nothing."""

    def start_key(self, attributes: dict[str, str]) -> None:
        key = self.required(attributes, "id", "key")
        self.key = (attributes.get("for", "all"), key)
        if "yfiles.type" in attributes:
            self.columns[key] = None
            return
        name = unescape(attributes.get("attr.name", attributes["id"]))
        column = (name, converter(attributes.get("attr.type")))
        earlier = self.scoped.get(self.key, column)[0]
        if earlier != column[0]:
            self.refuse(f"The key {show(key)} is declared twice. Give each its own id.")
        self.columns[key] = self.scoped[self.key] = column

    def end_key(self) -> None:
        self.key = None

    def start_default(self, attributes: dict[str, str]) -> None:
        if not self.data_depth:
            self.collect()

    def end_default(self) -> None:
        if self.data_depth:
            return
        text = self.collected()
        if self.key in self.scoped and text.strip():
            name, convert = self.scoped[self.key]
            if self.key[0] in ("node", "all"):
                self.graph.node_defaults[name] = convert(text)
            if self.key[0] in ("edge", "all"):
                self.graph.edge_defaults[name] = convert(text)
            if self.key[0] == "graph":
                self.graph_defaults[name] = convert(text)

    def start_graph(self, attributes: dict[str, str]) -> None:
        if not self.open:
            self.count_graph()
        elif isinstance(self.open[-1], Node):
            self.groups.append(self.open[-1])
        stated = attributes.get("edgedefault", "").strip().lower()
        self.directed.append(stated == "directed" if stated else self.directed[-1])

    def end_graph(self) -> None:
        self.directed.pop()

    def end_graphml(self) -> None:
        self.graph.attributes = self.graph_defaults | self.graph.attributes
        if self.groups:  # A group is a frame round other nodes, unless edges end at it.
            ends = {end for edge in self.graph.edges for end in (edge.source, edge.target)}
            frames = {group.key for group in self.groups} - ends
            self.graph.nodes = [node for node in self.graph.nodes if node.key not in frames]

    def start_node(self, attributes: dict[str, str]) -> None:
        if not self.data_depth:
            name = self.required(attributes, "id", "node")
            node = Node(name, {}, self.parser.CurrentLineNumber)
            self.graph.nodes.append(node)
            self.open.append(node)

    def start_edge(self, attributes: dict[str, str]) -> None:
        if self.data_depth:
            return
        stated = attributes.get("directed")
        edge = Edge(
            unescape(attributes.get("id", "")) or None,
            {},
            self.required(attributes, "source", "edge"),
            self.required(attributes, "target", "edge"),
            self.directed[-1] if stated is None else to_boolean(stated, False),
            self.parser.CurrentLineNumber,
        )
        self.graph.edges.append(edge)
        self.open.append(edge)

    def end_node(self) -> None:
        if self.data_depth:
            return
        closed = self.open.pop()
        label = self.labels.pop(id(closed), None)
        if label and label != str(closed.attributes.get("label")).strip():
            closed.attributes["label"] = label

    end_edge = end_node

    def start_hyperedge(self, attributes: dict[str, str]) -> None:
        self.refuse("A hyperedge cannot be a pipe. Use edges that join two nodes each.")

    def start_data(self, attributes: dict[str, str]) -> None:
        if not self.data_depth:
            self.data_depth = self.depth
            self.data_key = unescape(attributes.get("key", ""))
            self.collect()

    def end_data(self) -> None:
        if self.depth != self.data_depth:
            return
        self.data_depth = 0
        text, key = self.collected(), self.data_key
        if key not in self.columns:
            advice = did_you_mean(key, self.columns) or " Declare it above the graph."
            message = f"There is no <key> with the id {show(key)}.{advice}"
            self.findings.append(error("invalid-graph", (), message, self.line))
            self.columns[key] = None
        if (column := self.columns[key]) is None:
            return
        owner = self.open[-1] if self.open else self.graph
        name, convert = self.scoped.get((_SCOPES[type(owner)], key), column)
        self.store(owner.attributes, name, convert(text))

    def start_geometry(self, attributes: dict[str, str]) -> None:
        if self.open and isinstance(node := self.open[-1], Node):
            with suppress(ValueError):
                x, y, width, height = (float(attributes.get(name, 0)) for name in _BOX)
                node.drawn = (x + width / 2, -(y + height / 2))

    def start_nodelabel(self, attributes: dict[str, str]) -> None:
        self.collect()

    def end_nodelabel(self) -> None:
        if (label := self.collected().strip()) and self.open:
            self.labels.setdefault(id(self.open[-1]), unescape(label))

    start_edgelabel, end_edgelabel = start_nodelabel, end_nodelabel
