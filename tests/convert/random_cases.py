"""Seeded cases that meet the schema and are awkward to store. They need not be solvable."""

import random

from gasblend.case.members import leaf_at, path_keys
from gasblend.case.parser import parse_case
from gasblend.case.schema import alternatives, blank_case, definition, fields, table_names
from gasblend.gas.typical import TYPICAL_GASES

# fmt: off
AWKWARD_TEXT = [
    "007", "7", "1e3", "1000", "1.0", "1.10", "1,234", "NA", "nan", "null", "None", "TRUE", "no",
    "Süd", "SÜD", "süd", "Su\u0308d", "東京", "🔥", "A.1", "a.1", "A:1", "a/b\\c", "*", "id",
    "=A1", "+1", "-1", "@SUM(A1)", "=1+1", "'=A1", "\t=A1", "{=A1}", "#N/A", "# note", "sep=;",
    " lead", "trail ", " ", "two  spaces", "\u00a0nbsp\u00a0", "\ufeffmark",
    "'", "'quoted'", "''", "O'Neil", '"', '"quoted"', '""', 'say "hi"', "a,b", "a;b", "a|b",
    "a\tb", "two\nlines", "cr\rlf\r\n", "\n", "\x00", "bell\x07", "\x1b[0m", "\x7f\x85", "\u2028",
    "\uffff", "_x000D_", "_x005F_x0041_", "\\n", "\\u0041", "%20", "<b>&amp;</b>", "<r>x</r>",
    "2024-03-01", "1-2", "12:30", "50%", "50 bar", "http://example.org/", "[1]", '{"a": 1}',
    "12345678901234567890", "junction", "pipe.P1", "]]>",
]
AWKWARD_NUMBERS = [
    0, 1, 0.0, -0.0, 1.0, 0.1 + 0.2, 1 / 3, 1.234, 1234.5, 1.0000000000000002, 5e-324, 1e-7,
    -2.2e-8, 123456789.12345679, 1e15, 2**53 + 1, 1e22, 1e300, -1e300, 5_000_000, -1.5,
]
PATHS = [
    "junction.*.p_min", "junction.A.1.h2_max", "pipe.*.status", "valve.V.state", "gas.temperature",
    "receipt.007.junction_id", "receipt.*.efficiency", "pipe.twin.metadata", "name", "metadata",
    "set", "path", "gas_type.H.composition.ethane", "junction.*.p_min [bar]",
]
QUANTITIES = ["35 bar", "1.234 km", "1,5 bar", "-5 °C", "5 %", "20 mol %", "3e1bar", "35", "OPEN"]
STARTS = ["2030-01-15", "2030-03-31T00:00+01:00", "2030-01-15T06:00:30", "20300115T0600Z"]
# fmt: on


def random_case(seed):
    rng = random.Random(seed)
    data = blank_case() | _record(rng, None, [])
    junctions = rng.sample(AWKWARD_TEXT, rng.randint(2, 12))
    data["junction"] = {name: _record(rng, "junction", []) for name in junctions}
    for table in table_names():
        if table in ("pipe", "compressor") or (table != "junction" and rng.random() < 0.6):
            names = rng.sample(AWKWARD_TEXT, rng.randint(1, 5))
            data[table] = {name: _record(rng, table, junctions) for name in names}
    name, pipe = next(iter(data["pipe"].items()))
    ends = {end: pipe[end] for end in ("fr_junction", "to_junction")}
    data["pipe"]["twin"] = _record(rng, "pipe", junctions) | ends
    data["pipe"]["TWIN"] = _record(rng, "pipe", junctions) | ends
    data["compressor"][name] = _record(rng, "compressor", junctions) | ends
    _name_gases(rng, data)
    if "series" in data:
        data["series"] = _series(rng, data)
    if "start" in data.get("time", {}) and rng.random() < 0.8:
        data["time"]["start"] = rng.choice(STARTS)
    return parse_case(data)


def _series(rng, data):
    paths = [
        f"{table}.{name}.{field.name}"
        for table in ("junction", "pipe", "receipt")
        for name in data.get(table, ())
        for field in fields(table).values()
        if field.type == "number"
    ]
    chosen = rng.sample([*paths, "compression.energy_price", "junction.*.p_max"], rng.randint(0, 9))
    steps = rng.randint(1, 30)
    return {path: rng.choices(AWKWARD_NUMBERS, k=steps) for path in dict.fromkeys(chosen)}


def _name_gases(rng, data):
    known = [*data.get("gas_type", ()), *sorted(TYPICAL_GASES)]
    rows = [row for table in table_names() for row in data.get(table, {}).values()]
    for row in (data.get("gas", {}), *rows):
        for name in ("default_type", "gas_type"):
            if name in row:
                row[name] = rng.choice(known)


def _record(rng, section, junctions):
    rivals = alternatives(section) if section else ()
    chosen = rng.choice(rivals) if rivals else None
    ends = rng.sample(junctions, 2) if junctions else []
    record = {}
    for name, field in fields(section).items():
        if "const" in field.definition or (name in rivals and name != chosen):
            continue
        if field.definition.get("references") == "junction":
            record[name] = ends.pop()
        elif field.required or name == chosen or rng.random() < 0.5:
            record[name] = _value(rng, field)
    for name, needed in definition(section).get("dependentRequired", {}).items():
        if name in rivals:
            for other in needed:
                record.pop(other, None)
                if name == chosen:
                    record[other] = _value(rng, fields(section)[other])
        elif name in record:
            record |= {other: _value(rng, fields(section)[other]) for other in needed}
    return record


def _value(rng, field):
    if field.section:
        return _record(rng, field.section, [])
    if field.choices:
        return rng.choice(field.choices)
    if field.type == "boolean":
        return rng.random() < 0.5
    if field.type == "string":
        return _text(rng)
    if field.name == "composition":
        return _composition(rng, list(field.definition["properties"]))
    if field.name == "set":
        return _changes(rng)
    if field.type == "array":
        spec = field.definition["items"]["items"]
        return [[_number(rng, spec), _number(rng, spec)] for _ in range(rng.randint(0, 3))]
    if field.type == "object":
        return _metadata(rng, 0)
    return _number(rng, field.definition)


def _composition(rng, components):
    """It adds up to 1 about as well as a laboratory's analysis does."""
    others = [name for name in components if name != "methane"]
    parts = {
        name: rng.choice([0, 0.0, 1e-7, 0.0007, 0.029, 0.1 / 3, rng.uniform(0, 0.05)])
        for name in rng.sample(others, rng.randint(0, 8))
    }
    return parts | {"methane": rng.choice([1, 0.9998]) - sum(parts.values())}


def _changes(rng):
    """Scenarios share paths in different orders. Some changes could not be made."""
    changes = {}
    for path in rng.sample([*PATHS, _text(rng), f"pipe.{_text(rng)}.length"], rng.randint(0, 8)):
        field, kind = leaf_at(path_keys(path)), rng.random()
        if field and kind < 0.5:
            changes[path] = _value(rng, field)
        elif kind < 0.9:
            changes[path] = rng.choice([None, _text(rng), *QUANTITIES])
        else:
            changes[path] = rng.choice([True, _metadata(rng, 1), *AWKWARD_NUMBERS])
    return changes


def _text(rng):
    if rng.random() < 0.1:
        return ""
    return "".join(rng.choices(AWKWARD_TEXT, k=rng.choice([1, 1, 1, 2, 3])))


def _number(rng, spec):
    low = spec.get("minimum", spec.get("exclusiveMinimum", -1e300))
    high = spec.get("maximum", 1e300)
    value = rng.choice(AWKWARD_NUMBERS) if rng.random() < 0.4 else None
    while value is None or not low <= value <= high or value == spec.get("exclusiveMinimum"):
        value = rng.uniform(max(low, -1e7), min(high, 1e7))
    return value


def _metadata(rng, depth):
    return {_text(rng): _anything(rng, depth + 1) for _ in range(rng.randint(0, 4))}


def _anything(rng, depth):
    kind = rng.randrange(7 if depth < 4 else 5)
    if kind == 0:
        return rng.choice([None, True, False, 10**30, -(2**63) - 1])
    if kind in (1, 2):
        return _text(rng)
    if kind in (3, 4):
        return rng.choice([*AWKWARD_NUMBERS, rng.random()])
    if kind == 5:
        return [_anything(rng, depth + 1) for _ in range(rng.randint(0, 3))]
    return _metadata(rng, depth)
