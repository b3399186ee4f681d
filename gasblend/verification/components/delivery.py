"""A consumer, with the energy that it gets and the CO2 that it avoids."""

import numpy as np

from gasblend.arrays import Vector
from gasblend.gas.quality import quality_of
from gasblend.verification.check import Columns, TraderCheck, filled


class DeliveryCheck(TraderCheck):
    def carried(self) -> Vector:
        return self.junction.blend

    def errors(self) -> Columns:
        gases, blend, mass = self.gases, filled(self.junction.blend, 0.0), self.found("withdrawal")
        heating, natural = gases.calorific_value.at(blend), gases.calorific_value.natural_gas
        emitted = gases.co2_factor.at(blend)
        avoided = heating / natural * gases.co2_factor.natural_gas - emitted
        size = np.maximum(abs(mass), self.subject.flow_scale)
        premium = self.given("carbon_price") * avoided
        excess = abs(self.found("carbon_premium") * heating - premium)
        return {
            "energy content": abs(self.found("energy") - heating * mass) / (natural * size),
            "CO2 avoided": abs(self.found("co2_avoided") - avoided * mass) / size,
            "CO2 emitted": filled(abs(self.found("co2_emitted") - emitted * mass) / size, 0.0),
            **(self.misstated(quality_of(gases, blend)) if gases.is_real else {}),
            "carbon premium": filled(excess / np.maximum(abs(premium), 1.0), 0.0),
        }

    def quantities(self) -> Columns:
        return super().quantities() | {"energy": self.found("energy")}
