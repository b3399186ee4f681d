"""Friction along a pipe and the weight of its gas: the Weymouth equation."""

import math
from dataclasses import dataclass
from typing import NamedTuple, assert_never

import pyomo.core as pyo

from gasblend.case.records import Pipe
from gasblend.gas.constants import GRAVITY
from gasblend.gas.mixture import sound_speed
from gasblend.gas.two_gases import compressibility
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
    content: tuple[float, float] | None = None
    """For a pipe at rest on a slope, the range of the blends that may stand in it."""
    is_passive = True

    def state(self, form: Form) -> None:
        form.resist(self)

    @property
    def typical_resistance(self) -> float:
        return self.resistance + (0.02 * self.colebrook.slenderness if self.colebrook else 0)


def unit_resistance(site: Site, diameter: float) -> float:
    """Of a loss coefficient of 1."""
    area, (pressure, flow) = math.pi * diameter**2 / 4, site.scales
    return (sound_speed(site.case.gas, "natural_gas") * flow / (area * pressure)) ** 2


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
    lift = 2 * GRAVITY * mode.sign * rise / sound_speed(gas, "natural_gas") ** 2
    resistance = factor * slenderness + pipe.loss_coefficient * unit
    return Weymouth(resistance, laminar, colebrook, lift or None, abs(lift) > 0.02)


def add_weymouth(
    space: Workspace,
    arc: Arc,
    stream: Stream,
    magnitude: Expression,
    inlet: Expression,
    outlet: Expression,
) -> None:
    """The exact and the smooth form. ``magnitude`` is the size of the flow, which may be signed."""
    law, blend = arc.law, space.network.blend
    assert isinstance(law, Weymouth)
    loss = 0.0 if arc.is_idle else _friction_loss(space, arc, law, stream, magnitude)
    if law.content is not None:
        stream = Stream(0.0, space.variable("content", arc.key, *law.content))
        space.estimates.append((stream.fraction, sum(law.content) / 2))
    z = 1.0
    if blend.real_gas is not None:
        high, low = pyo.sqrt(inlet), pyo.sqrt(outlet)
        mean = 2 / 3 * space.network.scales.pressure * (high + outlet / (high + low))
        value = compressibility(blend.real_gas, mean, stream.fraction)
        z = space.define("compressibility", arc.key, value, LOWEST_COMPRESSIBILITY, None)
        loss = z * loss
    if law.lift is not None:
        s = law.lift / (z * blend.sound_speed_squared.at(stream.fraction))
        # On gentle slopes the quotient cancels badly, and its series is exact to 1e-9.
        stretch = (pyo.exp(s) - 1) / s if law.is_steep else 1 + s * (1 / 2 + s * (1 / 6 + s / 24))
        outlet, loss = pyo.exp(s) * outlet, stretch * loss
    size = space.pressure_size(arc.tail, arc.head)
    space.equate("pipe_law", arc.key, (inlet - outlet - loss) / size)


def _friction_loss(
    space: Workspace, arc: Arc, law: Weymouth, stream: Stream, magnitude: Expression
) -> Expression:
    blend = space.network.blend
    volume = stream.total(blend.sound_speed_squared)
    if law.laminar is not None:
        viscous = law.laminar * blend.viscosity.at(stream.fraction)
        return volume * (law.resistance * magnitude + viscous)
    if law.colebrook is None:
        return law.resistance * (volume * magnitude)
    reynolds = law.colebrook.reynolds * magnitude / blend.viscosity.at(stream.fraction)
    reynolds = pyo.sqrt(reynolds**2 + COLEBROOK_REYNOLDS_FLOOR**2)
    wall = law.colebrook.roughness / 3.71
    inverse_root = space.variable("inverse_root_friction", arc.key, 0.1, None)
    implied = -2 / math.log(10) * pyo.log(2.51 * inverse_root / reynolds + wall)
    space.equate("colebrook", arc.key, inverse_root - implied)
    space.estimates.append((inverse_root, -2 * pyo.log10(2.51 * 6 / reynolds + wall)))
    return (law.resistance + law.colebrook.slenderness / inverse_root**2) * (volume * magnitude)
