"""Text in cells, such that any text comes back as it was.

Readers trim cells, and spreadsheet programs drop control characters. Text that would suffer
is written as a JSON string, quotes included; all other text stands as it is.
"""

import json
import re
import unicodedata
from typing import Any

_UNSAFE = r"\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff"
# Workbooks take _x000D_ for an escape.
_FRAGILE = re.compile(rf"[{_UNSAFE}]|_(?=x[0-9A-Fa-f]{{1,4}}_)")
_ENCODE = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def to_cell(text: str) -> str:
    return to_json(text) if _needs_quotes(text) else text


def from_cell(cell: str) -> str:
    text = tidy(cell)
    if text.startswith('"') and (inner := _unquoted(text)) is not None:
        return inner
    return text


def tidy(cell: str) -> str:
    """Without the differences that nobody can see in a sheet."""
    text = cell.strip()
    if "\r" in text:
        text = text.replace("\r\n", "\n")
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def to_json(value: Any) -> str:
    text = _ENCODE(value)
    if not unicodedata.is_normalized("NFC", text):
        text = json.dumps(value)
    return _FRAGILE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def _needs_quotes(text: str) -> bool:
    if not text or text != tidy(text) or _FRAGILE.search(text):
        return True
    return text.startswith('"') and _unquoted(text) is not None


def _unquoted(text: str) -> str | None:
    """Quotes that were not needed are the user's own, and stay."""
    try:
        inner = json.loads(text)
    except ValueError:
        return None
    return inner if _needs_quotes(inner) else None
