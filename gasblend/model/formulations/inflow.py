"""The default: a mass balance, and a mixing rule over what enters the junction."""

from collections.abc import Sequence

from gasblend.model.formulation import Formulation, Offtake, Stream
from gasblend.model.network import Consumer
from gasblend.model.scaled_gas import Expression
from gasblend.model.workspace import Workspace


class Inflow(Formulation):
    shares_fractions = True

    def balances(
        self, fraction: Expression, inflows: Sequence[Stream], outflows: Sequence[Stream]
    ) -> tuple[Expression, Expression]:
        mass = sum(stream.mass for stream in inflows) - sum(stream.mass for stream in outflows)
        return mass, sum(stream.mass * (fraction - stream.fraction) for stream in inflows)

    def offtake(self, space: Workspace, consumer: Consumer, fraction: Expression) -> Offtake:
        """With energy as the variable, its limit is a bound, which costs the solver no row."""
        if consumer.energy_max is None or not space.is_zero(consumer.flow_min):
            return super().offtake(space, consumer, fraction)
        energy = space.variable("energy", consumer.key, consumer.energy_min, consumer.energy_max)
        tracers = space.tracers[consumer.node]
        mass = energy / space.network.relative.calorific_value.at((fraction, *tracers))
        return Offtake(Stream(mass, fraction, tracers=tracers), energy)
