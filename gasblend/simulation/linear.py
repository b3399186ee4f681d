"""Sparse linear systems, stated as lists of entries."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from gasblend.arrays import Indices, Vector

Block = tuple[Indices, Indices, Vector | float]
"""Rows, columns and values."""
Solver = Callable[[Vector], Vector]


def entries_of(blocks: list[Block]) -> tuple[Indices, Indices, Vector]:
    rows = np.concatenate([block[0] for block in blocks])
    columns = np.concatenate([block[1] for block in blocks])
    return rows, columns, np.concatenate([np.full(len(block[0]), block[2]) for block in blocks])


class LinearSystem:
    """Matrices of much the same pattern, which share the first one's order of elimination."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.order: Indices | None = None

    def factorise(self, blocks: list[Block]) -> Solver:
        """Raises RuntimeError if the matrix is singular."""
        rows, columns, values = entries_of(blocks)
        used, order = values != 0, self.order
        columns = columns[used] if order is None else order[columns[used]]
        matrix = csc_array((values[used], (rows[used], columns)), shape=(self.size, self.size))
        # Networks give no dense blocks, so SuperLU's search for them only costs time.
        factors = splu(matrix, "COLAMD" if order is None else "NATURAL", panel_size=1, relax=1)
        if order is None:
            self.order = factors.perm_c.copy()
            return factors.solve
        return lambda right: factors.solve(right)[order]
