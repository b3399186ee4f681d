"""Scales and starting points, estimated from the network."""

import math
import random
from collections.abc import Callable

import numpy as np

from gasblend.case.kinds import two_way_tables
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import State
from gasblend.gas.admissible import hydrogen_room
from gasblend.gas.electrolysis import most_injection
from gasblend.gas.gases import FixedBlend, gases_of
from gasblend.gas.quality import blend_at
from gasblend.model.algebra import Guess
from gasblend.model.components.compressor import CompressorLaw
from gasblend.model.components.regulator import StationLaw
from gasblend.model.loop_flows import balance_loops
from gasblend.model.modes import Key, optional_hydrogen
from gasblend.model.network import Arc, Network, Supply
from gasblend.model.scaled_gas import Scales
from gasblend.policy import POLICY


def choose_scales(case: Case) -> Scales:
    """The highest slack pressure, and a typical delivery that the network can carry."""
    junctions = [row for _, row in in_service(case, "junction")]
    slacks = [row.slack_pressure for row in junctions if row.slack_pressure]
    pressure = max(slacks or [row.p_max for row in junctions] or [1e5])
    gases = gases_of(case)
    energy = gases.calorific_value.natural_gas
    demands = [
        row.withdrawal_fixed
        or row.withdrawal_max
        or (row.energy_fixed or row.energy_max or 0) / energy
        for _, row in in_service(case, "delivery")
    ]
    demands += [row.withdrawal_max for t in two_way_tables() for _, row in in_service(case, t)]
    # A demand far beyond the widest pipe or all supply only stands for "as much as possible".
    widest = max((row.diameter for _, row in in_service(case, "pipe")), default=2.0)
    most = 0.05 * widest**2 * pressure / math.sqrt(gases.sound_speed_squared.natural_gas)
    if not (case.transfer or case.storage):
        # Optional hydrogen is left out, so that a case is scaled alike with it and without.
        optional = {name for _, name in optional_hydrogen(case)}
        receipts = (row for name, row in in_service(case, "receipt") if name not in optional)
        supplies = [most_injection(gases, row) for row in receipts]
        most = min(most, sum(math.inf if s is None else s for s in supplies) or most)
    demands = [min(demand, most) for demand in demands if demand > 0]
    return Scales(float(pressure), max(sum(demands) / len(demands), 1e-9) if demands else 1.0)


class Guesser:
    """Pushes demands upstream, splitting by conductance, then blends and pressures downstream."""

    def __init__(self, network: Network) -> None:
        self.network = network
        rank = {node: position for position, node in enumerate(network.order)}
        self.feeds: list[list[Arc]] = [[] for _ in network.nodes]
        self.returns: list[Arc] = []
        for arc in network.arcs:
            if not arc.is_idle:
                is_forward = rank[arc.tail] < rank[arc.head]
                (self.feeds[arc.head] if is_forward else self.returns).append(arc)
        self.supplies: list[list[Supply]] = [[] for _ in network.nodes]
        for supply in network.supplies:
            if not supply.is_idle:
                self.supplies[supply.node].append(supply)
        self.capacity, self.richest = self._capacities(), self._richest()

    def guess(self, load: float, hydrogen: float, rng: random.Random | None = None) -> Guess:
        """Deliveries at ``load`` of their caps, hydrogen sources at ``hydrogen`` of their room.

        With ``rng``, both are drawn anew for each component, and the splits vary too.
        """
        flows = {arc.key: max(arc.flow_min, 0.01) for arc in self.returns}
        needs = [0.0] * len(self.network.nodes)
        for consumer in self.network.consumers:
            if not consumer.is_idle:
                cap = consumer.flow_max or consumer.energy_max or math.inf
                share = load * rng.uniform(0.1, 1.9) if rng else load
                amount = share * min(cap, self.capacity[consumer.node], 1e3)
                flows[consumer.key] = max(amount, consumer.flow_min, consumer.energy_min)
                needs[consumer.node] += flows[consumer.key]
        # A hydrogen source's room depends on what arrives, which a first pass must show.
        self._push_upstream(list(needs), flows, rng)
        self._fractions(flows, lambda: float(rng.random() < hydrogen) if rng else hydrogen)
        self._push_upstream(list(needs), flows, rng)
        lift = 0.1
        if rng is None and len(needs) > POLICY.small:
            lift = self._balance_loops(flows)
        return Guess(self._pressures(flows, lift), self._blends(flows), flows)

    def _capacities(self) -> list[float]:
        """By node, more than could ever arrive."""
        nodes, capacity = self.network.nodes, [0.0] * len(self.network.nodes)
        for node in self.network.order:
            capacity[node] = sum(supply.flow_max or math.inf for supply in self.supplies[node])
            for arc in self.feeds[node]:
                room = nodes[arc.tail].pressure_squared_max - nodes[node].pressure_squared_min
                resistance = arc.law.typical_resistance
                most = math.sqrt(max(room, 1e-6) / resistance) if resistance else math.inf
                capacity[node] += min(most, capacity[arc.tail], arc.flow_max or math.inf)
        return capacity

    def _richest(self) -> list[float]:
        """By node, about the most hydrogen that its limits allow, and the quality downstream."""
        gases, mixing = self.network.gases, self.network.mixing
        most = [
            hydrogen_room(gases, node.quality, gases.default) if node.quality else 1.0
            for node in self.network.nodes
        ]
        for node in reversed(self.network.order):
            for arc in self.feeds[node]:
                most[arc.tail] = min(most[arc.tail], most[node])
        pairs = zip(most, mixing, strict=True)
        return [max(min(each.high, high), each.low) if each else 0.0 for high, each in pairs]

    def _is_rich(self, supply: Supply) -> bool:
        mixing = self.network.mixing[supply.node]
        return mixing is not None and supply.fraction > mixing.low

    def _push_upstream(
        self, needs: list[float], flows: dict[Key, float], rng: random.Random | None
    ) -> None:
        """Meet each node's need from its feeds and lean supplies; rich ones stay as they are."""
        for node in reversed(self.network.order):
            need = needs[node]
            carriers: list[tuple[Arc | Supply, float]] = []
            for arc in self.feeds[node]:
                conductance = (arc.law.typical_resistance + 1e-12) ** -0.5
                weight = min(conductance, self.capacity[arc.tail] + 1e-9)
                carriers.append((arc, weight * rng.uniform(0.2, 1) if rng else weight))
            bulk = sum(weight for _, weight in carriers) or 1.0
            for supply in self.supplies[node]:
                if self._is_rich(supply):
                    need -= flows.setdefault(supply.key, supply.flow_min)
                else:
                    carriers.append((supply, min(bulk, supply.flow_max or math.inf)))
            total = sum(weight for _, weight in carriers)
            for carrier, weight in carriers:
                flows[carrier.key] = max(need * weight / total, carrier.flow_min, 1e-9)
                if isinstance(carrier, Arc):
                    needs[carrier.tail] += flows[carrier.key]

    def _entering(
        self, node: int, flows: dict[Key, float], known: list[float], place: int
    ) -> tuple[float, float]:
        """The flow into a node, and the part at this ``place`` of the blend that it makes."""
        entering = [(flows[arc.key], known[arc.tail]) for arc in self.feeds[node]]
        entering += [(flows[each.key], each.blend[place]) for each in self.supplies[node]]
        mass = sum(flow for flow, _ in entering) or 1.0
        return mass, sum(flow * part for flow, part in entering) / mass

    def _blends(self, flows: dict[Key, float]) -> list[FixedBlend]:
        columns = [self._fractions(flows)]
        for place in range(1, self.network.gases.size):
            columns.append(tracers := [0.0] * len(self.network.nodes))
            for node in self.network.order:
                tracers[node] = self._entering(node, flows, tracers, place)[1]
        return list(zip(*columns, strict=True))

    def _fractions(
        self, flows: dict[Key, float], level: Callable[[], float] | None = None
    ) -> list[float]:
        """Of hydrogen. With ``level``, first fill each rich supply's room to that share."""
        fractions = [0.0] * len(self.network.nodes)
        for node in self.network.order:
            mixing = self.network.mixing[node]
            assert mixing is not None
            mass, mixed = self._entering(node, flows, fractions, 0)
            for supply in self.supplies[node]:
                if level and self._is_rich(supply) and supply.fraction > mixed:
                    high = self.richest[node]
                    target = mixing.low + (0.02 + 0.94 * level()) * (high - mixing.low)
                    rise = max(target - mixed, 0.02 * (high - mixed), 0.0)
                    room = 0.95 * ((supply.flow_max or math.inf) - supply.flow_min)
                    extra = min(mass * rise / (supply.fraction - mixed), room, 0.95 * mass)
                    flows[supply.key] += extra
                    mixed += extra * (supply.fraction - mixed) / mass
            fractions[node] = min(max(mixed, mixing.low), mixing.high)
        return fractions

    def _balance_loops(self, flows: dict[Key, float]) -> float:
        """In a deep mesh, splitting by conductance leaves more error than the solver can mend.

        Returns the rise in squared pressure that was assumed for compressors.
        """
        arcs = [arc for feeds in self.feeds for arc in feeds]
        estimate = np.array([max(flows[arc.key], 1e-6) for arc in arcs])
        resistances = np.array([arc.law.typical_resistance for arc in arcs])
        if not resistances.any():
            return 0.1
        drop = float(np.median((resistances * estimate**2)[resistances > 0]))
        ends = [(arc.tail, arc.head) for arc in arcs]
        (tails, heads), size = np.array(ends).T, len(self.network.nodes)
        balanced = balance_loops(
            ends,
            np.maximum(resistances, 1e-3 * drop / estimate**2 * (resistances == 0)),
            np.array([drop * arc.law.raises_pressure for arc in arcs]),
            estimate,
            (np.bincount(tails, estimate, size) - np.bincount(heads, estimate, size)).astype(float),
        )
        positive = np.maximum(balanced, 0.02 * estimate).tolist()
        flows.update(zip((arc.key for arc in arcs), positive, strict=True))
        return drop

    def _pressures(self, flows: dict[Key, float], lift: float) -> list[float]:
        nodes = self.network.nodes
        pressures = [min(max(1.0, n.pressure_squared_min), n.pressure_squared_max) for n in nodes]
        for node in self.network.order:
            if arcs := self.feeds[node]:
                arriving = sum(
                    _outlet(arc, pressures[arc.tail], flows[arc.key], lift) for arc in arcs
                )
                low, high = nodes[node].pressure_squared_min, nodes[node].pressure_squared_max
                pressures[node] = min(max(arriving / len(arcs), low + 0.05 * (high - low)), high)
        return pressures


def _outlet(arc: Arc, inlet: float, flow: float, lift: float) -> float:
    if isinstance(arc.law, CompressorLaw):
        least, most = arc.law.ratio_min * inlet, arc.law.ratio_max * inlet
        return min(max(inlet + lift, least), most)
    if isinstance(arc.law, StationLaw):
        return inlet * max(0.95 * arc.law.ratio_max, arc.law.ratio_min)
    return inlet - arc.law.typical_resistance * flow**2


def guess_from_state(network: Network, state: State) -> Guess:
    """A result's state, which may be of another configuration or of slightly other parameters."""
    rows = [state["junction"].get(node.id, {}) for node in network.nodes]
    pressure, flow = network.scales
    flows = {}
    for group in (network.arcs, network.supplies, network.consumers):
        for each in group:
            row = state.get(each.key[0], {}).get(each.key[1], {})
            amount = row.get("flow") or row.get("injection") or row.get("withdrawal") or 0.0
            flows[each.key] = abs(amount) / flow
    return Guess(
        [((row.get("pressure") or pressure) / pressure) ** 2 for row in rows],
        [blend_at(network.gases, row) for row in rows],
        flows,
    )
