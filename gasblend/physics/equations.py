"""The errors that a state leaves in the network's equations."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gasblend.case.blend import mixed
from gasblend.case.records import Case, Gas
from gasblend.case.result import State
from gasblend.case.schema import attached_tables
from gasblend.physics.batches import Batch, Batches
from gasblend.physics.gas import (
    co2_avoided,
    compressor_power,
    mean_pressure,
    pressure_per_density,
)

Errors = dict[str, Any]
"""A batch's relative errors, by the name of the equation."""

SMALLEST_FLOW_SCALE = 1e-3


class Inflows(NamedTuple):
    """By the position of the junction, in kg/s."""

    mass: Any
    hydrogen: Any
    traffic: Any
    """All that enters or leaves."""


def flow_scale(state: State) -> float:
    """The mean withdrawal, against which small flows are judged."""
    rows = (row for table in attached_tables() for row in state.get(table, {}).values())
    taken = [row["withdrawal"] for row in rows if row.get("withdrawal", 0) > 0]
    return max(sum(taken) / len(taken) if taken else 0.0, SMALLEST_FLOW_SCALE)


def net_inflows(batches: Batches) -> Inflows:
    junctions = batches.junctions
    if junctions and not junctions[0].is_single:
        totals = Inflows(*np.zeros((3, len(junctions[0].ids))))
    else:
        totals = Inflows([0.0] * len(junctions), [0.0] * len(junctions), [0.0] * len(junctions))

    def enter(add_at: Any, place: Any, flow: Any, fraction: Any) -> None:
        add_at(totals.mass, place, flow)
        add_at(totals.hydrogen, place, flow * fraction)
        add_at(totals.traffic, place, abs(flow))

    for _, _, maths, _, row, start, end in batches.edges:
        fraction = maths.filled(row["h2_fraction"], 0.0)
        enter(maths.add_at, start.place, -row["flow"], fraction)
        enter(maths.add_at, end.place, row["flow"], fraction)
    for table, _, maths, unit, row, junction, _ in batches.traders:
        flow = row["injection"] if table == "receipt" else -row["withdrawal"]
        fraction = maths.filled(junction.fraction, 0.0)
        if table != "delivery":
            fraction = maths.where(flow > 0, unit.h2_fraction, fraction)
        enter(maths.add_at, junction.place, flow, fraction)
    return totals


def equation_errors(
    case: Case, batches: Batches, inflows: Inflows, scale: float
) -> Iterator[tuple[Batch, Errors]]:
    for junction in batches.junctions:
        yield junction, _balances(junction, inflows, scale)
    for edge in batches.edges:
        yield edge, _edge_laws(case, edge, scale)
    for trader in batches.traders:
        if trader.table == "delivery":
            yield trader, _delivery_identities(case.gas, trader, scale)
    for junction in batches.junctions:
        if junction.row.get("blend_price") is not None:
            yield junction, _price_identities(case.gas, junction)


def works_backwards(table: str, edge: Any, row: dict[str, Any], start: float, end: float) -> bool:
    """Whether a unit's inlet is its ``to_junction``."""
    if table != "compressor" or not (edge.compresses_reverse and edge.is_bidirectional):
        return False
    return row["flow"] < 0 or (row["flow"] == 0 and start > end)


def _balances(junction: Batch, inflows: Inflows, scale: float) -> Errors:
    place = junction.start.place
    mass, hydrogen = inflows.mass[place], inflows.hydrogen[place]
    size = junction.maths.maximum(inflows.traffic[place] / 2, scale)
    return {
        "natural gas balance": abs(mass - hydrogen) / size,
        "hydrogen balance": abs(hydrogen) / size,
    }


def _edge_laws(case: Case, edge: Batch, scale: float) -> Errors:
    table, _, maths, _, row, start, end = edge
    flow, fraction = row["flow"], maths.filled(row["h2_fraction"], 0.0)
    source = maths.where(flow > 0, start.fraction, end.fraction)
    errors = {"carried fraction": maths.where(flow == 0, 0.0, abs(fraction - source))}
    if row.get("state") == "closed":
        errors["closure"] = abs(flow) / scale
    else:
        is_rubbing = table in ("pipe", "resistor")
        error = _friction_law(case.gas, edge, fraction) if is_rubbing else _rigid_law(edge)
        errors["pressure law"] = maths.where(maths.isnan(start.pressure + end.pressure), 0.0, error)
    if table == "compressor":
        power = compressor_power(case, flow, row["c_ratio"] or 1.0, fraction)
        unit = compressor_power(case, max(abs(flow), scale), 2.0, fraction)
        errors["power law"] = abs(row["power"] - power) / unit
    return errors


def _rigid_law(edge: Batch) -> Any:
    """Of an edge whose pressures do not depend on how much gas it carries."""
    row, start, end = edge.row, edge.start.pressure, edge.end.pressure
    highest = edge.maths.maximum(start, end)
    if edge.table == "loss_resistor":
        if not row["flow"]:
            return max(abs(start - end) - edge.record.p_loss, 0.0) / highest
        return abs(start - end - math.copysign(edge.record.p_loss, row["flow"])) / highest
    ratio = row.get("c_ratio") or row.get("reduction_factor") or 1.0
    if row.get("state") == "bypass":
        return max(abs(start - end) / highest, abs(ratio - 1))
    if works_backwards(edge.table, edge.record, row, start, end):
        start, end = end, start
    return abs(end - ratio * start) / highest


def _friction_law(gas: Gas, edge: Batch, fraction: Any) -> Any:
    table, _, maths, record, row, start, end = edge
    flow, rise = row["flow"], 0.0
    if table == "resistor":
        drag = record.drag
    else:
        rise = end.elevation - start.elevation
        drag = _friction_factor(gas, edge, fraction) * record.length / record.diameter
        drag = drag + record.loss_coefficient
    pull = drag * flow * abs(flow) / (math.pi * record.diameter**2 / 4) ** 2
    first, second = start.pressure, end.pressure
    mean, size = mean_pressure(first, second), maths.maximum(first, second) ** 2

    def error(blend: Any) -> Any:
        volume = pressure_per_density(gas, mean, blend)
        s = 2 * 9.81 * rise / volume + 1e-300  # So that a level pipe needs no formula of its own.
        growth = maths.expm1(s)
        return (first**2 - (1 + growth) * second**2 - pull * volume * (growth / s)) / size

    is_still = flow == 0
    if not maths.any(is_still):
        return abs(error(fraction))
    # Still gas may be any blend, and on a slope its weight depends on which.
    light, heavy = (error(maths.where(is_still, blend, fraction)) for blend in (1.0, 0.0))
    return maths.where(light * heavy < 0, 0.0, maths.minimum(abs(light), abs(heavy)))


def _friction_factor(gas: Gas, pipe: Batch, fraction: Any) -> Any:
    """Darcy's. Where nothing flows, any value will do."""
    maths, record = pipe.maths, pipe.record
    if record.roughness is None:
        return record.friction_factor
    relative = maths.filled(record.roughness / record.diameter, 1e-3)
    amount = maths.where(pipe.row["flow"] == 0, 1.0, abs(pipe.row["flow"]))
    reynolds = 4 * amount / (math.pi * record.diameter * mixed(gas, "viscosity", fraction))
    if gas.friction_law == "nikuradse":
        factor = 1 / (1.138 - 2 * maths.log10(relative)) ** 2
    elif gas.friction_law == "nikuradse_laminar":
        factor = 64 / reynolds + 1 / (1.14 - 2 * maths.log10(relative)) ** 2
    else:
        inverse_root, smooth, wall = 6.0, 2.51 / maths.hypot(reynolds, 100), relative / 3.71
        for _ in range(30):  # Each pass gains at least half a digit.
            inverse_root = -2 * maths.log10(smooth * inverse_root + wall)
        factor = inverse_root**-2
    return maths.filled(record.friction_factor, factor)


def _delivery_identities(gas: Gas, delivery: Batch, scale: float) -> Errors:
    maths, row = delivery.maths, delivery.row
    fraction, mass = maths.filled(delivery.start.fraction, 0.0), row["withdrawal"]
    heating, per_kilogram = mixed(gas, "calorific_value", fraction), co2_avoided(gas, fraction)
    size = maths.maximum(abs(mass), scale)
    errors = {
        "energy content": abs(row["energy"] / heating - mass) / size,
        "CO2 avoided": abs(row["co2_avoided"] - per_kilogram * mass) / size,
    }
    if (stated := row.get("carbon_premium")) is not None:
        premium = delivery.record.carbon_price * per_kilogram
        error = abs(stated * heating - premium) / maths.maximum(abs(premium), 1.0)
        errors["carbon premium"] = maths.filled(error, 0.0)
    return errors


def _price_identities(gas: Gas, junction: Batch) -> Errors:
    maths, row, fraction = junction.maths, junction.row, junction.start.fraction
    blend, forms = row["blend_price"], {}
    if row.get("energy_price") is not None:
        forms["energy price"] = row["energy_price"] * mixed(gas, "calorific_value", fraction)
    if row.get("ng_price") is not None and row.get("h2_price") is not None:
        # At a kink, as on a blend limit, the two gases are worth more together than apart.
        apart = fraction * row["h2_price"] + (1 - fraction) * row["ng_price"]
        forms["blend price"] = maths.where(apart > blend, apart, blend)
    size = maths.maximum(abs(blend), 1.0)
    return {name: maths.filled(abs(price - blend) / size, 0.0) for name, price in forms.items()}
