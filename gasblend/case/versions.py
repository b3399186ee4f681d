"""Format versions: reading them, refusing newer ones and upgrading older ones."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from gasblend.case.findings import CaseError, Finding, Keys, error, show
from gasblend.case.schema import CURRENT_VERSION, DocumentKind, load_schema
from gasblend.case.validation import schema_findings

Upgrade = Callable[[dict[str, Any]], dict[str, Any]]


def _to_1_1(document: dict[str, Any]) -> dict[str, Any]:
    """1.1 only adds, and what it adds has defaults that leave the meaning of a file as it was."""
    return document | {"version": "1.1"}


UPGRADES: dict[DocumentKind, dict[str, Upgrade]] = {
    "case": {"1.0": _to_1_1},
    "result": {"1.0": _to_1_1},
}
"""By the version it starts from, a pure function that returns a document of the next version."""


def version_key(version: str) -> tuple[int, ...]:
    """Versions compare as numbers: 1.10 is newer than 1.9."""
    return tuple(map(int, version.split(".")))


def to_current(data: Any, kind: DocumentKind = "case") -> dict[str, Any]:
    """A valid document of the current version, or CaseError. ``data`` is left as it is."""
    version = _stated_version(data, kind)
    while True:
        if findings := schema_findings(data, kind, version):
            newer = {finding.keys: finding for finding in _newer_fields(data, kind, version)}
            raise CaseError(dict.fromkeys(newer.get(each.keys, each) for each in findings))
        if version == CURRENT_VERSION[kind]:
            return data
        data = UPGRADES[kind][version](data)
        version = data["version"]


def draft_to_current(data: Any) -> dict[str, Any]:
    """The same for a case that defaults are yet to complete, so only its version is checked."""
    version = _stated_version(data, "case")
    if findings := list(_newer_fields(data, "case", version)):
        raise CaseError(findings)
    while data["version"] != CURRENT_VERSION["case"]:
        data = UPGRADES["case"][data["version"]](data)
    return data


def _newer_fields(data: dict[str, Any], kind: DocumentKind, version: str) -> Iterator[Finding]:
    """An error for each field that only a later version has."""
    known = [*UPGRADES[kind], CURRENT_VERSION[kind]]
    later = known[known.index(version) + 1 :]
    schema = load_schema(kind, version)
    for keys in _undefined(data, schema, schema) if later else ():
        if since := next((v for v in later if _defines(load_schema(kind, v), keys)), None):
            message = (
                f"{show(keys[-1])} needs version {since} of the format, but the file states "
                f'{version}. Change its version to "{since}".'
            )
            yield error("unknown-field", keys, message)


def _undefined(value: Any, spec: Any, schema: Any, keys: Keys = ()) -> Iterator[Keys]:
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        member = _member(spec, key, schema)
        if member is False:
            yield *keys, key
        elif member and isinstance(item, dict | list):
            yield from _undefined(item, member, schema, (*keys, key))


def _defines(schema: Any, keys: Keys) -> bool:
    spec = schema
    return all(spec := _member(spec, key, schema) for key in keys)


def _member(spec: Any, key: str | int, schema: Any) -> Any:
    """The schema under a key: False if there may be none, None if it may be anything."""
    others = spec.get("items", spec.get("additionalProperties"))
    found = spec.get("properties", {}).get(key, others)
    return schema["$defs"][found["$ref"].rpartition("/")[2]] if found and "$ref" in found else found


def _stated_version(data: Any, kind: DocumentKind) -> str:
    marker, current = f"gasblend-{kind}", CURRENT_VERSION[kind]
    if not isinstance(data, dict):
        message = f"A {kind} is a JSON object, in braces; this is {show(data, 30)}."
        raise CaseError(error("wrong-format", (), message))
    findings = []
    if data.get("format") != marker:
        found = f"It is {show(data['format'])}" if "format" in data else "It is missing"
        message = f'{found}, but a {kind} must have "format": "{marker}".'
        findings.append(error("wrong-format", ("format",), message))
    version = data.get("version")
    if version is None:
        message = f'The format version is missing. Add "version": "{current}".'
        findings.append(error("version-missing", ("version",), message))
    elif not isinstance(version, str) or not re.fullmatch(r"[0-9]{1,9}\.[0-9]{1,9}", version):
        message = (
            f'The version must be text in quotes, like "{current}", not {show(version)}: '
            "as numbers, 1.1 and 1.10 could not be told apart."
        )
        findings.append(error("version-invalid", ("version",), message))
    elif version_key(version) > version_key(current):
        message = (
            f"Format {version} is newer than {current}, the latest that this gasblend reads. "
            "Upgrade gasblend."
        )
        findings.append(error("version-newer", ("version",), message))
    elif version != current and version not in UPGRADES[kind]:
        known = ", ".join([*UPGRADES[kind], current])
        message = f"There has never been a format {version}. Known: {known}."
        findings.append(error("version-invalid", ("version",), message))
    if findings:
        raise CaseError(findings)
    return str(version)
