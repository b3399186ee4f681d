"""A Pyomo model under construction."""

from collections.abc import Hashable
from typing import NamedTuple

import pyomo.core as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.indexed_component import IndexedComponent
from pyomo.core.base.var import VarData

from gasblend.model.network import Network
from gasblend.model.scaled_gas import Expression


class Substitution(NamedTuple):
    """``constraint`` holds whenever ``variable`` equals ``source``, and may be replaced by that.

    Without a source, the variable's bounds fix it. Without either, other rows imply it.
    """

    constraint: ConstraintData
    variable: VarData | None = None
    source: VarData | None = None


class Workspace:
    """Adds variables and constraints to indexed components, which are made on first use."""

    def __init__(self, pyomo: pyo.ConcreteModel, network: Network) -> None:
        self.pyomo = pyomo
        self.network = network
        self.definitions: list[tuple[VarData, Expression]] = []
        """Variables that follow from others, each with the expression that it equals."""
        self.estimates: list[tuple[VarData, Expression]] = []
        """Other auxiliary variables, each with an expression to start from."""
        self.substitutions: list[Substitution] = []
        self.tracers: list[tuple[Expression, ...]] = []
        """By node, the parts of its blend beside hydrogen."""
        self._components: dict[str, IndexedComponent] = {}

    def pressure_size(self, tail: int, head: int) -> float:
        """What an equation in the squared pressures of these nodes is divided by."""
        return min(self.network.nodes[tail].size, self.network.nodes[head].size)

    def variable(
        self, name: str, key: Hashable, low: Expression = None, high: Expression = None
    ) -> VarData:
        variable = self._component(name, pyo.Var, dense=False)[key]
        variable.lower, variable.upper = low, high
        return variable

    def constrain(
        self, name: str, key: Hashable, low: Expression, body: Expression, high: Expression
    ) -> ConstraintData:
        relation = body == high if low is high else (low, body, high)
        return self._component(name, pyo.Constraint).add(key, relation)

    def equate(self, name: str, key: Hashable, body: Expression) -> ConstraintData:
        """Require ``body`` to be zero."""
        return self._component(name, pyo.Constraint).add(key, body == 0)

    def define(
        self,
        name: str,
        key: Hashable,
        value: Expression,
        low: Expression = None,
        high: Expression = None,
    ) -> VarData:
        """A new variable that equals ``value``. Its bounds must follow from the other limits."""
        variable = self.variable(name, key, low, high)
        self.equate(f"{name}_definition", key, variable - value)
        self.definitions.append((variable, value))
        return variable

    def find(self, name: str, key: Hashable) -> VarData | ConstraintData | None:
        """Pyomo's own lookup would add what is missing."""
        is_there = key in self._components.get(name, ())
        return self._components[name][key] if is_there else None

    def start_auxiliaries(self) -> None:
        """Give the auxiliary variables the values that go with those of the others."""
        for variable, expression in self.estimates + self.definitions:
            variable.set_value(pyo.value(expression), skip_validation=True)

    @staticmethod
    def is_zero(parameter: Expression) -> bool:
        """Whether a parameter is 0 and will stay so, which allows leaving its term out."""
        return isinstance(parameter, float | int) and parameter == 0

    def _component(self, name: str, kind: type, **options: bool) -> IndexedComponent:
        if name not in self._components:
            self._components[name] = kind(pyo.Any, **options)
            self.pyomo.add_component(name, self._components[name])
        return self._components[name]
