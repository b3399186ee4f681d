"""A station like a regulator, which raises the pressure and takes power."""

from functools import cached_property

import numpy as np

from gasblend.arrays import Mask
from gasblend.gas.compression import compressor_power
from gasblend.verification.check import Columns
from gasblend.verification.components.regulator import RegulatorCheck


class CompressorCheck(RegulatorCheck):
    ratio_field = "c_ratio"

    @cached_property
    def is_reversible(self) -> Mask:
        return self.given("compresses_reverse") == 1

    def errors(self) -> Columns:
        case, size = self.subject.case, np.maximum(abs(self.flow), self.subject.flow_scale)
        power = compressor_power(case, self.flow, self.ratio, self.fraction)
        typical = compressor_power(case, size, np.full(len(size), 2.0), self.fraction)
        return super().errors() | {"power law": abs(self.found("power") - power) / typical}

    def working_quantities(self) -> Columns:
        return super().working_quantities() | {"power": self.found("power")}
