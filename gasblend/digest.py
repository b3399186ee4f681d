"""The fingerprint by which a result knows its case."""

import hashlib
import json
import struct
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from gasblend.case.frozen import Record, remembered, scenario_of
from gasblend.case.records import Case
from gasblend.case.schema import fields, table_names
from gasblend.case.tables import whole_table
from gasblend.gas.gases import sound_speed

_UNESCAPED = bytes(range(ord(" "), ord("~") + 1)).translate(None, b'"\\')


def identity(case: Case) -> dict[str, str | None]:
    """What a result's provenance says of its case."""
    optional = {"scenario": scenario_of(case), "currency": case.currency}
    found = {"case_name": case.name, "case_digest": case_digest(case)}
    return found | {name: text for name, text in optional.items() if text is not None}


def case_digest(case: Case) -> str:
    """SHA-256 of the case, whatever its file format, key order, stated defaults or number forms."""
    # A sound speed that is not stated follows the temperature, so it counts by its value there.
    speeds = {
        name: getattr(case.gas, name).replace(sound_speed=sound_speed(case.gas, name))
        for name in ("natural_gas", "hydrogen")
    }
    apart = dict.fromkeys((*table_names(), "series", "units", "currency"))
    parts = _canonical(case.replace(gas=case.gas.replace(**speeds), **apart))
    if case.series:
        parts["series"] = _series_digest(case.series)
    parts |= {
        name: _table_digest(rows, name) for name in table_names() if (rows := getattr(case, name))
    }
    return hashlib.sha256(_as_json(parts)).hexdigest()


@remembered
def _series_digest(series: Mapping[str, list[float]]) -> str:
    """Their order counts only where a pattern may name a field twice."""
    paths = list(series) if any("*" in path for path in series) else sorted(series)
    digest = hashlib.sha256(_as_json([[path, len(series[path])] for path in paths]))
    for path in paths:
        digest.update(struct.pack(f"<{len(series[path])}d", *[x or 0.0 for x in series[path]]))
    return digest.hexdigest()


@remembered
def _table_digest(rows: Mapping[str, Record], table: str) -> str:
    """By column, and with numbers in binary: printing them would take most of the time."""
    import numpy as np

    whole = whole_table(rows, table)
    order = sorted(range(len(rows)), key=whole.ids.__getitem__)
    places = np.fromiter(order, np.intp, len(order))
    digest = hashlib.sha256(_texts_as_json([whole.ids[at] for at in order]))
    for name in sorted(whole.stated - {"geometry"}):
        column, kind = whole.column(name), fields(table)[name].type
        default = getattr(type(whole.rows[0]), name, None)
        if all(value == default for value in column):
            continue
        digest.update(_as_json(name))
        if kind == "number":
            numbers = whole.numbers(name)[places] + 0.0
            digest.update(np.where(np.isnan(numbers), np.inf, numbers).astype("<f8").tobytes())
            continue
        column = [column[at] for at in order]
        if (table, name) == ("scenario", "set"):  # The order of its changes may matter.
            column = [list(map(list, changes.items())) for changes in column]
        digest.update(_texts_as_json(_canonical(column) if kind == "object" else column))
    return digest.hexdigest()


def _texts_as_json(column: list[Any]) -> bytes:
    """The same bytes as ``_as_json``, and much sooner if nothing needs escaping."""
    with suppress(TypeError, UnicodeError):
        joined = '","'.join(column).encode("ascii")
        if len(joined.translate(None, _UNESCAPED)) == 2 * (len(column) - 1):
            return b'["%b"]' % joined
    return _as_json(column)


def _canonical(value: Any) -> Any:
    if isinstance(value, Record):
        cls = type(value)
        return {k: _canonical(v) for k, v in vars(value).items() if v != getattr(cls, k, None)}
    if isinstance(value, dict):
        return {key: _canonical(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_canonical, value))
    return int(value) if type(value) is float and value.is_integer() else value


def _as_json(value: Any) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":")).encode()
