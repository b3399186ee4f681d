"""A consumer, with the energy that it gets and the CO2 that it avoids."""

import numpy as np

from gasblend.arrays import Vector
from gasblend.gas.mixture import co2_avoided, mixed
from gasblend.verification.check import Columns, TraderCheck, filled


class DeliveryCheck(TraderCheck):
    def carried(self) -> Vector:
        return self.junction.fraction

    def errors(self) -> Columns:
        fraction, mass = filled(self.junction.fraction, 0.0), self.found("withdrawal")
        heating, avoided = (
            mixed(self.gas, "calorific_value", fraction),
            co2_avoided(self.gas, fraction),
        )
        size = np.maximum(abs(mass), self.subject.flow_scale)
        premium = self.given("carbon_price") * avoided
        excess = abs(self.found("carbon_premium") * heating - premium)
        return {
            "energy content": abs(self.found("energy") / heating - mass) / size,
            "CO2 avoided": abs(self.found("co2_avoided") - avoided * mass) / size,
            "carbon premium": filled(excess / np.maximum(abs(premium), 1.0), 0.0),
        }

    def quantities(self) -> Columns:
        return super().quantities() | {"energy": self.found("energy")}
