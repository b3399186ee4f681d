"""A fixed loss along the flow."""

from dataclasses import dataclass

from gasblend.case.records import LossResistor
from gasblend.model.components.short_pipe import Lossless
from gasblend.model.law import Form, Law, Site


@dataclass(frozen=True)
class FixedLoss(Law):
    drop: float

    def state(self, form: Form) -> None:
        form.lose_pressure(self.drop)


def law(resistor: LossResistor, site: Site) -> Law:
    return FixedLoss(resistor.p_loss / site.scales.pressure) if resistor.p_loss else Lossless()
