"""A scan of capacities or outages, as its JSON document tells it, and whether it fits a case."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from gasblend.case.files import StrPath, detect_encoding
from gasblend.case.findings import CaseError, Finding, error, list_some, show, warning
from gasblend.case.jsontext import read_json
from gasblend.case.records import Case
from gasblend.case.result import Row
from gasblend.case.schema import network_tables
from gasblend.convert.loading import Origin
from gasblend.digest import case_digest

_COLUMNS = {
    "capacity": ("junction", "limited_by", "split"),
    "outages": ("component", "cut_off", "shed", "limits"),
}
"""The texts of each kind of scan. The first names the row."""
_NUMBERS = ("injection", "energy", "bound", "unserved_energy", "shed_energy", "added_energy")
_FORMAT = re.compile(rf'"format"\s*:\s*"gasblend-({"|".join(_COLUMNS)})"')


@runtime_checkable
class ScanLike(Protocol):
    """What ``gasblend.capacity`` and ``gasblend.outages`` return."""

    @property
    def all_rows(self) -> list[Row]: ...
    def to_dict(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Scanned:
    """Every row has every column."""

    kind: str
    rows: list[Row]
    """The worst scenario's, for each component."""
    by_scenario: list[Row]
    intact: list[Row]
    provenance: dict[str, Any]

    @property
    def is_joint(self) -> bool:
        return bool(self.provenance.get("joint"))


def read_scan(source: object) -> Scanned | None:
    """From a scan, its JSON document or its JSON file. None if the source is something else."""
    if isinstance(source, ScanLike):
        source = source.to_dict()
    if isinstance(source, Mapping):
        return parse_scan(source) if _kind(source) else None
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        return None
    path: Any = source
    if not _holds_scan(path):
        return None
    with Origin(str(path)).marking():
        document = read_json(Path(path))[0]
        return parse_scan(document) if isinstance(document, dict) and _kind(document) else None


def _holds_scan(path: StrPath) -> bool:
    try:
        content = Path(path).read_bytes()
    except (OSError, ValueError):
        return False
    return _FORMAT.search(content.decode(detect_encoding(content), errors="ignore")) is not None


def _kind(document: Mapping[str, Any]) -> str:
    return next((k for k in _COLUMNS if document.get("format") == f"gasblend-{k}"), "")


def parse_scan(document: Mapping[str, Any]) -> Scanned:
    kind = _kind(document)
    if (version := document.get("version")) != "1.0":
        message = f"This release reads scans of version 1.0, not {show(version)}."
        raise CaseError(error("wrong-format", ("version",), message))
    if not isinstance(provenance := document.get("provenance", {}), dict):
        raise CaseError(error("wrong-type", ("provenance",), "It must be an object."))
    rows, by_scenario, intact = (
        list(_rows(document, part, _COLUMNS[kind])) for part in ("rows", "by_scenario", "intact")
    )
    return Scanned(kind, rows, by_scenario, intact, provenance)


def _rows(document: Mapping[str, Any], part: str, texts: tuple[str, ...]) -> Iterator[Row]:
    rows = document.get(part, None if part == "rows" else [])
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise CaseError(error("wrong-type", (part,), "It must be a list of rows."))
    columns = (*texts, "status", "message", "scenario", *_NUMBERS)
    required = ("status",) if part == "intact" else ("status", texts[0])
    for number, row in enumerate(rows):
        for column in columns:
            value, is_number = row.get(column), column in _NUMBERS
            if value is None and column not in required:
                continue
            fits = type(value) in (int, float) and abs(value) < 1e30
            if not (fits if is_number else isinstance(value, str)):
                message = f"It must be {'a number' if is_number else 'text'}, not {show(value)}."
                raise CaseError(error("wrong-type", (part, str(number), column), message))
        yield dict.fromkeys((*columns, "is_proved")) | row


def key_of(component: str) -> tuple[str, str]:
    table, _, name = component.partition(".")
    return table, name


def check_scan(case: Case, scan: Scanned) -> list[Finding]:
    """Raise CaseError if the scan names what the case lacks; return what is doubtful."""
    known = {f"{table}.{name}" for table in network_tables() for name in getattr(case, table)}
    names = (
        row["component"] if scan.kind == "outages" else f"junction.{row['junction']}"
        for row in ([] if scan.is_joint else scan.rows)
    )
    lead = f"The scan of {scan.kind} was made from a different case"
    if unknown := [name for name in names if name not in known]:
        raise CaseError(error("other-case", (), f"{lead}: this has no {list_some(unknown)}."))
    if scan.provenance.get("case_digest") in (None, case_digest(case)):
        return []
    message = f"{lead}, or with another --set or --scenario. Its figures may not hold for this one."
    return [warning("other-case", (), message)]
