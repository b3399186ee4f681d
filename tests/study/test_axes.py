import random
from decimal import Decimal

import numpy as np
import pytest

import gasblend
from gasblend.study.axes import read_grid
from tests.solving.cases import line

DEMAND, CARBON = "delivery.D1.energy_max", "delivery.D1.carbon_price"
CASE = gasblend.load("single-pipe")


@pytest.mark.parametrize(
    ("vary", "points"),
    [
        (f"{CARBON}=0:0.3:0.1", [(0,), (0.1,), (0.2,), (0.3,)]),
        (f"{DEMAND}=0:10:4", [(0,), (4,), (8,), (10,)]),
        (f"{DEMAND} = 3:1:-1", [(3,), (2,), (1,)]),
        (f"{DEMAND}=5:5:0", [(5,)]),
        (f"{DEMAND}=7, 1:2:1,1e2", [(7,), (1,), (2,), (100,)]),
        ("junction.J3.p_min=30:32:2 bar", [(30e5,), (32e5,)]),
        ("junction.J3.p_min=30barg:31barg:1barg", [(3101325,), (3201325,)]),
        ("gas.temperature=0,15 °C", [(273.15,), (288.15,)]),
        (f"{DEMAND},gas.temperature=280,290", [(280, 280), (290, 290)]),
        (f"{DEMAND}=1,2; {CARBON}=0.1,0.2", [(1, 0.1), (2, 0.2)]),
        ([f"{DEMAND}=1,2", f"{CARBON}=3,4"], [(1, 3), (1, 4), (2, 3), (2, 4)]),
        ({DEMAND: np.arange(2), CARBON: 0.5}, [(0, 0.5), (1, 0.5)]),
        ({(DEMAND, CARBON): iter([1, 2])}, [(1, 1), (2, 2)]),
        ({(DEMAND, CARBON): [(1, 3), (2, 4)]}, [(1, 3), (2, 4)]),
    ],
)
def test_points(vary, points):
    assert list(read_grid(CASE, vary).points()) == points


def test_ranges_are_clean_decimals_that_end_at_their_stop():
    rng = random.Random(1)
    for _ in range(100):
        start, step = (Decimal(rng.randint(1, 999)) / 1000 for _ in range(2))
        count = rng.randint(1, 40)
        grid = read_grid(CASE, f"{DEMAND}={start}:{start + count * step}:{step}")
        assert [Decimal(repr(x)) for (x,) in grid.points()] == [
            start + index * step for index in range(count + 1)
        ]


def test_lines_rise_along_the_longest_axis():
    grid = read_grid(CASE, [f"{DEMAND}=3,1,2", f"{CARBON}=8,9"])
    assert grid.names[grid.along] == DEMAND
    assert [line.rows for line in grid.lines()] == [[2, 4, 0], [3, 5, 1]]
    assert grid.lines()[1].points == [(1, 9), (2, 9), (3, 9)]


@pytest.mark.parametrize("name", ["a,b", "a;b", "a=b", "A.1", "a:b"])
def test_an_id_may_hold_the_marks_of_the_syntax(name):
    case = gasblend.load(line() | {"delivery": {name: {"junction_id": "B", "energy_max": 1}}})
    path = f"delivery.{name}.energy_max"
    assert read_grid(case, f"{path}=1,2").names == (path,)


@pytest.mark.parametrize(
    ("vary", "code", "words"),
    [
        (DEMAND, 2, "PATH=START:STOP:STEP"),
        (f"{DEMAND}=1:2", 2, "START:STOP:STEP"),
        (f"{DEMAND}=1:2:0", 2, "step must be above 0"),
        (f"{DEMAND}=2:1:1", 2, "step must be below 0"),
        (f"{DEMAND}=", 2, "not a number"),
        (f"{DEMAND}=nan", 2, "not a number"),
        (f"{DEMAND}=1;2", 2, "not a number"),
        (f"{DEMAND}=1e999", 2, "finite"),
        (f"{DEMAND}=0:1e9:1e-9", 2, "the limit is 1,000,000"),
        (f"{DEMAND}=1:2:1 bar", 2, "not a unit of energy_max"),
        (f"{DEMAND}=1 MW,2 kW", 2, "one unit"),
        (f"{DEMAND}=1,2;{CARBON}=1", 2, "as many values"),
        (f"{DEMAND},delivery.*.energy_max=1", 2, "varied twice"),
        ("delivery.D1.name=0,1", 2, "cannot be varied"),
        ("compressor.C1.power_max*=1,2", 2, "no value to multiply"),
        ("delivery.D9.energy_max=1", 1, 'Did you mean "D1"'),
        ("delivery.D1.energy=1", 1, 'Did you mean "energy_max"'),
    ],
)
def test_mistakes_are_explained(cli, vary, code, words):
    run = cli("sweep", "single-pipe", "--vary", vary)
    assert run.exit_code == code
    assert words in run.output
