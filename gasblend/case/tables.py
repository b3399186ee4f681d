"""A case's components by column, so that a check can clear a long table in one pass."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress, groupby
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Any

from gasblend.case.findings import list_some
from gasblend.case.frozen import remembered
from gasblend.case.records import Case
from gasblend.case.schema import fields, network_tables

if TYPE_CHECKING:
    from gasblend.arrays import Indices, Vector


class Table:
    """The components of one table that are in service."""

    def __init__(self, name: str, rows: Mapping[str, Any]) -> None:
        self.name = name
        self.ids = list(rows)
        self.rows = list(rows.values())
        self.stated: set[str] = set().union(*map(vars, self.rows))
        """The fields that any row states; the rest hold their defaults throughout."""
        self._columns: dict[str, list[Any]] = {}
        if self.stated & {"status", "build_cost"}:
            live = [row.is_in_service for row in self.rows]
            self.ids, self.rows = list(compress(self.ids, live)), list(compress(self.rows, live))

    @cached_property
    def positions(self) -> dict[str, int]:
        return dict(zip(self.ids, range(len(self.ids)), strict=True))

    def column(self, field: str) -> list[Any]:
        if field not in self._columns:
            if field in self.stated:
                self._columns[field] = list(map(attrgetter(field), self.rows))
            else:
                default = [getattr(row, field) for row in self.rows[:1]]
                self._columns[field] = default * len(self.rows)
        return self._columns[field]

    @remembered
    def numbers(self, field: str) -> Vector:
        """A column, with NaN for what is absent."""
        import numpy as np  # Validating a small file takes less time than this import.

        values = np.array(self.column(field), dtype=float)
        values.flags.writeable = False
        return values

    def places(self, field: str, junctions: Table) -> Indices:
        """The positions of the junctions that a column names."""
        import numpy as np

        names = self.column(field)
        return np.fromiter(map(junctions.positions.__getitem__, names), np.intp, len(names))

    def values(self, field: str) -> list[Any]:
        """The values of a field that some row states, without the absent ones."""
        if field not in self.stated:
            return []
        return [value for value in self.column(field) if value is not None]

    def having(self, field: str) -> Iterator[tuple[str, Any]]:
        """The ids and rows with a value for a field that some row states."""
        if field in self.stated:
            for name, row, value in zip(self.ids, self.rows, self.column(field), strict=True):
                if value is not None:
                    yield name, row


Tables = Mapping[str, Table]


def live_tables(case: Case) -> Tables:
    """Cases that share a table share its lists too, so these must not be changed."""
    return {name: _live_table(getattr(case, name), name) for name in network_tables()}


@remembered
def _live_table(rows: Mapping[str, Any], name: str) -> Table:
    return Table(name, rows)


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
