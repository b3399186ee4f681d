"""A station that lowers the pressure, and opens wide where it cannot hold its outlet."""

from gasblend.case.records import Regulator
from gasblend.simulation.components.station import StationControl
from gasblend.simulation.control import Choice, Equation, Setting


class RegulatorControl(StationControl[Regulator]):
    def default_ratio(self) -> tuple[str, float]:
        return "regulators are wide open", self.record.reduction_factor_max

    @property
    def wide_open(self) -> Setting:
        return Setting(Equation.RATIO, self.record.reduction_factor_max)

    def give_way(self, now: Setting, rush: float) -> Choice | None:
        is_drained = now.equation is Equation.OUTLET and rush >= 0
        return Choice(self.wide_open) if is_drained else super().give_way(now, rush)
