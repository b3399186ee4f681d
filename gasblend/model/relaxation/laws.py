"""The pressure laws of an edge, over all its modes."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from gasblend.case.compressibility import compressibility
from gasblend.model.guess import typical_resistance
from gasblend.model.hydraulics import COLEBROOK_REYNOLDS_FLOOR
from gasblend.model.network import Arc, Boost, Colebrook, FixedLoss, Friction, Network, Throttle
from gasblend.model.relaxation.curves import Power, Stretch
from gasblend.model.relaxation.lifted import INF, Affine, Lifted
from gasblend.model.relaxation.streams import Measure, Stream

LOWEST_COMPRESSIBILITY = 0.05
SQUARE_RANGE = 300.0


class Passage(NamedTuple):
    """An edge in one mode. ``chosen`` is 1 in that mode, and otherwise 0 like the stream."""

    arc: Arc
    chosen: Affine
    stream: Stream


class Laws:
    def __init__(self, program: Lifted, network: Network, pressures_squared: list[Affine]) -> None:
        self.program, self.network, self.squares = program, network, pressures_squared
        self.measure = Measure(network.blend)
        self.powers: list[Affine] = []
        """In units of ``Compression.work``."""

    def add(self, passages: list[Passage], row: Any) -> None:
        if isinstance(passages[0].arc.law, Friction):
            self._add_friction(passages)
            return
        for passage in passages:
            arc, chosen, _ = passage
            law, inlet, outlet = arc.law, self.squares[arc.tail], self.squares[arc.head]
            if isinstance(law, FixedLoss):
                drop = inlet**0.5 - outlet**0.5
                self.program.require(-law.drop, drop, law.drop)
                self.program.require_if(self._moves(passage), law.drop, drop, INF)
            elif isinstance(law, Boost | Throttle):
                unit = self.network.scales.pressure
                least, most = (row.inlet_p_min or 0.0) / unit, (row.outlet_p_max or INF) / unit
                self.program.require_if(chosen, least**2, inlet, INF)
                self.program.require_if(chosen, 0.0, outlet, most**2)
                self.program.require_if(chosen, 0.0, outlet - law.ratio_squared_min * inlet, INF)
                self.program.require_if(chosen, -INF, outlet - law.ratio_squared_max * inlet, 0.0)
                if isinstance(law, Boost):
                    self._add_power(passage, law)
            else:
                self.program.require_if(chosen, 0.0, inlet - outlet, 0.0)

    def _moves(self, passage: Passage) -> Affine:
        """A switch that is 1 if gas flows."""
        moves = self.program.binary()
        self.program.zero_unless(moves, passage.stream.energy)
        self.program.require(0.0, passage.chosen - moves, INF)
        return moves

    def _add_power(self, passage: Passage, law: Boost) -> None:
        arc, chosen, stream = passage
        program, blend, compression = self.program, self.network.blend, self.network.compression
        if law.power_max is None and not compression.price:
            return
        ratio = program.variable(law.ratio_squared_min, law.ratio_squared_max)
        program.require_if(
            chosen, 0.0, self.squares[arc.head] - ratio * self.squares[arc.tail], 0.0
        )
        measure, share = self.measure, stream.share
        if compression.power_law == "adiabatic":
            factor = measure.property(blend.heat_capacity, share)
            exponent = measure.quotient(blend.gas_constant, blend.heat_capacity, share)
        else:
            exponent = 1 - 1 / measure.property(blend.heat_capacity_ratio, share)
            factor = 1000 * exponent / measure.property(blend.specific_gravity, share)
        if exponent.weights:
            rise = (exponent * ratio.log() / 2).exp() - 1
        else:
            rise = ratio ** (exponent.constant / 2) - 1
        power = program.within(0.0, stream.mass, INF) * program.within(0.0, factor * rise, INF)
        self.powers.append(power)
        if law.power_max is not None:
            program.require(-INF, power, law.power_max / compression.work)

    def _add_friction(self, passages: list[Passage]) -> None:
        first = passages[0].arc
        assert isinstance(first.law, Friction)
        inlet, outlet = self.squares[first.tail], self.squares[first.head]
        loss = self.program.sum(
            arc.mode.sign * first.mode.sign * self._loss(arc, stream) for arc, _, stream in passages
        )
        if first.law.lift is None:
            self.program.equate(inlet - outlet, loss)
            return
        # Still gas may be any blend, and on a slope its weight depends on which.
        share = self.program.variable(0.0, 1.0)
        for passage in passages:
            self.program.require_if(self._moves(passage), 0.0, share - passage.stream.share, 0.0)
        volume = self.measure.property(self.network.blend.sound_speed_squared, share)
        s = first.law.lift * (1 / volume) * (1 / self._compressibility(first, share))
        stretch = Stretch(max(map(abs, s.range())) < Stretch.NEAR)
        self.program.equate(inlet - s.exp() * outlet, self.program.apply(stretch, s) * loss)

    def _loss(self, arc: Arc, stream: Stream) -> Affine:
        law, blend, program = arc.law, self.network.blend, self.program
        assert isinstance(law, Friction)
        # Near no flow, a solver's tolerance on a small square would let gas through for free.
        zoom = max(SQUARE_RANGE * typical_resistance(arc), 1.0)
        square = program.apply(Power(2), zoom**0.5 * self.measure.equivalent_flow(stream)) / zoom
        loss = law.resistance * square
        if law.laminar is not None:
            volume = stream.mass + (blend.sound_speed_squared.increase or 0.0) * stream.hydrogen
            viscosity = self.measure.property(blend.viscosity, stream.share)
            loss += law.laminar * (program.within(0.0, volume, INF) * viscosity)
        if law.colebrook is not None:
            loss += law.colebrook.slenderness * (self._colebrook(law.colebrook, stream) * square)
        return self._compressibility(arc, stream.share) * loss

    def _colebrook(self, law: Colebrook, stream: Stream) -> Affine:
        """The friction factor. Reynolds numbers are in units of the nominal flow's."""
        program, wall = self.program, law.roughness / 3.71
        floor = COLEBROOK_REYNOLDS_FLOOR / law.reynolds
        fluidity = 1 / self.measure.property(self.network.blend.viscosity, stream.share)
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
        gas, program = self.network.blend.real_gas, self.program
        if gas is None:
            return program.sum([1.0])
        first, second = (self.squares[node] ** 0.5 for node in sorted((arc.tail, arc.head)))
        total = first + second
        # The mean pressure exceeds the average of the ends by (first - second)² / (6 total).
        excess = program.variable(0.0, total.range()[1] / 6)
        difference = first - second
        program.equate(6 * (excess * total), difference * difference)
        ends = [*first.range(), *second.range()]
        mean = program.within(min(ends), total / 2 + excess, max(ends))
        value = compressibility(
            gas, self.network.scales.pressure * mean, self.measure.fraction(share)
        )
        return program.within(LOWEST_COMPRESSIBILITY, value, INF)
