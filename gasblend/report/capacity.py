"""The map and the section of a scan of hosting capacity."""

import re
from collections import Counter
from collections.abc import Iterator

from gasblend.case.findings import list_some
from gasblend.case.records import Case
from gasblend.case.result import Row
from gasblend.report.quantities import Look, Mark, Quantity
from gasblend.report.scans import Scanned
from gasblend.report.sections import Section, Survey, in_scenario, text_columns
from gasblend.report.tables import Key, Table, number_column, text_column
from gasblend.report.wording import counted, hydrogen_flow, limit_name, shortened, told
from gasblend.units.display import Display, display_of

_LOOK = Look("viridis", (0.12, 0.95), "", may_be_logarithmic=True)
_VERDICTS = {
    "globally_optimal": "proved",
    "locally_optimal": "local optimum",
    "feasible": "fits, but more might",
    "infeasible": "no state, proved",
    "no_solution": "no state found",
}
_FITTING = ("globally_optimal", "locally_optimal", "feasible")
_SHARE = re.compile(r"(.*?): (\d+\.?\d*(?:e[-+]\d\d)?)(?:; |$)", re.S)
_NOTE = (
    "The most pure hydrogen that can enter while every delivery takes its full demand and every "
    "limit is kept. A figure that is not proved does fit, but more might."
)


def capacity_survey(case: Case, scan: Scanned) -> Survey:
    display = display_of(case)
    rows = sorted(scan.rows, key=lambda row: (not _has_figure(row), -(row["energy"] or 0.0)))
    known = [row for row in rows if _has_figure(row)]
    tables = [_table(display, "capacity", "Sites, the best first", rows)]
    if scan.by_scenario:
        tables.append(_table(display, "capacity-scenarios", "In every scenario", scan.by_scenario))
    if scan.is_joint:
        marks = {key: mark for row in known for key, mark in _shares(display, row)}
        lead = [line for row in known for line in _together(display, row, marks)]
        caption = "".join(f"Joint capacity {_figure(display, row)}." for row in known)
    else:
        marks = {("junction", row["junction"]): _mark(display, row) for row in rows}
        lead, caption = list(_lead(display, known)), _caption(display, known)
    if failed := rows[len(known) :]:
        sites = list_some((row["junction"] for row in failed), 5)
        lead.append(f"There is no figure for {sites}. {failed[0]['message'] or ''}")
    if scan.by_scenario:
        lead.append(_worst_scenario(rows))
    title = "Share of the joint capacity" if scan.is_joint else "Hosting capacity"
    note = _NOTE + " Each is for its junction alone, so they do not add up." * (not scan.is_joint)
    section = Section("capacity", "Hosting capacity", lead, tables, note)
    quantity = Quantity(title, display.loose("MJ/s").label, _LOOK, ["junction"], {}, marks)
    return Survey(section, quantity, caption or "No state was found that meets the full demand.")


def _has_figure(row: Row) -> bool:
    return row["status"] in _FITTING and row["energy"] is not None


def _power(display: Display, energy: float) -> str:
    return told(display.loose("MJ/s"), energy)


def _verdict(row: Row) -> str:
    return _VERDICTS.get(row["status"]) or row["status"]


def _limit(row: Row) -> str:
    return limit_name(row["limited_by"] or "no known limit")


def _figure(display: Display, row: Row) -> str:
    power = _power(display, row["energy"])
    return f"{power}{in_scenario(row)}, limited by {_limit(row)} ({_verdict(row)})"


def _mark(display: Display, row: Row) -> Mark:
    remarks = [f"Scenario {row['scenario']}"] * bool(row["scenario"])
    if not _has_figure(row):
        return Mark(None, "no state", [], [_verdict(row), *remarks], "failed")
    facts = [f"{told(hydrogen_flow(display), row['injection'])}, {_verdict(row)}", *remarks]
    text = _power(display, row["energy"]) + "+" * (row["status"] != "globally_optimal")
    facts.insert(0, f"Limited by {_limit(row)}")
    fill = None if row["energy"] > 0 else "nothing"
    limit = shortened(_limit(row).removesuffix(f" at {row['junction']}"), 36)
    value = display.loose("MJ/s").number(row["energy"])
    return Mark(None if fill else value, text, [limit], facts, fill)


def _shares(display: Display, row: Row) -> Iterator[tuple[Key, Mark]]:
    for site, mass in _SHARE.findall(row["split"] or ""):
        if row["injection"] and (energy := row["energy"] * float(mass) / row["injection"]) > 0:
            facts = [f"Of {_figure(display, row)}"]
            value = display.loose("MJ/s").number(energy)
            yield ("junction", site), Mark(value, _power(display, energy), [], facts)


def _together(display: Display, row: Row, marks: dict[Key, Mark]) -> Iterator[str]:
    yield f"Together the sites take {_figure(display, row)}."
    if marks:
        shares = (f"{mark.text} at {site}" for (_, site), mark in marks.items())
        yield f"One way to share it: {list_some(shares, 8)}."


def _caption(display: Display, rows: list[Row]) -> str:
    if not rows:
        return ""
    best, proved = rows[0], sum(row["status"] == "globally_optimal" for row in rows)
    most = f"At most {_power(display, best['energy'])}, at {shortened(best['junction'], 24)}"
    most += f" ({shortened(_limit(best), 36)})"
    text = f"{most if best['energy'] else 'Nothing fits'}. {proved:,} of {len(rows):,} proved"
    text += "; where a label has +, more might fit" * (proved < len(rows))
    return text + ". Each in its worst scenario" * bool(best["scenario"]) + "."


def _lead(display: Display, rows: list[Row]) -> Iterator[str]:
    fitting = [row for row in rows if row["energy"] > 0]
    for words, row in zip(("most", "least"), fitting[:1] + fitting[1:][-1:], strict=False):
        alike = sum(abs(other["energy"] / row["energy"] - 1) < 1e-6 for other in fitting) - 1
        site = row["junction"] + f" and {alike:,} more" * bool(alike)
        opening = f"The {words} fits" if rows[1:] else "There is room"
        if words == "most" or alike + 1 < len(fitting):
            yield f"{opening} at {site}: {_figure(display, row)}."
    if full := rows[len(fitting) :]:
        sites = (f"{row['junction']} ({_limit(row)})" for row in full)
        yield f"Nothing fits at {counted(len(full), 'junction')}: {list_some(sites, 4)}."
    if rows[1:]:
        limits = Counter(map(_limit, rows)).most_common(3)
        if shared := [f"{limit} sets {count:,} figures" for limit, count in limits if count > 1]:
            yield f"The limit {', '.join(shared)}."
        proved = sum(row["status"] == "globally_optimal" for row in rows)
        yield f"{proved:,} of {len(rows):,} figures are proved."


def _worst_scenario(rows: list[Row]) -> str:
    """A junction that takes nothing in any scenario tells nothing of which is the worst."""
    telling = [row for row in rows if row["energy"] or not _has_figure(row)] or rows
    counts = Counter(row["scenario"] for row in telling).most_common(1)
    return "".join(
        f"The worst scenario is {name}: it sets {count:,} of {counted(len(rows), 'row')}."
        for name, count in counts
    )


def _table(display: Display, name: str, title: str, rows: list[Row]) -> Table:
    def figures(column: str) -> list[float | None]:
        return [row[column] if _has_figure(row) else None for row in rows]

    columns = [
        text_column("junction", [row["junction"] for row in rows]),
        number_column("capacity", figures("energy"), display.loose("MJ/s")),
        number_column("injection", figures("injection"), hydrogen_flow(display)),
        number_column("bound", figures("bound"), hydrogen_flow(display)),
        text_column("limited_by", [row["limited_by"] and _limit(row) for row in rows]),
        text_column("status", list(map(_verdict, rows))),
        *text_columns(rows, "scenario", "split", "message"),
    ]
    return Table(name, title, columns, [("junction", row["junction"]) for row in rows])
