"""What the search asks of a local solver."""

import logging
import math
import sys
import time
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol, TypeAlias

from casadi import DM

from gasblend.arrays import Vector
from gasblend.options import SolveOptions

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
    "horizon",
    "horizon coarse",
    "horizon fine",
]
"""How the barrier is lowered. A solver that has no such setting ignores it."""
LOG = logging.getLogger("gasblend")
Duals: TypeAlias = "Mapping[str, DM] | None"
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
    multipliers: Duals = field(default=None, repr=False)
    """The solver's own, for a warm start."""
    violation: float = math.inf
    """The largest error in a row, where the solver tells."""
    stage: str = ""
    """The part of the search that made it."""


class ProximalTerm(NamedTuple):
    """A proximal term: a cost of stiffness/2 times the squared distance from the anchor.

    It keeps a solve from straying far, for next to no gain, to where its model is poor.
    """

    stiffness: Vector
    anchor: Vector


class Start(NamedTuple):
    point: Vector
    multipliers: Duals = None
    proximal: ProximalTerm | None = None


@dataclass
class Budget:
    """The time left for one call of ``solve``, and the work done in it so far."""

    options: SolveOptions = field(default_factory=SolveOptions)
    time_limit: float | None = None
    began: float = field(default_factory=time.perf_counter)
    iterations: int = 0
    starts: int = 0

    def __post_init__(self) -> None:
        self.time_limit = self.time_limit or self.options.time_limit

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
        if self.options.progress is not None:
            self.options.progress(text)

    def begin(self, stage: str) -> None:
        LOG.info("%.2f s: %s", self.elapsed, stage)
        self.tell(stage)

    def book(self, style: Style, attempt: Attempt) -> None:
        self.iterations += attempt.iterations
        ending = "converged" if attempt.is_optimal else attempt.message
        text = "%.2f s: a local solve (%s) reached %.9g in %d iterations: %s"
        LOG.info(text, self.elapsed, style, attempt.objective, attempt.iterations, ending)

    def solver_output(self) -> AbstractContextManager[object]:
        """Solvers print to standard output, which may be carrying a result."""
        may_print = self.options.log or self.options.solver_options
        return redirect_stdout(sys.stderr) if may_print else nullcontext()


class Backend(Protocol):
    is_global: bool
    """A global solver needs only one start."""

    def run(self, start: Start, style: Style, budget: Budget) -> Attempt: ...

    def versions(self) -> dict[str, str]: ...
