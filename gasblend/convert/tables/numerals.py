"""Numbers written as text, with decimal points or commas and marks between thousands."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from gasblend.case.findings import show
from gasblend.convert.tables.sheet import CellError
from gasblend.units.currency import SIGNS

Usage = set[tuple[str, str]]
"""Pairs such as (",", "decimal") and (".", "thousands"): what marks were seen to mean."""

LEAVE_BLANK = "For no limit or the default, leave the cell blank."
_PLAIN = re.compile(r"-?[0-9]{1,300}(\.[0-9]+)?([eE][+-]?[0-9]+)?")
_NUMERAL = re.compile(r"([+-]?)([.,]?[0-9](?:[0-9.,']| (?=[0-9]{3}))*)([eE][+-]?[0-9]+)?(.*)", re.S)
_DOUBTFUL = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_SIMPLE = re.compile(r"[0-9]*([.,]?)[0-9]*")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]*)?")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|∞)", re.I)


class Numerals:
    """Reads the numbers of one sheet. Its other numbers say what ``1,234`` means."""

    def __init__(
        self,
        decimal: str | None,
        separator: str | None,
        cells: Callable[[], Iterable[Any]],
        elsewhere: Callable[[], Usage],
    ) -> None:
        self._decimal = decimal
        self._separator = separator
        self._cells = cells
        self._elsewhere = elsewhere

    def for_column(self, cells: Callable[[], Iterable[Any]]) -> Numerals:
        """Text among real numbers was typed or pasted, so other columns say nothing about it."""
        if self._separator is not None or is_all_text(self._cells()):
            return self
        return Numerals(self._decimal, None, cells, set)

    def read(self, text: str, is_share: bool = False) -> tuple[float, str]:
        """The number that the text starts with, and the rest, which may be a unit.

        A share is below 1,000 unless it is in ppm, so its mark is a decimal one.
        """
        match = _PLAIN.fullmatch(text)
        if match and match.lastindex is None:
            return int(text), ""
        if match and text[-4:-3] != ".":
            return float(text), ""
        parts = _split(text)
        marks = _marks(parts[1], parts[2]) if parts else None
        if parts is None or marks is None:
            raise not_a_number(text)
        sign, digits, exponent, rest = parts
        if marks != "doubtful":
            point = marks[1]
        else:
            point = digits[-4] if is_share and "ppm" not in rest.lower() else self._decide(digits)
        digits = "".join("." if c == point else c for c in digits if c.isdigit() or c == point)
        return float(sign + digits + exponent), rest.strip()

    @cached_property
    def _usage(self) -> Usage:
        return usage(self._cells())

    def _decide(self, digits: str) -> str:
        """The decimal mark of a number such as 1,234; nothing if it is a whole number."""
        mark = digits[-4]
        other = "," if mark == "." else "."
        against = {(mark, "thousands"), (other, "decimal")}
        if mark == "." and self._separator == "," and self._usage.isdisjoint(against):
            return mark
        if self._decimal is not None:
            return mark if mark == self._decimal else ""
        seen = self._usage or self._elsewhere()
        if (mark, "decimal") in seen and seen.isdisjoint(against):
            return mark
        if (mark, "thousands") in seen and (mark, "decimal") not in seen:
            return ""
        whole, fraction = digits.replace(mark, ""), float(digits.replace(mark, "."))
        clear = digits.rstrip("0").rstrip(mark) if digits.endswith("0") else f"{digits}0"
        raise CellError(
            "ambiguous-number",
            f"{show(digits)} could be {whole} or {fraction:g}, and the other numbers do not show "
            f'which. Write {whole} or {clear}, or give --decimal "{other}" or --decimal "{mark}".',
        )


def is_all_text(cells: Iterable[Any]) -> bool:
    return all(isinstance(cell, str) for cell in cells)


def usage(cells: Iterable[Any]) -> Usage:
    seen: Usage = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        if (parts := _split(text)) and isinstance(marks := _marks(parts[1], parts[2]), tuple):
            seen.update(zip(marks, ("thousands", "decimal"), strict=True))
    return {(mark, meaning) for mark, meaning in seen if mark in (".", ",")}


def not_a_number(text: str) -> CellError:
    advice = LEAVE_BLANK
    if _NOT_FINITE.fullmatch(text.strip()):
        return CellError("not-finite", f"{show(text)} is not a finite number. {advice}")
    if text.lstrip().startswith("="):
        message = f"{show(text)} is a formula with no stored value. Type the value."
        return CellError("formula-without-value", message)
    if re.fullmatch(r"\([0-9.,]+\)|[0-9.,]+-", text.strip()):
        advice = "A negative one starts with a minus sign."
    return CellError("wrong-type", f"{show(text)} is not a number. {advice}")


def _split(text: str) -> tuple[str, ...] | None:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").strip()
    sign = text[:1] if text.startswith(tuple(SIGNS)) else ""  # As in €30/MWh.
    match = _NUMERAL.fullmatch(text.removeprefix(sign).lstrip())
    return (*match.groups("")[:3], sign + match[4]) if match else None


def _marks(digits: str, exponent: str) -> tuple[str, str] | str | None:
    """The thousands and decimal marks; "doubtful" where one could be either; None for no number."""
    if not exponent and _DOUBTFUL.fullmatch(digits):
        return "doubtful"
    if match := _SIMPLE.fullmatch(digits):
        return "", match[1]
    if match := _GROUPED.fullmatch(digits):
        return match[1], match[2] or ""
    return None
