"""A case that is a dict: its JSON data, or settings and tables of which any may be a DataFrame."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from gasblend.case.findings import Finding, error, refuse_errors
from gasblend.case.members import leaf_at
from gasblend.case.memory import paused_gc
from gasblend.case.schema import Field, blank_case, fields, supplier_tables, table_names
from gasblend.case.versions import draft_to_current
from gasblend.changes.values import SUPPLY, gases_in, supplied
from gasblend.convert.format import Document, ReadOptions
from gasblend.convert.loading import Loaded, case_from, with_series
from gasblend.convert.objects import (
    by_id,
    field_value,
    is_pandas,
    is_timed,
    joined,
    native,
    stated_fields,
)
from gasblend.units.currency import Currencies
from gasblend.units.reading import UnitError, is_of_supply, read_quantity, split_quantity

_GASES = "gas", "gas_type"


@paused_gc()
def read_dict(source: Mapping[str, Any], options: ReadOptions) -> Loaded:
    """Checked against the schema, or CaseError. The case shares nothing with ``source``."""
    parts = dict(source)
    series: Any = parts.get("series")
    if isinstance(series, Mapping) and any(map(is_timed, series.values())):
        series = joined(series)
    if not (is_pandas(series, "DataFrame") or is_pandas(series, "Series")):
        return case_from(_document(parts, options), options.defaults)
    del parts["series"]
    loaded = case_from(_document(parts, options), options.defaults)
    # A workbook's sheet of series may be a mere header.
    return with_series(loaded, replace(options, series=series)) if len(series) else loaded


def _document(parts: dict[str, Any], options: ReadOptions) -> Document:
    frames = {name: parts.pop(name) for name in list(parts) if is_pandas(parts[name], "DataFrame")}
    # JSON data names its format. In that, as in a file, NaN and null are mistakes.
    is_json = not frames and not parts.keys().isdisjoint(blank_case())
    findings: list[Finding] = []
    data = {name: part for name, part in parts.items() if name not in table_names()}
    data = native(data) if is_json else stated_fields(data, None, (), findings)
    for table in filter(parts.__contains__, table_names()):
        if is_json or parts[table] is not None:
            data[table] = _table(table, parts[table], is_json, findings)
    refuse_errors(findings)
    if is_json:
        return Document(draft_to_current(data) if options.defaults else data)
    # Units convert by the gases, which may be in either kind of table.
    others = [name for name in data if name not in _GASES]
    _read_figures(data, filter(data.__contains__, _GASES))
    if frames:
        from gasblend.convert.frames import read_frames

        document = read_frames(frames, data, options)
    else:
        document = Document(blank_case() | data)
    _read_figures(document.data, others)
    return document


def _read_figures(data: dict[str, Any], parts: Iterable[str]) -> None:
    """Put numbers in place of values such as ``50 bar``."""
    texts = [each for name in parts for each in _texts(data, (name,))]
    if not texts:
        return
    gases, currencies, findings = gases_in(data), Currencies(), []
    for keys, row, field in sorted(texts, key=lambda each: each[0][-1] not in SUPPLY):
        text, is_supply = row[keys[-1]], keys[0] in supplier_tables() and is_of_supply(keys[-1])
        try:
            blend = supplied(gases, row, keys[-1]) if is_supply else gases.default
            row[keys[-1]] = read_quantity(text, field, gases, blend)
            currencies.add(split_quantity(text)[1], ".".join(keys), keys)
        except UnitError as problem:
            findings.append(error("wrong-type", keys, str(problem)))
    refuse_errors(findings + currencies.settle(data))


def _texts(holder: Any, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any, Field]]:
    """Each text in a field of numbers under the last of ``keys``, with the dict that holds it."""
    value = holder[keys[-1]]
    if isinstance(value, str) and (field := leaf_at(keys)) and field.type == "number":
        yield keys, holder, field
    for key, item in value.items() if isinstance(value, dict) and len(keys) < 4 else ():
        if isinstance(key, str) and isinstance(item, str | dict):
            yield from _texts(value, (*keys, key))


def _table(table: str, rows: Any, is_json: bool, findings: list[Finding]) -> Any:
    if not isinstance(rows, Mapping):
        return native(rows)
    rows = by_id(rows, table, findings)
    if not is_json:
        return {key: stated_fields(row, table, (table, key), findings) for key, row in rows.items()}
    rows = {key: native(row) for key, row in rows.items()}
    for name, field in fields(table).items():
        for row in rows.values() if "references" in field.definition else ():
            if isinstance(row, dict) and type(row.get(name, "")) is not str:
                row[name] = field_value(row[name], field)
    return rows
