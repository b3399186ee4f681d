"""Locational prices: what one more kg/s of a gas adds to the objective at each junction."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, compress

import numpy as np
import pyomo.core as pyo

from gasblend.arrays import Mask, Vector
from gasblend.case.result import Limit, State
from gasblend.gas.admissible import QualityLimit, hydrogen_limits
from gasblend.model.formulation import Stream
from gasblend.model.model import Model
from gasblend.nlp.multipliers import ACTIVE, Amendments, Functionals, Multipliers, slack_column
from gasblend.nlp.program import Program
from gasblend.nlp.shadow_prices import with_shadow_prices

PRICE_FIELDS = ("ng_price", "h2_price", "blend_price", "energy_price")


def add_prices(
    model: Model, program: Program, point: Vector, state: State, binding: Sequence[Limit]
) -> tuple[Limit, ...]:
    """Fill in the junctions' prices, in place, and return the limits with their shadow prices."""
    network, gases = model.network, model.network.gases
    rows = [state["junction"][node.id] for node in network.nodes]
    for row in rows if gases.types else ():
        row["gas_price"] = dict.fromkeys(gases.types)
    nodes = [node for node in network.order if rows[node]["h2_fraction"] is not None]
    still = [node for node in network.order if rows[node]["h2_fraction"] is None]
    if not nodes:
        return tuple(binding)
    if still:
        _fill_from_upstream(model, still)
        point = program.read_point()
    amendments = _amendments(model, program, still)
    multipliers = Multipliers(program, point, amendments)
    blends = np.array(model.algebra.blend_values())[nodes].T
    effect_of = _supply_effects(model, program, nodes, blends)
    unit = 1 / (program.objective_factor * network.scales.flow)
    blend = _finite(unit * _blend_worth(multipliers, effect_of(blends)))
    # On a limit that the junctions upstream enforce, adding a gas that would break it forces a
    # cut there. That limit then counts too, though for the blend itself it does not.
    kinks = list(_kinks(model, program, nodes, blends))
    kept = amendments.keeping({column for *_, columns in kinks for column in columns})
    strict = Multipliers(program, point, kept) if kinks else multipliers
    worths = {}
    for gas in gases.pure:
        added = np.array(gas)[:, None]
        at, nearby = np.zeros(len(nodes), dtype=bool), blends + ACTIVE * (added - blends)
        for limit, is_on, _ in kinks:
            at |= is_on & (limit.margin(gases, nearby) < limit.margin(gases, blends) + 1e-13)
        worth = strict.highest(effect_of(added), at), multipliers.highest(effect_of(added), ~at)
        worths[gas] = _finite(unit * np.where(at, *worth))
    ng, h2 = (worths[gases.with_hydrogen(fraction)] for fraction in (0.0, 1.0))
    if gases.size == 1:
        # Estimates, as of a solve that did not converge, must not make the parts worth more.
        apart = blends[0] * h2 + (1 - blends[0]) * ng
        blend = np.where(np.isnan(blend), blend, np.fmax(blend, apart))
    with np.errstate(all="ignore"):
        by_energy = _finite(blend / gases.calorific_value.at(blends))
    table = np.column_stack([ng, h2, blend, by_energy, *(worths[g] for g in gases.types.values())])
    for node, prices in zip(nodes, table.tolist(), strict=True):
        defined = [None if math.isnan(value) else value for value in prices]
        rows[node].update(zip(PRICE_FIELDS, defined, strict=False))
        if gases.types:
            rows[node]["gas_price"].update(
                zip(gases.types, defined[len(PRICE_FIELDS) :], strict=True)
            )
    return with_shadow_prices(model, program, multipliers, binding)


def _finite(values: Vector) -> Vector:
    return np.where(np.isfinite(values), values, np.nan) + 0.0


def _blend_worth(multipliers: Multipliers, of_blend: Functionals) -> Vector:
    """Of adding gas or, where no more can be taken, of removing it. Infinite if neither can be."""
    worth = multipliers.highest(of_blend, np.full(len(of_blend.rows), True))
    is_full = np.isinf(worth)
    removal = multipliers.highest(of_blend._replace(weights=-of_blend.weights), is_full)
    worth = np.where(is_full, -removal, worth)
    return np.where(np.isnan(worth), multipliers.estimate(of_blend), worth)


def _implied_limits(
    model: Model, program: Program, node: int
) -> Iterator[tuple[QualityLimit, int]]:
    """Those of a node that all the gas which can arrive keeps, each with its column."""
    limits, mixing, algebra = model.network.nodes[node], model.network.mixing[node], model.algebra
    assert mixing is not None
    least = limits.h2_min if mixing.min_is_implied else 0.0
    for limit in hydrogen_limits(least, limits.h2_max if mixing.max_is_implied else 1.0):
        yield limit, program.column(algebra.fractions[node])
    for limit in compress(limits.quality, mixing.quality_is_implied):
        if (row := program.row(algebra.space.find(limit.field, limits.id))) is not None:
            yield limit, slack_column(program, row)


def _kinks(
    model: Model, program: Program, nodes: list[int], blends: Vector
) -> Iterator[tuple[QualityLimit, Mask, list[int]]]:
    """The implied limits that are reached, with the nodes and the columns where."""
    found: dict[QualityLimit, list[tuple[int, int]]] = {}
    for position, node in enumerate(nodes):
        for limit, column in _implied_limits(model, program, node):
            found.setdefault(limit, []).append((position, column))
    for limit, pairs in found.items():
        (positions, columns), is_on = np.array(pairs).T, np.zeros(len(nodes), dtype=bool)
        is_on[positions] = limit.margin(model.network.gases, blends[:, positions]) < ACTIVE
        if is_on.any():
            yield limit, is_on, columns[is_on[positions]].tolist()


def _amendments(model: Model, program: Program, still: list[int]) -> Amendments:
    """Bounds that only repeat what other limits ensure would take a share of the multipliers."""
    algebra, mixing = model.algebra, model.network.mixing
    free = [program.column(variable) for variable, _ in algebra.space.definitions]
    free += program.columns(
        v for v in chain(*algebra.space.tracers) if type(v) is not float
    ).tolist()
    repeated = (
        program.row(each.constraint)
        for each in algebra.space.substitutions
        if each.variable is None
    )
    free += (slack_column(program, row) for row in repeated if row is not None)
    amendments = Amendments(list(free), list(free), [], [])
    for fraction, arriving in zip(algebra.fractions, mixing, strict=True):
        if arriving is not None and not fraction.fixed:
            column = program.column(fraction)
            if arriving.min_is_implied and program.low[column] <= arriving.low:
                amendments.without_lower.append(column)
            if arriving.max_is_implied and program.high[column] >= arriving.high:
                amendments.without_upper.append(column)
    amendments.pinned.extend(_discrete_choices(model, program))
    # Without flow no balance holds a blend, though on a slope the gas's weight depends on it.
    shared = {id(each.variable): each for each in algebra.space.substitutions}
    for part in chain(*map(algebra.blend, still)):
        tie = shared.get(id(part))
        row = None if tie is None or tie.source is None else program.row(tie.constraint)
        if tie is None or row is None:
            amendments.pinned.append(program.column(part))
        else:
            amendments.ties.append((row, program.column(part), program.column(tie.source)))
    return amendments


def _discrete_choices(model: Model, program: Program) -> list[int]:
    """A small change of supply leaves a user's integers, and the zeros of ordered sets, alone."""
    if frozenset(model.pyomo.component_map()) == model.own_components:
        return []
    sets = model.pyomo.component_data_objects(pyo.SOSConstraint, active=True)
    zeros = [v for each in sets for v in each.get_variables() if abs(v.value) < ACTIVE]
    return program.columns([*zeros, *(v for v in program.variables if v.is_integer())]).tolist()


def _supply_effects(
    model: Model, program: Program, nodes: list[int], blends: Vector
) -> Callable[[Vector], Functionals]:
    """By node, the change of its balances for a unit of extra supply of a given blend."""
    lean, rich = (
        np.array([model.formulation.balances(f, [Stream(1.0, g)], []) for f in blends[0].tolist()])
        for g in (0.0, 1.0)
    )
    found = [[program.row(row) for row in model.algebra.balances[node]] for node in nodes]
    rows = np.array(found, dtype=float)  # A deactivated balance has no row, and becomes NaN.

    def effect_of(added: Vector) -> Functionals:
        changes = np.hstack([lean + added[0, :, None] * (rich - lean), (blends - added)[1:].T])
        return Functionals(np.nan_to_num(rows).astype(np.int64), changes * ~np.isnan(rows))

    return effect_of


def _fill_from_upstream(model: Model, still: list[int]) -> None:
    """Give each junction without flow the blend that would arrive, were its branch to open.

    The solver leaves any fraction there, which would hide that option from a one-sided price.
    """
    network, blend = model.network, model.algebra.blend
    feeder = {arc.head: arc.tail for arc in network.arcs if not arc.is_idle}
    offered = {each.node: each.blend for each in network.supplies if not each.is_idle}
    for node in still:
        values = [each.value for each in blend(feeder[node])] if node in feeder else offered[node]
        for part, value in zip(blend(node), values, strict=True):
            part.set_value(value, skip_validation=True)
    for variable, expression in model.algebra.space.definitions:
        variable.set_value(pyo.value(expression), skip_validation=True)
