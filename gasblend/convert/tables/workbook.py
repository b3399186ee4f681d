"""Writing tables as an .xlsx workbook that is pleasant to edit."""

import datetime
import math
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from gasblend.case.files import atomic_path
from gasblend.case.findings import CaseError, Finding, Keys, error, warning
from gasblend.case.schema import Field
from gasblend.convert.tables.sheet import place
from gasblend.convert.tables.table import Column, Table, cell_text

MAX_SHEET_ROWS, MAX_SHEET_COLUMNS, MAX_CELL_LENGTH = 1_048_576, 16_384, 32_767
_SPARE_ROWS = 1000
_WIDEST = 70


class _Exact(float):
    """XlsxWriter formats numbers with 16 digits, and a float can need 17."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def write_workbook(path: Path, tables: Sequence[Table]) -> list[Finding]:
    """Write a sheet for each table, those with rows first; return what did not fit."""
    for table in tables:
        if len(table.rows) >= MAX_SHEET_ROWS or len(table.columns) > MAX_SHEET_COLUMNS:
            message = (
                f"{table.name} has {len(table.rows):,} rows and {len(table.columns):,} columns; a "
                f"sheet holds {MAX_SHEET_ROWS - 1:,} and {MAX_SHEET_COLUMNS:,}. Write CSV or JSON."
            )
            raise CaseError(error("too-large", (), message))
    with atomic_path(path) as scratch, tempfile.TemporaryDirectory() as spool:
        options = {"constant_memory": True, "tmpdir": spool, "use_zip64": True}
        writer = _Writer(xlsxwriter.Workbook(scratch, options), tables)
        try:
            for table in sorted(tables, key=lambda table: not table.rows):
                writer.add(table)
            writer.book.close()
        except FileCreateError as problem:
            raise problem.args[0] from None
        finally:
            for sheet in writer.book.worksheets():
                sheet.row_data_fh.close()
    return writer.findings


class _Writer:
    def __init__(self, book: Any, tables: Sequence[Table]) -> None:
        self.book = book
        self.findings: list[Finding] = []
        self._lengths = {table.name: len(table.rows) for table in tables}
        # A fixed date makes the same case give the same bytes.
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        text = {"num_format": "@", "indent": 1}
        self._text = book.add_format(text)
        self._date = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        self._prose = book.add_format(text | {"text_wrap": True})
        colours = {
            False: {"bg_color": "#DDEBF7"},
            True: {"bg_color": "#1F4E79", "font_color": "white"},
        }
        self._headers = {
            (required, align): book.add_format(
                colour | {"bold": True, "bottom": 1, "align": align, "indent": 1}
            )
            for required, colour in colours.items()
            for align in ("left", "right")
        }

    def add(self, table: Table) -> None:
        sheet = self.book.add_worksheet(table.name)
        sheet.freeze_panes(1, 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        if not table.rows:
            sheet.set_tab_color("#BFBFBF")
        for index, column in enumerate(table.columns):
            self._head(sheet, table, index, column)
        for row, field in enumerate(table.row_fields, 1):
            self._offer_choices(sheet, field, (row, 1, row, 1))
        for row, values in enumerate(table.rows, 1):
            for index, value in enumerate(values):
                if type(value) is float and math.isfinite(value):
                    sheet.write_number(row, index, _Exact(value))
                elif value is not None:
                    self._write(sheet, table, row, index, value)

    def _head(self, sheet: Any, table: Table, index: int, column: Column) -> None:
        sample = [row[index] for row in table.rows[:200] if index < len(row)]
        lengths = (min(len(str(v)), 12 if isinstance(v, float) else _WIDEST) for v in sample if v)
        width = max(len(column.header), 7, *lengths) + 4
        sheet.set_column(index, index, width, self._text if column.is_text else None)
        is_text = column.is_text or any(isinstance(value, str) for value in sample)
        style = self._headers[column.required, "left" if is_text else "right"]
        sheet.write_string(0, index, cell_text(column.header), style)
        if column.note:
            lines = sum(len(line) // 45 + 1 for line in column.note.split("\n"))
            size = {"width": 300, "height": 18 * lines + 20, "font_size": 9}
            sheet.write_comment(0, index, column.note, size)
        if column.field is not None:
            self._offer_choices(sheet, column.field, (1, index, MAX_SHEET_ROWS - 1, index))

    def _offer_choices(self, sheet: Any, field: Field, cells: tuple[int, int, int, int]) -> None:
        source: str | list[str] = ["TRUE", "FALSE"] if field.type == "boolean" else [*field.choices]
        if (target := field.definition.get("references")) in self._lengths:
            last = min(self._lengths[target] + _SPARE_ROWS, MAX_SHEET_ROWS)
            source = f"={target}!$A$2:$A${last}"
        if source:
            rule = {"validate": "list", "source": source, "error_type": "warning"}
            sheet.data_validation(*cells, rule | {"error_message": "This is not in the list."})

    def _write(self, sheet: Any, table: Table, row: int, column: int, value: Any) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, datetime.datetime) and value.tzinfo is None:
            sheet.write_datetime(row, column, value, self._date)
        elif isinstance(value, int | float) and abs(value) <= 2**53:
            sheet.write_number(row, column, _Exact(value))
        else:
            text = str(value) if isinstance(value, float) else cell_text(value)
            # Excel counts in UTF-16.
            if len(text) > 16_000 and len(text.encode("utf-16-le")) > 2 * MAX_CELL_LENGTH:
                self._leave_out(table, row, column, text)
            elif table.row_fields and len(text) > _WIDEST:
                longest = max(len(cell) for cell in table.rows[row - 1] if isinstance(cell, str))
                sheet.set_row(row, 15 * min(longest // _WIDEST + 1, 10))
                sheet.write_string(row, column, text, self._prose)
            else:
                sheet.write_string(row, column, text, self._text)

    def _leave_out(self, table: Table, row: int, column: int, text: str) -> None:
        where = place(f"sheet {table.name}", row, column)
        problem = f"This has {len(text):,} characters, and a cell holds {MAX_CELL_LENGTH:,}"
        if column == 0 or (table.columns[column].required and not table.row_fields):
            raise CaseError(error("too-large", (), f"{problem}. Write CSV or JSON.", where))
        keys: Keys = (table.name, str(table.rows[row - 1][0]))
        if field := table.columns[column].field:
            keys += (field.name,)
        message = f"{problem}, so it is left out. CSV and JSON keep it."
        self.findings.append(warning("lost-field", keys[table.name == "case" :], message, where))
