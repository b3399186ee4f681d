"""Where the segments of each pipe lie in the arrays of a case with segments."""

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.records import Case
from gasblend.case.segments import with_segments
from gasblend.case.tables import live_tables
from gasblend.gas.gases import gases_of


class Cells:
    """The cells are the inner junctions, which follow those drawn. Links join them in chains."""

    def __init__(self, drawn: Case, length: float) -> None:
        self.length, (self.case, chains) = length, with_segments(drawn, length)
        self.tables, self.gases = live_tables(self.case), gases_of(drawn)
        self.counts = np.array([len(each.junctions) for each in chains.values()], dtype=np.intp)
        self.pipe = np.repeat(np.arange(len(chains)), self.counts)
        self.volume = np.array([each.volume for each in chains.values()])[self.pipe]
        self.drawn = len(live_tables(drawn)["junction"].ids)
        self.nodes = self.drawn + np.arange(len(self.pipe))
        self.before = np.arange(len(self.pipe)) + self.pipe
        """By cell, the link that leads to it. The next one leads on."""
        self.first = np.cumsum(self.counts) - self.counts
        self.inlet = self.first + np.arange(len(chains))
        self.outlet = self.inlet + self.counts
        """By pipe, its first cell, its first link and its last link."""
        self.beside = np.zeros((2, len(self.pipe) + len(chains)), dtype=np.intp)
        """By link, the cells at its two ends. At the end of a pipe, they are the same."""
        self.beside[0, self.before + 1] = self.beside[1, self.before] = np.arange(len(self.pipe))
        self.beside[0, self.inlet] = self.first
        self.beside[1, self.outlet] = self.first + self.counts - 1

    def mass(self, pressure: Vector, blend: Vector) -> Vector:
        return self.volume * pressure / self.gases.pressure_per_density(pressure, blend)

    def in_links(self, blend: Vector) -> Vector:
        return (blend[..., self.beside[0]] + blend[..., self.beside[1]]) / 2

    def by_pipe(self, values: Vector) -> Vector:
        """The sums over each pipe's cells, along the last axis."""
        return np.add.reduceat(values, self.first, axis=-1) if len(self.first) else values
