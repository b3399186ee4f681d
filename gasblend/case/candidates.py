"""Candidates: the edges and receipts with a ``build_cost``, which are absent unless built."""

from collections.abc import Iterable

from gasblend.case.records import Case
from gasblend.case.schema import network_tables
from gasblend.case.tables import whole_table

EXPANSION = "expansion"
"""The problem that chooses among them."""
UNBUILT = "The case has candidates, which are absent unless --problem expansion builds them."


def candidates(case: Case) -> dict[str, float]:
    """The cost of each, by a name such as ``pipe.P7``. A ``status`` of false rules one out."""
    return {
        f"{table}.{name}": row.build_cost
        for table in network_tables()
        for name, row in whole_table(getattr(case, table), table).having("build_cost")
        if row.status
    }


def with_built(case: Case, built: Iterable[str]) -> Case:
    """The case with these candidates in service."""
    tables: dict[str, dict[str, object]] = {}
    for table, _, name in (each.partition(".") for each in built):
        rows = tables.setdefault(table, dict(getattr(case, table)))
        rows[name] = getattr(case, table)[name].replace(build_cost=None)
    return case.replace(**tables) if tables else case
