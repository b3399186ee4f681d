"""One step of a horizon as a Pyomo model: backward Euler, with each segment's gas mixed upwind.

The state before the step has variables of its own, which a horizon identifies with those of the
step before. Steps that differ only in their numbers share one model.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import pyomo.core as pyo
from pyomo.core.base.var import VarData

from gasblend.gas.gases import Blend
from gasblend.model.algebra import Algebra
from gasblend.model.components.pipe import Weymouth
from gasblend.model.components.short_pipe import Lossless
from gasblend.model.exact_form import ExactForm
from gasblend.model.formulation import Formulation, Stream
from gasblend.model.modes import Key
from gasblend.model.network import Arc, tracer_ranges
from gasblend.model.over_time.step import Cell, Step, ways
from gasblend.model.parameters import Place, number_at, substitute
from gasblend.model.problems import Problem
from gasblend.model.scaled_gas import Expression
from gasblend.model.workspace import Workspace
from gasblend.topology.graphs import Groups


class Link(NamedTuple):
    """A part of the state, before and after the step."""

    before: VarData
    after: VarData


class Period:
    """``varying`` has the places of the numbers that ``take`` may change."""

    def __init__(
        self, step: Step, varying: Sequence[Place], formulation: Formulation, problem: Problem
    ) -> None:
        self.pyomo, self.formulation = pyo.ConcreteModel(), formulation
        values = {at: number_at(step, place) for at, place in enumerate(varying)}
        self.pyomo.parameter = pyo.Param(list(values), initialize=values, mutable=True)
        self._parameters = {place: self.pyomo.parameter[at] for at, place in enumerate(varying)}
        self._step: Step = substitute(step, self._parameters)
        self.space = Workspace(self.pyomo, self._step.network)
        self.algebra = Algebra(self.space)
        self.links: dict[Hashable, Link] = {}
        self.parts: dict[tuple[int, int], VarData] = {}
        """By node and place in its blend, the parts that can vary."""
        self.sides: dict[Key, VarData] = {}
        """Of each two-way arc: to be held at the sign of its flow, or at 0 to leave that open."""
        self.width = self.space.variable("width", 0)
        """To be held at the flow over which an open sign is rounded off."""
        self._inflows: list[list[Stream]] = [[] for _ in step.network.nodes]
        self._outflows: list[list[Stream]] = [[] for _ in step.network.nodes]
        self._add_blends(step)
        self._add_edges()
        self._add_traders()
        energies = [self._add_cell(cell) for cell in self._step.cells]
        self._add_balances()
        self.energy = self._add_energy(energies)
        """What pipes and stores hold after the step, if it is the last of an open horizon."""
        objective = problem.objective(self.algebra)
        self.pyomo.objective = pyo.Objective(expr=objective, sense=pyo.maximize)

    @property
    def two_way_trades(self) -> list[tuple[VarData, VarData]]:
        """What each trader that can go either way takes, and what it gives. One must be 0."""
        taken, given = self.algebra.offtakes, self.algebra.injections
        return [(taken[key].stream.mass, given[key]) for key in taken if key in given]

    def take(self, step: Step) -> None:
        for place, parameter in self._parameters.items():
            parameter.value = number_at(step, place)

    def _link(self, name: Hashable, after: Expression) -> Expression:
        """Its value before the step."""
        self.links[name] = Link(self.space.variable("before", len(self.links)), after)
        return self.links[name].before

    def _add_blends(self, step: Step) -> None:
        """A part that no supply brings is a variable too, since its price needs a balance."""
        network = self.space.network
        ranges = [each[:2] for each in tracer_ranges(network.gases.pure)]
        passed = {end for way in ways(step.network.arcs) for end in way}
        passed |= {each.node for each in network.supplies if not each.is_idle}
        passed |= {each.node for each in network.consumers if not each.is_idle}
        passed |= {cell.node for cell in step.cells}
        for at, node in enumerate(network.nodes):
            blend: list[Expression] = list(map(float, network.gases.default))
            for place, ends in enumerate([(node.h2_min, node.h2_max), *ranges] * (at in passed)):
                variable = self.space.variable("blend", (node.id, place), *ends)
                blend[place] = self.parts[at, place] = variable
            self.algebra.fractions.append(blend[0])
            self.space.tracers.append(tuple(blend[1:]))

    def _add_edges(self) -> None:
        tied = Groups[int]()
        for arc in self.space.network.arcs:
            stream, magnitude = self.algebra.stream_from(arc.tail, 0.0), 0.0
            if not arc.is_idle:
                stream, magnitude = self._add_flow(arc)
            self.algebra.streams[arc.key] = stream
            is_level = isinstance(arc.law, Weymouth) and arc.law.lift is None
            if isinstance(arc.law, Lossless) or (arc.is_idle and is_level):
                arc = arc._replace(law=Lossless(not tied.join(*arc.ends)))
            arc.law.state(ExactForm(self.algebra, arc, stream, magnitude))

    def _add_flow(self, arc: Arc) -> tuple[Stream, Expression]:
        algebra = self.algebra
        flow = self.space.variable("flow", arc.key, arc.flow_min, arc.flow_max)
        algebra.flows[arc.key] = flow
        if arc.key not in self._step.two_way:
            along, known = algebra.stream_from(arc.tail, flow), len(self.space.definitions)
            stream = self.formulation.edge_stream(self.space, arc, flow, along.fraction)
            for variable, _ in self.space.definitions[known:]:
                variable.bounds = None, None  # They would take a share of the prices.
            return self._pass(*arc.ends, stream._replace(tracers=along.tracers)), flow
        side = self.sides[arc.key] = self.space.variable("side", arc.key)
        # A few widths from rest this is the flow's own size, so no hydrogen seeps upstream.
        square = flow**2
        rounded = pyo.sqrt(square + self.width**2 * pyo.exp(-square / self.width**2))
        is_open = 1 - side**2
        magnitude = side * flow + is_open * rounded
        self._pass(arc.tail, arc.head, algebra.stream_from(arc.tail, (magnitude + flow) / 2))
        self._pass(arc.head, arc.tail, algebra.stream_from(arc.head, (magnitude - flow) / 2))
        sign = side + is_open * flow / rounded
        ends = zip(algebra.blend(arc.tail), algebra.blend(arc.head), strict=True)
        fraction, *tracers = (a if a is b else (a + b + (a - b) * sign) / 2 for a, b in ends)
        return Stream(flow, fraction, None, tuple(tracers)), magnitude

    def _pass(self, tail: int, head: int, stream: Stream) -> Stream:
        self._outflows[tail].append(stream)
        self._inflows[head].append(stream)
        return stream

    def _add_traders(self) -> None:
        algebra, space = self.algebra, self.space
        for node, stream in algebra.add_supplies():
            self._inflows[node].append(stream)
        for node, stream in algebra.add_consumers(self.formulation):
            self._outflows[node].append(stream)
        for _, node, fuel in algebra.fuels:
            self._outflows[node].append(algebra.stream_from(node, fuel))

        def withdrawal(key: Key) -> Expression:
            taken = algebra.offtakes[key].stream.mass if key in algebra.offtakes else 0.0
            return taken - algebra.injections.get(key, 0.0)

        for key, most in self._step.ramps:
            amount = space.define("amount", key, withdrawal(key))
            change = amount - self._link(("amount", key), amount)
            space.constrain("ramp_max", key, -most, change, most)
        for key, low, high in self._step.inventories:
            held = space.variable("inventory", key, low, high)
            gain = held - self._link(("inventory", key), held)
            space.equate("inventory_balance", key, gain - withdrawal(key))

    def _add_cell(self, cell: Cell) -> Expression:
        """It gives out what it held, and takes what it then holds. Returns the energy of that."""
        algebra, node = self.algebra, cell.node
        square, blend = algebra.pressures[node], algebra.blend(node)
        old_square = self._link(("pressure", node), square)
        old = [self._link(("blend", node, place), part) for place, part in enumerate(blend)]
        held, released = self._content(cell, square, blend), self._content(cell, old_square, old)
        self._inflows[node].append(Stream(released, old[0], None, tuple(old[1:])))
        self._outflows[node].append(algebra.stream_from(node, held))
        return held * self.space.network.relative.calorific_value.at(blend)

    def _content(self, cell: Cell, square: VarData, blend: Blend) -> Expression:
        network = self.space.network
        pressure = network.nodes[cell.node].size ** 0.5 * pyo.sqrt(square)
        z = network.gases.compressibility(network.scales.pressure * pressure, blend)
        return cell.capacity * pressure / (z * network.relative.sound_speed_squared.at(blend))

    def _add_balances(self) -> None:
        space, nodes = self.space, self.space.network.nodes
        for node in (node for node, place in self.parts if not place):
            name, entering = nodes[node].id, self._inflows[node]
            blend = self.algebra.blend(node)
            first, second = self.formulation.balances(blend[0], entering, self._outflows[node])
            rows = [space.equate("balance", name, first), space.equate("h2_balance", name, second)]
            for place, part in enumerate(blend[1:], 1):
                mixed = sum(each.mass * (part - each.blend[place]) for each in entering)
                rows.append(space.equate("tracer_balance", (name, place), mixed))
            self.algebra.balances[node] = tuple(rows)
            for limit in nodes[node].quality:
                self.algebra.limit_quality(node, limit)

    def _add_energy(self, in_pipes: list[Expression]) -> VarData | None:
        if self._step.stored_energy is None:
            return None
        stores = zip(self._step.inventories, self._step.stored_energy, strict=True)
        in_stores = [value * self.links["inventory", each.key].after for each, value in stores]
        return self.space.define("energy_held", 0, sum(in_pipes) + sum(in_stores))
