"""The results that a sweep can keep, each as a column."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from gasblend.case.edit import with_wildcards
from gasblend.case.findings import UsageError, did_you_mean, show
from gasblend.case.limits import limits_of
from gasblend.case.members import path_keys
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import fields, load_schema, supplier_tables, table_names
from gasblend.gas.gases import gases_of

Column = tuple[str, ...]
"""Its name, split as in ``("junction", "J3", "gas_price", "lng")``."""
SHADOW_PRICE = "shadow_price"
_OF_OTHER_QUESTIONS = ("unserved_energy", "build_cost")
"""Only shedding and expansion fill these, so they are kept on request."""
SHEDDING = ("unserved_energy",), ("cut_off",)
"""The first columns of a sweep that sheds."""
_MEMBERS = {"gas_price": "junction", "origin": "delivery"}
"""The fields that hold a value for each gas type or supplier, and their tables."""


def result_columns(
    case: Case, patterns: Iterable[str] | None, also: Iterable[str] = ()
) -> tuple[Column, ...]:
    """The results that the patterns name; by default the usual ones, and those in ``also``.

    Programs read the table, so a case without gas types has the usual columns of format 1.0.
    """
    first = load_schema("result", "1.0")["$defs"]
    plain: list[Column] = [
        (table, name, field.name)
        for table in table_names("result")
        for name, row in in_service(case, table)
        for field in fields(table, "result").values()
        if field.type != "object"
        if (table, field.name) != ("receipt", "power") or row.efficiency is not None
    ]
    plain += [("objective_parts", name) for name in fields("objective_parts", "result")]
    usual = [c for c in plain if c[0] not in first or c[-1] in first[c[0]]["properties"]]
    usual += [c for c in plain if c[-1] == "power" or gases_of(case).is_real]
    usual = [c for c in usual if c[-1] not in _OF_OTHER_QUESTIONS]
    wanted = [patterns] if isinstance(patterns, str) else list(patterns or also)
    by_name = {".".join(each): each for each in (*plain, *_on_request(case, " ".join(wanted)))}
    known = [*by_name, "status", "objective", "max_residual", "binding", *(c[0] for c in SHEDDING)]
    names = (name for pattern in wanted for name in matching(pattern, known))
    chosen = [by_name[name] for name in names if name in by_name]
    return tuple(dict.fromkeys(chosen if patterns else usual + chosen))


def _on_request(case: Case, request: str) -> Iterator[Column]:
    """These can be very many, so a pattern must spell out their field."""
    suppliers = (f"{t}.{name}" for t in supplier_tables() for name, _ in in_service(case, t))
    members = {"gas_price": list(gases_of(case).types), "origin": list(suppliers)}
    for field, table in _MEMBERS.items():
        for name, _ in in_service(case, table) if field in request else ():
            yield from ((table, name, field, member) for member in members[field])
    for table in table_names("result") if SHADOW_PRICE in request else ():
        for name, _ in in_service(case, table):
            yield from ((SHADOW_PRICE, f"{table}.{name}.{x.field}") for x in limits_of(table))


def matching(pattern: str, names: Sequence[str]) -> list[str]:
    """The columns that a name with ``*`` in it stands for, or UsageError."""
    if pattern in names:
        return [pattern]
    if "*" in pattern and (found := with_wildcards(pattern, names)):
        return found
    raise UsageError(f"No column is named {show(pattern)}.{did_you_mean(pattern, names)}")


def values_in(result: Result, columns: Iterable[Column]) -> Iterator[Any]:
    """A limit that does not bind is worth nothing, and a supplier that is not named gave none.

    A component that is out of service has no values.
    """
    binding = {limit.path: limit for limit in result.binding}
    summary = dict(
        zip(SHEDDING, (result.unserved_energy, "; ".join(result.cut_off) or None), strict=True)
    )
    for column in columns:
        if column in summary:
            yield summary[column]
            continue
        table, name, *rest = column
        if table == SHADOW_PRICE:
            yield binding[name].shadow_price if name in binding else 0.0
        elif not rest:
            yield result.objective_parts.get(name)
        else:
            value = result.state.get(table, {}).get(name, {}).get(rest[0])
            yield (value.get(rest[1], 0.0) if value else None) if rest[1:] else value


class Meaning(NamedTuple):
    """Of a column, to people."""

    table: str
    label: str
    """What tells it from the others of its table and field."""
    field: str


def meaning_of(name: str) -> Meaning:
    """From the name alone, as a saved table has no more."""
    keys, member = path_keys(name), ""
    if keys[0] == SHADOW_PRICE and len(limit := path_keys(name.partition(".")[2])) == 3:
        return Meaning(limit[0], limit[1], f"{SHADOW_PRICE} of {limit[2]}")
    for field, table in _MEMBERS.items():
        if match := re.fullmatch(rf"{table}\.(.+?)\.{field}\.(.+)", name, re.DOTALL):
            keys, member = (table, match[1], field), f": {match[2][:32]}"
    label = keys[1][:24] + member if len(keys) > 1 else ""
    field = keys[2] if len(keys) == 3 else keys[0]
    return Meaning(keys[0], label, field)
