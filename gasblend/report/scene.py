"""What a map shows, whichever way it is drawn."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from gasblend.case.members import path_keys
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import edge_tables, supplier_tables, trader_tables
from gasblend.gas.gases import added_hydrogen, gases_of
from gasblend.report.layout import Layout, lay_out
from gasblend.report.quantities import ring_of
from gasblend.report.symbols import HYDROGEN, RINGS, ROLES, STROKES, UNITS

_ROLE_OF = {"receipt": "supply", "delivery": "delivery"}


class Node(NamedTuple):
    name: str
    point: complex
    role: str
    rings: list[str]
    """Keys of RINGS, for the limits that it reaches or breaks."""
    traders: list[tuple[str, str]]
    """The tables and ids of the suppliers and consumers here."""
    gives_hydrogen: bool


class Edge(NamedTuple):
    table: str
    name: str
    start: int
    end: int
    lane: float
    """Parallel edges bow apart: how many lanes this one lies to the left of the straight line."""
    heading: int
    """1 from start to end, -1 backwards, 0 with no direction."""
    weight: float
    """From 0 to 1, by the root of the flow."""
    stroke: str
    """``live``, or a key of STROKES."""
    is_built: bool
    route: Sequence[complex]
    """The points between its ends, if it is not straight."""


@dataclass(frozen=True)
class Scene:
    nodes: list[Node]
    edges: list[Edge]
    gap: float
    note: str | None

    @property
    def extent(self) -> complex:
        points = [0j, *(n.point for n in self.nodes), *(z for e in self.edges for z in e.route)]
        return complex(max(z.real for z in points), max(z.imag for z in points))

    def key(self, rings: Collection[str]) -> Iterator[tuple[str, str, str]]:
        """The kind, name and label of each symbol that is in use."""
        used = {node.role for node in self.nodes}
        ringed = {ring for node in self.nodes for ring in node.rings if ring in rings}
        used |= {name for edge in self.edges for name in (edge.table, edge.stroke)}
        used |= {"built" for edge in self.edges if edge.is_built}
        if any(node.gives_hydrogen for node in self.nodes):
            yield "source", "hydrogen", HYDROGEN.label
        yield from (("role", name, role.label) for name, role in ROLES.items() if name in used)
        yield from (("unit", name, unit.label) for name, unit in UNITS.items() if name in used)
        yield from (("stroke", name, label) for name, label in STROKES.items() if name in used)
        yield from (("ring", name, label) for name, label in RINGS.items() if name in ringed)


def scene_of(case: Case, result: Result | None, layout: str = "auto") -> Scene:
    """The case need not be valid: what refers to an unknown junction is left out."""
    return next(scenes_of([(case, result)], layout))


def scenes_of(steps: Sequence[tuple[Case, Result | None]], layout: str) -> Iterator[Scene]:
    """With one layout, and one scale for the widths of all steps."""
    first, largest = steps[0][0], _largest([result for _, result in steps])
    placed, gases = lay_out(first, layout), gases_of(first)
    sources = {
        unit.junction_id
        for case, _ in steps
        for table in supplier_tables()
        for _, unit in in_service(case, table)
        if added_hydrogen(gases, unit)
    }
    traders, roles = defaultdict(list), defaultdict(set)
    for table in trader_tables():
        for name, unit in in_service(first, table):
            traders[unit.junction_id].append((table, name))
            if table != "receipt" or added_hydrogen(gases, unit) < 1:
                roles[unit.junction_id].add(_ROLE_OF.get(table, "exchange"))
    for case, result in steps:
        rings = _rings(case, result or Result(status="no_solution"))
        nodes = [
            Node(
                name,
                point,
                next((role for role in ROLES if role in roles[name]), "junction"),
                [ring for ring in RINGS if ring in rings.get(name, ())],
                traders[name],
                name in sources,
            )
            for name, point in zip(case.junction, placed.points.tolist(), strict=True)
        ]
        yield Scene(nodes, list(_edges(case, result, largest, placed)), placed.gap, placed.note)


def _largest(results: Sequence[Result | None]) -> float:
    tables = (each.state.get(table, {}) for each in results if each for table in edge_tables())
    return max((abs(row["flow"]) for rows in tables for row in rows.values()), default=0.0) or 1.0


def shortfalls(result: Result) -> dict[str, float | None]:
    """In MJ/s, what each delivery lacks that is cut off or shed."""
    rows = result.state.get("delivery", {})
    lacks = {name: lack for name, row in rows.items() if (lack := row.get("unserved_energy"))}
    return dict.fromkeys(result.cut_off) | lacks


def _rings(case: Case, result: Result) -> dict[str, list[str]]:
    rings, lost = defaultdict(list), set(result.cut_off)
    for name in shortfalls(result).keys() & case.delivery.keys():
        rings[case.delivery[name].junction_id].append("cut_off" if name in lost else "shed")
    units = case.receipt.items()
    sites = {u.junction_id: "candidate" for _, u in units if u.status and not u.is_in_service}
    sites |= {u.junction_id: "built" for name, u in units if f"receipt.{name}" in result.built}
    for junction, ring in sites.items():
        rings[junction].append(ring)
    for is_broken, limits in ((True, result.violations), (False, result.binding)):
        for limit in limits:
            if len(keys := path_keys(limit.path)) == 3 and keys[0] == "junction":
                rings[keys[1]].append("broken" if is_broken else ring_of(keys[2]))
    return rings


def _edges(case: Case, result: Result | None, largest: float, placed: Layout) -> Iterator[Edge]:
    number = {name: index for index, name in enumerate(case.junction)}
    state, routes = result.state if result else {}, placed.routes
    bundles, built = defaultdict(list), set(result.built if result else ())
    for table in edge_tables():
        for name, edge in getattr(case, table).items():
            start, end = number.get(edge.fr_junction), number.get(edge.to_junction)
            if start is not None and end is not None and start != end:
                course = frozenset(map(tuple, edge.geometry) if (table, name) in routes else ())
                way = min(start, end), max(start, end), course
                bundles[way].append((table, name, edge, start, end))
    for bundle in bundles.values():
        for place, (table, name, edge, start, end) in enumerate(bundle):
            lane = (place - (len(bundle) - 1) / 2) * (1 if start < end else -1)
            row = state.get(table, {}).get(name)
            operation = _operation(edge, row, largest)
            route = routes[table, name].tolist() if (table, name) in routes else ()
            yield Edge(table, name, start, end, lane, *operation, f"{table}.{name}" in built, route)


def _operation(edge: Any, row: dict[str, Any] | None, largest: float) -> tuple[int, float, str]:
    if not edge.is_in_service:
        return 0, 0.0, "candidate" if edge.status else "out"
    if (row or vars(edge)).get("state") == "closed":
        return 0, 0.0, "closed"
    if row is None:
        return int(not edge.is_bidirectional), 0.3, "live"
    if not row["flow"]:
        return 0, 0.0, "idle"
    return 1 if row["flow"] > 0 else -1, (abs(row["flow"]) / largest) ** 0.5, "live"
