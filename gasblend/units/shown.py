"""One unit that values are shown in."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import overload

from gasblend.gas.gases import FixedBlend
from gasblend.units.currency import CODES
from gasblend.units.reading import Conversion, UnitError


def plain(number: float, digits: int) -> str:
    """Hourly volumes and sums of money run to many digits, and are read without an exponent."""
    text = f"{number:z.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(number) < 1e12 else text


@dataclass(frozen=True)
class Unit:
    """Turns stored values, which are in the format's unit, into shown ones."""

    label: str
    """As in ``barg``; empty for a plain number."""
    conversion: Conversion = field(default_factory=Conversion)
    """From the label to the format's unit."""
    blend: FixedBlend | None = None
    """The gas that a volume or an energy is of. None is the case's default gas."""

    @property
    def needs_blend(self) -> bool:
        return self.conversion.needs_blend

    def of(self, blend: FixedBlend | None) -> Unit:
        """The same unit, for another gas."""
        return replace(self, blend=blend)

    @property
    def is_sound(self) -> bool:
        """False for an energy of a gas that holds none."""
        factor = self.conversion.blend_factor
        with suppress(UnitError):
            return factor is None or factor(self.blend) != 0
        return False

    @overload
    def number(self, value: float) -> float: ...
    @overload
    def number(self, value: None) -> None: ...
    def number(self, value: float | None) -> float | None:
        """The value in this unit. An array converts too. None stays None."""
        return None if value is None else self.conversion.back(value, self.blend)

    def numbers(self, values: Iterable[float | None]) -> list[float | None]:
        return [self.number(value) for value in values]

    def typed(self, value: float) -> float:
        """The number for a file that is read again: 20, and not 19.999999999999996.

        It reads back to the very value if one near it does, and else to within rounding.
        """
        if self.conversion == Conversion():
            return value
        number = self.number(value)
        near = [float(f"{number:.{digits}g}") + 0.0 for digits in (6, 9, 12, 14, 15, 16, 17)]
        near += [math.nextafter(number, side) for side in (-math.inf, math.inf)]
        with suppress(UnitError):
            return next((x for x in near if self.conversion(x, self.blend) == value), near[4])
        return near[4]

    def text(self, value: float, digits: int = 6) -> str:
        """As in ``27.4 barg``."""
        return f"{self.figure(value, digits)} {self.label}".rstrip()

    def figure(self, value: float, digits: int = 6) -> str:
        """The number of ``text``."""
        number = self.number(value)
        is_stored = self.conversion == Conversion() and self.label not in CODES
        return f"{number:z.{digits}g}" if is_stored else plain(number, digits)

    def heading(self, name: str) -> str:
        """As in ``pressure [barg]``."""
        return f"{name} [{self.label}]" if self.label else name

    def step(self, at: float = 0.0) -> float:
        """What one shown unit more is in the format's unit, near the stored value ``at``."""
        convert = self.conversion
        step = float(convert.scale)
        if convert.blend_factor:
            step *= convert.blend_factor(self.blend)
        if convert.mole_volumes:
            ratio = convert.mole_volumes(self.blend)
            step *= (1 + at * (ratio - 1)) ** 2 / ratio
        return step
