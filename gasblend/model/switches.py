"""A unit that has several modes, as conditions on its flow and pressures that can be lifted."""

import math
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

import pyomo.core as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData

from gasblend.model.algebra import Algebra
from gasblend.model.components.loss_resistor import FixedLoss
from gasblend.model.components.short_pipe import Lossless
from gasblend.model.exact_form import ExactForm
from gasblend.model.law import Drive, Form
from gasblend.model.modes import Key, Mode
from gasblend.model.network import Arc
from gasblend.model.open_network import Passage, signed_range
from gasblend.model.scaled_gas import Expression


class Condition(NamedTuple):
    """``row`` holds an expression below ``miss``, which is at least 0 and is paid for."""

    row: ConstraintData
    miss: VarData
    price: VarData
    is_on_flow: bool


class Switch:
    """A mode is a set of conditions, so changing it leaves the model as it is.

    Every mode can be met at a price. So the solver can go on from where it was, and units that
    contradict each other show as misses.
    """

    def __init__(self, algebra: Algebra, key: Key, flow: VarData | None) -> None:
        """``flow`` is signed as the unit is drawn, and None if it can carry nothing."""
        self.key, self.flow = key, flow
        self.conditions: dict[Hashable, Condition] = {}
        self.modes: dict[Mode, list[Hashable]] = {}
        """The conditions of each. A mode that passes gas either way is listed once."""
        self.drives: dict[Mode, VarData] = {}
        """For each mode that compresses, a variable to hold at 1 in that mode and else at 0."""
        self.algebra, self._space = algebra, algebra.space

    def allow_trade(self, withdrawal: Expression, injection: Expression) -> None:
        """A transfer or a store does only one of the two."""
        self.modes[Mode.FORWARD] = [self.require("injection", injection, is_on_flow=True)]
        self.modes[Mode.REVERSE] = [self.require("withdrawal", withdrawal, is_on_flow=True)]

    def allow_edge(self, passage: Passage) -> None:
        arcs, whole = passage.arcs, passage.flow_range
        lossless = [arc for arc in arcs if isinstance(arc.law, Lossless)]
        if isinstance(law := arcs[0].law, FixedLoss) and whole[0] <= 0 <= whole[1]:
            # A search starts in the first mode, which must not depend on how the edge is drawn.
            tail, head = arcs[0].ends
            play = self.falls(tail, head, law.drop, 1), self.falls(head, tail, law.drop, 1)
            self.modes[Mode.AT_REST] = [*self._flow_within(whole, 0.0, 0.0), *play]
        for arc in arcs:
            if arc not in lossless[1:]:
                flows = signed_range(lossless if arc in lossless else [arc])
                self.modes[arc.mode] = list(self._flow_within(whole, *flows))
                arc.law.state(SwitchedForm(self, arc))
        if passage.may_close:
            self.modes[Mode.CLOSED] = list(self._flow_within(whole, 0.0, 0.0))

    def _flow_within(
        self, whole: tuple[float, float], low: float, high: float
    ) -> Iterator[Hashable]:
        if self.flow is not None and low > whole[0]:
            yield self.require(("flow above", low), low - self.flow, is_on_flow=True)
        if self.flow is not None and high < whole[1]:
            yield self.require(("flow below", high), self.flow - high, is_on_flow=True)

    def falls(self, tail: int, head: int, drop: float, side: int) -> Hashable:
        """By at most ``drop`` if ``side`` is 1, and by at least that if it is -1."""
        squares, size = self.algebra.pressures_squared, self._space.pressure_size(tail, head)
        excess = pyo.sqrt(squares[tail]) - pyo.sqrt(squares[head]) - drop
        return self.require(("drop", tail, side), side / math.sqrt(size) * excess)

    def require(self, name: Hashable, excess: Expression, is_on_flow: bool = False) -> Hashable:
        if name not in self.conditions:
            space, label = self._space, (*self.key, len(self.conditions))
            miss, price = space.variable("miss", label, 0.0), space.variable("price", label)
            row = space.constrain("condition", label, None, excess - miss, 0)
            self.conditions[name] = Condition(row, miss, price, is_on_flow)
        return name


class SwitchedForm(ExactForm):
    """It adds what a law states to the conditions of the arc's mode."""

    equate_pressures, resist = Form.equate_pressures, Form.resist

    def __init__(self, switch: Switch, arc: Arc) -> None:
        flow = 0.0 if switch.flow is None else arc.mode.sign * switch.flow
        super().__init__(switch.algebra, arc, switch.algebra.stream_from(arc.tail, flow), flow)
        self._switch, self._conditions = switch, switch.modes[arc.mode]

    def _require(self, name: Hashable, excess: Expression) -> None:
        self._conditions.append(self._switch.require(name, excess))

    def limit_ratio(self, low: float, high: float) -> None:
        self._require(("ratio", self.arc.head, high), (self.outlet - high * self.inlet) / self.size)
        if low > 0:
            excess = (self.inlet - 1 / low * self.outlet) / self.size
            self._require(("ratio", self.arc.tail, 1 / low), excess)

    def limit_pressures(self, inlet_min: float, outlet_max: float | None) -> None:
        inlet, outlet = (self.space.network.nodes[node] for node in self.arc.ends)
        if inlet_min > inlet.pressure_squared_min:
            self._require(("inlet", self.arc.tail), (inlet_min - self.inlet) / inlet.size)
        if outlet_max is not None and outlet_max < outlet.pressure_squared_max:
            self._require(("outlet", self.arc.head), (self.outlet - outlet_max) / outlet.size)

    def lose_pressure(self, drop: float) -> None:
        self._conditions += (self._switch.falls(*self.arc.ends, drop, side) for side in (1, -1))

    def compress(
        self, low: float, high: float, head: Callable[[Expression], Expression], drive: Drive
    ) -> None:
        self.limit_ratio(low, high)
        if self._switch.flow is None:
            return
        key, mode = self.arc[:2]
        is_on = self._switch.drives[mode] = self.space.variable("drive", (*key, mode.value))
        for name, value, most in self.run(head(self.outlet / self.inlet), drive, is_on):
            self._require((name, self.arc.tail), value - most)
