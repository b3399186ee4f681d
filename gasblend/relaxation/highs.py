"""Linear programs on HiGHS, with answers that hold whatever its tolerances."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gasblend.arrays import Vector
from gasblend.relaxation.arrays import Box, Rows

OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_iteration_limit": 2000,  # Between such runs, the time limit and Ctrl-C are seen.
}
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
NOISE = 1e-11
"""A reduced cost this small on a column with no bound is rounding, and taken as 0."""
LEAST_INFEASIBILITY = 1e-8


class Extreme(NamedTuple):
    bound: float
    """Proved: -inf if there is no solution, and inf if nothing is known."""
    point: Vector | None = None


class LinearProgram:
    def __init__(self) -> None:
        import highspy

        self._highs, self._statuses = highspy.Highs(), highspy.HighsModelStatus
        for name, value in OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self.work = 0
        """Grows about as the time taken does, but is the same on every run."""
        self._column = 0
        self._shape = (0, 0)

    def load(self, rows: Rows, box: Box) -> None:
        """The last basis is kept if it fits."""
        highs, matrix = self._highs, rows.matrix
        basis = highs.getBasis() if matrix.shape == self._shape else None
        self._rows, self._box, self._shape = rows, box.copy(), matrix.shape
        self._transposed = matrix.T.tocsr()
        count, size = matrix.shape
        starts, columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        highs.clearModel()
        highs.addVars(size, box.low, box.high)
        highs.addRows(count, rows.low, rows.high, matrix.nnz, starts, columns, matrix.data)
        if basis is not None and basis.valid:
            highs.setBasis(basis)
        self._strategy = DUAL_SIMPLEX

    def maximise(self, column: int, sign: int, should_stop: Callable[[], bool]) -> Extreme:
        """The most that a column times a sign can be."""
        highs, statuses = self._highs, self._statuses
        highs.changeColCost(self._column, 0.0)
        highs.changeColCost(column, -float(sign))
        highs.setOptionValue("simplex_strategy", self._strategy)
        self._column, self._strategy = column, PRIMAL_SIMPLEX
        for _ in range(2 + sum(self._shape) // 200):
            highs.run()
            steps = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
            self.work += (steps + 10) * (self._shape[0] + 500)
            status = highs.getModelStatus()
            if status != statuses.kIterationLimit or should_stop():
                break
        if status == statuses.kInfeasible and self._is_proved_empty():
            return Extreme(-np.inf)
        solution = highs.getSolution()
        if status != statuses.kOptimal:
            highs.clearSolver()
            self._strategy = DUAL_SIMPLEX
        if not solution.dual_valid:
            return Extreme(np.inf)
        gains = np.zeros(self._shape[1])
        gains[column] = sign
        bound = self._dual_bound(gains, -np.array(solution.row_dual))
        return Extreme(bound, np.array(solution.col_value) if status == statuses.kOptimal else None)

    def _is_proved_empty(self) -> bool:
        _, exists, ray = self._highs.getDualRay()
        if not exists or not np.any(ray):
            return False
        ray, nothing = ray / np.abs(ray).max(), np.zeros(self._shape[1])
        return any(self._dual_bound(nothing, way) < -LEAST_INFEASIBILITY for way in (-ray, ray))

    def _dual_bound(self, gains: Vector, multipliers: Vector) -> float:
        """Any multipliers give a bound, if what they leave of the objective is put on the box.

        This is the safe bound of Neumaier and Shcherbina (Math. Program. 99, 2004).
        """
        sides = np.where(multipliers > 0, self._rows.high, self._rows.low)
        is_open = np.isinf(sides)
        multipliers[is_open] = sides[is_open] = 0.0
        costs = gains - self._transposed @ multipliers
        ends = np.where(costs > 0, self._box.high, self._box.low)
        is_noise = np.isinf(ends) & (np.abs(costs) < NOISE)
        costs[is_noise] = ends[is_noise] = 0.0
        parts = np.concatenate([multipliers * sides, costs * ends])
        bound = float(parts.sum() + 1e-12 * np.abs(parts).sum())
        return np.inf if np.isnan(bound) else bound
