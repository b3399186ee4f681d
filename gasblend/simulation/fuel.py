"""The gas that compressors burn, which leaves the network at their inlets."""

import numpy as np

from gasblend.arrays import Indices, Vector
from gasblend.case.records import Compressor
from gasblend.gas.compression import fuel, head
from gasblend.simulation.grid import Grid
from gasblend.simulation.linear import Block

_STEP = 1e-7
"""Relative, for the derivatives by the pressures."""


class Burners:
    def __init__(self, grid: Grid) -> None:
        records = enumerate((each.record for each in grid.plan.controls), grid.pipes)
        units = {e: unit for e, unit in records if isinstance(unit, Compressor) and unit.burns_gas}
        self.grid, self.edges = grid, np.array(list(units), dtype=np.intp)
        self.efficiency = np.array([each.efficiency for each in units.values()])
        self.driver_efficiency = np.array([each.driver_efficiency for each in units.values()])

    def burnt(self, squares: Vector, flow: Vector, blends: Vector) -> Vector:
        """By node, at its scaled squared pressure."""
        return np.bincount(*self.by_unit(squares, flow, blends), self.grid.size).astype(float)

    def by_unit(self, squares: Vector, flow: Vector, blends: Vector) -> tuple[Indices, Vector]:
        """The inlet of each, and its fuel."""
        if not len(self.edges):
            return self.edges, np.zeros(0)
        inlet, outlet = self._ends(flow)
        shares = self._shares(squares[inlet], squares[outlet], blends[:, inlet])
        return inlet, shares * abs(flow[self.edges])

    def blocks(self, squares: Vector, flow: Vector, blends: Vector) -> list[Block]:
        """What fuel adds to the derivatives of the balances. That by the blend is slight."""
        if not len(self.edges):
            return []
        (inlet, outlet), passing = self._ends(flow), flow[self.edges]
        low, high, blend = squares[inlet], squares[outlet], blends[:, inlet]
        shares, size = self._shares(low, high, blend), abs(passing) / _STEP
        return [
            (inlet, self.grid.size + self.edges, -np.sign(passing) * shares),
            (inlet, inlet, size * (shares - self._shares(low * (1 + _STEP), high, blend)) / low),
            (inlet, outlet, size * (shares - self._shares(low, high * (1 + _STEP), blend)) / high),
        ]

    def _ends(self, flow: Vector) -> Indices:
        ends = self.grid.tail[self.edges], self.grid.head[self.edges]
        return np.where(flow[self.edges] >= 0, ends, ends[::-1])

    def _shares(self, inlet: Vector, outlet: Vector, blend: Vector) -> Vector:
        """Of the flow. Past a collapse the squares are negative, and nothing is burnt."""
        case, is_sound = self.grid.case, (inlet > 0) & (outlet > 0)
        ratio, pressure = np.sqrt(np.where(is_sound, [outlet / inlet, inlet], 1.0))
        work = head(case, ratio, pressure * self.grid.pressure_scale, blend) / self.efficiency
        return fuel(case, work, self.driver_efficiency, blend)
