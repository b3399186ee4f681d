"""The immutable records of a case, made from the schema. ``records.pyi`` lists their fields."""

from typing import TYPE_CHECKING, Any, Self

from gasblend.case.cards import Card, Summarised, view
from gasblend.case.frozen import FrozenDict, Record, of_scenario, scenario_of, thaw
from gasblend.case.kinds import kind_of
from gasblend.case.schema import (
    Field,
    blank_case,
    definition,
    fields,
    network_tables,
    table_names,
)

if TYPE_CHECKING:
    import pandas as pd


class Component(Record):
    """A part of the network."""

    @property
    def is_in_service(self) -> bool:
        """A candidate is not, until it is built."""
        return vars(self).get("status", True) and "build_cost" not in vars(self)


class Edge(Component):
    """A component that joins two junctions."""


class Station(Edge):
    """An edge that controls the pressure."""


class Trader(Component):
    """A supplier or a consumer."""


class Document(Summarised, Record):
    """A network with its gases, limits and market, in the format's units. ``load`` makes one.

    It cannot be changed: ``edit`` gives a changed copy. Its tables map ids to records, as in
    ``case.pipe["P1"].length``, and ``table`` gives one as a DataFrame.
    """

    __slots__ = ("applied_scenario",)

    def table(self, name: str, units: str | None = None) -> "pd.DataFrame":
        """One table, such as ``"pipe"``, indexed by id, which ``load`` takes back.

        A field that is not stated has its default, or else NaN. The frame is in the format's
        units, or with ``units`` in those for people: ``"si"``, ``"eu"`` or ``"us"``.
        ``attrs["units"]`` names each column's.
        """
        return view("frames").case_table(self, name, units)

    def _card(self, is_brief: bool = False) -> Card:
        return view("summaries").case_card(self, is_brief)

    def replace(self, **changes: Any) -> Self:
        return of_scenario(super().replace(**changes), scenario_of(self))

    def to_dict(self) -> dict[str, Any]:
        """The JSON document, with just the fields that were stated."""
        stated = thaw(self)
        document = {"$schema": stated.pop("schema")} if "schema" in stated else {}
        order = definition(None)["properties"]
        return document | blank_case() | {key: stated[key] for key in order if key in stated}


def record_class(section: str | None) -> type[Record]:
    """For a table's rows, a nested object such as ``gas``, or the whole case (None)."""
    spec = definition(section)
    title = spec["title"] if section else "Case"
    if title not in globals():
        own = {k.lstrip("$"): f for k, f in fields(section).items() if "const" not in f.definition}
        tables = {} if section else dict.fromkeys(table_names(), FrozenDict())
        members = {name: _default(f) for name, f in own.items() if not f.required} | tables
        text = spec["description"] if section else Document.__doc__
        members |= {"__annotations__": dict.fromkeys(own | tables), "__doc__": text}
        globals()[title] = type(title, (_base(section),), members | {"__module__": __name__})
    return globals()[title]


def _base(section: str | None) -> type[Record]:
    if section is None or section not in network_tables():
        return Record if section else Document
    if "fr_junction" in fields(section):
        return Station if kind_of(section).is_station else Edge
    return Trader if "junction_id" in fields(section) else Component


def _default(field: Field) -> object:
    if field.type == "object":
        return record_class(field.section)() if field.section else FrozenDict()
    is_number = field.type == "number" and field.default is not None
    return float(field.default) if is_number else field.default


for _section in (None, *table_names()):
    record_class(_section)
