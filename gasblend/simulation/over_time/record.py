"""The moments of a simulation, as the series and the interior of a result."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gasblend.arrays import Vector
from gasblend.case.result import State, blank_state
from gasblend.case.schema import fields, trader_tables
from gasblend.gas.quality import describe, quality_of
from gasblend.simulation.over_time.moments import Moment, found_in, stacked
from gasblend.simulation.over_time.watch import Watch
from gasblend.verification.over_time_simulation.cells import Cells
from gasblend.verification.over_time_simulation.stack import Found
from gasblend.verification.over_time_simulation.stored import AT_ONCE, RATES
from gasblend.verification.over_time_simulation.timeline import Timeline

Pieces = dict[str, dict[str, list[NDArray[Any]]]]


class Record:
    """Moments are worked on in bulk, and then only what a step's result needs is kept."""

    def __init__(
        self, timeline: Timeline, cells: Cells | None, watch: Watch, inventory: Vector
    ) -> None:
        self.timeline, self.cells, self.watch, self.inventory = timeline, cells, watch, inventory
        self._moments: list[Moment] = []
        self._size = 0
        self._series: Pieces = defaultdict(lambda: defaultdict(list))
        self._interior: dict[str, list[NDArray[Any]]] = defaultdict(list)

    def add(self, moments: Sequence[Moment]) -> None:
        """Those of one whole step."""
        self._moments += moments
        self._size += sum(each.slices.size + each.carried.size for each in moments)
        if self._size > AT_ONCE or moments[0].step == self.timeline.steps - 1:
            self._work_off(self._moments)
            self._moments, self._size = [], 0

    def finish(self) -> tuple[dict[str, list[Any]], State, dict[str, Any]]:
        """The series, the state of the last step, and the interior."""
        means: Found = {
            table: {field: np.concatenate(columns.pop(field)) for field in list(columns)}
            for table, columns in self._series.items()
        }
        self.watch.read_ramps(means)
        series: dict[str, list[Any]] = {}
        state = blank_state()
        for table, columns in means.items():
            names = self.timeline.tables[table].ids
            lists = {k: _series(columns.pop(k).T) for k in fields(table, "result") if k in columns}
            for at, name in enumerate(names):
                own = {
                    k: v[at] for k, v in lists.items() if k not in _OPTIONAL or v[at][0] is not None
                }
                series |= {f"{table}.{name}.{field}": values for field, values in own.items()}
                state.setdefault(table, {})[name] = {k: values[-1] for k, values in own.items()}
        interior = {name: _lists(np.concatenate(each)) for name, each in self._interior.items()}
        return series, state, interior

    def _work_off(self, moments: list[Moment]) -> None:
        timeline, cells = self.timeline, self.cells
        found = found_in(timeline, cells, moments)
        self.watch.read(moments, found)
        spans = np.array([[each.span] for each in moments])
        after = self.inventory + np.cumsum(spans * found["storage"]["withdrawal"], axis=0)
        self.watch.read_inventories(moments, np.vstack([self.inventory, after[:-1]]), after)
        found["storage"]["inventory"], self.inventory = after, after[-1]
        steps, firsts, counts = np.unique(
            [each.step for each in moments], return_index=True, return_counts=True
        )
        last = firsts + counts - 1

        def mean(values: Vector) -> Vector:
            return np.add.reduceat(values * (spans / timeline.step), firsts, axis=-2)

        kept: Found = {
            table: {k: mean(v) if k in RATES else v[..., last, :] for k, v in columns.items()}
            for table, columns in found.items()
        }
        served = mean(found["delivery"]["withdrawal"] * found["delivery"]["served"])
        self._describe(kept, served, steps)
        if cells is not None:
            inside = self._inside([moments[at] for at in last], cells, kept)
            inside |= {"moments": counts, "burnt": mean(stacked(moments, "burnt"))}
            for table in (each for each in trader_tables() if timeline.tables[each].ids):
                drawn = np.maximum(found[table]["withdrawal"], 0.0)
                parts = mean(np.concatenate([drawn[None], drawn * found[table]["served"]]))
                inside[f"{table}.drawn"] = parts.swapaxes(0, 1)
            for table in (each for each in found if timeline.tables[each].ids and each != "pipe"):
                rates = (field for field in fields(table, "result") if field in RATES)
                inside |= {
                    f"{table}.{k}": found[table][k][last] for k in rates if k in found[table]
                }
                if "fuel" in found[table]:  # It leaves at whichever end is the inlet.
                    back = found[table]["fuel"] * (found[table]["flow"] < 0)
                    inside[f"{table}.backward_fuel"] = mean(back)
            inside.pop("delivery.energy", None)
            for name, values in inside.items():
                self._interior[name].append(values)
        for table in (each for each in kept if timeline.tables[each].ids):
            for field in kept[table].keys() & fields(table, "result").keys():
                self._series[table][field].append(kept[table][field])

    def _describe(self, kept: Found, served: Vector, steps: NDArray[np.intp]) -> None:
        """Add what follows from the gas. ``served`` has the deliveries' flow of each part."""
        gases, tables = self.timeline.gases, self.timeline.tables
        blend, deliveries = kept["junction"]["blend"], kept["delivery"]
        kept["junction"] |= {k: v + 0 * blend[0] for k, v in describe(gases, blend).items()}
        mass = deliveries["withdrawal"]
        local = blend[..., tables["delivery"].places("junction_id", tables["junction"])]
        local = np.where(mass != 0, local, np.nan)
        deliveries |= {k: v + 0 * local[0] for k, v in quality_of(gases, local).items()}
        taken = np.nan_to_num(served / mass)
        deliveries["co2_avoided"] = avoided = mass * gases.co2_avoided.at(taken) + 0.0
        deliveries["co2_emitted"] = mass * gases.co2_factor.at(taken)
        price = self.timeline.numbers("delivery", "carbon_price", steps)
        deliveries["carbon_premium"] = price * avoided / deliveries["energy"]

    def _inside(self, ends: list[Moment], cells: Cells, kept: Found) -> dict[str, NDArray[Any]]:
        """The pipes at the end of each step."""
        pipes, links = kept["pipe"], len(cells.tables["pipe"].ids)
        blends = {
            "segment.blend": stacked(ends, "blends")[..., cells.nodes],
            "pipe.inflow_blend": pipes["inflow_blend"],
            "pipe.outflow_blend": pipes["outflow_blend"],
            "held": np.nansum(pipes["linepack"] * pipes["blend"], axis=-1),
        }
        return {name: values.swapaxes(0, 1) for name, values in blends.items()} | {
            "segment.pressure": stacked(ends, "pressure")[:, cells.nodes],
            "segment.flow": stacked(ends, "flow")[:, :links],
        }


_OPTIONAL = "power", "inventory", "linepack"
"""Only some receipts and stores have these, and only the pipes that have a pressure."""


def _series(rows: NDArray[Any]) -> list[list[Any]]:
    """One that never changes repeats one object, which takes a quarter of the memory."""
    varies = (rows != rows[:, :1]).any(axis=1)
    varying, count = iter(_lists(rows[varies])), rows.shape[1]
    firsts = zip(rows[:, 0].tolist(), varies.tolist(), strict=True)
    return [next(varying) if changes else [first] * count for first, changes in firsts]


def _lists(values: NDArray[Any]) -> list[Any]:
    """With None for NaN."""
    if values.dtype.kind == "f" and (is_null := np.isnan(values)).any():
        values = values.astype(object)
        values[is_null] = None
    return values.tolist()
