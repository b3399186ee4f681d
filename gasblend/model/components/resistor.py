"""A loss that grows with the square of the flow."""

from gasblend.case.records import Resistor
from gasblend.model.components.pipe import Weymouth, unit_resistance
from gasblend.model.components.short_pipe import Lossless
from gasblend.model.law import Law, Site


def law(resistor: Resistor, site: Site) -> Law:
    resistance = resistor.drag * unit_resistance(site, resistor.diameter)
    return Weymouth(resistance) if resistor.drag else Lossless()
