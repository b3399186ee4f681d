"""Walks a network and has a formulation write its algebra."""

import pyomo.core as pyo

from gasblend.model.algebra import Algebra
from gasblend.model.exact_form import ExactForm
from gasblend.model.formulation import Formulation, Stream
from gasblend.model.problems import Problem
from gasblend.model.workspace import Substitution, Workspace


def build_algebra(space: Workspace, formulation: Formulation, problem: Problem) -> Algebra:
    algebra, network = Algebra(space), space.network
    for node, mixing in zip(network.nodes, network.mixing, strict=True):
        limits = (
            mixing[:2] if mixing and formulation.shares_fractions else (node.h2_min, node.h2_max)
        )
        algebra.fractions.append(space.variable("h2_fraction", node.id, *limits) if mixing else 0.0)
    inflows: list[list[Stream]] = [[] for _ in network.nodes]
    outflows: list[list[Stream]] = [[] for _ in network.nodes]
    for arc in network.arcs:
        stream = Stream(0.0, algebra.fractions[arc.tail])
        if not arc.is_idle:
            flow = algebra.flows[arc.key] = space.variable(
                "flow", arc.key, arc.flow_min, arc.flow_max
            )
            stream = formulation.edge_stream(space, arc, flow, stream.fraction)
            outflows[arc.tail].append(stream)
            inflows[arc.head].append(stream)
        algebra.streams[arc.key] = stream
        arc.law.state(ExactForm(algebra, arc, stream, stream.mass))
    for place, stream in algebra.add_supplies():
        inflows[place].append(stream)
    for place, stream in algebra.add_consumers(formulation):
        outflows[place].append(stream)
    for place in network.order:
        _add_balances(algebra, formulation, place, inflows[place], outflows[place])
    space.pyomo.objective = pyo.Objective(expr=problem.objective(algebra), sense=pyo.maximize)
    return algebra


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
