"""A supplier, which may be an electrolyser."""

import numpy as np

from gasblend.arrays import Vector
from gasblend.verification.check import Columns, TraderCheck, filled


class ReceiptCheck(TraderCheck):
    def injected(self) -> Vector:
        return self.found("injection")

    def _hydrogen_energy(self) -> float:
        """In J/kg."""
        return 1e6 * self.gases.calorific_value.at(self.gases.with_hydrogen(1.0))

    def _power(self) -> Vector:
        return self.injection * self._hydrogen_energy() / self.given("efficiency")

    def errors(self) -> Columns:
        power = filled(self._power(), 0.0)
        size = np.maximum(abs(power), self.floors()["W"])
        return {"electric power": filled(abs(self.found("power") - power) / size, 0.0)}

    def quantities(self) -> Columns:
        return super().quantities() | {"power": self._power()}

    def floors(self) -> dict[str, float]:
        """A rating is a limit on the injection, and is judged as closely."""
        return super().floors() | {"W": self.subject.flow_scale * self._hydrogen_energy()}
