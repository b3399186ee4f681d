"""Excel workbooks.

Calamine reads the values. It shows errors and formulas without a value as blanks, knows no
percentages, and makes room for every cell up to the last; so the XML is looked at first.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from gasblend.case.findings import CaseError, Finding
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.convert.archives import open_zip, unpacking
from gasblend.convert.format import Source
from gasblend.convert.tables.layout import case_tables
from gasblend.convert.tables.reading import Interpreter, read_pages
from gasblend.convert.tables.results import result_tables
from gasblend.convert.tables.sheet import UNCALCULATED, Broken, Page, Percent, Sheet, check_size
from gasblend.convert.tables.xmlparts import damaged, is_percent_format, walk

_YES = ("1", "true")
_BUILT_IN_PERCENT = ("9", "10")
_SIGNS_OF_TROUBLE = (
    rb"<f[\s>/]",
    rb":f[\s>/]",
    rb'"e"',
    rb"='",
    rb":c[\s>]",
    rb'hidden="[1t]',
)
_OUTSIDE = (
    rb'<c(?! r="[A-Z](?:\d{1,6}|10\d{5})")[\s>]',
    rb'<c(?! r="[A-Z]{1,2}(?:\d{1,4}|[1-6]\d{4})")[\s>]',
)
"""A cell beyond a long and narrow sheet, and beyond a wide one. Neither is too large to read."""
_REFERENCE = re.compile(r"([A-Z]{1,3})([1-9][0-9]*)")


def read(source: Source, interpret: Interpreter = read_pages) -> Any:
    import python_calamine

    if not zipfile.is_zipfile(source.path):
        raise damaged("it is not a zip archive, as an .xlsx file is")
    with open_zip(source.path) as archive, unpacking():
        package = _Package(archive)
        with _calamine_errors():
            file = io.BytesIO(source.path.read_bytes())  # A path would be judged by its suffix.
            book = python_calamine.CalamineWorkbook.from_filelike(file)
        pages = [
            Page(name, f"sheet {name}", partial(_load, book, package, name))
            for name in package.sheets
        ]
        return interpret(pages, source.options)


def write(case: Case, path: Path) -> list[Finding]:
    from gasblend.convert.tables.workbook import write_workbook

    return write_workbook(path, case_tables(case))


def write_result(result: Result, case: Case, path: Path) -> list[Finding]:
    from gasblend.convert.tables.workbook import write_workbook

    return write_workbook(path, result_tables(result, case))


@contextmanager
def _calamine_errors() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit, MemoryError, CaseError):
        raise
    except BaseException as problem:  # A panic in Rust is no Exception.
        raise damaged(problem) from None


class _Package:
    """What the workbook says about its sheets and styles."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self._members = {n.lower().replace("\\", "/"): n for n in archive.namelist()}
        if "xl/workbook.xml" not in self._members:
            raise damaged("it has no xl/workbook.xml")
        links = self._elements("xl/_rels/workbook.xml.rels")
        targets = {
            a.get("Id"): posixpath.normpath(posixpath.join("/xl", a.get("Target", "")))[1:]
            for _, a in links
            if a.get("Type", "").endswith("/worksheet")
        }
        self.sheets: dict[str, str] = {}
        self.hidden: set[str] = set()
        self.never_calculated = False
        for tag, attributes in self._elements("xl/workbook.xml"):
            link = next((v for k, v in attributes.items() if k.endswith(":id")), None)
            if tag == "sheet" and link in targets:
                self.sheets[attributes.get("name", "")] = targets[link]
                if attributes.get("state", "visible") != "visible":
                    self.hidden.add(attributes.get("name", ""))
            elif tag == "calcPr":
                self.never_calculated = attributes.get("fullCalcOnLoad") in _YES
        self.percent_styles = self._percent_styles()
        self.part("xl/sharedStrings.xml")

    def part(self, name: str) -> bytes:
        if name.lower() not in self._members:
            return b""
        data = self.archive.read(self._members[name.lower()])
        if b"<!DOCTYPE" in data[:65536]:
            walk(io.BytesIO(data))  # It refuses entities.
        return data

    def _elements(self, name: str) -> list[tuple[str, dict[str, str]]]:
        found: list[tuple[str, dict[str, str]]] = []
        if data := self.part(name):
            walk(io.BytesIO(data), lambda tag, a: found.append((tag.rpartition(":")[2], a)))
        return found

    def _percent_styles(self) -> set[str]:
        formats, in_cell_styles = set(_BUILT_IN_PERCENT), False
        styles: list[str | None] = []
        for tag, attributes in self._elements("xl/styles.xml"):
            if tag == "numFmt" and not styles:
                if is_percent_format(attributes.get("formatCode", "")):
                    formats.add(attributes.get("numFmtId", ""))
            elif tag in ("cellXfs", "cellStyleXfs"):
                in_cell_styles = tag == "cellXfs"
            elif tag == "xf" and in_cell_styles:
                styles.append(attributes.get("numFmtId"))
        return {str(index) for index, code in enumerate(styles) if code in formats}


class _Survey:
    """Walks a sheet's XML for its extent and the cells that calamine would misreport."""

    def __init__(self, package: _Package) -> None:
        self.broken: dict[tuple[int, int], Broken] = {}
        self.percentages: list[tuple[int, int]] = []
        self.hidden_rows: list[range] = []
        self.hidden_columns: list[range] = []
        self.height = self.width = 0
        self._package = package
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._parts: dict[str, str] = {}
        self._inside = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = self._inside = name.rpartition(":")[2]
        if tag == "c":
            self._cell, self._parts = attributes, {}
            self._column += 1
            if "r" in attributes:
                self._row, self._column = _position(attributes["r"])
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in _YES:
                self.hidden_rows.append(range(self._row, self._row + 1))
        elif tag == "col" and attributes.get("hidden") in _YES:
            self.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag in ("v", "f", "is"):
            self._parts[tag] = ""

    def text(self, text: str) -> None:
        if self._inside == "v":
            self._parts["v"] += text

    def end(self, name: str) -> None:
        self._inside = ""
        if name.rpartition(":")[2] != "c" or not self._parts:
            return
        at, kind, value = (self._row, self._column), self._cell.get("t"), self._parts.get("v")
        self.height, self.width = max(self.height, at[0] + 1), max(self.width, at[1] + 1)
        if kind == "e":
            self.broken[at] = Broken.showing(value or "#N/A")
        elif "f" in self._parts and "is" not in self._parts and self._is_placeholder(kind, value):
            self.broken[at] = UNCALCULATED
        elif self._cell.get("s", "0") in self._package.percent_styles:
            self.percentages.append(at)

    def _is_placeholder(self, kind: str | None, value: str | None) -> bool:
        """Libraries that calculate nothing store nothing, or 0 with a request to recalculate."""
        if not value:
            return value is None or kind != "str"
        return value == "0" and kind != "b" and self._package.never_calculated


def _position(reference: str) -> tuple[int, int]:
    if (match := _REFERENCE.fullmatch(reference.upper())) is None:
        raise ValueError(f"no cell is called {reference}")
    column = 0
    for letter in match[1]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1


def _survey(package: _Package, name: str) -> tuple[_Survey, bool]:
    """And whether cells are merged. Walking is slow, so a quick search comes first."""
    survey, xml = _Survey(package), package.part(package.sheets[name])
    signs = [*_SIGNS_OF_TROUBLE, *(f's="{style}"'.encode() for style in package.percent_styles)]
    may_be_large = all(re.search(sign, xml) for sign in _OUTSIDE)
    if may_be_large or "0" in package.percent_styles or any(re.search(sign, xml) for sign in signs):
        walk(io.BytesIO(xml), survey.start, survey.end, survey.text)
        check_size(f"sheet {name}", survey.height, survey.width)
    return survey, b"mergeCell" in xml


def _load(book: Any, package: _Package, name: str) -> Sheet:
    survey, has_merged = _survey(package, name)
    with _calamine_errors():
        cells = book.get_sheet_by_name(name)
        rows = cells.to_python(skip_empty_area=False)
        ranges = cells.merged_cell_ranges if has_merged else None
    for row, column in survey.percentages:
        if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (int, float):
            rows[row][column] = Percent(rows[row][column])
    for (row, column), broken in survey.broken.items():
        rows += ([] for _ in range(row + 1 - len(rows)))
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = broken
    merged = [
        (range(top, bottom + 1), range(left, right + 1))
        for (top, left), (bottom, right) in ranges or ()
    ]
    sheet = Sheet(f"sheet {name}", rows, merged=merged)
    sheet.note_hidden(name in package.hidden, survey.hidden_rows, survey.hidden_columns)
    return sheet
