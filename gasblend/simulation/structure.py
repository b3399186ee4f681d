"""What makes the equations singular: loops without friction, and pressures that nothing holds."""

from collections.abc import Collection, Mapping
from itertools import pairwise

import numpy as np

from gasblend.arrays import Indices, Mask
from gasblend.simulation.control import Equation, Setting
from gasblend.simulation.grid import Grid
from gasblend.topology.graphs import Groups, Link, adjacency_of, reach

Loop = dict[int, float]
"""Edges, each with 1 or -1 for the way in which the loop passes it."""


class Structure:
    """The laws of all edges, for given settings of those that are not plain pipes."""

    def __init__(
        self, grid: Grid, settings: Mapping[int, Setting], reluctant: Collection[int] = ()
    ) -> None:
        """The ``reluctant`` edges carry no gas if a loop without friction offers another way."""
        self.grid, self.reluctant = grid, reluctant
        self.law = np.full(len(grid.tail), Equation.FRICTION.value)
        self.value = np.zeros(len(grid.tail))
        edges = list(settings)
        self.law[edges] = [setting.equation for setting in settings.values()]
        self.value[edges] = [setting.value for setting in settings.values()]
        is_floating = grid.is_floating[grid.head]
        self.law[is_floating], self.value[is_floating] = Equation.FLOW, 0.0

    def edges(self, *laws: Equation) -> Indices:
        return np.flatnonzero(np.isin(self.law, laws))

    def loops(self) -> dict[int, Loop]:
        """By the edge that closes it, each loop in which the laws leave the flow open.

        A held pressure counts as a link to the outside. The edges most apt to yield close loops.
        """
        grid = self.grid
        groups = Groups[int]()
        tails = np.where(self.law == Equation.OUTLET, grid.outside, grid.tail)
        forest: dict[Link, int] = {}
        closing = {}
        for edge in sorted(
            self.edges(Equation.RATIO, Equation.OUTLET, Equation.DROP).tolist(), key=self._rank
        ):
            tail, head = int(tails[edge]), int(grid.head[edge])
            if groups.join(tail, head):
                forest[tail, head] = edge
            else:
                closing[edge] = (tail, head)
        return _loops_in(forest, closing) if closing else {}

    def _rank(self, edge: int) -> tuple[int, bool, float]:
        law, value = self.law[edge], self.value[edge]
        if law == Equation.RATIO:
            return (0 if value == 1 else 2), edge in self.reluctant, -value
        if law == Equation.OUTLET:
            return (1 if self.grid.tail[edge] == self.grid.outside else 3), False, -value
        return 4, edge in self.reluctant, abs(value)

    def unsupported(self) -> tuple[Mask, Indices]:
        """The nodes where no slack would make up a shortfall, and the units to blame.

        A junction of free pressure draws on its neighbours. One that is held draws on the inlet
        of its holder alone.
        """
        grid = self.grid
        rigid, holders = self.edges(Equation.RATIO, Equation.DROP), self.edges(Equation.OUTLET)
        pipes = self.edges(Equation.FRICTION)
        group = grid.parts(rigid)
        tail, head = group[grid.tail], group[grid.head]
        is_held = np.zeros(grid.size, dtype=bool)
        is_held[head[holders]] = True
        near, far = np.append(tail[pipes], head[pipes]), np.append(head[pipes], tail[pipes])
        is_free = ~is_held[far]
        givers = np.append(near[is_free], tail[holders])
        takers = np.append(far[is_free], head[holders])
        links = zip(givers.tolist(), takers.tolist(), strict=True)
        sources = group[[grid.outside, *grid.stocked]].tolist()
        is_fed = np.array(reach(adjacency_of(grid.size, links), sources), dtype=bool)
        is_beside = is_fed.copy()
        is_beside[far[is_fed[near]]] = True
        blamed = holders[~is_fed[tail[holders]] & is_beside[head[holders]]]
        return ~is_fed[group] & ~grid.is_floating, blamed


def _loops_in(forest: dict[Link, int], closing: dict[int, Link]) -> dict[int, Loop]:
    """Each closing edge, with the way through the forest from its head back to its tail."""
    import networkx as nx

    graph, loops = nx.Graph(), {}
    graph.add_edges_from(forest)
    for edge, (tail, head) in closing.items():
        steps = pairwise(nx.shortest_path(graph, head, tail) if head != tail else ())
        path = ((forest[s], 1.0) if s in forest else (forest[s[1], s[0]], -1.0) for s in steps)
        loops[edge] = {edge: 1.0} | dict(path)
    return loops
