"""From a case in SI to the scaled parameters of one configuration."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gasblend.case.blend import sound_speed
from gasblend.case.parser import in_service
from gasblend.case.records import Case, Gas, Hydrogen, NaturalGas
from gasblend.case.schema import edge_tables, fields
from gasblend.model.graphs import label_parts
from gasblend.model.modes import TWO_WAY_TABLES, Configuration, Key, Mode, allowed_modes, flow_range
from gasblend.model.network import (
    Arc,
    Blend,
    Boost,
    Colebrook,
    Compression,
    Consumer,
    FixedLoss,
    Friction,
    Law,
    Lossless,
    Network,
    Node,
    Property,
    Scales,
    Supply,
    Throttle,
)
from gasblend.model.reach import analyse_reach

GRAVITY = 9.81
AIR_GAS_CONSTANT = 286.76
UNLIMITED = 1e15
"""Files say 1e20 or 1e100 for no limit, which would only upset the solver."""
LOWEST_PRESSURE_SQUARED = 1e-12
"""Keeps square roots differentiable where p_min is 0."""


def prepare(case: Case, scales: Scales, configuration: Configuration | None = None) -> Network:
    return analyse_reach(list_components(case, scales, configuration or {}))


def list_components(case: Case, scales: Scales, configuration: Configuration) -> Network:
    """The network before anything is known of where gas can go."""
    index = {name: position for position, (name, _) in enumerate(in_service(case, "junction"))}
    arcs, closed = [], []
    for table in edge_tables():
        for name, row in in_service(case, table):
            key = (table, name)
            mode = configuration.get(key) or allowed_modes(table, row)[0]
            if mode is Mode.CLOSED:
                closed.append(key)
            else:
                arcs.append(edge_arc(case, scales, index, key, mode))
    terminals = list(_terminals(case, scales.flow, index, configuration))
    work = AIR_GAS_CONSTANT * case.gas.temperature * scales.flow
    return Network(
        scales=scales,
        blend=_blend(case.gas),
        compression=Compression(
            case.compression.power_law, work, case.compression.energy_price / 3.6e6
        ),
        nodes=_nodes(case, scales.pressure, arcs, index),
        arcs=arcs,
        supplies=[each for each in terminals if isinstance(each, Supply)],
        consumers=[each for each in terminals if isinstance(each, Consumer)],
        closed=closed,
        mixing=[],
        order=[],
    )


def edge_arc(case: Case, scales: Scales, index: dict[str, int], key: Key, mode: Mode) -> Arc:
    """An edge in an open mode. ``index`` numbers the junctions."""
    row = getattr(case, key[0])[key[1]]
    tail, head = index[row.fr_junction], index[row.to_junction]
    low, high = flow_range(key[0], row)
    if mode.sign < 0:
        tail, head, low, high = head, tail, -high, -low
    flows = max(low, 0.0) / scales.flow, 0.0 if mode is Mode.AT_REST else _limit(high, scales.flow)
    return Arc(key, mode, tail, head, edge_law(case, scales, key[0], row, mode), *flows)


def edge_law(case: Case, scales: Scales, table: str, row: Any, mode: Mode) -> Law:
    if table == "pipe":
        return _pipe_law(case, scales, row, mode.sign)
    if table == "resistor" and row.drag > 0:
        return Friction(row.drag * _unit_resistance(case.gas, scales, row.diameter))
    if table == "loss_resistor" and row.p_loss > 0:
        return FixedLoss(row.p_loss / scales.pressure)
    if table == "compressor" and not mode.is_bypass:
        return Boost(row.c_ratio_min**2.0, row.c_ratio_max**2.0, _limit(row.power_max, 1.0))
    if table == "regulator" and not mode.is_bypass:
        return Throttle(row.reduction_factor_min**2.0, row.reduction_factor_max**2.0)
    return Lossless()


def _limit(value: float | None, scale: float) -> float | None:
    return None if value is None or value >= UNLIMITED else value / scale


def _unit_resistance(gas: Gas, scales: Scales, diameter: float) -> float:
    area = math.pi * diameter**2 / 4
    return (sound_speed(gas, "natural_gas") * scales.flow / (area * scales.pressure)) ** 2


def _pipe_law(case: Case, scales: Scales, pipe: Any, sign: int) -> Friction:
    gas = case.gas
    unit = _unit_resistance(gas, scales, pipe.diameter)
    slenderness = unit * pipe.length / pipe.diameter
    factor, laminar, colebrook = pipe.friction_factor, None, None
    if factor is None:
        reynolds = 4 * scales.flow / (math.pi * pipe.diameter * gas.natural_gas.viscosity)
        smoothness = 2 * math.log10(pipe.diameter / pipe.roughness)
        if gas.friction_law == "nikuradse":
            factor = (smoothness + 1.138) ** -2
        elif gas.friction_law == "nikuradse_laminar":
            factor, laminar = (smoothness + 1.14) ** -2, slenderness * 64 / reynolds
        else:
            factor = 0.0
            colebrook = Colebrook(reynolds, pipe.roughness / pipe.diameter, slenderness)
    rise = case.junction[pipe.to_junction].elevation - case.junction[pipe.fr_junction].elevation
    lift = 2 * GRAVITY * sign * rise / sound_speed(gas, "natural_gas") ** 2
    resistance = factor * slenderness + pipe.loss_coefficient * unit
    return Friction(resistance, laminar, colebrook, lift or None, abs(lift) > 0.02)


def _nodes(case: Case, pressure: float, arcs: list[Arc], index: dict[str, int]) -> list[Node]:
    junctions = list(in_service(case, "junction"))
    low = [row.slack_pressure or row.p_min for _, row in junctions]
    high = [row.slack_pressure or row.p_max for _, row in junctions]
    for arc in arcs:
        if isinstance(arc.law, Boost | Throttle):
            unit = getattr(case, arc.key[0])[arc.key[1]]
            low[arc.tail] = max(low[arc.tail], unit.inlet_p_min or 0.0)
            high[arc.head] = min(high[arc.head], unit.outlet_p_max or math.inf)
    tiers = _tiers(case, index, [highest / pressure for highest in high])
    return [
        Node(
            name,
            max((lowest / pressure) ** 2, LOWEST_PRESSURE_SQUARED),
            (highest / pressure) ** 2,
            float(row.h2_min),
            float(row.h2_max),
            tier,
        )
        for (name, row), lowest, highest, tier in zip(junctions, low, high, tiers, strict=True)
    ]


def _tiers(case: Case, index: dict[str, int], highest: list[float]) -> list[int]:
    """By junction, from the strictest upper limit among those that no unit separates from it."""
    tiers = np.floor(-np.log2(np.clip(highest, 1e-6, 1)) / 2).astype(int)
    if not tiers.any():
        return tiers.tolist()
    links = [
        (index[row.fr_junction], index[row.to_junction])
        for table in edge_tables()
        if "state" not in fields(table)
        for _, row in in_service(case, table)
    ]
    part = label_parts(len(index), links)
    strictest = np.zeros(len(index), dtype=int)
    np.maximum.at(strictest, part, tiers)
    return strictest[part].tolist()


def _blend(gas: Gas) -> Blend:
    def linear(value: Callable[[NaturalGas | Hydrogen], float]) -> Property:
        base = float(value(gas.natural_gas))
        return Property(base, value(gas.hydrogen) - base or None)

    lightness = (sound_speed(gas, "hydrogen") / sound_speed(gas, "natural_gas")) ** 2
    displaced = gas.hydrogen.calorific_value / gas.natural_gas.calorific_value
    return Blend(
        calorific_value=linear(lambda pure: pure.calorific_value),
        sound_speed_squared=Property(1.0, lightness - 1 or None),
        viscosity=linear(lambda pure: pure.viscosity / gas.natural_gas.viscosity),
        heat_capacity_ratio=linear(lambda pure: pure.heat_capacity_ratio),
        specific_gravity=linear(lambda pure: pure.specific_gravity),
        gas_constant=linear(lambda pure: 1 / pure.specific_gravity),
        heat_capacity=linear(
            lambda pure: 1 / (pure.specific_gravity * (1 - 1 / pure.heat_capacity_ratio))
        ),
        co2_per_hydrogen=displaced * gas.natural_gas.co2_factor,
        real_gas=None if gas.equation_of_state == "ideal" else gas,
    )


def _terminals(
    case: Case, flow: float, index: dict[str, int], configuration: Configuration
) -> Iterator[Supply | Consumer]:
    def supply(key: tuple[str, str], row: Any, low: float, high: float | None) -> Supply:
        offer = float(row.h2_fraction), float(row.offer_price)
        return Supply(key, index[row.junction_id], *offer, low / flow, _limit(high, flow))

    for name, row in in_service(case, "receipt"):
        is_withheld = configuration.get(("receipt", name)) is Mode.CLOSED
        most = 0.0 if is_withheld else row.injection_max
        yield supply(("receipt", name), row, row.injection_min, most)
    energy = flow * case.gas.natural_gas.calorific_value
    for name, row in in_service(case, "delivery"):
        mass_cap = row.withdrawal_max if row.withdrawal_fixed is None else row.withdrawal_fixed
        is_fixed = row.energy_fixed is not None or row.withdrawal_fixed is not None
        yield Consumer(
            ("delivery", name),
            index[row.junction_id],
            max(row.withdrawal_min, row.withdrawal_fixed or 0.0) / flow,
            _limit(mass_cap, flow),
            (row.energy_fixed or 0.0) / energy,
            _limit(row.energy_max if row.energy_fixed is None else row.energy_fixed, energy),
            float(row.mass_bid_price),
            float(row.bid_price),
            float(row.carbon_price),
            0.0 if is_fixed else float(row.priority),
        )
    for table in TWO_WAY_TABLES:
        for name, row in in_service(case, table):
            key = (table, name)
            low, high = flow_range(table, row)
            if (configuration.get(key) or allowed_modes(table, row)[0]) is Mode.REVERSE:
                yield supply(key, row, max(-high, 0.0), -low)
            else:
                flows = max(low, 0.0) / flow, _limit(high, flow)
                prices = float(row.mass_bid_price), 0.0, 0.0
                yield Consumer(key, index[row.junction_id], *flows, 0.0, None, *prices, 0.0)
