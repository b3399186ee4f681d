"""What a header cell names: a field, and perhaps a unit."""

import difflib
import re
import unicodedata
from collections.abc import Container, Iterable, Mapping
from typing import Any

from gasblend.case.findings import nearest
from gasblend.case.schema import Field
from gasblend.changes.units import UnitError, conversion

LONGEST = 200
_BRACKETED = re.compile(r"([^\[(]*)[\[(](.*)[\])][\s*:]*", re.S)
_BREAK = re.compile(r"[\s_,/]+(?:in\s+(?=\S))?")
_UNIT_BREAK = re.compile(r"\s+in\s+|\s*[,:]\s*|\s+/\s+")
_OTHER_WORDS = {"from": "fr", "start": "fr", "end": "to", "node": "junction", "hydrogen": "h2"}
_OTHER_WORDS |= {"pressure": "p", "maximum": "max", "minimum": "min", "demand": "energy"}
_OTHER_WORDS |= {"active": "status", "enabled": "status", "service": "status", "cost": "price"}


def plain_name(text: str) -> str:
    """A name without regard to case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text[:LONGEST]).casefold())


def is_skipped(name: str) -> bool:
    """Sheets and columns can be marked as the user's own."""
    return name.lstrip().startswith(("#", "_"))


def heading(field: Field) -> str:
    return field.name if field.unit in (None, "1") else f"{field.name} [{field.unit}]"


def split_unit(text: str) -> tuple[str, str]:
    match = _BRACKETED.fullmatch(text) if len(text) <= LONGEST else None
    return (match[1].strip(), match[2].strip()) if match else (text.strip(), "")


def units_in(cell: Any) -> list[str]:
    """What may be the unit in a heading such as ``Pressure [bar]``, ``p in bar`` or ``bar``."""
    if not isinstance(cell, str) or len(cell) > LONGEST:
        return []
    text, unit = split_unit(cell)
    found = [unit] if unit else [text, *(text[gap.end() :] for gap in _UNIT_BREAK.finditer(text))]
    return [each for each in found if each.strip("1- ")]


def fits(unit: str, field: Field) -> bool:
    try:
        conversion(unit, field)
    except UnitError:
        return False
    return field.type == "number"


class Names:
    """Finds the field in a header such as ``Length [km]``, ``length (km)``, ``length_km``."""

    def __init__(self, known: Mapping[str, Field | None]) -> None:
        self.known = known
        self._plain = {plain_name(name): name for name in known}

    def find(self, cell: Any) -> tuple[str, str] | None:
        """The name and the unit."""
        if not isinstance(cell, str) or len(cell) > LONGEST or is_skipped(cell):
            return None
        text, unit = split_unit(cell)
        if name := self._plain.get(plain_name(text)):
            return name, "%" if not unit and "%" in text else unit
        for gap in () if unit else _BREAK.finditer(text):
            name, unit = self._plain.get(plain_name(text[: gap.start()])), text[gap.end() :]
            field = self.known[name] if name else None
            if name and field and field.unit != "1" and unit.strip("1-") and fits(unit, field):
                return name, unit
        return None


def closest(text: str, known: Iterable[str], cutoff: float) -> str | None:
    plain = {plain_name(name): name for name in known}
    matches = difflib.get_close_matches(plain_name(text), plain, n=1, cutoff=cutoff)
    return plain[matches[0]] if matches else None


def meant_by(text: str, known: Mapping[str, Field], present: Container[str]) -> str | None:
    """The field that a header which names none may stand for."""
    name, unit = split_unit(text)
    absent = [field for field in known if field not in present]
    if match := closest(name, absent, 0.7) or closest(name, known, 0.85):
        return match
    words = {_OTHER_WORDS.get(w, w) for w in re.findall(r"[^\W_]+", name[:LONGEST].casefold())}
    shared = {field: len(words & set(field.split("_")) - {"id", "name"}) for field in absent}
    if any(shared.values()):
        return max(shared, key=shared.__getitem__)
    fitting = [f for f in absent if unit and known[f].unit != "1" and fits(unit, known[f])]
    return nearest(name, fitting) or next(iter(fitting), None)
