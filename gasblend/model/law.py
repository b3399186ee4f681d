"""The pressure law of an edge, and the forms in which a model writes it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from gasblend.case.records import Case
from gasblend.gas.gases import Gases, Property, gases_of
from gasblend.model.modes import Mode
from gasblend.model.scaled_gas import Compression, Expression, Scales

UNLIMITED = 1e15
"""Files say 1e20 or 1e100 for no limit, which would only upset the solver."""


class Site(NamedTuple):
    """What a component's module is told, beside the component's own record."""

    case: Case
    scales: Scales
    mode: Mode

    @property
    def gases(self) -> Gases:
        return gases_of(self.case)


class Drive(NamedTuple):
    """What turns a compressor, and how hard it can."""

    head_max: float | None
    """In units of ``Compression.work`` for a unit of flow."""
    power_max: float | None
    """In watts, at the shaft."""
    efficiency: float
    driver_efficiency: float
    burns_gas: bool


def upper_limit(value: float | None, scale: float) -> float | None:
    return None if value is None or value >= UNLIMITED else value / scale


@dataclass(frozen=True)
class Law(ABC):
    """Of an edge in one open mode, with scaled numbers. The traits are for the presolve."""

    is_passive: ClassVar[bool] = False
    """It is the same in both directions, so the sign of the flow says all about its mode."""
    raises_pressure: ClassVar[bool] = False

    @abstractmethod
    def state(self, form: Form) -> None:
        """Write the law, in whichever form the model needs."""

    @property
    def typical_resistance(self) -> float:
        """About the fall in squared pressure over the squared flow, for a starting point."""
        return 0.0


class Form(ABC):
    """One edge in one mode. Pressures and ratios are squared, and a missing limit is None.

    The exact model requires what a law states. The smooth model makes conditions of it, which
    may be missed at a price. The relaxation requires it where the mode's binary is 1.
    """

    gases: Gases
    compression: Compression

    @abstractmethod
    def limit_ratio(self, low: float, high: float) -> None:
        """Of the outlet's pressure to the inlet's."""

    def equate_pressures(self) -> None:
        self.limit_ratio(1.0, 1.0)

    @abstractmethod
    def limit_pressures(self, inlet_min: float, outlet_max: float | None) -> None: ...

    @abstractmethod
    def lose_pressure(self, drop: float) -> None:
        """By this much, not squared, if gas flows, and by at most this either way if none does."""

    @abstractmethod
    def compress(
        self, low: float, high: float, head: Callable[[Expression], Expression], drive: Drive
    ) -> None:
        """Limit the ratio, and do ``head(ratio)`` of work on each unit of flow."""

    @abstractmethod
    def inlet_compressibility(self) -> Expression: ...

    @abstractmethod
    def carried(self, quantity: Property, over: Property | None = None) -> Expression:
        """A property of the gas in the edge, or the quotient of two."""

    def resist(self) -> None:
        """The Weymouth equation, which is written for both directions at once."""
        raise NotImplementedError("An edge with friction cannot have modes of its own.")
