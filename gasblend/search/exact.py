"""From a point of the smooth model to a local optimum of the exact one."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from gasblend.arrays import Indices, Vector
from gasblend.case.result import State
from gasblend.gas.admissible import hydrogen_room
from gasblend.gas.quality import blend_at
from gasblend.model.algebra import Guess
from gasblend.model.guess import guess_from_state
from gasblend.model.model import Model
from gasblend.model.rounding import dispatch_at, round_to_configuration
from gasblend.model.scaled_gas import Expression
from gasblend.model.shorting import without_shorted_flows
from gasblend.model.smooth import SmoothModel
from gasblend.nlp.backend import Attempt, Budget, ProximalTerm, Style
from gasblend.nlp.engine import Engine
from gasblend.options import DEFAULT_FORMULATION, DEFAULT_SOLVER, SolveOptions
from gasblend.policy import POLICY
from gasblend.search.answer import answer
from gasblend.search.homotopy import Modes
from gasblend.search.multistart import Found, best_first
from gasblend.simulation.simulate import state_near

TRIES: tuple[tuple[Style, float], ...] = (
    ("centred", 1e-4),
    ("widely centred", 1e-2),
    ("centred", 1.0),
)
"""Each with the stiffness that holds the flows to the start."""
NEAR = 0.03
"""A simulation that moves a squared pressure by more has found some other state."""
NEARLY = 1e-4
"""A solve that is cut short with errors below this is held where it is, and finished there."""
CLOSE = 1e-4
"""Within this share of the objective, a solve that converged is preferred to one that did not."""
RELEASED = 1e-8
"""A proximal stiffness so small that it does not distort the prices."""
CARRIED_OVER = 3e-7
"""The error that may be left where flows too small to have a direction are taken as none."""


class Lead(NamedTuple):
    """Where a search of the smooth model ended."""

    model: SmoothModel
    point: Guess
    modes: Modes
    is_exact: bool = False
    """The point is already an optimum of the exact equations, as it can be with one gas."""
    objective: float = -np.inf
    """Of the smooth model, if its search came to rest there."""


def solve_exactly(lead: Lead, options: SolveOptions, budget: Budget) -> Found:
    """Fix the directions that the lead has, and solve the exact model from there."""
    budget.begin("solving the exact equations")
    lead = _without_shorted_flows(lead)
    if lead.model.blends:
        lead = _without_shorted_flows(_simulated(lead, budget))
    engine, start = _exact_model(lead, options)
    is_own = (options.formulation, options.solver) == (DEFAULT_FORMULATION, DEFAULT_SOLVER)
    if lead.is_exact and is_own and engine.program.violation(start) < CARRIED_OVER:
        found = _verified(engine, [Attempt(start, engine.program.objective(start), True, True)])
        if found.is_feasible:
            return found
    return _verified(engine, _converge(engine, start, budget))


def _verified(engine: Engine, attempts: list[Attempt]) -> Found:
    """The search relies on the best attempt, so any before the first that verifies are dropped."""
    for position, attempt in enumerate(attempts):
        if answer(engine, [attempt], prices=False).solved:
            return Found(engine, attempts[position:])
    message = "it failed verification" if attempts[0].is_feasible else attempts[0].message
    return Found(engine, [replace(attempts[0], is_feasible=False, message=message)])


def _without_shorted_flows(lead: Lead) -> Lead:
    flows, modes = without_shorted_flows(lead.model, lead.point.flows, lead.modes)
    return lead._replace(point=lead.point._replace(flows=flows), modes=modes)


def _simulated(lead: Lead, budget: Budget) -> Lead:
    """Smoothing distorts slow flows, so their directions are taken from a simulation."""
    case, network = lead.model.case, lead.model.network
    estimate, state = dispatch_at(lead.model, lead.point, lead.modes), {}
    for _ in range(POLICY.hydrogen_trims):
        if budget.is_spent or not (found := state_near(case, estimate, lambda: budget.is_spent)):
            break
        state = found
        if not (trimmed := _trimmed_receipts(lead.model, state)):
            break
        estimate |= {"receipt": estimate["receipt"] | trimmed, "pipe": state["pipe"]}
    if not state:
        return lead
    point = signed_guess(lead.model, state)
    moved = np.subtract(point.pressures_squared, lead.point.pressures_squared)
    if np.abs(moved / [node.size for node in network.nodes]).max() > NEAR:
        return lead
    return lead._replace(point=point)


def signed_guess(model: SmoothModel, state: State) -> Guess:
    point, unit = guess_from_state(model.network, state), model.network.scales.flow
    flows = {key: state[key[0]][key[1]]["flow"] / unit for key in model.flows}
    return point._replace(flows=point.flows | flows)


def _trimmed_receipts(model: SmoothModel, state: State) -> dict[str, dict[str, float]]:
    """Less hydrogen where it breaks a limit, since mending that later could turn a flow."""
    trimmed, network = {}, model.network
    for supply in (each for each in network.supplies if each.key[0] == "receipt"):
        name, node = supply.key[1], network.nodes[supply.node]
        blend = blend_at(network.gases, state["junction"][node.id])
        amount, least = state["receipt"][name]["injection"], model.case.receipt[name].injection_min
        if blend[0] < supply.fraction and amount > least:
            limit = min(node.h2_max, hydrogen_room(network.gases, node.quality, blend))
            if limit * (1 + 1e-5) < blend[0]:
                trimmed[name] = {"injection": max(amount * (limit / blend[0]) ** 2, least)}
    return trimmed


def _exact_model(lead: Lead, options: SolveOptions) -> tuple[Engine, Vector]:
    configuration = round_to_configuration(lead.model, lead.point.flows, lead.modes)
    model = Model(lead.model.case, options.formulation, options.problem, configuration)
    engine = Engine(model, options.solver)
    sizes = {key: abs(flow) for key, flow in lead.point.flows.items()}
    return engine, engine.point_at(lead.point._replace(flows=sizes))


def _converge(engine: Engine, start: Vector, budget: Budget) -> list[Attempt]:
    def run(origin: Vector | Attempt, style: Style, stiffness: float) -> Attempt:
        point = origin.point if isinstance(origin, Attempt) else origin
        attempts.insert(
            0, engine.run(origin, style, budget, _proximal_term(engine, point, stiffness))
        )
        return attempts[0]

    attempts: list[Attempt] = []
    for style, stiffness in TRIES:
        last = run(start, style, stiffness)
        if last.violation < NEARLY and not last.is_optimal:
            last = run(last, "released", 1.0)
        if last.is_optimal and last.is_feasible:
            run(last, "released", RELEASED)
            break
    # A solve that stalled among slow flows may still be well above one that was held firmly.
    highest = max((each.objective for each in attempts if each.is_feasible), default=0.0)
    least = highest - CLOSE * abs(highest)
    return sorted(best_first(attempts), key=lambda a: not (a.is_feasible and a.objective >= least))


def _proximal_term(engine: Engine, start: Vector, stiffness: float) -> ProximalTerm:
    """Slow flows are held most, since a blend of them swings with the least change."""

    def columns(values: Iterable[Expression]) -> Indices:
        return engine.program.columns(each for each in values if not isinstance(each, float))

    algebra, springs = engine.model.algebra, np.zeros(len(start))
    flows = columns(stream.mass for stream in algebra.streams.values())
    springs[flows] = stiffness / (start[flows] + 1e-3)
    springs[columns(chain(algebra.fractions, *algebra.space.tracers))] = 1e3 * stiffness
    return ProximalTerm(springs, start)
