"""The rows of a sweep as curves over one of its varied fields."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gasblend.case.findings import CaseError, error
from gasblend.case.members import leaf_at, path_keys
from gasblend.case.records import Case
from gasblend.convert.scalars import to_boolean
from gasblend.study.breakpoints import Breakpoint
from gasblend.study.choices import is_choice, spelt
from gasblend.units.display import Display, Unit, display_of

_MARK = re.compile(r"(?:^| \| )at (-?[0-9.]+(?:e[+-]?[0-9]+)?): ")


class Curve(NamedTuple):
    """The rows of one line of the grid, in rising order."""

    label: str
    x: list[float]
    rows: list[list[Any]]
    marks: list[tuple[float, str]]
    ticks: list[str]
    """Along a choice, the value that each x from 0 up stands for."""


@dataclass(frozen=True)
class Tabulated:
    """The data of a sweep, without its files."""

    columns: tuple[str, ...] = field(repr=False)
    rows: list[list[Any]] = field(repr=False)
    breakpoints: tuple[Breakpoint, ...] = ()
    provenance: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    case: Case | None = field(default=None, repr=False, compare=False)
    """What was swept. A table that was read from a file has none."""

    @property
    def varied(self) -> tuple[str, ...]:
        """The paths of the varied fields, which are the first columns."""
        return self.columns[: self.columns.index("status")]

    @property
    def keeps_its_gases(self) -> bool:
        """Whether the case tells what each supplier's gas is in every row."""
        changing = re.compile(r"^gas|\.(gas_type|h2_fraction)\*?$")
        return bool(self.case and self.case.junction) and not any(map(changing.search, self.varied))

    def column(self, name: str) -> list[Any]:
        """Its value at each point, or None."""
        position = self.columns.index(name)
        return [row[position] for row in self.rows]


def curves_of(sweep: Tabulated) -> tuple[list[str], list[Curve]]:
    """The fields along the longest axis, and a curve for each value of the others."""
    values = {name: [_varied(name, cell) for cell in sweep.column(name)] for name in sweep.varied}
    if any(None in column for column in values.values()):
        raise CaseError(error("wrong-type", (), "A varied field has a cell that is no number."))
    counts = {name: len(set(column)) for name, column in values.items()}
    lead = max(
        reversed(sweep.varied), key=lambda n: (counts[n] > 1 and not is_choice(n), counts[n])
    )
    along = [
        n for n in values if len(set(zip(values[n], values[lead], strict=True))) == counts[lead]
    ]
    along = sorted(
        [name for name in along if counts[name] > 1] or [lead], key=lambda n: not is_choice(n)
    )
    others = [name for name in values if name not in along and counts[name] > 1]
    xs, ticks = values[along[0]], []
    if is_choice(along[0]):
        ticks = list(dict.fromkeys(xs))
        xs = list(map(ticks.index, xs))
    members = defaultdict(list)
    for row in sorted(range(len(xs)), key=xs.__getitem__):
        members[tuple(values[name][row] for name in others)].append(row)
    cells = sweep.column("breakpoints") if "breakpoints" in sweep.columns else [None] * len(xs)
    unit = unit_of(sweep, along[0])
    return along, [
        Curve(
            ", ".join(f"{n} = {_shown(sweep, n, v)}" for n, v in zip(others, key, strict=True)),
            [unit.number(xs[row]) for row in rows],
            [sweep.rows[row] for row in rows],
            [(unit.number(x), words) for row in rows for x, words in marks_in(cells[row])],
            ticks,
        )
        for key, rows in members.items()
    ]


def _varied(name: str, cell: Any) -> Any:
    if not is_choice(name):
        return number(cell)
    is_boolean = (spec := leaf_at(path_keys(name))) and spec.type == "boolean"
    return spelt(to_boolean(cell, str(cell))) if is_boolean else str(cell)


def display_for(sweep: Tabulated, path: str) -> Display:
    """For a field of the case. Without its gas, a mass cannot be shown as a volume or an energy."""
    display = display_of(sweep.case)
    if display.at(path).needs_blend and not sweep.keeps_its_gases:
        return display_of(display.case.replace(units="si"))
    return display


def unit_of(sweep: Tabulated, name: str) -> Unit:
    """Of a varied field."""
    return display_for(sweep, name).at(name, is_alone=True)


def _shown(sweep: Tabulated, name: str, value: float | str) -> str:
    return value if isinstance(value, str) else unit_of(sweep, name).text(value)


def marks_in(cell: Any) -> list[tuple[float, str]]:
    """The values and the words of the breakpoints in a cell of the ``breakpoints`` column."""
    parts = _MARK.split(" ".join(cell.split()))[1:] if isinstance(cell, str) else []
    pairs = ((number(value), words) for value, words in zip(parts[::2], parts[1::2], strict=True))
    return [(value, words) for value, words in pairs if value is not None]


def number(cell: Any) -> float | None:
    """A spreadsheet program may have saved the table again, with decimal commas."""
    try:
        value = float(cell.replace(",", ".") if isinstance(cell, str) else cell)
    except (TypeError, ValueError, OverflowError):
        return None
    return value if abs(value) < 1e300 else None
