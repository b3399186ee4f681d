"""What sets the components of one table apart, as read from the schema."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from gasblend.case.schema import definition, edge_tables, fields, trader_tables


class Kind(NamedTuple):
    title: str
    """The name of its record, as in ``ShortPipe``."""
    ratio: str | None
    """For a station, the result's field for its outlet pressure over its inlet pressure."""
    raises_pressure: bool
    has_state: bool
    """It can be open or closed."""

    @property
    def is_station(self) -> bool:
        """It controls the pressure, as a compressor or a regulator does."""
        return self.ratio is not None


@cache
def kind_of(table: str) -> Kind:
    known = fields(table)
    controlled = (name for name in known if name.endswith("_setpoint") and known[name].unit == "1")
    ratio = next((name.removesuffix("_setpoint") for name in controlled), None)
    raises = ratio is not None and known[f"{ratio}_max"].definition["maximum"] > 1
    return Kind(definition(table)["title"], ratio, raises, "state" in known)


@cache
def station_tables() -> tuple[str, ...]:
    return tuple(table for table in edge_tables() if kind_of(table).is_station)


@cache
def two_way_tables() -> tuple[str, ...]:
    """Of the traders that may either inject or withdraw."""
    prices = {"offer_price", "mass_bid_price"}
    return tuple(table for table in trader_tables() if prices <= fields(table).keys())


@cache
def implementation_of(table: str, layer: str, name: str) -> Callable[..., Any]:
    """``name`` from the module ``components/<table>.py`` of a layer. There is no default."""
    module = f"gasblend.{layer}.components.{table}"
    try:
        return getattr(import_module(module), name)
    except ModuleNotFoundError as problem:
        raise NotImplementedError(f"The table {table} needs the module {module}.") from problem
