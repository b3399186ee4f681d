"""Pyomo expressions as sums of terms, grouped by shape.

A network repeats a handful of nonlinear shapes thousands of times. Each shape is differentiated
once and evaluated over all of its terms, so the cost of setting up does not grow with the algebra.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, reduce
from itertools import pairwise
from typing import Any, NamedTuple

import casadi
from pyomo.core.base.var import VarData
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.relational_expr import (
    EqualityExpression,
    InequalityExpression,
    RangedExpression,
)

from gasblend.case.findings import UsageError
from gasblend.model.scaled_gas import Expression

Shape = Any
"""A tuple of an operator and the shapes of its operands, or a number: 0, 1, ... for the term's
variables, and -1, -2, ... for its constants."""

_SUMS = (nodes.LinearExpression, nodes.SumExpression)
_PRODUCTS = (nodes.MonomialTermExpression, nodes.ProductExpression)
_OPERATORS = {
    **dict.fromkeys(_SUMS, "+"),
    **dict.fromkeys(_PRODUCTS, "*"),
    nodes.DivisionExpression: "/",
    nodes.PowExpression: "^",
    nodes.NegationExpression: "-",
    nodes.Expr_ifExpression: "if",
    EqualityExpression: "==",
}
_ANGLES = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_FUNCTIONS = {
    "+": lambda *operands: sum(operands),
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "^": lambda a, b: a**b,
    "-": lambda a: -a,
    "abs": casadi.fabs,
    "if": casadi.if_else,
    "==": casadi.eq,
    "<": casadi.lt,
    "<=": casadi.le,
    "and": casadi.logic_and,
    "min": lambda *operands: reduce(casadi.fmin, operands),
    "max": lambda *operands: reduce(casadi.fmax, operands),
    **{name: getattr(casadi, name) for name in ("exp", "log", "log10", "sqrt", "ceil", "floor")},
    **{name: getattr(casadi, name) for stem in _ANGLES for name in (stem, f"a{stem}")},
}


@dataclass
class Group:
    """The terms of one shape. ``columns`` and ``constants`` hold a run of entries per term."""

    rows: list[int] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    constants: list[Expression] = field(default_factory=list)
    """Numbers, or expressions of mutable parameters."""


class Terms:
    """Collects the terms of numbered expressions, and numbers their variables."""

    def __init__(self) -> None:
        self.variables: list[VarData] = []
        self.column_of: dict[int, int] = {}
        """By the ``id`` of a variable."""
        self.linear = Group()
        self.offsets: list[tuple[int, float, Expression]] = []
        """Terms without a variable: their row, weight and value."""
        self.groups: dict[Shape, Group] = {}

    def column(self, variable: VarData) -> int:
        column = self.column_of.get(id(variable))
        if column is None:
            column = self.column_of[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return column

    def add(self, row: int, node: Expression, weight: float = 1.0) -> None:
        kind = type(node)
        if kind is VarData:
            self.linear.rows.append(row)
            self.linear.weights.append(weight)
            self.linear.columns.append(self.column(node))
        elif kind in _SUMS:
            for operand in node.args:
                self.add(row, operand, weight)
        elif kind is nodes.NegationExpression:
            self.add(row, node.args[0], -weight)
        elif kind in _PRODUCTS and type(node.args[0]) in (float, int):
            self.add(row, node.args[1], weight * node.args[0])
        elif kind is nodes.DivisionExpression and type(node.args[1]) in (float, int):
            self.add(row, node.args[0], weight / node.args[1])
        elif kind not in _OPERATORS and _is_constant(node):
            self.offsets.append((row, weight, node))
        elif kind not in _OPERATORS and node.is_named_expression_type():
            self.add(row, node.expr, weight)
        else:
            columns: list[int] = []
            constants: list[Expression] = []
            shape = self._shape(node, columns, constants, {})
            group = self.groups.get(shape) or self.groups.setdefault(shape, Group())
            group.rows.append(row)
            group.weights.append(weight)
            group.columns += columns
            group.constants += constants

    def _shape(
        self,
        node: Expression,
        columns: list[int],
        constants: list[Expression],
        seen: dict[int, Shape],
    ) -> Shape:
        """``seen`` lets a variable or an expression that recurs in the term be worked out once."""
        kind = type(node)
        operator = _OPERATORS.get(kind)
        if operator is None and (kind is float or (kind is not VarData and _is_constant(node))):
            constants.append(node)
            return -len(constants)
        shape = seen.get(id(node))
        if shape is not None:
            return shape
        if operator is None:
            if kind is VarData or node.is_variable_type():
                columns.append(self.column(node))
                shape = seen[id(node)] = len(columns) - 1
                return shape
            if node.is_named_expression_type():
                return self._shape(node.expr, columns, constants, seen)
            if kind is RangedExpression:
                pairs = zip(pairwise(node.args), node.strict, strict=True)
                sides = [InequalityExpression(pair, strict) for pair, strict in pairs]
                return "and", *[self._shape(side, columns, constants, {}) for side in sides]
            is_comparison = kind is InequalityExpression
            operator = ("<" if node.strict else "<=") if is_comparison else node.getname()
            if operator not in _FUNCTIONS:
                raise UsageError(
                    f"gasblend cannot compute {operator}(), in {str(node)[:100]}. Write it with "
                    "arithmetic, Pyomo's own functions or Expr_if."
                )
        operands = [self._shape(operand, columns, constants, seen) for operand in node.args]
        shape = seen[id(node)] = (operator, *operands)
        return shape


def _is_constant(node: Expression) -> bool:
    return not hasattr(node, "is_potentially_variable") or not node.is_potentially_variable()


class Kernel(NamedTuple):
    """Functions of one term's variables and constants. The Hessian also takes a multiplier."""

    value: casadi.Function
    gradient: casadi.Function
    hessian: casadi.Function
    hessian_entries: tuple[list[int], list[int]]
    """The rows and columns of the upper triangle's nonzeros."""


@cache
def kernel(shape: Shape) -> Kernel:
    leaves = set(_leaves(shape))
    variables = casadi.SX.sym("v", sum(leaf >= 0 for leaf in leaves))
    constants = casadi.SX.sym("c", sum(leaf < 0 for leaf in leaves))
    multiplier = casadi.SX.sym("y")

    def build(part: Shape) -> casadi.SX:
        if not isinstance(part, tuple):
            return variables[part] if part >= 0 else constants[-part - 1]
        return _FUNCTIONS[part[0]](*map(build, part[1:]))

    value = build(shape)
    hessian, gradient = casadi.hessian(value, variables)
    upper = casadi.triu(hessian)
    second = multiplier * casadi.vertcat(*upper.nonzeros()) if upper.nnz() else casadi.SX(0, 1)
    inputs, options = [variables, constants], {"cse": True}
    return Kernel(
        casadi.Function("value", inputs, [casadi.densify(value)], options),
        casadi.Function("gradient", inputs, [casadi.densify(gradient)], options),
        casadi.Function("hessian", [*inputs, multiplier], [casadi.densify(second)], options),
        upper.sparsity().get_triplet(),
    )


def _leaves(shape: Shape) -> Iterator[int]:
    if not isinstance(shape, tuple):
        yield shape
    else:
        for operand in shape[1:]:
            yield from _leaves(operand)
