"""The definition of a capacity: a case in which only the hydrogen of some probes earns anything."""

from collections.abc import Sequence
from typing import NamedTuple

from gasblend.case.frozen import remembered
from gasblend.case.posing import at_its_demand, without_prices
from gasblend.case.records import Case, Receipt
from gasblend.case.result import Result
from gasblend.gas.gases import gases_of

PROBE = "capacity at "
DEMAND = "demand"
"""Stands for a limit's path where the consumers can take no more."""


class Figure(NamedTuple):
    """A verified result of a case with probes, and what keeps them from injecting more."""

    result: Result
    limited_by: str | None = None
    injection: float = 0.0


@remembered
def at_full_demand(case: Case) -> Case:
    """Without prices, with every delivery fixed, and the hydrogen receipts at their minimum."""
    case = without_prices(case)
    held = {
        name: row.replace(injection_max=row.injection_min, injection_nominal=None)
        for name, row in hydrogen_receipts(case).items()
    }
    deliveries = {name: at_its_demand(row) for name, row in case.delivery.items()}
    return case.replace(receipt={**case.receipt, **held}, delivery=deliveries)


def hydrogen_receipts(case: Case) -> dict[str, Receipt]:
    """Those of mostly hydrogen. A natural gas with some in it is a supply that may be needed."""
    gases, rows = gases_of(case), case.receipt.items()
    return {name: row for name, row in rows if gases.mole_fraction(gases.supplied_by(row)) > 0.5}


def with_probes(case: Case, sites: Sequence[str]) -> tuple[Case, list[str]]:
    """The case whose market's objective is the kg/s that enter at the sites; the probes' ids."""
    base, prefix = at_full_demand(case), PROBE
    while any(name.startswith(prefix) for name in base.receipt):
        prefix = f"_{prefix}"
    probes = {
        prefix + site: Receipt(junction_id=site, h2_fraction=1.0, offer_price=-1.0)
        for site in sites
    }
    return base.replace(receipt={**base.receipt, **probes}), list(probes)
