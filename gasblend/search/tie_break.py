"""Among equally good dispatches, the one that keeps the stations' set points."""

import numpy as np
from pyomo.core.base.var import VarData

from gasblend.model.components.regulator import StationLaw
from gasblend.model.model import Model
from gasblend.nlp.backend import Attempt, Budget
from gasblend.nlp.engine import Engine
from gasblend.options import DEFAULT_SOLVER
from gasblend.policy import POLICY
from gasblend.search.multistart import Found, beats, staged

Holds = list[tuple[VarData, float]]
"""Variables, each with the value that a set point asks of it."""


def at_setpoints(found: Found, budget: Budget) -> Found:
    engine, best = found.engine, found.attempts[0] if found.attempts else None
    if best is None or not best.is_feasible or engine.solver != DEFAULT_SOLVER:
        return found
    engine.program.write_point(best.point)
    groups, current = [_wishes(engine.model)], best
    kept: list[Holds] = []
    for _ in range(POLICY.tie_break_solves):
        if not groups or not (group := groups.pop(0)) or budget.is_spent:
            break
        attempt = _solve_holding(
            engine, current, [h for each in kept + group for h in each], budget
        )
        if attempt.is_feasible and not beats(best, attempt):
            kept, current = kept + group, staged(attempt, best.stage)
        elif len(group) > 1:
            groups += [group[: len(group) // 2], group[len(group) // 2 :]]
    return found if current is best else Found(engine, [current, *found.attempts])


def _wishes(model: Model) -> list[Holds]:
    """For each working unit that has a set point."""
    network, algebra = model.network, model.algebra
    wishes = []
    for arc in network.arcs:
        if not isinstance(arc.law, StationLaw) or arc.mode.sign < 0:
            continue
        unit = getattr(model.case, arc.key[0])[arc.key[1]]
        inlet, outlet = (algebra.pressures[node] for node in arc.ends)
        sizes = network.nodes[arc.tail].size, network.nodes[arc.head].size
        if unit.outlet_p_setpoint is not None:
            square = (unit.outlet_p_setpoint / network.scales.pressure) ** 2
            wishes.append([(outlet, square / sizes[1])])
        elif unit.flow_setpoint is not None and not arc.is_idle:
            flow = algebra.flows[arc.key]
            wishes.append([(flow, unit.flow_setpoint / network.scales.flow)])
        elif ratio := getattr(unit, "c_ratio_setpoint", None):
            wishes.append([(algebra.ratios[arc.key][1], ratio**2)])
        elif factor := getattr(unit, "reduction_factor_setpoint", None):
            square = factor**2 * inlet.value * sizes[0]
            wishes.append([(inlet, inlet.value), (outlet, square / sizes[1])])
    return wishes


def _solve_holding(engine: Engine, start: Attempt, holds: Holds, budget: Budget) -> Attempt:
    program = engine.program
    with program.bounds_restored():
        columns = program.columns(variable for variable, _ in holds)
        values = [value for _, value in holds]
        program.hold(columns, np.clip(values, program.low[columns], program.high[columns]))
        return engine.run(start.point, "brief", budget)
