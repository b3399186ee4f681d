"""A station that raises the pressure, and may do so either way."""

from gasblend.case.records import Case, Compressor
from gasblend.case.result import Row
from gasblend.gas.compression import fuel, head
from gasblend.gas.gases import Blend
from gasblend.simulation.components.station import StationControl
from gasblend.simulation.control import BYPASS, Equation, Setting


class CompressorControl(StationControl[Compressor]):
    def default_ratio(self) -> tuple[str, float]:
        return "compressors run at c_ratio_min", self.record.c_ratio_min

    def works_backwards(self, flow: float, start: float, end: float) -> bool:
        is_reversible = self.record.compresses_reverse and self.record.is_bidirectional
        return is_reversible and (flow < 0 or (flow == 0 and start > end))

    @property
    def backward(self) -> Setting:
        is_turned = self.aim.equation is Equation.RATIO and self.works_backwards(-1, 0, 0)
        return Setting(Equation.RATIO, 1 / self.aim.value) if is_turned else BYPASS

    def as_dispatched(self, flow: float) -> Setting:
        return self.backward if flow < 0 and self.backward != BYPASS else self.aim

    def consumption(self, case: Case, row: Row, ends: tuple[float, float], blend: Blend) -> Row:
        unit, flow = self.record, row["flow"]
        work = head(case, row["c_ratio"] or 1.0, ends[flow < 0], blend) if flow else 0.0
        power = abs(flow) * work / unit.efficiency
        burnt = fuel(case, power, unit.driver_efficiency, blend) if unit.burns_gas else 0.0
        return {"power": power, "head": work, "fuel": burnt}
