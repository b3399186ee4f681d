"""What can be asked of a solve."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypedDict, TypeVar

from gasblend.case.candidates import EXPANSION, candidates, with_built
from gasblend.case.directions import with_free_directions
from gasblend.case.findings import UsageError, did_you_mean
from gasblend.case.records import Case

DEFAULT_FORMULATION, DEFAULT_SOLVER, DEFAULT_GAP = "inflow", "ipopt", 1e-4
RELAXED_FORMULATION = "polyhedral"
"""It gives the bound and further starts. The dispatch is still that of the exact equations."""
Options = TypeVar("Options")
Function = TypeVar("Function", bound=Callable[..., object])


@dataclass(frozen=True, kw_only=True)
class SolveOptions:
    problem: str = "market"
    formulation: str = DEFAULT_FORMULATION
    solver: str = DEFAULT_SOLVER
    starts: int | None = None
    """The number of local solves; by default it depends on the size of the network."""
    free_direction: bool = False
    shed: bool = False
    """Report who is cut off, and shed by priority the fixed demands that cannot be met."""
    h2_target: float | None = None
    """For an expansion, the least mole fraction of hydrogen at every customer."""
    globally: bool = False
    """Branch and bound until ``gap`` is proved or the time is up."""
    gap: float = DEFAULT_GAP
    """The relative gap within which an answer is called globally optimal."""
    bound: bool | None = None
    """Whether to bound the objective; by default only where that costs little."""
    explain: bool = True
    """Where no solution is found, try to prove that none exists and find limits to relax."""
    time_limit: float | None = None
    progress: Callable[[str], None] | None = None
    log: bool = False
    """Send the solver's own output to standard error."""
    solver_options: Mapping[str, float | str] | None = None
    """By the solver's own names. They override gasblend's in each of its local solves."""

    def __post_init__(self) -> None:
        if self.starts is not None and self.starts < 1:
            raise UsageError(f"starts must be at least 1, not {self.starts}.")
        if self.time_limit is not None and not self.time_limit > 0:
            raise UsageError(f"The time limit must be above 0 seconds, not {self.time_limit}.")
        if not 0 <= self.gap < 1:
            raise UsageError(
                f"The gap is a share from 0 to below 1, such as 0.001 for 0.1 %, not {self.gap:g}."
            )
        if self.shed and self.problem == EXPANSION:
            raise UsageError("An expansion meets all the demand, so it cannot shed any.")
        if self.h2_target is not None and self.problem != EXPANSION:
            raise UsageError("A hydrogen target is for the expansion problem. Else set h2_min.")
        if not 0 <= (self.h2_target or 0) <= 1:
            raise UsageError(
                "The hydrogen target is a mole fraction from 0 to 1, such as 0.2 for 20 mol %, "
                f"not {self.h2_target:g}."
            )
        if self.globally and self.bound is False:
            raise UsageError("A global solve needs a bound. Ask for only one of the two.")

    def as_posed(self, case: Case) -> Case:
        """The case with all that these options allow, which is what must pass the checks."""
        if self.problem == EXPANSION:
            case = with_built(case, candidates(case))
        return with_free_directions(case) if self.free_direction else case


class SolveKeywords(TypedDict, total=False):
    """The same for editors and type checkers, but for ``progress``, whose type varies."""

    problem: str
    formulation: str
    solver: str
    starts: int | None
    free_direction: bool
    shed: bool
    h2_target: float | None
    globally: bool
    gap: float
    bound: bool | None
    explain: bool
    time_limit: float | None
    log: bool
    solver_options: Mapping[str, float | str] | None


def takes(kind: type) -> Callable[[Function], Function]:
    """Show the fields of a dataclass, with their defaults, in place of ``**options``."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        named = {k: p for k, p in signature.parameters.items() if p.kind is not p.VAR_KEYWORD}
        more = [p for k, p in inspect.signature(kind).parameters.items() if k not in named]
        vars(function)["__signature__"] = signature.replace(parameters=[*named.values(), *more])
        return function

    return decorate


def options_of(kind: type[Options], given: Mapping[str, object]) -> Options:
    """The dataclass with these keywords; a misspelt one gets the nearest name."""
    known = inspect.signature(kind).parameters
    for name in given:
        if name not in known:
            advice = did_you_mean(name, known)
            raise UsageError(f"There is no option {name!r}.{advice} Known: {', '.join(known)}.")
    return kind(**given)
