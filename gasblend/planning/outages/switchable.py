"""One smooth model of the intact network, in which bounds take components out of service."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from gasblend.case.schema import edge_tables
from gasblend.case.tables import live_tables
from gasblend.model.algebra import Guess
from gasblend.model.modes import Key, Mode
from gasblend.model.smooth import SmoothModel
from gasblend.nlp.backend import Budget
from gasblend.search.exact import Lead
from gasblend.search.homotopy import COLD, DIVERGED, Iterate, Level, Modes, SmoothSolver
from gasblend.search.switching import FIRST_PRICE
from gasblend.search.two_way import search_from
from gasblend.topology.isolation import with_values

_FLOWS = ("flow", "injection", "withdrawal", "energy")


class Switchable(SmoothSolver):
    """The ends of a short pipe share one variable, unless it is ``fallible``."""

    def __init__(self, model: SmoothModel, budget: Budget, fallible: Collection[Key]) -> None:
        shared = model.space.substitutions
        shared[:] = [each for each in shared if each.constraint.index() not in fallible]
        super().__init__(model, budget)
        self._columns, self._rows = map(
            _by_index, (self.program.variables, self.program.constraints)
        )
        self._shut: list[Key] = []

    @contextmanager
    def without(self, out: list[Key], budget: Budget) -> Iterator[None]:
        """Their flows are held at 0, and their equations and conditions are lifted."""
        program, members = self.program, self.conditions.members
        nodes = live_tables(self.model.case)["junction"].positions
        kept, limits = dict(members), (program.row_low.copy(), program.row_high.copy())
        self.budget, self.proximal_weight = budget, 1.0
        self._shut = [key for key in out if key in members]
        members.update({key: {Mode.CLOSED: set()} for key in self._shut})
        with program.bounds_restored():
            for key in out:
                rows = self._rows[nodes[key[1]] if key[0] == "junction" else key]
                program.row_low[rows], program.row_high[rows] = -np.inf, np.inf
                for column in self._columns[key]:
                    variable = program.variables[column]
                    value = 0.0 if variable.parent_component().name in _FLOWS else variable.value
                    program.low[column] = program.high[column] = value or 0.0
            try:
                yield
            finally:
                members.update(kept)
                program.row_low, program.row_high = limits
                self._shut = []

    def solve(self, start: Iterate, level: Level, loss: float = DIVERGED) -> Iterate:
        """The start may be one of the intact network."""
        point = np.clip(start.attempt.point, self.program.low, self.program.high)
        modes = {**start.modes, **dict.fromkeys(self._shut, Mode.CLOSED)}
        return super().solve(
            Iterate(replace(start.attempt, point=point), modes, start.price), level, loss
        )

    def iterate_at(self, guess: Guess, modes: Modes, price: float) -> Iterate:
        self.program.write_point(np.zeros(len(self.program.variables)))  # Forgets earlier misses.
        return super().iterate_at(guess, modes, price)

    def from_cold(self) -> Lead:
        """The first search of a whole solve, with all units open."""
        start = self.iterate_at(self.first_guess(), self.conditions.first_modes(), FIRST_PRICE)
        return search_from(self, self.solve(start, COLD), is_first=True)

    def view(self, out: list[Key]) -> SmoothModel:
        """The model as an exact solve is to see it. What stays keeps its numbers and scales."""
        view, edges = copy(self.model), {key for key in out if key[0] in edge_tables()}
        gone = [key for key in out if key[0] not in ("junction", "receipt", "delivery")]
        view.case = with_values(view.case, {(*key, "status"): False for key in gone})
        view.withheld = [*view.withheld, *(key for key in out if key[0] == "receipt")]
        view.passages = {key: each for key, each in view.passages.items() if key not in edges}
        view.flows = {key: each for key, each in view.flows.items() if key not in edges}
        view.blends = {}  # Spares a simulation, which pays only where gases differ much in weight.
        return view


def _by_index(parts: list[Any]) -> dict[Any, list[int]]:
    """The places of Pyomo's variables or rows, by the component or the node that they are for."""
    places = defaultdict(list)
    for place, part in enumerate(parts):
        places[part.index()].append(place)
    return places
