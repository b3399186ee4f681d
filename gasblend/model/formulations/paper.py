"""The equations as the paper prints them: a fraction on each edge, and a balance for each gas."""

from collections.abc import Sequence

from gasblend.model.formulation import Formulation, Stream
from gasblend.model.network import Arc
from gasblend.model.scaled_gas import Expression
from gasblend.model.workspace import Workspace


class Paper(Formulation):
    def edge_stream(
        self, space: Workspace, arc: Arc, flow: Expression, fraction: Expression
    ) -> Stream:
        return Stream(flow, space.define("edge_h2_fraction", arc.key, fraction, 0.0, 1.0))

    def balances(
        self, fraction: Expression, inflows: Sequence[Stream], outflows: Sequence[Stream]
    ) -> tuple[Expression, Expression]:
        leaving = sum(stream.mass for stream in outflows)
        natural_gas = sum(stream.mass * (1 - stream.fraction) for stream in inflows)
        hydrogen = sum(stream.hydrogen for stream in inflows)
        return natural_gas - (1 - fraction) * leaving, hydrogen - fraction * leaving
