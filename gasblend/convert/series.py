"""Series that come apart from their case: in a CSV file, a workbook or a DataFrame."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from gasblend.case.edit import drop_series, expand_path
from gasblend.case.findings import CaseError, Finding, error, list_some, refuse_errors, warning
from gasblend.case.records import Time
from gasblend.changes.values import gases_in
from gasblend.convert.format import Document, ReadOptions, Source
from gasblend.convert.imports import gasmodels_series
from gasblend.convert.registry import implementation
from gasblend.convert.tables import FORMATS
from gasblend.convert.tables.cells import settle_currency
from gasblend.convert.tables.csvfile import read_csv
from gasblend.convert.tables.headers import is_skipped, plain_name
from gasblend.convert.tables.series import Series, SeriesReader, looks_like_series
from gasblend.convert.tables.series_settings import differences, following, unused
from gasblend.convert.tables.sheet import Page, Sheet


def add_series(data: dict[str, Any], options: ReadOptions) -> Document:
    """Put ``options.series`` into a valid case's document. Findings are about the series."""
    if isinstance(options.series, str | os.PathLike):
        sheet = _from_file(options)
    else:
        from gasblend.convert.frames import series_sheet

        sheet = series_sheet(options.series)
    settings = {**data.get("time", {}), **options.time}
    try:
        if gasmodels_series.header_row(sheet) is not None:
            series: Series | None = gasmodels_series.read(sheet, data, settings, options)
        else:
            reader = SeriesReader(sheet, data, gases_in(data), options.decimal)
            series = reader.read(settings, options.timezone)
    except CaseError as problem:
        raise CaseError([*sheet.findings, *problem.findings]) from None
    if series is None:
        message = (
            "There are no series: it needs a column headed by a path, and a row for each time."
        )
        raise CaseError(error("missing-column", (), message, sheet.label))
    findings = [*sheet.findings, *series.findings, *_merge(data, series, options.time)]
    refuse_errors(settle_currency(data, series.prices.items()))
    places = series.places
    return Document(data, findings, lambda keys: places.get(keys[:2]))


def _merge(data: dict[str, Any], series: Series, asked: Mapping[str, Any]) -> list[Finding]:
    """The case keeps its other series, which must then have the same steps."""
    stated, timeline = dict(data.get("time", {})), series.timeline
    drop_series(data, [keys for path in series.values for keys in expand_path(data, path)])
    kept, count = data.get("series", {}), len(next(iter(series.values.values())))
    conflicts = dict(differences(timeline, {"step": Time.step} | stated if kept else stated))
    if lengths := {len(values) for values in kept.values()} - {count}:
        conflicts["count"] = f"There are {count:,} rows, but the case has {min(lengths):,} steps."
    if kept and conflicts:
        message = (
            f"{' '.join(conflicts.values())} The case's own series would not fit: "
            f"{list_some(kept, 5)}. Give them columns too, or remove them from the case."
        )
        raise CaseError(error("time-mismatch", (), message))
    findings = [
        warning("time-mismatch", ("time", name), f"{message} The rows' times hold.")
        for name, message in conflicts.items()
        if name not in asked
    ]
    stated = {name: value for name, value in stated.items() if name not in conflicts}
    if settings := stated | following(timeline, stated):
        data["time"] = settings
    else:
        data.pop("time", None)
    data["series"] = kept | series.values
    return findings + unused(timeline, {**stated, **asked}, series.places[("series",)])


def _from_file(options: ReadOptions) -> Sheet:
    source = Source(Path(options.series), options)
    if not os.path.exists(source.path):  # noqa: PTH110 - Path.exists raises on a bad name
        raise CaseError(error("missing-file", (), "There is no such file."))
    for each in FORMATS:
        if each.recognises is not None and each.recognises(source):
            return implementation(each).read(source, lambda pages, _: _series_sheet(pages))
    if source.path.is_dir() or source.head.startswith(("{", "<", "PK")):
        raise CaseError(
            error("unknown-format", (), "Series are read from a CSV file or a workbook.")
        )
    return replace(read_csv(source.path, options.encoding), label="")  # Findings name the file.


def _series_sheet(pages: Iterable[Page]) -> Sheet:
    """The one named series, or else the only one that could hold them."""
    shown = [page for page in pages if not is_skipped(page.name)]
    named = [page for page in shown if plain_name(page.name) == "series"]
    sheets = [page.load() for page in named or shown]
    found = sheets if len(sheets) == 1 else list(filter(looks_like_series, sheets))
    if len(found) != 1:
        labels = list_some(sheet.label for sheet in found or sheets)
        message = f"It is not clear which sheet holds the series: {labels}. Name that one series."
        raise CaseError(error("missing-sheet", (), message))
    return found[0]
