"""A Newton step's linear system, with the pipes that lie on no loop solved apart from it.

Most of a distribution grid is such branches. A branch's flow is the sum of what lies beyond it,
and its pressures follow one from another, so only the rest needs to be factorised.
"""

import numpy as np
from scipy.sparse import csgraph, csr_array

from gasblend.arrays import Indices, Vector
from gasblend.simulation.grid import Grid
from gasblend.simulation.linear import Block, LinearSystem, Solver, entries_of


class Forest:
    """Passes numbers along paths in strides that double, so a deep tree takes few rounds."""

    def __init__(self, parents: Indices) -> None:
        """A root has a negative parent. One more node stands above all roots."""
        top = len(parents)
        above, self.strides = np.append(np.where(parents < 0, top, parents), top), []
        while above.min() < top:
            self.strides.append(above)
            above = above.take(above)

    def gathered(self, values: Vector) -> Vector:
        """By node, the sum of its own value and all those below it."""
        sums = np.append(values, 0.0)
        for above in self.strides:
            sums += np.bincount(above, sums)
        return sums[:-1]

    def handed_down(self, gains: Vector, offsets: Vector) -> Vector:
        """The values that are ``gains`` times the parent's, plus ``offsets``."""
        gains, values = np.append(gains, 0.0), np.append(offsets, 0.0)
        for above in self.strides:
            values += gains * values.take(above)
            gains *= gains.take(above)
        return values[:-1]


class BranchedSystem(LinearSystem):
    """Its rows and columns are the nodes and then the edges. The nodes must hold no gas."""

    def __init__(self, grid: Grid, pipes: Indices) -> None:
        """Only the ``pipes``, whose law ties their flow to both pressures, can be branches."""
        size, tail, head = grid.size, grid.tail, grid.head
        super().__init__(size + len(tail))
        graph = csr_array((np.ones(len(tail)), (tail, head)), shape=(size, size))
        parents = csgraph.breadth_first_order(graph, grid.outside, directed=False)[1]
        child = np.where(parents[head] == tail, head, np.where(parents[tail] == head, tail, size))
        inlets = np.full(size + 1, -1)
        inlets[child[pipes]] = pipes
        is_other = inlets[child] != np.arange(len(tail))
        is_other[child == size] = True
        ends = np.bincount(np.append(tail[is_other], head[is_other]), minlength=size)
        is_branch = (Forest(parents).gathered(ends.astype(float)) == 0) & (parents >= 0)
        self.forest = Forest(np.where(is_branch, parents, -1))
        self.nodes = np.flatnonzero(is_branch)
        self.signs = np.where(head[inlets[self.nodes]] == self.nodes, 1.0, -1.0)
        self.pipes = size + inlets[self.nodes]
        self.served = np.full(self.size, -1)
        """For the row of a branch's pipe, the node at its far end."""
        self.served[self.pipes] = self.nodes
        self.is_kept = np.append(~is_branch, self.served[size:] < 0)
        self.node_count, self.places = size, np.cumsum(self.is_kept) - 1
        self.rest = LinearSystem(int(self.places[-1]) + 1)

    def factorise(self, blocks: list[Block]) -> Solver:
        rows, columns, values = entries_of(blocks)
        size, nodes, pipes, places = self.node_count, self.nodes, self.pipes, self.places
        kept = np.flatnonzero(self.is_kept[rows] & self.is_kept[columns])
        solve_rest = self.rest.factorise(
            [(places[rows[kept]], places[columns[kept]], values[kept])]
        )
        laws = np.flatnonzero(self.served[rows] >= 0)
        far, columns = self.served[rows[laws]], columns[laws]
        terms = far + size * ((columns == far) + 2 * (columns >= size))
        by_near, by_far, by_flow = np.bincount(terms, values[laws], 3 * size).reshape(3, size)
        gains, by_far, by_flow = np.zeros(size), by_far[nodes], by_flow[nodes]
        gains[nodes] = -by_near[nodes] / by_far

        def solve(right: Vector) -> Vector:
            step = np.append(self.forest.gathered(right[:size]), right[size:])
            step[pipes] = flows = self.signs * step[nodes]
            step[nodes] = (right[pipes] - by_flow * flows) / by_far
            step[self.is_kept] = solve_rest(step[self.is_kept])
            step[:size] = self.forest.handed_down(gains, step[:size])
            return step

        return solve
