"""A hydrogen flow on each edge and delivery, which makes the balances and the revenue linear."""

from collections.abc import Sequence

from gasblend.model.formulation import Formulation, Offtake, Stream
from gasblend.model.network import Arc, Consumer
from gasblend.model.scaled_gas import Expression
from gasblend.model.workspace import Workspace


class HydrogenFlow(Formulation):
    def edge_stream(
        self, space: Workspace, arc: Arc, flow: Expression, fraction: Expression
    ) -> Stream:
        return Stream(flow, fraction, space.define("hydrogen_flow", arc.key, flow * fraction))

    def offtake(self, space: Workspace, consumer: Consumer, fraction: Expression) -> Offtake:
        mass = space.variable("withdrawal", consumer.key, consumer.flow_min, consumer.flow_max)
        hydrogen = space.define("hydrogen_flow", consumer.key, mass * fraction)
        return self.limit_energy(space, consumer, Stream(mass, fraction, hydrogen))

    def balances(
        self, fraction: Expression, inflows: Sequence[Stream], outflows: Sequence[Stream]
    ) -> tuple[Expression, Expression]:
        mass = sum(stream.mass for stream in inflows) - sum(stream.mass for stream in outflows)
        hydrogen = sum(s.hydrogen for s in inflows) - sum(s.hydrogen for s in outflows)
        return mass, hydrogen
