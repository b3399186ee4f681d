"""A case as a planner's questions pose it: without a market, and at its full demand."""

from typing import Any

from gasblend.case.frozen import remembered
from gasblend.case.records import Case, Delivery
from gasblend.case.schema import trader_tables


@remembered
def without_prices(case: Case) -> Case:
    def unpriced(row: Any) -> Any:
        return row.replace(**{name: None for name in vars(row) if name.endswith("_price")})

    tables = {
        table: {name: unpriced(row) for name, row in rows.items()}
        for table in trader_tables()
        if (rows := getattr(case, table))
    }
    return case.replace(compression=case.compression.replace(energy_price=0.0), **tables)


def at_its_demand(row: Delivery) -> Delivery:
    """Fixed at its fixed, else its nominal, else its highest amount."""
    if row.energy_fixed is not None or row.withdrawal_fixed is not None:
        return row.replace(withdrawal_nominal=None)
    free = dict.fromkeys(("energy_max", "withdrawal_max", "withdrawal_nominal"))
    mass = row.withdrawal_max if row.withdrawal_nominal is None else row.withdrawal_nominal
    if mass is None:
        return row.replace(**free, energy_fixed=row.energy_max)
    return row.replace(**free, withdrawal_fixed=mass, withdrawal_min=None)
