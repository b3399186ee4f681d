"""The map and the section of a scan of outages."""

from collections.abc import Iterator

from gasblend.case.findings import list_some
from gasblend.case.records import Case
from gasblend.case.result import Row
from gasblend.case.schema import edge_tables
from gasblend.report.quantities import Look, Mark, Quantity
from gasblend.report.scans import Scanned, key_of
from gasblend.report.sections import Section, Survey, in_scenario, text_columns
from gasblend.report.tables import Key, Table, number_column, text_column
from gasblend.report.wording import counted, limit_name, shortened, spoken, told
from gasblend.units.display import Unit, display_of

_LOOK = Look("YlOrRd", (0.3, 1.0), "", may_be_logarithmic=True)
_LISTS = ("cut_off", "shed", "limits")
MOST_LISTED = 20
"""In a cell. On a tree, whole lists would grow with the square of its size."""
_NOTE = (
    "Each component is out in turn, while every delivery asks for its full demand. Those cut off "
    "have no way to any gas. Those shed must give way, by priority, to keep the limits named."
)


def outage_survey(case: Case, scan: Scanned) -> Survey:
    power = display_of(case).loose("MJ/s")
    rows = sorted(scan.rows, key=_severity, reverse=True)
    harmful = [row for row in rows if row["status"] != "served"]
    count = f"{len(harmful):,} of {counted(len(rows), 'outage')}"
    caption = f"Demand goes unserved in {count}." if harmful else f"{count} leave demand unserved."
    lead = [f"With {_name(row)} out{_in_words(power, row)}" for row in harmful[:3]] + [caption]
    lead += [f"With nothing out{_in_words(power, row)}" for row in scan.intact]
    if doubtful := sum(not row["is_proved"] for row in rows):
        lead.append(f"Not proved: {counted(doubtful, 'row')}, where more might be served.")
    tables = [_table(power, "outages", "Outages, the worst first", rows)]
    if scan.by_scenario:
        every = sorted(scan.by_scenario, key=_severity, reverse=True)
        tables.append(_table(power, "outage-scenarios", "In every scenario", every))
        lead += [f"The worst scenario is {row['scenario']}." for row in harmful[:1]]
    for row in harmful[:1]:
        caption += (
            f" The worst: {shortened(_name(row), 32)}{in_scenario(row)}, {_loss(power, row)}."
        )
    drawn = ["junction", *edge_tables()]
    quantity = Quantity("Unserved if out", power.label, _LOOK, drawn, {}, _marks(power, case, rows))
    return Survey(Section("outages", "Outages", lead, tables, _NOTE), quantity, caption)


def _severity(row: Row) -> float:
    return (
        float("inf") if row["unserved_energy"] is None else float(f"{row['unserved_energy']:.7g}")
    )


def _name(row: Row) -> str:
    table, name = key_of(row["component"])
    return f"{spoken(table)} {name}"


def _loss(power: Unit, row: Row) -> str:
    return "no state" if row["unserved_energy"] is None else told(power, row["unserved_energy"])


def _victims(row: Row, most: int) -> Iterator[str]:
    for column in _LISTS:
        if row[column]:
            names = row[column].split("; ")
            shown = map(limit_name, names) if column == "limits" else names
            yield f"{spoken(column)}: {list_some(shown, most)}"


def _briefly(row: Row) -> Iterator[str]:
    for column in filter(row.get, ("cut_off", "shed")):
        names = row[column].split("; ")
        yield f"{f'{len(names):,}' if names[1:] else shortened(names[0], 16)} {spoken(column)}"


def _in_words(power: Unit, row: Row) -> str:
    if row["unserved_energy"] is None:
        return f"{in_scenario(row)}, there is no state. {row['message'] or ''}"
    if row["status"] == "served":
        return f"{in_scenario(row)}, all demand is served."
    return (
        f"{in_scenario(row)}, {'; '.join([f'{_loss(power, row)} is unserved', *_victims(row, 5)])}."
    )


def _marks(power: Unit, case: Case, rows: list[Row]) -> dict[Key, Mark]:
    """A junction shows the worst outage of those at it, and names the others when pointed at."""
    marks: dict[Key, Mark] = {}
    most = max((row["unserved_energy"] or 0.0 for row in rows), default=0.0)
    for row in rows:
        table, name = key = key_of(row["component"])
        energy, text = row["unserved_energy"], _loss(power, row)
        if (junction := getattr(getattr(case, table)[name], "junction_id", None)) is not None:
            key, text = ("junction", junction), f"{shortened(name, 24)} out: {text}"
        if key in marks:
            marks[key].facts.append(f"With {_name(row)} out: {_loss(power, row)}")
            continue
        lines = list(_briefly(row))[:1]
        facts = [*_victims(row, 5), *[f"Scenario {row['scenario']}"] * bool(row["scenario"])]
        if energy is None:
            marks[key] = Mark(None, text, [], facts, "failed", 1.0)
        elif row["status"] == "served" or energy <= 0:
            marks[key] = Mark(None, text, [], facts, "served", 0.1)
        else:
            weight = 0.3 + 0.7 * (energy / most) ** 0.5
            marks[key] = Mark(power.number(energy), text, lines, facts, None, weight)
    return marks


def _abridged(row: Row) -> Row:
    return row | {c: list_some(row[c].split("; "), MOST_LISTED) for c in _LISTS if row[c]}


def _table(power: Unit, name: str, title: str, rows: list[Row]) -> Table:
    keys = [key_of(row["component"]) for row in rows]
    columns = [
        text_column("id", [key[1] for key in keys]),
        text_column("kind", [spoken(key[0]) for key in keys]),
        number_column("unserved", [row["unserved_energy"] for row in rows], power),
        number_column("of_which_shed", [row["shed_energy"] for row in rows], power),
        text_column("status", [spoken(row["status"]) for row in rows]),
        text_column("proved", ["yes" if row["is_proved"] else "no" for row in rows]),
        *text_columns(list(map(_abridged, rows)), "scenario", *_LISTS, "message"),
    ]
    return Table(name, title, columns, keys)
