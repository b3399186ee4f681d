"""Plain data to a Case and back, without loss."""

from __future__ import annotations

import hashlib
import json
import math
import struct
from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Any, TypeVar

from gasblend.case import records
from gasblend.case.blend import sound_speed
from gasblend.case.frozen import FrozenDict, Record, freeze, thaw
from gasblend.case.memory import paused_gc, remembered
from gasblend.case.records import Case
from gasblend.case.schema import blank_case, definition, fields, table_names
from gasblend.case.versions import to_current

R = TypeVar("R", bound=Record)


def parse_case(data: Any) -> Case:
    """Upgrade ``data``, check it against the schema and make records of it, or raise CaseError."""
    with paused_gc():
        data = to_current(data)
        stated: dict[str, Any] = {}
        for key, value in data.items():
            if key in table_names():
                stated[key] = _table(record_class(key), value)
            elif key not in ("format", "version"):
                stated[key.removeprefix("$")] = _member(None, key, value)
        case = Case(**stated)
        object.__setattr__(case, "is_parsed", True)
        return case


def parsed(case: Case) -> Case:
    """A case that was made or changed by hand has yet to meet the schema."""
    return case if getattr(case, "is_parsed", False) else parse_case(case_to_dict(case))


def case_to_dict(case: Case) -> dict[str, Any]:
    """The JSON document of ``case``, with just the fields that were stated."""
    with paused_gc():
        stated = thaw(case)
    document = {"$schema": stated.pop("schema")} if "schema" in stated else {}
    document |= blank_case()
    order = definition(None)["properties"]
    return document | {key: stated[key] for key in order if key in stated}


def record_class(section: str) -> type[Record]:
    return getattr(records, definition(section)["title"])


def in_service(case: Case, table: str) -> Iterator[tuple[str, Any]]:
    """The ids and records of a table's components that are in service."""
    return ((name, row) for name, row in getattr(case, table).items() if row.status)


def case_digest(case: Case) -> str:
    """SHA-256 of the case, whatever its file format, key order, stated defaults or number forms."""
    # A sound speed that is not stated follows the temperature, so it counts by its value there.
    speeds = {
        name: getattr(case.gas, name).replace(sound_speed=sound_speed(case.gas, name))
        for name in ("natural_gas", "hydrogen")
    }
    parts = _canonical(case.replace(gas=case.gas.replace(**speeds), **dict.fromkeys(table_names())))
    parts |= {
        name: _table_digest(rows, name) for name in table_names() if (rows := getattr(case, name))
    }
    return hashlib.sha256(_as_json(parts)).hexdigest()


@remembered
def _table_digest(rows: Mapping[str, Record], table: str) -> str:
    """By column, and with numbers in binary: printing them would take most of the time."""
    ids = sorted(rows)
    records = list(map(rows.__getitem__, ids))
    digest = hashlib.sha256(_as_json(ids))
    for name in sorted(set().union(*map(vars, records))):
        column, kind = list(map(attrgetter(name), records)), fields(table)[name].type
        default = getattr(type(records[0]), name, None)
        if all(value == default for value in column):
            continue
        digest.update(_as_json(name))
        if kind == "number":
            numbers = [math.inf if value is None else value or 0.0 for value in column]
            digest.update(struct.pack(f"<{len(numbers)}d", *numbers))
        else:
            digest.update(_as_json(_canonical(column) if kind == "object" else column))
    return digest.hexdigest()


def _canonical(value: Any) -> Any:
    if isinstance(value, Record):
        cls = type(value)
        return {k: _canonical(v) for k, v in vars(value).items() if v != getattr(cls, k, None)}
    if isinstance(value, dict):
        return {key: _canonical(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_canonical, value))
    return int(value) if type(value) is float and value.is_integer() else value


def _as_json(value: Any) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":")).encode()


def _table(cls: type[R], rows: dict[str, dict[str, Any]]) -> FrozenDict[R]:
    # The schema has done the constructor's checks already, and tables are long.
    new, assign = object.__new__, object.__setattr__
    made = []
    for stated in map(dict, rows.values()):
        if "metadata" in stated:
            stated["metadata"] = freeze(stated["metadata"])
        record = new(cls)
        assign(record, "__dict__", stated)
        made.append(record)
    return FrozenDict(zip(rows, made, strict=True))


def _member(parent: str | None, key: str, value: Any) -> Any:
    section = fields(parent)[key].section
    if section is None:
        return value
    return record_class(section)(**{k: _member(section, k, v) for k, v in value.items()})
