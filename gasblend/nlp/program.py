"""A Pyomo model as arrays: bounds, and terms that can be evaluated in bulk."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from casadi import Function
from numpy.typing import ArrayLike
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr.relational_expr import EqualityExpression
from scipy import sparse

from gasblend.arrays import Indices, Vector
from gasblend.case.findings import UsageError
from gasblend.model.scaled_gas import Expression
from gasblend.nlp.terms import Kernel, Terms, kernel


class Block(NamedTuple):
    """The terms of one shape; ``columns`` has a line for each term."""

    kernel: Kernel
    rows: Indices
    weights: Vector
    columns: Indices
    constants: slice
    """Their place in ``Program.constants``."""


class Program:
    """Minimise the last row, with the others within their bounds.

    The objective is divided by ``objective_scale``, and negated if the model maximises.
    ``sizes`` has, by their ``id``, what some constraints are divided by.
    """

    def __init__(
        self,
        pyomo: pyo.ConcreteModel,
        objective_scale: float,
        sizes: Mapping[int, float] | None = None,
    ) -> None:
        objectives = list(pyomo.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            raise UsageError(f"The model needs one active objective; it has {len(objectives)}.")
        self.sign = -int(objectives[0].sense)
        """1 if the model maximises, and -1 if it minimises."""
        self.objective_factor = -1 / objective_scale
        self._sizes = sizes or {}
        self.constraints = list(pyomo.component_data_objects(pyo.Constraint, active=True))
        terms = Terms()
        self._ranges: list[tuple[int, ConstraintData, float]] = []
        for variable in pyomo.component_data_objects(pyo.Var):
            terms.column(variable)
        for row, constraint in enumerate(self.constraints):
            self._add_constraint(terms, row, constraint)
        terms.add(len(self.constraints), objectives[0].expr, self.sign * self.objective_factor)
        self.variables, self._column_of = terms.variables, terms.column_of
        self._row_of = {id(constraint): row for row, constraint in enumerate(self.constraints)}
        self.shape = (len(self.constraints) + 1, len(self.variables))
        entries = terms.linear.weights, (terms.linear.rows, terms.linear.columns)
        self.linear = sparse.coo_array(entries, shape=self.shape, dtype=float)
        self._offsets = terms.offsets
        self._buffers: dict[tuple[Function, int], Any] = {}
        self._collect_blocks(terms)
        self.refresh()

    def column(self, variable: VarData) -> int:
        return self._column_of[id(variable)]

    def columns(self, variables: Iterable[VarData]) -> Indices:
        return np.array([self._column_of[id(each)] for each in variables], dtype=np.int64)

    def hold(self, columns: Indices, values: ArrayLike) -> None:
        """Fix variables until the next ``refresh``."""
        self.low[columns] = self.high[columns] = values

    def row(self, constraint: ConstraintData) -> int | None:
        """None for a constraint that was deactivated."""
        return self._row_of.get(id(constraint))

    def refresh(self) -> None:
        """Read the bounds and the mutable parameters again."""
        self.refresh_terms()
        bounds = [(v.value, v.value) if v.fixed else v.bounds for v in self.variables]
        limits = np.array(bounds, dtype=float).reshape(-1, 2)
        self.low = np.nan_to_num(limits[:, 0], nan=-np.inf, neginf=-np.inf)
        self.high = np.nan_to_num(limits[:, 1], nan=np.inf, posinf=np.inf)
        offsets = np.zeros(self.shape[0])
        for row, weight, value in self._offsets:
            offsets[row] += weight * pyo.value(value)
        self.objective_offset = offsets[-1]
        self.row_low, self.row_high = -offsets[:-1], -offsets[:-1]
        for row, constraint, weight in self._ranges:
            self.row_low[row] += -np.inf if constraint.lb is None else weight * constraint.lb
            self.row_high[row] += np.inf if constraint.ub is None else weight * constraint.ub
        self.inequalities = np.flatnonzero(self.row_low != self.row_high)

    @contextmanager
    def bounds_restored(self) -> Iterator[None]:
        """For solves with some variables held."""
        low, high = self.low.copy(), self.high.copy()
        try:
            yield
        finally:
            self.low, self.high = low, high

    def refresh_terms(self) -> None:
        """Read only the mutable parameters of the nonlinear terms again."""
        for position, expression in self._mutable:
            self.constants[position] = pyo.value(expression)

    def read_point(self) -> Vector:
        """The variables' values, moved into their bounds."""
        values = np.array([variable.value or 0.0 for variable in self.variables], dtype=float)
        return np.clip(values, self.low, self.high)

    def write_point(self, point: Vector) -> None:
        for variable, value in zip(self.variables, point.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def values(self, point: Vector) -> Vector:
        """Of every row, without its constant part."""
        values = np.atleast_1d(self.linear @ point)
        for block in self.blocks:
            terms = self._evaluate(block.kernel.value, block, point)[0]
            values += np.bincount(block.rows, block.weights * terms, self.shape[0])
        return values

    def violation(self, point: Vector) -> float:
        """The most by which a row is beyond its bounds."""
        rows = self.values(point)[:-1]
        return float(np.max(np.maximum(self.row_low - rows, rows - self.row_high), initial=0.0))

    def objective(self, point: Vector) -> float:
        """In the model's own unit, and times ``sign``, so that more is better."""
        return float(self.values(point)[-1] + self.objective_offset) / self.objective_factor + 0.0

    def jacobian_entries(self, point: Vector) -> tuple[Indices, Indices, Vector]:
        """Rows, columns and values; entries at the same place add up."""
        rows, columns, entries = [self.linear.row], [self.linear.col], [self.linear.data]
        for block in self.blocks:
            gradients = self._evaluate(block.kernel.gradient, block, point) * block.weights
            rows.append(np.repeat(block.rows, block.columns.shape[1]))
            columns.append(block.columns.ravel())
            entries.append(gradients.T.ravel())
        return np.concatenate(rows), np.concatenate(columns), np.concatenate(entries)

    def _evaluate(self, function: Function, block: Block, point: Vector) -> Vector:
        count = len(block.rows)
        inputs = point[block.columns].ravel(), self.constants[block.constants]
        output = np.empty((count, function.numel_out(0)))
        key = (function, count)
        if key not in self._buffers:
            mapped = function.map(count)
            self._buffers[key] = (*mapped.buffer(), mapped)
        buffer, run, _ = self._buffers[key]
        for position, values in enumerate(inputs):
            if len(values):
                buffer.set_arg(position, values.data)
        buffer.set_res(0, output.data)
        run()
        return output.T

    def _add_constraint(self, terms: Terms, row: int, constraint: ConstraintData) -> None:
        relation, weight = constraint.expr, 1 / self._sizes.get(id(constraint), 1.0)
        if type(relation) is EqualityExpression:
            left, right = relation.args
            terms.add(row, left, weight)
            if type(right) is not int or right != 0:
                terms.add(row, right, -weight)
        else:
            terms.add(row, constraint.body, weight)
            self._ranges.append((row, constraint, weight))

    def _collect_blocks(self, terms: Terms) -> None:
        self.blocks: list[Block] = []
        constants: list[Expression] = []
        for shape, group in terms.groups.items():
            span = slice(len(constants), len(constants) + len(group.constants))
            constants += group.constants
            columns = np.array(group.columns, dtype=np.int64).reshape(len(group.rows), -1)
            rows, weights = np.array(group.rows), np.array(group.weights, dtype=float)
            self.blocks.append(Block(kernel(shape), rows, weights, columns, span))
        self._mutable = [(i, c) for i, c in enumerate(constants) if type(c) not in (float, int)]
        for position, _ in self._mutable:
            constants[position] = 0.0
        self.constants = np.array(constants, dtype=float)
