"""A network as the plain numbers that a formulation is given.

Flows are in units of ``Scales.flow`` and pressures, mostly squared, in units of
``Scales.pressure``. A missing upper limit is None. In a model that is reused for a sweep, any
float may be a Pyomo parameter instead: compute with them, but branch only on the other fields.
"""

from typing import NamedTuple

from gasblend.model.law import Law
from gasblend.model.modes import Key, Mode
from gasblend.model.scaled_gas import Blend, Compression, Scales


class Arc(NamedTuple):
    """An open edge, turned so that gas flows from node ``tail`` to node ``head``."""

    key: Key
    mode: Mode
    tail: int
    head: int
    law: Law
    flow_min: float
    flow_max: float | None
    is_idle: bool = False
    """No gas can flow in it, but it still ties the pressures at its ends."""

    @property
    def is_obliged(self) -> bool:
        return self.flow_min > 0

    @property
    def ends(self) -> tuple[int, int]:
        return self.tail, self.head


class Supply(NamedTuple):
    key: Key
    node: int
    fraction: float
    price: float
    flow_min: float
    flow_max: float | None
    is_idle: bool = False

    @property
    def is_obliged(self) -> bool:
        return self.flow_min > 0

    @property
    def energy_max(self) -> None:
        return None


class Consumer(NamedTuple):
    key: Key
    node: int
    flow_min: float
    flow_max: float | None
    energy_min: float
    energy_max: float | None
    """Like ``energy_min``, in units of the energy in a unit flow of natural gas."""
    mass_price: float
    energy_price: float
    carbon_price: float
    priority: float
    is_idle: bool = False

    @property
    def is_obliged(self) -> bool:
        """It must carry gas."""
        return self.flow_min > 0 or self.energy_min > 0


class Node(NamedTuple):
    id: str
    pressure_squared_min: float
    pressure_squared_max: float
    h2_min: float
    h2_max: float
    tier: int = 0
    """How many times its pressure is about a quarter of the scale. All that pipes join agree."""

    @property
    def size(self) -> float:
        """About its squared pressure."""
        return 16.0**-self.tier


class Mixing(NamedTuple):
    """What the topology says about the hydrogen fraction at a node that gas can pass."""

    low: float
    high: float
    """The range that can arrive, within the node's limits."""
    min_is_implied: bool
    max_is_implied: bool
    """Nothing that can arrive would break the limit."""
    is_constant: bool
    """All that can arrive has one fraction."""
    zone: int
    """A node upstream whose fraction it shares, or itself."""


class Network(NamedTuple):
    scales: Scales
    blend: Blend
    compression: Compression
    nodes: list[Node]
    arcs: list[Arc]
    supplies: list[Supply]
    consumers: list[Consumer]
    closed: list[Key]
    mixing: list[Mixing | None]
    """By node; None where no gas can pass."""
    order: list[int]
    """The nodes that gas can pass, each after those that feed it, as far as loops allow."""
