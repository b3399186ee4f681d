"""Friction along a pipe and the weight of its gas: the Weymouth equation."""

import math
from dataclasses import dataclass
from typing import NamedTuple, assert_never

import pyomo.core as pyo

from gasblend.case.records import Pipe
from gasblend.gas.constants import GRAVITY
from gasblend.gas.gases import FixedBlend
from gasblend.model.formulation import Stream
from gasblend.model.law import Form, Law, Site
from gasblend.model.network import Arc
from gasblend.model.scaled_gas import Expression
from gasblend.model.workspace import Workspace

COLEBROOK_REYNOLDS_FLOOR = 100.0
LOWEST_COMPRESSIBILITY = 0.05


class Colebrook(NamedTuple):
    reynolds: float
    """Per unit flow of natural gas."""
    roughness: float
    """Relative to the diameter."""
    slenderness: float
    """The resistance that a friction factor of 1 would add."""


class Content(NamedTuple):
    """The blends that may stand in a pipe: the heavy gas, with up to ``share`` of the light one."""

    heavy: FixedBlend
    light: FixedBlend
    share: float


@dataclass(frozen=True)
class Weymouth(Law):
    """Squared pressure falls by ``resistance`` times squared flow."""

    resistance: float
    laminar: float | None = None
    """The coefficient of a further loss, in proportion to the flow."""
    colebrook: Colebrook | None = None
    lift: float | None = None
    """The exponent s of the gravity term, for ideal natural gas."""
    is_steep: bool = False
    speed_max: float | None = None
    """The flow of ideal natural gas, at a pressure of 1, that moves as fast as gas may."""
    content: Content | None = None
    """For a pipe at rest on a slope."""
    is_passive = True

    def state(self, form: Form) -> None:
        form.resist()

    @property
    def typical_resistance(self) -> float:
        return self.resistance + (0.02 * self.colebrook.slenderness if self.colebrook else 0)


def unit_resistance(site: Site, diameter: float) -> float:
    """Of a loss coefficient of 1."""
    area, (pressure, flow) = math.pi * diameter**2 / 4, site.scales
    return site.gases.sound_speed_squared.natural_gas * (flow / (area * pressure)) ** 2


def law(pipe: Pipe, site: Site) -> Law:
    (case, scales, mode), gas = site, site.case.gas
    unit = unit_resistance(site, pipe.diameter)
    slenderness = unit * pipe.length / pipe.diameter
    factor, laminar, colebrook = pipe.friction_factor, None, None
    if factor is None:
        assert pipe.roughness is not None
        reynolds = 4 * scales.flow / (math.pi * pipe.diameter * gas.natural_gas.viscosity)
        smoothness = 2 * math.log10(pipe.diameter / pipe.roughness)
        if gas.friction_law == "nikuradse":
            factor = (smoothness + 1.138) ** -2
        elif gas.friction_law == "nikuradse_laminar":
            factor, laminar = (smoothness + 1.14) ** -2, slenderness * 64 / reynolds
        elif gas.friction_law == "colebrook":
            factor = 0.0
            colebrook = Colebrook(reynolds, pipe.roughness / pipe.diameter, slenderness)
        else:
            assert_never(gas.friction_law)
    rise = case.junction[pipe.to_junction].elevation - case.junction[pipe.fr_junction].elevation
    volume = site.gases.sound_speed_squared.natural_gas
    lift = 2 * GRAVITY * mode.sign * rise / volume
    resistance = factor * slenderness + pipe.loss_coefficient * unit
    speed_max = pipe.velocity_max and pipe.velocity_max / math.sqrt(unit * volume)
    return Weymouth(resistance, laminar, colebrook, lift or None, abs(lift) > 0.02, speed_max)


def add_weymouth(
    space: Workspace,
    arc: Arc,
    stream: Stream,
    magnitude: Expression,
    inlet: Expression,
    outlet: Expression,
) -> None:
    """The exact and the smooth form. ``magnitude`` is the size of the flow, which may be signed."""
    law, gases, relative = arc.law, space.network.gases, space.network.relative
    assert isinstance(law, Weymouth)
    loss = 0.0 if arc.is_idle else _friction_loss(space, arc, law, stream, magnitude)
    blend, z = stream.blend, 1.0
    if law.content is not None:
        heavy, light, most = law.content
        share = space.variable("content", arc.key, 0.0, most)
        space.estimates.append((share, most / 2))
        blend = tuple(a + (b - a) * share for a, b in zip(heavy, light, strict=True))
    if gases.equation_of_state != "ideal":
        value = gases.compressibility(space.network.scales.pressure * _mean(inlet, outlet), blend)
        z = space.define("compressibility", arc.key, value, LOWEST_COMPRESSIBILITY, None)
        loss = z * loss
    if law.speed_max is not None and not arc.is_idle:
        speed = z * stream.total(relative.sound_speed_squared) / _mean(inlet, outlet)
        space.constrain("velocity_limit", arc.key, -1, speed / law.speed_max, 1)
    if law.lift is not None:
        s = law.lift / (z * relative.sound_speed_squared.at(blend))
        # On gentle slopes the quotient cancels badly, and its series is exact to 1e-9.
        stretch = (pyo.exp(s) - 1) / s if law.is_steep else 1 + s * (1 / 2 + s * (1 / 6 + s / 24))
        outlet, loss = pyo.exp(s) * outlet, stretch * loss
    size = space.pressure_size(arc.tail, arc.head)
    space.equate("pipe_law", arc.key, (inlet - outlet - loss) / size)


def _mean(inlet: Expression, outlet: Expression) -> Expression:
    """The mean pressure, from the squares at the ends."""
    high = pyo.sqrt(inlet)
    return 2 / 3 * (high + outlet / (high + pyo.sqrt(outlet)))


def _friction_loss(
    space: Workspace, arc: Arc, law: Weymouth, stream: Stream, magnitude: Expression
) -> Expression:
    relative = space.network.relative
    volume = stream.total(relative.sound_speed_squared)
    if law.laminar is not None:
        viscous = law.laminar * relative.viscosity.at(stream.blend)
        return volume * (law.resistance * magnitude + viscous)
    if law.colebrook is None:
        return law.resistance * (volume * magnitude)
    reynolds = law.colebrook.reynolds * magnitude / relative.viscosity.at(stream.blend)
    reynolds = pyo.sqrt(reynolds**2 + COLEBROOK_REYNOLDS_FLOOR**2)
    wall = law.colebrook.roughness / 3.71
    inverse_root = space.variable("inverse_root_friction", arc.key, 0.1, None)
    implied = -2 / math.log(10) * pyo.log(2.51 * inverse_root / reynolds + wall)
    space.equate("colebrook", arc.key, inverse_root - implied)
    space.estimates.append((inverse_root, -2 * pyo.log10(2.51 * 6 / reynolds + wall)))
    return (law.resistance + law.colebrook.slenderness / inverse_root**2) * (volume * magnitude)
