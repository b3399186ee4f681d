"""Walks a network and has a formulation write its algebra."""

import pyomo.core as pyo

from gasblend.model.algebra import Algebra
from gasblend.model.exact_form import ExactForm
from gasblend.model.formulation import Formulation, Stream
from gasblend.model.network import Mixing
from gasblend.model.problems import Problem
from gasblend.model.scaled_gas import Expression
from gasblend.model.workspace import Substitution, Workspace


def build_algebra(space: Workspace, formulation: Formulation, problem: Problem) -> Algebra:
    algebra, network = Algebra(space), space.network
    for node, mixing in zip(network.nodes, network.mixing, strict=True):
        limits = (
            mixing[:2] if mixing and formulation.shares_fractions else (node.h2_min, node.h2_max)
        )
        algebra.fractions.append(space.variable("h2_fraction", node.id, *limits) if mixing else 0.0)
        space.tracers.append(_tracers(space, node.id, mixing))
    inflows: list[list[Stream]] = [[] for _ in network.nodes]
    outflows: list[list[Stream]] = [[] for _ in network.nodes]
    for arc in network.arcs:
        stream = algebra.stream_from(arc.tail, 0.0)
        if not arc.is_idle:
            flow = algebra.flows[arc.key] = space.variable(
                "flow", arc.key, arc.flow_min, arc.flow_max
            )
            stream = formulation.edge_stream(space, arc, flow, stream.fraction)
            if tracers := space.tracers[arc.tail]:
                stream = stream._replace(tracers=tracers)
            outflows[arc.tail].append(stream)
            inflows[arc.head].append(stream)
        algebra.streams[arc.key] = stream
        arc.law.state(ExactForm(algebra, arc, stream, stream.mass))
    for place, stream in algebra.add_supplies():
        inflows[place].append(stream)
    for place, stream in algebra.add_consumers(formulation):
        outflows[place].append(stream)
    for _, place, fuel in algebra.fuels:
        outflows[place].append(algebra.stream_from(place, fuel))
    for place in network.order:
        _add_balances(algebra, formulation, place, inflows[place], outflows[place])
        _limit_quality(algebra, place)
    space.pyomo.objective = pyo.Objective(expr=problem.objective(algebra), sense=pyo.maximize)
    return algebra


def _tracers(space: Workspace, name: str, mixing: Mixing | None) -> tuple[Expression, ...]:
    if mixing is None:
        return space.network.gases.with_hydrogen(0.0)[1:]
    ranges = enumerate(mixing.tracers, 1)
    return tuple(space.variable("tracer", (name, place), *ends[:2]) for place, ends in ranges)


def _limit_quality(algebra: Algebra, node: int) -> None:
    """The solver is spared the limits that others imply. Prices need them all."""
    network = algebra.space.network
    mixing, limits = network.mixing[node], network.nodes[node].quality
    assert mixing is not None
    for limit, is_implied in zip(limits, mixing.quality_is_implied, strict=True):
        row = algebra.limit_quality(node, limit)
        if is_implied:
            algebra.space.substitutions.append(Substitution(row))


def _add_balances(
    algebra: Algebra,
    formulation: Formulation,
    node: int,
    inflows: list[Stream],
    outflows: list[Stream],
) -> None:
    space, fraction = algebra.space, algebra.fractions[node]
    name, mixing = space.network.nodes[node].id, space.network.mixing[node]
    assert mixing is not None
    first, second = formulation.balances(fraction, inflows, outflows)
    rows = [space.equate("balance", name, first), space.equate("h2_balance", name, second)]
    for place, tracer in enumerate(space.tracers[node], 1):
        mixed = sum(stream.mass * (tracer - stream.blend[place]) for stream in inflows)
        rows.append(space.equate("tracer_balance", (name, place), mixed))
    algebra.balances[node] = tuple(rows)
    constant = mixing.is_constant, *(each.is_constant for each in mixing.tracers)
    parts = zip(rows[1:], algebra.blend(node), algebra.blend(mixing.zone), constant, strict=True)
    for row, part, source, is_constant in list(parts)[not formulation.shares_fractions :]:
        if is_constant or mixing.zone != node:
            space.substitutions.append(Substitution(row, part, None if is_constant else source))
