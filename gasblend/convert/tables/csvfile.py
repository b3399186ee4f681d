"""One CSV file, read however it was saved, and written so that no text becomes a formula."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from gasblend.case.files import decode, read_bytes
from gasblend.case.findings import CaseError, error
from gasblend.case.schema import fields, table_names
from gasblend.convert.format import in_member
from gasblend.convert.tables.headers import LONGEST, Names, split_unit
from gasblend.convert.tables.settings import setting_sheets
from gasblend.convert.tables.sheet import HEADER_ROWS, Sheet, check_size
from gasblend.convert.tables.species import AnalysisNames
from gasblend.convert.tables.synonyms import plain_fields, words_in
from gasblend.convert.tables.table import Table, cell_text

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.I)
_FENCE = re.compile(r"(```|~~~)\w*\s*")
_RULE = re.compile(r"\s*(:?-+:?)?\s*")
# Text that has the guarding apostrophe of its own gets another, so that it too comes back.
_FORMULA = re.compile(r"'*[=+\-@]")
_GUARDED = re.compile(r"\s*'(?='*[=+\-@])")


def read_csv(path: Path, encoding: str | None = None) -> Sheet:
    try:
        text, findings = decode(read_bytes(path), encoding)
    except CaseError as problem:
        raise CaseError(in_member(path.name, problem.findings)) from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    if (declared := _DECLARED.match(text)) and declared[1] in _SEPARATORS:
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    lines = text.count("\n") + 1
    check_size(path.name, lines, text.count(separator) // lines + 1)
    rows = _parse(text, separator, path.name)
    if rows and separator in "".join(rows[0]) and all(len(row) < 2 for row in rows):
        # A spreadsheet that took each line for one cell has put quotes round it.
        rows = _parse("\n".join("".join(row) for row in rows), separator, path.name)
    if separator == "|" or "```" in text or "~~~" in text:
        rows = [[] if _is_markdown(row, separator) else row for row in rows]
    if "'" in text:
        for row in rows:
            for column, cell in enumerate(row):
                if "'" in cell and (guard := _GUARDED.match(cell)):
                    row[column] = cell[guard.end() :]
    return Sheet(path.name, rows, separator, findings=in_member(path.name, findings))


def csv_bytes(table: Table) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs only where there is more than ASCII."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(_cell(column.header) for column in table.columns)
    plain = (float, int, type(None))
    writer.writerows([v if type(v) in plain else _cell(v) for v in row] for row in table.rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        return float(value)
    text = cell_text(value)
    return f"'{text}" if _FORMULA.match(text) else text


@cache
def _header_words() -> Names:
    known: dict[str, Any] = dict.fromkeys(
        ("id", "field", "key", "value", "path", "scenario", "time")
    )
    for group in (*map(fields, table_names()), *setting_sheets().values()):
        known |= group
    return AnalysisNames(known)


def _is_plain(header: str) -> bool:
    words = words_in(split_unit(header[:LONGEST])[0])
    return any(words in plain_fields(table) for table in table_names())


def _separator(text: str) -> str:
    """The one that splits a line into most known names; counting would trip on decimal commas."""
    lines = text[:50_000].split("\n")[:HEADER_ROWS]
    find = _header_words().find
    tables = tuple(f"{name}." for name in (*table_names(), "compression"))

    def count(cells: list[str]) -> int:
        """A line that starts with a path does so however it is split."""
        names = [cell.strip('" ') for cell in cells]
        paths = sum(name.lower().startswith(tables) for name in names[1:])
        return paths + sum(bool(find(name)) or _is_plain(name) for name in names)

    def score(separator: str) -> int:
        split = (line.split(separator)[:50] for line in lines if separator in line)
        return max(map(count, split), default=0)

    return max(_SEPARATORS, key=score)


def _is_markdown(row: list[str], separator: str) -> bool:
    """A fence round pasted text, or the rule below a table's header."""
    if len(row) == 1:
        return bool(_FENCE.fullmatch(row[0]))
    return separator == "|" and all(map(_RULE.fullmatch, row))


def _parse(text: str, separator: str, label: str) -> list[list[Any]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[list[Any]] = []
    line = 0
    try:
        with _cells_up_to(len(text)):
            for row in reader:
                rows.append(row)
                line = reader.line_num
    except csv.Error:
        message = (
            "A cell that opens with a double quote must end with one, and a quote inside it "
            'is written twice, as in "12"" main".'
        )
        raise CaseError(error("syntax", (), message, f"{label}, line {line + 1}")) from None
    return rows


@contextmanager
def _cells_up_to(length: int) -> Iterator[None]:
    """The csv module's limit is shared with the rest of the program."""
    before = csv.field_size_limit()
    csv.field_size_limit(min(max(length, before), 2**31 - 1))
    try:
        yield
    finally:
        csv.field_size_limit(before)
