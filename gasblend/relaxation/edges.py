"""The pressure laws of an edge, over all its modes."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from gasblend.gas.gases import Property
from gasblend.model.components.pipe import (
    COLEBROOK_REYNOLDS_FLOOR,
    LOWEST_COMPRESSIBILITY,
    Colebrook,
    Weymouth,
)
from gasblend.model.law import Drive, Form
from gasblend.model.modes import Key
from gasblend.model.network import Arc, Network
from gasblend.model.scaled_gas import Expression
from gasblend.relaxation.curves import Power, Stretch
from gasblend.relaxation.lifted import INF, Affine, Lifted
from gasblend.relaxation.streams import EnergyStream, Measure

SQUARE_RANGE = 300.0


class LiftedForm(Form):
    """An edge in one mode. ``chosen`` is 1 in that mode, and otherwise 0 like the stream."""

    def __init__(self, edges: LiftedEdges, arc: Arc, chosen: Affine, stream: EnergyStream) -> None:
        self.edges, self.arc, self.chosen, self.stream = edges, arc, chosen, stream
        self.program, network = edges.program, edges.network
        self.gases, self.compression = network.gases, network.compression
        self.inlet, self.outlet = edges.squares[arc.tail], edges.squares[arc.head]

    def equate_pressures(self) -> None:
        self.program.require_if(self.chosen, 0.0, self.inlet - self.outlet, 0.0)

    def limit_ratio(self, low: float, high: float) -> None:
        self.program.require_if(self.chosen, 0.0, self.outlet - low * self.inlet, INF)
        self.program.require_if(self.chosen, -INF, self.outlet - high * self.inlet, 0.0)

    def limit_pressures(self, inlet_min: float, outlet_max: float | None) -> None:
        self.program.require_if(self.chosen, inlet_min, self.inlet, INF)
        self.program.require_if(self.chosen, 0.0, self.outlet, outlet_max or INF)

    def lose_pressure(self, drop: float) -> None:
        loss = self.inlet**0.5 - self.outlet**0.5
        self.program.require_if(self.edges.presence(self.arc.key), -drop, loss, drop)
        self.program.require_if(self.moves(), drop, loss, INF)

    def compress(
        self, low: float, high: float, head: Callable[[Expression], Expression], drive: Drive
    ) -> None:
        self.limit_ratio(low, high)
        is_unlimited = drive.power_max is None and drive.head_max is None
        if is_unlimited and not (self.compression.price or drive.burns_gas):
            return
        program, ratio, unit = self.program, self.program.variable(low, high), self.compression.work
        program.require_if(self.chosen, 0.0, self.outlet - ratio * self.inlet, 0.0)
        per_flow = program.within(0.0, head(ratio), INF)
        if drive.head_max is not None:
            program.require_if(self.moves(), -INF, per_flow, drive.head_max)
        power = program.within(0.0, self.stream.mass, INF) * per_flow / drive.efficiency
        program.require(-INF, power, INF if drive.power_max is None else drive.power_max / unit)
        taken = unit / drive.driver_efficiency * power
        if drive.burns_gas:
            watts = 1e6 * self.edges.network.scales.flow * self.gases.calorific_value.natural_gas
            energy = program.within(0.0, taken / watts, INF)
            self.edges.fuels.append(
                (self.arc, self.edges.measure.stream(energy, self.stream.share))
            )
        else:
            self.edges.bought.append(taken)

    def inlet_compressibility(self) -> Expression:
        return self.edges.compressibility_at(lambda: self.inlet**0.5, self.stream.share)

    def carried(self, quantity: Property, over: Property | None = None) -> Expression:
        measure, share = self.edges.measure, self.stream.share
        return (
            measure.quotient(quantity, over, share) if over else measure.property(quantity, share)
        )

    def moves(self) -> Affine:
        """A switch that is 1 if gas flows."""
        moves = self.program.binary()
        self.program.zero_unless(moves, self.stream.energy)
        self.program.require(0.0, self.chosen - moves, INF)
        return moves


class LiftedEdges:
    """The Weymouth equation has a relaxation of its own, over both directions at once."""

    def __init__(
        self, program: Lifted, network: Network, squares: list[Affine], built: Mapping[Key, Affine]
    ) -> None:
        self.program, self.network, self.squares, self._built = program, network, squares, built
        self.measure = Measure(network.relative)
        self.bought: list[Affine] = []
        self.fuels: list[tuple[Arc, EnergyStream]] = []

    def add(self, modes: list[LiftedForm]) -> None:
        if isinstance(modes[0].arc.law, Weymouth):
            self._add_weymouth(modes)
        else:
            for form in modes:
                form.arc.law.state(form)

    def presence(self, key: Key) -> Affine:
        """1 unless the edge is a candidate that is not built."""
        return self.program.sum([self._built.get(key, 1.0)])

    def add_looped(self, lead: list[LiftedForm], loop: list[LiftedForm]) -> None:
        """Pipes side by side share a direction, and split their flow in a fixed ratio.

        So the lead's flow has a part with the loop and a part without, and one of them is 0.
        """
        program, first = self.program, lead[0].arc
        ratio = math.sqrt(loop[0].arc.law.typical_resistance / first.law.typical_resistance)
        ways, losses = {form.arc.tail: form for form in loop}, []
        for own in lead:
            sign, alone, energy = own.arc.mode.sign * first.mode.sign, own.chosen, own.stream.energy
            if other := ways.pop(own.arc.tail, None):
                alone, energy = alone - other.chosen, energy - ratio * other.stream.energy
                losses.append(sign * self._loss(other.arc, other.stream, other.chosen))
            alone, energy = program.within(0.0, alone, 1.0), program.within(0.0, energy, INF)
            program.zero_unless(alone, energy)
            stream = self.measure.stream(energy, own.stream.share)
            losses.append(sign * self._loss(own.arc, stream, alone))
            self._limit_speed(own.arc, own.stream)
        for barred in ways.values():
            program.equate(barred.chosen, 0.0)
        program.equate(self.squares[first.tail] - self.squares[first.head], program.sum(losses))

    def _add_weymouth(self, modes: list[LiftedForm]) -> None:
        first = modes[0].arc
        assert isinstance(first.law, Weymouth)
        inlet, outlet = self.squares[first.tail], self.squares[first.head]
        loss = self.program.sum(
            f.arc.mode.sign * first.mode.sign * self._loss(f.arc, f.stream, f.chosen) for f in modes
        )
        is_there = self.presence(first.key)
        if first.law.lift is None:
            self.program.require_if(is_there, 0.0, inlet - outlet - loss, 0.0)
            return
        # Still gas may be any blend, and on a slope its weight depends on which.
        share = self.program.variable(0.0, 1.0)
        for form in modes:
            self.program.require_if(form.moves(), 0.0, share - form.stream.share, 0.0)
        volume = self.measure.property(self.network.relative.sound_speed_squared, share)
        s = first.law.lift * (1 / volume) * (1 / self._compressibility(first, share))
        stretch = Stretch(max(map(abs, s.range())) < Stretch.NEAR)
        error = inlet - s.exp() * outlet - self.program.apply(stretch, s) * loss
        self.program.require_if(is_there, 0.0, error, 0.0)

    def _loss(self, arc: Arc, stream: EnergyStream, chosen: Affine) -> Affine:
        law, relative, program = arc.law, self.network.relative, self.program
        assert isinstance(law, Weymouth)
        # Near no flow, a solver's tolerance on a small square would let gas through for free.
        zoom = max(SQUARE_RANGE * arc.law.typical_resistance, 1.0)
        flow = zoom**0.5 * self.measure.equivalent_flow(stream)
        square = program.apply(Power(2), flow) / zoom
        loss = law.resistance * square
        z = self._compressibility(arc, stream.share)
        self._limit_speed(arc, stream, z)
        if law.laminar is not None:
            volume = stream.total(relative.sound_speed_squared)
            viscosity = self.measure.property(relative.viscosity, stream.share)
            loss += law.laminar * (program.within(0.0, volume, INF) * viscosity)
        if law.colebrook is not None:
            loss += law.colebrook.slenderness * (self._colebrook(law.colebrook, stream) * square)
        loss = z * loss
        if self._built:  # The rest is implied, and pays where there is much to branch on.
            if law.lift is None:
                room = (self.squares[arc.tail] - self.squares[arc.head]).range()[1]
                program.require(-INF, loss - max(room, 0.0) * chosen, 0.0)
            if flow.weights and chosen.weights:
                program.switched.append((program.column(flow), program.column(chosen)))
        return loss

    def _limit_speed(self, arc: Arc, stream: EnergyStream, z: Affine | None = None) -> None:
        if isinstance(arc.law, Weymouth) and arc.law.speed_max is not None:
            z = z or self._compressibility(arc, stream.share)
            volume = z * stream.total(self.network.relative.sound_speed_squared)
            self.program.require(-INF, volume - arc.law.speed_max * self._mean_pressure(arc), 0.0)

    def _colebrook(self, law: Colebrook, stream: EnergyStream) -> Affine:
        """The friction factor. Reynolds numbers are in units of the nominal flow's."""
        program, wall = self.program, law.roughness / 3.71
        floor = COLEBROOK_REYNOLDS_FLOOR / law.reynolds
        fluidity = 1 / self.measure.property(self.network.relative.viscosity, stream.share)
        plain = program.within(0.0, stream.mass, INF) * fluidity
        # The floor's square is too small for a solver, so what the floor adds is only enclosed.
        added = program.variable(0.0, 1.0)
        program.require(-INF, added * plain / floor, 0.5)
        reynolds = program.within(floor, plain + floor * added, INF)
        # The law falls as its argument rises, so it maps an upper bound to a lower one.
        most = -2 * math.log10(wall)
        least = -2 * math.log10(2.51 * most / COLEBROOK_REYNOLDS_FLOOR + wall)
        inverse_root = program.variable(max(least, 0.0), most)
        viscous = program.variable(0.0, 2.51 * most / (COLEBROOK_REYNOLDS_FLOOR * wall))
        program.equate(viscous * reynolds, 2.51 / (law.reynolds * wall) * inverse_root)
        program.equate(inverse_root, most - 2 / math.log(10) * (1 + viscous).log())
        return inverse_root**-2

    def _compressibility(self, arc: Arc, share: Affine) -> Affine:
        return self.compressibility_at(lambda: self._mean_pressure(arc), share)

    def compressibility_at(self, pressure: Callable[[], Affine], share: Affine) -> Affine:
        """An ideal gas does not ask for the scaled pressure, which would cost columns."""
        gases, unit = self.network.gases, self.network.scales.pressure
        if gases.equation_of_state == "ideal":
            return self.program.sum([1.0])
        value = gases.compressibility(unit * pressure(), [self.measure.fraction(share)])
        return self.program.within(LOWEST_COMPRESSIBILITY, value, INF)

    def _mean_pressure(self, arc: Arc) -> Affine:
        program = self.program
        first, second = (self.squares[node] ** 0.5 for node in sorted((arc.tail, arc.head)))
        total = first + second
        # The mean pressure exceeds the average of the ends by (first - second)² / (6 total).
        excess = program.variable(0.0, total.range()[1] / 6)
        difference = first - second
        program.equate(6 * (excess * total), difference * difference)
        ends = [*first.range(), *second.range()]
        return program.within(min(ends), total / 2 + excess, max(ends))
