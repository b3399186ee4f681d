import pytest

import gasblend
from tests.report import networks


def _solved(source):
    case = gasblend.load(source)
    result = gasblend.solve(case, starts=2)
    assert result.solved, result.message
    return case, result


@pytest.fixture(scope="session")
def eight_node():
    return _solved("eight-node")


@pytest.fixture(scope="session")
def every_table():
    return _solved(networks.every_table())


@pytest.fixture(scope="session")
def awkward():
    return _solved(networks.awkward())


@pytest.fixture(scope="session")
def several_gases():
    return _solved(networks.several_gases())


@pytest.fixture(scope="session")
def passing_slug():
    case = gasblend.load(networks.slug())
    return case, gasblend.simulate(case)
