"""An edge's law as plain equations and inequalities."""

from collections.abc import Callable

import pyomo.core as pyo

from gasblend.model.algebra import Algebra
from gasblend.model.components.pipe import add_weymouth
from gasblend.model.formulation import Stream
from gasblend.model.law import Form, Law
from gasblend.model.network import Arc
from gasblend.model.scaled_gas import Expression, Property
from gasblend.model.workspace import Substitution


class ExactForm(Form):
    def __init__(self, algebra: Algebra, arc: Arc, stream: Stream, magnitude: Expression) -> None:
        """``magnitude`` is the size of the stream's flow, which in the smooth model has a sign."""
        self.algebra, self.arc, self.stream, self.magnitude = algebra, arc, stream, magnitude
        self.space, network = algebra.space, algebra.space.network
        self.blend, self.compression = network.blend, network.compression
        self.inlet, self.outlet = (algebra.pressures_squared[node] for node in arc.ends)
        self.size = self.space.pressure_size(*arc.ends)

    def equate_pressures(self) -> None:
        arc, nodes, pressures = self.arc, self.space.network.nodes, self.algebra.pressures
        same = self.space.equate("same_pressure", arc.key, (self.inlet - self.outlet) / self.size)
        if nodes[arc.tail].tier == nodes[arc.head].tier:
            self.space.substitutions.append(
                Substitution(same, pressures[arc.head], pressures[arc.tail])
            )

    def limit_ratio(self, low: float, high: float) -> None:
        most, least = ((self.outlet - ratio * self.inlet) / self.size for ratio in (high, low))
        self.space.constrain("reduction_max", self.arc.key, None, most, 0)
        if not self.space.is_zero(low):
            self.space.constrain("reduction_min", self.arc.key, 0, least, None)

    def limit_pressures(self, inlet_min: float, outlet_max: float | None) -> None:
        """They are among the bounds of the nodes already."""

    def lose_pressure(self, drop: float) -> None:
        least, loss = (
            -drop if self.arc.is_idle else drop,
            pyo.sqrt(self.inlet) - pyo.sqrt(self.outlet),
        )
        self.space.constrain("fixed_loss", self.arc.key, least, loss, drop)

    def compress(
        self, low: float, high: float, work: Callable[[Expression], Expression], most: float | None
    ) -> None:
        key, unit = self.arc.key, self.compression.work
        ratio = self.space.variable("c_ratio_squared", key, low, high)
        self.algebra.ratios[key] = self.arc, ratio
        self.space.equate("compressor_law", key, (self.outlet - ratio * self.inlet) / self.size)
        if not self.arc.is_idle:
            power = self.stream.mass * work(ratio)
            self.algebra.powers[key] = unit * power
            if most is not None:
                self.space.constrain("power_limit", key, None, power, most / unit)

    def carried(self, quantity: Property, over: Property | None = None) -> Expression:
        value = quantity.at(self.stream.fraction)
        return value if over is None else value / over.at(self.stream.fraction)

    def resist(self, law: Law) -> None:
        add_weymouth(self.space, self.arc, self.stream, self.magnitude, self.inlet, self.outlet)
