"""Colours from any column of a result, or from the user's own values by id."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any, Protocol

import numpy as np

from gasblend.case.findings import UsageError, did_you_mean, list_some, show
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import edge_tables, fields, network_tables, trader_tables

Key = tuple[str, str]
"""A table and an id."""


class ValuesById(Protocol):
    """A pandas Series, or a dict."""

    def items(self) -> Iterable[tuple[Hashable, Any]]: ...


def column_names() -> list[str]:
    """The numbers of a result, as ``table.field`` and bare."""
    found = [(t, f) for t in network_tables() for f in fields(t, "result").values()]
    full = [f"{table}.{field.name}" for table, field in found if field.type == "number"]
    return list(dict.fromkeys([*full, *(name.partition(".")[2] for name in full)]))


def column_in(result: Result, name: str) -> tuple[list[str], str]:
    """The tables and the field. A bare name is the junctions', or that of all kinds of edge."""
    table, _, field = name.rpartition(".")
    having = [table] if table else [t for t in network_tables() if field in fields(t, "result")]
    if "junction" in having:
        return ["junction"], field
    filled = [t for t in having if any(r.get(field) for r in result.state.get(t, {}).values())]
    if {*having} <= {*edge_tables()}:
        return having, field
    if filled[1:]:
        choices = " or ".join(f"{table}.{field}" for table in filled)
        raise UsageError(f"Several tables have a column {field}. Colour by {choices}.")
    return (filled or having)[:1], field


def keyed_values(case: Case, given: Any) -> dict[Key, float]:
    """Ids are those of one table, or else each names one junction or edge. NaN is left out."""
    if not hasattr(given, "items") or getattr(given, "ndim", 1) != 1:
        kind = type(given).__name__
        raise UsageError(f"A colour is a name, or a pandas Series by id, and not a {kind}.")
    pairs = [
        (".".join(map(str, k)) if isinstance(k, tuple) else str(k), v) for k, v in given.items()
    ]
    ids = [name for name, _ in pairs]
    if repeated := [name for name, count in Counter(ids).items() if count > 1]:
        raise UsageError(f"The colours give more than one value for {list_some(repeated)}.")
    tables = _tables_of(case, ids, given)
    keys = [_key(case, name, tables) for name in ids]
    values = {key: _number(key, value) for key, (_, value) in zip(keys, pairs, strict=True)}
    if not (known := {key: value for key, value in values.items() if not math.isnan(value)}):
        raise UsageError("The colours hold no number.")
    return known


def _tables_of(case: Case, ids: list[str], given: Any) -> list[str]:
    drawn = ["junction", *edge_tables()]
    if (stated := getattr(getattr(given, "index", None), "name", None)) in drawn:
        return [stated]
    holding = [t for t in network_tables() if all(name in getattr(case, t) for name in ids)]
    name = getattr(given, "name", None)
    holding = [t for t in holding if name in (*fields(t), *fields(t, "result"))] or holding
    if holding and {*holding} <= {*trader_tables()}:
        raise UsageError(
            f"The colours' ids are those of the table {holding[0]}, and a map shows junctions and "
            f'edges. Group them by junction, or name a column, as in "{holding[0]}.FIELD".'
        )
    return [table for table in holding if table in drawn] or drawn


def _key(case: Case, name: str, tables: list[str]) -> Key:
    found = [(table, name) for table in tables if name in getattr(case, table)]
    table, _, rest = name.partition(".")
    if not found and table in tables and rest in getattr(case, table):
        return table, rest
    if found[1:]:
        kinds = " and ".join(f"a {table}" for table, _ in found)
        raise UsageError(
            f"The colours' id {show(name)} is both {kinds}. Name the index after its table, as "
            f'with .rename_axis("{found[0][0]}"), or write ids as "{found[0][0]}.{name}".'
        )
    if not found:
        kind = "junction or edge" if tables[1:] else tables[0]
        advice = did_you_mean(name, (each for table in tables for each in getattr(case, table)))
        raise UsageError(f"The colours' id {show(name)} is no {kind} of the case.{advice}")
    return found[0]


def _number(key: Key, value: Any) -> float:
    import pandas as pd

    if value is None or value is pd.NA:
        return math.nan
    if not isinstance(value, Real | np.bool_) or abs(float(value)) > 1e300:
        raise UsageError(f"The colour of {' '.join(key)} must be a finite number, not {value!r}.")
    return float(value)
