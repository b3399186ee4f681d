"""What compressors and regulators share: set points, a bypass, and closing against the flow."""

from collections.abc import Iterator
from typing import TypeVar

from gasblend.case.kinds import kind_of
from gasblend.case.records import Station
from gasblend.case.result import Limit, Row
from gasblend.simulation.control import (
    BYPASS,
    CLOSED,
    LOSSLESS,
    MARGIN,
    Choice,
    Control,
    Equation,
    Setting,
)
from gasblend.verification.readings import TOLERANCE

S = TypeVar("S", bound=Station)


class StationControl(Control[S]):
    @property
    def ratio_field(self) -> str:
        return str(kind_of(self.table).ratio)

    @property
    def backward(self) -> Setting:
        """The setting in which it passes backward flow."""
        return BYPASS

    def default_ratio(self) -> tuple[str, float]:
        """For want of a set point: the rule in words, and the ratio."""
        raise NotImplementedError

    def own_aim(self) -> Setting:
        if self.record.state in ("closed", "bypass"):
            return CLOSED if self.record.state == "closed" else BYPASS
        stems = {
            self.ratio_field: Equation.RATIO,
            "outlet_p": Equation.OUTLET,
            "flow": Equation.FLOW,
        }
        for stem, equation in stems.items():
            if (value := getattr(self.record, f"{stem}_setpoint")) is not None:
                return Setting(equation, value)
        self.default, ratio = self.default_ratio()
        return BYPASS if ratio == 1 and self.record.has_bypass else Setting(Equation.RATIO, ratio)

    def dispatched_aim(self, row: Row) -> Setting:
        if "closed" in (row.get("state"), self.record.state):
            return CLOSED
        if row.get("state") == "bypass":
            return BYPASS
        if not row["flow"]:  # By its ratio, rounding would decide which way it runs.
            return Setting(Equation.FLOW, 0.0)
        return Setting(Equation.RATIO, row[self.ratio_field])

    @property
    def can_switch(self) -> bool:
        return self.aim.equation is not Equation.FLOW and self.aim not in (LOSSLESS, BYPASS)

    def react(self, now: Setting, flow: float, start: float, end: float) -> Choice:
        raises, is_two_way = kind_of(self.table).raises_pressure, self.record.is_bidirectional
        (forward, target), backward = self._forward(start, raises), self.backward
        margin = MARGIN * abs(target)
        if now == CLOSED:
            if end < target - margin:
                return Choice(forward)
            passes_back = not raises and is_two_way and end > start + margin
            return Choice(backward) if passes_back else Choice(CLOSED, backward)
        if now == backward:
            if flow <= 0:
                return Choice(now)
            return Choice(forward) if raises else Choice(CLOSED, forward)
        if flow >= 0 or now == self.aim != forward:
            return Choice(forward)
        turns_round = raises and self.aim.equation is Equation.RATIO and is_two_way
        return Choice(backward) if turns_round else Choice(CLOSED, backward)

    def _forward(self, inlet: float, raises: bool) -> tuple[Setting, float]:
        """The setting for forward flow, and the outlet pressure that it gives."""
        aim, idle = self.aim, self.wide_open
        if aim.equation is Equation.RATIO:
            return aim, aim.value * inlet
        surplus = idle.value * inlet / aim.value - 1
        is_beyond = surplus > MARGIN if raises else surplus < -MARGIN
        return (idle, idle.value * inlet) if is_beyond else (aim, aim.value)

    def give_way(self, now: Setting, rush: float) -> Choice | None:
        if now == self.backward:
            return Choice(CLOSED, self.aim) if rush > 0 else None
        return Choice(CLOSED, self.backward) if rush < 0 else None

    def works_backwards(self, flow: float, start: float, end: float) -> bool:
        return False

    def operation(self, row: Row, setting: Setting, ends: tuple[float, float]) -> Row:
        (start, end), state = ends, setting.state
        ratio = None if state == "closed" else 1.0
        if ratio and start and end:
            ratio = setting.value if setting.equation is Equation.RATIO else end / start
            if self.works_backwards(row["flow"], start, end):
                ratio = 1 / ratio
            elif setting == LOSSLESS and row["flow"] < 0:
                state = "bypass"
        return {self.ratio_field: ratio, "state": state}

    def missed(self, row: Row, ends: tuple[float, float], is_dispatch: bool) -> Iterator[Limit]:
        (start, end), aim = ends, self.aim
        if aim.state == "open" and aim.equation is not Equation.FLOW and start and end:
            field, value = "outlet_p_setpoint", end
            if aim.equation is Equation.RATIO:
                field, value = f"{self.ratio_field}_setpoint", row[self.ratio_field] or end / start
            is_stated = is_dispatch or getattr(self.record, field) is not None
            if is_stated and abs(value / aim.value - 1) > TOLERANCE:
                yield Limit(f"{self.table}.{self.name}.{field}", aim.value, value)
