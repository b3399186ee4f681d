"""Excel 97-2003 workbooks. Unlike calamine, xlrd tells error cells and percentages apart."""

import io
from functools import partial
from typing import Any

import xlrd

from gasblend.case.files import read_bytes
from gasblend.convert.format import Source
from gasblend.convert.tables.reading import Interpreter, read_pages
from gasblend.convert.tables.sheet import Broken, Page, Percent, Sheet, date_cell
from gasblend.convert.tables.xmlparts import damaged, is_percent_format


def read(source: Source, interpret: Interpreter = read_pages) -> Any:
    data = read_bytes(source.path)
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as problem:  # It meets a damaged file with errors of every kind.
        raise damaged(problem) from None
    codes = {key for key, f in book.format_map.items() if is_percent_format(f.format_str or "")}
    percent = {index for index, style in enumerate(book.xf_list) if style.format_key in codes}
    pages = [Page(s.name, f"sheet {s.name}", partial(_load, s, percent)) for s in book.sheets()]
    return interpret(pages, source.options)


def _load(sheet: Any, percent_styles: set[int]) -> Sheet:
    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Broken.showing(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            try:
                return date_cell(xlrd.xldate_as_datetime(cell.value, sheet.book.datemode))
            except (OverflowError, ValueError):
                return cell.value
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percent_styles:
            return Percent(cell.value)
        return cell.value

    rows = [[value(cell) for cell in row] for row in sheet.get_rows()]
    merged = [(range(*ends[:2]), range(*ends[2:])) for ends in sheet.merged_cells]
    found = Sheet(f"sheet {sheet.name}", rows, merged=merged)
    hidden = (
        [range(at, at + 1) for at, info in infos.items() if info.hidden]
        for infos in (sheet.rowinfo_map, sheet.colinfo_map)
    )
    found.note_hidden(bool(sheet.visibility), *hidden)
    return found
