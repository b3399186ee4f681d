"""How an edge other than a pipe is run, and how it reacts where its set point cannot hold."""

from collections.abc import Iterator
from enum import IntEnum
from typing import Generic, NamedTuple, TypeVar

from gasblend.case.records import Case, Component
from gasblend.case.result import Limit, Row
from gasblend.gas.gases import Blend

MARGIN = 1e-9
"""Relative. It keeps rounding from switching a unit to and fro."""
R = TypeVar("R", bound=Component)


class Equation(IntEnum):
    """The equation of an edge."""

    FRICTION = 0
    """Outside a pipe, ``value`` is the drag over the squared area."""
    RATIO = 1
    """The pressure at ``to_junction`` is ``value`` times that at ``fr_junction``."""
    OUTLET = 2
    """The pressure at ``to_junction`` is ``value``."""
    DROP = 3
    """The pressure at ``to_junction`` is ``value`` below that at ``fr_junction``."""
    FLOW = 4


class Setting(NamedTuple):
    equation: Equation
    value: float
    state: str = "open"


LOSSLESS = Setting(Equation.RATIO, 1.0)
BYPASS = Setting(Equation.RATIO, 1.0, "bypass")
CLOSED = Setting(Equation.FLOW, 0.0, "closed")


class Choice(NamedTuple):
    setting: Setting
    otherwise: Setting | None = None
    """For a unit that closes, what it does if that would cut gas off."""


class Control(Generic[R]):
    """A subclass states ``own_aim``, and ``react`` if it ``can_switch``."""

    def __init__(self, table: str, name: str, record: R, dispatched: Row | None = None) -> None:
        self.table, self.name, self.record = table, name, record
        self.default: str | None = None
        """What was assumed for want of a set point."""
        self.aim = self.own_aim() if dispatched is None else self.dispatched_aim(dispatched)

    def own_aim(self) -> Setting:
        raise NotImplementedError(f"No law is stated for simulating a {self.table}.")

    def dispatched_aim(self, row: Row) -> Setting:
        return self.own_aim()

    def as_dispatched(self, flow: float) -> Setting:
        """How it runs in a dispatch, which is not as it aims to if its flow is backward."""
        return self.aim

    @property
    def can_switch(self) -> bool:
        return False

    @property
    def wide_open(self) -> Setting:
        """The setting in which it does least to the pressure."""
        return LOSSLESS

    def react(self, now: Setting, flow: float, start: float, end: float) -> Choice:
        """The setting that this flow and these pressures at its ends call for."""
        return Choice(now)

    def give_way(self, now: Setting, rush: float) -> Choice | None:
        """What it does under a boundless flow with the sign of ``rush``; None if it passes it."""
        return None

    def operation(self, row: Row, setting: Setting, ends: tuple[float, float]) -> Row:
        """Its result's fields beside the flow. An undefined pressure at an end is 0."""
        return {}

    def consumption(self, case: Case, row: Row, ends: tuple[float, float], blend: Blend) -> Row:
        """The fields for what it takes to run as ``row`` says."""
        return {}

    def missed(self, row: Row, ends: tuple[float, float], is_dispatch: bool) -> Iterator[Limit]:
        """A set point that it had to leave."""
        return iter(())
