"""What ties the steps of a plan together: ramps, inventories, and the totals of each gas."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.parser import in_service
from gasblend.case.records import Case, Storage
from gasblend.case.result import Row, State
from gasblend.case.schema import trader_tables
from gasblend.gas.gases import gases_of
from gasblend.gas.quality import blend_at
from gasblend.verification.accounts import Residual
from gasblend.verification.readings import TOLERANCE, Reading


class Change(NamedTuple):
    """Of the traders, over one step."""

    case: Case
    before: State
    after: State
    flow_scale: float

    def residuals(self) -> Iterator[Residual]:
        for name, _ in stores(self.case):
            before, after = self.before["storage"][name], self.after["storage"][name]
            rate = (after["inventory"] - before["inventory"]) / self.case.time.step
            size = max(abs(rate), self.flow_scale, 1e-7 * after["inventory"] / self.case.time.step)
            yield abs(rate - after["withdrawal"]) / size, ("storage", name), "inventory balance"

    def readings(self) -> Iterator[Reading]:
        length = self.case.time.step
        for table in trader_tables():
            for name, row in in_service(self.case, table):
                if row.ramp_max is not None:
                    change = _taken(self.after[table][name]) - _taken(self.before[table][name])
                    keys, floor = (table, name, "ramp_max"), self.flow_scale / length
                    yield _reading(keys, row.ramp_max, abs(change) / length, 1, floor)
        for name, row in stores(self.case):
            held, floor = self.after["storage"][name]["inventory"], self.flow_scale * length
            yield _reading(
                ("storage", name, "inventory_min"), row.inventory_min or 0, held, -1, floor
            )
            yield _reading(
                ("storage", name, "inventory_max"), row.inventory_max or 0, held, 1, floor
            )


def stores(case: Case) -> list[tuple[str, Storage]]:
    """Those with an inventory."""
    return [
        (name, row) for name, row in in_service(case, "storage") if row.inventory_max is not None
    ]


def stored_energy(case: Case, state: State) -> float:
    """A store counts as holding the gas that it supplies."""
    gases = gases_of(case)
    return sum(
        state["storage"][name]["inventory"] * gases.calorific_value.at(gases.supplied_by(row))
        for name, row in stores(case)
    )


def traded(case: Case, state: State) -> tuple[Vector, float]:
    """The net mass, and each part of the blend, that enters the network; and all trade."""
    gases, junctions, streams = gases_of(case), state["junction"], []
    for table in trader_tables():
        for name, row in in_service(case, table):
            amount, local = -_taken(state[table][name]), junctions[row.junction_id]
            is_own = amount > 0 and table != "delivery"
            streams.append((amount, gases.supplied_by(row) if is_own else blend_at(gases, local)))
    for name, row in in_service(case, "compressor"):
        found = state["compressor"][name]
        inlet = junctions[row.to_junction if found["flow"] < 0 else row.fr_junction]
        streams.append((-found.get("fuel", 0.0), blend_at(gases, inlet)))
    parts = np.array([(a, *(a * p for p in blend)) for a, blend in streams]).reshape(
        -1, 1 + gases.size
    )
    return parts.sum(axis=0), float(abs(parts[:, 0]).sum())


def _taken(row: Row) -> float:
    return -row["injection"] if "injection" in row else row["withdrawal"]


def _reading(
    keys: tuple[str, str, str], limit: float, value: float, side: int, floor: float
) -> Reading:
    excess = side * (value - limit) / max(abs(limit), floor)
    return Reading(keys, limit, value, excess, excess > -TOLERANCE)
