"""Anderson's acceleration of a fixed-point iteration."""

import numpy as np

from gasblend.arrays import Vector

_DEPTH = 5


class Anderson:
    """The next trial is a mix of the last answers, so it keeps every linear balance of theirs."""

    def __init__(self, judged: slice) -> None:
        """Only the ``judged`` entries count for the error."""
        self.judged = judged
        self.answers: list[Vector] = []
        self.errors: list[Vector] = []

    def next(self, trial: Vector, answer: Vector) -> Vector:
        error = (answer - trial)[self.judged]
        # An error that grows has crossed a kink, beyond which the older ones mislead.
        has_grown = self.errors and np.linalg.norm(error) > np.linalg.norm(self.errors[-1])
        kept = 2 if has_grown else _DEPTH
        self.answers, self.errors = [*self.answers, answer][-kept:], [*self.errors, error][-kept:]
        weights = np.linalg.lstsq(np.diff(self.errors, axis=0).T, error, rcond=1e-8)[0]
        return answer - weights @ np.diff(self.answers, axis=0)
