"""JSON text to data and back, refusing what ``json`` would accept with a silent loss."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from gasblend.case.files import decode, read_bytes
from gasblend.case.findings import CaseError, Finding, Keys, error, show

MAX_DEPTH = 100
_OVER_TIME = "series", "interior"
_PER_LINE = 12
"""Values of a long series: half a day of hours."""
_TOO_LARGE = 10**4300
JSON_TYPES = {dict, list, str, float, int, bool, type(None)}
_SPACED_KEY_END = re.compile(r'"\s+:')
_SURROGATE = re.compile("[\ud800-\udfff]")


class _Repeats(dict[str, Any]):
    """An object in which the keys ``repeated`` stood more than once."""

    repeated: list[str]


def read_json(path: Path, encoding: str | None = None) -> tuple[Any, list[Finding]]:
    text, findings = decode(read_bytes(path), encoding)
    return parse_json(text), findings


def parse_json(text: str) -> Any:
    """Parse ``text``; a syntax error or a repeated key raises CaseError."""
    try:
        data = json.loads(text)
        # A hook would double the time. Every key ends in '":', so if the counts agree,
        # as they usually do, no key was overwritten.
        if _count_keys(data) == text.count('":') and not _SPACED_KEY_END.search(text):
            return data
        marked: list[_Repeats] = []
        data = json.loads(text, object_pairs_hook=partial(_mark_repeats, marked))
        repeats = list(_repeats(data, ())) if marked else []
    except json.JSONDecodeError as problem:
        raise CaseError(_syntax_error(text, problem)) from None
    except RecursionError:
        raise CaseError(_too_deep(())) from None
    except ValueError:
        raise CaseError(_too_large(())) from None
    if repeats:
        raise CaseError(repeats)
    return data


def format_json(data: dict[str, Any]) -> str:
    """JSON with a line for each component, which keeps files readable and diffs small."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def member(value: Any) -> str:
        if isinstance(value, dict) and value:
            lines = (f"    {encode(key)}: {encode(item)}" for key, item in value.items())
            return "{\n" + ",\n".join(lines) + "\n  }"
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"    {encode(item)}" for item in value) + "\n  ]"
        return encode(value)

    def over_time(value: Any, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, dict) and value:
            lines = [f"{encode(key)}: {over_time(item, inner)}" for key, item in value.items()]
        elif isinstance(value, list) and value and isinstance(value[0], dict | list):
            lines = [over_time(item, inner) for item in value]
        elif isinstance(value, list) and len(value) > 2 * _PER_LINE:
            lines = [
                encode(value[k : k + _PER_LINE])[1:-1] for k in range(0, len(value), _PER_LINE)
            ]
        else:
            return encode(value)
        start, end = "{}" if isinstance(value, dict) else "[]"
        return f"{start}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{end}"

    texts = {k: over_time(v, "  ") if k in _OVER_TIME else member(v) for k, v in data.items()}
    return "{\n" + ",\n".join(f"  {encode(k)}: {text}" for k, text in texts.items()) + "\n}\n"


def all_storable(values: list[Any], depth: int = 0) -> bool:
    """A quick look, level by level: if True, ``unstorable_values`` would find nothing."""
    while values:
        types = set(map(type, values))
        if not types <= JSON_TYPES or (depth >= MAX_DEPTH and types & {dict, list}):
            return False
        by_type: dict[type, list[Any]] = {
            kind: [v for v in values if type(v) is kind] for kind in types
        }
        objects = by_type.get(dict, ())
        try:
            "".join(chain(by_type.get(str, ()), *objects)).encode()
        except (TypeError, UnicodeError):
            return False
        if not all(map(math.isfinite, by_type.get(float, ()))):
            return False
        if max(map(abs, by_type.get(int, ())), default=0) >= _TOO_LARGE:
            return False
        values = list(chain(*map(dict.values, objects), *by_type.get(list, ())))
        depth += 1
    return True


def unstorable_values(value: Any, keys: Keys = ()) -> Iterator[Finding]:
    """Errors for whatever a JSON file cannot hold: NaN, broken text, other types, deep nesting."""
    if isinstance(value, dict | list) and len(keys) >= MAX_DEPTH:
        yield _too_deep(keys[:4])
    elif isinstance(value, dict):
        for key, item in value.items():
            if not isinstance(key, str) or _SURROGATE.search(key):
                yield error("bad-key", keys, f"The key {show(key)} must be valid text.")
            else:
                yield from unstorable_values(item, (*keys, key))
    elif isinstance(value, list):
        for index, item in () if all_storable(value, len(keys) + 1) else enumerate(value):
            yield from unstorable_values(item, (*keys, index))
    elif isinstance(value, float):
        if not math.isfinite(value):
            message = f"{show(value)} is not a finite number. For no limit, leave the field out."
            yield error("not-finite", keys, message)
    elif isinstance(value, str):
        if _SURROGATE.search(value):
            yield error("encoding", keys, f"{show(value)} holds half of a Unicode character.")
    elif isinstance(value, int):
        if abs(value) >= _TOO_LARGE:
            yield _too_large(keys)
    elif value is not None:
        yield error("wrong-type", keys, f"A {type(value).__name__} cannot be stored as JSON.")


def _count_keys(data: Any) -> int:
    """The keys down to the rows of tables and lists, and those of the rows' metadata."""
    if type(data) is not dict:
        return 0
    members = [member for member in data.values() if type(member) is dict]
    count = len(data) + sum(map(len, members))
    groups = [*map(dict.values, members), *(m for m in data.values() if type(m) is list)]
    level = [item for group in groups for item in group if type(item) is dict]
    metadata = [row["metadata"] for row in level if type(row.get("metadata")) is dict]
    return count + sum(map(len, level)) + sum(map(len, metadata))


def _mark_repeats(found: list[_Repeats], pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    plain = dict(pairs)
    if len(plain) == len(pairs):
        return plain
    found.append(marked := _Repeats(plain))
    marked.repeated = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]
    return marked


def _repeats(value: Any, keys: Keys) -> Iterator[Finding]:
    for key in getattr(value, "repeated", ()):
        message = f"{show(key)} stands more than once here. Rename or remove all but one."
        yield error("duplicate-id", (*keys, key), message)
    if isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(item, dict | list):
                yield from _repeats(item, (*keys, name))


def _too_large(keys: Keys) -> Finding:
    return error("too-large", keys, "A number has over 4,300 digits.")


def _too_deep(keys: Keys) -> Finding:
    return error("too-deep", keys, f"The data is nested past the limit of {MAX_DEPTH} levels.")


def _syntax_error(text: str, problem: json.JSONDecodeError) -> Finding:
    if not text.strip():
        return error("syntax", (), "The file is empty.")
    before, after = text[: problem.pos].rstrip(), text[problem.pos : problem.pos + 20]
    if not after:
        advice = "The file ends early; it may have been cut off."
    elif after.startswith(("//", "/*", "#")):
        advice = 'JSON has no comments; put notes in "description" or "metadata".'
    elif (before.endswith(",") and after[0] in "}]") or "trailing comma" in problem.msg:
        advice = "Remove the comma before the closing bracket."
    elif after.startswith("```"):
        advice = "Remove the lines of backticks around it."
    elif after.startswith(("True", "False", "None")):
        advice = "JSON writes true, false and null."
    elif after[0] in "'“”":
        advice = 'JSON text stands in straight double quotes (").'
    elif re.search(r"\d,$", before[-2:]) and after[0].isdigit():
        advice = "Write numbers with a decimal point and no thousands separators."
    else:
        advice = f"{problem.msg.removesuffix(' at')} at {after.splitlines()[0]!r}."
    place = f"line {problem.lineno}, column {problem.colno}"
    return error("syntax", (), f"This is not valid JSON. {advice}", place)
