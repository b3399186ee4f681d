"""An electrolyser makes hydrogen alone, and no more than its rating allows."""

from collections.abc import Iterator

from gasblend.case.findings import Finding, error, warning
from gasblend.case.records import Case
from gasblend.case.tables import Tables
from gasblend.gas.electrolysis import electricity_use
from gasblend.gas.gases import gases_of
from gasblend.units.display import display_of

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
                display = display_of(case).for_files
                unit = display.unit("receipt", "power_max")
                message = (
                    f"{display.stated(('receipt', name, field), flow)} takes "
                    f"{unit.text(power, 10)}, which is above power_max, "
                    f"{unit.text(row.power_max, 10)}. Lower the one or raise the other."
                )
                yield found(code, ("receipt", name, field), message)
