"""From one cell to a date, a time of day or a duration."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from functools import cache
from typing import Any

from dateutil import parser

from gasblend.case.findings import show
from gasblend.convert.tables.cells import read_text, refuse_broken
from gasblend.convert.tables.sheet import CellError, is_blank
from gasblend.convert.tables.zones import fixed_offset, with_offset

Stamp = datetime | timedelta
"""A time of day is the time since midnight."""
DAY_AND_MONTH = re.compile(r"(?:[^\W\d]+[., ]+)?(\d\d?)([./-]) ?(\d\d?)\2 ?\d{2,4}(?!\d)")
_CLOCK = re.compile(
    r"(?:(?P<day>.*?\d.*?)(?:T|[\s,_]+(?:at\s+)?))??"
    r"(?P<clock>\d+:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[ap]\.?m\.?)?|\d\d?\s*[ap]\.?m\.?)"
    r"(?:\s*(?:h|Uhr))?\s*(?P<zone>[A-Z]{0,5}\s*(?:[+-][\d:]+)?)",
    re.I,
)
_ELAPSED = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_DURATION = re.compile(r"P[\dT].*|[\d.]+\s*(days?|d|h|hrs?|hours?|min\w*|s|sec\w*)\b.*")
_UNTIL = re.compile(r"\s+(?:-|–|to)\s+(?=.*\d:\d\d)|(?<=^\d\d:\d\d)[-–](?=\d\d:\d\d$)")
_DAY_ZERO = datetime(1899, 12, 31)
"""Spreadsheets store a time of 24:00 or more as a date in the days after this."""


class Stamps:
    """Reads cells with the day before the month, or after it. Years in front are as in ISO 8601."""

    def __init__(self, day_first: bool, zone: tzinfo | None) -> None:
        self._day_first, self._zone = day_first, zone
        self._days: dict[str, datetime | None] = {}
        self._clock = cache(_read_clock)

    def read(self, cell: Any) -> Stamp:
        refuse_broken(cell)
        if is_blank(cell):
            raise CellError("blank-cell", "The row has values but no time. Give it one.")
        try:
            is_text = isinstance(cell, str | int | float)
            return self._text(read_text(cell)) if is_text else _stored(cell)
        except CellError:
            raise
        except (ValueError, OverflowError):
            message = (
                f"{show(cell)} is no date, time of day or duration. Write it as in "
                "2030-01-15 06:00, 06:00 or 90 min. A row that starts with # is left out."
            )
            raise CellError("bad-time", message) from None

    def _text(self, cell: str) -> Stamp:
        # Of a span such as 06:00 - 07:00, the start counts.
        text = _UNTIL.split(" ".join(cell[:200].split()))[0]
        if re.match(r"\d{4}-?\d\d-?\d\d", text):
            with suppress(ValueError):
                return datetime.fromisoformat(text)
        if _DURATION.fullmatch(text):
            import pandas as pd

            return pd.Timedelta(re.sub(r"(?<=[\d ])d\b", "D", text)).to_pytimedelta()
        if (match := _CLOCK.fullmatch(text)) is None:
            return self._day(text)
        clock = self._clock(match["clock"])
        if match["day"] is None and not match["zone"]:
            return clock
        if match["day"] is None or clock > timedelta(days=1):
            raise ValueError(text)
        return self._in_zone(self._day(match["day"]) + clock, match["zone"].strip())

    def _day(self, text: str) -> datetime:
        """dateutil is slow, and a day comes in many rows."""
        if text not in self._days:
            self._days[text] = None
            self._days[text] = self._read_day(text)
        if (day := self._days[text]) is None:
            raise ValueError(text)
        return day

    def _read_day(self, text: str) -> datetime:
        match = DAY_AND_MONTH.match(text)
        is_day_first = bool(match) and self._day_first
        # What the text lacks would be taken from the default, so two defaults must agree.
        found, other = (
            parser.parse(text, default=default, dayfirst=is_day_first, ignoretz=True)
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
        )
        # dateutil swaps day and month where the order that it was given fails.
        if found != other or (match and found.day != int(match[1 if is_day_first else 3])):
            raise ValueError(text)
        return found

    def _in_zone(self, moment: datetime, name: str) -> datetime:
        if not name:
            return moment
        for local in (moment.replace(tzinfo=self._zone, fold=fold) for fold in (0, 1)):
            if local.tzname() == name.upper():
                return with_offset(local)
        if (offset := fixed_offset(name)) is None:
            message = (
                f"{show(name)} does not tell the time zone. Name it with --timezone, as in "
                "Europe/London, or write an offset such as +01:00."
            )
            raise CellError("bad-time", message)
        return moment.replace(tzinfo=offset)


def _read_clock(text: str) -> timedelta:
    if match := _ELAPSED.fullmatch(text.replace(",", ".")):
        hours, minutes, seconds = map(float, match.groups("0"))
        return timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return parser.parse(text, default=_DAY_ZERO) - _DAY_ZERO


def _stored(cell: Any) -> Stamp:
    if isinstance(cell, timedelta):
        return _rounded(cell)
    if isinstance(cell, time):
        return _rounded(datetime.combine(_DAY_ZERO, cell, None) - _DAY_ZERO)
    if not isinstance(cell, date):
        raise ValueError(cell)
    moment = with_offset(cell) if isinstance(cell, datetime) else datetime.combine(cell, time())
    since = _rounded(moment.replace(tzinfo=None) - _DAY_ZERO)
    is_duration = moment.year in (1899, 1900)
    return since if is_duration else (_DAY_ZERO + since).replace(tzinfo=moment.tzinfo)


def _rounded(span: timedelta) -> timedelta:
    """Spreadsheets count in days, so a time that was filled down drifts by milliseconds."""
    whole = timedelta(seconds=round(span.total_seconds()))
    return whole if abs(span - whole) < timedelta(seconds=0.05) else span
