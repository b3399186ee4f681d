"""Which changes of mode would gain, by the smooth model's tangent at a point."""

import os
from collections.abc import Collection, Iterable
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from gasblend.model.modes import Key, Mode
from gasblend.policy import POLICY
from gasblend.search.homotopy import Iterate, SmoothSolver

OPTIONS = {
    "output_flag": False,
    # A change takes a few pivots. Perturbed costs would add a hundred, and exact weights seconds.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "simplex_dual_edge_weight_strategy": 1,
    # On these programs, plain branching finds in a second what all of this finds in five.
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_rel_gap": 0.0,
}
BINDS = 1e-6

if hasattr(os, "register_at_fork"):
    # A forked process has lost the threads of HiGHS, and would wait for them for ever.
    os.register_at_fork(after_in_child=lambda: highspy.Highs.resetGlobalScheduler(False))


class Change(NamedTuple):
    key: Key
    mode: Mode


class Screen:
    """A linear program in which the whole network answers to a change, as prices alone cannot.

    The tangent of a pipe's law overstates a gain, so a change that gains nothing here is dropped.
    Gains are in the objective's unit.
    """

    def __init__(self, solver: SmoothSolver, iterate: Iterate) -> None:
        self._conditions, self._scale = solver.conditions, solver.model.objective_scale
        self._budget, self.modes = solver.budget, dict(iterate.modes)
        self._conditions.impose(iterate.modes, iterate.price)
        self._largest_flow = solver.largest_flow(iterate)
        self._highs, self._work = highspy.Highs(), 0
        self._set(**OPTIONS)
        self._linearise(solver, iterate)
        self._set(simplex_iteration_limit=2 * self._highs.getNumRow() + POLICY.screening_pivots)
        self._keep(self._solve())
        self._set(simplex_iteration_limit=POLICY.screening_pivots)

    def candidates(self) -> list[Change]:
        """The changes that would lift a condition which binds."""
        return [
            Change(key, mode)
            for key, members in self._conditions.members.items()
            for mode in members
            if any(self._duals[n] > BINDS for n in members[self.modes[key]] - members[mode])
        ]

    def gain(self, change: Change, least: float, keep: bool = False) -> float:
        """What a change gains, or 0 unless that is above ``least``. With ``keep`` it is made."""
        if self._work > POLICY.screening_work and not keep:
            return 0.0
        before = self.modes[change.key]
        self._switch(change)
        self._set(objective_bound=-(self._value + least) / self._scale)
        value = self._solve()
        gain = value - self._value if value - self._value > least else 0.0
        if gain and keep:
            self._keep(value)
        else:
            self._switch(Change(change.key, before))
            self._highs.setBasis(self._basis)
        return gain

    def best_set(
        self, units: int, least: float, barred: Iterable[Collection[Change]]
    ) -> list[Change]:
        """The changes that gain most together, by branch and bound; each must add ``least``.

        Only the ``units`` under most strain may change. Afterwards this screen is spent.
        """
        members, highs = self._conditions.members, self._highs
        strain = {
            key: sum(self._duals[n] for n in members[key][self.modes[key]]) for key in members
        }
        columns: dict[Change, int] = {}
        for key in sorted(strain, key=strain.__getitem__, reverse=True)[:units]:
            columns |= self._add_choice(key, least)
        for changes in barred:
            if columns.keys() >= set(changes):
                self._add_sum([columns[each] for each in changes], 0, len(changes) - 1)
        is_made = [self.modes[key] is mode for key, mode in columns]
        highs.setSolution(len(columns), np.array([*columns.values()]), np.array(is_made, float))
        nodes = int(np.clip(POLICY.branching_work / highs.getNumRow(), 100, 1500))
        self._set(mip_max_nodes=nodes, mip_abs_gap=5 * least / self._scale)
        self._set(simplex_iteration_limit=highspy.kHighsIInf, objective_bound=np.inf)
        if (remaining := self._budget.remaining) is not None:
            self._set(time_limit=remaining)
        highs.run()
        if not (solution := highs.getSolution()).value_valid:
            return []
        values = solution.col_value
        chosen = (change for change, column in columns.items() if values[column] > 0.5)
        return [change for change in chosen if self.modes[change.key] is not change.mode]

    def _linearise(self, solver: SmoothSolver, iterate: Iterate) -> None:
        """The unknowns are the steps from the point."""
        program, reduction, point = solver.program, solver.ipopt.reduction, iterate.attempt.point
        rows, columns, entries = program.jacobian_entries(point)
        kept = (reduction.row[rows] >= 0) & (entries != 0)
        places = reduction.row[rows[kept]], reduction.column[columns[kept]]
        height, width = len(reduction.kept_rows), reduction.size
        jacobian = sparse.csr_array((entries[kept], places), shape=(height + 1, width))
        values, matrix = program.values(point)[:-1], jacobian[:-1]
        self._highs.addVars(width, *(np.array(reduction.bounds(program)) - reduction.shrink(point)))
        self._highs.changeColsCost(width, np.arange(width), jacobian[[-1]].toarray()[0])
        sides = (np.array([program.row_low, program.row_high]) - values)[:, reduction.kept_rows]
        starts = matrix.indptr[:-1]
        self._highs.addRows(height, *sides, matrix.nnz, starts, matrix.indices, matrix.data)
        self._rows = reduction.row[self._conditions.rows].tolist()
        self._room = (self._conditions.limits - values[self._conditions.rows]).tolist()

    def _add_choice(self, key: Key, least: float) -> dict[Change, int]:
        """A binary for each mode of a unit, which lifts the conditions that it does not have."""
        highs, members = self._highs, self._conditions.members[key]
        columns = {mode: highs.getNumCol() + offset for offset, mode in enumerate(members)}
        for mode, column in columns.items():
            highs.addCol(least / self._scale * (mode is not self.modes[key]), 0, 1, 0, [], [])
            highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        self._add_sum(list(columns.values()), 1, 1)
        for number in set().union(*members.values()):
            row, room = self._rows[number], self._room[number]
            span = self._largest_flow if self._conditions.is_on_flow[number] else 1.0
            highs.changeRowBounds(row, -np.inf, room)
            for mode in (each for each in members if number not in members[each]):
                highs.changeCoeff(row, columns[mode], min(room, 0.0) - span)
        return {Change(key, mode): column for mode, column in columns.items()}

    def _add_sum(self, columns: list[int], low: float, high: float) -> None:
        self._highs.addRow(low, high, len(columns), np.array(columns), np.ones(len(columns)))

    def _switch(self, change: Change) -> None:
        members = self._conditions.members[change.key]
        for number in members[self.modes[change.key]] ^ members[change.mode]:
            room = self._room[number] if number in members[change.mode] else np.inf
            self._highs.changeRowBounds(self._rows[number], -np.inf, room)
        self.modes[change.key] = change.mode

    def _solve(self) -> float:
        self._highs.run()
        self._work += self._highs.getInfo().simplex_iteration_count * self._highs.getNumRow()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return -np.inf
        return -self._scale * self._highs.getObjectiveValue()

    def _keep(self, value: float) -> None:
        self._value, self._basis = value, self._highs.getBasis()
        self._duals = [0.0] * len(self._rows)
        if value > -np.inf:
            self._duals = np.abs(self._highs.getSolution().row_dual)[self._rows].tolist()

    def _set(self, **options: float) -> None:
        for option in options.items():
            self._highs.setOptionValue(*option)
