"""The report: one HTML page that holds its own styles, scripts and data."""

import base64
import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from importlib.resources import files

import jinja2

from gasblend._version import __version__
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import network_tables
from gasblend.changes.expansion import as_built
from gasblend.report import wording
from gasblend.report.accounts import settlement_tables, totals_of
from gasblend.report.answers import hydrogen_section, limits_section
from gasblend.report.customers import quality_section
from gasblend.report.frames import (
    changing_cells,
    first_frame,
    frames_of,
    horizon_section,
    panels_image,
)
from gasblend.report.gas_tables import gas_tables
from gasblend.report.horizon import at_step, clock_of, mean_of, total_of
from gasblend.report.map_data import frame_of, map_of, places_of
from gasblend.report.quantities import FAMILIES, Color, Quantities
from gasblend.report.scene import scene_of, scenes_of
from gasblend.report.sections import Survey, result_sections
from gasblend.report.settlement import Settlement, settlement_of, why_unsettled
from gasblend.report.tables import (
    component_tables,
    limit_kind,
)
from gasblend.report.wording import counted, figure, legible
from gasblend.units.display import display_of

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
    display = display_of(case)
    asked = [*(survey.section for survey in surveys), *result_sections(given, result)]
    frames = frames_of(result) if result.series else []
    steps = [at_step(case, result, step) for step in frames] or [(case, result)]
    if frames:
        asked.append(horizon_section(case, result))
    usual = [hydrogen_section, quality_section] * result.solved + [limits_section] * bool(dispatch)
    sections = [*asked, *(section(case, result) for section in usual)]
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
    gases = list(gas_tables(case, steps))
    components, drawn = list(component_tables(steps)), map_of(case, offered, scenes, opening)
    if frames:
        labels = map(clock_of(result).label, frames)
        drawn["frames"] = list(map(frame_of, labels, scenes))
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
        asked=len(asked),
        detailed=[each for each in sections if each.tables or each.name == "horizon"],
        title=wording.title_of(case),
        outcome=wording.outcome(result),
        contents=", ".join(_contents(case)),
        changes=[f"{k}={v}" for k, v in result.provenance.get("overrides", {}).items()],
        warnings=[*_warnings(result), *doubts],
        cards=list(_cards(case, result, settlement)),
        scene=scene,
        map=drawn,
        clock=clock_of(result) if frames else None,
        panels=panels_image(case, result) if frames else None,
        families={"": None} | FAMILIES,
        places=places_of(scene),
        unsettled=unsettled,
        totals=totals_of(display, settlement) if settlement else None,
        display=display,
        burns_fuel=bool(settlement and settlement.totals["fuel_cost"]),
        parties=list(settlement_tables(case, result, settlement)) if settlement else [],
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


def _cards(
    case: Case, result: Result, settlement: Settlement | None
) -> Iterator[tuple[str, str, str]]:
    display = display_of(case)

    def card(name: str, table: str, field: str) -> tuple[str, str, str]:
        unit, shown = display.column(result.state, table, field)
        total = total_of(case, result, table, field) if result.series else None
        mean = sum(filter(None, shown.values())) if total is None else total.mean()
        return name, figure(mean), unit.label

    if unit := wording.objective_unit(display, result):
        name = "Build cost" if result.problem == "expansion" else "Objective"
        yield name, figure(unit.number(result.objective), 6), unit.label
        if result.bound is not None:
            yield "Proved bound", figure(unit.number(result.bound), 6), unit.label
        if result.gap is not None:
            yield "Gap", f"{100 * result.gap:z,.3f}", "%"
    if not result.solved:
        return
    yield card("Energy delivered", "delivery", "energy")
    for name, table, field in (
        ("Unserved", "delivery", "unserved_energy"),
        ("CO₂ avoided", "delivery", "co2_avoided"),
        ("CO₂ of deliveries", "delivery", "co2_emitted"),
        ("Compressor power", "compressor", "power"),
        ("Fuel burnt", "compressor", "fuel"),
    ):
        if mean_of(result, table, field):
            yield card(name, table, field)
    if settlement:
        rent = totals_of(display, settlement)["congestion_rent"]
        yield "Congestion rent", rent, display.loose("$/s").label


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
