"""An edge without a loss."""

from gasblend.case.records import ShortPipe
from gasblend.simulation.control import LOSSLESS, Control, Setting


class ShortPipeControl(Control[ShortPipe]):
    def own_aim(self) -> Setting:
        return LOSSLESS
