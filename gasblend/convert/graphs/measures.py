"""Values whose unit converts by a gas. They wait until every supplier's gas is known."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from gasblend.case.findings import CaseError, Finding, error, show, warning
from gasblend.case.parser import parse_case
from gasblend.case.records import Case
from gasblend.case.schema import Field, network_tables, supplier_tables
from gasblend.changes.units import Conversion, UnitError, conversion, read_quantity
from gasblend.gas.gases import FixedBlend, Gases, gases_for


@dataclass(frozen=True)
class Measure:
    value: Any
    """A number in ``unit``, or else text with a unit of its own."""
    unit: str | None
    spec: Field = field(compare=False)
    attribute: str = field(compare=False)
    place: str = field(compare=False)

    def __str__(self) -> str:
        return f"{self.value} {self.unit or ''}".strip()


def gases_in(data: dict[str, Any]) -> Gases:
    """Of a document that is not checked yet. What is wrong in it is reported with the rest."""
    case = Case()
    with suppress(CaseError):
        case = parse_case({key: data[key] for key in data if key not in network_tables()})
    rows = [row for table in supplier_tables() for row in data.get(table, {}).values()]
    named = {_gas_type(row) for row in rows if row.get("h2_fraction") != 1}
    return gases_for(case.gas, case.gas_type, named)


def convert_measures(data: dict[str, Any]) -> Iterator[Finding]:
    """Put a number in the place of each Measure."""
    gases = gases_in(data)
    assumed: dict[str, None] = {}
    conversions: dict[tuple[str, str], Conversion] = {}

    def number(measure: Measure, row: dict[str, Any]) -> float:
        blend = _blend(gases, row)
        if measure.unit is None:
            return read_quantity(measure.value, measure.spec, gases, blend)
        if (key := (measure.unit, measure.spec.name)) not in conversions:
            conversions[key] = conversion(measure.unit, measure.spec, gases)
        if conversions[key].blend_factor and row.keys().isdisjoint(("h2_fraction", "gas_type")):
            assumed[measure.attribute] = None
        return conversions[key](measure.value, blend)

    for row in (row for table in network_tables() for row in data.get(table, {}).values()):
        waiting = [name for name, value in row.items() if isinstance(value, Measure)]
        # A volume converts by the hydrogen fraction, so that goes first.
        for name in sorted(waiting, key=lambda name: name != "h2_fraction"):
            measure = row[name]
            try:
                row[name] = number(measure, row)
            except UnitError as problem:
                del row[name]
                place = f"{measure.place}, attribute {show(measure.attribute)}"
                yield error("unknown-unit", (), str(problem), place)
    for name in assumed:
        message = f"{show(name)} depends on the blend, and is converted as pure natural gas."
        yield warning("unit-assumed", (), message)


def _gas_type(row: dict[str, Any]) -> str | None:
    return name if isinstance(name := row.get("gas_type"), str) else None


def _blend(gases: Gases, row: dict[str, Any]) -> FixedBlend:
    fraction = row.get("h2_fraction", 0)
    is_fraction = isinstance(fraction, int | float) and 0 <= fraction <= 1
    return gases.blend(_gas_type(row), fraction if is_fraction else 0)
