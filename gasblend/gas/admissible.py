"""Which blends meet a junction's limits on quality."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.frozen import remembered
from gasblend.case.limits import LOWER, UPPER
from gasblend.case.records import Junction
from gasblend.gas.compressibility import Value
from gasblend.gas.gases import Blend, FixedBlend, Gases
from gasblend.gas.quality import QUALITIES, quality_fields

SHARES = np.linspace(0.0, 1.0, 129)
"""By mole, in which quality changes gently."""
MISSED = 1e-4
"""More than a margin can dip between two of those."""
MET = -1e-9
"""A margin that falls short only by rounding."""
BEYOND = 1.1
"""A bound on hydrogen that follows from another limit is this much wider, so as never to bind."""
Range = tuple[float, float]


class QualityLimit(NamedTuple):
    field: str
    quantity: str
    side: int
    value: float

    def margin(self, gases: Gases, blend: Blend) -> Value:
        """By how much a blend meets it, in about a natural gas's value of the quantity."""
        quality = QUALITIES[self.quantity]
        return self.side / quality.usual * (self.value - quality.of(gases, blend))

    def is_implied_by(self, others: Sequence["QualityLimit"]) -> bool:
        return any(
            o.field == self.field and self.side * (self.value - o.value) >= 0 for o in others
        )


Limits = tuple[QualityLimit, ...]


def quality_limits(junction: Junction) -> Limits:
    """All that it states, but for ``h2_min`` and ``h2_max``."""
    stated = vars(junction)
    return tuple(
        QualityLimit(*each[:3], float(stated[each.field]))
        for each in quality_fields()
        if each.field in stated
    )


def hydrogen_limits(low: float, high: float) -> Limits:
    return (
        *([QualityLimit("h2_min", "h2_fraction", LOWER, low)] if low > 0 else []),
        *([QualityLimit("h2_max", "h2_fraction", UPPER, high)] if high < 1 else []),
    )


@lru_cache(maxsize=256)
def as_hydrogen_range(gases: Gases, limits: Limits, allowed: Range) -> tuple[Range, Limits]:
    """The mass fractions of hydrogen that the limits leave, and the limits that say more.

    With one natural gas, most limits are just such a range. The Wobbe index is the exception, as
    it falls with hydrogen and then rises again. With several, the range only keeps a solver
    away from that rise.
    """
    if gases.size > 1:
        high = min(allowed[1], *(BEYOND * richest(gases, each) for each in limits), 1.0)
        kept = (each for each in limits if high or each.quantity != "h2_mole_fraction")
        return (allowed[0], high), tuple(kept)
    pieces, spans = [allowed], [_spans(gases, each) for each in limits]
    for own in spans:
        common = ((max(a[0], b[0]), min(a[1], b[1])) for a in pieces for b in own)
        pieces = [(low, high) for low, high in common if low <= high]
    if not pieces:
        return allowed, limits
    holed = (each for each, own in zip(limits, spans, strict=True) if len(own) > 1)
    return (pieces[0][0], pieces[-1][1]), tuple(holed) if len(pieces) > 1 else ()


@lru_cache(maxsize=256)
def hydrogen_room(gases: Gases, limits: Limits, blend: FixedBlend) -> float:
    """The mass fraction at which hydrogen in the rest of this blend first breaks a limit."""
    spans = (_spans(gases, each, _without_hydrogen(blend)) for each in limits)
    return min((own[0][1] for own in spans if own), default=1.0)


def richest(gases: Gases, limit: QualityLimit, blends: Sequence[FixedBlend] = ()) -> float:
    """The most hydrogen under a limit. No mix of natural gases takes more than the best of them."""
    spans = (_spans(gases, limit, _without_hydrogen(each)) for each in blends or gases.pure)
    return max((own[-1][1] for own in spans if own), default=1.0)


def _without_hydrogen(blend: FixedBlend) -> FixedBlend:
    """The tracers of the rest."""
    return tuple(part / (1 - blend[0]) if blend[0] < 1 else 0.0 for part in blend[1:])


def _spans(gases: Gases, limit: QualityLimit, tracers: FixedBlend = ()) -> list[Range]:
    """The ranges of hydrogen in one gas that meet a limit."""
    from scipy.optimize import brentq  # Most cases state no such limit, and need not wait for it.

    fractions = _by_mass(
        *map(gases.sound_speed_squared.at, (gases.with_hydrogen(1), (0, *tracers)))
    )

    def margin(fraction: Value) -> Value:
        return limit.margin(gases, (fraction, *((1 - fraction) * each for each in tracers)))

    is_met = margin(fractions) + 0 * fractions >= MET
    edges = [0.0] if is_met[0] else []
    for at in np.flatnonzero(np.diff(is_met)):
        inside, outside = fractions[[at, at + 1] if is_met[at] else [at + 1, at]].tolist()
        edges.append(brentq(margin, inside, outside, xtol=1e-15) if margin(inside) > 0 else inside)
    edges += [1.0] if is_met[-1] else []
    return list(zip(edges[::2], edges[1::2], strict=True))


def _by_mass(own_volume: Value, other_volume: Value) -> Vector:
    """The mass fractions of a gas that has ``SHARES`` of a mix of two."""
    return SHARES * other_volume / (SHARES * other_volume + (1 - SHARES) * own_volume)


@lru_cache(maxsize=256)
def mixes_of(gases: Gases, blends: frozenset[FixedBlend]) -> "Mixes":
    return Mixes(gases, sorted(blends))


class Mixes:
    """All that can be mixed from some gases."""

    def __init__(self, gases: Gases, blends: Sequence[FixedBlend]) -> None:
        self.gases, self.corners = gases, np.array(list(dict.fromkeys(blends))).T
        self._couples = np.triu_indices(self.corners.shape[1])

    @cached_property
    def _weights(self) -> Vector:
        volumes = self.gases.sound_speed_squared.at(self.corners) + 0 * self.corners[0]
        return _by_mass(*(volumes[each, None] for each in self._couples))

    @property
    def pairs(self) -> Vector:
        """Mixes of two. Each quality has its extremes among these."""
        first, second = (self.corners[:, each, None] for each in self._couples)
        return (second + self._weights * (first - second)).reshape(len(first), -1)

    def margins(self, limits: Limits, blends: Vector) -> Vector:
        return np.array([each.margin(self.gases, blends) + 0 * blends[0] for each in limits])

    @remembered
    def can_break(self, limit: QualityLimit) -> bool:
        least = MET if self.corners.shape[1] == 1 else MISSED
        is_plain = self.margins((limit,), self.corners).min() < least
        return bool(is_plain or self.margins((limit,), self.pairs).min() < least)

    def breakable(self, limits: Limits) -> Limits:
        return tuple(filter(self.can_break, limits))

    @remembered
    def admits(self, limits: Limits) -> bool:
        if not limits or self.margins(limits, self.corners).min(axis=0).max() >= MET:
            return True
        return self.best(limits, enough=MET)[0] >= MET

    def best(self, limits: Limits, enough: float = np.inf) -> tuple[float, Vector]:
        """The blend whose least margin is the largest, or ``enough``; and before it that margin."""
        least = self.margins(limits, self.pairs).min(axis=0)
        margin, recipe = float(least.max()), np.zeros(self.corners.shape[1])
        couple, weight = least.argmax() // len(SHARES), self._weights.flat[least.argmax()]
        np.add.at(recipe, [each[couple] for each in self._couples], [weight, 1 - weight])
        if margin < enough and len(recipe) > 1:
            # Limits that pull apart may take three gases or more.
            for start in (recipe, np.full(len(recipe), 1 / len(recipe))):
                found = self._improved(limits, start)
                if (gained := float(self.margins(limits, self.corners @ found).min())) > margin:
                    margin, recipe = gained, found
        return margin, self.corners @ recipe

    def _improved(self, limits: Limits, recipe: Vector) -> Vector:
        from scipy.optimize import minimize

        def spare(x: Vector) -> Vector:
            return self.margins(limits, self.corners @ x[1:]) - x[0]

        start = np.append(0.0, recipe)
        start[0] = spare(start).min()
        rules = [{"type": "ineq", "fun": spare}, {"type": "eq", "fun": lambda x: sum(x[1:]) - 1}]
        bounds = [(None, None)] + [(0, 1)] * len(recipe)
        solution = minimize(lambda x: -x[0], start, bounds=bounds, constraints=rules, tol=1e-13)
        found = solution.x[1:].clip(0)
        return found / found.sum() if found.sum() > 0 else recipe
