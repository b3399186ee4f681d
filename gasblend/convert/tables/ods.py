"""OpenDocument spreadsheets.

Calamine shows their error cells as blanks and their percentages as plain numbers. Finding those
takes a walk through every cell, which yields the values too.
"""

import datetime
import zipfile
from functools import partial
from typing import Any

from gasblend.case.findings import CaseError, error
from gasblend.convert.archives import open_zip, unpacking
from gasblend.convert.format import Source
from gasblend.convert.tables.reading import Interpreter, read_pages
from gasblend.convert.tables.sheet import (
    MAX_CELLS,
    UNCALCULATED,
    Broken,
    Page,
    Percent,
    Sheet,
    check_size,
    date_cell,
)
from gasblend.convert.tables.xmlparts import damaged, walk

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_WAYS = ("rows", "columns")
_LONGEST_RUN = 32_767


def read(source: Source, interpret: Interpreter = read_pages) -> Any:
    if not zipfile.is_zipfile(source.path):
        raise damaged("it is not a zip archive, as an .ods file is")
    content = _Content()
    with open_zip(source.path) as archive, unpacking():
        if "content.xml" not in archive.namelist():
            raise damaged("it has no content.xml")
        with archive.open("content.xml") as part:
            walk(part, content.start, content.end, content.text)
    pages = [
        Page(n, s.label, partial(content.sheets.__getitem__, n)) for n, s in content.sheets.items()
    ]
    return interpret(pages, source.options)


class _Content:
    """Blank rows and cells are only counted, since a file repeats them to the sheet's end."""

    def __init__(self) -> None:
        self.sheets: dict[str, Sheet] = {}
        self._sheet = Sheet("", [])
        self._row: list[Any] = []
        self._cell: dict[str, str] | None = None
        self._paragraphs: list[str] = []
        self._in_paragraph = False
        self._row_index = self._column = self._repeats = self._total = 0
        self._foreign_depth = 0
        self._style = self._table_style = ""
        self._hidden_styles: set[str] = set()
        self._hidden: tuple[list[range], list[range]] = [], []
        """Rows and columns."""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._foreign_depth or (self._cell is not None and not tag.startswith("text:")):
            self._foreign_depth += 1  # A comment or a drawing.
        elif tag in _CELLS:
            self._cell, self._paragraphs = attributes, []
        elif tag == "text:p" and self._cell is not None:
            self._paragraphs.append("")
            self._in_paragraph = True
        elif tag in _SPACES:
            self.text(_SPACES[tag] * min(int(attributes.get("text:c", 1)), _LONGEST_RUN))
        elif tag == "table:table-row":
            self._row, self._column = [], 0
            self._repeats = max(int(attributes.get("table:number-rows-repeated", 1)), 1)
            if attributes.get("table:visibility", "visible") != "visible":
                self._hidden[0].append(range(self._row_index, self._row_index + self._repeats))
        elif tag == "table:table-column":
            first = self._column
            self._column += max(int(attributes.get("table:number-columns-repeated", 1)), 1)
            if attributes.get("table:visibility", "visible") != "visible":
                self._hidden[1].append(range(first, self._column))
        elif tag == "table:table":
            name = attributes.get("table:name", "")
            self._sheet = self.sheets[name] = Sheet(f"sheet {name}", [])
            self._row_index = self._column = 0
            self._table_style, self._hidden = attributes.get("table:style-name", ""), ([], [])
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._in_paragraph and not self._foreign_depth:
            self._paragraphs[-1] += text

    def end(self, tag: str) -> None:
        if self._foreign_depth:
            self._foreign_depth -= 1
        elif tag == "text:p":
            self._in_paragraph = False
        elif tag in _CELLS and self._cell is not None:
            self._add_cell(self._cell)
            self._cell = None
        elif tag == "table:table-row":
            if self._row:
                self._add_rows()
            self._row_index += self._repeats
        elif tag == "table:table":
            self._sheet.note_hidden(self._table_style in self._hidden_styles, *self._hidden)

    def _add_cell(self, cell: dict[str, str]) -> None:
        repeats = max(int(cell.get("table:number-columns-repeated", 1)), 1)
        value = _value(cell, "\n".join(self._paragraphs))
        if value == "" and "table:formula" in cell and not self._paragraphs:
            value = UNCALCULATED
        if value != "":
            check_size(self._sheet.label, self._row_index + self._repeats, self._column + repeats)
            self._row += [""] * (self._column - len(self._row)) + [value] * repeats
            down, across = (int(cell.get(f"table:number-{way}-spanned", 1)) for way in _WAYS)
            if min(down, across) > 0 and down * across > 1:
                top, left = self._row_index, self._column
                self._sheet.merged.append((range(top, top + down), range(left, left + across)))
        self._column += repeats

    def _add_rows(self) -> None:
        rows = self._sheet.rows
        self._total += self._row_index - len(rows) + self._repeats * len(self._row)
        if self._total > MAX_CELLS:
            message = f"The workbook has more cells than the limit of {MAX_CELLS:,}."
            raise CaseError(error("too-large", (), message, self._sheet.label))
        rows += ([] for _ in range(self._row_index - len(rows)))
        rows += (self._row.copy() for _ in range(self._repeats))


def _value(cell: dict[str, str], text: str) -> Any:
    kind = cell.get("office:value-type")
    if cell.get("calcext:value-type") == "error":
        return Broken.showing(text)
    if kind in ("float", "currency", "percentage") and "office:value" in cell:
        return (Percent if kind == "percentage" else float)(cell["office:value"])
    if kind == "boolean":
        return cell.get("office:boolean-value") == "true"
    if kind == "date":
        return date_cell(datetime.datetime.fromisoformat(cell.get("office:date-value", "")))
    return text
