"""An electrolyser makes hydrogen alone, and no more than its rating allows."""

from collections.abc import Iterator

from gasblend.case.findings import Finding, error, warning
from gasblend.case.records import Case
from gasblend.case.tables import Tables
from gasblend.gas.electrolysis import electricity_use
from gasblend.gas.gases import gases_of

_ROUNDING = 1e-9


def check_electrolysers(case: Case, tables: Tables) -> Iterator[Finding]:
    gases = gases_of(case)
    for name, row in tables["receipt"].having("efficiency"):
        if (share := gases.supplied_by(row)[0]) < 1 - _ROUNDING:
            message = (
                f"An efficiency makes this an electrolyser, but {share:.6g} of its gas is "
                "hydrogen. Give it an h2_fraction of 1, or remove the efficiency."
            )
            yield error("electrolyser-gas", ("receipt", name, "efficiency"), message)
        for field, found, code in (
            ("injection_min", error, "min-above-max"),
            ("injection_nominal", warning, "setpoint-outside-limits"),
        ):
            flow = getattr(row, field) or 0.0
            power = flow * electricity_use(gases, row)
            if row.power_max is not None and power > row.power_max * (1 + _ROUNDING):
                message = (
                    f"{flow:.10g} kg/s takes {power:.10g} W, which is above power_max, "
                    f"{row.power_max:.10g} W. Lower the one or raise the other."
                )
                yield found(code, ("receipt", name, field), message)
