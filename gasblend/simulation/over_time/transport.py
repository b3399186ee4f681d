"""Batches of gas, which keep their order in a pipe and mix only at junctions.

In a step, a pipe is a tape, measured by mass: what enters at its start, what it held, and what
enters at its end. Cutting the tape anew gives what leaves at either end and what each cell keeps.
Nothing is lost that way, and no front is smeared. The step is divided into slices of time, in each
of which a junction has one blend. Gas may pass many junctions in a slice, so these blends are the
solution of a linear system.
"""

from typing import NamedTuple

import numpy as np

from gasblend.arrays import Indices, Mask, Vector
from gasblend.policy import POLICY
from gasblend.simulation.grid import Grid
from gasblend.simulation.linear import Block, LinearSystem
from gasblend.verification.over_time_simulation.cells import Cells

ALIKE = 1e-11
"""Blends that differ by less are one gas."""


class Batches(NamedTuple):
    """In the order of the pipes, and within each from its start."""

    pipe: Indices
    mass: Vector
    blend: Vector


class Moved(NamedTuple):
    """The gas after a step."""

    batches: Batches
    mass: Vector
    """By cell."""
    blends: Vector
    """By node. That of a junction is the blend of the last slice."""
    slices: Vector
    """By part, slice and junction."""
    crossing: Vector
    """By link, the gas that passed it last."""


def at_rest(cells: Cells, mass: Vector, blends: Vector) -> Moved:
    """Each cell as one batch."""
    batches, inside = Batches(cells.pipe, mass, blends[:, cells.nodes]), blends[:, cells.nodes]
    return Moved(batches, mass, blends, blends[:, None, : cells.drawn], cells.in_links(inside))


class _Tape(NamedTuple):
    """Stretches of all pipes. Pipe n lies between n and n + 1, so that no sum grows large."""

    label: Indices
    ends: Vector
    total: Vector
    """The mass of each stretch's whole pipe."""


def move(grid: Grid, cells: Cells, old: Moved, amounts: Vector, span: float, count: int) -> Moved:
    """After ``span`` seconds in ``count`` slices, in which each edge passed its amount, in kg."""
    mass = old.mass + amounts[cells.before] - amounts[cells.before + 1]
    places, supplies, supplied = _supplies(grid, amounts, span)
    known = np.hstack([old.batches.blend, supplied, old.blends[:, :1]])
    least, most = known.min(axis=1, keepdims=True), known.max(axis=1, keepdims=True)
    if (most - least).max() < ALIKE:
        return at_rest(cells, mass, known[:, -1:].repeat(grid.size, axis=1))

    # A slot is a junction in one slice. Known gases, and cells, are numbered on from the slots.
    size, slots = cells.drawn, count * cells.drawn
    ends = grid.tail[cells.inlet], grid.head[cells.outlet]
    entering = np.array([amounts[cells.inlet], -amounts[cells.outlet]])
    order = size * np.arange(count)
    before = _tape(ends, entering, order[::-1], old.batches.pipe, old.batches.mass, slots)
    after = _tape(ends, -entering, order, cells.pipe, mass, slots)
    cuts = np.unique(np.append(before.ends, after.ends))
    source = before.label[np.searchsorted(before.ends, cuts)]
    stretch = np.searchsorted(after.ends, cuts)
    target, weight = after.label[stretch], np.diff(cuts, prepend=0.0) * after.total[stretch]

    edges = grid.pipes + np.flatnonzero(amounts[grid.pipes : len(amounts) - len(grid.feeds)])
    pairs = grid.tail[edges], grid.head[edges]
    givers, takers = np.where(amounts[edges] > 0, pairs, pairs[::-1])[:, None] + order[:, None]
    suppliers = slots + len(old.batches.mass) + np.arange(len(places))
    leaves, shares = target < slots, (abs(amounts[edges]) / count, supplies / count)
    mixed = _mix(
        np.concatenate([source[leaves], givers.ravel(), np.tile(suppliers, count)]),
        np.concatenate([target[leaves], takers.ravel(), (places + order[:, None]).ravel()]),
        np.concatenate([weight[leaves], *(np.tile(each, count) for each in shares)]),
        np.hstack([np.tile(old.blends[:, :size], count), known]),
        slots,
    ).clip(least, most)

    gas = np.hstack([mixed, known])[:, source]
    means = _means(stretch, weight, gas, len(after.ends))
    inside, stays = np.flatnonzero(after.label >= slots), ~leaves
    slices, blends = mixed.reshape(len(mixed), count, size), old.blends.copy()
    blends[:, :size], blends[:, cells.nodes] = slices[:, -1], means[:, inside]
    crossing = np.empty((len(gas), grid.pipes))
    crossing[:, cells.before] = gas[:, np.searchsorted(stretch, inside)]
    for side, links in enumerate((cells.inlet, cells.outlet)):
        # What left in the last slice lies next to the cells.
        last = inside[cells.beside[side, links]] + (2 * side - 1) * (entering[side] < 0)
        crossing[:, links] = np.where(entering[side] > 0, blends[:, ends[side]], means[:, last])
    batches = Batches(cells.pipe[target[stays] - slots], weight[stays], gas[:, stays])
    return Moved(batches, mass, blends, slices, crossing)


def compacted(batches: Batches, cells: Cells) -> Batches:
    """Neighbours that are alike become one. So do those most alike, in a pipe with too many."""
    contrast = abs(np.diff(batches.blend)).max(axis=0, initial=0.0)
    batches = _joined(batches, (contrast < ALIKE) & (np.diff(batches.pipe) == 0))
    room, turn = POLICY.batches * (cells.counts + 2), 0
    while (surplus := np.bincount(batches.pipe, minlength=len(room)) - room).max(initial=0) > 0:
        pipe, mass, blend = batches
        # Only every other border can go at once, or a small batch would join two large ones.
        turn = 1 - turn
        at = np.arange(turn, len(pipe) - 1, 2)
        at = at[(pipe[at] == pipe[at + 1]) & (surplus[pipe[at]] > 0)]
        spread = ((blend[:, at] - blend[:, at + 1]) ** 2).sum(axis=0)
        at = at[np.lexsort((spread / (1 / mass[at] + 1 / mass[at + 1]), pipe[at]))]
        rank = np.arange(len(at)) - np.searchsorted(pipe[at], pipe[at])
        is_joined = np.zeros(len(pipe) - 1, dtype=bool)
        is_joined[at[rank < (surplus[pipe[at]] + 1) // 2]] = True
        batches = _joined(batches, is_joined)
    return batches


def _joined(batches: Batches, is_joined: Mask) -> Batches:
    """Without these borders."""
    is_first = np.append(True, ~is_joined)[: len(batches.pipe)]
    group, count = np.cumsum(is_first) - 1, int(is_first.sum())
    mass = np.bincount(group, batches.mass, count).astype(float)
    return Batches(batches.pipe[is_first], mass, _means(group, batches.mass, batches.blend, count))


def _means(group: Indices, mass: Vector, blend: Vector, count: int) -> Vector:
    parts = np.array([np.bincount(group, mass * part, count) for part in blend])
    return parts / (np.bincount(group, mass, count) + 1e-300)


def _supplies(grid: Grid, amounts: Vector, span: float) -> tuple[Indices, Vector, Vector]:
    """Where gas enters the network, how much, and which."""
    places = np.append(grid.place, grid.head[grid.feeds])
    masses = np.append(-span * grid.mass, amounts[grid.feeds])
    gives = masses > 0
    return places[gives], masses[gives], np.vstack([grid.supplied, grid.fed])[gives].T


def _tape(
    ends: tuple[Indices, Indices],
    amounts: Vector,
    order: Indices,
    pipe: Indices,
    mass: Vector,
    first_label: int,
) -> _Tape:
    """These masses, between the slices of the positive ``amounts`` at each pipe's two ends.

    The ``order`` of the slices is from the outside inwards.
    """
    count = len(order)
    left, right = (np.flatnonzero(each > 0) for each in amounts)
    owner = np.concatenate([left.repeat(count), pipe, right.repeat(count)])
    labels = (
        (ends[0][left, None] + order).ravel(),
        first_label + np.arange(len(pipe)),
        (ends[1][right, None] + order[::-1]).ravel(),
    )
    masses = (amounts[0, left] / count).repeat(count), (amounts[1, right] / count).repeat(count)
    along = np.argsort(owner, kind="stable")
    owner, mass = owner[along], np.concatenate([masses[0], mass, masses[1]])[along]
    total = np.bincount(owner, mass)[owner].astype(float)
    is_last = np.diff(owner, append=-1) != 0
    reached = np.cumsum(mass / total)
    share = np.minimum(reached - np.append(0.0, reached[is_last])[owner], 1.0)
    return _Tape(np.concatenate(labels)[along], owner + np.where(is_last, 1.0, share), total)


def _mix(source: Indices, target: Indices, mass: Vector, gas: Vector, slots: int) -> Vector:
    """The blend in each slot. One that nothing enters keeps the ``gas`` that it has."""
    inflow = np.bincount(target, mass, slots)
    background = 1e-14 * inflow + 1e-30
    inflow, is_new = inflow + background, source < slots
    share, old = mass / inflow[target], ~is_new
    given = [np.bincount(target[old], share[old] * part[source[old]], slots) for part in gas]
    diagonal = np.arange(slots)
    blocks: list[Block] = [(diagonal, diagonal, 1.0)]
    blocks.append((target[is_new], source[is_new], -share[is_new]))
    right = given + background / inflow * gas[:, :slots]
    return LinearSystem(slots).factorise(blocks)(right.T).T
