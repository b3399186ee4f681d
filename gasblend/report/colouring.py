"""The colours and the scales for the values of a quantity."""

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.typing import NDArray

from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.report.quantities import Color, Key, Look, Quantities, Quantity
from gasblend.report.symbols import FILLS, INKS
from gasblend.report.wording import counted, decimals, figure, legible

SHADES = 64
WIDE_RANGE = 50
"""The ratio of the greatest value to the least, above which a scan's scale is logarithmic."""
_TIER_LOOKS = [Look(name, (0.4, 0.97), "") for name in ("RdPu", "Blues", "YlGn", "YlOrBr")]


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    """Equal to ``low`` where all values are the same."""
    span: tuple[float, float]
    """Of all values, a few of which may lie beyond ``low`` and ``high``."""
    palette: list[str]
    is_logarithmic: bool
    places: int
    """The decimals that tell its values apart."""
    name: str = ""
    """Of a pressure tier."""

    def part(self, value: float) -> float:
        if self.is_logarithmic:
            return float(np.log(value / self.low) / np.log(self.high / self.low))
        return (value - self.low) / (self.high - self.low) if self.high > self.low else 0.0

    def shade(self, value: float) -> int:
        return round(min(max(self.part(value), 0.0), 1.0) * (SHADES - 1))

    def ticks(self, most: int = 6) -> list[tuple[float, str]]:
        """Places on the legend, from 0 to 1, with their labels."""
        if self.low == self.high:
            return [(0.5, f"{figure(self.low)} throughout")]
        if self.is_logarithmic:
            steps = (1, 3) if self.high < 2000 * self.low else (1,)
            powers = LogLocator(subs=steps, numticks=9).tick_values(self.low, self.high)
            return [(self.part(v), f"{v:,g}") for v in powers if self.low <= v <= self.high]
        locator = MaxNLocator(most, steps=[1, 2, 5, 10], min_n_ticks=most // 2)
        rounded = locator.tick_values(self.low, self.high)
        places = max(0, -int(np.floor(np.log10((rounded[1] - rounded[0]) * 1.01))))
        ticks = [(self.part(value), f"{value:z,.{places}f}") for value in rounded]
        return [(min(max(at, 0.0), 1.0), text) for at, text in ticks if -1e-4 < at < 1 + 1e-4]

    def remark(self) -> str:
        """For the legend: the tier, and the whole range if the palette does not reach it all."""
        if self.low == self.high or self.span == (self.low, self.high):
            return self.name
        least, most = (figure(end, 3) for end in self.span)
        return f"{self.name or 'all values'}: {least} to {most}"


@dataclass(frozen=True)
class Colouring:
    quantity: Quantity
    keys: list[Key]
    """Each row of the quantity's tables in the case."""
    values: list[float | None]
    tiers: list[int]
    """The number of each value's scale."""
    scales: list[Scale]
    """Empty for a scan in which no row has a value."""

    @property
    def title(self) -> str:
        return self.quantity.title + f" [{self.quantity.unit}]" * bool(self.quantity.unit)

    @property
    def palette(self) -> list[str]:
        """That of each scale in turn."""
        return [ink for scale in self.scales for ink in scale.palette]

    def legend(self) -> list[tuple[list[str], list[tuple[float, str]], str]]:
        """The palette, the ticks and the remark of each scale. Several are drawn shorter."""
        return [(s.palette, s.ticks(4 if self.scales[1:] else 6), s.remark()) for s in self.scales]

    def shades(self) -> list[int | None]:
        """Each value's place in the palette."""
        return [
            None if value is None else SHADES * tier + self.scales[tier].shade(value)
            for value, tier in zip(self.values, self.tiers, strict=True)
        ]

    def inks(self) -> list[str | None]:
        """The colour of each row that has one, on the scale or off it."""
        marks, palette = self.quantity.marks or {}, self.palette
        fills = (marks[key].fill if key in marks else None for key in self.keys)
        return [
            fill and INKS[fill] if shade is None else palette[shade]
            for shade, fill in zip(self.shades(), fills, strict=True)
        ]

    def key(self) -> list[tuple[str, str, str]]:
        """The legend's entries for the colours that are off the scale."""
        if (marks := self.quantity.marks) is None:
            return []
        used = {mark.fill for mark in marks.values()}
        if not self.quantity.is_of_edges and len(marks) < len(self.keys):
            used.add("blank")
        return [("fill", name, label) for name, label in FILLS.items() if name in used]

    def labels(self) -> list[str]:
        if (marks := self.quantity.marks) is not None:
            return [legible(marks[key].text) if key in marks else "" for key in self.keys]
        unit = self.quantity.unit
        return [
            "" if value is None else f"{value:z,.{self.scales[tier].places}f} {unit}".rstrip()
            for value, tier in zip(self.values, self.tiers, strict=True)
        ]


def _range(values: NDArray[np.float64]) -> tuple[float, float]:
    """One junction of pure hydrogen must not leave all the blends in one colour."""
    noise = max(1e-5 * np.abs(values).max(), 1e-7)
    ordered, tail = np.sort(values), len(values) // 25
    low, high = ordered[tail], ordered[-1 - tail]
    if high - low > noise:
        values = values[(values >= low - (high - low)) & (values <= high + (high - low))]
    low, high = float(values.min()), float(values.max())
    return low, high if high - low > noise else low


def _scale(values: list[float], look: Look, name: str = "") -> Scale:
    span = min(values), max(values)
    is_logarithmic = look.may_be_logarithmic and span[1] > WIDE_RANGE * span[0]
    low, high = span if is_logarithmic else _range(np.array(values))
    parts = np.linspace(*look.stretch, SHADES) if high > low else np.full(SHADES, look.stretch[0])
    palette = [to_hex(tuple(rgba)) for rgba in colormaps[look.palette](parts)]
    places = min(max(decimals(values, 3), decimals([high - low], 2)), decimals(values, 5))
    return Scale(low, high, span, palette, is_logarithmic, places, name)


def colouring(case: Case, result: Result | None, color: Color) -> Colouring | None:
    """None where the result gives nothing a value."""
    return colouring_of(case, Quantities(case, result)[color])


def colouring_of(case: Case, quantity: Quantity, *later: Quantity) -> Colouring | None:
    """The values of ``later`` steps follow those of the first, on the same scales."""
    keys = [(table, name) for table in quantity.tables for name in getattr(case, table)]
    marks, tier_of = quantity.marks, quantity.tiers()
    values = [marks[k].value if marks and k in marks else quantity.values.get(k) for k in keys]
    values += [each.values.get(key) for each in later for key in keys]
    tiers = [tier_of.get(name, 0) for _, name in keys] * (1 + len(later))
    groups: list[list[float]] = [[] for _ in range(max(tiers, default=0) + 1)]
    for value, tier in zip(values, tiers, strict=True):
        if value is not None:
            groups[tier].append(value)
    if groups[1:]:
        sizes = np.bincount(list(tier_of.values())).tolist()
        scales = [
            _scale(own, _TIER_LOOKS[tier], f"Tier {tier + 1}, {counted(sizes[tier], 'junction')}")
            for tier, own in enumerate(groups)
        ]
    else:
        scales = [_scale(own, quantity.look) for own in groups if own]
    return Colouring(quantity, keys, values, tiers, scales) if scales or marks is not None else None
