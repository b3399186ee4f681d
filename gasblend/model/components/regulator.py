"""A station that holds the ratio of its pressures within a range."""

from dataclasses import dataclass

from gasblend.case.records import Regulator, Station
from gasblend.model.components.short_pipe import Lossless
from gasblend.model.law import Form, Law, Site, upper_limit


@dataclass(frozen=True)
class StationLaw(Law):
    """Ratios and pressures are squared."""

    ratio_min: float
    ratio_max: float
    inlet_min: float
    outlet_max: float | None

    def state(self, form: Form) -> None:
        form.limit_ratio(self.ratio_min, self.ratio_max)
        form.limit_pressures(self.inlet_min, self.outlet_max)


def pressure_limits(station: Station, site: Site) -> tuple[float, float | None]:
    most = upper_limit(station.outlet_p_max, site.scales.pressure)
    return ((station.inlet_p_min or 0.0) / site.scales.pressure) ** 2, most and most**2


def law(regulator: Regulator, site: Site) -> Law:
    ratios = regulator.reduction_factor_min**2.0, regulator.reduction_factor_max**2.0
    return (
        Lossless()
        if site.mode.is_bypass
        else StationLaw(*ratios, *pressure_limits(regulator, site))
    )
