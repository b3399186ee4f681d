"""Which limits on the blend the solver needs over a horizon.

A blend is a mean of those that enter, now or earlier. So a limit holds by itself if the junctions
and supplies that feed it never allow worse, and stating it would make thousands bind at once.
"""

from collections import defaultdict
from collections.abc import Sequence

from gasblend.gas.admissible import Limits, QualityLimit, hydrogen_limits
from gasblend.gas.gases import FixedBlend
from gasblend.model.network import MARGIN, Node
from gasblend.model.over_time.step import Step, ways
from gasblend.topology.graphs import label_parts


def limits_at(node: Node) -> Limits:
    return hydrogen_limits(node.h2_min, node.h2_max) + node.quality


def _offered(steps: Sequence[Step]) -> dict[int, set[FixedBlend]]:
    """By node, in any step."""
    offered = defaultdict(set)
    for supply in (each for step in steps for each in step.network.supplies if not each.is_idle):
        offered[supply.node].add(supply.blend)
    return offered


def without_implied_limits(steps: Sequence[Step]) -> list[Step]:
    """Each node keeps its other limits, and gets a range of hydrogen that is too wide to bind."""
    gases, offered = steps[0].network.gases, _offered(steps)
    blends, feeders = set().union(*offered.values()), _feeders(steps)
    histories = zip(*(step.network.nodes for step in steps), strict=True)
    stated = [{limits_at(node) for node in history} for history in histories]

    def is_implied(node: int, limit: QualityLimit) -> bool:
        def holds(arriving: set[FixedBlend]) -> bool:
            return all(limit.margin(gases, blend) >= 0 for blend in arriving)

        if limit.quantity == "h2_fraction" and holds(blends):
            return True
        upstream = (limits for other in feeders[node] for limits in stated[other])
        return holds(offered[node]) and all(map(limit.is_implied_by, upstream))

    implied = [
        {limit for limits in history for limit in limits if is_implied(node, limit)}
        for node, history in enumerate(stated)
    ]
    cells = {cell.node for cell in steps[0].cells}
    allowed = (n.h2_max for s in steps for at, n in enumerate(s.network.nodes) if at not in cells)
    richest = min(max(allowed), max(blends, default=(0.0,))[0]) + MARGIN

    def loosened(node: Node, spare: set[QualityLimit]) -> Node:
        kept = {each.field for each in limits_at(node) if each not in spare}
        return node._replace(
            h2_min=node.h2_min if "h2_min" in kept else -MARGIN,
            h2_max=node.h2_max if "h2_max" in kept else richest,
            quality=tuple(each for each in node.quality if each not in spare),
        )

    return [
        s._replace(network=s.network._replace(nodes=list(map(loosened, s.network.nodes, implied))))
        for s in steps
    ]


def _feeders(steps: Sequence[Step]) -> dict[int, set[int]]:
    """By junction of the case, those whose gas can be next to arrive, from a pipe or at once."""
    links = {way for step in steps for way in ways(step.network.arcs)}
    cells = {cell.node for cell in steps[0].cells}
    pipe = label_parts(len(steps[0].network.nodes), [w for w in links if cells.issuperset(w)])
    inlets: dict[int, set[int]] = defaultdict(set)
    feeders: dict[int, set[int]] = defaultdict(set)
    for tail, head in links:
        if head in cells and tail not in cells:
            inlets[pipe[head]].add(tail)
    for tail, head in links:
        if head not in cells:
            feeders[head] |= inlets[pipe[tail]] if tail in cells else {tail}
    return feeders
