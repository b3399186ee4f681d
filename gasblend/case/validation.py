"""Schema validation: a compiled validator accepts good files, and jsonschema explains bad ones."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import chain
from typing import TYPE_CHECKING, Any

import jsonschema_rs

from gasblend.case.composition import in_per_cent, unknown_component
from gasblend.case.findings import Finding, Keys, did_you_mean, error, nearest, show
from gasblend.case.jsontext import JSON_TYPES, all_storable, unstorable_values
from gasblend.case.schema import DocumentKind, load_schema

if TYPE_CHECKING:
    from jsonschema import ValidationError

_TYPE_NAMES = {
    "number": "a number",
    "integer": "a whole number",
    "string": "text in quotes",
    "boolean": "true or false",
    "object": "an object, in braces",
    "array": "a list",
    "null": "null",
}
_BOUND_WORDS = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most"}


def schema_findings(
    data: Any, kind: DocumentKind = "case", version: str | None = None
) -> list[Finding]:
    """Every way in which the object ``data`` breaks the schema."""
    if accepts(data, kind, version):
        return list(_unchecked_by_schema(data, kind, version))
    suspect = _without_good_rows(data, kind, version)
    unstorable = list(unstorable_values(suspect))
    if any(finding.code in ("too-deep", "too-large", "bad-key") for finding in unstorable):
        return unstorable  # jsonschema cannot describe such data.
    reported = {finding.keys for finding in unstorable}
    return unstorable + [f for f in explain(suspect, kind, version) if f.keys not in reported]


def accepts(
    data: Any, kind: DocumentKind, version: str | None = None, table: str | None = None
) -> bool:
    """The compiled validator's verdict on a document, or on one row of ``table``."""
    try:
        return _compiled(kind, version, table).is_valid(data)
    except (ValueError, SystemError):  # Broken text, or a type that JSON does not have.
        return False


def explain(data: Any, kind: DocumentKind = "case", version: str | None = None) -> list[Finding]:
    from jsonschema import Draft202012Validator

    problems = Draft202012Validator(load_schema(kind, version)).iter_errors(data)
    findings = dict.fromkeys(f for problem in problems for f in _translate(problem, data))
    order = {key: position for position, key in enumerate(data)}
    return sorted(findings, key=lambda f: order.get(f.keys[0], -1) if f.keys else -1)


@cache
def _compiled(kind: DocumentKind, version: str | None, table: str | None) -> Any:
    schema = _with_whole_bounds(load_schema(kind, version))
    if table is not None:
        schema = {"$defs": schema["$defs"], "$ref": f"#/$defs/{table}"}
    return jsonschema_rs.Draft202012Validator(schema)


def _with_whole_bounds(schema: Any) -> Any:
    """The compiled validator is three times as fast where a bound such as 1e9 is an integer."""
    if isinstance(schema, dict):
        return {key: _with_whole_bounds(value) for key, value in schema.items()}
    is_whole = isinstance(schema, float) and schema.is_integer() and abs(schema) < 2**53
    return int(schema) if is_whole else schema


def _tables(data: dict[str, Any], kind: DocumentKind, version: str | None) -> list[str]:
    properties = load_schema(kind, version)["properties"]
    return [
        name
        for name, rows in data.items()
        if "propertyNames" in properties.get(name, ()) and isinstance(rows, dict)
    ]


def _unchecked_by_schema(data: Any, kind: DocumentKind, version: str | None) -> Iterator[Finding]:
    if kind == "result":  # Its numbers may be null, which NaN passes for.
        if not all_storable([data]):
            yield from unstorable_values(data)
        return
    tables = _tables(data, kind, version)
    yield from unstorable_values({key: data[key] for key in data if key not in tables})
    for table in tables:
        rows = data[table].values()
        # The compiled validator takes a Decimal for a number, and looks into no free text.
        types = set(map(type, chain.from_iterable(map(dict.values, rows))))
        free = [row["name"] for row in rows if "name" in row]
        if types & {dict, list}:
            free += [value for row in rows for value in row.values() if type(value) in (dict, list)]
        if not (types <= JSON_TYPES and all_storable(free, depth=3)):
            yield from unstorable_values(data[table], (table,))


def _without_good_rows(
    data: dict[str, Any], kind: DocumentKind, version: str | None
) -> dict[str, Any]:
    """jsonschema takes 200 times as long as the compiled validator, so it sees only suspects."""
    suspect = dict(data)
    for table in _tables(data, kind, version):
        suspect[table] = {
            name: row
            for name, row in data[table].items()
            if not (isinstance(name, str) and name.isprintable() and name)
            or not accepts(row, kind, version, table)
        }
    return suspect


def _translate(problem: ValidationError, data: Any) -> Iterator[Finding]:
    keys: Keys = tuple(problem.absolute_path)
    rule, value = problem.validator, problem.instance
    spec: Any = problem.schema
    in_composition = keys[:1] == ("gas_type",) and keys[2:3] == ("composition",)
    if in_composition and rule == "additionalProperties":
        unknown = (n for n in value if isinstance(n, str) and n not in spec["properties"])
        yield from (unknown_component(keys, name) for name in unknown)
    elif in_composition and rule == "maximum":
        whole = in_per_cent(keys[:3], data["gas_type"][keys[1]]["composition"])
        yield whole or error("out-of-range", keys, out_of_range("maximum", value, spec))
    elif rule in ("minItems", "maxItems") and keys[2:3] == ("geometry",):
        yield error("wrong-type", keys, f"{show(value)} must be a point, as in [7.88, 48.46].")
    elif rule == "additionalProperties":
        yield from _unknown_fields(keys, value, spec)
    elif rule == "required":
        for name in spec["required"]:
            if name not in value:
                yield error("missing-field", (*keys, name), f"{name} is required. Add it.")
    elif rule == "dependentRequired" and "oneOf" not in spec:
        for given, needed in spec[rule].items():
            yield from (
                _lacking(keys, given, n) for n in needed if given in value and n not in value
            )
    elif rule in ("oneOf", "dependentRequired"):
        if isinstance(value, dict):
            yield _alternatives(keys, value, spec)
    elif rule == "type":
        yield error("wrong-type", keys, _wrong_type(value, spec))
    elif rule in _BOUND_WORDS:
        yield error("out-of-range", keys, out_of_range(str(rule), value, spec))
    elif rule == "enum":
        if isinstance(value, str):
            choices = spec["enum"]
            message = f"{show(value)} is not one of {', '.join(choices)}."
            yield error("unknown-choice", keys, message + did_you_mean(value, choices))
    elif rule == "minLength":
        yield error("empty-id", keys, "An id cannot be empty. Give it a name.")
    else:
        yield error("wrong-type", keys, problem.message[:200])


def _unknown_fields(keys: Keys, value: dict[Any, Any], spec: Any) -> Iterator[Finding]:
    known = spec["properties"]
    for name in value:
        if isinstance(name, str) and name not in known:
            match = _nearest_field(name, tuple(k for k in known if k not in value), tuple(known))
            advice = f"Did you mean {show(match)}?" if match else f"Known: {', '.join(known)}."
            if "metadata" in known:
                advice += ' Data of your own goes under "metadata".'
            message = f"There is no field {show(name)} here. {advice}"
            yield error("unknown-field", (*keys, name), message)


@lru_cache(maxsize=256)  # A misspelt column is misspelt in every row.
def _nearest_field(name: str, absent: tuple[str, ...], known: tuple[str, ...]) -> str | None:
    return nearest(name, absent, cutoff=0.6) or nearest(name, known, cutoff=0.6)


def _alternatives(keys: Keys, row: dict[str, Any], spec: Any) -> Finding:
    """An alternative is a field, with those that must come with it."""
    names = [branch["required"][0] for branch in spec["oneOf"]]
    groups = [[name, *spec.get("dependentRequired", {}).get(name, ())] for name in names]
    begun = {
        given: group for group in groups if (given := next((n for n in group if n in row), ""))
    }
    if not begun:
        return error("missing-field", keys, f"One of {', '.join(names)} is required. Add it.")
    if len(begun) > 1:
        message = f"{' and '.join(begun)} exclude each other. Keep one."
        return error("conflicting-fields", keys, message)
    [(given, group)] = begun.items()
    return _lacking(keys, given, next(name for name in group if name not in row))


def _lacking(keys: Keys, given: str, lacking: str) -> Finding:
    return error("missing-field", (*keys, lacking), f"{given} needs {lacking} beside it. Add it.")


def _wrong_type(value: Any, spec: Any) -> str:
    types = [spec["type"]] if isinstance(spec["type"], str) else spec["type"]
    message = f"{show(value)} must be {' or '.join(_TYPE_NAMES[name] for name in types)}."
    if value is None:
        return f"{message} To use the default, leave the field out."
    if "number" in types and isinstance(value, str):
        unit = "" if spec.get("unit", "1") == "1" else f", in {spec['unit']}"
        return f"{message} Write it without quotes or a unit{unit}."
    if "propertyNames" in spec:
        return f'{message} A table is keyed by id, as in {{"A": {{...}}, "B": {{...}}}}.'
    return message


def out_of_range(rule: str, value: float, spec: Any) -> str:
    unit = "" if spec.get("unit", "1") in ("1", "kg/kg", "mol/mol") else f" {spec['unit']}"
    message = f"{show(value)} must be {_BOUND_WORDS[rule]} {spec[rule]:g}{unit}."
    if rule == "maximum" and spec[rule] == 1 and value <= 100:
        if spec.get("unit") == "kg/kg":
            return (
                f"{message} It looks like a percentage: write {value / 100:g} for {value:g} % by "
                f'mass. Limits are mostly by volume: a sheet or --set takes "{value:g} vol%".'
            )
        return f"{message} It looks like a percentage: write {value / 100:g} for {value:g} %."
    if rule == "maximum" and unit == " MJ/kg" and value < 1e9:
        return f"{message} It looks like {'J/kg' if value > 1e6 else 'kJ/kg'}."
    if rule == "maximum" and unit == " MJ/m3" and value < 1e5:
        likely, factor = ("Btu/scf", 0.037259) if value < 5000 else ("kJ/m3", 1e-3)
        return f"{message} It looks like {likely} (write {value * factor:.5g})."
    if rule != "maximum" and unit == " K":
        return f"{message} It looks like °C: add 273.15."
    if rule != "maximum" and unit == " Pa":
        return f"{message} Pressures are absolute; to a gauge pressure, add 101325."
    return message
