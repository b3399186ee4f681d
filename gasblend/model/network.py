"""A network as the plain numbers that a formulation is given.

Flows are in units of ``Scales.flow`` and pressures, mostly squared, in units of
``Scales.pressure``. A missing upper limit is None. In a model that is reused for a sweep, any
float may be a Pyomo parameter instead: compute with them, but branch only on the other fields.
"""

from collections.abc import Iterable
from typing import NamedTuple

from gasblend.gas.admissible import Limits
from gasblend.gas.gases import FixedBlend, Gases
from gasblend.model.law import Law
from gasblend.model.modes import Key, Mode
from gasblend.model.scaled_gas import Compression, Relative, Scales

MARGIN = 0.05
"""How far the parts of a blend may stray. A bound right at their range would hold a solver back."""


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
    blend: FixedBlend
    price: float
    flow_min: float
    flow_max: float | None
    is_idle: bool = False

    @property
    def is_obliged(self) -> bool:
        return self.flow_min > 0

    @property
    def fraction(self) -> float:
        """Of hydrogen."""
        return self.blend[0]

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
    quality: Limits = ()
    """The limits on its gas that those two do not express."""
    tier: int = 0
    """How many times its pressure is about a quarter of the scale. All that pipes join agree."""

    @property
    def size(self) -> float:
        """About its squared pressure."""
        return 16.0**-self.tier


class TracerRange(NamedTuple):
    """A ``MARGIN`` wider than what can arrive, unless that is one value."""

    low: float
    high: float
    is_constant: bool


def tracer_ranges(blends: Iterable[FixedBlend]) -> tuple[TracerRange, ...]:
    ends = [(min(values), max(values)) for values in zip(*blends, strict=True)][1:]
    return tuple(
        TracerRange(low, high, True)
        if low == high
        else TracerRange(low - MARGIN, high + MARGIN, False)
        for low, high in ends
    )


class Mixing(NamedTuple):
    """What the topology says about the blend at a node that gas can pass."""

    low: float
    high: float
    """The range of hydrogen that can arrive, within the node's limits."""
    min_is_implied: bool
    max_is_implied: bool
    """Nothing that can arrive would break the limit."""
    is_constant: bool
    """All that can arrive has one fraction."""
    zone: int
    """A node upstream whose blend it shares, or itself."""
    tracers: tuple[TracerRange, ...]
    quality_is_implied: tuple[bool, ...]
    """For each of the node's limits on quality."""


class Network(NamedTuple):
    scales: Scales
    gases: Gases
    relative: Relative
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
