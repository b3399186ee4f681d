"""A model whose limits give way at a price, to find which of them stand in the way."""

from collections.abc import Mapping
from typing import NamedTuple

import pyomo.core as pyo

from gasblend.case.records import Case
from gasblend.case.result import State
from gasblend.diagnosis.relaxable import FURTHEST, Relaxable, relaxable_limits, release
from gasblend.gas.electrolysis import electricity_use
from gasblend.gas.quality import QUALITIES
from gasblend.model.components.regulator import StationLaw
from gasblend.model.guess import choose_scales
from gasblend.model.model import Model
from gasblend.model.modes import Configuration, choices
from gasblend.model.prepare import prepare
from gasblend.model.presolve import unserved
from gasblend.model.readout import read_state
from gasblend.model.scaled_gas import Expression
from gasblend.nlp.backend import Attempt, Budget, Style
from gasblend.nlp.engine import Engine
from gasblend.search.multistart import best_first

UNMOVED = 1e-7
Moves = dict[Relaxable, float]
"""The value that each limit must be given."""


class Outcome(NamedTuple):
    moves: Moves
    attempt: Attempt

    @property
    def total(self) -> float:
        return total_change(self.moves)


def total_change(moves: Moves) -> float:
    return sum(abs(value - relaxable.limit) / relaxable.size for relaxable, value in moves.items())


class Elastic:
    """Minimises a weighted sum of the relative changes to the limits, in one configuration."""

    def __init__(self, case: Case, configuration: Configuration) -> None:
        scales = choose_scales(case)
        self.configuration = {key: modes[0] for key, modes in choices(case).items()}
        self.configuration |= configuration
        movable = relaxable_limits(case, scales.flow)
        network = prepare(case, scales, self.configuration)
        if not unserved(network):
            # Such a junction can stay without gas, and then its limits on quality are void.
            dry = {n.id for n, m in zip(network.nodes, network.mixing, strict=True) if m is None}
            movable = [e for e in movable if not (e.kind.quantity in QUALITIES and e.name in dry)]
        released = release(case, movable)
        self.model = Model(
            released, problem="feasibility", configuration=self.configuration, scales=scales
        )
        self._arcs = {arc.key: arc for arc in self.model.network.arcs}
        quantities = ((relaxable, self._quantity(relaxable)) for relaxable in movable)
        self._quantities = {relaxable: each for relaxable, each in quantities if each is not None}
        self._add_slacks()
        self.model.objective_scale = 1.0
        self._engine = Engine(self.model)

    def solve(
        self,
        budget: Budget,
        weights: Mapping[Relaxable, float],
        others: float = 1.0,
        *,
        starts: int = 1,
        near: Outcome | None = None,
    ) -> Outcome | None:
        """``others`` is the weight of the limits that are not named."""
        engine, pyomo = self._engine, self.model.pyomo
        for position, relaxable in enumerate(self._quantities):
            pyomo.weight[position] = weights.get(relaxable, others)
        engine.program.refresh()
        plan: list[tuple[float, float, Style]] = [
            (1.0, 0.0, "adaptive"),
            (0.5, 1.0, "steady"),
            (0.2, 0.5, "patient"),
        ]
        attempts = [engine.run(near.attempt.point, "quick", budget)] if near else []
        for load, hydrogen, style in plan:
            has_enough = len(attempts) >= starts and any(each.is_feasible for each in attempts)
            if not (has_enough or budget.is_spent):
                guess = engine.guesser.guess(load / FURTHEST, hydrogen)
                attempts.append(engine.run(guess, style, budget))
        if not (feasible := [each for each in attempts if each.is_feasible]):
            return None
        best = best_first(feasible)[0]
        engine.program.write_point(best.point)
        moves = {}
        for position, (relaxable, (quantity, power)) in enumerate(self._quantities.items()):
            value = pyo.value(quantity) ** (1 / power) if power > 1 else pyo.value(quantity)
            value = min(max(value, relaxable.low), relaxable.high)
            slack = pyomo.rise[position].value + pyomo.fall[position].value
            if min(slack, abs(value - relaxable.limit) / relaxable.size) > UNMOVED:
                moves[relaxable] = value
        return Outcome(moves, best)

    def state(self, outcome: Outcome) -> State:
        self._engine.program.write_point(outcome.attempt.point)
        return read_state(self.model)

    def _add_slacks(self) -> None:
        pyomo, positions = self.model.pyomo, range(len(self._quantities))
        pyomo.weight = pyo.Param(positions, initialize=1.0, mutable=True)
        pyomo.rise = pyo.Var(positions, bounds=(0, None), initialize=0.0)
        pyomo.fall = pyo.Var(positions, bounds=(0, None), initialize=0.0)
        pyomo.elastic = pyo.ConstraintList()
        costs = []
        for position, (relaxable, (quantity, power)) in enumerate(self._quantities.items()):
            rise, fall = pyomo.rise[position], pyomo.fall[position]
            excess = (quantity - relaxable.limit**power) / (power * relaxable.size**power)
            pyomo.elastic.add(excess - rise + fall == 0)
            # On the allowed side of an inequality, the slack is only the room that is left.
            is_paid = relaxable.high > relaxable.limit, relaxable.low < relaxable.limit
            costs += [
                pyomo.weight[position] * s for s, p in zip((rise, fall), is_paid, strict=True) if p
            ]
        pyomo.objective.set_value(-sum(costs))

    def _quantity(self, relaxable: Relaxable) -> tuple[Expression, int] | None:
        """What a limit holds, raised to a power that keeps it simple; None if it does not apply."""
        model, name, quantity = self.model, relaxable.name, relaxable.kind.quantity
        algebra, scales, key = model.algebra, model.network.scales, (relaxable.table, name)
        arc = self._arcs.get(key)
        match quantity:
            case _ if quantity in QUALITIES:
                is_dry = isinstance(model.h2_fraction(name), float)
                return None if is_dry else (model.quality(name, quantity), 1)
            case "pressure" | "held_pressure":
                return model.pressure_squared(name), 2
            case "energy":
                return model.energy(name), 1
            case "injection" | "withdrawal":
                taken = algebra.offtakes[key].stream.mass if key in algebra.offtakes else 0.0
                withdrawal = scales.flow * (taken - algebra.injections.get(key, 0.0))
                return (withdrawal if quantity == "withdrawal" else -withdrawal), 1
            case "power" if relaxable.table == "receipt":
                use = electricity_use(model.network.gases, model.case.receipt[name])
                return use * scales.flow * algebra.injections.get(key, 0.0), 1
            case "flow" if arc:
                return arc.mode.sign * scales.flow * algebra.streams[key].mass, 1
            case "velocity" | "head" if arc:
                # The released limit has a row, which is in proportion to the quantity.
                row = algebra.space.find(f"{quantity}_limit", key)
                return None if row is None else (row.body * (relaxable.high / row.ub), 1)
            case _ if arc is None or not isinstance(arc.law, StationLaw):
                return None
            case "power":
                return algebra.powers.get(key, 0.0), 1
        inlet, outlet = (scales.pressure**2 * algebra.pressures_squared[node] for node in arc.ends)
        ratio = algebra.pressures_squared[arc.head] / algebra.pressures_squared[arc.tail]
        return {"inlet_pressure": inlet, "outlet_pressure": outlet, "ratio": ratio}[quantity], 2
