"""Any solver that Pyomo can reach."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from gasblend.case.findings import UsageError
from gasblend.model.model import Model
from gasblend.solving.backend import Attempt, Budget, Pull, Style
from gasblend.solving.program import Program, Vector

_GLOBAL_SOLVERS = ("scip", "baron", "couenne", "gurobi", "maingo")
# Their default tolerances leave errors as large as those that verification refuses.
_OPTIONS: dict[str, dict[str, Any]] = {
    "ipopt": {"tol": 1e-9, "bound_relax_factor": 0.0},
    "pounce": {"tol": 1e-9, "bound_relax_factor": 0.0},
    "scip": {"numerics/feastol": 1e-8, "limits/gap": 1e-7, "display/verblevel": 0},
}


class PyomoSolver:
    def __init__(self, model: Model, program: Program, name: str) -> None:
        self.model, self.program, self.name = model, program, name
        self.is_global = name.startswith(_GLOBAL_SOLVERS)
        if name.isidentifier():
            with suppress(ImportError):  # Such packages register their solver when imported.
                import_module(f"pyomo_{name}")
        with _quiet():
            self._solver = pyo.SolverFactory(name)
            is_available = self._solver.available(exception_flag=False)
        if not is_available:
            raise UsageError(
                f"Pyomo cannot reach a solver called {name!r}. Install it, or leave the solver "
                "at its default, the bundled ipopt."
            )
        self._options = next((o for key, o in _OPTIONS.items() if name.startswith(key)), {})

    def versions(self) -> dict[str, str]:
        version = self._solver.version()
        return {self.name: ".".join(map(str, version))} if isinstance(version, tuple) else {}

    def run(
        self,
        start: Vector,
        style: Style,
        budget: Budget,
        multipliers: Any = None,
        pull: Pull | None = None,
    ) -> Attempt:
        program, pyomo = self.program, self.model.pyomo
        program.write_point(start)
        limit = {} if budget.remaining is None else {"timelimit": max(budget.remaining, 1)}
        try:
            with _quiet(), self._substituted():
                outcome = self._solver.solve(
                    pyomo, load_solutions=False, options=dict(self._options), **limit
                )
                if len(outcome.solution):
                    outcome.solver.status = pyo.SolverStatus.warning  # Load it in any case.
                    pyomo.solutions.load_from(outcome)
        except Exception as problem:  # Whatever a foreign solver does must end in a clean status.
            reason = str(problem).strip().partition("\n")[0][:200]
            return Attempt(start, np.nan, False, False, message=f"{self.name} failed: {reason}")
        point = program.read_point()
        violation = program.violation(point)
        condition = str(outcome.solver.termination_condition)
        is_optimal = condition in ("optimal", "locallyOptimal", "globallyOptimal")
        return Attempt(point, program.objective(point), violation < 1e-5, is_optimal, 0, condition)

    @contextmanager
    def _substituted(self) -> Iterator[None]:
        """Where the topology settles a fraction, the solver gets that in place of a balance."""
        pyomo = self.model.pyomo
        chosen = [each for each in self.model.algebra.space.substitutions if each.constraint.active]
        pyomo.substitution = pyo.ConstraintList()
        for constraint, variable, source in chosen:
            constraint.deactivate()
            if source is not None:
                pyomo.substitution.add(variable == source)
        try:
            yield
        finally:
            pyomo.del_component("substitution")
            for each in chosen:
                each.constraint.activate()


def _quiet() -> Any:
    return LoggingIntercept(module="pyomo", level=logging.CRITICAL)
