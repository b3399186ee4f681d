"""A case and its plan as arrays.

Junctions are numbered, and one more node stands for the outside. The edges are the pipes, then
the other tables, then a feed from the outside to each junction whose pressure is held.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gasblend.arrays import Indices, Mask, Vector
from gasblend.case.findings import CaseError, Finding, error, list_some
from gasblend.case.records import Case, Junction
from gasblend.case.schema import edge_tables
from gasblend.case.tables import Tables
from gasblend.gas.electrolysis import most_injection
from gasblend.gas.gases import added_hydrogen, gases_of
from gasblend.simulation.control import Control, Equation, Setting
from gasblend.simulation.plan import Plan
from gasblend.topology.graphs import label_parts
from gasblend.verification.check import SMALLEST_FLOW_SCALE

TRADER_TABLES = ("receipt", "transfer", "storage", "delivery")
"""In the order in which they are asked to balance a slack."""


class Feed(Control[Junction]):
    """The edge from the outside to a junction whose pressure is held."""

    def __init__(self, name: str, pressure: float) -> None:
        self.table, self.name, self.aim = "junction", name, Setting(Equation.OUTLET, pressure)


class Grid:
    def __init__(self, case: Case, tables: Tables, plan: Plan, stocked: Sequence[int] = ()) -> None:
        """The ``stocked`` nodes hold gas from the step before, which determines their pressure."""
        self.case, self.tables, self.plan, self.stocked = case, tables, plan, list(stocked)
        self.gases = gases_of(case)
        self.ids = tables["junction"].ids
        self.outside = len(self.ids)
        self.size = self.outside + 1
        self._add_edges()
        self._add_traders()
        self.part = self.parts(self.passes_pressure())
        """A number for each node, shared by those between which pressure is passed on."""
        positions = tables["junction"].positions
        held = {positions[name]: pressure for name, pressure in plan.pressures.items()}
        self._add_feeds(held | self._anchors(held))
        self.is_floating = ~np.isin(self.part, self.part[[*self.head[self.feeds], *stocked]])
        """The nodes whose pressure no slack determines, and the outside."""
        self._book_feeds()

    def follow(self, plan: Plan, supplied: Vector) -> None:
        """Take another plan, which holds the same junctions and closes the same edges."""
        self.plan, self.supplied = plan, supplied
        self.controls.update(enumerate(plan.controls, self.pipes))
        for edge in self.feeds.tolist():
            name, dispatch = self.controls[edge].name, plan.dispatch
            anchor = dispatch["junction"][name]["pressure"] if dispatch else None
            pressure = plan.pressures.get(name) or anchor or self.controls[edge].aim.value
            self.controls[edge] = Feed(name, pressure)
        self._set_amounts()
        self._book_feeds()

    def label(self, edge: int) -> str:
        if edge < self.pipes:
            return f"pipe {self.tables['pipe'].ids[edge]}"
        control = self.controls[edge]
        return f"{'slack' if control.table == 'junction' else control.table} {control.name}"

    def names(self, nodes: Iterable[int]) -> str:
        return list_some((self.ids[node] for node in nodes), 5)

    def withdrawals(self, blends: Vector) -> Vector:
        """Of each trader, in kg/s; negative injects."""
        heating = self.gases.calorific_value.at(blends[:, self.place])
        return self.mass + self.energy / (heating + 1e-300)

    def parts(self, edges: Mask | Indices) -> Indices:
        """By node, the number of the part that these edges join it to."""
        return label_parts(self.size, np.column_stack([self.tail[edges], self.head[edges]]))

    def passes_pressure(self) -> Mask:
        """By edge, whether it is neither closed nor set to a flow."""
        is_link = np.ones(len(self.tail), dtype=bool)
        is_link[[edge for edge, d in self.controls.items() if d.aim.equation is Equation.FLOW]] = (
            False
        )
        return is_link

    def _nodes(self, tables: Iterable[str], field: str) -> Indices:
        junctions = self.tables["junction"]
        return np.concatenate([self.tables[table].places(field, junctions) for table in tables])

    def _add_edges(self) -> None:
        tables = sorted(edge_tables(), key=lambda table: table != "pipe")
        self.tail, self.head = (self._nodes(tables, end) for end in ("fr_junction", "to_junction"))
        self.pipes = len(self.tables["pipe"].ids)
        self.controls: dict[int, Control[Any]] = dict(enumerate(self.plan.controls, self.pipes))

    def _add_traders(self) -> None:
        amounts = self.plan.amounts
        ends = np.cumsum([0, *(len(amounts[table]) for table in TRADER_TABLES)]).tolist()
        self.traders = {t: slice(ends[i], ends[i + 1]) for i, t in enumerate(TRADER_TABLES)}
        self.place = self._nodes(TRADER_TABLES, "junction_id")
        self._set_amounts()
        suppliers = (row for table in TRADER_TABLES[:-1] for row in self.tables[table].rows)
        taking = [self.gases.default] * (ends[-1] - ends[-2])
        blends = [*map(self.gases.supplied_by, suppliers), *taking]
        self.supplied = np.array(blends).reshape(-1, self.gases.size)
        """The blend that each trader would inject."""

    def _set_amounts(self) -> None:
        self.mass = np.concatenate([self.plan.amounts[table] for table in TRADER_TABLES])
        self.mass[self.traders["receipt"]] *= -1
        self.planned = self.mass.copy()
        """``mass`` will leave out the traders that balance a slack."""
        self.energy = np.zeros(len(self.mass))
        self.energy[self.traders["delivery"]] = self.plan.energies

    def _anchors(self, held: dict[int, float]) -> dict[int, float]:
        """In each part without a slack, the dispatch's pressure at the largest supplier."""
        if self.plan.dispatch is None:
            return {}
        anchors, done = {}, {self.part[node] for node in (*held, *self.stocked)}
        suppliers = self.place[np.argsort(self.mass, kind="stable")].tolist()
        # A part that an outage has left with consumers alone is beyond help.
        is_supplied = np.isin(self.part, self.part[self.place[self.mass < 0]])
        done |= set(self.part[self.place[(self.mass > 0) & ~is_supplied[self.place]]])
        parts = self.part.tolist()
        for node in [*suppliers, *range(self.outside)]:
            if parts[node] not in done:
                done.add(parts[node])
                if pressure := self.plan.dispatch["junction"][self.ids[node]]["pressure"]:
                    anchors[node] = pressure
        return anchors

    def _add_feeds(self, held: dict[int, float]) -> None:
        self.feeds = np.arange(len(held)) + len(self.tail)
        self.tail = np.append(self.tail, np.full(len(held), self.outside))
        self.head = np.append(self.head, np.array(list(held), dtype=np.intp))
        self.pressure_scale = max(held.values(), default=1e5)
        for edge, (node, pressure) in zip(self.feeds.tolist(), held.items(), strict=True):
            self.controls[edge] = Feed(self.ids[node], pressure)

    def _book_feeds(self) -> None:
        self.fed = np.zeros((len(self.feeds), self.gases.size))
        self.shares: list[dict[int, float]] = []
        """For each feed, the traders that it is booked to, and the share of each."""
        for position, node in enumerate(self.head[self.feeds].tolist()):
            swing = self._swing(node)
            weights = np.abs(self.mass[swing]) + self.energy[swing]
            weights = weights if weights.any() else np.ones(len(swing))
            self.shares.append(dict(zip(swing, (weights / weights.sum()).tolist(), strict=True)))
            self.mass[swing] = self.energy[swing] = 0.0
            self.fed[position] = self.supplied[swing[0]] if swing else self.gases.default
        self._refuse_floating_flows()
        switches = (edge for edge, control in self.controls.items() if control.can_switch)
        self.switches = [edge for edge in switches if not self.is_floating[self.head[edge]]]
        taken = self.mass + self.energy / self.gases.calorific_value.natural_gas
        mean = taken[taken > 0].mean() if (taken > 0).any() else 0.0
        self.flow_scale = max(float(mean), SMALLEST_FLOW_SCALE)

    def outlet(self, edge: int) -> int | None:
        """The transfer or store that takes the gas flowing into a feed, if one is free to."""
        for table in ("transfer", "storage") if self.plan.dispatch is None else ():
            for position, row in enumerate(self.tables[table].rows):
                trader = self.traders[table].start + position
                is_free = row.withdrawal_nominal is None and not self.mass[trader]
                if is_free and row.withdrawal_max > 0 and self.place[trader] == self.head[edge]:
                    return trader
        return None

    def _swing(self, node: int) -> list[int]:
        """The traders that give or take whatever balances a held junction."""
        ranks: dict[int, tuple[float, ...]] = {}
        for trader in np.flatnonzero(self.place == node).tolist():
            order = sum(trader >= rows.stop for rows in self.traders.values())
            if self.plan.dispatch is not None:
                preference: tuple[float, ...] = (self.mass[trader] >= 0, order)
            elif order == 0:
                receipt = self.tables["receipt"].rows[trader]
                most = most_injection(self.gases, receipt)
                is_fixed, is_shut = receipt.injection_min == most, most == 0
                is_set = is_fixed or receipt.injection_nominal is not None
                # Hydrogen that has no set point must not displace natural gas that has one.
                preference = (order, is_shut, added_hydrogen(self.gases, receipt), is_set, is_fixed)
            else:
                preference = (order,)
            blend = self.supplied[trader]
            ranks[trader] = (*preference, blend[0], abs(blend - self.gases.default).sum(), *blend)
        best = min(ranks.values(), default=None)
        return [trader for trader, rank in ranks.items() if rank == best]

    def _refuse_floating_flows(self) -> None:
        busy = self.place[(self.mass != 0) | (self.energy != 0)].tolist()
        for edge, control in self.controls.items():
            if control.aim.equation is Equation.FLOW and control.aim.value:
                busy += [self.tail[edge], self.head[edge]]
        if not len(self.feeds):
            busy.append(0)
        nodes = np.array(busy, dtype=np.intp)
        nodes = nodes[self.is_floating[nodes]]
        firsts = nodes[np.unique(self.part[nodes], return_index=True)[1]]
        if findings := [self._no_slack(node) for node in firsts.tolist()]:
            raise CaseError(findings)

    def _no_slack(self, node: int) -> Finding:
        inside = self.part == self.part[node]
        border = np.flatnonzero(inside[self.tail] != inside[self.head]).tolist()
        message = f"No slack junction fixes the pressure of {self.names(np.flatnonzero(inside))}"
        if border:
            cuts = list_some(map(self.label, border), 5)
            message += f", where gas must flow: none is passed on by {cuts} (closed, or set to a"
            message += " flow). Open a way, stop the flows there, or"
        else:
            message += ". A simulation needs one:"
        message += f" give a slack_pressure, as with --slack {self.ids[node]}=PRESSURE, in Pa."
        return error("no-slack", ("junction", self.ids[node], "slack_pressure"), message)
