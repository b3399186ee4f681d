"""Which tasks of a sweep can run, and the table that the finished ones make."""

import heapq
from collections import Counter
from typing import Any

from gasblend.study import tasks
from gasblend.study.axes import Grid
from gasblend.study.breakpoints import Breakpoint, Change, describe, merged
from gasblend.study.plan import FAULT, Plan, Row
from gasblend.study.table import LAST_COLUMNS, Sweep
from gasblend.study.workers import Lost, Task

ANCHOR, RELAY, SEGMENT = range(3)
Key = tuple[int, int, int]
"""The line, the kind of task, and its number. Lower keys run first, so lines finish in turn."""


class Schedule:
    def __init__(self, plan: Plan, grid: Grid, search_every: int | None) -> None:
        self.plan, self.grid, self.lines = plan, grid, grid.lines()
        self.pace = tasks.pace_of(self.lines[0].points, grid.along, search_every)
        self.segments = tasks.segments_of(self.pace.anchors)
        self.rows: dict[int, Row] = {}
        self._outcomes: dict[Key, Any] = {}
        self._changes: dict[Key, list[Change]] = {}
        self._finished: Counter[tuple[int, int]] = Counter()
        anchors = range(len(self.pace.anchors))
        self._ready = [(line, ANCHOR, k) for line in range(len(self.lines)) for k in anchors]

    def next_key(self) -> Key | None:
        return heapq.heappop(self._ready) if self._ready else None

    def task(self, key: Key) -> Task:
        line, kind, number = key
        points, anchors = self.lines[line].points, self.pace.anchors
        if kind == ANCHOR:
            return Task(key, tasks.search_anchor, (self.plan, points[anchors[number]]))
        if kind == RELAY:
            return Task(
                key, tasks.relay, (self.plan, [points[i] for i in anchors], self._seeds(line))
            )
        first, last = self.segments[number]
        seeds = self._outcomes[line, RELAY, 0]
        ends = [
            self._outcomes[line, ANCHOR, k] | {"seeds": seeds[k]}
            for k in (number, min(number + 1, len(anchors) - 1))
        ]
        return Task(key, tasks.fill_segment, (self.plan, points[first : last + 1], self.pace, ends))

    def finish(self, key: Key, outcome: Any) -> None:
        line, kind, number = key
        if isinstance(outcome, Lost):
            outcome = self._in_place_of(key, outcome)
        self._finished[line, kind] += 1
        if kind == SEGMENT:
            self._finish_segment(key, outcome)
            return
        self._outcomes[key] = outcome
        if kind == RELAY:
            for segment in range(len(self.segments)):
                heapq.heappush(self._ready, (line, SEGMENT, segment))
            return
        self.rows[self.lines[line].rows[self.pace.anchors[number]]] = outcome["row"]
        if self._finished[line, ANCHOR] == len(self.pace.anchors):
            heapq.heappush(self._ready, (line, RELAY, 0))

    def table(self) -> Sweep:
        """Of the rows so far."""
        names, along = self.grid.names, self.grid.along
        found: list[Breakpoint] = []
        cells: dict[int, list[str]] = {}
        moving = next(axis for axis in self.grid.axes if axis[0].name == names[along])
        for index, line in enumerate(self.lines):
            others = dict(zip(names, line.points[0], strict=True))
            for variable in moving:
                del others[variable.name]
            keys = ((index, SEGMENT, number) for number in range(len(self.segments)))
            for change in merged(c for key in keys for c in self._changes.get(key, ())):
                found.append(describe(change, self.plan.case, names[along], others))
                cells.setdefault(line.rows[change.position], []).append(found[-1].cell)
        rows = [
            [*point, *row[:-1], " | ".join(cells.get(index, ())) or None, row[-1]]
            for index, point in enumerate(self.grid.points())
            if (row := self.rows.get(index))
        ]
        results = (".".join(keys) for keys in self.plan.columns)
        labels = [f"{name} (result)" if name in names else name for name in results]
        return Sweep((*names, "status", "objective", *labels, *LAST_COLUMNS), rows, tuple(found))

    def _finish_segment(self, key: Key, outcome: dict[str, Any]) -> None:
        line, _, number = key
        first = self.segments[number][0]
        rows = outcome["rows"] if number == len(self.segments) - 1 else outcome["rows"][:-1]
        self.rows.update(zip(self.lines[line].rows[first:], rows, strict=False))
        self._changes[key] = [Change(first + at, *rest) for at, *rest in outcome["changes"]]
        if self._finished[line, SEGMENT] == len(self.segments):
            del self._outcomes[line, RELAY, 0]
            for anchor in range(len(self.pace.anchors)):
                del self._outcomes[line, ANCHOR, anchor]

    def _seeds(self, line: int) -> list[Any]:
        return [self._outcomes[line, ANCHOR, k]["seeds"] for k in range(len(self.pace.anchors))]

    def _in_place_of(self, key: Key, lost: Lost) -> Any:
        line, kind, number = key
        failed = self.plan.empty_row(FAULT, lost.message)
        if kind == ANCHOR:
            return {"seeds": [], "row": failed}
        if kind == RELAY:
            return self._seeds(line)
        first, last = self.segments[number]
        rows = self.lines[line].rows[first : last + 1]
        return {"rows": [self.rows.get(row, failed) for row in rows], "changes": []}
