"""What a user has done to a model, which decides whether proofs about its case apply to it."""

from typing import Literal

import pyomo.core as pyo

from gasblend.model.model import Model

Change = Literal["none", "restricted", "other"]


def change_to(model: Model) -> Change:
    """``restricted`` means more constraints or tighter bounds, under the same objective."""
    names = model.formulation_name, model.problem_name
    plain = Model(model.case, *names, model.configuration, model.network.scales).pyomo
    if _texts(model.pyomo, pyo.Objective) != _texts(plain, pyo.Objective):
        return "other"
    rows, own_rows = _texts(model.pyomo, pyo.Constraint), _texts(plain, pyo.Constraint)
    ranges, own_ranges = _ranges(model.pyomo), _ranges(plain)
    is_within = all(
        name in ranges and low <= ranges[name][0] and ranges[name][1] <= high
        for name, (low, high) in own_ranges.items()
    )
    if not (is_within and own_rows <= rows):
        return "other"
    is_same = (rows, ranges) == (own_rows, own_ranges)
    is_discrete = any(model.pyomo.component_data_objects(pyo.SOSConstraint, active=True)) or any(
        each.is_integer() for each in model.pyomo.component_data_objects(pyo.Var)
    )
    return "none" if is_same and not is_discrete else "restricted"


def _texts(pyomo: pyo.ConcreteModel, kind: type) -> set[str]:
    parts = pyomo.component_data_objects(kind, active=True)
    return {f"{getattr(each, 'sense', '')} {each.expr}" for each in parts}


def _ranges(pyomo: pyo.ConcreteModel) -> dict[str, tuple[float, float]]:
    found = {}
    for variable in pyomo.component_data_objects(pyo.Var):
        low, high = (variable.value,) * 2 if variable.fixed else variable.bounds
        found[variable.name] = (
            -float("inf") if low is None else low,
            float("inf") if high is None else high,
        )
    return found
