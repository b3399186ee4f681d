"""The balances of a junction, and the relations between its prices."""

from collections.abc import Iterator

import numpy as np

from gasblend.arrays import Mask
from gasblend.case.findings import Finding, error
from gasblend.case.limits import UPPER, LimitType
from gasblend.gas.quality import QUALITIES, describe
from gasblend.verification.check import Check, Columns


class JunctionCheck(Check):
    def undefined(self) -> Iterator[tuple[str, Mask]]:
        nodes, is_idle = self.subject.nodes, self.subject.traffic == 0
        yield "pressure", ~(nodes.pressure > 0) & ~(is_idle & np.isnan(nodes.pressure))
        needed = (
            describe(self.gases, self.gases.default) if self.gases.size > 1 else ["h2_fraction"]
        )
        for name in needed:
            yield name, ~is_idle & np.isnan(self.subject.junctions.found(name))

    def errors(self) -> Columns:
        subject, (hydrogen, *tracers) = self.subject, self.subject.parts
        size = np.maximum(subject.traffic / 2, subject.flow_scale)
        errors = {
            "natural gas balance": abs(subject.mass - hydrogen) / size,
            "hydrogen balance": abs(hydrogen) / size,
        }
        if tracers:
            errors["balance of the gas types"] = np.abs(tracers).max(axis=0) / size
        if self.gases.is_real:
            errors |= self.misstated(describe(self.gases, subject.nodes.blend))
        if self.subject.result.problem != "simulation":
            errors |= self._price_errors()
        return errors

    def _price_errors(self) -> Columns:
        price, nodes = self.found("blend_price"), self.subject.nodes
        by_energy = self.found("energy_price") * self.gases.calorific_value.at(nodes.blend)
        errors = {"energy price": abs(by_energy - price)}
        if self.gases.size == 1:
            # At a kink, as on a blend limit, the two gases are worth more together than apart.
            natural, share = self.found("ng_price"), nodes.fraction
            errors["blend price"] = share * self.found("h2_price") + (1 - share) * natural - price
        return {k: np.fmax(each / np.maximum(abs(price), 1.0), 0.0) for k, each in errors.items()}

    def quantities(self) -> Columns:
        pressure = self.subject.nodes.pressure
        blend = np.where(np.isnan(pressure), np.nan, self.subject.nodes.blend)
        return {
            "held_pressure": pressure,
            "pressure": np.where(np.isnan(self.given("slack_pressure")), pressure, np.nan),
            **{name: each.of(self.gases, blend) + 0 * blend[0] for name, each in QUALITIES.items()},
        }

    def is_telling(self, limit: LimitType) -> Mask | bool:
        if limit.quantity in ("h2_fraction", "h2_mole_fraction"):
            return self.given(limit.field) != (limit.side == UPPER)
        return super().is_telling(limit)

    def barred(self) -> Iterator[Finding]:
        for at in np.flatnonzero(np.isnan(self.subject.nodes.pressure)):
            yield error("result-mismatch", ("junction", self.ids[at], "pressure"), "It is missing.")
