"""Many moments of a network, as one network of so many copies, for the steady checks to read."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gasblend.arrays import Indices, Mask, Vector
from gasblend.case.kinds import implementation_of, kind_of
from gasblend.case.limits import LOWER
from gasblend.case.result import Result
from gasblend.case.tables import Table, Tables
from gasblend.verification.check import Check, Comparison, Nodes, Subject, TraderCheck, filled
from gasblend.verification.components.pipe import PipeCheck
from gasblend.verification.over_time_simulation.timeline import Timeline

Found = dict[str, dict[str, NDArray[Any]]]
"""By table and field, a row for each moment. A blend has its parts along an axis before that."""


class Copies(Table):
    def __init__(self, table: Table, count: int, numbers: Callable[[str], Vector]) -> None:
        self.name, self.stated, self.ids = table.name, table.stated, table.ids * count
        self.single, self.count, self._numbers = table, count, cache(numbers)

    def numbers(self, field: str) -> Vector:
        return self._numbers(field).ravel()

    def places(self, field: str, junctions: Table) -> Indices:
        assert isinstance(junctions, Copies)
        offsets = len(junctions.single.ids) * np.arange(self.count)[:, None]
        return (offsets + self.single.places(field, junctions.single)).ravel()


class Stack(Subject):
    """A junction's gas is its field ``blend``."""

    def __init__(
        self,
        timeline: Timeline,
        steps: Indices,
        found: Found,
        flow_scale: float,
        result: Result,
        tables: Tables | None = None,
    ) -> None:
        """Other ``tables`` than the timeline's have no series."""

        def numbers(table: Table, field: str) -> Vector:
            if tables is None:
                return timeline.numbers(table.name, field, steps)
            return np.tile(table.numbers(field), len(steps))

        self.case, self.gases, self.result = timeline.first, timeline.gases, result
        self.timeline, self.steps, self.found, self.flow_scale = timeline, steps, found, flow_scale
        self.tables = {
            name: Copies(table, len(steps), partial(numbers, table))
            for name, table in (tables or timeline.tables).items()
            if name in found and table.ids
        }
        self.junctions = junctions = self.check("junction")
        size = len(junctions.ids)
        state = junctions.found("pressure"), junctions.found("blend")
        self.nodes = Nodes(np.arange(size), *state, junctions.given("elevation"))
        self.mass, self.traffic = np.zeros((2, size))
        self.parts = np.zeros((self.gases.size, size))

    def check(self, table: str) -> Any:
        """Making it enters the table's flows in the balances."""
        if "inflow" in self.found[table]:
            return _stacked(HoldingPipeCheck)(self, self.tables[table])
        kind = implementation_of(table, "verification", f"{kind_of(table).title}Check")
        return _stacked(kind)(self, self.tables[table])

    def checks(self) -> Mapping[str, Check]:
        return {name: self.check(name) for name in self.tables}


class _Stacked(Check):
    subject: Stack

    def found(self, field: str) -> Vector:
        if (values := self.subject.found[self.table.name].get(field)) is None:
            return np.full(len(self.ids), np.nan)
        return values.reshape(*values.shape[:-2], -1)

    def is_in_state(self, state: str) -> Mask:
        if not kind_of(self.table.name).has_state:
            return np.zeros(len(self.ids), dtype=bool)
        return self.found("state") == state

    def carried(self) -> Vector:
        assert isinstance(self, TraderCheck)
        own = self.subject.timeline.supplied(self.table.name, self.subject.steps)
        is_own = (self.injection > 0) & (self.table.name != "delivery")
        return np.where(is_own, own.reshape(len(own), -1), self.junction.blend)


@cache
def _stacked(kind: type[Check]) -> type[Check]:
    return type(kind.__name__, (_Stacked, kind), {})


class HoldingPipeCheck(PipeCheck):
    """A pipe with linepack has a flow and a gas at each end. Its law is that of its links."""

    def enter_flows(self) -> None:
        self.blend = filled(self.found("blend"), 0.0)
        for nodes, name, sign in ((self.start, "inflow", -1), (self.end, "outflow", 1)):
            flow = sign * self.found(name)
            blend = np.where(flow > 0, self.found(f"{name}_blend"), nodes.blend)
            self.subject.enter(nodes, flow, blend)

    def comparisons(self) -> Iterator[Comparison]:
        """The limits on flow hold at both ends."""
        mean, ends = self.flow, (self.found("inflow"), self.found("outflow"))
        found = [each for each in super().comparisons() if not each.field.startswith("flow")]
        for is_lower, self.flow in ((True, np.minimum(*ends)), (False, np.maximum(*ends))):
            found += (
                each
                for each in super().comparisons()
                if each.field.startswith("flow") and (each.side == LOWER) == is_lower
            )
        self.flow = mean
        return iter(found)
