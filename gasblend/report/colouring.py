"""The quantities that a map can be coloured by."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from gasblend.case.display import display_unit
from gasblend.case.findings import UsageError, did_you_mean
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import fields
from gasblend.report.wording import figure, figures

SHADES = 64


class Quantity(NamedTuple):
    field: str
    title: str
    palette: str
    stretch: tuple[float, float]
    """The part of the palette that stands out on white."""
    ring: str
    """The kind of binding limit that is marked with it."""


QUANTITIES = {
    "pressure": Quantity("pressure", "Absolute pressure", "viridis", (0.05, 0.93), "pressure"),
    "hydrogen": Quantity("h2_fraction", "Hydrogen by mass", "YlGnBu", (0.9, 0.36), "blend"),
    "price": Quantity("energy_price", "Energy price", "plasma", (0.03, 0.84), "pressure"),
}


@dataclass(frozen=True)
class Colouring:
    title: str
    unit: str
    values: list[float | None]
    """By junction, in that unit."""
    low: float
    high: float
    """Equal to ``low`` where all values are the same."""
    span: tuple[float, float]
    """Of all values, a few of which may lie beyond ``low`` and ``high``."""
    palette: list[str]
    is_carried: bool
    """Whether an edge keeps the value of the junction upstream all along."""

    def shades(self) -> list[int | None]:
        """Each junction's place in the palette."""
        return [None if value is None else self._shade(value) for value in self.values]

    def _shade(self, value: float) -> int:
        part = (value - self.low) / (self.high - self.low) if self.high > self.low else 0.0
        return round(min(max(part, 0.0), 1.0) * (len(self.palette) - 1))

    def ticks(self) -> list[tuple[float, str]]:
        """Places on the legend, from 0 to 1, with their labels."""
        span = self.high - self.low
        if not span:
            return [(0.5, f"{figure(self.low)} throughout")]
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
        texts = zip(self.values, figures(self.values, 3), strict=True)
        return ["" if value is None else f"{text} {self.unit}" for value, text in texts]


def _range(values: NDArray[np.float64]) -> tuple[float, float]:
    """One junction of pure hydrogen must not leave all the blends in one colour."""
    noise = max(1e-5 * np.abs(values).max(), 1e-7)
    ordered, tail = np.sort(values), len(values) // 25
    low, high = ordered[tail], ordered[-1 - tail]
    if high - low > noise:
        values = values[(values >= low - (high - low)) & (values <= high + (high - low))]
    low, high = float(values.min()), float(values.max())
    return low, high if high - low > noise else low


def check_color(color: str) -> None:
    if color not in QUANTITIES:
        known = ", ".join(QUANTITIES)
        raise UsageError(
            f"Cannot colour by {color!r}, only by {known}.{did_you_mean(color, QUANTITIES)}"
        )


def colouring(case: Case, result: Result | None, color: str) -> Colouring | None:
    """None where the result gives no junction a value."""
    check_color(color)
    quantity = QUANTITIES[color]
    unit, factor = display_unit(fields("junction", "result")[quantity.field])
    rows = result.state.get("junction", {}) if result else {}
    stated = (rows.get(name, {}).get(quantity.field) for name in case.junction)
    values = [None if value is None else value * factor for value in stated]
    defined = np.array([value for value in values if value is not None])
    if not defined.size:
        return None
    low, high = _range(defined)
    shades = np.linspace(*quantity.stretch, SHADES if high > low else 1)
    palette = [to_hex(tuple(rgba)) for rgba in colormaps[quantity.palette](shades)]
    return Colouring(
        title=quantity.title,
        unit=unit,
        values=values,
        low=low,
        high=high,
        span=(float(defined.min()), float(defined.max())),
        palette=palette,
        is_carried=color == "hydrogen",
    )
