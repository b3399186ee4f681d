"""A fixed loss along the flow. Below that difference of pressure, it passes nothing."""

from gasblend.case.records import LossResistor
from gasblend.case.result import Row
from gasblend.simulation.control import CLOSED, LOSSLESS, MARGIN, Choice, Control, Equation, Setting


class LossResistorControl(Control[LossResistor]):
    def own_aim(self) -> Setting:
        return Setting(Equation.DROP, self.record.p_loss) if self.record.p_loss else LOSSLESS

    def dispatched_aim(self, row: Row) -> Setting:
        return self.own_aim() if row["flow"] else Setting(Equation.FLOW, 0.0)

    def as_dispatched(self, flow: float) -> Setting:
        return _turned(self.aim) if self.can_switch and flow < 0 else self.aim

    @property
    def can_switch(self) -> bool:
        return self.aim.equation is Equation.DROP

    def react(self, now: Setting, flow: float, start: float, end: float) -> Choice:
        if now != CLOSED:
            return self.give_way(now, flow) or Choice(now)
        along = self.aim if start >= end else _turned(self.aim)
        is_pushed = abs(start - end) > self.aim.value + MARGIN * abs(start)
        return Choice(along) if is_pushed else Choice(CLOSED, along)

    def give_way(self, now: Setting, rush: float) -> Choice | None:
        return Choice(CLOSED, _turned(now)) if rush * now.value < 0 else None


def _turned(setting: Setting) -> Setting:
    return Setting(Equation.DROP, -setting.value)
