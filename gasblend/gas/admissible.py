"""Which blends meet a junction's limits on quality."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize

from gasblend.arrays import Vector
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


def as_hydrogen_range(gases: Gases, limits: Limits, allowed: Range) -> tuple[Range, Limits]:
    """The mass fractions of hydrogen that the limits leave, and the limits that say more.

    With one natural gas, most limits are just such a range. The Wobbe index is the exception, as
    it falls with hydrogen and then rises again.
    """
    if gases.size > 1:
        bans = [each for each in limits if each.field == "h2_mole_max" and each.value == 0]
        return (allowed[0], 0.0 if bans else allowed[1]), tuple(e for e in limits if e not in bans)
    pieces, spans = [allowed], [_spans(gases, each) for each in limits]
    for own in spans:
        common = ((max(a[0], b[0]), min(a[1], b[1])) for a in pieces for b in own)
        pieces = [(low, high) for low, high in common if low <= high]
    if not pieces:
        return allowed, limits
    holed = (each for each, own in zip(limits, spans, strict=True) if len(own) > 1)
    return (pieces[0][0], pieces[-1][1]), tuple(holed) if len(pieces) > 1 else ()


def _spans(gases: Gases, limit: QualityLimit) -> list[Range]:
    fractions = _weights(gases, (1.0,), (0.0,))

    def margin(fraction: Value) -> Value:
        return limit.margin(gases, (fraction,))

    is_met = margin(fractions) + 0 * fractions >= MET
    edges = [0.0] if is_met[0] else []
    for at in np.flatnonzero(np.diff(is_met)):
        inside, outside = fractions[[at, at + 1] if is_met[at] else [at + 1, at]].tolist()
        edges.append(brentq(margin, inside, outside, xtol=1e-15) if margin(inside) > 0 else inside)
    edges += [1.0] if is_met[-1] else []
    return list(zip(edges[::2], edges[1::2], strict=True))


def _weights(gases: Gases, first: FixedBlend, second: FixedBlend) -> Vector:
    """The mass fractions of the first gas, in ``SHARES`` of it."""
    own, other = (gases.sound_speed_squared.at(each) for each in (first, second))
    return SHARES * other / (SHARES * other + (1 - SHARES) * own)


class Mixes:
    """All that can be mixed from some gases."""

    def __init__(self, gases: Gases, blends: Sequence[FixedBlend]) -> None:
        self.gases, self.corners = gases, np.array(list(dict.fromkeys(blends))).T
        units = np.eye(self.corners.shape[1])
        self._recipes = np.hstack(
            [
                b[:, None] + np.outer(a - b, _weights(gases, self.corners @ a, self.corners @ b))
                for a, b in combinations_with_replacement(units, 2)
            ]
        )
        self.pairs = self.corners @ self._recipes
        """Mixes of two. Each quality has its extremes among these."""

    def margins(self, limits: Limits, blends: Vector) -> Vector:
        return np.array([each.margin(self.gases, blends) + 0 * blends[0] for each in limits])

    def breakable(self, limits: Limits) -> Limits:
        least = MET if self.corners.shape[1] == 1 else MISSED
        return tuple(e for e in limits if self.margins((e,), self.pairs).min() < least)

    def admits(self, limits: Limits) -> bool:
        return not limits or self.best(limits, enough=MET)[0] >= MET

    def best(self, limits: Limits, enough: float = np.inf) -> tuple[float, Vector]:
        """The blend whose least margin is the largest, or ``enough``; and before it that margin."""
        least = self.margins(limits, self.pairs).min(axis=0)
        margin, recipe = float(least.max()), self._recipes[:, least.argmax()]
        if margin < enough and len(recipe) > 1:
            # Limits that pull apart may take three gases or more.
            for start in (recipe, np.full(len(recipe), 1 / len(recipe))):
                found = self._improved(limits, start)
                if (gained := float(self.margins(limits, self.corners @ found).min())) > margin:
                    margin, recipe = gained, found
        return margin, self.corners @ recipe

    def _improved(self, limits: Limits, recipe: Vector) -> Vector:
        def spare(x: Vector) -> Vector:
            return self.margins(limits, self.corners @ x[1:]) - x[0]

        start = np.append(0.0, recipe)
        start[0] = spare(start).min()
        rules = [{"type": "ineq", "fun": spare}, {"type": "eq", "fun": lambda x: sum(x[1:]) - 1}]
        bounds = [(None, None)] + [(0, 1)] * len(recipe)
        solution = minimize(lambda x: -x[0], start, bounds=bounds, constraints=rules, tol=1e-13)
        found = solution.x[1:].clip(0)
        return found / found.sum() if found.sum() > 0 else recipe
