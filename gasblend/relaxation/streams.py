"""Moving gas, measured by its energy.

Demands fix energy flows far more tightly than mass flows, which vary with the blend, so products
with energy have the closer envelopes.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from gasblend.gas.gases import Property
from gasblend.model.scaled_gas import Expression, Relative
from gasblend.relaxation.curves import GeometricMean
from gasblend.relaxation.lifted import Affine


class Measure:
    """Converts between the mass fraction of hydrogen and its share of the energy."""

    def __init__(self, relative: Relative) -> None:
        self.richness = relative.calorific_value.at([1.0])
        """The energy in hydrogen, relative to the same mass of natural gas."""
        volume = relative.sound_speed_squared.at([1.0])
        self._drag = GeometricMean(1 / self.richness - 1, volume / self.richness - 1)

    def share(self, fraction: float) -> float:
        return fraction * self.richness / (1 - fraction + fraction * self.richness)

    def fraction(self, share: Expression) -> Expression:
        return share / (self.richness + (1 - self.richness) * share)

    def stream(self, energy: Affine, share: Affine) -> EnergyStream:
        hydrogen = energy * share / self.richness
        return EnergyStream(energy, share, hydrogen, energy + (1 - self.richness) * hydrogen)

    def equivalent_flow(self, stream: EnergyStream) -> Affine:
        """The flow of natural gas that would lose as much pressure, at one friction factor."""
        return stream.energy * stream.energy.program.apply(self._drag, stream.share)

    def property(self, quantity: Property, share: Affine) -> Affine:
        if quantity.slopes[0] is None:
            return share.program.sum([quantity.natural_gas])
        return quantity.at([self.fraction(share)])

    def quotient(self, above: Property, below: Property, share: Affine) -> Affine:
        """Per unit of energy both are linear in the share, so their quotient is one curve."""
        ends = [(each.natural_gas, each.at([1.0]) / self.richness) for each in (above, below)]
        if math.isclose(ends[0][0] * ends[1][1], ends[0][1] * ends[1][0], rel_tol=1e-9):
            return share.program.sum([ends[0][0] / ends[1][0]])
        first, second = (low + (high - low) * share for low, high in ends)
        return first / second


class EnergyStream(NamedTuple):
    energy: Affine
    """In units of the energy in a unit flow of natural gas."""
    share: Affine
    hydrogen: Affine
    mass: Affine

    def total(self, quantity: Property) -> Affine:
        return quantity.natural_gas * self.mass + (quantity.slopes[0] or 0.0) * self.hydrogen
