"""matgas (.m), the text format of GasModels."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gasblend.case.files import write_text
from gasblend.case.findings import CaseError, Finding, error
from gasblend.case.records import Case
from gasblend.convert.format import Document, Source
from gasblend.convert.imports.draft import Draft, Fields
from gasblend.convert.imports.electrolysers import without_electrolysers
from gasblend.convert.imports.from_gasmodels import to_document
from gasblend.convert.imports.matgas_tables import COLUMNS, Network
from gasblend.convert.imports.matgas_text import Script, Table, parse_script
from gasblend.convert.imports.rows import Row
from gasblend.convert.imports.to_gasmodels import export, fill_for


def read(source: Source) -> Document:
    script = parse_script(source.text)
    draft = Draft("a matgas file")
    for name in script.skipped:
        draft.depart("These lines set nothing in mgc, and were skipped", name)
    scalars = script.scalars | ({"name": script.title} if script.title else {})
    lines = {name: f"line {line}" for name, line in script.lines.items()}
    network = Network(Row(scalars, "global data", lines))
    extended = {name: _extended_table(name, script) for name in script.tables}
    for name, table in script.tables.items():
        if extended[name] is None:
            with draft.collecting():
                extensions = [script.tables[k] for k, base in extended.items() if base == name]
                network.tables[name] = _rows(draft, name, table, extensions)
    draft.stop_on_errors()
    return to_document(network, draft)


def _extended_table(name: str, script: Script) -> str | None:
    """The table to whose rows a table such as ``pipe_data`` adds columns."""
    return next((base for base in script.tables if name.startswith(f"{base}_")), None)


def _rows(draft: Draft, name: str, table: Table, extensions: list[Table]) -> list[Row]:
    width = len(table.rows[0][1]) if table.rows else 0
    standard = COLUMNS.get(name, ())
    columns = table.columns or [*standard, *(f"col_{n + 1}" for n in range(len(standard), width))]
    columns = columns[:width]
    if table.columns is None and len(table.comment) >= width:
        moved = (a for a, b in zip(table.comment, columns, strict=False) if a != b)
        if any(word in standard for word in moved):
            message = (
                "A plain comment does not set the order of columns; a %column_names% line does. "
                "The standard order was used, against the comment above"
            )
            draft.depart(message, f"{name} (line {table.line})")
    rows = [list(cells) for _, cells in table.rows]
    for extension in extensions:
        place = f"line {extension.line}"
        if extension.columns is None:
            message = f"A table that extends {name} needs a %column_names% line above it."
            raise CaseError(error("syntax", (), message, place))
        if len(extension.rows) != len(rows):
            message = f"This table has {len(extension.rows)} rows for the {len(rows)} of {name}."
            raise CaseError(error("syntax", (), message, place))
        columns += extension.columns
        for row, (_, cells) in zip(rows, extension.rows, strict=True):
            row += cells
    if repeated := next((column for column in columns if columns.count(column) > 1), None):
        message = f"{name} has the column {repeated} twice. Remove one."
        raise CaseError(error("duplicate-id", (), message, f"line {table.line}"))
    return [
        Row(dict(zip(columns, cells, strict=True)), f"line {line}")
        for cells, (line, _) in zip(rows, table.rows, strict=True)
    ]


def write(case: Case, path: Path) -> list[Finding]:
    case, folded = without_electrolysers(case)
    scalars, tables, findings = export(case)
    title = re.sub(r"[^\w.-]+", "_", scalars.pop("name", path.stem))
    lines = [f"function mgc = {title}", ""]
    lines += (f"mgc.{name} = {_cell(value)};" for name, value in scalars.items())
    lines.append("mgc.is_per_unit = 0;")
    for name, rows in tables.items():
        lines += _table_lines(name, rows)
    write_text(path, "\n".join([*lines, "", "end", ""]))
    return findings + folded


def _table_lines(name: str, rows: list[Fields]) -> Iterator[str]:
    """GasModels types only the standard columns of a table, so the others go in an extension."""
    used = list(dict.fromkeys(column for row in rows for column in row))
    standard = [column for column in COLUMNS[name] if column in used]
    extra = [column for column in used if column not in standard]
    for title, columns in ((name, standard), (f"{name}_data", extra)):
        if columns or title == name:
            yield ""
            if columns:
                yield f"%column_names% {' '.join(columns)}"
            yield f"mgc.{title} = ["
            for row in rows:
                yield "\t".join(_cell(row.get(column, fill_for(column))) for column in columns)
            yield "];"


def _cell(value: Any) -> str:
    return "'" + value.replace("'", "''") + "'" if isinstance(value, str) else repr(value)
