"""The component and the unit in a heading of an analysis, such as ``Methane (CH4), mol %``."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from gasblend.case.composition import component_named
from gasblend.case.members import members
from gasblend.case.schema import fields
from gasblend.convert.tables.headers import LONGEST, Names, is_skipped, plain_name
from gasblend.gas.iso6976 import SUBSTANCES

ID_WORDS = ("id", "gas", "gastype", "sample")
_NUMBER = re.compile(r"\s*[0-9]*[.,]?[0-9]+(e[+-]?[0-9]+)?[\s\w]{0,5}%?\s*", re.I)
_UNIT = re.compile(
    r"(?:^|[\s_/]+|(?=%))(?:in\s+)?(%.*|(?:[μµu]?mol|vol|mass|wt|weight|ppm).*)",
    re.I,
)
_PREFIX = re.compile(r"^(?:composition[\s.]|[xy]_)", re.I)
_GROUP = re.compile(r"(.+?)\s*(\+|plus|s|s\s*(?:\+|plus))", re.I)
_UNSPLIT = re.compile(r"(?:butane|pentane|c4|c5|c4h10|c5h12)", re.I)


class Species(NamedTuple):
    name: str
    unit: str
    is_group: bool
    """It stands for several components, as C6+ does."""


def species_in(cell: Any) -> Species | None:
    if not isinstance(cell, str) or len(cell) > LONGEST or is_skipped(cell):
        return None
    found: list[Species] = []
    rest: list[str] = []
    for part in re.split(r"[\[\]():*]|,\s", _PREFIX.sub("", cell.strip())):
        unit = _UNIT.search(part)
        label = part[: unit.start()] if unit else part
        named = [_named(label)] if _named(label) else list(map(_named, label.rsplit(maxsplit=1)))
        if all(named):
            found += filter(None, named)
            rest += [unit[1]] if unit else []
        elif not found:
            return None
        else:
            rest.append(part)
    # A formula beside a name may leave the isomer open, but must not be of another substance.
    if len({SUBSTANCES[each.name].molar_mass for each in found}) != 1:
        return None
    return min(found, key=lambda each: each.is_group)._replace(unit=" ".join(rest).strip())


def unit_in(cell: Any) -> tuple[str, str]:
    """The label and the share's unit in a heading such as ``North, mol %``; the unit may be ""."""
    if not isinstance(cell, str) or len(cell) > LONGEST:
        return "", ""
    match = re.fullmatch(
        r"(.*?)[\s,:\[(]*(?:\bin\s+)?"
        r"((?:\b(?:mole?|vol|volume|mass|wt|weight)[\s.-]*)?%(?:\s*(?:by\s+)?(?:mole?|vol|mass|wt))?"
        r"|\bmol/mol|\b(?:mole?|mass)\s+fraction|\bppmv?)[\s\])]*",
        cell,
        re.I | re.S,
    )
    is_figure = re.search(r"[0-9]%\s*$", cell)  # As in the id "Blend 20%".
    return (match[1], match[2]) if match and not is_figure else (cell, "")


def common_unit(units: Iterable[str]) -> str:
    """Units that disagree are joined, which no component takes. A bare % agrees with any."""
    spelt = {plain_name(unit): unit for unit in units if unit.strip("-1 ")}
    return " or ".join(unit for key, unit in spelt.items() if key or len(spelt) == 1)


def has_number(cells: Iterable[Any]) -> bool:
    return any(_NUMBER.fullmatch(str(cell)[:LONGEST]) for cell in cells)


def _named(text: str) -> Species | None:
    text = text.strip()
    if not re.fullmatch(r"(?:2,2)?[\w\s.-]+\+?", text):
        return None
    if "+" not in text and (name := component_named(text)):
        return Species(name, "", bool(_UNSPLIT.fullmatch(text)))
    group = _GROUP.fullmatch(text)
    name = component_named(group[1]) if group else None
    return Species(name, "", True) if name and name.startswith("n_") else None


class AnalysisNames(Names):
    def find(self, cell: Any) -> tuple[str, str] | None:
        species = species_in(cell)
        return (species.name, species.unit) if species else super().find(cell)


@cache
def analysis_names() -> Names:
    return AnalysisNames(
        {"id": None, **fields("gas_type"), **members("gas_type", "composition")}, "gas_type"
    )
