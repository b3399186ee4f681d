"""A case as a Pyomo model."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType

import pyomo.core as pyo

from gasblend.case.findings import UsageError, did_you_mean
from gasblend.case.memory import paused_gc
from gasblend.case.records import Case
from gasblend.gas.quality import QUALITIES
from gasblend.model.algebra import Guess
from gasblend.model.builder import build_algebra
from gasblend.model.formulation import get_formulation
from gasblend.model.guess import Guesser, choose_scales
from gasblend.model.modes import Configuration, Key
from gasblend.model.parameters import Place, changed_numbers, substitute
from gasblend.model.prepare import prepare
from gasblend.model.problems import get_problem
from gasblend.model.scaled_gas import Expression, Scales
from gasblend.model.workspace import Workspace
from gasblend.options import DEFAULT_FORMULATION


class Model:
    """``pyomo`` is the ConcreteModel, whose variables are scaled.

    The methods named after quantities return expressions in the case's own units, for
    constraints of your own, whatever the formulation.
    """

    def __init__(
        self,
        case: Case,
        formulation: str = DEFAULT_FORMULATION,
        problem: str = "market",
        configuration: Configuration | None = None,
        scales: Scales | None = None,
        mutable: Mapping[Place, float] = MappingProxyType({}),
    ) -> None:
        self.case = case
        self.formulation_name, self.problem_name = formulation, problem
        self.formulation, self.problem = get_formulation(formulation), get_problem(problem)
        self.configuration = configuration or {}
        self.pyomo = pyo.ConcreteModel(name=case.name or "gasblend")
        with paused_gc():
            self.network = prepare(case, scales or choose_scales(case), self.configuration)
            values = dict(enumerate(mutable.values()))
            self.pyomo.parameter = pyo.Param(list(values), initialize=values, mutable=True)
            self._parameters = {place: self.pyomo.parameter[i] for i, place in enumerate(mutable)}
            space = Workspace(self.pyomo, substitute(self.network, self._parameters))
            self.algebra = build_algebra(space, self.formulation, self.problem)
        self.objective_scale = self.problem.worth(self.network) * self.network.scales.flow
        self.own_components = frozenset(self.pyomo.component_map())
        """The names of those that gasblend made."""
        self._objective = self.pyomo.objective, self.pyomo.objective.expr
        self._nodes = {node.id: position for position, node in enumerate(self.network.nodes)}

    @property
    def keeps_objective(self) -> bool:
        """Whether the objective is still that of the problem, and not the user's own."""
        objective, expression = self._objective
        is_in_force = objective.active and objective.parent_block() is self.pyomo
        return is_in_force and objective.expr is expression and objective.sense == pyo.maximize

    def pressure_squared(self, junction: str) -> Expression:
        """In Pa²."""
        scaled = self.algebra.pressures_squared[self._node(junction)]
        return self.network.scales.pressure**2 * scaled

    def pressure(self, junction: str) -> Expression:
        """In Pa, absolute."""
        scaled = self.algebra.pressures_squared[self._node(junction)]
        return self.network.scales.pressure * pyo.sqrt(scaled)

    def h2_fraction(self, junction: str) -> Expression:
        """The hydrogen at a junction, by mass."""
        return self.algebra.fractions[self._node(junction)]

    def quality(self, junction: str, name: str) -> Expression:
        """``wobbe_index``, ``calorific_value``, ``relative_density`` or ``h2_mole_fraction``."""
        if name not in QUALITIES:
            raise UsageError(f"There is no quality {name!r}. Known: {', '.join(QUALITIES)}.")
        return QUALITIES[name].of(self.network.gases, self.algebra.blend(self._node(junction)))

    def flow(self, edge: str, table: str = "pipe") -> Expression:
        """In kg/s, positive from ``fr_junction`` to ``to_junction``."""
        stream = self.algebra.streams.get(self._key(table, edge))
        if stream is None:
            return 0.0
        sign = next(arc.mode.sign for arc in self.network.arcs if arc.key == (table, edge))
        return sign * self.network.scales.flow * stream.mass

    def power(self, compressor: str) -> Expression:
        """In W."""
        return self.algebra.powers.get(self._key("compressor", compressor), 0.0)

    def injection(self, receipt: str) -> Expression:
        """In kg/s."""
        scaled = self.algebra.injections.get(self._key("receipt", receipt), 0.0)
        return self.network.scales.flow * scaled

    def withdrawal(self, delivery: str) -> Expression:
        """In kg/s."""
        offtake = self.algebra.offtakes.get(self._key("delivery", delivery))
        return 0.0 if offtake is None else self.network.scales.flow * offtake.stream.mass

    def energy(self, delivery: str) -> Expression:
        """What a delivery takes, in MJ/s."""
        offtake = self.algebra.offtakes.get(self._key("delivery", delivery))
        unit = self.network.scales.flow * self.network.gases.calorific_value.natural_gas
        return 0.0 if offtake is None else unit * offtake.energy

    def for_case(self, case: Case) -> Model:
        """This model with the numbers of another case, or a new one where that is impossible.

        A number that changes for the first time becomes a Pyomo parameter of a new model, so a
        sweep builds twice and then only sets parameters.
        """
        scales = self.network.scales
        network = prepare(case, scales, self.configuration)
        changes = changed_numbers(self.network, network)
        names = self.formulation_name, self.problem_name
        if changes is None or not 0.1 < choose_scales(case).flow / scales.flow < 10:
            return Model(case, *names, self.configuration)
        if not changes.keys() <= self._parameters.keys():
            kept = {place: each.value for place, each in self._parameters.items()}
            return Model(case, *names, self.configuration, scales, kept | changes)
        for place, value in changes.items():
            self._parameters[place].value = value
        self.case, self.network = case, network
        return self

    def start_at(self, guess: Guess | None = None) -> None:
        """Set every variable of the formulation; by default to half the demand."""
        guess = guess or Guesser(self.network).guess(0.5, 0.5)
        parts = {
            (node, place): part
            for node in self.network.order
            for place, part in enumerate(self.algebra.blend(node))
        }
        self.algebra.start_at(guess, parts, guess.flows)

    def _key(self, table: str, name: str) -> Key:
        rows = getattr(self.case, table)
        if name not in rows:
            raise UsageError(f"The case has no {table} {name!r}.{did_you_mean(name, rows)}")
        return table, name

    def _node(self, junction: str) -> int:
        if junction not in self._nodes:
            advice = did_you_mean(junction, self._nodes)
            raise UsageError(f"The case has no junction {junction!r} in service.{advice}")
        return self._nodes[junction]
