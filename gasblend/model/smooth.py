"""The smooth model, in which flows have a sign and units can change their mode.

Where a flow turns, the blend at its ends has a kink and the weight of its gas a jump. Both are
rounded off over flows of about ``smoothing``, and the exact equations are the limit at 0.
"""

import math
import operator
from collections.abc import Collection
from statistics import fmean

import pyomo.core as pyo
from pyomo.core.base.var import VarData

from gasblend.case.memory import paused_gc
from gasblend.case.records import Case
from gasblend.model.algebra import Algebra, Guess
from gasblend.model.components.pipe import Weymouth
from gasblend.model.components.short_pipe import Lossless
from gasblend.model.exact_form import ExactForm
from gasblend.model.formulation import Stream
from gasblend.model.formulations.inflow import Inflow
from gasblend.model.guess import choose_scales
from gasblend.model.modes import Key
from gasblend.model.network import MARGIN, Arc, tracer_ranges
from gasblend.model.open_network import Passage, open_network
from gasblend.model.problems import get_problem
from gasblend.model.scaled_gas import Expression
from gasblend.model.switches import Switch
from gasblend.model.workspace import Workspace
from gasblend.model.zones import blend_zones
from gasblend.topology.graphs import Groups

WIDEST = 30.0
"""The most by which buoyancy widens the rounding of a pipe's weight."""


class SmoothModel:
    """``smoothing`` and ``rounding`` are parameters, in units of a typical delivery nearby."""

    def __init__(
        self, case: Case, problem: str, withheld: Collection[Key] = (), is_averaged: bool = False
    ) -> None:
        self.case, self.withheld = case, withheld
        self.pyomo = pyo.ConcreteModel()
        self.switches: dict[Key, Switch] = {}
        self.blends: dict[tuple[int, int], VarData] = {}
        """By the first node of each zone, and the place in its blend of a part that can vary."""
        self.memories: dict[tuple[int, int], VarData] = {}
        """The value that each of those keeps while next to nothing enters."""
        with paused_gc():
            opened = open_network(case, choose_scales(case), withheld, is_averaged)
            self.network, self.passages, steps, self.flow_sizes = opened
            self.space = Workspace(self.pyomo, self.network)
            self.algebra = Algebra(self.space)
            self.flows = self.algebra.flows
            """By edge that can carry gas, as it is drawn."""
            self.smoothing = self.pyomo.smoothing = pyo.Param(initialize=0.1, mutable=True)
            self.rounding = self.pyomo.rounding = pyo.Param(initialize=0.1, mutable=True)
            self._inflows: list[list[Stream]] = [[] for _ in self.network.nodes]
            self._net_inflows: list[list[Expression]] = [[] for _ in self.network.nodes]
            self._add_blends(steps)
            self._add_edges()
            self._add_traders()
            self._add_balances()
            self._add_objective(problem)

    def start_at(self, guess: Guess) -> None:
        """The guess's flows are signed."""
        injected = {
            key: flow if key[0] == "receipt" else -flow for key, flow in guess.flows.items()
        }
        self.algebra.start_at(guess, self.blends, injected)

    def point(self) -> Guess:
        """The variables' values. A transfer or a store that injects has a negative flow."""
        algebra = self.algebra
        flows = {key: flow.value for key, flow in self.flows.items()}
        flows |= {key: pyo.value(each.stream.mass) for key, each in algebra.offtakes.items()}
        for key, injection in algebra.injections.items():
            flows[key] = flows.get(key, 0.0) + injection.value * (1 if key[0] == "receipt" else -1)
        squares = zip(algebra.pressures, self.network.nodes, strict=True)
        pressures = [variable.value * node.size for variable, node in squares]
        return Guess(pressures, algebra.blend_values(), flows)

    def _add_blends(self, steps: list[tuple[int, int]]) -> None:
        network, space, algebra = self.network, self.space, self.algebra
        supplies = [each for each in network.supplies if not each.is_idle]
        offered = {each.blend for each in supplies} or {network.gases.default}
        self.usual_blend = tuple(fmean(parts) for parts in zip(*sorted(offered), strict=True))
        varying = [at for at, parts in enumerate(zip(*offered, strict=True)) if len(set(parts)) > 1]
        blends: list[tuple[Expression, ...]] = [min(offered)] * len(network.nodes)
        zones = blend_zones(network, steps, supplies) if varying else {}
        ranges, made = [each[:2] for each in tracer_ranges(offered)], {}
        for node, zone in sorted(zones.items()):
            if zone.root not in made:
                low = -MARGIN if zone.h2_min is None else zone.h2_min
                high = 1 + MARGIN if zone.h2_max is None else zone.h2_max
                parts, bounds = list(min(offered)), [(low, high), *ranges]
                for key in ((zone.root, place) for place in varying):
                    parts[key[1]] = self.blends[key] = space.variable("blend", key, *bounds[key[1]])
                    self.memories[key] = space.variable("memory", key)
                made[zone.root] = tuple(parts)
            blends[node] = made[zone.root]
        algebra.fractions, space.tracers = [b[0] for b in blends], [b[1:] for b in blends]
        self._zones = zones

    def _add_edges(self) -> None:
        tied, resting = Groups[int](), Groups[int]()
        for key, passage in self.passages.items():
            arc = passage.arcs[0]._replace(is_idle=passage.is_idle)
            stream, magnitude = self.algebra.stream_from(arc.tail, 0.0), 0.0
            if not passage.is_idle:
                stream, magnitude = self._add_flow(passage)
            if passage.is_switched:
                if not (passage.is_idle and passage.may_close):
                    self.switches[key] = Switch(self.algebra, key, self.flows.get(key))
                    self.switches[key].allow_edge(passage)
                continue
            if isinstance(arc.law, Weymouth) and (arc.law.lift or not arc.is_idle):
                if arc.is_idle and not resting.join(*arc.ends):
                    continue  # Round a loop of still gas, its law follows from the others.
            elif arc.law.is_passive:
                arc = arc._replace(law=Lossless(not tied.join(*arc.ends)))
            arc.law.state(ExactForm(self.algebra, arc, stream, magnitude))

    def _add_flow(self, passage: Passage) -> tuple[Stream, Expression]:
        """The stream along the passage's first arc, and its size."""
        arc, (low, high) = passage.arcs[0], passage.flow_range
        self.flows[arc.key] = self.space.variable("flow", arc.key, low, high)
        flow = arc.mode.sign * self.flows[arc.key]
        self._net_inflows[arc.tail].append(-flow)
        self._net_inflows[arc.head].append(flow)
        along = self.algebra.stream_from(arc.tail, flow)
        start, end = along.blend, self.algebra.blend(arc.head)
        if not low < 0 < high:
            self._inflows[arc.head].append(along)
            return along, flow
        size, square = self.flow_sizes[arc.tail], flow * flow
        magnitude = pyo.sqrt(square + (size * self.rounding) ** 2)
        if all(map(operator.is_, start, end)):
            return along, magnitude
        # This is 0 without flow. Otherwise hydrogen would seep through still gas, and stir it.
        turnover = square / pyo.sqrt(square + (size * self.smoothing) ** 2)
        self._inflows[arc.head].append(along._replace(mass=(turnover + flow) / 2))
        self._inflows[arc.tail].append(self.algebra.stream_from(arc.head, (turnover - flow) / 2))
        side = flow / pyo.sqrt(square + (self._width(arc) * self.smoothing) ** 2)
        hydrogen = ((start[0] + end[0]) * flow + (start[0] - end[0]) * turnover) / 2
        fraction, *tracers = (
            a if a is b else (a + b + (a - b) * side) / 2 for a, b in zip(start, end, strict=True)
        )
        return Stream(flow, fraction, hydrogen, tuple(tracers)), magnitude

    def _width(self, arc: Arc) -> float:
        """The weight of a pipe's gas is rounded off over the flow that buoyancy can drive."""
        size, law = self.flow_sizes[arc.tail], arc.law
        if not (isinstance(law, Weymouth) and law.lift):
            return size
        # A blend at the usual limit is a fifth lighter, and the pressure is below its own limit.
        buoyancy = 0.1 * abs(law.lift) * self.network.nodes[arc.tail].pressure_squared_max
        driven = math.sqrt(buoyancy / (arc.law.typical_resistance or math.inf))
        return 3 * min(max(driven, size), WIDEST * size)

    def _add_traders(self) -> None:
        algebra = self.algebra
        for node, stream in algebra.add_supplies():
            self._inflows[node].append(stream)
            self._net_inflows[node].append(stream.mass)
        for node, stream in algebra.add_consumers(Inflow()):
            self._net_inflows[node].append(-stream.mass)
        for _, node, fuel in algebra.fuels:
            self._net_inflows[node].append(-fuel)
        for key in (each for each in algebra.offtakes if each in algebra.injections):
            self.switches[key] = Switch(algebra, key, None)
            self.switches[key].allow_trade(
                algebra.offtakes[key].stream.mass, algebra.injections[key]
            )

    def _add_balances(self) -> None:
        for node, flows in enumerate(self._net_inflows):
            if flows:
                self.space.equate("balance", node, sum(flows))
        for (node, place), part in self.blends.items():
            entering = [(self.flow_sizes[node] * self.smoothing, self.memories[node, place])]
            entering += [(each.mass, each.blend[place]) for each in self._inflows[node]]
            mixed = sum(mass * (part - other) for mass, other in entering if other is not part)
            self.space.equate("blend_balance", (node, place), mixed)
        for node, zone in self._zones.items():
            # Still gas need meet no limit.
            for limit in zone.quality if zone.root == node and self._net_inflows[node] else ():
                self.algebra.limit_quality(node, limit)

    def _add_objective(self, name: str) -> None:
        problem = get_problem(name)
        self.objective_scale = problem.worth(self.network) * self.network.scales.flow
        conditions = (c for switch in self.switches.values() for c in switch.conditions.values())
        penalty = self.objective_scale * sum(each.price * each.miss for each in conditions)
        objective = problem.objective(self.algebra) - penalty
        self.pyomo.objective = pyo.Objective(expr=objective, sense=pyo.maximize)
