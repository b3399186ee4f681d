"""From plain data to a Case."""

from collections.abc import Iterator
from typing import Any

from gasblend.case.frozen import FrozenDict, Record, freeze, of_scenario, scenario_of
from gasblend.case.memory import paused_gc
from gasblend.case.records import Case, record_class
from gasblend.case.schema import fields, table_names
from gasblend.case.versions import to_current


def parse_case(data: Any) -> Case:
    """Upgrade ``data``, check it against the schema and make records of it, or raise CaseError."""
    with paused_gc():
        data = to_current(data)
        stated: dict[str, Any] = {}
        for key, value in data.items():
            if key in table_names():
                stated[key] = _table(key, value)
            elif key not in ("format", "version"):
                stated[key.removeprefix("$")] = _member(None, key, value)
        case = Case(**stated)
        object.__setattr__(case, "is_parsed", True)
        return case


def parsed(case: Case) -> Case:
    """A case that was made or changed by hand has yet to meet the schema."""
    if getattr(case, "is_parsed", False):
        return case
    return of_scenario(parse_case(case.to_dict()), scenario_of(case))


def in_service(case: Case, table: str) -> Iterator[tuple[str, Any]]:
    """The ids and records of a table's components that are in service."""
    return ((name, row) for name, row in getattr(case, table).items() if row.is_in_service)


def _table(table: str, rows: dict[str, dict[str, Any]]) -> FrozenDict[Record]:
    # The schema has done the constructor's checks already, and tables are long.
    new, assign = object.__new__, object.__setattr__
    nested = [name for name, field in fields(table).items() if field.type in ("object", "array")]
    cls, made = record_class(table), []
    for stated in map(dict, rows.values()):
        for name in nested:
            if name in stated:
                stated[name] = freeze(stated[name])
        record = new(cls)
        assign(record, "__dict__", stated)
        made.append(record)
    return FrozenDict(zip(rows, made, strict=True))


def _member(parent: str | None, key: str, value: Any) -> Any:
    section = fields(parent)[key].section
    if section is None:
        return value
    return record_class(section)(**{k: _member(section, k, v) for k, v in value.items()})
