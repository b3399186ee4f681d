"""The balances of a junction, and the relations between its prices."""

from collections.abc import Iterator

import numpy as np

from gasblend.arrays import Mask
from gasblend.case.findings import Finding, error
from gasblend.case.limits import LimitType
from gasblend.gas.mixture import mixed
from gasblend.verification.check import Check, Columns


class JunctionCheck(Check):
    def undefined(self) -> Iterator[tuple[str, Mask]]:
        _, pressure, fraction, _ = self.subject.nodes
        is_idle = self.subject.traffic == 0
        yield "pressure", ~(pressure > 0) & ~(is_idle & np.isnan(pressure))
        yield "h2_fraction", ~is_idle & np.isnan(fraction)

    def errors(self) -> Columns:
        subject = self.subject
        size = np.maximum(subject.traffic / 2, subject.flow_scale)
        return {
            "natural gas balance": abs(subject.mass - subject.hydrogen) / size,
            "hydrogen balance": abs(subject.hydrogen) / size,
            **(
                self._price_errors()
                if any(row.get("blend_price") is not None for row in self.rows)
                else {}
            ),
        }

    def _price_errors(self) -> Columns:
        blend, fraction = self.found("blend_price"), self.subject.nodes.fraction
        by_energy = self.found("energy_price") * mixed(self.gas, "calorific_value", fraction)
        # At a kink, as on a blend limit, the two gases are worth more together than apart.
        apart = fraction * self.found("h2_price") + (1 - fraction) * self.found("ng_price")
        errors = {"energy price": abs(by_energy - blend), "blend price": apart - blend}
        return {k: np.fmax(each / np.maximum(abs(blend), 1.0), 0.0) for k, each in errors.items()}

    def quantities(self) -> Columns:
        _, pressure, fraction, _ = self.subject.nodes
        return {
            "held_pressure": pressure,
            "pressure": np.where(np.isnan(self.given("slack_pressure")), pressure, np.nan),
            "h2_fraction": np.where(np.isnan(pressure), np.nan, fraction),
        }

    def is_telling(self, limit: LimitType) -> Mask | bool:
        if limit.quantity == "h2_fraction":
            return self.given(limit.field) != (limit.field == "h2_max")
        return super().is_telling(limit)

    def barred(self) -> Iterator[Finding]:
        for at in np.flatnonzero(np.isnan(self.subject.nodes.pressure)):
            yield error("result-mismatch", ("junction", self.ids[at], "pressure"), "It is missing.")
