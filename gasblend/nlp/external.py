"""Any solver that Pyomo can reach."""

import logging
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, redirect_stdout, suppress
from importlib import import_module
from io import StringIO

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr.numeric_expr import Expr_ifExpression
from pyomo.core.expr.relational_expr import InequalityExpression

from gasblend.case.findings import UsageError, did_you_mean
from gasblend.model.model import Model
from gasblend.model.scaled_gas import Expression
from gasblend.nlp.backend import TIME_UP, Attempt, Budget, Start, Style
from gasblend.nlp.ipopt import Settings
from gasblend.nlp.program import Program
from gasblend.options import SolveOptions

_GLOBAL_SOLVERS = ("scip", "baron", "couenne", "gurobi", "maingo")
# Their default tolerances leave errors as large as those that verification refuses.
_OPTIONS: dict[str, Settings] = {
    "ipopt": {"tol": 1e-9, "bound_relax_factor": 0.0},
    "pounce": {"tol": 1e-9, "bound_relax_factor": 0.0},
    "scip": {"numerics/feastol": 1e-8, "limits/gap": 1e-7},
}
_OPTIMAL = ("optimal", "locallyOptimal", "globallyOptimal")
_ENDINGS = dict.fromkeys(_OPTIMAL, "the solver's point is not exact enough") | {
    "maxTimeLimit": TIME_UP,
    "maxIterations": "the solver did not converge within its iterations",
    "infeasible": "the solver found no state within all the limits",
    "unbounded": "the objective has no bound",
}
BORDER = 1e-5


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

    def _options_for(self, asked: SolveOptions) -> Settings:
        """Only SCIP can be asked for its options. Any other solver refuses a wrong one itself."""
        options = next((dict(o) for key, o in _OPTIONS.items() if self.name.startswith(key)), {})
        if self.name.startswith("scip"):
            options["display/verblevel"] = 4 * asked.log
            scip = import_module("pyscipopt").Model()
            for name, value in (asked.solver_options or {}).items():
                try:
                    scip.setParam(name, value)
                except (KeyError, ValueError, TypeError):
                    advice = did_you_mean(name, scip.getParams().keys() - {name})
                    raise UsageError(
                        f"SCIP cannot take the option {name}={value}.{advice}"
                    ) from None
        return options | dict(asked.solver_options or {})

    def versions(self) -> dict[str, str]:
        version = self._solver.version()
        return {self.name: ".".join(map(str, version))} if isinstance(version, tuple) else {}

    def run(self, start: Start, style: Style, budget: Budget) -> Attempt:
        program, pyomo = self.program, self.model.pyomo
        program.write_point(start.point)
        limit = {} if budget.remaining is None else {"timelimit": max(budget.remaining, 1)}
        options = self._options_for(budget.options)
        try:
            with _quiet(), self._rewritten(), _printed_afterwards():
                outcome = self._solver.solve(
                    pyomo, load_solutions=False, options=options, tee=budget.options.log, **limit
                )
                if has_point := len(outcome.solution) > 0:
                    outcome.solver.status = pyo.SolverStatus.warning  # Load it in any case.
                    pyomo.solutions.load_from(outcome)
        except (MemoryError, UsageError):
            raise
        except NotImplementedError as problem:
            advice = "The default solver takes all of Pyomo's functions."
            raise UsageError(f"{self.name} cannot take this model: {problem}. {advice}") from None
        except Exception as problem:  # Whatever a foreign solver does must end in a clean status.
            reason = str(problem).strip().partition("\n")[0][:200] or type(problem).__name__
            return Attempt(
                start.point, np.nan, False, False, message=f"{self.name} failed: {reason}"
            )
        condition = str(outcome.solver.termination_condition)
        if condition in ("userInterrupt", "resourceInterrupt"):  # It caught the Ctrl-C itself.
            raise KeyboardInterrupt
        point, is_optimal = program.read_point(), condition in _OPTIMAL
        message = _ENDINGS.get(condition, f"{self.name} gave up ({condition})")
        if has_point and (ignored := self._ignored()):
            raise UsageError(f"{self.name} does not keep {ignored}. Use solver='scip_direct'.")
        is_feasible = has_point and program.violation(point) < 1e-5
        return Attempt(point, program.objective(point), is_feasible, is_optimal, 0, message)

    def _ignored(self) -> str | None:
        """A solver for continuous problems may drop what is discrete without a word."""
        for variable in self.program.variables:
            if variable.is_integer() and abs(variable.value - round(variable.value)) > 1e-5:
                return f"{variable.name} an integer"
        for each in self.model.pyomo.component_data_objects(pyo.SOSConstraint, active=True):
            if sum(abs(variable.value) > 1e-5 for variable in each.get_variables()) > each.level:
                return f"the SOSConstraint {each.name}"
        return None

    @contextmanager
    def _rewritten(self) -> Iterator[None]:
        """Where the topology settles a fraction, the solver gets that in place of a balance.

        And since few solvers take an ``Expr_if``, a global one gets a binary variable for it.
        """
        pyomo = self.model.pyomo
        chosen = [each for each in self.model.algebra.space.substitutions if each.constraint.active]
        parts = pyomo.component_data_objects((pyo.Constraint, pyo.Objective), active=True)
        branched = [each for each in parts if self.is_global and _has_branch(each.expr)]
        replaced = [each.constraint for each in chosen] + branched
        pyomo.rewritten = block = pyo.Block()
        try:
            block.rows, block.switches = pyo.ConstraintList(), pyo.VarList(domain=pyo.Binary)
            for _, variable, source in chosen:
                if source is not None:
                    block.rows.add(variable == source)
            for each in branched:
                if each.ctype is pyo.Objective:
                    block.goal = pyo.Objective(expr=_switched(each.expr, block), sense=each.sense)
                else:
                    block.rows.add(_switched(each.expr, block))
            for each in replaced:
                each.deactivate()
            yield
        finally:
            pyomo.del_component("rewritten")
            for each in replaced:
                each.activate()


def _has_branch(node: Expression) -> bool:
    return type(node) is Expr_ifExpression or any(map(_has_branch, getattr(node, "args", ())))


def _switched(node: Expression, block: pyo.Block) -> Expression:
    if not _has_branch(node):
        return node
    operands = [_switched(each, block) for each in node.args]
    if type(node) is not Expr_ifExpression:
        is_named = node.is_named_expression_type()
        return operands[0] if is_named else node.create_node_with_local_data(operands)
    condition, then, otherwise = operands
    if type(condition) is not InequalityExpression:
        raise NotImplementedError(f"the condition {condition} is not a single inequality")
    holds, room = block.switches.add(), condition.args[1] - condition.args[0]
    # Each side keeps off the border, where the solver's tolerance would allow either.
    block.rows.add((2 * holds - 1) * room >= BORDER)
    return holds * then + (1 - holds) * otherwise


@contextmanager
def _printed_afterwards() -> Iterator[None]:
    """Pyomo captures standard error during a solve, and would read its own echo for ever."""
    with redirect_stdout(StringIO()) as output:
        yield
    sys.stderr.write(output.getvalue())


def _quiet() -> AbstractContextManager[object]:
    return LoggingIntercept(module="pyomo", level=logging.CRITICAL)
