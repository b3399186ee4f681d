"""The part of a case that is outside its network, from the attributes of a graph."""

from typing import Any

from gasblend.case.findings import CaseError, Finding, error, note, show, warning
from gasblend.case.schema import blank_case, field_at, table_names
from gasblend.case.versions import to_current
from gasblend.convert.format import section_at
from gasblend.convert.graphs.columns import fold
from gasblend.convert.graphs.network import BACKUP, CASE_PREFIX, EMPTY, ID, Attributes, Graph, Node
from gasblend.convert.graphs.values import is_blank, json_object


def gather_settings(graph: Graph, findings: list[Finding]) -> tuple[Attributes, dict[str, Node]]:
    """The settings under dotted names, and the nodes that held some. They leave ``graph``.

    ``version`` is among them only if the graph came from gasblend.
    """
    for scope, defaults in (("node", graph.node_defaults), ("edge", graph.edge_defaults)):
        if isinstance(stated := graph.attributes.pop(f"{scope}_default", None), dict):
            defaults.update(stated)  # networkx keeps a file's defaults there.
    if graph.attributes.get("mode") in ("static", "dynamic"):
        del graph.attributes["mode"]
    on_nodes, holders, backup = _take_from_nodes(graph, findings)
    found = _dotted(graph.attributes) | on_nodes
    if "format" not in found and "version" not in found:
        found = _restored(graph, backup, findings) | found
    is_ours = backup is not None or str(found.get("format")).startswith("gasblend-")
    if is_ours:
        # A newer file may hold anything, so its version is all that can be judged.
        marker = found.get("format", blank_case()["format"])
        to_current({"format": marker, "version": found.get("version")})
        found.pop("format", None)
    else:
        found |= {f"metadata.{n}": found.pop(n) for n in ("format", "version") if n in found}
    return found, holders


def empty_document(settings: Attributes) -> dict[str, Any]:
    """A case with just the tables and sections that were stated though empty."""
    data = blank_case()
    for path in str(settings.pop(EMPTY, "")).split():
        keys = tuple(path.split("."))
        if path in table_names() or ((field := field_at(keys)) and field.section):
            section_at(data, keys)
    return data


def _take_from_nodes(
    graph: Graph, findings: list[Finding]
) -> tuple[Attributes, dict[str, Node], tuple[Node, Any] | None]:
    def is_setting(name: str) -> bool:
        return fold(name).startswith(CASE_PREFIX) or fold(name) == BACKUP

    names = {name for name in set().union(*(n.attributes for n in graph.nodes)) if is_setting(name)}
    found: Attributes = {}
    holders: dict[str, Node] = {}
    backup = None
    for node in graph.nodes:
        if names.isdisjoint(node.attributes):
            continue
        for name in [name for name in node.attributes if name in names]:
            value, path = node.attributes.pop(name), name.strip()[len(CASE_PREFIX) :]
            if fold(name) == BACKUP:
                backup = backup if is_blank(value) else (node, value)
            elif path not in found or is_blank(found[path]):
                found[path], holders[path] = value, node
            elif not is_blank(value) and value != found[path]:
                message = (
                    f"{name} is {show(value)} here, but {show(found[path])} on "
                    f"node {show(holders[path].key)}. Keep one."
                )
                findings.append(error("conflicting-fields", (), message, node.place))
    for name in [name for name in graph.node_defaults if is_setting(name)]:
        value = graph.node_defaults.pop(name)
        if fold(name) != BACKUP:
            found.setdefault(name.strip()[len(CASE_PREFIX) :], value)
    return _dotted(found), holders, backup


def _restored(graph: Graph, backup: tuple[Node, Any] | None, findings: list[Finding]) -> Attributes:
    if backup is not None:
        node, text = backup
        try:
            settings = json_object(str(text))
        except CaseError as problem:
            message = f"{BACKUP} is damaged: {problem.findings[0].message}"
            raise CaseError(error("invalid-graph", (), message, node.place)) from None
        message = f"The graph has lost its settings, such as the gases; they come from {BACKUP}."
        findings.append(note("settings-restored", (), message, node.place))
        return settings
    if any(ID in node.attributes for node in graph.nodes) or any(
        ID in edge.attributes for edge in graph.edges
    ):
        findings.append(settings_lost("graph"))
    return {}


def settings_lost(holder: str) -> Finding:
    message = (
        f"This {holder} came from gasblend but has lost its settings, so the gases and the price "
        "of compression take their defaults. Restore any others with --set."
    )
    return warning("settings-lost", (), message)


def _dotted(attributes: Attributes, prefix: str = "") -> Attributes:
    """``{"gas": {"temperature": 280}}`` is another way to write ``gas.temperature``."""
    found: Attributes = {}
    for name, value in attributes.items():
        path = prefix + (fold(name) if fold(name) in ("format", "version") else str(name))
        field = field_at(tuple(path.split(".")))
        if isinstance(value, dict) and field and field.section:
            found |= _dotted(value, f"{path}.")
        else:
            found[path] = value
    return found
