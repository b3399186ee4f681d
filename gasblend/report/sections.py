"""The sections that open a page with an answer: here, what is built and what is unserved."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gasblend.case.candidates import EXPANSION, candidates
from gasblend.case.findings import list_some
from gasblend.case.records import Case
from gasblend.case.result import Result, Row
from gasblend.changes.expansion import H2_TARGET, STATE_SCENARIO
from gasblend.report.quantities import Quantity
from gasblend.report.scans import key_of
from gasblend.report.scene import shortfalls
from gasblend.report.tables import Column, Table, number_column, text_column
from gasblend.report.wording import counted, spoken, told
from gasblend.units.display import Display, display_of


class Section(NamedTuple):
    name: str
    title: str
    lead: list[str]
    """Sentences with the answer, the chief one first."""
    tables: list[Table]
    note: str = ""


class Survey(NamedTuple):
    """What a scan adds to a picture or a page."""

    section: Section
    quantity: Quantity
    caption: str


def text_columns(rows: Sequence[Row], *names: str) -> list[Column]:
    """Those in which some row has a text."""
    return [text_column(n, [row[n] for row in rows]) for n in names if any(row[n] for row in rows)]


def in_scenario(row: Row) -> str:
    return f" in {row['scenario']}" if row["scenario"] else ""


def result_sections(case: Case, result: Result) -> Iterator[Section]:
    """``case`` is as it was given, with all its candidates."""
    if result.problem == EXPANSION or result.built:
        yield _expansion(case, result)
    if result.solved and result.unserved_energy is not None:
        yield _shedding(case, result)


def _expansion(case: Case, result: Result) -> Section:
    display, costs, built = display_of(case), candidates(case), set(result.built)
    names = sorted(costs, key=lambda name: (name not in built, -costs[name]))
    keys = list(map(key_of, names))
    rows = [getattr(case, table)[name] for table, name in keys]
    places = [
        getattr(r, "junction_id", None) or f"{r.fr_junction} to {r.to_junction}" for r in rows
    ]
    columns = [
        text_column("id", [name for _, name in keys]),
        text_column("kind", [spoken(table) for table, _ in keys]),
        text_column("where", places),
        text_column("built", ["yes" if name in built else "no" for name in names]),
        number_column("build_cost", [costs[name] for name in names], display.loose("$")),
    ]
    tables = [Table("candidates", "Candidates", columns, keys)] if names else []
    lead = list(
        _plan(display, result, {name: costs[name] for name in names if name in built}, len(costs))
    )
    return Section("expansion", "Expansion", lead, tables)


def _plan(display: Display, result: Result, built: dict[str, float], count: int) -> Iterator[str]:
    money = display.loose("$")
    if not result.solved:
        is_proved = result.status == "infeasible"
        yield "No plan meets the demand: that is proved." if is_proved else "No plan was found."
    elif built:
        names = list_some((" ".join(key_of(name)) for name in built), 8)
        cost = told(money, sum(built.values()), 4)
        yield f"Build {len(built):,} of {counted(count, 'candidate')} for {cost}: {names}."
    else:
        yield "Nothing needs to be built."
    if result.problem == EXPANSION and result.bound is not None:
        gap = "" if result.gap is None else f", so the gap is {100 * result.gap:z,.3f} %"
        verdict = " This plan is proved the cheapest." * (result.status == "globally_optimal")
        yield f"No plan costs less than {told(money, result.bound, 4)}{gap}.{verdict}"
    if target := result.provenance.get(H2_TARGET):
        yield f"Every customer is to get at least {100 * target:.4g} % of hydrogen by mole."
    if scenario := result.provenance.get(STATE_SCENARIO):
        yield f"The plan serves every scenario. The map and the tables show {scenario}."


def _shedding(case: Case, result: Result) -> Section:
    lacks, lost, power = shortfalls(result), set(result.cut_off), display_of(case).loose("MJ/s")
    names = sorted((n for n in lacks if n in case.delivery), key=lambda name: -(lacks[name] or 0.0))
    if not names:
        return Section("unserved", "Unserved demand", ["All fixed demand is served."], [])
    lead = [f"{told(power, result.unserved_energy)} of fixed demand is unserved."]
    for words, is_lost in (("Cut off", True), ("Shed", False)):
        if some := [f"{n} ({told(power, lacks[n])})" for n in names if (n in lost) == is_lost]:
            lead.append(f"{words}: {list_some(some, 8)}.")
    columns = [
        text_column("id", names),
        text_column("junction", [case.delivery[name].junction_id for name in names]),
        text_column("why", ["cut off" if name in lost else "shed" for name in names]),
        number_column("unserved", [lacks[name] for name in names], power),
    ]
    table = Table("unserved", "Deliveries that lack gas", columns, [("delivery", n) for n in names])
    return Section("unserved", "Unserved demand", lead, [table])
