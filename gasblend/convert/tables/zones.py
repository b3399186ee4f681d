"""Time zones as people name them, and local times on the days when clocks change."""

import re
import zoneinfo
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache

from gasblend.case.findings import did_you_mean, show
from gasblend.convert.tables.sheet import CellError

USUAL_RULES = (
    *("Europe/Berlin", "Europe/London", "Europe/Athens"),
    *("America/New_York", "Australia/Sydney", "Pacific/Auckland"),
)
"""Between them, these change their clocks at the local times at which nearly all others do."""
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])([01]?\d)(?::?([0-5]\d))?", re.I)
_HOURS_AHEAD = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1}
_HOURS_AHEAD |= {"MESZ": 2, "EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "CDT": -5, "MST": -7}
_HOURS_AHEAD |= {"MDT": -6, "PST": -8, "PDT": -7}
_BOTH_SEASONS = {"cet": "Europe/Brussels", "mez": "Europe/Berlin", "eet": "Europe/Athens"}
_BOTH_SEASONS |= {"wet": "Europe/Lisbon", "cet/cest": "Europe/Brussels"}


def fixed_offset(name: str) -> timezone | None:
    """Of ``+01:00``, ``UTC+1``, or an abbreviation that has one meaning."""
    if match := _OFFSET.fullmatch(name):
        ahead = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(ahead if match[1] == "+" else -ahead)
    hours = _HOURS_AHEAD.get(name.upper())
    return None if hours is None else timezone(timedelta(hours=hours))


def zone_named(name: str) -> tzinfo:
    """As the zone of a whole table, CET has its summer time too."""
    name = _BOTH_SEASONS.get(name.strip().casefold(), name.strip())
    if offset := fixed_offset(name):
        return offset
    known = _zone_names()
    if (key := name.casefold().replace(" ", "_")) not in known:
        advice = did_you_mean(name, known.values())
        message = f"{show(name)} is no time zone.{advice} Write it as in Europe/Berlin or UTC+1."
        raise CellError("bad-time", message)
    return zoneinfo.ZoneInfo(known[key])


@cache
def _zone_names() -> dict[str, str]:
    return {name.casefold(): name for name in zoneinfo.available_timezones()}


def with_offset(moment: datetime) -> datetime:
    """Two times in one zone subtract as the clock shows them; with fixed offsets, as they pass."""
    offset = moment.utcoffset()
    return moment if offset is None else moment.replace(tzinfo=timezone(offset), fold=0)


def localised(moments: Iterable[datetime], zone: tzinfo) -> Iterator[datetime | None]:
    """None for a time that clocks skip. A repeated one is the earlier, unless that has passed."""
    last = None
    for moment in moments:
        found = moment
        if moment.tzinfo is None:
            found, later = (with_offset(moment.replace(tzinfo=zone, fold=k)) for k in (0, 1))
            if later < found:
                yield None
                continue
            if last is not None and found <= last:
                found = later
        last = found.astimezone(UTC)
        yield found
