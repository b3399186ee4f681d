"""The values of a solved model, as the tables of a result."""

import math
from collections.abc import Callable
from functools import cache
from typing import Protocol

import numpy as np
import pyomo.core as pyo

from gasblend.case.kinds import kind_of
from gasblend.case.records import Case
from gasblend.case.result import Row, State, blank_state
from gasblend.case.schema import fields
from gasblend.gas.electrolysis import receipt_row
from gasblend.gas.gases import FixedBlend
from gasblend.gas.rows import delivery_rows, junction_rows, velocity
from gasblend.model.algebra import Algebra
from gasblend.model.components.compressor import CompressorLaw
from gasblend.model.components.regulator import StationLaw
from gasblend.model.modes import Key, Mode
from gasblend.model.network import Network

NO_FLOW = 1e-7
"""Scaled flows below this are what an interior-point solver leaves of zero."""


class Solved(Protocol):
    """A model, or one period of a horizon."""

    @property
    def case(self) -> Case: ...
    @property
    def network(self) -> Network: ...
    @property
    def algebra(self) -> Algebra: ...


def read_state(model: Solved) -> State:
    network, algebra = model.network, model.algebra
    pressures = [
        network.scales.pressure * math.sqrt(pyo.value(p)) for p in algebra.pressures_squared
    ]
    blends = algebra.blend_values()
    has_flow = np.zeros(len(pressures), dtype=bool)

    def amount(scaled: float, *nodes: int) -> float:
        if scaled < NO_FLOW:
            return 0.0
        for node in nodes:
            has_flow[node] = True
        return scaled * network.scales.flow

    rows = _edge_rows(model, pressures, blends, amount) | _trader_rows(model, blends, amount)
    junctions = junction_rows(network.gases, pressures, np.array(blends).T, has_flow)
    state = blank_state()
    state["junction"] = dict(zip((node.id for node in network.nodes), junctions, strict=True))
    for table in {table for table, _ in rows}:
        names = getattr(model.case, table)
        state[table] = {name: rows[table, name] for name in names if (table, name) in rows}
    return state


def _edge_rows(
    model: Solved, pressures: list[float], blends: list[FixedBlend], amount: Callable[..., float]
) -> dict[Key, Row]:
    rows, gases = {}, model.network.gases
    fuels = {key: fuel for key, _, fuel in model.algebra.fuels}
    for arc in model.network.arcs:
        scaled = 0.0 if arc.is_idle else model.algebra.streams[arc.key].mass.value
        flow = amount(scaled, arc.tail, arc.head)
        row = edge_row(arc.key[0], arc.mode, flow, blends[arc.tail][0])
        if flow and arc.key[0] == "pipe":
            ends, diameter = (
                [pressures[end] for end in arc.ends],
                model.case.pipe[arc.key[1]].diameter,
            )
            row["velocity"] = velocity(gases, row["flow"], diameter, ends, blends[arc.tail])
        if isinstance(arc.law, StationLaw):
            ratio, variable = (
                pressures[arc.head] / pressures[arc.tail],
                model.algebra.ratios.get(arc.key),
            )
            row[str(kind_of(arc.key[0]).ratio)] = (
                math.sqrt(variable[1].value) if variable else ratio
            )
        if flow and isinstance(arc.law, CompressorLaw):
            row["power"] = pyo.value(model.algebra.powers[arc.key])
            row["head"] = row["power"] * arc.law.drive.efficiency / flow
            row["fuel"] = model.network.scales.flow * pyo.value(fuels.get(arc.key, 0.0))
        rows[arc.key] = row
    return rows | {key: edge_row(key[0], Mode.CLOSED, 0.0, 0.0) for key in model.network.closed}


def edge_row(table: str, mode: Mode, flow: float, fraction: float) -> Row:
    row: Row = {"flow": 0.0, "h2_fraction": None}
    if flow:
        row = {"flow": mode.sign * flow, "h2_fraction": fraction}
    if ratio := kind_of(table).ratio:
        row[ratio] = None if mode is Mode.CLOSED else 1.0
    row |= dict.fromkeys(_zero_at_rest(table), 0.0)
    if kind_of(table).has_state:
        row["state"] = "closed" if mode is Mode.CLOSED else "bypass" if mode.is_bypass else "open"
    return row


@cache
def _zero_at_rest(table: str) -> list[str]:
    return [n for n in fields(table, "result") if n in ("velocity", "power", "head", "fuel")]


def _trader_rows(
    model: Solved, blends: list[FixedBlend], amount: Callable[..., float]
) -> dict[Key, Row]:
    network, algebra = model.network, model.algebra
    rows: dict[Key, Row] = {}
    for supply in network.supplies:
        flow = 0.0 if supply.is_idle else amount(algebra.injections[supply.key].value, supply.node)
        if supply.key[0] == "receipt":
            rows[supply.key] = receipt_row(network.gases, model.case.receipt[supply.key[1]], flow)
        else:
            rows[supply.key] = {"withdrawal": 0.0 - flow}
    flows = []
    for consumer in network.consumers:
        scaled = 0.0
        if not consumer.is_idle:
            stream, energy = algebra.offtakes[consumer.key]
            if stream.mass.is_variable_type():
                scaled = stream.mass.value
            else:
                scaled = energy.value / network.relative.calorific_value.at(blends[consumer.node])
        flows.append(amount(scaled, consumer.node))
    prices = np.array([each.carbon_price for each in network.consumers])
    local = np.array(blends)[[each.node for each in network.consumers]].T
    taken = delivery_rows(network.gases, np.array(flows), prices, local)
    for (key, *_), row in zip(network.consumers, taken, strict=True):
        rows[key] = row if key[0] == "delivery" else {"withdrawal": row["withdrawal"]}
    return rows
