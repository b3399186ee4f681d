"""The colours and the legend for the values of a quantity."""

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.report.quantities import Quantities, Quantity
from gasblend.report.wording import figure, figures

SHADES = 64


@dataclass(frozen=True)
class Colouring:
    quantity: Quantity
    values: list[float | None]
    """For each row of the quantity's table in the case."""
    low: float
    high: float
    """Equal to ``low`` where all values are the same."""
    span: tuple[float, float]
    """Of all values, a few of which may lie beyond ``low`` and ``high``."""
    palette: list[str]

    @property
    def title(self) -> str:
        return self.quantity.title + f" [{self.quantity.unit}]" * bool(self.quantity.unit)

    def shades(self) -> list[int | None]:
        """Each value's place in the palette."""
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


def colouring_of(case: Case, quantity: Quantity) -> Colouring | None:
    values = [quantity.values.get(name) for name in getattr(case, quantity.table)]
    defined = np.array([value for value in values if value is not None])
    if not defined.size:
        return None
    low, high = _range(defined)
    shades = np.linspace(*quantity.look.stretch, SHADES if high > low else 1)
    palette = [to_hex(tuple(rgba)) for rgba in colormaps[quantity.look.palette](shades)]
    return Colouring(quantity, values, low, high, (defined.min(), defined.max()), palette)
