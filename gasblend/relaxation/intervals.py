"""Tightening bounds by carrying them through the rows and terms, with no solver."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gasblend.arrays import Vector
from gasblend.relaxation.arrays import Arrays, Box

MARGIN = 1e-10
"""Every inferred bound is moved outwards by this, relative, which is far more than rounding."""
CROSSING = 1e-7
"""Bounds that cross by less prove nothing: a solver would take such a point as feasible."""
LARGEST = 1e9
Inference = tuple[Any, Vector, Vector]
"""Columns, with bounds for them. NaN says nothing."""


def propagate(arrays: Arrays, box: Box, sweeps: int = 30) -> bool:
    """Shrink the box in place. False if it holds no solution."""
    low, high = box
    with np.errstate(all="ignore"):
        for _ in range(sweeps):
            before = high - low, np.isinf(low).sum() + np.isinf(high).sum()
            for columns, least, most in _inferences(arrays, box):
                least = np.minimum(least, LARGEST)
                most = np.maximum(most, -LARGEST)
                least = np.where(least < -LARGEST, -np.inf, least - MARGIN * (1 + np.abs(least)))
                most = np.where(most > LARGEST, np.inf, most + MARGIN * (1 + np.abs(most)))
                old_low, old_high = low.copy(), high.copy()
                np.fmax.at(low, columns, least)
                np.fmin.at(high, columns, most)
                if (crossed := low > high).any():
                    if (low - high > CROSSING * (1 + np.abs(low))).any():
                        return False
                    low[crossed], high[crossed] = old_low[crossed], old_high[crossed]
            binaries = arrays.binaries
            low[binaries] = np.ceil(low[binaries] - 1e-4)
            high[binaries] = np.floor(high[binaries] + 1e-4)
            if (low > high).any():
                return False
            has_shrunk = (high - low < 0.98 * before[0] - 1e-8).any()
            if not has_shrunk and np.isinf(low).sum() + np.isinf(high).sum() == before[1]:
                break
    return not _has_broken_constant(arrays)


def _has_broken_constant(arrays: Arrays) -> bool:
    low, matrix, high = arrays.rows
    return bool(((np.diff(matrix.indptr) == 0) & ((low > CROSSING) | (high < -CROSSING))).any())


def _inferences(arrays: Arrays, box: Box) -> Iterator[Inference]:
    low, high = box
    yield _through_rows(arrays, box)
    x, y, z = arrays.products
    corners = np.array([p * q for p in (low[x], high[x]) for q in (low[y], high[y])])
    corners[np.isnan(corners)] = 0.0
    yield z, np.maximum(corners.min(axis=0), np.where(x == y, 0.0, -np.inf)), corners.max(axis=0)
    factor, other, z = np.concatenate([x, y]), np.concatenate([y, x]), np.concatenate([z, z])
    least, most = low[other], high[other]
    is_positive = (least > 0) | ((least == 0) & (most > 0) & ((low[z] > 0) | (high[z] < 0)))
    yield (
        factor[is_positive],
        (low[z] / np.where(low[z] >= 0, most, np.abs(least)))[is_positive],
        (high[z] / np.where(high[z] > 0, np.abs(least), most))[is_positive],
    )
    for curve, (x, z) in arrays.curves.items():
        yield z, *curve.image(low[x], high[x])
        yield x, *curve.preimage(low[z], high[z])
    if arrays.gates.size:
        gated, switch = arrays.gates
        reach = np.where(high[switch] < 0.5, 0.0, np.inf)
        yield gated, -reach, reach
        is_open = (low[gated] > CROSSING) | (high[gated] < -CROSSING)
        yield switch, is_open * 1.0, np.ones(len(switch))


def _through_rows(arrays: Arrays, box: Box) -> Inference:
    row_low, matrix, row_high = arrays.rows
    rows = np.repeat(np.arange(len(row_low)), np.diff(matrix.indptr))
    columns, weights = matrix.indices, matrix.data
    ends = weights * box.low[columns], weights * box.high[columns]

    def of_others(parts: Vector, outwards: float) -> Vector:
        is_open = np.isinf(parts)
        finite = np.where(is_open, 0.0, parts)
        rounding = 1e-14 * np.bincount(rows, np.abs(finite))[rows]
        total = np.bincount(rows, finite)[rows] - finite + outwards * rounding
        return np.where(np.bincount(rows, is_open)[rows] > is_open, outwards * np.inf, total)

    least = (row_low[rows] - of_others(np.maximum(*ends), 1.0)) / weights
    most = (row_high[rows] - of_others(np.minimum(*ends), -1.0)) / weights
    return columns, np.where(weights > 0, least, most), np.where(weights > 0, most, least)
