"""One smooth model of the intact network, in which bounds take components out of service."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from gasblend.case.records import Case
from gasblend.case.result import State
from gasblend.case.schema import edge_tables
from gasblend.case.tables import live_tables
from gasblend.model.modes import Key, Mode
from gasblend.model.rounding import dispatch_at
from gasblend.model.smooth import SmoothModel
from gasblend.nlp.backend import Budget
from gasblend.options import SolveOptions
from gasblend.planning.outages.definition import Answer, Outage
from gasblend.planning.outages.replay import serving_all
from gasblend.search.answer import answer
from gasblend.search.exact import solve_exactly
from gasblend.search.homotopy import COLD, EXACT, MOVED, Iterate, SmoothSolver
from gasblend.search.switching import FIRST_PRICE, USUAL_PRICE
from gasblend.search.two_way import search_from
from gasblend.topology.isolation import with_values

NEARLY_ALL = 1e-3
"""A rough dispatch that lacks less of a demand, relative, may well meet it in full."""
_FLOWS = ("flow", "injection", "withdrawal", "energy")


class WarmModel:
    """Each search starts from the intact network's optimum, whatever was searched before."""

    def __init__(self, market: Case, options: SolveOptions) -> None:
        self.market, self.options = market, options
        self.model = SmoothModel(market, "market")
        self.model.space.substitutions.clear()  # An outage parts the ends of a short pipe.
        self.solver = solver = SmoothSolver(self.model, Budget(options))
        self._columns, self._rows = map(
            _by_index, (solver.program.variables, solver.program.constraints)
        )
        modes = solver.conditions.first_modes()
        cold = solver.solve(solver.iterate_at(solver.first_guess(), modes, FIRST_PRICE), COLD)
        lead = search_from(solver, cold, is_first=True)
        self._start = solver.refine(solver.iterate_at(lead.point, lead.modes, USUAL_PRICE), MOVED)

    def search(self, outage: Outage) -> Answer | None:
        """None where it fails. If all can be served, a simulation spares the exact solve."""
        solver, tables = self.solver, live_tables(outage.market)
        solver.budget, solver.proximal_weight = Budget(self.options), 1.0
        out = [
            (table, name)
            for table, rows in live_tables(self.market).items()
            for name in rows.ids
            if name not in tables[table].positions
        ]
        view = self._view(out)

        def dispatch(at: Iterate) -> State:
            return dispatch_at(view, solver.guess_at(at), at.modes)

        with self._without(out) as start:
            near = solver.solve(start, MOVED)
            if not near.attempt.is_optimal:
                return None
            is_enough = not (solver.has_misses(near) or outage.shed(dispatch(near), NEARLY_ALL))
            if is_enough and (found := serving_all(outage, dispatch(solver.solve(near, EXACT)))):
                return found
            lead = search_from(solver, near, is_first=True)
        flows = {key: flow for key, flow in lead.point.flows.items() if key not in out}
        lead = lead._replace(model=view, point=lead.point._replace(flows=flows))
        result = answer(*solve_exactly(lead, self.options, solver.budget))
        return outage.answer_of(result) if result.status == "locally_optimal" else None

    @contextmanager
    def _without(self, out: list[Key]) -> Iterator[Iterate]:
        """Their flows are held at 0, and their equations and conditions are lifted."""
        program, members = self.solver.program, self.solver.conditions.members
        nodes = live_tables(self.market)["junction"].positions
        point, modes = self._start.attempt.point.copy(), dict(self._start.modes)
        kept, limits = dict(members), (program.row_low.copy(), program.row_high.copy())
        with program.bounds_restored():
            for key in out:
                rows = self._rows[nodes[key[1]] if key[0] == "junction" else key]
                program.row_low[rows], program.row_high[rows] = -np.inf, np.inf
                for column in self._columns[key]:
                    point[column] *= program.variables[column].parent_component().name not in _FLOWS
                    program.low[column] = program.high[column] = point[column]
                if key in members:
                    members[key], modes[key] = {Mode.CLOSED: set()}, Mode.CLOSED
            try:
                yield Iterate(replace(self._start.attempt, point=point), modes, self._start.price)
            finally:
                members.update(kept)
                program.row_low, program.row_high = limits

    def _view(self, out: list[Key]) -> SmoothModel:
        """The model as the exact solve is to see it. What stays keeps its numbers and scales."""
        view, edges = copy(self.model), {key for key in out if key[0] in edge_tables()}
        gone = [key for key in out if key[0] not in ("junction", "receipt", "delivery")]
        view.case = with_values(self.market, {(*key, "status"): False for key in gone})
        view.withheld = [key for key in out if key[0] == "receipt"]
        view.passages = {key: each for key, each in view.passages.items() if key not in edges}
        view.flows = {key: each for key, each in view.flows.items() if key not in edges}
        return view


def _by_index(parts: list[Any]) -> dict[Any, list[int]]:
    """The places of Pyomo's variables or rows, by the component or the node that they are for."""
    places = defaultdict(list)
    for place, part in enumerate(parts):
        places[part.index()].append(place)
    return places
