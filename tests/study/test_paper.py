"""The bundled studies, against the proved optima of the single pipe and the paper's findings."""

import itertools

import pytest
from click.testing import CliRunner

from gasblend.cli.main import main
from gasblend.study.curves import marks_in, number
from gasblend.study.table import read_sweep

HYDROGEN, SERVED = "junction.J3.h2_fraction", "delivery.D1.energy"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("studies")
    run = CliRunner().invoke(main, ["study", "-o", str(folder), "--figures", "svg"])
    assert run.exit_code == 0
    assert "compression starts at 114.6" in run.output
    return folder


def read(folder, name):
    """The breakpoints, and a function that gives a column's values over a range."""
    table = read_sweep(folder / f"{name}.csv")
    xs = list(map(number, table.column(table.varied[0])))

    def values(column, low=-1e9, high=1e9):
        cells = zip(xs, table.column(column), strict=True)
        found = [number(cell) for x, cell in cells if low <= x <= high]
        assert found
        return found

    return [mark for cell in table.column("breakpoints") for mark in marks_in(cell)], values


def all_near(values, wanted, within=1e-6):
    return values == pytest.approx([wanted] * len(values), abs=within)


def test_one_command_draws_five_figures(folder):
    assert len(list(folder.glob("*.svg"))) == len(list(folder.glob("*.csv"))) == 5
    assert "114.6 MW: compression starts" in (folder / "demand.svg").read_text()


def test_demand_without_a_carbon_price(folder):
    marks, values = read(folder, "demand")
    assert marks == [
        (114.6, "compression starts; J3 reaches its minimum pressure"),
        (148.8, "D1 is no longer met in full; J2 reaches its maximum pressure"),
    ]
    assert all_near(values(HYDROGEN), 0)
    assert all_near(values(SERVED, 149), 148.81, 0.005)
    assert all_near(values("compressor.C1.c_ratio", 149), 1.2)


def test_demand_with_a_carbon_price(folder):
    marks, values = read(folder, "demand-with-carbon-price")
    starts, thins, jumps, levels = marks
    assert (starts[0], thins[0], levels[0]) == (105.2, 136.6, 148.8)
    assert starts[1].startswith("compression starts")
    assert 140 < jumps[0] < 143
    assert jumps[1].startswith("the optimum jumps; S2 stops supplying hydrogen")
    assert all_near(values(HYDROGEN, high=136.6), 0.1)
    falling = values(HYDROGEN, 136.6, jumps[0])
    assert falling == sorted(falling, reverse=True)
    assert 0.03 < falling[-1] < falling[0] < 0.1
    assert all_near(values(HYDROGEN, 143), 0)


def test_a_minimum_of_hydrogen(folder):
    marks, values = read(folder, "minimum-hydrogen")
    assert marks[0][0] == pytest.approx(0.054, abs=5e-4)
    assert not any("jumps" in words for _, words in marks)
    assert all_near(values(SERVED, high=0.054), 140, 1e-4)
    assert all_near(values(HYDROGEN, high=0.054), 0.0544, 1e-4)
    assert values(HYDROGEN, 0.055) == pytest.approx(values("junction.J3.h2_min", 0.055), abs=1e-6)
    assert max(values(SERVED, 0.055)) < 139.99


def test_the_carbon_price(folder):
    ((starts, _), (fills, _)), values = read(folder, "carbon-price")
    assert starts == pytest.approx(0.051, abs=5e-4)
    assert 0.07 < fills < 0.08
    assert all_near(values(HYDROGEN, high=starts), 0)
    assert all_near(values(HYDROGEN, starts, fills), 0.0544, 1e-4)
    assert all_near(values(HYDROGEN, fills), 0.1)


def test_eight_nodes(folder):
    marks, values = read(folder, "eight-node-demand")
    assert marks[0] == (140, "D2 is no longer met in full; J6 reaches its maximum pressure")
    assert values(SERVED) == pytest.approx(list(range(120, 181)))
    assert values("delivery.D2.energy", high=140) == pytest.approx(list(range(120, 141)))
    declining = values("delivery.D2.energy", 140)
    assert all(after < before - 0.5 for before, after in itertools.pairwise(declining))
    assert all_near(values("delivery.D3.energy"), 100, 1e-4)
    assert all_near(values(HYDROGEN), 0.1)
    assert all_near(values("junction.J5.h2_fraction", 130), 0.06, 0.01)
    prices = zip(*(values(f"junction.{name}.energy_price") for name in ("J3", "J5")), strict=True)
    assert all(far > 1.005 * near for near, far in prices)
