"""The units of a sweep's columns, and its summary for a prompt or a notebook."""

from gasblend.case.cards import MOST_ROWS, Card, counted
from gasblend.case.findings import list_some
from gasblend.case.members import leaf_at, path_keys
from gasblend.case.schema import field_at
from gasblend.study.choices import is_choice, spelt
from gasblend.study.columns import SHADOW_PRICE
from gasblend.study.curves import Tabulated, number
from gasblend.units.display import display_of, result_keys
from gasblend.views.summaries import span, tally


def column_units(sweep: Tabulated) -> dict[str, str | None]:
    """In the format's units, as the table is."""
    objective = display_of(None).objective(sweep.provenance.get("problem", "market")).label
    varied, units = set(sweep.varied), {}
    for name in sweep.columns:
        limit = name.removeprefix(f"{SHADOW_PRICE}.")
        is_stated = name in varied or limit != name
        spec = leaf_at(path_keys(limit)) if is_stated else field_at(result_keys(name)[:3], "result")
        unit = spec.unit if spec else None
        per = objective if unit == "1" else f"{objective} per {unit}"
        units[name] = unit if limit == name else per
    return units | {"objective": objective}


def sweep_card(sweep: Tabulated) -> Card:
    display = display_of(sweep.case)
    facts = {
        name: list_some(dict.fromkeys(map(spelt, sweep.column(name))), MOST_ROWS)
        if is_choice(name)
        else span(display.at(name), map(number, sweep.column(name)))
        for name in sweep.varied[:MOST_ROWS]
    }
    objective = display.objective(sweep.provenance.get("problem", "market"))
    facts["Objective"] = span(objective, map(number, sweep.column("objective")))
    facts["Status"] = tally(sweep.column("status"))
    parts = [f"{counted(len(sweep.rows), 'point')} of {list_some(sweep.varied, 3)}"]
    parts += [f"objective {facts['Objective']}" if facts["Objective"] else "no solution"]
    rows = [
        (each.path, display.text(each.path, each.value, 4), "; ".join(each.phrases))
        for each in sweep.breakpoints[:MOST_ROWS]
    ]
    name, columns = sweep.provenance.get("case_name"), ("Breakpoint of", "At", "What changes")
    return Card("Sweep", name, ", ".join(parts), facts, columns, rows, len(sweep.breakpoints))
