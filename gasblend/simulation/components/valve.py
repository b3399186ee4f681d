"""A short pipe that may be closed. One that is free is open."""

from gasblend.case.records import Valve
from gasblend.case.result import Row
from gasblend.simulation.control import CLOSED, LOSSLESS, Control, Setting


class ValveControl(Control[Valve]):
    def own_aim(self) -> Setting:
        return CLOSED if self.record.state == "closed" else LOSSLESS

    def dispatched_aim(self, row: Row) -> Setting:
        return CLOSED if row.get("state") == "closed" else self.own_aim()

    def operation(self, row: Row, setting: Setting, ends: tuple[float, float]) -> Row:
        return {"state": setting.state}
