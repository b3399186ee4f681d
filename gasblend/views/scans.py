"""The first rows of a scan of capacities or outages, in the case's units."""

from collections.abc import Mapping, Sequence
from typing import Any

from gasblend.case.cards import MOST_ROWS, Card, counted
from gasblend.case.records import Case
from gasblend.units.display import Unit
from gasblend.views.summaries import span, tally

Row = Mapping[str, Any]


def capacity_card(case: Case, rows: Sequence[Row], units: Mapping[str, Unit]) -> Card:
    """The largest come first."""
    power, flow = units["energy"], units["injection"]
    first = sorted(rows, key=lambda row: -(row.get("injection") or 0.0))[:MOST_ROWS]
    cells = [
        (
            row["junction"],
            _text(flow, row.get("injection")),
            _text(power, row.get("energy")),
            row.get("limited_by") or "",
        )
        for row in first
    ]
    amounts = span(power, (row.get("energy") for row in rows)) or "no figure"
    headline = f"{amounts} of hydrogen at {counted(len(rows), 'site')}"
    columns = "Junction", "Hydrogen", "Energy", "Limited by"
    return Card("Capacity", case.name, headline, _facts(case, rows), columns, cells, len(rows))


def outages_card(case: Case, rows: Sequence[Row], units: Mapping[str, Unit]) -> Card:
    """The rows are ranked, with the worst first."""
    power = units["unserved_energy"]
    cells = [
        (
            row["component"],
            _text(power, row.get("unserved_energy")),
            row["status"].replace("_", " "),
        )
        for row in rows[:MOST_ROWS]
    ]
    headline = counted(len(rows), "outage")
    if rows and rows[0].get("unserved_energy") == 0:
        headline += ", none leaves demand unserved"
    elif rows:
        name, energy, status = cells[0]
        headline += f", the worst is {name}: " + (f"{energy} unserved" if energy else status)
    columns = "Component", "Unserved", "Status"
    return Card("Outages", case.name, headline, _facts(case, rows), columns, cells, len(rows))


def _facts(case: Case, rows: Sequence[Row]) -> dict[str, str]:
    scenarios = f"each row is the worst of {len(case.scenario):,}" if case.scenario else ""
    return {"Status": tally(row["status"] for row in rows), "Scenarios": scenarios}


def _text(unit: Unit, value: float | None) -> str:
    return "" if value is None else unit.text(value, 4)
