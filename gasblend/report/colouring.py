"""The colours and the legend for the values of a quantity."""

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.typing import NDArray

from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import edge_tables
from gasblend.report.quantities import EVERY, Quantities, Quantity
from gasblend.report.symbols import FILLS, INKS
from gasblend.report.wording import figure, figures, legible

SHADES = 64
WIDE_RANGE = 50
"""The ratio of the greatest value to the least, above which a scan's scale is logarithmic."""


@dataclass(frozen=True)
class Colouring:
    quantity: Quantity
    keys: list[tuple[str, str]]
    """The table and id of each row of the quantity's tables in the case."""
    values: list[float | None]
    low: float
    high: float
    """Equal to ``low`` where all values are the same."""
    span: tuple[float, float]
    """Of all values, a few of which may lie beyond ``low`` and ``high``."""
    palette: list[str]
    """Empty for a scan in which no row has a value."""
    is_logarithmic: bool = False

    @property
    def title(self) -> str:
        return self.quantity.title + f" [{self.quantity.unit}]" * bool(self.quantity.unit)

    def shades(self) -> list[int | None]:
        """Each value's place in the palette."""
        last = len(self.palette) - 1
        parts = (None if value is None else self._part(value) for value in self.values)
        return [None if at is None else round(min(max(at, 0.0), 1.0) * last) for at in parts]

    def _part(self, value: float) -> float:
        if self.is_logarithmic:
            return float(np.log(value / self.low) / np.log(self.high / self.low))
        return (value - self.low) / (self.high - self.low) if self.high > self.low else 0.0

    def inks(self) -> list[str | None]:
        """The colour of each row that has one, on the scale or off it."""
        marks = self.quantity.marks or {}
        fills = (marks[key].fill if key in marks else None for key in self.keys)
        return [
            fill and INKS[fill] if shade is None else self.palette[shade]
            for shade, fill in zip(self.shades(), fills, strict=True)
        ]

    def key(self) -> list[tuple[str, str, str]]:
        """The legend's entries for the colours that are off the scale."""
        if (marks := self.quantity.marks) is None:
            return []
        used = {mark.fill for mark in marks.values()}
        if self.quantity.table != EVERY and len(marks) < len(self.keys):
            used.add("blank")
        return [("fill", name, label) for name, label in FILLS.items() if name in used]

    def ticks(self) -> list[tuple[float, str]]:
        """Places on the legend, from 0 to 1, with their labels."""
        span = self.high - self.low
        if not span:
            return [(0.5, f"{figure(self.low)} throughout")]
        if self.is_logarithmic:
            steps = (1, 3) if self.high < 2000 * self.low else (1,)
            powers = LogLocator(subs=steps, numticks=9).tick_values(self.low, self.high)
            return [(self._part(v), f"{v:,g}") for v in powers if self.low <= v <= self.high]
        rounded = MaxNLocator(6, steps=[1, 2, 5, 10], min_n_ticks=3).tick_values(
            self.low, self.high
        )
        places = max(0, -int(np.floor(np.log10((rounded[1] - rounded[0]) * 1.01))))
        ticks = [((value - self.low) / span, f"{value:z.{places}f}") for value in rounded]
        return [(min(max(at, 0.0), 1.0), text) for at, text in ticks if -1e-4 < at < 1 + 1e-4]

    def ends(self) -> str:
        """A remark for the legend, if the palette does not reach every value."""
        if self.low == self.high or self.span == (self.low, self.high):
            return ""
        return f"all values: {figure(self.span[0], 3)} to {figure(self.span[1], 3)}"

    def labels(self) -> list[str]:
        if (marks := self.quantity.marks) is not None:
            return [legible(marks[key].text) if key in marks else "" for key in self.keys]
        texts = zip(self.values, figures(self.values, 3), strict=True)
        return ["" if v is None else f"{text} {self.quantity.unit}".rstrip() for v, text in texts]


def _range(values: NDArray[np.float64]) -> tuple[float, float]:
    """One junction of pure hydrogen must not leave all the blends in one colour."""
    noise = max(1e-5 * np.abs(values).max(), 1e-7)
    ordered, tail = np.sort(values), len(values) // 25
    low, high = ordered[tail], ordered[-1 - tail]
    if high - low > noise:
        values = values[(values >= low - (high - low)) & (values <= high + (high - low))]
    low, high = float(values.min()), float(values.max())
    return low, high if high - low > noise else low


def colouring(case: Case, result: Result | None, color: str) -> Colouring | None:
    """None where the result gives nothing a value."""
    return colouring_of(case, Quantities(case, result)[color])


def colouring_of(case: Case, quantity: Quantity, *later: Quantity) -> Colouring | None:
    """The values of ``later`` steps follow those of the first, on one scale."""
    tables = ("junction", *edge_tables()) if quantity.table == EVERY else (quantity.table,)
    keys, marks = [(t, name) for t in tables for name in getattr(case, t)], quantity.marks
    values = [
        marks[key].value if marks and key in marks else quantity.values.get(key[1]) for key in keys
    ]
    values += [each.values.get(key[1]) for each in later for key in keys]
    defined = np.array([value for value in values if value is not None])
    if not defined.size:
        return None if marks is None else Colouring(quantity, keys, values, 0, 0, (0, 0), [])
    span = float(defined.min()), float(defined.max())
    is_logarithmic = quantity.look.may_be_logarithmic and span[1] > WIDE_RANGE * span[0]
    low, high = span if is_logarithmic else _range(defined)
    shades = np.linspace(*quantity.look.stretch, SHADES if high > low else 1)
    palette = [to_hex(tuple(rgba)) for rgba in colormaps[quantity.look.palette](shades)]
    return Colouring(quantity, keys, values, low, high, span, palette, is_logarithmic)
