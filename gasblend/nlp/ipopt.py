"""The default solver: Ipopt, from the casadi wheel."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import casadi
import numpy as np

from gasblend.case.findings import UsageError, did_you_mean
from gasblend.interrupts import on_interrupt
from gasblend.model.workspace import Substitution
from gasblend.nlp.backend import TIME_UP, Attempt, Budget, Start, Style
from gasblend.nlp.derivatives import Derivatives, Reduction
from gasblend.nlp.program import Program
from gasblend.options import DEFAULT_SOLVER

Settings = dict[str, float | str]
MOST_ITERATIONS = 300
FEASIBLE = 1e-7
COMMON_OPTIONS: Settings = {
    "sb": "yes",
    "option_file_name": "",  # An ipopt.opt in the working folder must not change answers.
    "tol": 1e-9,
    "constr_viol_tol": 1e-9,
    "acceptable_tol": 1e-7,
    "acceptable_constr_viol_tol": 1e-8,
    "acceptable_iter": 8,
    "max_iter": MOST_ITERATIONS,
    "bound_relax_factor": 0.0,
    "bound_push": 1e-4,
    "bound_frac": 1e-4,
    "mumps_pivot_order": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_mem_percent": 100,
    "min_refinement_steps": 0,
}


def _warm(barrier: float, push: float) -> Settings:
    pushes = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
    options: Settings = {"warm_start_init_point": "yes", "mu_init": barrier, "max_iter": 100}
    return options | {f"warm_start_{name}": push for name in pushes}


def _centred(barrier: float, iterations: int) -> Settings:
    """For a start that is near the optimum at this barrier, but has no multipliers.

    Among slow flows the last digits come slowly, so a feasible point that stays put will do.
    """
    pushes = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac")
    return {
        **dict.fromkeys(pushes, 1e-5),
        "mu_init": barrier,
        "mu_target": 1e-10,
        "max_iter": iterations,
        "bound_mult_init_method": "mu-based",
        "constr_mult_init_max": 1e12,
        "acceptable_tol": 1e10,
        "acceptable_constr_viol_tol": 0.9 * FEASIBLE,
        "acceptable_compl_inf_tol": 1e-8,
        "acceptable_dual_inf_tol": 1e-2,
        "acceptable_obj_change_tol": 1e-7,
        "acceptable_iter": 3,
    }


def _smooth(barrier: float, violation: float, start: Settings) -> Settings:
    """The barrier stays above zero, and a feasible point that has stopped gaining will do."""
    return start | {
        "nlp_scaling_method": "none",
        "mumps_pivtol": 1e-9,
        "mu_target": barrier,
        "tol": 10 * barrier,
        "compl_inf_tol": 10 * barrier,
        "constr_viol_tol": violation,
        "acceptable_tol": 1e10,
        "acceptable_constr_viol_tol": violation,
        "acceptable_compl_inf_tol": 10 * barrier,
        "acceptable_dual_inf_tol": 1e10,
        "acceptable_obj_change_tol": 1e-5,
        "acceptable_iter": 2,
    }


STYLES: dict[Style, Settings] = {
    # Closest to Ipopt's defaults: slower, but it copes with limits that leave no interior.
    "steady": {"bound_relax_factor": 1e-9, "mumps_scaling": 77, "min_refinement_steps": 1},
    "adaptive": {
        "mu_strategy": "adaptive",
        "adaptive_mu_globalization": "kkt-error",
        "fast_step_computation": "yes",
    },
    "patient": {
        "mu_linear_decrease_factor": 0.3,
        "mu_superlinear_decrease_power": 1.05,
        "fast_step_computation": "yes",
    },
    "quick": {"mu_init": 1e-4, "bound_push": 1e-3, "bound_frac": 1e-3},
    "brief": {"max_iter": 150},
    "near": {"mu_init": 1e-6, "bound_push": 1e-5, "bound_frac": 1e-5},
    "warm": _warm(1e-7, 1e-7),
    # With the barrier left where it ended, a small change takes about two iterations.
    "follow": _warm(1e-10, 1e-12) | {"max_iter": 8},
    "centred": _centred(1e-6, 50),
    "widely centred": _centred(1e-4, 100),
    "released": _centred(1e-9, 15) | _warm(1e-9, 1e-12) | {"max_iter": 15},
    "smooth cold": _smooth(
        1e-3, 1e-2, {"mu_init": 1.0, "bound_push": 0.01, "bound_frac": 0.01, "max_iter": 150}
    ),
    "smooth coarse": _smooth(1e-3, 1e-2, _centred(1e-3, 25)),
    "smooth fine": _smooth(1e-5, 1e-4, _warm(1e-5, 1e-10) | {"max_iter": 20}),
    "smooth moved": _smooth(1e-5, 1e-4, _warm(1e-3, 1e-4) | {"max_iter": 150}),
    "smooth exact": _smooth(1e-9, 1e-11, _warm(1e-6, 1e-10)) | {"max_iter": 30},
    # A steady optimum lies on many bounds that a horizon must leave, so it starts well inside.
    "horizon": {
        "mu_strategy": "adaptive",
        "fast_step_computation": "yes",
        "bound_push": 0.01,
        "bound_frac": 0.01,
    },
    "horizon coarse": _smooth(
        1e-6, 1e-5, {"mu_init": 1e-2, "constr_mult_init_max": 1e12, "max_iter": 150}
    ),
    "horizon fine": _smooth(1e-7, 1e-6, _warm(1e-5, 1e-7) | {"max_iter": 50}),
}
BANDED: Settings = {"mumps_pivot_order": 5, "mumps_pivtol": 1e-12, "perturb_always_cd": "yes"}
"""For a horizon, whose network is repeated along time. Nested dissection fills in least, and with
the rows regularised no pivot need be delayed, which would double the work."""
LOOSENED = ("centred", "widely centred", "released")
"""Still gas leaves its flows no interior, so these let what is at least 0 fall slightly below.

Ipopt's own option would loosen pressures too, which at 1 bar is more than verification allows.
"""
ENDINGS = {
    "Solve_Succeeded": "the solver's point is not exact enough",
    "Solved_To_Acceptable_Level": "the solver's point is not exact enough",
    "User_Requested_Stop": TIME_UP,
    "Maximum_Iterations_Exceeded": "the solver did not converge within its iterations",
    "Infeasible_Problem_Detected": "the solver found no state within all the limits",
    "Diverging_Iterates": "the values grew without bound",
    "Invalid_Number_Detected": "an expression had no finite value",
}
"""Why a solve gave no optimum, in words that follow "No solution was found:"."""
CONVEXIFIED = ("smooth cold", "smooth moved")
"""Far from an optimum, Ipopt would damp all variables for the negative curvature of a few."""


def _ending(status: str) -> str:
    if status == "Insufficient_Memory":
        raise MemoryError
    return ENDINGS.get(status, "the solver could make no further progress")


def _check_options(options: Settings) -> None:
    for name, value in options.items():
        try:
            casadi.nlpsol("trial", "ipopt", {"x": casadi.SX.sym("x")}, {"ipopt": {name: value}})
        except RuntimeError as problem:
            is_unknown = "No such IPOPT option" in str(problem)
            cause = f"has no option {name!r}" if is_unknown else f"cannot take {name}={value}"
            raise UsageError(
                f"Ipopt {cause}.{did_you_mean(name, COMMON_OPTIONS) * is_unknown}"
            ) from None


class IterationCallback(casadi.Callback):
    """Called after each iteration, to show progress and to stop at the time limit or Ctrl-C."""

    def __init__(self) -> None:
        super().__init__()
        self.budget, self.count, self.was_interrupted = Budget(), 0, False
        self.construct("watcher", {})

    def get_n_in(self) -> int:
        return casadi.nlpsol_n_out()

    def get_sparsity_in(self, position: int) -> casadi.Sparsity:
        return casadi.Sparsity(0, 0)

    def eval(self, arguments: list[casadi.DM]) -> list[int]:
        self.count += 1
        self.budget.tell(f"start {self.budget.starts + 1}, iteration {self.count}")
        return [int(self.was_interrupted or self.budget.is_spent)]

    @contextmanager
    def watching(self, budget: Budget) -> Iterator[None]:
        """Ipopt would swallow a KeyboardInterrupt, so it is raised after Ipopt has stopped."""
        self.budget, self.count, self.was_interrupted = budget, 0, False
        with on_interrupt(lambda: setattr(self, "was_interrupted", True)):
            yield
        if self.was_interrupted:
            raise KeyboardInterrupt


class Ipopt:
    is_global = False

    def __init__(
        self,
        program: Program,
        substitutions: Iterable[Substitution] = (),
        settings: Settings | None = None,
    ) -> None:
        self.program, self._settings = program, COMMON_OPTIONS | (settings or {})
        self.reduction = Reduction(program, substitutions)
        self._derivatives = Derivatives(program, self.reduction)
        self._callback = IterationCallback()
        self._solvers: dict[Style, casadi.Function] = {}

    def versions(self) -> dict[str, str]:
        return {"casadi": casadi.__version__}

    def run(self, start: Start, style: Style, budget: Budget) -> Attempt:
        program, reduction = self.program, self.reduction
        low, high = reduction.bounds(program)
        row_low, row_high = (
            side[reduction.kept_rows] for side in (program.row_low, program.row_high)
        )
        if (low > high).any() or (row_low > row_high).any():
            return Attempt(
                start.point, np.nan, False, False, message="some limits contradict each other"
            )
        if (row_low == row_high).sum() >= (low < high).sum():
            # With everything fixed, equations repeat each other. Ipopt takes them only as ranges.
            row_low, row_high = row_low - 1e-10, row_high + 1e-10
        solver = self._solver(style, budget)
        springs = map(reduction.shrink, start.proximal or np.zeros((2, len(start.point))))
        with self._callback.watching(budget), budget.solver_output():
            answer = solver(
                x0=np.clip(reduction.shrink(start.point), low, high),
                p=np.concatenate([program.constants, *springs, [style in CONVEXIFIED]]),
                lbx=low - 1e-9 * ((low == 0) & (high > 0) & (style in LOOSENED)),
                ubx=high,
                lbg=row_low,
                ubg=row_high,
                **(start.multipliers or {}),
            )
        stats, rows = solver.stats(), answer["g"].full().ravel()
        point = np.clip(answer["x"].full().ravel(), low, high)[reduction.column]
        violation = np.max(np.maximum(row_low - rows, rows - row_high), initial=0.0)
        return Attempt(
            point=point,
            objective=program.objective(point),
            is_feasible=bool(violation < FEASIBLE and np.abs(point).max() < 1e14),
            is_optimal=stats["success"]
            or stats["return_status"] == "Search_Direction_Becomes_Too_Small",
            iterations=self._callback.count - 1 if self._callback.count else 0,
            message=_ending(stats["return_status"]),
            multipliers={"lam_x0": answer["lam_x"], "lam_g0": answer["lam_g"]},
            violation=float(violation),
        )

    def _solver(self, style: Style, budget: Budget) -> casadi.Function:
        if style not in self._solvers:
            asked = budget.options
            own = dict(asked.solver_options or {}) if asked.solver == DEFAULT_SOLVER else {}
            options = {
                "ipopt": self._settings | STYLES[style] | {"print_level": 5 * asked.log} | own,
                "iteration_callback": self._callback,
                "print_time": False,
                "show_eval_warnings": False,
                "inputs_check": False,
                "no_nlp_grad": True,
                "calc_lam_p": False,
            }
            problem, options = self._derivatives.problem, self._derivatives.derivatives | options
            with budget.solver_output():
                _check_options(own)
                self._solvers[style] = casadi.nlpsol("gasblend", "ipopt", problem, options)
        return self._solvers[style]
