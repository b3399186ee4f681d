"""Spatial branch and bound on SCIP, over what a relaxation has left."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, quicksum

from gasblend.arrays import Vector
from gasblend.interrupts import on_interrupt
from gasblend.relaxation.arrays import Rows
from gasblend.relaxation.envelopes import cone_rows
from gasblend.relaxation.tightening import Enclosure

OPTIONS = {
    "misc/catchctrlc": False,  # SCIP's own handler prints to standard output.
    "numerics/feastol": 1e-7,
    # At its usual 1e-9, presolving rounds the squares of small flows and cuts off solutions.
    "numerics/epsilon": 1e-11,
    "numerics/sumepsilon": 1e-9,
    "propagating/obbt/freq": -1,
    "constraints/components/maxprerounds": 0,
    "constraints/nonlinear/tightenlpfeastol": False,
    "misc/usesymmetry": 0,
}
BINARY_OPTIONS = {
    "separating/aggregation/freq": -1,
    "separating/gomory/freq": -1,
    "separating/maxroundsroot": 5,
    "presolving/maxrestarts": 0,
    "branching/relpscost/maxreliable": 1,
    "heuristics/mpec/freq": -1,
}
ROOM = 1e-6
"""Tightened bounds are eased by this, so that SCIP's rounding cannot make them cross."""
PLAY = 2e-8
"""The same for the equation of each term."""
LARGEST_GATE = 1e4
EVENTS = SCIP_EVENTTYPE.PRESOLVEROUND | SCIP_EVENTTYPE.NODESOLVED | SCIP_EVENTTYPE.LPEVENT


class Tree:
    """``report`` is given the number of nodes after each, and returns whether to stop."""

    def __init__(
        self, relaxation: Enclosure, gap: float, report: Callable[[int], bool], log: bool = False
    ) -> None:
        self._relaxation, self._report = relaxation, report
        self._scip = scip = pyscipopt.Model()
        if log:
            scip.redirectOutput()
        scip.hideOutput(not log)
        scip.setParams(OPTIONS | {"limits/gap": gap})
        self._add_columns()
        self._add_rows(relaxation.arrays.rows)
        self._add_rows(cone_rows(relaxation.arrays, relaxation.box))
        self._add_terms()
        scip.setObjective(self._columns[relaxation.arrays.objective], "maximize")
        self._pending: BaseException | None = None
        self._solutions = 0
        self.failure: str | None = None
        scip.attachEventHandlerCallback(self._on_event, [EVENTS])

    @property
    def nodes(self) -> int:
        return int(self._scip.getNTotalNodes())

    def search(self, seconds: float | None, nodes: int | None) -> bool:
        """Go on, and lower the relaxation's bound. True if it paused for a better solution."""
        scip = self._scip
        self._solutions += 1 + self._solutions // 2
        scip.setParams({"limits/bestsol": self._solutions, "limits/totalnodes": nodes or -1})
        if seconds is not None:
            scip.setParam("limits/time", min(scip.getSolvingTime() + seconds, 1e20))
        with self._deferring_exceptions():
            try:
                scip.optimize()
            except MemoryError:
                raise
            except Exception as problem:  # PySCIPOpt raises nothing narrower for numerical trouble.
                self.failure = str(problem) or type(problem).__name__
                return False
        if scip.getStatus() == "infeasible":
            self._relaxation.lower_bound(-np.inf)
        else:
            self._note_bound()
        return bool(scip.getStatus() == "bestsollimit")

    def suit_binaries(self, first: Sequence[int]) -> None:
        """For a tree that mostly branches on binaries, where many cheap nodes beat few good ones.

        The columns that come ``first`` are branched on before the others.
        """
        self._scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
        self._scip.setParams(BINARY_OPTIONS)
        for column in first:
            self._scip.chgVarBranchPriority(self._columns[column], 1)

    def points(self) -> Iterator[Vector]:
        """The solutions found, best first."""
        for solution in self._scip.getSols():
            yield np.array([solution[column] for column in self._columns])

    def best_point(self) -> Vector | None:
        return next(self.points(), None)

    def _note_bound(self) -> None:
        if not self._scip.isInfinity(abs(bound := self._scip.getDualbound())):
            self._relaxation.lower_bound(bound)

    def _on_event(self, scip: pyscipopt.Model, event: pyscipopt.scip.Event) -> None:
        if self._pending is None and event.getType() & SCIP_EVENTTYPE.NODESOLVED:
            try:
                self._note_bound()
                if self._report(self.nodes):
                    scip.interruptSolve()
            except BaseException as problem:
                self._pending = problem
        if self._pending is not None:
            scip.interruptSolve()

    @contextmanager
    def _deferring_exceptions(self) -> Iterator[None]:
        """None can pass through SCIP, so Ctrl-C and the like are raised after it has stopped."""
        with on_interrupt(lambda: setattr(self, "_pending", KeyboardInterrupt())):
            yield
        if self._pending is not None:
            raise self._pending

    def _add_columns(self) -> None:
        arrays, box = self._relaxation.arrays, self._relaxation.box
        room = np.full(arrays.size, ROOM)
        room[arrays.binaries] = room[arrays.objective] = 0.0
        self._low = np.maximum(box.low - room, arrays.box.low)
        self._high = np.minimum(box.high + room, arrays.box.high)
        binaries = set(arrays.binaries.tolist())
        self._columns = [
            self._scip.addVar(vtype="B" if column in binaries else "C", lb=low, ub=high)
            for column, (low, high) in enumerate(zip(self._low, self._high, strict=True))
        ]

    def _add_rows(self, rows: Rows) -> None:
        matrix = rows.matrix
        for row in np.flatnonzero(np.isfinite(rows.low) | np.isfinite(rows.high)):
            span = slice(matrix.indptr[row], matrix.indptr[row + 1])
            entries = zip(matrix.data[span].tolist(), matrix.indices[span], strict=True)
            body = quicksum(weight * self._columns[column] for weight, column in entries)
            ends = (None if np.isinf(end[row]) else end[row] for end in (rows.low, rows.high))
            self._scip.addCons(pyscipopt.ExprCons(body, *ends))

    def _add_term(self, error: Any) -> None:
        self._scip.addCons(pyscipopt.ExprCons(error, -PLAY, PLAY))

    def _add_terms(self) -> None:
        scip, arrays, columns = self._scip, self._relaxation.arrays, self._columns
        for x, y, z in arrays.products.T:
            self._add_term(columns[x] * columns[y] - columns[z])
        for curve, lines in arrays.curves.items():
            for x, z in lines.T:
                self._add_term(curve.expression(columns[x], pyscipopt) - columns[z])
        for gated, switch in arrays.gates.T:
            for sign, most in ((1, self._high[gated]), (-1, -self._low[gated])):
                if most > LARGEST_GATE:
                    shut = sign * columns[gated] <= 0
                    scip.addConsIndicator(shut, columns[switch], activeone=False)
                elif most > 0:
                    scip.addCons(sign * columns[gated] <= float(most) * columns[switch])
