"""A model that the user has added to: every active part is honoured, or refused by name."""

import copy
import warnings

import numpy as np
import pyomo.core as pyo

from gasblend.case.findings import CaseWarning, UsageError, list_some
from gasblend.model.model import Model
from gasblend.nlp.engine import Engine
from gasblend.nlp.program import Program
from gasblend.options import DEFAULT_SOLVER

CUSTOM = "custom"
"""The problem of a model with an objective of the user's own."""
_TAKEN = (pyo.Var, pyo.Constraint, pyo.Objective, pyo.Block, pyo.SOSConstraint)
_PASSIVE = (
    *(pyo.Param, pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.Expression, pyo.BooleanVar),
    *(pyo.BuildAction, pyo.BuildCheck, pyo.ExternalFunction),
)


def engine_for(model: Model, solver: str) -> Engine:
    _refuse_what_would_be_dropped(model, solver)
    added = [
        row
        for component in model.pyomo.component_objects(pyo.Constraint, active=True)
        if component.name not in model.own_components
        for row in component.values()
        if row.active
    ]
    if not added and model.keeps_objective:
        return Engine(model, solver)
    # The user writes in pascals or dollars, and the tolerances are for numbers near 1.
    probe = Program(model.pyomo, 1.0)
    rows, _, entries = probe.jacobian_entries(probe.read_point())
    slopes = np.zeros(probe.shape[0])
    np.maximum.at(slopes, rows, np.nan_to_num(np.abs(entries), posinf=0.0))
    sizes = {id(row): max(float(slopes[probe.row(row)]), 1.0) for row in added}
    if not model.keeps_objective:
        model = copy.copy(model)
        model.problem_name, model.objective_scale = CUSTOM, float(slopes[-1]) or 1.0
    return Engine(model, solver, sizes)


def _refuse_what_would_be_dropped(model: Model, solver: str) -> None:
    for component in model.pyomo.component_objects(active=True):
        kind = component.ctype
        if kind is pyo.Suffix:
            message = f"The suffix {component.name} is neither read nor filled."
            warnings.warn(message, CaseWarning, stacklevel=2)
        elif kind not in _TAKEN + _PASSIVE:
            raise UsageError(
                f"No solver here takes the {kind.__name__} {component.name}. Turn it into "
                "constraints with one of Pyomo's transformations, or deactivate it."
            )
    sets = [each.name for each in model.pyomo.component_data_objects(pyo.SOSConstraint, True)]
    variables = model.pyomo.component_data_objects(pyo.Var, active=True)
    integers = [each.name for each in variables if not (each.is_continuous() or each.fixed)]
    for kind, names in (("SOSConstraint", sets), ("integer variable", integers)):
        if names and solver == DEFAULT_SOLVER:
            advice = "Use solver='scip_direct'."
            raise UsageError(f"Ipopt cannot take the {kind} {list_some(names)}. {advice}")
