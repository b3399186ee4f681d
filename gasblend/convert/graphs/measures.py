"""Values whose unit converts by a gas. They wait until every supplier's gas is known."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from gasblend.case.findings import Finding, error, show, warning
from gasblend.case.schema import Field, network_tables
from gasblend.changes.values import gases_in, supplied
from gasblend.units.reading import Conversion, UnitError, conversion


@dataclass(frozen=True)
class Measure:
    value: float
    unit: str
    spec: Field = field(compare=False)
    attribute: str = field(compare=False)
    place: str = field(compare=False)

    def __str__(self) -> str:
        return f"{self.value} {self.unit}"


def convert_measures(data: dict[str, Any]) -> Iterator[Finding]:
    """Put a number in the place of each Measure."""
    gases = gases_in(data)
    assumed: dict[str, None] = {}
    conversions: dict[tuple[str, str], Conversion] = {}

    def number(measure: Measure, row: dict[str, Any]) -> float:
        blend = supplied(gases, row, measure.spec.name)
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
