"""What a verified state's reader should know, and would not see in its tables."""

import math
from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from gasblend.case.findings import list_some
from gasblend.case.kinds import kind_of, station_tables
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import State
from gasblend.case.schema import edge_tables, fields
from gasblend.case.tables import live_tables
from gasblend.gas.electrolysis import most_injection
from gasblend.gas.gases import gases_of
from gasblend.gas.quality import blend_at
from gasblend.units.display import display_of

FAST = 0.3
"""Of the speed of sound. Here the inertia that the pipe law leaves out is a tenth of the loss."""
KEPT = 1e-4
"""A unit this near to its set point keeps it."""


def remarks_on_dispatch(case: Case, state: State) -> Iterator[str]:
    yield from near_sonic(case, state)
    yield from _setpoints_left(case, state)
    yield from _undiluted_hydrogen(case, state)


def near_sonic(case: Case, state: State) -> Iterator[str]:
    junctions, gases, tables = state["junction"], gases_of(case), live_tables(case)
    lightest = max(gases.pressure_per_density(0.0, blend) for blend in gases.pure)
    lowest = min(filter(None, map(itemgetter("pressure"), junctions.values())), default=0.0)
    speeds = {}
    for table in (each for each in edge_tables() if "diameter" in fields(each)):
        records, rows = tables[table], state.get(table, {})
        flows = np.fromiter([rows[name]["flow"] for name in records.ids], float)
        fluxes = abs(flows) / (math.pi / 4 * records.numbers("diameter") ** 2)
        for at in np.flatnonzero(fluxes * lightest**0.5 > FAST * lowest):
            edge, name = records.rows[at], records.ids[at]
            sides = junctions[edge.fr_junction], junctions[edge.to_junction]
            end, source = min(side["pressure"] for side in sides), sides[0 if flows[at] > 0 else 1]
            sound = np.sqrt(gases.pressure_per_density(end, blend_at(gases, source)))
            speeds[f"{table} {name}"] = fluxes[at] * sound / end
    if fast := sorted((k for k in speeds if speeds[k] > FAST), key=lambda k: -speeds[k]):
        yield (
            f"Warning: at the low end of {list_some(fast, 5)}, the gas would move at up to "
            f"{speeds[fast[0]]:.3g} times the speed of sound. The pipe law does not hold near that "
            "speed. Raise p_min there, or limit the flow."
        )


def _setpoints_left(case: Case, state: State) -> Iterator[str]:
    left = []
    for table in station_tables():
        ratio = str(kind_of(table).ratio)
        for name, unit in in_service(case, table):
            row, outlet = state[table][name], state["junction"][unit.to_junction]["pressure"]
            values = {"outlet_p": outlet, "flow": row["flow"], ratio: row[ratio]}
            for stem, value in values.items() if unit.state in ("open", "free") else ():
                wanted, path = getattr(unit, f"{stem}_setpoint"), f"{table}.{name}.{stem}_setpoint"
                if wanted is not None and not math.isclose(value or 0.0, wanted, rel_tol=KEPT):
                    shown = display_of(case).at(path)
                    found = "closed" if value is None else f"at {shown.text(value)}"
                    left.append(f"{table} {name} is {found}, not {shown.text(wanted)}")
    if left:
        yield (
            f"The dispatch leaves these set points, which only `simulate` must keep: "
            f"{list_some(left, 5)}."
        )


def _undiluted_hydrogen(case: Case, state: State) -> Iterator[str]:
    idle = [
        f"{name} at {row.junction_id}"
        for name, row in in_service(case, "receipt")
        if most_injection(gases_of(case), row) != 0
        and gases_of(case).supplied_by(row)[0] > case.junction[row.junction_id].h2_max > 0
        and state["junction"][row.junction_id]["h2_fraction"] is None
    ]
    if idle:
        yield (
            f"No hydrogen enters from {list_some(idle, 5)}: no other gas flows there to dilute it "
            "to h2_max."
        )
