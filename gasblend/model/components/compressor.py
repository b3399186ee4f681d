"""A station that raises the pressure, and takes power to do so."""

from dataclasses import dataclass
from typing import assert_never

from gasblend.case.records import Compressor
from gasblend.gas.constants import AIR_GAS_CONSTANT
from gasblend.model.components.regulator import StationLaw, pressure_limits
from gasblend.model.components.short_pipe import Lossless
from gasblend.model.law import Drive, Form, Law, Site, upper_limit
from gasblend.model.scaled_gas import Expression


@dataclass(frozen=True)
class CompressorLaw(StationLaw):
    drive: Drive
    raises_pressure = True

    def state(self, form: Form) -> None:
        form.compress(self.ratio_min, self.ratio_max, lambda r: _head(form, r), self.drive)
        form.limit_pressures(self.inlet_min, self.outlet_max)


def _head(form: Form, ratio_squared: Expression) -> Expression:
    """For a unit of flow, in units of ``Compression.work``."""
    gases, power_law = form.gases, form.compression.power_law
    if power_law == "adiabatic":
        factor = form.carried(gases.heat_capacity)
        exponent = form.carried(gases.gas_constant, over=gases.heat_capacity)
        if gases.is_real:
            factor = factor * form.inlet_compressibility()
    elif power_law == "sodwatana2023":
        exponent = 1 - 1 / form.carried(gases.heat_capacity_ratio)
        factor = 1000 * exponent / form.carried(gases.specific_gravity)
    else:
        assert_never(power_law)
    return factor * (ratio_squared ** (exponent / 2) - 1)


def law(compressor: Compressor, site: Site) -> Law:
    if site.mode.is_bypass:
        return Lossless()
    ratios = compressor.c_ratio_min**2.0, compressor.c_ratio_max**2.0
    drive = Drive(
        upper_limit(compressor.head_max, AIR_GAS_CONSTANT * site.gases.temperature),
        upper_limit(compressor.power_max, 1.0),
        float(compressor.efficiency),
        float(compressor.driver_efficiency),
        compressor.burns_gas,
    )
    return CompressorLaw(*ratios, *pressure_limits(compressor, site), drive)
