"""Local solves of a horizon, in which each two-way flow finds its own sign in each step."""

import numpy as np

from gasblend.arrays import Mask, Vector
from gasblend.model.readout import NO_FLOW
from gasblend.nlp.backend import Attempt, Budget, ProximalTerm, Start, Style
from gasblend.nlp.horizon import Horizon
from gasblend.nlp.ipopt import BANDED, Ipopt
from gasblend.policy import POLICY
from gasblend.search.homotopy import DRAG
from gasblend.search.multistart import beats

WIDTHS: tuple[tuple[float, Style], ...] = ((0.1, "horizon coarse"), (0.01, "horizon fine"))
"""Over which an open sign is rounded off, in units of a typical delivery."""
WORTH_TURNING = 1e-5
"""The least slope of the scaled objective for which a flow at rest is turned."""


class HorizonSolver:
    def __init__(self, horizon: Horizon, budget: Budget) -> None:
        self.horizon, self.budget, self.ipopt = horizon, budget, Ipopt(horizon, settings=BANDED)
        self._widths, self._sides, self._flows, self._taken, self._given = horizon.signed

    @property
    def has_open_signs(self) -> bool:
        return bool(len(self._sides) or len(self._taken))

    def with_open_signs(self, point: Vector) -> Attempt:
        """Flows turn smoothly, and a store may trade both ways. Then the signs are fixed."""
        horizon, start = self.horizon, Start(point)
        stiffness = np.zeros(len(point))
        stiffness[self._flows] = DRAG
        with horizon.bounds_restored():
            horizon.hold(self._sides, 0.0)
            for width, style in WIDTHS if len(self._sides) else WIDTHS[:1]:
                horizon.hold(self._widths, width)
                found = self._run(
                    start._replace(proximal=ProximalTerm(stiffness, 0 * point)), style
                )
                if found.is_optimal or start.multipliers is None:
                    start = Start(found.point, found.multipliers)
                if not found.is_optimal:
                    break
        return self.with_signs_of(start.point, "horizon")

    def with_signs_of(self, point: Vector, style: Style) -> Attempt:
        """The exact equations. A flow that comes to rest is turned while that gains."""
        is_back = point[self._flows] < 0
        is_giving = point[self._given] > point[self._taken]
        best = self._solve(Start(point), style, is_back, is_giving)
        for _ in range(POLICY.turning_rounds if self.has_open_signs else 0):
            if not (best.is_feasible and best.is_optimal):
                break
            turned, switched = self._worth_turning(best, is_back, is_giving)
            if not (turned.any() or switched.any()):
                break
            is_back, is_giving = is_back ^ turned, is_giving ^ switched
            found = self._solve(Start(best.point, best.multipliers), "warm", is_back, is_giving)
            if not beats(found, best):
                break
            best = found
        return best

    def _solve(self, start: Start, style: Style, is_back: Mask, is_giving: Mask) -> Attempt:
        horizon = self.horizon
        with horizon.bounds_restored():
            horizon.hold_signs(is_back)
            horizon.hold(np.where(is_giving, self._taken, self._given), 0.0)
            return self._run(start, style)

    def _worth_turning(self, found: Attempt, is_back: Mask, is_giving: Mask) -> tuple[Mask, Mask]:
        """The edges and the traders at rest, which would gain by going the other way."""
        assert found.multipliers is not None
        point, is_still = found.point.copy(), abs(found.point[self._flows]) < 10 * NO_FLOW
        point[self._sides[is_still]] *= -1
        slopes = self.horizon.gradient(point, found.multipliers["lam_g0"].full().ravel())
        gains = np.where(is_back, -1, 1) * slopes[self._flows]
        is_idle = point[self._taken] + point[self._given] < 10 * NO_FLOW
        profits = -slopes[np.where(is_giving, self._taken, self._given)]
        return is_still & (gains > WORTH_TURNING), is_idle & (profits > WORTH_TURNING)

    def _run(self, start: Start, style: Style) -> Attempt:
        attempt = self.ipopt.run(start, style, self.budget)
        self.budget.starts += 1
        self.budget.book(style, attempt)
        return attempt
