"""The places along a sweep where other limits come to bind, in words."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from gasblend.case.findings import list_some
from gasblend.case.limits import LIMIT_TYPES
from gasblend.case.members import path_keys
from gasblend.case.records import Case
from gasblend.gas.gases import gases_of
from gasblend.units.display import Unit

SOLVED = "solved"
"""Counts among the limits of every point that has a solution."""

# By field, most telling first: what is said when a limit starts to bind, and when it stops.
# [a|b] is the singular and the plural.
_WORDS = {
    "c_ratio_min": ("compression stops{place}", "compression starts{place}"),
    "energy_max": ("{ids} [is|are] met in full", "{ids} [is|are] no longer met in full"),
    "withdrawal_max": ("{ids} [is|are] met in full", "{ids} [is|are] no longer met in full"),
    "injection_min": ("{ids} stop[s|] supplying{gas}", "{ids} start[s|] supplying{gas}"),
    "withdrawal_min": ("{ids} stop[s|] taking gas", "{ids} start[s|] taking gas"),
    "is_reversed": ("{ids} run[s|] backwards", "{ids} no longer run[s|] backwards"),
    "is_idle": ("{ids} stop[s|] carrying gas", "{ids} start[s|] carrying gas"),
}
_RESTING = {"c_ratio_min": 1, "injection_min": 0, "withdrawal_min": 0}
"""Only at these values does a minimum mean that the component does nothing."""


class Change(NamedTuple):
    """What differs across a narrow interval, which lies just before a line's point."""

    position: int
    low: float
    high: float
    gained: list[str]
    released: list[str]
    is_jump: bool


@dataclass(frozen=True)
class Breakpoint:
    """As ``path`` rises past ``value``, the limits ``gained`` start to bind."""

    path: str
    value: float
    low: float
    high: float
    """The change lies between ``low`` and ``high``."""
    gained: tuple[str, ...]
    released: tuple[str, ...]
    is_jump: bool
    """Whether the best dispatch moves at once to another local optimum."""
    phrases: tuple[str, ...]
    others: dict[str, Any]
    """The values of the grid's other axes."""

    def __str__(self) -> str:
        return self.text(Unit(""))

    def text(self, unit: Unit) -> str:
        """With the varied field's value in this unit."""
        first, *rest = self.phrases
        value = _rounded(*map(unit.number, (self.low, self.high))) if unit.label else self.value
        return "; ".join([f"{first} at {Unit(unit.label).text(value, 12)}", *rest])

    @property
    def cell(self) -> str:
        return f"at {self.value:.12g}: {'; '.join(self.phrases)}"


def merged(changes: Iterable[Change]) -> list[Change]:
    """Limits that trade places lie apart by the solver's tolerance, yet are one breakpoint."""
    found: list[Change] = []
    for change in changes:
        if found and change.low - found[-1].high <= 4 * (change.high - change.low):
            last = found.pop()
            gained, released = {*last.gained, *change.gained}, {*last.released, *change.released}
            change = last._replace(
                high=change.high,
                gained=sorted(gained - released),
                released=sorted(released - gained),
                is_jump=last.is_jump or change.is_jump,
            )
        if change.gained or change.released:
            found.append(change)
    return found


def _rounded(low: float, high: float) -> float:
    """The middle, with the digits that are known."""
    value, width = (low + high) / 2, high - low
    return round(value, -math.floor(math.log10(16 * width))) + 0.0 if width > 0 else value


def describe(change: Change, case: Case, path: str, others: dict[str, Any]) -> Breakpoint:
    value = _rounded(change.low, change.high)
    gained, released = change.gained, change.released
    if SOLVED in gained or SOLVED in released:
        phrases = ["solutions begin" if SOLVED in gained else "solutions end"]
        gained = released = []
    else:
        ranked = sorted([*_phrases(case, gained, 0), *_phrases(case, released, 1)])
        phrases = ["the optimum jumps"] * change.is_jump + [words for _, words in ranked]
    limits = tuple(gained), tuple(released)
    return Breakpoint(
        path, value, change.low, change.high, *limits, change.is_jump, tuple(phrases), others
    )


def _phrases(case: Case, paths: Iterable[str], side: int) -> Iterator[tuple[int, str]]:
    groups = defaultdict(list)
    for path in paths:
        table, name, field = path_keys(path)
        row = getattr(case, table)[name]
        has_words = field in _WORDS and (
            field not in _RESTING or getattr(row, field, None) == _RESTING[field]
        )
        is_hydrogen = field == "injection_min" and gases_of(case).supplied_by(row)[0] == 1
        groups[field, has_words, is_hydrogen].append(name)
    for (field, has_words, is_hydrogen), names in groups.items():
        if has_words:
            rank, text = list(_WORDS).index(field), _WORDS[field][side]
        else:
            rank = len(_WORDS) + list(LIMIT_TYPES).index(field)
            verb = "leave[s|]" if side else "reach[es|]"
            text = f"{{ids}} {verb} [its|their] {LIMIT_TYPES[field].words}"
        ids = list_some(names, 4)
        place = f" in {ids}" if len(case.compressor) > 1 else ""
        text = _inflected(text, is_plural=len(names) > 1)
        yield rank, text.format(ids=ids, place=place, gas=" hydrogen" if is_hydrogen else "")


def _inflected(text: str, is_plural: bool) -> str:
    return re.sub(r"\[(\w*)\|(\w*)\]", lambda forms: forms[1 + is_plural], text)
