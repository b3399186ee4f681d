"""What the search asks of a local solver."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

from gasblend.solving.program import Vector

Style = Literal[
    "steady",
    "adaptive",
    "patient",
    "quick",
    "brief",
    "near",
    "warm",
    "follow",
    "centred",
    "widely centred",
    "released",
    "smooth cold",
    "smooth coarse",
    "smooth fine",
    "smooth moved",
    "smooth exact",
]
"""How the barrier is lowered. A solver that has no such setting ignores it."""
TIME_UP = "the time was up"


@dataclass(frozen=True)
class Attempt:
    """Where one local solve ended."""

    point: Vector = field(repr=False)
    objective: float
    is_feasible: bool
    is_optimal: bool
    iterations: int = 0
    message: str = ""
    multipliers: Any = field(default=None, repr=False)
    """The solver's own, for a warm start."""
    violation: float = math.inf
    """The largest error in a row, where the solver tells."""
    stage: str = ""
    """The part of the search that made it."""


class Pull(NamedTuple):
    """A proximal term: a cost of stiffness/2 times the squared distance from the anchor.

    It keeps a solve from straying far, for next to no gain, to where its model is poor.
    """

    stiffness: Vector
    anchor: Vector


@dataclass
class Budget:
    """The time left for one call of ``solve``, and the work done in it so far."""

    time_limit: float | None = None
    progress: Callable[[str], None] | None = None
    began: float = field(default_factory=time.perf_counter)
    iterations: int = 0
    starts: int = 0

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def remaining(self) -> float | None:
        return None if self.time_limit is None else max(self.time_limit - self.elapsed, 0.0)

    @property
    def is_spent(self) -> bool:
        return self.remaining == 0

    def tell(self, text: str) -> None:
        if self.progress is not None:
            self.progress(text)


class Backend(Protocol):
    is_global: bool
    """A global solver needs only one start."""

    def run(
        self,
        start: Vector,
        style: Style,
        budget: Budget,
        multipliers: Any = None,
        pull: Pull | None = None,
    ) -> Attempt: ...

    def versions(self) -> dict[str, str]: ...
