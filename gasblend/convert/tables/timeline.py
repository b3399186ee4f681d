"""From the time columns of a table to the length of its steps and their start."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta, tzinfo
from itertools import pairwise
from typing import Any, NoReturn

from gasblend.case.findings import CaseError, Finding, error, note, show, warning
from gasblend.case.schema import fields
from gasblend.convert.tables.headers import split_unit
from gasblend.convert.tables.numerals import Numerals
from gasblend.convert.tables.sheet import CellError, Sheet
from gasblend.convert.tables.stamps import DAY_AND_MONTH, Stamp, Stamps
from gasblend.convert.tables.zones import USUAL_RULES, fixed_offset, localised, zone_named
from gasblend.units.reading import UnitError, conversion

MOST_TOLD = 10
"""Of one kind of mistake in a table, which may have it in every row."""
_DAY = 86400
_ROUNDING = 2e-3
"""Of a step: how far a time that was written with few digits may be off."""
_NUMBER = re.compile(r"\s*[-+]?[\d.,]*\d([eE][-+]?\d+)?\s*")
_DATE_AS_NUMBER = re.compile(r"\s*((19|20)\d{6}(\d{4})?(\.0)?|\d+\.\d+\.\d+)\s*")
_COUNTS = (
    ((25e3, 80e3), datetime(1899, 12, 30), _DAY),
    ((9e8, 5e9), datetime(1970, 1, 1, tzinfo=UTC), 1),
)
"""How programs count time: the range of likely numbers, their zero, and their unit in seconds."""


@dataclass
class Timeline:
    """What the times say. Step numbers say nothing, and one row has no step."""

    step: float | None = None
    start: Stamp | None = None
    findings: list[Finding] = field(default_factory=list)


def span(seconds: float) -> str:
    unit, size = next(((u, s) for u, s in (("h", 3600), ("min", 60)) if seconds % s == 0), ("s", 1))
    return f"{seconds / size:.10g} {unit}"


def iso(moment: datetime) -> str:
    return moment.isoformat(timespec="auto" if moment.second or moment.microsecond else "minutes")


def start_of(settings: Mapping[str, Any]) -> datetime | None:
    """A start that is not ISO 8601 is for the checks to report."""
    with suppress(ValueError, TypeError):
        return datetime.fromisoformat(settings.get("start", ""))
    return None


def is_same_start(found: Stamp, stated: datetime) -> bool:
    if isinstance(found, timedelta):
        midnight = datetime.combine(stated, time(), stated.tzinfo)
        return not found or found == stated - midnight
    if found.tzinfo is None or stated.tzinfo is None:
        return found.replace(tzinfo=None) == stated.replace(tzinfo=None)
    return found == stated


@dataclass
class TimeColumns:
    """One column, or a date and a time side by side. Mistakes raise CaseError."""

    sheet: Sheet
    top: int
    rows: Sequence[int]
    columns: Sequence[int]
    numerals: Numerals
    settings: Mapping[str, Any]
    """What the case states under ``time``."""
    timezone: str | None

    def __post_init__(self) -> None:
        self.findings: list[Finding] = []
        self._zone = self._read_zone()

    def timeline(self) -> Timeline:
        first = self.columns[0]
        numbers = self._numbers(first) if len(self.columns) == 1 else None
        if numbers and not (self._seconds_in(first) or self._counted_dates(first, numbers)):
            return Timeline(self._step_of_numbers(numbers), None, self.findings)
        stamps = self.stamps()
        if isinstance(stamps[0], datetime):
            stamps = self._as_they_pass(stamps)
        elif numbers is None:
            stamps = _past_midnight(stamps)
        step = self._even_step(_seconds(stamps), span)
        if step and "24:00" in "".join(
            str(self.sheet.cell(self.rows[-1], c)) for c in self.columns
        ):
            message = (
                "A row's time is read as the start of its step, so this one begins at midnight. "
                f"If the times are the ends of the steps, move them back by {span(step)}."
            )
            self.findings.append(note("time-assumed", (), message, self._place(-1)))
        return Timeline(step, stamps[0], self.findings)

    def stamps(self) -> list[Any]:
        """All dates or all durations, with the order of day and month settled."""
        cells = (self.sheet.cell(row, column) for column in self.columns for row in self.rows)
        marks = {
            m[2] for c in cells if isinstance(c, str) and (m := DAY_AND_MONTH.match(c.strip()))
        }
        readings = [self._read(first) for first in ((True,) if marks <= {"."} else (True, False))]
        sound = [stamps for stamps, faults in readings if not faults]
        if not sound:
            raise CaseError(min((faults for _, faults in readings), key=len)[:MOST_TOLD])
        return sound[0] if sound[0] == sound[-1] else self._settle(*sound)

    def in_zone(self, moments: list[datetime], rows: Sequence[int] = ()) -> list[datetime]:
        """With their offsets, if the zone is known. They may be those of only some ``rows``."""
        has_offset = [moment.tzinfo is not None for moment in moments]
        if self._zone is None:
            if len(set(has_offset)) > 1:
                message = "Some times have an offset and some have none. Give --timezone for those."
                self._refuse("bad-time", message, has_offset.index(not has_offset[0]), rows)
            return moments
        found = list(localised(moments, self._zone))
        if None in found:
            message = (
                f"Clocks in {self._zone} skip {moments[found.index(None)]:%Y-%m-%d %H:%M}. Remove "
                "the row, or if the times keep to winter time, give its offset, as in UTC+1."
            )
            self._refuse("bad-time", message, found.index(None), rows)
        return [moment for moment in found if moment]

    def _place(self, index: int) -> str:
        return self.sheet.place(self.rows[index], self.columns[-1])

    def _refuse(self, code: str, message: str, index: int, rows: Sequence[int] = ()) -> NoReturn:
        where = self.sheet.place((rows or self.rows)[index], self.columns[-1])
        raise CaseError(error(code, (), message, where))

    def _heading(self, column: int) -> tuple[str, str]:
        return split_unit(str(self.sheet.cell(self.top, column)))

    def _read_zone(self) -> tzinfo | None:
        """The option goes before the heading."""
        names = [self.timezone] if self.timezone else []
        for column in self.columns:
            words = " ".join(self._heading(column))
            names += re.findall(r"\b[A-Za-z]{3,}/[A-Za-z_/-]{3,}", self._heading(column)[1])
            found = re.findall(
                r"(?i)(?<![a-z])[a-z]{3,4}(?: ?[+-][\d:]+)?(?![a-z])|[+-]\d[\d:]*", words
            )
            names += filter(fixed_offset, found)
        try:
            return zone_named(names[0]) if names else None
        except CellError as problem:
            where = "--timezone" if self.timezone else self.sheet.place(self.top, self.columns[0])
            raise CaseError(error(problem.code, (), str(problem), where)) from None

    def _seconds_in(self, column: int) -> float | None:
        """The unit of a heading such as ``time [h]``, ``t_min`` or ``hour``."""
        name, unit = self._heading(column)
        for word in filter(None, (unit, *reversed(re.split(r"[\W_]+", name)))):
            with suppress(UnitError):
                return conversion(word, fields("time")["step"])(1.0)
        return None

    def _number(self, cell: Any) -> float | None:
        if isinstance(cell, str) and _NUMBER.fullmatch(cell):
            with suppress(CellError):
                return self.numerals.read(cell.strip())[0]
        return cell if type(cell) in (int, float) and abs(cell) < 1e13 else None

    def _numbers(self, column: int) -> list[Any] | None:
        """Nothing unless the column starts with a plain number."""
        cells = [self.sheet.cell(row, column) for row in self.rows]
        if self._number(cells[0]) is None or _DATE_AS_NUMBER.fullmatch(str(cells[0])):
            return None
        numbers = list(map(self._number, cells))
        if None in numbers:
            index = numbers.index(None)
            message = f"{show(cells[index])} must be a number, like the time in the first row."
            raise CaseError(
                error("bad-time", (), message, self.sheet.place(self.rows[index], column))
            )
        return numbers

    def _counted_dates(self, column: int, numbers: list[float]) -> list[datetime] | None:
        """Those of a spreadsheet's days, or of Unix time, under a heading that promises dates."""
        name, unit = self._heading(column)
        if unit in ("", "UTC") and re.search(r"(?i)dat|time(?![\W_]*s(tep)?$)|day|zeit", name):
            for (low, high), zero, size in _COUNTS:
                if low < min(numbers) and max(numbers) < high:
                    return [zero + timedelta(seconds=round(x * size)) for x in numbers]
        return None

    def _step_of_numbers(self, numbers: list[float]) -> float | None:
        """Without a unit they count steps, unless they go up by the case's own step."""
        usual = _usual_step(numbers)
        if usual == self.settings.get("step", fields("time")["step"].default):
            return self._even_step(numbers, span)
        if usual not in (None, 1):
            message = (
                f"The times go up by {usual:g}, but of what? Put the unit in the heading, as in "
                "time [h] or time [s], or number the steps 1, 2, 3."
            )
            self._refuse("bad-time", message, 1)
        self._even_step(numbers, "{:g}".format)
        return None

    def _read(self, day_first: bool) -> tuple[list[Stamp], list[Finding]]:
        reader, faults = Stamps(day_first, self._zone), []
        parts: list[list[Stamp]] = [[] for _ in self.rows]
        for column in self.columns:
            numbers, unit = self._numbers(column), self._seconds_in(column)
            cells: Sequence[Any]
            if dates := numbers and self._counted_dates(column, numbers):
                cells = dates
            elif numbers and unit:
                cells = [_elapsed(x * unit) for x in numbers]
            else:
                cells = [self.sheet.cell(row, column) for row in self.rows]
            for row, cell, found in zip(self.rows, cells, parts, strict=True):
                try:
                    found.append(reader.read(cell))
                except CellError as problem:
                    where = self.sheet.place(row, column)
                    faults.append(error(problem.code, (), str(problem), where))
        if faults:
            return [], faults
        stamps: list[Stamp] = []
        for index, (first, *rest) in enumerate(parts):
            try:
                stamps.append(first + rest[0] if rest else first)  # type: ignore[operator]
            except (TypeError, OverflowError):
                self._refuse("bad-time", "Of two time columns, only one may hold a date.", index)
            if type(stamps[-1]) is not type(stamps[0]):
                self._refuse("bad-time", "Give every row a date, or none of them.", index)
        return stamps, []

    def _settle(self, day_first: list[Any], month_first: list[Any]) -> list[Any]:
        """By the stated start, or else by which order makes the shorter steps."""
        both, start = (day_first, month_first), start_of(self.settings)
        fitting = [each for each in both if start and is_same_start(each[0], start)]
        if len(fitting) != 1:
            lengths = [sum(abs(b - a) for a, b in pairwise(_seconds(each))) for each in both]
            fitting = [e for e, n in zip(both, lengths, strict=True) if n == min(lengths)]
        index = next(k for k, (a, b) in enumerate(zip(*both, strict=True)) if a != b)
        if len(fitting) != 1:
            one, other = (f"{each[index]:%Y-%m-%d}" for each in both)
            message = (
                f"This could be {one} or {other}, and the other rows do not show which. Write "
                f"the year first, or state the start, as with --set time.start={iso(day_first[0])}."
            )
            self._refuse("ambiguous-date", message, index)
        order = "day before the month" if fitting[0] is day_first else "month before the day"
        message = f"Dates are read with the {order}, so this is {fitting[0][index]:%Y-%m-%d}."
        self.findings.append(note("time-assumed", (), message, self._place(index)))
        return fitting[0]

    def _as_they_pass(self, moments: list[datetime]) -> list[datetime]:
        """The times, such that their differences are those that passed."""
        on_clock = _seconds([moment.replace(tzinfo=None) for moment in moments])
        is_even = not _uneven(on_clock)
        moments = self.in_zone(moments)
        passed = _seconds(moments)
        is_long = is_even and len(moments) > 1 and on_clock[1] > 3600
        if is_long and passed != on_clock and (_uneven(passed) or on_clock[1] >= _DAY):
            message = (
                "Clocks change within these times, so a step is an hour shorter or longer. "
                f"All are taken as {span(on_clock[1])}."
            )
            self.findings.append(warning("time-assumed", (), message, self.sheet.label))
            return [moments[0] + timedelta(seconds=seconds) for seconds in on_clock]
        if is_even or moments[0].tzinfo is not None:
            return moments
        for name in USUAL_RULES:
            with suppress(CellError):
                found = list(localised(moments, zone_named(name)))
                if None not in found and not _uneven(passed := _seconds(found)):
                    message = (
                        f"Clocks change here as they do in {name}, so these are read as local "
                        "times. Results keep to the first row's clock. --timezone names the zone."
                    )
                    where = self._place(_uneven(on_clock)[0])
                    self.findings.append(note("time-assumed", (), message, where))
                    return [moments[0] + timedelta(seconds=seconds) for seconds in passed]
        return moments

    def _even_step(self, times: list[float], shown: Callable[[float], str]) -> float | None:
        usual, wrong = _usual_step(times), _uneven(times)
        if not wrong:
            mean = (times[-1] - times[0]) / max(len(times) - 1, 1)
            is_whole = abs(mean - round(mean)) * len(times) <= 2 * _ROUNDING * mean
            return usual and float(round(mean) if is_whole else f"{mean:.9g}")
        # A row that is out of order leaves what looks like gaps, so those are not told.
        known: dict[float, int] = {}
        faults = []
        for index, now in enumerate(times):
            if known.setdefault(now, index) != index:
                message = f"This time is at {self._place(known[now])} too. Keep one of the rows."
                faults.append((index, message))
            elif index and now < times[index - 1]:
                faults.append((index, "This is before the row above. Sort the rows by time."))
        for index in () if faults or not usual else wrong:
            gap = times[index] - times[index - 1]
            missing = gap / (usual or 1) - 1
            advice = "Make all steps equally long."
            if missing.is_integer():
                advice = f"Add the missing {'row' if missing == 1 else f'{missing:,.0f} rows'}."
            message = (
                f"This is {shown(gap)} after the row above, but a step is {shown(usual or 0)}."
            )
            faults.append((index, f"{message} {advice}"))
        index, message = faults[0]
        shift = abs(times[index] - times[index - 1] - (usual or 0))
        if shown is span and shift == 3600 and self._zone is None:
            faults[0] = index, f"{message} If clocks change here, name the zone with --timezone."
        raise CaseError(error("uneven-steps", (), m, self._place(k)) for k, m in faults[:MOST_TOLD])


def _elapsed(seconds: float) -> Any:
    try:
        return timedelta(seconds=seconds)
    except OverflowError:
        return seconds  # It is refused with its place.


def _seconds(stamps: Sequence[Any]) -> list[float]:
    return [(stamp - stamps[0]).total_seconds() for stamp in stamps]


def _usual_step(times: Sequence[float]) -> float | None:
    counts = Counter(float(f"{b - a:.9g}") for a, b in pairwise(times) if b > a)
    return min(counts, key=lambda step: (-counts[step], step), default=None)


def _uneven(times: Sequence[float]) -> list[int]:
    """The rows that are not one step after the row above."""
    usual = _usual_step(times) or 0.0
    off = (b <= a or abs(b - a - usual) > 2 * _ROUNDING * usual for a, b in pairwise(times))
    return [index for index, is_off in enumerate(off, 1) if is_off]


def _past_midnight(clocks: list[timedelta]) -> list[timedelta]:
    """Times of day start again each day. A fall of under half a day is a row out of order."""
    day = timedelta(days=1)
    if max(clocks) > day:
        return clocks
    found, days = clocks[:1], 0
    for before, now in pairwise(clocks):
        days += before - now >= day / 2
        found.append(now + days * day)
    return found
