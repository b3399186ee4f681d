"""From the sheets of a workbook or a folder to the data of a case."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from gasblend.case.findings import (
    CaseError,
    Finding,
    Keys,
    error,
    has_errors,
    list_some,
    note,
    refuse_errors,
    show,
    warning,
)
from gasblend.case.schema import blank_case, field_at, load_schema, supplier_tables, table_names
from gasblend.case.versions import to_current
from gasblend.changes.values import gases_in
from gasblend.convert.format import Document, ReadOptions, section_at
from gasblend.convert.tables.analyses import AnalysisReader
from gasblend.convert.tables.cells import settle_currency
from gasblend.convert.tables.components import NEEDS_NEWER, TableReader, find_header
from gasblend.convert.tables.headers import closest, column_names, is_skipped, plain_name, taken_for
from gasblend.convert.tables.numerals import Numerals, Usage, is_all_text, usage
from gasblend.convert.tables.scenarios import ScenarioReader
from gasblend.convert.tables.series import SeriesReader, looks_like_series
from gasblend.convert.tables.series_settings import differences, following, unused
from gasblend.convert.tables.settings import STATED_EMPTY, SettingsReader, row_names, setting_sheets
from gasblend.convert.tables.sheet import HEADER_ROWS, Page, Sheet, TablePlaces, is_blank
from gasblend.convert.tables.species import analysis_names
from gasblend.convert.tables.synonyms import plain_tables
from gasblend.gas.gases import Gases

Interpreter = Callable[[Iterable[Page], ReadOptions], Any]
"""What makes sense of a workbook's sheets while it is open."""
_MARKS = blank_case()
_COMMON_NAMES = {"id", "name", "status", "state", "metadata", "x", "y", "description", "source"}


def sheet_names() -> tuple[str, ...]:
    return (*table_names(), *setting_sheets(), "series")


def sheets_meant(titles: Sequence[str]) -> list[str | None]:
    """The part of a case in each sheet. Pipes or Nodes count where none has the table's name."""
    known = {plain_name(name): name for name in sheet_names()}
    exact = {known.get(plain_name(title)) for title in titles}
    plain = {word: name for word, name in plain_tables().items() if name not in exact}
    return [(plain | known).get(plain_name(title)) for title in titles]


def read_pages(
    pages: Iterable[Page], options: ReadOptions, stated: dict[str, Any] | None = None
) -> Document:
    """The case in these sheets, or CaseError. ``stated`` has any other parts, as JSON data."""
    reader = _BookReader(pages, options)
    reader.data |= stated or {}
    return reader.read()


class _BookReader:
    def __init__(self, pages: Iterable[Page], options: ReadOptions) -> None:
        self.options = options
        self.data: dict[str, Any] = {}
        self.findings: list[Finding] = []
        self.pages: dict[str, Page] = {}
        self.strangers: list[Page] = []
        self.places = _Places()
        self._prices: list[tuple[str, str]] = []
        self._version = _MARKS["version"]
        self._usage: dict[str | None, Usage] = {}
        pages = [page for page in pages if not is_skipped(page.name)]
        for page, name in zip(pages, sheets_meant([page.name for page in pages]), strict=True):
            if name is None:
                self.strangers.append(page)
            elif self.pages.setdefault(name, page) is not page:
                message = f"This and {self.pages[name].label} both hold {name}. Keep one."
                self.findings.append(error("duplicate-sheet", (), message, page.label))

    def read(self) -> Document:
        self._read_settings("version")
        self._read_settings("case")
        self._check_version()
        self._leave_newer_sheets()
        if plain := [
            (p.name, n) for n, p in self.pages.items() if plain_name(p.name) != plain_name(n)
        ]:
            self.findings.append(note("name-assumed", (), taken_for(plain)))
        for name in setting_sheets():
            if name not in ("version", "case"):
                self._read_settings(name)
        self._read_tables()
        self._read_series()
        self._restore_empty_parts()
        self._settle_units()
        self.findings += [self._judge(page) for page in self.strangers]
        if "junction" not in self.pages.keys() | self.data.keys() and (
            not self.pages or self.data.keys() & set(table_names())
        ):
            self.findings.append(self._no_junctions())
        refuse_errors(self.findings)
        return Document(self.data, self.findings, self.places.locate)

    def _load(self, name: str) -> Sheet | None:
        if name not in self.pages:
            return None
        try:
            sheet = self.pages[name].load()
        except CaseError as problem:
            self.findings += problem.findings
            return None
        self.findings += sheet.findings
        if name in ("scenario", "series") and all(all(map(is_blank, row)) for row in sheet.rows):
            message = "It is empty, without even a header."
            self.findings.append(warning("empty-sheet", (name,), message, sheet.label))
        return sheet

    def _read_settings(self, name: str) -> None:
        if (sheet := self._load(name)) is None:
            return
        reader = SettingsReader(sheet, name)
        numerals = self._numerals(reader).for_column(reader.number_cells)
        for keys, value in reader.read(numerals).items():
            if section_at(self.data, keys[:-1]).setdefault(str(keys[-1]), value) != value:
                other = self.places.settings.get(keys, "the setting of that name")
                message = f"This differs from {other}. Keep one."
                self.findings.append(error("duplicate-id", keys, message, reader.places[keys]))
        self.findings += reader.findings
        self._prices += reader.prices.items()
        self.places.settings |= {(name,): sheet.label} | reader.places

    def _leave_newer_sheets(self) -> None:
        """An older workbook may have a sheet of the user's own, named like a later table."""
        known = load_schema("case", self._version)["properties"]
        for name in (*table_names(), "time", "series"):
            if name in self.pages and name not in known:
                message = f"This is left out. {NEEDS_NEWER}"
                where = self.pages.pop(name).label
                self.findings.append(warning("ignored-sheet", (), message, where))

    def _tables(self) -> list[str]:
        known = load_schema("case", self._version)["properties"]
        return [table for table in table_names() if table in known]

    def _read_tables(self) -> None:
        """Units convert by the gases, and those depend on the suppliers, who are read twice."""
        self._read_table("gas_type", gases_in(self.data))
        guess, known = gases_in(self.data), len(self.findings)
        for table in supplier_tables():
            self._read_table(table, guess)
        del self.findings[known:]
        gases = gases_in(self.data)
        for table in table_names():
            if table not in ("gas_type", "scenario"):
                self._read_table(table, gases)
        self._read_scenarios()

    def _read_scenarios(self) -> None:
        if (sheet := self._load("scenario")) is None:
            return
        reader = ScenarioReader(sheet)
        if scenarios := reader.read(self._numerals(reader).for_column(reader.number_cells)):
            self.data["scenario"] = scenarios
        self.findings += reader.findings
        self._prices += reader.prices.items()
        self.places.settings |= reader.places

    def _read_series(self) -> None:
        """Paths into tables that could not be read would all seem wrong."""
        if has_errors(self.findings) or (sheet := self._load("series")) is None:
            return
        stated = self.data.get("time", {})
        reader = SeriesReader(sheet, self.data, gases_in(self.data), self.options.decimal)
        try:
            series = reader.read({**stated, **self.options.time}, self.options.timezone)
        except CaseError as problem:
            self.findings += problem.findings
            return
        if series is None:
            if looks_like_series(sheet):
                message = "Its columns have no values, so the case is a steady one."
                self.findings.append(warning("empty-sheet", ("series",), message, sheet.label))
            return
        for name, message in differences(series.timeline, stated):
            keys, message = ("time", name), f"{message} Mend or clear it."
            self.findings.append(error("time-mismatch", keys, message, self.places.locate(keys)))
        self.findings += series.findings + unused(series.timeline, stated, sheet.label)
        self.places.settings |= series.places
        self._prices += series.prices.items()
        self.data["series"] = series.values
        if settings := following(series.timeline, stated):
            self.data["time"] = stated | settings

    def _settle_units(self) -> None:
        stated_at = self.places.locate(("currency",)) or ""
        self.findings += settle_currency(self.data, self._prices, stated_at)
        if "currency" in self.data:  # Each version only adds to the one before.
            self.data["version"] = _MARKS["version"]

    def _table_reader(self, sheet: Sheet, table: str) -> TableReader:
        if table == "gas_type":
            return AnalysisReader(sheet)
        return TableReader(sheet, table, column_names(table, self._version), self.data.get("units"))

    def _read_table(self, table: str, gases: Gases) -> None:
        if (sheet := self._load(table)) is None:
            return
        reader = self._table_reader(sheet, table)
        paths = {path.replace(".*.", "."): value for path, value in self.options.defaults.items()}
        defaults = {
            name: paths[key] for name in reader.known if (key := f"{table}.{name}") in paths
        }
        if records := reader.read(gases, self._numerals(reader), defaults):
            self.data[table] = records
        self.findings += reader.findings
        self._prices += reader.prices.items()
        self.places.tables[table] = reader.places

    def _numerals(self, reader: TableReader | SettingsReader | ScenarioReader) -> Numerals:
        separator = reader.sheet.separator
        return Numerals(
            self.options.decimal, separator, reader.number_cells, lambda: self._marks(separator)
        )

    def _marks(self, separator: str | None) -> Usage:
        """How numbers are written in the sheets that were saved alike. This is seldom needed."""
        if separator not in self._usage:
            seen = self._usage[separator] = set()
            for name, page in self.pages.items():
                try:
                    sheet = page.load()
                except CaseError:
                    continue  # It is reported when its turn comes.
                if sheet.separator == separator and name not in ("scenario", "series"):
                    reader = self._table_reader if name in table_names() else SettingsReader
                    cells = list(reader(sheet, name).number_cells())
                    seen |= usage(cells) if is_all_text(cells) else set()
        return self._usage[separator]

    def _check_version(self) -> None:
        """A result or a newer format is refused before its sheets are found fault with."""
        self.data.setdefault("format", _MARKS["format"])
        version, where = self.data.get("version"), self.places.locate(("version",))
        if version is None:
            version = _MARKS["version"]
            message = (
                f"No format version is stated, so this is read as {version}. To state it, add a "
                f'sheet or CSV file named version, with "version" in A1 and the text {version} '
                "in B1."
            )
            if self.pages:
                self.findings.append(warning("version-missing", ("version",), message, where))
        elif isinstance(version, str) and re.fullmatch(r"[0-9]+,[0-9]+", version):
            version = version.replace(",", ".")
        elif re.fullmatch(r"[0-9]+(\.0)?", str(version)) and version != f"{float(version):.1f}":
            version = f"{float(version):.1f}"
            message = f"The version has been turned into a number; it is read as {version}."
            self.findings.append(note("version-invalid", ("version",), message, where))
        elif not isinstance(version, str):
            message = (
                f"The version is the number {version}, and as numbers 1.1 and 1.10 cannot be told "
                f"apart. Format the cell as text and type it again; the latest that this gasblend "
                f"reads is {_MARKS['version']}."
            )
            raise CaseError(error("version-invalid", ("version",), message, where))
        self.data["version"] = version
        try:
            to_current({key: self.data[key] for key in _MARKS})
        except CaseError as problem:
            found = [replace(f, place=self.places.locate(f.keys)) for f in problem.findings]
            raise CaseError(found) from None
        self._version = version

    def _restore_empty_parts(self) -> None:
        for path in self.data.pop(STATED_EMPTY, "").split():
            field = field_at(tuple(path.split(".")))
            if path not in table_names() and (field is None or field.type != "object"):
                message = f"{show(path)} is no table or section of a case. Remove it."
                where = self.places.locate((STATED_EMPTY,))
                self.findings.append(error("unknown-field", (), message, where))
                continue
            section_at(self.data, path.split("."))

    def _judge(self, page: Page) -> Finding:
        """An unknown sheet is an error if it seems to hold a part that the case lacks."""
        meant = _resembles(page, self._tables())
        is_newer = meant in ("time", "series") and "scenario" not in self._tables()
        if meant is None or is_newer:
            return note(
                "ignored-sheet", (), "This is no part of a case, and is left out.", page.label
            )
        skip = "To keep it out of the case, start its name with _ or #."
        if meant in (self.data if meant in (*table_names(), "series") else self.pages):
            message = f"This looks like {self.pages[meant].label}, and is left out. {skip}"
            return warning("ignored-sheet", (), message, page.label)
        message = f"A case has no table {show(page.name)}. Did you mean {show(meant)}? {skip}"
        return error("unknown-sheet", (), message, page.label)

    def _no_junctions(self) -> Finding:
        found = list_some(page.label for page in (*self.pages.values(), *self.strangers))
        message = (
            "There is no junction table. A case has a sheet or CSV file for each table, named "
            f"junction, pipe, receipt, delivery and so on; this has {found or 'none'}. "
            "`gasblend template` writes a starter."
        )
        return error("missing-sheet", (), message)


class _Places:
    def __init__(self) -> None:
        self.settings: dict[Keys, str] = {}
        self.tables: dict[str, TablePlaces] = {}

    def locate(self, keys: Keys) -> str | None:
        if keys and keys[0] in self.tables:
            return self.tables[str(keys[0])].locate(keys[1:])
        starts = (keys[:length] for length in range(len(keys), 0, -1))
        return next((self.settings[start] for start in starts if start in self.settings), None)


def _resembles(page: Page, tables: list[str]) -> str | None:
    """The sheet of a case that this one is like, by its name and by the fields it names."""
    by_name = closest(page.name, (*tables, *setting_sheets()), 0.8)
    try:
        sheet = page.load()
    except CaseError:
        return by_name
    if looks_like_series(sheet):
        return "series"
    named = {table: find_header(sheet, column_names(table))[1] - _COMMON_NAMES for table in tables}
    cells = [cell for row in sheet.rows[:HEADER_ROWS] for cell in row[:20]]
    if "gas_type" in tables:
        named["gas_type"] |= {each[0] for each in map(analysis_names().find, cells) if each}
        named["gas_type"] -= _COMMON_NAMES
    for name in setting_sheets():
        found = map(row_names(name).find, cells)
        named[name] = {each[0] for each in found if each} - _COMMON_NAMES
    by_both = closest(page.name, (name for name in named if named[name]), 0.6)
    if match := by_name or by_both:
        return match
    most = max(named, key=lambda name: len(named[name]))
    return most if len(named[most]) > 1 else None
