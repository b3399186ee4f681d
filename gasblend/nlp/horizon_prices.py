"""Prices over time: what one more kilogram of a gas, in one step, adds to the horizon's total."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gasblend.arrays import Indices, Vector
from gasblend.case.result import State
from gasblend.gas.admissible import QualityLimit
from gasblend.model.formulation import Stream
from gasblend.model.over_time.blend_limits import limits_at
from gasblend.nlp.backend import Attempt
from gasblend.nlp.horizon import Horizon
from gasblend.nlp.multipliers import ACTIVE
from gasblend.nlp.prices import PRICE_FIELDS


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
    duals, blends = attempt.multipliers["lam_g0"].full().ravel()[rows].T, point[columns].T
    formulation = horizon.tiles[0].period.formulation
    lean, rich = (
        (
            duals[:2] * np.broadcast_arrays(*formulation.balances(blends[0], [Stream(1.0, g)], []))
        ).sum(0)
        for g in (0 * blends[0], 1 + 0 * blends[0])
    )
    # As in the default formulation: those of the mass balance, and of each part's mixing rule.
    duals[:2] = lean + blends[0] * (rich - lean), lean - rich
    kinks = _kinks(horizon, places, blends, np.flatnonzero(is_priced))
    shifts = _shifts(horizon, attempt, places[:, 1], rows[:, 1], columns[:, 0], kinks)
    unit = 1 / (horizon.objective_factor * network.scales.flow)

    def worth(gas: tuple[float, ...]) -> Vector:
        contrast = blends - np.array(gas)[:, None]
        value = duals[0] + (duals[1:] * contrast).sum(axis=0)
        for limit, at in kinks.items():
            nearby = blends[:, at] - ACTIVE * contrast[:, at]
            at = at[limit.margin(gases, nearby) < limit.margin(gases, blends[:, at]) - 1e-13]
            value[at] += shifts[at] * contrast[0, at] if limit.quantity == "h2_fraction" else np.nan
        return unit * value

    with np.errstate(all="ignore"):
        blend, pure = unit * duals[0], (gases.with_hydrogen(0.0), gases.with_hydrogen(1.0))
        by_energy = blend / gases.calorific_value.at(blends)
        prices = [*map(worth, pure), blend, by_energy, *map(worth, gases.types.values())]
    table = np.column_stack(prices)[is_priced].tolist()
    for at, values in zip(np.flatnonzero(is_priced).tolist(), table, strict=True):
        defined = [value + 0.0 if math.isfinite(value) else None for value in values]
        junctions[at].update(zip(PRICE_FIELDS, defined, strict=False))
        if gases.types:
            named = zip(gases.types, defined[len(PRICE_FIELDS) :], strict=True)
            junctions[at]["gas_price"].update(named)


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
        numbers, rows, columns = own[period]
        places = np.column_stack([0 * numbers + step, numbers])
        rows = tile.first_row + np.array(rows, dtype=np.int64).reshape(-1, 1 + size)
        found.append((places, rows, tile.columns[columns].reshape(-1, size)))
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
    *at, entries = horizon.jacobian_entries(attempt.point)
    mixing = sparse.csr_array((entries, tuple(at)), shape=horizon.shape)[rows[~is_held]][:, columns]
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
