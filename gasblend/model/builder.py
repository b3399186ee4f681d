"""Walks a network and has a formulation write its algebra."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import pyomo.core as pyo

from gasblend.model.formulation import Formulation, Offtake, Stream
from gasblend.model.hydraulics import add_pressure_law
from gasblend.model.modes import Key
from gasblend.model.problems import Problem
from gasblend.model.workspace import Substitution, Workspace


@dataclass
class Algebra:
    """The scaled Pyomo objects of a model: lists by node, dicts by component."""

    space: Workspace
    pressures_squared: list[Any] = field(default_factory=list)
    fractions: list[Any] = field(default_factory=list)
    """0.0 where no gas can pass."""
    streams: dict[Key, Stream] = field(default_factory=dict)
    powers: dict[Key, Any] = field(default_factory=dict)
    injections: dict[Key, Any] = field(default_factory=dict)
    offtakes: dict[Key, Offtake] = field(default_factory=dict)
    balances: dict[int, tuple[Any, Any]] = field(default_factory=dict)


def build_algebra(space: Workspace, formulation: Formulation, problem: Problem) -> Algebra:
    algebra = Algebra(space)
    network = space.network
    _add_junction_variables(algebra, formulation)
    pressures, fractions = algebra.pressures_squared, algebra.fractions
    inflows: list[list[Stream]] = [[] for _ in network.nodes]
    outflows: list[list[Stream]] = [[] for _ in network.nodes]
    for arc in network.arcs:
        stream = Stream(0.0, fractions[arc.tail])
        if not arc.is_idle:
            flow = space.variable("flow", arc.key, arc.flow_min, arc.flow_max)
            stream = formulation.edge_stream(space, arc, flow, fractions[arc.tail])
            outflows[arc.tail].append(stream)
            inflows[arc.head].append(stream)
        algebra.streams[arc.key] = stream
        power = add_pressure_law(space, arc, stream, pressures[arc.tail], pressures[arc.head])
        if power is not None:
            algebra.powers[arc.key] = power
    for supply in network.supplies:
        if not supply.is_idle:
            injection = space.variable("injection", supply.key, supply.flow_min, supply.flow_max)
            algebra.injections[supply.key] = injection
            inflows[supply.node].append(Stream(injection, supply.fraction))
    for consumer in network.consumers:
        if not consumer.is_idle:
            offtake = formulation.offtake(space, consumer, fractions[consumer.node])
            algebra.offtakes[consumer.key] = offtake
            outflows[consumer.node].append(offtake.stream)
    for node in network.order:
        _add_balances(algebra, formulation, node, inflows[node], outflows[node])
    space.pyomo.objective = pyo.Objective(expr=problem.objective(algebra), sense=pyo.maximize)
    return algebra


def _add_junction_variables(algebra: Algebra, formulation: Formulation) -> None:
    space = algebra.space
    algebra.pressures_squared = space.add_pressures()
    for node, mixing in zip(space.network.nodes, space.network.mixing, strict=True):
        if mixing is None:
            algebra.fractions.append(0.0)
            continue
        limits = node.h2_min, node.h2_max
        if formulation.shares_fractions:
            limits = mixing.low, mixing.high
        algebra.fractions.append(space.variable("h2_fraction", node.id, *limits))


def _add_balances(
    algebra: Algebra,
    formulation: Formulation,
    node: int,
    inflows: list[Stream],
    outflows: list[Stream],
) -> None:
    space, fraction = algebra.space, algebra.fractions[node]
    name, mixing = space.network.nodes[node].id, space.network.mixing[node]
    first, second = formulation.balances(fraction, inflows, outflows)
    rows = space.equate("balance", name, first), space.equate("h2_balance", name, second)
    algebra.balances[node] = rows
    if formulation.shares_fractions and mixing is not None:
        if mixing.is_constant:
            space.substitutions.append(Substitution(rows[1], fraction, None))
        elif mixing.zone != node:
            source = algebra.fractions[mixing.zone]
            space.substitutions.append(Substitution(rows[1], fraction, source))
