"""The sheets of a BlendPATH workbook, as rows of named values."""

from collections.abc import Iterable, Iterator
from typing import Any

from gasblend.case.findings import CaseError, did_you_mean, error, show
from gasblend.convert.format import Source
from gasblend.convert.imports.draft import Draft
from gasblend.convert.imports.rows import Row
from gasblend.convert.tables import xlsx
from gasblend.convert.tables.cells import read_boolean, read_id, read_text
from gasblend.convert.tables.headers import is_skipped, plain_name
from gasblend.convert.tables.numerals import Numerals, not_a_number
from gasblend.convert.tables.sheet import (
    HEADER_ROWS,
    CellError,
    Page,
    Sheet,
    column_letters,
    is_blank,
)

_ENDS = ("from_node", "to_node")
COLUMNS = {
    "COMPOSITION": ("SPECIES", "X"),
    "NODES": ("node_name", "p_max_mpa_g", "plot_x", "plot_y"),
    "PIPES": ("pipe_name", *_ENDS, "diameter_mm", "length_km", "roughness_mm"),
    "COMPRESSORS": (
        *("compressor_name", *_ENDS, "pressure_out_mpa_g", "rating_MW", "extract_fuel"),
        *("eta_s", "eta_driver"),
    ),
    "REGULATORS": ("regulator_name", *_ENDS, "pressure_out_mpa_g"),
    "SUPPLY": ("supply_name", "node_name", "pressure_mpa_g", "flowrate_MW", "blend"),
    "DEMAND": ("demand_name", "node_name", "flowrate_MW", "min_pressure_mpa_g"),
}
"""Those that are read. The first of each names the row."""
_OF_THE_STEEL = ("thickness_mm", "rating_code")
_FRACTIONS = ("X", "blend", "eta_s", "eta_driver")


def load_sheets(source: Source, draft: Draft) -> dict[str, Sheet]:
    return xlsx.read(source, lambda pages, _: _known_sheets(pages, draft))


def _known_sheets(pages: Iterable[Page], draft: Draft) -> dict[str, Sheet]:
    known, sheets = {plain_name(name): name for name in COLUMNS}, dict[str, Sheet]()
    for page in (page for page in pages if not is_skipped(page.name)):
        if (name := known.get(plain_name(page.name))) is None:
            advice = did_you_mean(page.name, COLUMNS).removesuffix("?")
            draft.depart(f"The sheet {show(page.name)} was not read{'.' if advice else ''}{advice}")
        elif name in sheets:
            message = f"This and {sheets[name].label} both hold {name}. Keep one."
            raise CaseError(error("duplicate-sheet", (), message, page.label))
        else:
            sheets[name] = page.load()
            draft.findings += sheets[name].findings
    return sheets


def rows_of(sheet: Sheet, name: str, decimal: str | None, draft: Draft) -> Iterator[Row]:
    """A row with a faulty cell is left out, and its errors go to the draft."""
    top, columns = _header(sheet, name)
    for rows, span in sheet.merged:
        if rows.start > top:
            sheet.spread(rows, span, sheet.cell(rows.start, span.start))
    for index in range(top + 1, len(sheet.rows)):
        values, places, found = {}, {}, len(draft.findings)
        for position, cell in enumerate(sheet.rows[index]):
            column = columns.get(position, f"column {column_letters(position)}")
            if is_blank(cell) or is_skipped(column):
                continue
            if column not in COLUMNS[name]:
                draft.leave(sheet.label, [column], _OF_THE_STEEL)
                continue
            places[column] = sheet.place(index, position)
            try:
                values[column] = _value(sheet, position, cell, column, decimal)
            except CellError as problem:
                draft.findings.append(error(problem.code, (), str(problem), places[column]))
        if values and len(draft.findings) == found:
            yield Row(values, sheet.place(index), places)


def _header(sheet: Sheet, name: str) -> tuple[int, dict[int, str]]:
    """Its row, and the names of the columns by their position."""
    known = {plain_name(column): column for column in (*COLUMNS[name], *_OF_THE_STEEL)}
    for index, cells in enumerate(sheet.rows[:HEADER_ROWS]):
        texts = {n: str(cell).strip() for n, cell in enumerate(cells) if not is_blank(cell)}
        columns = {
            n: text if is_skipped(text) else known.get(plain_name(text), text)
            for n, text in texts.items()
        }
        found = [column for column in columns.values() if column in COLUMNS[name]]
        if twice := [column for column in found if found.count(column) > 1]:
            message = f"There are two columns {twice[0]}. Keep one."
            raise CaseError(error("duplicate-column", (), message, sheet.place(index)))
        if COLUMNS[name][0] in found:
            return index, columns
    if all(is_blank(cell) for cells in sheet.rows for cell in cells):
        return 0, {}
    message = f"No row has the headings {', '.join(COLUMNS[name])}."
    raise CaseError(error("missing-field", (), message, sheet.label))


def _value(sheet: Sheet, position: int, cell: Any, column: str, decimal: str | None) -> Any:
    if column.endswith(("_name", "_node", "SPECIES")):
        return read_id(cell)
    if column == "extract_fuel":
        return read_boolean(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell

    def others() -> Iterator[Any]:
        return (sheet.cell(index, position) for index in range(len(sheet.rows)))

    text = read_text(cell)
    # BlendPATH's own example has numbers as text, in which a point is the decimal mark.
    mark = decimal or (None if "," in text else ".")
    value, rest = Numerals(mark, None, others, set).read(text)
    if rest == "%" and column in _FRACTIONS:
        return value / 100
    if rest and not (rest in ("mm", "km", "MW") and column.endswith(rest)):
        raise not_a_number(text)
    return value
