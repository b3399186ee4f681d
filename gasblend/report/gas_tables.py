"""The tables of the page about the gases: what each is, its prices, and what consumers get."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from gasblend.case.records import Case
from gasblend.case.schema import fields
from gasblend.gas.gases import Gases, gases_of
from gasblend.gas.quality import describe
from gasblend.gas.typical import TYPICAL_GASES
from gasblend.report.horizon import Step
from gasblend.report.tables import Column, Table, result_columns, shown_column, text_column
from gasblend.report.wording import DELIVERED, figures, legible, origin_text, shortened, spoken
from gasblend.units.display import display_of

MOST_PRICED, MOST_COMPONENTS = 30, 3
_PROPERTIES = (
    *("calorific_value", "net_calorific_value", "wobbe_index", "relative_density"),
    *("molar_mass", "specific_energy", "co2_factor", "h2_mole_fraction"),
)


def gas_tables(case: Case, steps: Sequence[Step]) -> Iterator[Table]:
    """A column has the cells of each step in turn."""
    tables = _gases(case, gases_of(case)), _delivered(steps), _prices(steps)
    return (table for table in tables if table.keys and table.columns[1:])


def _gases(case: Case, gases: Gases) -> Table:
    blends = dict(gases.types)
    if gases.default not in blends.values():
        blends["(natural gas)"] = gases.default
    if gases.with_hydrogen(1.0) not in blends.values():
        blends["(hydrogen)"] = gases.with_hydrogen(1.0)
    rows = [
        describe(gases, blend)
        | {"specific_energy": gases.calorific_value.at(blend)}
        | {"co2_factor": gases.co2_factor.at(blend)}
        for blend in blends.values()
    ]
    known = fields("junction", "result")
    columns = [text_column("gas", list(blends))]
    for name in (name for name in _PROPERTIES if name in rows[0]):
        unit = display_of(case).unit("junction", name, "result")
        values = unit.numbers(row[name] for row in rows)
        columns.append(shown_column(name, values, unit.label, known[name].description))
    types = [case.gas_type.get(name, TYPICAL_GASES.get(name)) for name in blends]
    for heading, texts in (
        ("name", [each and each.name for each in types]),
        ("largest parts, in mol %", [each and _parts(each.composition) for each in types]),
    ):
        if any(texts):
            columns.append(text_column(heading, [text or None for text in texts]))
    return Table("gases", "Gases", columns, [None] * len(rows))


def _parts(composition: Mapping[str, float]) -> str:
    parts = sorted(composition.items(), key=lambda part: -part[1])[:MOST_COMPONENTS]
    return ", ".join(f"{spoken(name)} {100 * share:.3g}" for name, share in parts if share)


def _delivered(steps: Sequence[Step]) -> Table:
    names = list(steps[0][1].state.get("delivery", {}))
    origins = [own.state["delivery"][name].get("origin") for _, own in steps for name in names]
    columns = [text_column("id", names)]
    for field in map(fields("delivery", "result").__getitem__, DELIVERED):
        if field.name != "origin":
            columns += result_columns(steps, "delivery", field, names)
        elif any(origins):
            texts = [origin_text(shares, 6) if shares else None for shares in origins]
            columns.append(replace(text_column("origin", texts), meaning=field.description))
    return Table("delivered", "Gas delivered", columns, [("delivery", name) for name in names])


def _prices(steps: Sequence[Step]) -> Table:
    names = list(steps[0][1].state.get("junction", {}))
    rows = [own.state["junction"][name].get("gas_price", {}) for _, own in steps for name in names]
    gases = list(dict.fromkeys(gas for row in rows for gas in row if row[gas] is not None))
    columns = [text_column("id", names)]
    for gas in gases[:MOST_PRICED]:
        shown = [
            display_of(c).column(own.state, "junction", f"gas_price.{gas}") for c, own in steps
        ]
        prices = figures([values[name] for _, values in shown for name in names])
        columns.append(Column(shortened(gas, 24), prices, shown[0][0].label, legible(gas)))
    title = "Price of each gas" + f", the first {MOST_PRICED}" * (len(gases) > MOST_PRICED)
    return Table("gas-prices", title, columns, [("junction", name) for name in names])
