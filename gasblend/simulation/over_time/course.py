"""The plan of each step: from the case's set points, or from a dispatch."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from gasblend.arrays import Mask, Vector
from gasblend.case.kinds import kind_of
from gasblend.case.result import Result, State
from gasblend.case.schema import edge_tables, fields
from gasblend.simulation.grid import TRADER_TABLES
from gasblend.simulation.plan import (
    Plan,
    control_of,
    plan_from_case,
    plan_from_dispatch,
    quantity_of,
    set_amounts,
)
from gasblend.verification.check import SMALLEST_FLOW_SCALE
from gasblend.verification.over_time_simulation.timeline import Timeline

_SETTING = "_nominal", "_fixed", "_setpoint"
"""A series on such a field takes the place of what a steady dispatch says."""


class Course:
    def __init__(self, timeline: Timeline, dispatch: Result | None) -> None:
        self.timeline, tables, every = timeline, timeline.tables, np.arange(timeline.steps)
        self.dispatch, self.is_replay = dispatch, dispatch is not None and bool(dispatch.series)
        self.amounts, self.energies = set_amounts(partial(timeline.numbers, steps=every))
        if dispatch is None:
            self.first = plan_from_case(tables)
        else:
            self.first = plan_from_dispatch(tables, self._dispatched(0) or {})
            if self.is_replay:
                self._take_planned_amounts(dispatch)
            else:
                self._take_steady_amounts()
        self.held = self._slacks()
        self.anchors: dict[str, float] = {}
        """The junctions that are held in place of a slack."""
        self._controls = list(self.first.controls)
        self._varying: dict[int, dict[str, Vector]] = {}
        """By the position of a control, the series of its record."""
        places = {(each.table, each.name): at for at, each in enumerate(self._controls)}
        for (table, field), (positions, series) in timeline.series.items():
            for position, values in zip(positions, series.T, strict=True):
                if (at := places.get((table, tables[table].ids[position]))) is not None:
                    self._varying.setdefault(at, {})[field] = values

    @cached_property
    def flow_scale(self) -> float:
        """The mean withdrawal over the horizon. What is set at a slack may be far from taken."""
        tables, total, count = self.timeline.tables, 0.0, 0
        by_energy = self.energies / self.timeline.gases.calorific_value.natural_gas
        for table in TRADER_TABLES[1:]:
            is_held = self.held[tables[table].places("junction_id", tables["junction"])]
            taken = self.amounts[table] + (by_energy if table == "delivery" else 0.0)
            is_counted = (taken > 0) & (~is_held | (self.dispatch is not None))
            total, count = total + taken[is_counted].sum(), count + int(is_counted.sum())
        return max(float(total) / max(count, 1), SMALLEST_FLOW_SCALE)

    def plan(self, step: int) -> Plan:
        """Only a unit whose values change gets a new record."""
        dispatch, junctions = self._dispatched(step), self.timeline.tables["junction"]
        controls = self._controls = list(self._controls)
        for at in range(len(controls)) if self.is_replay else self._varying:
            control, series = controls[at], self._varying.get(at, {})
            table, name, record = control.table, control.name, control.record
            if changes := {
                k: float(v[step]) for k, v in series.items() if v[step] != getattr(record, k)
            }:
                record = record.replace(**changes)
            if changes or self.is_replay or not step:
                is_own = not self.is_replay and any(key.endswith(_SETTING) for key in series)
                row = None if is_own or dispatch is None else dispatch[table][name]
                controls[at] = control_of(table, name, record, row)
        slacks = self.timeline.numbers("junction", "slack_pressure", np.array([step]))[0]
        pressures = {junctions.ids[at]: float(slacks[at]) for at in np.flatnonzero(self.held)}
        return replace(
            self.first,
            controls=controls,
            amounts={table: values[step] for table, values in self.amounts.items()},
            energies=self.energies[step],
            pressures=self.anchors | pressures,
            dispatch=dispatch,
        )

    def supplied(self, step: int) -> Vector:
        """The blend that each trader would inject."""
        blends = [self.timeline.supplied(table, np.array([step]))[:, 0] for table in TRADER_TABLES]
        return np.hstack(blends).T

    def _dispatched(self, step: int) -> State | None:
        if self.dispatch is None or not self.is_replay:
            return self.dispatch.state if self.dispatch else None
        series = self.dispatch.series
        state: State = {}
        for name, table in self.timeline.tables.items():
            rows = state[name] = {each: {} for each in table.ids}
            for field in read_fields(name):
                for each, row in rows.items():
                    values = series.get(f"{name}.{each}.{field}")
                    row[field] = values[step] if values else None
        return state

    def _take_steady_amounts(self) -> None:
        for name, amounts in self.amounts.items():
            is_dispatched = np.ones(amounts.shape[1], dtype=bool)
            for (table, field), (positions, _) in self.timeline.series.items():
                if table == name and field.endswith(_SETTING):
                    is_dispatched[positions] = False
            amounts[:, is_dispatched] = self.first.amounts[name][is_dispatched]
            if name == "delivery":
                self.energies[:, is_dispatched] = 0.0

    def _take_planned_amounts(self, plan: Result) -> None:
        """A delivery that trades in energy takes the plan's, whichever gas arrives."""
        tables = self.timeline.tables

        def planned(table: str, field: str) -> Vector:
            lists = [plan.series[f"{table}.{name}.{field}"] for name in tables[table].ids]
            return np.array(lists, dtype=float).reshape(-1, self.timeline.steps).T

        self.amounts = {table: planned(table, quantity_of(table)) for table in self.amounts}
        limits = map(tables["delivery"].numbers, ("energy_max", "energy_fixed"))
        by_energy = ~np.isnan(np.fmax(*limits))
        self.energies = by_energy * planned("delivery", "energy")
        self.amounts["delivery"][:, by_energy] = 0.0

    def _slacks(self) -> Mask:
        """As in a steady state, a dispatch holds only those that supply gas at some time."""
        tables = self.timeline.tables
        is_slack = ~np.isnan(tables["junction"].numbers("slack_pressure"))
        supplies = np.full(len(is_slack), self.dispatch is None)
        for table, amounts in self.amounts.items():
            gives = (amounts > 0 if table == "receipt" else amounts < 0).any(axis=0)
            supplies[tables[table].places("junction_id", tables["junction"])[gives]] = True
        return is_slack & supplies


def read_fields(table: str) -> list[str]:
    """Those of a dispatch that a simulation follows."""
    if table in TRADER_TABLES:
        return [quantity_of(table), *["energy"] * (table == "delivery")]
    if table not in edge_tables():
        return ["pressure"]
    wanted = "flow", "state", kind_of(table).ratio
    return [field for field in fields(table, "result") if field in wanted]
