"""Changing a case by paths such as ``delivery.*.carbon_price``."""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import reduce
from itertools import groupby
from typing import Any

from gasblend.case.findings import CaseError, UsageError, did_you_mean, error, show
from gasblend.case.frozen import of_scenario, scenario_of, thaw
from gasblend.case.jsontext import parse_json
from gasblend.case.members import leaf_at, members, path_keys
from gasblend.case.parser import parse_case
from gasblend.case.records import Case
from gasblend.case.schema import Field, alternatives, definition, field_at, fields, table_names

SERIES = "series."
"""Before a field's path, it names the series of that field."""
_THREE_PARTS = (
    "A path to a field has three parts, as in {0}.ID.FIELD. "
    "{0}.ID takes a whole component, as an object of its fields, or null."
)
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def edit(case: Case, changes: Mapping[str, Any]) -> Case:
    """A copy of ``case`` with each path set to its value, checked against the schema.

    None returns a field to its default. Text is read as the field's type. Setting one of
    several alternatives, such as ``energy_fixed``, drops the others and what goes with them.
    A value takes the place of its field's series; ``series.PATH`` sets or removes that.
    ``TABLE.ID`` is a whole component, which a dict of fields adds and None removes.
    """
    require_case(case, "edit")
    if not changes:
        return case
    data = case.to_dict()
    apply_changes(data, changes)
    return of_scenario(parse_case(data), scenario_of(case))


def require_case(case: object, function: str) -> None:
    if not isinstance(case, Case):
        raise UsageError(f"{function} needs a case from load(), not a {type(case).__name__}.")


def apply_changes(data: dict[str, Any], changes: Mapping[str, Any]) -> None:
    """Make the changes in a case's document, in place."""
    findings = []
    # The series are gone through once for a whole column of changes.
    for _, run in groupby(changes, lambda path: (path.partition(".")[0], path.rpartition(".")[2])):
        assigned: dict[str, list[tuple[str, ...]]] = {}
        for path in run:
            try:
                if path.startswith(SERIES):
                    _assign_series(data, path.removeprefix(SERIES), changes[path])
                elif component := component_change(data, path, changes[path]):
                    _assign_component(data, *component)
                else:
                    assigned[path] = expand_path(data, path)
                    for keys in assigned[path]:
                        _assign(data, keys, changes[path])
            except CaseError as problem:
                findings += problem.findings
        _replace_series(data, assigned)
    if findings:
        raise CaseError(findings)


def _replace_series(data: dict[str, Any], assigned: Mapping[str, list[tuple[str, ...]]]) -> None:
    before = _series_in(data) if assigned else {}
    targets = [keys for each in assigned.values() for keys in each]
    if before and drop_series(data, targets) and not data.get("series"):
        # The case stays one over time, though nothing changes any more.
        path = max(assigned, key=before.__contains__)
        value = reduce(lambda part, key: part.get(key, {}), assigned[path][0], data)
        if isinstance(value, int | float):
            data["series"] = {path: [value] * max(map(len, before.values()))}


def component_change(
    case: Case | Mapping[str, Any], path: str, value: Any
) -> tuple[str, str, Mapping[str, Any] | None] | None:
    """The table, the id and the row, if the change adds or removes a whole component."""
    table, _, name = path.partition(".")
    if table not in table_names() or not name:
        return None
    rows, keys = _rows(case, table), path_keys(path)
    # An id may hold dots, so P1.lenght is either a component or a misspelt field of P1.
    has_owner = len(keys) > 2 and (keys[1] in rows or "*" in keys[1])
    if leaf_at(keys) and (has_owner or name not in rows):
        return None
    if isinstance(value, str) and value.strip().lower() in ("null", "none"):
        value = None
    elif isinstance(value, str) and value.lstrip().startswith("{"):
        try:
            value = parse_json(value)
        except CaseError as problem:
            raise CaseError(error(f.code, (path,), f.message) for f in problem.findings) from None
    if value is None:
        is_meant = name in rows or not (has_owner or name in fields(table))
        is_meant = is_meant or bool("*" in name and with_wildcards(name, rows))
    else:
        is_meant = isinstance(value, Mapping) and not (
            has_owner and fields(table).keys().isdisjoint(value)
        )
    return (table, name, value) if is_meant else None


def _assign_component(
    data: dict[str, Any], table: str, name: str, row: Mapping[str, Any] | None
) -> None:
    """A component's series go with it, and a pattern in the series does not take in a new one."""
    path, known = f"{table}.{name}", fields(table)
    if row is not None and "*" in name and name not in _rows(data, table):
        message = f"A new {table} needs an id without *. To change several, set {path}.FIELD."
        raise _bad_path(path, message)
    if row is not None:
        data.setdefault(table, {})[name] = {
            key: value
            for key, text in row.items()
            if (value := _in_row(text, known.get(key))) is not None
        }
    names = _ids(data, table, name, path)
    leaves = [(field, *end) for field in known for end in [(), *zip(members(table, field))]]
    drop_series(data, [(table, each, *leaf) for each in names for leaf in leaves], rivals=False)
    for each in names if row is None else ():
        del data[table][each]


def _in_row(value: Any, field: Field | None) -> Any:
    if isinstance(value, str) and field and field.type != "string":
        return _from_text(value, field)
    return thaw(value)


def _assign_series(data: dict[str, Any], path: str, value: Any) -> None:
    if isinstance(value, str):
        value = None if value.strip().lower() in ("", "null", "none") else _list_from(value)
    known = _series_in(data)
    if value is None and path in known:
        del known[path]
    elif value is None and not drop_series(data, expand_path(data, path), rivals=False):
        raise _bad_path(SERIES + path, f"There is no such series.{did_you_mean(path, known)}")
    elif value is not None:
        value = value.tolist() if hasattr(value, "tolist") else value
        value = list(value) if isinstance(value, tuple | range) else value
        targets = expand_path(data, path)
        if path in known and not any("*" in each for each in known):
            known[path] = value
        else:
            drop_series(data, targets)
            data["series"] = _series_in(data) | {path: value}
    if data.get("series") == {}:
        del data["series"]


def _list_from(text: str) -> Any:
    with suppress(ValueError):
        return [float(each) for each in re.split(r",\s*|\s+", text.strip().strip("[]").strip())]
    return text


def _series_in(data: Mapping[str, Any]) -> dict[str, Any]:
    """The schema refuses anything else later."""
    series = data.get("series")
    is_sound = isinstance(series, dict) and all(isinstance(v, list) for v in series.values())
    return series if series and is_sound else {}


def drop_series(data: dict[str, Any], targets: list[tuple[str, ...]], rivals: bool = True) -> bool:
    """Take these fields and their alternatives out of the series; say if any had one."""
    if not (series := _series_in(data)):
        return False
    gone = set(targets)
    for table, *keys in targets if rivals else ():
        if table in table_names() and keys[1] in alternatives(table):
            gone |= {(table, keys[0], other) for other in alternatives(table)}
    kept: dict[str, Any] = {}
    has_dropped = False
    for path, values in series.items():
        covered = []
        with suppress(CaseError):  # The checks report it.
            covered = expand_path(data, path)
        paths = [path]
        if not gone.isdisjoint(covered):
            paths, has_dropped = [".".join(keys) for keys in covered if keys not in gone], True
        for each in paths:
            kept.pop(each, None)  # Of two series for one field, the later holds.
            kept[each] = values
    data["series"] = kept
    if not kept:
        del data["series"]
    return has_dropped


def fill_defaults(data: Any, defaults: Mapping[str, Any]) -> None:
    """Give the components of an unchecked document the ``table.field`` values they lack.

    A value may be a function of the row.
    """
    for path, value in defaults.items():
        table, _, name = path.replace(".*.", ".").partition(".")
        if table not in table_names() or name not in fields(table):
            known = (f"{t}.{field}" for t in table_names() for field in fields(t))
            advice = did_you_mean(path, known)
            raise _bad_path(path, f"A default is named TABLE.FIELD, as in pipe.length.{advice}")
        rivals = alternatives(table) if name in alternatives(table) else (name,)
        rows = data.get(table) if isinstance(data, dict) else None
        for key, row in rows.items() if isinstance(rows, dict) else ():
            if isinstance(row, dict) and row.keys().isdisjoint(rivals):
                _assign(data, (table, key, name), value(row) if callable(value) else value)


def expand_path(case: Case | Mapping[str, Any], path: str) -> list[tuple[str, ...]]:
    """The keys of each field that ``path`` names. An id may hold dots; ``*`` is any text."""
    table, *keys = path_keys(path)
    if table not in table_names():
        return [_setting_keys(path)]
    if len(keys) < 2 or not keys[0]:
        raise _bad_path(path, _THREE_PARTS.format(table))
    name, *field = keys
    if leaf_at((table, *keys)) is None:
        raise _bad_path(path, _no_field(table, *field))
    return [(table, each, *field) for each in _ids(case, table, name, path)]


def _rows(case: Case | Mapping[str, Any], table: str) -> Mapping[str, Any]:
    return case.get(table, {}) if isinstance(case, Mapping) else getattr(case, table)


def _ids(case: Case | Mapping[str, Any], table: str, name: str, path: str) -> list[str]:
    if name in (rows := _rows(case, table)):
        return [name]
    if "*" in name and (found := with_wildcards(name, rows)):
        return found
    missing = table if name == "*" else f"{table} {show(name)}"
    raise _bad_path(path, f"The case has no {missing}.{did_you_mean(name, rows)}")


def _no_field(table: str, name: str, member: str | None = None) -> str:
    if member is not None:
        known = members(table, name)
        advice = did_you_mean(member, known) or f" Known: {', '.join(known)}."
        return f"A {name} has no {show(member)}.{advice}"
    inner = (f"{field}.{name}" for field in fields(table) if name in members(table, field))
    meant = next(inner, None)
    advice = f" Did you mean {show(meant)}?" if meant else did_you_mean(name, fields(table))
    return f"A {table} has no field {show(name)}.{advice}"


def with_wildcards(pattern: str, names: Iterable[str]) -> list[str]:
    """The names that fit a pattern in which ``*`` stands for any text."""
    first, *middle, last = map(re.escape, pattern.split("*"))
    # Atomic groups keep a pattern with many stars from taking exponential time.
    regex = re.compile(first + "".join(f"(?>.*?{part})" for part in middle) + f".*{last}", re.S)
    return [name for name in names if regex.fullmatch(name)]


def _setting_keys(path: str) -> tuple[str, ...]:
    keys = tuple(path.split("."))
    field = field_at(keys)
    if field is None or (field.section and path != "time") or keys[0] in ("format", "version"):
        advice = did_you_mean(path, _setting_paths(None, ""))
        if len(keys) > 2 and keys[0] != "gas":
            advice = did_you_mean(keys[0], table_names())
        raise _bad_path(path, f"There is no such field to set.{advice}")
    return keys


def _setting_paths(section: str | None, prefix: str) -> Iterable[str]:
    for name, field in fields(section).items():
        if field.section:
            yield from _setting_paths(field.section, f"{prefix}{name}.")
        elif name not in ("format", "version"):
            yield prefix + name


def _bad_path(path: str, message: str) -> CaseError:
    return CaseError(error("unknown-path", (path,), message))


def _assign(data: dict[str, Any], keys: tuple[str, ...], value: Any) -> None:
    field = leaf_at(keys)
    assert field is not None
    if isinstance(value, str):
        value = _from_text(value, field)
    elif hasattr(value, "tolist"):  # From NumPy; a scalar gives a plain number.
        value = value.tolist()
    parent = data
    for key in keys[:-1]:
        parent = parent.get(key, {}) if value is None else parent.setdefault(key, {})
        if not isinstance(parent, dict):
            return  # An earlier change put something else here, which the schema refuses.
    if value is None:
        parent.pop(field.name, None)
        return
    parent[field.name] = dict(value) if isinstance(value, dict) else value
    if keys[0] in table_names() and keys[2] in alternatives(keys[0]):
        needs = definition(keys[0]).get("dependentRequired", {})
        for other in set(alternatives(keys[0])) - {keys[2]}:
            for name in (other, *needs.get(other, ())):
                data[keys[0]][keys[1]].pop(name, None)


def _from_text(text: str, field: Field) -> Any:
    """Text that does not read as the field's type is passed on, for the schema to explain."""
    word = text.strip().lower()
    if word == "null" or (field.type != "string" and word in ("", "none")):
        return None
    if field.type == "boolean":
        return _TRUTH.get(word, text)
    try:
        if field.type == "number":
            return float(text)
        return json.loads(text) if field.type in ("object", "array") else text
    except (ValueError, RecursionError):
        return text
