"""What a supplier can give and what that costs, where it may be an electrolyser."""

from gasblend.case.records import Receipt, Storage, Transfer
from gasblend.gas.gases import Gases

JOULES_PER_KWH = 3.6e6


def electricity_use(gases: Gases, receipt: Receipt) -> float:
    """In J for a kilogram of hydrogen; 0 for a receipt that is no electrolyser."""
    if receipt.efficiency is None:
        return 0.0
    return 1e6 * gases.calorific_value.at(gases.with_hydrogen(1.0)) / receipt.efficiency


def most_injection(gases: Gases, receipt: Receipt) -> float | None:
    """In kg/s, by ``injection_max`` and by the rating. None is no limit."""
    if receipt.power_max is None:
        return receipt.injection_max
    rated = receipt.power_max / electricity_use(gases, receipt)
    return rated if receipt.injection_max is None else min(rated, receipt.injection_max)


def supply_price(gases: Gases, supplier: Receipt | Transfer | Storage) -> float:
    """In $/kg, with the electricity."""
    if not isinstance(supplier, Receipt) or not supplier.power_price:
        return supplier.offer_price
    kilowatt_hours = electricity_use(gases, supplier) / JOULES_PER_KWH
    return supplier.offer_price + supplier.power_price * kilowatt_hours


def receipt_row(gases: Gases, receipt: Receipt, injection: float) -> dict[str, float]:
    """Its row in a result."""
    if receipt.efficiency is None:
        return {"injection": injection}
    return {"injection": injection, "power": injection * electricity_use(gases, receipt)}
