"""Format versions: reading them, refusing newer ones and upgrading older ones."""

import re
from collections.abc import Callable
from typing import Any

from gasblend.case.findings import CaseError, error, show
from gasblend.case.schema import CURRENT_VERSION, DocumentKind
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
            raise CaseError(findings)
        if version == CURRENT_VERSION[kind]:
            return data
        data = UPGRADES[kind][version](data)
        version = data["version"]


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
