"""The steady optima that a horizon starts from, and takes its valves and station modes from."""

from typing import NamedTuple

from gasblend.case.kinds import station_tables
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import State
from gasblend.case.segments import segmented
from gasblend.model.guess import guess_from_state
from gasblend.model.model import Model
from gasblend.model.modes import Configuration, Key, Mode, choices, of_edges_and_trades
from gasblend.model.readout import read_state
from gasblend.nlp.backend import Attempt, Budget
from gasblend.nlp.engine import Engine
from gasblend.search.local import find_local


class Steady(NamedTuple):
    state: State
    modes: Configuration
    failure: str | None
    """Why the state breaks equations or limits, if it does."""


def steady_optimum(case: Case, budget: Budget, has_segments: bool = False) -> Steady:
    """A store with an inventory cannot trade for ever, so it rests unless it is needed."""
    stores = {n: row for n, row in in_service(case, "storage") if row.inventory_max is not None}
    resting = {n: row.replace(injection_max=0.0, withdrawal_max=0.0) for n, row in stores.items()}
    for each in (case.replace(storage={**case.storage, **resting}), case)[: 1 + bool(stores)]:
        found = _optimum(each, budget)
        found = _on_segments(each, found, budget) if has_segments else found
        if not found.failure:
            break
    for name, row in stores.items():
        halfway = ((row.inventory_min or 0.0) + row.inventory_max) / 2
        initial = row.inventory_initial
        found.state["storage"][name]["inventory"] = halfway if initial is None else initial
    return found


def switched_units(case: Case) -> list[Key]:
    """The edges whose mode is more than the sign of their flow."""
    return [
        key
        for key, modes in choices(case).items()
        if key[0] in (*station_tables(), "loss_resistor") or Mode.CLOSED in modes
    ]


def _optimum(case: Case, budget: Budget) -> Steady:
    engine, (best, *_) = find_local(case, budget.options, budget)
    return _read(engine, best)


def _on_segments(case: Case, whole: Steady, budget: Budget) -> Steady:
    """The search is quicker and surer on whole pipes, so its optimum is only polished."""
    (fine, chains), state = segmented(case), whole.state
    junctions, pipes, modes = dict(state["junction"]), dict(state["pipe"]), dict(whole.modes)
    for name, chain in chains.items():
        row, pipe = state["pipe"][name], case.pipe[name]
        start, end = junctions[pipe.fr_junction], junctions[pipe.to_junction]
        for number, inner in enumerate(chain.junctions):
            share = (number + 0.5) / len(chain.junctions)
            square = (1 - share) * start["pressure"] ** 2 + share * end["pressure"] ** 2
            junctions[inner] = (end if row["flow"] < 0 else start) | {"pressure": square**0.5}
        pipes |= dict.fromkeys(chain.pipes, row)
        if mode := modes.pop(("pipe", name), None):
            modes |= {("pipe", link): mode for link in chain.pipes}
    engine = Engine(Model(fine, budget.options.formulation, budget.options.problem, modes))
    guess = guess_from_state(engine.model.network, state | {"junction": junctions, "pipe": pipes})
    attempt = engine.run(guess, "centred", budget)
    return _read(engine, attempt) if attempt.is_feasible else _optimum(fine, budget)


def _read(engine: Engine, best: Attempt) -> Steady:
    point = best.point if best.is_feasible else engine.point_at(engine.guesser.guess(0.5, 0.5))
    engine.program.write_point(point)
    modes = of_edges_and_trades(engine.model.configuration)
    return Steady(read_state(engine.model), modes, None if best.is_feasible else best.message)
