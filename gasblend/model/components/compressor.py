"""A station that raises the pressure, and takes power to do so."""

from dataclasses import dataclass
from typing import assert_never

from gasblend.case.records import Compressor
from gasblend.model.components.regulator import StationLaw, pressure_limits
from gasblend.model.components.short_pipe import Lossless
from gasblend.model.law import Form, Law, Site, upper_limit
from gasblend.model.scaled_gas import Expression


@dataclass(frozen=True)
class CompressorLaw(StationLaw):
    power_max: float | None
    raises_pressure = True

    def state(self, form: Form) -> None:
        form.compress(self.ratio_min, self.ratio_max, lambda r: _work(form, r), self.power_max)
        form.limit_pressures(self.inlet_min, self.outlet_max)


def _work(form: Form, ratio_squared: Expression) -> Expression:
    """For a unit of flow, in units of ``Compression.work``."""
    blend, power_law = form.blend, form.compression.power_law
    if power_law == "adiabatic":
        factor = form.carried(blend.heat_capacity)
        exponent = form.carried(blend.gas_constant, over=blend.heat_capacity)
    elif power_law == "sodwatana2023":
        exponent = 1 - 1 / form.carried(blend.heat_capacity_ratio)
        factor = 1000 * exponent / form.carried(blend.specific_gravity)
    else:
        assert_never(power_law)
    return factor * (ratio_squared ** (exponent / 2) - 1)


def law(compressor: Compressor, site: Site) -> Law:
    if site.mode.is_bypass:
        return Lossless()
    ratios = compressor.c_ratio_min**2.0, compressor.c_ratio_max**2.0
    power_max = upper_limit(compressor.power_max, 1.0)
    return CompressorLaw(*ratios, *pressure_limits(compressor, site), power_max)
