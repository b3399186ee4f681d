"""The interface between the builder and a formulation, and the registry of formulations."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib import import_module
from typing import ClassVar, NamedTuple

from gasblend.case.findings import UsageError, did_you_mean
from gasblend.gas.gases import Blend, Property
from gasblend.model.network import Arc, Consumer, Network
from gasblend.model.scaled_gas import Expression
from gasblend.model.workspace import Workspace


class Stream(NamedTuple):
    """Moving gas. Each part is a number or a Pyomo expression."""

    mass: Expression
    fraction: Expression
    hydrogen_flow: Expression = None
    """Where the formulation has a variable for it."""
    tracers: tuple[Expression, ...] = ()
    """Where a case has several natural gases. The builder fills them in, and tracks them."""

    @property
    def blend(self) -> tuple[Expression, ...]:
        """Its hydrogen by mass, then its tracers."""
        return self.fraction, *self.tracers

    @property
    def hydrogen(self) -> Expression:
        """The mass flow of its hydrogen."""
        return self.mass * self.fraction if self.hydrogen_flow is None else self.hydrogen_flow

    def total(self, quantity: Property) -> Expression:
        """The mass flow times a property of its blend."""
        increase = quantity.slopes[0]
        if self.hydrogen_flow is None or increase is None:
            return self.mass * quantity.at(self.blend)
        return quantity.at((0, *self.tracers)) * self.mass + increase * self.hydrogen_flow


class Offtake(NamedTuple):
    stream: Stream
    energy: Expression
    """In units of the energy in a unit flow of natural gas."""

    def start(self, network: Network, mass: float, blend: Blend) -> tuple[Expression, float]:
        """Whichever of the two is the variable, and its value at this withdrawal and blend."""
        if self.stream.mass.is_variable_type():
            return self.stream.mass, mass
        return self.energy, mass * network.relative.calorific_value.at(blend)


class Formulation(ABC):
    """How hydrogen is tracked through the network. Only ``balances`` must be written."""

    shares_fractions: ClassVar[bool] = False
    """True if the second balance says nothing more where the topology fixes a junction's
    fraction, so that the solver may drop it there."""

    @abstractmethod
    def balances(
        self, fraction: Expression, inflows: Sequence[Stream], outflows: Sequence[Stream]
    ) -> tuple[Expression, Expression]:
        """The two expressions that are zero at a junction, each a sum over the streams.

        Prices come from calling this with numbers, for one more unit of inflow.
        """

    def edge_stream(
        self, space: Workspace, arc: Arc, flow: Expression, fraction: Expression
    ) -> Stream:
        """What an edge carries, given its flow and the fraction at the junction it leaves."""
        return Stream(flow, fraction)

    def offtake(self, space: Workspace, consumer: Consumer, fraction: Expression) -> Offtake:
        """What a consumer takes, within its limits."""
        mass = space.variable("withdrawal", consumer.key, consumer.flow_min, consumer.flow_max)
        return self.limit_energy(space, consumer, Stream(mass, fraction))

    def limit_energy(self, space: Workspace, consumer: Consumer, stream: Stream) -> Offtake:
        """The offtake of a consumer's stream, with the limits on its energy added."""
        stream = stream._replace(tracers=space.tracers[consumer.node])
        energy = stream.total(space.network.relative.calorific_value)
        if consumer.energy_max is not None:
            # A lower limit of 0 would only repeat the withdrawal's.
            low = None if space.is_zero(consumer.energy_min) else consumer.energy_min
            space.constrain("energy_limit", consumer.key, low, energy, consumer.energy_max)
        return Offtake(stream, energy)


_REGISTRY: dict[str, type[Formulation] | str] = {
    "inflow": "inflow.Inflow",
    "paper": "paper.Paper",
    "hydrogen-flow": "hydrogen_flow.HydrogenFlow",
}


def register_formulation(name: str, formulation: type[Formulation]) -> None:
    """Make a subclass of Formulation available by name."""
    if not (isinstance(formulation, type) and issubclass(formulation, Formulation)):
        raise UsageError(f"{formulation!r} is not a subclass of Formulation.")
    if isinstance(_REGISTRY.get(name), str):
        raise UsageError(f"{name!r} is a built-in formulation. Choose another name.")
    _REGISTRY[name] = formulation


def get_formulation(name: str) -> Formulation:
    if name not in _REGISTRY:
        advice = f"{did_you_mean(name, _REGISTRY)} Known: {', '.join(_REGISTRY)}."
        raise UsageError(f"There is no formulation {name!r}.{advice}")
    entry = _REGISTRY[name]
    if isinstance(entry, str):
        module, _, class_name = entry.partition(".")
        return getattr(import_module(f"gasblend.model.formulations.{module}"), class_name)()
    return entry()
