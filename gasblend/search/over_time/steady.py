"""The steady optima that a horizon starts from, and takes its valves and station modes from."""

from dataclasses import replace
from typing import NamedTuple

from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import State
from gasblend.model.modes import Configuration, Key, Mode, choices, of_edges_and_trades
from gasblend.model.readout import read_state
from gasblend.nlp.backend import Budget
from gasblend.search.local import find_local


class Steady(NamedTuple):
    state: State
    modes: Configuration
    failure: str | None
    """Why the state breaks equations or limits, if it does."""


def steady_optimum(case: Case, budget: Budget) -> Steady:
    """A store with an inventory cannot trade for ever, so it rests unless it is needed."""
    stores = {n: row for n, row in in_service(case, "storage") if row.inventory_max is not None}
    resting = {n: row.replace(injection_max=0.0, withdrawal_max=0.0) for n, row in stores.items()}
    found = _optimum(case.replace(storage={**case.storage, **resting}), budget)
    if stores and found.failure:
        found = _optimum(case, budget)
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
        if key[0] in ("compressor", "regulator", "loss_resistor") or Mode.CLOSED in modes
    ]


def _optimum(case: Case, budget: Budget) -> Steady:
    engine, (best, *_) = find_local(case, replace(budget.options, starts=None), budget)
    if best.is_feasible:
        engine.program.write_point(best.point)
    else:
        engine.program.write_point(engine.point_at(engine.guesser.guess(0.5, 0.5)))
    modes = of_edges_and_trades(engine.model.configuration)
    return Steady(read_state(engine.model), modes, None if best.is_feasible else best.message)
