"""Linear inequalities that enclose each term over a box."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from gasblend.arrays import Vector
from gasblend.relaxation.arrays import Arrays, Box, Rows
from gasblend.relaxation.curves import Curve

TANGENTS = (0.0, 0.25, 0.5, 0.75, 1.0)
"""Where they touch, along the range of the argument."""
SWITCHED_TANGENTS = (0.1, 0.3, 0.7)
STEEPEST = 1e7
MARGIN = 1e-11
Cuts = tuple[list[tuple[Any, Any]], Any]
"""Inequalities of one shape: pairs of weights and columns, whose sum is at most the last part."""


def polyhedron(arrays: Arrays, box: Box, touching: Sequence[Vector] = ()) -> Rows:
    """The rows and the envelopes, with further tangents at some points.

    The number and order of the rows depend only on the number of points, so a basis carries over.
    """
    with np.errstate(all="ignore"):
        curves = _curve_cuts(arrays, box, touching)
        cuts = _stack(arrays, [*_product_cuts(arrays, box), *curves, *_switched_cuts(arrays, box)])
    return Rows(
        np.concatenate([arrays.rows.low, cuts.low]),
        sparse.vstack([arrays.rows.matrix, cuts.matrix], format="csr"),
        np.concatenate([arrays.rows.high, cuts.high]),
    )


def cone_rows(arrays: Arrays, box: Box) -> Rows:
    """The part of the polyhedron that does not follow from any one term."""
    with np.errstate(all="ignore"):
        cones = (cuts for curve in arrays.curves for cuts in _cones(arrays, curve, box))
        return _stack(arrays, [*cones, *_switched_cuts(arrays, box)])


def _product_cuts(arrays: Arrays, box: Box) -> Iterator[Cuts]:
    """McCormick's, and the like for gates."""
    low, high = box
    x, y, z = arrays.products
    for sign, a, b in ((1, low, low), (1, high, high), (-1, low, high), (-1, high, low)):
        yield [(sign * b[y], x), (sign * a[x], y), (-sign, z)], sign * a[x] * b[y]
    gated, switch = arrays.gates
    yield [(1, gated), (-np.maximum(high[gated], 0), switch)], np.zeros(len(gated))
    yield [(-1, gated), (np.minimum(low[gated], 0), switch)], np.zeros(len(gated))


def _curve_cuts(arrays: Arrays, box: Box, touching: Sequence[Vector]) -> Iterator[Cuts]:
    for curve, (x, z) in arrays.curves.items():
        low, high = box.low[x], box.high[x]
        places = _spread(low, high, TANGENTS) + [np.clip(at[x], low, high) for at in touching]
        for on_x, on_z, most in _lines(curve, low, high, places):
            yield [(on_x, x), (on_z, z)], most
        yield from _cones(arrays, curve, box)


def _cones(arrays: Arrays, curve: Curve, box: Box) -> Iterator[Cuts]:
    """A curve's envelope times a flow, which is tight however little is known of that flow."""
    position, weight, with_x, with_z = arrays.cones[curve]
    if len(position):
        x = arrays.curves[curve][0][position]
        low, high = box.low[x], box.high[x]
        for on_x, on_z, most in _lines(curve, low, high, _spread(low, high, (0.0, 0.5, 1.0))):
            yield [(on_x, with_x), (on_z, with_z), (-most, weight)], np.zeros(len(x))


def _switched_cuts(arrays: Arrays, box: Box) -> Iterator[Cuts]:
    """Tangents whose constant goes with the switch: half built, a pipe is no better than half."""
    x, z, switch = arrays.switched
    for place in _spread(box.low[x], box.high[x], SWITCHED_TANGENTS) if len(x) else ():
        yield [(2 * place, x), (-1, z), (-(place**2), switch)], np.zeros(len(x))


def _spread(low: Vector, high: Vector, shares: Iterable[float]) -> list[Vector]:
    width = np.where(np.isfinite(high), high - low, 4.0)
    return [low + share * width for share in shares]


def _lines(
    curve: Curve, low: Vector, high: Vector, places: list[Vector]
) -> Iterator[tuple[Vector, int, Vector]]:
    """The chord and the tangents, as weights on the argument and the value, and a limit."""
    sign, first, last = curve.curvature, curve.value(low), curve.value(high)
    slope = np.where(high - low > 1e-7, (last - first) / (high - low), curve.slope(low))
    # Whatever rounding did to the slope, a line that clears both ends clears the curve.
    most = np.maximum(sign * (first - slope * low), sign * (last - slope * high))
    yield -sign * slope, sign, most
    for place in places:
        slope = curve.slope(place)
        yield sign * slope, -sign, sign * (slope * place - curve.value(place))


def _stack(arrays: Arrays, blocks: Iterable[Cuts]) -> Rows:
    """A cut that an open or a vast range leaves undefined becomes an empty row."""
    weights, columns, limits = [np.zeros((0, 3))], [np.zeros((0, 3), dtype=int)], [np.zeros(0)]
    for parts, most in blocks:
        weights.append(np.zeros((len(most), 3)))
        columns.append(np.zeros((len(most), 3), dtype=int))
        limits.append(most)
        for position, (weight, column) in enumerate(parts):
            weights[-1][:, position], columns[-1][:, position] = weight, column
    entries, high = np.concatenate(weights), np.concatenate(limits)
    is_void = ~((np.abs(entries).max(axis=1) < STEEPEST) & np.isfinite(high))
    entries[is_void], high[is_void] = 0.0, np.inf
    matrix = sparse.csr_array(
        (entries.ravel(), np.concatenate(columns).ravel(), 3 * np.arange(len(high) + 1)),
        shape=(len(high), arrays.size),
    )
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return Rows(np.full(len(high), -np.inf), matrix, high + MARGIN * (1 + np.abs(high)))
