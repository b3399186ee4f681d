"""The three kinds of work in a sweep. Each depends on its arguments alone and returns JSON data.

Along each line of the grid, some points are anchors, which get the full search of a fresh solve.
A relay passes the optima of every anchor on to the others. A segment then fills in the points
from one anchor to the next.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from gasblend.policy import POLICY
from gasblend.solving.solve import solve_case
from gasblend.study.axes import Values
from gasblend.study.branches import Seed
from gasblend.study.continuation import Continuation, stop_at
from gasblend.study.plan import INVALID, Plan, Row

SEGMENTS, SHORTEST_SEGMENT, LONGEST_SEGMENT = 8, 10, 125
LONG_LINE = 200


class Pace(NamedTuple):
    """How closely a line is looked at. It follows from the points, never from the workers."""

    anchors: list[int]
    stride: int
    reach: int
    resolution: float


def pace_of(points: Sequence[Values], along: int, search_every: int | None) -> Pace:
    steps = len(points) - 1
    length = min(max(math.ceil(steps / SEGMENTS), SHORTEST_SEGMENT), LONGEST_SEGMENT)
    count = max(math.ceil(steps / (search_every or length)), 1)
    anchors = sorted({steps * index // count for index in range(count + 1)})
    span = points[-1][along] - points[0][along] if steps else 0.0
    stride = min(steps // 50, 25) if steps >= LONG_LINE else 1
    return Pace(anchors, stride, 2 * (stride - 1), span / max(5000, 16 * steps))


def segments_of(anchors: list[int]) -> list[tuple[int, int]]:
    return list(pairwise(anchors)) or [(0, 0)]


def search_anchor(plan: Plan, point: Values) -> dict[str, Any]:
    if plan.options.shed:
        return {"seeds": [], "row": _shed_row(plan, point)}
    track = Continuation(plan, [point])
    track.search(0)
    return {"seeds": _seeds(track, 0), "row": track.row(0)}


def relay(plan: Plan, points: list[Values], seeds: list[list[Seed]]) -> list[list[Seed]]:
    track = Continuation(plan, points, answers=False)
    for index, found in enumerate(seeds):
        track.plant(index, found)
    return [_seeds(track, index) for index in range(len(points))]


def fill_segment(
    plan: Plan, points: list[Values], pace: Pace, ends: list[dict[str, Any]]
) -> dict[str, Any]:
    """The rows of the points, both ends included, and the changes between them."""
    if plan.options.shed:
        between = (_shed_row(plan, point) for point in points[1:-1])
        return {"rows": [ends[0]["row"], *between, ends[1]["row"]][: len(points)], "changes": []}
    track = Continuation(plan, points, pace.stride)
    for index, end in zip((0, len(points) - 1), ends, strict=True):
        stop = track.stops[index]
        stop.was_searched, stop.message = True, end["row"][-1]
        track.plant(index, end["seeds"])
    track.search_where_in_doubt(pace.reach)
    if plan.options.globally or plan.options.bound:
        for index in range(len(points)):
            track.prove(index)
    changes = [c for i in range(1, len(points)) for c in track.changes(i, pace.resolution)]
    return {"rows": [track.row(index) for index in range(len(points))], "changes": changes}


def _shed_row(plan: Plan, point: Values) -> Row:
    """Shedding takes several solves, of cases that differ, so there is no optimum to carry on."""
    stop = stop_at(plan, point)
    if stop.case is None:
        return plan.empty_row(INVALID, stop.message)
    return plan.row(solve_case(stop.case, plan.options))


def _seeds(track: Continuation, index: int) -> list[Seed]:
    return [branch.seed() for branch in track.stops[index].branches[: POLICY.branches]]
