"""Every active part of a user's model is honoured, or refused by name."""

import pyomo.core as pyo
import pytest

import gasblend
from tests.solving.cases import CAPACITY, line


def two_consumers():
    """Each may take 10 kg/s. D earns 0.684 $/kg, and E 0.242."""
    case = line()
    case["delivery"]["E"] = {"junction_id": "B", "bid_price": 0.01, "energy_max": 442}
    return gasblend.build_model(case)


def with_amounts(model, **options):
    block = model.pyomo
    block.amount = pyo.Var("DE", bounds=(0, 20), **options)
    block.link = pyo.Constraint("DE", rule=lambda b, name: b.amount[name] == model.withdrawal(name))
    return block


def test_a_special_ordered_set():
    model = two_consumers()
    block = with_amounts(model)
    block.either = pyo.SOSConstraint(var=block.amount, sos=1)
    with pytest.raises(gasblend.UsageError, match=r"SOSConstraint either.*scip_direct"):
        gasblend.solve(model)
    result = gasblend.solve(model, solver="scip_direct")
    assert list(result.delivery.withdrawal) == pytest.approx([10, 0], abs=1e-5)


def test_an_integer_variable():
    model = two_consumers()
    block = with_amounts(model, domain=pyo.Integers)
    block.cap = pyo.Constraint(expr=block.amount["D"] + block.amount["E"] <= 14.6)
    with pytest.raises(gasblend.UsageError, match=r"integer variable amount\[D\].*scip_direct"):
        gasblend.solve(model)
    result = gasblend.solve(model, solver="scip_direct")
    assert list(result.delivery.withdrawal) == pytest.approx([10, 4], abs=1e-5)


@pytest.mark.parametrize("solver", ["ipopt", "scip_direct"])
def test_a_conditional_expression(solver):
    model = two_consumers()
    cap = pyo.Expr_if(model.withdrawal("D") >= 5, 3, 8)
    model.pyomo.cap = pyo.Constraint(expr=model.withdrawal("E") <= cap)
    result = gasblend.solve(model, solver=solver)
    assert list(result.delivery.withdrawal) == pytest.approx([10, 3], abs=1e-4)


def test_a_part_that_no_solver_takes_is_named():
    model = two_consumers()
    model.pyomo.on = pyo.BooleanVar()
    model.pyomo.logic = pyo.LogicalConstraint(expr=pyo.lnot(model.pyomo.on))
    with pytest.raises(gasblend.UsageError, match="LogicalConstraint logic"):
        gasblend.solve(model)
    model.pyomo.logic.deactivate()
    model.pyomo.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    with pytest.warns(gasblend.CaseWarning, match="suffix dual"):
        gasblend.solve(model)


@pytest.mark.parametrize("solver", ["ipopt", "scip_direct"])
@pytest.mark.parametrize(("sense", "pressure"), [(pyo.maximize, 50e5), (pyo.minimize, 30e5)])
def test_an_objective_of_the_users_own(solver, sense, pressure):
    case = line(delivery={"energy_max": 4420})
    model = gasblend.build_model(case)
    model.pyomo.objective.deactivate()
    model.pyomo.own = pyo.Objective(expr=model.pressure("B"), sense=sense)
    result = gasblend.solve(model, solver=solver)
    assert (result.problem, result.objective) == ("custom", pytest.approx(pressure, rel=1e-5))
    flow = CAPACITY * (sense == pyo.minimize)
    assert result.pipe.flow["P"] == pytest.approx(flow, abs=0.05)
    assert gasblend.verify(case, result).ok


@pytest.mark.parametrize("solver", ["ipopt", "scip_direct"])
def test_the_quota_of_the_manual(solver):
    model = gasblend.build_model("eight-node")
    model.pyomo.quota = pyo.Constraint(expr=model.energy("D2") + model.energy("D3") <= 3000)
    result = gasblend.solve(model, solver=solver, time_limit=100)
    assert result.objective == pytest.approx(74.5533, abs=1e-4)
