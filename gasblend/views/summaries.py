"""The few figures that tell a case or a result from another, in its units and currency."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gasblend.case.cards import MOST_ROWS, Card, counted
from gasblend.case.findings import CaseError, list_some
from gasblend.case.frozen import scenario_of
from gasblend.case.parser import parsed
from gasblend.case.records import Case
from gasblend.case.result import Limit, Result
from gasblend.case.schema import table_names
from gasblend.case.series import step_count
from gasblend.units.display import Display, Unit, display_of

_AT_JUNCTIONS = {
    "Pressure": "pressure",
    "Hydrogen": "h2_mole_fraction",
    "Wobbe index": "wobbe_index",
    "Energy price": "energy_price",
}


def case_card(case: Case, is_brief: bool) -> Card:
    sizes = _sizes({table: getattr(case, table) for table in table_names()}) or "empty"
    scenario = f"scenario {name}, " if (name := scenario_of(case)) else ""
    steps = f", {counted(step_count(case), 'step')}" if case.series else ""
    card = Card("Case", case.name, scenario + sizes + steps)
    with suppress(CaseError):  # One that was changed by hand may not meet the schema.
        return card if is_brief else replace(card, facts=_case_facts(parsed(case)))
    return card


def _case_facts(case: Case) -> dict[str, str]:
    display = display_of(case)
    limits = [p for row in case.junction.values() for p in (row.p_min, row.p_max)]
    length = sum(row.length for row in case.pipe.values())
    slacks = [name for name, row in case.junction.items() if row.slack_pressure is not None]
    pressures = (
        f"{name} at {display.text(('junction', name, 'slack_pressure'), pressure)}"
        for name in slacks
        if (pressure := case.junction[name].slack_pressure) is not None
    )
    return {
        "Description": case.description or "",
        "Pipe length": display.unit("pipe", "length").text(length) if length else "",
        "Pressure limits": span(display.unit("junction", "p_min"), limits),
        "Slacks": list_some(pressures if len(slacks) <= MOST_ROWS else slacks, MOST_ROWS),
        "Gas types": list_some(case.gas_type, MOST_ROWS),
        "Scenarios": list_some(case.scenario, MOST_ROWS),
        "Time": _horizon(display, step_count(case), case.time.step, case.time.start),
        "Series": list_some(case.series, MOST_ROWS),
    }


def result_card(result: Result, is_brief: bool) -> Card:
    parts = [result.status.replace("_", " ")]
    if scenario := result.provenance.get("scenario"):
        parts.insert(0, f"scenario {scenario}")
    if result.objective is not None and result.problem != "feasibility":
        objective = _objective(result).text(result.objective)
        parts.append(f"{'mean ' * bool(result.series)}objective {objective}")
    if result.problem != "market":
        parts.insert(0, result.problem)
    if result.series:
        parts.append(counted(len(next(iter(result.series.values()))), "step"))
    if result.violations:
        parts.append(counted(len(result.violations), "broken limit"))
    if result.cut_off:
        parts.append(f"{len(result.cut_off):,} cut off")
    headline = ", ".join(parts) + (
        f". {result.message}" if result.message and not result.solved else ""
    )
    card = Card("Result", result.provenance.get("case_name"), headline)
    return card if is_brief else _with_details(card, result)


def _with_details(card: Card, result: Result) -> Card:
    display = _display(result)
    steps = len(next(iter(result.series.values()), ()))
    power, facts = display.loose("MJ/s"), {}
    if result.solved and result.message:
        facts["Message"] = result.message
    if result.bound is not None and result.gap is not None:
        facts["Bound"] = f"{_objective(result).text(result.bound)}, gap {100 * result.gap:.4f} %"
    if steps:
        facts["Time"] = _horizon(display, steps, result.time["step"], result.time.get("start"))
    if energies := _values(result, "delivery", "energy"):
        facts["Delivered"] = power.text(sum(energies) / (steps or 1)) + " on average" * bool(steps)
    if result.unserved_energy is not None:
        facts["Unserved"] = power.text(result.unserved_energy)
    for label, name in _AT_JUNCTIONS.items():
        facts[label] = span(
            display.unit("junction", name, "result"), _values(result, "junction", name)
        )
    facts["Built"] = list_some(result.built, MOST_ROWS)
    facts["Cut off"] = list_some(result.cut_off, MOST_ROWS)
    facts["Tables"] = _sizes(result.state)
    remedy = next(iter(result.relaxations), ())
    for columns, limits in (
        (("Limit to relax", "From", "To"), remedy),
        (("Broken limit", "Limit", "Value"), result.violations),
        (("Binding limit", "At"), result.binding),
    ):
        if limits:
            rows = [_cells(display, limit)[: len(columns)] for limit in limits[:MOST_ROWS]]
            return replace(card, facts=facts, columns=columns, rows=rows, count=len(limits))
    return replace(card, facts=facts)


def settlement_card(
    case: Case | None, totals: Mapping[str, float], consumers: int, suppliers: int, is_mean: bool
) -> Card:
    display = display_of(case)
    money, carbon = display.loose("$/s"), display.loose("kg/s", "co2")
    noise = 1e-8 * abs(totals["payments"])
    facts = {
        name.replace("_", " ").capitalize(): money.text(value if abs(value) > noise else 0.0)
        for name, value in totals.items()
        if name != "co2_avoided"
    }
    facts["CO₂ avoided"] = carbon.text(totals["co2_avoided"])
    headline = (
        f"payments of {facts['Payments']} by {counted(consumers, 'consumer')}, "
        f"earnings of {facts['Earnings']} for {counted(suppliers, 'supplier')}"
    )
    return Card(
        "Settlement", case.name if case else None, headline + ", on average" * is_mean, facts
    )


def span(unit: Unit, values: Iterable[float | None]) -> str:
    """As in ``30 to 45.2 barg``; nothing without values."""
    if not (known := [value for value in values if value is not None]):
        return ""
    low, high = unit.figure(min(known), 4), unit.figure(max(known), 4)
    return f"{low if low == high else f'{low} to {high}'} {unit.label}".rstrip()


def tally(statuses: Iterable[str]) -> str:
    counts = Counter(statuses).most_common(MOST_ROWS)
    return ", ".join(f"{count:,} {str(status).replace('_', ' ')}" for status, count in counts)


def _objective(result: Result) -> Unit:
    is_own = result.problem == "custom"
    return Unit("") if is_own else _display(result).objective(result.problem)


def _display(result: Result) -> Display:
    """A result that was read without its case still knows its currency."""
    return display_of(result.case or Case(currency=result.provenance.get("currency")))


def _sizes(tables: Mapping[str, Any]) -> str:
    return ", ".join(counted(len(rows), t.replace("_", " ")) for t, rows in tables.items() if rows)


def _horizon(display: Display, steps: int, step: float, start: str | None) -> str:
    text = f"{counted(steps, 'step')} of {display.loose('s').text(step)}"
    return (f"{text} from {start}" if start else text) if steps else ""


def _values(result: Result, table: str, name: str) -> list[float]:
    """Of every row, and over time of every step."""
    rows = result.state.get(table, {})
    each = (
        result.series.get(f"{table}.{key}.{name}") or [row.get(name)] for key, row in rows.items()
    )
    return [value for values in each for value in values if value is not None]


def _cells(display: Display, limit: Limit) -> list[str]:
    unit = display.at(limit.path, is_alone=True)
    unit = replace(unit, label="mass %") if unit.label == "%" else unit  # Beside a range by mole.
    return [limit.path, unit.text(limit.limit), unit.text(limit.value)]
