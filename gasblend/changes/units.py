"""Superseded by ``units.reading``."""

from gasblend.units.reading import Conversion, UnitError, conversion, is_of_supply, read_quantity

__all__ = ["Conversion", "UnitError", "conversion", "is_of_supply", "read_quantity"]
