"""A case, with or without its result, as a graph with plain attributes."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from gasblend.case.findings import CaseError, Finding, warning
from gasblend.case.frozen import thaw
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import edge_tables, fields, network_tables, table_names, trader_tables
from gasblend.convert.graphs.network import (
    BACKUP,
    EMPTY,
    ID,
    METADATA_PREFIX,
    ORDER,
    REFERENCES,
    RESULT_PREFIX,
    RESULT_STATUS,
    TABLE,
    Attributes,
    Edge,
    Graph,
    Node,
    edge_key,
    result_column,
    setting_tables,
    slot_prefix,
)
from gasblend.topology.references import check_references

MOST_METADATA_COLUMNS = 50
_COLUMN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,59}")


def json_text(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


class Rows:
    """The attributes of each component: its stated fields, its metadata and its result."""

    def __init__(self, case: Case, result: Result | None, *, nested: bool = False) -> None:
        if dangling := check_references(case):
            raise CaseError(dangling)
        self._state = result.state if result else {}
        self._store = thaw if nested else json_text
        self._metadata_columns = _metadata_columns(
            row.metadata for table in network_tables() for row in getattr(case, table).values()
        )

    def attributes(self, table: str, name: str, row: Any) -> Attributes:
        found = dict(vars(row))
        for reference in REFERENCES:
            found.pop(reference, None)
        if "geometry" in found:
            found["geometry"] = self._store(found["geometry"])
        if "metadata" in found:
            found |= _spread(found.pop("metadata"), self._metadata_columns, self._store)
        if table in self._state:
            for key, value in self._state[table].get(name, {}).items():
                if isinstance(value, Mapping):
                    found |= {f"{key}.{k}": v for k, v in value.items() if v is not None}
                elif value is not None:
                    found[result_column(table, key)] = value
        return found


def case_graph(case: Case, result: Result | None = None, *, nested: bool = False) -> Graph:
    """``nested`` keeps lists and objects as they are; otherwise they become JSON text."""
    rows = Rows(case, result, nested=nested)
    nodes = {
        name: Node(name, {ID: name} | rows.attributes("junction", name, row))
        for name, row in case.junction.items()
    }
    for table in trader_tables():
        taken: Counter[str] = Counter()
        for order, (name, row) in enumerate(getattr(case, table).items(), 1):
            taken[row.junction_id] += 1
            prefix = slot_prefix(table, taken[row.junction_id])
            own = {"id": name} | rows.attributes(table, name, row) | {"order": order}
            nodes[row.junction_id].attributes |= {prefix + k: v for k, v in own.items()}
    attributes = settings(case, result, nested=nested)
    return Graph(attributes, list(nodes.values()), _edges(case, rows))


def settings(case: Case, result: Result | None = None, *, nested: bool = False) -> Attributes:
    """Everything outside the network, under names such as ``gas.temperature``."""
    store = thaw if nested else json_text
    empty = [table for table in table_names() if vars(case).get(table) == {}]
    found: Attributes = {}

    def add(section: str | None, stated: Mapping[str, Any], prefix: str) -> None:
        for name, value in stated.items():
            if name == "metadata":
                found.update(_spread(value, _metadata_columns([value]), store))
            elif inner := fields(section)[name].section:
                add(inner, value, f"{prefix}{name}.")
                if not value:
                    empty.append(prefix + name)
            else:
                found[prefix + name] = store(value) if name == "series" else value

    add(None, case.replace(**dict.fromkeys(table_names())).to_dict(), "")
    found |= {t: store(thaw(rows)) for t in setting_tables() if (rows := getattr(case, t))}
    if empty:
        found[EMPTY] = " ".join(empty)
    summary = replace(result, state={}, series={}, interior={}).to_dict() if result else {}
    if result and result.series:
        summary["holds"] = "the last step only"
    summary |= summary.pop("objective_parts", {})
    for name, value in summary.items():
        if name not in ("format", "version") and value not in (None, [], {}):
            found[RESULT_PREFIX + name] = store(value) if isinstance(value, dict | list) else value
    return found


def left_out(result: Result | None) -> list[Finding]:
    if result is None or not result.series:
        return []
    message = "A graph holds the last step only. For all steps, write JSON, a workbook or CSV."
    return [warning("lost-field", ("series",), message)]


def anchor(graph: Graph) -> Node:
    """The node least likely to be deleted: the first slack."""
    return next((n for n in graph.nodes if "slack_pressure" in n.attributes), graph.nodes[0])


def add_backup(graph: Graph, node: Node | None = None) -> None:
    if graph.nodes:
        kept = {
            name: value
            for name, value in graph.attributes.items()
            if name == RESULT_STATUS or not name.startswith(RESULT_PREFIX)
        }
        (node or anchor(graph)).attributes[BACKUP] = json_text(kept)


def _edges(case: Case, rows: Rows) -> list[Edge]:
    uses = Counter(name for table in edge_tables() for name in getattr(case, table))
    return [
        Edge(
            edge_key(table, name, is_shared=uses[name] > 1),
            {TABLE: table, ID: name} | rows.attributes(table, name, row) | {ORDER: order},
            row.fr_junction,
            row.to_junction,
        )
        for table in edge_tables()
        for order, (name, row) in enumerate(getattr(case, table).items(), 1)
    ]


def _metadata_columns(entries: Iterable[Mapping[str, Any]]) -> set[str]:
    """The keys that can be columns: plainly named, and of one plain type throughout."""
    kinds: defaultdict[str, set[str | None]] = defaultdict(set)
    for metadata in entries:
        for key, value in metadata.items():
            kinds[key].add(_plain_kind(value))
    # A database does not tell names apart by their case.
    usable = {
        key.lower(): key
        for key, found in kinds.items()
        if len(found) == 1 and None not in found and _COLUMN_NAME.fullmatch(key)
    }
    return set(list(usable.values())[:MOST_METADATA_COLUMNS])


def _plain_kind(value: Any) -> str | None:
    if isinstance(value, bool):
        return "boolean"
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < 2**53):
        return "number"
    return "string" if isinstance(value, str) and value.strip() else None


def _spread(metadata: Mapping[str, Any], columns: set[str], store: Any) -> Attributes:
    found = {METADATA_PREFIX + k: v for k, v in metadata.items() if k in columns}
    rest = {k: v for k, v in metadata.items() if k not in columns}
    if rest or not found:
        found["metadata"] = store(rest)
    return found
