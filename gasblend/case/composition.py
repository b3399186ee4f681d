"""Slips in a composition: the names of its components, and its sum."""

import math
import re
from collections.abc import Mapping
from functools import cache
from itertools import accumulate

from gasblend.case.findings import Finding, Keys, error, nearest, note, show
from gasblend.case.schema import fields

SUM_TOLERANCE = 1e-3 + 1e-12
_PRINTED = 1e-6
"""A sum that is this near to 1 is as exact as an analysis is printed."""

_OTHER_NAMES = {
    "methane": "ch4 c1",
    "ethane": "c2h6 c2",
    "propane": "c3h8 c3",
    "n_butane": "butane c4h10 nc4h10 c4 nc4",
    "i_butane": "isobutane 2methylpropane ic4h10 ic4",
    "n_pentane": "pentane c5h12 nc5h12 c5 nc5",
    "i_pentane": "isopentane 2methylbutane ic5h12 ic5",
    "neo_pentane": "22dimethylpropane neoc5h12 neoc5",
    "n_hexane": "hexane hexanes c6h14 nc6h14 c6 nc6",
    "n_heptane": "heptane c7h16 nc7h16 c7 nc7",
    "n_octane": "octane c8h18 nc8h18 c8 nc8",
    "n_nonane": "nonane c9h20 nc9h20 c9 nc9",
    "n_decane": "decane c10h22 nc10h22 c10 nc10",
    "nitrogen": "n2",
    "carbon_dioxide": "co2",
    "oxygen": "o2",
    "hydrogen": "h2",
    "helium": "he",
    "argon": "ar",
    "carbon_monoxide": "co",
    "hydrogen_sulfide": "h2s hydrogensulphide",
    "water": "h2o",
}
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def components() -> tuple[str, ...]:
    return tuple(fields("gas_type")["composition"].definition["properties"])


def component_named(text: str) -> str | None:
    """The component that a name or a formula stands for, however it is punctuated."""
    return _by_spelling().get(re.sub(r"[\W_]", "", text.translate(_SUBSCRIPTS).casefold()))


@cache
def _by_spelling() -> dict[str, str]:
    return {
        spelling: name
        for name in components()
        for spelling in (name.replace("_", ""), *_OTHER_NAMES.get(name, "").split())
    }


def unknown_component(keys: Keys, name: str) -> Finding:
    match = component_named(name) or nearest(name, components(), cutoff=0.8)
    advice = (
        f"Did you mean {show(match)}?"
        if match
        else f"Count it with the one that is most like it: {', '.join(components())}."
    )
    message = f"There is no component {show(name)}. {advice}"
    return error("unknown-component", (*keys, name), message)


def in_per_cent(keys: Keys, fractions: Mapping[str, object]) -> Finding | None:
    """One finding for a whole analysis in per cent, in place of one for each large value."""
    numbers = [x for x in fractions.values() if isinstance(x, int | float) and 0 <= x <= 110]
    if not 90 <= (total := math.fsum(numbers)) <= 110:
        return None
    message = (
        f"The fractions add up to {total:.10g}, so they look like per cent. Divide each by 100, "
        f"as in {max(numbers) / 100:.10g} for {max(numbers):.10g} %."
    )
    return error("composition-sum", keys, message)


def wrong_sum(keys: Keys, fractions: Mapping[str, float]) -> Finding | None:
    """Of fractions that have met the schema."""
    total = math.fsum(fractions.values())
    if not total:
        message = 'The composition is empty. Give mole fractions, as in {"methane": 1}.'
        return error("composition-sum", keys, message)
    said = f"The fractions add up to {total:.10g}"
    if abs(total - 1) > SUM_TOLERANCE:
        return error("composition-sum", keys, f"{said}, not 1. {_advice(fractions, total)}")
    if abs(total - 1) > _PRINTED:
        return note("composition-sum", keys, f"{said}, and are scaled to 1.")
    return None


def _advice(fractions: Mapping[str, float], total: float) -> str:
    if abs(100 * total - 1) <= SUM_TOLERANCE:
        return "They look divided by 100 once too often. Multiply each by 100."
    # A trace that is typed in per cent passes for a large fraction, so the largest are suspects.
    others = sorted(fractions.keys() - {"methane"}, key=lambda name: (-fractions[name], name))
    for count, part in enumerate(accumulate(fractions[name] for name in others), 1):
        if abs(total - 0.99 * part - 1) <= SUM_TOLERANCE:
            mends = (f"{fractions[name] / 100:.10g} for {name}" for name in others[:count])
            return f"Some look like per cent: write {', '.join(mends)}."
    if total < 1:
        return f"Add the missing {1 - total:.6g}, or correct a value."
    return f"Correct the value that is {total - 1:.6g} too high, or look for a repeated component."
