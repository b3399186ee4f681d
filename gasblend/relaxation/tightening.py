"""A polyhedral relaxation that closes in on the solutions worth looking for."""

from collections.abc import Callable

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.records import Case
from gasblend.relaxation.arrays import Arrays
from gasblend.relaxation.envelopes import polyhedron
from gasblend.relaxation.highs import LinearProgram
from gasblend.relaxation.intervals import propagate
from gasblend.relaxation.lifted import Affine
from gasblend.relaxation.lifting import Lifting

MARGIN = 1e-7
NARROW = 1e-5
"""The envelopes over a range this narrow are exact to the solvers' tolerances."""
RELOAD = 25
"""The envelopes are drawn anew after this many linear programs."""
TYPICAL_STEPS = 20


class Enclosure:
    """``box`` holds every solution whose objective reaches the floor.

    So no solution is above ``bound``, and none exists if that is -inf. Both are in the
    objective's own unit.
    """

    def __init__(self, objective: Affine, scale: float) -> None:
        """``objective`` is in units of ``scale``."""
        self.arrays = arrays = Arrays(objective.program, objective)
        self.scale = scale
        self.box = arrays.box.copy()
        self.floor, self.bound = -np.inf, np.inf
        self.point: Vector | None = None
        """The relaxed optimum, which need not obey the physics."""
        self._touching = [np.zeros(arrays.size)] * 2
        self._program = LinearProgram()
        arguments = [*arrays.products[:2], arrays.binaries, *(x for x, _ in arrays.curves.values())]
        self._arguments = np.unique(np.concatenate(arguments))

    @property
    def is_closed(self) -> bool:
        """Nothing is left to look for."""
        return self.bound <= self.floor

    @property
    def work(self) -> int:
        return self._program.work

    @property
    def work_of_a_round(self) -> int:
        """An estimate."""
        return len(self._wide_arguments()) * TYPICAL_STEPS * (4 * self.arrays.size + 500)

    def raise_floor(self, floor: float) -> None:
        self.floor, column = max(self.floor, floor), self.arrays.objective
        self.box.low[column] = max(self.box.low[column], self.floor / self.scale)

    def lower_bound(self, scaled: float) -> None:
        """Take note that nothing in the box is above a value of the objective's column."""
        self.bound = min(self.bound, max(scaled * self.scale, self.floor))

    def solve(self, should_stop: Callable[[], bool]) -> None:
        """Maximise over the polyhedron, and again with tangents where that ended."""
        for sweeps in (30, 1):
            if self.is_closed or not self._reload(sweeps):
                return
            bound, point = self._program.maximise(self.arrays.objective, 1, should_stop)
            self.lower_bound(bound)
            if point is None:
                return
            self.point, self._touching = point, [point, self._touching[0]]
            if should_stop():
                return

    def tighten(self, should_stop: Callable[[], bool]) -> float:
        """One round of minimising and maximising each argument of a term over the polyhedron.

        Returns the mean share by which their ranges shrank.
        """
        low, high = self.box
        columns = self._wide_arguments()
        widths = np.minimum(high - low, 1e9)[columns]
        is_due = {sign: np.ones(self.arrays.size, dtype=bool) for sign in (-1, 1)}
        tasks = ((sign, column) for sign in (-1, 1) for column in columns if is_due[sign][column])
        for count, (sign, column) in enumerate(tasks):
            if should_stop() or (count % RELOAD == 0 and not self._reload(3)):
                break
            bound, point = self._program.maximise(column, sign, should_stop)
            if bound == -np.inf:
                self.lower_bound(bound)
                break
            bound += MARGIN * (1 + abs(bound))
            if sign > 0:
                high[column] = np.clip(bound, low[column], high[column])
            else:
                low[column] = np.clip(-bound, low[column], high[column])
            if point is not None:  # A bound that a point reaches cannot be moved.
                is_due[-1] &= point > low + NARROW / 10
                is_due[1] &= point < high - NARROW / 10
        self.solve(should_stop)
        left = np.minimum(high - low, 1e9)[columns] / widths
        return float(1 - left.mean()) if len(columns) else 0.0

    def _wide_arguments(self) -> np.typing.NDArray[np.int64]:
        return self._arguments[(self.box.high - self.box.low)[self._arguments] > NARROW]

    def _reload(self, sweeps: int) -> bool:
        if not propagate(self.arrays, self.box, sweeps):
            self.lower_bound(-np.inf)
            return False
        self._program.load(polyhedron(self.arrays, self.box, self._touching), self.box)
        return True


class Relaxation(Enclosure):
    """Of one problem on one case."""

    def __init__(self, case: Case, problem: str) -> None:
        self.lifting = Lifting(case, problem)
        super().__init__(self.lifting.objective, self.lifting.objective_scale)
