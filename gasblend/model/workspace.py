"""A Pyomo model under construction."""

from __future__ import annotations

from typing import Any, NamedTuple

import pyomo.core as pyo
from pyomo.core.base.constraint import ConstraintData

from gasblend.model.network import Network, Property


class Substitution(NamedTuple):
    """``constraint`` holds whenever ``variable`` equals ``source``, and may be replaced by that.

    Without a source, the variable's bounds fix it.
    """

    constraint: Any
    variable: Any
    source: Any


class Workspace:
    """Adds variables and constraints to indexed components, which are made on first use."""

    def __init__(self, pyomo: Any, network: Network) -> None:
        self.pyomo = pyomo
        self.network = network
        self.definitions: list[tuple[Any, Any]] = []
        """Variables that follow from others, each with the expression that it equals."""
        self.estimates: list[tuple[Any, Any]] = []
        """Other auxiliary variables, each with an expression to start from."""
        self.substitutions: list[Substitution] = []
        base, increase = network.blend.calorific_value
        self.relative_calorific_value = Property(1.0, None if increase is None else increase / base)
        self.pressures: list[Any] = []
        """By node, the variable for its squared pressure, in units of the node's ``size``."""
        self.ratios: dict[Any, Any] = {}
        """By compressor, the variable for its squared ratio."""
        self._components: dict[str, Any] = {}

    def add_pressures(self) -> list[Any]:
        """By node, the squared pressure."""
        squares = []
        for node in self.network.nodes:
            limits = node.pressure_squared_min / node.size, node.pressure_squared_max / node.size
            self.pressures.append(self.variable("pressure_squared", node.id, *limits))
            squares.append(node.size * self.pressures[-1])
        return squares

    def pressure_values(self, squares: list[float]) -> list[tuple[Any, float]]:
        """Each pressure variable, with its value at these squared pressures."""
        parts = zip(self.pressures, squares, self.network.nodes, strict=True)
        return [(variable, square / node.size) for variable, square, node in parts]

    def pressure_size(self, tail: int, head: int) -> float:
        """What an equation in the squared pressures of these nodes is divided by."""
        return min(self.network.nodes[tail].size, self.network.nodes[head].size)

    def variable(self, name: str, key: Any, low: Any = None, high: Any = None) -> Any:
        variable = self._component(name, pyo.Var, dense=False)[key]
        variable.lower, variable.upper = low, high
        return variable

    def constrain(self, name: str, key: Any, low: Any, body: Any, high: Any) -> ConstraintData:
        relation = body == high if low is high else (low, body, high)
        return self._component(name, pyo.Constraint).add(key, relation)

    def equate(self, name: str, key: Any, body: Any) -> ConstraintData:
        """Require ``body`` to be zero."""
        return self._component(name, pyo.Constraint).add(key, body == 0)

    def define(self, name: str, key: Any, value: Any, low: Any = None, high: Any = None) -> Any:
        """A new variable that equals ``value``. Its bounds must follow from the other limits."""
        variable = self.variable(name, key, low, high)
        self.equate(f"{name}_definition", key, variable - value)
        self.definitions.append((variable, value))
        return variable

    def start_auxiliaries(self) -> None:
        """Give the auxiliary variables the values that go with those of the others."""
        for variable, expression in self.estimates + self.definitions:
            variable.set_value(pyo.value(expression), skip_validation=True)

    @staticmethod
    def is_zero(parameter: Any) -> bool:
        """Whether a parameter is 0 and will stay so, which allows leaving its term out."""
        return isinstance(parameter, float | int) and parameter == 0

    def _component(self, name: str, kind: Any, **options: Any) -> Any:
        if name not in self._components:
            self._components[name] = kind(pyo.Any, **options)
            self.pyomo.add_component(name, self._components[name])
        return self._components[name]
