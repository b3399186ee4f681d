"""Turning the numbers of a network that change into Pyomo parameters."""

from collections.abc import Sequence
from typing import Any

from gasblend.model.law import Law

Place = tuple[int, ...]
"""The positions that lead to a number, through the network's tuples, lists and laws."""


def _parts(value: Sequence[object] | Law) -> Sequence[object]:
    return tuple(vars(value).values()) if isinstance(value, Law) else value


def changed_numbers(old: Any, new: Any, place: Place = ()) -> dict[Place, float] | None:
    """The floats of ``new`` that differ; None if anything else does."""
    if type(old) is float and type(new) is float:
        return {} if old == new else {place: new}
    if type(old) is not type(new):
        return None
    if old == new:
        return {}
    if not isinstance(old, tuple | list | Law) or len(_parts(old)) != len(_parts(new)):
        return None
    changes: dict[Place, float] = {}
    for position, (before, after) in enumerate(zip(_parts(old), _parts(new), strict=True)):
        if before != after:
            found = changed_numbers(before, after, (*place, position))
            if found is None:
                return None
            changes |= found
    return changes


def substitute(value: Any, replacements: dict[Place, Any]) -> Any:
    """A copy of nested tuples and lists, with other things at the given places."""
    if () in replacements:
        return replacements[()]
    below: dict[int, dict[Place, Any]] = {}
    for place, replacement in replacements.items():
        below.setdefault(place[0], {})[place[1:]] = replacement
    items = list(_parts(value))
    for position, inner in below.items():
        items[position] = substitute(items[position], inner)
    return type(value)(items) if type(value) in (list, tuple) else type(value)(*items)


def number_at(value: Any, place: Place) -> float:
    for position in place:
        value = _parts(value)[position]
    return value
