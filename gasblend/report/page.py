"""The report: one HTML page that holds its own styles, scripts and data."""

import base64
import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib.resources import files
from typing import Any

import jinja2

from gasblend._version import __version__
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import network_tables
from gasblend.changes.expansion import as_built
from gasblend.report import symbols, wording
from gasblend.report.colouring import SHADES, Colouring, colouring_of
from gasblend.report.frames import (
    changing_cells,
    first_frame,
    frames_of,
    horizon_section,
    panels_image,
)
from gasblend.report.gas_tables import gas_tables
from gasblend.report.horizon import at_step, clock_of, replay_limits, shown_unit, total_of
from gasblend.report.quantities import FAMILIES, IN_TABLES, Color, Quantities, Quantity
from gasblend.report.scene import Scene, scene_of, scenes_of
from gasblend.report.sections import Survey, result_sections
from gasblend.report.settlement import Settlement, settlement_of, why_unsettled
from gasblend.report.tables import (
    Key,
    Table,
    component_tables,
    limit_kind,
    limit_table,
    settlement_tables,
    shadow_column,
    value_column,
)
from gasblend.report.wording import counted, figure, legible

MOST_SHADES = 50_000
"""The colourings for gases, and those for suppliers, hold no more values than this."""
_SCRIPTS = ("tables.js", "space.js", "painter.js", "map.js", "slider.js")


def render(
    case: Case,
    dispatch: Result | None,
    color: Color | None = None,
    layout: str = "auto",
    surveys: Sequence[Survey] = (),
    doubts: Sequence[str] = (),
) -> str:
    """The map opens with the first survey's colours, if there is one."""
    result = dispatch or Result(status="no_solution")
    given, case = case, as_built(case, result)
    sections = [*result_sections(given, result), *(survey.section for survey in surveys)]
    frames = frames_of(result) if result.series else []
    steps = [at_step(case, result, step) for step in frames] or [(case, result)]
    if frames:
        sections.insert(0, horizon_section(result))
    quantities, *later = (Quantities(*step) for step in steps)
    scanned = {survey.section.name: survey.quantity for survey in surveys}
    color = next(iter(scanned), "pressure") if color is None else color
    opening = quantities.name_of(color)
    most = max(MOST_SHADES // (len(case.junction) * len(steps) or 1), 3)
    colors = {name: name for name in (*scanned, *quantities.telling(most))} | {opening: color}
    offered = {
        name: [scanned[name]] if name in scanned else [q[own] for q in (quantities, *later)]
        for name, own in colors.items()
    }
    scenes = list(scenes_of(steps, layout)) if frames else [scene_of(case, dispatch, layout)]
    scene, unsettled = scenes[0], why_unsettled(result)
    gases = list(gas_tables(case, [own for _, own in steps]))
    components, drawn = list(component_tables(steps)), _map(case, offered, scenes, opening)
    if frames:
        labels = map(clock_of(result).label, frames)
        drawn["frames"] = list(map(_frame, labels, scenes))
        drawn["cells"] = {t.name: changing_cells(t, len(frames)) for t in (*gases, *components)}
    settlement = None if unsettled else settlement_of(case, result)
    script = '"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["legible"] = legible
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string(_asset("page.html")).render(
        case=case,
        result=result,
        has_result=dispatch is not None,
        sections=sections,
        title=wording.title_of(case),
        outcome=wording.outcome(result),
        contents=", ".join(_contents(case)),
        changes=[f"{k}={v}" for k, v in result.provenance.get("overrides", {}).items()],
        warnings=[*_warnings(result), *doubts],
        cards=list(_cards(result, settlement)),
        scene=scene,
        map=drawn,
        clock=clock_of(result) if frames else None,
        panels=panels_image(case, result) if frames else None,
        families={"": None} | FAMILIES,
        places=_places(scene),
        unsettled=unsettled,
        totals=_totals(settlement) if settlement else None,
        burns_fuel=bool(settlement and settlement.totals["fuel_cost"]),
        parties=list(settlement_tables(settlement)) if settlement else [],
        limits=list(_limits(result)),
        binding_kinds=Counter(map(limit_kind, result.binding)).most_common(),
        gases=list(map(first_frame, gases)),
        is_real=quantities.gases.is_real,
        components=list(map(first_frame, components)),
        facts=list(_facts(result)) if dispatch else [],
        version=__version__,
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return files("gasblend.report").joinpath("assets", name).read_text(encoding="utf-8")


def _contents(case: Case) -> Iterator[str]:
    for table in network_tables():
        if rows := getattr(case, table):
            yield counted(len(rows), "store" if table == "storage" else wording.spoken(table))


def _warnings(result: Result) -> list[str]:
    stated = result.provenance.get("warnings")
    return list(map(str, stated)) if isinstance(stated, list) else []


def _cards(result: Result, settlement: Settlement | None) -> Iterator[tuple[str, str, str]]:
    def total(table: str, field: str) -> float:
        if result.series:
            own = total_of(result, table, field)
            return 0.0 if own is None else own.mean() / shown_unit(table, field)[1]
        return sum(row.get(field, 0.0) for row in result.state.get(table, {}).values())

    if unit := wording.objective_unit(result):
        name = "Build cost" if result.problem == "expansion" else "Objective"
        yield name, figure(result.objective, 6), unit
        if result.bound is not None:
            yield "Proved bound", figure(result.bound, 6), unit
        if result.gap is not None:
            yield "Gap", f"{100 * result.gap:z,.3f}", "%"
    if not result.solved:
        return
    yield "Energy delivered", figure(total("delivery", "energy")), "MW"
    if result.unserved_energy is not None:
        yield "Unserved", figure(result.unserved_energy), "MW"
    yield "CO₂ avoided", figure(total("delivery", "co2_avoided")), "kg/s"
    if emitted := total("delivery", "co2_emitted"):
        yield "CO₂ of deliveries", figure(emitted), "kg/s"
    if result.state.get("compressor"):
        yield "Compressor power", figure(total("compressor", "power") / 1e6), "MW"
    if fuel := total("compressor", "fuel"):
        yield "Fuel burnt", figure(fuel), "kg/s"
    if settlement:
        yield "Congestion rent", _totals(settlement)["congestion_rent"], "$/s"
    if result.problem == "simulation":
        yield "Broken limits", f"{len(result.violations):,}", ""


def _totals(settlement: Settlement) -> dict[str, str]:
    """With the same decimals, so that they can be added by eye."""
    money = {name: total for name, total in settlement.totals.items() if name != "co2_avoided"}
    shares = ("consumer_surplus", "supplier_surplus", "congestion_rent")
    money["objective"] = sum(money[name] for name in shares)
    places = wording.decimals([max(map(abs, money.values()))], 6)
    return {name: f"{total:z,.{places}f}" for name, total in money.items()}


def _limits(result: Result) -> Iterator[Table]:
    clock = clock_of(result) if result.series else None
    for name, title, broken in (
        ("violations", "Broken limits", result.violations),
        ("replay", "Broken in the replay", replay_limits(result)),
    ):
        if broken:
            values = value_column("Worst value" if clock else "Value", broken)
            yield limit_table(name, title, broken, values, clock)
    for number, way in enumerate(result.relaxations, 1):
        title = f"Way {number} to a solution: move {'these together' if way[1:] else 'this limit'}"
        yield limit_table(f"relaxation-{number}", title, way, value_column("Move to", way))
    if result.binding:
        yield limit_table("binding", "Binding limits", result.binding, shadow_column(result), clock)


def _facts(result: Result) -> Iterator[tuple[str, str]]:
    made = result.provenance
    facts = {
        "Problem": result.problem,
        "Formulation": made.get("formulation"),
        "Solver": made.get("solver"),
        "Stage": made.get("stage"),
        "Directions": "free" if result.has_free_directions else None,
        "Largest residual": None if result.max_residual is None else f"{result.max_residual:.1e}",
        "Versions": ", ".join(f"{k} {v}" for k, v in made.get("versions", {}).items()),
        "Scenario": made.get("scenario"),
        "Case digest": made.get("case_digest"),
    }
    return ((name, legible(text)) for name, text in facts.items() if text)


def _places(scene: Scene) -> dict[Key | None, int]:
    """The number on the map of each component: junctions come first, and then edges."""
    places: dict[Key | None, int] = {}
    for number, node in enumerate(scene.nodes):
        places.update(dict.fromkeys([("junction", node.name), *node.traders], number))
    for number, edge in enumerate(scene.edges, len(scene.nodes)):
        places[edge.table, edge.name] = number
    return places


def _frame(label: str, scene: Scene) -> dict[str, Any]:
    return {
        "label": label,
        "operations": [(e.heading, round(e.weight, 2), e.stroke) for e in scene.edges],
        "rings": {number: node.rings for number, node in enumerate(scene.nodes) if node.rings},
    }


def _map(
    case: Case, offered: dict[str, list[Quantity]], scenes: list[Scene], color: str
) -> dict[str, Any]:
    """What the scripts draw. They take the values that they show from the tables' rows."""
    row = {(t, name): i for t in network_tables() for i, name in enumerate(getattr(case, t))}
    colourings, scene = dict(_colourings(case, offered)), scenes[0]
    nodes, edges = [n for s in scenes for n in s.nodes], [e for s in scenes for e in s.edges]
    others = {"arrow": symbols.ARROW, "hydrogen": symbols.HYDROGEN}
    return {
        "nodes": [
            [
                wording.shortened(n.name, 24),
                *_pair(n.point),
                n.role,
                n.rings,
                [(t[0], row[t]) for t in n.traders],
                int(n.gives_hydrogen),
            ]
            for n in scene.nodes
        ],
        "edges": [
            [
                e.table,
                row[e.table, e.name],
                e.start,
                e.end,
                e.lane,
                e.heading,
                round(e.weight, 2),
                e.stroke,
                int(e.is_built),
                list(map(_pair, e.route)),
            ]
            for e in scene.edges
        ],
        "extent": _pair(scene.extent),
        "gap": scene.gap,
        "colourings": list(colourings.values()),
        "color": list(colourings).index(color) if color in colourings else 0,
        "key": list(replace(scene, nodes=nodes, edges=edges).key(symbols.RINGS)),
        "outlines": {
            name: [_pair(corner) for corner in symbol.outline]
            for name, symbol in (symbols.ROLES | symbols.UNITS | others).items()
        },
        "inks": symbols.INKS,
        "shadesOfScale": SHADES,
        "urgentRings": symbols.URGENT_RINGS,
    }


def _colourings(case: Case, offered: dict[str, list[Quantity]]) -> Iterator[tuple[str, Any]]:
    for name, (quantity, *later) in offered.items():
        if colours := colouring_of(case, quantity, *later):
            family = name.partition(".")[0]
            entry = {
                "family": family if family in FAMILIES else "",
                "name": quantity.title,
                "title": colours.title,
                "starts": {key[0]: i for i, key in reversed(list(enumerate(colours.keys)))},
                "isInTable": name in IN_TABLES,
                "stride": len(colours.keys) if later else 0,
                "palette": colours.palette,
                "shades": colours.shades(),
                "labels": colours.labels(),
                "scales": [scale[1:] for scale in colours.legend()],
                "isOfEdges": quantity.is_of_edges,
                "isCarried": quantity.look.is_carried,
                "ring": quantity.look.ring,
            }
            yield name, entry | _marks(colours)


def _marks(colours: Colouring) -> dict[str, Any]:
    if (marks := colours.quantity.marks) is None:
        return {}
    rows = [
        mark
        and [
            mark.fill,
            round(mark.weight, 2),
            *(list(map(legible, t)) for t in (mark.lines, mark.facts)),
        ]
        for mark in map(marks.get, colours.keys)
    ]
    return {"marks": rows, "key": colours.key()}


def _pair(point: complex) -> tuple[float, float]:
    return round(point.real, 5), round(point.imag, 5)
