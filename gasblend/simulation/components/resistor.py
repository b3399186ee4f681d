"""A loss that grows with the square of the flow."""

import math

from gasblend.case.records import Resistor
from gasblend.simulation.control import LOSSLESS, Control, Equation, Setting


class ResistorControl(Control[Resistor]):
    def own_aim(self) -> Setting:
        drag, area = self.record.drag, math.pi * self.record.diameter**2 / 4
        return Setting(Equation.FRICTION, drag / area**2) if drag else LOSSLESS
