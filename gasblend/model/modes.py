"""The discrete choices of a network: directions, bypasses and closures."""

from collections.abc import Mapping
from enum import Enum

from gasblend.case.directions import flow_range
from gasblend.case.kinds import two_way_tables
from gasblend.case.parser import in_service
from gasblend.case.records import Case, Component, Edge, Station, Storage, Transfer
from gasblend.case.schema import edge_tables
from gasblend.gas.electrolysis import most_injection
from gasblend.gas.gases import added_hydrogen, gases_of

Key = tuple[str, str]
"""A component: its table and its id."""


class Mode(Enum):
    """How an edge is operated. A transfer or a store withdraws FORWARD and injects in REVERSE."""

    FORWARD = "forward"
    REVERSE = "reverse"
    BYPASS = "bypass"
    REVERSE_BYPASS = "reverse bypass"
    CLOSED = "closed"
    AT_REST = "at rest"
    """Of a pipe or a loss resistor that carries nothing, which leaves its pressures some play."""

    @property
    def sign(self) -> int:
        return -1 if self in (Mode.REVERSE, Mode.REVERSE_BYPASS) else 1

    @property
    def is_bypass(self) -> bool:
        return self in (Mode.BYPASS, Mode.REVERSE_BYPASS)


Configuration = Mapping[Key, Mode]
"""A mode for some components; the others take the first that they allow.

A receipt that is CLOSED is withheld from the market.
"""


def allowed_modes(row: Component) -> tuple[Mode, ...]:
    if not isinstance(row, Edge | Transfer | Storage):
        return (Mode.FORWARD,)
    state = getattr(row, "state", "open")
    if state == "closed":
        return (Mode.CLOSED,)
    low, high = flow_range(row)
    forward, backward = [Mode.FORWARD], [Mode.REVERSE]
    if isinstance(row, Station):
        if state == "bypass":
            forward, backward = [Mode.BYPASS], [Mode.REVERSE_BYPASS]
        elif not getattr(row, "compresses_reverse", False):
            backward = [Mode.REVERSE_BYPASS]
        elif row.has_bypass:
            backward.append(Mode.REVERSE_BYPASS)
        if row.has_bypass and state != "bypass":
            forward.append(Mode.BYPASS)
    modes = (forward if high > 0 or low >= 0 else []) + (backward if low < 0 else [])
    return (*modes, Mode.CLOSED) if state == "free" else tuple(modes)


def of_edges_and_trades(configuration: Configuration) -> dict[Key, Mode]:
    """Without the receipts that a search has withheld."""
    return {key: mode for key, mode in configuration.items() if key[0] != "receipt"}


def choices(case: Case) -> dict[Key, tuple[Mode, ...]]:
    """The components that allow more than one mode."""
    found = {}
    for table in (*edge_tables(), *two_way_tables()):
        for name, row in in_service(case, table):
            if table != "pipe" or row.is_bidirectional:
                modes = allowed_modes(row)
                if len(modes) > 1:
                    found[table, name] = modes
    return found


def optional_hydrogen(case: Case) -> list[Key]:
    """The receipts that are richer than the leanest, and need not inject anything."""
    gases = gases_of(case)
    receipts = {n: row for n, row in in_service(case, "receipt") if most_injection(gases, row) != 0}
    added = {name: added_hydrogen(gases, row) for name, row in receipts.items()}
    leanest = min(added.values(), default=0.0)
    return [
        ("receipt", name)
        for name, row in receipts.items()
        if added[name] > leanest and not row.injection_min
    ]
