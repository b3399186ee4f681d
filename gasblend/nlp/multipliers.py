"""The multipliers of a local optimum, recovered from its point alone.

A solver's own duals cover only the rows it was given, and where they are not unique it returns
an arbitrary choice. Here the optimality conditions are solved anew, which also shows which
combinations of multipliers are unique and how far the others can range.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gasblend.arrays import Indices, Mask, Vector
from gasblend.nlp.program import Program
from gasblend.policy import POLICY
from gasblend.topology.graphs import label_parts

ACTIVE = 1e-6
"""A variable this near to a bound is at it."""
CLEAR = 1e-3
"""Between the two, a variable may still feel the barrier, so its condition counts for less."""
DAMPING = 1e-8
"""Singular values below this count as zero."""
UNIQUE = 1e-6
TRACE = 1e-5
"""Of the largest entry in a condition."""
PROBES = 3


class Amendments(NamedTuple):
    """Where the program's own rows and bounds would misstate the conditions, by column."""

    without_lower: list[int]
    without_upper: list[int]
    pinned: list[int]
    ties: list[tuple[int, int, int]]
    """A row that has vanished, and the two columns that it is to hold equal."""

    def keeping(self, columns: set[int]) -> Amendments:
        """With the bounds of these columns in force again."""
        lower, upper = ([each for each in side if each not in columns] for side in self[:2])
        return self._replace(without_lower=lower, without_upper=upper)


def slack_column(program: Program, row: int) -> int:
    """An inequality is an equation with a bounded slack variable. These follow the others."""
    return program.shape[1] + int(np.searchsorted(program.inequalities, row))


class Functionals(NamedTuple):
    """Linear functions of the multipliers, one to a line: a few rows, and their weights."""

    rows: Indices
    weights: Vector

    def times(self, columns: Vector) -> Vector:
        return np.einsum("lr,lrc->lc", self.weights, columns[self.rows])


class Multipliers:
    """All y for which gradient + Jᵀy is zero, or pushes a variable against its bound."""

    def __init__(self, program: Program, point: Vector, amendments: Amendments) -> None:
        height, width = program.shape[0] - 1, program.shape[1]
        rows, columns, entries = program.jacobian_entries(point)
        ranges = program.inequalities
        size = width + len(ranges)
        self._gradient = np.bincount(columns, entries * (rows == height), size)
        kept = (rows < height) & (entries != 0)
        tied, first, second = np.array(amendments.ties, dtype=np.int64).reshape(-1, 3).T
        rows = np.concatenate([rows[kept], tied, tied, ranges])
        columns = np.concatenate([columns[kept], first, second, np.arange(width, size)])
        signs = np.repeat([1.0, -1.0], [len(tied), len(tied) + len(ranges)])
        entries = np.append(entries[kept], signs)
        self._transposed = sparse.csr_array((entries, (columns, rows)), shape=(size, height))
        values = np.append(point, program.values(point)[ranges] if len(ranges) else [])
        scale = np.maximum(np.abs(values), 1.0)
        below = (values - np.append(program.low, program.row_low[ranges])) / scale
        above = (np.append(program.high, program.row_high[ranges]) - values) / scale
        below[amendments.without_lower] = above[amendments.without_upper] = np.inf
        below[amendments.pinned] = above[amendments.pinned] = 0.0
        self._at_low, self._at_high = below < ACTIVE, above < ACTIVE
        weights = np.minimum(np.minimum(below, above) / CLEAR, 1.0)
        weights[self._at_low | self._at_high] = 0.0
        self._solve(weights, rows, columns, entries)
        self._work = 0
        self._known_regions: dict[int, tuple[Indices, Region | None]] = {}

    def _solve(self, weights: Vector, rows: Indices, columns: Indices, entries: Vector) -> None:
        """Damped least squares. What survives of a random start is not determined."""
        is_free, size = weights > 0, self._transposed.shape[1]
        count, kept = int(is_free.sum()), is_free[columns]
        conditions, unknowns = (np.cumsum(is_free) - 1)[columns[kept]], count + rows[kept]
        weighted, diagonal = (weights[columns] * entries)[kept], np.arange(count + size)
        places = (
            np.concatenate([conditions, unknowns, diagonal]),
            np.concatenate([unknowns, conditions, diagonal]),
        )
        damping = np.repeat([DAMPING, -DAMPING], [count, size])
        system = sparse.csc_array((np.concatenate([weighted, weighted, damping]), places))
        factors = splu(system)
        estimate = np.random.default_rng(0).standard_normal((size, 1 + PROBES))
        estimate[:, 0] = 0.0
        right = np.zeros((count + size, 1 + PROBES))
        for _ in range(4):
            pushes = self._transposed @ estimate
            pushes[:, 0] += self._gradient
            right[:count] = (-weights[:, None] * pushes)[is_free]
            estimate += factors.solve(right)[count:]
        self.particular, self._freedom = estimate[:, 0], estimate[:, 1:]

    def is_unique(self, functionals: Functionals) -> Mask:
        """For each functional, whether its product with y is the same for all y."""
        return np.abs(functionals.times(self._freedom)).max(axis=1) < UNIQUE

    def estimate(self, functionals: Functionals) -> Vector:
        """For each functional, its product with the y that best meets the conditions."""
        return functionals.times(self.particular[:, None])[:, 0]

    def highest(self, functionals: Functionals, is_wanted: Mask) -> Vector:
        """For each functional, the greatest product with any y.

        It is infinite where there is no greatest, and NaN where that could not be found out.
        """
        values = self.estimate(functionals)
        response = functionals.times(self._freedom)
        lengths = np.linalg.norm(response, axis=1)
        # Functionals that respond in proportion share their optimal y, hence one linear program.
        gains: dict[tuple[float, ...], float] = {}
        for line in np.flatnonzero(is_wanted & ~self.is_unique(functionals)):
            direction = tuple(np.round(response[line] / lengths[line], 6))
            if direction not in gains:
                weights = functionals.weights[line] / lengths[line]
                gains[direction] = self._greatest_gain(functionals.rows[line], weights)
            values[line] += gains[direction] * lengths[line]
        return np.where(is_wanted, values, np.nan)

    def pushes(self, columns: Indices) -> Vector:
        """How the objective, minimised, changes with the bound that each variable is at.

        Where the conditions leave a choice, one y serves all, and makes their sizes add up least.
        """
        rows, chosen = self._transposed[columns], self.particular.copy()
        is_open = np.abs(rows @ self._freedom).max(axis=1, initial=0.0) >= UNIQUE
        sides = 1.0 * self._at_high[columns] - self._at_low[columns]
        self._work = 0
        for members, region in self._regions(np.flatnonzero(abs(rows).T @ is_open)):
            costs = (rows.T @ sides)[members]
            is_found = region is not None and np.isfinite(self._maximise(region, costs))
            chosen[members] += region.solution() if region and is_found else np.nan
        pushes = self._gradient[columns] + rows @ chosen
        return np.where(is_open, pushes, self._particular_pushes[columns])

    def _greatest_gain(self, rows: Indices, weights: Vector) -> float:
        if self._work > POLICY.price_work:
            return np.nan
        return math.fsum(
            self._maximise(region, weights @ (rows[:, None] == members)) if region else np.nan
            for members, region in self._regions(rows[weights != 0])
        )

    def _maximise(self, region: Region, costs: Vector) -> float:
        gain = region.maximise(costs, POLICY.price_work - self._work)
        self._work += region.work
        return gain

    def _regions(self, rows: Indices) -> Iterator[tuple[Indices, Region | None]]:
        """The groups of undetermined multipliers that hold these rows; None for one too large."""
        for label in sorted(set(self._labels[rows].tolist()) - {-1}) if len(rows) else ():
            if label not in self._known_regions:
                members = np.flatnonzero(self._labels == label)
                region = self._region(members) if len(members) <= POLICY.price_region else None
                self._known_regions[label] = members, region
            yield self._known_regions[label]

    @cached_property
    def _particular_pushes(self) -> Vector:
        return self._gradient + self._transposed @ self.particular

    @cached_property
    def _entries(self) -> tuple[Indices, Indices, Vector, Mask]:
        """Of the undetermined multipliers: condition, multiplier, value, and whether a trace."""
        matrix, largest = self._transposed, np.zeros(len(self._gradient))
        conditions = np.repeat(np.arange(len(largest)), np.diff(matrix.indptr))
        np.maximum.at(largest, conditions, sizes := np.abs(matrix.data))
        kept = self._is_loose[matrix.indices] & (sizes > 0)
        is_trace = sizes < TRACE * largest[conditions]
        return conditions[kept], matrix.indices[kept], matrix.data[kept], is_trace[kept]

    @cached_property
    def _is_loose(self) -> Mask:
        return np.abs(self._freedom).max(axis=1) > 1e-3 * UNIQUE

    @cached_property
    def _labels(self) -> Indices:
        """Of the groups of undetermined multipliers that no condition links; -1 for the others."""
        (conditions, unknowns, *_), size = self._entries, len(self.particular)
        links = np.column_stack([unknowns, size + conditions])
        is_void = (self._at_low & self._at_high)[conditions]
        labels = label_parts(size + len(self._gradient), links[~is_void])[:size]
        return np.where(self._is_loose, labels, -1)

    def _region(self, members: Indices) -> Region:
        is_own = self._labels[self._entries[1]] == self._labels[members[0]]
        conditions, unknowns, entries, is_trace = (each[is_own] for each in self._entries)
        # What the barrier leaves of a flow would make rows contradict that only repeat each other.
        # A slight difference between gases is no such trace, if the freedom that is left needs it.
        needs = np.zeros((len(self._gradient), PROBES))
        np.add.at(needs, conditions, (entries * is_trace)[:, None] * self._freedom[unknowns])
        kept = ~is_trace | (np.abs(needs[conditions]).max(axis=1, initial=0.0) >= DAMPING)
        touched, starts = np.unique(conditions[kept], return_index=True)
        push = self._particular_pushes[touched]
        at_low, at_high = self._at_low[touched], self._at_high[touched]
        low = np.where(at_high, -np.inf, np.where(at_low, -push, 0.0))
        high = np.where(at_low, np.inf, np.where(at_high, -push, 0.0))
        columns = np.searchsorted(members, unknowns[kept])
        rows = entries[kept], columns, np.append(starts, len(columns))
        return Region(sparse.csr_array(rows, shape=(len(touched), len(members))), low, high)


class Region:
    """The polyhedron low ≤ matrix·d ≤ high, in HiGHS."""

    def __init__(self, matrix: sparse.csr_array, low: Vector, high: Vector) -> None:
        import highspy

        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._statuses, self._failures = highspy.HighsModelStatus, 0
        self._size = size = matrix.shape[1]
        self._highs.addVars(size, np.full(size, -np.inf), np.full(size, np.inf))
        starts, columns = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self._highs.addRows(len(low), low, high, matrix.nnz, starts, columns, matrix.data)

    def maximise(self, costs: Vector, most_work: float) -> float:
        """NaN if that takes more work. Starting a solve counts as a hundred pivots."""
        size, self.work = self._size + 500, 0
        if self._failures >= POLICY.price_failures:
            return np.nan
        self._highs.setOptionValue("simplex_iteration_limit", max(int(most_work / size), 0))
        self._highs.changeColsCost(self._size, np.arange(self._size, dtype=np.int32), -costs)
        self._highs.run()
        self.work = size * (100 + max(self._highs.getInfo().simplex_iteration_count, 0))
        if (status := self._highs.getModelStatus()) == self._statuses.kOptimal:
            self._failures = 0
            return -self._highs.getObjectiveValue()
        self._failures += status not in (self._statuses.kUnbounded, self._statuses.kIterationLimit)
        return np.inf if status == self._statuses.kUnbounded else np.nan

    def solution(self) -> Vector:
        return np.array(self._highs.getSolution().col_value)
