"""Giving several commands the same options."""

from collections.abc import Callable
from functools import reduce
from typing import Any

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


def stacked(*options: Decorator) -> Decorator:
    """One decorator for these, which the help lists in this order."""
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)
