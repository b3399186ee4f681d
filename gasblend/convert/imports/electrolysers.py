"""Electrolysers, for a format that knows only plain receipts."""

from gasblend.case.findings import Finding, list_some, warning
from gasblend.case.records import Case
from gasblend.gas.electrolysis import most_injection, supply_price
from gasblend.gas.gases import gases_of


def without_electrolysers(case: Case) -> tuple[Case, list[Finding]]:
    """Each becomes a receipt with the same most injection and the same cost."""
    plain = {
        name: row.replace(
            injection_max=most_injection(gases_of(case), row),
            offer_price=supply_price(gases_of(case), row),
            **dict.fromkeys(("efficiency", "power_max", "power_price")),
        )
        for name, row in case.receipt.items()
        if row.efficiency is not None
    }
    if not plain:
        return case, []
    message = (
        "The efficiency, power_max and power_price of these electrolysers are folded into their "
        f"injection_max and offer_price: {list_some(plain)}."
    )
    return case.replace(receipt={**case.receipt, **plain}), [warning("export-differs", (), message)]
