"""Turning an analysis whose gases stand side by side, so that each has a row."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from gasblend.case.findings import Finding, show, warning
from gasblend.convert.tables.headers import is_skipped, plain_name
from gasblend.convert.tables.sheet import HEADER_ROWS, Sheet, check_size, is_blank
from gasblend.convert.tables.species import (
    ID_WORDS,
    analysis_names,
    common_unit,
    has_number,
    unit_in,
)


def upright(sheet: Sheet) -> tuple[Sheet, list[Finding]]:
    rows = [row[:200] for row in sheet.rows[:HEADER_ROWS]]
    # A gas may be called methane, so a header with an id settles it.
    if any(_describing(row) and "id" in map(_word, row) for row in rows):
        return sheet, []
    counts = [len(_describing(column)) for column in zip_longest(*rows, fillvalue="")]
    if not any(counts) or max(counts) < max(len(_describing(row)) for row in rows):
        return sheet, []
    check_size(sheet.label, len(sheet.rows), max(map(len, sheet.rows)))
    turned = [list(column) for column in zip_longest(*sheet.rows, fillvalue="")]
    top = counts.index(max(counts))
    merged = [(across, down) for down, across in sheet.merged]
    sheet = replace(sheet, rows=turned, merged=merged, is_turned=True)
    header = turned[top]
    first = next(i for i, cell in enumerate(header) if _field(cell) not in (None, "id"))
    others = [row for row in turned if row is not header]
    labels = [sum(not is_blank(_label(row[i])) for row in others) for i in range(first)]
    if not any(labels):
        return sheet, []
    # Whatever the corner says, the ids are the first of the fullest headings.
    named = (i for i in range(first) if labels[i] and _word(header[i]) in ID_WORDS)
    at = next(named, labels.index(max(labels)))
    findings = list(_clear_remarks(sheet, header, at, first))
    units = []
    for row in turned:
        units += [unit_in(cell)[1] for cell in row[:first]]
        row[:first] = ["" if i < at else _label(cell) for i, cell in enumerate(row[:first])]
    header[at] = f"id [{common_unit(units)}]"
    return sheet, findings


def _clear_remarks(sheet: Sheet, header: list[Any], at: int, first: int) -> Iterator[Finding]:
    """What has no numbers is no gas. It may give the units, or the formulas beside the names."""
    for index, row in enumerate(sheet.rows):
        heading, cells = row[at], row[first:]
        is_own = isinstance(heading, str) and is_skipped(heading)
        if row is header or (has_number(cells) and not is_own) or all(map(is_blank, cells)):
            continue
        if not is_own and any(unit_in(cell)[1] for cell in cells):
            for place, unit in enumerate(cells, first):
                found = analysis_names().find(header[place])
                if found and str(unit).strip("- ") not in ("", found[1]):
                    header[place] = f"{header[place]} [{unit}]"
        elif not is_own and not _describing(cells):
            message = f"{show(heading)} has no numbers, so it is no gas, and is left out."
            yield warning("ignored-column", ("gas_type",), message, sheet.place(index))
        row[:] = [""] * len(row)


def _label(cell: Any) -> Any:
    label, unit = unit_in(cell)
    return label if unit else cell


def _word(cell: Any) -> str:
    return plain_name(cell) if isinstance(cell, str) else ""


def _field(cell: Any) -> str | None:
    found = analysis_names().find(cell)
    return found[0] if found else None


def _describing(cells: Sequence[Any]) -> set[str | None]:
    """The fields among these cells that say what a gas is."""
    return set(map(_field, cells)) - {None, "id", "name", "metadata"}
