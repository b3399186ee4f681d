"""What the verifier asks of each table: its equations, and the quantities that limits hold."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from gasblend.arrays import Indices, Mask, Vector
from gasblend.case.findings import Finding
from gasblend.case.frozen import remembered
from gasblend.case.kinds import kind_of
from gasblend.case.limits import EQUAL, LOWER, LimitType, limits_of, ranges_of
from gasblend.case.records import Case
from gasblend.case.result import Result, Row, State
from gasblend.case.schema import fields, trader_tables
from gasblend.case.tables import Table, live_tables
from gasblend.gas.gases import gases_of
from gasblend.gas.quality import blend_in

SMALLEST_FLOW_SCALE = 1e-3
Columns = dict[str, Vector]
"""By name, a value for each component. What the state leaves undefined is NaN."""


class Comparison(NamedTuple):
    """NaN is never compared."""

    field: str
    limit: Vector
    value: Vector
    side: int
    is_telling: Mask | bool
    """Reaching some limits says nothing, as with no hydrogen against an h2_min of 0."""


class Nodes(NamedTuple):
    """All the junctions, or one for each component."""

    place: Indices
    pressure: Vector
    blend: Vector
    elevation: Vector

    @property
    def fraction(self) -> Vector:
        """Of hydrogen."""
        return self.blend[0]


class Subject:
    """A case beside a result that has a row for each component in service."""

    def __init__(self, case: Case, result: Result) -> None:
        self.case, self.result, self.tables = case, result, live_tables(case)
        self.flow_scale = flow_scale(result.state)
        self.gases = gases_of(case)
        self.junctions = junctions = Check(self, self.tables["junction"])
        size = len(junctions.ids)
        state = junctions.found("pressure"), np.array(blend_in(self.gases, junctions.found))
        self.nodes = Nodes(np.arange(size), *state, junctions.given("elevation"))
        self.mass, self.traffic = np.zeros((2, size))
        self.parts = np.zeros((self.gases.size, size))
        """By junction: the net inflow, all that enters or leaves, and each part's net inflow."""

    def enter(self, nodes: Nodes, flow: Vector, blend: Vector) -> None:
        size = len(self.mass)
        self.mass += np.bincount(nodes.place, flow, size)
        self.parts += [np.bincount(nodes.place, flow * each, size) for each in filled(blend, 0.0)]
        self.traffic += np.bincount(nodes.place, abs(flow), size)


class Check:
    """The components of one table, beside their rows in the state."""

    def __init__(self, subject: Subject, table: Table) -> None:
        self.subject, self.table, self.ids = subject, table, table.ids
        self.gases, self.given = subject.gases, table.numbers

    @cached_property
    def rows(self) -> list[Row]:
        rows = self.subject.result.state[self.table.name]
        return list(rows.values() if list(rows) == self.ids else map(rows.__getitem__, self.ids))

    @remembered
    def found(self, field: str) -> Vector:
        return np.fromiter(
            map(dict.get, self.rows, repeat(field), repeat(np.nan)), float, len(self.ids)
        )

    def nodes(self, field: str) -> Nodes:
        at = self.table.places(field, self.subject.tables["junction"])
        return Nodes._make(column.take(at, axis=-1) for column in self.subject.nodes)

    def undefined(self) -> Iterator[tuple[str, Mask]]:
        """The fields of the state that need a value, with the components that lack it."""
        return iter(())

    def misstated(self, values: Columns) -> Columns:
        """The relative errors of fields that follow from others, where a row has them."""
        errors = (
            abs(self.found(k) - each) / np.maximum(abs(each), 1.0) for k, each in values.items()
        )
        return {k.replace("_", " "): filled(e, 0.0) for k, e in zip(values, errors, strict=True)}

    def errors(self) -> Columns:
        """Relative, by the name of the equation."""
        raise NotImplementedError(f"No equations are stated for {self.table.name}.")

    def quantities(self) -> Columns:
        """By the names that the table's limits use."""
        raise NotImplementedError(f"No quantities are stated for {self.table.name}.")

    def floors(self) -> dict[str, float]:
        """By unit. A difference is relative to its limit, or to this if the limit is smaller."""
        flow = self.subject.flow_scale
        energy = flow * self.gases.calorific_value.natural_gas
        return {"Pa": 1e5, "kg/s": flow, "W": 1e5 * flow, "MJ/s": energy}

    def barred(self) -> Iterator[Finding]:
        """What a dispatch may not do, though a simulation may."""
        return iter(())

    def comparisons(self) -> Iterator[Comparison]:
        quantities, table = self.quantities(), self.table
        for limit in limits_of(table.name):
            if limit.field in table.stated or fields(table.name)[limit.field].default is not None:
                value = quantities[limit.quantity]
                is_telling = limit.side != EQUAL and self.is_telling(limit)
                yield Comparison(
                    limit.field, self.given(limit.field), value, limit.side, is_telling
                )

    def is_telling(self, limit: LimitType) -> Mask | bool:
        """Two limits that are equal only fix the quantity."""
        pair = next((each for each in ranges_of(self.table.name) if limit.field in each), None)
        return pair is None or self.given(pair[0]) != self.given(pair[1])


class EdgeCheck(Check):
    """A subclass states ``pressure_error``."""

    def __init__(self, subject: Subject, table: Table) -> None:
        super().__init__(subject, table)
        self.start, self.end = self.nodes("fr_junction"), self.nodes("to_junction")
        self.flow = self.found("flow")
        self.source = Nodes._make(
            np.where(self.flow > 0, *e) for e in zip(self.start, self.end, strict=True)
        )
        self.blend = filled(np.vstack([self.found("h2_fraction"), self.source.blend[1:]]), 0.0)
        self.highest = np.maximum(self.start.pressure, self.end.pressure)
        self.is_closed = self.is_in_state("closed")
        self.enter_flows()

    def enter_flows(self) -> None:
        self.subject.enter(self.start, -self.flow, self.blend)
        self.subject.enter(self.end, self.flow, self.blend)

    def is_in_state(self, state: str) -> Mask:
        if not kind_of(self.table.name).has_state:
            return np.zeros(len(self.ids), dtype=bool)
        return np.array([row.get("state") == state for row in self.rows])

    def pressure_error(self) -> Vector:
        """Of an open edge, relative to the higher of its two pressures."""
        raise NotImplementedError(f"No pressure law is stated for {self.table.name}.")

    def undefined(self) -> Iterator[tuple[str, Mask]]:
        yield "h2_fraction", (self.flow != 0) & ~(abs(self.found("h2_fraction") - 0.5) < 0.501)

    def errors(self) -> Columns:
        contrast = abs(self.blend[0] - self.source.fraction)
        is_free = self.is_closed | np.isnan(self.highest)
        return {
            "carried fraction": np.where(self.flow == 0, 0.0, contrast),
            "closure": self.is_closed * abs(self.flow) / self.subject.flow_scale,
            "pressure law": np.where(is_free, 0.0, self.pressure_error()),
        }

    def quantities(self) -> Columns:
        return {"flow": np.where(self.is_closed, np.nan, self.flow)}

    def comparisons(self) -> Iterator[Comparison]:
        """A one-way edge has a ``flow_min`` of 0, unless the solve freed its direction."""
        yield from super().comparisons()
        is_freed = (
            self.subject.result.has_free_directions and not kind_of(self.table.name).is_station
        )
        is_against = (self.flow <= 0) & (self.given("is_bidirectional") == 0) & ~self.is_closed
        if is_against.any() and not is_freed:
            flow = np.where(is_against & ~(self.given("flow_min") >= 0), self.flow, np.nan)
            has_gas = ~np.isnan(self.start.fraction + self.end.fraction)
            yield Comparison("flow_min", np.zeros(len(flow)), flow, LOWER, has_gas)


class TraderCheck(Check):
    """It withdraws the junction's blend, or injects its own gas."""

    def __init__(self, subject: Subject, table: Table) -> None:
        super().__init__(subject, table)
        self.junction, self.injection = self.nodes("junction_id"), self.injected()
        subject.enter(self.junction, self.injection, self.carried())

    def injected(self) -> Vector:
        return -self.found("withdrawal")

    def carried(self) -> Vector:
        own = np.array(list(map(self.gases.supplied_by, self.table.rows))).T
        return np.where(self.injection > 0, own, self.junction.blend)

    def errors(self) -> Columns:
        return {}

    def quantities(self) -> Columns:
        return {"injection": self.injection, "withdrawal": -self.injection}


def flow_scale(state: State) -> float:
    """The mean withdrawal, against which small flows are judged."""
    rows = chain.from_iterable(state.get(table, {}).values() for table in trader_tables())
    taken = [each for each in map(dict.get, rows, repeat("withdrawal"), repeat(0)) if each > 0]
    return max(sum(taken) / len(taken) if taken else 0.0, SMALLEST_FLOW_SCALE)


def filled(values: Vector, default: Vector | float) -> Vector:
    return np.where(np.isnan(values), default, values)
