"""Locational prices: what one more kg/s of a gas adds to the objective at each junction."""

import math

import numpy as np
import pyomo.core as pyo

from gasblend.arrays import Vector
from gasblend.case.result import State
from gasblend.model.formulation import Stream
from gasblend.model.model import Model
from gasblend.nlp.multipliers import ACTIVE, Amendments, Functionals, Multipliers
from gasblend.nlp.program import Program

PRICE_FIELDS = ("ng_price", "h2_price", "blend_price", "energy_price")


def add_prices(model: Model, program: Program, point: Vector, state: State) -> None:
    """Fill in the junctions' prices, in place; those that are not defined stay None."""
    network = model.network
    rows = [state["junction"][node.id] for node in network.nodes]
    nodes = [node for node in network.order if rows[node]["h2_fraction"] is not None]
    still = [node for node in network.order if rows[node]["h2_fraction"] is None]
    if not nodes:
        return
    if still:
        _fill_from_upstream(model, still)
        point = program.read_point()
    amendments = _amendments(model, program, still)
    multipliers = Multipliers(program, point, amendments)
    fractions = np.array([rows[node]["h2_fraction"] for node in nodes])
    of_ng, of_h2 = (_supply_effect(model, program, nodes, fractions, g) for g in (0.0, 1.0))
    mixed = of_ng.weights + fractions[:, None] * (of_h2.weights - of_ng.weights)
    of_blend = Functionals(of_ng.rows, mixed)
    unit = 1 / (program.objective_factor * network.scales.flow)
    blend = _finite(unit * _blend_worth(multipliers, of_blend))
    # On a blend limit that the junctions upstream enforce, adding the gas that would break it
    # forces a cut there. That limit then counts too, though for the blend itself it does not.
    lowest, highest = np.array([_implied_limits(model, node) for node in nodes]).T
    kinks = fractions < lowest + ACTIVE, fractions > highest - ACTIVE
    on_limit = (node for node, *at in zip(nodes, *kinks, strict=True) if any(at))
    kept = set(program.columns(model.algebra.fractions[node] for node in on_limit).tolist())
    strict = Multipliers(program, point, amendments.keeping(kept)) if kept else multipliers
    ng, h2 = (
        _finite(unit * np.where(at, strict.highest(of_gas, at), multipliers.highest(of_gas, ~at)))
        for of_gas, at in zip((of_ng, of_h2), kinks, strict=True)
    )
    # Estimates, as of a solve that did not converge, must not make the parts worth more.
    blend = np.where(np.isnan(blend), blend, np.fmax(blend, fractions * h2 + (1 - fractions) * ng))
    table = np.column_stack([ng, h2, blend, blend / network.blend.calorific_value.at(fractions)])
    for node, prices in zip(nodes, table.tolist(), strict=True):
        defined = [None if math.isnan(value) else value for value in prices]
        rows[node].update(zip(PRICE_FIELDS, defined, strict=True))


def _finite(values: Vector) -> Vector:
    return np.where(np.isfinite(values), values, np.nan) + 0.0


def _blend_worth(multipliers: Multipliers, of_blend: Functionals) -> Vector:
    """Of adding gas or, where no more can be taken, of removing it. Infinite if neither can be."""
    worth = multipliers.highest(of_blend, np.full(len(of_blend.rows), True))
    is_full = np.isinf(worth)
    removal = multipliers.highest(of_blend._replace(weights=-of_blend.weights), is_full)
    worth = np.where(is_full, -removal, worth)
    return np.where(np.isnan(worth), multipliers.estimate(of_blend), worth)


def _implied_limits(model: Model, node: int) -> tuple[float, float]:
    limits, mixing = model.network.nodes[node], model.network.mixing[node]
    assert mixing is not None
    return (
        limits.h2_min if mixing.min_is_implied and limits.h2_min > 0 else -np.inf,
        limits.h2_max if mixing.max_is_implied and limits.h2_max < 1 else np.inf,
    )


def _amendments(model: Model, program: Program, still: list[int]) -> Amendments:
    """Bounds that only repeat what other limits ensure would take a share of the multipliers."""
    algebra, mixing = model.algebra, model.network.mixing
    defined = [program.column(variable) for variable, _ in algebra.space.definitions]
    amendments = Amendments(list(defined), list(defined), [], [])
    for fraction, arriving in zip(algebra.fractions, mixing, strict=True):
        if arriving is not None and not fraction.fixed:
            column = program.column(fraction)
            if arriving.min_is_implied and program.low[column] <= arriving.low:
                amendments.without_lower.append(column)
            if arriving.max_is_implied and program.high[column] >= arriving.high:
                amendments.without_upper.append(column)
    amendments.pinned.extend(_discrete_choices(model, program))
    # Without flow no balance holds a fraction, though on a slope the gas's weight depends on it.
    shared = {id(each.variable): each for each in algebra.space.substitutions}
    for fraction in (algebra.fractions[node] for node in still):
        tie = shared.get(id(fraction))
        row = None if tie is None or tie.source is None else program.row(tie.constraint)
        if tie is None or row is None:
            amendments.pinned.append(program.column(fraction))
        else:
            amendments.ties.append((row, program.column(fraction), program.column(tie.source)))
    return amendments


def _discrete_choices(model: Model, program: Program) -> list[int]:
    """A small change of supply leaves a user's integers, and the zeros of ordered sets, alone."""
    if frozenset(model.pyomo.component_map()) == model.own_components:
        return []
    sets = model.pyomo.component_data_objects(pyo.SOSConstraint, active=True)
    zeros = [v for each in sets for v in each.get_variables() if abs(v.value) < ACTIVE]
    return program.columns([*zeros, *(v for v in program.variables if v.is_integer())]).tolist()


def _supply_effect(
    model: Model, program: Program, nodes: list[int], fractions: Vector, supplied: float
) -> Functionals:
    """By node, the change of its balances for a unit of extra supply of this fraction."""
    stream = Stream(1.0, supplied)
    changes = [model.formulation.balances(f, [stream], []) for f in fractions.tolist()]
    found = [[program.row(row) for row in model.algebra.balances[node]] for node in nodes]
    rows = np.array(found, dtype=float)  # A deactivated balance has no row, and becomes NaN.
    return Functionals(np.nan_to_num(rows).astype(np.int64), np.array(changes) * ~np.isnan(rows))


def _fill_from_upstream(model: Model, still: list[int]) -> None:
    """Give each junction without flow the blend that would arrive, were its branch to open.

    The solver leaves any fraction there, which would hide that option from a one-sided price.
    """
    network, fractions = model.network, model.algebra.fractions
    feeder = {arc.head: arc.tail for arc in network.arcs if not arc.is_idle}
    offered = {each.node: each.fraction for each in network.supplies if not each.is_idle}
    for node in still:
        value = fractions[feeder[node]].value if node in feeder else offered[node]
        fractions[node].set_value(value, skip_validation=True)
    for variable, expression in model.algebra.space.definitions:
        variable.set_value(pyo.value(expression), skip_validation=True)
