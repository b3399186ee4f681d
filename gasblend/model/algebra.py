"""The Pyomo objects that the exact and the smooth model both have."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData

from gasblend.gas.admissible import QualityLimit
from gasblend.gas.gases import FixedBlend
from gasblend.gas.quality import QUALITIES
from gasblend.model.formulation import Formulation, Offtake, Stream
from gasblend.model.modes import Key
from gasblend.model.network import Arc
from gasblend.model.scaled_gas import Expression
from gasblend.model.workspace import Workspace


class Guess(NamedTuple):
    """A scaled point: lists by node, and the mass flow of each component that can carry gas."""

    pressures_squared: list[float]
    blends: list[FixedBlend]
    flows: dict[Key, float]


class Algebra:
    """Lists are by node, and dicts by component."""

    def __init__(self, space: Workspace) -> None:
        self.space, nodes = space, space.network.nodes
        self.pressures: list[VarData] = [
            space.variable(
                "pressure_squared",
                n.id,
                n.pressure_squared_min / n.size,
                n.pressure_squared_max / n.size,
            )
            for n in nodes
        ]
        """Squared, and in units of the node's ``size``."""
        self.pressures_squared = [n.size * p for n, p in zip(nodes, self.pressures, strict=True)]
        self.fractions: list[Expression] = []
        """A number where the blend is known, or no gas can pass."""
        self.flows: dict[Key, VarData] = {}
        self.streams: dict[Key, Stream] = {}
        self.ratios: dict[Key, tuple[Arc, VarData]] = {}
        self.powers: dict[Key, Expression] = {}
        """In watts, at the shafts."""
        self.bought: list[Expression] = []
        """The watts that drivers take from outside."""
        self.fuels: list[tuple[Key, int, Expression]] = []
        """The others, each with the node that it takes its fuel from, and that flow."""
        self.injections: dict[Key, VarData] = {}
        self.offtakes: dict[Key, Offtake] = {}
        self.balances: dict[int, tuple[ConstraintData, ...]] = {}
        """The formulation's two, and one for each tracer."""

    def blend(self, node: int) -> tuple[Expression, ...]:
        return self.fractions[node], *self.space.tracers[node]

    def blend_values(self) -> list[FixedBlend]:
        blends = map(self.blend, range(len(self.fractions)))
        return [tuple(p if isinstance(p, float) else p.value for p in each) for each in blends]

    def stream_from(self, node: int, mass: Expression) -> Stream:
        return Stream(mass, self.fractions[node], None, self.space.tracers[node])

    def limit_quality(self, node: int, limit: QualityLimit) -> ConstraintData:
        space, (of, usual) = self.space, QUALITIES[limit.quantity]
        quality, bound = of(space.network.gases, self.blend(node)) / usual, limit.value / usual
        low, high = (None, bound) if limit.side > 0 else (bound, None)
        return space.constrain(limit.field, space.network.nodes[node].id, low, quality, high)

    def add_supplies(self) -> Iterator[tuple[int, Stream]]:
        for each in self.space.network.supplies:
            if not each.is_idle:
                amount = self.space.variable("injection", each.key, each.flow_min, each.flow_max)
                self.injections[each.key] = amount
                yield each.node, Stream(amount, each.fraction, None, each.blend[1:])

    def add_consumers(self, formulation: Formulation) -> Iterator[tuple[int, Stream]]:
        for each in self.space.network.consumers:
            if not each.is_idle:
                offtake = formulation.offtake(self.space, each, self.fractions[each.node])
                self.offtakes[each.key] = offtake
                yield each.node, offtake.stream

    def start_at(
        self, guess: Guess, parts: Mapping[tuple[int, int], VarData], injected: Mapping[Key, float]
    ) -> None:
        """``parts`` is by node and place in its blend. Flows that are not named start at 0."""
        network, (squares, blends, flows) = self.space.network, guess
        values = [(p, squares[i] / network.nodes[i].size) for i, p in enumerate(self.pressures)]
        values += [(part, blends[node][place]) for (node, place), part in parts.items()]
        values += [(flow, flows.get(key, 0.0)) for key, flow in self.flows.items()]
        values += [(amount, injected.get(key, 0.0)) for key, amount in self.injections.items()]
        values += [(ratio, squares[a.head] / squares[a.tail]) for a, ratio in self.ratios.values()]
        for each in network.consumers:
            if not each.is_idle:
                amount = flows.get(each.key, 0.0)
                values.append(self.offtakes[each.key].start(network, amount, blends[each.node]))
        for variable, value in values:
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)
        self.space.start_auxiliaries()
