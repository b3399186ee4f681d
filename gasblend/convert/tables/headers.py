"""What a header cell names: a field, and perhaps a unit."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from gasblend.case.findings import is_opposite, nearest, show
from gasblend.case.schema import Field, fields, load_schema
from gasblend.convert.tables.sheet import CellError
from gasblend.convert.tables.synonyms import plain_fields, words_in
from gasblend.units.currency import money_in
from gasblend.units.reading import UnitError, conversion
from gasblend.units.scales import spelling

LONGEST = 200
_BRACKETED = re.compile(r"([^\[(]*)[\[(](.*)[\])][\s*:]*", re.S)
_BREAK = re.compile(r"[\s_,/]+(?:in\s+(?=\S))?")
_UNIT_BREAK = re.compile(r"\s+in\s+|\s*[,:]\s*|\s+/\s+")
_OTHER_WORDS = {"demand": "energy", "service": "status", "cost": "price"}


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


def one_unit(unit: str, other: str, whose: str) -> str:
    """Of two that are stated for one value. A bare % or € agrees with a unit that says more."""
    short, full = sorted((unit, other), key=lambda each: len(spelling(each)))
    sign, price = money_in(short), money_in(full)
    is_part = short == "%" and "%" in full
    if sign and price and sign.size == price.size and price.codes[0] in sign.codes:
        is_part = sign.rest in ("", price.rest)
    if spelling(short) in ("", spelling(full)) or is_part:
        return full
    raise CellError("unknown-unit", f"This says {show(unit)} and {whose} {show(other)}. Keep one.")


def fits(unit: str, field: Field) -> bool:
    try:
        conversion(unit, field)
    except UnitError:
        return False
    return field.type == "number"


class Header(NamedTuple):
    name: str
    unit: str
    is_plain: bool = False
    """It says the field in other words, as From does."""


class Names:
    """Finds the field in a header such as ``Length [km]``, ``length (km)``, ``length_km``.

    Those of a ``table`` may also be in plain words, such as ``Min pressure [barg]``.
    """

    def __init__(self, known: Mapping[str, Field | None], table: str | None = None) -> None:
        self.known, self.table = known, table
        self._plain = {plain_name(name): name for name in known}

    def find(self, cell: Any) -> tuple[str, str] | None:
        """The name and the unit, if the header has the field's own name."""
        for text, unit, is_marked in _readings(cell):
            name = self._plain.get(plain_name(text))
            if name and (is_marked or _is_unit_of(unit, self.known[name])):
                return name, unit
        return None

    def match(self, cells: Iterable[Any]) -> list[Header | None]:
        """For a row of headers. Plain words count where only they can be meant for one field."""
        cells = list(cells)
        exact = [self.find(cell) for cell in cells]
        plain = [[] if e else self.meanings(cell) for cell, e in zip(cells, exact, strict=True)]
        claims = Counter([e[0] for e in exact if e] + [p[0].name for p in plain if len(p) == 1])
        return [
            Header(*e) if e else p[0] if len(p) == 1 == claims[p[0].name] else None
            for e, p in zip(exact, plain, strict=True)
        ]

    def meanings(self, cell: Any) -> list[Header]:
        """The fields that plain words could stand for, as far as the unit leaves that open."""
        if self.table is None:
            return []
        known = fields(self.table)
        for text, unit, is_marked in _readings(cell):
            names = plain_fields(self.table).get(words_in(text), [])
            names = [n for n in names if not unit or (n in known and known[n].type == "number")]
            # A bare % does not say whether it is by mass or by mole.
            suited = [n for n in names if unit != "%" and _is_unit_of(unit, known.get(n))]
            if names and (is_marked or suited):
                # A demand or a limit is kept as what its unit says, which holds for any gas.
                if self.table in ("junction", "delivery"):
                    direct = [n for n in suited if not conversion(unit, known[n]).needs_blend]
                    suited = direct or suited
                names = suited or names
                is_newer = self.known.keys().isdisjoint(names)
                return [] if is_newer else [Header(name, unit, True) for name in names]
        return []

    def advice(self, text: str, present: Container[str]) -> str | None:
        """A question about a header that matched no field. None if it is not like any."""
        meant = [each.name for each in self.meanings(text)]
        if len(meant) > 1 and not any(name in present for name in meant):
            return f" It could be {' or '.join(map(show, meant))}: head it as the one that it is."
        known = {name: field for name, field in self.known.items() if field}
        if len(meant) == 1 and meant[0] not in present:
            return f" Did you mean {show(meant[0])}? Another column could be that too."
        if match := meant_by(text, known, present):
            return f" Did you mean {show(match)}?"
        return "" if _likest(text, known, present) else None


@cache
def column_names(table: str, version: str | None = None) -> Names:
    """An older sheet may have a column of the user's own, named like a field that came later."""
    stated = load_schema("case", version)["$defs"][table]["properties"]
    known = {name: field for name, field in fields(table).items() if name in stated}
    return Names({"id": None, **known}, table)


def taken_for(pairs: Iterable[tuple[Any, str]]) -> str:
    """The sentence of a ``name-assumed`` note, for plain words and the names they stand for."""
    return f"Read {', '.join(f'{show(text)} as {name}' for text, name in pairs)}."


def _readings(cell: Any) -> Iterator[tuple[str, str, bool]]:
    """The ways to split a header into words and a unit, and whether it marks that split."""
    if isinstance(cell, str) and len(cell) <= LONGEST and not is_skipped(cell):
        text, unit = split_unit(cell)
        yield text, "%" if not unit and "%" in text else unit, True
        for gap in () if unit else _BREAK.finditer(text):
            yield text[: gap.start()], text[gap.end() :], False


def _is_unit_of(unit: str, field: Field | None) -> bool:
    return bool(field and field.unit != "1" and unit.strip("1-") and fits(unit, field))


def closest(text: str, known: Iterable[str], cutoff: float) -> str | None:
    plain = {plain_name(name): name for name in known}
    matches = difflib.get_close_matches(plain_name(text), plain, n=1, cutoff=cutoff)
    return plain[matches[0]] if matches else None


def meant_by(text: str, known: Mapping[str, Field], present: Container[str]) -> str | None:
    """The field that a header which names none may stand for; never the opposite limit."""
    words = split_unit(text)[0]
    return _likest(text, {n: f for n, f in known.items() if not is_opposite(words, n)}, present)


def _likest(text: str, known: Mapping[str, Field], present: Container[str]) -> str | None:
    name, unit = split_unit(text)
    absent = [field for field in known if field not in present]
    if match := closest(name, absent, 0.7) or closest(name, known, 0.85):
        return match
    words = {_OTHER_WORDS.get(w, w) for w in words_in(name[:LONGEST])}
    shared = {field: len(words & set(field.split("_")) - {"id", "name"}) for field in absent}
    if any(shared.values()):
        return max(shared, key=shared.__getitem__)
    fitting = [f for f in absent if unit and known[f].unit != "1" and fits(unit, known[f])]
    return nearest(name, fitting) or next(iter(fitting), None)
