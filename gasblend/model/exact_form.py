"""An edge's law as plain equations and inequalities."""

from collections.abc import Callable, Iterator

import pyomo.core as pyo

from gasblend.gas.gases import Property
from gasblend.model.algebra import Algebra
from gasblend.model.components.pipe import add_weymouth
from gasblend.model.formulation import Stream
from gasblend.model.law import Drive, Form
from gasblend.model.network import Arc
from gasblend.model.scaled_gas import Expression
from gasblend.model.workspace import Substitution


class ExactForm(Form):
    def __init__(self, algebra: Algebra, arc: Arc, stream: Stream, magnitude: Expression) -> None:
        """``magnitude`` is the size of the stream's flow, which in the smooth model has a sign."""
        self.algebra, self.arc, self.stream, self.magnitude = algebra, arc, stream, magnitude
        self.space, network = algebra.space, algebra.space.network
        self.gases, self.compression = network.gases, network.compression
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
        self, low: float, high: float, head: Callable[[Expression], Expression], drive: Drive
    ) -> None:
        key = self.arc.key
        ratio = self.space.variable("c_ratio_squared", key, low, high)
        self.algebra.ratios[key] = self.arc, ratio
        self.space.equate("compressor_law", key, (self.outlet - ratio * self.inlet) / self.size)
        if not self.arc.is_idle:
            for name, value, most in self.run(head(ratio), drive):
                self.space.constrain(name, key, None, value, most)

    def run(
        self, head: Expression, drive: Drive, is_on: Expression = 1
    ) -> Iterator[tuple[str, Expression, float]]:
        """Book the power and the fuel, and list the drive's limits beside what each holds."""
        algebra, key, unit = self.algebra, self.arc.key, self.compression.work
        power = self.stream.mass * head / drive.efficiency
        shaft = unit * (is_on * power)
        algebra.powers[key] = algebra.powers.get(key, 0) + shaft
        if drive.burns_gas:
            energy = 1e6 * self.space.network.scales.flow * self.carried(self.gases.calorific_value)
            algebra.fuels.append((key, self.arc.tail, shaft / drive.driver_efficiency / energy))
        else:
            algebra.bought.append(shaft / drive.driver_efficiency)
        if drive.power_max is not None:
            yield "power_limit", power, drive.power_max / unit
        if drive.head_max is not None:
            yield "head_limit", head, drive.head_max

    def inlet_compressibility(self) -> Expression:
        pressure = self.space.network.scales.pressure * pyo.sqrt(self.inlet)
        return self.gases.compressibility(pressure, self.stream.blend)

    def carried(self, quantity: Property, over: Property | None = None) -> Expression:
        value = quantity.at(self.stream.blend)
        return value if over is None else value / over.at(self.stream.blend)

    def resist(self) -> None:
        add_weymouth(self.space, self.arc, self.stream, self.magnitude, self.inlet, self.outlet)
