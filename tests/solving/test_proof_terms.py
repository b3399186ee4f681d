"""The parts of a relaxation, against the functions that they enclose."""

import numpy as np
import pytest
from scipy import sparse

from gasblend.relaxation.arrays import Arrays, Box, Rows
from gasblend.relaxation.curves import Exponential, GeometricMean, Power, Stretch
from gasblend.relaxation.envelopes import polyhedron
from gasblend.relaxation.highs import LinearProgram
from gasblend.relaxation.intervals import propagate
from gasblend.relaxation.lifted import Lifted, UnrelaxableError

CURVES = [
    (Power(2), 0, 5),
    (Power(-1), 0.2, 3),
    (Power(8.5), 1, 1.3),
    (Exponential(), -2, 1),
    (Stretch(True), -0.1, 0.1),
    (Stretch(False), 0.01, 2),
    (GeometricMean(-0.69, 1.7), 0, 1),
]


def never():
    return False


@pytest.mark.parametrize(("curve", "least", "most"), CURVES, ids=str)
def test_a_curve_and_its_products_with_a_flow_stay_inside_their_envelopes(curve, least, most):
    rng = np.random.default_rng(0)
    for _ in range(10):
        low, high = sorted(rng.uniform(least, most, 2))
        program = Lifted()
        x, flow = program.variable(low, high), program.variable(0.5, rng.choice([3, np.inf]))
        z = program.apply(curve, x)
        flow * x
        arrays = Arrays(program, flow * z)
        assert arrays.cones[curve].size
        box = arrays.box.copy()
        assert propagate(arrays, box)
        rows = polyhedron(arrays, box, [rng.uniform(least, most, arrays.size)])
        for at, weight in zip(
            [low, high, *rng.uniform(low, high, 8)], rng.uniform(0.5, 3, 10), strict=True
        ):
            point = np.array([at, weight, curve.value(at), weight * at, weight * curve.value(at)])
            assert (rows.matrix @ point <= rows.high).all()
            assert (box.low <= point).all()
            assert (point <= box.high).all()


def test_the_series_of_the_stretch_is_exact():
    x = np.array([-0.1, -1e-6, 1e-3, 0.1])
    assert Stretch(True).value(x) == pytest.approx(np.expm1(x) / x, rel=1e-13)


def test_arithmetic_on_columns_keeps_its_value():
    def formula(x, y):
        return (3 * x + 1) / (2 - x) + 10 ** (0.3 * y) * (1e6 * x + y) ** 0.5 - (x - y) ** 3 / y

    program = Lifted()
    x, y = program.variable(0, 1), program.variable(1, 4)
    arrays = Arrays(program, formula(x, y))
    box = arrays.box.copy()
    box.low[:2] = box.high[:2] = 0.3, 2.5
    assert propagate(arrays, box)
    assert [end[arrays.objective] for end in box] == pytest.approx([formula(0.3, 2.5)] * 2)


def test_a_divisor_that_can_be_zero_is_refused():
    with pytest.raises(UnrelaxableError):
        1 / Lifted().variable(-1, 1)


def test_a_linear_bound_holds_however_loosely_highs_solves():
    rng = np.random.default_rng(1)
    matrix = sparse.csr_array(rng.uniform(-1, 1, (30, 12)))
    rows = Rows(np.full(30, -np.inf), matrix, np.ones(30))
    bounds = []
    for tolerance in (1e-9, 0.3):
        program = LinearProgram()
        program._highs.setOptionValue("dual_feasibility_tolerance", tolerance)
        program.load(rows, Box(np.full(12, -5.0), np.full(12, 5.0)))
        bounds.append([program.maximise(column, 1, never) for column in range(12)])
    for column, (exact, loose) in enumerate(zip(*bounds, strict=True)):
        assert exact.bound == pytest.approx(exact.point[column])
        assert loose.bound >= exact.point[column] - 1e-9
    assert any(
        loose.point[c] < exact.point[c] - 1e-3
        for c, (exact, loose) in enumerate(zip(*bounds, strict=True))
    )


@pytest.mark.parametrize(("least", "bound"), [(2.5, -np.inf), (1.5, 1.0)])
def test_an_empty_polyhedron_is_proved_so(least, bound):
    program = LinearProgram()
    rows = Rows(np.array([least]), sparse.csr_array(np.ones((1, 2))), np.array([np.inf]))
    program.load(rows, Box(np.zeros(2), np.ones(2)))
    assert program.maximise(0, 1, never).bound == pytest.approx(bound)
