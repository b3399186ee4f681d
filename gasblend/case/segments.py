"""Pipes cut into segments, each of which holds its gas at a junction in its middle.

Between those junctions the steady pipe law holds, so a step in time is a steady network in which
they also give out what they held before, and take what they hold afterwards.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from gasblend.case.parser import in_service
from gasblend.case.records import Case, Junction, Pipe


class Segments(NamedTuple):
    """Of one pipe, from its ``fr_junction`` on."""

    junctions: list[str]
    pipes: list[str]
    """One more than there are segments. The first and the last are half as long."""
    volume: float
    """Of each segment, in m³."""


def segment_count(pipe: Pipe, length: float) -> int:
    """The fewest that are shorter than ``length``, which is how GasModels counts too."""
    return math.floor(pipe.length / length + 1e-9) + 1


def with_segments(case: Case, length: float) -> tuple[Case, dict[str, Segments]]:
    """The steady case in which each pipe in service is a chain, and the chains by their pipe."""
    mark = "#"
    while any(mark in name for name in (*case.junction, *case.pipe)):
        mark += "#"
    junctions, pipes, chains = dict(case.junction), {}, {}
    for name, pipe in in_service(case, "pipe"):
        count = segment_count(pipe, length)
        ends = case.junction[pipe.fr_junction], case.junction[pipe.to_junction]
        # The pressure in a pipe follows that at its ends, so these limits only bound the variables.
        low, high = min(end.p_min for end in ends) / 2, 1.5 * max(end.p_max for end in ends)
        inner = [f"{name}{mark}{number}" for number in range(1, count + 1)]
        places = [0.0, *((number + 0.5) / count for number in range(count)), 1.0]
        for each, place in zip(inner, places[1:], strict=False):
            height = ends[0].elevation + place * (ends[1].elevation - ends[0].elevation)
            junctions[each] = Junction(p_min=low, p_max=high, elevation=height)
        links = [f"{name}{mark}{number}" for number in range(count + 1)]
        stops = pairwise([pipe.fr_junction, *inner, pipe.to_junction])
        for link, (start, end), (a, b) in zip(links, stops, pairwise(places), strict=True):
            sizes = {
                "length": (b - a) * pipe.length,
                "loss_coefficient": (b - a) * pipe.loss_coefficient,
            }
            pipes[link] = pipe.replace(fr_junction=start, to_junction=end, **sizes)
        chains[name] = Segments(inner, links, math.pi / 4 * pipe.diameter**2 * pipe.length / count)
    return case.replace(junction=junctions, pipe=pipes, series=None), chains


def segmented(case: Case) -> tuple[Case, dict[str, Segments]]:
    """With the segments that a solve uses: its own, or none without linepack."""
    return with_segments(case, case.time.segment_length) if case.time.has_linepack else (case, {})
