"""Plans by trial alone, which needs no relaxation."""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping

from gasblend.relaxation.building import Plan
from gasblend.solving.expansion.trials import Trials


def descend(trials: Trials, should_stop: Callable[[], bool]) -> None:
    """From the best plan, or from everything built, drop or replace one candidate at a time."""
    everything = frozenset(trials.costs)
    # Building more can hurt, so the failure of everything is not the end.
    for plan in [Plan(), everything, *(everything - {name} for name in trials.costs)]:
        if trials.best is not None or should_stop():
            break
        trials.works(plan)
    while (best := trials.best) is not None:
        _drop(trials, sorted(sorted(best), key=trials.costs.__getitem__, reverse=True), should_stop)
        for plan in _with_one_replaced(trials, trials.best or Plan()):
            if should_stop() or trials.works(plan):
                break
        if trials.best == best:
            return


def _drop(trials: Trials, names: list[str], should_stop: Callable[[], bool]) -> None:
    """Leave them out one by one where that works, and twice as many at once after each success."""
    count = 1
    while names and trials.best is not None and not should_stop():
        if trials.works(trials.best.difference(names[:count])):
            names, count = names[count:], 2 * count
        else:
            names, count = names if count > 1 else names[1:], 1


def ascend(trials: Trials, should_stop: Callable[[], bool]) -> float:
    """Try the plans from the cheapest up. Returns a cost below which none works."""
    bound = math.inf
    for plan in cheapest_first(trials.costs):
        cost = trials.cost(plan)
        if cost >= trials.cost(trials.best) or should_stop() or trials.works(plan):
            return min(bound, cost)
        if plan not in trials.refuted:
            bound = min(bound, cost)
    return bound


def cheapest_first(costs: Mapping[str, float]) -> Iterator[Plan]:
    """Every plan once. Each leads to two: the next candidate added, or in place of its dearest."""
    names = sorted(costs, key=costs.__getitem__)
    heap: list[tuple[float, tuple[int, ...]]] = [(0.0, ())]
    while heap:
        chosen = heapq.heappop(heap)[1]
        yield frozenset(names[each] for each in chosen)
        if (following := chosen[-1] + 1 if chosen else 0) < len(names):
            for plan in {(*chosen, following), (*chosen[:-1], following)}:
                heapq.heappush(heap, (math.fsum(costs[names[each]] for each in plan), plan))


def _with_one_replaced(trials: Trials, plan: Plan) -> Iterator[Plan]:
    costs = trials.costs
    for old in sorted(sorted(plan), key=costs.__getitem__, reverse=True):
        cheaper = (name for name in costs if name not in plan and costs[name] < costs[old])
        yield from (plan - {old} | {new} for new in sorted(cheaper, key=costs.__getitem__))
