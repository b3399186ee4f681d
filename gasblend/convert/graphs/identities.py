"""Which component a node or an edge is, after other programs have renamed or added it."""

import re
from collections import Counter
from typing import Any

from gasblend.case.findings import Finding, did_you_mean, error, list_some, note, show
from gasblend.case.schema import edge_tables, fields
from gasblend.convert.graphs.columns import fold, misspelt
from gasblend.convert.graphs.network import ID, TABLE, Edge, Graph, Node
from gasblend.convert.graphs.values import is_blank
from gasblend.convert.scalars import to_id

_NUMBERED = re.compile(r"(n[0-9]+::)*[ne]?[0-9]+")
"""The ids that yEd, igraph, Gephi and networkx make up."""
_TABLE_ATTRIBUTES = (TABLE, "type", "kind", "table", "edge_type")
_SYNONYMS = {
    "pipeline": "pipe",
    "compressorstation": "compressor",
    "controlvalve": "regulator",
}


def junction_ids(graph: Graph, findings: list[Finding]) -> list[str]:
    """A node's own id counts, unless the nodes as a whole have been numbered afresh."""
    nodes = graph.nodes
    stated = [_text(node.attributes.pop(ID, None)) for node in nodes]
    renamed = [
        (n, name) for n, name in zip(nodes, stated, strict=True) if name not in (None, n.key)
    ]
    renumbered = 2 * len(renamed) > len(stated) - stated.count(None) and all(
        _NUMBERED.fullmatch(node.key) for node in nodes
    )
    ids = []
    for node, name in zip(nodes, stated, strict=True):
        chosen = node.key
        if renumbered:
            chosen = name or _text(node.attributes.get("label")) or node.key
        _drop_echoes(node, node.key, name, chosen)
        ids.append(chosen)
    if renamed and not renumbered:
        findings += _overruled([(node, name, node.key) for node, name in renamed], set(ids))
    return ids


def edge_ids(
    graph: Graph, tables: list[str], junctions: set[str], findings: list[Finding]
) -> list[str | None]:
    """None for an edge that has no id but a made-up number, which it may share."""
    stated = [_text(edge.attributes.pop(ID, None)) for edge in graph.edges]
    _drop_borrowed_ids(graph, stated, junctions)
    keys = [_keys(edge) for edge in graph.edges]
    uses = Counter(zip(tables, stated, strict=True))
    agreeing = sum(name in own for name, own in zip(stated, keys, strict=True))
    numbers_count = 2 * agreeing > len(stated) - stated.count(None)
    firsts = [(table, own[0]) for table, own in zip(tables, keys, strict=True) if own]
    numbers_name = not any(stated) and len(set(firsts)) == len(firsts)
    ids: list[str | None] = []
    overruled: list[tuple[Node | Edge, str | None, str]] = []
    for edge, table, name, own in zip(graph.edges, tables, stated, keys, strict=True):
        others = [key for key in own if key != name]
        chosen = next((key for key in others if not _NUMBERED.fullmatch(key)), None)
        if chosen is None and others:
            if name is None:
                is_id = numbers_name or (numbers_count and others[0] not in ("0", "1"))
                is_id = is_id and (table, others[0]) not in uses
            else:  # A copy of edge 7 under the key 8.
                is_id = numbers_count and uses[table, name] > 1 and bool(_NUMBERED.fullmatch(name))
            chosen = others[0] if is_id else None
        if chosen and name:
            overruled.append((edge, name, chosen))
        ids.append(chosen or name)
        _drop_echoes(edge, edge.key, name, chosen)
    findings += _overruled(overruled, set(ids))
    return ids


def edge_table(edge: Edge, graph: Graph, findings: list[Finding]) -> str:
    """The table that the edge names, else the one that its attributes fit; a pipe will do."""
    attributes = edge.attributes
    if isinstance(stated := attributes.get(TABLE), str) and stated in edge_tables():
        return str(attributes.pop(TABLE))
    known = {table.replace("_", ""): table for table in edge_tables()} | _SYNONYMS
    for name, value in [*attributes.items(), *graph.edge_defaults.items()]:
        if fold(name) not in _TABLE_ATTRIBUTES or not isinstance(value, str) or is_blank(value):
            continue
        word = fold(value).replace("_", "")
        if word in known:
            attributes.pop(name, None)
            return known[word]
        if fold(name) == TABLE or misspelt(word, known):
            advice = did_you_mean(value, edge_tables()) or f" Known: {', '.join(edge_tables())}."
            message = f"The {name} {show(value)} is no kind of edge.{advice}"
            findings.append(error("unknown-choice", (), message, edge.place))
            return ""
    table, colon, _ = (edge.key or "").partition(":")
    return table if colon and table in edge_tables() else _best_fit(edge, findings)


def _best_fit(edge: Edge, findings: list[Finding]) -> str:
    names = {fold(name) for name, value in edge.attributes.items() if not _is_gap(value)}
    # "state" is as likely to be Texas as a valve's.
    telling = names - {"state"} if "length" in names else names
    scores = {table: len(telling & fields(table).keys()) for table in edge_tables()}
    best = [table for table, score in scores.items() if score == max(scores.values())]
    if "pipe" in best:
        # A compressor may well have a length, but no pipe has a pressure ratio.
        return "compressor" if "c_ratio_max" in names else "pipe"
    if len(best) > 1:
        message = f"This could be a {' or a '.join(best)}. Say which in the attribute {TABLE}."
        findings.append(error("missing-field", (), message, edge.place))
        return ""
    return best[0]


def _is_gap(value: Any) -> bool:
    return is_blank(value) or (isinstance(value, float) and value != value)


def _drop_borrowed_ids(graph: Graph, stated: list[str | None], junctions: set[str]) -> None:
    """igraph reads GraphML so that the edges get the ids of the nodes."""
    pairs = [
        (key, name)
        for edge, name in zip(graph.edges, stated, strict=True)
        if name and (key := _text(edge.attributes.get("id")))
    ]
    if 2 * sum(key != name and key in junctions for key, name in pairs) > len(pairs) > 0:
        for edge in graph.edges:
            edge.attributes.pop("id", None)


def _keys(edge: Edge) -> list[str]:
    """What the edge is called, apart from its component_id. networkx has three places for it."""
    found = []
    attributes = edge.attributes
    for value in (attributes.pop("id", None), attributes.pop("networkx_key", None), edge.key):
        if key := _text(value):
            table, _, rest = key.partition(":")
            found.append(rest if rest and table in edge_tables() else key)
    return found


def _text(value: Any) -> str | None:
    if isinstance(value, str):
        return value or None
    return None if _is_gap(value) else to_id(value)


def _drop_echoes(item: Node | Edge, *names: str | None) -> None:
    """A label that only repeats the id says nothing."""
    for attribute in ("label", "id"):
        if attribute in item.attributes:
            text = str(item.attributes[attribute]).split()
            if any(name is not None and name.split() == text for name in names):
                del item.attributes[attribute]


def _overruled(changes: list[tuple[Any, str | None, str]], ids: set[Any]) -> list[Finding]:
    """A note on the renamed. A copy, whose original is still there, needs none."""
    renamed = [(item, old, new) for item, old, new in changes if old not in ids]
    if not renamed:
        return []
    pairs = list_some((f"{show(new)}, not {show(old)}" for _, old, new in renamed), 3)
    message = f"Where a node's or an edge's id and its {ID} differ, the id is used: {pairs}."
    return [note("renamed", (), message, renamed[0][0].place)]
