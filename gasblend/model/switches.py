"""A unit that has several modes, as conditions on its flow and pressures that can be lifted."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import pyomo.core as pyo

from gasblend.model.builder import Algebra
from gasblend.model.formulation import Stream
from gasblend.model.hydraulics import compression_power
from gasblend.model.modes import Key, Mode
from gasblend.model.network import Arc, Boost, FixedLoss, Lossless, Throttle
from gasblend.model.passages import Passage, signed_range


class Condition(NamedTuple):
    """``row`` holds an expression below ``miss``, which is at least 0 and is paid for."""

    row: Any
    miss: Any
    price: Any
    is_on_flow: bool


class Switch:
    """A mode is a set of conditions, so changing it leaves the model as it is.

    Every mode can be met at a price. So the solver can go on from where it was, and units that
    contradict each other show as misses.
    """

    def __init__(self, algebra: Algebra, key: Key, flow: Any) -> None:
        """``flow`` is signed as the unit is drawn, and None if it can carry nothing."""
        self.key, self._flow = key, flow
        self.conditions: dict[Hashable, Condition] = {}
        self.modes: dict[Mode, list[Hashable]] = {}
        """The conditions of each. A mode that passes gas either way is listed once."""
        self.drives: dict[Mode, Any] = {}
        """For each mode that compresses, a variable to hold at 1 in that mode and else at 0."""
        self._algebra, self._space = algebra, algebra.space

    def allow_trade(self, withdrawal: Any, injection: Any) -> None:
        """A transfer or a store does only one of the two."""
        self.modes[Mode.FORWARD] = [self._require("injection", injection, is_on_flow=True)]
        self.modes[Mode.REVERSE] = [self._require("withdrawal", withdrawal, is_on_flow=True)]

    def allow_edge(self, passage: Passage, unit: Any) -> None:
        arcs, whole = passage.arcs, passage.flow_range
        lossless = [arc for arc in arcs if isinstance(arc.law, Lossless)]
        if isinstance(law := arcs[0].law, FixedLoss) and whole[0] <= 0 <= whole[1]:
            # A search starts in the first mode, which must not depend on how the edge is drawn.
            tail, head = arcs[0].ends
            play = self._falls(tail, head, law.drop, 1), self._falls(head, tail, law.drop, 1)
            self.modes[Mode.AT_REST] = [*self._flow_within(whole, 0.0, 0.0), *play]
        for arc in arcs:
            if arc not in lossless[1:]:
                flows = self._flow_within(
                    whole, *signed_range(lossless if arc in lossless else [arc])
                )
                self.modes[arc.mode] = [*flows, *self._pressure_conditions(arc, unit)]
        if passage.may_close:
            self.modes[Mode.CLOSED] = list(self._flow_within(whole, 0.0, 0.0))

    def _flow_within(
        self, whole: tuple[float, float], low: float, high: float
    ) -> Iterator[Hashable]:
        if self._flow is not None and low > whole[0]:
            yield self._require(("flow above", low), low - self._flow, is_on_flow=True)
        if self._flow is not None and high < whole[1]:
            yield self._require(("flow below", high), self._flow - high, is_on_flow=True)

    def _pressure_conditions(self, arc: Arc, unit: Any) -> Iterator[Hashable]:
        law, tail, head = arc.law, arc.tail, arc.head
        if isinstance(law, FixedLoss):
            yield from (self._falls(tail, head, law.drop, side) for side in (1, -1))
            return
        if not isinstance(law, Boost | Throttle):
            yield from (self._at_most(head, tail, 1.0), self._at_most(tail, head, 1.0))
            return
        yield self._at_most(head, tail, law.ratio_squared_max)
        if law.ratio_squared_min > 0:
            yield self._at_most(tail, head, 1 / law.ratio_squared_min)
        network, squares = self._space.network, self._algebra.pressures_squared
        inlet, outlet = network.nodes[tail], network.nodes[head]
        least = ((unit.inlet_p_min or 0) / network.scales.pressure) ** 2
        if least > inlet.pressure_squared_min:
            yield self._require(("inlet", tail), (least - squares[tail]) / inlet.size)
        most = ((unit.outlet_p_max or math.inf) / network.scales.pressure) ** 2
        if most < outlet.pressure_squared_max:
            yield self._require(("outlet", head), (squares[head] - most) / outlet.size)
        if isinstance(law, Boost) and self._flow is not None:
            yield from self._add_power(arc, law)

    def _add_power(self, arc: Arc, law: Boost) -> Iterator[Hashable]:
        algebra, network = self._algebra, self._space.network
        stream = Stream(arc.mode.sign * self._flow, algebra.fractions[arc.tail])
        ratio = algebra.pressures_squared[arc.head] / algebra.pressures_squared[arc.tail]
        power = compression_power(network, stream, ratio)
        drive = self.drives[arc.mode] = self._space.variable("drive", (*self.key, arc.mode.value))
        algebra.powers[self.key] = algebra.powers.get(self.key, 0.0) + drive * power
        if law.power_max is not None:
            excess = (power - law.power_max) / network.compression.work
            yield self._require(("power", arc.tail), excess)

    def _at_most(self, node: int, other: int, factor: float) -> Hashable:
        squares, size = self._algebra.pressures_squared, self._space.pressure_size(node, other)
        excess = (squares[node] - factor * squares[other]) / size
        return self._require(("ratio", node, factor), excess)

    def _falls(self, tail: int, head: int, drop: float, side: int) -> Hashable:
        """By at most ``drop`` if ``side`` is 1, and by at least that if it is -1."""
        squares, size = self._algebra.pressures_squared, self._space.pressure_size(tail, head)
        excess = pyo.sqrt(squares[tail]) - pyo.sqrt(squares[head]) - drop
        return self._require(("drop", tail, side), side / math.sqrt(size) * excess)

    def _require(self, name: Hashable, excess: Any, is_on_flow: bool = False) -> Hashable:
        if name not in self.conditions:
            space, label = self._space, (*self.key, len(self.conditions))
            miss, price = space.variable("miss", label, 0.0), space.variable("price", label)
            row = space.constrain("condition", label, None, excess - miss, 0)
            self.conditions[name] = Condition(row, miss, price, is_on_flow)
        return name
