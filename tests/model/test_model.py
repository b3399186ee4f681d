import numpy as np
import pyomo.core as pyo
import pytest

import gasblend
from gasblend.model.formulation import _REGISTRY
from gasblend.nlp.backend import Budget
from gasblend.nlp.derivatives import Derivatives, Reduction
from gasblend.nlp.engine import Engine
from gasblend.nlp.program import Program
from tests.solving.cases import line, pipe

FORMULATIONS = ["inflow", "paper", "hydrogen-flow"]


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_constraint_of_the_users_changes_dispatch_and_prices(formulation):
    model = gasblend.build_model(line(), formulation)
    model.pyomo.quota = pyo.Constraint(expr=model.flow("P") <= 4)
    result = gasblend.solve(model)
    assert result.state["delivery"]["D"]["energy"] == pytest.approx(4 * 44.2)
    assert list(result.junction.energy_price) == pytest.approx([0.2 / 44.2, 0.02])


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_constraint_does_what_the_same_limit_in_the_case_does(formulation):
    model = gasblend.build_model("eight-node", formulation)
    model.pyomo.blend = pyo.Constraint(expr=model.h2_fraction("J5") <= 0.02)
    model.pyomo.floor = pyo.Constraint(expr=model.pressure("J5") >= 33e5)
    changes = {"junction.J5.h2_max": 0.02, "junction.J5.p_min": 33e5}
    edited = gasblend.solve(gasblend.edit(model.case, changes))
    assert gasblend.solve(model).objective == pytest.approx(edited.objective, rel=1e-7)


def test_the_accessors_are_in_the_cases_units():
    model = gasblend.build_model("single-pipe")
    state = gasblend.solve(model).state
    pairs = [
        (model.pressure_squared("J2"), state["junction"]["J2"]["pressure"] ** 2),
        (model.flow("C1", "compressor"), state["compressor"]["C1"]["flow"]),
        (model.power("C1"), state["compressor"]["C1"]["power"]),
        (model.injection("S2"), state["receipt"]["S2"]["injection"]),
        (model.withdrawal("D1"), state["delivery"]["D1"]["withdrawal"]),
        (model.energy("D1"), 140),
    ]
    assert [pyo.value(found) for found, _ in pairs] == pytest.approx([value for _, value in pairs])
    with pytest.raises(gasblend.UsageError, match='Did you mean "S1"'):
        model.injection("s1")


def test_a_registered_formulation_gets_the_same_objective_and_prices(monkeypatch):
    class EnergyBalance(gasblend.Formulation):
        def balances(self, fraction, inflows, outflows):
            def net(amount):
                return sum(map(amount, inflows)) - sum(map(amount, outflows))

            return net(lambda s: s.mass), net(lambda s: s.mass + 2.2 * s.hydrogen)

    monkeypatch.setattr("gasblend.model.formulation._REGISTRY", dict(_REGISTRY))
    gasblend.register_formulation("energy", EnergyBalance)
    own, default = gasblend.solve("eight-node", formulation="energy"), gasblend.solve("eight-node")
    assert own.objective == pytest.approx(default.objective)
    assert own.junction.to_numpy() == pytest.approx(
        default.junction.to_numpy(), rel=1e-5, nan_ok=True
    )
    with pytest.raises(gasblend.UsageError, match="built-in"):
        gasblend.register_formulation("paper", EnergyBalance)


def test_a_wrong_formulation_is_caught_before_it_is_reported(monkeypatch):
    class Leaky(gasblend.Formulation):
        def balances(self, fraction, inflows, outflows):
            mass = 1.01 * sum(s.mass for s in inflows) - sum(s.mass for s in outflows)
            return mass, sum(s.mass * (fraction - s.fraction) for s in inflows)

    monkeypatch.setitem(_REGISTRY, "leaky", Leaky)
    result = gasblend.solve("single-pipe", formulation="leaky", explain=False)
    assert (result.status, result.state) == ("no_solution", {})
    assert "balance" in result.message


def test_changing_parameters_reuses_the_model():
    case = gasblend.load("single-pipe")
    engines = [Engine(gasblend.build_model(case))]
    for step in (1, 2, 3):
        changes = {"pipe.P1.length": 8e4 + 1e3 * step, "delivery.D1.energy_max": 100 + step}
        changes |= {
            "gas.hydrogen.calorific_value": 140 - step,
            "receipt.S2.offer_price": 0.1 * step,
        }
        engine = engines[-1].for_case(gasblend.edit(case, changes))
        found = engine.run(engine.guesser.guess(0.5, 0.5), "steady", Budget())
        assert found.objective == pytest.approx(gasblend.solve(engine.model.case).objective)
        engines.append(engine)
    assert engines[1] is engines[2] is engines[3]


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_assembled_derivatives_are_those_of_the_pyomo_model(formulation):
    changes = {"gas.equation_of_state": "cnga", "junction.J3.elevation": 400}
    case = gasblend.edit(gasblend.load("single-pipe"), changes)
    model = gasblend.build_model(case, formulation)
    model.pyomo.own = pyo.Constraint(expr=model.h2_fraction("J1") * model.h2_fraction("J3") <= 1)
    program = Program(model.pyomo, model.objective_scale)
    reduction = Reduction(program, model.algebra.space.substitutions)
    derivatives = Derivatives(program, reduction).derivatives
    rng = np.random.default_rng(0)
    x, direction = rng.uniform(0.3, 0.9, reduction.size), rng.standard_normal(reduction.size)
    y = rng.standard_normal(len(reduction.kept_rows))
    stiffness, anchor = rng.uniform(0, 1, (2, reduction.size))
    p = np.concatenate([program.constants, stiffness, anchor, [0]])

    def lagrangian(at):
        program.write_point(at[reduction.column])
        rows = [pyo.value(program.constraints[row].body) for row in reduction.kept_rows]
        proximal = stiffness @ (at - anchor) ** 2 / 2
        return pyo.value(model.pyomo.objective) * program.objective_factor + proximal + y @ rows

    def gradient(at):
        return (
            derivatives["grad_f"](at, p)[1].full().ravel()
            + y @ derivatives["jac_g"](at, p)[1].full()
        )

    step = 1e-6 * direction
    slope = (lagrangian(x + step) - lagrangian(x - step)) / 2e-6
    assert gradient(x) @ direction == pytest.approx(slope, rel=1e-6)
    upper = derivatives["hess_lag"](x, p, 1.0, y).full()
    change = (gradient(x + step) - gradient(x - step)) / 2e-6
    assert (upper + np.triu(upper, 1).T) @ direction == pytest.approx(change, rel=1e-5, abs=1e-7)


def test_a_model_gets_the_directions_of_the_best_dispatch():
    model = gasblend.build_model(line(pipe={"P": pipe("B", "A", is_bidirectional=True)}))
    model.pyomo.quota = pyo.Constraint(expr=model.flow("P") >= -4)
    assert gasblend.solve(model).state["pipe"]["P"]["flow"] == pytest.approx(-4)
