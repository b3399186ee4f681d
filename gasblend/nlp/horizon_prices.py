"""Prices over time: what one more kilogram of a gas, in one step, adds to the horizon's total."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gasblend.arrays import Indices, Vector
from gasblend.case.result import State
from gasblend.gas.admissible import QualityLimit
from gasblend.gas.gases import FixedBlend
from gasblend.model.formulation import Stream
from gasblend.model.over_time.blend_limits import limits_at
from gasblend.nlp.backend import Attempt
from gasblend.nlp.horizon import Horizon
from gasblend.nlp.multipliers import ACTIVE, Amendments, Functionals, Multipliers
from gasblend.nlp.prices import PRICE_FIELDS
from gasblend.policy import POLICY


def add_prices(horizon: Horizon, attempt: Attempt, states: Sequence[State]) -> None:
    """Fill in those of each step's junctions that gas passes, in place."""
    assert attempt.multipliers is not None
    network, point = horizon.tiles[0].step.network, attempt.point
    gases, cells = network.gases, {cell.node for cell in horizon.tiles[0].step.cells}
    places, rows, columns = _numbering(horizon)
    junctions = [states[step]["junction"][network.nodes[node].id] for step, node in places.tolist()]
    is_priced = np.array([row["h2_fraction"] is not None for row in junctions], dtype=bool)
    is_priced &= ~np.isin(places[:, 1], list(cells))
    for row in (row for state in states for row in state["junction"].values() if gases.types):
        row["gas_price"] = dict.fromkeys(gases.types)
    if not is_priced.any():
        return
    blends, priced = point[columns].T, np.flatnonzero(is_priced)
    duals, multipliers = (
        attempt.multipliers["lam_g0"].full().ravel(),
        _multipliers(horizon, attempt),
    )
    balances, ones = horizon.tiles[0].period.formulation.balances, np.ones(len(places))
    lean, rich = (np.array(balances(blends[0], [Stream(ones, g * ones)], [])) for g in (0.0, 1.0))
    kinks = _kinks(horizon, places, blends, priced)
    shifts = _shifts(horizon, attempt, places[:, 1], rows[:, 1], columns[:, 0], kinks)
    unit = 1 / (horizon.objective_factor * network.scales.flow)

    def worth(gas: FixedBlend | Vector) -> Vector:
        added = np.reshape(gas, (len(blends), -1))
        contrast = blends - added
        effect = Functionals(rows, np.vstack([lean + added[0] * (rich - lean), contrast[1:]]).T)
        value = effect.times(duals[:, None])[:, 0]
        if multipliers is not None:
            one_sided = multipliers.highest(effect, is_priced & ~multipliers.is_unique(effect))
            # A gas of which no more can be taken has no price. The blend always has one.
            is_open = ~np.isfinite(one_sided) if gas is blends else np.isnan(one_sided)
            value = np.where(is_open, value, one_sided)
        for limit, at in kinks.items():
            nearby = blends[:, at] - ACTIVE * contrast[:, at]
            at = at[limit.margin(gases, nearby) < limit.margin(gases, blends[:, at]) - 1e-13]
            value[at] += shifts[at] * contrast[0, at] if limit.quantity == "h2_fraction" else np.nan
        return unit * value

    with np.errstate(all="ignore"):
        blend, (ng, h2) = worth(blends), (worth(gases.with_hydrogen(g)) for g in (0.0, 1.0))
        if gases.size == 1:
            # Where only some prices are one-sided, the parts must not be worth more than the whole.
            blend = np.fmax(blend, blends[0] * h2 + (1 - blends[0]) * ng)
        by_energy = blend / gases.calorific_value.at(blends)
        prices = [ng, h2, blend, by_energy, *map(worth, gases.types.values())]
    table = np.column_stack(prices)[is_priced].tolist()
    for at, values in zip(priced.tolist(), table, strict=True):
        defined = [value + 0.0 if math.isfinite(value) else None for value in values]
        junctions[at].update(zip(PRICE_FIELDS, defined, strict=False))
        if gases.types:
            named = zip(gases.types, defined[len(PRICE_FIELDS) :], strict=True)
            junctions[at]["gas_price"].update(named)


def _multipliers(horizon: Horizon, attempt: Attempt) -> Multipliers | None:
    """For the worth of adding gas where that of taking some differs. The solver's lies between."""
    if horizon.shape[1] > POLICY.small_horizon or not attempt.is_optimal:
        return None
    point, (widths, sides, _, taken, given) = attempt.point, horizon.signed
    with horizon.bounds_restored():
        horizon.hold_signs(point[sides] < 0)
        unused = [*taken[point[given] > ACTIVE], *given[point[taken] > ACTIVE]]
        return Multipliers(horizon, point, Amendments([], [], [*widths, *unused], []))


def _numbering(horizon: Horizon) -> tuple[Indices, Indices, Indices]:
    """By node that has a blend in a step: those two, the rows of its balances, and its blend."""
    size, own, found = horizon.tiles[0].step.network.gases.size, {}, []
    for step, tile in enumerate(horizon.tiles):
        if (period := tile.period) not in own:
            nodes = [node for node, place in period.parts if not place]
            own[period] = (
                np.array(nodes, dtype=np.int64),
                [tile.program.row(row) for node in nodes for row in period.algebra.balances[node]],
                tile.program.columns(period.parts.values()),
            )
        numbers, lines, parts = own[period]
        places = np.column_stack([0 * numbers + step, numbers])
        rows = tile.first_row + np.array(lines, dtype=np.int64).reshape(-1, 1 + size)
        found.append((places, rows, tile.columns[parts].reshape(-1, size)))
    places, rows, columns = map(np.concatenate, zip(*found, strict=True))
    return places, rows, columns


def _kinks(
    horizon: Horizon, places: Indices, blends: Vector, priced: Indices
) -> dict[QualityLimit, Indices]:
    """Where a limit is reached that the solver was spared, as those upstream enforce it."""
    spared: dict[QualityLimit, list[int]] = {}
    for at, (step, node) in zip(priced.tolist(), places[priced].tolist(), strict=True):
        kept = limits_at(horizon.tiles[step].step.network.nodes[node])
        for limit in limits_at(horizon.stated[step].network.nodes[node]):
            if limit not in kept:
                spared.setdefault(limit, []).append(at)
    gases = horizon.tiles[0].step.network.gases
    return {k: np.array(at)[k.margin(gases, blends[:, at]) < ACTIVE] for k, at in spared.items()}


def _shifts(
    horizon: Horizon,
    attempt: Attempt,
    nodes: Indices,
    rows: Indices,
    columns: Indices,
    kinks: dict[QualityLimit, Indices],
) -> Vector:
    """How the multiplier of hydrogen's balance changes at a kink, for a gas that would cross it.

    Adding that gas forces a cut upstream. So the junction takes over as much of the multipliers
    of the limits there as it can, evenly over the steps in which it is at its own.
    """
    shifts, sides = np.zeros((2, len(nodes)))
    for limit, at in kinks.items():
        sides[at] += limit.side * (limit.quantity == "h2_fraction")
    if not (sides.any() and horizon.tiles[0].period.formulation.shares_fractions):
        return shifts + np.nan
    assert attempt.multipliers is not None
    values, pushes = attempt.point[columns], attempt.multipliers["lam_x0"].full().ravel()[columns]
    is_held = np.minimum(horizon.high[columns] - values, values - horizon.low[columns]) < ACTIVE
    lines, places, entries = horizon.jacobian_entries(attempt.point)
    mixing = sparse.csr_array((entries, (lines, places)), shape=horizon.shape)[rows[~is_held]][
        :, columns
    ]
    # The excess keeps the system regular where gas only stands.
    factors = splu((mixing[:, ~is_held] + 1e-12 * sparse.eye_array(mixing.shape[0])).T.tocsc())
    to_held = mixing[:, is_held].T
    for node, side in set(zip(nodes[sides != 0], sides[sides != 0], strict=True)):
        is_here, change = (nodes == node) & (sides == side), np.zeros(len(nodes))
        change[~is_held] = factors.solve(-1.0 * is_here[~is_held])
        taken = to_held @ change[~is_held]
        is_felt = taken > 1e-3 * taken.max(initial=ACTIVE)
        room = np.maximum(side * pushes[is_held][is_felt], 0.0) / taken[is_felt]
        shifts[is_here] = side * change[is_here] * room.min() if len(room) else np.nan
    return shifts
