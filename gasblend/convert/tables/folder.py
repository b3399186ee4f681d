"""A folder with a CSV file for each table."""

import os
import secrets
import shutil
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from gasblend.case.files import atomic_path
from gasblend.case.findings import CaseError, Finding, UsageError, error, list_some, note, warning
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import DocumentKind, table_names
from gasblend.convert.format import Document, Source
from gasblend.convert.tables.csvfile import csv_bytes, read_csv
from gasblend.convert.tables.headers import is_skipped, plain_name, split_unit
from gasblend.convert.tables.layout import case_tables
from gasblend.convert.tables.reading import read_pages, sheet_names, sheets_meant
from gasblend.convert.tables.results import (
    long_result,
    result_sheet_names,
    result_tables,
    wide_result,
)
from gasblend.convert.tables.sheet import Page
from gasblend.convert.tables.table import Table

_PREVIOUS = ".gasblend-previous"
"""Holds the old tables during the moment in which the new ones are moved in."""


def read(source: Source) -> Document:
    folder = source.path
    if not folder.is_dir():
        message = (
            "This is a single file, and a case in CSV is a folder with a file for each table "
            "(junction.csv, pipe.csv, ...). Name the folder, or another format with --from."
        )
        raise CaseError(error("unknown-format", (), message))
    try:
        _refuse_if_interrupted(folder)
        files = _table_files(folder)
    except OSError as problem:
        message = f"Cannot read the folder: {problem.strerror}."
        raise CaseError(error("unreadable-file", (), message)) from None
    pages = [Page(f.stem, f.name, partial(read_csv, f, source.options.encoding)) for f in files]
    return read_pages(pages, source.options)


def write(case: Case, path: Path) -> list[Finding]:
    return write_tables(case_tables(case), path)


def write_tables(tables: list[Table], path: Path) -> list[Finding]:
    """Of a case."""
    if _is_single_file(path):
        raise UsageError(
            f"A case has several tables, so it does not fit in {path.name!r}. Name a folder, "
            f"as in {path.stem + '/'!r}, or a workbook, as in {path.stem + '.xlsx'!r}."
        )
    # A scenario that changes nothing has a column and no rows.
    needed = ["junction", *(t.name for t in tables if t.name == "scenario" and t.columns[2:])]
    tables = [table for table in tables if table.name in needed or table.rows]
    _write_folder(path, tables, "case", sheet_names())
    return []


def write_result(result: Result, case: Case, path: Path) -> list[Finding]:
    if _is_single_file(path):
        with atomic_path(path) as scratch:
            scratch.write_bytes(
                csv_bytes((wide_result if result.series else long_result)(result, case))
            )
        return _left_out(result)
    _write_folder(path, result_tables(result, case), "result", result_sheet_names())
    return []


def _left_out(result: Result) -> list[Finding]:
    if not result.series:
        return []
    message = (
        "One CSV file holds only the values over time. A folder or a workbook also has the "
        "summary, the limits that are reached or broken, and the replay."
    )
    is_broken = result.violations or result.replay.get("violations")
    return [(warning if is_broken else note)("lost-field", (), message)]


def _is_single_file(path: Path) -> bool:
    return path.suffix.lower() == ".csv" and not os.path.isdir(path)  # noqa: PTH112 - never raises


def _table_files(folder: Path) -> list[Path]:
    """Hidden files, and the lock files of office programs, are nobody's tables."""
    tables = set(map(plain_name, table_names()))
    return [
        file
        for file in sorted(folder.iterdir())
        if file.suffix.lower() in (".csv", ".tsv")
        or (file.suffix.lower() == ".txt" and plain_name(file.stem) in tables)
        if not file.name.startswith((".", "~")) and not is_skipped(file.name)
        if file.is_file() or not file.exists()  # A broken link must not pass for an absent table.
    ]


def _refuse_if_interrupted(folder: Path) -> None:
    if (folder / _PREVIOUS).exists():
        message = (
            f"Writing this folder is under way or was cut short, so tables may be missing. Those "
            f"that were moved aside are in {_PREVIOUS}: move them back, and remove that folder."
        )
        raise CaseError(error("unreadable-file", (), message))


def _write_folder(
    path: Path, tables: list[Table], kind: DocumentKind, names: Iterable[str]
) -> None:
    folder = Path(os.path.realpath(path))
    try:
        exists = folder.exists()
        if exists and not folder.is_dir():
            raise _unwritable(path, "it is a file, and CSV tables go in a folder")
        old = _replaceable(folder, kind, names, [t.name for t in tables]) if exists else []
        scratch = (folder if exists else folder.parent) / f".{secrets.token_hex(6)}.tmp"
        scratch.mkdir(parents=True)
        try:
            for table in tables:
                (scratch / f"{table.name}.csv").write_bytes(csv_bytes(table))
            if exists:
                _swap(folder, old, sorted(scratch.iterdir()))
            else:
                scratch.rename(folder)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as problem:
        raise _unwritable(path, problem.strerror or str(problem)) from problem


def _replaceable(
    folder: Path, kind: DocumentKind, names: Iterable[str], written: list[str]
) -> list[Path]:
    """The files that would be read with the new ones; CaseError unless they are our own."""
    _refuse_if_interrupted(folder)
    wanted = set(map(plain_name, names))
    files = _table_files(folder)
    # A file such as Valves.csv would be read with a case that has no valve.csv.
    meant = sheets_meant([file.stem for file in files] + written) if kind == "case" else []
    others = {file for file, name in zip(files, meant, strict=False) if name}
    old = [file for file in files if plain_name(file.stem) in wanted or file in others]
    words = {file: _first_words(file) for file in old}
    marks = {word for file in old if plain_name(file.stem) == "version" for word in words[file]}
    headers = {"id", "field", "key", "path", "time", "step"}
    strange = [f for f in old if f"gasblend{kind}" not in marks or headers.isdisjoint(words[f])]
    if strange:
        raise _unwritable(
            folder,
            f"it holds {list_some(file.name for file in strange)}, which gasblend did not write "
            f"as part of a {kind} and will not replace. Choose another folder, or move them away",
        )
    return old


def _first_words(file: Path) -> set[str]:
    try:
        rows = read_csv(file).rows[:20]
    except CaseError:
        return set()
    return {plain_name(split_unit(cell)[0]) for row in rows for cell in row}


def _swap(folder: Path, old: list[Path], new: list[Path]) -> None:
    """Exchange the tables, or leave the folder as it was. Other files are not touched."""
    previous = folder / _PREVIOUS
    previous.mkdir()
    moves = [(file, previous / file.name) for file in old]
    moves += [(file, folder / file.name) for file in new]
    try:
        for start, end in moves:
            start.rename(end)
    except BaseException:
        for start, end in reversed(moves):
            if not os.path.lexists(start):
                end.rename(start)
        previous.rmdir()
        raise
    shutil.rmtree(previous)


def _unwritable(path: Path, reason: str) -> CaseError:
    return CaseError(error("unwritable-file", (), f"Cannot write {path}: {reason}."))
