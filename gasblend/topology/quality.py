"""Limits on quality that no mix of the gases able to arrive can meet.

The gases may mix in any shares, whatever is on offer, so a solve may still find none that works.
Only a case with such limits imports this module, which needs SciPy.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import combinations_with_replacement, compress
from typing import Any, NamedTuple

from gasblend.case.findings import Finding, error, list_some, warning
from gasblend.case.limits import LOWER
from gasblend.gas.admissible import MISSED, Limits, Mixes, hydrogen_limits, quality_limits
from gasblend.gas.gases import FixedBlend, Gases
from gasblend.gas.quality import QUALITIES, quality_fields
from gasblend.topology.blockages import blockages
from gasblend.topology.graphs import reach
from gasblend.topology.network import Network
from gasblend.units.display import Display, display_of

# Past any of these, the rest is left to the solver.
_MOST_GASES = 40
"""A search takes memory by the square of this."""
_MOST_SEARCHES = 200
"""For a mix that meets several limits at once. Each takes about 10 ms."""
_MOST_ROUNDS = 5
"""A junction that blocks its own gas can leave the next one without a gas that it needs."""

_WORDS = {
    "h2_fraction": "a mass fraction of hydrogen",
    "h2_mole_fraction": "a mole fraction of hydrogen",
    "calorific_value": "a calorific value",
    "wobbe_index": "a Wobbe index",
    "relative_density": "a relative density",
}
Arrivals = tuple[int, ...]
"""By gas, whether it can arrive."""


class _Conflict(NamedTuple):
    arrivals: Arrivals
    fields: tuple[str, ...]
    reached: tuple[float, ...]
    """By field, its quantity in the mix that comes nearest."""


def check_quality(network: Network) -> Iterator[Finding]:
    sources: dict[FixedBlend, list[int]] = defaultdict(list)
    names: dict[FixedBlend, str] = {}
    for trader in network.suppliers:
        if trader.may_trade:
            sources[blend := network.blend_of(trader)].append(trader.node)
            names.setdefault(blend, _gas_name(network, trader.row))
    if not 0 < len(sources) <= _MOST_GASES:
        return
    judge, limits = _Judge(network.gases, list(sources)), _limits(network)
    conflicts: dict[int, _Conflict] = {}
    for _ in range(_MOST_ROUNDS):
        marks = (reach(network.after, nodes, conflicts) for nodes in sources.values())
        arrivals = list(zip(*marks, strict=True))
        found = {n: c for n, own in limits.items() if (c := judge.conflict(arrivals[n], own))}
        if not found:
            break
        conflicts |= found
    for conflict, nodes, must_pass in blockages(network, conflicts):
        keys = ("junction", network.ids[nodes[0]], conflict.fields[0])
        arriving = list_some(compress(names.values(), conflict.arrivals))
        gas = f"gas that can reach {network.name_nodes(nodes)} (from {arriving})"
        cause = _cause(display_of(network.case), conflict, limits[nodes[0]], gas)
        message = cause + must_pass + _advice(network.gases)
        if must_pass:
            yield error("quality-unreachable", keys, message)
        else:
            yield warning("quality-unreachable", keys, message)


def _limits(network: Network) -> dict[int, Limits]:
    """By node, for those with a limit on quality. Most share theirs."""
    junctions = network.tables["junction"]
    fields = ("h2_min", "h2_max", *(each.field for each in quality_fields()))
    stated = list(zip(*map(junctions.column, fields), strict=True))
    made = {
        values: own + hydrogen_limits(*values[:2])
        for values, row in dict(zip(stated, junctions.rows, strict=True)).items()
        if (own := quality_limits(row))
    }
    return {node: made[values] for node, values in enumerate(stated) if values in made}


class _Judge:
    """Works out each set of gases once, and each set of limits on it."""

    def __init__(self, gases: Gases, blends: list[FixedBlend]) -> None:
        self.gases, self.blends, self.searches = gases, blends, 0
        self.conflict, self.extreme = cache(self._conflict), cache(self._extreme)
        self.of_pair = cache(self._of_pair)
        self.own = [{name: q.of(gases, blend) for name, q in QUALITIES.items()} for blend in blends]

    def _conflict(self, arrivals: Arrivals, limits: Limits) -> _Conflict | None:
        alone = compress(self.own, arrivals)
        if not any(arrivals) or any(
            all(e.side * (e.value - gas[e.quantity]) >= 0 for e in limits) for gas in alone
        ):
            return None
        # The checks of hydrogen report its limits by mass, so those are looked at first.
        for each in reversed(limits):
            best = self.extreme(arrivals, each.quantity, each.side)
            if each.side * (best - each.value) > MISSED * QUALITIES[each.quantity].usual:
                is_mine = each.quantity != "h2_fraction"
                return _Conflict(arrivals, (each.field,), (best,)) if is_mine else None
        if len(limits) < 2 or self.searches >= _MOST_SEARCHES:
            return None
        mixes = Mixes(self.gases, list(compress(self.blends, arrivals)))
        if (nearest := self._nearest(mixes, limits)) is None:
            return None
        for each in limits:
            rest = tuple(other for other in limits if other != each)
            if (found := self._nearest(mixes, rest)) is not None:
                limits, nearest = rest, found
        reached = (float(QUALITIES[each.quantity].of(self.gases, nearest)) for each in limits)
        return _Conflict(arrivals, tuple(each.field for each in limits), tuple(reached))

    def _extreme(self, arrivals: Arrivals, quantity: str, side: int) -> float:
        """The best value for a limit on this side. A mix of two has it."""
        pairs = combinations_with_replacement(compress(range(len(arrivals)), arrivals), 2)
        return side * min(self.of_pair(pair, quantity, side) for pair in pairs)

    def _of_pair(self, pair: tuple[int, int], quantity: str, side: int) -> float:
        mixes = Mixes(self.gases, [self.blends[each] for each in pair])
        return float((side * QUALITIES[quantity].of(self.gases, mixes.pairs)).min())

    def _nearest(self, mixes: Mixes, limits: Limits) -> Any:
        """The blend that misses several limits by the least; None unless all blends miss them."""
        if len(limits) < 2:
            return None
        self.searches += 1
        margin, blend = mixes.best(limits, enough=-MISSED)
        return blend if margin < -MISSED else None


def _gas_name(network: Network, row: Any) -> str:
    name = row.gas_type or network.case.gas.default_type or "natural_gas"
    return "hydrogen" if row.h2_fraction == 1 else name + " with hydrogen" * bool(row.h2_fraction)


def _cause(display: Display, conflict: _Conflict, limits: Limits, gas: str) -> str:
    missed = [each for each in limits if each.field in conflict.fields]
    stated = [display.stated(f"junction.*.{each.field}", each.value) for each in missed]
    reached = [
        display.stated(f"junction.*.{each.field}", round(value, 4) + 0.0)
        for each, value in zip(missed, conflict.reached, strict=True)
    ]
    if len(missed) == 1:
        return (
            f"{missed[0].field} is {stated[0]}, but no {gas} has {_WORDS[missed[0].quantity]} "
            f"{'above' if missed[0].side == LOWER else 'below'} {reached[0]}, so none can pass."
        )
    asked = (f"{each.field} {value}" for each, value in zip(missed, stated, strict=True))
    nearest = (f"{_WORDS[e.quantity]} of {value}" for e, value in zip(missed, reached, strict=True))
    return (
        f"No {gas} meets {' and '.join(asked)} together, so none can pass. The nearest mix has "
        f"{' and '.join(nearest)}."
    )


def _advice(gases: Gases) -> str:
    if gases.is_real:
        return " Widen the limits there, or supply another gas upstream."
    return (
        " Widen the limits there. Or, since natural_gas is idealised, name a real gas, as by "
        "--set gas.default_type=high_calorific."
    )
