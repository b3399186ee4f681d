"""The values of a solved model, as the tables of a result."""

import math
from collections.abc import Callable

import pyomo.core as pyo

from gasblend.case.kinds import kind_of
from gasblend.case.result import Row, State, blank_state
from gasblend.case.schema import fields
from gasblend.model.components.regulator import StationLaw
from gasblend.model.model import Model
from gasblend.model.modes import Key, Mode

NO_FLOW = 1e-7
"""Scaled flows below this are what an interior-point solver leaves of zero."""


def read_state(model: Model) -> State:
    network, algebra = model.network, model.algebra
    pressures = [
        network.scales.pressure * math.sqrt(pyo.value(p)) for p in algebra.pressures_squared
    ]
    fractions = [each if isinstance(each, float) else each.value for each in algebra.fractions]
    has_flow = [False] * len(pressures)

    def amount(scaled: float, *nodes: int) -> float:
        if scaled < NO_FLOW:
            return 0.0
        for node in nodes:
            has_flow[node] = True
        return scaled * network.scales.flow

    rows = _edge_rows(model, pressures, fractions, amount) | _trader_rows(model, fractions, amount)
    state = blank_state()
    for node, pressure, fraction, flows in zip(
        network.nodes, pressures, fractions, has_flow, strict=True
    ):
        state["junction"][node.id] = {
            "pressure": pressure,
            "h2_fraction": fraction if flows else None,
        }
    for table in {table for table, _ in rows}:
        names = getattr(model.case, table)
        state[table] = {name: rows[table, name] for name in names if (table, name) in rows}
    return state


def _edge_rows(
    model: Model, pressures: list[float], fractions: list[float], amount: Callable[..., float]
) -> dict[Key, Row]:
    rows = {}
    for arc in model.network.arcs:
        scaled = 0.0 if arc.is_idle else model.algebra.streams[arc.key].mass.value
        flow = amount(scaled, arc.tail, arc.head)
        row = edge_row(arc.key[0], arc.mode, flow, fractions[arc.tail])
        if isinstance(arc.law, StationLaw):
            ratio, variable = (
                pressures[arc.head] / pressures[arc.tail],
                model.algebra.ratios.get(arc.key),
            )
            row[str(kind_of(arc.key[0]).ratio)] = (
                math.sqrt(variable[1].value) if variable else ratio
            )
        if flow and arc.key in model.algebra.powers:
            row["power"] = pyo.value(model.algebra.powers[arc.key])
        rows[arc.key] = row
    return rows | {key: edge_row(key[0], Mode.CLOSED, 0.0, 0.0) for key in model.network.closed}


def edge_row(table: str, mode: Mode, flow: float, fraction: float) -> Row:
    row: Row = {"flow": 0.0, "h2_fraction": None}
    if flow:
        row = {"flow": mode.sign * flow, "h2_fraction": fraction}
    if ratio := kind_of(table).ratio:
        row[ratio] = None if mode is Mode.CLOSED else 1.0
    if "power" in fields(table, "result"):
        row["power"] = 0.0
    if kind_of(table).has_state:
        row["state"] = "closed" if mode is Mode.CLOSED else "bypass" if mode.is_bypass else "open"
    return row


def _trader_rows(
    model: Model, fractions: list[float], amount: Callable[..., float]
) -> dict[Key, Row]:
    network, algebra = model.network, model.algebra
    rows: dict[Key, Row] = {}
    for supply in network.supplies:
        flow = 0.0 if supply.is_idle else amount(algebra.injections[supply.key].value, supply.node)
        is_receipt = supply.key[0] == "receipt"
        rows[supply.key] = {"injection": flow} if is_receipt else {"withdrawal": 0.0 - flow}
    for consumer in network.consumers:
        fraction = fractions[consumer.node]
        heating = network.blend.calorific_value.at(fraction)
        flow = 0.0
        if not consumer.is_idle:
            stream, energy = algebra.offtakes[consumer.key]
            if stream.mass.is_variable_type():
                flow = amount(stream.mass.value, consumer.node)
            else:
                base = network.blend.calorific_value.natural_gas
                flow = amount(energy.value * base / heating, consumer.node)
        rows[consumer.key] = {"withdrawal": flow}
        if consumer.key[0] == "delivery":
            avoided = fraction * network.blend.co2_per_hydrogen
            rows[consumer.key] |= {
                "energy": flow * heating,
                "co2_avoided": flow * avoided,
                "carbon_premium": consumer.carbon_price * avoided / heating if flow else None,
            }
    return rows
