"""When each limit is first broken, for how long, and how badly."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.limits import LOWER, UPPER
from gasblend.case.result import Limit, Result
from gasblend.case.schema import trader_tables
from gasblend.simulation.over_time.moments import Moment
from gasblend.simulation.plan import quantity_of
from gasblend.verification.check import Check
from gasblend.verification.over_time_simulation.stack import Found, Stack
from gasblend.verification.over_time_simulation.timeline import Timeline
from gasblend.verification.readings import TOLERANCE, excess_of


class Watch:
    def __init__(self, timeline: Timeline, flow_scale: float, result: Result) -> None:
        self.timeline, self.flow_scale, self.result = timeline, flow_scale, result
        self._broken: dict[str, tuple[float, Limit]] = {}
        self.excess = 0.0
        """The most by which any limit is broken, relative."""

    @property
    def violations(self) -> tuple[Limit, ...]:
        """The earliest first."""
        limits = (limit for _, limit in self._broken.values())
        return tuple(sorted(limits, key=lambda limit: (limit.start, limit.path)))

    def read(self, moments: Sequence[Moment], found: Found) -> None:
        """Junctions are read in every slice of time, so that a short peak of a gas shows."""
        steps, starts, spans = map(np.array, zip(*(each[:3] for each in moments), strict=True))
        stack = Stack(self.timeline, steps, found, self.flow_scale, self.result)
        for table in stack.tables.keys() - {"junction"}:
            self._read_table(stack.check(table), starts, spans)
        counts = np.array([each.slices.shape[1] for each in moments])
        at = np.repeat(np.arange(len(moments)), counts)
        blend = np.concatenate([each.slices for each in moments], axis=1)
        blend = blend + 0 * found["junction"]["blend"][:, at]  # Still gas breaks no limit.
        sliced: Found = {
            "junction": {"pressure": found["junction"]["pressure"][at], "blend": blend}
        }
        stack = Stack(self.timeline, steps[at], sliced, self.flow_scale, self.result)
        spans, number = (spans / counts)[at], np.arange(len(at)) - (np.cumsum(counts) - counts)[at]
        self._read_table(stack.junctions, starts[at] + number * spans, spans)
        for moment in moments:
            for each in moment.missed:
                timed = replace(each, start=moment.start, duration=moment.span)
                self._note(timed, abs(each.value / each.limit - 1))

    def read_ramps(self, means: Found) -> None:
        """Between the means of one step and the next. A broken ramp counts for the later."""
        step, steps = self.timeline.step, np.arange(1, self.timeline.steps)
        starts = step * steps.astype(float)
        for table in trader_tables():
            if self.timeline.tables[table].values("ramp_max"):
                limit = self.timeline.numbers(table, "ramp_max", steps)
                ramp = abs(np.diff(means[table][quantity_of(table)], axis=0)) / step
                values = limit, ramp, (ramp - limit) / np.maximum(limit, self.flow_scale / step)
                self._add(table, "ramp_max", values, starts, np.full_like(starts, step))

    def read_inventories(self, moments: Sequence[Moment], before: Vector, after: Vector) -> None:
        """An inventory is linear within a moment, so it is known when it passes a limit."""
        steps, starts, spans = map(np.array, zip(*(each[:3] for each in moments), strict=True))
        high = self.timeline.numbers("storage", "inventory_max", steps)
        low = np.nan_to_num(self.timeline.numbers("storage", "inventory_min", steps))
        floor = self.flow_scale * self.timeline.step
        for field, limit, side in (("inventory_min", low, LOWER), ("inventory_max", high, UPPER)):
            first, last = side * (before - limit), side * (after - limit)
            worst = np.maximum(first, last)
            lasts = spans[:, None] * worst / np.maximum(worst, abs(last - first))
            begins = starts[:, None] + (first < last) * (spans[:, None] - lasts)
            values = limit, np.where(first > last, before, after), worst / np.maximum(limit, floor)
            self._add("storage", field, values, begins, lasts)

    def _read_table(self, check: Check, starts: Vector, spans: Vector) -> None:
        worst: dict[str, list[Vector]] = {}
        for each in check.comparisons():
            excess = excess_of(check, each)
            if not (excess > 0).any():
                continue
            found = [each.limit, each.value, excess]
            if (other := worst.get(each.field)) is not None:  # A one-way edge has two flow_min.
                is_other = np.isnan(excess) | (other[2] > excess)
                found = [np.where(is_other, a, b) for a, b in zip(other, found, strict=True)]
            worst[each.field] = found
        for field, found in worst.items():
            values = [each.reshape(len(starts), -1) for each in found]
            self._add(check.table.name, field, values, starts, spans)

    def _add(
        self, table: str, field: str, values: Sequence[Vector], starts: Vector, spans: Vector
    ) -> None:
        """The limits, values and excesses have a row for each time, and so have the times."""
        limit, value, excess = values
        is_broken = excess > TOLERANCE
        self.excess = float(np.fmax.reduce(excess, axis=None, initial=self.excess))
        starts, spans = (np.broadcast_to(each.T, excess.T.shape) for each in (starts, spans))
        for at in np.flatnonzero(is_broken.any(axis=0)).tolist():
            rows = np.flatnonzero(is_broken[:, at])
            worst = rows[excess[rows, at].argmax()], at
            path = f"{table}.{self.timeline.tables[table].ids[at]}.{field}"
            start, duration = float(starts[at, rows[0]]), float(spans[at, rows].sum())
            found = Limit(path, float(limit[worst]), float(value[worst]), None, start, duration)
            self._note(found, float(excess[worst]))

    def _note(self, limit: Limit, excess: float) -> None:
        if limit.path in self._broken:
            most, earlier = self._broken[limit.path]
            duration = (earlier.duration or 0.0) + (limit.duration or 0.0)
            limit = replace(
                limit if excess > most else earlier, start=earlier.start, duration=duration
            )
            excess = max(excess, most)
        self._broken[limit.path] = excess, limit
