"""The choice among candidates, for several cases at once, as one lifted program."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
from scipy import sparse

from gasblend.arrays import Vector
from gasblend.case.candidates import candidates, with_built
from gasblend.case.records import Case
from gasblend.model.modes import Key, Mode
from gasblend.relaxation.arrays import Rows
from gasblend.relaxation.lifted import INF, Affine, Lifted
from gasblend.relaxation.lifting import Lifting
from gasblend.relaxation.loops import rounds
from gasblend.relaxation.tightening import Enclosure

Plan = frozenset[str]
"""The candidates that are built."""


class Building(Enclosure):
    """The objective is minus the cost. The cases share nothing but what is built."""

    def __init__(self, cases: Iterable[Case], costs: Mapping[str, float]) -> None:
        program = Lifted()
        built = {name: program.binary() for name in costs}
        self._columns = {name: program.column(switch) for name, switch in built.items()}
        self.liftings: list[Lifting] = []
        self.decisive: list[int] = []
        """The binaries that say where gas can go. They settle more than a loop does."""
        for case in cases:
            own = {key_of(name): built[name] for name in candidates(case)}
            lifting = Lifting(with_built(case, candidates(case)), "feasibility", program, own)
            _add_direction_cuts(lifting)
            self.liftings.append(lifting)
            existing = (modes for key, modes in lifting.switches.items() if key not in own)
            self.decisive += (program.column(s) for modes in existing for s in modes.values())
            self.decisive += (program.column(own[key]) for key in own if key not in lifting.leads)
        prices = [cost for cost in costs.values() if cost] or [1.0]
        scale = math.sqrt(min(prices)) * math.sqrt(max(prices))
        super().__init__(program.sum(-costs[name] / scale * built[name] for name in costs), scale)

    @property
    def weight(self) -> int:
        """Its columns, with the products that blends bring counted by how they slow a node."""
        return self.arrays.size + 10 * len(self.arrays.products.T)

    def plan(self, point: Vector) -> Plan:
        return frozenset(name for name, column in self._columns.items() if point[column] > 0.5)

    def exclude(self, plan: Plan) -> None:
        """That one plan only: with more built or with less, the network may well work."""
        row, (low, matrix, high) = np.zeros((1, self.arrays.size)), self.arrays.rows
        for name, column in self._columns.items():
            row[0, column] = -1.0 if name in plan else 1.0
        matrix = sparse.vstack([matrix, sparse.csr_array(row)], format="csr")
        self.arrays.rows = Rows(np.append(low, 1.0 - len(plan)), matrix, np.append(high, INF))


def key_of(name: str) -> Key:
    table, _, own = name.partition(".")
    return table, own


def _add_direction_cuts(lifting: Lifting) -> None:
    """Some edge leads to each demand and from each forced supply, and none leads round a loop.

    The first two are those of Borraz-Sánchez et al. (INFORMS J. Comput. 28, 2016).
    """
    program, network = lifting.program, lifting.network
    inward: dict[int, list[Affine]] = defaultdict(list)
    outward: dict[int, list[Affine]] = defaultdict(list)
    for arc in network.arcs:
        if arc.key not in lifting.leads:
            inward[arc.head].append(lifting.chosen(arc.key, arc.mode))
            outward[arc.tail].append(lifting.chosen(arc.key, arc.mode))
    for traders, mode, others, other_mode, ways in (
        (network.consumers, Mode.FORWARD, network.supplies, Mode.REVERSE, inward),
        (network.supplies, Mode.REVERSE, network.consumers, Mode.FORWARD, outward),
    ):
        for other in others:
            ways[other.node].append(lifting.chosen(other.key, other_mode))
        for trader in (each for each in traders if each.is_obliged):
            needed = lifting.chosen(trader.key, mode)
            program.require(0.0, program.sum(ways[trader.node]) - needed, INF)
    for arcs in rounds(network.arcs, lifting.leads):
        taken = program.sum(lifting.chosen(arc.key, arc.mode) for arc in arcs)
        program.require(-INF, taken, len(arcs) - 1)
