"""The casadi functions that Ipopt calls, for a program with some variables merged."""

from collections.abc import Iterable

import casadi
import numpy as np

from gasblend.arrays import Indices, Vector
from gasblend.model.workspace import Substitution
from gasblend.nlp.program import Block, Program
from gasblend.topology.graphs import label_parts


class Reduction:
    """Merges the variables that substitutions equate, and drops the rows that said so."""

    def __init__(self, program: Program, substitutions: Iterable[Substitution] = ()) -> None:
        rows, size = program.shape
        is_kept = np.ones(rows, dtype=bool)
        pairs = []
        for constraint, variable, source in substitutions:
            row = program.row(constraint)
            if row is not None:
                is_kept[row] = False
                if variable is not None and source is not None:
                    pairs.append((program.column(variable), program.column(source)))
        self.column = label_parts(size, pairs)
        self.size = int(self.column.max()) + 1
        self.kept_rows = np.flatnonzero(is_kept)[:-1]
        self.row = np.where(is_kept, np.cumsum(is_kept) - 1, -1)
        """By the program's row: its new number, or -1. The objective is still the last."""

    def bounds(self, program: Program) -> tuple[Vector, Vector]:
        low, high = np.full(self.size, -np.inf), np.full(self.size, np.inf)
        np.maximum.at(low, self.column, program.low)
        np.minimum.at(high, self.column, program.high)
        return low, high

    def shrink(self, point: Vector) -> Vector:
        return np.bincount(self.column, point) / np.bincount(self.column)


class Derivatives:
    """``problem`` and ``derivatives`` are the arguments of ``casadi.nlpsol``.

    The parameters are the program's constants, the stiffness and anchor of a ``ProximalTerm``,
    and a number that is 1 to leave negative curvature out of the Hessian's diagonal.
    """

    def __init__(self, program: Program, reduction: Reduction) -> None:
        self._size, self._rows = reduction.size, len(reduction.kept_rows)
        self._x = casadi.MX.sym("x", self._size)
        self._p = casadi.MX.sym("p", len(program.constants))
        self._blocks = [self._reduce(block, reduction) for block in program.blocks]
        self._blocks = [(block, inputs) for block, inputs in self._blocks if len(block.rows)]
        rows = reduction.row[program.linear.row]
        kept = rows >= 0
        columns = reduction.column[program.linear.col]
        self._linear = rows[kept], columns[kept], program.linear.data[kept]
        f, g = self._values(objective=True), self._values(objective=False)
        x, stiffness, anchor = (self._x, *(casadi.MX.sym(name, self._size) for name in "ka"))
        flattening = casadi.MX.sym("flattening")
        p = casadi.vertcat(self._p, stiffness, anchor, flattening)
        proximal = stiffness * (x - anchor)
        f += casadi.dot(proximal, x - anchor) / 2
        weight, multipliers = casadi.MX.sym("weight"), casadi.MX.sym("y", self._rows)
        gradient = casadi.densify(self._jacobian(objective=True).T) + proximal
        hessian = self._hessian(casadi.vertcat(multipliers, weight), weight * stiffness)
        hessian += casadi.diag(flattening * casadi.fmax(-casadi.diag(hessian), 0))
        self.problem = {"x": x, "p": p, "f": f, "g": g}
        self.derivatives = {
            "grad_f": casadi.Function("nlp_grad_f", [x, p], [f, gradient]),
            "jac_g": casadi.Function("nlp_jac_g", [x, p], [g, self._jacobian(objective=False)]),
            "hess_lag": casadi.Function("nlp_hess_l", [x, p, weight, multipliers], [hessian]),
        }

    def _reduce(self, block: Block, reduction: Reduction) -> tuple[Block, Indices]:
        """The block in the new numbering, and the places of its constants."""
        rows = reduction.row[block.rows]
        kept = rows >= 0
        places = np.arange(block.constants.start, block.constants.stop).reshape(len(rows), -1)
        columns = reduction.column[block.columns[kept]]
        reduced = block._replace(rows=rows[kept], weights=block.weights[kept], columns=columns)
        return reduced, places[kept]

    def _call(
        self, function: casadi.Function, columns: Indices, places: Indices, *more: casadi.MX
    ) -> casadi.MX:
        inputs = [_gather(self._x, columns), _gather(self._p, places), *more]
        return casadi.vec(function.map(len(columns))(*inputs))

    def _parts(self, objective: bool) -> Iterable[tuple[Block, Indices]]:
        """The terms of the objective, as row 0, or those of the constraints."""
        for block, places in self._blocks:
            chosen = (block.rows == self._rows) == objective
            if chosen.any():
                rows = block.rows[chosen] * (not objective)
                weights, columns = block.weights[chosen], block.columns[chosen]
                yield block._replace(rows=rows, weights=weights, columns=columns), places[chosen]

    def _linear_part(self, objective: bool) -> tuple[Indices, Indices, Vector]:
        rows, columns, weights = self._linear
        chosen = (rows == self._rows) == objective
        return rows[chosen] * (not objective), columns[chosen], weights[chosen]

    def _values(self, objective: bool) -> casadi.MX:
        rows, columns, weights = self._linear_part(objective)
        pieces = [(_gather(self._x, columns[:, None]).T, rows, weights)]
        for block, places in self._parts(objective):
            terms = self._call(block.kernel.value, block.columns, places)
            pieces.append((terms, block.rows, block.weights))
        return _scatter(pieces, 1 if objective else self._rows)

    def _jacobian(self, objective: bool) -> casadi.MX:
        rows, columns, weights = self._linear_part(objective)
        pieces = [(casadi.MX.ones(len(rows)), rows, columns, weights)]
        for block, places in self._parts(objective):
            width = block.columns.shape[1]
            terms = self._call(block.kernel.gradient, block.columns, places)
            rows, weights = np.repeat(block.rows, width), np.repeat(block.weights, width)
            pieces.append((terms, rows, block.columns.ravel(), weights))
        return _assemble(pieces, 1 if objective else self._rows, self._size)

    def _hessian(self, multipliers: casadi.MX, diagonal: casadi.MX) -> casadi.MX:
        every = np.arange(self._size)
        pieces = [(diagonal, every, every, np.ones(self._size))]
        for block, places in self._blocks:
            first, second = (np.array(side, dtype=int) for side in block.kernel.hessian_entries)
            if len(first):
                factors = _gather(multipliers, block.rows[:, None])
                terms = self._call(block.kernel.hessian, block.columns, places, factors)
                a, b = block.columns[:, first], block.columns[:, second]
                # Two operands that are one variable meet on the diagonal, from both triangles.
                weights = block.weights[:, None] * np.where((a == b) & (first != second), 2, 1)
                upper = np.minimum(a, b).ravel(), np.maximum(a, b).ravel()
                pieces.append((terms, *upper, weights.ravel()))
        return _assemble(pieces, self._size, self._size)


def _gather(vector: casadi.MX, places: Indices) -> casadi.MX:
    """A matrix with a column for each line of ``places``."""
    if places.size == 0:
        return casadi.MX(places.shape[1], places.shape[0])
    return casadi.reshape(vector[places.ravel().tolist()], places.shape[1], places.shape[0])


def _scatter(pieces: list[tuple[casadi.MX, Indices, Vector]], size: int) -> casadi.MX:
    """A vector of weighted sums: each piece has values, their targets and their weights."""
    values, targets, weights = zip(*pieces, strict=True)
    rows = np.concatenate(targets)
    if len(rows) == 0:
        return casadi.MX.zeros(size)
    pattern = casadi.Sparsity(size, len(rows), list(range(len(rows) + 1)), rows.tolist())
    matrix = casadi.DM(pattern, np.concatenate(weights).tolist())
    return casadi.densify(casadi.mtimes(matrix, casadi.vertcat(*values)))


def _assemble(
    pieces: list[tuple[casadi.MX, Indices, Indices, Vector]], height: int, width: int
) -> casadi.MX:
    """A sparse matrix of weighted sums: each piece has values, rows, columns and weights."""
    if not any(len(piece[1]) for piece in pieces):
        return casadi.MX(height, width)
    values, rows, columns, weights = zip(*pieces, strict=True)
    codes = np.concatenate(columns).astype(np.int64) * height + np.concatenate(rows)
    entries, targets = np.unique(codes, return_inverse=True)
    starts = np.searchsorted(entries // height, np.arange(width + 1))
    pattern = casadi.Sparsity(height, width, starts.tolist(), (entries % height).tolist())
    piece = casadi.vertcat(*values), targets, np.concatenate(weights)
    return casadi.MX(pattern, _scatter([piece], len(entries)))
