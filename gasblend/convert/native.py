"""gasblend's own JSON."""

from pathlib import Path

from gasblend.case.files import write_text
from gasblend.case.findings import Finding
from gasblend.case.jsontext import format_json
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.versions import draft_to_current
from gasblend.convert.format import Document, Source


def read(source: Source) -> Document:
    # A default may be for a field that is newer than the file.
    return Document(draft_to_current(source.json) if source.options.defaults else source.json)


def write(case: Case, path: Path) -> list[Finding]:
    write_text(path, format_json(case.to_dict()))
    return []


def write_result(result: Result, case: Case | None, path: Path) -> list[Finding]:
    write_text(path, format_json(result.to_dict()))
    return []
