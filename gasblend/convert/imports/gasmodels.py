"""GasModels' network dictionary as JSON."""

from pathlib import Path
from typing import Any

from gasblend.case.files import write_text
from gasblend.case.findings import CaseError, Finding, did_you_mean, error, list_some, show
from gasblend.case.jsontext import format_json
from gasblend.case.records import Case
from gasblend.convert.format import Document, Source
from gasblend.convert.imports.draft import Draft
from gasblend.convert.imports.electrolysers import without_electrolysers
from gasblend.convert.imports.from_gasmodels import to_document
from gasblend.convert.imports.matgas_tables import COLUMNS, Network
from gasblend.convert.imports.rows import Row, as_object
from gasblend.convert.imports.to_gasmodels import export

_SI = {"si_units": True, "english_units": False, "per_unit": False}


def read(source: Source) -> Document:
    draft = Draft("GasModels JSON")
    data = as_object(source.json, "top level")
    if "solution" in data and "junction" not in data:
        message = "This is a result of GasModels, which holds no network. Give the file it solved."
        raise CaseError(error("wrong-format", (), message))
    if "it" in data:
        data = as_object(as_object(data["it"], "it").get("gm"), "it.gm")
        draft.depart("Of this coupled model, only the gas network was read")
    if "nw" in data:
        data = data | _one_step(as_object(data["nw"], "nw"), source.nomination(), draft)
        del data["nw"]
    tables = {k: v for k, v in data.items() if k in COLUMNS or isinstance(v, dict)}
    network = Network(Row({k: v for k, v in data.items() if k not in tables}, "top level"))
    for name, rows in tables.items():
        network.tables[name] = []
        with draft.collecting():
            for key, row in as_object(rows or {}, name).items():
                values = as_object(row, f"{name}.{key}") if name in COLUMNS else {}
                network.tables[name].append(Row(values | {"id": key}, f"{name}.{key}"))
    draft.stop_on_errors()
    return to_document(network, draft)


def _one_step(steps: dict[str, Any], wanted: str | None, draft: Draft) -> dict[str, Any]:
    names = sorted(steps, key=lambda name: (len(name), name))
    chosen = wanted or next(iter(names), "1")
    if chosen not in steps:
        message = f"There is no network {show(chosen)} under nw.{did_you_mean(chosen, names)}"
        raise CaseError(error("unknown-scenario", (), f"{message} Known: {list_some(names)}."))
    if not wanted and len(steps) > 1:
        draft.depart(f"Of {len(steps)} time steps, {chosen} was read. --scenario picks another")
    return as_object(steps[chosen], f"nw.{chosen}")


def write(case: Case, path: Path) -> list[Finding]:
    case, folded = without_electrolysers(case)
    scalars, tables, findings = export(case)
    data = {"name": path.name.partition(".")[0], **scalars, **_SI, "multinetwork": False}
    for name in COLUMNS:
        # GasModels takes a component without its own unit flags to be per-unit.
        rows = tables.get(name, [])
        data[name] = {str(row["id"]): {**row, "index": row["id"], **_SI} for row in rows}
    write_text(path, format_json(data))
    return findings + folded
