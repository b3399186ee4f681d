"""The pressure law of each kind of arc, and the power of a compressor."""

from __future__ import annotations

import math
from typing import Any

import pyomo.core as pyo

from gasblend.case.compressibility import compressibility
from gasblend.model.formulation import Stream
from gasblend.model.network import Arc, Boost, FixedLoss, Friction, Lossless, Network, Throttle
from gasblend.model.workspace import Substitution, Workspace

COLEBROOK_REYNOLDS_FLOOR = 100.0


def add_pressure_law(space: Workspace, arc: Arc, stream: Stream, inlet: Any, outlet: Any) -> Any:
    """Tie the squared pressures at an arc's ends. Returns a compressor's power, else None."""
    law, size = arc.law, space.pressure_size(arc.tail, arc.head)
    if isinstance(law, Friction):
        add_friction(space, arc, stream, stream.mass, inlet, outlet)
    elif isinstance(law, Lossless):
        if not law.is_redundant:
            same = space.equate("same_pressure", arc.key, (inlet - outlet) / size)
            if space.network.nodes[arc.tail].tier == space.network.nodes[arc.head].tier:
                ends = space.pressures[arc.head], space.pressures[arc.tail]
                space.substitutions.append(Substitution(same, *ends))
    elif isinstance(law, Throttle):
        most = (outlet - law.ratio_squared_max * inlet) / size
        space.constrain("reduction_max", arc.key, None, most, 0)
        if not space.is_zero(law.ratio_squared_min):
            least = (outlet - law.ratio_squared_min * inlet) / size
            space.constrain("reduction_min", arc.key, 0, least, None)
    elif isinstance(law, FixedLoss):
        drop = pyo.sqrt(inlet) - pyo.sqrt(outlet)
        space.constrain(
            "fixed_loss", arc.key, -law.drop if arc.is_idle else law.drop, drop, law.drop
        )
    else:
        return _add_boost(space, arc, law, stream, inlet, outlet)
    return None


def compression_power(network: Network, stream: Stream, ratio_squared: Any) -> Any:
    """In watts."""
    blend, fraction = network.blend, stream.fraction
    if network.compression.power_law == "adiabatic":
        factor = blend.heat_capacity.at(fraction)
        exponent = blend.gas_constant.at(fraction) / factor
    else:
        exponent = 1 - 1 / blend.heat_capacity_ratio.at(fraction)
        factor = 1000 * exponent / blend.specific_gravity.at(fraction)
    work = network.compression.work * factor
    return work * (stream.mass * (ratio_squared ** (exponent / 2) - 1))


def _add_boost(
    space: Workspace, arc: Arc, law: Boost, stream: Stream, inlet: Any, outlet: Any
) -> Any:
    ratio = space.variable("c_ratio_squared", arc.key, law.ratio_squared_min, law.ratio_squared_max)
    space.ratios[arc.key], size = ratio, space.pressure_size(arc.tail, arc.head)
    space.equate("compressor_law", arc.key, (outlet - ratio * inlet) / size)
    if arc.is_idle:
        return 0.0
    power = compression_power(space.network, stream, ratio)
    if law.power_max is not None:
        unit = space.network.compression.work
        space.constrain("power_limit", arc.key, None, power / unit, law.power_max / unit)
    return power


def add_friction(
    space: Workspace, arc: Arc, stream: Stream, magnitude: Any, inlet: Any, outlet: Any
) -> None:
    """The pipe law. ``magnitude`` is the size of the stream's mass flow, which may be signed."""
    law, blend = arc.law, space.network.blend
    assert isinstance(law, Friction)
    loss = 0.0 if arc.is_idle else _friction_loss(space, arc, law, stream, magnitude)
    if law.content is not None:
        stream = Stream(0.0, space.variable("content", arc.key, *law.content))
        space.estimates.append((stream.fraction, sum(law.content) / 2))
    z = 1.0
    if blend.real_gas is not None:
        high, low = pyo.sqrt(inlet), pyo.sqrt(outlet)
        mean = 2 / 3 * space.network.scales.pressure * (high + outlet / (high + low))
        value = compressibility(blend.real_gas, mean, stream.fraction)
        z = space.define("compressibility", arc.key, value, 0.05, None)
        loss = z * loss
    if law.lift is not None:
        s = law.lift / (z * blend.sound_speed_squared.at(stream.fraction))
        # On gentle slopes the quotient cancels badly, and its series is exact to 1e-9.
        stretch = (pyo.exp(s) - 1) / s if law.is_steep else 1 + s * (1 / 2 + s * (1 / 6 + s / 24))
        outlet, loss = pyo.exp(s) * outlet, stretch * loss
    size = space.pressure_size(arc.tail, arc.head)
    space.equate("pipe_law", arc.key, (inlet - outlet - loss) / size)


def _friction_loss(
    space: Workspace, arc: Arc, law: Friction, stream: Stream, magnitude: Any
) -> Any:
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
