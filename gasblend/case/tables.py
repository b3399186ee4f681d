"""A case's components by column, so that a check can clear a long table in one pass."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby, repeat
from math import inf
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Any

from gasblend.case.findings import list_some
from gasblend.case.frozen import remembered
from gasblend.case.records import Case
from gasblend.case.schema import fields, network_tables

if TYPE_CHECKING:
    from gasblend.arrays import Indices, Vector


class Table:
    """Components of one table: those in service, unless it comes from ``whole_table``."""

    def __init__(self, name: str, rows: Mapping[str, Any]) -> None:
        self.name = name
        self.ids = list(rows)
        self.rows = list(rows.values())
        self._statements = list(map(attrgetter("__dict__"), self.rows))
        self.stated: set[str] = set().union(*self._statements)
        """The fields that any row states; the rest hold their defaults throughout."""
        self._columns: dict[str, list[Any]] = {}
        self._nodes: dict[str, tuple[list[str], list[Any]]] = {}

    @cached_property
    def positions(self) -> dict[str, int]:
        return dict(zip(self.ids, range(len(self.ids)), strict=True))

    def column(self, field: str) -> list[Any]:
        if field not in self._columns:
            defaults = [getattr(type(row), field, None) for row in self.rows[:1]] * len(self.rows)
            stated = map(dict.get, self._statements, repeat(field), defaults)
            self._columns[field] = list(stated) if field in self.stated else defaults
        return self._columns[field]

    @remembered
    def numbers(self, field: str) -> Vector:
        """A column, with NaN for what is absent."""
        import numpy as np  # Validating a small file takes less time than this import.

        if field in self.stated or not self.rows:
            values = np.fromiter(self.column(field), float, len(self.rows))
        else:
            values = np.full(len(self.rows), getattr(self.rows[0], field), float)
        values.flags.writeable = False
        return values

    def nodes(self, field: str, junctions: Table) -> list[Any]:
        """The positions of the junctions that a column names, with None for those it lacks."""
        known = self._nodes.get(field)
        if known is None or known[0] is not junctions.ids:
            known = junctions.ids, list(map(junctions.positions.get, self.column(field)))
            self._nodes[field] = known
        return known[1]

    def places(self, field: str, junctions: Table) -> Indices:
        """The same as an array, where none is lacking."""
        import numpy as np

        return np.fromiter(self.nodes(field, junctions), np.intp, len(self.rows))

    def values(self, field: str) -> list[Any]:
        """The values of a field that some row states, without the absent ones."""
        return list(map(self.column(field).__getitem__, self._having(field)))

    @remembered
    def span(self, field: str) -> tuple[float, float]:
        """The least and the most of a column; crossed infinities if it has no value."""
        values = self.column(field) if field in self.stated else self.column(field)[:1]
        try:
            return min(values) + 0, max(values)
        except (TypeError, ValueError):  # Some or all are absent.
            values = [value for value in values if value is not None]
            return min(values, default=inf), max(values, default=-inf)

    def may_exceed(self, field: str, other: str) -> bool:
        """False clears every row at once of having the one above the other."""
        return self.span(field)[1] > self.span(other)[0]

    def having(self, field: str) -> Iterator[tuple[str, Any]]:
        """The ids and rows with a value for a field that some row states."""
        return ((self.ids[at], self.rows[at]) for at in self._having(field))

    @remembered
    def _having(self, field: str) -> list[int]:
        column = self.column(field) if field in self.stated else ()
        return [at for at, value in enumerate(column) if value is not None]


Tables = Mapping[str, Table]


def live_tables(case: Case) -> Tables:
    """Cases that share a table share its lists too, so these must not be changed."""
    return {name: _live_table(getattr(case, name), name) for name in network_tables()}


@remembered
def whole_table(rows: Mapping[str, Any], name: str) -> Table:
    """With the rows that are out of service."""
    return Table(name, rows)


@remembered
def _live_table(rows: Mapping[str, Any], name: str) -> Table:
    whole = whole_table(rows, name)
    if whole.stated.isdisjoint(("status", "build_cost")):
        return whole
    live = Table(name, {key: row for key, row in rows.items() if row.is_in_service})
    live.stated = whole.stated
    return live


def amount(table: str, field: str, value: float) -> str:
    """A value with its field's unit, for a message."""
    unit = fields(table)[field].unit
    return f"{value:.10g}" if unit in (None, "1", "kg/kg") else f"{value:.10g} {unit}"


def name_components(components: Iterable[tuple[str, str]]) -> str:
    """Tables and ids, as in "pipe P1, P2, valve V1"."""
    groups = (
        (table, [name for _, name in run]) for table, run in groupby(components, itemgetter(0))
    )
    return list_some(
        name if position else f"{table} {name}"
        for table, names in groups
        for position, name in enumerate(names)
    )


def likewise(ids: Sequence[str]) -> str:
    """A sentence to append to a finding about the first of ``ids``, naming the others."""
    return f" The same goes for {list_some(ids[1:])}." if len(ids) > 1 else ""
