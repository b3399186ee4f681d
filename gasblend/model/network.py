"""The plain parameters that a formulation is given.

Flows are in units of ``Scales.flow`` and pressures, mostly squared, in units of
``Scales.pressure``. A missing upper limit is None. In a model that is reused for a sweep, any
float may be a Pyomo parameter instead: compute with them, but branch only on the other fields.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from gasblend.case.records import Gas
from gasblend.model.modes import Key, Mode


class Scales(NamedTuple):
    pressure: float
    flow: float


class Property(NamedTuple):
    """A property that is linear in the mass fraction of hydrogen."""

    natural_gas: float
    increase: float | None
    """From natural gas to hydrogen; None if they are alike."""

    def at(self, fraction: Any) -> Any:
        if self.increase is None:
            return self.natural_gas
        return self.natural_gas + self.increase * fraction


class Blend(NamedTuple):
    calorific_value: Property
    sound_speed_squared: Property
    """Relative to that of the natural gas."""
    viscosity: Property
    """Relative to that of the natural gas."""
    heat_capacity_ratio: Property
    specific_gravity: Property
    gas_constant: Property
    heat_capacity: Property
    """At constant pressure. Like the gas constant, it is in units of the gas constant of air."""
    co2_per_hydrogen: float
    real_gas: Gas | None
    """For the compressibility factor; None where it is 1."""


class Compression(NamedTuple):
    power_law: str
    work: float
    """Watts per unit flow, before the terms that depend on the blend and the ratio."""
    price: float
    """In $/J."""


class Colebrook(NamedTuple):
    reynolds: float
    """Per unit flow of natural gas."""
    roughness: float
    """Relative to the diameter."""
    slenderness: float
    """The resistance that a friction factor of 1 would add."""


class Friction(NamedTuple):
    """A pipe or a resistor: squared pressure falls by ``resistance`` times squared flow."""

    resistance: float
    laminar: float | None = None
    """The coefficient of a further loss, in proportion to the flow."""
    colebrook: Colebrook | None = None
    lift: float | None = None
    """The exponent s of the gravity term, for ideal natural gas."""
    is_steep: bool = False
    content: tuple[float, float] | None = None
    """For a pipe at rest on a slope, the range of the blends that may stand in it."""


class Lossless(NamedTuple):
    is_redundant: bool = False
    """Other edges already hold both ends at one pressure."""


class Boost(NamedTuple):
    ratio_squared_min: float
    ratio_squared_max: float
    power_max: float | None


class Throttle(NamedTuple):
    ratio_squared_min: float
    ratio_squared_max: float


class FixedLoss(NamedTuple):
    drop: float


Law = Friction | Lossless | Boost | Throttle | FixedLoss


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
